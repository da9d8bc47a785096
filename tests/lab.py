"""Run the installed command in a folder, as a user would."""

import contextlib
import os
import secrets
import shutil
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import psutil
import pytest

import runner
from solvers import InputError
from tests.services import PASSWORD, wait_for

ROOT = Path(__file__).parent.parent
BIN = Path(sys.executable).parent


def needs(*programs):
    """The first of these that is installed; else skip the test, unless all tests must run."""
    found = next(filter(None, map(shutil.which, programs)), None)
    if found is None:
        (pytest.fail if os.environ.get("TLP_TEST_ALL") else pytest.skip)(f"{programs[0]} is not installed")
    return found


class Process(subprocess.Popen):
    """A command in the background, with its output in a file."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("w") as output:
            super().__init__(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True, **options
            )

    @property
    def output(self):
        return self.log.read_text()

    def says(self, text):
        wait_for(lambda: self.poll() is not None or text in self.output, 180)
        assert text in self.output
        return self

    def ends(self, code=0):
        assert self.wait(180) == code, self.output
        assert "Traceback" not in self.output
        assert PASSWORD not in self.output
        return self.output

    def signal_all(self, number):
        """It and all its descendants."""
        for process in [psutil.Process(self.pid), *psutil.Process(self.pid).children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(number)


class Lab:
    def __init__(self, folder):
        self.folder, self.started = folder, []
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(("TLP_", "COLUMNS"))}
        # Every descendant inherits the mark, which is how `survivors` finds ours and no others.
        self.env |= {"LAB_MARK": secrets.token_hex(8), "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}

    @property
    def db(self):
        return self.env.get("TLP_DB", str(self.folder / "tlp-results.db"))

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), "utf-8")
        return path

    def run(self, *arguments, code=0, env=None):
        command = [BIN / "tlp-exp", *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.folder, env=self.env | (env or {}), capture_output=True, encoding="utf-8"
        )
        assert done.returncode == code, done.stderr
        assert "Traceback" not in done.stderr
        assert PASSWORD not in done.stdout + done.stderr
        return done

    def start(self, *arguments, env=None, program=BIN / "tlp-exp"):
        log = self.folder / f".{len(self.started)}.log"
        self.started.append(Process([program, *map(str, arguments)], log, cwd=self.folder, env=self.env | (env or {})))
        return self.started[-1]

    def worker(self, *arguments, slots=1, env=None):
        return self.start("worker", "--concurrency", slots, *arguments, env=env).says("worker ready")

    def rows(self, name=None, status=None):
        try:
            return [row for row in runner.load_results(name, db=self.db) if status in (None, row["status"])]
        except InputError:
            return []

    def survivors(self):
        found = psutil.process_iter(["environ", "status"])
        alive = [process for process in found if process.info["status"] != psutil.STATUS_ZOMBIE]
        return [process for process in alive if (process.info["environ"] or {}).get("LAB_MARK") == self.env["LAB_MARK"]]

    def close(self):
        for process in self.survivors():
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)
        for process in self.started:
            process.kill()
            process.wait()

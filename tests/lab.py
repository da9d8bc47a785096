"""Run the installed command in a folder, as a user would."""

import contextlib
import json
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
from tests.warm import MARK, MARK_LENGTH, WarmPopen

ROOT = Path(__file__).parent.parent
BIN = Path(sys.executable).parent


def needs(*programs):
    """The first of these that is installed; else skip the test, unless all tests must run."""
    found = next(filter(None, map(shutil.which, programs)), None)
    if found is None:
        give_up = pytest.fail if os.environ.get("TLP_TEST_ALL") else pytest.skip
        give_up(f"{programs[0]} is not installed")
    return found


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Process(WarmPopen):
    """A command in the background, with its output in a file."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("w") as output:
            streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
            super().__init__(command, start_new_session=True, **streams, **options)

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

    def family(self):
        """It and all its descendants."""
        itself = psutil.Process(self.pid)
        return [itself, *itself.children(recursive=True)]

    def signal_all(self, number):
        for process in self.family():
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(number)


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self.started = []
        settings = ("TLP_", "COLUMNS")
        self.env = {name: os.environ[name] for name in os.environ if not name.startswith(settings)}
        self.env["PATH"] = f"{BIN}{os.pathsep}{os.environ['PATH']}"
        # Every descendant inherits the mark, which is how `survivors` finds ours and no others.
        self.env[MARK] = secrets.token_hex(MARK_LENGTH // 2)

    @property
    def db(self):
        return self.env.get("TLP_DB", str(self.folder / "tlp-results.db"))

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), "utf-8")
        return path

    def read(self, name):
        return (self.folder / name).read_text("utf-8")

    def run(self, *arguments, code=0, env=None):
        command = [BIN / "tlp-exp", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        with WarmPopen(command, **pipes, **self._place(env)) as process:
            try:
                output = process.communicate()
            finally:
                process.kill()  # if the test has timed out
        done = subprocess.CompletedProcess(command, process.returncode, *output)
        assert done.returncode == code, done.stderr
        assert "Traceback" not in done.stderr
        assert PASSWORD not in done.stdout + done.stderr
        return done

    def status(self, *arguments):
        return json.loads(self.run("status", "--json", *arguments).stdout)

    def start(self, *arguments, env=None, program=BIN / "tlp-exp"):
        log = self.folder / f".{len(self.started)}.log"
        process = Process([program, *map(str, arguments)], log, **self._place(env))
        self.started.append(process)
        return process

    def worker(self, *arguments, slots=1, env=None):
        worker = self.start("worker", "--concurrency", slots, *arguments, env=env)
        return worker.says("worker ready")

    def rows(self, name=None, status=None):
        try:
            rows = runner.load_results(name, db=self.db)
        except InputError:
            return []
        return [row for row in rows if status in (None, row["status"])]

    def column(self, column, name=None):
        return [row[column] for row in self.rows(name)]

    def survivors(self):
        def is_ours(process):
            return (process.info["environ"] or {}).get(MARK) == self.env[MARK]

        ours = filter(is_ours, psutil.process_iter(["environ", "status"]))
        return [process for process in ours if process.info["status"] != psutil.STATUS_ZOMBIE]

    def close(self):
        for process in self.survivors():
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)
        for process in self.started:
            process.kill()
            process.wait()

    def _place(self, env):
        return {"cwd": self.folder, "env": self.env | (env or {})}

"""External programs that behave well and badly, in one launch."""

import json
from types import SimpleNamespace

import pytest

from tests.runner.grids import ONE

pytestmark = pytest.mark.xdist_group("programs")

# It stops in the middle of a line, and its child spins and ignores SIGTERM.
BUSY = r"""
    import subprocess, sys

    print("best: 1 2 3 4 5\nbest: 5 4 3 2 1\nbest: 5 4", end="", flush=True)
    spin = "import signal; signal.signal(15, signal.SIG_IGN)\nwhile True: pass"
    subprocess.run([sys.executable, "-c", spin])
"""
PLAIN = """
    printf %s "$2" > word
    echo best: 2,1,3,4,5
"""
SHELL_TEXT = "$(touch hit) 2"
COMMANDS = {
    "plain": ["sh", "plain.sh", "{instance}", "{word}"],
    "busy": ["python", "busy.py", "{instance}", "{time_limit}"],
    "mute": ["sh", "-c", "sleep 1000", "{instance}"],
    "missing": ["no-such-solver", "{instance}"],
    "crash": ["sh", "-c", "echo out of licences >&2; exit 4", "{instance}"],
    "short": ["echo", "best: 1 2\n", "{instance}"],
    "vague": ["echo", "done", "{instance}"],
}


def entry(name, command):
    parameters = f"{{ word = '{SHELL_TEXT}' }}" if "{word}" in command else "{}"
    return f"""
        [[algorithms]]
        name = "{name}"
        command = {json.dumps(command)}
        pattern = "best: (.*)"
        parameters = {parameters}
    """


@pytest.fixture(scope="module")
def launched(new_lab):
    lab = new_lab()
    lab.write("busy.py", BUSY)
    lab.write("plain.sh", PLAIN)
    entries = "".join(entry(name, command) for name, command in COMMANDS.items())
    lab.run("launch", "--grid", lab.write("grid.toml", f"{ONE}time_limit = 2\n{entries}"), code=1)
    rows = {row["algorithm"]: row for row in lab.rows()}
    return SimpleNamespace(lab=lab, rows=rows, survivors=lab.survivors())


def test_the_printed_sequence_is_stored(launched):
    assert launched.rows["plain"]["sequence"] == "2 1 3 4 5"


def test_a_parameter_passes_through_no_shell(launched):
    assert launched.lab.read("word") == SHELL_TEXT
    assert not (launched.lab.folder / "hit").exists()


def test_at_the_time_limit_the_last_complete_line_counts(launched):
    assert launched.rows["busy"]["sequence"] == "5 4 3 2 1"


def test_cpu_time_includes_that_of_children(launched):
    assert launched.rows["busy"]["cpu_seconds"] > 0.2


@pytest.mark.parametrize(
    ("program", "kind", "error"),
    [
        ("mute", "timeout", "had printed no sequence"),
        ("missing", "solver error", "No such file"),
        ("crash", "solver error", "status 4\nout of licences"),
        ("short", "solver error", "missing: 3"),
        ("vague", "solver error", "does not match its pattern"),
    ],
)
def test_a_failure_is_stored_with_its_kind_and_cause(launched, program, kind, error):
    assert launched.rows[program]["failure"] == kind
    assert error in launched.rows[program]["error"]


def test_no_process_is_left(launched):
    assert launched.survivors == []

"""What `--help` shows, and what a shell is offered."""

import re
import shlex
import subprocess
import sys

import pytest
from typer.main import get_command

from cli.app import GROUPS, app

COMMANDS = get_command(app).commands


def test_help_lists_every_command_once_under_its_group(command):
    listing = command("--help").split("\nRun:")[1]
    assert sorted(re.findall(r"^  ([a-z]+)  ", listing, re.MULTILINE)) == sorted(COMMANDS)
    assert re.findall(r"^(\w[\w ]*):$", listing, re.MULTILINE) == list(GROUPS)[1:]


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_example_uses_only_its_own_options(command, name):
    (example,) = re.findall(rf"Example: tlp-exp {name}(.*)", command(name, "--help"))
    with COMMANDS[name].make_context(name, shlex.split(example)) as context:
        assert context.args == []


@pytest.mark.parametrize(("typed", "offered"), [("so", "solve"), ("solve --sto", "--stop-cost")])
def test_a_shell_is_offered_commands_and_options(lab, typed, offered):
    words = {"COMP_WORDS": f"tlp-exp {typed}", "COMP_CWORD": str(len(typed.split()))}
    lab.env |= {"_TLP_EXP_COMPLETE": "complete_bash", **words}
    assert lab.run().stdout.split() == [offered]


def test_help_is_free_of_heavy_imports():
    script = "import sys, cli.main; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    heavy = {"numpy", "numba", "sqlalchemy", "celery", "pydantic", "scipy", "matplotlib"}
    assert not loaded & heavy
    assert "solvers.formats.sheet.headings" not in loaded

"""A user's algorithm gets a new revision when one of its files changes, and only then."""

import shutil

import pytest

from solvers.external import find_algorithm
from solvers.external.conventions import Conventions
from solvers.external.function import from_file
from solvers.external.program import new_program
from solvers.external.revisions import EditedError
from tests.samples import SMALL

IN_ORDER = "def solve(instance, *_):\n    return range(instance.parts)\n"


def program(lab, command, pattern=".+", **more):
    conventions = Conventions(pattern, more.pop("first_part", 1))
    return new_program("theirs", [*command.split(), "{instance}"], conventions, lab.folder, **more)


def edit(lab, name):
    lab.write(name, lab.read(name) + "\n# edited\n")


def follows(lab, name, find):
    """Whether an edit of the file changes the revision of the algorithm that `find` returns."""
    before = find().revision
    edit(lab, name)
    return find().revision != before


@pytest.mark.parametrize(
    ("name", "counts"),
    [("mine.py", True), ("moves/swap.py", True), ("moves/cost.py", True), ("other.py", False)],
)
def test_python_code_follows_its_file_and_what_that_imports(lab, name, counts):
    lab.write("mine.py", "from moves.swap import solve")
    lab.write("moves/swap.py", "from . import cost")
    lab.write("moves/cost.py", "")
    lab.write("other.py", "")
    assert follows(lab, name, lambda: find_algorithm("mine.py", lab.folder)) == counts
    assert follows(lab, name, lambda: program(lab, "python mine.py")) == counts


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("sh run.sh", "run.sh"),
        ("sh run.sh a.ini", "a.ini"),
        ("sh run.sh --config a.ini", "a.ini"),
        ("sh run.sh --config=a.ini", "a.ini"),
        ("sh run.sh --layout=a.ini", "a.ini"),
        ("sh run.sh --catalog=a.ini", "a.ini"),
        ("sh run.sh STATIONS=a.ini", "a.ini"),
        ("python3 -m mine", "mine/__main__.py"),
        ("./run.sh", "run.sh"),
    ],
)
def test_a_program_follows_each_file_that_its_command_names(lab, command, name):
    lab.write(name, "")
    assert follows(lab, name, lambda: program(lab, command))


@pytest.mark.parametrize(
    "option",
    ["--log", "--output", "--save-to", "STATS", "--logfile", "-bestOut", "--solution", "-o"],
)
def test_a_program_does_not_follow_its_output(lab, option):
    lab.write("run.sh", "")
    lab.write("run.txt", "")
    assert not follows(lab, "run.txt", lambda: program(lab, f"sh run.sh {option}=run.txt"))


@pytest.mark.parametrize(("name", "counts"), [("theirs", True), ("java", False)])
def test_a_program_on_the_path_counts_unless_it_is_an_interpreter(lab, monkeypatch, name, counts):
    monkeypatch.setenv("PATH", str(lab.folder / "bin"))
    lab.write(f"bin/{name}", "").chmod(0o755)
    assert follows(lab, f"bin/{name}", lambda: program(lab, name)) == counts


@pytest.mark.parametrize(
    "line",
    [
        ". ./common.sh",
        "source common.sh  # the settings",
        '. "$(dirname "$0")/common.sh"',
        'source "${HERE}/common.sh"',
        "if true; then . ./common.sh; fi",
        ". ./between.sh",
    ],
)
def test_a_script_follows_what_it_sources(lab, line):
    lab.write("run.sh", f"set -e\n{line}\n")
    lab.write("between.sh", ". ./run.sh\n. ./common.sh\n")
    lab.write("common.sh", "")
    assert follows(lab, "common.sh", lambda: program(lab, "sh run.sh"))


def test_a_programs_command_pattern_and_numbering_are_in_its_revision(lab):
    programs = [
        program(lab, "sh run.sh"),
        program(lab, "sh run.sh --fast"),
        program(lab, "sh run.sh", pattern="best: (.*)"),
        program(lab, "sh run.sh", first_part=0),
    ]
    assert len({each.revision for each in programs}) == len(programs)


def test_a_command_that_names_no_file_gets_a_note(lab, caplog):
    program(lab, "sh -c bin/solver")
    (record,) = caplog.records
    assert record.name == "tlp-exp"
    assert '"watch"' in record.message


@pytest.mark.parametrize(("name", "counts"), [("deep/moves.py", True), ("notes.txt", False)])
def test_an_entry_point_follows_its_packages_code(lab, monkeypatch, name, counts):
    lab.write("theirs/__init__.py", IN_ORDER)
    lab.write(f"theirs/{name}", "")
    lab.write("theirs-1.dist-info/METADATA", "Name: theirs\nVersion: 1\n")
    lab.write("theirs-1.dist-info/entry_points.txt", "[tlp_exp.algorithms]\nway = theirs:solve\n")
    monkeypatch.syspath_prepend(lab.folder)
    assert follows(lab, f"theirs/{name}", lambda: find_algorithm("way")) == counts


def test_a_copy_in_another_folder_has_the_same_revision(lab):
    lab.write("here/mine.py", "from helper import solve")
    lab.write("here/helper.py", IN_ORDER)
    shutil.copytree(lab.folder / "here", lab.folder / "there")
    here, there = (from_file("mine.py", lab.folder / folder) for folder in ("here", "there"))
    assert here.revision == there.revision


def test_a_run_after_an_edit_is_refused(lab):
    lab.write("run.sh", "echo 1 2 3 4")
    theirs = program(lab, "sh run.sh")
    edit(lab, "run.sh")
    with pytest.raises(EditedError, match="files of theirs changed"):
        theirs.run(SMALL, theirs.variant(None, {}, None), seed=0)


def test_with_a_chosen_revision_no_file_is_checked(lab):
    lab.write("run.sh", "echo 1 2 3 4")
    lab.write("mine.py", IN_ORDER)
    theirs = program(lab, "sh run.sh", revision="2")
    mine = from_file("mine.py", lab.folder, revision="2")
    edit(lab, "run.sh")
    edit(lab, "mine.py")
    for algorithm in (theirs, mine):
        assert algorithm.revision == "2"
        outcome = algorithm.run(SMALL, algorithm.variant(None, {}, None), seed=0)
        assert outcome.sequence == (0, 1, 2, 3)


def test_a_function_keeps_the_digest_that_release_0_1_0_gave_it(lab):
    lab.write("mine.py", IN_ORDER)
    variant = from_file("mine.py", lab.folder).variant(None, {"b": "é", "a": 1.5}, None)
    assert variant.digest == "0a116ebf9b02626c24c027797a7353eb"


def test_a_program_keeps_the_digest_that_release_0_1_0_gave_it(lab):
    lab.write("run.sh", "echo 1 2 3\n")
    variant = program(lab, "sh run.sh").variant(None, {}, 2)
    assert variant.digest == "c260240dad8f5f3d63bbcf7a8ab8e0a8"

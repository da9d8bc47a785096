"""The ways in which a program takes its instance and gives its result."""

import pytest

from runner.definition.algorithms import grid_algorithms, grid_variants
from runner.definition.grid_file import checked_grid
from solvers import AlgorithmError, InputError, Instance
from solvers.errors import TimeLimitError
from solvers.evaluation.measures import result_of
from solvers.external import printed, process
from solvers.model.solution import Solution, Unverified
from tests.samples import SMALL, random_instance

# SMALL has 6 tools and capacity 4, and its own order is optimal with 2 switches.
SWITCHES = {"switches_pattern": "^cost (.*)$"}
SETUPS = {"setups_pattern": "^cost (.*)$"}
SEQUENCE = {"pattern": "^order (.*)$"}
TO_FILE = ("{instance}", "{output}")


def program_of(lab, **keys):
    grid = checked_grid({"algorithms": {"name": "theirs", **keys}})
    (program,) = grid_algorithms(grid, lab.folder)
    return program, grid_variants(grid, [program])[0]


def run(lab, script, *arguments, instance=SMALL, **keys):
    lab.write("run.sh", script)
    command = ["sh", "{grid_dir}/run.sh", *(arguments or ["{instance}"])]
    program, variant = program_of(lab, command=command, **keys)
    return result_of(instance, program.run(instance, variant, 0))


def error_of(*arguments, **keys):
    with pytest.raises(AlgorithmError) as raised:
        run(*arguments, **keys)
    return str(raised.value)


@pytest.fixture
def short_limit(monkeypatch):
    monkeypatch.setattr(process, "GRACE_SECONDS", 0.3)
    return {"time_limit": 0.1}


def test_the_instance_is_alone_in_its_folder_whatever_its_name(lab):
    named = Instance(SMALL.needs, 4, name="../my set/L1-*")
    script = 'echo cost 2 > "$3"; ls -A "$1" > listed; echo "$2" > name'
    run(lab, script, "{instance_dir}", "{instance_name}", "{output}", instance=named, **SWITCHES)
    assert lab.read("listed") == lab.read("name") == "instance.txt\n"


def test_the_sizes_are_filled_in(lab):
    instance = Instance(SMALL.needs, 5)
    sizes = "{parts} {tools} {capacity}"
    run(lab, 'echo "$2" > given; echo cost 1', "{instance}", sizes, instance=instance, **SWITCHES)
    assert lab.read("given") == "4 6 5\n"


def test_standard_input_may_have_the_instance_with_its_sizes_on_one_line(lab):
    header = "{parts} {tools} {capacity}"
    run(lab, "cat > given; echo cost 2", "-", stdin=True, header=header, **SWITCHES)
    assert lab.read("given").splitlines()[:2] == ["4 6 4", "1 0 0 1"]


def test_a_program_need_not_read_a_large_standard_input(lab):
    large = random_instance(400, 400, 10)
    assert run(lab, "echo order $(seq 400)", "-", stdin=True, instance=large, **SEQUENCE).setups


@pytest.mark.parametrize("name", ["output", "parts", "capacity", "instance_dir", "grid_dir"])
def test_a_parameter_wins_over_a_newer_placeholder(lab, name):
    command = ["sh", "-c", 'echo "$1" > given; echo order 1 2 3 4', "{instance}", f"{{{name}}}"]
    program, variant = program_of(lab, command=command, parameters={name: "mine"}, **SEQUENCE)
    assert program.run(SMALL, variant, 0).sequence == (0, 1, 2, 3)
    assert lab.read("given") == "mine\n"


@pytest.mark.parametrize("text", ["7", "7.0", "7.", "0.7e+01", " 6.9999999 ", "[7] switches"])
def test_a_count_may_be_written_as_a_float(lab, text):
    assert run(lab, f"echo 'cost {text}'", **SWITCHES).switches == 7


@pytest.mark.parametrize(("keys", "count"), [(SWITCHES, 3), (SETUPS, 7)])
def test_a_count_alone_is_unverified(lab, keys, count):
    result = run(lab, f"echo cost 9; echo cost {count}; echo bye", **keys)
    assert (type(result), result.switches, result.setups) == (Unverified, 3, 7)


def test_too_few_tools_to_fill_the_magazine_are_all_the_setups(lab):
    assert run(lab, "echo cost 0", instance=Instance(SMALL.needs, 9), **SWITCHES).setups == 6


@pytest.mark.parametrize(
    ("keys", "text", "fault"),
    [
        (SWITCHES, "1", "1 switches is below the proven lower bound of 2"),
        (SWITCHES, "-1", "below the proven lower bound"),
        (SETUPS, "5", "5 setups is below the proven lower bound of 6"),
        (SWITCHES, "2147483647", "more than the 10"),
        (SWITCHES, "1e999", "expected a whole number"),
        (SWITCHES, "2.5", "expected a whole number"),
        (SWITCHES, "nan", "expected one number"),
        (SWITCHES, "3,0", "expected one number"),
    ],
)
def test_an_impossible_count_is_a_failure(lab, keys, text, fault):
    assert fault in error_of(lab, f"echo cost {text}", **keys)


@pytest.mark.parametrize(("keys", "count"), [(SWITCHES, 2), (SETUPS, 6)])
def test_a_count_that_agrees_with_its_sequence_leaves_no_trace(lab, keys, count):
    result = run(lab, f"echo order 1 2 3 4; echo cost {count}", **SEQUENCE, **keys)
    assert type(result) is Solution


@pytest.mark.parametrize(("keys", "count"), [(SWITCHES, 0), (SETUPS, 4)])
def test_the_recount_wins_over_a_count_that_disagrees(lab, keys, count):
    result = run(lab, f"echo order 1 2 3 4; echo cost {count}", **SEQUENCE, **keys)
    assert (result.switches, result.reported_switches) == (2, 0)


def test_a_program_that_ends_by_itself_must_match_every_pattern(lab):
    error = error_of(lab, "echo cost 2", **SEQUENCE, **SWITCHES)
    assert "does not match its pattern\nend of standard output:\ncost 2\ncommand: sh " in error


def test_each_job_has_a_fresh_output_file_and_only_that_is_matched(lab):
    script = 'test ! -e "$2" && echo cost 3 >> "$2"; echo cost 4'
    assert [run(lab, script, *TO_FILE, **SWITCHES).switches for _ in range(2)] == [3, 3]


def test_an_output_file_may_come_from_windows(lab):
    assert run(lab, r'printf "\357\273\277cost 3\r\n" > "$2"', *TO_FILE, **SWITCHES).switches == 3


def test_an_output_file_may_be_longer_than_what_is_kept(lab, monkeypatch):
    monkeypatch.setattr(printed, "MATCH_CHARACTERS", 5000)
    script = '{ echo cost 3; yes noise | head -c 3000000; } > "$2"'
    assert run(lab, script, *TO_FILE, **SWITCHES).switches == 3


@pytest.mark.parametrize("action", ["true", "mkdir", "mkfifo"])
def test_a_missing_output_file_is_a_failure_that_shows_what_was_printed(lab, action):
    error = error_of(lab, f'{action} "$2"; echo cost 3', *TO_FILE, **SWITCHES)
    assert error.startswith("theirs wrote no output file\nend of standard output:\ncost 3\n")


def test_a_file_that_matches_nothing_is_shown(lab):
    error = error_of(lab, 'echo price 3 > "$2"', *TO_FILE, **SWITCHES)
    assert "its switches_pattern\nend of the output file:\nprice 3\n" in error


def test_a_crash_shows_its_command_status_and_both_streams(lab):
    lines = error_of(lab, "echo cost 3; echo oops >&2; exit 9", "{instance}", "a b", **SWITCHES)
    summary, *output, command, _ = lines.splitlines()
    assert summary == "theirs exited with status 9"
    assert output == ["end of standard output:", "cost 3", "end of standard error:", "oops"]
    assert command.startswith("command: sh ")
    assert command.endswith("instance.txt 'a b'")


def test_a_line_that_the_time_limit_cut_short_does_not_count(lab, short_limit):
    script = r'printf "cost 10\ncost 2" > "$2"; sleep 100'
    assert run(lab, script, *TO_FILE, **SWITCHES, **short_limit).switches == 10


def test_a_file_written_as_the_program_is_stopped_counts(lab, short_limit):
    script = """trap 'echo cost 3 > "$2"; exit 1' TERM; sleep 100 & wait"""
    assert run(lab, script, *TO_FILE, **SWITCHES, **short_limit).switches == 3


def test_no_file_at_the_time_limit_is_a_timeout(lab, short_limit):
    with pytest.raises(TimeLimitError, match="had printed no count"):
        run(lab, "sleep 100", *TO_FILE, **SWITCHES, **short_limit)


def test_a_program_with_a_fixed_output_file_gets_an_empty_folder_each_time(lab):
    lab.write("solver", '#!/bin/sh\ntest -z "$(ls -A)" && echo cost 3 > result.txt').chmod(0o755)
    keys = {"own_folder": True, "output_file": "result.txt", **SWITCHES}
    program, variant = program_of(lab, command=["./solver", "{instance}"], **keys)
    assert [program.run(SMALL, variant, seed).reported_switches for seed in (0, 1)] == [3, 3]
    assert not (lab.folder / "result.txt").exists()


def test_a_revision_of_the_first_release_is_kept(lab):
    lab.write("run.sh", "echo\n")
    command = ["sh", "run.sh", "{instance}", "{output}"]
    program, _ = program_of(lab, command=command, parameters={"output": 1}, **SEQUENCE)
    assert program.revision == "1d17b8112f72"


def test_each_key_is_in_the_revision(lab):
    own = {"own_folder": True}
    changes = [{}, SWITCHES, SETUPS, {"header": ""}, {"stdin": True}, own]
    changes.append({**own, "output_file": "a"})
    entry = {"command": ["sh", "{instance}"], **SEQUENCE}
    assert len({program_of(lab, **entry, **keys)[0].revision for keys in changes}) == len(changes)


def test_the_revision_follows_a_file_named_from_the_grids_folder(lab):
    revisions = set()
    for text in ("old", "newer"):
        lab.write("run.sh", text)
        command = ["sh", "{grid_dir}/run.sh", "{instance}"]
        revisions.add(program_of(lab, command=command, **SEQUENCE)[0].revision)
    assert len(revisions) == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({**SETUPS}, "not both"),
        ({"pattern": "("}, "the pattern is no regular expression"),
        ({"header": "{part}"}, 'did you mean "parts"'),
        ({"output_file": "a"}, "needs own_folder = true"),
        ({"output_file": "../a", "own_folder": True}, "within the folder"),
        ({"output_file": "a", "own_folder": True}, "placeholder {output}, not both"),
        ({"command": ["sh", "{instance_name}"]}, "needs the placeholder {instance}"),
    ],
)
def test_keys_that_make_no_sense_are_bad_input(lab, keys, message):
    with pytest.raises(InputError, match=message):
        program_of(lab, **{"command": ["sh", *TO_FILE], **SWITCHES, **keys})

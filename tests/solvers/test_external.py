"""What a user's function or program is given, and how its answer is read."""

import pytest

from solvers import AlgorithmError, InputError, Instance, read_instance, solve
from solvers.external.conventions import Conventions
from solvers.external.program import new_program
from tests.samples import SMALL

TWENTY_PARTS = Instance([{part} for part in range(20)], 1)


def function(lab, body, name="mine.py"):
    """The path of a file whose function `solve` has this one line."""
    source = f"""
        import random
        import numpy

        def solve(instance, rng, parameters, time_limit):
            {body}
    """
    return str(lab.write(name, source))


def run_script(lab, script, *arguments, seed=0, time_limit=None, parameters=None, **more):
    lab.write("run.sh", script)
    command = ["sh", "run.sh", "{instance}", *arguments]
    conventions = Conventions("best: (.*)", more.pop("first_part", 1))
    program = new_program("theirs", command, conventions, lab.folder, **more)
    variant = program.variant(None, parameters or {}, time_limit)
    return program.run(SMALL, variant, seed).sequence


def test_a_function_gets_its_parameters_and_time_limit(lab):
    mine = function(lab, "raise LookupError(parameters, time_limit)")
    with pytest.raises(LookupError) as raised:
        solve(SMALL, mine, time_limit=3, samples=10, mode="fast")
    assert raised.value.args == ({"samples": 10, "mode": "fast"}, 3)


@pytest.mark.parametrize(
    "order",
    ["rng.permutation(20)", "numpy.random.permutation(20)", "random.sample(range(20), 20)"],
)
def test_each_source_of_random_numbers_follows_the_seed(lab, order):
    mine = function(lab, f"return {order}")
    first, other, again = (solve(TWENTY_PARTS, mine, seed=seed).sequence for seed in (0, 1, 0))
    assert first == again != other


def test_random_numbers_follow_the_instance_too(lab):
    mine = function(lab, "return rng.permutation(20)")
    wider = Instance(TWENTY_PARTS.needs, 2)
    assert solve(TWENTY_PARTS, mine).sequence != solve(wider, mine).sequence


def test_another_function_is_named_after_a_colon(lab):
    file = lab.write("mine.py", "def other(*_):\n    yield from [3, 2, 1, 0]")
    assert solve(SMALL, f"{file}:other").sequence == (3, 2, 1, 0)


def test_a_function_that_the_file_lacks_is_bad_input(lab):
    with pytest.raises(InputError, match='defines no function "other"'):
        solve(SMALL, function(lab, "pass") + ":other")


@pytest.mark.parametrize("returned", ["None", "[0, 1, 2]", "[1, 2, 3, 4]", "'0123'"])
def test_a_function_that_returns_no_permutation_is_an_algorithm_error(lab, returned):
    with pytest.raises(AlgorithmError, match="mine returned no valid sequence"):
        solve(SMALL, function(lab, f"return {returned}"))


def test_two_functions_in_one_process_each_get_their_own_helper(lab):
    files = {}
    for name, step in (("old", 1), ("new", -1)):
        lab.write(f"{name}/helper.py", f"STEP = {step}")
        body = "import helper; return range(4)[:: helper.STEP]"
        files[name] = function(lab, body, f"{name}/mine.py")
    firsts = [solve(SMALL, files[name]).sequence[0] for name in ("old", "new", "old")]
    assert firsts == [0, 3, 0]


def test_a_program_gets_the_instance_with_its_sizes_on_three_lines(lab):
    run_script(lab, 'cp "$1" copy.txt; echo best: 1 2 3 4')
    assert lab.read("copy.txt").splitlines()[:3] == ["4", "6", "4"]
    assert read_instance(lab.folder / "copy.txt").needs == SMALL.needs


def test_placeholders_are_filled_in(lab):
    script = 'shift; echo "$@" > given; echo best: 1 2 3 4'
    arguments = ["{seed}", "--limit={time_limit}", "{rate}", "{{seed}}"]
    run_script(lab, script, *arguments, seed=7, time_limit=30, parameters={"rate": 0.5})
    assert lab.read("given") == "7 --limit=30 0.5 {seed}\n"


def test_the_last_match_counts(lab):
    assert run_script(lab, "echo best: 1 2 3 4; echo 'best: [4, 3, 2, 1]'") == (3, 2, 1, 0)


def test_a_program_may_number_parts_from_0(lab):
    assert run_script(lab, "echo best: 1 0 2 3", first_part=0) == (1, 0, 2, 3)


def test_a_store_cannot_supply_text_to_a_command(lab):
    with pytest.raises(AlgorithmError, match="not in the grid"):
        run_script(lab, "touch ran", "{mode}", parameters={"mode": "other"}, texts=["fast"])
    assert not (lab.folder / "ran").exists()


@pytest.mark.parametrize(
    ("argument", "parameters", "message"),
    [
        ("{seed}", {"seed": 1}, "no parameter may have that name"),
        ("{seed}", {"rate": 1}, "no placeholder {rate}"),
        ("{time_limit}", {}, "set time_limit or give --time-limit"),
    ],
)
def test_placeholders_and_settings_must_agree(lab, argument, parameters, message):
    with pytest.raises(InputError, match=message):
        run_script(lab, "", argument, parameters=parameters)

"""Users' functions and programs on instances with stops or a tool table."""

import random
import time
from itertools import permutations

import pytest

from runner.definition.grid import resolve
from runner.definition.request import Request
from solvers import InputError, Instance, Objective, count_setups, solve
from solvers.errors import TimeLimitError
from solvers.evaluation.measures import evaluate, result_of
from solvers.external import ranking, yields
from solvers.external.conventions import Conventions
from solvers.external.program import new_program
from solvers.model.shop import as_plain, changed
from solvers.model.solution import Solution
from tests.samples import random_instance

PLAIN = random_instance(6, 12, 6, seed=1)
PRICED = changed(PLAIN, objective=Objective(stop_cost=10))
ORDERS = list(permutations(range(6)))[::7]
ECHO = "print(sorted(parameters.items())); return range(instance.parts)"


@pytest.fixture
def function(tmp_path):
    def function(body):
        head = "def solve(instance, rng, parameters, time_limit):"
        (tmp_path / "mine.py").write_text(f"{head}\n    {body}\n")
        return str(tmp_path / "mine.py")

    return function


@pytest.fixture
def program(tmp_path):
    def program(instance, script, time_limit=None, **conventions):
        (tmp_path / "run.sh").write_text(script)
        command = ["sh", "run.sh", "{instance}", "{parts}", "{tools}"]
        theirs = new_program("theirs", command, Conventions(first_part=0, **conventions), tmp_path)
        return theirs.run(instance, theirs.variant(None, {}, time_limit), 0)

    return program


@pytest.fixture(scope="module")
def rivals():
    """A sequence with fewer plain setups than another, but a higher cost."""
    counts = {order: (count_setups(PLAIN, order), evaluate(PRICED, order).cost) for order in ORDERS}
    return next(
        (few, cheap)
        for few, cheap in permutations(ORDERS, 2)
        if counts[few][0] < counts[cheap][0] and counts[few][1] > counts[cheap][1]
    )


def echo(order):
    return f"echo best: {' '.join(map(str, order))}\n"


@pytest.mark.parametrize("own", [{"objective": "makespan"}, {"stop_cost": None}, {"stop_cost": 3}])
def test_a_function_still_gets_parameters_named_as_our_keywords(function, capsys, own):
    solve(PLAIN, function(ECHO), **own)
    assert str(list(own.items())) in capsys.readouterr().out


def test_a_value_that_is_only_the_function_s_leaves_the_problem_plain(function, caplog):
    solution = solve(PLAIN, function(ECHO), objective="makespan")
    assert solution.cost == solution.switches
    assert "not used for the plan" in caplog.text


def test_a_function_sees_the_sizes_and_the_objective(function, capsys):
    mine = function("print(instance.slots[0], instance.objective.stop_cost); return [0, 1]")
    solution = solve(Instance([[0], [1]], 2, slots=[2, 2]), mine, stop_cost=2.5)
    assert "2 2.5" in capsys.readouterr().out
    assert (solution.switches, solution.stops, solution.cost) == (1, 1, 3.5)


def test_yields_are_ranked_by_the_objective(function, rivals):
    few, cheap = rivals
    solution = solve(PRICED, function(f"yield from {[few, cheap, few]}"))
    assert solution.sequence == cheap
    assert [step[2] for step in solution.improvements] == [
        evaluate(PRICED, few).cost,
        solution.cost,
    ]


def test_a_flood_of_yields_gets_few_plans_and_keeps_its_best(function, rivals, monkeypatch):
    few, cheap = rivals
    planned = []
    monkeypatch.setattr(ranking, "evaluate", lambda *given: planned.append(1) or evaluate(*given))
    solution = solve(PRICED, function(f"yield from [{few}] * 1200 + [{cheap}] + [{few}] * 1200"))
    assert solution.sequence == cheap
    assert len(planned) <= 3 * ranking.MOST_PLANNED


def test_a_flood_gets_only_two_more_plans_once_the_time_is_up(function, rivals, monkeypatch):
    few, cheap = rivals
    planned = []

    def slow_plan(*given):
        planned.append(1)
        monkeypatch.setattr(time, "perf_counter", lambda: real_clock() + 100)
        return evaluate(*given)

    real_clock = time.perf_counter
    monkeypatch.setattr(ranking, "evaluate", slow_plan)
    flood = function(f"while True: yield from [{few}] * 5 + [{cheap}] * 5 + [{few}] * 10")
    monkeypatch.setattr(yields, "most_uncounted", lambda _: 20)
    assert solve(PRICED, flood, time_limit=60).sequence == cheap
    assert len(planned) == 1 + 2


@pytest.mark.parametrize("objective", [Objective(), Objective("stops"), Objective(stop_cost=1.5)])
def test_the_bound_never_hides_the_best_of_a_few_sequences(objective):
    def rank(measures):
        return measures.cost, measures.switches if objective.name == "stops" else 0

    for seed in range(5):
        rng = random.Random(seed)
        slots = rng.sample([2, 2] + [1] * 10, 12)
        needs = random_instance(6, 12, 4, seed=seed).needs
        shop = Instance(needs, 7, tools=12, slots=slots, loaded=[0], fixed=[1])
        shop = changed(shop, objective=objective)
        orders = rng.sample(ORDERS, 12)
        setups = [count_setups(as_plain(shop), order) for order in orders]
        best, _ = min(ranking.scores(shop, orders, setups), key=lambda scored: scored[1].price)
        ranks = [rank(evaluate(shop, order)) for order in orders]
        assert ranks[best] == min(ranks)


def test_a_program_s_trace_holds_costs(program, rivals):
    outcome = program(PRICED, "".join(map(echo, rivals)), pattern="best: (.*)")
    costs = [evaluate(PRICED, order).cost for order in rivals]
    assert [step[2] for step in outcome.improvements] == costs


def test_a_program_s_count_of_the_plain_problem_is_not_disputed(program):
    script = f"{echo(ORDERS[0])}echo count: 0"
    outcome = program(PRICED, script, pattern="best: (.*)", switches_pattern="count: (.*)")
    assert type(result_of(PRICED, outcome)) is Solution


def test_a_count_is_no_result_when_the_sequence_never_came(program):
    patterns = {"pattern": "best: (.*)", "switches_pattern": "count: (.*)"}
    with pytest.raises(TimeLimitError, match="only a count"):
        program(PRICED, "echo count: 9; sleep 9", time_limit=0.2, **patterns)


def test_a_launch_refuses_a_program_that_prints_only_a_count(tmp_path):
    entry = "name = 'theirs', command = ['cat', '{instance}'], switches_pattern = '(.)'"
    (tmp_path / "grid.toml").write_text(f"instances = {{grid = 'quick'}}\nalgorithms = {{{entry}}}")
    with pytest.raises(InputError, match="theirs gives only a count"):
        resolve(Request(tmp_path / "grid.toml", {"stop_cost": 1}))


def test_a_program_gets_a_row_for_a_loaded_tool_that_no_part_needs(program, tmp_path):
    shop = changed(PLAIN, tools=13, tool_names=None, slots=None, loaded=[12])
    program(shop, f'cp "$1" seen; echo $2 $3 >> seen\n{echo(ORDERS[0])}', pattern="best: (.*)")
    parts, tools, _, *rows, sizes = (tmp_path / "seen").read_text().splitlines()
    assert (parts, tools, sizes, len(rows), rows[-1]) == ("6", "13", "6 13", 13, "0 0 0 0 0 0")

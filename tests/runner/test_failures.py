"""Every way for a user's function to fail, in one launch."""

from types import SimpleNamespace

import pytest

from tests.runner.grids import ONE

pytestmark = pytest.mark.xdist_group("failures")

FUNCTIONS = """
    import multiprocessing, os, signal, sys, time

    def good(instance, rng, parameters, time_limit):
        print("chatter")
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return pool.map(abs, range(instance.parts))

    def raises(*_):
        return 1 / 0

    def exits(*_):
        sys.exit(3)

    def repeats(*_):
        return [0, 0, 1, 2, 3]

    def nothing(*_):
        pass

    def overruns(instance, *_):
        time.sleep(20)  # and no more, so that a job that is never killed fails its test soon
        return range(instance.parts)

    def hoards(instance, *_):
        hoard = b"x" * 400_000_000
        time.sleep(20)
        return range(instance.parts)

    def crashes(*_):
        os.kill(os.getpid(), signal.SIGKILL)
"""
GRID = """
    memory_limit = 200
    algorithms = [
        "nn-star",
        "solvers.py:good",
        "solvers.py:raises",
        "solvers.py:exits",
        "solvers.py:repeats",
        "solvers.py:nothing",
        { name = "solvers.py:overruns", time_limit = 0.5 },
        "solvers.py:hoards",
        "solvers.py:crashes",
    ]
"""


@pytest.fixture(scope="module")
def launched(new_lab):
    lab = new_lab()
    lab.write("solvers.py", FUNCTIONS)  # named like our package, which it must not hide
    done = lab.run("launch", "--grid", lab.write("grid.toml", ONE + GRID), code=1)
    rows = {row["algorithm"]: row for row in lab.rows()}
    return SimpleNamespace(lab=lab, done=done, rows=rows, survivors=lab.survivors())


@pytest.mark.parametrize(
    ("function", "kind", "error"),
    [
        ("raises", "solver error", "return 1 / 0"),
        ("exits", "solver error", "SystemExit: 3"),
        ("repeats", "solver error", "repeated: 0; missing: 4"),
        ("nothing", "solver error", "no valid sequence"),
        ("hoards", "out of memory", "more than 200 MB"),
        ("crashes", "worker lost", "signal 9"),
    ],
)
def test_a_failure_is_stored_with_its_kind_and_cause(launched, function, kind, error):
    row = launched.rows[function]
    assert (row["status"], row["failure"], row["sequence"]) == ("failed", kind, None)
    assert error in row["error"]


def test_a_job_is_killed_at_a_tenth_over_its_time_limit_plus_five_seconds(launched):
    row = launched.rows["overruns"]
    assert row["failure"] == "timeout"
    assert "still running after 5.55 s" in row["error"]


def test_a_failure_stops_no_other_job(launched):
    assert [launched.rows[name]["status"] for name in ("nn-star", "good")] == ["done", "done"]
    assert "2 of 9 jobs done" in launched.done.stderr


def test_only_a_job_whose_process_died_is_tried_three_times(launched):
    attempts = {name: row["attempts"] for name, row in launched.rows.items()}
    assert attempts.pop("crashes") == 3
    assert set(attempts.values()) == {1}


def test_what_a_function_prints_goes_to_standard_error(launched):
    assert "chatter" in launched.done.stderr
    assert launched.done.stdout == ""


def test_status_lists_each_cause(launched):
    assert len(launched.lab.status()["failures"]) == 7


def test_the_report_counts_the_failures(launched):
    assert "7 jobs failed" in launched.lab.run("report").stdout


def test_no_process_is_left(launched):
    assert launched.survivors == []

"""A short soak with one fault of each kind, and proof that the soak can fail."""

import pytest

from benchmarks.soak import Outcome, compare, soak, undisturbed_run
from benchmarks.soak_faults import FAULTS, Fault, plan_faults

JOBS = 15_000
SEED = 1

pytestmark = pytest.mark.xdist_group("soak")  # so that they share the undisturbed run


@pytest.fixture(scope="module")
def undisturbed():
    with undisturbed_run(JOBS) as rows:
        yield rows


@pytest.mark.parametrize("store", FAULTS)
def test_every_job_is_done_and_right_under_faults(store, undisturbed):
    plan = plan_faults(store, JOBS, len(FAULTS[store]), SEED)
    outcome = soak(store, JOBS, plan, SEED, undisturbed)
    assert outcome.passed, f"{outcome}\n{outcome.logs}"


def test_a_stall_ends_the_soak_with_the_workers_logs(undisturbed):
    both_paused = [Fault("worker", "paused", after_jobs=0, seconds=3600)] * 2
    outcome = soak("sqlite", JOBS, both_paused, SEED, undisturbed, stall_seconds=6)
    assert outcome.stalled
    assert not outcome.passed
    assert outcome.logs.count("alive:") == 2


def test_a_differing_result_fails_the_soak(undisturbed, tmp_path):
    header, first, *others = undisturbed.read_text().splitlines()
    cells = first.split(",")
    cells[header.split(",").index("setups")] += "0"
    altered = tmp_path / "altered.csv"
    altered.write_text("\n".join([header, ",".join(cells), *others]))
    outcome = Outcome(JOBS, planned_faults=0)
    compare(altered, undisturbed, outcome)
    assert (outcome.done, outcome.differing, outcome.passed) == (JOBS, 1, False)

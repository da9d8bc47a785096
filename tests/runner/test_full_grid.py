"""The paper's experiment, launched once."""

import csv
from statistics import mean
from types import SimpleNamespace

import pytest

from solvers import count_setups, read_instance, solve
from tests.runner.grids import as_exported

pytestmark = pytest.mark.xdist_group("full grid")


@pytest.fixture(scope="module")
def lab(new_lab):
    return new_lab()


@pytest.fixture(scope="module", autouse=True)
def launched(lab):
    """How things stood when the launch ended."""
    said = lab.run("launch", "--grid", "full").stderr
    files = [file.name for file in lab.folder.iterdir()]
    return SimpleNamespace(said=said, files=files, survivors=lab.survivors(), rows=lab.rows())


@pytest.fixture(scope="module")
def instance_folder(lab):
    lab.run("generate", "--output", "set")
    return lab.folder / "set"


@pytest.fixture(scope="module")
def instances(instance_folder):
    return {file.stem: read_instance(file) for file in instance_folder.iterdir()}


def test_every_job_is_done_at_its_first_attempt(launched):
    assert "5,920 of 5,920 jobs done" in launched.said
    assert [(row["status"], row["attempts"]) for row in launched.rows] == [("done", 1)] * 5920


def test_the_launch_leaves_no_process(launched):
    assert launched.survivors == []


def test_the_launch_leaves_no_file_but_the_store(launched):
    assert launched.files == ["tlp-results.db"]


def test_generate_writes_the_instances_that_ran(launched, instances):
    assert len(instances) == 160
    assert set(instances) == {row["instance"] for row in launched.rows}


def test_every_stored_count_is_that_of_its_sequence(launched, instances):
    for row in launched.rows:
        instance = instances[row["instance"]]
        sequence = [int(part) - 1 for part in row["sequence"].split()]
        assert row["setups"] == count_setups(instance, sequence)
        assert row["switches"] == max(0, row["setups"] - instance.capacity)


def test_solve_gives_the_sequence_of_the_same_job_for_every_variant(launched, instances):
    name = launched.rows[0]["instance"]
    rows = [row for row in launched.rows if row["instance"] == name]
    assert len(rows) == 37
    for row in rows:
        alone = solve(instances[name], row["algorithm"], distance=row["distance"])
        assert as_exported(alone.sequence) == row["sequence"]


def test_launching_again_runs_nothing(lab, launched):
    assert "nothing new to run" in lab.run("launch", "--grid", "full").stderr
    assert lab.rows() == launched.rows


def test_the_same_instances_from_files_are_the_same_jobs(lab, instance_folder):
    dry_run = lab.run("launch", "--instances", instance_folder, "--dry-run")
    assert "5,920 already done" in dry_run.stdout


def test_the_deviations_are_near_the_papers(lab):
    report = lab.run("report", "--paper", "--format", "csv").stdout
    gaps = [
        abs(float(cell["deviation_percent"]) - float(cell["paper_deviation_percent"]))
        for cell in csv.DictReader(report.splitlines())
    ]
    assert len(gaps) == 37
    assert max(gaps) <= 4
    assert mean(gaps) <= 1.5


@pytest.mark.parametrize("options", ["", "--paper", "--by type --paper", "--by variant"])
def test_the_report_fits_80_columns(lab, options):
    report = lab.run("report", *options.split()).stdout
    assert max(map(len, report.splitlines())) <= 80

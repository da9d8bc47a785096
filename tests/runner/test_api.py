"""`runner.launch` and `runner.load_results`."""

import os
from types import SimpleNamespace

import pytest

import runner
from solvers import InputError
from storage.results import COLUMNS

pytestmark = pytest.mark.xdist_group("api")


@pytest.fixture(scope="module")
def launched(new_lab):
    lab = new_lab()
    algorithms = ["nn-star", lab.write("broken.py", "def solve(*_):\n    return []")]
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("TLP_BROKER", raising=False)
        patch.setenv("TLP_DB", lab.db)
        patch.setenv("CELERY_BROKER_URL", "memory://")
        counts = runner.launch("quick", algorithms=algorithms, time_limit=5, name="trial")
        celery_setting = os.environ["CELERY_BROKER_URL"]
    return SimpleNamespace(lab=lab, counts=counts, celery_setting=celery_setting)


def test_failed_jobs_are_counted_and_not_raised(launched):
    expected = runner.Launched(name="trial", pending=0, running=0, done=12, failed=12, cancelled=0)
    assert launched.counts == expected


def test_the_callers_celery_settings_are_left_alone(launched):
    assert launched.celery_setting == "memory://"


def test_load_results_gives_each_job_the_exports_columns(launched):
    rows = runner.load_results("trial", db=launched.lab.db)
    assert [tuple(row) for row in rows] == [COLUMNS] * 24


def test_the_store_defaults_to_the_one_in_the_environment(launched, monkeypatch):
    monkeypatch.setenv("TLP_DB", launched.lab.db)
    assert len(runner.load_results()) == 24


def test_the_report_gives_the_time_limit(launched):
    report = " ".join(launched.lab.run("report").stdout.split())
    assert "Time limit of NN*: 5 s." in report


def test_an_unknown_experiment_is_bad_input(launched):
    with pytest.raises(InputError, match="trial"):
        runner.load_results("trail", db=launched.lab.db)


def test_a_broker_that_cannot_be_used_is_a_service_error(lab, valkey):
    without_password = f"redis://127.0.0.1:{valkey.port}"
    with pytest.raises(runner.ServiceError, match="cannot use the broker"):
        runner.launch("quick", db=lab.db, broker=without_password)


@pytest.mark.parametrize(
    "arguments",
    [
        {"grid": 3},
        {"instances": 3},
        {"algorithms": [3]},
        {"distances": 2},
        {"seed": "1"},
        {"repeats": 1.5},
        {"time_limit": "5"},
        {"capacity": "4"},
        {"rows": 1},
        {"encoding": 8},
        {"timeout": True},
        {"memory_limit": "1 GB"},
        {"name": 3},
        {"db": 3},
        {"broker": 3},
        {"workers": "2"},
    ],
    ids=str,
)
def test_a_wrong_type_in_a_launch_is_bad_input_and_stores_nothing(lab, arguments):
    with pytest.raises(InputError):
        runner.launch(**{"grid": "quick", "db": lab.db, **arguments})
    assert list(lab.folder.iterdir()) == []


@pytest.mark.parametrize("arguments", [{"name": 3}, {"db": 3}], ids=str)
def test_a_wrong_type_in_load_results_is_bad_input(arguments):
    with pytest.raises(InputError, match="not 3"):
        runner.load_results(**arguments)

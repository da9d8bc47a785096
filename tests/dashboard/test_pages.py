"""What the pages say, on both kinds of store."""

import os
import shutil
import time
from dataclasses import replace
from pathlib import Path

import pytest

from cli.dashboard import instances, results
from cli.dashboard.rendering import fragment
from cli.dashboard.watcher import Watcher
from solvers import Instance
from storage import claims, schema
from storage.instance_results import best_run
from storage.running import oldest_running
from storage.store import Store
from tests.dashboard.visits import client_of, hold, text_of, text_with
from tests.services import PASSWORD, wait_for
from tests.storage.small_stores import SOLUTION
from tests.storage.test_formats_kept import FIRST, format_of, restore
from tests.stored import CAPACITY, FAILED, PENDING, change_results, store_results, variant

pytestmark = pytest.mark.usefixtures("no_rests")

PAGE = "/experiments/1"


@pytest.fixture(autouse=True)
def reports(monkeypatch):
    """The counts that each report was asked for. The browser's tests draw the real one."""
    asked = []

    def render(_store, _experiment, ended):
        asked.append(ended)
        return results.Results(fragment("remark", f"report on {ended[0]}"), ended)

    monkeypatch.setattr(results, "render_results", render)
    return asked


def change(store, statement):
    with store.writing() as connection:
        connection.execute(statement)


def test_the_list_has_each_experiments_counts_with_the_latest_first(store, db):
    store_results(store, [[9, 9]], name="old")
    store_results(store, [[9, FAILED], [9, PENDING]], name="new", seed=1)
    client = client_of(db)
    text_with(client, "/", "old done")
    text = text_with(client, "/", "new running")
    assert text.index("new running 2 1 1 0 4") < text.index("old done 2 0 0 0 2")


def test_an_experiments_page_has_its_workers_and_running_jobs(store, db):
    experiment = store_results(store, [[9, PENDING]])
    hold(store, experiment, ["a1"])
    change(store, schema.jobs.update().values(claimed_at=schema.Now() - 2 * 3600))
    text = text_with(client_of(db), PAGE, "Running jobs")
    assert "node7 1 3 1" in text
    assert "2 h 0 min i0 a1 node7 0 1" in text


def test_a_renewal_does_not_reset_a_jobs_age(store):
    experiment = store_results(store, [[PENDING]])
    claim, (job,) = hold(store, experiment, ["a0"])
    change(store, schema.jobs.update().values(claimed_at=schema.jobs.c.claimed_at - 500))
    assert claims.renew(store, claim, job)
    (running,) = oldest_running(store, experiment.id, 9)
    assert 500 <= running.seconds < 600


def test_a_job_whose_lease_ran_out_is_not_running(store):
    experiment = store_results(store, [[PENDING]])
    hold(store, experiment, ["a0"])
    change(store, schema.jobs.update().values(lease_until=1))
    assert oldest_running(store, experiment.id, 9) == []


def test_an_instances_page_has_each_variant_and_the_best_sequence(store, db):
    named = Instance([[0], [1]], CAPACITY, name="../a#b?<i>", part_names=["<u>Shaft", "Gear"])
    store_results(store, [[[9, FAILED], [7, 6], [PENDING] * 2]], instances=[named])
    text = text_with(client_of(db), f"{PAGE}/instances/0", "../a#b?<i>")
    assert "a1 2 2.50 2.00 s 2 of 2 a0 5 5.00 1.00 s 1 of 2 1 failed a2 0 of 2 2 pending" in text
    assert "2 switches, by a1 with seed 1 Gear, <u>Shaft" in text


def test_an_instances_page_says_why_the_lowest_count_is_not_plotted(store, db):
    store_results(store, [[9, 7]])
    change_results(store, "a1", sequence=None, cpu_seconds=None, wall_seconds=None)
    text = text_with(client_of(db), f"{PAGE}/instances/0", "5 switches, by a0")
    assert "a1† 3 3.00 unknown" in text
    assert "The lower count of 3 came without a sequence, so it is not verified." in text


def test_an_instances_page_says_when_no_result_has_a_sequence(store, db):
    store_results(store, [[9]])
    change_results(store, "a0", sequence=None)
    assert "none to plot" in text_with(client_of(db), f"{PAGE}/instances/0", "a0†")


def test_the_list_says_what_was_imported(store, db):
    store_results(store, [[9]])
    change(store, schema.experiments.update().values(imported_at=1))
    assert "test imported, done" in text_with(client_of(db), "/", "done")


def test_instances_are_listed_a_page_at_a_time(store, db, monkeypatch):
    monkeypatch.setattr(instances, "INSTANCES_PER_PAGE", 2)
    store_results(store, [[PENDING]] * 3)
    client = client_of(db)
    assert text_with(client, f"{PAGE}/instances", "i0").endswith("i1 5 30 4 Next")
    assert text_with(client, f"{PAGE}/instances/from/2", "i2").endswith("i2 4 30 4 Previous")


@pytest.mark.parametrize(
    "path", ["/experiments/2", f"{PAGE}/instances/1", f"{PAGE}/instances/{9**30}"]
)
def test_what_is_not_there_is_not_found(tmp_path, path):
    with Store(str(tmp_path / "store.db"), create=True) as store:
        store_results(store, [[9]])
    client = client_of(store.name)
    assert wait_for(lambda: client.get(path).status_code == 404, 20)


def test_the_report_is_made_again_only_when_jobs_have_ended(store, db, reports):
    experiment = store_results(store, [[9, PENDING]])
    client = client_of(db)
    text_with(client, PAGE, "report on 1")
    claim, (job,) = hold(store, experiment, ["a1"])
    text_with(client, PAGE, "node7")
    claims.finish(store, claim, {job: replace(SOLUTION, wall_seconds=0.1)})
    text_with(client, PAGE, "report on 2")
    assert reports == [(1, 0, 0), (2, 0, 0)]


def test_a_page_follows_a_renaming_and_tells_of_a_deletion(store, db):
    store_results(store, [[9]], name="before")
    client = client_of(db)
    text_with(client, PAGE, "before")
    change(store, schema.experiments.update().values(name="after"))
    text_with(client, PAGE, "after")
    for table in (schema.experiment_instances, schema.experiment_variants, schema.experiments):
        change(store, table.delete())
    text_with(client, PAGE, "No such experiment")


def test_a_new_grid_in_the_middle_of_a_read_prints_no_traceback(store, db, monkeypatch, capsys):
    def launch_then_read(*arguments):
        store_results(store, [[9]], variants=[variant("other")])
        return best_run(*arguments)

    experiment = store_results(store, [[9]])
    monkeypatch.setattr(instances, "best_run", launch_then_read)
    watcher = Watcher(db)
    listing = wait_for(lambda: watcher.listing(deadline=0).value)
    problem = watcher.instance(listing, experiment, 0, time.monotonic() + 60).problem
    assert "was given another grid, or deleted" in problem
    assert "Traceback" not in capsys.readouterr().err


def test_a_store_may_appear_later(db):
    client = client_of(db)
    text_with(client, "/", "Nothing to show yet")
    assert not os.path.exists(db)
    with Store(db, create=True) as store:
        store_results(store, [[9]], name="late")
    text_with(client, "/", "late done")


def test_a_file_may_be_away_for_a_while(tmp_path):
    folder = tmp_path / "drive"
    folder.mkdir()
    with Store(str(folder / "store.db"), create=True) as store:
        store_results(store, [[9]])
    client = client_of(store.name)
    text_with(client, "/", "test done")
    shutil.move(folder, tmp_path / "away")
    text_with(client, "/", "there is no store")
    shutil.move(tmp_path / "away", folder)
    text_with(client, "/", "test done")


def test_the_last_figures_stay_while_postgres_refuses(postgres):
    db = postgres.new_database()
    name = db.rpartition("/")[2]
    with Store(db, create=True) as store:
        store_results(store, [[9, PENDING]])
    client = client_of(db)
    text_with(client, PAGE, "1 of 2 jobs done")
    postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    its_connections = f"pg_stat_activity WHERE datname = '{name}'"
    postgres.execute(f"SELECT pg_terminate_backend(pid) FROM {its_connections}")
    text = text_with(client, PAGE, "Not up to date")
    assert "1 of 2 jobs done" in text
    assert PASSWORD not in text
    postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    wait_for(lambda: "Not up to date" not in text_of(client.get(PAGE)))


def test_an_older_store_is_shown_and_not_upgraded(db):
    rows = restore(FIRST, db)
    text_with(client_of(db), "/", rows[0]["experiment"])
    assert format_of(db) == "0001"


def test_a_file_is_read_beside_a_writer_and_stays_as_it_is(tmp_path):
    with Store(str(tmp_path / "store.db"), create=True) as store:
        store_results(store, [[9, PENDING]])
        files = [Path(store.name), Path(f"{store.name}-wal")]
        with store.writing():
            before = list(map(Path.read_bytes, files))
            text_with(client_of(store.name), PAGE, "1 of 2 jobs done")
            assert list(map(Path.read_bytes, files)) == before

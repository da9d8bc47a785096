"""`launch` with its embedded broker and worker."""

import os
import signal
import sqlite3
import subprocess
from contextlib import closing

import psutil
import pytest

from solvers.resources import usable_cores
from tests.lab import ROOT, is_alive
from tests.services import PASSWORD, wait_for

TEMPERING = ("--algorithm", "tempering", "--time-limit", 0.5)
LONG = ("launch", "--grid", "quick", *TEMPERING, "--repeats", 3, "--workers", 2)  # 36 jobs


@pytest.fixture(scope="module")
def by_workers(new_lab):
    """One experiment, run by one worker and by two."""
    labs = {1: new_lab(), 2: new_lab()}
    for workers, lab in labs.items():
        lab.env["CELERY_BROKER_URL"] = "memory://"  # another program's setting, to be ignored
        lab.run("launch", "--grid", "quick", "--seed", 5, "--workers", workers)
    return labs


@pytest.mark.xdist_group("by workers")
def test_the_number_of_workers_changes_nothing(by_workers):
    sequences = by_workers[1].column("sequence")
    assert len(sequences) == 444
    assert by_workers[2].column("sequence") == sequences


@pytest.mark.xdist_group("by workers")
def test_the_report_of_a_small_grid_says_what_it_cannot_show(by_workers):
    report = " ".join(by_workers[2].run("report", "--paper").stdout.split())
    assert "no difference among 37 variants can be significant" in report
    assert "not exactly those here" in report


def test_status_says_why_a_worker_leaves_jobs_alone(cluster):
    cluster.worker()
    user_code = ROOT / "examples/sampling.py"
    cluster.run("launch", "--grid", "quick", "--algorithm", user_code, "--detach")
    assert "needs tlp-exp worker --allow" in cluster.run("status").stdout


def test_a_launcher_says_when_its_name_is_given_to_another_grid(cluster):
    first = cluster.start("launch", "--grid", "quick", "--name", "ours").says("to run")
    cluster.run("launch", "--grid", "quick", "--name", "ours", "--repeats", 2, "--detach")
    assert first.poll() is None  # extended, which loses nothing
    cluster.run("launch", "--grid", "quick", "--name", "ours", "--algorithm", "fi1", "--detach")
    assert "to another grid" in first.ends(1)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_launcher_leaves_nothing_running_and_resumes(lab, number):
    launcher = lab.start(*LONG)
    before = wait_for(lambda: lab.rows(status="done"))
    started = psutil.Process(launcher.pid).children(recursive=True)
    os.killpg(launcher.pid, number)
    launcher.ends(130 if number == signal.SIGINT else -number)
    wait_for(lambda: not any(map(is_alive, started)), 20)
    assert lab.rows(status="pending")
    assert not lab.rows(status="running")
    assert "unfinished" in lab.run("report").stdout
    lab.run(*LONG)
    assert len(lab.rows(status="done")) == 36
    assert all(row in lab.rows() for row in before)


@pytest.mark.parametrize("victim", ["worker", "broker"])
def test_a_killed_embedded_process_is_started_again(lab, victim):
    launcher = lab.start(*LONG, env={"TLP_LEASE_SECONDS": "4"})
    wait_for(lambda: lab.rows(status="done"))
    (worker,) = psutil.Process(launcher.pid).children()
    (broker,) = [child for child in worker.children() if "valkey" in child.name()]
    (worker if victim == "worker" else broker).kill()
    assert "36 of 36 jobs done" in launcher.ends()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--instances", "tight.txt"], "needs 2 tools, but the magazine holds 1"),
        (["--instances", "cut.txt"], "cut.txt, line 3"),
        (["--algorithm", "genuis"], 'did you mean "genius"'),
        (["--grid", "ful"], 'did you mean "full"'),
        (["--db", "nowhere/results.db"], "cannot be written"),
        (["--db", "cut.txt"], "not a tlp-exp store"),
        (["--repeats", "1000000000"], "past the limit of 2,000,000"),
        (["--detach"], "needs --broker"),
        (["--broker", "amqp://127.0.0.1"], "must be a Redis URL"),
        (["--broker", f"redis://{PASSWORD}@127.0.0.1:1"], "colon before its password"),
        (["--broker", "rediss://127.0.0.1:1?ssl_ca_cert=a"], 'did you mean "ssl_ca_certs"'),
        (["--db", f"postgresql:/tlp:{PASSWORD}@127.0.0.1/tlp"], "a postgresql:// URL"),
        (["--instances", "tight.txt", "nowhere.txt"], "nowhere.txt: no such file"),
        (["quick"], "give a grid with --grid"),
    ],
)
def test_bad_input_enqueues_nothing(lab, arguments, message):
    files = {lab.write("tight.txt", "2 2 1\n1 0\n1 1\n"), lab.write("cut.txt", "2 2 1\n1 0\n1")}
    error = lab.run("launch", *arguments, code=2).stderr
    assert message in error
    assert error.count("\n") == 1
    assert set(lab.folder.iterdir()) == files
    assert not lab.survivors()


def test_a_full_disk_gives_a_clear_error_and_leaves_the_store_whole(lab):
    if subprocess.run("unshare -rm true", shell=True, capture_output=True).returncode:
        pytest.skip("needs a mount namespace, for a small file system")
    script = """
        launch() {
            tlp-exp launch --repeats 2 --algorithm fi1 --algorithm geni --db small/r.db
            echo "exit $?"
        }
        mkdir small && mount -t tmpfs -o size=50m none small
        head -c 50300k /dev/zero > small/filler
        launch
        rm small/filler
        launch
        python -c "$0"
    """
    store = "sqlite3.connect('small/r.db')"
    check = f"import sqlite3; print(*{store}.execute('PRAGMA integrity_check'))"
    output = lab.start("-rm", "sh", "-c", script, check, program="unshare").ends()
    assert "disk is full" in output.partition("exit 1")[0]
    assert "3,200 of 3,200 jobs done" in output
    assert output.endswith("exit 0\n('ok',)\n")


def test_a_grid_that_asks_for_threads_gets_fewer_slots_and_no_warning(lab):
    cores = usable_cores()
    grid = f"""
        time_limit = 0.02
        instances = {{ grid = "quick" }}
        algorithms = {{ name = "tempering", parameters = {{ threads = {cores} }} }}
    """
    assert "warning" not in lab.run("launch", "--grid", lab.write("threads.toml", grid)).stderr
    with closing(sqlite3.connect(lab.db)) as connection:
        assert connection.execute("SELECT slots FROM workers").fetchall() == [(1,)]

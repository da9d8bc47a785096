"""`launch` with its embedded broker and worker."""

import csv
import os
import signal
import subprocess

import psutil
import pytest

import runner
from solvers import count_setups, read_instance, solve
from tests.lab import BIN, ROOT
from tests.services import PASSWORD, wait_for

LONG = (
    "launch",
    "--grid",
    "quick",
    "--algorithm",
    "tempering",
    "--time-limit",
    "0.5",
    "--repeats",
    "3",
    "--workers",
    "2",
)


def sequences(rows):
    return [row["sequence"] for row in rows]


def test_the_full_grid_is_stored_whole_and_recounts(lab):
    assert "5,920 of 5,920 jobs done" in lab.run("launch", "--grid", "full").stderr
    assert not lab.survivors()
    assert [file.name for file in lab.folder.iterdir()] == ["tlp-results.db"]
    rows = lab.rows()
    lab.run("generate", "--output", "set")
    instances = {file.stem: read_instance(file) for file in (lab.folder / "set").iterdir()}
    assert (len(rows), len(instances)) == (5920, 160)
    for row in rows:
        instance = instances[row["instance"]]
        assert count_setups(instance, [int(part) - 1 for part in row["sequence"].split()]) == row["setups"]
        assert (row["switches"], row["attempts"]) == (max(0, row["setups"] - instance.capacity), 1)
    last = rows[-4]
    alone = solve(instances[last["instance"]], last["algorithm"], distance=last["distance"])
    assert " ".join(str(part + 1) for part in alone.sequence) == last["sequence"]

    assert "nothing new to run" in lab.run("launch", "--grid", "full").stderr
    assert lab.rows() == rows
    assert "5,920 already done" in lab.run("launch", "--instances", "set", "--dry-run").stdout

    cells = list(csv.DictReader(lab.run("report", "--paper", "--format", "csv").stdout.splitlines()))
    gaps = [abs(float(cell["deviation_percent"]) - float(cell["paper_deviation_percent"])) for cell in cells]
    assert len(gaps) == 37
    assert max(gaps) <= 4
    assert sum(gaps) / 37 <= 1.5
    for options in ([], ["--paper"], ["--by", "type", "--paper"], ["--by", "variant"]):
        assert max(map(len, lab.run("report", *options).stdout.splitlines())) <= 80


def test_the_number_of_workers_changes_nothing(lab):
    lab.env["CELERY_BROKER_URL"] = "memory://"  # another program's setting
    found = []
    for workers in (1, 2):
        lab.env["TLP_DB"] = str(lab.folder / f"{workers}.db")
        lab.run("launch", "--grid", "quick", "--seed", 5, "--workers", workers)
        found.append(sequences(lab.rows()))
    assert found[0] == found[1]
    assert len(found[0]) == 444
    report = " ".join(lab.run("report", "--paper").stdout.split())
    assert "no difference among 37 variants can be significant" in report
    assert "not exactly those here" in report


def test_the_api_leaves_its_callers_celery_settings_alone(lab, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")
    assert runner.launch("quick", algorithms="nn-star", time_limit=5, db=lab.db).done == 12
    assert os.environ["CELERY_BROKER_URL"] == "memory://"
    assert "Time limit of NN*: 5 s." in " ".join(lab.run("report").stdout.split())


def test_status_says_why_a_worker_leaves_jobs_alone(cluster):
    cluster.worker()
    cluster.run("launch", "--grid", "quick", "--algorithm", ROOT / "examples/sampling.py", "--detach")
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
    wait_for(lambda: not any(process.is_running() and process.status() != "zombie" for process in started), 20)
    assert lab.rows(status="pending")
    assert not lab.rows(status="running")
    assert "unfinished" in lab.run("report").stdout
    lab.run(*LONG)
    assert len(lab.rows(status="done")) == 36
    assert all(row in lab.rows() for row in before)


@pytest.mark.parametrize("victim", ["worker", "valkey"])
def test_a_killed_embedded_process_is_started_again(lab, victim):
    launcher = lab.start(*LONG, env={"TLP_LEASE_SECONDS": "4"})
    wait_for(lambda: lab.rows(status="done"))
    (worker,) = psutil.Process(launcher.pid).children()
    (worker if victim == "worker" else next(child for child in worker.children() if "valkey" in child.name())).kill()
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
        mkdir small && mount -t tmpfs -o size=50m none small && head -c 50300k /dev/zero > small/filler
        "$0" launch --repeats 2 --algorithm fi1 --algorithm geni --db small/r.db; echo "exit $?"
        rm small/filler
        "$0" launch --repeats 2 --algorithm fi1 --algorithm geni --db small/r.db; echo "exit $?"
        python -c "import sqlite3; print(*sqlite3.connect('small/r.db').execute('PRAGMA integrity_check'))"
    """
    output = lab.start("-rm", "sh", "-c", script, BIN / "tlp-exp", program="unshare").ends()
    assert "disk is full" in output.partition("exit 1")[0]
    assert "3,200 of 3,200 jobs done" in output
    assert output.endswith("exit 0\n('ok',)\n")

"""Users' functions and programs, and every way for them to fail."""

import json
from pathlib import Path

import pytest

from solvers import InputError, solve
from solvers.errors import AlgorithmError
from solvers.external import find_algorithm
from solvers.external.program import new_program
from tests.lab import ROOT
from tests.samples import SMALL

ONE = "instances = { parts = 5, tools = 9, min_tools = 2, max_tools = 3, capacities = 3 }\n"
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

    def hangs(*_):
        time.sleep(1000)

    def hoards(*_):
        hoard = b"x" * 400_000_000
        time.sleep(1000)

    def crashes(*_):
        os.kill(os.getpid(), signal.SIGKILL)
"""


def outcomes(lab):
    return {row["algorithm"]: (row["failure"] or row["status"], row["error"] or "") for row in lab.rows()}


def test_each_failure_is_stored_with_its_kind_and_stops_no_other_job(lab):
    lab.write("solvers.py", FUNCTIONS)
    names = ["good", "raises", "exits", "repeats", "nothing", "hangs", "hoards", "crashes"]
    lab.write(
        "grid.toml", f"{ONE}algorithms = {['nn-star', *(f'solvers.py:{name}' for name in names)]}\nmemory_limit = 200"
    )
    done = lab.run("launch", "--grid", "grid.toml", "--timeout", 8, code=1)
    assert "2 of 9 jobs done" in done.stderr
    assert done.stdout == ""
    found = outcomes(lab)
    assert [found[name][0] for name in names] == [
        "done",
        *["solver error"] * 4,
        "timeout",
        "out of memory",
        "worker lost",
    ]
    assert "return 1 / 0" in found["raises"][1]
    assert "repeated: 0; missing: 4" in found["repeats"][1]
    assert "signal 9" in found["crashes"][1]
    assert [row["attempts"] for row in lab.rows()] == [1] * 8 + [3]
    assert len(json.loads(lab.run("status", "--json").stdout)["failures"]) == 7
    assert "7 jobs failed" in lab.run("report").stdout
    assert not lab.survivors()


def test_a_job_that_kills_its_executor_fails_alone(lab):
    lab.write(
        "mine.py",
        """
        import psutil

        def solve(instance, rng, parameters, time_limit):
            order = rng.permutation(instance.parts)
            if list(order) == parameters["fatal"]:
                psutil.Process().parent().kill()
            return order
    """,
    )
    grid = "instances = {{ parts = 12, tools = 20, min_tools = 2, max_tools = 3, capacities = 3 }}\nrepeats = 100\n"
    grid += "algorithms = {{ name = 'mine.py', parameters = {{ fatal = [{}] }} }}"
    lab.run("launch", "--grid", lab.write("grid.toml", grid.format([])))
    fatal = [int(part) - 1 for part in lab.rows()[70]["sequence"].split()]
    lab.run("launch", "--grid", lab.write("grid.toml", grid.format(fatal)), code=1, env={"TLP_LEASE_SECONDS": "3"})
    assert [(row["seed"], row["failure"]) for row in lab.rows() if row["status"] != "done"] == [(70, "worker lost")]


def test_retry_runs_failed_jobs_under_new_limits(lab):
    lab.write("slow.py", "import time\ndef solve(instance, *_):\n    time.sleep(1)\n    return range(instance.parts)\n")
    lab.run("launch", "--grid", lab.write("grid.toml", f"{ONE}algorithms = 'slow.py'\ntimeout = 0.2"), code=1)
    assert "0 to run; 1 failed" in lab.run("launch", "--grid", "grid.toml", "--dry-run").stdout
    lab.run("retry", "--timeout", 60)
    assert [(row["status"], row["attempts"], row["error"]) for row in lab.rows()] == [("done", 2, None)]


def test_external_programs(lab):
    lab.write(
        "busy.py",
        """
        import subprocess, sys
        print("best: 1 2 3 4 5\\nbest: 5 4 3 2 1\\nbest: 5 4", end="", flush=True)
        subprocess.run([sys.executable, "-c", "import signal; signal.signal(15, signal.SIG_IGN)\\nwhile True: pass"])
    """,
    )
    programs = {
        "plain": [
            "sh",
            "-c",
            'test "$(head -1 "$1")" = 5 && test "$2" = "$3" && echo best: 2,1,3,4,5',
            "-",
            "{instance}",
            "{word}",
            "$(touch hit) 2",
        ],
        "busy": ["python", "busy.py", "{instance}", "{time_limit}"],
        "mute": ["sh", "-c", "sleep 1000", "{instance}"],
        "missing": ["no-such-solver", "{instance}"],
        "crash": ["sh", "-c", "echo out of licences >&2; exit 4", "{instance}"],
        "short": ["echo", "best: 1 2\n", "{instance}"],
        "vague": ["echo", "done", "{instance}"],
    }
    entries = [
        f"[[algorithms]]\nname = '{name}'\ncommand = {json.dumps(command)}\npattern = 'best: (.*)'"
        for name, command in programs.items()
    ]
    entries[0] += "\nparameters = { word = '$(touch hit) 2' }"
    lab.run("launch", "--grid", lab.write("grid.toml", ONE + "time_limit = 2\n" + "\n".join(entries)), code=1)
    plain, busy = lab.rows()[:2]
    assert (plain["sequence"], busy["sequence"]) == ("2 1 3 4 5", "5 4 3 2 1")
    assert busy["cpu_seconds"] > 0.2  # nearly all of it its child's
    found = outcomes(lab)
    assert found["mute"][0] == "timeout"
    for name, why in {
        "missing": "No such file",
        "crash": "status 4\nout of licences",
        "short": "missing: 3",
        "vague": "pattern",
    }.items():
        assert why in found[name][1]
    assert not (lab.folder / "hit").exists()
    assert not lab.survivors()


def test_a_store_cannot_supply_text_to_a_command(tmp_path):
    program = new_program("mine", ["echo", "{instance}", "{mode}"], ".", tmp_path, texts=["fast"])
    with pytest.raises(AlgorithmError, match="not in the grid"):
        program.run(SMALL, program.variant(None, {"mode": "other"}, None), 0)


def test_editing_an_algorithm_or_what_it_imports_changes_its_revision(lab):
    def revisions():
        program = new_program("mine", ["python", "mine.py", "{instance}"], ".", lab.folder)
        return find_algorithm("mine.py", lab.folder).revision, program.revision

    seen = []
    for name, text in [
        ("mine.py", "from moves.swap import solve"),
        ("moves/swap.py", "a = 1"),
        ("moves/swap.py", "a = 22"),
    ]:
        lab.write(name, text)
        seen += revisions()
    assert len(set(seen)) == 6
    lab.write("unrelated.py", "")
    assert list(revisions()) == seen[-2:]


def test_a_programs_revision_covers_its_module_and_its_binary(lab, monkeypatch):
    monkeypatch.setenv("PATH", str(lab.folder / "bin"))
    lab.write("settings.ini", "")
    seen = set()
    for text in ("a = 1", "a = 22"):
        lab.write("mine/__main__.py", text)
        lab.write("bin/theirs", text).chmod(0o755)
        for command in (["python3", "-m", "mine"], ["theirs", "settings.ini"]):
            seen.add(new_program("mine", [*command, "{instance}"], ".", lab.folder).revision)
    assert len(seen) == 4


def test_a_programs_parameter_cannot_be_called_seed(tmp_path):
    with pytest.raises(InputError, match="no parameter may have that name"):
        new_program("mine", ["echo", "{instance}", "{seed}"], ".", tmp_path).variant(None, {"seed": 1}, None)


def test_two_algorithms_each_get_their_own_helper(lab):
    for version, step in (("old", 1), ("new", -1)):
        lab.write(f"{version}/helper.py", f"STEP = {step}")
        lab.write(f"{version}/{version}.py", "def solve(i, *_):\n import helper\n return range(i.parts)[::helper.STEP]")
    grid = lab.write("grid.toml", f"{ONE}repeats = 2\nalgorithms = ['old/old.py', 'new/new.py']")
    lab.run("launch", "--grid", grid, "--workers", 1)
    assert {(row["algorithm"], row["sequence"]) for row in lab.rows()} == {("old", "1 2 3 4 5"), ("new", "5 4 3 2 1")}
    firsts = [solve(SMALL, str(lab.folder / name / f"{name}.py")).sequence[0] for name in ("old", "new", "old")]
    assert firsts == [0, 3, 0]


def test_a_worker_whose_program_changes_fails_no_job(cluster):
    script = "echo 1 2 3 4 5\n"
    cluster.write("run.sh", f"{script}echo '# rebuilt' >> run.sh\n")
    entry = "{ name = 'mine', command = ['sh', 'run.sh', '{instance}'], pattern = '.+' }"
    grid = cluster.write("grid.toml", f"{ONE}repeats = 3\nalgorithms = {entry}")
    cluster.run("launch", "--grid", grid, "--detach")
    assert "files of mine changed" in cluster.worker("--allow", grid).ends(1)
    assert [row["status"] for row in cluster.rows()] == ["pending"] * 3
    embedded = cluster.run("launch", "--grid", grid, "--workers", 1, code=1, env={"TLP_BROKER": ""})
    assert "files of mine changed" in embedded.stderr
    assert [row["status"] for row in cluster.rows()] == ["pending"] * 3


def test_a_killed_job_leaves_no_temporary_files(lab):
    entry = "{ name = 'mine', command = ['sh', '-c', 'echo $0 > where; sleep 100', '{instance}'], pattern = '.+' }"
    lab.run("launch", "--grid", lab.write("grid.toml", f"{ONE}timeout = 1\nalgorithms = {entry}"), code=1)
    assert not Path((lab.folder / "where").read_text().strip()).parent.exists()


def test_what_an_algorithm_prints_stays_out_of_the_json(lab):
    lab.write("mine.py", "def solve(instance, *_):\n    print('debug')\n    return range(instance.parts)\n")
    done = lab.run("solve", ROOT / "examples/week12.csv", "--capacity", 4, "--algorithm", "mine.py", "--json")
    assert (json.loads(done.stdout)["switches"], done.stderr) == (8, "debug\n")


def test_an_entry_point(lab):
    lab.write("site/theirs/__init__.py", "def run(instance, *_):\n    return reversed(range(instance.parts))\n")
    lab.write("site/theirs-1.dist-info/METADATA", "Name: theirs\nVersion: 1\n")
    lab.write("site/theirs-1.dist-info/entry_points.txt", "[tlp_exp.algorithms]\nbackwards = theirs:run\n")
    lab.env["PYTHONPATH"] = str(lab.folder / "site")
    assert "backwards" in lab.run("algorithms").stdout
    lab.run("launch", "--grid", lab.write("grid.toml", f"{ONE}algorithms = 'backwards'"))
    assert lab.rows()[0]["sequence"] == "5 4 3 2 1"


@pytest.mark.parametrize(
    ("example", "label"),
    [("theta", "FI* θ=0.75"), ("p-sweep", "GENIUS* p=8"), ("own-algorithm", "sampling samples=100")],
)
def test_the_examples_run(lab, example, label):
    lab.run("launch", "--grid", ROOT / "examples" / f"{example}.toml")
    assert label in lab.run("report").stdout

"""`runner.launch` with functions and instances as objects, from scripts and a real notebook."""

import sys
from contextlib import closing
from types import SimpleNamespace

import pytest
from jupyter_client import KernelManager

import runner
from runner.definition.grid import resolve
from runner.definition.request import Request
from solvers import InputError, Instance
from tests.services import wait_for

SHOPS = [Instance([{0}, {1}, {0, 2}], 2), Instance([{0}, {1}, {2}], 2)]

IMPORTS = "import os, time, runner, solvers"
FUNCTION = """
def backwards(instance):
    return range(instance.parts)[::-1]

def mine(instance, rng, parameters, time_limit):
    with open("calls", "a") as calls:
        print(instance.parts, file=calls)
    while instance.parts == 3 and not os.path.exists("go"):
        time.sleep(0.02)
    return backwards(instance)
"""
LAUNCH = """
shops = [solvers.Instance([{part} for part in range(parts)], 2) for parts in (3, 4, 5)]
runner.launch(algorithms=[mine], instances=shops, workers=1)
"""


class Kernel:
    def __init__(self, lab):
        place = {"transport": "ipc", "connection_file": str(lab.folder / "kernel.json")}
        self.manager = KernelManager(**place)
        self.manager.start_kernel(cwd=lab.folder, env=lab.env | {"IPYTHONDIR": str(lab.folder)})
        self.client = self.manager.client()
        self.client.start_channels()
        self.client.wait_for_ready(60)

    def run(self, cell):
        return self.outputs(self.client.execute(cell))

    def outputs(self, request):
        """The content of the cell's last message of each type."""
        found = {}
        while found.get("status") != {"execution_state": "idle"}:
            message = self.client.get_iopub_msg(timeout=120)
            if message["parent_header"].get("msg_id") == request:
                found[message["msg_type"].removeprefix("update_")] = message["content"]
        return found

    def close(self):
        self.client.stop_channels()
        self.manager.shutdown_kernel(now=True)


@pytest.fixture(scope="module")
def session(new_lab):
    """A launch is interrupted in one kernel, and resumed in another whose cells differ."""
    lab, seen = new_lab(), SimpleNamespace()
    lab.env["TLP_LEASE_SECONDS"] = "5"  # so that results are stored sooner
    with closing(Kernel(lab)) as kernel:
        kernel.run(IMPORTS + FUNCTION)
        request = kernel.client.execute(LAUNCH)
        wait_for(lambda: len(lab.rows(status="done")) == 2 and "3" in lab.read("calls"), 120)
        kernel.manager.interrupt_kernel()
        seen.interrupted = kernel.outputs(request)
        wait_for(lambda: len(lab.survivors()) == 1, 10)  # the kernel itself
        seen.statuses = lab.column("status")
    seen.retry = lab.run("retry", code=2).stderr
    lab.write("go", "")
    with closing(Kernel(lab)) as kernel:
        kernel.run(IMPORTS)
        kernel.run("# Further down.\n\n" + FUNCTION)
        seen.resumed = kernel.run(LAUNCH)
        seen.report = kernel.run("runner.report()")["execute_result"]["data"]
    seen.lab = lab
    return seen


@pytest.mark.xdist_group("notebook")
class TestInANotebook:
    def test_an_interruption_keeps_the_results_and_says_so(self, session):
        assert session.interrupted["error"]["ename"] == "KeyboardInterrupt"
        assert "interrupted" in session.interrupted["display_data"]["data"]["text/plain"]
        assert session.statuses == ["pending", "done", "done"]

    def test_a_new_kernel_runs_only_what_is_left(self, session):
        assert session.lab.read("calls").split() == ["5", "4", "3", "3"]
        assert session.lab.column("sequence") == ["3 2 1", "4 3 2 1", "5 4 3 2 1"]

    def test_the_outcome_is_shown(self, session):
        line = session.resumed["display_data"]["data"]["text/plain"]
        assert line.endswith("3 of 3 jobs done; 2 already in the store")

    def test_the_report_shows_as_tables_and_as_text(self, session):
        assert ">mine</td>" in session.report["text/html"]
        assert "3 instances, 1 variant" in session.report["text/plain"]

    def test_retry_says_what_to_do(self, session):
        assert "call runner.launch there again" in session.retry

    def test_the_store_holds_no_code(self, session):
        files = session.lab.folder.glob("tlp-results.db*")
        stored = b"".join(file.read_bytes() for file in files)
        assert b"mine" in stored
        assert b"backwards" not in stored


def test_a_script_without_a_guard_can_launch_and_run_failed_jobs_again(lab):
    lab.write("own/late.py", "ORDER = [1, 0]")
    script = """
        import pathlib, runner, solvers
        print("started")

        def mine(*_):
            import late
            pathlib.Path("needed").read_text()
            return late.ORDER

        for _ in range(2):
            print(runner.launch(algorithms=mine, instances=solvers.Instance([{0}, {1}], 1)).failed)
            pathlib.Path("needed").touch()
    """
    output = lab.start(lab.write("own/script.py", script), program=sys.executable).ends()
    assert "1 job of mine failed, such as on instance: FileNotFoundError" in output
    assert [line for line in output.splitlines() if "mine" not in line] == ["started", "1", "0"]
    assert lab.column("sequence") == ["2 1"]


def definition(**options):
    return resolve(Request("quick", options)).definition


def constant(order):
    return lambda *_: order


def test_functions_of_one_name_are_numbered_and_each_runs_once(caplog):
    found = definition(algorithms=[constant([0]), constant([1]), constant([0])])
    assert [variant.algorithm for variant in found.variants] == ["lambda", "lambda-2"]
    assert '"lambda-2"' in caplog.text


def test_names_paths_and_functions_mix(lab):
    file = lab.write("lambda.py", "def solve(*_): ...")
    found = definition(algorithms=[constant([0]), "fi2", file], distances="d1", time_limit=3)
    assert [variant.algorithm for variant in found.variants] == ["fi2", "lambda", "lambda-2"]
    assert {variant.time_limit for variant in found.variants} == {3}


def test_instances_of_one_name_are_numbered_and_mix_with_files(lab):
    file = lab.write("instance-2", "2\n2\n1\n1 0\n0 1\n")
    found = definition(instances=[SHOPS[0], file, SHOPS[1]]).instances
    assert [each.name for each in found] == ["instance-2", "instance", "instance-3"]
    assert [each.needs for each in found[1:]] == [shop.needs for shop in SHOPS]


def test_other_objects_of_the_same_names_make_another_experiment():
    found = [
        definition(algorithms=constant([order]), instances=shop)
        for order in (0, 1, 1)
        for shop in SHOPS
    ]
    assert len({each.name for each in found}) == len({each.grid for each in found}) == 4


def test_a_cluster_is_refused_before_anything_is_stored(lab, valkey):
    with pytest.raises(InputError, match="run only what --allow names"):
        runner.launch("quick", algorithms=constant([0]), db=lab.db, broker=valkey.url)
    assert list(lab.folder.iterdir()) == []

"""A server and workers on three hosts that share a home folder, as a user who is not root."""

import csv
import os
import shutil
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.lab import Lab, needs
from tests.runner.gated import QUICK
from tests.server.hosts import Host
from tests.server.running import CLUSTER, SERVER


@pytest.fixture
def home():
    needs("ip")
    if os.geteuid() != 0 or subprocess.run(["unshare", "--net", "--mount", "true"]).returncode:
        pytest.skip("making namespaces needs root")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, closing(Lab(Path(folder))) as lab:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "tlp-exp")
        shutil.copytree(cache, lab.folder / ".cache/tlp-exp", ignore_dangling_symlinks=True)
        subprocess.run(["chown", "-R", "65534:65534", folder], check=True)
        lab.env |= {"HOME": folder, "XDG_CACHE_HOME": f"{folder}/.cache"}
        yield lab


def test_workers_on_other_hosts_run_jobs_over_tls_and_leave_when_idle(home):
    head, first, second = (Host(home, name) for name in ("head", "node1", "node2"))
    head.wire_to(first, "10.98.1")
    head.wire_to(second, "10.98.2")
    server = head.start(*SERVER, "--bind", "0.0.0.0", "--advertise", "10.98.1.1")
    server.says("Traffic is encrypted with TLS").says("server ready")
    for seed, node in enumerate([first, second]):
        head.start(*QUICK, *CLUSTER, "--repeats", seed + 1, "--detach").ends()
        node.start("worker", *CLUSTER, "--concurrency", 1, "--exit-when-idle", 0).ends()
    rows = list(csv.DictReader(head.start("export", *CLUSTER).ends().splitlines()))
    assert len(rows) == 120
    assert {(row["seed"], row["host"]) for row in rows} == {("0", "node1"), ("1", "node2")}
    server.terminate()
    assert "server stopped" in server.ends()

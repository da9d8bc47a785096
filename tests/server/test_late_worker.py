"""A worker whose --max-time passes while it compiles, or waits for its turn to."""

import gc
import time

from runner.worker.allocation import Allocation
from runner.worker.serve import serve
from runner.worker.settings import Settings
from runner.worker.stopping import StopRequest
from storage.store import Store
from storage.workers import live_workers


def test_a_worker_that_is_out_of_time_before_it_starts_is_not_listed(tmp_path, valkey):
    over = Allocation(ends_at=time.monotonic())
    with Store(str(tmp_path / "store.db"), create=True) as store:
        serve(Settings(store.name, valkey.url, 1, {}, allocation=over), StopRequest())
        gc.unfreeze()  # hypothesis asks the collector about objects that `serve` froze
        assert live_workers(store) == []

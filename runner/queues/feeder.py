"""Put pending jobs on the queues.

Nothing records that a job was sent. Whoever finds a queue empty while its jobs are pending sends the next ones, so
a lost message, or a broker that restarts empty, needs no repair of its own. A job sent twice is claimed once.

Each revision of an algorithm has its own queue, which only workers that have it listen to; and a second one for its
lost jobs, which so wait behind no others.
"""

import hashlib
from collections.abc import Iterator

from runner.queues.broker import Broker
from storage.backlog import Backlog, Waiting, backlogs, recent_costs, waiting
from storage.store import Store

BATCH_SECONDS = 0.3
_SHORTEST_BATCH = 0.04  # near a queue's end, where small batches let all cores finish together
_JOB_OVERHEAD = 0.0003
# Sent at a time: few, so that the next are sized by these ones' measured times. Several queues share the number.
_MESSAGES = 16
_FEWEST_MESSAGES = 4
_QUEUES_KEY = "tlp-exp:queues"


def queue_name(channel: str, algorithm: str, revision: str, lost: bool) -> str:
    mark = hashlib.sha256(f"{algorithm}/{revision}".encode()).hexdigest()[:12]
    return f"tlp-exp:{channel}:{mark}{':lost' if lost else ''}"


class Feeder:
    """Feeds one experiment's jobs, or with None all."""

    def __init__(self, store: Store, broker: Broker, experiment: int | None) -> None:
        self.store, self.broker, self.experiment = store, broker, experiment

    def feed(self) -> list[Backlog]:
        """Refill every empty queue, and return the backlogs that exist."""
        found = backlogs(self.store, self.experiment)
        for backlog in found:
            queue = queue_name(self.store.channel, backlog.algorithm, backlog.revision, backlog.lost)
            with self.broker.client() as client:
                # The lock only saves duplicates, so it does no harm if it expires.
                if client.llen(queue) or not client.set(f"{queue}:feeding", 1, nx=True, ex=3):
                    continue
                try:
                    self.broker.send(queue, self._batches(backlog, max(_FEWEST_MESSAGES, _MESSAGES // len(found))))
                finally:
                    client.pipeline().delete(f"{queue}:feeding").sadd(_QUEUES_KEY, queue).execute()
        return found

    def feed_if_empty(self, queue: str) -> None:
        with self.broker.client() as client:
            empty = not client.llen(queue)
        if empty:
            self.feed()

    def other_stores_wait(self) -> bool:
        """Whether the broker holds jobs of a store that is not this one."""
        with self.broker.client() as client:
            others = [queue for queue in client.smembers(_QUEUES_KEY) if self.store.channel.encode() not in queue]
            drained = [queue for queue in others if not client.exists(queue)]
            if drained:
                client.srem(_QUEUES_KEY, *drained)
        return len(drained) < len(others)

    def set_trouble(self, message: str) -> None:
        """Tell waiting launchers what a worker cannot write to the store."""
        with self.broker.client() as client:
            client.set(f"tlp-exp:{self.store.channel}:trouble", message, ex=3)

    def trouble(self) -> str | None:
        with self.broker.client() as client:
            message = client.get(f"tlp-exp:{self.store.channel}:trouble")
        return message.decode(errors="replace") if message else None

    def _batches(self, backlog: Backlog, messages: int) -> list[list[int]]:
        """A job whose variant has no recent result is taken to be long, and so travels alone."""
        costed: list[tuple[int, float]] = []
        rates: dict[int, float] = {}
        total = 0.0
        for job in self._waiting(backlog):
            if not costed and not backlog.lost:
                rates = recent_costs(self.store, job.id)
            cost = min(BATCH_SECONDS, rates.get(job.variant_id, BATCH_SECONDS) * job.parts**2 + _JOB_OVERHEAD)
            costed.append((job.id, cost))
            if (total := total + cost) >= messages * BATCH_SECONDS - 1e-9:
                break
        batches: list[list[int]] = []
        room = 0.0
        for job_id, cost in costed:
            if cost > room:
                batches.append([])
                room = max(_SHORTEST_BATCH, total / messages)
            batches[-1].append(job_id)
            room -= cost
        return batches

    def _waiting(self, backlog: Backlog) -> Iterator[Waiting]:
        after, most = 0, _MESSAGES
        while jobs := waiting(self.store, backlog, self.experiment, after, most):
            yield from jobs
            if len(jobs) < most:
                return
            after, most = jobs[-1].id, min(most * 8, 4096)

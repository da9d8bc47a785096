"""Put pending jobs on the queues.

Nothing records that a job was sent. Whoever finds a queue empty while its jobs are pending sends
the next ones, so a lost message, or a broker that restarts empty, needs no repair of its own. A job
sent twice is claimed once.

Each revision of an algorithm has its own queue, to which only workers that have it listen. Its lost
jobs have a second queue, so that they wait behind no others.
"""

import hashlib

from runner.queues.batches import next_batches
from runner.queues.broker import Broker
from storage.backlog import Backlog, backlogs
from storage.store import Store

# Few messages are sent at a time, so that the next are sized by these ones' measured times.
_MESSAGES_IN_ALL = 16
_FEWEST_MESSAGES = 4  # for each queue
_QUEUES_KEY = "tlp-exp:queues"
_KEY_SECONDS = 3  # the life of a queue's lock, and of a worker's complaint
_MARK_DIGITS = 12


def queue_name(channel: str, algorithm: str, revision: str, lost: bool) -> str:
    mark = hashlib.sha256(f"{algorithm}/{revision}".encode()).hexdigest()[:_MARK_DIGITS]
    return f"tlp-exp:{channel}:{mark}{':lost' if lost else ''}"


class Feeder:
    """Feeds one experiment's jobs, or with None all."""

    def __init__(self, store: Store, broker: Broker, experiment: int | None) -> None:
        self.store = store
        self._broker = broker
        self._experiment = experiment
        self._trouble_key = f"tlp-exp:{store.channel}:trouble"

    def feed(self) -> list[Backlog]:
        """Refill every empty queue, and return the backlogs that exist."""
        found = backlogs(self.store, self._experiment)
        for backlog in found:
            self._refill(backlog, max(_FEWEST_MESSAGES, _MESSAGES_IN_ALL // len(found)))
        return found

    def feed_if_empty(self, queue: str) -> None:
        with self._broker.client() as client:
            is_empty = not client.llen(queue)
        if is_empty:
            self.feed()

    def other_stores_wait(self) -> bool:
        """Whether the broker holds jobs of a store that is not this one."""
        ours = self.store.channel.encode()
        with self._broker.client() as client:
            others = [queue for queue in client.smembers(_QUEUES_KEY) if ours not in queue]
            drained = [queue for queue in others if not client.exists(queue)]
            if drained:
                client.srem(_QUEUES_KEY, *drained)
        return len(drained) < len(others)

    def set_trouble(self, message: str) -> None:
        """Tell waiting launchers what a worker cannot write to the store."""
        with self._broker.client() as client:
            client.set(self._trouble_key, message, ex=_KEY_SECONDS)

    def trouble(self) -> str | None:
        with self._broker.client() as client:
            message = client.get(self._trouble_key)
        return message.decode(errors="replace") if message else None

    def _refill(self, backlog: Backlog, messages: int) -> None:
        queue = queue_name(self.store.channel, backlog.algorithm, backlog.revision, backlog.lost)
        lock = f"{queue}:feeding"  # it only saves duplicates, so it does no harm if it expires
        with self._broker.client() as client:
            if client.llen(queue) or not client.set(lock, 1, nx=True, ex=_KEY_SECONDS):
                return
            try:
                batches = next_batches(self.store, backlog, self._experiment, messages)
                self._broker.send(queue, batches)
            finally:
                client.pipeline().delete(lock).sadd(_QUEUES_KEY, queue).execute()

"""The Celery app on Redis. Messages are JSON lists of job ids, and there is no result backend."""

import logging
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import kombu.exceptions
import redis
from celery import Celery

from runner.queues.urls import checked_broker_url
from storage.errors import ServiceError, redact

TASK = "tlp-exp.run"

_FAILURES = (redis.RedisError, kombu.exceptions.OperationalError, OSError)
_CONNECTION = {
    "socket_timeout": 4,
    "socket_connect_timeout": 4,
    "socket_keepalive": True,
    "health_check_interval": 5,
}

# With Redis 5, redis-py says at every connection that it falls back to the older protocol.
logging.getLogger("redis.connection").setLevel(logging.ERROR)


def new_app(broker: str) -> Any:
    app = Celery("tlp-exp", loader="app", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=checked_broker_url(broker),
        # Leases in the store recover lost jobs. Kombu's own record of unfinished messages would add
        # nothing, needs Redis 6.2, and stalls a consumer that fails to update it.
        broker_transport_options={"ack_emulation": False, "priority_steps": [0], **_CONNECTION},
        broker_channel_error_retry=True,  # such as a broker that is read-only for a while
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        # A slot reads no message while it runs one, so it needs no count of them to hold it back.
        worker_prefetch_multiplier=0,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,  # or whoever can write to the broker could stop workers
        worker_redirect_stdouts=False,
    )
    return app


class Broker:
    """One process's connection, made again after a failure."""

    def __init__(self, url: str) -> None:
        self.name = redact(url)
        self._url = checked_broker_url(url)
        self._app = new_app(url)
        self._connection: Any = None

    def check(self) -> None:
        with self.client() as client:
            client.ping()

    @contextmanager
    def client(self) -> Iterator[Any]:
        """A redis-py client. Its failures become ServiceError."""
        try:
            if self._connection is None:
                # The URL is given again, or CELERY_BROKER_URL would win.
                self._connection = self._app.connection_for_write(self._url)
                self._connection.ensure_connection(max_retries=0)
            yield self._connection.default_channel.client
        except _FAILURES as error:
            self.close()
            raise ServiceError(f"cannot use the broker {self.name}: {redact(str(error))}") from None

    def send(self, queue: str, batches: list[list[int]]) -> None:
        with self.client():
            producer = self._app.amqp.Producer(self._connection, auto_declare=False)
            for ids in batches:
                message = self._app.amqp.create_task_message(
                    str(uuid.uuid4()), TASK, [ids], {}, argsrepr="", ignore_result=True
                )
                # The nameless exchange needs no binding, which a restarted broker would have lost.
                producer.publish(
                    message.body,
                    routing_key=queue,
                    exchange="",
                    serializer="json",
                    headers=message.headers,
                    **message.properties,
                )

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            with suppress(*_FAILURES):
                connection.release()

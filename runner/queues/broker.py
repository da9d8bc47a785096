"""The Celery app on Redis. Messages are JSON lists of job ids, and there is no result backend."""

import logging
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import kombu.exceptions
import redis
from celery import Celery

from solvers.errors import InputError, unknown
from storage.errors import ServiceError, check_url, redact

TASK = "tlp-exp.run"

_FAILURES = (redis.RedisError, kombu.exceptions.OperationalError, OSError)
_URL_OPTIONS = ("ssl_ca_certs", "ssl_cert_reqs", "ssl_certfile", "ssl_keyfile", "virtual_host")
_CHECKS = ("required", "optional", "none")
_CONNECTION = {"socket_timeout": 4, "socket_connect_timeout": 4, "socket_keepalive": True, "health_check_interval": 5}


# With Redis 5, redis-py says at every connection that it falls back to the older protocol.
logging.getLogger("redis.connection").setLevel(logging.ERROR)


def new_app(broker: str) -> Any:
    app = Celery("tlp-exp", loader="app", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=_checked(broker),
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
        self._url, self.name = _checked(url), redact(url)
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
                self._connection = self._app.connection_for_write(self._url)  # or CELERY_BROKER_URL would win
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


def _checked(url: str) -> str:
    check_url(url, "broker's")
    scheme, _, rest = url.partition("://")
    if re.match("[^:/]*@", rest):
        raise InputError("the broker's URL needs a colon before its password: redis://:password@host:6379/0")
    for name, value in parse_qsl(rest.partition("?")[2], keep_blank_values=True):
        if name not in _URL_OPTIONS:
            raise InputError(f"the broker's URL: {unknown('option', name, _URL_OPTIONS)}")
        if name == "ssl_cert_reqs" and value not in (*_CHECKS, *(f"CERT_{check.upper()}" for check in _CHECKS)):
            raise InputError(f"the broker's URL: ssl_cert_reqs must be one of {', '.join(_CHECKS)}")
    if scheme in ("unix", "redis+socket"):
        return f"redis+socket://{rest}"
    if scheme not in ("redis", "rediss") or not rest:
        raise InputError("the broker must be a Redis URL, such as redis://:password@host:6379/0 (or rediss:// for TLS)")
    try:
        parts = urlsplit(url)
        _ = parts.port, int(parts.path.strip("/") or 0)
    except ValueError:
        raise InputError(f"{redact(url)} is no valid Redis URL: its port and database must be numbers") from None
    if scheme == "rediss" and "ssl_cert_reqs=" not in parts.query:
        url += f"{'&' if parts.query else '?'}ssl_cert_reqs=required"  # Kombu would not check the certificate
    return url

"""Read a large query's rows in chunks, without holding up the store's writers."""

import pickle
import tempfile
from collections.abc import Iterator, Sequence
from typing import Any

from storage.errors import ServiceError
from storage.scope import Query
from storage.store import Store

_CHUNK_ROWS = 1_000  # larger chunks are slower, as they outgrow the processor's cache
_SPOOL_BYTES = 16 * 2**20  # more than this goes to a temporary file


def streamed(store: Store, query: Query) -> Iterator[Sequence[Any]]:
    """Chunks of rows. However slowly the caller takes them, no writer waits for it."""
    if not store.readers_block_writers():
        yield from _chunks(store, query)
        return
    with tempfile.SpooledTemporaryFile(_SPOOL_BYTES) as spool:
        count = 0
        try:
            for rows in _chunks(store, query):
                pickle.dump(list(map(tuple, rows)), spool)
                count += 1
        except OSError as error:
            problem = f"cannot keep the results in {tempfile.gettempdir()}: {error.strerror}"
            raise ServiceError(f"{problem}; set TMPDIR to a folder with room") from None
        spool.seek(0)
        for _ in range(count):
            yield pickle.load(spool)


def _chunks(store: Store, query: Query) -> Iterator[Sequence[Any]]:
    with store.reading() as connection:
        rows = connection.execute(query, execution_options={"yield_per": _CHUNK_ROWS})
        yield from rows.partitions()

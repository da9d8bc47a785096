"""Files that hold secrets."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path


def write_private(file: Path, text: str) -> None:
    """The file appears whole, and only its owner can ever read it."""
    target = Path(os.path.realpath(file))
    descriptor, draft = tempfile.mkstemp(prefix=".tlp-", dir=target.parent)
    try:
        with open(descriptor, "w", encoding="utf-8") as stream:
            stream.write(text)
            stream.flush()
            os.fsync(descriptor)
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)

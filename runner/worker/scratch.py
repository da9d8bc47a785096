"""A folder for an executor's temporary files, which a killed job cannot remove itself."""

import os
import secrets
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

# A socket's path may have 103 bytes. A job's own folder adds 10 to this one's, and
# `multiprocessing` up to 36.
_LONGEST_PATH = 56
_SHORT_PARENT = Path("/tmp")


class Scratch:
    """Named by the slot and made by the executor, so that either can remove it."""

    def __init__(self) -> None:
        name = f"tlp-job-{secrets.token_hex(4)}"
        self._folder = Path(tempfile.gettempdir(), name)
        is_long = len(os.fsencode(self._folder)) > _LONGEST_PATH
        self._path = _SHORT_PARENT / name if is_long else self._folder

    def use(self) -> None:
        """Make it this process's temporary folder, through a short link if its path is long."""
        with suppress(OSError):
            self._folder.mkdir(mode=0o700)
            tempfile.tempdir = str(self._folder)
            if self._path != self._folder:
                self._path.symlink_to(self._folder)
                tempfile.tempdir = str(self._path)

    def remove(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
        with suppress(OSError):
            self._path.unlink()

"""Write files whole or not at all."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from solvers.errors import InputError

_EXTENSIONS = {"txt": "table", "md": "markdown", "tex": "latex", "htm": "html"}
IMAGE_FORMATS = ("png", "svg", "pdf")


def chosen_format(given: str | None, path: Path | None, formats: Sequence[str]) -> str:
    """The format asked for, or else the one that the file's extension names, or else the first."""
    if given or path is None or not path.suffix:
        return given or formats[0]
    extension = path.suffix[1:].lower()
    named = _EXTENSIONS.get(extension, extension)
    if named not in formats:
        usual = {form: extension for extension, form in _EXTENSIONS.items() if extension != "htm"}
        known = ", ".join(usual.get(form, form) for form in formats)
        raise InputError(f'cannot write "{path.suffix}" files; the extensions here are {known}')
    return named


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields the path to write to. The earlier file stays until the new one is complete."""
    special = os.path.exists(path) and not os.path.isfile(path)  # such as /dev/stdout
    target = Path(os.path.realpath(path))
    draft = path if special else target.with_name(f".{target.name[:200]}.{os.getpid()}")
    try:
        if os.path.isfile(path):
            with path.open("rb") as earlier:
                if earlier.read(15) == b"SQLite format 3":
                    raise InputError(f"{path} is a database; choose another file for the output")
        yield draft
        if not special:
            draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if not special:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def text_output(path: Path | None, encoding: str = "utf-8") -> Iterator[TextIO]:
    """A file, or standard output."""
    if path is None or str(path) == "-":
        yield sys.stdout
    else:
        with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as stream:
            yield stream

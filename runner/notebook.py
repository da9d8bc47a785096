"""A launch's progress in a Jupyter notebook, as one line that is kept up to date."""

import sys
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self

from solvers.errors import counted

if TYPE_CHECKING:
    from storage.progress import Counts


class ProgressLine:
    """Outside a notebook it shows nothing."""

    def __init__(self) -> None:
        ipython: Any = sys.modules.get("IPython")
        in_kernel = ipython and hasattr(ipython.get_ipython(), "kernel")
        self._handle = ipython.display.DisplayHandle() if in_kernel else None
        self._text = ""
        self._done_before: int | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt) and self._text:
            self._show(f"{self._text}; interrupted. The results are stored; run it again to resume")

    def update(self, name: str, counts: "Counts") -> None:
        if self._done_before is None:
            self._done_before = counts.done
        facts = [f"{name}: {counts.done:,} of {counted(counts.total, 'job')} done"]
        others = {
            "failed": counts.failed,
            "cancelled": counts.cancelled,
            "already in the store": self._done_before,
        }
        facts += [f"{jobs:,} {state}" for state, jobs in others.items() if jobs]
        self._show("; ".join(facts))

    def _show(self, text: str) -> None:
        if self._handle and text != self._text:
            send = self._handle.update if self._text else self._handle.display
            send({"text/plain": text}, raw=True)
            self._text = text

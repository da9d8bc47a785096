"""A launch's progress: a bar on a terminal, and otherwise a line now and then."""

import sys
import time
from collections import deque
from typing import Self

from cli.terminal import duration, say
from storage.progress import Counts

_LINE_SECONDS = 15


class Progress:
    def __init__(self) -> None:
        self.before: Counts | None = None  # when the wait began
        self._history: deque[tuple[float, int]] = deque(maxlen=120)
        self._last_line = time.monotonic()
        self._bar = None
        if sys.stderr.isatty():
            from rich import progress
            from rich.console import Console

            columns = progress.BarColumn(), progress.TextColumn("{task.description}", markup=False)
            self._bar = progress.Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar and self._bar.tasks:
            self._bar.stop()

    def update(self, name: str, counts: Counts) -> None:
        if self.before is None:
            self.before = counts
            if counts.left:
                say(f"{name}: {counts.left:,} of {counts.total:,} jobs to run")
        finished, now = counts.total - counts.left, time.monotonic()
        if len(self._history) == 1 and self._history[0][1] == finished:
            self._history.clear()  # the wait for the first result says nothing about the rate
        self._history.append((now, finished))
        since, then = self._history[0]
        text = f"{finished:,}/{counts.total:,} jobs" + (f", {counts.failed:,} failed" if counts.failed else "")
        if finished > then:
            text += f", {duration(counts.left * (now - since) / (finished - then))} left"
        if self._bar:
            if not self._bar.tasks:
                self._bar.add_task("")
                self._bar.start()
            self._bar.update(
                self._bar.task_ids[0], description=text, completed=finished, total=counts.total, refresh=True
            )
        elif now - self._last_line >= _LINE_SECONDS:
            self._last_line = now
            say(text)

"""Find the instance that a row means. Others' tables often leave out its folder or extension."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches

from solvers.errors import InputError, listed
from solvers.formats.names import clean_name
from solvers.model.instance import Instance

_EXTENSION = re.compile(r"\.[a-z]+(?=#|$)")
_NAMES_COMPARED = 2_000


class InstanceNames:
    """A folder in a row's name is never dropped: the public sets repeat names between folders."""

    def __init__(self, instances: Sequence[Instance], paths: Sequence[str]) -> None:
        self._names = [instance.name for instance in instances]
        self._known = {name: position for position, name in enumerate(self._names)}
        self._by_ending: dict[str, set[int]] = defaultdict(set)
        folder = _folder(paths[0]) if len(paths) == 1 else ""
        for position, name in enumerate(self._names):
            steps = _simplified(f"{folder}/{name}").split("/")
            for start in range(len(steps)):
                ending = "/".join(steps[start:])
                self._by_ending[ending].add(position)
                self._by_ending[_EXTENSION.sub("", ending)].add(position)

    def position(self, name: str) -> int:
        if name not in self._known:
            found = sorted(self._by_ending.get(_simplified(name), ()))
            if len(found) > 1:
                candidates = listed(self._names[position] for position in found)
                raise InputError(f'the instance "{name}" could be any of {candidates}')
            if not found:
                raise InputError(self._unknown(name))
            self._known[name] = found[0]
        return self._known[name]

    def _unknown(self, name: str) -> str:
        """There may be thousands to choose from, so only a few are shown."""
        if not name:
            return "it names no instance"
        if nearest := get_close_matches(name, self._names[:_NAMES_COMPARED], n=1):
            return f'unknown instance "{name}"; did you mean "{nearest[0]}"?'
        return f'unknown instance "{name}"; --instances gives {listed(self._names)}'


def _folder(path: str) -> str:
    whole = os.path.abspath(os.path.expanduser(path))
    return whole if os.path.isdir(whole) else os.path.dirname(whole)


def _simplified(name: str) -> str:
    """An apostrophe at the start is a spreadsheet's mark for text."""
    return clean_name(name).removeprefix("'").casefold().replace("\\", "/").removeprefix("./")

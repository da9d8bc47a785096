"""The compared instances in groups: by benchmark set, and within a set by type."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from runner.analysis.by_instance import known_proven, known_switches
from runner.analysis.results import Array, Results, type_of
from runner.reference import BestKnown, InstanceType
from runner.reference.sets import Group, GroupMean, group_by_fingerprint, public_groups
from storage.results import ListedInstance

OTHER = "other"  # the set of instances that have no folder

_WILDCARD = re.compile(r"[*?\[]")


class GroupResult(NamedTuple):
    group: Group
    rows: Array  # the indices of its compared instances
    size: int  # the instances in the public group, or else in the experiment's
    complete: bool
    best_known: float | None  # the mean of the best-known switches
    is_known_proven: bool  # each of those is an optimum
    published: dict[str, GroupMean]  # by method

    @property
    def comparable(self) -> dict[str, GroupMean]:
        """A mean over some of a group's instances cannot be set beside one over all."""
        return self.published if self.complete else {}


class Grouping:
    """Gives each instance of an experiment its group."""

    def __init__(self, grid: str) -> None:
        entries = json.loads(grid or "{}").get("instances", [])
        # An import records only the paths.
        paths = {entry if isinstance(entry, str) else entry.get("path") for entry in entries}
        self._only_path = paths.pop() if len(paths) == 1 else None
        self._public_sets = {_set_key(group.set) for group in public_groups()}

    def group(self, instance: ListedInstance) -> Group:
        if public := group_by_fingerprint().get(instance.fingerprint):
            return public
        folder = self._folder(instance.name)
        name = f"{folder} (own)" if _set_key(folder) in self._public_sets else folder
        return Group(name, type_of(instance))

    def _folder(self, name: str) -> str:
        """A name is a path below the folder that was launched, so it may show no folder."""
        if folder := name.rpartition("/")[0]:
            return folder
        path = PurePosixPath(self._only_path or "")
        if path.suffix and name.startswith(path.name):  # the path is the file's own
            path = path.parent
        while _WILDCARD.search(str(path)):
            path = path.parent
        return path.name.strip(".") or OTHER


def by_set(
    results: Results,
    grouping: Grouping,
    listed: Iterable[ListedInstance],
    known: Mapping[str, BestKnown],
    means: Iterable[GroupMean],
) -> list[GroupResult]:
    """`listed` has the experiment's instances, whether or not they are compared."""
    instances = results.instances
    members: dict[Group, list[int]] = {}
    for row, instance in enumerate(instances):
        members.setdefault(grouping.group(instance), []).append(row)
    whole: dict[Group, Counter[str]] = {}
    for instance in listed:
        whole.setdefault(grouping.group(instance), Counter())[instance.fingerprint] += 1
    whole |= public_groups()
    published: dict[tuple[str, InstanceType], dict[str, GroupMean]] = {}
    for mean in means:
        published.setdefault((_set_key(mean.group.set), mean.group.kind), {})[mean.method] = mean

    switches, is_proven = known_switches(results, known), known_proven(results, known)
    return [
        GroupResult(
            group=group,
            rows=np.array(rows),
            size=whole[group].total(),
            complete=Counter(instances[row].fingerprint for row in rows) == whole[group],
            best_known=float(switches[rows].mean()) if group in public_groups() else None,
            is_known_proven=bool(is_proven[rows].all()),
            published=published.get((_set_key(group.set), group.kind), {}),
        )
        for group, rows in sorted(members.items())
    ]


def _set_key(name: str) -> str:
    """A set's name without its case or a closing period, and with a space for a slash."""
    plain = unicodedata.normalize("NFKC", name).removesuffix(".")
    return " ".join(plain.casefold().replace("/", " ").split())

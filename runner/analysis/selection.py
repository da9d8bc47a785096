"""What the filters leave of some experiments."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import accumulate, chain
from posixpath import basename, splitext
from typing import Any, NamedTuple

from runner.analysis.filters import Filters
from runner.analysis.labels import labels, with_labels_of
from solvers.algorithms.registry import find_built_in, title
from solvers.errors import InputError, listed
from solvers.model.variant import Variant
from solvers.options import declared
from storage.experiments import Experiment
from storage.results import ListedInstance, listed_instances, listed_variants
from storage.scope import Subset
from storage.store import Store

NO_DISTANCE = "none"

_MOST_LISTED = 40


class Selection(NamedTuple):
    subsets: dict[int, Subset]  # by the experiment's id
    options: str  # the filters, as they are typed; empty if there are none

    @property
    def notes(self) -> list[str]:
        if not self.options:
            return []
        return [f"Filtered by {self.options}; all figures are of what is left."]


def select(store: Store, experiments: Sequence[Experiment], given: Mapping[str, Any]) -> Selection:
    """`given` has checked options, of which the `Filters` count. Call it inside `steady`."""
    filters = {name: given.get(name) or [] for name in declared(Filters)}
    ids = [experiment.id for experiment in experiments]
    instances: Sequence[list[int] | None] = [None] * len(ids)
    variants: Sequence[list[int] | None] = [None] * len(ids)
    if filters["instances"]:
        instances = _instances([listed_instances(store, key) for key in ids], filters["instances"])
    if filters["algorithms"] or filters["distances"]:
        listings = [listed_variants(store, key) for key in ids]
        variants = _variants(listings, filters["algorithms"], filters["distances"])
    options = [
        f"{option.flag} {shlex.quote(value)}"
        for name, option in declared(Filters).items()
        for value in filters[name]
    ]
    subsets = map(Subset, instances, variants)
    return Selection(dict(zip(ids, subsets, strict=True)), " ".join(options))


def _instances(listings: list[list[ListedInstance]], globs: list[str]) -> list[list[int]]:
    """An instance that is chosen in one experiment is chosen in all, whatever they call it."""
    names = dict.fromkeys(instance.name for instance in chain(*listings))
    chosen: set[str] = set()
    for glob in globs:
        matching = {name for name in names if _matches(name, glob)}
        if not matching:
            raise _no_match(f'--instances "{glob}"', "instances", names)
        chosen |= matching
    digests = {instance.digest for instance in chain(*listings) if instance.name in chosen}
    positions = []
    for listing in listings:
        elsewhere = digests - {instance.digest for instance in listing if instance.name in chosen}
        kept = (each.name in chosen or each.digest in elsewhere for each in listing)
        positions.append([position for position, is_kept in enumerate(kept) if is_kept])
    return positions


def _matches(name: str, glob: str) -> bool:
    """By its whole name or its file's, with or without the extension, or by a folder above it."""
    files = [name, basename(name)]
    folders = accumulate(name.split("/")[:-1], lambda above, folder: f"{above}/{folder}")
    texts = [*files, *(splitext(file)[0] for file in files), *folders]
    glob = glob.removesuffix("/")
    return any(text == glob or fnmatchcase(text, glob) for text in texts)


def _variants(
    listings: list[list[Variant]], algorithms: list[str], distances: list[str]
) -> list[list[int]]:
    every = with_labels_of(chain(*listings), chain(*listings))
    chosen = set(every)
    if algorithms:
        chosen = {variant for name in algorithms for variant in _of_algorithm(every, name)}
    if distances:
        chosen &= {variant for name in distances for variant in _of_distance(every, name)}
    if not chosen:
        names = [name.full for name in labels(list(dict.fromkeys(every)))]
        raise _no_match("--algorithm together with --distance", "variants", names)
    return [
        [position for position, variant in enumerate(listing) if variant in chosen]
        for listing in listings
    ]


def _of_algorithm(variants: list[Variant], name: str) -> list[Variant]:
    """An exact spelling wins, so that names that differ only in letter case can be told apart."""
    built_in = find_built_in(name)
    loosely = {name.strip().casefold(), built_in.name if built_in else None}
    found = [variant for variant in variants if name in _spellings(variant)]
    found = found or [
        variant
        for variant in variants
        if any(spelling.casefold() in loosely for spelling in _spellings(variant))
    ]
    if not found:
        known = (
            title(variant.algorithm) + (f' (labelled "{variant.label}")' if variant.label else "")
            for variant in variants
        )
        raise _no_match(f'--algorithm "{name}"', "algorithms", known)
    return found


def _spellings(variant: Variant) -> list[str]:
    names = [variant.algorithm, title(variant.algorithm)]
    if variant.label:
        names.append(variant.label)
    return [*names, *(f"{name}@{variant.revision}" for name in names)]


def _of_distance(variants: list[Variant], name: str) -> list[Variant]:
    distances = {variant: variant.distance or NO_DISTANCE for variant in variants}
    found = [variant for variant in variants if distances[variant] == name.strip().lower()]
    if not found:
        raise _no_match(f'--distance "{name}"', "distances", sorted(distances.values()))
    return found


def _no_match(option: str, noun: str, known: Iterable[str]) -> InputError:
    choices = listed(dict.fromkeys(known), _MOST_LISTED)
    return InputError(f"{option} matches nothing; the {noun} are {choices}")

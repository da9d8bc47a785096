"""Names for variants that tell them apart and say no more."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from solvers.algorithms.registry import built_in_of, title
from solvers.algorithms.spec import BUILT_IN_MARK, Parameter
from solvers.model.variant import Variant

UNVERIFIED_MARK = "†"


class Label(NamedTuple):
    row: str  # without the distance: the variant's row in an algorithm × distance table
    full: str


def labels(variants: Sequence[Variant]) -> list[Label]:
    """A grid's label stands alone, unless more is needed to tell its variants from others."""
    own_names = _own_names(variants)
    given = _given_names_by_variant(variants)
    names = [given.get(variant, own) for variant, own in zip(variants, own_names, strict=True)]
    ambiguous = _ambiguous_texts(variants, names)
    found = []
    for variant, name, own in zip(variants, names, own_names, strict=True):
        if variant.label and ambiguous.intersection(name):
            found.append(Label(f"{name.row} ({own.row})", f"{name.row} ({own.full})"))
        else:
            found.append(name)
    return found


def full_names(variants: Sequence[Variant]) -> dict[Variant, str]:
    return {variant: label.full for variant, label in zip(variants, labels(variants), strict=True)}


def marked(name: str) -> str:
    """For a variant that has results without a sequence."""
    return name + UNVERIFIED_MARK


def algorithm_names(variants: Sequence[Variant]) -> dict[Variant, str]:
    """Or their labels. With the revision, as in `mine@3f9c0a1b2c4d`, if there are several."""
    return _with_revisions({variant: shown_name(variant) for variant in variants})


def shown_name(variant: Variant) -> str:
    return variant.label or title(variant.algorithm)


def with_labels_of(others: Iterable[Variant], variants: Iterable[Variant]) -> list[Variant]:
    """One without a label takes the first that it has among the others, in any revision."""
    found: dict[Variant, str | None] = {}
    for other in others:
        key = without_revision(other)
        found[key] = found.get(key) or other.label
    return [
        replace(variant, label=variant.label or found.get(without_revision(variant)))
        for variant in variants
    ]


def without_revision(variant: Variant) -> Variant:
    """A built-in algorithm still differs from a user's of the same name."""
    is_built_in = built_in_of(variant.algorithm, variant.revision)
    return replace(variant, revision=BUILT_IN_MARK if is_built_in else "")


def _with_revisions(names: dict[Variant, str]) -> dict[Variant, str]:
    revisions: dict[tuple[str, str], set[str]] = defaultdict(set)
    for variant, name in names.items():
        revisions[name, variant.algorithm].add(variant.revision)
    return {
        variant: f"{name}@{variant.revision}"
        if len(revisions[name, variant.algorithm]) > 1
        else name
        for variant, name in names.items()
    }


def _own_names(variants: Sequence[Variant]) -> list[Label]:
    """A setting is named if it differs among an algorithm's variants, or from its default."""
    varying = _varying_by_algorithm(variants)
    names = _with_revisions({variant: title(variant.algorithm) for variant in variants})
    found = []
    for variant in variants:
        differing = varying[variant.algorithm]
        unusual = {key for key in variant.arguments if _differs_from_default(key, variant)}
        named = differing._replace(parameters=differing.parameters | unusual)
        found.append(_label(variant, names[variant], named, variant.distance))
    return found


def _given_names_by_variant(variants: Sequence[Variant]) -> dict[Variant, Label]:
    """For those that the grid gave a label."""
    sharing: dict[str, list[Variant]] = defaultdict(list)
    for variant in variants:
        if variant.label:
            sharing[variant.label].append(variant)
    return {
        variant: name
        for label, group in sharing.items()
        for variant, name in zip(group, _given_names(label, group), strict=True)
    }


def _given_names(label: str, group: list[Variant]) -> list[Label]:
    """For the variants that share a label: it, and whatever differs among them."""
    varying = _varying_by_algorithm(group)
    names = _with_revisions(
        {each: f"{label} {title(each.algorithm)}" if len(varying) > 1 else label for each in group}
    )
    has_distances = len({variant.distance for variant in group}) > 1
    limits_differ = _varying(group).time_limit
    return [
        _label(
            variant,
            names[variant],
            varying[variant.algorithm]._replace(time_limit=limits_differ),
            variant.distance if has_distances else None,
        )
        for variant in group
    ]


def _ambiguous_texts(variants: Sequence[Variant], names: Sequence[Label]) -> set[str]:
    """A grid's label may spell what another variant is called."""
    grid_labels: dict[str, set[str | None]] = defaultdict(set)
    for variant, name in zip(variants, names, strict=True):
        for text in name:
            grid_labels[text].add(variant.label)
    return {text for text, found in grid_labels.items() if len(found) > 1}


class _Varying(NamedTuple):
    """What differs among one algorithm's variants."""

    parameters: set[str]
    time_limit: bool


def _varying_by_algorithm(variants: Sequence[Variant]) -> dict[str, _Varying]:
    siblings: dict[str, list[Variant]] = defaultdict(list)
    for variant in variants:
        siblings[variant.algorithm].append(variant)
    return {algorithm: _varying(found) for algorithm, found in siblings.items()}


def _varying(siblings: list[Variant]) -> _Varying:
    names = {name for variant in siblings for name in variant.arguments}
    parameters = {name for name in names if _parameter_varies(name, siblings)}
    return _Varying(parameters, len(set(map(_time_limit_text, siblings))) > 1)


def _parameter_varies(name: str, siblings: list[Variant]) -> bool:
    having = [variant for variant in siblings if name in variant.arguments]
    values = {_value_text(variant.arguments[name]) for variant in having}
    # If only one distance takes it, the distance already tells those variants apart.
    parameter = _declared(name, siblings[0])
    goes_with_distance = parameter is not None and parameter.only_with_distance is not None
    some_lack_it = len(having) < len(siblings) and not goes_with_distance
    return len(values) > 1 or some_lack_it


def _label(variant: Variant, name: str, named: _Varying, distance: str | None) -> Label:
    words = [
        f"{_symbol(key, variant)}={_value_text(value)}"
        for key, value in variant.arguments.items()
        if key in named.parameters
    ]
    if named.time_limit and variant.time_limit:
        words.append(_time_limit_text(variant))
    full = filter(None, [name, distance, *words])
    return Label(row=" ".join([name, *words]), full=" ".join(full))


def _declared(name: str, variant: Variant) -> Parameter | None:
    """Only built-in algorithms declare their parameters."""
    built_in = built_in_of(variant.algorithm, variant.revision)
    return built_in.accepted.get(name) if built_in else None


def _symbol(name: str, variant: Variant) -> str:
    parameter = _declared(name, variant)
    return parameter.symbol if parameter and parameter.symbol else name


def _differs_from_default(name: str, variant: Variant) -> bool:
    parameter = _declared(name, variant)
    default = parameter.default if parameter else None
    return default is not None and variant.arguments[name] != default


def _value_text(value: object) -> str:
    """A word needs no quotes, but the text "1" must differ from the number."""
    if isinstance(value, str) and value[:1].isalpha():
        return value
    return json.dumps(value, ensure_ascii=False)


def _time_limit_text(variant: Variant) -> str:
    return f"{variant.time_limit:.10g} s" if variant.time_limit else ""

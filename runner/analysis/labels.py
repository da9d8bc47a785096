"""Names for variants that tell them apart and say no more."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from solvers.algorithms.registry import BUILT_IN, title
from solvers.algorithms.spec import Parameter
from solvers.model.variant import Variant

UNVERIFIED_MARK = "†"


class Label(NamedTuple):
    row: str  # without the distance: the variant's row in an algorithm × distance table
    full: str


def labels(variants: Sequence[Variant]) -> list[Label]:
    """A setting is named if it differs among an algorithm's variants, or from its default."""
    siblings: dict[str, list[Variant]] = defaultdict(list)
    for variant in variants:
        siblings[variant.algorithm].append(variant)
    varying = {algorithm: _varying(found) for algorithm, found in siblings.items()}
    names = algorithm_names(variants)
    return [_label(variant, names[variant], varying[variant.algorithm]) for variant in variants]


def algorithm_names(variants: Sequence[Variant]) -> dict[Variant, str]:
    """With the revision, as in `mine@3f9c0a1b2c4d`, if the algorithm has several."""
    revisions: dict[str, set[str]] = defaultdict(set)
    for variant in variants:
        revisions[variant.algorithm].add(variant.revision)
    names = {variant: title(variant.algorithm) for variant in variants}
    return {
        variant: f"{name}@{variant.revision}" if len(revisions[variant.algorithm]) > 1 else name
        for variant, name in names.items()
    }


def marked(name: str) -> str:
    """For a variant that has results without a sequence."""
    return name + UNVERIFIED_MARK


class _Varying(NamedTuple):
    """What differs among one algorithm's variants."""

    parameters: set[str]
    time_limit: bool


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


def _label(variant: Variant, name: str, varying: _Varying) -> Label:
    words = [
        f"{_symbol(key, variant)}={_value_text(value)}"
        for key, value in variant.arguments.items()
        if key in varying.parameters or _differs_from_default(key, variant)
    ]
    if varying.time_limit and variant.time_limit:
        words.append(_time_limit_text(variant))
    distance = [variant.distance] if variant.distance else []
    return Label(row=" ".join([name, *words]), full=" ".join([name, *distance, *words]))


def _declared(name: str, variant: Variant) -> Parameter | None:
    """Only built-in algorithms declare their parameters."""
    built_in = BUILT_IN.get(variant.algorithm)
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

"""Names for variants that tell them apart and say no more."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from solvers.algorithms.registry import BUILT_IN, title
from solvers.model.variant import Variant


class Label(NamedTuple):
    row: str  # without the distance: the variant's row in an algorithm × distance table
    full: str


def labels(variants: Sequence[Variant]) -> list[Label]:
    """A setting is named if it differs among an algorithm's variants, or from a built-in default."""
    values: dict[tuple[str, str], set[str]] = defaultdict(set)
    shapes: dict[str, set[frozenset[str]]] = defaultdict(set)
    for variant in variants:
        shapes[variant.algorithm].add(frozenset(_settings(variant)) - ({"theta"} if variant.distance else set()))
        for name, value in _settings(variant).items():
            values[variant.algorithm, name].add(value)

    def label(variant: Variant) -> Label:
        built_in = variant.algorithm in BUILT_IN
        accepted = BUILT_IN[variant.algorithm].accepted if built_in else {}
        defaults = {key: p.default for key, p in accepted.items() if p.default is not None}
        words = [
            value if name == " " else f"{'θ' if built_in and name == 'theta' else name}={value}"
            for name, value in _settings(variant).items()
            if len(values[variant.algorithm, name]) > 1
            or ((name != "theta" or not built_in) and any(name not in shape for shape in shapes[variant.algorithm]))
            or (name in defaults and variant.arguments[name] != defaults[name])
        ]
        name = title(variant.algorithm)
        return Label(" ".join([name, *words]), " ".join([name, *filter(None, [variant.distance]), *words]))

    return [label(variant) for variant in variants]


def _settings(variant: Variant) -> dict[str, str]:
    """The time limit goes by a name that no parameter has."""
    settings = {
        name: value if isinstance(value, str) and value[:1].isalpha() else json.dumps(value, ensure_ascii=False)
        for name, value in variant.arguments.items()
    }
    return settings | ({" ": f"{variant.time_limit:.10g} s"} if variant.time_limit else {})

"""Placeholders such as `{seed}`, in a program's command or header. `{{` is a brace."""

import re
from collections.abc import Iterable, Mapping

RESERVED = ("instance", "seed", "time_limit")
SIZES = ("parts", "tools", "capacity")
# Grids could give their parameters these names before they were ours, so such a parameter wins.
OVERRIDABLE = ("instance_dir", "instance_name", "output", "grid_dir", *SIZES)

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{(\w+)\}")


def placeholders_in(texts: Iterable[str]) -> set[str]:
    return {name for text in texts for name in _PLACEHOLDER.findall(text) if name}


def filled(text: str, values: Mapping[str, object]) -> str:
    def fill(match: re.Match[str]) -> str:
        name = match[1]
        if name is None:
            return match[0][0]  # one brace for two
        value = values[name]
        return str(value).removesuffix(".0") if isinstance(value, float) else str(value)

    return _PLACEHOLDER.sub(fill, text)

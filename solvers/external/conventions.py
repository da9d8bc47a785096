"""How a program takes its instance and gives its result."""

import re
from pathlib import PurePath
from typing import NamedTuple

from solvers.errors import InputError, unknown
from solvers.external.placeholders import SIZES, placeholders_in

_PATTERN_KEYS = ("pattern", "switches_pattern", "setups_pattern")
_ALWAYS_IN_REVISION = ("pattern", "first_part")  # as in release 0.1.0


class Conventions(NamedTuple):
    """The fields are keys of an algorithm's entry in a grid."""

    pattern: str = ""  # of the sequence
    first_part: int = 1
    switches_pattern: str = ""
    setups_pattern: str = ""
    header: str | None = None  # of the instance's file, in place of the usual one
    stdin: bool = False
    own_folder: bool = False
    output_file: str = ""  # within its own folder

    @property
    def patterns(self) -> dict[str, str]:
        """Those that are given, by their key."""
        return {key: getattr(self, key) for key in _PATTERN_KEYS if getattr(self, key)}

    def description(self) -> list[str]:
        """For the revision. A key that holds its default is left out, so a new key changes none."""
        changed = [
            f"{key}={value!r}"
            for key, value in self._asdict().items()
            if key not in _ALWAYS_IN_REVISION and value != self._field_defaults[key]
        ]
        return [self.pattern, str(self.first_part), *changed]

    def check(self) -> None:
        self._check_patterns()
        if strange := placeholders_in([self.header or ""]) - set(SIZES):
            raise InputError(f"header: {unknown('placeholder', min(strange), SIZES)}")
        if self.output_file and not self.own_folder:
            raise InputError('"output_file" needs own_folder = true, or jobs would share the file')
        file = PurePath(self.output_file)
        if file.is_absolute() or ".." in file.parts:
            raise InputError('"output_file" must be a path within the folder that the job runs in')

    def _check_patterns(self) -> None:
        if not self.patterns:
            cure = 'or "switches_pattern" or "setups_pattern" if it prints no sequence'
            raise InputError(f'"command" needs "pattern" too, {cure}')
        if self.switches_pattern and self.setups_pattern:
            raise InputError('give "switches_pattern" or "setups_pattern", not both')
        for key, pattern in self.patterns.items():
            try:
                re.compile(pattern)
            except re.error as error:
                raise InputError(f"the {key} is no regular expression: {error}") from None

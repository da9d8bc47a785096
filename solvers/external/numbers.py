"""The sequence or the count in what a program's pattern matched."""

import re

from solvers.errors import InputError
from solvers.model.instance import Instance, used_tools
from solvers.model.sequence import checked_sequence

_PART = re.compile(r"(?<![0-9])-?[0-9]{1,18}")
_COUNT = re.compile(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOLERANCE = 1e-4  # a MIP solver may print 12 as 11.999999
_LARGEST_COUNT = 2**53  # above this a float skips whole numbers


def sequence_in(text: str, instance: Instance, first_part: int) -> tuple[int, ...]:
    return checked_sequence(instance, map(int, _PART.findall(text)), first_part)


def count_in(text: str) -> int:
    """Its one number, which is whole but may be written as 12.0 or 1e+02."""
    numbers = [float(number) for number in _COUNT.findall(text)]
    if len(numbers) != 1:
        raise InputError(f"expected one number, not {text!r:.60}")
    (number,) = numbers
    if abs(number) > _LARGEST_COUNT or abs(number - round(number)) > _TOLERANCE:
        raise InputError(f"expected a whole number of tool loads, not {text!r:.60}")
    return round(number)


def check_possible(count: int, instance: Instance, *, is_setups: bool) -> None:
    """All that can be checked of a count that comes without a sequence."""
    from solvers.evaluation.bounds import fewest_switches  # numpy is slow to import

    least = fewest_switches(instance)
    if is_setups:
        least += min(instance.capacity, used_tools(instance))
    claim = f"{count} {'setups' if is_setups else 'switches'}"
    if count < least:
        raise InputError(f"{claim} is below the proven lower bound of {least}")
    most = max(instance.capacity, sum(map(len, instance.needs)))
    if count > most:
        raise InputError(f"{claim} is more than the {most} of loading every part's tools anew")

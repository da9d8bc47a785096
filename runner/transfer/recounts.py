"""Recount an incoming result: its sequence, its plan and its trace."""

from functools import lru_cache
from typing import Any

from runner.definition.instances import MAX_INSTANCES
from runner.transfer.incoming import Row, parsed_json
from solvers.algorithms.registry import built_in_of
from solvers.errors import InputError, counted
from solvers.evaluation.bounds import fewest_switches
from solvers.evaluation.measures import evaluate, setups_of, switches_of
from solvers.formats.faults import quoted
from solvers.model.instance import Instance, used_tools
from solvers.model.plan import Change, changes_of, changes_text, parse_changes
from solvers.model.sequence import checked_sequence
from solvers.model.shop import is_plain
from storage.transfer.fields import FIELDS

_ALWAYS_COUNTED = ("setups", "switches")  # older results have no stops and no cost


@lru_cache(maxsize=MAX_INSTANCES)
def fewest_setups(instance: Instance) -> int:
    """No sequence needs fewer."""
    first_fill = min(instance.capacity, used_tools(instance))
    return first_fill + fewest_switches(instance)


def check_result(instance: Instance, row: Row, values: dict[str, Any]) -> None:
    """Set `values` to what the store keeps. A measure that the source lacks is filled in."""
    if values["sequence"] is None:
        counts = _claimed_counts(instance, row, values)
        evidence = f"{values['switches']} switches give"
    else:
        evidence = _evidence(instance, values)
        counts = _recounted(instance, values)
    for name, count in counts.items():
        is_claimed = values[name] is not None or (name in row and name in _ALWAYS_COUNTED)
        if is_claimed and values[name] != count:
            is_setups = name == "switches" and values[name] == counts["setups"]
            hint = " (switches leave out the magazine's first fill)" if is_setups else ""
            claim = "missing" if values[name] is None else f"{values[name]:.16g}"
            raise InputError(f"{name} is {claim}, but {evidence} {count}{hint}")
        values[name] = count
    if (values["lower_bound"] or 0) > values["switches"]:
        bound, switches = values["lower_bound"], counted(values["switches"], "switch")
        raise InputError(f"lower_bound is {bound}, but the result itself has only {switches}")
    if values["improvements"] is not None:
        _check_improvements(values, "setups" if is_plain(instance) else "cost")
    if values["plan"] is None:
        values["cost"] = None  # the store keeps none where it is the switches


def _evidence(instance: Instance, values: dict[str, Any]) -> str:
    if is_plain(instance):
        return "the sequence gives"
    return "its plan gives" if values["plan"] else "it has no plan, and ours for the sequence gives"


def _recounted(instance: Instance, values: dict[str, Any]) -> dict[str, float]:
    """Also spells the sequence and the plan as the store does."""
    sequence = checked_sequence(instance, _numbers(values["sequence"]), first=1)
    values["sequence"] = " ".join([str(part + 1) for part in sequence])
    changes = None if values["plan"] is None else _changes(instance, values["plan"])
    try:
        setups, switches, stops, cost, plan = evaluate(instance, sequence, changes)
    except InputError as error:
        raise InputError(f"its plan cannot be carried out: {error}") from None
    values["plan"] = None if plan is None else changes_text(changes_of(plan))
    return {"setups": setups, "switches": switches, "stops": stops, "cost": cost}


def _changes(instance: Instance, plan: str) -> tuple[Change, ...]:
    def is_change(change: object) -> bool:
        match change:
            case [step, list(take_out), list(put_in)]:
                return all(type(number) is int for number in (step, *take_out, *put_in))
        return False

    if is_plain(instance):
        raise InputError(
            "it has a plan, which belongs to an instance with a stop cost, the objective "
            '"stops" or a tool table, but its instance has none of them'
        )
    changes = parsed_json(plan, "plan")
    if not isinstance(changes, list) or not all(map(is_change, changes)):
        raise InputError("plan must list [step, [tools out], [tools in]], in whole numbers")
    return parse_changes(plan)


def _claimed_counts(instance: Instance, row: Row, values: dict[str, Any]) -> dict[str, float]:
    if str(row.get("verified")).lower() == "true":
        raise InputError("it says that it is verified, but it has no sequence")
    if not is_plain(instance):
        raise InputError("it has no sequence, which a result with stops or a tool table needs")
    for name in ("stops", "plan"):
        if values[name] is not None:
            raise InputError(f"{name} is given, but there is no sequence")
    switches = values["switches"]
    if switches is None:
        raise InputError("it has neither a sequence nor a count of switches")
    if built_in_of(row["algorithm"], row["revision"]):  # or it would stand in for a run of ours
        raise InputError("it has no sequence, but a built-in algorithm always gives one")
    fewest = switches_of(fewest_setups(instance), instance.capacity)
    if switches < fewest:
        raise InputError(f"switches is {switches}, but no sequence has under {fewest}")
    # Tools that do not fill the magazine are loaded once each.
    setups = setups_of(switches, instance.capacity) if switches else fewest_setups(instance)
    if setups > FIELDS["setups"].most:
        raise InputError(f"{switches:,} switches is more than any sequence has")
    return {"setups": setups, "switches": switches, "cost": switches}


def _numbers(text: str) -> list[int]:
    try:
        return list(map(int, text.split()))
    except ValueError:
        raise InputError(f"the sequence {quoted(text)} is not a list of numbers") from None


def _check_improvements(values: dict[str, Any], measure: str) -> None:
    most = FIELDS["evaluations"].most

    def is_step(step: Any) -> bool:
        match step:
            case [_, _, reached]:
                are_numbers = all(type(each) in (int, float) and 0 <= each <= most for each in step)
                return are_numbers and reached >= values[measure]
        return False

    steps = parsed_json(values["improvements"], "improvements")
    if not isinstance(steps, list) or not steps or not all(map(is_step, steps)):
        wanted = f"list [seconds, evaluations, {measure}], with none that is better than the result"
        raise InputError(f"improvements must {wanted}")
    if values["wall_seconds"] is None:
        raise InputError("it has improvements, but no wall_seconds")

"""From a program's finished run to its outcome, or to the reason why it has none."""

from collections.abc import Mapping
from contextlib import suppress

from solvers.errors import AlgorithmError, CutShortError, InputError, TimeLimitError
from solvers.evaluation.measures import count_setups, switches_of
from solvers.external.conventions import Conventions
from solvers.external.endings import ending, stopped_from_outside
from solvers.external.numbers import check_possible, count_in, sequence_in
from solvers.external.process import Finished
from solvers.external.ranking import scores
from solvers.external.traces import new_bests
from solvers.external.transcript import Transcript
from solvers.model.instance import Instance
from solvers.model.shop import as_plain, is_plain
from solvers.model.solution import Improvement, Outcome
from solvers.model.variant import Variant


def outcome_of(
    transcript: Transcript,
    finished: Finished,
    conventions: Conventions,
    instance: Instance,
    variant: Variant,
) -> Outcome:
    try:
        matches = _matches(transcript, finished, conventions, variant)
        sequence = _sequence(matches, instance, conventions.first_part, variant.algorithm)
        switches = None  # a program is given the plain problem, so its count is of no other
        if is_plain(instance):
            switches = _switches(matches, instance, variant.algorithm)
        elif sequence is None:
            raise _no_sequence(variant)
    except AlgorithmError as error:
        raise type(error)(f"{error}\n{transcript.evidence(finished.status)}") from None
    improvements = _improvements(transcript, finished, instance, conventions.first_part)
    return Outcome(
        sequence,
        finished.cpu_seconds,
        finished.wall_seconds,
        improvements=improvements,
        reported_switches=switches,
    )


def _improvements(
    transcript: Transcript, finished: Finished, instance: Instance, first_part: int
) -> tuple[Improvement, ...]:
    """The last match is the result, so an earlier one counts as no better than that."""
    matches, sequences = [], []
    for match in transcript.timed_sequences:
        with suppress(InputError):  # only the last match has to be a sequence
            sequences.append(sequence_in(match.text, instance, first_part))
            matches.append(match)
    if not sequences:
        return ()
    plain = as_plain(instance)
    setups = [count_setups(plain, sequence) for sequence in sequences]
    steps = [(matches[index], score.value) for index, score in scores(instance, sequences, setups)]
    _, final = steps[-1]
    return new_bests(
        (min(match.seconds, finished.wall_seconds), match.number, max(value, final))
        for match, value in steps
    )


def _no_sequence(variant: Variant) -> TimeLimitError:
    """Only a program that was stopped can leave its `pattern` unmatched."""
    fault = f"{variant.algorithm} had printed only a count at its time limit"
    return TimeLimitError(f"{fault}, but stops and tool tables need a sequence")


def _matches(
    transcript: Transcript, finished: Finished, conventions: Conventions, variant: Variant
) -> dict[str, str]:
    """A program that ended by itself must match every pattern; one that we stopped, any."""
    name = variant.algorithm
    if finished.status and not finished.reached_limit:
        kind = CutShortError if stopped_from_outside(finished.status) else AlgorithmError
        raise kind(f"{name} {ending(finished.status)}")
    matches = transcript.matches(whole_lines=finished.reached_limit)
    if finished.reached_limit and (transcript.file_fault or not matches):
        wanted = "sequence" if conventions.pattern else "count"
        limit = f"its time limit of {variant.time_limit:g} s"
        raise TimeLimitError(f"{name} had printed no {wanted} at {limit}")
    if transcript.file_fault:
        raise AlgorithmError(f"{name} {transcript.file_fault}")
    unmatched = conventions.patterns.keys() - matches.keys()
    if unmatched and not finished.reached_limit:
        raise AlgorithmError(f"the output of {name} does not match its {min(unmatched)}")
    return matches


def _sequence(
    matches: Mapping[str, str], instance: Instance, first_part: int, name: str
) -> tuple[int, ...] | None:
    if "pattern" not in matches:
        return None
    try:
        return sequence_in(matches["pattern"], instance, first_part)
    except InputError as error:
        raise AlgorithmError(f"{name} printed no valid sequence: {error}") from None


def _switches(matches: Mapping[str, str], instance: Instance, name: str) -> int | None:
    is_setups = "setups_pattern" in matches
    text = matches.get("setups_pattern" if is_setups else "switches_pattern")
    if text is None:
        return None
    try:
        count = count_in(text)
        if "pattern" not in matches:  # beside a sequence, a wrong count spoils nothing
            check_possible(count, instance, is_setups=is_setups)
    except InputError as error:
        raise AlgorithmError(f"{name} printed no valid count: {error}") from None
    return switches_of(count, instance.capacity) if is_setups else count

"""What a section is given, and what it may give back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from runner.analysis.anytime import DEFAULT_GOAL, Goal
from runner.analysis.measure import MEASURES
from runner.analysis.report import Report
from runner.reporting.published_means import requested_means
from runner.reporting.tables import Block
from storage.experiments import find_experiment
from storage.steady import steady
from storage.store import Store


@dataclass(frozen=True)
class View:
    """A report, and how it was asked for."""

    report: Report
    by: str = "distance"
    paper: bool = False  # with the figures of Hertz et al. beside ours
    bold: bool = False  # the terminal can show the best values in bold
    bare: bool = False  # LaTeX has only the tables
    brief: bool = False  # long tables keep to their first rows
    instance_url: Callable[[int], str] | None = None  # by its position, on a live page


@contextmanager
def requested_view(
    store: Store, names: Sequence[str], settings: Mapping[str, Any]
) -> Iterator[View]:
    """`settings` has each of `ReportOptions`. Without a name, it is of the latest launch."""
    named = [find_experiment(store, name) for name in dict.fromkeys(names)]
    experiments = named or [find_experiment(store, None)]
    with steady(store, *experiments):
        report = Report(
            store,
            *experiments,
            against_known=settings["reference"] == "best-known",
            measure=MEASURES.get(settings["measure"]),
            published=requested_means(settings["published"]),
            filters=settings,
            goal=_goal(settings),
        )
        if settings["paper"]:
            report.require_plain("--paper")
        yield View(report, settings["by"], settings["paper"])


def _goal(settings: Mapping[str, Any]) -> Goal | None:
    if settings["target"] is None and settings["horizon"] is None:
        return None
    target = DEFAULT_GOAL.target_percent if settings["target"] is None else settings["target"]
    return Goal(target, settings["horizon"])


class Remark(NamedTuple):
    """A paragraph that the HTML page sets off from the others."""

    text: str
    style: Literal["finding", "note", "caveat"]


class Verbatim(NamedTuple):
    """Text whose lines the HTML page keeps, such as a traceback."""

    text: str
    folded_under: str = ""  # it is hidden until a click on this text


class Picture(NamedTuple):
    """One of FIGURES. Only the HTML page can show it."""

    name: str


Content: TypeAlias = Block | Remark | Verbatim | Picture

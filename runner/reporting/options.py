"""The options of `report`. Each is declared here once, for the command and for Python."""

from collections.abc import Mapping
from typing import Annotated, Any, TypedDict

from solvers.kinds import Choice, Switch
from solvers.options import Option, checked_options, declared


class ReportOptions(TypedDict, total=False):
    by: Annotated[
        str,
        Option(
            Choice(("distance", "type", "variant")),
            "Algorithm by distance (the paper's Table 2), by instance type (its Table 3), "
            "or all variants. Default: distance.",
            default="distance",
        ),
    ]
    reference: Annotated[
        str,
        Option(
            Choice(("experiment", "best-known")),
            "Measure against the experiment's best on each instance, "
            "or the best known for public instances. Default: experiment.",
            default="experiment",
        ),
    ]
    paper: Annotated[
        bool,
        Option(Switch(), "Set the figures of Hertz et al. (1998) beside ours.", default=False),
    ]


def report_settings(given: Mapping[str, object]) -> dict[str, Any]:
    """The value of every option."""
    defaults = {name: option.default for name, option in declared(ReportOptions).items()}
    return defaults | checked_options(ReportOptions, given)

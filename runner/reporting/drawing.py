"""The look that all figures share."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from runner.reporting.printable import one_line

# Paul Tol's "muted" scheme and black, which stay distinct under colour blindness.
COLOURS = (
    "#332288",
    "#CC6677",
    "#117733",
    "#88CCEE",
    "#882255",
    "#999933",
    "#44AA99",
    "#AA4499",
    "#DDCC77",
    "#000000",
)
FAINT = "#DDDDDD"

_DOTS_PER_INCH = 160
_LONGEST_NAME = 40

# Without a date, the same figure gives the same file.
_UNDATED: dict[str, Any] = {
    "svg": {"Date": None, "Creator": None, "Type": None, "Format": None},
    "pdf": {"CreationDate": None},
}

matplotlib.rcParams.update(
    {
        "text.parse_math": False,  # a name with $ signs is text
        "text.usetex": False,
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "pdf.fonttype": 42,  # publishers refuse Type 3
        "svg.fonttype": "none",
        "svg.hashsalt": "tlp-exp",
    }
)


def new_figure(width: float, height: float) -> tuple[Figure, Any]:
    """In inches, with its one pair of axes."""
    figure = Figure((width, height), layout="constrained")
    return figure, figure.add_subplot()


def short(name: str, most: int = _LONGEST_NAME) -> str:
    """Cut in the middle, for names that differ mostly do so at their end."""
    name = one_line(name)
    half = most // 2
    return name if len(name) <= most else f"{name[:half]}…{name[1 - half :]}"


def rendered(figure: Figure, form: str) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format=form, dpi=_DOTS_PER_INCH, metadata=_UNDATED.get(form))
    return image.getvalue()

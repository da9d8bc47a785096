"""The look that all figures share."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from runner.report.tables import one_line

# Paul Tol's "muted" scheme, which stays distinct under colour blindness. Markers and dashes repeat it in grey.
COLOURS = ("#332288", "#CC6677", "#117733", "#88CCEE", "#882255", "#999933", "#44AA99", "#AA4499", "#DDCC77", "#000000")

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
    figure = Figure((width, height), layout="constrained")
    return figure, figure.add_subplot()


def short(name: str, most: int = 40) -> str:
    """Cut in the middle, for names that differ mostly do so at their end."""
    name = one_line(name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"


def rendered(figure: Figure, form: str) -> bytes:
    image = io.BytesIO()
    undated: Any = {"svg": {"Date": None, "Creator": None, "Type": None, "Format": None}, "pdf": {"CreationDate": None}}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format=form, dpi=160, metadata=undated.get(form))
    return image.getvalue()

"""The look that all figures share."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure

# Paul Tol's "muted" scheme and black, which stay distinct under colour blindness. The palest
# come last, for they fade in grey.
COLOURS = (
    "#332288",
    "#CC6677",
    "#117733",
    "#882255",
    "#44AA99",
    "#000000",
    "#999933",
    "#AA4499",
    "#88CCEE",
    "#DDCC77",
)
FAINT = "#DDDDDD"

SCREEN_DPI, PRINT_DPI = 160, 300

# Without a date, the same figure gives the same file.
_UNDATED: dict[str, Any] = {
    "svg": {"Date": None, "Creator": None, "Type": None, "Format": None},
    "pdf": {"CreationDate": None},
}

_TRUETYPE = 42  # publishers refuse fonts of Type 3, which is the default

matplotlib.rcParams.update(
    {
        "text.parse_math": False,  # a name with $ signs is text
        "text.usetex": False,
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "pdf.fonttype": _TRUETYPE,
        "ps.fonttype": _TRUETYPE,
        "savefig.bbox": "standard",  # a user's setting of "tight" would change the size
        "svg.fonttype": "none",
        "svg.hashsalt": "tlp-exp",
    }
)


def rendered(figure: Figure, form: str) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format=form, dpi="figure", metadata=_UNDATED.get(form))
    return image.getvalue()

"""Users' text without its control characters."""

import re

_CONTROL = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f"  # all but the tab and the line feed
    "\u202a-\u202e\u2066-\u2069"  # these reverse the direction of what follows
    "\ufffe\uffff]"  # XML, and so SVG, forbids these
)


def printable(text: str) -> str:
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)


def one_line(text: str) -> str:
    return printable(text).replace("\n", " ").replace("\t", " ")

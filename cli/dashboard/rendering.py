"""The fragments that a page is made of, and the pages' addresses."""

import hashlib
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from cli.terminal import duration
from runner.reporting.html import templates
from solvers.errors import counted

_VERSION_DIGITS = 16

TEMPLATES = templates(Path(__file__).parent / "templates")
TEMPLATES.globals.update(duration=duration, counted=counted)


class Fragment(NamedTuple):
    """A piece of a page, which the browser replaces when its version changes."""

    html: Markup
    version: str


def fragment(macro: str, *arguments: object) -> Fragment:
    """From one of the macros in fragments.html."""
    macros = TEMPLATES.get_template("fragments.html").module
    html = Markup(getattr(macros, macro)(*arguments))
    digest = hashlib.sha256(html.encode(errors="replace")).hexdigest()
    return Fragment(html, digest[:_VERSION_DIGITS])


# Addresses hold numbers, not names: a name may hold anything, and change while its page is open.


def experiment_url(experiment: int) -> str:
    return f"/experiments/{experiment}"


def instances_url(experiment: int, first: int = 0) -> str:
    return f"{experiment_url(experiment)}/instances" + (f"/from/{first}" if first else "")


def instance_url(experiment: int, position: int) -> str:
    return f"{instances_url(experiment)}/{position}"

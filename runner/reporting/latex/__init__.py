"""booktabs tables, in a file that compiles alone and can also be `\\input`, or bare."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from runner.reporting.latex.environments import environment, is_long
from runner.reporting.latex.escaping import escaped
from runner.reporting.latex.layout import fitted
from runner.reporting.splitting import CONTINUED
from runner.reporting.tables import Block, Table

_FLOATS_PER_FLUSH = 11  # LaTeX holds only so many floating tables at once
_LABEL_WORDS = 8  # of a title

_OPENING = r"""
% Compile this file alone, or \input it in a document that loads the packages that its tables name.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \begingroup\sloppy\def\tlpend{\par\endgroup}
\else
  \documentclass{article}
  \usepackage{booktabs,longtable}
  \setlength{\parindent}{0pt}\setlength{\parskip}{1ex}\raggedright
  \def\tlpend{\end{document}}
  \begin{document}
\fi
""".strip()


def as_latex(blocks: Sequence[Block], *, name: str = "", bare: bool = False) -> str:
    """`name` starts each table's label, so that a document can hold several reports."""
    paragraphs = list(_paragraphs(blocks, name, bare))
    return "\n\n".join(paragraphs if bare else [_OPENING, *paragraphs, r"\tlpend"]) + "\n"


def _paragraphs(blocks: Sequence[Block], name: str, bare: bool) -> Iterator[str]:
    labels = Counter[str]()
    floats = 0  # that may be waiting for a place
    for block in blocks:
        if isinstance(block, str):
            if not bare:
                yield escaped(block)
            continue
        pieces = [(layout, piece) for layout, own in fitted(block) for piece in own]
        for layout, piece in pieces:
            is_floating = not is_long(piece, layout)
            # A long table does not float, so it would overtake those that wait.
            if floats == _FLOATS_PER_FLUSH or (floats and not is_floating):
                yield r"\clearpage"
                floats = 0
            floats += is_floating
            yield environment(piece, layout, _new_label(name, piece, labels), bare)


def _new_label(name: str, table: Table, uses: Counter[str]) -> str:
    title = table.title.removesuffix(CONTINUED)
    label = f"tab:{'-'.join(_words(name))}:{'-'.join(_words(title)[:_LABEL_WORDS])}"
    uses[label] += 1
    return label if uses[label] == 1 else f"{label}:{uses[label]}"


def _words(text: str) -> list[str]:
    return re.findall("[a-z0-9]+", text.lower())

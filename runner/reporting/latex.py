"""booktabs tables, in a file that compiles alone and can also be `\\input`."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from runner.reporting.printable import one_line
from runner.reporting.tables import CONTINUED, Block, Entry, Table, header_lines

_ROWS_PER_PAGE = 42
_PARTS_PER_FLUSH = 11  # LaTeX holds only so many floating tables at once

_OPENING = r"""
% Compile this file alone, or \input it in a document that loads booktabs and graphicx.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\tlpend{}
\else
  \documentclass{article}
  \usepackage{booktabs,graphicx}
  \usepackage[margin=2cm]{geometry}
  \setlength{\parindent}{0pt}\setlength{\parskip}{1ex}
  \def\tlpend{\end{document}}
  \begin{document}
\fi
""".strip()

# In forms that every font encoding has.
_SIGNS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after a row's end, these would be its arguments
    **{sign: f"\\texttt{{\\char{ord(sign)}}}" for sign in '"~^'},
    "`": r"\`{}",
    "’": "'",
    "–": "--",
    "\\": r"\textbackslash{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "×": r"$\times$",
    "†": r"\dag{}",
    "θ": r"$\theta$",
    "χ": r"$\chi$",
    "²": "$^2$",
    "°": r"$^\circ$",
    "µ": r"$\mu$",
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
}
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING CEDILLA}": "c",
}
_BETWEEN_DASHES = re.compile("(?<=[-–])(?=[-–])")


def as_latex(blocks: Sequence[Block]) -> str:
    parts = [_OPENING]
    for block in blocks:
        parts += [_escaped(block)] if isinstance(block, str) else _tables(block)
    for last in range(_PARTS_PER_FLUSH - 1, len(parts), _PARTS_PER_FLUSH):
        parts[last] += "\n\\clearpage"
    return "\n\n".join([*parts, r"\tlpend"]) + "\n"


def _tables(table: Table) -> Iterator[str]:
    columns = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    for start in range(0, len(table.rows), _ROWS_PER_PAGE):
        title = table.title + CONTINUED if start else table.title
        lines = [
            r"\begin{table}[!htbp]\centering\small",
            f"\\caption{{{_escaped(title)}}}\\medskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            f"\\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            *(_row(map(_escaped, line)) for line in header_lines(table)),
            r"\midrule",
            *(_row(map(_entry, row)) for row in table.rows[start : start + _ROWS_PER_PAGE]),
            r"\bottomrule",
            r"\end{tabular}}",
            table.note and f"\\par\\smallskip{{\\footnotesize {_escaped(table.note)}\\par}}",
            r"\end{table}",
        ]
        yield "\n".join(filter(None, lines))


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _entry(entry: Entry) -> str:
    text = _escaped(entry.text)
    if entry.text.startswith("-") and entry.value is not None:
        text = text.replace("-", "$-$", 1)
    return f"\\textbf{{{text}}}" if entry.best else text


def _escaped(text: str) -> str:
    """LaTeX joins hyphens in a row into one dash, so an empty group keeps them apart."""
    pieces = _BETWEEN_DASHES.split(one_line(text))
    return "{}".join("".join(map(_character, piece)) for piece in pieces)


def _character(character: str) -> str:
    if character in _SIGNS or character.isascii():
        return _SIGNS.get(character, character)
    decomposed = unicodedata.normalize("NFD", character)
    letter, marks = decomposed[0], decomposed[1:]
    if letter.isascii() and marks in _ACCENTS:
        return f"\\{_ACCENTS[marks]}{{{letter}}}"
    return f"{{[U+{ord(character):04X}]}}"  # pdflatex would stop at it

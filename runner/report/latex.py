"""booktabs tables, in a file that compiles alone and can also be `\\input`."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from runner.report.tables import Block, Entry, Table, header_lines, one_line

_ROWS_PER_PAGE = 42

_OPENING = r"""% Compile this file alone, or \input it in a document that loads booktabs and graphicx.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\tlpend{}
\else
  \documentclass{article}
  \usepackage{booktabs,graphicx}
  \usepackage[margin=2cm]{geometry}
  \setlength{\parindent}{0pt}\setlength{\parskip}{1ex}
  \def\tlpend{\end{document}}
  \begin{document}
\fi"""

# In forms that every font encoding has.
_SIGNS = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {sign: f"{{{sign}}}" for sign in "[]*"}
_SIGNS |= {sign: f"\\texttt{{\\char{ord(sign)}}}" for sign in '"~^'} | {"`": r"\`{}", "–": "–"}
_SIGNS |= {"\\": r"\textbackslash{}", "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "’": "'"}
_SIGNS |= {"×": r"$\times$", "θ": r"$\theta$", "χ": r"$\chi$", "²": "$^2$", "°": r"$^\circ$", "µ": r"$\mu$"}
_SIGNS |= {"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}"}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def as_latex(blocks: Sequence[Block]) -> str:
    parts = [_OPENING]
    for block in blocks:
        parts += [_escaped(block)] if isinstance(block, str) else _tables(block)
    for at in range(10, len(parts), 11):  # LaTeX holds only so many floats at once
        parts[at] += "\n\\clearpage"
    return "\n\n".join([*parts, r"\tlpend"]) + "\n"


def _tables(table: Table) -> Iterator[str]:
    columns = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    for start in range(0, len(table.rows), _ROWS_PER_PAGE):
        lines = [
            r"\begin{table}[!htbp]\centering\small",
            f"\\caption{{{_escaped(table.title + ' (continued)' * (start > 0))}}}\\medskip",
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
    return "".join(map(_character, one_line(text))).replace("--", "-{}-").replace("–", "--")


def _character(character: str) -> str:
    if character in _SIGNS or character.isascii():
        return _SIGNS.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[U+{ord(character):04X}]}}"  # pdflatex would stop at it

"""Whether a text looks like the tools that a table is known to hold."""

import re
from collections.abc import Sequence

from solvers.formats.names import clean_name
from solvers.formats.sheet.phrases import may_name_a_tool
from solvers.formats.sheet.table import Table
from solvers.formats.sheet.words import are_mostly, code_prefix, is_nothing


class Likeness:
    """Tells whether a text looks like the names in some columns."""

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        texts = [text for text in table.texts(columns) if not is_nothing(text) and text != "0"]
        self.has_lists = any(re.search(r"[;\n]|, |[0-9] T[0-9]", text) for text in texts)
        self.names = {name for text in texts for name in _names(text)}
        self.prefixes = {code_prefix(name) for name in self.names}
        self.are_codes = bool(self.names) and None not in self.prefixes
        self.are_plainly_tools = self.are_codes or are_mostly(may_name_a_tool, self.names)

    def rules_out(self, text: str) -> bool:
        """Whether the names are plainly tools, and the text has words but none like them."""
        words = text.split()
        has_words = any(word.isalpha() and len(word) > 1 for word in words)
        is_like = may_name_a_tool(text) or any(map(self.fits, filter(code_prefix, words)))
        return self.are_plainly_tools and has_words and not is_like

    def fits(self, text: str) -> bool:
        return all(
            name in self.names or code_prefix(name) in self.prefixes - {None}
            for name in _names(text)
        )


def _names(text: str) -> list[str]:
    return [
        name for name in map(clean_name, re.split(r"[,;|\n]|(?<=[0-9]) (?=T[0-9])", text)) if name
    ]

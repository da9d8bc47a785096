"""The headings of a tool table, in English, German, French and Spanish."""

import re
from collections.abc import Collection

from solvers.formats.layout import Role
from solvers.formats.sheet.headings import BRACKETED, LONGEST_HEADING, Topic, folded, meaning

# The patterns match a heading's words, folded and joined, without brackets and filler words.
# "Slot", "Pocket" and "Platz" say where a tool is, and "Width" may be in millimetres.
_PLACES = (
    "slots|pockets|places|pots|(?:magazin|werkzeug)?plae?tzen?|emplacements|cases|logements|"
    "ranuras|posiciones|huecos|plazas|espacios|alojamientos"
)
_HEADINGS = {
    Role.SLOTS: re.compile(
        rf"(?:{_PLACES})(?:anzahl|bedarf)?|(?:slot|pocket)count|platz(?:bedarf|anzahl|zahl)"
    ),
    Role.LOADED: re.compile(
        "(?:pre)?loaded(?:in(?:magazine|machine))?|mounted|installed|in(?:magazine?|machine)|"
        "(?:ge|be)laden|gerue?stet|bestue?ckt|eingebaut|i[mn](?:magazin|maschine)|"
        "(?:charge|monte|installe)e?s?|(?:en|dans|au)(?:magasin|machine)|"
        "(?:cargad|montad|instalad)[ao]s?|en(?:almacen|cargador|maquina)"
    ),
    Role.FIXED: re.compile(
        "fixed|permanent(?:e|es|s)?|resident|fest(?:es?|eingebaut|bestue?ckt)?|fix(?:iert|ee?s?)?|"
        "fij[ao]s?|fijad[ao]s?"
    ),
}
_FILLER = re.compile(
    r"\b(?:tools?|magazine?(?= [sp])|is|the|of|per|no|nr|n|num|number|size|width|needed|required|"
    r"used|taken|occupied|already|currently|now|yes|y|ist|der|anzahl|anz|bereits|aktuell|ja|nein|"
    r"belegte?|benoe?tigte?|werkzeug|nombre|nb|de|d|le|deja|oui|non|occupes|outil|numero|el|la|ya|"
    r"si|ocupad[ao]s|herramienta)\b"
)


def role_of(heading: str) -> Role | None:
    """A heading in two languages, such as "Plätze / Slots", counts by either."""
    if len(heading) > LONGEST_HEADING:
        return None
    in_brackets = BRACKETED.findall(heading)  # as in "Width (slots)"
    for text in (heading, *re.split(r"[/\n]", BRACKETED.sub(" ", heading))):
        joined = _FILLER.sub("", folded(text)).replace(" ", "")
        for role, pattern in _HEADINGS.items():
            if pattern.fullmatch(joined):
                return role
    is_unit = any(re.fullmatch(_PLACES, folded(text)) for text in in_brackets)
    return Role.SLOTS if is_unit and meaning(heading).topic is Topic.UNKNOWN else None


def head_a_tool_table(headings: Collection[str]) -> bool:
    """Whether they leave no doubt: an unknown heading could be a part of a matrix."""
    others = [meaning(text).topic for text in headings if role_of(text) is None]
    is_only_tools = set(others) - {Topic.NAME, Topic.REMARK} == {Topic.TOOLS}
    return is_only_tools and len(others) < len(headings)

"""What the text of a cell below the header may mean, in English, German, French and Spanish."""

import re
from collections.abc import Callable, Collection

from solvers.formats.marks import mark
from solvers.formats.sheet.headings import folded

TICKS = {*"✓✔☑✅√", "✔️", *"üþ"}  # the last two in the font Wingdings
DRAWN_CROSSES = set("✗✘☒")
CROSSES = {"x", "×", *DRAWN_CROSSES}  # each is a yes, but beside ticks it may be a no

_YES = {"ja", "j", "wahr", "oui", "vrai", "s", "si", "sí", "verdadero", *"●•■", *TICKS, *CROSSES}
_NO = {"nein", "falsch", "non", "faux", "falso", "☐", "○", "·", "."}
_NOTHING = re.compile(
    r"[-–—_./]+|n[./]? ?a\.?|n/d|k\. ?a\.|s/o|none|nil|null|nan|empty|blank|leer|vide|"
    r"no tools?|not (?:used|needed|required)|unused|keine?s?(?: werkzeuge?)?|entfällt|ohne|"
    r"aucun(?:e| outil)?|néant|sans|ningun[ao]|nada|no aplica|sin herramientas?|∅|n\. ?v\.|"
    r"no|nein|non|false|falsch|faux|falso|free|frei|libre|vac[ií]o|rien|sans objet|(?-i:S\.O\.)|"
    r"n ?/ ?[acr]|n\.[cdr]\.|o\. ?a\.|s/n|ø|void|nothing|nichts|unbelegt|unbenutzt|inutilisé|"
    r"(?:not|no|nicht|kein|non|pas|sans|sin) (?:in |im |de |d['’]|se )?"
    r"(?:req|applic|us[aeo]|need|nec|néc|assign|benöt|beleg|nötig|verwend|erford|einsatz|bedarf|"
    r"vorhanden|utili[sz]|besoin|outil|concern)\w*\.?",
    re.IGNORECASE,
)
_UNDECIDED = re.compile(
    r"\?+|t\.?b\.?[dac]\.?|unknown|open|offen|unbekannt|[àa] définir|inconnu|pendiente|por definir",
    re.IGNORECASE,
)
_DITTO_MARKS = frozenset(
    [
        *("ditto", "dito", "dto", "idem", "ídem", "same", "same as above", "as above", "see above"),
        *("wie oben", "desgl", "dgl", "ebenso", "igual", "lo mismo", "ibid", "-do-", "- do -"),
        *("do.", "id.", "íd.", "s.o.", "s. o.", ",,", "^"),
    ]
)
_DITTO_SIGN = re.compile(r"[-–— ]*(?:[\"〃„“”»″↑↓⬆⬇] ?|['‘’´`]{2})+[-–— ]*")
_LONGEST_DITTO = 15
_CONTINUED = re.compile(
    r"[ ,-]+\(?(?:cont(?:'?d|inued|inuación)?|forts(?:etzung)?|suite)\.?\)?$", re.IGNORECASE
)
_THINGS = (
    "tools?|parts?|jobs?|items|rows|lines|records|orders|werkzeuge?|teile?|positionen|zeilen|"
    "auftrage|outils?|pieces?|lignes|articles|herramientas?|piezas?|filas|registros"
)
_COUNT_OF_THINGS = re.compile(rf"[0-9]+ (?:{_THINGS})")
_TOTAL = (
    "(?:grand |sub ?|sous )?tota(?:l|ls|les|ux)|(?:grand )?count|sum|(?:zwischen|gesamt)?summe|"
    "(?:ins)?gesamt(?:ergebnis|anzahl)?|(?:teil)?ergebnis|anzahl|somme|nombre|suma|cuenta|recuento|"
    "nb|nbval|number of|average|mittelwert|durchschnitt|moyenne|promedio"
)
_TOTAL_LABEL = re.compile(rf"(?:{_TOTAL})(?: (?P<after>.+))?|(?P<before>.+) (?:{_TOTAL})")
_OF_ALL = re.compile(rf"(?:(?:of|per|all|no|number|used|uses|general|de|d|{_THINGS}) ?)*")
_ABOUT_TOOLS = re.compile(
    r"(?:already |currently )?(?:loaded|in (?:the )?magazine?|in stock|available)|all tools|"
    r"im magazin|geladen|vorhanden|bestand|alle werkzeuge|(?:en|au) magasin|disponibles?|"
    r"tous les outils|en (?:el )?(?:almacen|cargador)|cargadas?|todas las herramientas"
)
_LABEL = re.compile(
    r".*:|[*#=>]+ .*|\*.*|--.*|(?:notes?|nb|legend|legende|légende|leyenda|hinweis|bemerkung|stand|"
    r"remarque|nota|date|datum|fecha|signature|unterschrift|firma|source|quelle|end of \w+)"
    r"(?::.*)?|(?:prepared|printed|created|checked|approved|(?:last )?updated|generated|exported|"
    r"erstellt|gedruckt|geprüft|freigegeben|imprimé|établi|créé|préparé|mis à jour|elaborado|"
    r"impreso|actualizado|revisado)(?: (?:by|on|at|von|am|par|le|por|el)\b.*|:.*| [0-9].*)?|"
    r"(?:page|seite|página) [0-9]+.*",
    re.IGNORECASE,
)
_GROUP = re.compile(
    r"(?:week|cw|kw|woche|semaine|semana|shift|schicht|machine|maschine|maquina|line|linie|ligne|"
    r"linea|cell|group|gruppe|groupe|grupo|family|famille|familia|customer|kunde|cliente?)"
    r" ?(?:\w{1,2}|\w*[0-9].*)|.* (?:shift|parts|orders|jobs)|\w+schicht|"
    r"(?:(?:mon|tues|wednes|thurs|fri|satur|sun)day|(?:mon|diens|donners|frei|sams)tag|mittwoch|"
    r"(?:lun|mar|mercre|jeu|vendre|same)di|lunes|martes|miercoles|jueves|viernes)(?: .*)?"
)
_POINTER = re.compile(
    r"(?:same as|same tools|as for|as|like|see|wie|siehe|comme|voir|idem|igual que|como|ver) .+|"
    r"all(?: tools)?|alle|tous|todas|etc"
)
_SAME_AS = re.compile(
    r"(?:same(?: tools)? as|as|like|see|wie|siehe|comme|voir|idem|igual (?:que|a)|como|ver) "
    r"(?P<name>.+)",
    re.IGNORECASE,
)
_TOOL_WORDS = re.compile(
    r"\b(?:drill|tap|mill|endmill|reamer|chamfer|cutter|boring|foret|fraise|taraud|alesoir|broca|"
    r"fresa|macho|escariador|probe|saw|bar|insert|brush|engraver|broach|countersink|tool|palpeur|"
    r"gauge|chuck|nozzle|ball ?nose|"
    r"scie|outil|sonda|sierra|avellanador|mandril|herramienta)\b|(?:mill|drill)\b|"
    r"bohrer|frae?ser|reibahle|senker|taster|sage\b|meissel|stahl\b|werkzeug\b"
)
TOOL_NUMBER = re.compile(r"(?:T|TL|TA|WZ|WKZ|Tool)[ _-]?[0-9]+", re.IGNORECASE)
NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_DIGIT = re.compile("[0-9]")
_CODE = re.compile(r"([^\W\d]{0,4}[-_ ]?)[0-9]+")
_SENTENCE_WORDS = 6


def marked(text: str) -> bool | None:
    """As `mark`, but it also knows other languages and signs, and takes "n/a" for a no."""
    if (plain := mark(text)) is not None:
        return plain
    if text.lower() in _YES:
        return True
    return False if text.lower() in _NO or is_nothing(text) else None


def is_no_mark(text: str) -> bool:
    return marked(text) is None


def is_nothing(text: str) -> bool:
    """Whether it only fills an empty place, as "n/a" does."""
    return bool(_NOTHING.fullmatch(text.strip("()[]<>")))


def is_undecided(text: str) -> bool:
    return bool(_UNDECIDED.fullmatch(text))


def total_of(text: str) -> str | None:
    """What a label such as "Lid Count" sums up, folded. Empty for all; None for no such label."""
    match = _TOTAL_LABEL.fullmatch(folded(text))
    if match is None:
        return None
    subject = match["after"] or match["before"] or ""
    return "" if _OF_ALL.fullmatch(subject) else subject


def is_label(text: str) -> bool:
    """Whether it starts a footnote or a signature, as "Prepared by" does."""
    return bool(_LABEL.fullmatch(text))


def is_caption(text: str) -> bool:
    """Whether a text that is alone in its row is a sentence, or heads a group as "Week 12" does."""
    is_sentence = len(text.split()) >= _SENTENCE_WORDS or ": " in text or " = " in text
    return is_sentence or bool(_GROUP.fullmatch(folded(text)))


def points_elsewhere(text: str) -> bool:
    """Whether it stands for tools without naming them, as "same as Lid" does."""
    return bool(_POINTER.fullmatch(folded(text))) and not text.isupper()


def pointed_name(text: str) -> str | None:
    """The "Lid" of "same as Lid"."""
    match = _SAME_AS.fullmatch(text)
    return match["name"] if match else None


def is_ditto(text: str) -> bool:
    """Whether it stands for the cell above."""
    if len(text) > _LONGEST_DITTO:
        return False
    spellings = (text.lower(), text.lower().removesuffix("."))
    is_mark = not _DITTO_MARKS.isdisjoint(spellings) or _DITTO_SIGN.fullmatch(text)
    return bool(is_mark) and not is_nothing(text)


def has_digit(text: str) -> bool:
    return bool(_DIGIT.search(text))


def is_only_signs(text: str) -> bool:
    return not any(map(str.isalnum, text))


def without_continued(text: str) -> str:
    """The "Lid" of "Lid (cont.)"."""
    return _CONTINUED.sub("", text)


def is_count_of_things(text: str) -> bool:
    """Whether it is a count such as "3 tools"."""
    return text[0].isdecimal() and bool(_COUNT_OF_THINGS.fullmatch(folded(text)))


def describes_tools(text: str) -> bool:
    """Whether it labels a row about the tools, as "In magazine" does."""
    return bool(_ABOUT_TOOLS.fullmatch(folded(text)))


def has_tool_word(text: str) -> bool:
    return bool(_TOOL_WORDS.search(folded(text)))


def sounds_like_a_tool(text: str) -> bool:
    return bool(TOOL_NUMBER.fullmatch(text)) or has_tool_word(text)


def code_prefix(text: str) -> str | None:
    """The "T" of "T12", and nothing for "12". None if the text is no such code."""
    match = _CODE.fullmatch(text)
    return match[1] if match else None


def are_mostly(test: Callable[[str], object], texts: Collection[str]) -> bool:
    """Whether over half of the texts pass the test."""
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)

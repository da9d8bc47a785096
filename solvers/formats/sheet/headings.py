"""What a column's heading means, in English, German, French and Spanish."""

import re
from enum import Enum, IntEnum, auto
from functools import lru_cache
from typing import NamedTuple

from solvers.formats.names import without_accents

BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
LONGEST_HEADING = 80  # in characters

_HEADINGS_REMEMBERED = 50_000  # a matrix has one for each tool, and each is asked for many times
_LONGEST_LOOSE_HEADING = 5  # in words; a sentence that ends in "parts" heads nothing


class Topic(Enum):
    PARTS = auto()
    TOOLS = auto()
    NEEDED = auto()
    CAPACITY = auto()
    MACHINE = auto()
    WEEK = auto()
    OPERATION = auto()
    QUANTITY = auto()
    STATUS = auto()
    VERSION = auto()
    NAME = auto()  # a name or a description, which does not say of what
    REMARK = auto()
    DETAIL = auto()  # such as "Holder", which in a matrix may also be the name of a part
    UNKNOWN = auto()


class Rank(IntEnum):
    """How surely a heading names the parts or the tools. The lower, the surer."""

    SURE = auto()
    ITEM = auto()  # often numbers the lines
    ORDER = auto()
    LOOSE = auto()  # such as "Drawing" or "Special tools"


class Meaning(NamedTuple):
    topic: Topic
    rank: Rank = Rank.SURE
    is_plural: bool = False
    is_numbered: bool = False  # one of a series, such as "Tool 2"
    is_code: bool = False  # such as "Tool No."
    is_job: bool = False


# The patterns match a heading's words, folded and joined, so that German compounds need no rule.
_LINKS = {"of", "the", "de", "du", "des", "d", "l", "la", "las", "le", "les", "del", "der"}
_PART = (
    "part|workpiece|component|product|article|sku|(?:bau|einzel|fertig)?teil|werkstue?ck|produkt|"
    "erzeugnis|art(?=nr|no|num)|"
    "artikel|piece|produit|composant|pieza|parte|producto|articulo|componente"
)
_JOB = "job"
# "Fan" and "Notes" are not "FA" and "OT" with an "n" for their number.
_ORDER = (
    "(?:work|production|shop|manufacturing|sales|customer)?order|wo|batch|lot|lote|"
    "(?:fertigungs|produktions|kunden|arbeits)?auftra?e?g|fa(?!n$)|ordre(?:fabrication)?|of|"
    "commande|pedido|orden(?:trabajo|fabricacion|produccion)?|(?<!^n)ot|trabajo|tache|tarea|task"
)
_LOOSE_PART = (
    "material|mat(?=nr|no)|reference|referencia|ref|drawing|zeichnung|sach|plano|"
    "program(?:me?|a)?|pn|model[eo]?"
)
_TOOL = (
    "tool(?:ing)?|cutter|werkzeug|wkz|wzg?|outil(?:lage)?|herramienta|util|utillaje|hta|herr|fhm"
)
_CODE = "id|no|nr|n|num|number|nummer|numero|code|codigo|cod|ref|reference|referencia|ident"
_NAME = "name|nom|nombre|bezeichnung|bez|benennung|designation|denominacion"
_NEED = (
    "needed|required|reqd?|used|necessary|(?:benoe?tigt|verwendet|erforderlich|eingesetzt)e?[sr]?|"
    "necessaires?|requise?s?|utilisee?s?|(?:necesari|requerid|utilizad|usad)[ao]s?"
)
_LIST = "list[ea]?|bedarf|set|satz|requirements?"
_QUALIFIER = rf"(?:(?:{_CODE}|{_NAME})[sn]?|{_NEED}|{_LIST})"
_ORDINAL = (
    "[0-9]+(?:st|nd|rd|th|er|e|eme|a|o)?|first|second|third|fourth|fifth|(?:erst|zweit|dritt)es"
)


def _noun(words: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<ordinal>{_ORDINAL})?(?P<before>{_QUALIFIER}{{0,2}})(?:{words})(?P<ending>s|e|en|es)??"
        rf"(?P<after>{_QUALIFIER}{{0,2}})(?P<number>[0-9]+{_QUALIFIER}?)?"
    )


_NOUNS = (
    (_noun(_PART), Meaning(Topic.PARTS)),
    (_noun(_TOOL), Meaning(Topic.TOOLS)),
    (_noun(_JOB), Meaning(Topic.PARTS, is_job=True)),
    (_noun("item"), Meaning(Topic.PARTS, Rank.ITEM)),
    (_noun(_ORDER), Meaning(Topic.PARTS, Rank.ORDER, is_job=True)),
    (_noun(_LOOSE_PART), Meaning(Topic.PARTS, Rank.LOOSE)),
)
_COUNT = "count|total|sum|summe|anzahl|anz|gesamt|qty|quantity|menge|quantite|qte|nb|cantidad|cant"
_SPARE = "spare|sister|alternat|backup|replace|ersatz|schwester|rechange|repuesto|previous|old"
_PHRASES = {
    "t(?:no|nr|number|nummer|code)": Meaning(Topic.TOOLS, is_code=True),
    rf"(?:{_NEED})(?:for|in|by|on|fue?r|bei|pour|sur|dans|en|para)(?:{_PART}|{_JOB})?[se]?|"
    "whereused": Meaning(Topic.PARTS, Rank.LOOSE, is_plural=True),
    rf"(?:is|wird|se)?(?:{_NEED}|needs?|requires?|uses?|inuse|applies|value|bedarf|noe?tig|"
    "notwendig|gebraucht|(?:im)?einsatz|besoin|usa|utiliza|necesita|requiere|aplica)"
    "(?:yn|yesno|jn|janein|on|ouinon|sn|sino)?": Meaning(Topic.NEEDED),
    "(?:tool)?(?:magazine?)?(?:capacity|kapazitae?t)|magazine?(?:size|slots|plae?tze|groe?sse)?|"
    "capacite(?:magasin)?|capacidad(?:almacen|cargador)?": Meaning(Topic.CAPACITY),
    "(?:machine(?:tool)?|maschinen?|maquina|work(?:center|centre)|arbeitsplatz|anlage|cnc|cell|"
    "(?:target|assigned|planned|ziel)(?:machine|maschine)|masc?h|mach|maq|mc|workstation|baz|"
    "machiningcent(?:er|re)|bearbeitungszentrum|centreusinage|centromecanizado|postetravail|"
    "ressource|recurso|resource|postecharge|centro(?:trabajo)?|line|linie|ligne|linea)"
    rf"{_QUALIFIER}?": Meaning(Topic.MACHINE),
    rf"(?:week|wk|cw|kw|(?:kalender)?woche|semaine|semana){_QUALIFIER}?": Meaning(Topic.WEEK),
    "(?:op|operation|operacion|step|setup|arbeitsgang|ag|avo|vorgang|aufspannung|phase|fase)"
    rf"{_QUALIFIER}?": Meaning(Topic.OPERATION),
    rf"(?:{_COUNT}|pcs|stue?ck(?:zahl)?|stk|(?:lot|batch)size|losgroe?sse|uds|unidades)s?|"
    rf"(?:{_COUNT})(?:{_TOOL}|{_PART}|{_JOB}|use|{_NEED})[se]?(?:{_NEED})?|"
    rf"(?:{_TOOL}|{_PART}|{_ORDER})[se]?(?:{_COUNT})": Meaning(Topic.QUANTITY),
    "rev|revision|versione?|variante?|(?:ae?nderungs|zeichnungs)(?:index|stand)|indice": Meaning(
        Topic.VERSION
    ),
    "status|state|etat|statut|estado|zustand": Meaning(Topic.STATUS),
    rf"(?:{_TOOL}|{_PART}|item)?[se]?(?:descriptions?|descr?|beschreibung|descripcion|libelle)"
    rf"(?:{_TOOL}|{_PART})?[0-9]*|{_NAME}": Meaning(Topic.NAME),
    "(?:note|comment|remark|bemerkung|anmerkung|kommentar|notiz|hinweis|remarque|commentaire|nota|"
    "observation|observacion|comentario|info)(?:s|en|es|e)?|(?:due|delivery|start|end)?dates?|due|"
    "deadline|(?:liefer)?(?:termin|datum)|delai|echeance|fecha(?:entrega)?|plazo|urgente?|rush|"
    "eilig|eilt|dringend|prio(?:rity|ritae?t|rite|ridad)?|customer|kunde|cliente?|done|erledigt|"
    "finished|released|freigegeben|checked|geprue?ft|approved|fait|termine|hecho|terminado|ok|"
    "pos|position|no|nr|n|lfdnr|seq|index|loaded|fixed|(?:in)?stock|active?|aktiv|"
    "(?:cycle|processing|run|setup)?time|(?:bearbeitungs|lauf|rue?st)?zeit|dauer|duration|duree|"
    "temps|tiempo": Meaning(Topic.REMARK),
    rf"(?:{_TOOL})?(?:length|diameter|dia|holder|type?|life|slots?|pockets?|offset|lae?nge|halter|"
    "durchmesser|platz|standzeit|longueur|diametre|longitud|diametro|tipo|werkstoff|matiere|"
    rf"weight|price|cost)(?:{_TOOL})?(?:mm)?[0-9]*|.*(?:{_SPARE}).*(?:{_TOOL})[se]?|"
    "alternat\\w+|spare|sister|backup|ersatz|"
    rf"(?:{_TOOL}).*(?:{_SPARE}).*|porteoutils?|portaherramientas?": Meaning(Topic.DETAIL),
}
_COMPILED_PHRASES = [(re.compile(pattern), meant) for pattern, meant in _PHRASES.items()]
_ENDS_IN_TOOL = re.compile(rf".+(?:tool|tooling|werkzeug)(?P<plural>[se])?{_QUALIFIER}?")
_STARTS_WITH_TOOL = re.compile(
    r"(?:outil(?P<french>s)?|herramienta(?P<spanish>s)?|(?P<plural>tools|werkzeuge)) .+"
)
_STAGE = re.compile(
    "[0-9]|rough|finish|drill|mill|turn|tap|bor|schrupp|schlicht|bohr|fras|dreh|ebauche|finition|"
    "percage|fraisage|tournage|desbaste|acabado|taladr|fresado|torneado"
)
_ENDS_IN_PART = re.compile(rf".+ (?:part|product|article)s?(?: {_QUALIFIER})?")
_NUMBER_OF = re.compile(r"(?:no|nr|n|number|numero|nombre|num) (?:of|d|de) \w+s\b.*|# \w+s")
_PLACE = re.compile(
    r"(?:op|operation|operacion|step|ag|arbeitsgang|phase|fase|t|pos|position|posicion|pocket|slot|"
    r"station|platz|poste|emplacement)? ?[0-9]+"
)
_COUNTED = re.compile(r"[0-9]+ (?:parts|jobs|tools)|.* [0-9]+ (?:parts|jobs)")
_LETTERED = re.compile(r"(.+) [a-h]")


def folded(text: str) -> str:
    """The words of a text in lower case, without accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", without_accents(text).casefold()))


@lru_cache(maxsize=_HEADINGS_REMEMBERED)
def meaning(heading: str) -> Meaning:
    if len(heading) > LONGEST_HEADING:
        return Meaning(Topic.UNKNOWN)
    plain = BRACKETED.sub(" ", re.sub(r"\([seSE]\)", "s", heading))
    whole = _meaning(plain if plain.strip() else heading)
    if whole.topic is not Topic.UNKNOWN and whole.rank is not Rank.LOOSE:
        return whole
    # A corner such as "Part \ Tool" names the rows first. "Teil / Part" is in two languages.
    start = re.split(r"[/\\\n]", plain)[0]
    first = whole if start == heading else _meaning(start)
    return whole if first.topic is Topic.UNKNOWN else first


def is_qualifier(text: str) -> bool:
    """Whether it is a word such as "No." or "Name", which completes the heading above it."""
    return bool(re.fullmatch(_QUALIFIER, folded(text)))


def names_a_stage(heading: str) -> bool:
    """Whether it is for one stage of the work, as "Roughing tool" and "Tools op 10" are."""
    return bool(_STAGE.search(folded(heading)))


def is_place(heading: str) -> bool:
    """Whether it numbers an operation or a pocket, as "Op 10" does."""
    return bool(_PLACE.fullmatch(folded(heading)))


def mentions_need(heading: str) -> bool:
    """Whether it is a heading such as "Tool needed", whose only other word is "tool"."""
    joined = folded(heading).replace(" ", "")
    return bool(re.fullmatch(rf"(?:{_TOOL})(?:{_NEED})|(?:{_NEED})(?:{_TOOL})", joined))


def _meaning(heading: str) -> Meaning:
    text = folded(heading)
    if _NUMBER_OF.fullmatch(f"# {text}" if heading.startswith("#") else text):
        return Meaning(Topic.QUANTITY)
    if _COUNTED.fullmatch(text):
        return Meaning(Topic.UNKNOWN)
    words = ["t", "no"] if text == "t" and "#" in heading else text.split()
    joined = "".join(words[:1] + [word for word in words[1:] if word not in _LINKS])
    if named := _parts_or_tools(joined, has_hash="#" in heading):
        return named
    for pattern, meant in _COMPILED_PHRASES:
        if pattern.fullmatch(joined):
            return meant
    if len(words) > _LONGEST_LOOSE_HEADING:
        return Meaning(Topic.UNKNOWN)
    lettered = _LETTERED.fullmatch(text)
    if lettered and (named := _parts_or_tools(lettered[1], has_hash=False)):
        return named._replace(is_numbered=True)
    if loose := _ENDS_IN_TOOL.fullmatch(joined) or _STARTS_WITH_TOOL.fullmatch(text):
        return Meaning(Topic.TOOLS, Rank.LOOSE, is_plural=any(loose.groups()))
    if _ENDS_IN_PART.fullmatch(text):
        return Meaning(Topic.PARTS, Rank.LOOSE)
    return Meaning(Topic.REMARK if heading.strip() == "#" else Topic.UNKNOWN)


def _parts_or_tools(joined: str, has_hash: bool) -> Meaning | None:
    for pattern, meant in _NOUNS:
        if match := pattern.fullmatch(joined):
            qualifiers = match["before"] + match["after"]
            is_code = bool(re.fullmatch(rf"(?:{_CODE})[sn]?", qualifiers))
            # In "Teilenummer" and "Auftragsnummer", the ending only joins two words.
            joins = re.fullmatch("nummer|nr|bezeichnung", match["after"])
            is_list = re.search(
                rf"{_LIST}|tooling|illa[gj]e|(?:number|no|id|name)s|nummern", joined
            )
            return meant._replace(
                is_plural=bool(is_list or (match["ending"] and not joins)),
                is_numbered=bool(match["ordinal"] or match["number"]),
                is_code=is_code or has_hash,
            )
    return None

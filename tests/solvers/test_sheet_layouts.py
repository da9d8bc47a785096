"""Sheets as planners write them: each is read rightly, or refused with what settles it."""

import json

import pytest

from solvers import InputError
from solvers.formats.registry import parse
from solvers.formats.sheet.cells import Merge, Oddity, Sheet
from solvers.formats.sheet.delimited import text_sheet
from solvers.formats.sheet.sheets import read_sheets

NEEDS = {"Lid": {"T1", "T2", "T3"}, "Hub": {"T2", "T4"}, "Cap": {"T1"}}
LISTS = "Lid;T1, T2, T3\nHub;T2, T4\nCap;T1\n"
PAIRS = "Lid;T1\nLid;T2\nLid;T3\nHub;T2\nHub;T4\nCap;T1\n"
SERIES = "Lid;T1;T2;T3\nHub;T2;T4\nCap;T1\n"
MARKS = "Lid;x;x;x;\nHub;;x;;x\nCap;x;;;\n"


def needs_of(draft):
    parts = zip(draft.part_names, draft.needs, strict=True)
    return {part: {draft.tool_names[tool] for tool in tools} for part, tools in parts}


def read(text, **options):
    (draft,) = parse(text.encode(), options)
    return draft


def read_cells(text, **features):
    (draft,) = read_sheets([Sheet("Week", text_sheet(text).rows, **features)], {})
    return draft


def sheets_of(texts):
    return [Sheet(title, text_sheet(text).rows) for title, text in texts.items()]


def flagged(heading, *answers):
    rows = (f"{row};{answer}\n" for row, answer in zip(MARKS.split(), answers, strict=True))
    return f"Part;T1;T2;T3;T4;{heading}\n" + "".join(rows)


def lists(*cells):
    rows = (f'{part}\t"{cell}"\n' for part, cell in zip(NEEDS, cells, strict=True))
    return "Part\tTools\n" + "".join(rows)


HEADERS = [
    "Auftrag;Werkzeuge",
    "Artikel-Nr.;Benötigte Werkzeuge",
    "Teilenummer;Werkzeugliste",
    "Produit;Outils nécessaires",
    "Réf. pièce;Liste d'outils",
    "Producto;Herramientas",
    "N.º de pieza;Herramientas necesarias",
    "Part #;Tool(s) (comma separated)",
    "Work order;Cutting tools",
    "Teil / Part;Werkzeuge / Tools",
    '"Part\nnumber";tool_ids',
    "Name;Tools",
]
READ = {
    "titles": f"Tool list;Week 12\nOrder:;4711\n\nPart;Tools\n{LISTS}",
    "footer": f"Part;Tools\n{LISTS}\nPrepared by;J. Smith\nAsk Tom first\n",
    "repeated header": "Part;Tools\nLid;T1, T2, T3\nPart;Tools\nHub;T2, T4\nCap;T1\n",
    "group headings": "Part;Tools\nWeek 1\nLid;T1, T2, T3\nWeek 2\nHub;T2, T4\nCap;T1\n",
    "another table below": f"Part;Tools\n{LISTS}\nTool;Description\nT1;Drill\n",
    "subtotals": "Part;Tool\n" + PAIRS.replace("Hub;T2", "Lid Count;3\nHub;T2") + "Summe;6\n",
    "ditto marks": "Part;Tool\nLid;T1\n〃;T2\ndto.;T3\nHub;T2\nidem;T4\nCap;T1\n",
    "part above its tools": "Part;Tool\nLid\n;T1\n;T2\n;T3\nHub\n;T2\n;T4\nCap\n;T1\n",
    "tool written once": "Tool;Part\nT1;Lid\n;Cap\nT2;Lid\n;Hub\nT3;Lid\nT4;Hub\n",
    "parts of each tool": "Tool;Used for\nT1;Lid, Cap\nT2;Lid, Hub\nT3;Lid\nT4;Hub\n",
    "series of parts": "Tool;Part 1;Part 2\nT1;Lid;Cap\nT2;Lid;Hub\nT3;Lid\nT4;Hub\n",
    "line numbers": "Item;Part No.;Tools\n1;Lid;T1-T3\n2;Hub;T2 T4\n3;Cap;T1\n",
    "orders": "Order;Part;Tools\nA7;Lid;T1, T2, T3\nA7;Hub;T2, T4\nA8;Cap;T1\n",
    "operations": "Part;Op;Tools\nLid;10;T1, T2\nLid;20;T3\nHub;10;T2, T4\nCap;10;T1\n",
    "number and name": "Part;Tool No.;Tool name\n" + PAIRS.replace("\n", ";Drill\n"),
    "needed or blank": "Part;Tool;Needed\n" + PAIRS.replace("\n", ";ja\n") + "Cap;T4;\n",
    "side by side": "Part;Tools;;Part;Tools\nLid;T1, T2, T3;;Cap;T1\nHub;T2, T4\n",
    "placeholders": "Part;Tool 1;Tool 2;Tool 3\nLid;T1;T2;T3\nHub;T2;T4;n/a\nCap;T1;0;–\n",
    "ordinals": f"Part;1st tool;2nd tool;3rd tool\n{SERIES}",
    "count of tools": "Part;Tools;Tool A;Tool B;Tool C\nLid;3;T1;T2;T3\nHub;2;T2;T4\nCap;1;T1\n",
    "lengths between": (
        "Part;Tool 1;Length;Tool 2;Tool 2 length;Tool 3\nLid;T1;80;T2;75;T3\nHub;T2;75;T4\nCap;T1\n"
    ),
    "unheaded remark": "Part;Tool 1;Tool 2;Tool 3\n" + SERIES.replace("T4", "T4;;for Tom"),
    "two-row header": f"Part;Tools;;\n;1;2;3\n{SERIES}",
    "two-row header, low": f";Tools;;\nPart;1;2;3\n{SERIES}",
    "two-row matrix": f"Part;Tools;;;\n;T1;T2;T3;T4\n{MARKS}",
    "described matrix": f"Part;T1;T2;T3;T4\n;Drill;Tap;Mill;Saw\n{MARKS}",
    "counted matrix": f"Part;T1;T2;T3;T4\n{MARKS}Uses;2;2;1;1\n",
    "ja and nein": "Teil;T1;T2;T3;T4\nLid;ja;ja;ja;nein\nHub;nein;ja;nein;ja\nCap;ja\n",
    "empty corner": f";T1;T2;T3;T4\n{MARKS}",
    "matrix by tool": "Tool;Name;Lid;Hub;Cap\nT1;a;x;;x\nT2;b;x;x\nT3;c;x\nT4;d;;x\n",
    "beside a matrix": (
        "Part;Coolant;Buyer;T1;T2;T3;T4;Σ\nLid;yes;Ann;x;x;x;;3\nHub;no;Bo;;x;;x;2\nCap;no;Al;x;;;;1\n"
    ),
    "minutes": "Part;T1;T2;T3;T4\nLid;2;1,5;4\nHub;;3;;1\nCap;2\n",
    "a stray semicolon": lists("T1, T2, T3", "T2; T4", "T1"),
    "mixed separators": lists("T1, T2 and T3", "T2 / T4", "T1;"),
    "line breaks": lists("T1\nT2\nT3", "T2+T4", "T1"),
    "range": lists("T1 bis T3", "T2,T4", "T1"),
    "hyphens": lists("T1-T2-T3", "T2-T4", "T1"),
    "remarks in brackets": lists("T1 (worn, check), 2x T2, T3", "T2 T4 (new)", "T1*"),
    "remarks among codes": lists("T1, T2, T3.", "T2, T4 - rush order", "T1, ask Tom"),
    "arrows": lists("T1 > T2 > T3", "T2 -> T4", "T1, 0"),
    "a program's lists": lists("['T1', 'T2', 'T3']", "['T2', 'T4']", "['T1']"),
    "other fillers": "Part;Tool 1;Tool 2;Tool 3\nLid;T1;T2;T3\nHub;T2;T4;T0\nCap;T1;frei;T0\n",
    "tools by operation": f"Part;Op 10;Op 20;Op 30\n{SERIES}",
    "tools by stage": f"Part;Roughing tool;Drilling tool;Finishing tool\n{SERIES}",
    "unknown dittos": "Part;Tool\nLid;T1\nid;T2\n...;T3\nHub;T2\nid;T4\nCap;T1\n",
    "continued": "Part;Tools\nLid;T1, T2\nLid (cont.);T3\nHub;T2, T4\nCap;T1\n",
    "counts without labels": "Part;Tool\n" + PAIRS.replace("Hub;T2", ";3\nHub;T2") + ";6 tools\n",
    "repeated title": f"Plan;;p. 1\nPart;Tools;Due\n{LISTS}Plan;;p. 2\n",
    "legend": f"Part;Tools\n{LISTS}\nT1;Drill\nT2;Tap\n",
    "footer below tall rows": lists("T1\nT2\nT3", "T2\nT4", "T1\n") + "\nTom\n",
    "item beside a name": "Item;Description;Tool\n"
    + "".join(f"{line};{row}\n" for line, row in enumerate(PAIRS.split(), 1)),
    "none of a tool": "Part;Tool;Qty\n" + PAIRS.replace("\n", ";1\n") + "Cap;T4;0\n",
    "numbered blocks": "Part;Tools;Part2;Tools2\nLid;T1, T2, T3;Cap;T1\nHub;T2, T4\n",
    "catalogue beside": "Part;Tools;;Tool;Length\n" + LISTS.replace("\n", ";;T9;80\n"),
    "flag": flagged("High priority", "x", "", ""),
    "question": flagged("Sawn?", "x", "", "x"),
    "sparse remarks": flagged("Operator", "Ann", "", ""),
    "row about the tools": f"Part;T1;T2;T3;T4\n{MARKS}In magazine;x;x\n",
    "numbered pairs": "Item;Part No.;Tool\n"
    + "".join(f"1.{line};{row}\n" for line, row in enumerate(PAIRS.split())),
    "item beside a matrix": "Item;Drawing;T1;T2;T3;T4\n1;Lid;x;x;x\n2;Hub;;x;;x\n3;Cap;x\n",
    "pairs under any heading": f"Code;Tool\n{PAIRS}",
    "selected pairs": "Part;Tool;Selected\n" + PAIRS.replace("\n", ";x\n") + "Cap;T4;\n",
    "unlike blocks": "No;Part;Tools;;Part No.;Tool list\n1;Lid;T1, T2, T3;;Cap;T1\n2;Hub;T2, T4\n",
    "counted uses": (
        "Tool;Lid;Hub;Cap;Used in\nT1;x;;x;2\nT2;x;x;;2\nT3;x;;;1\nT4;;x;;1\nTotal;3;2;1\n"
    ),
    "a block for each part": (
        "Part: Lid\nTool;Length\nT1;8\nT2;9\nT3;7\n\nPart;Hub\nTools;T2;T4\n\nPart: Cap\nT1\n"
    ),
    "a column for each part": "Lid;Hub;Cap\nT1;T2;T1\nT2;T4\nT3\n",
    "pivot table": "Row Labels\nLid\nT1\nT2\nT3\nHub\nT2\nT4\nCap\nT1\nGrand Total\n",
    "a mark of its own": "Part;Tool;Needed\n" + PAIRS.replace("\n", ";+\n") + "Cap;T4;\n",
    "notes on pairs": "Part;Tool;Notes\n" + PAIRS.replace("T2", "T2;long"),
    "oui and non": "Pièce;T1;T2;T3;T4\nLid;O;O;O;N\nHub;N;O;N;O\nCap;O;N;N;N\n",
}
REFUSED = {
    "a job of two parts": ("Job;Part;Tool\nA;Lid;T1\nA;Hub;T2\n", "--part-column"),
    "a part of two orders": ("Order;Part;Tool\nA;Lid;T1\nB;Lid;T2\n", "--part-column"),
    "pockets": ("Part;Tool No.;Tool name\nLid;1;Drill\nHub;1;Tap\n", "--tool-column"),
    "two kinds of tool": ("Part;Tools;Special tools\nLid;T1;T2\n", "--tool-column"),
    "unknown heading": ("Part;Kit\nLid;T1\nHub;T2\n", "--tool-column"),
    "unheaded word": ("Part;Tool 1;Tool 2\nLid;Tap;Saw;Probe\n", "--tool-column"),
    "corner against names": ("Part;Lid;Hub\nT1;x;\nT2;x;x\n", "--rows"),
    "pointer": (lists("T1", "same as last week", "T2"), "write their names"),
    "choice": (lists("T1", "T2 or T3", "T2"), "write their names"),
    "backward range": (lists("T3-T1", "T2", "T2"), "one by one"),
    "date": (lists("1, 2", "04-Feb", "2"), "date"),
    "decimal": (lists("1,2,3", "2.4", "2"), "decimal"),
    "prose": ("It has 15 parts, 20 tools\nAnother, longer one\n", "not a format"),
    "markdown": ("| Form |\n|---|\n\nPart,Tool\nLid,T1\n", "not a format"),
    "joined numbers": (lists("101,102,103", "102104", "101"), "102,104"),
    "error": (lists("T1", "#N/A", "T2"), "B3 shows the error"),
    "ticks and crosses": ("Part;T1;T2\nLid;✓;✗\n", "yes or no"),
    "second table": (f"Part;Tools\n{LISTS}\nTool;Part\nT5;Pin\n", "second table"),
    "a word among codes": (lists("T1, T2, T3", "T4, maybe", "T1"), "unlike the others"),
    "a code with words": (lists("T1, T2, T3", "T4, T2 optional", "T1"), "unlike the others"),
    "flag or tool": (flagged("Special", "x", "", ""), "--tool-column B:E"),
    "tools under an unknown heading": ("Part;Tools;Extra\nLid;T1, T2;T3\n", "--tool-column"),
    "a job for each line": ("Job;Part;Tool\n7;Lid;T1\n8;Lid;T2\n9;Hub;T2\n", "--part-column"),
    "revisions": ("Part;Rev;Tools\nLid;A;T1, T2\nLid;B;T1, T3\n", "its own name"),
    "an unheaded block": ("Part;Tools\nLid;T1, T2;;Cap;T1, T5\n", "no heading"),
    "a part for each line": ("Part;Name;Tool\n1;Lid;T1\n2;Lid;T2\n3;Hub;T2\n", "--part-column"),
    "lone quotation marks": ('Part;Tool\nLid;T1\n";T2\n";T3\n', "ditto"),
    "marks that exclude": ("Part;Tool;Skip\nLid;T1;x\nLid;T2\nHub;T1\nHub;T2;x\n", '"Needed"'),
    "only decimals": (lists("1.3", "2.4", "1"), "decimal"),
    "spaces": (lists("Drill Tap", "Tap Saw", "Saw"), "one name or several"),
}
NOTED = {
    "machines": ("Machine;Part;Tool\nM1;Lid;T1\nM2;Hub;T2\n", "several machines"),
    "machines as titles": (
        "Machine 1;;;Machine 2\nPart;Tool;;Part;Tool\nLid;T1;;Hub;T2\n",
        "several machines",
    ),
    "unknown groups": ("Site;Part;Tool\nA;Lid;T1\nA;Hub;T2\nB;Cap;T1\n", "if it names machines"),
    "two spellings": (lists("T1", "T01", "T2"), '"T1" and "T01"'),
    "several spellings": (lists("T01, T02", "T2", "T1"), '"T01" and "T1"'),
    "undecided": (lists("T1", "tbd", "T2"), 'left out B3 ("tbd")'),
    "ignored tools": ("Part;Tool;Spare tool\nLid;T1;T2\n", '"T2" looks like a tool'),
    "cancelled": ("Part;Tool;Status\nLid;T1;cancelled\n", '"cancelled"'),
}


@pytest.mark.parametrize("header", HEADERS)
def test_usual_headings_are_known(header):
    assert needs_of(read(f"{header}\n{LISTS}")) == NEEDS


@pytest.mark.parametrize("name", READ)
def test_a_sheet_is_read_where_a_person_would_be_sure(name):
    assert needs_of(read(READ[name])) == NEEDS


@pytest.mark.parametrize("name", READ)
def test_every_row_and_column_is_used_or_has_a_reason(name):
    layout = read(READ[name]).layout
    ignored = {place for each in layout.ignored for place in each.places}
    top = layout.header_row or 0
    header = {top, top + 1} if name.startswith("two-row") else {top}
    for line in text_sheet(READ[name]).rows:
        assert line in header or line in layout.data_rows or f"row {line}" in ignored
    assert all(column.reason for column in layout.columns if column.role == "ignored")


@pytest.mark.parametrize("name", REFUSED)
def test_a_doubtful_sheet_is_refused_with_what_settles_it(name):
    text, advice = REFUSED[name]
    with pytest.raises(InputError, match=advice):
        read(text)


@pytest.mark.parametrize("name", NOTED)
def test_what_a_planner_should_check_gets_a_note(name):
    text, words = NOTED[name]
    assert words in "\n".join(read(text).notes)


@pytest.mark.parametrize("name", ["Drill (long)", "Tap 1/4", "10-120", "M8x1", "Drill 5,5 mm"])
def test_a_name_is_not_taken_for_shorthand(name):
    assert needs_of(read(lists(f"Saw, {name}", "Saw", "Tap")))["Lid"] == {"Saw", name}


@pytest.mark.parametrize(
    "name", ["Probe", "Face mill", "Renishaw", "T4a", "T4 long", "T9 Drill", "D10"]
)
def test_a_tool_may_be_unlike_the_codes_beside_it(name):
    assert needs_of(read(lists("T1, T2, T3", "T4", name)))["Cap"] == {name}


def test_a_doubtful_name_is_a_tool_in_a_column_that_the_user_gives():
    draft = read(REFUSED["a word among codes"][0], tool_column=["Tools"])
    assert needs_of(draft)["Hub"] == {"T4", "maybe"}


def test_a_part_may_be_named_magazine():
    draft = read("Part;Tool\nLid;7\nMagazine;8\n")
    assert (draft.part_names, draft.capacity) == (["Lid", "Magazine"], None)


def test_same_as_takes_the_tools_of_the_part_it_names():
    assert needs_of(read(lists("T1, T2", "same as Lid", "T3")))["Hub"] == {"T1", "T2"}


def test_hyphens_separate_numbers_in_lists_of_several_lengths():
    assert needs_of(read(lists("1-2-3", "2-4", "1")))["Hub"] == {"2", "4"}


def test_marks_beside_every_pair_say_which_are_needed_whatever_their_heading():
    draft = read("Part;Tool;Pick\nLid;T1;x\nLid;T2;\nHub;T1;\nHub;T2;x\n")
    assert needs_of(draft) == {"Lid": {"T1"}, "Hub": {"T2"}}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"Thing;Kit\n{LISTS}", {"part_column": "thing", "tool_column": ["Kit"]}),
        (f"a;b;c;d\n{SERIES}", {"part_column": "A", "tool_column": ["B:D"], "header_row": 1}),
        (PAIRS, {"part_column": "A", "tool_column": ["B"], "header_row": 0}),
        (f"Part;Tool\nOld;T9\nPart;Tools\n{LISTS}", {"header_row": 3}),
        (f"Thing;T1;T2;T3;T4;Wet\n{MARKS}", {"part_column": "Thing", "tool_column": ["B:E"]}),
    ],
)
def test_options_name_the_columns_and_the_header(text, options):
    draft = read(text, **options)
    assert (needs_of(draft), draft.tools) == (NEEDS, 4)


MACHINES = "Machine;Week;Part;Tool\nM1;1;Lid;T1\n;;;T2\nM2;1;Hub;T3\n;;;T4\nM1;2;Cap;T5\n"


@pytest.mark.parametrize(
    ("where", "tools"),
    [
        (["machine=m1"], ["T1", "T2", "T5"]),
        (["Machine=M1", "B=1"], ["T1", "T2"]),
        (["Part=Hub", "Part=Cap"], ["T3", "T4", "T5"]),
    ],
)
def test_where_keeps_rows_with_those_that_continue_them(where, tools):
    assert read(MACHINES, where=where).tool_names == tools


@pytest.mark.parametrize(
    ("where", "message"),
    [("Machine=M3", 'holds "M1", "M2"'), ("Cell=1", 'A "Machine"'), ("M1", "COLUMN=VALUE")],
)
def test_a_wrong_where_says_what_there_is(where, message):
    with pytest.raises(InputError, match=message):
        read(MACHINES, where=[where])


def test_a_merged_cell_holds_for_all_its_rows():
    draft = read_cells("Part;Tool\nLid;T1\nHub\n", merges=[Merge(2, 2, 3, 2)])
    assert needs_of(draft) == {"Lid": {"T1"}, "Hub": {"T1"}}


def test_a_struck_part_is_left_out_with_the_rows_that_continue_it():
    draft = read_cells("Part;Tool\nLid;T1\nOld;T8\n;T9\n", oddities={(3, 1): Oddity.STRUCK})
    assert needs_of(draft) == {"Lid": {"T1"}}
    assert "struck through" in draft.notes[0]


def test_a_hidden_row_is_read_with_a_note():
    draft = read_cells(f"Part;Tools\n{LISTS}", hidden_rows={3})
    assert needs_of(draft) == NEEDS
    assert "hidden row" in draft.notes[0]


def test_a_formula_without_a_value_does_not_matter_in_an_ignored_cell():
    draft = read_cells("Part;Tool;Qty\nLid;T1;=2\n", oddities={(2, 3): Oddity.NO_VALUE})
    assert needs_of(draft) == {"Lid": {"T1"}}


def test_a_fault_in_one_sheet_does_not_stop_the_chosen_one():
    texts = {"Bad": REFUSED["error"][0], "Good": f"Part;Tools\n{LISTS}"}
    (draft,) = read_sheets(sheets_of(texts), {"problem": "Good"})
    assert needs_of(draft) == NEEDS


def test_a_catalogue_of_tools_is_passed_over_with_a_note():
    texts = {"Tools": "Tool;Length;Maker\nT1;80;Acme\n", "Week": f"Part;Tools\n{LISTS}"}
    (draft,) = read_sheets(sheets_of(texts), {})
    assert 'sheet "Tools" is passed over' in draft.notes[0]


@pytest.mark.parametrize(
    "other",
    [
        "Part;Tools\n",
        "Part;Mon;Tue\nLid;x\nHub;x;x\n",
        "Tool;Article No.\nT1;44-1\nT2;44-2\n",
        "Who;Tool\nAnn;T1\nAnn;T2\nBo;T1\n",
    ],
    ids=["template", "calendar", "article numbers", "log"],
)
def test_a_sheet_that_only_looks_like_an_instance_is_passed_over(other):
    texts = {"Other": other, "Week": f"Part;Tools\n{LISTS}"}
    (draft,) = read_sheets(sheets_of(texts), {})
    assert 'sheet "Other" is passed over' in draft.notes[0]


@pytest.mark.parametrize(
    ("title", "text"), [("Notes", "Part;Tool\nLid;T3\n"), ("Rota", "Who;Mon;Tue\nAnn;x\nBo;x;x\n")]
)
def test_a_sheet_of_notes_does_not_stop_the_plan(title, text):
    texts = {title: text, "Week": f"Part;Tools\n{LISTS}"}
    (draft,) = read_sheets(sheets_of(texts), {})
    assert f'sheet "{title}" is passed over' in draft.notes[0]


def test_a_date_as_a_parts_name_gets_a_note():
    draft = read_cells("Part;Tool\n2026-03-12;T1\n", oddities={(2, 1): Oddity.DATE})
    assert "holds the date" in draft.notes[0]


def test_a_list_that_became_a_number_with_thousands_is_refused():
    with pytest.raises(InputError, match="102,104"):
        read_cells("Part;Tools\nLid;102104\nHub;101\n", oddities={(2, 2): Oddity.GROUPED})


def test_a_bare_matrix_keeps_its_empty_columns():
    assert read("1,,,\n,,1,\n1,,1,\n", rows="tools").needs == [[0, 2], [], [1, 2], []]


def test_a_layout_can_be_printed():
    layout = read(f"Week 12\nPart;Tools\n{LISTS}").layout
    assert layout.summary() == 'parts from column A "Part", tools from column B "Tools"'
    fields = json.loads(json.dumps(layout.as_json()))
    assert (fields["header_row"], fields["separators"], fields["data_rows"]) == (2, ",", [[3, 5]])


@pytest.mark.parametrize(("tick", "cross"), [("✓", "✗"), ("✔️", "✘"), ("☑", "☒"), ("ü", "x")])
@pytest.mark.parametrize(
    "sheet",
    [
        "Part;T1;T2\nLid;{0};{1}\nHub;{1};{0}\n",
        "Part;Tool;Needed\nLid;T1;{0}\nLid;T2;{1}\nHub;T2;{0}\n",
    ],
    ids=["a matrix", "a column Needed"],
)
def test_a_cross_beside_ticks_is_not_taken_for_a_need(sheet, tick, cross):
    with pytest.raises(InputError, match="a cross may mean yes or no"):
        read(sheet.format(tick, cross))


def test_a_cross_beside_ticks_is_not_taken_for_a_need_in_a_bare_matrix():
    with pytest.raises(InputError, match="a cross may mean yes or no"):
        read("✓;×;✓\n×;✓;×\n", rows="parts")

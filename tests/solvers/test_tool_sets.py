"""Parts that name tool sets, and the catalogues that list the sets' tools."""

import openpyxl
import pytest

from solvers import InputError, Instance, read_instance

ORDERS = "Part,Tool\nLid,S1\nHub,S2\nCap,S1\n"
NEEDS = {"Lid": ["Mill", "Tap"], "Hub": ["Drill", "Mill", "Saw"], "Cap": ["Mill", "Tap"]}
SHOP = Instance.from_names(NEEDS, 3, name="orders.csv")
PAIRS = "S1,Mill\nS1,Tap\nS2,Drill\nS2,Mill\nS2,Saw\nS3,Reamer\n"
CATALOGUES = {
    "a row per set": "S1,Mill,Tap\nS2,Drill,Mill,Saw\nS3,Reamer\n",
    "a row per set, below a title": "Our sets\n\nS3;Reamer;;\nS1;Mill;Tap;\nS2;Drill;Mill;Saw\n",
    "rows that outrun the header": "Set,Tools\nS1,Mill,Tap\nS2,Drill,Mill,Saw\n",
    "numbered columns": "Code,Use,Tool 1,Tool 2,Tool 3\nS1,lids,Mill,Tap\nS2,hubs,Drill,Mill,Saw\n",
    "pairs": PAIRS,
    "pairs with a header": f"Tool set,Tool\n{PAIRS}",
    "pairs with a header in other words": f"Kit,Blade\n{PAIRS}",
    "pairs among other columns": (
        "No,Tool,TL,Qty\n1,Mill,S1,1\n2,Tap,S1,2\n3,Drill,S2,1\n4,Mill,S2,1\n5,Saw,S2,1\n"
    ),
    "pairs that name a set once": "Werkzeugsatz;Werkzeug\nS1;Mill\n;Tap\nS2;Drill\n;Mill\n;Saw\n",
    "lists": 'Set,Use,Tools\nS1,lids,"Mill, Tap"\nS2,hubs,"Drill, Mill, Saw"\n',
    "lists without a header": "S1\tMill; Tap\nS2\tDrill; Mill; Saw\n",
}
REFUSED = {
    "S1,Mill,1\nS1,Tap,2\nS2,Saw,1\n": "cannot tell which columns hold tools",
    'S1,lids,"Mill, Tap"\nS2,hubs,"Drill, Saw"\n': "cannot tell which columns hold tools",
    "Set,Tool ID,Tool name\nS1,T1,Mill\nS2,T2,Saw\n": 'line 1: .* B "Tool ID", C "Tool name"',
    "Set,T1,T2\nS1,x,x\nS2,,x\n": "line 2: the cells hold marks",
    "S1,Mill\nS2,mill\n": "differ only in letter case",
    "": "lists no tool sets",
}


@pytest.fixture
def read(tmp_path):
    def read(catalogue, orders=ORDERS):
        (tmp_path / "orders.csv").write_text(orders)
        if isinstance(catalogue, str):
            (tmp_path / "sets").write_text(catalogue)
        else:
            catalogue.save(tmp_path / "sets")
        return read_instance(tmp_path / "orders.csv", capacity=3, tool_sets=tmp_path / "sets")

    return read


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([cell or None for cell in line.split(",")])
    return book


@pytest.mark.parametrize("form", CATALOGUES)
def test_every_form_of_catalogue_gives_the_same_instance(read, form):
    assert read(CATALOGUES[form]) == SHOP


@pytest.mark.parametrize("catalogue", REFUSED)
def test_a_catalogue_that_could_be_misread_is_refused(read, catalogue):
    with pytest.raises(InputError, match=f"the tool sets in .*{REFUSED[catalogue]}"):
        read(catalogue)


@pytest.mark.parametrize("need", ["●", "ja", "✔️"])
def test_a_mark_in_a_catalogue_is_not_taken_for_a_tool(read, need):
    with pytest.raises(InputError, match="the cells hold marks"):
        read(f"Set,T1,T2\nS1,{need},\nS2,n/a,{need}\n")


def test_tools_named_like_headings_are_tools(read):
    instance = read("Spare,Drill,Tool 1\nS1,Mill,Tool 2\nS2,Saw,Tool 1\n")
    assert instance.tool_names == ("Mill", "Saw", "Tool 1", "Tool 2")


def test_a_part_that_names_several_sets_needs_all_their_tools(read):
    instance = read(PAIRS, 'Part,Tools\nLid,"S1, S3"\nHub,S2\n')
    assert {instance.tool_names[tool] for tool in instance.needs[0]} == {"Mill", "Tap", "Reamer"}


def test_unknown_sets_are_named_with_their_lines(read):
    first = 'orders.csv, line 5: unknown tool set "S33".*did you mean "S3"'
    with pytest.raises(InputError, match=rf'{first}.*\n.*"X" \(line 6\)'):
        read(PAIRS, f"{ORDERS}Pin,S33\nRod,X\n")


def test_a_set_without_tools_gets_a_note(read, caplog):
    assert read("S1,Mill,Tap\nS2\n").needs[1] == frozenset()
    assert 'no tools are listed for "S2"' in caplog.text


def test_a_merged_cell_counts_for_every_set_beside_it(read):
    book = workbook(Sets="S1,Mill,Tap\nS2,,Drill,Saw")
    book["Sets"].merge_cells("B1:B2")
    assert read(book) == SHOP


def test_an_error_in_a_cell_matters_only_in_a_set_that_is_used(read):
    assert read(workbook(Sets=f"{PAIRS}S4,#REF!")) == SHOP
    with pytest.raises(InputError, match=r'line 7: sheet "Sets": "#REF!" in B7 is an error'):
        read(workbook(Sets=f"{PAIRS}S2,#REF!"))


def test_a_set_may_not_differ_between_sheets(read):
    with pytest.raises(InputError, match='"S1" has other tools on an earlier sheet'):
        read(workbook(Old=PAIRS, New="S1,Mill"))


def test_one_workbook_may_hold_the_parts_and_the_sets(tmp_path):
    file = tmp_path / "shop.xlsx"
    workbook(Orders=ORDERS, Sets=f"Set,Tool\n{PAIRS}").save(file)
    assert read_instance(file, capacity=3, problem="Orders", tool_sets=file).needs == SHOP.needs


def test_a_matrix_without_names_takes_no_catalogue(read):
    with pytest.raises(InputError, match="--tool-sets is for parts that name their sets"):
        read(PAIRS, "2 3 2\n1 0\n0 1\n1 1\n")

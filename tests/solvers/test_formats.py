"""Instance files, as people save them."""

import io
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError, read_instance, read_instances
from solvers.formats import parse
from solvers.formats.collect import Source, collect
from solvers.formats.matrix import matrix_text
from tests.samples import instances

NEEDS = [{0, 2}, {1}, {0, 1}, {2}]
BODY = "1 0 1 0\n0 1 1 0\n1 0 0 1\n"
NUMBERED = {
    "one-line header": f"4 3 2\n{BODY}",
    "three-line header": f"4\n3\n2\n\n{BODY}",
    "stray spaces": " 4  3 2 \n\n" + BODY.replace("\n", " \n "),
    "decimals": f"4 3 2\n{BODY}".replace(" ", ".0 "),
    "from a spreadsheet": f"4,3,2,\n{BODY.replace(' ', ',')}",
    "title and remark": f"Week 12\n4 3 2\n{BODY}\nbest known value: 3\n",
    "digits side by side": f"4 3 2\n{BODY.replace(' ', '')}",
    "one problem": f"n=4\nm=3\nmin=1\nc=2\n\nproblem 1:\n---\n{BODY}",
    "JSON": '{"N_JOBS": 4, "N_TOOLS": 3, "MAGAZINE_SIZE": 2, "matrix": [[1,0,1],[0,1,0],[1,1,0],[0,0,1.0]]}',
    "MiniZinc": "% note\nJ = 4;\nT = 3;\nC = 2;\njob_tools = [| 1,0,1\n| 0,1,0\n| 1,1,0 | 0,0,1 |];\n",
}
SHOP = {"Façade": {"Drill 5", "Tap"}, "Lid": {"Mill"}, "Hub": {"Drill 5", "Mill"}}
NAMED = {
    "pairs": "Part,Tool\nFaçade,Drill 5\nFaçade,Tap\nLid,Mill\nHub,Drill 5\nHub,Mill\n",
    "pairs, other columns": "qty;TOOL;part\n1;Drill 5;Façade\n1;Tap;Façade\n1;Mill;Lid\n2;Drill 5;Hub\n2;Mill;Hub\n",
    "merged cells": "Part,Tool\nFaçade,Drill 5\n,Tap\nLid,Mill\nHub,Drill 5\n,Mill\n",
    "lists": 'Week 12, line 2\n\npart name , tools\nFaçade, "Drill 5, Tap"\n,\nLid ,Mill\nHub,"Drill  5,Mill"\n',
    "unquoted lists": "Part,Tools\nFaçade,Drill 5,Tap\nLid,Mill\nHub,Drill 5,Mill\n",
    "lists with tabs": "Part\tTools\nFaçade\tDrill 5; Tap\nLid\tMill\nHub\tDrill 5; Mill\n",
    "a column per tool": "Part,Tool 1,Tool 2\nFaçade,Drill 5,Tap\nLid,Mill,\nHub,Drill 5,Mill\n",
    "lists by tool": 'Tool,Parts\nTap,Façade\nMill,"Lid, Hub"\nDrill 5,"Façade, Hub"\n',
    "matrix": "sep=;\nTooling;;;\n;;;\nPart;Drill 5;Tap;Mill\nFaçade;x;X;\nLid;;;1,0\nHub;yes;0;x\nTotal;2;1;2\n",
    "matrix with remarks": "```csv\nPart,Qty,Drill 5,Tap,Mill,Notes\nFaçade,1,x,x,,new\nLid,1,,,1E+00\n"
    "Hub,1,x,,x\n,,,,,ok\n```",
    "matrix by tool": "Tool,Façade,Lid,Hub\nDrill 5,1,0,1\nTap,1.0,0,0\nMill,0,1,1\n",
    "matrix with counts": "Part,Tools,Drill 5,Tap,Mill\nFaçade,2,x,x,\nLid,1,,,x\nHub,2,x,,x\n",
    "pairs with flags": "Part,Tool,Needed\nFaçade,Drill 5,1\nFaçade,Tap,1\nLid,Tap,0\nLid,Mill,1\nHub,Drill 5,1\n"
    "Hub,Mill,1\n",
    "capacity below": 'Part,Tools\nFaçade,"Drill 5, Tap"\nLid,Mill\nHub,"Drill 5, Mill"\n\nCapacity,2\n',
    "JSON": '// Week 12\n{"parts": {"Façade": ["Drill 5", "Tap"], "Lid": ["Mill"], "Hub": ["Mill", "Drill 5"]}}',
}
SAVED = [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_instance(tmp_path / "file", **options)

    return read


def named(instance):
    return {
        name: {instance.tool_names[tool] for tool in part}
        for name, part in zip(instance.part_names, instance.needs, strict=True)
    }


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("form", NUMBERED)
def test_numbered_formats(read, form):
    for encoding, newline in SAVED:
        instance = read(NUMBERED[form].replace("\n", newline).encode(encoding))
        assert (list(instance.needs), instance.capacity) == (NEEDS, 2)


@pytest.mark.parametrize("form", NAMED)
def test_named_formats(read, form):
    for encoding, newline in SAVED:
        assert named(read(NAMED[form].replace("\n", newline).encode(encoding), capacity=2)) == SHOP


def test_a_workbook(read):
    rows = [["Week 12"], [], [None, "Capacity", 2], [None, "Part", "Drill 5", "Tap", "Mill"]]
    rows += [[None, "Façade", "x", True], [None, "Lid", None, 0, 1.0], [None, "Hub", 1, None, "x"]]
    instance = read(workbook(Notes=[["Ask Maintenance", "#DIV/0!"]], Tooling=rows))
    assert (named(instance), instance.capacity) == (SHOP, 2)
    with pytest.raises(InputError, match=r"Tooling.*cell B2 has no value"):
        read(workbook(Tooling=[["Part", "Tap"], ["Lid", "=1"]]), capacity=2)


def test_options_supply_what_a_file_lacks(read):
    assert list(read("0:0,2#\n1:1#\n2:1,0#\n3:2#\n", capacity=2).needs) == NEEDS
    assert list(read(BODY, capacity=2, rows="tools").needs) == NEEDS
    assert list(read("1,0,1\n0,1,0\n1,1,0\n0,0,1\n", capacity=2, rows="parts").needs) == NEEDS
    assert list(read("4 3 2\n1 0 1\n0 1 0\n1 1 0\n0 0 1\n", rows="parts").needs) == NEEDS
    assert named(read(NAMED["matrix by tool"].replace("Tool", ""), capacity=2, rows="tools")) == SHOP
    assert named(read("Part,Tool\nВал,Сверло\n".encode("cp1251"), capacity=1, encoding="cp1251")) == {"Вал": {"Сверло"}}
    assert read(NUMBERED["JSON"], capacity=3).capacity == 3


def test_a_decimal_comma_stays_in_its_name(read):
    assert named(read("Part;Tools\nLid;Drill 5,5 mm, Tap\n", capacity=2)) == {"Lid": {"Drill 5,5 mm", "Tap"}}
    for text in ("Part;Tool\nLid;Drill 6,8\nHub;Drill 6,5\n", "Part;Tools\nLid;Drill 6,8\nLid;Drill 6,5\n"):
        assert sorted(read(text, capacity=2).tool_names) == ["Drill 6,5", "Drill 6,8"]


@pytest.mark.parametrize("cell", ["t1 t2", "T1/T2", "WZ1+WZ2", "1,2", "1 2"])
def test_a_list_of_codes(read, cell):
    assert len(read(f"Part;Tools\nLid;{cell}\n", capacity=2).needs[0]) == 2


def test_pairs_keep_the_commas_in_their_parts(read):
    assert read('Parts,Tool\n"Lid, left",Mill\nHub,Mill\n', capacity=1).part_names == ("Lid, left", "Hub")


@pytest.mark.parametrize("text", ['Part,Tools\nLid,Mill;Tap\nHub,"Mill,Drill"', "Part,Tools\nLid,Mill Tap\nHub,Mill"])
def test_a_tool_that_may_be_a_list_gets_a_note(read, caplog, text):
    read(text, capacity=2)
    assert "is read as one tool" in caplog.text


def test_a_column_marked_unlike_the_others_gets_a_note(read, caplog):
    read("Part,Rush,a,b,c\nLid,yes,x,x,\nHub,no,,X,x\n", capacity=3)
    assert [record.getMessage().split('"')[1] for record in caplog.records] == ["Rush"]


@pytest.mark.parametrize("sign", ",;\t")
def test_a_bare_matrix_may_leave_its_zeros_out(read, sign):
    for text, needs in (("1,,1\n,1,\n1,1,\n,,1\n", NEEDS), (",,1\n1,1,\n,1,\n1,,1\n", NEEDS[::-1])):
        assert list(read(text.replace(",", sign), capacity=2, rows="parts").needs) == needs


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"4 3 2\n{BODY[:-4]}", "line 4: 2 values in this row"),
        (f"4 3 2\n{BODY[:-8]}", "line 3: .* ends after 2 rows"),
        (f"4 3 2\n{BODY}1 1 1 1\n", "line 5: .* one more"),
        (f"4 3 2\n{BODY.replace('0 0 1', '0 2 1')}", 'line 4: .* found "2"'),
        (f"4 3 1\n{BODY}", 'part "1" needs 2 tools, but the magazine holds 1'),
        ("4 3 2\n1 0 1\n0 1 0\n1 1 0\n0 0 1\n", "--rows parts"),
        ("99999999999 5 5\n", "past the limit"),
        ('{"n_jobs": 5, "n_tools": 99999999, "matrix": []}', "past the limit"),
        ("0,1\n1,0\n", r"--rows parts\|tools and --capacity"),
        ("2 4 3 2\n7\n1 1 1 1\n", "another problem"),
        ("2 4 3\n2 3\n5 7 9 4\n1 0 1 0\n", "another problem"),
        (f"n=4\nm=3\nc=2\nproblem 1:\n{BODY}problem 2:\n1 0\n", "line 9: problem 2"),
        (NAMED["pairs"], "--capacity"),
        ('Capacity,1\nPart,Tools\nLid,Mill\nHub,"Tap, Mill"\n', 'line 4: part "Hub" needs 2 tools'),
        ('Part,Tools\nLid,Mill\nHub,"Tap, Mi', "line 3: a quotation mark"),
        ("Part,Tool\nLid,Mill\nHub,mill\n", "line 3: .* letter case"),
        ("Part,Tap,Mill\nLid,x,?\n", r'line 2: .* under "Mill", found "\?"'),
        ("0:1,2#\n1:2,3#\n2:3", "line 3"),
        ("Part,Tool\nВал,Сверло\n".encode("cp1251"), "line 2: .*--encoding"),
        (workbook(A=[["Part", "Tool"]])[:900], "damaged"),
        ('{"matrix": [[1,0],', "damaged JSON"),
        ("Part,Tool\nLid,Mill\nLid.,Tap\n", "line 3: .* punctuation"),
        ("Part,Tap,Mill\nLid,x,\nHub,x,x\nCap,x", "line 4: .* cut short"),
        ("Part,Tool\nLid,Mill\n\0\0\0", "line 3: a NUL"),
        ("Part;Tools\nLid;Mill\nHub;Drill 6,8\n", "line 3: cannot tell whether the comma"),
        ("", "empty"),
    ],
    ids=lambda value: repr(value)[:30] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_several_problems_in_a_file(tmp_path):
    (tmp_path / "set").write_text(f"n=4\nm=3\nc=2\nproblem 1:\n{BODY}\nbest known: 3\nproblem 2:\n{BODY}")
    assert [(i.name, list(i.needs)) for i in read_instances(tmp_path / "set")] == [("set#1", NEEDS), ("set#2", NEEDS)]


@given(instances(tools=(1, 4)))
def test_what_we_write_we_read(instance):
    (draft,) = parse(matrix_text(instance).encode())
    assert draft.build("instance", draft.capacity) == instance


@st.composite
def damaged(draw):
    data = bytearray(draw(st.sampled_from([*NUMBERED.values(), *NAMED.values(), BODY, "0:1,2#\n1:2#\n"])).encode())
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        junk = st.binary(max_size=3) | st.text('01 \n,;"|#:=[]{}x-²', max_size=4).map(str.encode)
        data[at : at + draw(st.integers(0, 30))] = draw(junk)
    return bytes(data)


@settings(max_examples=1500)
@given(damaged() | st.binary(max_size=60), st.sampled_from([None, "parts", "tools"]))
def test_any_bytes_give_an_instance_or_a_clear_error(data, rows):
    with suppress(InputError):
        assert all(draft.build("any", draft.capacity or 9).parts >= 1 for draft in parse(data, rows))


def test_folders_and_globs(lab, caplog):
    for name in ("sets/a/one.txt", "sets/b/one.txt"):
        lab.write(name, NUMBERED["one-line header"])
    lab.write("sets/README", "Ten instances, from 1994.\n")
    lab.write("sets/link.txt", "See the paper, page 3.\n")
    for paths in (["sets"], ["sets/*/*.txt"], ["sets/a", "sets/b"], ["sets/a/one.txt", "sets/b/one.txt", "sets"]):
        assert [instance.name for instance in collect(list(map(Source, paths)), lab.folder)] == [
            "a/one.txt",
            "b/one.txt",
        ]
    assert "skipped" in caplog.text

    lab.write("sets/shop.csv", NAMED["pairs"])
    assert [instance.capacity for instance in collect([Source("sets", {"capacity": 3})], lab.folder)] == [3, 2, 2]
    entries = [Source(f"sets/{path}", {"capacity": c}) for path, c in (("shop.csv", 5), ("a/one.txt", 5), ("a/one.txt", 7))]
    assert [instance.capacity for instance in collect(entries, lab.folder)] == [5, 5, 7]
    lab.write("sets/a/cut.txt", "4 3 2\n1 0")
    with pytest.raises(InputError, match=r"(?s)2 instances .*cut.txt, line 2.*shop.csv: .*--capacity"):
        collect([Source("sets")], lab.folder)

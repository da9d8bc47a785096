"""Instance files, as people save them."""

import json
from contextlib import suppress
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError, read_instance, read_instances
from solvers.formats import registry
from solvers.formats.draft import Draft
from solvers.formats.matrix import matrix_text
from tests.samples import instances
from tests.solvers.instance_files import (
    NAMED,
    NEEDS,
    NUMBERED,
    PUBLIC,
    ROW_PER_PART,
    ROW_PER_TOOL,
    SHOP,
    TOOL_LISTS,
    needs_by_name,
    read_saved,
    workbook,
)

ENCODINGS_AND_LINE_ENDS = [
    ("utf-8", "\n"),
    ("utf-8-sig", "\r\n"),
    ("utf-16", "\r\n"),
    ("utf-16-be", "\n"),
    ("cp1252", "\r"),
]
CYRILLIC = "Part,Tool\nВал,Сверло\n"
SQUARE_NEEDS = {"parts": [{0, 1}, {1}], "tools": [{0}, {0, 1}]}  # for the rows 1 1 and 0 1


@pytest.fixture
def read(tmp_path):
    return partial(read_saved, tmp_path)


@pytest.mark.parametrize("form", NUMBERED)
def test_a_numbered_format_is_read_however_it_is_saved(read, form):
    for encoding, line_end in ENCODINGS_AND_LINE_ENDS:
        instance = read(NUMBERED[form].replace("\n", line_end).encode(encoding))
        assert (list(instance.needs), instance.capacity) == (NEEDS, 2)


@pytest.mark.parametrize("form", NAMED)
def test_a_named_format_is_read_however_it_is_saved(read, form):
    for encoding, line_end in ENCODINGS_AND_LINE_ENDS:
        instance = read(NAMED[form].replace("\n", line_end).encode(encoding), capacity=2)
        assert needs_by_name(instance) == SHOP


def test_tool_lists_are_read(read):
    assert list(read(TOOL_LISTS, capacity=2).needs) == NEEDS


def test_the_extension_does_not_decide_the_format(lab):
    assert list(read_instance(lab.write("misnamed.xlsx", NUMBERED["JSON"])).needs) == NEEDS


@pytest.mark.parametrize("body", [NAMED["pairs"], PUBLIC, "unlike any other format\n"])
def test_an_added_reader_is_reached_even_if_its_file_looks_like_a_table(read, monkeypatch, body):
    def read_toy(text, options):
        return [Draft.from_names({"Toy": ["Saw"]})] if text.startswith("TOY\n") else None

    monkeypatch.setattr(registry, "_READERS", (*registry._READERS, read_toy))
    assert needs_by_name(read(f"TOY\n{body}", capacity=2)) == {"Toy": {"Saw"}}
    assert list(read(PUBLIC).needs) == NEEDS


def test_an_added_binary_reader_is_reached(read, monkeypatch):
    def read_toy(data, options):
        return [Draft.from_names({"Toy": ["Saw"]})]

    monkeypatch.setitem(registry._BINARY_READERS, b"\0TOY", read_toy)
    assert needs_by_name(read(b"\0TOY\1\2", capacity=2)) == {"Toy": {"Saw"}}


@pytest.mark.parametrize(("matrix", "rows"), [(ROW_PER_TOOL, "tools"), (ROW_PER_PART, "parts")])
def test_rows_says_which_way_a_bare_matrix_is_turned(read, matrix, rows):
    assert list(read(matrix, capacity=2, rows=rows).needs) == NEEDS


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    ("text", "needs"), [("1,,1\n,1,\n1,1,\n,,1\n", NEEDS), (",,1\n1,1,\n,1,\n1,,1\n", NEEDS[::-1])]
)
def test_a_bare_matrix_may_leave_its_zeros_out(read, text, needs, delimiter):
    assert list(read(text.replace(",", delimiter), capacity=2, rows="parts").needs) == needs


def test_rows_turns_a_public_file_whose_shape_allows_it(read):
    assert list(read(f"4 3 2\n{ROW_PER_PART}", rows="parts").needs) == NEEDS


def test_rows_leaves_a_public_file_whose_shape_forbids_it(read):
    assert list(read(PUBLIC, rows="parts").needs) == NEEDS


def test_a_square_public_file_has_a_row_per_tool(read):
    assert list(read("2 2 2\n1 1\n0 1\n").needs) == SQUARE_NEEDS["tools"]


@pytest.mark.parametrize(("size", "rows"), [("N_JOBS", "parts"), ("N_TOOLS", "tools")])
def test_a_square_json_matrix_may_say_what_its_rows_are(read, size, rows):
    fields = {"N_JOBS": 2, "N_TOOLS": 2, "matrix_m": size, "matrix": [[1, 1], [0, 1]]}
    assert list(read(json.dumps(fields), capacity=2).needs) == SQUARE_NEEDS[rows]


@pytest.mark.parametrize(("array", "rows"), [("job_tools", "parts"), ("tool_jobs", "tools")])
def test_a_square_minizinc_array_says_by_its_name_what_its_rows_are(read, array, rows):
    text = f"J = 2; T = 2; C = 2; {array} = [| 1, 1 | 0, 1 |];"
    assert list(read(text).needs) == SQUARE_NEEDS[rows]


def test_named_json_may_state_the_capacity(read):
    assert read('{"capacity": 4, "parts": {"Lid": ["Tap"]}}').capacity == 4


def test_a_given_capacity_replaces_the_files_with_a_note(read, caplog):
    assert read(PUBLIC, capacity=3).capacity == 3
    assert "the capacity 3 replaces the file's 2" in caplog.text


def test_a_given_capacity_that_agrees_with_the_file_gets_no_note(read, caplog):
    read(PUBLIC, capacity=2)
    assert caplog.text == ""


def test_western_text_is_read_as_windows_1252_with_a_note(read, caplog):
    assert read(NAMED["pairs"].encode("cp1252"), capacity=2).part_names[0] == "Façade"
    assert "read as Windows-1252" in caplog.text


@pytest.mark.parametrize("saved_as", ["cp1251", "utf-8"])
def test_an_encoding_applies_only_to_a_file_that_is_not_unicode(read, saved_as):
    instance = read(CYRILLIC.encode(saved_as), capacity=1, encoding="cp1251")
    assert needs_by_name(instance) == {"Вал": {"Сверло"}}


@pytest.fixture
def two_problems(lab):
    first = f"problem 1:\n{ROW_PER_TOOL}\nbest known: 3\n"
    second = "problem 2:\n1 1 1 1\n0 0 0 0\n0 0 0 0\n"
    return lab.write("set", f"n=4\nm=3\nc=2\n{first}{second}")


def test_each_problem_in_a_file_is_an_instance_with_a_label(two_problems):
    found = {instance.name: list(instance.needs) for instance in read_instances(two_problems)}
    assert found == {"set#1": NEEDS, "set#2": [{0}] * 4}


def test_read_instance_refuses_a_file_with_several(two_problems):
    with pytest.raises(InputError, match="holds 2 instances; use read_instances"):
        read_instance(two_problems)


PROBLEM_1 = f"n=4\nm=3\nc=2\nproblem 1:\n{ROW_PER_TOOL}"
FAULTS = {
    "empty file": ("", "the file is empty"),
    "short row": (PUBLIC[:-4], "line 4: 2 values in this row"),
    "missing row": (PUBLIC[:-8], "line 3: .* ends after 2 rows"),
    "extra row": (f"{PUBLIC}1 1 1 1\n", "line 5: .* one more"),
    "no mark": (PUBLIC.replace("0 0 1", "0 2 1"), 'line 4: .* found "2"'),
    "small magazine": (f"4 3 1\n{ROW_PER_TOOL}", 'part "1" needs 2 tools, but .* holds 1'),
    "turned matrix": (f"4 3 2\n{ROW_PER_PART}", "--rows parts"),
    "bare matrix": ("0,1\n1,0\n", r"--rows parts\|tools and --capacity"),
    "damaged second problem": (f"{PROBLEM_1}problem 2:\n1 0\n", "line 9: problem 2"),
    "repeated problem": (f"{PROBLEM_1}problem 1:\n{ROW_PER_TOOL}", "line 8: .* used twice"),
    "cut tool list": ("0:1,2#\n1:2,3#\n2:3", "line 3"),
    "repeated tool list": ("0:1,2#\n0:2,3#\n", 'line 2: part "0" is listed twice'),
    "cut JSON": ('{"matrix": [[1,0],', "damaged JSON"),
    "repeated JSON part": ('{"parts": {"Lid": ["a"], "Lid": ["b"]}}', '"Lid" occurs twice'),
    "cut MiniZinc": ("J = 2;\nT = 2;\njob_tools = [| 1, 1 |", "line 3: expected an array"),
    "no capacity": (NAMED["pairs"], "--capacity"),
    "long list": ('Capacity,1\nPart,Tools\nLid,a\nHub,"a, b"\n', 'line 4: part "Hub" needs 2'),
    "open quotation": ('Part,Tools\nLid,Mill\nHub,"Tap, Mi', "line 3: a quotation mark"),
    "cut table": ("Part,Tap,Mill\nLid,x,\nHub,x,x\nCap,x", "line 4: .* cut short"),
    "unknown mark": ("Part,Tap,Mill\nLid,x,?\n", r'line 2: .* under "Mill", found "\?"'),
    "letter case": ("Part,Tool\nLid,Mill\nHub,mill\n", "line 3: .* letter case"),
    "full stop": ("Part,Tool\nLid,Mill\nLid.,Tap\n", "line 3: .* punctuation"),
    "unclear comma": ("Part;Tools\nLid;Mill\nHub;Drill 6,8\n", "line 3: cannot tell whether"),
    "unknown code page": (CYRILLIC.encode("cp1251"), "line 2: .*--encoding"),
    "NUL": ("Part,Tool\nLid,Mill\n\0\0\0", "line 3: a NUL"),
    "cut workbook": (workbook(A=[["Part", "Tool"]])[:900], "damaged"),
    "old workbook": (b"\xd0\xcf\x11\xe0\0\0", "save it as xlsx or CSV"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named(read, fault):
    content, message = FAULTS[fault]
    with pytest.raises(InputError, match=message):
        read(content)


@given(instances(tools=(1, 4)))
def test_what_we_write_we_read(instance):
    (draft,) = registry.parse(matrix_text(instance).encode(), {})
    assert draft.build("instance", draft.capacity) == instance


@st.composite
def damaged_files(draw):
    texts = [*NUMBERED.values(), *NAMED.values(), ROW_PER_TOOL, TOOL_LISTS]
    junk = st.binary(max_size=3) | st.text('01 \n,;"|#:=[]{}x-²', max_size=4).map(str.encode)
    data = bytearray(draw(st.sampled_from(texts)).encode())
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.integers(0, 30))
        data[start:end] = draw(junk)
    return bytes(data)


@settings(max_examples=1500)
@given(damaged_files() | st.binary(max_size=60), st.sampled_from([None, "parts", "tools"]))
def test_any_bytes_give_an_instance_or_a_clear_error(data, rows):
    with suppress(InputError):
        for draft in registry.parse(data, {"rows": rows}):
            assert draft.build("any", draft.capacity or 9).parts >= 1


@pytest.mark.parametrize(
    ("content", "ignored"),
    [
        (NUMBERED["JSON"].replace("{", '{"author": "me", "machines": 2, '), '"machines";'),
        ("setup = [| 0, 4 | 3, 0 |];" + NUMBERED["MiniZinc"] + "due = [1];", '"setup", "due";'),
    ],
)
def test_data_of_another_problem_is_ignored_with_a_note(tmp_path, caplog, content, ignored):
    assert list(read_saved(tmp_path, content).needs) == NEEDS
    assert f"ignored {ignored}" in caplog.text

"""Users' text stays text in every format."""

import csv
import io
import json

import pytest

from runner.reporting.latex import as_latex
from runner.reporting.markdown import as_markdown
from runner.reporting.printable import one_line, printable
from runner.reporting.rows import json_text, write_csv, write_json_rows
from runner.reporting.tables import Entry, Table, plain
from runner.reporting.text import as_text

TABLE = Table(
    "a_title",
    ["a_name", "two\nlines"],
    [[Entry("-a_b"), Entry("-1.5", -1.5, best=True)], [Entry("c"), Entry("1-2", 1)]],
    note="a_note",
)


def csv_cell(value):
    stream = io.StringIO()
    write_csv(stream, ["name"], [{"name": value}])
    return list(csv.reader(io.StringIO(stream.getvalue(), newline="")))[1][0]


def latex_body(*blocks):
    return as_latex(blocks).partition("\\fi\n\n")[2].removesuffix("\n\n\\tlpend\n")


@pytest.mark.parametrize(
    "text", ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", "\n=1", " =1"]
)
def test_csv_marks_text_that_a_spreadsheet_would_run(text):
    assert csv_cell(text) == f"'{text}"


@pytest.mark.parametrize("value", [-1, -0.5, "a-b", "1+1", "a\r=1", 'a,"b"\nc'])
def test_csv_leaves_numbers_and_other_text_alone(value):
    assert csv_cell(value) == str(value)


def test_csv_rows_end_with_a_line_feed():
    stream = io.StringIO()
    write_csv(stream, ["a", "b"], [{"a": 1, "b": None}])
    assert stream.getvalue() == "a,b\n1,\n"


@pytest.mark.parametrize("rows", [[], [{"a": "=1"}], [{"a": "=1"}, {"a": '"\n'}]])
def test_json_has_text_unchanged(rows):
    stream = io.StringIO()
    write_json_rows(stream, rows)
    assert json.loads(stream.getvalue()) == rows


def test_json_never_holds_nan():
    with pytest.raises(ValueError, match="JSON compliant"):
        json_text([float("nan")])


@pytest.mark.parametrize("sign", "\\`*_[]<>|&~$#@")
def test_markdown_escapes_a_sign_anywhere(sign):
    assert as_markdown([f"a{sign}b"]) == f"a\\{sign}b\n"


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("- a - b", r"\- a - b"),
        ("    + a", r"\+ a"),
        ("=", r"\="),
        ("12. a", r"12\. a"),
        ("1) a", r"1\) a"),
        ("1.5 a", "1.5 a"),
        ("a\n- b", "a - b"),
        ("http://a/b", r"http:\//a/b"),
        ("www.a.b", r"www\.a.b"),
    ],
)
def test_markdown_starts_no_list_heading_or_link(text, escaped):
    assert as_markdown([text]) == f"{escaped}\n"


def test_markdown_escapes_every_part_of_a_table():
    assert as_markdown([TABLE]).splitlines() == [
        r"### a\_title",
        "",
        r"| a\_name | two lines |",
        "| :-- | --: |",
        r"| \-a\_b | **\-1.5** |",
        "| c | 1-2 |",
        "",
        r"a\_note",
    ]


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("&%$#_{}", r"\&\%\$\#\_\{\}"),
        ("[*]", "{[}{*}{]}"),
        ('"~^', r"\texttt{\char34}\texttt{\char126}\texttt{\char94}"),
        ("\\<>|", r"\textbackslash{}\textless{}\textgreater{}\textbar{}"),
        ("!`’", r"!\`{}'"),
        ("a--b 1–2", "a-{}-b 1--2"),
        ("a---b", "a-{}-{}-b"),
        ("-2–-1", "-2--{}-1"),
        ("a\n\nb", "a  b"),
        ("×θχ²°µ", r"$\times$$\theta$$\chi$$^2$$^\circ$$\mu$"),
        ("ßæÆœøØł", r"\ss{}\ae{}\AE{}\oe{}\o{}\O{}\l{}"),
        ("àéîñōğ", r"\`{a}\'{e}\^{i}\~{n}\={o}\u{g}"),
        ("żüåőčç", r"\.{z}\"{u}\r{a}\H{o}\v{c}\c{c}"),
        ("Жйệ", "{[U+0416]}{[U+0439]}{[U+1EC7]}"),
    ],
)
def test_latex_spells_out_signs_and_accented_letters(text, escaped):
    assert latex_body(text) == escaped


def test_latex_escapes_every_part_of_a_table():
    body = latex_body(TABLE)
    assert all(rf"a\_{part}" in body for part in ("title", "name", "b", "note"))


def test_latex_gives_a_minus_sign_only_to_negative_numbers():
    lines = latex_body(TABLE).splitlines()
    assert any(line.startswith(r"-a\_b & \textbf{$-$1") for line in lines)
    assert any(line.startswith("c & 1") and "$" not in line for line in lines)


def test_latex_places_its_tables_before_too_many_wait():
    pages = latex_body(*[TABLE] * 40).split(r"\clearpage")
    assert max(page.count(r"\begin{table}") for page in pages) <= 18  # LaTeX's limit


@pytest.mark.parametrize("control", "\x00\x08\r\x1b\x7f\x9b\u202e\u2066\uffff")
def test_a_control_character_is_replaced(control):
    assert printable(f"a{control}\tb\n") == "a\ufffd\tb\n"


def test_a_name_is_kept_to_one_line():
    assert one_line("a\nb\tc\x1b") == "a b c\ufffd"


def test_no_part_of_a_text_table_can_steer_the_terminal():
    code = "\x1b[2J"
    assert "\x1b" not in as_text([code, Table(code, [code], [plain(code)], note=code)])

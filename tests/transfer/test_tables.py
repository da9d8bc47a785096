"""Importing a CSV file of results from elsewhere."""

import pytest

from solvers import InputError, count_switches
from solvers.formats.matrix import matrix_text
from storage import experiments
from storage.definition import Limits
from storage.store import Store
from tests.storage.jobs import pending
from tests.transfer.sources import A, B, bring, everything, rows

ORDER = [2, 0, 1, 3, 4, 6, 5]
SEQUENCE = "3 1 2 4 5 7 6"
SWITCHES = count_switches(A, ORDER)
CLEAN = f"instance,algorithm,sequence,switches,seconds\na.txt,Söke,{SEQUENCE},{SWITCHES},1.5\n"
WITH_SEMICOLONS = CLEAN.replace(",", ";").replace("1.5", "1,5").replace("\n", "\r\n")
SAVED = {
    "clean": CLEAN,
    "semicolons": WITH_SEMICOLONS.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252": CLEAN.encode("cp1252"),
    "title and empty row": "Table 3\n\n" + CLEAN.replace("instance", " Instance ") + ",,,,\n",
    "Python list": CLEAN.replace(SEQUENCE, f'"{ORDER}"'),
    "dashes": CLEAN.replace(SEQUENCE, SEQUENCE.replace(" ", "-")),
    "no count": CLEAN.replace(f",{SWITCHES},", ",,"),
    "decimal count": CLEAN.replace(f",{SWITCHES},", f",{SWITCHES}.0,"),
    "no extension": CLEAN.replace("a.txt", "A"),
    "Windows path": CLEAN.replace("a.txt", "sets\\a.txt"),
}


@pytest.fixture
def load(tmp_path, ours):
    """Imports a text or its bytes, and returns the rows of the export."""
    folder = tmp_path / "sets"
    for name, instance in {"a.txt": A, "x/b.txt": B, "y/b.txt": B}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(matrix_text(instance))
    (folder / "shop.json").write_text(
        '{"capacity": 1, "parts": {"Lid": ["T1"], "Big hub": ["T2"]}}'
    )

    def load(content, name="theirs", db=ours):
        file = tmp_path / "theirs.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        bring(file, db, name=name, instances=[str(folder)])
        return rows(db, name)

    return load


def picked(found, *columns):
    return [tuple(row[column] for column in columns) for row in found]


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_gives_the_same_result_however_it_was_saved(load, content):
    found = picked(load(content), "instance", "algorithm", "sequence", "switches", "cpu_seconds")
    assert found == [("a.txt", "Söke", SEQUENCE, SWITCHES, 1.5)]


@pytest.mark.parametrize("seconds", ["1,234.5", "1.234,5", "1\xa0234,5", "1.2345e3"])
def test_a_long_time_may_have_its_thousands_set_off(load, seconds):
    (row,) = load(f"instance;algorithm;switches;seconds\na;x;20;{seconds}")
    assert row["cpu_seconds"] == 1234.5


def test_a_sequence_may_have_the_parts_names(load):
    (row,) = load('instance,algorithm,sequence\nshop,x,"Big hub, Lid"')
    assert row["sequence"] == "2 1"


def test_a_curly_apostrophe_makes_no_second_algorithm(load):
    found = load("instance,algorithm,switches\na,Bard's,20\nx/b,Bard\u2019s,22")
    assert picked(found, "algorithm") == [("Bard's",), ("Bard's",)]


def test_a_count_alone_has_no_sequence_time_or_proof(load, db):
    found = load("instance,algorithm,switches\nshop,x,1", db=db)
    columns = "status", "switches", "setups", "sequence", "cpu_seconds", "optimal"
    assert picked(found, *columns) == [("done", 1, 2, None, None, False)]


@pytest.mark.parametrize(
    ("row", "refusal"),
    [
        (f"a,x,{SEQUENCE},{SWITCHES + 1},", f"but the sequence gives {SWITCHES}"),
        (f"a,x,{SEQUENCE},{SWITCHES + A.capacity},", "leave out the magazine's first fill"),
        ("a,x,1 2 3,,", "missing: 4"),
        ("a,x,,1,", "no sequence has under"),
        ("a,x,,,", "neither a sequence nor"),
        ("a,x,,12.345,", "whole number"),
        ("a,x,,20,-1", "seconds must be"),
        ('a,x,,20,"1,234"', "two ways"),
        ("a,x,3,1,2,4,5,7,6", "more cells than the header"),
        ("a,,,20,", "an algorithm's name"),
        ("b,x,,20,", "could be any of x/b.txt, y/b.txt"),
        ("z/a.txt,x,,20,", "unknown instance.*did you mean"),
        ("Total,x,,20,", "unknown instance.*--instances gives a.txt"),
        (",x,,20,", "names no instance"),
    ],
)
def test_a_wrong_row_is_refused_with_its_line(load, ours, row, refusal):
    with pytest.raises(InputError, match=f"theirs.csv, line 3: .*{refusal}"):
        load(CLEAN + row)
    assert not ours.exists()


def test_equal_instances_cannot_have_different_results(load):
    with pytest.raises(InputError, match=r"line 3: x/b\.txt and y/b\.txt have the same content"):
        load("instance,algorithm,switches\nx/b,x,20\ny/b,x,21")


@pytest.mark.parametrize(
    ("seeds", "stored"),
    [((2, 1), [(1, 21), (2, 20)]), ((977, 42), [(0, 21), (1, 20)]), (("", ""), [(0, 20), (1, 21)])],
)
def test_seeds_are_kept_if_they_are_a_range(load, seeds, stored):
    text = "instance,algorithm,switches,seed\na,x,20,{}\na,x,21,{}".format(*seeds)
    assert picked(load(text), "seed", "switches") == stored


def test_a_repeated_seed_is_refused(load):
    with pytest.raises(InputError, match="line 3: line 2 has the same"):
        load("instance,algorithm,switches,seed\na,x,20,1\na,x,20,1")


def test_the_same_rows_in_another_order_change_nothing(load, ours):
    load("instance,algorithm,switches\na,x,20\nx/b,x,22\na,y,21")
    before = everything(ours)
    load("instance,algorithm,switches\na,y,21\nx/b,x,22\na,x,20")
    assert everything(ours) == before


def test_two_files_algorithms_of_one_name_keep_their_own_results(load):
    load("instance,algorithm,switches\na,HGS,20")
    assert picked(load("instance,algorithm,switches\na,HGS,21", "later"), "switches") == [(21,)]


def test_no_job_is_left_to_run_even_under_a_built_in_name_or_after_retry(load, ours):
    found = load("instance,algorithm,switches\na,fi1,20\nx/b,other,22")
    assert picked(found, "algorithm") == [("fi1 (imported)",), ("other",)]
    with Store(str(ours)) as store:
        assert experiments.retry(store, experiments.find_experiment(store, None).id, Limits()) == 0
        assert pending(store) == []

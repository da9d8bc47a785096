"""What a report says of where imported results come from."""

import pytest

from runner.analysis.report import Report
from runner.reporting import findings
from runner.reporting.sections import provenance
from runner.reporting.view import View
from solvers.formats.matrix import matrix_text
from storage.experiments import find_experiment
from tests.stored import instance, store_results
from tests.transfer.sources import bring

UNKNOWN_CPU = "Some imported timings come from an unknown CPU, so compare them with care."


@pytest.fixture
def imported(store, tmp_path):
    """Imports one result that took so many seconds."""

    def imported(seconds):
        file, table = tmp_path / "i0.txt", tmp_path / "theirs.csv"
        file.write_text(matrix_text(instance(0)))
        table.write_text(f"instance,algorithm,sequence,seconds\ni0,theirs,1 2 3 4,{seconds}\n")
        bring(table, store.name, name="theirs", instances=[str(file)])
        return find_experiment(store, "theirs")

    return imported


@pytest.mark.parametrize(("seconds", "is_said"), [("2.5", True), ("", False)])
def test_a_time_from_an_unknown_cpu_is_pointed_out(store, imported, seconds, is_said):
    report = Report(store, store_results(store, [[10]]), imported(seconds))
    assert (UNKNOWN_CPU in findings.caveats(report)) == is_said


def test_the_page_says_that_it_was_imported_and_lists_no_machines(store, imported):
    opening, command, _grid = provenance.origin(View(Report(store, imported("2.5"))))
    assert opening.startswith("Imported 20")
    assert command.text.startswith("tlp-exp import")

import re
from pathlib import Path

import pytest

from credxl.formulas import FORMULAS, general
from credxl.hosts import evaluation
from credxl.hosts.engine.refresh import recalculate
from credxl.hosts.evaluation import evaluate
from credxl.workbooks.examples import EXAMPLES, data_files
from tests.support import ROOT
from tests.support.books import assert_same_values, parts, stored, typed_in

pytestmark = pytest.mark.slow


def shipped(name):
    return (ROOT / "workbook" / name).read_bytes()


def refreshed(name, entries):
    content, report = recalculate(typed_in(shipped(name), entries), Path(name))
    assert not report.kept and not report.cut
    return content, report


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_shipped_workbook_is_current(name):
    """If not, run python -m credxl.workbooks.examples workbook."""

    def design(content):
        kept = ("xl/worksheets/", "xl/sharedStrings", "xl/charts/", "xl/styles", "xl/workbook.xml")
        return {
            part: re.sub(rb"<(c:)?v>[^<]*</(c:)?v>", b"", text)
            for part, text in parts(content).items()
            if part.startswith(kept)
        }

    built = EXAMPLES[name](Path(name))
    assert design(shipped(name)) == design(built)
    assert_same_values(built, shipped(name), 1e-6)


def test_the_shipped_data_is_current():
    assert {name: shipped(name) for name in data_files()} == data_files()


def test_the_self_test_passes_under_a_later_release(monkeypatch):
    def as_later(version):
        monkeypatch.setattr(general, "__version__", version)
        return stored(recalculate(shipped("self-test.xlsx"), Path("book.xlsx"))[0], "A4", "Self-test")

    assert [as_later("1.10.0"), as_later("")] == ["PASS", "FAIL"]


def test_the_self_test_fails_where_a_blank_arrives_as_zero(monkeypatch):
    def with_zeros(name, arguments, *rest):
        zeroed = [[[0.0 if cell is None else cell for cell in row] for row in grid] for grid in arguments]
        return evaluate(name, zeroed if name == "CRED_BS" else arguments, *rest)

    monkeypatch.setattr(evaluation, "evaluate", with_zeros)
    content, _ = recalculate(shipped("self-test.xlsx"), Path("book.xlsx"))
    last = 7 + len(FORMULAS)
    assert stored(content, f"A{last}:B{last}", "Self-test") == ["Blank cells", "FAIL"]
    assert stored(content, "A4", "Self-test") == "FAIL"


def test_the_self_test_can_fail():
    assert stored(shipped("self-test.xlsx"), "A4", "Self-test") == "PASS"
    for entry in (1.5, "oops"):
        content, _ = recalculate(typed_in(shipped("self-test.xlsx"), {"Credibility!A8": entry}), Path("book.xlsx"))
        assert stored(content, "A4", "Self-test") == "FAIL"
        assert stored(content, "B7:B8", "Self-test") == ["FAIL", "PASS"]

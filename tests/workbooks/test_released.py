"""Workbooks as an earlier release wrote them. The files in released/ are never rebuilt."""

from pathlib import Path

import pytest

from credxl.hosts.engine.refresh import recalculate
from tests.support.books import all_values

pytestmark = pytest.mark.slow

BOOKS = sorted(Path(__file__).with_name("released").glob("*/*.xlsx"))


@pytest.mark.parametrize("path", BOOKS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_released_workbook_still_gives_its_numbers(path):
    content, report = recalculate(path.read_bytes(), path)
    assert not (report.failed or report.kept or report.cut)
    before, after = all_values(path.read_bytes()), all_values(content)
    # The wording of notes may change.
    kept = {cell: value for cell, value in before.items() if not isinstance(value, str)}
    assert len(kept) > 100
    assert {cell: after.get(cell) for cell in kept} == pytest.approx(kept, rel=1e-6, abs=1e-6)
    failing = {after[cell.replace("!B", "!A")] for cell, value in after.items() if value == "FAIL" and "test!B" in cell}
    # The first self-test expects its own release, and it is true that this is another.
    assert failing == ({"CRED_VERSION"} if path.name == "self-test.xlsx" and "0.1.0" in path.parent.name else set())

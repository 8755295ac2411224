"""openpyxl drops every stored value, and saves each dynamic array as a Ctrl+Shift+Enter array."""

import io
from pathlib import Path

import openpyxl
import pytest

from credxl.hosts.engine.refresh import recalculate
from tests.support import SMALL
from tests.support.books import Draft, assert_same_values, parts, stored, typed_in

ROOT = Path(__file__).parents[3]
BOOKS = sorted([*ROOT.glob("workbook/*.xlsx"), *ROOT.glob("tests/workbooks/released/0.1.0/*.xlsx")])


def edited(content, entries):
    book, buffer = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    for place, value in entries.items():
        title, address = place.split("!")
        book[title][address] = value
    book.save(buffer)
    return buffer.getvalue()


def run(content):
    return recalculate(content, Path("book.xlsx"))


@pytest.mark.slow
@pytest.mark.parametrize("path", BOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_our_own_workbooks(path):
    content, report = run(edited(path.read_bytes(), {}))
    assert report.failed | report.kept | report.cut == {}
    assert_same_values(content, run(path.read_bytes())[0], 1e-12)


@pytest.mark.slow
def test_a_new_diagonal_in_the_released_review():
    original = (ROOT / "tests/workbooks/released/0.1.0/reserve-review.xlsx").read_bytes()
    sheet = openpyxl.load_workbook(io.BytesIO(original))["Triangle"]
    entries = {"Triangle!A15": sheet["A14"].value + 1, "Triangle!B15": 400_000, "Triangle!L4": 11 * sheet["B4"].value}
    entries["Methods!B16"] = 8_000_000
    for origin in range(10):
        latest = sheet.cell(5 + origin, 11 - origin)
        entries[f"Triangle!{latest.offset(column=1).coordinate}"] = round(latest.value * (1 + 0.02 * 1.6**origin))
    content, report = run(edited(original, entries))
    assert report.failed | report.kept | report.cut == {}
    assert_same_values(content, run(typed_in(original, entries))[0], 1e-12)


def test_spills_grow_again_and_stay_dynamic():
    draft = Draft().cells("A1", SMALL).cells("A9", [[2]]).spill("E1:E2", "=CRED_CL_RESERVE(A1:C3)")
    draft.spill("F1:F2", "=ANCHORARRAY(E1)*2").spill("G1:G2", "=SEQUENCE(A9)")
    content, report = run(edited(draft.bytes(), {"Data!A9": 3}))
    assert stored(content, "E3:G3") == pytest.approx([195, 390, 3]) and not report.cut
    assert parts(content)["xl/worksheets/sheet1.xml"].count(b'cm="1"') == 3


@pytest.mark.parametrize("rows", [2, 4])
def test_an_array_that_may_never_have_spilled_keeps_its_size_and_is_listed(rows):
    draft = Draft().cells("A1", [[1, 3], [2], [3], [4]]).spill("E1:E3", "=OFFSET(A1,0,0,B1)")
    content, report = run(edited(draft.bytes(), {"Data!B1": rows}))
    assert stored(content, "E4") is None and f"fills E1:E{rows}" in report.cut["Data!E1"]


def test_no_number_is_invented():
    draft = Draft().cells("A1", [[100]]).formula("B1", "=MY_MACRO(A1)", 100).formula("C1", "=IFERROR(B1*2,0)", 200)
    draft.formula("D1", '=IFERROR(INDIRECT("A1")*2,0)', 200)
    content, report = run(edited(draft.bytes(), {}))
    assert (stored(content, "B1:D1"), report.dependents) == ([None, None, 200], {"Data!B1": 1})

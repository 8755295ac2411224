"""What the front page of a generated workbook says."""

import math
from dataclasses import replace
from pathlib import Path

import pytest
from credxl.workbooks.reserves.source import reserve_data

from credxl import samples
from credxl.hosts.engine.refresh import recalculate
from credxl.workbooks.examples import example_pricing, example_reserves
from credxl.workbooks.pricing.build import build_pricing
from credxl.workbooks.reserves.build import build_reserves
from credxl.workbooks.writing.audit import add_audit, audit_page
from credxl.workbooks.writing.page import Page
from credxl.workbooks.writing.status import add_status
from credxl.workbooks.writing.writer import Writer
from tests.support import labelled
from tests.support.books import stored, typed_in

pytestmark = pytest.mark.slow

PATH, ALL_WELL = Path("book.xlsx"), "All checks pass, and there are no warnings."


def after(content, entries):
    return recalculate(typed_in(content, entries), PATH)[0]


def front(content, sheet="Summary"):
    return stored(content, "A3", sheet)


def test_a_dropped_row_is_kept_until_cleared_and_a_gap_until_filled():
    rows = labelled(samples.TAYLOR_ASHE, range(2016, 2026), range(12, 121, 12), "AY")
    missing, rows[2][3] = rows[2][3], None
    rows.insert(1, ["Prior", *[5000] * 10])
    content = build_reserves(reserve_data(rows), PATH)[0]
    assert stored(content, "A5:A6", "Audit") == ["Reading the data", "Chain-ladder"]
    assert "Prior" in front(content) and front(content).endswith("There are more on the Audit sheet.)")
    assert "unknown, not nil" in front(after(content, {"Audit!B5": ""}))
    filled = after(content, {"Triangle!D6": missing})
    assert "Prior" in front(filled) and front(filled).endswith("(Reading the data. See the Audit sheet.)")
    assert front(after(filled, {"Audit!B5": ""})) == ALL_WELL


def test_pricing_keeps_its_warnings_and_audits_every_sheet():
    values, weights = (
        [row[:2] for row in grid] for grid in (samples.HACHEMEISTER_RATIOS, samples.HACHEMEISTER_WEIGHTS)
    )
    data = replace(example_pricing(), risks="ABCDE", periods=(1, 2), values=values, weights=weights, groups={})
    content = build_pricing(replace(data, losses=(), notes=("Read it.", "Warning: rows were pooled.")), PATH)[0]
    assert front(content, "Premiums").startswith("Warning: rows were pooled.")
    assert front(after(content, {"Audit!B5": ""}), "Premiums") == ALL_WELL
    assert {"Bounds, any prior", "Bounds, unimodal", "Bonus-malus"} < set(stored(content, "A5:A80", "Audit"))


def with_notes(*notes):
    writer = Writer("")
    add_status(Page(writer, "Summary", "", "", []), "I", ())
    calls = {"First": '{"Method: a.";"credxl 1"}', "Second": "{" + ";".join(f'"{note}"' for note in notes) + "}"}
    add_audit(audit_page(writer), Page(writer, "Workings", "", "", []), 4, calls, ())
    return front(writer.finish(PATH)[0])


def test_a_warning_of_two_lines_is_shown_whole():
    start = "Warning: " + "word " * 47 + "word"
    assert with_notes("Method: b.", start, "end.", "credxl 1") == f"{start} end. (Second. See the Audit sheet.)"


@pytest.mark.parametrize("notes", [["A note."], [*["A note."] * 37, "Warning: late.", "credxl 1"]])
def test_notes_that_are_cut_short_do_not_pass(notes):
    assert with_notes("Method: b.", *notes).startswith("CHECK: the Audit sheet does not show all")


def test_a_tail_that_a_new_diagonal_turns_into_a_factor():
    content = after(build_reserves(example_reserves(), PATH)[0], {"Factors!K12": 1.05})
    assert front(content) == ALL_WELL

    rows = [[*row, round(row[-1] * (1 + 2.4 / len(row) ** 2))] for row in samples.TAYLOR_ASHE] + [[400_000]]
    entries = {f"Triangle!{'ABCDEFGHIJKL'[len(row)]}{5 + place}": row[-1] for place, row in enumerate(rows)}
    content = after(content, entries | {"Triangle!L4": 132, "Triangle!A15": 2026, "Methods!B16": 8_500_000})
    assert front(content).startswith("CHECK: a factor of yours in Factors!K12")

    def reserve(last_factor, tail):
        factors = [
            sum(row[age + 1] for row in rows[: 10 - age]) / sum(row[age] for row in rows[: 10 - age])
            for age in range(10)
        ]
        factors[-1] = last_factor or factors[-1]
        return sum(row[-1] * (math.prod(factors[len(row) - 1 :]) * tail - 1) for row in rows)

    as_tail = after(content, {"Factors!K12": "", "Factors!L12": 1.05})
    assert front(as_tail) == ALL_WELL and stored(as_tail, "C6", "Summary") == pytest.approx(reserve(None, 1.05))
    as_factor = after(content, {"Factors!L12": 1})
    assert front(as_factor) == ALL_WELL and stored(as_factor, "C6", "Summary") == pytest.approx(reserve(1.05, 1))
    assert "CHECK" not in front(after(content, {"Settings!B12": 1.02}))

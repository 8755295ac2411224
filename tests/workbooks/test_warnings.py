"""What the front page of a generated workbook says."""

from dataclasses import replace
from pathlib import Path

import pytest

from credxl import samples
from credxl.hosts.engine.refresh import recalculate
from credxl.workbooks.pricing.build import build_pricing
from credxl.workbooks.pricing.source import PricingData
from credxl.workbooks.writing.audit import add_audit, audit_page
from credxl.workbooks.writing.page import Page
from credxl.workbooks.writing.status import add_status
from credxl.workbooks.writing.writer import Writer
from tests.support.books import stored, typed_in

pytestmark = pytest.mark.slow

PATH, ALL_WELL = Path("book.xlsx"), "All checks pass, and there are no warnings."


def after(content, entries):
    return recalculate(typed_in(content, entries), PATH)[0]


def front(content, sheet="Summary"):
    return stored(content, "A3", sheet)


def test_pricing_keeps_its_warnings():
    values, weights = (
        [row[:2] for row in grid] for grid in (samples.HACHEMEISTER_RATIOS, samples.HACHEMEISTER_WEIGHTS)
    )
    data = PricingData(risks="ABCDE", periods=(1, 2), values=values, weights=weights)
    content = build_pricing(replace(data, notes=("Read it.", "Warning: rows were pooled.")), PATH)[0]
    assert front(content, "Premiums").startswith("Warning: rows were pooled.")
    assert front(after(content, {"Audit!B5": ""}), "Premiums") == ALL_WELL
    assert front(content, "Renewal") == front(content, "Explanation") == front(content, "Premiums")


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

"""The Changes sheet: what rolling forward found."""

from collections.abc import Sequence

from credxl.workbooks.reserves.review import Change, Previous
from credxl.workbooks.reserves.sheets.sheet import Sheet


def add_changes(sheet: Sheet, previous: Previous) -> None:
    valued = f", valued at {previous.valuation}" if previous.valuation else ""
    sheet.remark(f"Rolled forward from {previous.file}{valued}.")
    sheet.row += 1
    if waiting := [change for change in previous.changes if change.needs_a_look]:
        sheet.section("To look at", "The Summary warns until each has an entry under Seen, such as your initials.")
        sheet.put(sheet.row, 4, "Seen", "header")
        sheet.inputs("dealt_with", sheet.row + 1, 4, [[None] for _ in waiting])
        _add_list(sheet, waiting)
    if others := [change for change in previous.changes if not change.needs_a_look]:
        sheet.section("For the record")
        _add_list(sheet, others)
    sheet.page.print_at_any_length()


def _add_list(sheet: Sheet, changes: Sequence[Change]) -> None:
    for column, heading in enumerate(("Kind", "Line", "What was found"), start=1):
        sheet.put(sheet.row, column, heading, "corner")
    for row, change in enumerate(changes, start=sheet.row + 1):
        sheet.page.make_room(row, change.text, sheet.widths[2])
        for column, text in enumerate(change[:3], start=1):
            sheet.put(row, column, text or None, "prose" if column > 1 else "top_label")
    sheet.row += len(changes) + 2

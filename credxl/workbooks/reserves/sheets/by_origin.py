"""The booked figures of every line and origin in one list, for the Summary and for the user's own pivot tables."""

from credxl.workbooks.reserves.sheets.sheet import Sheet

# The blocks of a line that are listed, and their headings.
_COLUMNS = {
    "age": "Age in months",
    "earned": "Premium",
    "to_date": "Paid",
    "case": "Case reserves",
    "ibnr": "IBNR",
    "unpaid": "Unpaid",
    "ultimate": "Ultimate",
    "change": "Change in ultimate",
}


def add_by_origin(sheet: Sheet) -> None:
    draft, top = sheet.draft, sheet.row + 1
    sheet.put(top - 1, 1, "Line", "corner")
    sheet.put(top - 1, 2, "Origin", "corner")
    sheet.row = top
    for number, line in enumerate(draft.lines):
        for place, origin in enumerate(line.origins):
            sheet.put(sheet.row, 1, draft.names[number])
            sheet.put(sheet.row, 2, origin, "row_label")
            for column, name in enumerate(_COLUMNS, start=3):
                form = "General" if name == "age" else draft.money
                sheet.formula(sheet.row, column, f"[{name}]", form, "figure", line=number, place=place)
            sheet.row += 1
    for column, (name, heading) in enumerate(_COLUMNS.items(), start=3):
        sheet.heading(top - 1, column, draft.to_date_heading if name == "to_date" else heading)
        sheet.name(f"listed_{name}", top, column, sheet.row - top)
    sheet.page.freeze(rows=top - 1)
    sheet.finish()

"""The Crossed sheet: a premium for every combination of rating factors."""

from credxl.workbooks.writing.page import GENERAL, Page
from credxl.workbooks.writing.writer import Writer


def add_crossed(writer: Writer, call: str, levels: int, rows: int, labels: float, form: str, error_form: str) -> None:
    page = Page(
        writer,
        "Crossed",
        "Crossed factors",
        "A premium for every combination, also those without experience. It has no trend, tariff or cap.",
        [*[labels] * levels, 13, 18, 30],
    )
    page.format_columns("A5", rows, [*[(GENERAL, "origin")] * levels, (form, "strong"), (error_form, "result")])
    page.spill("A4", call.format(""), size=(1, levels + 2), style="header")
    page.freeze(rows=4)
    page.print_upright()
    page.print_at_any_length()

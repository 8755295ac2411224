"""The look that credxl's workbooks share: inputs in blue on cream, and results in black under a dark header."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range_abs

from credxl.errors import FileError
from credxl.hosts.engine.refresh import Report, recalculate

DARK, MIDDLE, PALE, ACCENT = "#1F3A5F", "#7FA6D1", "#E6ECF3", "#D98E32"
_INPUT: dict[str, object] = {"font_color": "#0000C0", "bg_color": "#FFFBE6", "border": 1, "border_color": "#E5DFC0"}
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 16, "font_color": DARK},
    "section": {"bold": True, "font_size": 12, "font_color": DARK},
    "remark": {"italic": True, "font_color": "#595959"},
    "header": {"bold": True, "font_color": "white", "bg_color": DARK, "align": "right", "text_wrap": True},
    "label": {"bold": True, "bg_color": PALE, "align": "right"},
    "input": _INPUT | {"align": "right"},
    "left_header": {"bold": True, "font_color": "white", "bg_color": DARK},
    "input_label": _INPUT | {"bold": True, "bg_color": "#FBF1C7", "align": "right"},
    "result": {},
    "strong": {"bold": True},
    "origin": {"bold": True, "align": "right"},
    "total": {"bold": True, "top": 1, "bottom": 1, "align": "right"},
    "aside": {"font_color": "#595959", "indent": 1},
    "small": {"font_size": 9, "font_color": "#595959", "indent": 1},
    "fitted": {"align": "right"},
    "band": {"bold": True, "font_color": DARK, "bg_color": PALE},
    "verdict": {"bold": True, "font_size": 24, "align": "center"},
}


class Writer:
    """Rows and columns count from 0."""

    def __init__(self, title: str) -> None:
        self._buffer = io.BytesIO()
        self._formats: dict[tuple[str, str], Any] = {}
        # A label such as =1+1 or a web address stays text.
        settings = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.book = xlsxwriter.Workbook(self._buffer, settings)
        self.book.set_properties({"title": title})

    def style(self, name: str, number_format: str = "General") -> Any:
        if (name, number_format) not in self._formats:
            self._formats[name, number_format] = self.book.add_format(_STYLES[name] | {"num_format": number_format})
        return self._formats[name, number_format]

    def sheet(self, name: str, title: str, remark: str, columns: int, width: float) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 1)
        sheet.set_margins(0.5, 0.5, 0.5, 0.7)
        sheet.set_footer("&L&8&F, &A&R&8Page &P of &N")
        sheet.set_column(0, columns - 1, width)
        sheet.write_string(0, 0, title, self.style("title"))
        sheet.write_string(1, 0, remark, self.style("remark"))
        return sheet

    def heading(self, sheet: Any, row: int, column: int, text: str, remark: str = "") -> None:
        sheet.write_string(row, column, text, self.style("section"))
        if remark:
            sheet.write_string(row + 1, column, remark, self.style("remark"))

    def inputs(
        self,
        sheet: Any,
        row: int,
        name: str,
        header: Sequence[object],
        labels: Iterable[object],
        lines: Sequence[Sequence[float]],
    ) -> None:
        """A labelled table of inputs from the first column on, under a defined name."""
        sheet.write_row(row, 0, header, self.style("label"))
        sheet.write_column(row + 1, 0, labels, self.style("label"))
        for offset, line in enumerate(lines, start=1):
            padded = [*line, *[None] * (len(header) - 1 - len(line))]
            sheet.write_row(row + offset, 1, padded, self.style("input", "#,##0"))
        self.book.define_name(name, f"='{sheet.name}'!{xl_range_abs(row, 0, row + len(lines), len(header) - 1)}")

    def spill(self, sheet: Any, row: int, column: int, formula: str, styles: Sequence[Sequence[Any]]) -> None:
        """A formula, and the styles of the cells that it will fill."""
        for down, line in enumerate(styles):
            for across, style in enumerate(line):
                sheet.write_blank(row + down, column + across, None, style)
        sheet.write_dynamic_array_formula(row, column, row, column, formula, styles[0][0])

    def table_styles(self, number_formats: Sequence[str], rows: int, total: bool = False) -> list[list[Any]]:
        body = [self.style("label"), *(self.style("result", form) for form in number_formats)]
        totals = [[self.style("total", form) for form in ("General", *number_formats)]] if total else []
        return [[self.style("header")] * len(body), *[body] * rows, *totals]

    def finish(self, path: Path) -> tuple[bytes, Report]:
        """The workbook with the value of every formula stored, and the report on calculating it."""
        self.book.close()
        return recalculate(self._buffer.getvalue(), path)


def faultless(finished: tuple[bytes, Report], path: Path) -> bytes:
    content, report = finished
    for cell, reason in (report.failed | report.kept | report.cut).items():
        raise FileError(f"{path} could not be calculated: {cell}: {reason} Run credxl doctor.")
    return content

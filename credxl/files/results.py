"""A formula's result as a table to read, or as CSV, JSON or a workbook."""

import csv
import io
import json
import math

from credxl.cells.tables import Cell, Rows
from credxl.errors import CellError, FileError
from credxl.hosts.engine.addresses import LAST_COLUMN, LAST_ROW
from credxl.inputs.entries import as_text

# A spreadsheet takes text in a CSV file for a formula if it starts with one of these.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _text(cell: Cell) -> str:
    return cell.code if isinstance(cell, CellError) else as_text(cell)


def _never_a_formula(cell: Cell) -> str:
    """The text =1+1 is written '=1+1."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else _text(cell)


def as_csv(rows: Rows) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_never_a_formula, row) for row in rows)
    return stream.getvalue()


def as_json(rows: Rows) -> str:
    return json.dumps(rows, default=lambda error: {"error": error.code}, ensure_ascii=False) + "\n"


def _column_format(numbers: list[float]) -> str:
    """Six digits of the largest number, and as many decimals for the rest: 1,234.57 / 0.50."""
    largest = max(map(abs, numbers), default=0)
    whole = all(number.is_integer() for number in numbers)
    decimals = 0 if whole else min(max(5 - math.floor(math.log10(largest)), 0), 12)
    if largest > 1e15 or 0 < largest < 1e-6:
        return ".6g"
    years_or_codes = whole and largest < 1e4
    return ".0f" if years_or_codes else f",.{decimals}f"


def as_table(rows: Rows) -> str:
    columns = []
    for cells in zip(*rows, strict=True):
        form = _column_format([cell for cell in cells if type(cell) is float])
        texts = [format(cell, form) if type(cell) is float else " ".join(_text(cell).split()) for cell in cells]
        width, numeric = max(map(len, texts)), any(type(cell) in (float, int) for cell in cells)
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*columns, strict=True))


def as_workbook(rows: Rows) -> bytes:
    import xlsxwriter

    if len(rows) > LAST_ROW or len(rows[0]) > LAST_COLUMN:
        raise FileError("The result is larger than a sheet. Write it as CSV or JSON.")
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Result")
        for row, line in enumerate(rows):
            for column, cell in enumerate(line):
                if isinstance(cell, CellError):
                    sheet.write_formula(row, column, f"={cell.code}", None, cell.code)
                elif isinstance(cell, str):
                    sheet.write_string(row, column, cell)
                elif cell is not None:
                    sheet.write(row, column, cell)
        sheet.autofit()
    return stream.getvalue()

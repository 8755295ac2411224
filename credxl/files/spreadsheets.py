"""The cells of one sheet or named range of a spreadsheet file."""

import datetime
import io
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from credxl.errors import CellError, FileError
from credxl.files import error_cells
from credxl.files.columns import find_headings, fullest_row
from credxl.hosts.disk import read_file
from credxl.hosts.engine.addresses import Area, cell_name, read_area
from credxl.hosts.engine.book import Book
from credxl.hosts.engine.package import SAVE_AGAIN, Package
from credxl.inputs.block import MOST_CELLS
from credxl.inputs.labels import label_key
from credxl.inputs.long_table import MOST_ROWS_TO_HEADER
from credxl.inputs.settings import list_words, suggest

_NAME_A_SHEET = "Give a name as the workbook spells it."


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def filled_sheets(path: Path) -> list[str]:
    """The names of the sheets with data. Empty for a text file, and for a damaged one, which reading it reports."""
    content = read_file(path)
    if not is_workbook(content):
        return []
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            return [name for name in workbook.sheet_names if workbook.get_sheet_by_name(name).height]
    except CalamineError:
        return []


def read_sheet(content: bytes, path: Path, place: str) -> tuple[list[list[Any]], str]:
    """The cells, and the part of `place` that is left to choose columns of them by heading.

    `place` is a sheet, Sheet!A1:B2, a defined name or a table; failing those, Loss+Year or Sheet!Loss+Year. It may be
    empty if only one sheet has data.
    """
    package = Package(content, path) if content.startswith(b"PK") else None
    book = Book(package) if package and not (package.find("content.xml") or package.find("xl/workbook.bin")) else None
    if book:
        _check_size(book, path)
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            name, area, headings = _locate(place, workbook, book, path)
            cells: list[list[Any]] = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        if package is None:
            found = error_cells.in_xls(content, name)
        elif book is None:
            found = (error_cells.in_ods if package.find("content.xml") else error_cells.in_xlsb)(package, name)
        else:
            found = _errors_in(book, name, area)
    except (FileError, ImportError):
        raise
    except Exception as error:  # a damaged file can fail in any of three readers, which share no base class
        raise FileError(f"{path} is damaged, has a password or is no workbook ({error}). {SAVE_AGAIN}") from None
    _put_errors(cells, found)
    if area is not None:
        cells = [row[area.left - 1 : area.right] for row in cells[area.top - 1 : area.bottom]]
    return [[_plain(cell) for cell in row] for row in cells], headings


def _check_size(book: Book, path: Path) -> None:
    """A sheet is read as one rectangle from A1, so a stray cell at XFD1048576 would fill the memory."""
    for sheet in book.sheets.values():
        rows, columns = zip((1, 1), *sheet.stored, strict=True)
        if max(rows) * max(columns) > MOST_CELLS:
            last = cell_name((max(rows), max(columns)))
            raise FileError(
                f"{path}: {sheet.name} reaches {last}, past the limit of {MOST_CELLS:,} cells. Clear stray cells."
            )


def _put_errors(cells: list[list[Any]], errors: error_cells.Errors) -> None:
    """An error may lie beyond the last value, and the rows then grow to reach it."""
    for (row, column), value in errors.items():
        cells += [[] for _ in range(row - len(cells))]
        cells[row - 1] += [None] * (column - len(cells[row - 1]))
        cells[row - 1][column - 1] = value


def _plain(cell: object) -> object:
    if isinstance(cell, datetime.date):
        return datetime.date(cell.year, cell.month, cell.day)
    if isinstance(cell, datetime.time | datetime.timedelta):
        return str(cell)
    return float(cell) if type(cell) is int else cell


def _locate(place: str, workbook: CalamineWorkbook, book: Book | None, path: Path) -> tuple[str, Area | None, str]:
    """The sheet, and in it an area or the headings of columns."""
    names = {name.strip().casefold(): name for name in workbook.sheet_names}
    defined = None
    if book is not None and place.casefold() not in names:
        if table := book.tables.get(place.casefold()):
            return table.sheet.name, table.area, ""
        scope, name = _split_sheet(place)
        defined = book.names.get((scope, name.casefold()))
    place = defined or place
    if place.strip().casefold() in names:
        return names[place.strip().casefold()], None, ""
    sheet, part = _split_sheet(place)
    area = read_area(part)
    if (defined and area is None) or (sheet and sheet not in names):
        raise FileError(
            f"{path} has no sheet, range or name {place}. {suggest(sheet or place, names.values(), _NAME_A_SHEET)}"
        )
    filled = [names[sheet]] if sheet else [name for name in names.values() if workbook.get_sheet_by_name(name).height]
    if part and (area is None or (not defined and _is_heading_not_cell(part, area, workbook, filled))):
        return (names[sheet] if sheet else _sheet_with_headings(part, workbook, filled, path)), None, part
    if len(filled) > 1:
        raise FileError(f"{path} has data on several sheets. Add #{list_words(filled)} to its name.")
    return (filled or workbook.sheet_names)[0], area, ""


def _split_sheet(place: str) -> tuple[str, str]:
    """'Ann''s data'!A1:B2 is on the sheet ann's data, and a bare A1:B2 names no sheet."""
    sheet, _, part = place.rpartition("!")
    return sheet.removeprefix("'").removesuffix("'").replace("''", "'").strip().casefold(), part


def _top_rows(workbook: CalamineWorkbook, sheet: str, count: int = MOST_ROWS_TO_HEADER) -> list[list[Any]]:
    return workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False, nrows=count)


def _is_heading_not_cell(part: str, area: Area, workbook: CalamineWorkbook, sheets: list[str]) -> bool:
    """FY2023 is also the address of a cell. It is a heading where there is one so spelt, and that cell is empty."""
    if not part.isalnum() or not any(find_headings(_top_rows(workbook, sheet), [part]) for sheet in sheets):
        return False
    rows = (row for sheet in sheets for row in _top_rows(workbook, sheet, area.top)[area.top - 1 :])
    return all(cell == "" for row in rows for cell in row[area.left - 1 : area.right])


def _sheet_with_headings(part: str, workbook: CalamineWorkbook, sheets: list[str], path: Path) -> str:
    tops = {sheet: _top_rows(workbook, sheet) for sheet in sheets}
    found = [sheet for sheet, rows in tops.items() if find_headings(rows, part.split("+"))]
    if len(found) > 1:
        choices = list_words(f"#{sheet}!{part}" for sheet in found)
        raise FileError(f"{path} has {part} on several sheets. Choose {choices}.")
    if not found:
        known = dict.fromkeys([*workbook.sheet_names, *(name for rows in tops.values() for name in fullest_row(rows))])
        missing = next((name for name in part.split("+") if label_key(name) not in map(label_key, known)), part)
        raise FileError(
            f"{path} has no sheet, range, name or column {missing}. {suggest(missing, known, _NAME_A_SHEET)}"
        )
    return found[0]


def _errors_in(book: Book, name: str, area: Area | None) -> error_cells.Errors:
    if (sheet := book.sheets.get(name.casefold())) is None:
        return {}
    for position, cell in sheet.formulas.items():
        if position not in sheet.stored and (area is None or area.holds(position)):
            raise FileError(
                f"{book.package.path}: {cell.name} has no stored value. Run credxl refresh on the file first."
            )
    return {position: value for position, value in sheet.stored.items() if isinstance(value, CellError)}

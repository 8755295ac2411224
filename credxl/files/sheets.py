"""The cells of one sheet or named range of a spreadsheet file."""

import datetime
import io
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from credxl.errors import CellError, FileError
from credxl.hosts.engine.addresses import Area, read_area
from credxl.hosts.engine.book import Book
from credxl.hosts.engine.package import SAVE_AGAIN, Package
from credxl.inputs.settings import list_words, suggest


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheet(content: bytes, path: Path, place: str) -> list[list[Any]]:
    """`place` is a sheet, Sheet!A1:B2, a defined name or a table; or empty if only one sheet has data."""
    # calamine knows dates, but shows an error cell as a blank. So it reads only the formats that Book can check.
    book = Book(Package(content, path))
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            name, area = _locate(place, workbook, book, path)
            rows: list[list[Any]] = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise FileError(f"{path} is damaged, has a password or is no workbook ({error}). {SAVE_AGAIN}") from None
    _restore_errors(rows, book, name, area)
    if area is not None:
        rows = [row[area.left - 1 : area.right] for row in rows[area.top - 1 : area.bottom]]
    return [[_plain(cell) for cell in row] for row in rows]


def _plain(cell: object) -> object:
    if isinstance(cell, datetime.date):
        return datetime.date(cell.year, cell.month, cell.day)
    if isinstance(cell, datetime.time | datetime.timedelta):
        return str(cell)
    return float(cell) if type(cell) is int else cell


def _locate(place: str, workbook: CalamineWorkbook, book: Book, path: Path) -> tuple[str, Area | None]:
    names = {name.strip().casefold(): name for name in workbook.sheet_names}
    if place.casefold() not in names:
        if table := book.tables.get(place.casefold()):
            return table.sheet.name, table.area
        place = book.names.get(("", place.casefold()), place)
    if place.strip().casefold() in names:
        return names[place.strip().casefold()], None
    sheet, _, cells = place.rpartition("!")
    sheet, area = sheet.removeprefix("'").removesuffix("'").replace("''", "'").strip().casefold(), read_area(cells)
    if (place and area is None) or (sheet and sheet not in names):
        raise FileError(f"{path} has no sheet, range or name {place}. {suggest(sheet or place, names.values())}")
    if sheet:
        return names[sheet], area
    filled = [name for name in names.values() if workbook.get_sheet_by_name(name).height]
    if len(filled) > 1:
        raise FileError(f"{path} has data on several sheets. Add #{list_words(filled)} to its name.")
    return (filled or workbook.sheet_names)[0], area


def _restore_errors(rows: list[list[Any]], book: Book, name: str, area: Area | None) -> None:
    if (sheet := book.sheets.get(name.casefold())) is None:
        return
    for position, cell in sheet.formulas.items():
        if position not in sheet.stored and (area is None or area.holds(position)):
            raise FileError(
                f"{book.package.path}: {cell.name} has no stored value. Run credxl refresh on the file first."
            )
    for (row, column), value in sheet.stored.items():
        if isinstance(value, CellError):
            rows += [[] for _ in range(row - len(rows))]
            rows[row - 1] += [None] * (column - len(rows[row - 1]))
            rows[row - 1][column - 1] = value

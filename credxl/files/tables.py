"""A data file, or a part of it, as a rectangle of cell values."""

from pathlib import Path
from typing import Any

from credxl.errors import CellError, FileError
from credxl.files import delimited, sheets
from credxl.files.numerals import Numerals
from credxl.hosts.files import read_file
from credxl.inputs.entries import ERROR_CODES, as_text, quote
from credxl.inputs.labels import label_key
from credxl.inputs.settings import suggest

Table = list[list[Any]]
_MOST_TITLE_ROWS = 20


def read_table(source: str, *, decimal: str | None = None, encoding: str | None = None) -> Table:
    """`source` is a file, maybe followed by # and a sheet, range or name, or for a text file by Column+Column."""
    name, place = (source, "") if Path(source).exists() or "#" not in source else source.rsplit("#", 1)
    path = Path(name)
    content, usual = read_file(path), None
    rows: Table
    if sheets.is_workbook(content):
        rows, place = sheets.read_sheet(content, path, place), ""
    else:
        rows, separator = delimited.split(delimited.decode(content, path, encoding), path)
        usual = "." if separator == "," else None
    width = max(map(len, rows), default=0)
    columns = [list(column) for column in zip(*([*row, *[None] * (width - len(row))] for row in rows), strict=True)]
    numerals = [Numerals.of(column) for column in columns]
    marks = set().union(*(found.marks for found in numerals))
    whole = _only(marks) if marks else usual
    chosen = choose_columns(rows, place.split("+"), path) if place else range(width)
    converted = [
        _convert(columns[at], numerals[at], decimal or _only(numerals[at].marks) or whole, path, at) for at in chosen
    ]
    table = [list(row) for row in zip(*converted, strict=True)]
    if not any(cell is not None for row in table for cell in row):
        raise FileError(f"{source} holds no data. Check the file, and the sheet or range.")
    return table


def _only(marks: set[str]) -> str | None:
    return min(marks) if len(marks) == 1 else None


def _convert(column: list[Any], numerals: Numerals, mark: str | None, path: Path, place: int) -> list[Any]:
    numbers, doubtful = numerals.under(mark)
    for row, cell in enumerate(column if doubtful else (), start=1):
        if isinstance(cell, str) and cell in doubtful:
            problem = "is open to two readings" if mark is None else f'does not have the decimal mark "{mark}"'
            raise FileError(
                f"{path}: row {row}, column {place + 1} is {quote(cell)}, which {problem}. "
                "Say which mark the file uses with --decimal point or --decimal comma, or correct the cell."
            )
    meanings: dict[str, object] = {text: text.strip() or None for text in numerals.found}
    meanings |= {code: CellError(code) for code in ERROR_CODES} | numbers
    return [meanings[cell] if isinstance(cell, str) else cell for cell in column]


def choose_columns(rows: Table, headings: list[str], path: object) -> list[int]:
    """The places of the columns with these headings, in the first row that has them all."""
    wanted = list(map(label_key, headings))
    for row in rows[:_MOST_TITLE_ROWS]:
        keys = list(map(label_key, row))
        if set(wanted) <= set(keys):
            if repeated := [key for key in wanted if keys.count(key) > 1]:
                raise FileError(f"{path} has two columns headed {repeated[0]}. Rename one.")
            return list(map(keys.index, wanted))
    header = max(rows[:_MOST_TITLE_ROWS], key=lambda row: sum(map(bool, row)), default=[])
    known = [as_text(cell).strip() for cell in header if cell] or ["none"]
    missing = next((name for name in headings if label_key(name) not in map(label_key, known)), headings[0])
    raise FileError(f"{path} has no column headed {missing}. {suggest(missing, known)}")


def without_margins(table: Table) -> Table:
    """Without the columns that are empty throughout, and the empty rows at either end."""
    columns = [column for column in zip(*table, strict=True) if any(cell is not None for cell in column)]
    rows = [list(row) for row in zip(*columns, strict=True)]
    filled = [place for place, row in enumerate(rows) if any(cell is not None for cell in row)]
    return rows[filled[0] : filled[-1] + 1]

"""A data file, or a part of it, as a rectangle of cell values."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from credxl.errors import FileError, InputError
from credxl.files import row_widths, spreadsheets
from credxl.files.bulk_columns import BulkColumn
from credxl.files.cell_bounds import Irregular, stretches
from credxl.files.columns import choose_columns
from credxl.files.delimited import TextFile
from credxl.files.row_widths import RowWidths, with_even_rows
from credxl.files.text_columns import TextColumn
from credxl.hosts.disk import read_file
from credxl.inputs.block import MOST_CELLS
from credxl.inputs.long_table import MOST_ROWS_TO_HEADER
from credxl.inputs.packed import PackedCells
from credxl.inputs.separators import refuse_rows_in_one_cell

Table = list[list[Any]]
_ROWS_AT_ONCE = 20_000
# A shorter text file takes no time to speak of, and is read row by row.
LEAST_BYTES_IN_BULK = 1_000_000


class Reader:
    """A source is a file, maybe followed by # and a sheet, a range, a name or Column+Column."""

    def __init__(
        self, decimal: str | None = None, encoding: str | None = None, progress: Callable[[str], None] | None = None
    ) -> None:
        self.decimal, self.encoding, self.progress = decimal, encoding, progress
        self._read: dict[tuple[Path, str], Sequence[TextColumn]] = {}
        self._headings: dict[tuple[Path, str], str] = {}  # what a place in a workbook leaves to choose columns by

    def rows(self, source: str) -> Table:
        return list(self.cells(source).tolist())

    def cells(self, source: str) -> NDArray[np.object_]:
        """An array, since millions of rows as lists would take several times the memory."""
        cells = self.packed(source)
        return cells.unpacked() if isinstance(cells, PackedCells) else cells

    def packed(self, source: str) -> PackedCells | NDArray[np.object_]:
        """The same, but a long text file stays packed, as the readers of listings take it."""
        path, place = split_source(source)
        if (path, "") not in self._read and (path, place) not in self._read:
            self._load(path, place)
        columns = self._read.get((path, place)) or self._read[path, ""]
        top, chosen = 0, columns
        if headings := self._headings.get((path, place), place):
            head = [list(row) for row in zip(*(column.head(MOST_ROWS_TO_HEADER) for column in columns), strict=True)]
            top, places = choose_columns(head, headings.split("+"), path)
            chosen = [columns[at] for at in places]
        for column in chosen:
            column.complete()
        if not any(column.filled for column in chosen):
            raise FileError(f"{source} holds no data. Check the file, and the sheet or range.")
        mark_is_open = not self.decimal and any(column.needs_marks_of_file for column in chosen)
        marks = _marks_of(columns) if mark_is_open else set()
        if in_bulk := [column for column in chosen if isinstance(column, BulkColumn)]:
            return PackedCells(tuple(column.packed(self.decimal, marks).from_row(top) for column in in_bulk))
        return np.column_stack([column.values(self.decimal, marks)[top:] for column in chosen])

    def _load(self, path: Path, place: str) -> None:
        content = read_file(path)
        if spreadsheets.is_workbook(content):
            rows, self._headings[path, place] = spreadsheets.read_sheet(content, path, place)
            self._read[path, place] = self._row_by_row(rows, path, None)
            return
        file = TextFile(content, path, self.encoding)
        # Where commas separate, as in 2023,"1,234", the decimal mark is most likely a point.
        usual_mark = "." if file.separator == "," else None
        if len(content) >= LEAST_BYTES_IN_BULK:
            # Whatever is wrong with a file, the reading row by row says so.
            with suppress(Irregular, FileError, UnicodeError):
                self._read[path, ""] = self._in_bulk(file, usual_mark)
                return
        self._read[path, ""] = self._row_by_row(with_even_rows(file.rows(), file.separator, path), path, usual_mark)

    def _in_bulk(self, file: TextFile, usual_mark: str | None) -> Sequence[TextColumn]:
        head = list(islice(file.rows(), row_widths.SAMPLE))
        widths = RowWidths(head, file.separator, file.path)
        _check_first_rows(head, file.path)
        if widths.usual < 2:  # a blank row could not be told from a row with one blank cell
            raise Irregular
        found, count, width = [], 0, 0
        for stretch in stretches(*file.as_bytes(), file.separator):
            unusual = stretch.rows_unlike(widths.usual, widths.full)
            for at, row in zip(unusual.tolist(), file.split(stretch.lines(unusual)), strict=True):
                widths.check(row, count + at)
            found.append(stretch)
            count, width = count + stretch.height, max(width, int(stretch.widths.max()))
            self._count_rows(file.path, count, width)
        return [BulkColumn(file.path, at, usual_mark, found) for at in range(width)]

    def _row_by_row(self, rows: Iterable[Sequence[Any]], path: Path, usual_mark: str | None) -> Sequence[TextColumn]:
        columns: list[TextColumn] = []
        count, remaining = 0, iter(rows)
        while batch := list(islice(remaining, _ROWS_AT_ONCE)):
            if not count:
                _check_first_rows(batch, path)
            width = max(len(columns), *map(len, batch))
            self._count_rows(path, count + len(batch), width)
            columns += [TextColumn(path, at, count, usual_mark) for at in range(len(columns), width)]
            blank_columns = [(None,) * len(batch)] * width
            for column, cells in zip(columns, chain(zip_longest(*batch), blank_columns), strict=False):
                column.extend(cells)
            count += len(batch)
        if not columns:
            raise FileError(f"{path} holds no data. Check the file, and the sheet or range.")
        return columns

    def _count_rows(self, path: Path, count: int, width: int) -> None:
        if count * width > MOST_CELLS:
            raise FileError(
                f"{path} has more than {MOST_CELLS:,} cells, which is the limit. Split it, or drop columns."
            )
        if self.progress:
            self.progress(f"Reading {path.name}: {count:,} rows")


def _marks_of(columns: Sequence[TextColumn]) -> set[str]:
    for column in columns:
        column.complete()
    return set().union(*(column.marks for column in columns))


def _check_first_rows(rows: Sequence[Sequence[Any]], path: Path) -> None:
    try:
        refuse_rows_in_one_cell(rows, str(path))
    except InputError as error:
        raise FileError(str(error)) from None


def split_source(source: str) -> tuple[Path, str]:
    """book.xlsx#Paid is a file and a place in it, unless a file has that whole name."""
    name, place = (source, "") if "#" not in source or is_file(source) else source.rsplit("#", 1)
    return Path(name), place


def is_file(name: str | Path) -> bool:
    try:
        return Path(name).is_file()
    except OSError:  # text that is too long for a name
        return False


def without_margins(table: Table) -> Table:
    """Without the columns that are empty throughout, and the empty rows at either end."""
    columns = [column for column in zip(*table, strict=True) if any(cell is not None for cell in column)]
    rows = [list(row) for row in zip(*columns, strict=True)]
    filled = [place for place, row in enumerate(rows) if any(cell is not None for cell in row)]
    return rows[filled[0] : filled[-1] + 1]

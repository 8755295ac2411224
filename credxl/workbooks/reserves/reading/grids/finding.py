"""The triangles on a sheet: stacked, side by side, or told apart by columns before the origins.

Each is known by a run of ages or valuation dates with origins below and to the left of it.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

import numpy as np

from credxl.files.reader import Table
from credxl.inputs.arrays import any_along
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_block
from credxl.inputs.entries import as_text
from credxl.inputs.labels import label_key
from credxl.inputs.listing_rows import MOST_TITLE_ROWS
from credxl.inputs.long_table import is_word, read_either_way
from credxl.inputs.periods import GRAINS, SERIAL_RANGE, read_fiscal_year, serial_date
from credxl.triangles.ages import Ages, is_extra, read_age
from credxl.triangles.conventions import NOUNS

_MOST_ROWS_TO_FIRST = 60


@dataclass(frozen=True)
class Grid:
    block: Block  # with its labels set apart
    titles: tuple[str, ...]  # the nearest first
    labels: tuple[tuple[str, str], ...] = ()  # the heading and the label of each column before the amounts

    @property
    def place(self) -> str:
        row, column = self.block.position(0, 0)
        return f"row {row + 1}, column {column + 1}"


@dataclass(frozen=True)
class _Header:
    row: int
    origin: int  # the column of the origins
    left: int  # the first column that is this triangle's own
    columns: tuple[int, ...]  # the ages, and those that are headed on either side of them
    labels: tuple[int, ...]  # columns of text


@dataclass
class _Group:
    titles: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    origins: set[str] = field(default_factory=set)


def find_grids(cells: Table) -> list[Grid]:
    """In order of appearance. Empty if the cells have no such headings near the top."""
    if not any(any(_headers(cells, row)) for row in range(min(len(cells), _MOST_ROWS_TO_FIRST))):
        return []
    headers = [header for row in range(len(cells)) for header in _headers(cells, row)]
    sheet = read_block(cells, "triangle", NOUNS)
    grids = []
    for header in headers:
        below = (other.row for other in headers if other.row > header.row and _overlap(header, other))
        rows = range(header.row + 1, next(below, len(cells)))
        groups = _by_labels(sheet, header, rows) if header.labels else _by_titles(sheet, header, rows)
        above = _titles_above(sheet, header)
        for place, (labels, group) in enumerate(groups):
            block = sheet.rows([header.row, *group.rows]).columns([header.origin, *header.columns])
            headings = (as_text(cells[header.row][column]) for column in header.labels)
            titles = (*reversed(group.titles), *(above if header.labels or not place else ()))
            grids.append(Grid(block.split_labels(True, True), titles, tuple(zip(headings, labels, strict=True))))
    return grids


def month_of(cell: Hashable) -> int | None:
    """The last month of a period or a date. A number of five digits is a date only if it opens or closes a month."""
    if isinstance(cell, float | int):
        is_serial = SERIAL_RANGE[0] <= cell < SERIAL_RANGE[1]
        if cell % 1 or (is_serial and 1 not in (serial_date(cell).day, serial_date(cell + 1).day)):
            return None
    moment = (read_fiscal_year(cell) if "/" in str(cell) else None) or read_either_way(cell) if cell else None
    return moment.last_month if moment else None


def _is_origin(cell: Hashable) -> bool:
    return month_of(cell) is not None or (isinstance(cell, float | int) and cell in range(200))


def _headers(cells: Table, row: int) -> Iterator[_Header]:
    entries = cells[row]
    left, origin = 0, None
    for start, end in _runs(entries):
        before = range(left, start)
        if any(_is_origin(entries[column]) for column in before):
            return
        below = {column: [later[column] for later in cells[row + 1 : row + 5]] for column in before}
        own = [column for column in before if any(map(_is_origin, below[column])) and not is_extra(entries[column])]
        dated = [column for column in own if any(map(month_of, below[column]))]
        origin = next(iter(dated or own), origin)
        if origin is None:
            return
        others = [column for column in before if column != origin]
        labels = [column for column in others if _labels_rows(cells, row, column, origin)]
        headed = [column for column in others if column not in labels and column > origin and entries[column]]
        after = list(takewhile(lambda column: _heads_extra(cells, row, column), range(end, len(entries))))
        yield _Header(row, origin, left, (*headed, *range(start, end), *after), tuple(labels))
        left = end + len(after)


def _labels_rows(cells: Table, row: int, column: int, origin: int) -> bool:
    first = next((later for later in cells[row + 1 : row + 5] if _is_origin(later[origin])), None)
    return first is not None and is_word(first[column])


def _heads_extra(cells: Table, row: int, column: int) -> bool:
    """Premium, Latest or a date, but not the Origin or the first age of the next triangle."""
    heading = cells[row][column]
    if heading is None or any(start == column for start, _ in _runs(cells[row])):
        return False
    below = [later[column] for later in cells[row + 1 : row + 4] if later[column] is not None]
    return is_extra(heading) or not all(month_of(cell) or is_word(cell) for cell in below)


def _runs(entries: Sequence[Hashable]) -> Iterator[tuple[int, int]]:
    """The stretches of a row that advance as ages or valuation dates do."""
    months = [month_of(entry) for entry in entries]
    ages = [None if month or entry is None else read_age(entry) for entry, month in zip(entries, months, strict=True)]
    start = 0
    while start < len(entries) - 1:
        times = months if months[start] else ages
        run = [time for time in takewhile(lambda time: time is not None, times[start:]) if time is not None]
        run = run[: 1 + sum(1 for _ in takewhile(lambda pair: pair[0] < pair[1], pairwise(run)))]
        if len(run) > 1 and (_are_valuations(run) if months[start] else Ages(np.array(run[:3]), None).customary):
            yield start, start + len(run)
        start += max(len(run), 1)


def _are_valuations(months: Sequence[float]) -> bool:
    gaps = np.diff(months)
    return gaps[0] in GRAINS.values() and gaps.max() <= 12


def _overlap(header: _Header, other: _Header) -> bool:
    return header.columns[0] <= other.columns[-1] and other.columns[0] <= header.columns[-1]


def _words_in(sheet: Block, header: _Header, row: int) -> list[str] | None:
    """The text of a row that holds no amounts, within a triangle's columns. None for any other row."""
    own = slice(header.left, header.columns[-1] + 1)
    if sheet.numeric[row, list(header.columns)].sum() > 1 or _is_origin(sheet.entry(row, header.origin)):
        return None
    entries = [entry for entry in sheet.row(row, own) if entry is not None]
    if sheet.numeric[row, list(header.columns)].any() and is_extra(sheet.entry(row, header.origin)):
        return None
    return [as_text(entry) for entry in reversed(entries) if isinstance(entry, str)]


def _titles_above(sheet: Block, header: _Header) -> list[str]:
    corner = sheet.entry(header.row, header.origin)
    titles = [corner] if isinstance(corner, str) and header.origin >= header.left else []
    for row in range(header.row - 1, max(header.row - MOST_TITLE_ROWS, 0) - 1, -1):
        words = _words_in(sheet.rows(slice(row, row + 1)), header, 0)
        if words is None:
            break
        titles += words
    return titles


def _by_titles(sheet: Block, header: _Header, rows: range) -> list[tuple[tuple[str, ...], _Group]]:
    """Under one row of ages, a new triangle starts where the origins start again."""
    groups, waiting = [_Group()], _Group()
    for row in rows:
        origin = sheet.entry(row, header.origin)
        words = _words_in(sheet.rows(slice(row, row + 1)), header, 0)
        if words is not None:
            waiting.titles += words
        elif not _is_origin(origin):
            (waiting if waiting.titles else groups[-1]).rows.append(row)
        else:
            if label_key(origin) in groups[-1].origins or (groups[-1].origins and waiting.titles):
                groups.append(_Group())
            groups[-1].titles += waiting.titles
            groups[-1].rows += [*waiting.rows, row]
            groups[-1].origins.add(label_key(origin))
            waiting = _Group()
    return [((), group) for group in groups if group.origins]


def _by_labels(sheet: Block, header: _Header, rows: range) -> list[tuple[tuple[str, ...], _Group]]:
    """A blank label repeats the one above it, as in a pivot table."""
    groups: dict[tuple[str, ...], tuple[tuple[str, ...], _Group]] = {}
    labels = ("",) * len(header.labels)
    has_amounts = any_along(sheet.numeric[:, list(header.columns)], 1)
    for row in rows:
        origin = sheet.entry(row, header.origin)
        if not (has_amounts[row] or _is_origin(origin)):
            continue
        own = (as_text(sheet.entry(row, column)).strip() for column in header.labels)
        labels = tuple(label or above for label, above in zip(own, labels, strict=True))
        group = groups.setdefault(tuple(map(label_key, labels)), (labels, _Group()))[1]
        group.rows.append(row)
        group.origins |= {label_key(origin)} if _is_origin(origin) else set()
    return [(labels, group) for labels, group in groups.values() if group.origins]

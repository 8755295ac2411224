"""Rows of a text file that split into the wrong cells. In the examples " / " separates rows."""

import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from pathlib import Path

from credxl.errors import FileError
from credxl.inputs.entries import quote
from credxl.inputs.headings import TIMES, is_numbered, role_of
from credxl.inputs.labels import sums_up
from credxl.inputs.long_table import MOST_ROWS_TO_HEADER, find_header, is_number
from credxl.inputs.periods import read_moment
from credxl.inputs.separators import NAMES, separator_within

Row = list[str]
SAMPLE = 200  # rows, which are also all that refuse_rows_in_one_cell looks at
_COMMAS_IN_NUMBERS = (
    "Where commas are the separators, a decimal comma or a thousands separator splits a number in two. "
    "Put such numbers in quotes, or save the file with semicolons."
)


def with_even_rows(rows: Iterator[Row], separator: str, path: Path) -> Iterator[Row]:
    """The same rows, up to one whose cells would stand under the wrong headings."""
    head = list(islice(rows, SAMPLE))
    widths = RowWidths(head, separator, path)
    for at, row in enumerate(chain(head, rows)):
        if len(row) != widths.usual:
            widths.check(row, at)
        yield row


class RowWidths:
    """What the first rows of a file ask of all.

    A row passes if it has the `usual` number of cells, or the `full` number with nothing in those after the usual ones.
    Any other is to be checked.
    """

    def __init__(self, head: list[Row], separator: str, path: Path) -> None:
        self.separator, self.path = separator, path
        top = _ages_header(head)
        top = _worded_header(head) if top is None else top
        self.full = max(map(len, head), default=0) if top is None else len(head[top])
        if self.full > 1 and top is None and separator == "," and _has_split_amounts(head):
            raise FileError(f"{path}: its amounts seem to be cut at their commas. {_COMMAS_IN_NUMBERS}")
        self._header = header = None if top is None else _Header(head, top, separator)
        self.usual = header.headed if header and header.is_listing else self.full
        years = sum(bool(row and re.fullmatch(r"(19|20)\d\d", row[0])) for row in head)
        self._begins_with_years = 2 * years >= len(head)

    def check(self, row: Row, at: int) -> None:
        separator, header = self.separator, self._header
        # A file of one column is judged as a whole, by the reader.
        if self.full < 2:
            return
        if len(row) < self.full and (other := _other_separator(row, self.full, separator, self._begins_with_years)):
            raise FileError(
                f"{self.path}: row {at + 1} ({quote(separator.join(row))}) has {NAMES[other]} as separators, but other "
                f"rows have {NAMES.get(separator, separator)}. Use one separator throughout."
            )
        if header and at > header.top and header.is_missed_by(row):
            raise header.error(row, at, self.path)


class _Header:
    """The row of headings, and the ways in which another row may fail to fit it."""

    def __init__(self, rows: list[Row], top: int, separator: str) -> None:
        self.top, self.separator, self.width = top, separator, len(rows[top])
        headings, body = _trimmed(rows[top]), [row for row in rows[top + 1 :] if any(row)]
        self.headed = len(headings)
        self.is_listing = not any(map(is_numbered, headings)) and any(role_of(cell) in TIMES for cell in headings)
        self.ends_in_numbers = _most([len(row) >= self.headed and is_number(row[self.headed - 1]) for row in body])
        self.is_even = _most([len(row) == self.width for row in body])

    def is_missed_by(self, row: Row) -> bool:
        return any(row[self.width :]) or (self.is_listing and (self._is_cut_short(row) or self._is_pushed_on(row)))

    def _is_cut_short(self, row: Row) -> bool:
        """`2022,290` under `Origin,Year,Paid` may lack any of its cells. A total or a footnote lacks none."""
        short = self.ends_in_numbers and len(row) < self.headed
        return short and any(map(is_number, row[1:])) and not any(map(sums_up, row))

    def _is_pushed_on(self, row: Row) -> bool:
        """Into an empty last column: `2022,1,290,5,` under `Origin,Lag,Paid,` or under `Origin,Lag,Paid,Remark`."""
        if self.separator != "," or len(row) <= self.headed:
            return False
        only_digits_overflow = row[self.headed].isdigit() and not any(row[self.headed + 1 :])
        longer_than_others = self.is_even and len(row) > self.width
        return only_digits_overflow or (longer_than_others and not self.ends_in_numbers)

    def error(self, row: Row, at: int, path: Path) -> FileError:
        remedy = "Give every column a heading, and every row as many separators as the headings have."
        commas = f"{_COMMAS_IN_NUMBERS} " * (self.separator == "," and len(row) > self.headed)
        return FileError(
            f"{path}: row {at + 1} ({quote(self.separator.join(row))}) has {len(row)} cells, but the headings in row "
            f"{self.top + 1} have {self.headed}. {commas}{remedy}"
        )


def _most(marks: list[bool]) -> bool:
    return 4 * sum(marks) > 3 * len(marks)


def _trimmed(row: Row) -> Row:
    return row[: max((at + 1 for at, cell in enumerate(row) if cell.strip()), default=0)]


def _ages_header(rows: list[Row]) -> int | None:
    """The first row of several numbers, if they step evenly after a caption: `Year,12,24,36` or `Risk,2021,2022`."""
    for at, row in enumerate(rows[:MOST_ROWS_TO_HEADER]):
        if sum(map(is_number, row)) < 2:
            continue
        numbers = [int(cell) for cell in row[1:] if re.fullmatch(r"[0-9]{1,4}", cell.strip())]
        steps = {later - earlier for earlier, later in pairwise(numbers)}
        if is_numbered(row[0]) or len(steps) != 1 or min(steps) not in (1, 3, 6, 12):
            return None
        captioned = not row[0].strip() or role_of(row[0]) is not None
        return at if captioned or steps == {12} or read_moment(numbers[0]) else None
    return None


def _worded_header(rows: list[Row]) -> int | None:
    """`Origin,Year,Paid` or `Risk,Y1,Y2`, but not the title of `Motor, paid / 100,160,176 / 200,290 / 300`."""
    top = find_header(rows)
    if top < 0 or any(sum(map(is_number, row)) > 1 for row in rows[:top]):
        return None
    header, widths = _trimmed(rows[top]), [len(_trimmed(row)) for row in rows[top + 1 :] if any(row)]
    numbered = sum(map(is_numbered, header[1:])) > max(1, len(header) - 2)
    if numbered or _most([width == len(header) for width in widths]):
        return top
    known = sum(role_of(cell) is not None for cell in header) > 1
    # A title is followed by headings or by a triangle, whose rows get shorter.
    narrows = 2 * sum(upper > lower for upper, lower in pairwise(widths)) >= len(widths) - 1 > 0
    titles_a_grid = (narrows and widths[-1] < len(header)) or not any(map(is_number, _first_filled(rows[top + 1 :])))
    return top if known and not titles_a_grid else None


def _first_filled(rows: list[Row]) -> Row:
    return next((row for row in rows if any(row)), [])


def _other_separator(row: Row, width: int, separator: str, begins_with_years: bool) -> str | None:
    """`2021,100,160 / 2022;200;290`, or `Origin;Year;Paid / 2021,1,100`, or `2022;200;290 / 2023,300`."""
    if not row:
        return None
    for cell in row:
        found = separator_within(cell)
        if found and found != separator and (len(row) == 1 or found in ";\t|"):
            return found
    line = row[0].strip()
    for other in ";\t|,":
        if other == separator or other not in line:
            continue
        fills_the_columns = len(row) == 1 and line.count(other) + 1 == width > 2 and f"{other} " not in line
        if fills_the_columns or (begins_with_years and re.match(rf"(19|20)\d\d[{other}]\d", line)):
            return other
    return None


def _has_split_amounts(rows: list[Row]) -> bool:
    """A triangle without headings, whose rows lose several cells each, and which fall apart in one of two ways."""
    rows = [row for row in rows if any(map(str.isdigit, row))]
    labels = int(all(_is_label(row[0]) for row in rows))
    amounts = [_trimmed(row[labels:]) for row in rows]
    if len(amounts) < 3 or not all(len(upper) > len(lower) + 1 for upper, lower in pairwise(amounts)):
        return False
    lines = [",".join(row) + "," for row in amounts]
    return _cut_at_thousands(lines) or _cut_at_decimals(lines)


def _is_label(cell: str) -> bool:
    return not cell.isdigit() or read_moment(cell) is not None


def _cut_at_thousands(lines: list[str]) -> bool:
    """`1,250,1,600,1,760 / 2,100,2,900 / 3,400`: a short group comes again and again, and always before a full one."""
    grouped = all(re.fullmatch(r"(\d{3},|-?\d\d?,\d{3},)+", line) for line in lines)
    return grouped and len(re.findall(r",\d\d?(?=,)", lines[0])) > 1


def _cut_at_decimals(lines: list[str]) -> bool:
    """`100,5,160,25,176,0 / 200,5,290,1 / 300,2`: every second cell is short, and no other."""
    return all(re.fullmatch(r"(-?\d{3,},\d\d?,)+", line) for line in lines)

"""The rules that tell a listing from a triangle. In the examples " / " separates rows."""

from collections.abc import Callable, Sequence
from itertools import pairwise, permutations
from typing import Any

from credxl.inputs.headings import LOSSES, TIMES, Role
from credxl.inputs.listing_rows import MOST_TITLE_ROWS
from credxl.inputs.long_table import HeadedColumn, LongTable, find_header, is_gap, is_number, is_word, read_either_way
from credxl.triangles.ages import read_age

Rows = Sequence[Sequence[Any]]


def find_listing(cells: Rows) -> LongTable | None:
    """The table, if the cells are a listing."""
    bare = LongTable.of(cells, -1)
    top = find_header(cells, MOST_TITLE_ROWS)
    table = bare if top < 0 else LongTable.of(cells, top)
    if not _heads_most_columns(table):
        table = bare
    if _three_columns_in_order(bare):
        return table
    if len(table.columns) < 3 or _headed_by_ages(table) or _has_lone_amount(table):
        return None
    rules = (_headed_origins_recur, _headed_as_listing, _years_recur_beside_times, _ages_count_within_origins)
    return table if any(rule(table) for rule in rules) else None


def _heads_most_columns(table: LongTable) -> bool:
    """Unlike the captions of `Origin Development _ _ / _ 12 24 36`."""
    return 3 * sum(column.heading is not None for column in table.columns) > 2 * len(table.columns)


def _three_columns_in_order(table: LongTable) -> bool:
    """The first has origins: `2022 12 100 / 2022 24 50 / 2023 12 110`."""
    return len(table.columns) == 3 and not _has_lone_amount(table) and _lists_origins(table.columns[0])


def _headed_by_ages(table: LongTable) -> bool:
    """`Origin Dev1 Dev2`, or `Origin, End of year, One year later`."""
    ages = sum(column.heading is not None and read_age(column.heading) is not None for column in table.columns)
    return ages > 1 and 2 * ages >= len(table.columns)


def _has_lone_amount(table: LongTable) -> bool:
    """Five digits pass for a date, but only a triangle has a row of one: `41000 52000 56000 / 43000 54000 / 45000`."""
    if table.having(Role.ORIGIN, Role.OTHER_ORIGIN, Role.DEVELOPMENT):
        return False
    rows = table.rows()
    return any(isinstance(row[0], float | int) and all(map(is_gap, row[1:])) and not is_gap(row[0]) for row in rows)


def _headed_origins_recur(table: LongTable) -> bool:
    """`Company Origin Year Paid / A 2022 2022 100 / A 2022 2023 50`"""
    return len(table.having(*TIMES)) > 1 and any(map(_lists_origins, table.having(*TIMES)))


def _headed_as_listing(table: LongTable) -> bool:
    """`Line Origin Lag Paid / A 2022 2 50 / A 2023 1 110`, although no origin recurs."""
    named = (table.having(Role.ORIGIN, Role.OTHER_ORIGIN), table.having(Role.DEVELOPMENT), table.having(*LOSSES))
    return all(named) and _holds_times(named[1][0])


def _years_recur_beside_times(table: LongTable) -> bool:
    """Whatever the headings: `A 2022 1 100 / A 2022 2 50 / A 2023 1 110`."""
    timed = [column for column in table.columns if _holds_times(column)]
    dated = [column for column in timed if _mostly(column, _is_written_time) and _lists_origins(column)]
    return bool(dated) and len(timed) > 1 and not _is_headed_by_numbers(table) and not _narrows(table)


def _narrows(table: LongTable) -> bool:
    """Amounts may pass for years, but no listing has a row of two numbers: `2022 2000 2100 / 2023 2000`."""
    rows = ([cell for cell in row if not is_gap(cell)] for row in table.rows())
    return table.top < 0 and any(len(row) == 2 and all(map(is_number, row)) for row in rows)


def _is_headed_by_numbers(table: LongTable) -> bool:
    """Triangles of small counts, one under another: `Line Year 12 24 / A 2022 3 4 / A 2023 5 / B 2022 1 2`."""
    first = [column.sample[0] for column in table.columns[-3:] if column.sample]
    even = len(first) == 3 and all(isinstance(cell, float | int) for cell in first)
    return table.top < 0 and even and first[2] - first[1] == first[1] - first[0] > 0


def _ages_count_within_origins(table: LongTable) -> bool:
    """One column stands still while another counts: `A 1 1 100 / A 1 2 50 / A 1 3 10 / A 2 1 110 / A 2 2 60`."""
    counted = [column.sample for column in table.columns[:20] if _counts_periods(column.sample)]
    for still, counting in permutations(counted, 2):
        rows = [row for row in zip(still, counting, strict=False) if all(isinstance(cell, float | int) for cell in row)]
        steps = sum(lower == (upper[0], upper[1] + 1) for upper, lower in pairwise(rows))
        if len(still) == len(counting) > 5 and 2 * steps >= len(rows) and len(set(still)) > 2:
            return True
    return False


def _mostly(column: HeadedColumn, test: Callable[[Any], bool]) -> bool:
    """Of the cells that are not titles, headings or the labels of totals."""
    cells = [cell for cell in column.sample if not is_word(cell)]
    return 2 * len(cells) > len(column.sample) and 10 * sum(map(test, cells)) > 9 * len(cells)


def _is_written_time(cell: Any) -> bool:
    """A year or a date, and not an amount that passes for a date's serial number."""
    moment = read_either_way(cell)
    return moment is not None and (not is_number(cell) or moment.length == 12)


def _holds_times(column: HeadedColumn) -> bool:
    return _mostly(column, _is_written_time) or _mostly(column, _is_small_count)


def _is_small_count(cell: Any) -> bool:
    return isinstance(cell, float | int) and cell in range(601)


def _lists_origins(column: HeadedColumn) -> bool:
    """A listing names an origin on several rows, as in `2022 / 2022 / 2023`, or dates its losses to the day."""
    filled = [cell for cell in column.cells if cell is not None]
    moments = [moment for moment in map(read_either_way, column.sample) if moment]
    mostly_times = 2 * len(moments) > len(column.sample)
    repeats_an_origin = (mostly_times or _counts_periods(filled)) and len(set(filled)) < len(filled)
    return repeats_an_origin or (mostly_times and _dated_to_the_day({moment.day for moment in moments}))


def _counts_periods(filled: list[Any]) -> bool:
    """Small whole numbers that include 1, below any heading: `Origin / 1 / 1 / 2`."""
    return all(map(_is_small_count, filled[1:])) and 1 in filled


def _dated_to_the_day(days: set[int]) -> bool:
    """Every date has a day, and they are neither all alike nor all ends of months: `2023-01-05 / 2023-02-17`."""
    return len(days) > 1 and min(days) < 28 and 0 not in days

"""Case reserves beside movements, which may be the changes in them or their balances."""

from dataclasses import replace

import numpy as np

from credxl.errors import InputError
from credxl.inputs import vocabulary
from credxl.inputs.arrays import Floats, Integers
from credxl.inputs.entries import Kind
from credxl.inputs.headings import Role, says_cumulative
from credxl.inputs.labels import heading_words
from credxl.inputs.listing_columns import combine, read_column
from credxl.inputs.long_table import HeadedColumn, LongTable
from credxl.triangles.listing.timeline import Timeline
from credxl.workbooks.reserves.reading.listing.named import CASE_BALANCE, CASE_CHANGE, Named
from credxl.workbooks.reserves.reading.listing.rows import Amounts, Rows
from credxl.workbooks.reserves.reading.parts import CASE
from credxl.workbooks.reserves.reading.words import says_totals


def is_balance(heading: str, values: Floats, named: Named, beside_totals: bool) -> bool | None:
    """By the user's word, the heading, or the signs: reserves are released, but are seldom below nil. Or None."""
    if CASE_CHANGE in named.parts or CASE_BALANCE in named.parts:
        return CASE_BALANCE in named.parts
    if says_totals(heading) is False:
        return False
    if beside_totals:
        return True
    rises, falls = values[values > 0], -values[values < 0]
    is_released = len(falls) > 1 and falls.sum() > 0.1 * rises.sum()
    if says_cumulative(heading) or vocabulary.BALANCE.search(heading_words(heading)):
        return None if is_released else True
    if is_released or not len(rises) + len(falls):
        return False
    return True if len(rises) >= 10 and not len(falls) else None


def undecided(heading: str, named: Named) -> InputError:
    others = Named({part: text for part, text in named.parts.items() if part != CASE})
    return InputError(
        f"{heading} may hold the changes in the case reserves or their balances. Say which, with "
        f"{others.flag(case_change=heading)} or {others.flag(case_balance=heading)}."
    )


def as_changes(
    table: LongTable, rows: Rows, timeline: Timeline, apart: list[HeadedColumn], heading: str, named: Named
) -> Amounts:
    """Each balance less the one before it, of the same claim or else of the same origin and segment.

    `apart` are the columns of lines and of measures.
    """
    case = rows.amounts[CASE]
    case.block.refuse(case.block.filled & ~case.block.numeric & ~case.block.holds(Kind.DASH))
    values = np.where(case.block.holds(Kind.DASH), 0.0, case.block.values)[:, 0]
    listed = np.flatnonzero(~np.isnan(values))
    if not np.count_nonzero(values[listed]):
        return case
    claims = _claim_columns(table)
    segments = [] if claims else table.having(Role.SEGMENT)
    keys = [
        read_column(table.from_top(column), str(column)).rows(rows.positions)
        for column in (*apart, *segments, *claims[:1])
    ]
    series = combine([rows.origin, *keys])[0]
    in_order = listed[np.lexsort((timeline.order[listed], series[listed]))]
    follows = np.diff(series[in_order], prepend=-1) == 0
    same_time = follows & (np.diff(timeline.order[in_order], prepend=-1) == 0)
    if not claims and (same_time.any() or (timeline.dated and not timeline.whole_months)):
        raise InputError(
            f"{heading} is taken for balances of case reserves, but the rows do not say which claim each is of. Add a "
            f"column headed Claim number. If they are changes, give {named.flag(case_change=heading)}."
        )
    _refuse_open_order(case, in_order, same_time, values, series)
    changes = np.full(len(values), np.nan)
    changes[in_order] = values[in_order] - np.where(follows, np.roll(values[in_order], 1), 0.0)
    kinds = np.where(np.isnan(changes), Kind.BLANK, Kind.NUMBER).astype(np.int8)
    return replace(case, block=replace(case.block, values=changes[:, None], kinds=kinds[:, None]))


def _claim_columns(table: LongTable) -> list[HeadedColumn]:
    """Claim number, but not Transaction ID or Policy number."""
    return [
        column
        for column in table.having(Role.IDENTIFIER, None)
        if vocabulary.CLAIM_NUMBER.fullmatch(heading_words(column.heading))
    ]


def _refuse_open_order(
    case: Amounts, in_order: Integers, same_time: np.ndarray, values: Floats, series: Integers
) -> None:
    """Of a claim's two balances on one day the lower row stands, which needs the rows to run forwards in time."""
    differs = same_time & (np.diff(values[in_order], prepend=0) != 0)
    runs_backwards = ((np.diff(in_order) < 0) & (np.diff(series[in_order]) == 0)).any()
    if differs.any() and runs_backwards:
        raise case.block.error(
            int(in_order[differs.argmax()]),
            0,
            "the claim has another balance on that date. Sort the rows from the earliest to the latest.",
        )

"""Balances as changes: case reserves beside movements, and each claim's running totals."""

from dataclasses import replace

import numpy as np

from credxl.errors import InputError
from credxl.inputs import vocabulary
from credxl.inputs.arrays import Floats, Integers
from credxl.inputs.entries import Kind
from credxl.inputs.headings import Role, says_cumulative
from credxl.inputs.labels import heading_words
from credxl.inputs.listing_columns import Column, combine, read_column
from credxl.inputs.long_table import HeadedColumn, LongTable, read_either_way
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


def are_running_totals(table: LongTable, rows: Rows, timeline: Timeline) -> bool:
    """Whether totals to date are listed when a claim moves, and not for all claims at each valuation."""
    claims = _claim_columns(table)
    if not claims:
        return False
    claim = combine([rows.origin, _on_rows(table, claims[0], rows)])[0]
    date = np.unique(timeline.order, return_inverse=True)[1]
    listed = np.unique(np.column_stack([claim, date]), axis=0)
    skips_a_date = (np.diff(listed[:, 1])[np.diff(listed[:, 0]) == 0] > 1).any()
    return bool(skips_a_date or _has_any_days(rows))


def _has_any_days(rows: Rows) -> bool:
    """Valuations open or close a month, and transactions fall anywhere in it."""
    days = {moment.day for label in rows.development.labels[:200] if (moment := read_either_way(label))}
    return len({day for day in days if 1 < day < 28}) >= 5


def of_unnumbered_claims(table: LongTable, rows: Rows) -> list[str]:
    if _claim_columns(table) or not _has_any_days(rows):
        return []
    return [
        "Warning: the totals to date look like single claims', and rows of one origin date replace one another. "
        "Add a column headed Claim number."
    ]


def _on_rows(table: LongTable, column: HeadedColumn, rows: Rows) -> Column:
    return read_column(table.from_top(column), str(column)).rows(rows.positions)


def as_changes(
    table: LongTable,
    rows: Rows,
    timeline: Timeline,
    apart: list[HeadedColumn],
    measure: str,
    heading: str,
    named: Named,
) -> Amounts:
    """Each balance less the one before it, of the same claim or else of the same origin and segment.

    `apart` are the columns of lines and of measures.
    """
    balances = rows.amounts[measure]
    balances.block.refuse(balances.block.filled & ~balances.block.numeric & ~balances.block.holds(Kind.DASH))
    values = np.where(balances.block.holds(Kind.DASH), 0.0, balances.block.values)[:, 0]
    listed = np.flatnonzero(~np.isnan(values))
    if not np.count_nonzero(values[listed]):
        return balances
    claims, segments = _claim_columns(table), table.having(Role.SEGMENT)

    def series_by(columns: list[HeadedColumn]) -> Integers:
        return combine([rows.origin, *(_on_rows(table, column, rows) for column in (*apart, *columns))])[0]

    def count_balances(series: Integers) -> int:
        return len(np.unique(np.column_stack([series, timeline.order])[listed], axis=0))

    series = series_by([*segments, *claims[:1]])
    # A claim that moves to another segment stays one claim. One that stands in two on a day has a balance in each.
    if claims and segments and count_balances(whole := series_by(claims[:1])) == count_balances(series):
        series = whole
    in_order = listed[np.lexsort((timeline.order[listed], series[listed]))]
    follows = np.diff(series[in_order], prepend=-1) == 0
    same_time = follows & (np.diff(timeline.order[in_order], prepend=-1) == 0)
    if not claims and (same_time.any() or (timeline.dated and not timeline.whole_months)):
        raise InputError(
            f"{heading} is taken for balances of case reserves, but the rows do not say which claim each is of. Add a "
            f"column headed Claim number. If they are changes, give {named.flag(case_change=heading)}."
        )
    _refuse_open_order(balances, in_order, same_time, values, series)
    changes = np.full(len(values), np.nan)
    changes[in_order] = values[in_order] - np.where(follows, np.roll(values[in_order], 1), 0.0)
    kinds = np.where(np.isnan(changes), Kind.BLANK, Kind.NUMBER).astype(np.int8)
    return replace(balances, block=replace(balances.block, values=changes[:, None], kinds=kinds[:, None]))


def _claim_columns(table: LongTable) -> list[HeadedColumn]:
    """Claim number, but not Transaction ID or Policy number."""
    return [
        column
        for column in table.having(Role.IDENTIFIER, None)
        if vocabulary.CLAIM_NUMBER.fullmatch(heading_words(column.heading))
    ]


def _refuse_open_order(
    balances: Amounts, in_order: Integers, same_time: np.ndarray, values: Floats, series: Integers
) -> None:
    """Of a claim's two balances on one day the lower row stands, which needs the rows to run forwards in time."""
    differs = same_time & (np.diff(values[in_order], prepend=0) != 0)
    runs_backwards = ((np.diff(in_order) < 0) & (np.diff(series[in_order]) == 0)).any()
    if differs.any() and runs_backwards:
        raise balances.block.error(
            int(in_order[differs.argmax()]),
            0,
            "the claim has another balance on that date. Sort the rows from the earliest to the latest.",
        )

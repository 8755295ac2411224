"""Signs that a listing has rows too few or too many, or that its rows follow single claims to date."""

import numpy as np

from credxl.inputs.arrays import Floats, Integers, Mask
from credxl.inputs.listing_columns import Column
from credxl.triangles.listing.cell_sums import CellSums
from credxl.triangles.listing.timeline import Timeline
from credxl.triangles.triangle import calendar_periods

# The warning of each segment that has one.
Warnings = dict[int, str]
LISTED_TWICE = "are listed twice, and were added up. Remove the repeats, unless they are separate amounts."


def check_last_rows(timeline: Timeline, development: Column) -> list[str]:
    """For a listing that sets its own valuation, which one late or mistyped date can then move by years."""
    rows = np.bincount(timeline.calendar, minlength=timeline.diagonals)
    later = rows.sum() - rows.cumsum()
    thins_out = (later > 0) & (later <= np.maximum(rows / 50, 2)) & (4 * later <= rows)
    if not thins_out.any():
        return []
    # A book in run-off thins out by right, so only a period in which an origin began can be the true last one.
    first_ages = timeline.calendar - timeline.step * timeline.origin < timeline.step
    writing = np.bincount(timeline.calendar[first_ages], minlength=len(rows)) > 0
    followed_by_strays = writing & thins_out
    if not followed_by_strays.any():
        return []
    last = int(followed_by_strays.argmax())
    strays = timeline.calendar > last
    end, stray_end = timeline.name_end(last), timeline.name_end(timeline.diagonals - 1)
    problem = (
        f"the listing ends at {end} but for {later[last]:,} of its rows, and the latest row sets the valuation. Set "
        f"valuation={end}, or correct any mistyped date. If the listing is complete, set valuation={stray_end}."
    )
    active_origins = len(np.unique(timeline.origin[timeline.calendar == last]))
    every_origin_moved = active_origins > max(last // timeline.step, 5 * later[last])
    if every_origin_moved or 50 * later[last] <= rows[last]:
        development.refuse(strays, problem)
    # The rows of a sparse book come in bunches, of a claim or two.
    return [f"Warning: {problem}"] * bool(active_origins >= 4 * later[last])


def check_rows(sums: CellSums, amounts: Floats, cumulative: Floats, stated: bool) -> list[Warnings]:
    """`amounts` are the rows', and `cumulative` their triangles. The user may have `stated` which kind they are."""
    counts = sums.count(sums.counted)
    found = [_repeated_rows(sums, amounts, counts)]
    if sums.cumulative:
        return [*found, _dropped_claims(counts, cumulative)]
    return [*found, _lost_periods(sums.timeline, counts > 0), {} if stated else _claims_to_date(sums, amounts, counts)]


def _by_period(timeline: Timeline, values: Floats | Mask) -> Floats:
    """Sums along the diagonals of each segment, up to the valuation."""
    sums = np.zeros((len(values), timeline.diagonals))
    for origin in range(values.shape[1]):
        start = origin * timeline.step
        ages = min(timeline.diagonals - start, values.shape[2])
        sums[:, start : start + ages] += values[:, origin, :ages]
    return sums


def _lost_periods(timeline: Timeline, listed: Mask) -> Warnings:
    """Calendar periods without a row, where the other periods nearly always have one at the same ages."""
    empty = _by_period(timeline, listed) == 0
    calendar = calendar_periods(listed.shape[1], listed.shape[2], timeline.step)
    found = {}
    for segment in np.flatnonzero(empty.any(axis=1)).tolist():
        # An origin without any row may not have been written at all.
        possible = (calendar < timeline.diagonals) & listed[segment].any(axis=1, keepdims=True)
        lost = possible & empty[segment, np.minimum(calendar, timeline.diagonals - 1)]
        shares_by_age = listed[segment].sum(axis=0) / ((possible & ~lost).sum(axis=0) + 1)
        chances = shares_by_age[lost.nonzero()[1]]
        if chances.size and chances.mean() > 0.6 and np.prod(1 - chances) < 0.02:
            periods = np.unique(calendar[lost]).tolist()
            named = f"the period to {timeline.name_end(periods[0])}"
            named += f", nor in {len(periods) - 1} later ones" * (len(periods) > 1)
            found[segment] = (
                f"Warning: no row falls in {named}, so whole calendar periods count as nil. Add their rows, or one of "
                "0 for each if nothing moved. If the records begin later, list totals to date with cumulative=TRUE."
            )
    return found


def _repeated_rows(sums: CellSums, amounts: Floats, counts: Floats) -> Warnings:
    """A calendar period, or a stretch of a listing with one row to a cell, that was appended twice."""
    timeline, even = sums.timeline, (counts > 0) & (counts % 2 == 0)
    if not even.any():
        return {}
    whole_periods = (_by_period(timeline, counts % 2) == 0) & (_by_period(timeline, even) >= 3)
    # Two movements in one period are ordinary, and instalments are equal. Two totals at one date are not.
    one_to_a_cell = sums.cumulative & (counts.max(axis=(1, 2)) == 2)
    if not (whole_periods.any() or one_to_a_cell.any()):
        return {}
    rows = np.flatnonzero(sums.counted & (np.nan_to_num(amounts) != 0))
    rows = rows[even.ravel()[sums.cells[rows]]]
    rows = rows[whole_periods[sums.member[rows], timeline.calendar[rows]] | one_to_a_cell[sums.member[rows]]]
    keys = np.array([amounts[rows], timeline.order[rows], timeline.series[rows], sums.cells[rows]])
    order = np.lexsort(keys)
    same = (np.diff(keys[:, order]) == 0).all(axis=0)
    repeated = np.zeros(len(amounts), dtype=bool)
    repeated[rows[order[1:][same]]] = repeated[rows[order[:-1][same]]] = True
    single = np.zeros(len(amounts), dtype=bool)
    single[rows] = ~repeated[rows]
    doubled = (_by_period(timeline, sums.count(repeated)) > 0) & (_by_period(timeline, sums.count(single)) == 0)
    return {
        segment: f"Warning: rows of the period to {timeline.name_end(int(doubled[segment].argmax()))} " + LISTED_TWICE
        for segment in np.flatnonzero(doubled.any(axis=1)).tolist()
    }


def _dropped_claims(counts: Floats, cumulative: Floats) -> Warnings:
    """Totals to date by claim, from snapshots of the open ones: an origin loses rows, and its amount falls."""
    fewer = (counts[..., 1:] < counts[..., :-1]) & (counts[..., 1:] > 0)
    if not fewer.any():
        return {}
    falls = (fewer & (np.diff(np.abs(cumulative)) < 0)).sum(axis=(1, 2))
    warning = (
        "Warning: origins lose rows with age and their amounts fall, as when closed claims drop out of the snapshots. "
        "List every claim at every valuation, closed or not, or give movements."
    )
    return dict.fromkeys(np.flatnonzero((falls >= 3) & (3 * falls >= fewer.sum(axis=(1, 2)))).tolist(), warning)


def _claims_to_date(sums: CellSums, amounts: Floats, counts: Floats) -> Warnings:
    """`2021 2021 40 / 2021 2022 55 / 2021 2021 10 / 2021 2022 30`: claim after claim, each amount only ever rises.

    Their sums need not, where closed claims drop out.
    """
    if counts.max() < 2:
        return {}
    member, series, order, sizes = sums.member, sums.timeline.series, sums.timeline.order, np.abs(amounts)
    same_origin = (member[1:] == member[:-1]) & (series[1:] == series[:-1])
    onwards, backwards = order[1:] > order[:-1], order[1:] < order[:-1]
    larger, smaller = sizes[1:] > sizes[:-1], sizes[1:] < sizes[:-1]

    def tally(marked: Mask) -> Integers:
        return np.bincount(member[1:][same_origin & marked], minlength=len(counts))

    rises, falls = tally(onwards & larger), tally(onwards & smaller)
    only_rise = (rises >= 20) & (20 * falls <= rises)
    if not only_rise.any():
        return {}
    # Rows that are sorted by amount rise too, but never start afresh.
    fresh_starts = tally(backwards & smaller)
    found = only_rise & (20 * fresh_starts >= tally(onwards))
    warning = (
        "Warning: the amounts were added up, but rise from row to row as each claim's total to date does. If they are "
        "that, list every claim at every valuation and set cumulative=TRUE. For movements, set cumulative=FALSE."
    )
    return dict.fromkeys(np.flatnonzero(found).tolist(), warning)

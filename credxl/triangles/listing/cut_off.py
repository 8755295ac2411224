"""The date up to which a listing counts: the user's valuation, or else the one that its rows show."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from credxl.errors import InputError
from credxl.inputs.entries import classify, quote
from credxl.inputs.periods import Moment, name_period, read_fiscal_year, read_moment
from credxl.triangles.conventions import MOST_PERIODS
from credxl.triangles.listing.times import Times, distinct_months


def find_valuation(given: Hashable, seen: Times, spacing: int, first_month: int, counted: bool) -> Moment:
    """`spacing` is the length of a development period, and `first_month` the start of the oldest origin."""
    last = _shown(seen, spacing, first_month) if given is None else _read(given, seen, spacing, first_month, counted)
    _refuse_shifted_snapshots(seen, last, spacing, given=given is not None)
    if last.last_month < first_month:
        raise InputError(f"valuation: {quote(given)} is before the first origin. Give a later one.")
    return last


def _read(given: Hashable, seen: Times, spacing: int, first_month: int, counted: bool) -> Moment:
    diagonals = classify(given)[1]
    if diagonals.is_integer() and 0 < diagonals <= MOST_PERIODS:
        return Moment(first_month + int(diagonals) * spacing - 1, 1)
    readings = {read_moment(given), read_moment(given, day_first=False)} - {None} or {read_fiscal_year(given)}
    moment, *other_readings = readings
    if moment is None or other_readings or counted:
        wanted = "the number of diagonals" if counted else "a period or date like 2023, 2023Q2 or 2023-06-30"
        raise InputError(f"valuation: cannot place {quote(given)}. Give {wanted}.")
    if moment.length == 12:
        # A year ends when the origins' years do.
        moment = replace(moment, month=moment.month - (-first_month) % spacing)
    if seen.length and (moment.last_month - int(seen.last_months.max())) % seen.length:
        raise InputError(f"valuation: {quote(given)} falls inside a development period. Give the end of one.")
    return moment


def _shown(seen: Times, spacing: int, first_month: int) -> Moment:
    latest = int(seen.last_months.max())
    period_end = latest + (first_month - 1 - latest) % spacing
    months = distinct_months(seen.last_months)
    # `2021-06-30 / 2022-06-30`: amounts taken at the same time of each period.
    snapshots = len(months) > 1 and not ((latest - months) % spacing).any() and (seen.length or seen.days.min() >= 28)
    if snapshots or latest == period_end or seen.length:
        return Moment(latest, 1)
    # A listing may end early because it is sparse. One that is busy until it stops was cut off there.
    longest_pause = np.diff(months).max(initial=0)
    if period_end - latest < longest_pause or len(months) == 1:
        return Moment(period_end, 1)
    raise InputError(
        f"valuation: the listing ends in {name_period(latest, 1)}, before its period does. "
        "Set valuation= to the date up to which it is complete."
    )


def _refuse_shifted_snapshots(seen: Times, last: Moment, spacing: int, given: bool) -> None:
    """`2020-12-31 / 2021-12-31 / 2022-12-31 / 2023-09-30`: nine months are not a year."""
    if seen.length or seen.days.min() < 28:
        return
    *earlier, latest = distinct_months(seen.months).tolist()
    if len(earlier) < 3 or len({month % spacing for month in earlier}) > 1:
        return
    end = last.last_month if given else latest
    if (end - earlier[-1]) % spacing:
        raise InputError(
            f"valuation: the listing has amounts every {spacing} months, as at {name_period(earlier[-1], 1)}, and so "
            f"cannot be valued at {name_period(end, 1)}. Set valuation= to one of those dates, or give the amounts at "
            "that time of every year."
        )

"""The valuation date that a listing of dated rows shows, where the user has given none."""

import datetime
import math

import numpy as np

from credxl.errors import InputError
from credxl.inputs.periods import Moment
from credxl.triangles.listing.times import Times
from credxl.workbooks.reserves.reading.dates import as_date, days_in, in_words, months_to_period_end

# A month may end with a weekend and two holidays.
_CLOSED_DAYS = 4
# With longer pauses than this, the last row does not show in which month the listing was drawn.
_LONGEST_BUSY_PAUSE = 20
_STRAYS = 3


def shown_valuation(seen: Times, period: int, year_end: int | None, cumulative: bool) -> tuple[int, list[str]]:
    """Its month, and a note or a warning. `period` is the distance between two ages."""
    months = np.unique(seen.last_months)
    last = int(months[-1])
    period_end = last + months_to_period_end(last, period, year_end)
    pauses = np.diff(months)
    if seen.length or (seen.days.min() >= 28 and (cumulative or _is_regular(pauses))):
        return last, []
    if seen.days.max() == 1 and len(months) > 1 and (cumulative or _is_regular(pauses)):
        # Dates that open a month, a quarter or a year stand for it.
        month = last + months_to_period_end(last, math.gcd(period, *pauses.tolist()), year_end)
        return month, [_note(month, "where the period of its last date ends")]

    rows = np.unique(seen.order, return_index=True)[1]
    dates = [
        as_date(month, day) for month, day in zip(seen.months[rows].tolist(), seen.days[rows].tolist(), strict=True)
    ]
    recent = [date for date in dates if (dates[-1] - date).days <= 366]
    gaps = np.diff([date.toordinal() for date in recent])
    _refuse_strays(dates)
    days_left = days_in(last) - dates[-1].day
    is_busy = len(gaps) >= 12 and gaps.max() <= _LONGEST_BUSY_PAUSE
    if days_left <= _CLOSED_DAYS and (is_busy or last == period_end):
        return last, [_note(last, "since its rows run to the last days of that month")]
    if is_busy and (days_left <= gaps.max() or last == period_end):
        return last, [_warning(dates[-1], last)]
    if not is_busy and (period_end - last < pauses.max(initial=0) or last == period_end or len(months) == 1):
        return period_end, [_warning(dates[-1], period_end)]
    raise InputError(
        f"valuation: the listing ends on {_worded(dates[-1])}, which does not show when it was drawn. Give the date up "
        f"to which it is complete, as in --valuation {as_date(last - is_busy)}."
    )


def _is_regular(pauses: np.ndarray) -> bool:
    """Rows for every month or quarter, or for year ends and then some later dates."""
    return len(pauses) > 2 and (len(set(pauses[-6:].tolist())) == 1 or bool((pauses[:2] == 12).all()))


def _refuse_strays(dates: list[datetime.date]) -> None:
    """One mistyped or post-dated row after a busy listing would set the valuation."""
    gaps = np.diff([date.toordinal() for date in dates[-50:]])
    if len(gaps) < 20:
        return
    usual, last = gaps[:-_STRAYS].max(), gaps[-_STRAYS:]
    if usual <= _LONGEST_BUSY_PAUSE and last.max() > max(_LONGEST_BUSY_PAUSE, 3 * usual):
        end = dates[-_STRAYS - 1 + int((last > _LONGEST_BUSY_PAUSE).argmax())]
        raise InputError(
            f"valuation: the listing ends on {_worded(end)}, but for stray rows up to {_worded(dates[-1])}. Correct "
            f"any mistyped date, or give the valuation, as in --valuation {as_date(end.year * 12 + end.month - 1)}."
        )


def _worded(date: datetime.date) -> str:
    return in_words(Moment(date.year * 12 + date.month - 1, day=date.day))


def _note(month: int, reason: str) -> str:
    return f"The listing is valued at {in_words(Moment(month))}, {reason}. For another date, give --valuation."


def _warning(last_date: datetime.date, month: int) -> str:
    return (
        f"Warning: the listing's last row is of {_worded(last_date)}, and it is taken to be complete up to "
        f"{in_words(Moment(month))}. Give the date with --valuation."
    )

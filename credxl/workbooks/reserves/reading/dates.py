"""Valuation dates. As elsewhere, a month is counted from January of the year 0."""

import calendar
import datetime

from credxl.inputs.periods import Moment

# Not the calendar module's, which follow the computer's language.
_MONTHS = "January February March April May June July August September October November December"


def days_in(month: int) -> int:
    return calendar.monthrange(month // 12, month % 12 + 1)[1]


def as_date(month: int, day: int = 0) -> datetime.date:
    """Without a day, the month's last."""
    return datetime.date(month // 12, month % 12 + 1, day or days_in(month))


def in_words(moment: Moment) -> str:
    date = as_date(moment.month, moment.day)
    return f"{date.day} {_MONTHS.split()[date.month - 1]} {date.year}"


def last_month(moment: Moment, year_end: int | None) -> int:
    """A year ends when the fiscal year does."""
    return moment.last_month + ((year_end or 12) - 12) * (moment.length == 12)


def months_to_period_end(month: int, length: int, year_end: int | None) -> int:
    """9 from March to the end of a calendar year, and 0 to the end of its quarter."""
    return ((year_end or 12) - 1 - month) % length

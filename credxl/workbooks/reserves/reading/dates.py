"""Valuation dates. As elsewhere, a month is counted from January of the year 0."""

import calendar
import datetime
from collections.abc import Hashable

from credxl.inputs.long_table import read_either_way
from credxl.inputs.periods import SERIAL_RANGE, Moment, read_fiscal_year, serial_date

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


def month_of(cell: Hashable) -> int | None:
    """The last month of a period or a date. A number of five digits is a date only if it opens or closes a month."""
    if isinstance(cell, float | int):
        is_serial = SERIAL_RANGE[0] <= cell < SERIAL_RANGE[1]
        if cell % 1 or (is_serial and 1 not in (serial_date(cell).day, serial_date(cell + 1).day)):
            return None
    moment = (read_fiscal_year(cell) if "/" in str(cell) else None) or read_either_way(cell) if cell else None
    return moment.last_month if moment else None

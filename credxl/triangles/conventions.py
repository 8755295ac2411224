"""What the readers of grids and of listings agree on."""

from collections.abc import Hashable
from typing import cast

from credxl.inputs.entries import quote

NOUNS = ("origin", "age")
LAYOUTS = ("age", "calendar")
DIRECTIONS = ("rows", "columns")
# The numbers of ages that can make up an origin period.
STEPS = (1, 2, 3, 4, 6, 12)
# Fifty years by month.
MOST_PERIODS = 600

NEEDS_YEAR_END = "year_end: the origins are fiscal years, so give the month in which they end, as in year_end=6."
PART_EXPOSED = "is only part exposed"
FULLY_DEVELOPED = "Warning: every origin has reached the last age, so only a tail can give a reserve."


class _Unstated(int):
    """A flag's default. It is False, but unlike a False that the user gave, the numbers may contradict it."""

    def __repr__(self) -> str:
        return "False"


UNSTATED = cast(bool, _Unstated())


def outweighed_warning(ignored: str) -> str:
    return f"Warning: the valuation leaves out more than it keeps: {ignored}. Check that it is the date you mean."


def part_exposed_warning(origin: Hashable) -> str:
    return (
        f"Warning: origin {quote(origin)} {PART_EXPOSED}. Its ultimate is for the whole origin period, "
        "and so its reserve includes claims that have yet to occur."
    )

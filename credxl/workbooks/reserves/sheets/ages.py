"""Where a line's origins stand among its ages."""

from bisect import bisect_right
from operator import neg

import numpy as np

from credxl.workbooks.reserves.data import Line


def last_column(line: Line, origin: int) -> int:
    """The place of the last age that an origin has reached, or -1 before the first."""
    return bisect_right(line.months, line.latest_months[origin]) - 1


def reaching(line: Line, column: int) -> int:
    """How many origins have reached an age. They are the oldest."""
    return bisect_right(line.latest_months, -line.months[column], key=neg)


def share_at(line: Line, measure: str, months: int) -> str:
    """The formula for the share of a whole origin period's ultimate that has developed at any age."""
    share = f"{measure}_pattern"
    if months >= line.months[-1]:
        return f"[{share}:{len(line.months) - 1}]"
    if months in line.months:
        return f"[{share}:{line.months.index(months)}]"
    # Both the accidents and the time that they have had grow with the age.
    if months < line.months[0]:
        return f"[{share}:0]*({months}/{line.months[0]})^2"
    before = bisect_right(line.months, months) - 1
    earlier, later = f"[{share}:{before}]", f"[{share}:{before + 1}]"
    return f"({earlier}+({later}-{earlier})*{months - line.months[before]}/{line.period_months})"


def amounts_earlier(line: Line, measure: str, months_back: int) -> list[float]:
    """Each origin's last known amount so many months before the valuation, and 0 before it has one."""
    found = []
    for age, history in zip(line.latest_months, line.measures[measure].history, strict=True):
        known = history[(np.array(line.months) <= age - months_back) & ~np.isnan(history)]
        found.append(float(known[-1]) if known.size else 0.0)
    return found

"""A grid whose latest amounts lie between two year ends. In the examples " / " separates rows."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from credxl.errors import InputError
from credxl.inputs import vocabulary
from credxl.inputs.block import Block
from credxl.inputs.labels import heading_words
from credxl.inputs.periods import Moment, name_period, read_fiscal_year, read_moment
from credxl.triangles.ages import is_extra, read_age
from credxl.workbooks.reserves.reading.dates import in_words, last_month, months_to_period_end
from credxl.workbooks.reserves.reading.request import Request


@dataclass(frozen=True)
class Shortened:
    """A grid as if its last period were whole."""

    block: Block
    short: int  # in months
    end: int  # the month in which that period ends


def _months(labels: tuple[Hashable, ...], year_end: int | None) -> dict[int, int]:
    """The last month of each heading that is a date or a period, by its place."""
    readings = [[read_moment(label, day_first) for label in labels] for day_first in (True, False)]
    moments = min(readings, key=lambda reading: reading.count(None))
    moments = [moment or read_fiscal_year(label) for moment, label in zip(moments, labels, strict=True)]
    return {place: last_month(moment, year_end) for place, moment in enumerate(moments) if moment}


def at_year_ends(block: Block, request: Request) -> Shortened | None:
    """`Dec-21 Dec-22 Dec-23 Mar-24 Jun-24` keeps its year ends and its last date. None for other headings."""
    labels = block.column_labels or ()
    months = _months(labels, request.year_end)
    ordered = list(months.values())
    is_year_end = {place: not months_to_period_end(month, 12, request.year_end) for place, month in months.items()}
    starts_yearly = len(ordered) > 2 and ordered[1] - ordered[0] == 12 and is_year_end[min(months)]
    if not starts_yearly or all(is_year_end.values()) or (np.diff(ordered) <= 0).any():
        return None
    if "valuation" in request.options and request.valued is None:
        return None
    valued = request.valued.month if request.valued else ordered[-1]
    if valued not in ordered:
        raise InputError(
            f"valuation: the triangle has no column for {in_words(Moment(valued))}. Give one of its dates."
        )
    interim = [place for place, month in months.items() if month < valued and not is_year_end[place]]
    if interim and request.cumulative is False:
        raise InputError(
            f"triangle: {block.transpose().name_row(interim[0])} holds the movements of a part of a year, and so do "
            "later columns. Add up those of each year, or give totals to date."
        )
    short = months_to_period_end(valued, 12, request.year_end)
    ends = {place: name_period(month + short * (month == valued), 1) for place, month in months.items()}
    renamed = replace(block, column_labels=tuple(ends.get(place, label) for place, label in enumerate(labels)))
    kept = [place for place in range(block.width) if months.get(place, valued) <= valued and place not in interim]
    return Shortened(renamed.columns(kept), short, valued + short)


def latest_column(block: Block, year_end: int | None) -> tuple[int, Moment | None] | None:
    """`Origin 12 24 36 Mar-25`, or `Origin 12 24 36 Latest`: its place, and the date that heads it."""
    labels = block.column_labels or ()
    for place, label in enumerate(labels):
        ages = [other for other in labels[:place] if read_age(other) is not None and not _months((other,), None)]
        dates = _months(labels, year_end)
        if len(ages) > 1 and list(dates) == [place]:
            return place, Moment(dates[place])
        if place > 1 and is_extra(label) and vocabulary.LATEST.fullmatch(heading_words(label)):
            return place, None
    return None

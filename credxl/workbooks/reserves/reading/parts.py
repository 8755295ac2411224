"""What one triangle, or one line of a listing, gives. The parts of a line are then matched."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from credxl.inputs.arrays import Floats
from credxl.inputs.periods import Moment
from credxl.triangles.triangle import Triangle
from credxl.workbooks.reserves.data import CLOSED_COUNTS, INCURRED, PAID, REPORTED_COUNTS, Line, Measure

# Measures that are read, but that a review does not hold as such. AMOUNT is claims, and no word on which.
CASE, PREMIUM, AMOUNT = "case", "premium", "amount"
IN_WORDS = {
    PAID: "paid claims",
    INCURRED: "incurred claims",
    CASE: "case reserves",
    REPORTED_COUNTS: "reported counts",
    CLOSED_COUNTS: "closed counts",
    PREMIUM: "premiums",
}


@dataclass(frozen=True)
class Note:
    text: str
    line: str | None = None  # None if it is about them all
    measure: str | None = None


@dataclass(frozen=True)
class Part:
    line: Line
    where: str  # for messages
    valued: Moment | None  # None if no label gives the date
    has_calendar: bool = True
    is_cumulative: bool = True
    is_labelled: bool = True


@dataclass
class Found:
    """All that has been read so far."""

    parts: list[Part] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    # Whether only the numbers showed that a listing holds totals to date. Next period's might not show it.
    totals_by_evidence: bool = False
    unnamed_is_paid: bool = False  # whether amounts that do not say what they are were taken for paid claims

    def say(self, texts: Iterable[str], line: str | None = None, measure: str | None = None) -> None:
        self.notes += [Note(text, line, measure) for text in texts]


def line_of(
    name: str,
    triangles: Mapping[str, Triangle],
    totals: Mapping[str, float],
    first_age: int,
    short: int = 0,
    same_season: Mapping[str, Floats] = {},
) -> Line:
    """From triangles of one shape, whose latest diagonal is `short` of a whole period by so many months."""
    shape = next(iter(triangles.values()))
    origin_months = shape.origin_months or 12
    period = origin_months // shape.step
    known = shape.calendar < shape.diagonals - bool(short)
    width = max(int(known[0].sum()), 1)
    oldest = first_age + (shape.diagonals - 1) * period - short

    def measure_of(name: str) -> Measure:
        history = np.where(known, triangles[name].cumulative, np.nan)[:, :width]
        season = np.where(known, same_season.get(name, np.nan), np.nan)[:, :width]
        return Measure(history, triangles[name].latest, totals[name], None if np.isnan(season).all() else season)

    return Line(
        name=name,
        origins=shape.origins,
        ages=shape.ages[:width],
        months=tuple(first_age + age * period for age in range(width)),
        latest_months=tuple(oldest - origin * origin_months for origin in range(len(shape.origins))),
        origin_months=origin_months,
        measures={measure: measure_of(measure) for measure in triangles},
        premiums=np.full(len(shape.origins), np.nan),
    )

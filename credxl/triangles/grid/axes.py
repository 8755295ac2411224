"""What a triangle's labels say about time."""

from dataclasses import dataclass

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Integers, steps_between
from credxl.inputs.block import Block
from credxl.inputs.labels import label_key
from credxl.inputs.periods import GRAINS, Periods, read_periods
from credxl.triangles.ages import Ages, read_ages
from credxl.triangles.conventions import NEEDS_YEAR_END


@dataclass(frozen=True)
class Axes:
    """Lengths are in months, and None where nothing tells."""

    origins: Periods | None
    valuations: Periods | None  # the headings, where they are dates or periods and not ages
    origin_months: int | None
    age_months: int | None
    first_age_months: int | None
    labelled: bool  # both ways, in terms that were understood
    year_end: int | None

    def step(self, given: int | None) -> int | None:
        """Ages per origin period."""
        if self.origin_months is None or self.age_months is None:
            return given
        step, remainder = divmod(self.origin_months, self.age_months)
        lengths = f"origins {self.origin_months} months apart and ages {self.age_months} months apart"
        if remainder:
            raise InputError(f"triangle: has {lengths}. Ages must divide an origin period; regroup the origins.")
        if given not in (None, step):
            raise InputError(f"step: is {given}, but the labels show {lengths}, which is step={step}. Leave step out.")
        return step


def read_axes(block: Block, grain: str | None, year_end: int | None) -> Axes:
    origins, valuations = read_periods(block.row_labels), read_periods(block.column_labels)
    origins, valuations = (line and line.ending_in(year_end) for line in (origins, valuations))
    if origins and origins.fiscal and valuations and valuations.length != 12 and year_end is None:
        raise InputError(NEEDS_YEAR_END)
    ages = None if valuations else read_ages(block.column_labels)
    counted = None if origins else _counted_origins(block)
    columns = block.transpose()
    _refuse_repeats(block)
    _refuse_repeats(columns)
    origin_times = origins.months if origins else counted
    column_times = valuations.months if valuations else ages.numbers if ages else None
    for lines, times in ((block, origin_times), (columns, column_times)):
        if times is not None:
            _require_even(lines, steps_between(times))

    origin_months = origins.spacing if origins else None
    # `2019 2021 2023` are evenly spaced, and still leave years out.
    if origins and origins.length > 1 and origin_months != origins.length:
        _require_even(block, steps_between(origins.months), origins.length)
    if grain is not None and origin_months not in (None, GRAINS[grain]):
        raise InputError(f"grain: is {grain}, but the origins are {origin_months} months apart. Leave grain out.")
    age_months, first_age_months = _ages_in_months(origins, valuations, ages)
    labelled = origin_times is not None and column_times is not None
    return Axes(
        origins, valuations, GRAINS[grain] if grain else origin_months, age_months, first_age_months, labelled, year_end
    )


def _ages_in_months(
    origins: Periods | None, valuations: Periods | None, ages: Ages | None
) -> tuple[int | None, int | None]:
    """The distance between two ages, and the first age."""
    if valuations:
        first_age = int(valuations.ends[0] - origins.starts[0]) % valuations.spacing + 1 if origins else None
        return valuations.spacing, first_age
    if ages and ages.unit_months:
        return max(round(ages.spacing * ages.unit_months), 1), round(ages.numbers[0] * ages.unit_months) or None
    return None, None


def _counted_origins(block: Block) -> Integers | None:
    """Origins labelled 1, 2, 3 or N-2, N-1, N."""
    keys = [label_key(label).replace(" ", "") for label in block.row_labels or ()]
    numbers = ["0" if key == "n" else key.removeprefix("n").removeprefix("year") for key in keys]
    if keys and all(number.removeprefix("-").isdecimal() and len(number) < 4 for number in numbers):
        return np.array([int(number) for number in numbers])
    return None


def _refuse_repeats(block: Block) -> None:
    keys = list(map(label_key, block.row_labels or ()))
    for row, key in enumerate(keys if len(set(keys)) < len(keys) else ()):
        if key in keys[:row]:
            raise InputError(
                f"triangle: {block.name_row(row)} repeats an {block.nouns[0]} label. Give each {block.nouns[0]} once, "
                "and start the range at the labels of the origins."
            )


def _require_even(block: Block, distances: list[float], spacing: float | None = None) -> None:
    noun, least = block.nouns[0], min(distances, default=1)
    most = (spacing or least) * (1 + 1e-9)
    if least <= 0:
        problem = f"is out of order. Sort the {noun}s so that the earliest comes first."
        faulty = [distance <= 0 for distance in distances]
    elif max(distances, default=0) > most:
        problem = f"does not follow on from the {noun} before. Add the {noun} in between, even if nothing was paid."
        faulty = [distance > most for distance in distances]
    else:
        return
    raise InputError(f"triangle: {block.name_row(faulty.index(True) + 1)} {problem}")

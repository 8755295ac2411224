"""What the first row or column of a range looks like: ages, periods, or neither."""

from collections.abc import Hashable
from itertools import filterfalse

import numpy as np

from credxl.inputs.arrays import Labels
from credxl.inputs.edges import Edge
from credxl.inputs.entries import Kind, classify
from credxl.inputs.periods import read_periods
from credxl.triangles.ages import Ages, is_extra, read_ages


def without_extras(edge: Edge) -> Labels:
    """`12 24 36 Total` gives `12 24 36`."""
    return tuple(filterfalse(is_extra, edge.entries))


def is_word(entry: Hashable) -> bool:
    """`Origin`, but not `Dev 1`."""
    return isinstance(entry, str) and classify(entry)[0] == Kind.TEXT and not any(map(str.isdigit, entry))


def is_origin(entry: Hashable) -> bool:
    return read_periods([entry]) is not None


def are_periods(entries: Labels) -> bool:
    """`2021 2022 2024`: at most a year apart, and with at most half of them missing."""
    periods = read_periods(entries) if len(entries) > 1 else None
    if periods is None or periods.spacing > 12:
        return False
    months = periods.months.tolist()
    return max(months) - min(months) <= 2 * periods.spacing * len(entries)


def heads_ages(edge: Edge) -> bool:
    """`12 24 36` or `2021 2022 2023`. Words at either end may head other columns."""
    entries = tuple(filterfalse(is_word, without_extras(edge)))
    ages = read_ages(entries) if len(entries) > 1 else None
    if ages is None:
        return are_periods(entries)
    return ages.customary or _ages_with_gaps(ages)


def _ages_with_gaps(ages: Ages) -> bool:
    """`12 24 48`: a pivot table drops an age at which nothing was paid."""
    if len(ages.numbers) < 3 or ages.spacing not in (1, 3, 6, 12) or ages.numbers[0] > 2 * ages.spacing:
        return False
    steps = np.diff(ages.numbers) / ages.spacing
    return bool((steps % 1 == 0).all() and steps.mean() <= 1.5)

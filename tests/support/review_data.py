"""A small book of claims in the forms that users list it, and ways to look at what a review reads of it."""

import re
import shlex

import numpy as np
import pytest

from credxl import InputError
from credxl.workbooks.reserves.data import Reading
from credxl.workbooks.reserves.reading.source import review_data
from tests.support import labelled

TO_DATE = [[100, 160, 176, 180], [200, 290, 325], [300, 460], [250]]
INCURRED = [[170, 185, 182, 181], [310, 335, 333], [480, 520], [410]]
YEARS, AGES = range(2020, 2024), (12, 24, 36, 48)
# Origin, calendar year, lag, movement and amount to date.
CELLS = [
    (2020 + origin, 2020 + origin + age, age + 1, amount - [0, *row][age], amount)
    for origin, row in enumerate(TO_DATE)
    for age, amount in enumerate(row)
]


def listing(headings, *makers):
    """A row for each cell from each maker."""
    return [headings.split(","), *(list(make(*cell)) for make in makers for cell in CELLS)]


def incurred(origin, year):
    """To date, and nil before the origin."""
    return INCURRED[origin - 2020][year - origin] if year >= origin else 0


def grid(rows, corner="Origin", times=1, top=AGES, left=YEARS):
    return labelled([[cell * times for cell in row] for row in rows], left, top, corner)


def read(rows, options="", columns="", **others):
    return review_data(rows, Reading(options, columns), **others)


def refusal(rows, **arguments):
    with pytest.raises(InputError) as caught:
        read(rows, **arguments)
    return str(caught.value)


def assert_holds(line, measure, expected, times=1):
    """The history, its latest diagonal and the source's total, at a year end."""
    found, latest = line.measures[measure], [times * row[-1] for row in expected]
    np.testing.assert_allclose(found.history, times * np.array(labelled(expected), dtype=float))
    np.testing.assert_allclose(found.latest, latest)
    assert found.source_total == pytest.approx(sum(latest))


def assert_read(data, times=1, measure="paid"):
    [line] = data.lines
    assert_holds(line, measure, TO_DATE, times)


def offered(message, which=0):
    """The value of a --columns that a message offers, as a shell would pass it."""
    return shlex.split(re.findall(r'--columns ("[^"]*"|[\w,=+-]*\w)', message)[which])[0]


def warnings(data):
    return [note for note in data.notes if note.startswith("Warning: ")]


def note(data, part):
    [found] = [note for note in data.notes if part in note]
    return found

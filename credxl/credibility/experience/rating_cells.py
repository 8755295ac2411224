"""Experience by rating factors, summed into one cell for each combination of classes that has data."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from credxl.credibility.experience.grids import NOUNS, Experience
from credxl.credibility.experience.loading import Source, load_experience
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Integers, Labels, distinct_codes
from credxl.inputs.conversion import read_downwards
from credxl.inputs.entries import quote
from credxl.inputs.listing_columns import Column, combine, read_numbers


@dataclass(frozen=True)
class RatingFactor:
    heading: object
    classes: Labels  # in order of first appearance
    of_row: Integers
    of_cell: Integers

    def total(self, values: Floats) -> Floats:
        """For each class, from a value for each cell."""
        return np.asarray(np.bincount(self.of_cell, values, len(self.classes)), dtype=float)

    def name_class(self, index: int) -> str:
        return f"class {quote(self.classes[index])} of {quote(self.heading)}"


@dataclass(frozen=True)
class RatingCells:
    factors: list[RatingFactor]
    weight: Floats
    mean: Floats
    squares: Floats  # of the cell's observations about their mean, weighted
    observations: int
    places: Integers  # of the rows in the input, counted from the first. Totals and blank rows leave gaps
    notes: tuple[str, ...]


def read_rating_cells(factors: object, ratios: object, weights: object, **source: Unpack[Source]) -> RatingCells:
    experience = _load(factors, ratios, weights, source)
    rows, periods = np.nonzero(experience.weights)
    weight, ratio = experience.weights[rows, periods], experience.ratios[rows, periods]
    combination, _ = combine(experience.groups)
    firsts, cell = distinct_codes(combination[rows])
    cell_weight = np.asarray(np.bincount(cell, weight), dtype=float)
    cell_mean = np.bincount(cell, weight * ratio) / cell_weight
    positions = experience.groups[0].positions
    return RatingCells(
        [_in_order(column, rows[firsts]) for column in experience.groups],
        cell_weight,
        cell_mean,
        np.asarray(np.bincount(cell, weight * (ratio - cell_mean[cell]) ** 2), dtype=float),
        len(rows),
        positions - positions[0] if source.get("risk") is None else np.arange(len(positions)),
        experience.notes,
    )


def _load(factors: object, ratios: object, weights: object, source: Source) -> Experience:
    data = source.get("data")
    if data is None:
        ratios = read_downwards(ratios, "ratios", NOUNS)
        weights = None if weights is None else read_downwards(weights, "weights", NOUNS)
    experience = load_experience(ratios, weights, ("factors", factors), **source)
    if not experience.groups:
        raise InputError("factors: names no column. Give at least one.")
    if (experience.ratios < 0).any():
        block = read_downwards(ratios, "ratios", NOUNS) if data is None else read_numbers(data[ratios], "ratios")
        block.refuse(block.values < 0, "a tariff of factors needs ratios of 0 or more. Net it against its claim.")
    if not experience.ratios.any():
        raise InputError("ratios: all are 0, so there is nothing to price. Select the range with the claims.")
    return experience


def _in_order(column: Column, row_of_cell: Integers) -> RatingFactor:
    codes, firsts = combine([column])
    return RatingFactor(column.heading, column.labels_at(firsts), codes, codes[row_of_cell])

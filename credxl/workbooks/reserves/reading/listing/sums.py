"""Adding one line's rows up into a triangle for each measure."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from credxl.inputs.arrays import Floats, Integers, Mask
from credxl.inputs.entries import quote
from credxl.triangles import evidence
from credxl.triangles.listing.cell_sums import CellSums
from credxl.triangles.listing.row_checks import check_rows
from credxl.triangles.listing.timeline import Timeline
from credxl.triangles.triangle import Triangle, warning_of_cells
from credxl.workbooks.reserves.data import AMOUNTS
from credxl.workbooks.reserves.reading.listing.rows import Amounts


@dataclass(frozen=True)
class LineSums:
    triangles: dict[str, Triangle]  # with their warnings as notes
    totals: dict[str, float]


def add_up(
    timeline: Timeline, rows: Integers, amounts: Mapping[str, Amounts], to_date: Mapping[str, bool], stated: bool
) -> LineSums:
    """Of the `rows` up to the valuation. The line starts with its own first origin, and lacks a measure left blank."""
    own = _from_first_origin(timeline, rows)
    members = np.zeros(len(rows), dtype=np.intp)
    blocks = {name: amounts[name].block.rows(rows) for name in to_date}
    sums = {name: CellSums(own, members, 1, to_date[name], alone=True) for name in to_date if blocks[name].filled.any()}
    triangles, totals = {}, {}
    for name, cells in sums.items():
        height, width = min(other.shape[1:] for other in sums.values())
        block = blocks[name]
        values = cells.amounts(block)
        notes = list(cells.warnings[0])
        if name == next(iter(sums)):
            notes += [warnings[0] for warnings in check_rows(cells, block.values[:, 0], values, stated) if warnings]
        triangle = Triangle(
            cumulative=values[0, :height, :width],
            origins=own.origin_labels(height),
            ages=own.age_labels(width),
            step=own.step,
            diagonals=own.diagonals,
            origin_months=own.origin_months,
            notes=tuple(notes),
        )
        if to_date[name]:
            left_blank = (cells.count(amounts[name].stated[rows]) > 0) & (cells.count(block.numeric[:, 0]) == 0)
            triangle = _with_unknowns(triangle, left_blank[0, :height, :width])
        if name in AMOUNTS:
            triangle = warning_of_cells(triangle, evidence.outsize_cells(triangle.cumulative), evidence.OUTSIZE)
        triangles[name], totals[name] = triangle, _straight_total(own, block.values[:, 0], to_date[name])
    return LineSums(triangles, totals)


def _from_first_origin(timeline: Timeline, rows: Integers) -> Timeline:
    first = int(timeline.origin[rows].min())
    return replace(
        timeline,
        origin=timeline.origin[rows] - first,
        calendar=timeline.calendar[rows] - first * timeline.step,
        series=timeline.series[rows],
        order=timeline.order[rows],
        diagonals=timeline.diagonals - first * timeline.step,
        first_month=timeline.first_month + first * timeline.origin_months,
    )


def _with_unknowns(triangle: Triangle, left_blank: Mask) -> Triangle:
    """A blank total to date is unknown. On the latest diagonal, where one is needed, the one before it stands."""
    is_latest = np.arange(len(triangle.ages)) == triangle.latest_age[:, None]
    notes = list(triangle.notes)
    if (missing := (left_blank & is_latest).any(axis=1)).any():
        notes.append(
            f"Warning: the latest amount of origin {quote(triangle.origins[int(missing.argmax())])} is blank, so the "
            "one before it stands, or else nil. Enter the amount to date."
        )
    values = np.where(left_blank & ~is_latest, np.nan, triangle.cumulative)
    if (np.isnan(values) & ~triangle.future).any():
        notes.append("Cells without an amount to date are unknown, not nil, and what needs them is left out.")
    # An origin that ends before the line's first valuation has no amount at all.
    return replace(triangle, cumulative=np.where(is_latest, np.nan_to_num(values), values), notes=tuple(notes))


def _straight_total(timeline: Timeline, values: Floats, to_date: bool) -> float:
    """The sum of the movements, or of the totals at each origin's last date, without going by way of the triangle."""
    counted = ~np.isnan(values)
    if to_date:
        series = np.unique(timeline.series, return_inverse=True)[1]
        last = np.zeros(series.max() + 1, dtype=np.intp)
        np.maximum.at(last, series[counted], timeline.order[counted])
        counted &= timeline.order == last[series]
    return math.fsum(values[counted].tolist())

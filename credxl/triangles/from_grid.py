"""From a grid of cells, as an actuary keeps it, to a Triangle. The steps are numbered in the order that they are taken.

A range of cells takes all of them. An array or a DataFrame knows its own labels, and starts at the third.
"""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TypedDict, Unpack

import numpy as np

from credxl.errors import InputError
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_block
from credxl.inputs.entries import Kind
from credxl.inputs.numerals import readings
from credxl.inputs.periods import GRAINS, allude_to_periods
from credxl.inputs.settings import check_choice, check_count, check_flag
from credxl.triangles import evidence
from credxl.triangles.conventions import DIRECTIONS, LAYOUTS, MOST_PERIODS, NOUNS, UNSTATED
from credxl.triangles.grid import amounts, orientation, titles
from credxl.triangles.grid.axes import read_axes
from credxl.triangles.grid.calendar_layout import by_age
from credxl.triangles.grid.diagonal import find_staircase, infer_step
from credxl.triangles.grid.label_edges import split_labels
from credxl.triangles.grid.surroundings import drop_surroundings
from credxl.triangles.grid.valuation import (
    staircase_at,
    warn_between_diagonals,
    warn_if_most_is_later,
    without_part_period,
)
from credxl.triangles.triangle import Triangle, warning_of_cells


class ReadingOptions(TypedDict, total=False):
    incremental: bool
    layout: str | None
    step: int | None
    grain: str | None
    valuation: Hashable
    year_end: int | None
    origins: str | None


def read_range(cells: object, labels: str = "auto") -> Block:
    """A range as a block whose labels are set apart, for `read_triangle`."""
    block = titles.drop_margins(read_block(cells, "triangle", NOUNS))
    if labels == "no" or block.row_labels or block.column_labels:
        return block
    # 1. Remove what stands before the labels.
    block = titles.drop_line_numbers(titles.drop_titles(titles.drop_column_numbers(block)))
    block = titles.drop_segment_column(block) if labels in ("auto", "yes") else block
    # 2. Tell labels from amounts.
    return split_labels(block, labels)


def read_triangle(
    triangle: object,
    *,
    incremental: bool = UNSTATED,
    layout: str | None = None,
    step: int | None = None,
    grain: str | None = None,
    valuation: Hashable = None,
    year_end: int | None = None,
    origins: str | None = None,
) -> Triangle:
    """A Triangle from rows, an array or a DataFrame with origins down. An array with three axes is a stack.

    `layout` is "age" or "calendar", `step` the number of ages per origin period and `grain` the length of an origin
    period; each is inferred where the labels or the shape show it. `valuation` is the latest period or date, or the
    number of diagonals, and whatever lies beyond it is ignored. `year_end` is the last month of a fiscal year.
    `origins` is "rows" or "columns". Amounts that are plainly increments, or turned round, are refused unless
    `incremental` or `origins` is given, either way.

    >>> read_triangle([[100, 60, 16], [200, 90], [300]], incremental=True).latest.tolist()
    [176.0, 290.0, 300.0]
    """
    options = ReadingOptions(
        incremental=incremental if incremental is UNSTATED else check_flag("incremental", incremental),
        layout=layout,
        step=None if step is None else check_count("step", step, most=12),
        grain=grain,
        valuation=valuation,
        year_end=None if year_end is None else check_count("year_end", year_end, most=12),
        origins=origins,
    )
    for name, value, choices in (
        ("layout", layout, LAYOUTS),
        ("grain", grain, GRAINS),
        ("origins", origins, DIRECTIONS),
    ):
        if value is not None:
            check_choice(name, value, choices)
    if isinstance(triangle, Triangle):
        if any(value not in (None, False) for value in options.values()):
            raise InputError("triangle: has been read already. Give the reading options to read_triangle instead.")
        return triangle
    if isinstance(triangle, np.ndarray) and triangle.ndim == 3:
        stack = _read_stack(triangle.swapaxes(1, 2) if origins == "columns" else triangle, options)
        return _checked_for_scale(amounts.checked_for_movements(stack) if incremental is UNSTATED else stack)
    block = read_block(triangle, "triangle", NOUNS)
    # 3. Have the origins run down.
    orientation.refuse_years_as_amounts(block, in_frame=hasattr(triangle, "iloc"))
    turned = orientation.upright(block, origins, layout)
    # 4. Remove totals, premiums and factors.
    inner = drop_surroundings(turned).noting_numerals()
    _check_size(inner)
    if incremental is UNSTATED:
        titles.refuse_incremental_title(inner)
    direction_is_open = origins is None and layout is None and turned is block
    if direction_is_open:
        inner = orientation.check_direction(inner, incremental)
    read = _read_amounts(inner, **options)
    # 9. Ask whether the amounts can be totals to date.
    if incremental is UNSTATED and evidence.ever_falls(read.cumulative):
        may_be_turned = direction_is_open and not allude_to_periods(inner.row_labels or ())
        read = amounts.checked_for_movements(read, may_be_turned)
    # 10. Ask whether an amount is out of all proportion.
    return _checked_for_scale(read)


def reading_options(options: Mapping[str, object]) -> ReadingOptions:
    return {name: value for name, value in options.items() if name in ReadingOptions.__annotations__}  # type: ignore[return-value]


def _read_amounts(block: Block, **options: Unpack[ReadingOptions]) -> Triangle:
    incremental, layout, valuation = options["incremental"], options["layout"], options["valuation"]

    # 5. Read the labels as time.
    if layout != "age":
        block = without_part_period(block, valuation, options["year_end"])
    axes = read_axes(block, options["grain"], options["year_end"])

    # 6. Have the columns be ages.
    aged, step = by_age(block, axes, layout, axes.step(options["step"]))

    # 7. Find the latest diagonal. Below it #N/A is padding, and a valuation puts any other fault there aside too.
    faults = aged.block.holds(Kind.ERROR, Kind.TEXT, Kind.DATE, Kind.OTHER)
    if valuation is None:
        aged.refuse(faults)
        staircase = find_staircase(aged.block.values, incremental=incremental, step=step, labelled=axes.labelled)
    else:
        step = step or infer_step(aged.block.values)
        staircase = staircase_at(valuation, aged.block, axes, step, incremental)
    past = staircase.cells(aged.block.values.shape)
    aged.refuse(past & (faults | aged.block.holds(Kind.NOT_AVAILABLE, Kind.DIVISION)))

    # 8. Take the amounts to date.
    values, notes = (amounts.accumulate if incremental else amounts.read_cumulative)(aged, past)
    if valuation is not None:
        notes += warn_between_diagonals(valuation, axes, staircase.step) + warn_if_most_is_later(aged.block, past)
    return amounts.assemble(aged, axes, staircase, values, incremental, notes)


def _checked_for_scale(triangle: Triangle) -> Triangle:
    return warning_of_cells(triangle, evidence.outsize_cells(triangle.cumulative), evidence.OUTSIZE)


def _check_size(block: Block) -> None:
    if not np.count_nonzero(block.numeric):
        _refuse_numbers_as_text(block)
        raise InputError("triangle: holds no numbers. Select the amounts, with origins down and ages across.")
    if max(block.height, block.width) > MOST_PERIODS:
        raise InputError(
            f"triangle: has {block.height:,} origins and {block.width:,} ages, and the limit is {MOST_PERIODS} each. "
            "Group the periods, or check the range."
        )


def _refuse_numbers_as_text(block: Block) -> None:
    """`3,127 6,107 / 3,260`: each has two readings, and no other cell says which."""
    for row, column in np.argwhere(block.holds(Kind.TEXT))[:MOST_PERIODS].tolist():
        if readings(str(block.entry(row, column))):
            raise block.error(row, column)


def _read_stack(stack: np.ndarray, options: ReadingOptions) -> Triangle:
    """The triangles of a stack share one outline, which is read from the cells that any of them fills."""
    if stack.dtype.kind not in "fiu" or not stack.size or np.isinf(stack).any() or options["layout"] == "calendar":
        raise InputError("triangle: a stack must be an array of finite numbers by age, with NaN below the diagonal.")
    present = ~np.isnan(stack).all(axis=0)
    marks = np.where(present, np.arange(1.0, present.shape[1] + 1), np.nan)
    block = read_block(marks, "triangle", NOUNS)
    _check_size(block)
    outline = _read_amounts(block, **options)
    values = np.array(stack[:, : len(outline.origins), : len(outline.ages)], dtype=float)
    if options["incremental"]:
        values = np.nan_to_num(values).cumsum(axis=-1)
    triangle = replace(outline, cumulative=np.where(outline.future, np.nan, values), source=None)
    if np.isnan(triangle.latest).any():
        index, origin = np.argwhere(np.isnan(triangle.latest))[0].tolist()
        raise InputError(
            f"triangle: number {index + 1} of the stack has no latest amount for origin {origin + 1}. "
            "Stack only triangles with the same diagonal."
        )
    return triangle

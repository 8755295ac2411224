"""From the cells up to the latest diagonal to amounts to date, with what blanks and dashes mean there."""

from dataclasses import replace

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Mask, any_along, last_true, nonzero
from credxl.inputs.entries import Kind, quote
from credxl.triangles import evidence
from credxl.triangles.conventions import FULLY_DEVELOPED, part_exposed_warning
from credxl.triangles.evidence import Evidence
from credxl.triangles.grid.axes import Axes
from credxl.triangles.grid.calendar_layout import ByAge
from credxl.triangles.grid.diagonal import Staircase
from credxl.triangles.triangle import Triangle

# So many triangles of a stack show its kind.
_SAMPLE = 25


def read_cumulative(aged: ByAge, past: Mask) -> tuple[Floats, list[str]]:
    """`- - 40 60`: a dash is nil before an origin's first amount. After it, nobody can say."""
    block = aged.block
    values = np.where(past, block.values, np.nan)
    dashes = past & block.holds(Kind.DASH)
    if not np.count_nonzero(dashes):
        return values, []
    begun = np.logical_or.accumulate(nonzero(values), axis=1)
    aged.refuse(dashes & begun)
    return np.where(dashes, 0.0, values), [f"triangle: {dashes.sum()} dashes before an origin's first amount are nil."]


def accumulate(aged: ByAge, past: Mask) -> tuple[Floats, list[str]]:
    """`100 _ 16`: a blank or a dash among increments is nil."""
    block = aged.block
    first_age_not_shown = past & (aged.columns < 0) & (np.arange(block.width) == 0)
    aged.refuse(first_age_not_shown, "increments must start at the first age.")
    blank = past & ~block.filled
    if _starts_unrecorded(blank):
        aged.refuse(blank, "the earliest periods look unrecorded. Enter 0 if they were nil, or drop those origins.")
    nil = past & ~block.numeric
    notes = [f"triangle: {nil.sum()} blanks or dashes above the diagonal are nil increments."] if nil.any() else []
    return np.where(past, np.nan_to_num(block.values).cumsum(axis=1), np.nan), notes


def _starts_unrecorded(blank: Mask) -> bool:
    """`_ _ 16 / _ 90 / 300`: the first two diagonals are blank, as when the records begin later."""
    height, width = blank.shape
    return bool(height > 2 and width > 1 and blank[0, :2].all() and blank[1, 0] and not blank[:, 0].all())


def assemble(
    aged: ByAge, axes: Axes, staircase: Staircase, values: Floats, incremental: bool, notes: list[str]
) -> Triangle:
    """The triangle, cut to the origins that have begun and the ages that have been reached."""
    block, step = aged.block, staircase.step
    present, past = ~np.isnan(values), staircase.cells(values.shape)
    height, width = min(staircase.origins, block.height), int(last_true(any_along(present, 0))) + 1
    latest_diagonal = np.arange(block.width) == last_true(past[:, : max(width, 1)])[:, None]
    aged.refuse(
        latest_diagonal & ~present,
        "that is the latest diagonal, which reserves start from. Enter the amount to date (0 for nil), "
        "or clear any stray number below the diagonal.",
    )
    if padding := np.count_nonzero(block.numeric & ~past):
        notes.append(f"triangle: ignored {padding} numbers below the latest diagonal.")
    if gaps := np.count_nonzero((past & ~present)[:, :width]):
        notes.append(
            f"Warning: {gaps} blank cells above the diagonal are unknown, not nil; what needs them is left out."
        )
    if height < block.height:
        block = block.ignoring_rows(np.arange(block.height) >= height, "not begun at the valuation")
    block = block.cut(height, width)

    origins = block.row_labels or tuple(range(1, height + 1))
    ages = block.column_labels or tuple(range(1, width + 1))
    origin_months = axes.origin_months or (axes.age_months and axes.age_months * step)
    if _is_part_exposed(axes, origin_months, step, ages_seen=staircase.diagonals - step * (height - 1)):
        notes.append(part_exposed_warning(origins[-1]))
    if past[:height, :width].all():
        notes.append(FULLY_DEVELOPED)
    summary = (
        f"Read {'an incremental' if incremental else 'a cumulative'} triangle of {height} origins "
        f"({quote(origins[0])} to {quote(origins[-1])}) and {width} ages ({quote(ages[0])} to {quote(ages[-1])}), "
        f"with step {step} and {staircase.diagonals} diagonals."
    )
    amounts_as_typed = not incremental and aged.block is aged.original
    return Triangle(
        cumulative=values[:height, :width],
        origins=origins,
        ages=ages,
        step=step,
        diagonals=staircase.diagonals,
        origin_months=origin_months,
        notes=(summary, *block.notes, *notes),
        source=block if amounts_as_typed else None,
    )


def _is_part_exposed(axes: Axes, origin_months: int | None, step: int, ages_seen: int) -> bool:
    """Whether the newest origin is younger than its own period, as with the ages `6 18 30`."""
    if axes.first_age_months and axes.age_months and origin_months:
        return axes.first_age_months + (ages_seen - 1) * axes.age_months < origin_months
    return ages_seen < step


def checked_for_movements(triangle: Triangle, may_be_turned: bool = False) -> Triangle:
    """For amounts that were taken as totals to date without the user's saying so. A stack is judged by its majority."""
    sample = triangle.cumulative.reshape(-1, *triangle.future.shape)[:_SAMPLE]
    found = [evidence.of_movements(one) if evidence.ever_falls(one) else Evidence.NONE for one in sample]
    verdict = sorted(found)[(len(found) - 1) // 2]
    if triangle.cumulative.ndim == 2 and evidence.resembles_link_ratios(triangle.cumulative):
        sign = "its numbers fall towards 1 with age, as link ratios do. Give the amounts from which they were made"
        if verdict == Evidence.PLAIN:
            raise InputError(f"triangle: {sign}, or state incremental= if these are the amounts.")
        return replace(triangle, notes=(*triangle.notes, f"Warning: the triangle was read as amounts, but {sign}."))
    remedy = "Set incremental=TRUE if they are movements, or incremental=FALSE if they are totals to date"
    remedy += ", and origins=columns if each column is an origin." if may_be_turned else "."
    if verdict == Evidence.PLAIN:
        raise InputError(
            f"triangle: its amounts die away with age, as movements do and totals to date do not. {remedy}"
        )
    if verdict == Evidence.SOME:
        warning = f"Warning: the amounts were read as totals to date, but jump about as movements do. {remedy}"
        return replace(triangle, notes=(*triangle.notes, warning))
    return triangle

"""Ratios and weights, paired cell by cell and checked."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from credxl.credibility.experience.period_headings import is_odd_heading, refuse_other_columns
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Integers, Labels, Mask, divide
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_block
from credxl.inputs.entries import Kind, quote
from credxl.inputs.labels import TOTAL_TESTS, label_key, sums_up
from credxl.inputs.listing_columns import Column
from credxl.inputs.periods import read_ordinals
from credxl.inputs.settings import check_flag
from credxl.inputs.totals import find_totals, is_mean

NOUNS = ("risk", "period")
_NEGATIVE = "weights cannot be negative. Correct it, or enter 0 to leave the cell out."


@dataclass(frozen=True)
class Experience:
    """One row per risk and one column per period. A missing observation has ratio and weight 0."""

    ratios: Floats
    weights: Floats
    risks: Labels
    periods: Labels
    notes: tuple[str, ...]
    groups: tuple[Column, ...] = ()
    # For lining other ranges up with the ratios: each risk's row there, the number of rows, and how many are in use.
    positions: Integers = field(default_factory=lambda: np.arange(0))
    height: int = 0
    extent: int = 0
    weighted: bool = True
    excess_factor: float = 1.0  # where single claims were capped in reading them

    def name_risk(self, index: int) -> str:
        return f"risk {quote(self.risks[index])}"

    def require_even_periods(self, remedy: str) -> None:
        """For models that take neighbouring columns to be neighbours in time."""
        times = read_ordinals(self.periods)
        distances = np.diff([] if times is None else times)
        if distances.size and not (distances.min() > 0 and np.allclose(distances, distances[0])):
            raise InputError(f"ratios: its periods are not evenly spaced with the earliest first. {remedy}")


def read_experience(ratios: object, weights: object = None, *, amounts: bool = False) -> Experience:
    amounts = check_flag("amounts", amounts)
    values = read_block(ratios, "ratios", NOUNS, borrow=True)
    exposure = None if weights is None else read_block(weights, "weights", NOUNS, borrow=True)
    if not values.values.size:
        raise InputError("ratios: holds no numbers. Select the range with the experience.")
    height, extent = len(values.source[0] if values.transposed else values.source), int(values.row_positions[-1]) + 1
    for block in (values, exposure):
        if block is not None:
            refuse_other_columns(block)
    if exposure is not None and values.width == exposure.width == 1:
        # Single columns are headed by what they hold, and not by a period.
        values, exposure = replace(values, column_labels=None), replace(exposure, column_labels=None)
    values, exposure = _pair_rows(values, exposure)
    values, exposure = _pair_rows(values.transpose(), exposure and exposure.transpose())
    values, exposure = values.transpose().noting_numerals(), exposure and exposure.transpose().noting_numerals()

    values, exposure = _without_summing_period(values, exposure)

    ratio_values, weight_values, notes = check_observations(values, exposure, amounts)
    used = np.count_nonzero(weight_values > 0)
    if len(weight_values) > 3 and _last_sums_the_others(weight_values):
        notes.append(f"Warning: the weights of {values.name_row(values.height - 1)} sum the others. Is it a total?")
    read = (
        f"Read {values.height} risks by {values.width} periods: {used} observations, {values.values.size - used} gaps."
    )
    return Experience(
        ratio_values,
        weight_values,
        values.row_labels or tuple(range(1, values.height + 1)),
        values.column_labels or tuple(range(1, values.width + 1)),
        (read, *values.notes, *(exposure.notes if exposure else ()), *notes),
        positions=values.row_positions,
        height=height,
        extent=extent,
        weighted=exposure is not None,
    )


def _without_summing_period(values: Block, exposure: Block | None) -> tuple[Block, Block | None]:
    """`2021 2022 2023 2021-2023`: a first or last column that sums the others, under a heading that is no total's.

    It is dropped if its heading is unlike theirs too, and otherwise warned of.
    """
    if values.width < 3 or values.height < 2:
        return values, exposure
    for place, order in ((values.width - 1, slice(None)), (0, slice(None, None, -1))):
        columns = (exposure or values).values[:, order].T
        odd = is_odd_heading((values.column_labels or ())[order])
        if odd and (_last_sums_the_others(columns) or (exposure is None and is_mean(columns[-1], columns[:-1]))):
            total = np.arange(values.width) == place
            values = values.transpose().ignoring_rows(total, "a total").transpose()
            return values, exposure and exposure.columns(~total)
        # Equal weights in two periods sum each other, and in three may do so by chance.
        if exposure is not None and _last_sums_the_others(columns) and (columns > 0).any(axis=1).sum() > 3:
            warning = f"Warning: the weights of {values.transpose().name_row(place)} sum the others. Is it a total?"
            return replace(values, notes=(*values.notes, warning)), exposure
    return values, exposure


def _last_sums_the_others(weights: Floats) -> bool:
    # One column is summed first, which spares nearly every large portfolio the rest.
    if abs(weights[:-1, 0].sum() - weights[-1, 0]) > 1e-6 * abs(weights[-1, 0]):
        return False
    return np.allclose(np.nansum(weights[:-1], axis=0), np.nan_to_num(weights[-1]), rtol=1e-6, atol=0)


def check_observations(
    values: Block, exposure: Block | None, amounts: bool, pooled: bool = False
) -> tuple[Floats, Floats, list[str]]:
    """Ratios and weights, 0 where missing, and notes. Losses that are yet to be `pooled` are not divided."""
    if amounts and exposure is None:
        raise InputError("weights: amounts=TRUE divides the losses by the weights, but there are none. Give weights.")
    if exposure is None:
        found = _unweighted(values)
    elif amounts and pooled:
        # In a listing a claim and the exposure behind it are often on different rows.
        for block in (values, exposure):
            block.refuse(block.filled & ~block.numeric)
        exposure.refuse(exposure.values < 0, _NEGATIVE)
        found = np.nan_to_num(values.values), np.nan_to_num(exposure.values), []
    else:
        found = _weighted(values, exposure, amounts)
    if not found[1].max(initial=0) > 0:
        raise InputError(
            f"{values.argument}: no cell holds a number with a positive weight. Select the range with the experience."
        )
    return found


def _pair_rows(values: Block, exposure: Block | None) -> tuple[Block, Block | None]:
    """Both blocks without totals, and with the same rows in the same order."""
    if exposure is None:
        return values.ignoring_rows(total_rows(values), "a total"), None
    if values.height == exposure.height and (values.row_labels is None) != (exposure.row_labels is None):
        labels = values.row_labels or exposure.row_labels
        values, exposure = replace(values, row_labels=labels), replace(exposure, row_labels=labels)
    weight_totals = total_rows(exposure, np.nan_to_num(exposure.values) if exposure.row_labels else None)
    same_labels = values.row_labels == exposure.row_labels and values.height == exposure.height
    exposure = exposure.ignoring_rows(weight_totals, "a total")
    values = values.ignoring_rows(weight_totals if same_labels else _unmatched_totals(values, exposure), "a total")
    if values.row_labels is not None and exposure.row_labels is not None:
        return values, _match_rows(values, exposure)
    if values.height != exposure.height:
        noun = values.nouns[0]
        raise InputError(
            f"weights: has {exposure.height} {noun}{'s' * (exposure.height != 1)} but ratios has {values.height}; "
            "each ratio needs its own weight. Select two ranges of the same shape."
        )
    labels = values.row_labels or exposure.row_labels
    return replace(values, row_labels=labels), replace(exposure, row_labels=labels)


def total_rows(block: Block, weights: Floats | None = None) -> Mask:
    """Found by label. Without weights to add up, a last "Average" must be the mean: `A 1 / B 3 / Average 2`."""
    labels = block.row_labels
    if labels is None:
        return np.zeros(block.height, dtype=bool)
    if block.nouns[0] == "period":
        return np.array([sums_up(label) for label in labels], dtype=bool)
    certain, totalled, summaries = (np.array([test(label) for label in labels], dtype=bool) for test in TOTAL_TESTS)
    if weights is None and summaries[-1:].any():
        values = np.nan_to_num(block.values)
        certain[-1] = is_mean(values[-1], values[:-1])
    return find_totals(certain, totalled, summaries, weights, lambda row: f"{block.argument}: {block.name_row(row)}")


def _unmatched_totals(values: Block, exposure: Block) -> Mask:
    """Where the ranges are labelled apart, a label is a risk's if the weights kept it too."""
    if values.row_labels is None or exposure.row_labels is None:
        return total_rows(values)
    kept = set(map(label_key, exposure.row_labels))
    return np.array([sums_up(label) and label_key(label) not in kept for label in values.row_labels], dtype=bool)


def _digits(label: Hashable) -> str:
    return " ".join(re.findall(r"\d+", label_key(label)))


def _share_only_numbers(first: Labels, second: Labels) -> bool:
    """Periods named after what they hold: `ratio.1 ratio.2` and `weight.1 weight.2`."""
    return set(map(label_key, first)).isdisjoint(map(label_key, second)) and all(map(_digits, first + second))


def _match_rows(values: Block, exposure: Block) -> Block:
    """The weights in the order of the ratios."""
    wanted, offered, noun = values.row_labels or (), exposure.row_labels or (), values.nouns[0]
    if wanted == offered:
        return exposure
    key = _digits if noun == "period" and _share_only_numbers(wanted, offered) else label_key
    wanted_keys, offered_keys = list(map(key, wanted)), list(map(key, offered))
    if wanted_keys == offered_keys:
        return exposure
    for block, own, other_name, other in (
        (values, wanted_keys, "weights", set(offered_keys)),
        (exposure, offered_keys, "ratios", set(wanted_keys)),
    ):
        seen = set()
        for row, name in enumerate(own):
            if name in seen or name not in other:
                problem = f"repeats a {noun}" if name in seen else f"is a {noun} that {other_name} does not have"
                raise InputError(
                    f"{block.argument}: {block.name_row(row)} {problem}, so the two ranges cannot be matched by label. "
                    f"Give both the same {noun}s."
                )
            seen.add(name)
    positions = {name: row for row, name in enumerate(offered_keys)}
    return exposure.rows([positions[name] for name in wanted_keys]).noting(
        f"matched its {noun}s to the ratios by label."
    )


def _unweighted(values: Block) -> tuple[Floats, Floats, list[str]]:
    numeric = values.numeric
    values.refuse(~numeric & values.filled)
    notes = ["No weights were given, so each is 1."]
    # Spare rows and columns after the data are no gaps in it.
    count = np.count_nonzero(numeric)
    if 2 * count < numeric.size and (blanks := math.prod(values.extent()) - count) > count:
        notes.append(
            f"Warning: {blanks:,} ratios are blank, and only {count:,} are used. "
            "Blank is missing; enter 0 for a period without claims."
        )
    return np.where(numeric, values.values, 0.0), numeric.astype(float), notes


def _weighted(values: Block, exposure: Block, amounts: bool) -> tuple[Floats, Floats, list[str]]:
    exposed, numeric = exposure.values > 0, values.numeric
    used = exposed & numeric
    if used.all():
        return values.values / exposure.values if amounts else values.values, exposure.values, []

    exposure.refuse(exposure.values < 0, _NEGATIVE)
    # Where nothing was exposed, a ratio of #DIV/0! is only to be expected.
    gaps = (Kind.BLANK, Kind.DASH, Kind.NOT_AVAILABLE)
    exposure.refuse(~exposure.numeric & ~exposure.holds(*gaps))
    values.refuse(~numeric & values.filled & (exposed | ~values.holds(*gaps, Kind.DIVISION)))
    claimed = numeric & (values.values != 0)
    exposure.refuse(claimed & ~exposure.numeric, "its ratio needs a weight. Enter it, or 0 to leave the cell out.")
    if amounts:
        values.refuse(
            claimed & ~exposed, "a loss cannot be divided by a weight of 0. Enter the weight, or clear the loss."
        )

    notes = []
    if (without_ratio := exposed & ~numeric).any():
        notes.append(
            f"Warning: ratios is blank but the weight is positive in {values.count_cells(without_ratio)}. "
            "Blank is missing; enter 0 for a period without claims."
        )
    if (without_weight := values.filled & ~exposed).any():
        notes.append(f"ratios: ignored for lack of weight in {values.count_cells(without_weight)}.")
    if (dropped := np.count_nonzero(claimed & ~exposed)) > np.count_nonzero(used):
        notes.append(
            f"Warning: {dropped:,} ratios are put aside for their weight of 0, and only {np.count_nonzero(used):,} are "
            "used. Enter their weights, or clear those ratios."
        )
    ratios, weights = np.where(used, values.values, 0.0), np.where(used, exposure.values, 0.0)
    return divide(ratios, weights) if amounts else ratios, weights, notes

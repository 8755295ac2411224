"""Ratios and weights, paired cell by cell and checked."""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels, Mask, divide
from credxl.inputs.block import Block, read_block
from credxl.inputs.entries import Kind, quote
from credxl.inputs.labels import is_risk_caption, is_total, label_key, mentions_total
from credxl.inputs.settings import check_flag

NOUNS = ("risk", "period")


@dataclass(frozen=True)
class Experience:
    """One row per risk and one column per period. A missing observation has ratio and weight 0."""

    ratios: Floats
    weights: Floats
    risks: Labels
    periods: Labels
    notes: tuple[str, ...]


def read_experience(ratios: object, weights: object = None, *, amounts: bool = False) -> Experience:
    amounts = check_flag("amounts", amounts)
    values = read_block(ratios, "ratios", NOUNS)
    exposure = None if weights is None else read_block(weights, "weights", NOUNS)
    if amounts and exposure is None:
        raise InputError("weights: amounts=TRUE divides the losses by the weights, but there are none. Give weights.")
    for block in (values, exposure):
        if block is not None:
            _refuse_label_columns(block)
    values, exposure = _pair_rows(values, exposure)
    values, exposure = _pair_rows(values.transpose(), exposure and exposure.transpose())
    values, exposure = values.transpose().noting_numerals(), exposure and exposure.transpose().noting_numerals()

    ratio_values, weight_values, notes = (
        _unweighted(values) if exposure is None else _weighted(values, exposure, amounts)
    )
    used = np.count_nonzero(weight_values)
    if not used:
        raise InputError("ratios: no cell holds a number with a positive weight. Select the range with the experience.")
    read = (
        f"Read {values.height} risks by {values.width} periods: {used} observations, {values.values.size - used} gaps."
    )
    return Experience(
        ratio_values,
        weight_values,
        values.row_labels or tuple(range(1, values.height + 1)),
        values.column_labels or tuple(range(1, values.width + 1)),
        (read, *values.notes, *(exposure.notes if exposure else ()), *notes),
    )


def _refuse_label_columns(block: Block) -> None:
    for label in block.column_labels or ():
        if is_risk_caption(label):
            raise InputError(
                f"{block.argument}: the column headed {quote(label)} names risks, but stands among the periods. "
                "Keep one column of labels, at the left (in a DataFrame, the index)."
            )


def _pair_rows(values: Block, exposure: Block | None) -> tuple[Block, Block | None]:
    """Both blocks without totals, and with the same rows in the same order."""
    if exposure is None:
        return values.ignoring_rows(_total_rows(values, None), "a total"), None
    if values.height == exposure.height and (values.row_labels is None) != (exposure.row_labels is None):
        labels = values.row_labels or exposure.row_labels
        values, exposure = replace(values, row_labels=labels), replace(exposure, row_labels=labels)
    weight_totals = _total_rows(exposure, exposure)
    same_labels = values.row_labels == exposure.row_labels and values.height == exposure.height
    values = values.ignoring_rows(weight_totals if same_labels else _total_rows(values, None), "a total")
    exposure = exposure.ignoring_rows(weight_totals, "a total")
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


def _total_rows(block: Block, exposure: Block | None) -> Mask:
    totals = np.zeros(block.height, dtype=bool)
    for row, label in enumerate(block.row_labels or ()):
        if is_total(label):
            totals[row] = True
        elif mentions_total(label):
            # "North total" is a subtotal and "Total Freight" a client; only the weights can tell them apart.
            if exposure is None:
                raise InputError(
                    f"{block.argument}: {block.name_row(row)} may be a total or a {block.nouns[0]}. "
                    "Leave it out of the range, or rename it."
                )
            above = np.nan_to_num(exposure.values[:row][~totals[:row]])
            runs = np.cumsum(above[::-1], axis=0)
            totals[row] = np.isclose(runs, np.nan_to_num(exposure.values[row]), rtol=1e-3, atol=0).all(axis=1).any()
    return totals


def _digits(label: Hashable) -> str:
    return " ".join(re.findall(r"\d+", label_key(label)))


def _match_rows(values: Block, exposure: Block) -> Block:
    """The weights in the order of the ratios."""
    wanted, offered, noun = values.row_labels or (), exposure.row_labels or (), values.nouns[0]
    if wanted == offered:
        return exposure
    key: Callable[[Hashable], str] = label_key
    if noun == "period" and set(map(key, wanted)).isdisjoint(map(key, offered)) and all(map(_digits, wanted + offered)):
        key = _digits  # "ratio.1" and "weight.1" are one period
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
    return np.where(numeric, values.values, 0.0), numeric.astype(float), ["No weights were given, so each is 1."]


def _weighted(values: Block, exposure: Block, amounts: bool) -> tuple[Floats, Floats, list[str]]:
    exposure.refuse(exposure.values < 0, "weights cannot be negative. Correct it, or enter 0 to leave the cell out.")
    exposed, numeric = exposure.values > 0, values.numeric
    used = exposed & numeric
    if used.all():
        return values.values / exposure.values if amounts else values.values, exposure.values, []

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
    if (exposed & ~numeric).any():
        notes.append(
            f"Warning: ratios is blank but the weight is positive in {values.count_cells(exposed & ~numeric)}. "
            "Blank is missing; enter 0 for a period without claims."
        )
    if (values.filled & ~exposed).any():
        notes.append(f"ratios: ignored for lack of weight in {values.count_cells(values.filled & ~exposed)}.")
    ratios, weights = np.where(used, values.values, 0.0), np.where(used, exposure.values, 0.0)
    return divide(ratios, weights) if amounts else ratios, weights, notes

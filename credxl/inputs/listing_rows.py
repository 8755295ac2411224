"""Which rows of a long table hold data. In the examples " / " separates rows, and _ is a blank cell."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, islice

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Mask, last_true, selection
from credxl.inputs.block import Block
from credxl.inputs.entries import Kind
from credxl.inputs.labels import TOTAL_TESTS, sums_up
from credxl.inputs.listing_columns import Column
from credxl.inputs.settings import check_choice
from credxl.inputs.totals import find_totals

HEADERS = ("auto", "yes", "no")
MOST_TITLE_ROWS = 12


def data_rows(
    keys: Sequence[Column], numbers: Sequence[Block], header: str, *, timed: int, adds_up: Block | None
) -> tuple[list[Column], list[Block], list[str]]:
    """The columns without their header, blank rows and totals, and notes on what went.

    The last `timed` keys are periods. `adds_up` is the one of `numbers` that a total row would sum.
    """
    check_choice("labels", header, HEADERS)
    filled = [column.filled for column in keys] + [block.filled[:, 0] for block in numbers]
    names = [column.argument for column in keys] + [block.argument for block in numbers]
    length = _common_length(names, filled)
    keep = np.any([mask[:length] for mask in filled], axis=0)
    notes = []
    first = _find_header(keys, numbers[0], keep, header)
    if first is not None:
        keep[: first + 1] = False
        keys = [replace(column, heading=column.labels[column.codes[first]]) for column in keys]
        notes.append(f"Row {first + 1} of the listing is its header.")
    incomplete = ~np.all([mask[:length] for mask in filled[: len(keys)]], axis=0)
    totals = _total_rows(keys, keep, incomplete, timed, adds_up)
    if totals.any():
        notes.append(f"Ignored {totals.sum():,} total rows of the listing, the first in row {totals.argmax() + 1}.")
    keep &= ~totals
    if not keep.any():
        raise InputError(f"{numbers[0].argument}: the listing has no rows. Select its columns.")
    if all(len(mask) == np.count_nonzero(keep) for mask in filled):
        return list(keys), list(numbers), notes
    rows = selection(keep)
    return [column.rows(rows) for column in keys], [block.rows(rows) for block in numbers], notes


def _common_length(names: list[str], filled: list[Mask]) -> int:
    """Whole columns may be cut to different lengths, but only by leaving out blanks."""
    lengths = [int(last_true(mask)) + 1 for mask in filled]
    length = max(lengths)
    for name, mask in zip(names, filled, strict=True):
        if len(mask) < length:
            longest = names[lengths.index(length)]
            raise InputError(
                f"{name}: has {len(mask):,} rows but {longest} has {length:,}. Select columns of the same length."
            )
    return length


def _find_header(keys: Sequence[Column], amounts: Block, filled: Mask, header: str) -> int | None:
    """A row of words before the first amount. Titles may stand above it: `Motor _ _ / Risk Year Paid / A 2021 5`."""
    if header == "no":
        return None
    rows = list(islice(compress(range(len(filled)), filled), MOST_TITLE_ROWS))
    for row in rows:
        if amounts.numeric[row, 0]:
            break
        # A heading is a word, whereas a number with stray characters is a fault to report.
        worded = amounts.holds(Kind.TEXT)[row, 0] and not str(amounts.entry(row, 0)).strip()[0].isdigit()
        if worded and all(column.starts_with_heading(row) for column in keys):
            return int(row)
    return int(rows[0]) if rows and header == "yes" else None


def _total_rows(keys: Sequence[Column], keep: Mask, incomplete: Mask, timed: int, adds_up: Block | None) -> Mask:
    """A label that sums up settles it beside a blank key, `Average _ 12`, or in place of a period, `A Average 12`."""
    totals = np.zeros(len(keep), dtype=bool)
    suspects = [column.where(sums_up)[: len(keep)] & keep for column in keys]
    for place, suspect in enumerate(suspects):
        holds_periods = place >= len(keys) - timed
        totals |= suspect & (incomplete | holds_periods)
    for column, suspect in zip(keys, suspects, strict=True):
        if (suspect & ~totals).any():
            totals |= _totals_by_label(column, keep & ~totals, adds_up)
    return totals


def _totals_by_label(column: Column, candidates: Mask, adds_up: Block | None) -> Mask:
    """Each label's rows are added up and judged as one row of a grid: `A 2021 5 / B 2021 7 / Portfolio 2021 12`."""
    rows = np.flatnonzero(candidates)
    codes, firsts = np.unique(column.codes[rows], return_index=True)
    codes, firsts = codes[firsts.argsort()], rows[np.sort(firsts)]  # in order of appearance
    certain, totalled, summaries = (np.array([test(column.labels[code]) for code in codes]) for test in TOTAL_TESTS)
    sums = None
    if adds_up is not None:
        sums = np.bincount(column.codes[rows], np.nan_to_num(adds_up.values[rows, 0]))[codes, None].astype(float)
    found = find_totals(certain, totalled, summaries, sums, lambda at: f"{column.argument}: row {firsts[at] + 1}")
    return candidates & np.isin(column.codes[: len(candidates)], codes[found])

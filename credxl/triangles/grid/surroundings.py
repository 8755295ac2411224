"""Removing what was caught in a selection along with the triangle: totals, premiums, factors and spacers."""

from collections.abc import Callable

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Mask, any_along, last_true, nonzero
from credxl.inputs.block import Block
from credxl.inputs.entries import Kind
from credxl.triangles.ages import is_extra
from credxl.triangles.grid.odd_labels import odd_headings, odd_origins, refuse_lost_steps, warn_of_prior


def drop_surroundings(block: Block) -> Block:
    block = _drop_lines(block, "not an origin", odd_origins)
    block = _drop_lines(block.transpose(), "not an age", odd_headings).transpose()
    if block.row_labels is None or block.row_labels[-1:] == (None,):
        block = _drop_sums(block)
    if block.column_labels is None or block.column_labels[-1:] == (None,):
        block = _drop_sums(block.transpose()).transpose()
    if None in (block.row_labels or ()) + (block.column_labels or ()):
        _refuse_unlabelled(block)
        _refuse_unlabelled(block.transpose())
    _refuse_column_past_the_diagonal(block)
    return block


def _drop_lines(block: Block, reason: str, odd_rows: Callable[[Block], Mask]) -> Block:
    """`2021 ... / 2022 ... / Total ...`: drop rows that their labels disown, and rows that hold nothing."""
    if block.row_labels is None:
        # A blank column inside a bare triangle is a missing age, and dropping it would shift the later ones.
        blank = ~any_along(block.filled, 1)
        if not np.count_nonzero(blank):
            return block
        return block.ignoring_rows(_at_the_ends(blank) if block.nouns[0] != "origin" else blank, "blank")
    unlabelled = np.array([label is None for label in block.row_labels], dtype=bool)
    disowned = np.fromiter(map(is_extra, block.row_labels), dtype=bool) | odd_rows(block)
    if not np.count_nonzero(disowned | unlabelled):
        return block
    empty = ~(block.numeric | block.holds(Kind.ERROR, Kind.DIVISION, Kind.OTHER)).any(axis=1)
    spacers = empty & unlabelled
    misplaced = disowned & ~_at_the_ends(disowned | unlabelled)
    if (misplaced & ~empty).any():
        raise InputError(
            f"triangle: {block.name_row(int((misplaced & ~empty).argmax()))} is {reason}, but stands between them. "
            "Correct its label, or move it out of the triangle."
        )
    refuse_lost_steps(block, disowned | spacers)
    return warn_of_prior(block, disowned).ignoring_rows(disowned, reason).rows(~spacers[~disowned])


def _at_the_ends(marked: Mask) -> Mask:
    return np.logical_and.accumulate(marked) | np.logical_and.accumulate(marked[::-1])[::-1]


def _drop_sums(block: Block) -> Block:
    """`100 160 / 200 / 300 160`: an unlabelled last row of sums, or a last column of sums or latest amounts."""
    if block.height < 3 or not block.width:
        return block
    others, last = block.values[:-1], block.values[-1]
    # Real data thins out towards the last origin and the last age, whereas a total runs the whole way.
    thinner = ~nonzero(others[-1])
    if not np.count_nonzero(thinner & nonzero(last)):
        return block
    candidates = [np.nansum(others, axis=0)]
    if block.nouns[0] != "origin":
        latest_amounts = others[last_true(nonzero(others.T)), np.arange(block.width)]
        candidates.append(latest_amounts)
    wanted = ~np.isnan(others).all(axis=0)
    # Printed totals are rounded apart from their parts.
    if any(np.allclose(sums[wanted], last[wanted], rtol=1e-3, atol=0) for sums in candidates):
        return block.ignoring_rows(np.arange(block.height) == block.height - 1, "a total")
    return block


def _refuse_unlabelled(block: Block) -> None:
    if block.row_labels is not None and None in block.row_labels:
        raise InputError(
            f"triangle: {block.name_row(block.row_labels.index(None))} holds numbers but has no {block.nouns[0]} "
            "label. Label it, or leave it out of the range."
        )


def _refuse_column_past_the_diagonal(block: Block) -> None:
    """`100 160 176 500 / 200 290 _ 600 / 300 _ _ 700`: premiums would pass for the last age of a developed book."""
    if block.column_labels is not None or min(block.height, block.width) < 3:
        return
    outer_columns_are_full = block.numeric[-1, -1] and block.numeric[:, [0, -1]].all()
    if outer_columns_are_full and not block.numeric[-2:, -2].any():
        raise InputError(
            f"triangle: {block.transpose().name_row(block.width - 1)} runs past the latest diagonal, so it is not an "
            "age. Leave it out of the range, or include the headings."
        )

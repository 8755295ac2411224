"""Text that other programs write for a missing number. In the examples " / " separates rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from credxl.inputs.arrays import Mask, true_cells
from credxl.inputs.entries import Kind

_SPELLINGS = frozenset({"na", "n/a", "<na>", "nan", "null", "none", "."})


def is_missing(entry: object) -> bool:
    return isinstance(entry, str) and entry.strip().casefold() in _SPELLINGS


def missing_numbers(source: Any, kinds: NDArray[np.int8]) -> Mask:
    """The cells where NA stands among numbers, `100 160 / 200 NA`, and is no label, as it is for North America."""
    spelt = np.zeros(kinds.shape, dtype=bool)
    for row, column in true_cells(kinds == int(Kind.TEXT)):
        spelt[row, column] = is_missing(source[row][column])
    numbers = kinds <= int(Kind.NUMERAL)
    if not (np.count_nonzero(spelt) and np.count_nonzero(numbers)):
        return np.zeros(kinds.shape, dtype=bool)
    words = ((kinds == Kind.TEXT) & ~spelt) | (kinds == Kind.DATE)
    labels = _label_rows(words, numbers)[:, None] | _label_columns(words, numbers, spelt)
    return spelt & ~labels


def _label_rows(words: Mask, numbers: Mask) -> Mask:
    """Above the first number, with a word that heads numbers: `Year EU NA / 2021 5 6`, but not `A NA NA / B 5 6`."""
    above_numbers = ~np.logical_or.accumulate(numbers.any(axis=1))
    return above_numbers & (words & numbers.any(axis=0)).any(axis=1)


def _label_columns(words: Mask, numbers: Mask, spelt: Mask) -> Mask:
    """More words than numbers, `EU 5 / NA 6`, or the first column and no number at all, `NA 5 6`."""
    first_row = int(numbers.any(axis=1).argmax())
    labels: Mask = words[first_row:].sum(axis=0) > numbers.sum(axis=0)
    first_column = int((words | numbers | spelt).any(axis=0).argmax())
    labels[first_column] |= not numbers[:, first_column].any()
    return labels

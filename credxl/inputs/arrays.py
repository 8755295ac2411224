"""Array types, and the few array operations that all models share."""

from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.signedinteger[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Labels: TypeAlias = tuple[Hashable, ...]
# A float for one data set, and an array of them for a stack of data sets.
Scalar: TypeAlias = Any
_GOLDEN_RATIO = 0x9E3779B97F4A7C15  # its fraction of 2**64, by which neighbouring numbers are scattered most evenly


def divide(numerator: Scalar, denominator: Scalar, otherwise: float = 0.0) -> Floats:
    """The quotient, with `otherwise` wherever the denominator is zero."""
    usable = np.not_equal(denominator, 0)
    if np.count_nonzero(usable) == usable.size:
        return np.asarray(np.divide(numerator, denominator), dtype=float)
    result = np.full(np.broadcast(numerator, denominator).shape, otherwise)
    np.divide(numerator, denominator, out=result, where=usable)
    return result


def nonzero(values: Floats) -> Mask:
    """Neither 0 nor NaN."""
    return np.abs(values) > 0


def distinct_codes(codes: Integers) -> tuple[Integers, Integers]:
    """For whole numbers from 0, in rising order: where each distinct one first occurs, and each one's rank."""
    size = int(codes.max(initial=0)) + 1
    if size > 4 * len(codes):
        return np.unique(codes, return_index=True, return_inverse=True)[1:]
    # Dense numbers need no sorting.
    firsts = np.full(size, len(codes))
    np.minimum.at(firsts, codes, np.arange(len(codes)))
    present = firsts < len(codes)
    return firsts[present], (present.cumsum() - 1)[codes]


def distinct_rows(columns: Sequence[NDArray[np.uint64]]) -> tuple[Integers, Integers]:
    """The same for the rows of some columns, in order of appearance. Sorting them would take several times as long."""
    rows = np.arange(len(columns[0]))
    first_equal = _first_in_bucket(columns)
    # Rows that only share a bucket by chance are tried again, among themselves.
    pending = np.flatnonzero(np.any([column != column[first_equal] for column in columns], axis=0))
    while pending.size:
        first_equal[pending] = found = pending[_first_in_bucket([column[pending] for column in columns])]
        pending = pending[np.any([column[pending] != column[found] for column in columns], axis=0)]
    firsts = np.flatnonzero(first_equal == rows)
    rows[firsts] = np.arange(len(firsts))
    return firsts, rows[first_equal]


def _first_in_bucket(columns: Sequence[NDArray[np.uint64]]) -> Integers:
    """Equal rows fall into one bucket, and others seldom do."""
    count = len(columns[0])
    bits, hashes = count.bit_length() + 1, np.zeros(count, dtype=np.uint64)
    for column in columns:
        hashes ^= column
        hashes ^= hashes >> 32
        hashes *= _GOLDEN_RATIO
    buckets, firsts = (hashes >> (64 - bits)).view(np.int64), np.full(2**bits, count)
    np.minimum.at(firsts, buckets, np.arange(count))
    return firsts[buckets]


def steps_between(line: Floats | Integers) -> list[Any]:
    """From each number to the next. For a line of labels, a list is far quicker to look through than an array."""
    return (line[1:] - line[:-1]).tolist()


def selection(marked: Mask) -> slice | Integers:
    """The marked places, as a slice if they are one run, for which millions of rows need not be copied."""
    start, count = int(marked.argmax()), int(np.count_nonzero(marked))
    return slice(start, start + count) if marked[start : start + count].all() else np.flatnonzero(marked)


def first_true(mask: Mask) -> tuple[int, ...]:
    """The index of the first true element, in reading order."""
    return tuple(int(index) for index in np.unravel_index(mask.argmax(), mask.shape))


def true_cells(mask: Mask) -> list[tuple[int, int]]:
    """The row and column of each, in reading order."""
    return [divmod(at, mask.shape[1]) for at in mask.ravel().nonzero()[0].tolist()]


def any_along(mask: Mask, axis: int) -> Mask:
    return np.asarray(mask.any(axis=axis))


def last_true(mask: Mask) -> Integers:
    """The position of the last true element along the last axis, or -1 where there is none."""
    if mask.ndim == 1:
        return np.asarray(len(mask) - 1 - mask[::-1].argmax() if np.count_nonzero(mask) else -1)
    positions: Integers = np.where(mask, np.arange(mask.shape[-1]), -1).max(axis=-1, initial=-1)
    return positions

"""Telling totals from data whose label only sounds like one: a client "Total Freight", a class "Average"."""

from collections.abc import Callable

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Mask


def find_totals(
    certain: Mask, totalled: Mask, summaries: Mask, amounts: Floats | None, name: Callable[[int], str]
) -> Mask:
    """The rows that are totals. `amounts` add up in a total, and are None where nothing does.

    The labels of `totalled` rows mention a total, and those of `summaries` are words like "Portfolio" or "Average".
    """
    totals = certain.copy()
    suspects = np.flatnonzero((totalled | summaries) & ~certain).tolist()
    if suspects and amounts is not None:
        for row in suspects:
            totals[row] = _sums_a_run(amounts[row], amounts[:row][~totals[:row]][::-1], 1 if totalled[row] else 2)
        for row in reversed(suspects):
            totals[row] |= _sums_a_run(amounts[row], amounts[row + 1 :][~totals[row + 1 :]], 2)
    for row in suspects:
        last = bool(totals[row + 1 :].all())
        if totals[row] or not (totalled[row] or last):
            continue
        if amounts is not None and last and not amounts[row].any():
            totals[row] = True
        elif amounts is None or (summaries[row] and row and is_mean(amounts[row], amounts[:row][~totals[:row]])):
            raise InputError(f"{name(row)} may be a total or data. Leave it out of the range, or rename it.")
    return totals


def _sums_a_run(row: Floats, neighbours: Floats, shortest: int) -> bool:
    # Printed totals are rounded apart from their parts.
    return bool(np.isclose(np.cumsum(neighbours, axis=0)[shortest - 1 :], row, rtol=1e-3, atol=0).all(axis=1).any())


def is_mean(row: Floats, others: Floats) -> bool:
    return len(others) > 1 and np.allclose(others.mean(axis=0), row, rtol=1e-2, atol=0)

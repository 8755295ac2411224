"""The independent units whose claims add up to a total."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from credxl.inputs.arrays import Scalar
from credxl.losses.distributions.law import Law
from credxl.losses.distributions.layers import Payment
from credxl.losses.numerics.products import times


class Unit(NamedTuple):
    frequency: Law
    severity: Law | Payment


def total_moments(units: Sequence[Unit], claims: Sequence[tuple[float, float]] | None = None) -> tuple[float, float]:
    """The total's mean and standard deviation. `claims` replaces the mean and variance of each unit's claim."""
    mean, variance = np.array(claims or [unit.severity.mean_and_variance for unit in units]).T
    count, spread = np.array([unit.frequency.mean_and_variance for unit in units]).T
    return float(times(count, mean).sum()), float(np.sqrt((times(count, variance) + times(spread, mean**2)).sum()))


def total_range(units: Sequence[Unit]) -> tuple[float, float]:
    """The least and the most that the total can be."""
    return (
        float(sum(times(frequency.low, severity.low) for frequency, severity in units)),
        float(sum(times(frequency.high, severity.high) for frequency, severity in units)),
    )


def generating(units: Sequence[Unit], offsets: Sequence[Scalar]) -> Scalar:
    """The expected product, over all claims, of 1 + the offset of the claim's unit."""
    return math.prod(unit.frequency.generating(offset) for unit, offset in zip(units, offsets, strict=True))


def chance_of_nothing(units: Sequence[Unit]) -> float:
    return float(generating(units, [-unit.severity.survival(0.0) for unit in units]))

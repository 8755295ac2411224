"""The step of an even grid that holds some amounts."""

import math
from collections.abc import Iterable
from fractions import Fraction


def as_written(amount: float) -> Fraction:
    """0.1 as one tenth, which the nearest binary number is not."""
    return Fraction(repr(float(amount)))


def common_step(amounts: Iterable[float]) -> float:
    """The largest step of which all are multiples, or 0 if all are 0."""
    steps = [as_written(amount) for amount in amounts]
    return math.gcd(*(step.numerator for step in steps)) / math.lcm(*(step.denominator for step in steps))

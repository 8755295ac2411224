"""Finite mixtures of distributions."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Scalar
from credxl.inputs.distribution_text import write_mixture
from credxl.losses.distributions.law import JUST_BELOW, Central, Law
from credxl.losses.distributions.sizes import NO_TILT
from credxl.losses.numerics.spacing import common_step

_SIGN = np.int64(2**63 - 1)


class Mixture(Law):
    family = "mixture"

    def __init__(self, weights: Sequence[float], laws: Sequence[Law]) -> None:
        self.parts: list[tuple[float, Law]] = [
            (weight * share, part)
            for weight, law in zip(weights, laws, strict=True)
            for share, part in (law.parts if isinstance(law, Mixture) else [(1.0, law)])
            if weight
        ]
        self.laws = [law for _, law in self.parts]
        self.weights = np.array([weight for weight, _ in self.parts]) / math.fsum(weight for weight, _ in self.parts)
        self.low, self.high = min(law.low for law in self.laws), max(law.high for law in self.laws)
        self.tail_index = min(law.tail_index for law in self.laws)
        self.tilt_limit = min(law.tilt_limit for law in self.laws)
        kinds = {law.kind for law in self.laws}
        self.kind = min(kinds) if len(kinds) == 1 or "continuous" not in kinds else "mixed"

    @property
    def text(self) -> str:
        return write_mixture((weight, law.text) for weight, law in self.parts)

    def _blend(self, measure: Callable[[Law], Scalar]) -> Scalar:
        return sum(weight * measure(law) for weight, law in zip(self.weights, self.laws, strict=True))

    def log_density(self, x: Floats) -> Floats:
        if self.kind == "mixed":
            raise InputError("distribution: mixes single values with a density, so it has neither. Use CRED_CDF.")
        return np.log(self._blend(lambda law: np.exp(law.log_density(x))))

    def cdf(self, x: Scalar) -> Floats:
        return np.minimum(self._blend(lambda law: law.cdf(x)), 1)

    def survival(self, x: Scalar) -> Floats:
        return np.minimum(self._blend(lambda law: law.survival(x)), 1)

    def generating(self, offset: Scalar) -> Scalar:
        return self._blend(lambda law: law.generating(offset))

    def areas(self, points: Floats, order: float = 1, origin: float = 0, power: float = 1) -> Floats:
        if power != 1:
            return super().areas(points, order, origin, power)
        return np.asarray(self._blend(lambda law: law.areas(points, order, origin)))

    def quantile(self, level: Scalar) -> Floats:
        """Bisection over the floating-point numbers themselves ends exactly on an atom."""
        level = np.asarray(level, dtype=float)
        wanted = level if self.kind == "continuous" else level * JUST_BELOW
        ends = np.array([law.quantile(level) for law in self.laws])
        below, above = (
            _flip(np.asarray(ends.min(axis=0)).view(np.int64)) - 1,
            _flip(np.asarray(ends.max(axis=0)).view(np.int64)),
        )
        for _ in range(65):
            middle = (below >> 1) + (above >> 1) + ((below | above) & 1)
            reached = self.cdf(_flip(middle).view(float)) >= wanted
            below, above = np.where(reached, below, middle), np.where(reached, middle, above)
        return np.where(level == 1, self.high, _flip(above).view(float) + 0.0)

    def central(self) -> Central:
        mean, second, third, fourth = np.array([law.central() for law in self.laws]).T
        overall = self.weights @ mean
        gap = mean - overall
        terms = (
            second + gap**2,
            third + 3 * gap * second + gap**3,
            fourth + 4 * gap * third + 6 * gap**2 * second + gap**4,
        )
        return Central(
            overall,
            *(self.weights @ term if order < self.tail_index else np.inf for order, term in enumerate(terms, 2)),
        )

    def tilt(self, aversion: float) -> tuple[float, float]:
        cumulants, slopes = np.array([law.tilt(aversion) for law in self.laws]).T
        if np.isinf(cumulants).any():
            return NO_TILT
        logs = np.log(self.weights) + cumulants
        total = (
            np.log1p(self.weights @ np.expm1(cumulants)) if np.abs(cumulants).max() < 1 else np.logaddexp.reduce(logs)
        )
        return float(total), float(np.exp(logs - total) @ slopes)

    @cached_property
    def knots(self) -> Floats:
        return np.unique(np.concatenate([law.knots for law in self.laws]))

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        values, chances = zip(*(law.atoms for law in self.laws), strict=True)
        return np.concatenate(values), np.concatenate(
            [weight * part for weight, part in zip(self.weights, chances, strict=True)]
        )

    @property
    def spacing(self) -> float | None:
        return None if self.kind == "continuous" else common_step(law.spacing or 0 for law in self.laws)


def _flip(bits: Scalar) -> Scalar:
    """Between a float's bits and an integer that sorts as the float does."""
    return np.where(bits < 0, bits ^ _SIGN, bits)

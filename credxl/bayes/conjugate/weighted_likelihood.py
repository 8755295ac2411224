"""A policy's likelihood and risk premium as functions of the risk parameter, and what a simple prior makes of them.

Every principle is a weight w and a transform h of the risk premium P: the premium is h⁻¹(E[w h] / E[w]). A prior q then
matters through two numbers only: its mass, the integral of w times the likelihood, and the premium under q alone.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np

from credxl.bayes.conjugate.parameter_spaces import LINE, Space
from credxl.inputs.arrays import Floats, Integers, Scalar

PRINCIPLES = ("net", "exponential", "esscher", "variance")
_NODES = 32
# An integrand this far below its peak, in logs, no longer shows in a double.
_NEGLIGIBLE = 38.0
_SHORTEST = 1e-13


@cache
def _rule() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return (nodes[:, None] + 1) / 2, weights[:, None] / 2


def normalise(log_weights: Floats) -> tuple[Floats, Floats]:
    """Weights that sum to 1 down the first axis, and the logarithm of their sum before."""
    top = log_weights.max(axis=0)
    weights = np.exp(log_weights - top)
    total = weights.sum(axis=0)
    return weights / total, top + np.log(total)


@dataclass(frozen=True, kw_only=True)
class WeightedLikelihood(ABC):
    """Arrays have one entry per policy. Coordinates may have further axes in front."""

    space: ClassVar[Space]
    principle: str
    aversion: Scalar  # 0 for the net and variance principles

    @abstractmethod
    def log_likelihood(self, u: Floats) -> Floats:
        """Up to a constant for each policy."""

    @abstractmethod
    def log_premium(self, u: Floats) -> Floats: ...

    @abstractmethod
    def peak(self, tilted: bool) -> Floats:
        """Where likelihood times dθ/du is largest, if `tilted` with the factor exp(aversion * premium)."""

    @abstractmethod
    def landmarks(self) -> list[tuple[Scalar, Scalar]]:
        """Places around which to look for the bounds, each with the distance over which things change there."""

    def premium(self, u: Floats) -> Floats:
        return np.exp(self.log_premium(u))

    def take(self, policies: Integers) -> Self:
        arrays: dict[str, Any] = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **{name: value[policies] for name, value in arrays.items()})

    def alone(self) -> Self:
        """The same likelihood and risk premium, under the net principle."""
        return replace(self, principle="net", aversion=0.0)

    def log_mass(self, u: Floats) -> Floats:
        if self.principle == "esscher":
            return self._log_tilted(u)
        return self.log_likelihood(u) + (self.log_premium(u) if self.principle == "variance" else 0)

    def _log_tilted(self, u: Floats) -> Floats:
        return self.log_likelihood(u) + self.aversion * self.premium(u)

    def point_mass(self, u: Floats) -> tuple[Floats, Floats]:
        """The log of the mass, and the premium."""
        return self.log_mass(u), self.premium(u)

    def uniform(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The same for a prior that is uniform in θ between two coordinates."""
        log_total, premium = self.integrate(low, high)
        log_mass = log_total - self.space.log_width(low, high)
        point_log_mass, point_premium = self.point_mass(high)
        narrow = ~(high - low > _SHORTEST)
        return np.where(narrow, point_log_mass, log_mass), np.where(narrow, point_premium, premium)

    def integrate(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The log of the integral of the mass over θ, and the premium, by quadrature that follows the peak."""
        u, log_weights = self.nodes(low, high)
        weights, log_total = normalise(log_weights)
        if self.principle == "exponential":
            return log_total, self._exponential_premium(low, high, self.premium(u), weights, log_total)
        if self.space is LINE:
            return log_total, (weights * self.premium(u)).sum(axis=0)
        # Near a pole the premium overflows where the weight underflows.
        return log_total, np.exp(log_weights - log_total + self.log_premium(u)).sum(axis=0)

    def _exponential_premium(
        self, low: Floats, high: Floats, premiums: Floats, weights: Floats, log_total: Floats
    ) -> Floats:
        """ln E exp(aversion * premium) / aversion, taken from the least premium so that a slight tilt keeps digits."""
        least = premiums.min(axis=0)
        tilts = self.aversion * (premiums - least)
        gentle = least + np.log1p((weights * np.expm1(tilts)).sum(axis=0)) / self.aversion
        steep = ~(tilts.max(axis=0) < 1)
        if not steep.any():
            return gentle
        # A strong tilt moves the integrand to another place, which needs nodes of its own.
        _, log_weights = self._place_nodes(low, high, self.peak(True), self._log_tilted, None)
        return np.where(steep, (normalise(log_weights)[1] - log_total) / self.aversion, gentle)

    def nodes(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Quadrature nodes, and the logs of their weights in the integral of the mass."""
        factor = None if self.space is LINE else self.log_premium
        return self._place_nodes(low, high, self.peak(self.principle == "esscher"), self.log_mass, factor)

    def _place_nodes(
        self,
        low: Floats,
        high: Floats,
        peak: Floats,
        log_mass: Callable[[Floats], Floats],
        log_factor: Callable[[Floats], Floats] | None,
    ) -> tuple[Floats, Floats]:
        """A Gauss rule on each side of the peak, out to where the mass is negligible, with the factor and without."""

        def log_density(u: Floats) -> Floats:
            return log_mass(u) + self.space.log_slope(u)

        peak = np.clip(peak, low, high)
        top, top_factor = log_density(peak), log_factor(peak) if log_factor else 0
        sides, reach = np.array([[-1.0], [1.0]]), np.array([peak - low, high - peak])
        near = np.minimum(reach, _SHORTEST)
        # Bisection on the logarithm of the distance, since the reach may be of any order of magnitude.
        for _ in range(9):
            middle = np.sqrt(near * reach)
            there = peak + sides * middle
            height = log_density(there) - top + (np.maximum(log_factor(there) - top_factor, 0) if log_factor else 0)
            matters = height > -_NEGLIGIBLE
            near, reach = np.where(matters, middle, near), np.where(matters, reach, middle)
        # Nodes thin out with distance, since a tail can be thousands of times longer than the peak is wide.
        (steps, weights), grain = _rule(), self.space.grain
        span = np.log1p(reach / grain)[:, None]
        stretched = span * steps
        u = (peak + sides[:, None] * grain * np.expm1(stretched)).reshape(2 * _NODES, -1)
        return u, log_density(u) + (np.log(weights * span * grain) + stretched).reshape(u.shape)

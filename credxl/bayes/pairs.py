"""The landscapes of the conjugate pairs."""

from dataclasses import dataclass

import numpy as np

from credxl.bayes.landscape import Landscape
from credxl.bayes.likelihoods import RiskPremium
from credxl.bayes.priors import Beta, Gamma
from credxl.bayes.spaces import LINE, POSITIVE, UNIT
from credxl.inputs.arrays import Floats, Scalar, divide


@dataclass(frozen=True, kw_only=True)
class _Kernel(Landscape):
    curve: RiskPremium
    k: Floats
    c: Floats
    centre: Floats  # of the posterior
    width: Floats

    def log_premium(self, u: Floats) -> Floats:
        return self.curve.log(u)

    def landmarks(self) -> list[tuple[Scalar, Scalar]]:
        width = np.sqrt(1 / (self.k + 1) + (self.space is UNIT) / (self.c + 1))
        return [
            (self.centre, np.minimum(self.width, 1)),
            *((self.peak(tilted), width) for tilted in {False, self.aversion > 0}),
        ]


class GammaPair(_Kernel):
    space = POSITIVE

    def log_likelihood(self, u: Floats) -> Floats:
        return Gamma.log_likelihood(self.k, self.c, u, self.centre)

    def peak(self, tilted: bool) -> Floats:
        return np.minimum(
            np.log(divide(self.k + 1, np.maximum(self.c - tilted * self.aversion * self.curve.slope, 0), np.inf)),
            self.space.edge,
        )


@dataclass(frozen=True, kw_only=True)
class BetaPair(_Kernel):
    space = UNIT
    tilted_peak: Scalar = None

    def __post_init__(self) -> None:
        if self.tilted_peak is None and self.aversion:
            object.__setattr__(self, "tilted_peak", self._find_tilted_peak())

    def log_likelihood(self, u: Floats) -> Floats:
        return Beta.log_likelihood(self.k, self.c, u, self.centre)

    def peak(self, tilted: bool) -> Floats:
        return self.tilted_peak if tilted else np.log((self.k + 1) / (self.c + 1))

    def _find_tilted_peak(self) -> Floats:
        """Bisection on the slope. The premium rises with θ, so the peak lies to the right of the plain one."""
        low = self.peak(False)
        high = low + 60
        for _ in range(50):
            middle = (low + high) / 2
            left, right = (self._log_tilted(u) + self.space.log_slope(u) for u in (middle - 1e-5, middle + 1e-5))
            low, high = np.where(right > left, middle, low), np.where(right > left, high, middle)
        return low


@dataclass(frozen=True, kw_only=True)
class NormalPair(Landscape):
    """θ and the premium are both measured from the posterior mean, in posterior standard deviations."""

    space = LINE
    pull: Floats  # the slope of the log-likelihood at 0
    z: Floats  # minus its curvature, which in these units is the credibility factor

    def log_likelihood(self, u: Floats) -> Floats:
        return u * (self.pull - self.z * u / 2)

    def premium(self, u: Floats) -> Floats:
        return u

    def log_premium(self, u: Floats) -> Floats:
        return np.log(np.abs(u))

    def peak(self, tilted: bool) -> Floats:
        return np.where(self.z > 0, divide(self.pull + tilted * self.aversion, self.z), tilted * self.space.edge)

    def landmarks(self) -> list[tuple[Scalar, Scalar]]:
        width = divide(1.0, np.sqrt(self.z), 1e3)
        tilts = [False, True] if self.principle != "net" else [False]
        return [(self.aversion, 1.0), *((np.where(self.z > 0, self.peak(tilted), 0.0), width) for tilted in tilts)]

"""The three conjugate families. Parameters may be arrays, as a posterior's are.

Experience reaches a family as two exponents, k and c: the likelihood is θᵏ·exp(-cθ) for gamma, θᵏ(1 - θ)ᶜ for beta, and
exp(kθ - cθ²/2) for normal.
"""

from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from credxl.bayes.conjugate.parameter_spaces import log_shares, softplus
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Scalar, divide
from credxl.inputs.distribution_text import Specification


def _log_peak(shape: Scalar) -> Floats:
    """shape·log(shape) - shape - log Γ(shape), which as written loses its digits for a large shape."""
    from scipy.special import gammaln

    stirling = np.log(shape / (2 * np.pi)) / 2 - (1 - (1 - 2 / (7 * shape**2)) / (30 * shape**2)) / (12 * shape)
    return np.where(shape > 50, stirling, shape * np.log(shape) - shape - gammaln(shape))


def _log_gamma_density(shape: Scalar, log_ratio: Floats) -> Floats:
    """Of log θ, at the given distance from the logarithm of the mean."""
    return _log_peak(shape) + shape * (log_ratio - np.expm1(log_ratio))


@dataclass(frozen=True)
class Gamma:
    family: ClassVar[str] = "gamma"
    shape: Scalar
    rate: Scalar

    def update(self, k: Scalar, c: Scalar) -> "Gamma":
        return Gamma(self.shape + k, self.rate + c)

    @property
    def centre(self) -> Floats:
        """The coordinate of the mean."""
        return np.log(self.shape / self.rate)

    @property
    def mode(self) -> float:
        return float(max(self.shape - 1, 0) / self.rate)

    def log_density(self, u: Floats) -> Floats:
        return _log_gamma_density(self.shape, u - self.centre)

    @staticmethod
    def log_likelihood(k: Scalar, c: Scalar, u: Floats, reference: Scalar) -> Floats:
        """Less its value at the reference, which keeps the digits that large exponents would cost."""
        return k * (u - reference) - c * np.exp(reference) * np.expm1(np.minimum(u - reference, 690))

    def moments(self, power: int) -> tuple[Floats, Floats]:
        """The mean of θ or 1/θ, and its variance over its mean."""
        if power > 0:
            return self.shape / self.rate, 1 / self.rate
        mean = divide(self.rate, np.maximum(self.shape - 1, 0), np.inf)
        return mean, divide(mean, np.maximum(self.shape - 2, 0), np.inf)


@dataclass(frozen=True)
class Beta:
    family: ClassVar[str] = "beta"
    a: Scalar
    b: Scalar

    def update(self, k: Scalar, c: Scalar) -> "Beta":
        return Beta(self.a + k, self.b + c)

    @property
    def centre(self) -> Floats:
        return np.log(self.a / self.b)

    @property
    def mode(self) -> float:
        if min(self.a, self.b) > 1:
            return float((self.a - 1) / (self.a + self.b - 2))
        if max(self.a, self.b) < 1 or self.a == self.b:
            raise InputError(
                "mode: a flat or U-shaped beta prior has no single mode. Set the option mode, from 0 to 1."
            )
        return float(self.a > self.b)

    def log_density(self, u: Floats) -> Floats:
        parts = (
            _log_gamma_density(shape, softplus(sign * self.centre) - softplus(sign * u))
            for shape, sign in ((self.a, -1), (self.b, 1))
        )
        return next(parts) + next(parts) - _log_peak(self.a + self.b)

    @staticmethod
    def log_likelihood(k: Scalar, c: Scalar, u: Floats, reference: Scalar) -> Floats:
        (hit, miss), (hit_there, miss_there) = log_shares(u), log_shares(reference)
        return k * (hit - hit_there) + c * (miss - miss_there)

    def moments(self, power: int) -> tuple[Floats, Floats]:
        """The mean of θ or of the odds (1 - θ)/θ, and its variance over its mean."""
        total = self.a + self.b
        if power > 0:
            return self.a / total, self.b / total / (total + 1)
        return divide(self.b, np.maximum(self.a - 1, 0), np.inf), divide(
            total - 1, np.maximum(self.a - 2, 0) * (self.a - 1), np.inf
        )


@dataclass(frozen=True)
class Normal:
    family: ClassVar[str] = "normal"
    mean: Scalar
    variance: Scalar

    def update(self, k: Scalar, c: Scalar) -> "Normal":
        variance = self.variance / (1 + c * self.variance)
        return Normal(self.mean + variance * (k - c * self.mean), variance)

    @property
    def mode(self) -> float:
        return float(self.mean)


Prior: TypeAlias = Gamma | Beta | Normal


def read_variance(written: Specification) -> float:
    return written.positive("sd") ** 2 if written.one_of("variance", "sd") == "sd" else written.positive("variance")


def read_prior(written: Specification) -> Prior:
    if written.family == "gamma":
        written.allow("shape", "rate", "scale")
        rate = 1 / written.positive("scale") if written.one_of("rate", "scale") == "scale" else written.positive("rate")
        return Gamma(np.float64(written.positive("shape")), np.float64(rate))
    if written.family == "beta":
        written.allow("a", "b")
        return Beta(np.float64(written.positive("a")), np.float64(written.positive("b")))
    written.allow("mean", "variance", "sd")
    return Normal(np.float64(written.number("mean")), np.float64(read_variance(written)))

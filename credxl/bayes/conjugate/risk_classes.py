"""A prior under which θ takes one of a few values, such as those of good and bad drivers."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Scalar, divide
from credxl.inputs.distribution_text import Specification, write_mixture, write_specification

MOST_CLASSES = 100


@dataclass(frozen=True)
class RiskClasses:
    """The classes run along the last axis. A posterior has a row for each policy."""

    family: ClassVar[str] = "mixture"
    kernel: str  # the likelihood's conjugate family, whose exponents k and c `update` takes
    values: Floats
    log_weights: Floats  # up to a constant

    def update(self, k: Scalar, c: Scalar) -> "RiskClasses":
        from scipy.special import xlog1py, xlogy

        k, c, theta = np.asarray(k)[..., None], np.asarray(c)[..., None], self.values
        if self.kernel == "normal":
            log_likelihood = -c * (theta - divide(k, c)) ** 2 / 2
        else:
            log_likelihood = xlogy(k, theta) + (xlog1py(c, -theta) if self.kernel == "beta" else -c * theta)
        return replace(self, log_weights=self.log_weights + log_likelihood)

    @property
    def log_probabilities(self) -> Floats:
        """NaN after a history that no class can produce."""
        return _normalised(self.log_weights)

    def write(self, probabilities: Floats) -> str:
        parts = (write_specification("constant", {"value": value}) for value in self.values)
        return write_mixture(zip(probabilities, parts, strict=True))

    def premium(self, risk_premiums: Floats, principle: str, aversion: float) -> Floats:
        """The principle applied to the classes' own premiums. A class that is ruled out may have none."""
        logs = self.log_probabilities
        premiums = np.where(np.isneginf(logs), 0.0, risk_premiums)
        mean = (np.exp(logs) * premiums).sum(axis=-1)
        if principle == "net":
            return np.asarray(mean)
        if principle == "variance":
            return np.asarray((np.exp(logs) * premiums**2).sum(axis=-1) / mean)
        # From the mean, and for a slight tilt without the 1 of each exponential, so that the digits are kept.
        tilts = np.where(np.isneginf(logs), 0.0, aversion * (premiums - mean[..., None]))
        if principle == "esscher":
            return np.asarray((np.exp(_normalised(logs + tilts)) * premiums).sum(axis=-1))
        slight = np.log1p((np.exp(logs) * np.expm1(tilts)).sum(axis=-1))
        log_mean = np.where(tilts.max(axis=-1) < 1, slight, np.logaddexp.reduce(logs + tilts, axis=-1))
        return np.where(np.isinf(premiums).any(axis=-1), np.inf, mean + log_mean / aversion)


def _normalised(logs: Floats) -> Floats:
    from_top = logs - logs.max(axis=-1, keepdims=True)
    return np.asarray(from_top - np.log(np.exp(from_top).sum(axis=-1, keepdims=True)))


def read_risk_classes(
    weights: list[float], parts: list[Specification], kernel: str, limits: dict[str, float]
) -> RiskClasses:
    """`limits` are those of θ."""
    if len(parts) > MOST_CLASSES:
        raise InputError(f"prior: the mixture has more than {MOST_CLASSES} classes. Merge some.")
    for part in parts:
        part.allow("value")
    return RiskClasses(kernel, np.array([part.number("value", **limits) for part in parts]), np.log(weights))

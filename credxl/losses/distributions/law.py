"""The interface that every distribution has. Limited moments, layers and tail values all follow from its survival."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Scalar
from credxl.inputs.distribution_text import write_specification
from credxl.losses.numerics.quadrature import integrate_survival

# A probability of exactly 0.25 may be calculated a last digit short, and must still reach that level.
JUST_BELOW = 1 - 2e-15


class Central(NamedTuple):
    """The mean and the next three central moments, infinite where they do not exist."""

    mean: float
    second: float
    third: float
    fourth: float

    @classmethod
    def from_raw(cls, mean: float, second: float, third: float, fourth: float) -> "Central":
        square = mean * mean
        values = (
            second - square,
            third - 3 * mean * second + 2 * square * mean,
            fourth - 4 * mean * third + 6 * square * second - 3 * square * square,
        )
        return cls(
            mean,
            *(np.inf if np.isinf(raw) else value for raw, value in zip((second, third, fourth), values, strict=True)),
        )


class Law(ABC):
    family: str
    parameters: Mapping[str, float]
    low: float = 0.0
    high: float = np.inf
    tail_index: float = np.inf  # moments exist below this order
    tilt_limit: float = np.inf  # E exp(aX) exists for a below this
    # "counts" are whole numbers from 0, "atoms" other single values, and "mixed" is both atoms and a density.
    kind: str = "continuous"

    @property
    def text(self) -> str:
        return write_specification(self.family, self.parameters)

    @property
    def discrete(self) -> bool:
        return self.kind in ("counts", "atoms")

    @abstractmethod
    def log_density(self, x: Floats) -> Floats:
        """For a discrete law, of the probability."""

    @abstractmethod
    def cdf(self, x: Scalar) -> Floats: ...

    @abstractmethod
    def survival(self, x: Scalar) -> Floats: ...

    @abstractmethod
    def quantile(self, level: Scalar) -> Floats:
        """The smallest x at which the distribution function reaches the level."""

    @abstractmethod
    def central(self) -> Central: ...

    @abstractmethod
    def tilt(self, aversion: float) -> tuple[float, float]:
        """ln E exp(aversion * X) and its derivative, for a positive aversion. Infinite where they do not exist."""

    @property
    @abstractmethod
    def knots(self) -> Floats:
        """Points between which the survival is smooth, from where it is 1 to where it vanishes or is a pure power."""

    def log_survival(self, x: Floats) -> Floats:
        return np.log(self.survival(x))

    def generating(self, offset: Scalar) -> Scalar:
        """E (1 + offset)^X, for counts. The offset may be complex, and keeps its digits when it is small."""
        raise InputError(
            f"frequency: {self.family} does not count claims. Use poisson, negative_binomial, binomial or the like."
        )

    @property
    def spacing(self) -> float | None:
        """Of a lattice through 0 that holds all its atoms."""
        return 1.0 if self.kind == "counts" else None

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        """The single values that have a probability, and those probabilities."""
        values = self.knots if self.discrete else np.zeros(0)
        return values, np.exp(self.log_density(values))

    @cached_property
    def mean(self) -> float:
        return self.central().mean

    @property
    def mean_and_variance(self) -> tuple[float, float]:
        return self.central()[:2]

    def areas(self, points: Floats, order: float = 1, origin: float = 0, power: float = 1) -> Floats:
        """The integrals of survival^power against (x - origin)^order, between points that rise, maybe to infinity."""
        return integrate_survival(self, points, order, origin, power)

    def limited(self, limits: Floats, order: float = 1) -> Floats:
        """E min(X, limit)^order."""
        start = min(self.knots[0], limits.min())
        points, places = np.unique(np.append(limits, start), return_inverse=True)
        totals = np.append(start**order, self.areas(points, order)).cumsum()
        return np.asarray(totals[places[:-1]].reshape(limits.shape))

    def excess(self, retentions: Floats) -> Floats:
        """E max(X - retention, 0)."""
        points, places = np.unique(retentions, return_inverse=True)
        layers = self.areas(np.append(points, np.inf))
        above = layers[::-1].cumsum()[::-1]
        return np.asarray(above[places].reshape(retentions.shape))

    def why_infinite(self, order: float) -> str:
        return f"{self.text} has moments only below order {self.tail_index:g}, and this needs order {order:g}"

"""Where a risk parameter θ lives. All work is done in a coordinate u that runs over the whole line."""

from abc import ABC, abstractmethod

import numpy as np

from credxl.inputs.arrays import Floats, Scalar

# From a mode, in u. A premium can turn at any tiny distance from an end of the space, and a grid must get past it.
TOWARDS_END = np.array([1, 2, 3.5, 5, 8, 12, 17, 23])[:, None]


def softplus(u: Scalar) -> Floats:
    # Several times as fast as logaddexp, which numpy does not vectorise.
    return np.maximum(u, 0) + np.log1p(np.exp(-np.abs(u)))


def log_shares(u: Scalar) -> tuple[Floats, Floats]:
    """log θ and log(1 - θ) at the log-odds u, for the price of one."""
    shared = np.log1p(np.exp(-np.abs(u)))
    return np.minimum(u, 0) - shared, np.minimum(-u, 0) - shared


def logistic(u: Scalar) -> Floats:
    return 1 / (1 + np.exp(-u))


class Space(ABC):
    # A point mass here stands for the limit at an end, and an integral up to `far` for one that runs to the end.
    edge, far = 600.0, 1e6
    # Functions of θ change their character over about this distance in u, and never over a much longer one.
    grain = 2.0

    @abstractmethod
    def coordinate(self, theta: Scalar) -> Floats: ...

    @abstractmethod
    def log_slope(self, u: Floats) -> Scalar:
        """log dθ/du."""

    @abstractmethod
    def log_width(self, low: Floats, high: Floats) -> Floats:
        """The logarithm of an interval's length in θ."""

    @abstractmethod
    def mirror(self, u: Floats, centre: Floats) -> Floats:
        """The point as far from the centre on its other side, or the end of the space if that comes first."""


class Positive(Space):
    """u = log θ."""

    def coordinate(self, theta: Scalar) -> Floats:
        return np.maximum(np.log(theta), -self.edge)

    def log_slope(self, u: Floats) -> Scalar:
        return u

    def log_width(self, low: Floats, high: Floats) -> Floats:
        return high + np.log(-np.expm1(low - high))

    def mirror(self, u: Floats, centre: Floats) -> Floats:
        return np.maximum(centre + np.log1p(-np.minimum(np.expm1(u - centre), 1)), -self.edge)


class Unit(Space):
    """u = log(θ / (1 - θ))."""

    def coordinate(self, theta: Scalar) -> Floats:
        return np.clip(np.log(theta) - np.log1p(-theta), -self.edge, self.edge)

    def log_slope(self, u: Floats) -> Scalar:
        return np.add(*log_shares(u))

    def log_width(self, low: Floats, high: Floats) -> Floats:
        return np.log(-np.expm1(low - high)) - softplus(-high) - softplus(low)

    def mirror(self, u: Floats, centre: Floats) -> Floats:
        # θ and 1 - θ are each mirrored in their own right, which keeps the digits at both ends.
        ends = (POSITIVE.mirror(-softplus(sign * u), -softplus(sign * centre)) for sign in (-1, 1))
        return np.clip(next(ends) - next(ends), -self.edge, self.edge)


class Line(Space):
    """u = θ, in units of its posterior standard deviation."""

    edge = far = grain = 1e15

    def coordinate(self, theta: Scalar) -> Floats:
        return np.asarray(theta, dtype=float)

    def log_slope(self, u: Floats) -> Scalar:
        return 0.0

    def log_width(self, low: Floats, high: Floats) -> Floats:
        return np.log(high - low)

    def mirror(self, u: Floats, centre: Floats) -> Floats:
        return 2 * centre - u


POSITIVE, UNIT, LINE = Positive(), Unit(), Line()

"""Distributions of claim sizes."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Scalar
from credxl.losses.distributions.law import Central, Law
from credxl.losses.numerics.quadrature import gauss

NO_TILT = (np.inf, np.inf)
_LEVELS = 1 / (1 + np.exp(-np.arange(-16.0, 17)))
_DOUBLINGS = 2.0 ** np.arange(-70, 1000)
_SMALLEST_SURVIVAL = 1e-290


def _log_gamma_density(x: Floats, shape: float) -> Floats:
    from scipy.special import gammaln

    return np.asarray((shape - 1) * np.log(x) - x - gammaln(shape))


def _log_beta2_density(x: Floats, a: float, b: float) -> Floats:
    from scipy.special import betaln

    return np.asarray((a - 1) * np.log(x) - (a + b) * np.log1p(x) - betaln(a, b))


# A fit takes each density hundreds of times, and on many values scipy's care for the edges is most of its time.
# These are for positive values, at a scale of 1.
_MANY_VALUES = 1000
_LOG_DENSITIES: dict[str, Callable[..., Floats]] = {
    "gamma": _log_gamma_density,
    "betaprime": _log_beta2_density,
    "lomax": lambda x, shape: np.log(shape) - (shape + 1) * np.log1p(x),
    "weibull_min": lambda x, shape: np.log(shape) + (shape - 1) * np.log(x) - x**shape,
}


class Continuous(Law):
    @cached_property
    def knots(self) -> Floats:
        quantiles = self.quantile(_LEVELS)
        median, spread = quantiles[16], quantiles[17] - quantiles[15]
        if not (np.isfinite(spread) and spread > 1e-13 * abs(median)):
            raise InputError(f"distribution: {self.text} is too narrow or too wide to calculate with. Check it.")
        low = self.low if np.isfinite(self.low) else median - 10 * spread
        parts: list[Any] = [
            [low],
            quantiles,
            low + max(median - low, 1e-200 * (quantiles[-1] - low) * np.isinf(self.tail_index)) * _DOUBLINGS,
            *(median + np.outer([-spread, spread], 1.25 ** np.arange(60))),
        ]
        if np.isfinite(self.high):
            parts += [[self.high], self.high - (self.high - low) * _DOUBLINGS[:70]]
        knots = np.unique(np.concatenate(parts))
        knots = knots[(knots >= low) & (knots <= min(self.high, 1e290))]
        alive = np.count_nonzero(self.survival(knots) > _SMALLEST_SURVIVAL)
        return knots[: alive + np.isinf(self.tail_index)]

    def tilt_by_quadrature(self, aversion: float) -> tuple[float, float]:
        """From E exp(aX) = 1 + a ∫ exp(ax) S(x) dx."""
        reach = np.minimum(self.knots[-1] * _DOUBLINGS[70:400], self.high)
        falling = aversion * reach + self.log_survival(reach) < -60
        if not falling.any():
            raise InputError(
                f"distribution: the risk aversion is too large to calculate with for {self.text}. Lower it."
            )
        end = reach[falling.argmax()]
        edges = np.unique(np.concatenate([self.knots, np.linspace(0, end, 2000), end * _DOUBLINGS[:70]]))
        nodes, weights = gauss(12)
        x = edges[:-1, None] + np.diff(edges)[:, None] * nodes
        logs = aversion * x + self.log_survival(x) + np.log(np.diff(edges)[:, None] * weights)
        top = logs.max()
        terms = np.exp(logs - top)
        cumulant = np.logaddexp(0, top + np.log(aversion * terms.sum()))
        return float(cumulant), float(np.exp(top - cumulant) * (terms * (1 + aversion * x)).sum())


class FromScipy(Continuous):
    """`tilted` gives the cumulant function. Without it, the tail is too heavy for one."""

    def __init__(
        self,
        name: str,
        shapes: tuple[float, ...],
        scale: float = 1.0,
        shift: float = 0.0,
        *,
        tail_index: float = np.inf,
        tilted: Callable[["FromScipy", float], tuple[float, float]] | None = None,
        tilt_limit: float = np.inf,
    ) -> None:
        from scipy import stats

        # Frozen distributions take longer to make than to evaluate.
        self._law: Any = getattr(stats, name)
        self._arguments, self.tail_index, self._tilted = (*shapes, shift, scale), tail_index, tilted
        self.tilt_limit = tilt_limit if tilted else 0.0
        self.low, self.high = shift + scale * self._law.a, shift + scale * self._law.b

    def log_density(self, x: Floats) -> Floats:
        *shapes, shift, scale = self._arguments
        direct = _LOG_DENSITIES.get(self._law.name) if np.size(x) >= _MANY_VALUES else None
        if (
            direct
            and np.isfinite(found := direct((x - shift) / scale, *shapes) - np.log(scale)).all()
            and x.min() > shift
        ):
            return np.asarray(found)
        return np.asarray(self._law.logpdf(x, *self._arguments))

    def cdf(self, x: Scalar) -> Floats:
        return np.asarray(self._law.cdf(x, *self._arguments))

    def survival(self, x: Scalar) -> Floats:
        return np.asarray(self._law.sf(x, *self._arguments))

    def log_survival(self, x: Floats) -> Floats:
        # For the others, scipy takes the logarithm anyway, and solves for the median first.
        exact = self._law.name in ("norm", "lognorm", "expon", "weibull_min", "lomax", "burr12", "genpareto")
        return np.asarray(self._law.logsf(x, *self._arguments)) if exact else super().log_survival(x)

    def quantile(self, level: Scalar) -> Floats:
        return np.asarray(self._law.ppf(level, *self._arguments))

    def central(self) -> Central:
        existing = int(min(np.ceil(self.tail_index) - 1, 4))
        found: Any = np.atleast_1d(self._law.stats(*self._arguments, moments="mvsk"[:existing])) if existing else []
        mean, variance, skewness, kurtosis = np.append(found, [np.inf] * (4 - existing))
        if self._law.name in ("weibull_min", "burr12") and variance < 2e-5 * mean**2:
            # scipy takes these from raw moments, whose differences then have no digits left.
            skewness = kurtosis = np.nan
        return Central(mean, variance, skewness * variance**1.5, (kurtosis + 3) * variance**2)

    def tilt(self, aversion: float) -> tuple[float, float]:
        return self._tilted(self, aversion) if self._tilted else NO_TILT


def _gamma_tilt(shape: float, rate: float, shift: float = 0.0) -> Callable[[Law, float], tuple[float, float]]:
    return lambda _, aversion: (
        (aversion * shift - shape * np.log1p(-aversion / rate), shift + shape / (rate - aversion))
        if aversion < rate
        else NO_TILT
    )


def normal(mean: float, sd: float) -> Law:
    return FromScipy("norm", (), sd, mean, tilted=lambda _, a: (a * (mean + a * sd * sd / 2), mean + a * sd * sd))


def lognormal(meanlog: float, sdlog: float) -> Law:
    return FromScipy("lognorm", (sdlog,), np.exp(meanlog))


def gamma(shape: float, rate: float) -> Law:
    return FromScipy("gamma", (shape,), 1 / rate, tilted=_gamma_tilt(shape, rate), tilt_limit=rate)


def exponential(rate: float, shift: float = 0.0) -> Law:
    return FromScipy("expon", (), 1 / rate, shift, tilted=_gamma_tilt(1, rate, shift), tilt_limit=rate)


def weibull(shape: float, scale: float) -> Law:
    tilted = None if shape < 1 else _gamma_tilt(1, 1 / scale) if shape == 1 else FromScipy.tilt_by_quadrature
    return FromScipy("weibull_min", (shape,), scale, tilted=tilted, tilt_limit=1 / scale if shape == 1 else np.inf)


def pareto1(shape: float, minimum: float) -> Law:
    return FromScipy("lomax", (shape,), minimum, minimum, tail_index=shape)


def pareto2(shape: float, scale: float) -> Law:
    return FromScipy("lomax", (shape,), scale, tail_index=shape)


def beta(a: float, b: float) -> Law:
    return FromScipy("beta", (a, b), tilted=FromScipy.tilt_by_quadrature)


def beta2(a: float, b: float, scale: float) -> Law:
    return FromScipy("betaprime", (b, a), scale, tail_index=a)


def uniform(minimum: float, maximum: float) -> Law:
    if not maximum > minimum:
        raise InputError(
            f"distribution: the maximum of uniform, {maximum:g}, must exceed its minimum, {minimum:g}. Correct either."
        )
    middle, reach = minimum / 2 + maximum / 2, (maximum - minimum) / 2

    def tilted(_: Law, aversion: float) -> tuple[float, float]:
        """From E exp(a(X - middle)) = sinh(t) / t, whose series keeps the digits of a small t."""
        t = aversion * reach
        if t < 0.01:
            return aversion * middle + t**2 / 6 - t**4 / 180, middle + reach * (t / 3 - t**3 / 45)
        return aversion * maximum + np.log(-np.expm1(-2 * t) / (2 * t)), middle + reach * (1 / np.tanh(t) - 1 / t)

    law = FromScipy("uniform", (), maximum - minimum, minimum, tilted=tilted)
    law.high = maximum
    return law


def loglogistic(shape: float, scale: float) -> Law:
    return Burr(1.0, shape, scale)


def gpd(shape: float, scale: float, threshold: float = 0.0) -> Law:
    """The generalised Pareto law of extreme-value theory. With a negative shape it has an end."""
    if shape == 0:
        return exponential(1 / scale, threshold)
    if shape > 0:
        return FromScipy("genpareto", (shape,), scale, threshold, tail_index=float(f"{1 / shape:.14g}"))

    def tilted(law: FromScipy, aversion: float) -> tuple[float, float]:
        cumulant, slope = gpd(shape, scale).tilt(aversion) if threshold else law.tilt_by_quadrature(aversion)
        return aversion * threshold + cumulant, threshold + slope

    bounded = FromScipy("genpareto", (shape,), scale, threshold, tilted=tilted)
    bounded.high = threshold - scale / shape
    return bounded


class Burr(FromScipy):
    """scipy raises x to the power first, which overflows long before a heavy tail is spent."""

    def __init__(self, shape: float, power: float, scale: float) -> None:
        # 0.8 * 1.5 is a last digit above 1.2, and would give a moment that does not exist a huge value.
        super().__init__("burr12", (power, shape), scale, tail_index=float(f"{shape * power:.14g}"))
        self.shape, self.power, self.scale = shape, power, scale

    def log_survival(self, x: Floats) -> Floats:
        return np.asarray(-self.shape * np.logaddexp(0, self.power * (np.log(np.maximum(x, 0)) - np.log(self.scale))))

    def survival(self, x: Scalar) -> Floats:
        return np.exp(self.log_survival(x))

    def cdf(self, x: Scalar) -> Floats:
        return np.asarray(-np.expm1(self.log_survival(x)))

    def log_density(self, x: Floats) -> Floats:
        hazard = np.log(self.shape * self.power / x) - np.logaddexp(0, -self.power * np.log(x / self.scale))
        return (
            np.asarray(hazard + self.log_survival(x))
            if (x > 0).all()
            else np.where(x > 0, hazard + self.log_survival(x), super().log_density(x))
        )

    def quantile(self, level: Scalar) -> Floats:
        hazard = -np.log1p(-np.asarray(level, dtype=float)) / self.shape
        return np.asarray(self.scale * np.exp((hazard + np.log(-np.expm1(-hazard))) / self.power))


class Pareto3(Continuous):
    """A Pareto law of the second kind whose survival also decays exponentially."""

    def __init__(self, shape: float, scale: float, decay: float) -> None:
        self.shape, self.scale, self.decay, self.tilt_limit = shape, scale, decay, decay

    def log_survival(self, x: Floats) -> Floats:
        positive = np.maximum(x, 0)
        return np.asarray(-self.shape * np.log1p(positive / self.scale) - self.decay * positive)

    def log_density(self, x: Floats) -> Floats:
        return np.where(x < 0, -np.inf, self.log_survival(x) + np.log(self.shape / (x + self.scale) + self.decay))

    def survival(self, x: Scalar) -> Floats:
        return np.exp(self.log_survival(x))

    def cdf(self, x: Scalar) -> Floats:
        return np.asarray(-np.expm1(self.log_survival(x)))

    def quantile(self, level: Scalar) -> Floats:
        # In t = ln(1 + x / scale) the cumulative hazard is convex, so Newton's method descends safely from above.
        hazard, pace = -np.log1p(-np.asarray(level, dtype=float)), self.decay * self.scale
        t = np.minimum(hazard / self.shape, np.log1p(hazard / pace))
        for _ in range(50):
            t = t - (self.shape * t + pace * np.expm1(t) - hazard) / (self.shape + pace * np.exp(t))
        return np.where(np.isinf(hazard), np.inf, self.scale * np.expm1(t))

    def central(self) -> Central:
        return Central.from_raw(*(self.limited(np.array([np.inf]), order)[0] for order in range(1, 5)))

    def tilt(self, aversion: float) -> tuple[float, float]:
        if aversion < self.decay:
            return self.tilt_by_quadrature(aversion)
        if aversion > self.decay or self.shape <= 1:
            return NO_TILT
        area = self.scale / (self.shape - 1)
        slope = area * (1 + aversion * self.scale / (self.shape - 2)) if self.shape > 2 else np.inf
        return float(np.log1p(aversion * area)), slope / (1 + aversion * area)


class Constant(Law):
    def __init__(self, value: float) -> None:
        self.low = self.high = value
        self.kind = "counts" if value >= 0 and value % 1 == 0 else "atoms"

    def log_density(self, x: Floats) -> Floats:
        return np.where(x == self.low, 0.0, -np.inf)

    def cdf(self, x: Scalar) -> Floats:
        return np.asarray(x >= self.low, dtype=float)

    def survival(self, x: Scalar) -> Floats:
        return np.asarray(x < self.low, dtype=float)

    def quantile(self, level: Scalar) -> Floats:
        return np.full(np.shape(level), self.low)

    def central(self) -> Central:
        return Central(self.low, 0.0, 0.0, 0.0)

    def tilt(self, aversion: float) -> tuple[float, float]:
        return aversion * self.low, self.low

    def generating(self, offset: Scalar) -> Scalar:
        return (1 + offset) ** self.low if self.kind == "counts" else super().generating(offset)

    @property
    def knots(self) -> Floats:
        return np.array([self.low])

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        return self.knots, np.ones(1)

    @property
    def spacing(self) -> float:
        return abs(self.low)

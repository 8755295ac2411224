"""Functions of one distribution. Each takes it as text, and gives its result in the shape of the first argument."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Scalar, divide
from credxl.inputs.conversion import read_line
from credxl.inputs.frames import make_table
from credxl.inputs.probabilities import refuse_levels
from credxl.inputs.settings import check_number
from credxl.losses.arguments import calculated, read_amounts, read_grid, spread_over
from credxl.losses.distributions.families import mix, read_frequency, read_law, read_laws, read_severity
from credxl.losses.distributions.layers import Payment
from credxl.losses.numerics.products import times

if TYPE_CHECKING:
    import pandas as pd

MOMENTS = ("mean", "variance", "skewness", "excess_kurtosis")


@np.errstate(all="ignore")
def pdf(x: object, distribution: str) -> Scalar:
    """The density, or for a discrete law the probability.

    >>> round(pdf(1, "binomial(trials=2, prob=0.5)"), 9)
    0.5
    """
    points = read_grid(x, "x")
    return spread_over(points, np.exp(read_law(distribution).log_density(points.values[points.numeric])), x)


@np.errstate(all="ignore")
def cdf(x: object, distribution: str) -> Scalar:
    """P(X ≤ x)."""
    points = read_grid(x, "x")
    return spread_over(points, read_law(distribution).cdf(points.values[points.numeric]), x)


@np.errstate(all="ignore")
def survival(x: object, distribution: str) -> Scalar:
    """P(X > x), with its digits intact far out in the tail."""
    points = read_grid(x, "x")
    return spread_over(points, read_law(distribution).survival(points.values[points.numeric]), x)


@np.errstate(all="ignore")
def quantile(level: object, distribution: str) -> Scalar:
    """The smallest x with P(X ≤ x) ≥ level, which is the value at risk.

    >>> quantile([0.25, 0.26], "binomial(trials=2, prob=0.5)").tolist()
    [0.0, 1.0]
    """
    levels = read_grid(level, "level")
    refuse_levels(levels, ends=True)
    return spread_over(levels, read_law(distribution).quantile(levels.values[levels.numeric]), level)


@np.errstate(all="ignore")
def tail_value_at_risk(level: object, distribution: str) -> Scalar:
    """The mean of the worst 1 - level of outcomes. It is infinite where the mean is.

    >>> round(tail_value_at_risk(0.75, "pareto1(shape=2, minimum=1)"), 9)
    4.0
    """
    levels, law = read_grid(level, "level"), read_law(distribution)
    refuse_levels(levels)
    chosen = levels.values[levels.numeric]
    if law.tail_index <= 1:
        return spread_over(levels, np.full(chosen.shape, np.inf), level)
    at_risk = calculated(law.quantile(chosen))
    return spread_over(levels, at_risk + law.excess(at_risk) / (1 - chosen), level)


@np.errstate(all="ignore")
def limited_moment(limit: object, distribution: str, order: float | None = 1) -> Scalar:
    """E min(X, limit)^order.

    >>> round(limited_moment(10_000, "pareto2(shape=0.8, scale=1000)"), 2)
    3076.97
    """
    limits, law = read_grid(limit, "limit"), read_law(distribution)
    order = 1 if order is None else check_number("order", order, least=0.01, most=20)
    if order % 1 and min(law.low, np.nanmin(limits.values)) < 0:
        raise InputError(f"order: is {order:g}, but negative amounts have only whole powers. Give a whole number.")
    return spread_over(limits, law.limited(limits.values[limits.numeric], order), limit)


@np.errstate(all="ignore")
def largest_claim(x: object, frequency: str, severity: str) -> Scalar:
    """P(the largest claim of a period ≤ x). A period without claims counts as 0.

    >>> largest_claim(2, "constant(value=2)", "pareto1(shape=1, minimum=1)")
    0.25
    """
    points, counts, sizes = read_grid(x, "x"), read_frequency(frequency), read_severity(severity)
    chosen = points.values[points.numeric]
    return spread_over(points, np.where(chosen < 0, 0, counts.generating(-sizes.survival(chosen))), x)


@np.errstate(all="ignore")
def mixture(weights: object, distributions: object) -> str:
    """The text of a finite mixture, which serves wherever a distribution does.

    >>> mixture([0.25, 0.75], ["constant(value=0)", "exponential(mean=2)"])
    'mixture(0.25: constant(value=0); 0.75: exponential(rate=0.5))'
    """
    shares, laws = read_amounts(weights, "weights"), read_laws(distributions, "distributions")
    if len(shares) != len(laws):
        raise InputError(f"weights: has {len(shares)} numbers for {len(laws)} distributions. Give one each.")
    return mix(shares.tolist(), laws, "weights").text


@dataclass(frozen=True, kw_only=True)
class Moments:
    """One that is infinite is inf, and one that is undefined NaN."""

    mean: float
    variance: float
    sd: float
    skewness: float
    excess_kurtosis: float
    notes: tuple[str, ...]


@np.errstate(all="ignore")
def moments(distribution: str) -> Moments:
    """
    >>> fit = moments("pareto2(shape=1.5, scale=1)")
    >>> fit.mean, fit.variance, fit.skewness
    (2.0, inf, nan)
    """
    law = read_law(distribution)
    central = np.array(law.central())
    calculated(np.where(np.isfinite(central) | (np.arange(1, 5) >= law.tail_index), 0, np.nan))
    mean, variance, third, fourth = central
    values = dict(
        zip(MOMENTS, map(float, (mean, variance, third / variance**1.5, fourth / variance**2 - 3)), strict=True)
    )
    notes = [f"Method: the moments of {law.text}."]
    for order, (name, value) in enumerate(values.items(), start=1):
        if not np.isfinite(value):
            reason = law.why_infinite(order) if variance else "there is no spread"
            # Many ordinary laws lack the higher moments, which casts no doubt on the lower ones.
            opening = "Warning: the" if order <= 2 else "The"
            notes.append(f"{opening} {name} is {'undefined' if np.isnan(value) else 'infinite'}: {reason}.")
    return Moments(**values, sd=float(np.sqrt(variance)), notes=tuple(notes))


@dataclass(frozen=True, kw_only=True)
class Layers:
    """Cost and variance are per claim, or with a frequency per period."""

    attachment: Floats
    limit: Floats  # infinite for an unlimited layer
    cost: Floats
    variance: Floats
    probability: Floats  # that a claim exceeds the attachment
    return_period: Floats | None
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        columns = ("limit", "cost", "variance", "probability", "return_period")
        return make_table(self, columns, ["attachment"], self.attachment.tolist())


@np.errstate(all="ignore")
def layer(attachment: object, limit: object, severity: str, frequency: str | None = None) -> Layers:
    """Excess-of-loss layers that pay min(max(claim - attachment, 0), limit). A limit of None is unlimited.

    >>> layer(2, 2, "pareto1(shape=2, minimum=1)").cost.round(9).tolist()
    [0.25]
    """
    starts, widths, sizes = (
        read_amounts(attachment, "attachment", 1000),
        read_line(limit, "limit"),
        read_law(severity, "severity"),
    )
    widths.refuse(widths.values <= 0, "a limit must be positive. Clear the cell for an unlimited layer.")
    if widths.width > 1000 or not widths.values.size or len({len(starts), widths.width} - {1}) > 1:
        raise InputError(
            f"limit: has {widths.width} cells for {len(starts)} attachments. Give one for all, or one each."
        )
    starts, limits = np.broadcast_arrays(starts, np.where(widths.numeric[0], widths.values[0], np.inf))
    payments = [Payment(sizes, start, width) for start, width in zip(starts, limits, strict=True)]
    cost, variance = calculated(np.array([payment.mean_and_variance for payment in payments]).T)
    probability, period = sizes.survival(starts), None
    notes = [f"Method: layers of {sizes.text}, per {'claim' if frequency is None else 'period'}."]
    if np.isinf(variance).any():
        name, order = ("cost", 1) if np.isinf(cost).any() else ("variance", 2)
        notes.append(f"Warning: an unlimited layer's {name} is infinite: {sizes.why_infinite(order)}.")
    if frequency is not None:
        claims, spread, *_ = read_frequency(frequency).central()
        variance, cost = times(claims, variance) + times(spread, cost**2), times(claims, cost)
        period = divide(1, times(claims, probability), np.inf)
    return Layers(
        attachment=starts,
        limit=limits,
        cost=cost,
        variance=variance,
        probability=probability,
        return_period=period,
        notes=tuple(notes),
    )

"""Fitting one family to observations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats
from credxl.inputs.distribution_text import Specification
from credxl.losses.distributions.families import FAMILIES, OFFSETS, make_law, read_parameters
from credxl.losses.distributions.law import Law
from credxl.losses.estimation import moment_matching
from credxl.losses.estimation.observations import Observations
from credxl.losses.numerics.newton import maximise

METHODS = ("mle", "moments")
_LIMITS = {
    "negative_binomial": "poisson",
    "polya": "binomial",
    "beta_negative_binomial": "negative_binomial",
    "pareto2": "exponential",
    "pareto3": "pareto2 or exponential",
    "burr": "weibull or pareto1",
    "beta2": "gamma or lognormal",
    "gpd": "uniform or exponential",
}


@dataclass(frozen=True)
class Fitted:
    law: Law
    data: Observations  # as this family reads them
    log_likelihood: float
    estimated: int
    errors: dict[str, float]  # of the parameters that have one

    @property
    def aic(self) -> float:
        return 2 * self.estimated - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return float(np.log(self.data.total) * self.estimated - 2 * self.log_likelihood)


def fit_family(family: str, given: Mapping[str, float], data: Observations, method: str) -> Fitted:
    if family in ("binomial", "polya") and "trials" not in given:
        raise InputError(f"family: {family} needs its number of trials. Write {family}(trials=10), for example.")
    start, from_data = _start_from_data(family, given, data, method)
    given = {**given, **start}
    data = _within_support(family, given, data)
    free = [name for name in FAMILIES[family].kinds if name not in given and name not in OFFSETS]
    if np.count_nonzero(data.weights) < max(len(free) + from_data, 1) + (data.grouped and not data.complete):
        raise InputError(f"{data.source.argument}: has too few different values to fit {family}. Give more.")
    errors: dict[str, float] = {}
    if not free:
        parameters = given
    elif method == "moments":
        parameters = _by_moments(family, given, data)
    elif family == "uniform":
        parameters = {**given, "maximum": _likeliest_maximum(given["minimum"], data)}
    else:
        parameters, errors = _by_likelihood(family, given, free, data)
    try:
        law = make_law(family, read_parameters(Specification("family", family, parameters)))
    except InputError:
        mean, variance = moment_matching.mean_and_variance(*data.typical)
        raise InputError(
            f"family: no {family} law has a mean of {mean:.6g} and a variance of {variance:.6g}. Choose another family."
        ) from None
    log_likelihood = data.log_likelihood(law)
    if not np.isfinite(log_likelihood):
        raise InputError(f"family: {law.text} cannot give all of this data. Choose another family.")
    return Fitted(law, data, log_likelihood, len(free) + from_data, errors)


def _start_from_data(
    family: str, given: Mapping[str, float], data: Observations, method: str
) -> tuple[dict[str, float], int]:
    """Where the law begins, if that is needed and not given, and 1 if it counts as an estimate."""
    name = {"pareto1": "minimum", "uniform": "minimum", "gpd": "threshold"}.get(family)
    if name is None or name in given or (family, method) == ("uniform", "moments"):
        return {}, 0
    if data.threshold_weights.sum() == data.total:
        return {name: float(data.thresholds.min(initial=np.inf))}, 0
    if family == "gpd":
        return {}, 0
    # A uniform law's likelihood rises until it starts at a loss that was seen, or at the first class that has any.
    seen = (data.weights > 0) & np.isfinite(data.high)
    return {
        name: float(data.low[seen].min() if family == "uniform" and seen.any() else data.low.min())
    }, not data.grouped


def _likeliest_maximum(minimum: float, data: Observations) -> float:
    """Of a uniform law. It is the largest loss, unless some are known only to lie above an amount."""
    from scipy.optimize import minimize_scalar

    least = float(data.low[data.weights > 0].max())
    if not (least > minimum and np.isfinite(data.high[data.weights > 0]).any()):
        raise InputError(f"{data.source.argument}: has too few different values to fit uniform. Give more.")

    def maximum(share: float) -> float:
        """At which this share of the law lies below `least`."""
        return least + (least - minimum) * (1 / share - 1)

    def loss(share: float) -> float:
        return -data.log_likelihood(make_law("uniform", {"minimum": minimum, "maximum": maximum(share)}))

    found = minimize_scalar(loss, bounds=(0, 1), method="bounded", options={"xatol": 1e-14})
    return least if loss(1) <= found.fun else maximum(float(found.x))


def _within_support(family: str, given: Mapping[str, float], data: Observations) -> Observations:
    if data.counts:
        least, most = int(family == "zero_truncated_poisson"), given.get("trials", np.inf)
        span = f"from {least}" + (f" to {most:g}" if "trials" in given else "")
        outside = (data.high < least) | (data.low + (data.high > data.low) > most) | (data.low % 1 != 0)
        data.refuse(outside, f"{family} gives whole numbers {span}. Correct it, or choose another family.")
        return data
    if family == "normal":
        lowest = data.grouped and not data.thresholds.size
        return replace(data, low=np.append(-np.inf, data.low[1:])) if lowest else data
    if "maximum" in given:
        end = given["maximum"]
        beyond = (data.low > end) | ((data.low == end) & (data.high > end))
        data.refuse(beyond, f"{family} gives only amounts up to {end:g}. Leave it out, or choose another family.")
    if family == "uniform" and "minimum" not in given:
        return data
    start = next((given[name] for name in ("minimum", *OFFSETS) if name in given), 0.0)
    # At 0, most of these densities are nil or infinite.
    closed = family in ("exponential", "pareto2", "pareto3", "uniform", "gpd") or (family == "pareto1" and start > 0)
    outside = (data.high < start) | ((data.high == start) & (not closed or data.grouped))
    words, lowest_amount = ("from", start) if closed else ("above", max(start, 0.0))
    data.refuse(
        outside,
        f"{family} gives only amounts {words} {lowest_amount:g}. Leave it out, or choose another family.",
    )
    if family == "pareto1" and start <= 0:
        raise InputError("family: pareto1 starts above 0. Give its minimum, as in pareto1(minimum=1000).")
    if family == "beta":
        data.refuse(data.low >= 1, "beta gives only amounts below 1. Leave it out, or choose another family.")
    if data.grouped and data.low[0] > start and not data.thresholds.size:
        raise InputError(
            f"classes: the first starts at {data.low[0]:g}. If smaller losses went unrecorded, set "
            f"truncation={data.low[0]:g}; if there were none, add a class from {start:g} with frequency 0."
        )
    return data


def _by_moments(family: str, given: Mapping[str, float], data: Observations) -> dict[str, float]:
    if not data.complete:
        raise InputError("method: truncated, censored or banded data has no known moments. Use method=mle.")
    found = moment_matching.by_moments(family, *moment_matching.mean_and_variance(*data.typical), given)
    if found is None or found.keys() & given.keys():
        raise InputError(f"method: there is no fit by moments for {family} with these parameters. Use method=mle.")
    return {**found, **given}


def _by_likelihood(
    family: str, given: Mapping[str, float], free: list[str], data: Observations
) -> tuple[dict[str, float], dict[str, float]]:
    """The search runs over logarithms and log-odds, where a change of the money's unit only shifts the start."""
    chances = np.array([name == "prob" for name in free])
    linear = np.array([name == "meanlog" or (family, name) in (("normal", "mean"), ("gpd", "shape")) for name in free])
    unit = np.sqrt(moment_matching.mean_and_variance(*data.typical)[1]) or 1.0 if family == "normal" else 1.0

    def values_at(point: Floats) -> Floats:
        return np.where(linear, point * unit, np.where(chances, 1 / (1 + np.exp(-point)), np.exp(point)))

    def log_likelihood(point: Floats) -> float:
        if not np.isfinite(values := values_at(point)).all():
            return -np.inf
        return data.log_likelihood(make_law(family, {**given, **dict(zip(free, values, strict=True))}))

    maxima = []
    for start in moment_matching.starts(family, *data.typical, given):
        first = np.array([start[name] for name in free], dtype=float)
        point = np.where(linear, first / unit, np.log(np.where(chances, first / (1 - first), first)))
        if np.isfinite(log_likelihood(point)) and np.isfinite(point).all():
            maxima.append(maximise(log_likelihood, point, data.total))
    best = max(
        maxima, key=lambda maximum: maximum.log_likelihood + 1e-6 * (maximum.covariance is not None), default=None
    )
    if best is None or best.covariance is None:
        remedy = f"Try {_LIMITS[family]}." if family in _LIMITS else "Give more data, or choose another family."
        raise InputError(
            f"family: no clear maximum was found for {family}; its likelihood is flat, or rises to a limit. {remedy}"
        )
    values = values_at(best.point)
    errors = np.sqrt(np.diag(best.covariance)) * np.where(
        linear, unit, np.where(chances, values * (1 - values), values)
    )
    return {**given, **dict(zip(free, values.tolist(), strict=True))}, dict(zip(free, errors.tolist(), strict=True))

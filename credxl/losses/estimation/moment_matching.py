"""Estimates in closed form: by moments, and as places for the search for the likeliest parameters to start."""

from collections.abc import Callable, Mapping

import numpy as np

from credxl.inputs.arrays import Floats

Parameters = dict[str, float]


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-300, rtol=1e-15)) if function(low) * function(high) < 0 else np.nan


def _weibull(mean: float, variance: float) -> Parameters:
    from scipy.special import gammaln

    inverse = _root(lambda at: gammaln(1 + 2 * at) - 2 * gammaln(1 + at) - np.log1p(variance / mean**2), 1e-6, 50)
    return {"shape": 1 / inverse, "scale": mean / np.exp(gammaln(1 + inverse))}


def _uniform(mean: float, variance: float, given: Mapping[str, float]) -> Parameters:
    if "minimum" in given:
        return {"maximum": 2 * mean - given["minimum"]}
    if "maximum" in given:
        return {"minimum": 2 * mean - given["maximum"]}
    return {"minimum": mean - np.sqrt(3 * variance), "maximum": mean + np.sqrt(3 * variance)}


def _loglogistic(mean: float, variance: float) -> Parameters:
    angle = _root(lambda at: np.tan(at) / at - 1 - variance / mean**2, 1e-6, np.pi / 2)
    return {"shape": np.pi / angle, "scale": mean * np.sin(angle) / angle}


def _gpd(mean_excess: float, variance: float) -> Parameters:
    shape = (1 - mean_excess**2 / variance) / 2
    return {"shape": shape, "scale": mean_excess * (1 - shape)}


def _gpd_starts(excesses: Floats, weights: Floats, given: Mapping[str, float]) -> list[Parameters]:
    """A light tail, and a heavy one. A law with an end must start out beyond the largest loss."""
    positive = excesses > 0
    typical = np.exp(np.average(np.log(excesses[positive]), weights=weights[positive])) if positive.any() else 1.0
    return [
        {"shape": shape, "scale": max(scale, -1.5 * given.get("shape", 0) * excesses.max())}
        for shape, scale in ((0.0, np.average(excesses, weights=weights)), (1.0, typical))
    ]


def by_moments(family: str, mean: float, variance: float, given: Mapping[str, float]) -> Parameters | None:
    """None for a family with three parameters. Moments that the family cannot have give parameters out of range."""
    mean, variance = np.float64(mean), np.float64(variance)
    trials, relative = given.get("trials", 1), variance / mean**2
    dispersion = variance / (mean * (1 - mean / trials))
    rules: dict[str, Callable[[], Parameters]] = {
        "poisson": lambda: {"mean": mean},
        "zero_truncated_poisson": lambda: {"rate": _root(lambda rate: -rate / np.expm1(-rate) - mean, 1e-9, mean + 1)},
        "binomial": lambda: {"prob": mean / trials},
        "negative_binomial": lambda: {"size": mean**2 / (variance - mean), "prob": mean / variance},
        "geometric": lambda: {"prob": 1 / (1 + mean)},
        "polya": lambda: {"prob": mean / trials, "contagion": (dispersion - 1) / (trials - dispersion)},
        "normal": lambda: {"mean": mean, "sd": np.sqrt(variance)},
        "lognormal": lambda: {"meanlog": np.log(mean) - np.log1p(relative) / 2, "sdlog": np.sqrt(np.log1p(relative))},
        "gamma": lambda: {"shape": 1 / relative, "rate": mean / variance},
        "exponential": lambda: {"rate": 1 / (mean - given.get("shift", 0))},
        "weibull": lambda: _weibull(mean, variance),
        "pareto1": lambda: {"shape": mean / (mean - given["minimum"])},
        "pareto2": lambda: {"shape": 2 * relative / (relative - 1), "scale": mean * (relative + 1) / (relative - 1)},
        "beta": lambda: {"a": mean * (1 / dispersion - 1), "b": (1 - mean) * (1 / dispersion - 1)},
        "uniform": lambda: _uniform(mean, variance, given),
        "loglogistic": lambda: _loglogistic(mean, variance),
        "gpd": lambda: _gpd(mean - given.get("threshold", 0), variance),
    }
    return rules[family]() if family in rules else None


def mean_and_variance(values: Floats, weights: Floats) -> tuple[float, float]:
    mean = np.average(values, weights=weights)
    return mean, np.average((values - mean) ** 2, weights=weights)


def starts(family: str, values: Floats, weights: Floats, given: Mapping[str, float]) -> list[Parameters]:
    """From the logarithms where possible, since one large loss can carry the moments away."""
    mean, variance = mean_and_variance(values, weights)
    positive = values > 0
    centre, spread = mean_and_variance(np.log(values[positive]), weights[positive]) if positive.any() else (0.0, 1.0)
    middle, spread = np.exp(centre), np.sqrt(spread) or 1.0
    if family == "pareto1":
        return [{"shape": 1 / (centre - np.log(given["minimum"]))}]
    if family == "gpd":
        return _gpd_starts(values - given.get("threshold", 0), weights, given)
    found: dict[str, list[Parameters]] = {
        "negative_binomial": [
            {"size": size, "prob": size / (size + mean)} for size in [mean**2 / max(variance - mean, mean / 20)]
        ],
        "polya": [{"prob": mean / given.get("trials", 1), "contagion": 0.1}],
        "beta_negative_binomial": [
            {"size": size, "a": a, "b": mean * (a - 1) / size} for size, a in ((1.3, 4), (5, 40))
        ],
        "lognormal": [{"meanlog": centre, "sdlog": spread}],
        "weibull": [{"shape": 1.28 / spread, "scale": middle * np.exp(0.45 * spread)}, {"shape": 1, "scale": mean}],
        "pareto2": [{"shape": 2, "scale": 2.5 * middle}, {"shape": 0.2, "scale": values[positive].min(initial=middle)}],
        "pareto3": [
            {"shape": shape, "scale": shape * middle, "decay": pace / mean} for shape, pace in ((0.3, 0.5), (1.5, 0.05))
        ],
        "burr": [{"shape": 1, "power": 1.8 / spread, "scale": middle}],
        "loglogistic": [{"shape": 1.8 / spread, "scale": middle}],
        "beta2": [{"a": 1 + 2 / spread**2, "b": 1 + 2 / spread**2, "scale": middle}],
    }
    return found.get(family) or [by_moments(family, mean, variance, given) or {}]

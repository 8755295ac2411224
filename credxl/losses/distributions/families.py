"""The families of distributions, and reading one from text."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from credxl.errors import InputError
from credxl.inputs.conversion import read_block
from credxl.inputs.distribution_text import Specification, check_mixture_weights, read_mixture, read_specification
from credxl.inputs.entries import quote
from credxl.inputs.settings import check_count
from credxl.losses.distributions import counts, sizes
from credxl.losses.distributions.law import Law
from credxl.losses.distributions.mixture import Mixture
from credxl.losses.distributions.other_names import OTHER_FAMILIES, under_own_names

MOST_PARTS = 100
# The values that a parameter may take. Beyond these, the special functions lose their accuracy.
_RANGES: dict[str, dict[str, float]] = {
    "scale": {"least": 1e-100},
    "shape": {"least": 1e-6, "most": 1e12},
    "rate": {"least": 0, "most": 1e12},
    "real": {},
    "tail": {"least": -100, "most": 100},
    "logarithm": {"least": -230, "most": 230},
    "share": {"least": 0, "most": 1},
    "chance": {"least": 1e-12, "most": 1},
}
# These are 0 unless they are given.
OFFSETS = ("shift", "threshold")
# Other names for a parameter, with the way back from each.
_ALTERNATIVES: dict[str, tuple[str, str, Callable[[float, float], float]]] = {
    "normal": ("sd", "variance", lambda variance, _: variance**0.5),
    "gamma": ("rate", "scale", lambda scale, _: 1 / scale),
    "exponential": ("rate", "mean", lambda mean, shift: 1 / (mean - shift)),
}


@dataclass(frozen=True)
class Family:
    make: Callable[..., Law]
    kinds: Mapping[str, str]  # of its parameters, in order
    counts: bool = False
    ranked: bool = True  # whether a fit tries it unasked. More of these would change the best fit in users' workbooks


FAMILIES = {
    "poisson": Family(counts.Poisson, {"mean": "rate"}, True),
    "zero_truncated_poisson": Family(counts.ZeroTruncatedPoisson, {"rate": "shape"}, True),
    "binomial": Family(counts.Binomial, {"trials": "trials", "prob": "share"}, True),
    "negative_binomial": Family(counts.NegativeBinomial, {"size": "shape", "prob": "chance"}, True),
    "geometric": Family(counts.geometric, {"prob": "chance"}, True),
    "polya": Family(counts.Polya, {"trials": "trials", "prob": "share", "contagion": "real"}, True),
    "beta_negative_binomial": Family(counts.BetaNegativeBinomial, {"size": "shape", "a": "shape", "b": "shape"}, True),
    "normal": Family(sizes.normal, {"mean": "real", "sd": "scale"}),
    "lognormal": Family(sizes.lognormal, {"meanlog": "logarithm", "sdlog": "shape"}),
    "gamma": Family(sizes.gamma, {"shape": "shape", "rate": "scale"}),
    "exponential": Family(sizes.exponential, {"rate": "scale", "shift": "real"}),
    "weibull": Family(sizes.weibull, {"shape": "shape", "scale": "scale"}),
    "pareto1": Family(sizes.pareto1, {"shape": "shape", "minimum": "scale"}),
    "pareto2": Family(sizes.pareto2, {"shape": "shape", "scale": "scale"}),
    "pareto3": Family(sizes.Pareto3, {"shape": "shape", "scale": "scale", "decay": "scale"}),
    "burr": Family(sizes.Burr, {"shape": "shape", "power": "shape", "scale": "scale"}),
    "beta": Family(sizes.beta, {"a": "shape", "b": "shape"}),
    "beta2": Family(sizes.beta2, {"a": "shape", "b": "shape", "scale": "scale"}),
    "uniform": Family(sizes.uniform, {"minimum": "real", "maximum": "real"}, ranked=False),
    "loglogistic": Family(sizes.loglogistic, {"shape": "shape", "scale": "scale"}, ranked=False),
    "gpd": Family(sizes.gpd, {"shape": "tail", "scale": "scale", "threshold": "real"}, ranked=False),
    "constant": Family(sizes.Constant, {"value": "real"}, ranked=False),
}
NAMES = (*FAMILIES, *OTHER_FAMILIES)


def make_law(family: str, parameters: Mapping[str, float]) -> Law:
    law = FAMILIES[family].make(**parameters)
    law.family, law.parameters = (
        family,
        {name: parameters[name] for name in FAMILIES[family].kinds if name in parameters},
    )
    return law


def read_parameters(written: Specification, complete: bool = True) -> dict[str, float]:
    """Under their main names. Unless `complete`, any may be missing."""
    kinds = FAMILIES[written.family].kinds
    main, other, convert = _ALTERNATIVES.get(written.family, ("", "", max))
    written.allow(*kinds, *filter(None, [other]))
    parameters = {}
    for name, kind in kinds.items():
        names = (name, other) if name == main else (name,)
        if (name in OFFSETS or not complete) and not written.parameters.keys() & set(names):
            continue
        if written.one_of(*names) == other:
            shift = written.number("shift") if "shift" in written.parameters else 0.0
            parameters[name] = convert(written.number(other, above=shift + 1e-100), shift)
        elif kind == "trials":
            most = counts.MOST_TERMS - 1 if written.family == "polya" else 10**12
            parameters[name] = float(check_count(f"{written.argument}: trials", written.number(name), most=most))
        else:
            parameters[name] = written.number(name, **_RANGES[kind])
    return parameters


def _written_law(written: Specification) -> Law:
    own = under_own_names(written)
    return make_law(own.family, read_parameters(own))


def read_law(text: object, argument: str = "distribution") -> Law:
    mixed = read_mixture(text, argument, NAMES)
    if mixed is None:
        if isinstance(text, str) and re.match(r"\s*pareto\s*(\(|$)", text, re.IGNORECASE):
            raise InputError(f"{argument}: say which Pareto law: pareto1 starts at its minimum, and pareto2 at 0.")
        return _written_law(read_specification(text, argument, NAMES))
    weights, written_parts = mixed
    return mix(weights, [_written_law(part) for part in written_parts], argument)


def mix(weights: list[float], laws: list[Law], argument: str) -> Law:
    check_mixture_weights(weights, argument)
    mixture = Mixture(weights, laws)
    if len(mixture.parts) > MOST_PARTS:
        raise InputError(f"{argument}: the mixture has more than {MOST_PARTS} parts. Merge some.")
    return mixture


def read_laws(data: object, argument: str, read: Callable[[object, str], Law] = read_law) -> list[Law]:
    """One row or column of distributions."""
    block = read_block(data, argument)
    block = block.cut(*block.extent())
    if min(block.height, block.width) != 1:
        raise InputError(f"{argument}: select one row or one column of distributions.")
    block = block if block.width == 1 else block.transpose()
    several = block.height > 1
    return [
        read(block.entry(row, 0), f"{argument}, {block.name_row(row)}" if several else argument)
        for row in range(block.height)
    ]


def read_units(frequency: object, severity: object) -> list[tuple[Law, Law]]:
    """The frequency and severity of one unit, or of each in two columns."""
    counts, sizes = read_laws(frequency, "frequency", read_frequency), read_laws(severity, "severity", read_severity)
    if len(counts) != len(sizes):
        raise InputError(
            f"severity: has {len(sizes)} distribution{'s' * (len(sizes) != 1)}, but frequency has {len(counts)}. "
            "Give one per unit."
        )
    return list(zip(counts, sizes, strict=True))


def read_frequency(text: object, argument: str = "frequency") -> Law:
    law = read_law(text, argument)
    if law.kind != "counts":
        raise InputError(
            f"{argument}: {quote(law.text)} does not count claims. Use poisson, negative_binomial or the like."
        )
    return law


def read_severity(text: object, argument: str = "severity") -> Law:
    law = read_law(text, argument)
    if law.low < 0 and (negative := float(law.cdf(-np.finfo(float).tiny))) > 1e-9:
        raise InputError(f"{argument}: claims are negative with probability {negative:.3g}. Use a law such as gamma.")
    return law

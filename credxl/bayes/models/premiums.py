"""Risk, collective and Bayes premiums, and bonus-malus tables."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from credxl.bayes.conjugate.pricing import ClassModel, Model, read_model, warn_of_translation
from credxl.bayes.conjugate.priors import Prior
from credxl.bayes.conjugate.risk_classes import RiskClasses
from credxl.bayes.policies.histories import Histories, distinct, read_histories
from credxl.credibility.estimation.negative_premiums import warn_if_negative
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels
from credxl.inputs.conversion import read_line
from credxl.inputs.distribution_text import write_specification
from credxl.inputs.frames import make_table

if TYPE_CHECKING:
    import pandas as pd

MOST_TABLE_CELLS = 100_000


@dataclass(frozen=True, kw_only=True)
class BayesPremium:
    """Premiums are for one period. They may be infinite; the collective or a risk premium is NaN where undefined."""

    policies: Labels
    periods: Floats
    claims: Floats
    z: Floats | None  # None where the premium is no credibility blend, and NaN under a prior on risk classes
    premium: Floats
    collective: float
    risk_premium: Floats | None  # at each `theta`
    notes: tuple[str, ...]
    _law: Prior | RiskClasses = field(repr=False)

    @cached_property
    def probabilities(self) -> Floats | None:
        """Under a prior on risk classes: that each policy, down, belongs to each class, across."""
        return np.exp(self._law.log_probabilities) if isinstance(self._law, RiskClasses) else None

    @cached_property
    def posterior(self) -> tuple[str, ...]:
        """Each policy's posterior, as text that can serve as the next prior."""
        if isinstance(self._law, RiskClasses):
            return tuple(map(self._law.write, np.exp(self._law.log_probabilities)))
        parameters = vars(self._law)
        return tuple(
            write_specification(self._law.family, dict(zip(parameters, row, strict=True)))
            for row in zip(*parameters.values(), strict=True)
        )

    @property
    def table(self) -> "pd.DataFrame":
        return make_table(self, ("periods", "claims", "z", "premium", "posterior"), ["policy"], self.policies)


def price(model: Model | ClassModel, histories: Histories, finite: bool) -> tuple[Floats, list[str]]:
    """The Bayes premiums. An undefined one is refused, and so is an infinite one if they must be `finite`."""
    k, c = model.likelihood.exponents(histories.periods, histories.total)
    firsts, places = distinct(k, c)
    premium = model.premium_after(k[firsts], c[firsts])[places]
    if np.isfinite(premium).all():
        cause = "The prior's mean is negative. Check its sign."
        return premium, warn_if_negative(premium, histories.total, histories.name, cause)
    index = int((np.isnan(premium) if np.isnan(premium).any() else np.isinf(premium)).argmax())
    state = "undefined" if np.isnan(premium[index]) else "infinite"
    if isinstance(model, ClassModel) and np.isneginf(model.prior.update(k[index], c[index]).log_weights).all():
        raise InputError(
            f"claims: no class of the prior can have the history of {histories.name(index)}. "
            "Correct it, or add a class."
        )
    why = model.why_missing(k[index], c[index])
    reason = f"the premium of {histories.name(index)} is {state}: {why}"
    if finite or state == "undefined" or not (model.aversion or model.likelihood.power < 0):
        raise InputError(f"principle: {reason}")
    return premium, [f"Warning: {reason}"]


@np.errstate(all="ignore")
def bayes_premium(
    claims: object,
    periods: object,
    likelihood: str,
    prior: str,
    principle: str | None = "net",
    risk_aversion: float | None = None,
    *,
    theta: object = None,
) -> BayesPremium:
    """The principle applied twice: to the claims given θ, and to that risk premium under the posterior.

    `principle` is "net", "exponential", "esscher" or "variance" (E X² / E X). In R: `actuar::cm("bayes", ...)`.

    >>> bayes_premium([7, 1], 2, "poisson", "gamma(shape=5, rate=2)").premium.tolist()
    [3.0, 1.5]
    """
    model, notes = read_model(likelihood, prior, principle, risk_aversion)
    histories = read_histories(claims, periods, model.likelihood)
    premium, warnings = price(model, histories, finite=False)
    collective = model.collective
    if not np.isfinite(collective):
        warnings.append(
            f"Warning: the collective premium is {'undefined' if np.isnan(collective) else 'infinite'}: "
            f"{model.why_missing()}"
        )
    k, c = model.likelihood.exponents(histories.periods, histories.total)
    z = model.credibility(k, c)
    if theta is not None:
        warnings += warn_of_translation(prior, "theta")
    if z is None or isinstance(model, ClassModel):
        notes.append("There is no z: this premium is not a blend of the policy's own and a collective premium.")
    return BayesPremium(
        policies=histories.policies,
        periods=histories.periods,
        claims=histories.total,
        z=z,
        premium=premium,
        collective=collective,
        risk_premium=None if theta is None else model.risk_premium(_read_theta(theta, model)),
        notes=(f"Method: Bayes premium for {model.describe()}.", *histories.notes, *notes, *warnings),
        _law=model.prior.update(k, c),
    )


def _read_theta(theta: object, model: Model | ClassModel) -> Floats:
    line = read_line(theta, "theta")
    line.refuse(~line.numeric)
    if model.likelihood.prior_family != "normal":
        line.refuse(
            (line.values < 0) | ((line.values == 0) & (model.likelihood.power < 0)), "it must be positive. Correct it."
        )
    if model.likelihood.prior_family == "beta":
        line.refuse(line.values > 1, "it is a probability, and cannot exceed 1. Correct it.")
    return line.values[0]


@np.errstate(all="ignore")
def bonus_malus(
    years: object,
    claims: object,
    likelihood: str,
    prior: str,
    principle: str | None = "net",
    risk_aversion: float | None = None,
) -> Floats:
    """The Bayes premium over the collective one, with years down and total claims across. NaN marks what cannot occur.

    >>> bonus_malus([0, 2], [0, 5], "poisson", "gamma(shape=5, rate=2)").tolist()
    [[1.0, nan], [0.5, 1.0]]
    """
    model, _ = read_model(likelihood, prior, principle, risk_aversion)
    down, across = read_line(years, "years"), read_line(claims, "claims")
    for line in (down, across):
        line.refuse(~line.numeric)
        if line is down or model.likelihood.family != "normal":
            line.refuse(line.values < 0, "it cannot be negative. Correct it.")
    if not 0 < down.width * across.width <= MOST_TABLE_CELLS:
        raise InputError(
            f"years: the table must have from 1 to {MOST_TABLE_CELLS:,} cells. Give other years and claims."
        )
    collective = model.collective
    if not 0 < collective < np.inf:
        reason = "it is not positive. Use a prior with a positive mean." if collective <= 0 else model.why_missing()
        raise InputError(f"prior: there is no collective premium to compare with: {reason}")
    periods, total = np.broadcast_arrays(down.values.T, across.values)
    possible = (periods > 0) | (total == 0)
    if model.likelihood.family == "binomial":
        possible &= total <= periods * model.likelihood.parameter
    table = np.full(periods.shape, np.nan)
    table[possible] = model.premium_after(*model.likelihood.exponents(periods[possible], total[possible])) / collective
    return table

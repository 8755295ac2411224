"""One large loss that decides the credibility of every risk, and so calls for a cap."""

import numpy as np

from credxl.credibility.estimation.moments import RiskSummary, credibility_factors, summarise, unbiased_between
from credxl.credibility.experience.grids import Experience
from credxl.inputs.arrays import Floats, first_true
from credxl.inputs.entries import quote

_OVER_HALF = 0.5 + 1e-9
# Among a few cells one is often dominant by chance. This one must lie so many standard deviations out.
_DEVIATIONS, _LEAST_FREEDOM = 8, 4


def suggest_cap(experience: Experience, means: Floats) -> str:
    """A sentence for the warning that risks do not differ, where one large loss is the likely cause."""
    deviations = experience.ratios - means[:, None]
    squares = experience.weights * deviations**2
    dominant = (squares > _OVER_HALF * squares.sum()) & (deviations > 0)
    if not dominant.any():
        return ""
    risk, period = first_true(dominant)
    return f" Period {_describe(experience, risk, period, squares[risk, period] / squares.sum())}"


def warn_of_large_loss(experience: Experience, risks: RiskSummary, between_variance: float | None = None) -> list[str]:
    """Where most of the variation within risks goes with one cell, and the credibility is quite another without it."""
    risk, total = int(risks.squares.argmax()), risks.squares.sum()
    if risks.squares[risk] <= _OVER_HALF * total or risks.within_freedom < _LEAST_FREEDOM:
        return []
    period = int(np.argmax(experience.weights[risk] * (experience.ratios[risk] - risks.mean[risk]).clip(0) ** 2))
    weights = experience.weights.copy()
    weights[risk, period] = 0
    others = summarise(experience.ratios, weights)
    its_part = total - others.squares.sum()
    if its_part <= max(_OVER_HALF * total, _DEVIATIONS**2 * others.within_variance):
        return []
    with_it, without = _mean_z(risks, between_variance), _mean_z(others, between_variance)
    if not (abs(without - with_it) > 0.25 or without > max(2 * with_it, with_it + 0.05)):
        return []
    return [
        f"Warning: period {_describe(experience, risk, period, its_part / total)} "
        f"Without it the mean credibility would be about {without:.2f}, and not {with_it:.2f}."
    ]


def _mean_z(risks: RiskSummary, between: float | None) -> float:
    within = risks.within_variance
    estimate = np.maximum(unbiased_between(risks.weight, risks.mean, within), 0) if between is None else between
    return float(credibility_factors(risks.weight, estimate, within)[risks.periods > 0].mean())


def _describe(experience: Experience, risk: int, period: int, share: float) -> str:
    return (
        f"{quote(experience.periods[period])} of {experience.name_risk(risk)} holds {share:.0%} of the variation "
        f"within risks: try a cap below its ratio of {experience.ratios[risk, period]:.6g}."
    )

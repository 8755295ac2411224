"""Bühlmann-Straub's variances where the user knows some of them: as numbers, as k, or from Poisson counts."""

from dataclasses import dataclass

import numpy as np

from credxl.credibility.estimation import nested
from credxl.credibility.estimation.likelihood import LIKELIHOODS, require_finite
from credxl.credibility.estimation.moments import ONE_GROUP, RiskSummary, weighted_mean
from credxl.errors import InputError
from credxl.inputs.settings import check_choice, check_number

POISSON = "poisson"


@dataclass(frozen=True)
class Structure:
    """The true variances are `unit` times `variances`. With k only their ratio may be known, and `unit` is NaN."""

    variances: nested.Variances
    unit: float
    notes: list[str]


def given_structure(
    risks: RiskSummary,
    estimator: str,
    collective: str | float,
    within_variance: str | float | None,
    between_variance: float | None,
    k: float | None,
) -> Structure:
    if estimator in LIKELIHOODS:
        raise InputError(
            f"estimator: {estimator} estimates both variances itself. Leave it out, or leave out within_variance, "
            "between_variance and k."
        )
    if k is not None and (within_variance is not None or between_variance is not None):
        raise InputError("k: is the within variance over the between variance. Give k or the variances, not both.")
    _require_complement(risks, collective, z_is_given=k is not None or between_variance is not None)
    estimated = float(risks.within_variance) if risks.within_freedom else np.nan
    if k is not None:
        k = check_number("k", k, above=0)
        known = "the between variance is the estimated within variance over k"
        unknown = "with one period the variances and mse are unknown"
        note = f"The credibility is weight / (weight + {k:.12g}), and {known if risks.within_freedom else unknown}."
        return Structure(nested.Variances(np.float64(k), [np.float64(1)], [np.float64(1)]), estimated / k, [note])

    within, notes = _within(risks, within_variance, collective, estimated)
    if between_variance is None:
        variances = nested.estimate_by_moments(risks, [ONE_GROUP], estimator, np.float64(within))
        notes += nested.zero_variance_warnings(variances, ["risk"])
    else:
        between = np.float64(check_number("between_variance", between_variance, least=0))
        variances = nested.Variances(np.float64(within), [between], [between])
        notes.append(f"The between variance is given as {between:.12g}.")
    require_finite(variances.within, *variances.raw)
    if within_variance == POISSON:
        notes += _doubt_counts(risks, estimated / within, variances)
    return Structure(variances, 1.0, notes)


def doubt_poisson(dispersion: float, freedom: int) -> list[str]:
    """`dispersion` is the estimated within variance over the Poisson one.

    With 20 degrees of freedom, chance does not explain a factor of 5. With any, it does not explain one of 25.
    """
    if 0.2 < dispersion < 5 or (freedom < 20 and dispersion < 25):
        return []
    return [
        f"Warning: the within variance is estimated at {dispersion:.3g} times the Poisson one. "
        "Check that the ratios are claim counts per unit."
    ]


def _doubt_counts(risks: RiskSummary, dispersion: float, variances: nested.Variances) -> list[str]:
    if risks.within_freedom:
        return doubt_poisson(dispersion, int(risks.within_freedom))
    # One period has no dispersion to show. But money, taken for so many claims, is all but fully credible.
    present = risks.periods > 0
    if np.median(risks.weight[present]) * variances.between[0] < 1000 * variances.within:
        return []
    return [
        f"Warning: as Poisson counts, the data has {(risks.weight * risks.mean)[present].mean():,.0f} claims a risk, "
        "and most z are above 0.999. Check that the ratios are claim counts per unit."
    ]


def _require_complement(risks: RiskSummary, collective: str | float, z_is_given: bool) -> None:
    if np.count_nonzero(risks.periods) > 1:
        return
    if not z_is_given:
        raise InputError(
            "ratios: only one risk has data, and the variance between risks needs at least two. "
            "Give between_variance or k, and the collective as a number."
        )
    if isinstance(collective, str):
        raise InputError(
            "collective: only one risk has data, so it would be its own complement. Give the collective as a number."
        )


def _within(
    risks: RiskSummary, given: str | float | None, collective: str | float, estimated: float
) -> tuple[float, list[str]]:
    if given is None:
        if not risks.within_freedom:
            raise InputError(
                "ratios: no risk has more than one period, and the variance within risks needs at least two. "
                "Give within_variance too, or k alone."
            )
        return estimated, []
    if not isinstance(given, str):
        within, source = check_number("within_variance", given, above=0), "given as"
    else:
        check_choice("within_variance", given, (POISSON,))
        own_mean = float(weighted_mean(risks.mean, risks.weight))
        within = own_mean if isinstance(collective, str) else check_number("collective", collective, above=0)
        source = "that of Poisson counts, their mean of"
        if not within > 0:
            raise InputError("within_variance: there are no claims, so Poisson gives 0. Give the collective instead.")
    comparison = f" The data's own estimate is {estimated / within:.3g} times that." if risks.within_freedom else ""
    return within, [f"The within variance is {source} {within:.8g}.{comparison}"]

"""Credibility premiums with a safety loading."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from credxl.credibility.estimation import moments, nested
from credxl.credibility.estimation.likelihood import require_finite
from credxl.credibility.estimation.moments import ONE_GROUP, RiskSummary
from credxl.credibility.experience.grids import Experience
from credxl.credibility.experience.loading import Source, load_experience
from credxl.credibility.experience.risk_values import usual_weights
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels, divide
from credxl.inputs.conversion import read_line
from credxl.inputs.frames import make_table
from credxl.inputs.settings import check_choice, check_number

if TYPE_CHECKING:
    import pandas as pd

METHODS = ("centeno", "buhlmann", "esscher")
ESSCHER_FACTORS = ("common", "own")


@dataclass(frozen=True, kw_only=True)
class Loaded:
    """premium = net_premium + loading * (variance_part / next_weight + fluctuation_part), except after Esscher.

    variance_part = c * own_variance + (1 - c) * within_variance. Fields that a method lacks are None.
    """

    risks: Labels
    weight: Floats
    mean: Floats
    z: Floats
    net_premium: Floats
    premium: Floats
    collective: float
    within_variance: float
    between_variance: float
    between_variance_raw: float
    own_variance: Floats | None = None  # NaN with fewer than two periods
    c: Floats | None = None
    c_raw: Floats | None = None
    variance_of_variance: float | None = None  # between the risks' true within variances; it may be negative
    variance_part: Floats | None = None
    next_weight: Floats | None = None
    fluctuation_part: Floats | None = None
    first_order_premium: Floats | None = None
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        columns = (
            "weight",
            "mean",
            "z",
            "net_premium",
            "own_variance",
            "c",
            "variance_part",
            "next_weight",
            "fluctuation_part",
            "premium",
        )
        return make_table(self, columns, ["risk"], self.risks)


@np.errstate(all="ignore")
def loaded_premium(
    ratios: object,
    weights: object,
    loading: float,
    *,
    method: str = "centeno",
    next_weight: object = None,
    esscher_factors: str = "common",
    **source: Unpack[Source],
) -> Loaded:
    """The net premium plus `loading` times the variance of next period's ratio, itself estimated by credibility.

    "buhlmann" (1970) needs equal weights and no gaps, and "centeno" (1989) does not. For "esscher", a reconstruction,
    `loading` is the h of E[X exp(hX)] / E[exp(hX)]. `next_weight` is one number or one per risk; the default is each
    risk's mean weight.

    >>> loaded_premium([[1, 3], [5, 7]], None, 0.5).premium.tolist()
    [3.6875, 7.1875]
    """
    check_choice("method", method, METHODS)
    check_choice("esscher_factors", esscher_factors, ESSCHER_FACTORS)
    loading = check_number("loading", loading, least=0)
    experience = load_experience(ratios, weights, **source)
    risks = moments.summarise(experience.ratios, experience.weights)
    nested.require_replication(risks, [ONE_GROUP], ["risk"])
    own = divide(risks.squares, np.maximum(risks.periods - 1, 0), np.nan)
    within = risks.within_variance if method == "esscher" else np.nanmean(own)
    variances = nested.estimate_by_moments(risks, [ONE_GROUP], "unbiased", np.asarray(within))
    centre, [net] = nested.predict(risks, [ONE_GROUP], variances)
    notes = nested.zero_variance_warnings(variances, ["risk"])
    if method == "esscher":
        if next_weight is not None:
            raise InputError("next_weight: the Esscher premium does not depend on it. Leave it out.")
        parts = _esscher(experience, risks, net, loading, esscher_factors == "own", notes)
    else:
        raw, spread = _centeno_factor(own, risks) if method == "centeno" else _buhlmann_factor(own, experience)
        if spread <= 0:
            notes.append(
                f"The variance between the risks' own variances is estimated at {spread:.6g}, "
                "so c is 0 and all risks share one."
            )
        elif raw.max() > 1:
            notes.append("The credibility c of the risks' own variances is estimated above 1, and is cut to 1.")
        c = np.clip(raw, 0, 1)
        coming_weight = _next_weight(next_weight, risks)
        variance_part = within + c * np.nan_to_num(own - within)
        fluctuation_part = net.mse_known_mean
        parts = {
            "own_variance": own,
            "c": c,
            "c_raw": raw,
            "variance_of_variance": spread,
            "next_weight": coming_weight,
            "variance_part": variance_part,
            "fluctuation_part": fluctuation_part,
            "premium": net.premium + loading * (variance_part / coming_weight + fluctuation_part),
        }
        notes.append(
            "The within variance is the plain mean of the risks' own, so z may differ a little from CRED_BS's."
        )
    require_finite(parts["premium"], within, variances.raw[0])
    if esscher_factors != "common" and method != "esscher":
        notes.append(f"Warning: esscher_factors has no effect on {method}. Leave it out, or set method=esscher.")
    return Loaded(
        risks=experience.risks,
        weight=risks.weight,
        mean=np.where(risks.periods > 0, risks.mean, np.nan),
        z=net.z,
        net_premium=net.premium,
        collective=float(centre),
        within_variance=float(within),
        between_variance=float(variances.between[0]),
        between_variance_raw=float(variances.raw[0]),
        notes=(f"Method: loaded credibility premium ({method}), with loading {loading:g}.", *experience.notes, *notes),
        **parts,
    )


def _centeno_factor(own: Floats, risks: RiskSummary) -> tuple[Floats, float]:
    """The credibility c of each risk's own variance, and the variance between the true ones, for normal errors."""
    known = risks.periods > 1
    if known.sum() < 2:
        raise InputError(
            "ratios: fewer than two risks have two periods, so their variances cannot be compared. Give more data."
        )
    freedom = risks.periods[known] - 1
    # An estimate S of v with f degrees of freedom has the variance 2v²/f, and S²f/(f + 2) is unbiased for v².
    squared_variance = (own[known] ** 2 * freedom / (freedom + 2)).mean()
    spread = own[known].var(ddof=1) - squared_variance * (2 / freedom).mean()
    sampling_variance = 2 * squared_variance / freedom
    factor = np.zeros(len(own))
    factor[known] = spread / (spread + sampling_variance) if spread > 0 else 0
    return factor, float(spread)


def _buhlmann_factor(own: Floats, experience: Experience) -> tuple[Floats, float]:
    """The same without normality, by comparing variances from all periods with those from the first two."""
    periods = len(experience.periods)
    if periods < 3 or (experience.weights != experience.weights.max()).any():
        raise InputError(
            "method: buhlmann needs equal weights, no gaps and at least three periods. Set method=centeno."
        )
    from_two_periods = experience.weights.max() * (experience.ratios[:, 0] - experience.ratios[:, 1]) ** 2 / 2
    observed_spread = own.var(ddof=1)
    spread = ((periods - 1) * observed_spread - from_two_periods.var(ddof=1)) / (periods - 2)
    return np.full(len(own), divide(spread, observed_spread)), float(spread)


def _next_weight(given: object, risks: RiskSummary) -> Floats:
    if given is None:
        return usual_weights(risks.weight, risks.periods)
    line = read_line(given, "next_weight")
    line.refuse(~(line.values > 0), "it must be positive. Correct it.")
    if line.width not in (1, len(risks.weight)):
        raise InputError(
            f"next_weight: has {line.width} numbers for {len(risks.weight)} risks. Give one each, or one for all."
        )
    return np.broadcast_to(line.values[0], risks.weight.shape)


def _esscher(
    experience: Experience, risks: RiskSummary, net: nested.Prediction, tilt: float, own_factors: bool, notes: list[str]
) -> dict[str, Any]:
    ratios, weights = experience.ratios, experience.weights
    notes.append(
        "The Esscher premium is a reconstruction, and is not checked against Bauwelinckx, Labie and Goovaerts (1991)."
    )
    if tilt * np.ptp(ratios[weights > 0]) > 1:
        notes.append(
            "Warning: the loading times the range of the ratios is above 1, "
            "so the largest ratios dominate every premium. Lower the loading."
        )
    shares = moments.collective_weights(risks.weight, net.z)
    shares = shares / shares.sum()

    def expect(values: Floats) -> Floats:
        summary = moments.summarise(values, weights)
        if own_factors:
            variances = nested.estimate_by_moments(summary, [ONE_GROUP], "unbiased")
            _, [level] = nested.predict(summary, [ONE_GROUP], variances)
            return level.premium
        return net.z * summary.mean + (1 - net.z) * (shares @ summary.mean)

    # Measured from the largest ratio, so that nothing overflows.
    growth = np.where(weights > 0, np.exp(tilt * (ratios - ratios[weights > 0].max())), 0.0)
    premium = expect(ratios * growth) / expect(growth)
    if not np.isfinite(premium).all():
        raise InputError(
            "loading: is far too large for ratios of this size. Its product with their range should be about 1 or less."
        )
    return {"premium": premium, "first_order_premium": net.premium + tilt * (expect(ratios**2) - net.premium**2)}

"""The Bühlmann-Straub model, which is Bühlmann's when all weights are equal."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from credxl.credibility import structure
from credxl.credibility.experience import read_experience
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels, divide
from credxl.inputs.settings import check_choice, check_number

if TYPE_CHECKING:
    import pandas as pd

ESTIMATORS = ("unbiased", "iterative")
COLLECTIVES = ("credibility", "weighted")


@dataclass(frozen=True, kw_only=True)
class BuhlmannStraub:
    """Premiums, with all that is needed to redo them: premium = collective + z * (mean - collective)."""

    risks: Labels
    weight: Floats
    mean: Floats  # NaN for a risk without data
    z: Floats
    premium: Floats
    mse: Floats
    collective: float
    within_variance: float
    between_variance: float
    between_variance_raw: float
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        import pandas as pd

        columns = {name: getattr(self, name) for name in ("weight", "mean", "z", "premium", "mse")}
        return pd.DataFrame(columns, index=pd.Index(self.risks, name="risk", tupleize_cols=False))


@np.errstate(all="ignore")
def buhlmann_straub(
    ratios: object,
    weights: object = None,
    *,
    estimator: str = "unbiased",
    collective: str | float = "credibility",
    amounts: bool = False,
) -> BuhlmannStraub:
    """Credibility premiums m + z(x - m), with z = aw / (aw + s²).

    `ratios` and `weights` are rows, arrays or DataFrames with one row per risk and one column per period. NaN, None
    and a weight of 0 mark a missing observation. With `amounts`, the first holds losses to be divided by the weights.
    `estimator` is "unbiased" or "iterative" (Bichsel-Straub). `collective` is "credibility" for the z-weighted mean,
    "weighted" for the exposure-weighted mean, or a known number. In R: `actuar::cm(~risk, ...)`.

    >>> fit = buhlmann_straub([[1, 3, None], [5, 7, 9]], [[1, 1, None], [2, 2, 2]])
    >>> fit.premium.round(2).tolist()
    [2.6, 6.8]
    """
    check_choice("estimator", estimator, ESTIMATORS)
    experience = read_experience(ratios, weights, amounts=amounts)
    risks = structure.summarise(experience.ratios, experience.weights)
    _require_two_levels(risks)

    within = float(risks.within_variance)
    raw = float(structure.unbiased_between(risks.weight, risks.mean, within))
    if estimator == "iterative" and raw > 0:
        raw = float(structure.iterative_between(risks.weight, risks.mean, within))
    between = max(raw, 0.0)
    z = structure.credibility_factors(risks.weight, between, within)
    centre, centre_variance = _collective(collective, risks, z, between, within)
    premium = centre + z * (risks.mean - centre)
    mse = (1 - z) * between + (1 - z) ** 2 * centre_variance
    if not np.isfinite([within, raw, premium.sum(), mse.sum()]).all():
        raise InputError(
            "ratios: the numbers differ too much in size to calculate with. Check them, or change the unit."
        )

    notes = [f"Method: Bühlmann-Straub credibility, with the {estimator} estimator of the between variance."]
    notes += experience.notes
    if empty := np.count_nonzero(risks.periods == 0):
        notes.append(f"Risks without data get the collective premium; there are {empty}.")
    if between == 0:
        notes.append(
            f"Warning: the between variance is estimated at {raw:.6g} and taken as 0. The risks differ no more than "
            "chance explains, so every z is 0 and every risk gets the collective premium."
        )
    return BuhlmannStraub(
        risks=experience.risks,
        weight=risks.weight,
        mean=np.where(risks.periods > 0, risks.mean, np.nan),
        z=z,
        premium=premium,
        mse=mse,
        collective=centre,
        within_variance=within,
        between_variance=between,
        between_variance_raw=raw,
        notes=tuple(notes),
    )


def _require_two_levels(risks: structure.RiskSummary) -> None:
    if np.count_nonzero(risks.periods) < 2:
        raise InputError(
            "ratios: only one risk has data, and the variance between risks needs at least two. "
            "Give one row per risk and one column per period."
        )
    if risks.within_freedom == 0:
        raise InputError(
            "ratios: no risk has more than one period, and the variance within risks needs at least two. "
            "Give one row per risk and one column per period."
        )


def _collective(
    choice: str | float, risks: structure.RiskSummary, z: Floats, between: float, within: float
) -> tuple[float, float]:
    """The collective premium, and the variance that estimating it adds."""
    if not isinstance(choice, str):
        return check_number("collective", choice), 0.0
    check_choice("collective", choice, COLLECTIVES)
    weight = structure.collective_weights(risks.weight, z) if choice == "credibility" else risks.weight
    share = weight / weight.sum()
    return float(share @ risks.mean), float(share**2 @ (between + divide(within, risks.weight)))

"""Which estimator would have predicted a portfolio's last periods best."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from credxl.credibility.adjustments.capping import EXCESSES
from credxl.credibility.experience.loading import Source, load_experience
from credxl.credibility.models.buhlmann_straub import ESTIMATORS, buhlmann_straub
from credxl.errors import InputError
from credxl.inputs.arrays import Floats
from credxl.inputs.conversion import read_line
from credxl.inputs.entries import as_text, quote
from credxl.inputs.frames import make_table
from credxl.inputs.settings import check_choice, check_count

if TYPE_CHECKING:
    import pandas as pd

_CANDIDATES: dict[str, dict[str, Any]] = {
    **{name: {"estimator": name} for name in ESTIMATORS},
    "reml_ma1": {"estimator": "reml", "errors": "ma1"},
    "ml_ma1": {"estimator": "ml", "errors": "ma1"},
}
_MOST_CAPS = 100


@dataclass(frozen=True, kw_only=True)
class Validation:
    """One entry per estimator, with NaN and a `message` for one that refused. Errors are weighted."""

    estimator: tuple[str, ...]
    mse: Floats
    bias: Floats  # forecast less actual
    excess: Floats  # of the mse over the best one's
    excess_se: Floats  # its standard error, from the differences between the risks
    message: tuple[str | None, ...]
    best: str
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        return make_table(self, ("mse", "bias", "excess", "excess_se", "message"), ["estimator"], self.estimator)


@np.errstate(all="ignore")
def validate(
    ratios: object,
    weights: object = None,
    *,
    holdout: int = 1,
    cap: object = None,
    excess: str = "scale",
    **source: Unpack[Source],
) -> Validation:
    """Fit Bühlmann-Straub without the last `holdout` periods, and score its forecasts of them.

    Each number in `cap` adds a forecast by the unbiased estimator with that cap. All are scored on uncapped ratios.

    >>> validate([[1, 3, 2], [5, 7, 6]]).best
    'own_mean'
    """
    experience, holdout = load_experience(ratios, weights, **source), check_count("holdout", holdout)
    experience.require_even_periods("Put the periods in order, with blanks for any that are missing.")
    kept = len(experience.periods) - holdout
    if kept < 2:
        raise InputError(
            f"holdout: there are {len(experience.periods)} periods, and two must remain for the fit. Hold out fewer."
        )
    actual, counts = experience.ratios[:, kept:], experience.weights[:, kept:]
    if not counts.any():
        raise InputError("holdout: the last periods have no data. Leave them out of the ranges, or hold out more.")
    earlier = experience.ratios[:, :kept], experience.weights[:, :kept]

    plain = buhlmann_straub(*earlier, collective="weighted")
    forecasts = {
        "own_mean": np.where(plain.weight > 0, plain.mean, plain.collective),
        "collective": np.full(len(actual), plain.collective),
    }
    messages: dict[str, str] = {}
    for name, options in (_CANDIDATES | _with_caps(cap, excess)).items():
        try:
            forecasts[name] = buhlmann_straub(*earlier, **options).premium
        except InputError as error:
            forecasts[name], messages[name] = np.full(len(actual), np.nan), str(error)

    held = f"Held out: {np.count_nonzero(counts)} observations, from period {quote(experience.periods[kept])} on."
    notes = [
        "Method: out-of-sample comparison of Bühlmann-Straub estimators.",
        *experience.notes,
        held,
        "An excess below twice its standard error is no evidence against an estimator. "
        "A bias that all share suggests a trend.",
    ]
    if cap is not None:
        notes.append("The forecasts with a cap use the unbiased estimator, and are scored on the uncapped ratios.")
    elif excess != "scale":
        notes.append("Warning: excess has no effect without a cap. Leave it out.")
    return score(forecasts, messages, actual, counts, notes)


def _with_caps(cap: object, excess: str) -> dict[str, dict[str, Any]]:
    check_choice("excess", excess, EXCESSES)
    if cap is None:
        return {}
    caps = read_line(cap, "cap")
    caps.refuse(~(caps.values > 0), "a cap must be above 0. Correct it.")
    if caps.width > _MOST_CAPS:
        raise InputError(f"cap: has {caps.width:,} numbers, and the limit is {_MOST_CAPS}. Compare fewer.")
    return {f"cap={as_text(value)}": {"cap": value, "excess": excess} for value in caps.values[0].tolist()}


def score(
    forecasts: dict[str, Floats], messages: dict[str, str], actual: Floats, weights: Floats, notes: Sequence[str]
) -> Validation:
    """A forecast has one number for each risk, or NaN and a message. `actual` has a column for each period."""
    misses, share = np.array(list(forecasts.values()))[..., None] - actual, weights / weights.sum()
    by_risk = (share * misses**2).sum(axis=2)
    mse = by_risk.sum(axis=1)
    # Rounding must not decide between estimators that agree.
    best = int((mse <= np.nanmin(mse) * (1 + 1e-6)).argmax())
    excess, scored = mse - mse[best], np.count_nonzero(share.any(axis=1))
    scatter = ((by_risk - by_risk[best] - excess[:, None] * share.sum(axis=1)) ** 2).sum(axis=1)
    return Validation(
        estimator=tuple(forecasts),
        mse=mse,
        bias=(share * misses).sum(axis=(1, 2)),
        excess=excess,
        excess_se=np.sqrt(scatter * scored / (scored - 1)) if scored > 1 else np.full(len(mse), np.nan),
        message=tuple(map(messages.get, forecasts)),
        best=list(forecasts)[best],
        notes=tuple(notes),
    )

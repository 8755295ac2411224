"""Settings that the experience, or another setting, rules out."""

from credxl.credibility.estimation.given_structure import POISSON
from credxl.credibility.experience.grids import Experience
from credxl.credibility.experience.loading import Source
from credxl.errors import InputError
from credxl.inputs.arrays import first_true
from credxl.inputs.entries import quote


def require_periods(trend: float | None, source: Source) -> None:
    if trend is not None and source.get("data") is not None and source.get("period") is None:
        raise InputError("period: a trend needs to know each row's period. Name that column of data.")


def require_counts(
    experience: Experience, within_variance: object, cap: float | None, trend: float | None, variance_power: float
) -> None:
    """The variance of Poisson counts is their mean only as long as they are left as they are."""
    if not isinstance(within_variance, str) or within_variance != POISSON:
        return
    changes = {"cap": cap is not None, "trend": trend is not None, "variance_power": variance_power != 1}
    if name := next((name for name, given in changes.items() if given), None):
        raise InputError(f"{name}: the ratios would no longer be Poisson counts. Leave out {name} or within_variance.")
    if (negative := experience.ratios < 0).any():
        risk, period = first_true(negative)
        raise InputError(
            f"ratios: period {quote(experience.periods[period])} of {experience.name_risk(risk)} is negative, "
            "which Poisson counts cannot be. Correct it, or leave out within_variance."
        )

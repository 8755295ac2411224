"""What the data can feed: the model to start with, and the sheets to include. Found by trying the models."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from credxl.credibility import Crossed, Renewal, buhlmann_straub, crossed, renew
from credxl.credibility.experience.grids import Experience
from credxl.errors import InputError
from credxl.inputs.listing_columns import combine, read_columns
from credxl.inputs.settings import check_number
from credxl.workbooks.pricing.source import PricingData

_MOST_COMBINATIONS = 2000
# Whole amounts of money have a variance of many times their mean, which counts have not.
_MOST_DISPERSION = 3
_ONE_RISK = (
    "Warning: with one risk, credibility cannot be estimated, and it pays its own mean. On the Renewal sheet, "
    "enter a collective rate and the weight for 50% credibility, and choose Bühlmann-Straub."
)
_ONE_PERIOD = (
    "Warning: with one period, credibility cannot be estimated, and all risks pay the collective. On the Renewal "
    "sheet, enter the weight for 50% credibility or the variance within risks, and choose Bühlmann-Straub."
)


@dataclass(frozen=True)
class Plan:
    settings: dict[str, Any]
    renewal: Renewal
    crossed: Crossed | None
    has_counts: bool
    warnings: tuple[str, ...]

    @property
    def has_bounds(self) -> bool:
        return self.renewal.between_variance > 0


def plan_for(data: PricingData) -> Plan:
    """Settings that the data rules out are refused here, before anything is written."""
    experience, settings = _experience(data), dict[str, Any](data.settings)
    warnings: tuple[str, ...] = ()
    periods = np.count_nonzero(experience.weights, axis=1)
    if settings.keys().isdisjoint({"model", "k", "within_variance", "between_variance"}):
        if np.count_nonzero(periods) < 2:
            settings["model"], warnings = "own_mean", (_ONE_RISK,)
        elif periods.max() < 2:
            settings["model"], warnings = "collective", (_ONE_PERIOD,)
    options: dict[str, Any] = {**settings, **data.by_risk}
    check_number("epsilon", options.pop("epsilon", 0), least=0, most=0.99)
    renewal = renew(experience, **options)
    return Plan(settings, renewal, _crossed(experience), _has_counts(experience), warnings)


def _experience(data: PricingData) -> Experience:
    values, weights = (np.array(grid, dtype=float) for grid in (data.values, data.weights))
    weights = np.where(np.isnan(values), 0, np.nan_to_num(weights))
    ratios = np.where(weights > 0, values / np.where((weights > 0) & data.amounts, weights, 1), 0)
    groups = read_columns(list(zip(*data.groups.values(), strict=True)), "groups") if data.groups else []
    named = tuple(replace(column.merged(), heading=name) for column, name in zip(groups, data.groups, strict=True))
    return Experience(ratios, weights, tuple(data.risks), tuple(data.periods), (), named)


def _crossed(experience: Experience) -> Crossed | None:
    """Not for groups that lie within each other, most of whose combinations cannot exist."""
    sizes = [len(column.labels) for column in experience.groups]
    if len(sizes) < 2 or math.prod(sizes) > _MOST_COMBINATIONS or len(combine(experience.groups)[1]) == max(sizes):
        return None
    try:
        return crossed(None, experience)
    except InputError:
        return None


def _has_counts(experience: Experience) -> bool:
    """Whole numbers that vary much as Poisson counts do, among risks that differ."""
    claims = experience.ratios * experience.weights
    if claims.min() < 0 or not np.allclose(claims, claims.round(), rtol=0, atol=1e-6):
        return False
    try:
        own = buhlmann_straub(experience)
        poisson = buhlmann_straub(experience, within_variance="poisson")
    except InputError:
        return False
    dispersion = own.within_variance / poisson.within_variance
    return poisson.between_variance > 0 and 1 / _MOST_DISPERSION < dispersion < _MOST_DISPERSION

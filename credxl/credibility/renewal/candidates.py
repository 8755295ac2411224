"""The models that a renewal can rest on, each reduced to a rate and the complement that it leans on."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from credxl.credibility.estimation.moments import summarise, weighted_mean
from credxl.credibility.estimation.nested import COLLECTIVES
from credxl.credibility.experience.grids import Experience
from credxl.credibility.models.buhlmann_straub import fit_experience
from credxl.credibility.models.crossed import crossed
from credxl.credibility.models.hierarchy import hierarchy
from credxl.credibility.models.regression import regression
from credxl.errors import InputError
from credxl.inputs.arrays import Floats
from credxl.inputs.listing_columns import combine
from credxl.inputs.settings import check_choice, check_number


@dataclass(frozen=True)
class Settings:
    collective: str | float
    horizon: float
    structure: dict[str, Any]  # Bühlmann-Straub's given variances or k


@dataclass(frozen=True)
class Blend:
    """Where `z` is a number, premium = complement + z * (own mean - complement). NaN is what a model does not have."""

    premium: Floats
    complement: Floats | float
    z: Floats | float
    collective: float
    within_variance: float = np.nan
    between_variance: float = np.nan
    notes: tuple[str, ...] = ()


def _buhlmann_straub(experience: Experience, settings: Settings) -> Blend:
    fit = fit_experience(experience, collective=settings.collective, **settings.structure)
    variances = fit.within_variance, fit.between_variance
    return Blend(fit.premium, fit.collective, fit.z, fit.collective, *variances, fit.notes[1:])


def _hierarchy(experience: Experience, settings: Settings) -> Blend:
    groups = experience.groups
    if not groups:
        raise InputError("groups: the hierarchy needs each risk's group. Give the groups, or choose another model.")
    # A level with one risk in each of its members adds nothing.
    if len(groups) > 1 and len(combine(groups)[1]) == len(experience.risks):
        groups = groups[:-1]
    fit = hierarchy(None, replace(experience, groups=groups), collective=settings.collective)
    variances = fit.within_variance, fit.between_variance
    return Blend(fit.premium, fit.complement, fit.z, fit.collective, *variances, fit.notes[1:])


def _crossed(experience: Experience, settings: Settings) -> Blend:
    factors = experience.groups
    if len(factors) < 2:
        raise InputError("groups: crossed factors need two columns or more. Give them, or choose another model.")
    fit = crossed(None, experience, collective=settings.collective)
    cells = np.ravel_multi_index([factor.codes for factor in factors], [len(factor.labels) for factor in factors])
    return Blend(fit.premium[cells], fit.collective, np.nan, fit.collective, fit.within_variance, notes=fit.notes[1:])


def _regression(experience: Experience, settings: Settings) -> Blend:
    experience.require_even_periods("For a regression, put them in order, with blanks for any that are missing.")
    periods = np.arange(1.0, len(experience.periods) + 1)
    fit = regression(experience, None, periods[:, None], [[periods[-1] + settings.horizon]])
    collective = fit.collective_premium
    return Blend(fit.premium, collective, np.nan, collective, fit.within_variance, notes=fit.notes[1:])


def _without_blending(z: float) -> Callable[[Experience, Settings], Blend]:
    def model(experience: Experience, settings: Settings) -> Blend:
        risks = summarise(experience.ratios, experience.weights)
        if isinstance(settings.collective, str):
            check_choice("collective", settings.collective, COLLECTIVES)
            collective = float(weighted_mean(risks.mean, risks.weight))
        else:
            collective = check_number("collective", settings.collective)
        own = np.where(risks.periods > 0, z, 0.0)
        return Blend(collective + own * (risks.mean - collective), collective, own, collective, notes=experience.notes)

    return model


@dataclass(frozen=True)
class Candidate:
    title: str
    fit: Callable[[Experience, Settings], Blend]
    least_groups: int = 0


MODELS = {
    "buhlmann_straub": Candidate("Bühlmann-Straub", _buhlmann_straub),
    "hierarchy": Candidate("Hierarchy", _hierarchy, least_groups=1),
    "crossed": Candidate("Crossed", _crossed, least_groups=2),
    "regression": Candidate("Regression", _regression),
    "own_mean": Candidate("Own mean", _without_blending(1.0)),
    "collective": Candidate("Collective", _without_blending(0.0)),
}


def models_for(groups: int) -> dict[str, Candidate]:
    return {name: model for name, model in MODELS.items() if groups >= model.least_groups}

"""Credibility premiums from arrays and DataFrames.

Experience comes as two grids, ratios and weights, with one row per risk and one column per period. NaN, None and a
weight of 0 mark a missing observation. With `amounts=True` the first grid holds losses, to be divided by the weights.

Or it comes as a long DataFrame: pass it as `data`, with column names in place of the grids and for `risk` and `period`.
"""

from credxl.credibility.experience.listing import ExperienceGrids, experience_from_listing
from credxl.credibility.models.buhlmann_straub import BuhlmannStraub, buhlmann_straub
from credxl.credibility.models.crossed import Crossed, crossed
from credxl.credibility.models.hierarchy import Hierarchy, HierarchyLevel, hierarchy
from credxl.credibility.models.limited_fluctuation import full_credibility_standard, partial_credibility
from credxl.credibility.models.loaded import Loaded, loaded_premium
from credxl.credibility.models.regression import Regression, regression
from credxl.credibility.models.semilinear import Semilinear, semilinear
from credxl.credibility.models.tariff import Tariff, tariff
from credxl.credibility.renewal.rates import Renewal, renew
from credxl.credibility.studies.simulation import SimulationStudy, simulation_study
from credxl.credibility.studies.validation import Validation, validate

__all__ = [
    "BuhlmannStraub",
    "Crossed",
    "ExperienceGrids",
    "Hierarchy",
    "HierarchyLevel",
    "Loaded",
    "Regression",
    "Renewal",
    "Semilinear",
    "SimulationStudy",
    "Tariff",
    "Validation",
    "buhlmann_straub",
    "crossed",
    "experience_from_listing",
    "full_credibility_standard",
    "hierarchy",
    "loaded_premium",
    "partial_credibility",
    "regression",
    "renew",
    "semilinear",
    "simulation_study",
    "tariff",
    "validate",
]

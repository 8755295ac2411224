"""Bayes premiums, and how far they can move if the prior is a little wrong.

`claims` has one entry per policy, or one row per policy with its history across. `periods` is the exposure behind each
entry, in the same shape or as one number. Likelihoods and priors are text, such as "poisson" and
"gamma(shape=5, rate=2)".
"""

from credxl.bayes.models.bounds import Bounds, buhlmann_straub_bounds, premium_bounds
from credxl.bayes.models.empirical_bayes import FittedPrior, fit_prior
from credxl.bayes.models.hierarchical import HierarchicalBayes, hierarchical_bayes
from credxl.bayes.models.premiums import BayesPremium, bayes_premium, bonus_malus
from credxl.bayes.models.scale import BonusMalusScale, bonus_malus_scale

__all__ = [
    "BayesPremium",
    "BonusMalusScale",
    "Bounds",
    "FittedPrior",
    "HierarchicalBayes",
    "bayes_premium",
    "bonus_malus",
    "bonus_malus_scale",
    "buhlmann_straub_bounds",
    "fit_prior",
    "hierarchical_bayes",
    "premium_bounds",
]

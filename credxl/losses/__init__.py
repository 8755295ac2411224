"""Loss models. A distribution is text such as "gamma(shape=2, rate=0.5)", which is parsed and never evaluated."""

from credxl.losses._aggregate import Aggregate, aggregate
from credxl.losses._distributions import (
    Layers,
    Moments,
    cdf,
    largest_claim,
    layer,
    limited_moment,
    mixture,
    moments,
    pdf,
    quantile,
    survival,
    tail_value_at_risk,
)
from credxl.losses._fit import Fit, Ranked, fit, fit_grouped
from credxl.losses._income import Income, income_function
from credxl.losses._portfolio import PortfolioRisk, portfolio_value_at_risk
from credxl.losses._premium import Premium, premium
from credxl.losses._ruin import Ruin, ruin
from credxl.losses._utility import Utility, expected_utility

__all__ = [
    "Aggregate",
    "Fit",
    "Income",
    "Layers",
    "Moments",
    "PortfolioRisk",
    "Premium",
    "Ranked",
    "Ruin",
    "Utility",
    "aggregate",
    "cdf",
    "expected_utility",
    "fit",
    "fit_grouped",
    "income_function",
    "largest_claim",
    "layer",
    "limited_moment",
    "mixture",
    "moments",
    "pdf",
    "portfolio_value_at_risk",
    "premium",
    "quantile",
    "ruin",
    "survival",
    "tail_value_at_risk",
]

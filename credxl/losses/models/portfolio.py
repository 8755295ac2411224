"""The value at risk of a portfolio with normal returns."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from credxl.errors import InputError
from credxl.inputs.conversion import read_block, read_values
from credxl.inputs.settings import check_number


@dataclass(frozen=True, kw_only=True)
class PortfolioRisk:
    var: float  # a loss; negative if even that outcome is a gain
    tvar: float
    mean: float
    sd: float
    notes: tuple[str, ...]


@np.errstate(all="ignore")
def portfolio_value_at_risk(weights: object, means: object, covariance: object, level: float) -> PortfolioRisk:
    """The loss that is exceeded with probability 1 - `level`, in the unit of the weights.

    >>> round(portfolio_value_at_risk([100], [0.05], [[0.01]], 0.99).var, 2)
    18.26
    """
    held, returns = read_values(weights, "weights", 2000).values[0], read_values(means, "means", 2000).values[0]
    block, level = read_block(covariance, "covariance"), check_number("level", level, above=0, most=1 - 1e-15)
    if level < 0.5:
        raise InputError(f"level: is {level:g}, but it is the confidence. For a tail of that size, give {1 - level:g}.")
    if len(returns) != len(held) or block.values.shape != (len(held), len(held)):
        raise InputError(
            f"weights: has {len(held)} numbers, means {len(returns)}, and covariance {block.height} rows and "
            f"{block.width} columns. Give one of each per asset, without labels."
        )
    block.refuse(~block.numeric)
    matrix = block.values
    block.refuse(np.diag(np.diag(matrix) < 0), "a variance cannot be negative. Correct it.")
    sizes = np.outer(*[np.sqrt(np.diag(matrix))] * 2)
    block.refuse(np.abs(matrix - matrix.T) > 1e-9 * sizes, "the cell across the diagonal differs. Make them equal.")
    if np.linalg.eigvalsh(matrix / np.where(sizes > 1e-100, sizes, 1e-100))[0] < -1e-9:
        raise InputError("covariance: gives some portfolio a negative variance. Check the correlations in it.")
    mean, sd = float(held @ returns), float(np.sqrt(max(held @ matrix @ held, 0)))
    score = NormalDist().inv_cdf(level)
    notes = [f"Method: normal value at risk at {level:g}, for {len(held)} assets."]
    if len(held) > 1 and (np.diag(matrix) == 1).all():
        notes.append("Warning: every variance is 1, as in a matrix of correlations. This needs covariances.")
    return PortfolioRisk(
        var=score * sd - mean,
        tvar=NormalDist().pdf(score) / (1 - level) * sd - mean,
        mean=mean,
        sd=sd,
        notes=tuple(notes),
    )

"""Contamination bounds on the indicated rates of a renewal."""

import numpy as np

from credxl.bayes.conjugate.likelihoods import Likelihood
from credxl.bayes.conjugate.pricing import Model
from credxl.bayes.conjugate.priors import Normal
from credxl.bayes.models.bounds import find_bounds
from credxl.bayes.policies.histories import Histories
from credxl.credibility import Renewal
from credxl.inputs.arrays import Floats, Integers

# Each risk is measured from its complement, in standard deviations of the true means about it.
_STANDARD = Model(Likelihood("normal", 1.0), Normal(0.0, 1.0), "net", 0.0)


@np.errstate(all="ignore")
def indicated_bounds(renewal: Renewal, risks: Integers, epsilon: Floats, contamination: str) -> tuple[Floats, Floats]:
    """The lowest and highest rate of the risks at some positions, each with its epsilon.

    A risk's prior is normal about its complement, which is taken as known, like the variances. The bounds are NaN for a
    risk without data, and where the model has no such prior. They stop at 0 unless some risk's mean is negative.
    """
    z, spread = renewal.z[risks], np.sqrt(renewal.between_variance) * renewal.tariff[risks]
    bounds, defined = np.full((2, len(risks)), np.nan), (spread > 0) & (z > 0) & (z < 1)
    if defined.any():
        at, spread, weight = risks[defined], spread[defined], z[defined] / (1 - z[defined])
        distance = (renewal.capped[at] - renewal.complement[at]) / spread
        histories = Histories(tuple(at.tolist()), weight, weight * distance, ())
        found = find_bounds(_STANDARD, histories, epsilon[defined], contamination, None, None)
        moves = np.array([found.lower, found.upper]) - found.premium
        bounds[:, defined] = renewal.indicated[at] + moves * spread * renewal._excess_scale
    floor = -np.inf if min(np.nanmin(renewal.mean), renewal.indicated.min()) < 0 else 0.0
    return np.maximum(bounds[0], floor), bounds[1]

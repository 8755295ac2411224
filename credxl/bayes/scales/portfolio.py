"""Where a portfolio settles on a scale, when its policies' claim rates vary by a gamma factor θ."""

from typing import NamedTuple

import numpy as np

from credxl.bayes.conjugate.priors import Gamma
from credxl.bayes.scales.rules import Rules
from credxl.errors import InputError
from credxl.inputs.arrays import Floats

_SETTLED, _MOST_HALVINGS = 1e-10, 8
# A rarer level's sums come near underflow.
RAREST = 1e-200


class Occupancy(NamedTuple):
    """For each lasting level, means over the portfolio. π is the steady state at λθ, and λ the class's claim rate."""

    share: Floats  # of π
    risk: Floats  # of θπ
    weighted_share: Floats  # of λ²π
    weighted_risk: Floats  # of λ²θπ


def settle(rules: Rules, frequencies: Floats, shares: Floats, shape: float | None) -> Occupancy:
    """By the trapezoidal rule in ln(λθ), with the step halved until the results stand still.

    All classes then share their steady states, and the pole that a shape below 1 has at 0 becomes a geometric tail.
    """
    if shape is None:
        share, weighted = np.array([shares, shares * frequencies**2]) @ rules.steady_states(frequencies)
        return Occupancy(share, share, weighted, weighted)
    low, high = _log_range(frequencies, shape, rules.moves.size)
    before = np.array(np.nan)
    for halvings in range(_MOST_HALVINGS):
        step = 0.5**halvings / max(np.sqrt(shape), 2)
        log_means = np.arange(low, high + step, step)
        found = _node_weights(log_means, step, frequencies, shares, shape) @ rules.steady_states(np.exp(log_means))
        if (np.abs(found - before) <= _SETTLED * np.maximum(found, RAREST)).all():
            return Occupancy(*found)
        before = found
    raise InputError("shape: the shares of the levels do not settle. Check it and the frequencies.")


def _log_range(frequencies: Floats, shape: float, steps: int) -> tuple[float, float]:
    """Of the means λθ that matter, even to a level that takes so many `steps` of claims or of claim-free years."""
    from scipy.special import gammainccinv, gammaincinv

    least = max(gammaincinv(shape, 1e-20), 1e-16) / (shape + steps * frequencies.max())
    most = gammainccinv(shape + steps, 1e-20) / shape
    return float(np.log(least * frequencies.min())), float(np.log(most * frequencies.max()))


def _node_weights(log_means: Floats, step: float, frequencies: Floats, shares: Floats, shape: float) -> Floats:
    """A row for each member of `Occupancy`."""
    weights = np.zeros((4, len(log_means)))
    for frequency, share in zip(frequencies, shares, strict=True):
        log_theta = log_means - np.log(frequency)
        chances = share * step * np.exp(Gamma(shape, shape).log_density(log_theta))
        # The first node also stands for all below it, where the steady state no longer changes.
        chances[0] /= -np.expm1(-shape * step)
        plain = np.array([chances, chances * np.exp(log_theta)])
        weights += np.vstack([plain, frequency**2 * plain])
    return weights

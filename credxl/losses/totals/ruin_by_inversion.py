"""The probability of ruin at any time, by inverting its Laplace transform with Abate and Whitt's Euler method.

A grid must resolve single claims all the way up to the reserve, whereas the work here hardly grows with it.
"""

import math

import numpy as np

from credxl.inputs.arrays import Floats, Scalar
from credxl.losses.distributions.law import Law
from credxl.losses.numerics.quadrature import gauss

# Amounts are in units of the reserve. The transform is taken at s = _DAMPING + ikπ/2, which repeats the function
# every 4 reserves. So exp(-28) of it wraps around, and rounding errors grow by exp(7).
_DAMPING = 7.0
# Ruin does not depend on how far beyond the reserve a claim goes, so the quadrature may stop at twice the reserve.
_PANELS = np.linspace(0, 2, 41)
# The frequencies k come in blocks, and in pairs that alternate in sign.
_BLOCKS, _BLOCK = 10, 10
_AVERAGED = 24
_BINOMIAL = np.array([math.comb(_AVERAGED, count) for count in range(_AVERAGED + 1)]) / 2**_AVERAGED
_COMPARED = 10


def ruin_by_inversion(sizes: Law, loading: float, reserves: Floats) -> tuple[Floats, Floats]:
    """For positive reserves: the probabilities, and their likely errors. Those are large near a corner in the law."""
    beyond = sizes.excess(_PANELS[-1] * reserves)
    ladder = np.array([_ladder_transform(sizes, *case) for case in zip(reserves, beyond, strict=True)])
    frequencies = np.arange(ladder.shape[1])
    # Pollaczek and Khinchine's formula.
    transform = ladder / (loading + ladder) / (_DAMPING + 0.5j * np.pi * frequencies)
    terms = np.exp(_DAMPING) / 2 * (transform * np.array([1, 1j, -1, -1j])[frequencies % 4]).real
    terms[:, 0] /= 2
    partial_sums = terms.cumsum(axis=1)[:, ::2]
    estimates = np.lib.stride_tricks.sliding_window_view(partial_sums, len(_BINOMIAL), axis=1) @ _BINOMIAL
    rounding = np.finfo(float).eps * np.abs(terms).sum(axis=1)
    return estimates[:, -1], np.ptp(estimates[:, -_COMPARED:], axis=1) + rounding


def _ladder_transform(sizes: Law, reserve: float, beyond: float) -> Scalar:
    """E[1 - exp(-s * depth)] at each s, for the depth of a new record low, whose density is the survival over the mean.

    It is summed from its changes between one s and the next, which keeps its digits when depths are small.
    """
    knots = sizes.knots / reserve
    knots = knots[(knots > 1e-6 * min(sizes.mean / reserve, 1)) & (knots < _PANELS[-1])]
    edges, (nodes, weights) = np.union1d(_PANELS, knots), gauss(12)
    widths = np.diff(edges)[:, None]
    depths = (edges[:-1, None] + widths * nodes).ravel()
    masses = (widths * weights).ravel() * reserve * sizes.survival(reserve * depths)

    first = beyond - masses @ np.expm1(-_DAMPING * depths)
    turn_less_one = np.expm1(-0.5j * np.pi * depths)
    changes = -_power_sums(masses * np.exp(-_DAMPING * depths) * turn_less_one, 1 + turn_less_one)
    return np.append(first, changes).cumsum() / sizes.mean


def _power_sums(weights: Scalar, bases: Scalar) -> Scalar:
    """Σ weights * bases^k for each frequency k, from the powers within a block and those at which the blocks start."""
    within, starts = [np.ones_like(bases)], [weights]
    for _ in range(_BLOCK):
        within.append(within[-1] * bases)
    for _ in range(_BLOCKS - 1):
        starts.append(starts[-1] * within[-1])
    return (np.array(starts) @ np.array(within[:-1]).T).ravel()

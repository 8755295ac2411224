"""The probability of ruin, over an infinite horizon or one period."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats
from credxl.inputs.frames import make_table
from credxl.inputs.settings import check_number
from credxl.losses.arguments import calculated, read_amounts
from credxl.losses.distributions.families import make_law, read_frequency, read_severity
from credxl.losses.distributions.law import Law
from credxl.losses.totals import refinement
from credxl.losses.totals.exponential_premium import Pool
from credxl.losses.totals.lattice import MOST_POINTS, Lattice, invert, transform
from credxl.losses.totals.ruin_by_inversion import ruin_by_inversion
from credxl.losses.totals.units import Unit, total_moments

if TYPE_CHECKING:
    import pandas as pd

_FLOOR = f"A probability below {refinement.NOISE:g} is given as 0."


@dataclass(frozen=True, kw_only=True)
class Ruin:
    reserve: Floats
    probability: Floats
    lundberg_bound: Floats  # NaN without an adjustment coefficient
    adjustment_coefficient: float  # NaN where there is none
    normal_approximation: Floats | None  # over one period
    lower: Floats | None  # with a step
    upper: Floats | None
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        columns = ("probability", "lundberg_bound", "normal_approximation", "lower", "upper")
        return make_table(self, columns, ["reserve"], self.reserve.tolist())


@np.errstate(all="ignore")
def ruin(
    reserve: object, severity: str, loading: float, *, frequency: str | None = None, step: float | None = None
) -> Ruin:
    """Premiums are 1 + `loading` times the expected claims.

    Without `frequency`, claims arrive as a Poisson process, whose rate does not matter, and ruin may come at any time.
    `step` then adds strict bounds from a grid. With `frequency`, ruin is a deficit at the end of one period.

    >>> ruin(0, "exponential(mean=2)", 0.25).probability.tolist()
    [0.8]
    """
    reserves, sizes = read_amounts(reserve, "reserve", 1000), read_severity(severity)
    loading = check_number("loading", loading, above=-1, most=100)
    counts = make_law("poisson", {"mean": 1.0}) if frequency is None else read_frequency(frequency)
    units = [Unit(counts, sizes)]
    mean, sd = total_moments(units)
    if not 0 < mean < np.inf:
        state = "0" if mean == 0 else "infinite"
        raise InputError(f"severity: the expected claims are {state}, so there is no premium to load. Check the laws.")
    if frequency is not None and step is not None:
        raise InputError("step: gives bounds over an infinite horizon only. Leave it or frequency out.")
    income, pool = (1 + loading) * mean, Pool([(counts, sizes)])
    aversion = pool.aversion_at(income) if loading > 0 else 0.0
    exists = aversion == np.inf or (aversion > 0 and pool.premium(aversion) > income * (1 - 1e-6))
    bound = np.where(reserves > 0, np.exp(-aversion * reserves), 1.0)
    horizon = "at any time" if frequency is None else f"after one period of {counts.text} claims"
    notes = [f"Method: ruin {horizon}, with sizes {sizes.text} and a loading of {loading:g}."]
    undefined = "adjustment coefficient and Lundberg's bound are undefined"
    if loading <= 0:
        notes.append(f"Warning: the {undefined}: the premium does not exceed the expected claims. Raise the loading.")
    elif not exists:
        # That is so for most laws of claim sizes, and casts no doubt on the probability.
        notes.append(f"The {undefined}: the tail of the claims is too heavy.")
    normal = lower = upper = None
    if frequency is not None:
        from scipy.special import ndtr

        found = refinement.read_on_own_grids(
            Lattice(units, 1.0, 0), np.zeros(0), reserves + income, lambda limited: limited * np.inf
        )
        probability, change = np.where(found.cdf > 1 - refinement.NOISE, 0.0, 1 - found.cdf), found.change
        if np.isnan(probability).any():
            raise InputError(f"reserve: the probability is unknown at some, since {refinement.BLURRED}")
        normal = np.where(np.isfinite(sd), ndtr((mean - income - reserves) / sd), np.nan)
        notes.append(_FLOOR)
    elif loading <= 0:
        probability, change = np.ones(len(reserves)), 0.0
        if step is not None:
            notes.append("Warning: step has no effect, since ruin is certain. Leave it out, or raise the loading.")
    else:
        probability, change = _at_any_time(sizes, loading, reserves, aversion)
        if not aversion:
            probability = np.where(probability < refinement.NOISE, 0.0, probability)
            notes.append(_FLOOR)
        if step is not None:
            lower, upper = _bounds(sizes, loading, reserves, check_number("step", step, least=1e-100))
    notes += refinement.judge(change, "reserve")
    return Ruin(
        reserve=reserves,
        probability=calculated(probability),
        lundberg_bound=np.where(exists, bound, np.nan),
        adjustment_coefficient=aversion if exists else np.nan,
        normal_approximation=normal,
        lower=lower,
        upper=upper,
        notes=tuple(notes),
    )


def _at_any_time(sizes: Law, loading: float, reserves: Floats, aversion: float) -> tuple[Floats, float]:
    """The probabilities and their largest error. A heavy tail is inverted where grids would do no better."""
    probability, changes = np.full(len(reserves), np.nan), np.zeros(len(reserves))
    positive = reserves > 0
    if not aversion and sizes.kind == "continuous" and positive.any():
        found, error = ruin_by_inversion(sizes, loading, reserves[positive])
        # Grids keep nine digits of a small reserve's probability, and fewer than seven of a large one's.
        wanted = np.where(reserves[positive] < 50 * sizes.mean, 1e-9, 1e-7) * (found + 1e-6)
        probability[positive] = np.where(error < wanted, np.clip(found, 0, 1 / (1 + loading)), np.nan)
    for place in np.flatnonzero(np.isnan(probability)):
        probability[place], changes[place] = _on_grids(sizes, loading, reserves[place], aversion)
    return probability, changes.max()


def _ladder_tail(sizes: Law, points: Floats) -> Floats:
    """The survival of a new record low's depth below the last."""
    return np.asarray(sizes.areas(np.append(points, np.inf))[::-1].cumsum()[::-1] / sizes.mean)


def _geometric_tail(tail: Floats, loading: float, growth: float = 0.0) -> Floats:
    """Pollaczek and Khinchine's sum of those depths: its survival, times exp(growth) for each step."""
    masses, lift = -np.diff(tail, prepend=1), growth * np.arange(len(tail))
    lifted_tail, lifted_masses = (np.exp(np.log(np.maximum(values, 0)) + lift) for values in (tail, masses))
    return invert(transform(lifted_tail) / (1 + loading - transform(lifted_masses)), len(tail))


def _on_grids(sizes: Law, loading: float, reserve: float, aversion: float) -> tuple[float, float]:
    """The probability, extrapolated from ever finer grids, and its last relative change."""
    if reserve == 0 or aversion * reserve > 600:
        return (reserve == 0) / (1 + loading), 0.0
    before = last = np.nan
    for count in (2**power for power in range(9, MOST_POINTS.bit_length() - 1)):
        step = reserve / (count - 0.5)
        # Lifting by the adjustment coefficient keeps the digits of a tiny probability.
        tail = _geometric_tail(_ladder_tail(sizes, (np.arange(count) + 0.5) * step), loading, aversion * step)
        value = tail[-1] * np.exp(-aversion * step * (count - 1))
        estimate = value + (value - before) / (((count - 0.5) / (count / 2 - 0.5)) ** 2 - 1)
        change = abs(estimate - last) / (abs(estimate) + 1e-6 * np.exp(-aversion * reserve))
        # While most depths round to 0, coarse grids agree with each other and are all wrong.
        if step > 4 * sizes.mean and aversion:
            change = max(change, aversion * step)
        if change < (1e-9 if count < 2**14 else 1e-6):
            break
        before, last = value, estimate
    return float(np.clip(estimate, 0, 1 / (1 + loading))), change


def _bounds(sizes: Law, loading: float, reserves: Floats, step: float) -> list[Floats]:
    """From moving each depth down, and up, to the grid, with a margin for rounding."""
    if reserves.max() / step >= MOST_POINTS - 1:
        raise InputError(f"step: {MOST_POINTS:,} steps of {step:g} do not reach the largest reserve. Raise it.")
    places = np.floor(reserves / step + 1e-9).astype(np.intp)
    tail = _ladder_tail(sizes, np.arange(2 ** int(places.max() + 1).bit_length() + 1) * step)
    sides = ((tail[1:], -refinement.NOISE), (tail[:-1], refinement.NOISE))
    return [np.clip(_geometric_tail(moved, loading)[places] + margin, 0, 1) for moved, margin in sides]

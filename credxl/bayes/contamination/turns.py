"""Bounds from the places where the premium turns, which is many times quicker than the general search.

A uniform prior's premium is an average of what the point masses along it give. It therefore turns just where its ends
give as much as that average, and its extremes are among those turns and the ends of the space.
Plain doubles do not carry every case. Where they lose their digits the answer is NaN, and the general search is used.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from credxl.bayes.conjugate.pairs import Pair
from credxl.bayes.conjugate.parameter_spaces import TOWARDS_END, UNIT
from credxl.bayes.contamination.moves import UNDERFLOW, End, Moves, moves_of
from credxl.bayes.contamination.roots import find_roots
from credxl.inputs.arrays import Floats, Integers, Mask, Scalar

_CASES_AT_ONCE = 4000
# In spreads of the likelihood. The premium turns at most once on each side of 0, so the others only save steps.
_AROUND_PREMIUM = np.array([-np.inf, -40, -6, -2.5, -1.2, 0, 1.2, 2.5, 6, 40, np.inf])[:, None]
# A symmetric uniform can turn wherever one of its ends meets the likelihood, the posterior or the end of the space.
_AROUND_PEAK = np.sinh(np.linspace(-3, 3, 31))[:, None]
_AROUND_POSTERIOR = np.sinh(np.linspace(-2, 2, 11))[:, None]
_FROM_MODE = np.geomspace(0.02, 40, 16)[:, None]


def bounds_at_turns(pair: Pair, kind: str, mode: Floats, premium: Floats, log_base: Floats) -> Floats:
    """The lowest and highest premiums. `log_base` is the base prior's mass times the odds against contamination."""
    bounds = np.full((2, len(premium)), np.nan)
    past_peak = mode > pair.peak(pair.principle == "esscher")
    for everything, upper in product(moves_of(pair, premium, log_base), (False, True)):
        chosen = np.flatnonzero(np.isnan(bounds).any(axis=0) & everything.suitable(kind) & (past_peak == upper))
        for start in range(0, len(chosen), _CASES_AT_ONCE):
            cases = chosen[start : start + _CASES_AT_ONCE]
            moves = replace(everything.take(cases), upper=upper)
            at_mode = moves.end(mode[cases]) if kind == "unimodal" else None
            bounds[:, cases] = moves.premium_after(_MoveCurve(moves, kind, mode[cases], at_mode).extremes())
    return bounds


@dataclass(frozen=True)
class _MoveCurve:
    """The premium's move as a function of the extreme prior's free end. Arrays have one entry per case."""

    moves: Moves
    kind: str
    mode: Floats
    at_mode: End | None  # where every uniform has one end there

    @property
    def pair(self) -> Pair:
        return self.moves.pair

    def take(self, cases: Integers) -> "_MoveCurve":
        at_mode = None if self.at_mode is None else End(*(values[cases] for values in self.at_mode))
        return _MoveCurve(self.moves.take(cases), self.kind, self.mode[cases], at_mode)

    def extremes(self) -> Floats:
        """The least and the greatest move."""
        (_, narrow), *peaks = self.pair.landmarks()
        spread = peaks[0][1]
        if self.kind == "symmetric_unimodal":
            grid = self._symmetric_grid([peak for peak, _ in peaks], spread, narrow)
            ends = np.array([self._move(grid[-1]), replace(self, kind="all")._move(self.mode)])
            owners, steps = np.nonzero(self._separating(grid).T)
            places = grid[steps, owners]
            slopes = self.take(owners)._slope(places)
        else:
            edge = self.pair.space.edge
            grid = np.clip(self.pair.place_of(self.moves.premium) + spread * _AROUND_PREMIUM, -edge, edge)
            ends, owners = self._move(grid[[0, -1]]), np.arange(len(self.mode)).repeat(len(grid))
            places, slopes = grid.T.ravel(), self._slope(grid).T.ravel()
        changes_sign, same_case = np.diff(slopes > 0), np.diff(owners) == 0
        before = np.flatnonzero(changes_sign & same_case)
        bracket, cases = np.array([before, before + 1]), owners[before]
        turns = find_roots(
            lambda u, problems: self.take(cases[problems])._slope(u),
            places[bracket],
            slopes[bracket],
            1e-7 * np.minimum(narrow, spread)[cases],
        )
        moves = self.take(cases)._move(turns)
        least, greatest = ends.min(axis=0), ends.max(axis=0)
        np.minimum.at(least, cases, moves)
        np.maximum.at(greatest, cases, moves)
        least[owners[np.isnan(slopes)]] = np.nan
        return np.array([least, greatest])

    def _symmetric_grid(self, peaks: list[Scalar], spread: Scalar, narrow: Scalar) -> Floats:
        """Outwards from the mode, towards the nearer end of the space."""
        pair, space, mode = self.pair, self.pair.space, self.mode
        direction = np.where((mode > 0) & (space is UNIT), 1, -1)
        marks = np.vstack(
            [
                *(peak + spread * _AROUND_PEAK for peak in peaks),
                pair.place_of(self.moves.premium) + narrow * _AROUND_POSTERIOR,
            ]
        )
        marks = np.clip(marks, -space.edge, space.edge)
        outwards = np.maximum(direction * marks, direction * space.mirror(marks, mode))
        near = direction * mode + _FROM_MODE / np.hypot(pair.score(mode), 1 / spread)
        grid = np.vstack([np.maximum(outwards, near[0]), near, direction * mode + TOWARDS_END])
        return direction * np.sort(np.minimum(np.vstack([grid, np.full(len(mode), np.inf)]), space.edge), axis=0)

    def _separating(self, grid: Floats) -> Mask:
        """The points at which to pay for integrals.

        While the move under the two ends keeps its direction, the average can meet it only once. So the places where
        it changes direction separate the turns. A few more points save steps.
        """
        ends = (grid, self.pair.space.mirror(grid, self.mode))
        (mass, moment), (other_mass, other_moment) = map(self.moves.point, ends)
        rises = np.diff((moment + other_moment) / (2 + mass + other_mass), axis=0) > 0
        chosen = np.ones(grid.shape, dtype=bool)
        chosen[1:-1] = np.diff(rises, axis=0)
        chosen[::12] = True
        return chosen

    def _slope(self, u: Floats) -> Floats:
        """Changes its sign where the premium turns."""
        if self.kind == "all":
            return self.moves.point_slope(u)
        average, at_ends, _ = self._uniform(u)
        return np.where(np.abs(at_ends) + np.abs(average) > UNDERFLOW, (at_ends - average) / (u - self.mode), np.nan)

    def _move(self, u: Floats) -> Floats:
        """Under the extreme prior with its free end at u."""
        if self.kind == "all":
            mass, moment = self.moves.point(u)
            return self.moves.if_accurate(moment / (1 + mass), 0.0)
        move, _, terms = self._uniform(u)
        return self.moves.if_accurate(move, terms)

    def _uniform(self, u: Floats) -> tuple[Floats, Floats, Scalar]:
        """The move under a uniform, that under point masses at its free ends, and the size of the first one's terms."""
        end = self.moves.end(u)
        if self.at_mode is not None:
            other, at_ends = self.at_mode, end.moment / (1 + end.mass)
        else:
            other = self.moves.end(self.pair.space.mirror(u, self.mode))
            at_ends = (end.moment + other.moment) / (2 + end.mass + other.mass)
        average, terms = self.moves.uniform(end, other)
        return average, at_ends, terms

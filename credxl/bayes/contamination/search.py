"""The range of a premium when a share epsilon of the prior is replaced by any prior of a class.

The premium is a ratio of two linear functions of that prior, so its extremes lie at the class's extreme points: point
masses for "all", uniforms with one end at the mode for "unimodal", and uniforms centred on it for the symmetric class.
Each is a family with one parameter, which is scanned on a grid and then refined at every peak. This search works in
logarithms and by quadrature, and so takes every case that `turns` leaves.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from credxl.bayes.conjugate.pairs import Pair
from credxl.bayes.conjugate.parameter_spaces import LINE, TOWARDS_END, UNIT, softplus
from credxl.bayes.conjugate.weighted_likelihood import WeightedLikelihood
from credxl.bayes.contamination.turns import bounds_at_turns
from credxl.inputs.arrays import Floats, Integers, Scalar

CLASSES = ("all", "unimodal", "symmetric_unimodal")
_OFFSETS = np.array([0.01, 0.1, 0.4, 1, 2, 3.5, 7, 20, 100, 3000, 1e6])
_OFFSETS = np.concatenate([-_OFFSETS, [0], _OFFSETS])[:, None]
_CASES_AT_ONCE = {"all": 4000, "unimodal": 60, "symmetric_unimodal": 60}
_REFINED_AT_ONCE = 4000
# From a prior's log-odds against the base prior and its premium's distance: a sign, and the logarithm of a size.
Objective = Callable[[Integers, Floats, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class Contamination:
    """Arrays have one entry per case."""

    likelihood: WeightedLikelihood
    kind: str
    mode: Floats  # as a coordinate
    premium: Floats  # under the base prior
    log_mass: Floats  # of the base prior

    def bounds(self, epsilon: Floats) -> tuple[Floats, Floats]:
        """The lowest and highest premium. An unbounded side gives some large number, and is for the caller to know."""
        log_odds, found = np.log(epsilon) - np.log1p(-epsilon), np.full((2, len(epsilon)), np.nan)
        if isinstance(self.likelihood, Pair):
            found = bounds_at_turns(self.likelihood, self.kind, self.mode, self.premium, self.log_mass - log_odds)
        rest = np.flatnonzero(np.isnan(found).any(axis=0) & (epsilon > 0))
        if rest.size:
            found[:, rest] = self._take(rest)._search_bounds(log_odds[rest])
        lower, upper = found
        # Ever wider uniforms lose their mass, and so approach the base premium without reaching it.
        if self.kind == "unimodal" or self.likelihood.space is LINE:
            reaches = self._loses_mass()
            lower, upper = (
                np.where(reaches, np.fmin(lower, self.premium), lower),
                np.where(reaches, np.fmax(upper, self.premium), upper),
            )
        return np.where(epsilon > 0, lower, self.premium), np.where(epsilon > 0, upper, self.premium)

    def _take(self, cases: Integers) -> "Contamination":
        arrays = (values[cases] for values in (self.mode, self.premium, self.log_mass))
        return Contamination(self.likelihood.take(cases), self.kind, *arrays)

    def _search_bounds(self, log_odds: Floats) -> list[Floats]:
        def towards(direction: int) -> Objective:
            return lambda cases, odds, distance: (
                direction * np.sign(distance),
                self._mix(odds + log_odds[cases], distance)[1],
            )

        return [
            self._premium_at(self._mix(odds + log_odds, distance)[0])
            for odds, distance in self._search([towards(-1), towards(1)])
        ]

    def largest_epsilon(self, change: Floats) -> Floats:
        """The largest epsilon at which the premium moves by no more than `change` either way."""
        limits = [self._distance(self.premium + direction * change, np.arange(len(change))) for direction in (-1, 1)]

        def beyond(limit: Floats) -> Objective:
            def odds_against(cases: Integers, odds: Floats, distance: Floats) -> tuple[Floats, Floats]:
                """The odds against contamination at which this prior takes the premium just to the limit."""
                bound = limit[cases]
                if self._is_linear:
                    size = np.log(np.abs(distance / bound - 1))
                else:
                    size = bound + _log_abs_expm1(distance - bound) - _log_abs_expm1(bound)
                return np.sign((distance - bound) * bound), odds + size

            return odds_against

        objectives, cases = [beyond(limit) for limit in limits], np.arange(len(change))
        found = [objective(cases, *best) for objective, best in zip(objectives, self._search(objectives), strict=True)]
        return np.exp(-softplus(np.max([np.where(sign > 0, size, -np.inf) for sign, size in found], axis=0)))

    def _loses_mass(self) -> Floats:
        likelihood = self.likelihood
        widest = (
            likelihood.log_likelihood(np.full(self.premium.shape, likelihood.space.edge))
            < likelihood.log_likelihood(self.mode) - 100
        )
        return np.asarray(widest & (likelihood.space is not UNIT))

    @property
    def _is_linear(self) -> bool:
        return self.likelihood.space is LINE and self.likelihood.principle != "exponential"

    def _distance(self, premium: Floats, cases: Integers) -> Floats:
        """From the base premium, on the scale on which premiums mix: exp(distance) does, or if linear the distance."""
        if self.likelihood.principle == "exponential":
            return self.likelihood.take(cases).aversion * (premium - self.premium[cases])
        return premium - self.premium[cases] if self._is_linear else np.log(premium / self.premium[cases])

    def _premium_at(self, distance: Floats) -> Floats:
        if self.likelihood.principle == "exponential":
            premium = self.premium + distance / self.likelihood.aversion
            # A bound of 0 is a difference of two equal numbers here, and must not show their rounding.
            return np.where(np.abs(premium) < 1e-14 * np.abs(self.premium), 0.0, premium)
        return self.premium + distance if self._is_linear else self.premium * np.exp(distance)

    def _mix(self, log_odds: Floats, distance: Floats) -> tuple[Floats, Floats]:
        """The mixture's distance, and its logarithm, which still guides the search where the distance underflows."""
        log_share = -softplus(-log_odds)
        if self._is_linear:
            return np.exp(log_share) * distance, log_share + np.log(np.abs(distance))
        log_step = log_share + _log_abs_expm1(distance)
        small = np.log1p(np.sign(distance) * np.exp(log_step))
        mixed = np.where(log_step < -1, small, np.logaddexp(-softplus(log_odds), log_share + distance))
        return mixed, np.where(log_step < -40, log_step, np.log(np.abs(mixed)))

    def _evaluate(self, u: Floats, cases: Integers) -> tuple[Floats, Floats]:
        """For the extreme prior with its free end at u: its mass over the base prior's in logs, and its distance."""
        likelihood, space = self.likelihood.take(cases), self.likelihood.space
        if self.kind == "all":
            log_mass, premium = likelihood.point_mass(u)
        else:
            other = self.mode[cases] if self.kind == "unimodal" else space.mirror(u, self.mode[cases])
            low, high = np.minimum(u, other), np.maximum(u, other)
            low = np.where((low <= -space.edge) & (high > low), -space.far, low)
            log_mass, premium = likelihood.uniform(low, high)
        return log_mass - self.log_mass[cases], self._distance(premium, cases)

    def _grid(self, cases: Integers) -> Floats:
        """The free ends to scan, rising down the first axis: around the landmarks and the mode, and at the edges."""
        likelihood, space, mode = self.likelihood.take(cases), self.likelihood.space, self.mode[cases]
        marks = likelihood.landmarks()
        finest = np.min(np.broadcast_arrays(mode, *(width for _, width in marks))[1:], axis=0)
        if self.kind != "all":
            marks.append((mode, finest))
        lines = [np.broadcast_to(place + width * _OFFSETS, (len(_OFFSETS), len(cases))) for place, width in marks]
        if self.kind != "all" and space is not LINE:
            lines += [mode - TOWARDS_END, *([mode + TOWARDS_END] if space is UNIT else [])]
        grid = np.clip(np.vstack([*lines, np.outer([-1, 1], np.full(len(cases), space.edge))]), -space.edge, space.edge)
        if self.kind == "symmetric_unimodal":
            # Both ends describe the same uniform, so only the one towards the nearer end of the space is used.
            upwards, mirrored = (mode > 0) & (space is UNIT), space.mirror(grid, mode)
            grid = np.where(upwards, np.maximum(grid, mirrored), np.minimum(grid, mirrored))
        # Between points that all but coincide, rounding would make peaks.
        return _merge_close(np.sort(grid, axis=0), 1e-3 * finest)

    def _search(self, objectives: list[Objective]) -> list[tuple[Floats, Floats]]:
        """For each objective, `_evaluate` at its maximum."""
        everything, step = np.arange(len(self.premium)), _CASES_AT_ONCE[self.kind]
        scans = [self._scan(everything[start : start + step], objectives) for start in range(0, len(everything), step)]
        results = []
        for objective, parts in zip(objectives, zip(*scans, strict=True), strict=True):
            cases, left, middle, right, score = map(np.concatenate, zip(*parts, strict=True))
            inside = np.flatnonzero((left < middle) & (middle < right))
            for start in range(0, len(inside), _REFINED_AT_ONCE):
                chosen = inside[start : start + _REFINED_AT_ONCE]
                place, reached = self._refine(objective, cases[chosen], (left[chosen], middle[chosen], right[chosen]))
                better = reached > score[chosen]
                middle[chosen[better]], score[chosen[better]] = place[better], reached[better]
            best = middle[_best_of_each_case(score, cases, everything)]
            pieces = [
                self._evaluate(best[start : start + _REFINED_AT_ONCE], everything[start : start + _REFINED_AT_ONCE])
                for start in range(0, len(best), _REFINED_AT_ONCE)
            ]
            odds, distance = map(np.concatenate, zip(*pieces, strict=True))
            results.append((odds, distance))
        return results

    def _scan(self, cases: Integers, objectives: list[Objective]) -> list[tuple[Scalar, ...]]:
        """For each objective, the grid's peaks: their case, their place between its neighbours, and their score."""
        grid = self._grid(cases).T
        distinct = np.diff(grid, axis=1, prepend=-np.inf) > 0
        u, owners = grid[distinct], np.repeat(cases, distinct.sum(axis=1))
        values, index = self._evaluate(u, owners), np.arange(len(u))
        # The cases' grids lie end to end, so a point at the end of one is its own neighbour on that side.
        is_first = np.diff(owners, prepend=-1) != 0
        is_last, starts = np.roll(is_first, -1), np.flatnonzero(is_first)
        before, after = index - ~is_first, index + ~is_last
        peaks = []
        for objective in objectives:
            score = _score(*objective(owners, *values))
            lowest, highest = np.minimum(score[before], score[after]), np.maximum(score[before], score[after])
            above_rounding = score - lowest > 1e-12 * np.abs(score)
            local_peaks = np.flatnonzero((score >= highest) & above_rounding)
            # A flat grid has no peak, so each case's first best point is kept as well.
            best_of_case = np.maximum.reduceat(score, starts)[owners - cases[0]]
            first_best = np.minimum.reduceat(np.where(score == best_of_case, index, len(u)), starts)
            chosen = np.union1d(local_peaks, first_best)
            peaks.append((owners[chosen], u[before[chosen]], u[chosen], u[after[chosen]], score[chosen]))
        return peaks

    def _refine(
        self, objective: Objective, cases: Integers, bracket: tuple[Floats, Floats, Floats]
    ) -> tuple[Floats, Floats]:
        from scipy.optimize.elementwise import find_minimum

        def loss(u: Floats, owners: Scalar) -> Floats:
            chosen = owners.astype(np.intp)
            return -_score(*objective(chosen, *self._evaluate(u, chosen)))

        found = find_minimum(
            loss, bracket, args=(cases,), tolerances={"xrtol": 1e-13, "xatol": 1e-11, "frtol": 1e-13}, maxiter=200
        )
        return found.x, -found.f_x


def _merge_close(grid: Floats, tolerance: Floats) -> Floats:
    """Down a sorted grid, a point within `tolerance` of the one before repeats the last that is kept. The ends stay."""
    kept = np.diff(grid, axis=0, prepend=-np.inf) > tolerance
    kept[-1] = True
    last_kept = np.maximum.accumulate(kept * np.arange(len(grid))[:, None])
    return np.take_along_axis(grid, last_kept, axis=0)


def _best_of_each_case(score: Floats, owners: Integers, cases: Integers) -> Integers:
    """The index of each case's highest score."""
    by_case_best_first = np.lexsort((-score, owners))
    return by_case_best_first[np.searchsorted(owners[by_case_best_first], cases)]


def _score(sign: Floats, log_size: Floats) -> Floats:
    """Rises with sign * exp(log_size), and neither overflows nor underflows."""
    return np.nan_to_num(sign * np.exp(np.arcsinh(np.clip(log_size, -1e150, 1e150))), nan=-1e200)


def _log_abs_expm1(x: Floats) -> Floats:
    return np.maximum(x, 0) + np.log(-np.expm1(-np.abs(x)))

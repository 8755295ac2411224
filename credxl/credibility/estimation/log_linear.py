"""A log-link GLM on factors whose variance is a power of the mean, by Newton's method on the classes' totals."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from credxl.inputs.arrays import Floats, Integers, Mask

SETTLED = 1e-10
_MOST_STEPS = 200
# Relativities that move by a factor of exp(20) from a start that fits each factor alone are on their way to 0.
_MOST_DRIFT = 20.0


class UnsettledError(ArithmeticError):
    """The equations have no solution. `drift` is how far the logarithm of each factor's relativities had moved."""

    def __init__(self, drift: list[Floats]) -> None:
        self.drift = drift


@dataclass(frozen=True)
class Factor:
    codes: Integers  # each cell's class
    size: int

    def total(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.codes, values, self.size), dtype=float)

    def crossed_with(self, other: "Factor", values: Floats) -> Floats:
        pairs = Factor(self.codes * other.size + other.codes, self.size * other.size)
        return pairs.total(values).reshape(self.size, other.size)


class _Equations:
    """Normal equations with a given weight on each cell.

    A factor's own block is diagonal. So the largest is eliminated first, and may have very many classes.
    """

    def __init__(self, factors: Sequence[Factor], weights: Floats, diagonals: Sequence[Floats]) -> None:
        self.largest = int(np.argmax([factor.size for factor in factors]))
        self.others = [place for place in range(len(factors)) if place != self.largest]
        ends = np.cumsum([0, *(factors[place].size for place in self.others)])
        self.spans = dict(zip(self.others, map(slice, ends, ends[1:]), strict=False))
        self.pivots, self.diagonal = diagonals[self.largest], self.join(diagonals)
        self.border, inner = np.zeros((len(self.pivots), ends[-1])), np.diag(self.diagonal)
        for place, span in self.spans.items():
            self.border[:, span] = factors[self.largest].crossed_with(factors[place], weights)
        for first, second in combinations(self.others, 2):
            block = factors[first].crossed_with(factors[second], weights)
            inner[self.spans[first], self.spans[second]], inner[self.spans[second], self.spans[first]] = block, block.T
        self.reduced = inner - self.border.T @ (self.border / self.pivots[:, None])

    def join(self, by_factor: Sequence[Floats | Mask]) -> Floats:
        """The values of all factors but the largest, end to end."""
        return np.concatenate([np.zeros(0), *(by_factor[place] for place in self.others)])

    def solve(self, right: Sequence[Floats], free: Sequence[Mask]) -> list[Floats]:
        """With 0 for the classes that are not `free`. All of the largest factor's are."""
        own, kept = right[self.largest] / self.pivots, self.join(free) > 0
        rest = np.zeros(len(kept))
        rest[kept] = np.linalg.solve(self.reduced[np.ix_(kept, kept)], (self.join(right) - own @ self.border)[kept])
        own = own - self.border @ rest / self.pivots
        return [own if place == self.largest else rest[self.spans[place]] for place in range(len(right))]


def count_redundant(factors: Sequence[Factor]) -> int:
    """How many relativities the cells leave open, beyond the one in each factor that the base makes up for."""
    if len(factors) < 2:
        return 0
    ones = np.ones(len(factors[0].codes))
    equations = _Equations(factors, ones, [factor.total(ones) for factor in factors])
    scale = np.sqrt(equations.diagonal)
    eigenvalues = np.linalg.eigvalsh(equations.reduced / scale / scale[:, None])
    return int(np.count_nonzero(eigenvalues < 1e-11)) - (len(factors) - 1)


@dataclass(frozen=True)
class LogLinear:
    """Cells whose mean is the product of one relativity for each factor. Every class has a cell."""

    factors: Sequence[Factor]
    weight: Floats
    mean: Floats
    power: float

    def product(self, logs: Sequence[Floats]) -> Floats:
        """In logarithms, over as many factors as there are `logs`."""
        return np.asarray(sum(line[factor.codes] for line, factor in zip(logs, self.factors, strict=False)))

    def solve(self, start: Sequence[Floats], prior_weight: float | None = None) -> list[Floats]:
        """The logarithms of the relativities at which Σw(x - μ)μ^(1-p) is 0 in every class.

        With a `prior_weight` k, each class of the last factor has one more observation: a 1 of weight k, whose mean is
        the class's relativity U. Its equation is then U = 1 + z(ȳ - 1), with z = v/(v + k).
        """
        logs, free = self._sweep(self._sweep(start, prior_weight), prior_weight), self._free_classes(prior_weight)
        drift = [np.zeros(factor.size) for factor in self.factors]
        for _ in range(_MOST_STEPS):
            try:
                steps = self._newton_steps(logs, free, prior_weight)
            except np.linalg.LinAlgError:
                break
            move, longest = np.abs(self.product(steps)).max(), max(np.abs(step).max() for step in steps)
            if move < SETTLED and longest < 1e-5:
                return [line + step for line, step in zip(logs, steps, strict=True)]
            # The curvature changes by at most exp(length) along a step, and so this much of it is sure to improve.
            length = max(move, longest)
            share = min(np.log1p(length), 2) / length
            for line, moved, step in zip(logs, drift, steps, strict=True):
                line += share * step
                moved += share * step
            if not all(np.abs(moved).max() < _MOST_DRIFT for moved in drift):
                break
        raise UnsettledError(drift)

    def _free_classes(self, prior_weight: float | None) -> list[Mask]:
        """The largest fixed factor carries the base, so each other one holds its heaviest class still."""
        free = [np.ones(factor.size, dtype=bool) for factor in self.factors]
        fixed = self.factors if prior_weight is None else self.factors[:-1]
        carrier = np.argmax([factor.size for factor in fixed])
        for place, factor in enumerate(fixed):
            free[place][factor.total(self.weight).argmax()] = place == carrier
        return free

    def _sides(self, logs: Floats, weight: Floats | float, mean: Floats | float) -> tuple[Floats, Floats]:
        """Actual and expected claims as the equations weigh them: wxμ^(1-p) and wμ^(2-p)."""
        scaled = weight if self.power == 1 else weight * np.exp((1 - self.power) * logs)
        return np.asarray(scaled * mean), scaled * np.exp(logs)

    def _sweep(self, start: Sequence[Floats], prior_weight: float | None) -> list[Floats]:
        """Each factor in turn solves its own equations, with the others held."""
        logs, fitted = list(start), self.product(start)
        for place, factor in enumerate(self.factors):
            actual, expected = map(factor.total, self._sides(fitted, self.weight, self.mean))
            if prior_weight is not None and place == len(logs) - 1:
                prior_actual, prior_expected = self._sides(logs[place], prior_weight, 1.0)
                actual, expected = actual + prior_actual, expected + prior_expected
            change = np.log(actual / expected)
            logs[place], fitted = logs[place] + change, fitted + change[factor.codes]
        return logs

    def _curvature(self, actual: Floats, expected: Floats) -> Floats:
        """At a power of 2 a cell without claims has none, and a trace keeps the equations regular."""
        return (self.power - 1) * actual + max(2 - self.power, 1e-6) * expected

    def _newton_steps(self, logs: list[Floats], free: list[Mask], prior_weight: float | None) -> list[Floats]:
        actual, expected = self._sides(self.product(logs), self.weight, self.mean)
        gap, curvature = actual - expected, self._curvature(actual, expected)
        gaps, diagonals = ([factor.total(values) for factor in self.factors] for values in (gap, curvature))
        if prior_weight is not None:
            actual, expected = self._sides(logs[-1], prior_weight, 1.0)
            gaps[-1] += actual - expected
            diagonals[-1] += self._curvature(actual, expected)
        return _Equations(self.factors, curvature, diagonals).solve(gaps, free)

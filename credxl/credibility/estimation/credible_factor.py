"""Ohlsson's (2008) fit of fixed factors together with one whose relativities are weighted by credibility."""

from dataclasses import dataclass

import numpy as np

from credxl.credibility.estimation import moments
from credxl.credibility.estimation.log_linear import SETTLED, LogLinear, UnsettledError
from credxl.inputs.arrays import Floats, divide

_MOST_ROUNDS = 1000
# Under full credibility the base and the relativities could trade off freely. Just short of it they cannot.
_LEAST_PRIOR_SHARE = 1e-9


@dataclass(frozen=True)
class Structure:
    """Bühlmann-Straub on the ratios over the fixed factors' means. Arrays have an entry for each credible class."""

    weight: Floats
    mean: Floats
    within: float
    within_estimate: float  # NaN where no class has two observations
    between_raw: float

    @property
    def z(self) -> Floats:
        return moments.credibility_factors(self.weight, max(self.between_raw, 0), self.within)

    @property
    def relativity(self) -> Floats:
        return 1 + self.z * (self.mean - 1)


@dataclass(frozen=True)
class CredibleFactor:
    """The last factor of `model` is the credible one. A variance of None is estimated."""

    model: LogLinear
    squares: Floats  # of each cell's observations about their mean
    observations: int
    within: float | None
    between: float | None

    def solve(self, fixed_logs: list[Floats]) -> tuple[list[Floats], Structure]:
        """From the fit of the fixed factors alone, to their fit beside the credible one.

        Each round solves for all relativities at once. Taking turns would crawl where z is near 1.
        """
        logs, structure = [*fixed_logs, np.zeros(self.model.factors[-1].size)], self._structure(fixed_logs)
        if not structure.between_raw > 0:
            return fixed_logs, structure
        # The signal is the between variance over the within variance.
        signal, change, pace = 0.0, 0.0, 1.0
        for _ in range(_MOST_ROUNDS):
            most = 1 / (_LEAST_PRIOR_SHARE * structure.weight.mean())
            found = min(float(divide(structure.between_raw, structure.within, np.inf)), most)
            # On thin data the estimate can swing to and fro, even below 0, and is then followed only part of the way.
            last, change = change, (found if structure.between_raw > 0 else signal / 2) - signal
            if change * last < 0 and abs(change) > abs(last) / 2:
                pace /= 2
            signal += pace * change
            before, logs = logs, self.model.solve(logs, 1 / signal)
            structure = self._structure(logs[:-1])
            moves = [new - old for new, old in zip(logs, before, strict=True)]
            if np.abs(self.model.product(moves)).max() < SETTLED * max(pace, 0.01):
                return logs[:-1], structure
        raise UnsettledError(moves)

    def _structure(self, fixed_logs: list[Floats]) -> Structure:
        model, classes = self.model, self.model.factors[-1]
        tariff = np.exp(model.product(fixed_logs))
        ratio, volume = model.mean / tariff, model.weight * tariff ** (2 - model.power)
        weight = classes.total(volume)
        mean = classes.total(volume * ratio) / weight
        squares = self.squares @ tariff**-model.power + volume @ (ratio - mean[classes.codes]) ** 2
        estimate = float(divide(squares, self.observations - classes.size, np.nan))
        within = estimate if self.within is None else self.within
        between = float(moments.unbiased_between(weight, mean, within)) if self.between is None else self.between
        return Structure(weight, mean, within, estimate, between)

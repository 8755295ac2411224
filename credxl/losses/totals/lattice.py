"""The distribution of a period's total claims on an even grid, by the fast Fourier transform."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from credxl.inputs.arrays import Floats, Scalar
from credxl.losses.distributions.layers import Payment
from credxl.losses.totals.units import Unit, chance_of_nothing, total_range

DISCRETISATIONS = ("unbiased", "rounding")
MOST_POINTS = 2**20
# The transform is four times as long as the grid, and damped by exp(-26) over its length. So at most 5e-12 of what
# lies beyond it wraps around, however heavy the tail, while rounding errors grow at most 700-fold on the grid.
_PADDING, _DAMPING = 4, 26.0


def transform(values: Floats) -> Scalar:
    from scipy import fft

    return fft.rfft(values * _damping(len(values)), _PADDING * len(values))


def invert(spectrum: Scalar, count: int) -> Floats:
    from scipy import fft

    return np.asarray(fft.irfft(spectrum, _PADDING * count)[:count] / _damping(count))


def _damping(count: int) -> Floats:
    return np.exp(-_DAMPING / (_PADDING * count) * np.arange(count))


@dataclass(frozen=True)
class Lattice:
    """With `smooth`, a point stands for the amounts within half a step of it, and results are interpolated."""

    units: Sequence[Unit]
    step: float
    count: int
    discretisation: str = "unbiased"
    severity_points: int | None = None  # the last of them takes all larger claims
    smooth: bool = False
    first: int = 0  # a smooth lattice may leave out so many steps at the start, which the total is sure to exceed
    holds_atoms: bool = False  # the claims' atoms lie on its points, and their totals are kept out of the smoothing

    def _claim_survival(self, unit: Unit) -> Floats:
        count = self.count if self.severity_points is None else self.severity_points - 1
        if self.discretisation == "rounding":
            return unit.severity.survival((np.arange(count) + 0.5) * self.step)
        return unit.severity.areas(np.arange(count + 1.0) * self.step) / self.step

    @cached_property
    def _compounded(self) -> tuple[Scalar, list[tuple[float, float]]]:
        """The total's transform, and the mean and mean square of each unit's claim within the grid.

        A unit's transform is its frequency's generating function of one claim's transform, and the units' multiply.
        """
        spectrum, moments = 1.0, []
        for unit in self.units:
            survival = self._claim_survival(unit)
            square = self.step**2 * float((2 * np.arange(len(survival)) + 1) @ survival)
            moments.append((self.step * survival.sum(), square))
            on_grid = np.zeros(self.count)
            on_grid[: len(survival)] = survival[: self.count]
            # Without the 1 at the origin, the transform is the offset from 1 that the generating function takes.
            spectrum *= unit.frequency.generating(transform(-np.diff(on_grid, prepend=0)))
        return spectrum, moments

    @property
    def claim_moments(self) -> list[tuple[float, float]]:
        """The mean and variance of each unit's claim as it was discretised, with its exact tail beyond the grid."""
        tail, moments = np.array([self.count * self.step, np.inf]), []
        for unit, (mean, square) in zip(self.units, self._compounded[1], strict=True):
            if self.severity_points is None:
                mean, square = mean + unit.severity.areas(tail)[0], square + unit.severity.areas(tail, 2)[0]
            moments.append((mean, np.inf if np.isinf(square) else max(square - mean**2, 0)))
        return moments

    @cached_property
    def probabilities(self) -> Floats:
        spectrum, _ = self._compounded
        if self.first:
            # A shift by `first` steps turns each frequency's phase, and undoes the damping of those steps.
            length = _PADDING * self.count
            phase = self.first * np.arange(len(spectrum)) % length
            spectrum = spectrum * np.exp((_DAMPING * self.first + 2j * np.pi * phase) / length)
        return invert(spectrum, self.count)

    @property
    def start(self) -> float:
        return self.first * self.step

    @property
    def limit(self) -> float:
        """On each payment. All units have the same."""
        payment = self.units[0].severity
        return payment.limit if isinstance(payment, Payment) else np.inf

    @cached_property
    def cumulative(self) -> Floats:
        return np.clip(self.probabilities.cumsum(), 0, 1)

    @cached_property
    def _jumps(self) -> Floats:
        """The cumulative probability of totals that are made of atoms alone."""
        if not self.holds_atoms:
            return np.full(self.count, chance_of_nothing(self.units))
        spectrum = 1.0
        for frequency, severity in self.units:
            values, chances = severity.atoms
            nearest_points = np.clip(np.rint(values / self.step), 0, self.count).astype(np.intp)
            masses = np.bincount(nearest_points, chances, self.count + 1)[:-1]
            spectrum *= frequency.generating(transform(masses - (np.arange(self.count) == 0)))
        return invert(spectrum, self.count).cumsum()

    @cached_property
    def _smoothed(self) -> tuple[Floats, Floats]:
        """The rest of the distribution function, at the start and between the points."""
        amounts = self.start + np.append(0, np.arange(self.count) + 0.5) * self.step
        return amounts, np.maximum.accumulate(np.append(0, self.cumulative - self._jumps))

    @cached_property
    def _with_corners(self) -> tuple[Floats, Floats]:
        """The same with its corners at the multiples of the limit, which a straight line across them would cut off."""
        amounts, rest = self._smoothed
        steps = np.rint(self.limit / self.step)
        if not (self.holds_atoms and 2 <= steps < self.count):
            return amounts, rest
        corners = np.arange(int(steps), self.count, int(steps))
        from_the_left = np.minimum(1.5 * rest[corners] - 0.5 * rest[corners - 1], rest[corners + 1])
        return np.insert(amounts, corners + 1, corners * self.step), np.insert(rest, corners + 1, from_the_left)

    def cdf(self, amounts: Floats) -> Floats:
        places = np.clip(np.floor((amounts - self.start) / self.step + 1e-9), 0, self.count - 1).astype(np.intp)
        if self.smooth:
            # Where the density jumps at an end of the total's range, a grid would smear it beyond.
            least, most = total_range(self.units)
            rest = np.where(amounts <= least, 0.0, np.interp(amounts, *self._with_corners))
            return np.where(amounts >= most, 1.0, np.clip(rest + self._jumps[places], 0, 1))
        return np.asarray(self.cumulative[places])

    def quantile(self, levels: Floats) -> Floats:
        if not self.smooth:
            return self.step * np.searchsorted(np.maximum.accumulate(self.cumulative), levels - 1e-12).astype(float)
        amounts, rest = self._smoothed
        reached = rest + self._jumps[0]
        if self.holds_atoms:
            # Each point comes twice, before and after its jump.
            points = np.arange(self.count) * self.step
            rest_at_points = np.interp(points, *self._with_corners)
            before_jump = rest_at_points + np.append(0, self._jumps[:-1])
            after_jump = rest_at_points + self._jumps
            half_a_step_on = rest[1:] + self._jumps
            reached = np.maximum.accumulate(np.column_stack([before_jump, after_jump, half_a_step_on]).ravel())
            amounts = np.column_stack([points, points, amounts[1:]]).ravel()
        return np.where(levels <= self._jumps[0], 0.0, np.interp(levels, reached, amounts))

    def limited(self, amounts: Floats) -> Floats:
        """E min(total, amount)."""
        areas = np.append(0, (1 - self.probabilities.cumsum()).cumsum()) * self.step
        return np.asarray(
            np.minimum(amounts, self.start)
            + np.interp(amounts - self.start, np.arange(self.count + 1) * self.step, areas)
        )

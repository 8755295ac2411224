"""How far a point mass or a uniform prior moves the premium, in closed form wherever there is one.

Masses are multiples of the base prior's. A gap is from the base premium, on the scale on which premiums mix: it is
P - premium, or under the exponential principle (exp(aversion * (P - premium)) - 1) / aversion. A moment is a mass times
its gap, and a prior moves the premium by its moment over 1 + its mass.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Self

import numpy as np

from credxl.bayes.conjugate.pairs import Pair, Term
from credxl.bayes.conjugate.parameter_spaces import LINE, UNIT
from credxl.inputs.arrays import Floats, Integers, Mask, Scalar

# How many times over a difference may magnify the rounding of its terms.
_MOST_CANCELLATION = 3e3
# Beyond these a number, or a product of it, loses its digits and then its sign.
UNDERFLOW, _MOST_LOG_AREA = 1e-290, 500


class End(NamedTuple):
    """One end of a uniform. The integrals over θ run from an end of the space, and are negative from the upper one."""

    place: Floats
    mass: Floats
    moment: Floats
    mass_integral: Floats
    moment_integral: Floats
    terms: Floats  # the size of those that make up the moment's integral


@dataclass(frozen=True)
class _Part:
    """A likelihood that has closed forms, as a multiple of the base prior's mass."""

    pair: Pair
    log_unit: Floats
    area: Floats
    own_gap: Floats  # the mean of P - premium under it

    @classmethod
    def of(cls, term: Term, premium: Floats, log_base: Floats) -> Self:
        log_unit = log_base - term.log_factor
        return cls(term.pair, log_unit, np.exp(term.pair.log_area() - log_unit), term.pair.own_premium() - premium)

    def take(self, cases: Integers) -> "_Part":
        return _Part(self.pair.take(cases), self.log_unit[cases], self.area[cases], self.own_gap[cases])

    def mass(self, u: Floats) -> Floats:
        return np.exp(self.pair.log_likelihood(u) - self.log_unit)

    def integral(self, u: Floats, upper: bool) -> Floats:
        return (-self.area if upper else self.area) * self.pair.tail(u, upper)

    def linear_end(self, u: Floats, upper: bool) -> tuple[Floats, Floats, Floats, Floats]:
        """The mass, its integral, that of the mass times P - premium, and the size of the last one's terms."""
        mass, integral = self.mass(u), self.integral(u, upper)
        level, lag = self.own_gap * integral, self.pair.lag(u) * mass
        return mass, integral, level + lag, np.abs(level) + np.abs(lag)


@dataclass(frozen=True)
class Moves:
    """The principle's weight times the likelihood is the sum of `parts`. Arrays have one entry per case."""

    pair: Pair
    premium: Floats
    log_base: Floats
    parts: tuple[_Part, ...]
    upper: bool = False  # whether to integrate from the upper end, which keeps more digits if the mode is near it

    def take(self, cases: Integers) -> Self:
        parts = tuple(part.take(cases) for part in self.parts)
        return type(self)(self.pair.take(cases), self.premium[cases], self.log_base[cases], parts, self.upper)

    def suitable(self, kind: str) -> Mask:
        return np.all([part.pair.has_closed_forms() & (np.log(part.area) < _MOST_LOG_AREA) for part in self.parts], 0)

    @property
    def _exponential(self) -> bool:
        return self.pair.principle == "exponential"

    def point(self, u: Floats) -> tuple[Floats, Floats]:
        """The mass and the moment of a point mass."""
        return self._mass_and_moment(self.pair.log_mass(u) - self.log_base, self.pair.premium(u))

    def _mass_and_moment(self, log_mass: Floats, premium: Floats) -> tuple[Floats, Floats]:
        mass, gap = np.exp(log_mass), premium - self.premium
        if not self._exponential:
            return mass, mass * gap
        # Far out the gap overflows where the mass underflows.
        lift = self.pair.aversion * gap
        size = np.exp(log_mass + np.maximum(lift, 0)) * -np.expm1(-np.abs(lift)) / self.pair.aversion
        return mass, np.copysign(size, gap)

    def point_slope(self, u: Floats) -> Floats:
        """Changes its sign where the move under a point mass turns."""
        pair = self.pair
        mass, gap = np.exp(pair.log_mass(u) - self.log_base), pair.premium(u) - self.premium
        if self._exponential:
            gap = -np.expm1(-pair.aversion * gap) / pair.aversion
        return 1 + gap * pair.mass_score(u) / (pair.rise(u) * (1 + mass))

    def end(self, u: Floats) -> End:
        ends = [part.linear_end(u, self.upper) for part in self.parts]
        mass, mass_integral, moment_integral, terms = (reduce(np.add, line) for line in zip(*ends, strict=True))
        return End(u, mass, mass * (self.pair.premium(u) - self.premium), mass_integral, moment_integral, terms)

    def uniform(self, one: End, other: End) -> tuple[Floats, Scalar]:
        """The move under the uniform between two ends, and the size of its terms."""
        width = np.exp(
            self.pair.space.log_width(np.minimum(one.place, other.place), np.maximum(one.place, other.place))
        )
        total = width + np.abs(one.mass_integral - other.mass_integral)
        move = np.sign(one.place - other.place) * (one.moment_integral - other.moment_integral) / total
        tails = np.abs(one.mass_integral + other.mass_integral)
        terms = (one.terms + other.terms + tails * np.abs(move)) / total
        return np.where(tails > self.parts[0].area * UNDERFLOW, move, np.nan), terms

    def premium_after(self, move: Floats) -> Floats:
        aversion = self.pair.aversion
        return self.premium + (np.log1p(aversion * move) / aversion if self._exponential else move)

    def if_accurate(self, move: Floats, terms: Scalar) -> Floats:
        """NaN for a move whose premium is small beside the terms that it came from."""
        moved = self.premium_after(move)
        size = 1 + np.abs(moved - self.premium) if self.pair.space is LINE else moved
        if self._exponential:
            terms = (terms + np.abs(move)) / (1 + self.pair.aversion * move)
        return np.where(terms + self.premium < _MOST_CANCELLATION * size, move, np.nan)


class _ExponentialMoves(Moves):
    """`parts` are the likelihood, and that times exp(aversion * (P - premium)). Moments are their difference."""

    def suitable(self, kind: str) -> Mask:
        # Under a slight tilt that difference has too few digits to show where the premium turns.
        tilt = self.pair.aversion * (1 if self.pair.space is LINE else self.premium)
        return super().suitable(kind) & (kind == "all" or tilt > 1e-5)

    def end(self, u: Floats) -> End:
        plain, tilted = (part.integral(u, self.upper) for part in self.parts)
        aversion = self.pair.aversion
        return End(u, *self.point(u), plain, (tilted - plain) / aversion, np.abs(tilted + plain) / aversion)


class _SlightExponentialMoves(Moves):
    """A gap is the mean of d exp(t d), with d = P - premium, over t from 0 to the aversion. That needs no difference.

    `parts` are the likelihood times exp(t d) at the three points of Simpson's rule.
    """

    def suitable(self, kind: str) -> Mask:
        plain = self.parts[0]
        _, (peak, spread) = plain.pair.landmarks()
        reach = np.abs(plain.own_gap) + 4 * spread * np.abs(plain.pair.rise(peak)) + np.abs(self.premium)
        # The rule's relative error is (aversion * d)^4 / 2880.
        return super().suitable(kind) & (kind != "all") & (self.pair.aversion * reach < 0.02)

    def end(self, u: Floats) -> End:
        plain, half, whole = (np.array(part.linear_end(u, self.upper)) for part in self.parts)
        _, _, moment_integral, terms = (plain + 4 * half + whole) / 6
        return End(u, *self.point(u), plain[1], moment_integral, terms)


class _MovesByQuadrature(Moves):
    """For the binomial under a risk aversion, whose integrals have no closed form. `parts` is its likelihood."""

    def suitable(self, kind: str) -> Mask:
        # Up to this aversion the mass is log-concave enough for the premium to turn only once on each side.
        return super().suitable(kind) & (self.pair.aversion <= 1)

    def end(self, u: Floats) -> End:
        unknown = np.full(u.shape, np.nan)
        return End(u, *self.point(u), unknown, unknown, unknown)

    def uniform(self, one: End, other: End) -> tuple[Floats, Scalar]:
        lows, highs = (np.atleast_2d(side(one.place, other.place)) for side in (np.minimum, np.maximum))
        log_mass, premium = np.stack([self.pair.uniform(*ends) for ends in zip(lows, highs, strict=True)], axis=1)
        mass, moment = self._mass_and_moment(log_mass - self.log_base, premium)
        return (moment / (1 + mass)).reshape(one.place.shape), 0.0


def moves_of(pair: Pair, premium: Floats, log_base: Floats) -> Iterator[Moves]:
    """The ways to calculate them, the most accurate first."""

    def made(kind: type[Moves], *terms: Term) -> Moves:
        return kind(pair, premium, log_base, tuple(_Part.of(term, premium, log_base) for term in terms))

    def tilted_from_premium(aversion: Scalar) -> Term:
        term = pair.tilted(aversion)
        return term._replace(log_factor=term.log_factor - aversion * premium)

    plain = Term(pair.alone())
    if pair.principle == "net":
        yield made(Moves, plain)
    elif pair.principle == "variance":
        yield made(Moves, *pair.times_premium())
    elif pair.space is UNIT:
        yield made(_MovesByQuadrature, plain)
    elif pair.principle == "esscher":
        yield made(Moves, pair.tilted(pair.aversion))
    else:
        whole = tilted_from_premium(pair.aversion)
        yield made(_SlightExponentialMoves, plain, tilted_from_premium(pair.aversion / 2), whole)
        yield made(_ExponentialMoves, plain, whole)

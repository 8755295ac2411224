"""Bayes premiums and their bounds straight from the definitions, by 40-digit quadrature.

It shares nothing with credxl: it works on θ itself, has no posterior formulas, and takes no logarithms to be safe.
"""

from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise

import mpmath
from mpmath.calculus.quadrature import GaussLegendre

mp = mpmath.mp.clone()
mp.dps = 40
NODES = GaussLegendre(mp).calc_nodes(3, mp.prec)


def risk_premium(family, value, principle, aversion, theta):
    """From the claims' cumulant function, or their first two moments."""
    mean, variance, cumulant = {
        "poisson": lambda: (theta, theta, lambda t: theta * mp.expm1(t)),
        "compound_poisson": lambda: (theta / value, 2 * theta / value**2, lambda t: theta * t / (value - t)),
        "gamma": lambda: (value / theta, value / theta**2, None),
        "negative_binomial": lambda: (value * (1 - theta) / theta, value * (1 - theta) / theta**2, None),
        "binomial": lambda: (
            value * theta,
            value * theta * (1 - theta),
            lambda t: value * mp.log1p(theta * mp.expm1(t)),
        ),
        "normal": lambda: (theta, value, lambda t: theta * t + value * t**2 / 2),
    }[family]()
    if principle == "esscher":
        step = aversion * mp.mpf("1e-13")
        return (cumulant(aversion + step) - cumulant(aversion - step)) / (2 * step)
    if principle == "exponential":
        return cumulant(aversion) / aversion
    return mean if principle == "net" else mean + variance / mean


class Direct:
    """`value` is the likelihood's own parameter, and `prior` the prior's two."""

    def __init__(self, family, value, prior, periods, total, principle="net", aversion=0):
        self.family, self.principle = family, principle
        self.value, self.periods, self.total, self.aversion = map(mp.mpf, (value, periods, total, aversion))
        self.first, self.second = map(mp.mpf, prior)
        self.space = "line" if family == "normal" else "unit" if "binomial" in family else "positive"
        self.knots, self._tops = self._knots(), {}
        parts = [self._integrate(low, high, self._prior) for low, high in pairwise(self.knots)]
        self.base = [mp.fsum(column) for column in zip(*parts, strict=True)]
        self.premium = float(self._premium(*self.base))

    def _likelihood(self, theta):
        periods, total, value = self.periods, self.total, self.value
        if self.family == "normal":
            return mp.exp((total * theta - periods * theta**2 / 2) / value)
        if self.family == "binomial":
            return theta**total * (1 - theta) ** (periods * value - total)
        if self.family == "negative_binomial":
            return theta ** (periods * value) * (1 - theta) ** total
        if self.family == "gamma":
            return theta ** (periods * value) * mp.exp(-total * theta)
        return theta**total * mp.exp(-periods * theta)

    def _prior(self, theta):
        first, second = self.first, self.second
        if self.space == "line":
            return mp.npdf(theta, first, mp.sqrt(second))
        if self.space == "unit":
            return theta ** (first - 1) * (1 - theta) ** (second - 1) / self._scale
        return theta ** (first - 1) * mp.exp(-second * theta) / self._scale

    def _knots(self):
        """Doubling away from the ends of the space, and from the data's θ."""
        first, second, periods, total, value = self.first, self.second, self.periods, self.total, self.value
        powers = [mp.mpf(2) ** power for power in range(-70, 40)]
        if self.space == "line":
            centre, width = total / periods, mp.sqrt(value / periods)
            knots = [first + sign * mp.sqrt(second) * power for power in powers[66:] for sign in (-1, 1)]
        elif self.space == "unit":
            self._scale = mp.beta(first, second)
            successes, trials = (total, periods * value) if self.family == "binomial" else (periods * value, None)
            trials = successes + total if trials is None else trials
            centre = (successes + 0.5) / (trials + 1)
            width = mp.sqrt(centre * (1 - centre) / (trials + 1))
            knots = [*powers, *(1 - power for power in powers)]
        else:
            self._scale = mp.gamma(first) / second**first
            count, exposure = (periods * value, total) if self.family == "gamma" else (total, periods)
            centre = (count + 0.5) / exposure if exposure else first / second
            width, knots = centre / mp.sqrt(count + 0.5), [power * centre for power in powers]
        knots += [centre + sign * width * mp.mpf(1.3) ** power for power in range(-8, 40) for sign in (-1, 1)]
        return sorted({knot for knot in knots if self._inside(knot)})

    def _inside(self, theta):
        return self.space == "line" or 0 < theta < (1 if self.space == "unit" else mp.inf)

    def point(self, theta, density=lambda theta: 1):
        """The denominator and the numerator of the principle's ratio."""
        premium = risk_premium(self.family, self.value, self.principle, self.aversion, theta)
        tilt = mp.exp(self.aversion * premium)
        weight = (
            {"esscher": tilt, "variance": premium}.get(self.principle, 1) * self._likelihood(theta) * density(theta)
        )
        return weight, weight * (tilt if self.principle == "exponential" else premium)

    def _premium(self, below, above):
        return mp.log(above / below) / self.aversion if self.principle == "exponential" else above / below

    def _integrate(self, low, high, density=lambda theta: 1, floor=0):
        middle = (low + high) / 2
        heights = [self.point(theta, density)[0] for theta in (low, middle, high)]
        if max(heights) < floor:
            return 0, 0
        if max(heights) > 50 * min(heights):
            floor = max(floor, max(heights) * mp.mpf("1e-16"))
            if self._hopeless(heights, density):
                return 0, 0
            halves = self._integrate(low, middle, density, floor), self._integrate(middle, high, density, floor)
            return tuple(map(sum, zip(*halves, strict=True)))
        values = [[weight * part for part in self.point(middle + (high - middle) * x, density)] for x, weight in NODES]
        return tuple((high - middle) * mp.fsum(column) for column in zip(*values, strict=True))

    def _hopeless(self, heights, density):
        """Far below the integrand's largest value at the knots, where halving could go on for very long."""
        tops, key = self._tops, density.__name__
        if key not in tops:
            tops[key] = max(self.point(knot, density)[0] for knot in self.knots)
            tops[key] = (
                tops[key] if key == "_prior" else min(tops[key], self.base[0] / (self.knots[-1] - self.knots[0]))
            )
        return max(heights) < tops[key] * mp.mpf("1e-30")

    def mixed(self, epsilon, parts):
        """The premium when a share epsilon of the prior has the integrals `parts`."""
        return self._premium(
            *((1 - epsilon) * own + epsilon * part for own, part in zip(self.base, parts, strict=True))
        )

    def _from(self, mode):
        """The integrals between the mode and any θ."""
        sides = (
            [mode, *(knot for knot in self.knots[::-1] if knot < mode)],
            [mode, *(k for k in self.knots if k > mode)],
        )
        sums = [
            [
                mp.matrix(2, 1),
                *accumulate(mp.matrix(self._integrate(*sorted(ends))) for ends in pairwise(side)),
            ]
            for side in sides
        ]
        distances = [[abs(knot - mode) for knot in side] for side in sides]

        def between(theta):
            side = int(theta > mode)
            index = bisect_right(distances[side], abs(theta - mode)) - 1
            start = sides[side][index]
            return sums[side][index] + mp.matrix(self._integrate(*sorted((start, theta))) if theta != start else (0, 0))

        return between

    def extremes(self, kind, mode=None):
        """The class's extreme priors, as a function from θ to their integrals, and the θ at which to try it."""
        if kind == "all":
            return self.point, self.knots
        mode = min(max(mp.mpf(mode), self.knots[0]), self.knots[-1])
        between, places = self._from(mode), self.knots
        near = abs(places[min(bisect_left(places, mode), len(places) - 1)] or 1) * mp.mpf("1e-14")
        if kind == "unimodal":
            places = sorted({*places, *filter(self._inside, (mode - near, mode + near))} - {mode})
            return lambda theta: between(theta) / abs(theta - mode) if theta != mode else self.point(mode), places
        reach = min(mode - places[0], places[-1] - mode)
        widths = sorted({0, reach, *(abs(place - mode) for place in places if near < abs(place - mode) < reach)})
        return (
            lambda width: (between(mode - width) + between(mode + width)) / (2 * width) if width else self.point(mode),
            widths,
        )

    def bounds(self, epsilons, kind, mode=None):
        integrals, places = self.extremes(kind, mode)
        scanned, found = [integrals(place) for place in places], []
        for epsilon in epsilons:
            premiums, pair = [self.mixed(epsilon, parts) for parts in scanned], []
            for sign in (-1, 1):
                best = max(range(len(places)), key=[sign * premium for premium in premiums].__getitem__)
                low, high = places[max(best - 1, 0)], places[min(best + 1, len(places) - 1)]
                peak = _climb(lambda place, s=sign, e=epsilon: s * self.mixed(e, integrals(place)), low, high)
                pair.append(float(sign * max(peak, sign * premiums[best])))
            found.append(pair)
        return found


def _climb(function, low, high):
    ratio = (mp.sqrt(5) - 1) / 2
    left, right = high - ratio * (high - low), low + ratio * (high - low)
    at_left, at_right = function(left), function(right)
    for _ in range(32):
        if at_left > at_right:
            high, right, at_right = right, left, at_left
            at_left = function(left := high - ratio * (high - low))
        else:
            low, left, at_left = left, right, at_right
            at_right = function(right := low + ratio * (high - low))
    return max(at_left, at_right)

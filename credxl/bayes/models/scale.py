"""Relativities for the levels of a bonus-malus scale."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from credxl.bayes.scales.portfolio import RAREST, Occupancy, settle
from credxl.bayes.scales.rules import read_rules
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Integers
from credxl.inputs.conversion import read_values
from credxl.inputs.frames import make_table
from credxl.inputs.settings import check_choice, check_number

if TYPE_CHECKING:
    import pandas as pd

METHODS = ("norberg", "weighted", "balanced")
MOST_CLASSES = 10_000
_SHAPE_COMES_LATER = " If that number is the shape, leave shares empty between two commas."


@dataclass(frozen=True, kw_only=True)
class BonusMalusScale:
    level: Integers
    share: Floats  # of the portfolio, in the long run
    relativity: Floats  # NaN for a level that is left for good
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        return make_table(self, ("share", "relativity"), ["level"], self.level.tolist())


@np.errstate(all="ignore")
def bonus_malus_scale(
    transitions: object,
    frequencies: object,
    shares: object = None,
    shape: float | None = None,
    *,
    method: str = "norberg",
) -> BonusMalusScale:
    """What each level should pay in the long run, as a multiple of its tariff class's premium.

    `transitions` has a row for each level from 1, with next year's level after 0, 1, ... claims. Claims are Poisson
    with a class's frequency times θ, which is gamma with mean 1 and this `shape`. `shares` weigh the classes.

    >>> bonus_malus_scale([[2, 1], [2, 1]], 0.1, shape=1.5).relativity.round(5).tolist()
    [1.61486, 0.9375]
    """
    check_choice("method", method, METHODS)
    rules, (rates, weights, doubts) = read_rules(transitions), _read_classes(frequencies, shares, shape is not None)
    shape = None if shape is None else check_number("shape", shape, least=0.001, most=1e5)
    occupancy = settle(rules, rates, weights, shape)
    share, relativity = np.zeros(len(rules.moves)), np.full(len(rules.moves), np.nan)
    reached = occupancy.share > RAREST
    share[rules.lasting] = occupancy.share
    relativity[rules.lasting[reached]] = _relativities(Occupancy(*(line[reached] for line in occupancy)), method)

    notes = [
        f"Method: {method} relativities for the steady state of {len(share)} levels, at a mean claim frequency of "
        f"{rates @ weights:.6g}.",
        *rules.notes,
        *doubts,
        f"The mean relativity, weighted by the shares, is {np.nansum(share * relativity):.6g}.",
    ]
    if shape is None:
        notes.append("Without a shape the policies of a class are alike, so every relativity is 1.")
    if empty := np.count_nonzero(np.isnan(relativity)):
        notes.append(f"In the long run nobody is in {empty} of the levels, which have no relativity.")
    if (relativity < 0).any():
        notes.append(
            f"Warning: the relativity of level {np.nanargmin(relativity) + 1} is negative. Use method=norberg."
        )
    return BonusMalusScale(level=np.arange(1, len(share) + 1), share=share, relativity=relativity, notes=tuple(notes))


def _relativities(levels: Occupancy, method: str) -> Floats:
    if method == "norberg":
        return levels.risk / levels.share
    weighted = levels.weighted_risk / levels.weighted_share
    if method == "weighted":
        return weighted
    leverage = levels.share / levels.weighted_share
    shortfall = levels.share @ (1 - weighted)
    return np.asarray(weighted + leverage * shortfall / (levels.share @ leverage))


def _read_classes(frequencies: object, shares: object, has_shape: bool) -> tuple[Floats, Floats, list[str]]:
    """The distinct claim rates, with shares that add up to 1, and any warning."""
    rates = read_values(frequencies, "frequencies", MOST_CLASSES)
    rates.refuse(
        (rates.values < 1e-9) | (rates.values > 100), "give the claims per policy and year: above 0, and at most 100."
    )
    weights, doubts = np.ones(rates.width), []
    if shares is not None:
        given = read_values(shares, "shares", MOST_CLASSES)
        given.refuse(given.values < 0, "it cannot be negative. Correct it.")
        if given.width != rates.width:
            raise InputError(
                f"shares: has {given.width} numbers, but frequencies has {rates.width}. Give one for each class."
                + _SHAPE_COMES_LATER * (given.width == 1 and not has_shape)
            )
        if not given.values.any():
            raise InputError("shares: all are 0. Give each class's weight, or leave them out for equal ones.")
        weights = given.values[0]
        doubts = _doubt_shares(rates.values[0], weights, has_shape)
    distinct, places = np.unique(rates.values[0], return_inverse=True)
    return distinct, np.bincount(places, weights) / weights.sum(), doubts + _doubt_rates(rates.values[0], weights)


def _doubt_shares(rates: Floats, shares: Floats, has_shape: bool) -> list[str]:
    if len(shares) == 1:
        unused = f"Warning: shares has no effect on one class, and there is no shape.{_SHAPE_COMES_LATER}"
        return [] if has_shape or shares[0] in (1, 100) else [unused]
    rates_are_whole, shares_are_whole = (np.isclose(line.sum(), [1, 100], rtol=0.011).any() for line in (rates, shares))
    if rates_are_whole and not shares_are_whole and shares.max() < 1:
        return ["Warning: the frequencies add up to 100%, and the shares do not. Check that they are not swapped."]
    return []


def _doubt_rates(rates: Floats, shares: Floats) -> list[str]:
    """A small class may well have a claim a year."""
    if np.average(rates, weights=shares) <= 1 and rates.max() <= 3:
        return []
    return [
        f"Warning: a frequency is {rates.max():g} claims per policy and year. For {rates.max():g}%, write "
        f"{rates.max() / 100:g}. The frequencies come before the shares."
    ]

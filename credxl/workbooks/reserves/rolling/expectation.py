"""What last period's selection expected of this period.

With its factors, tail, loss ratio and weights held, an origin's ultimate is linear in its paid and incurred amounts. So
each measure has an expected movement, which leaves the ultimate as it was booked, and an effect: what one unit more
than that adds to the ultimate. It is the factor to ultimate for the chain-ladder, and 1 for the other methods.
"""

from typing import NamedTuple

import numpy as np

from credxl.errors import FileError
from credxl.inputs.arrays import Floats, divide
from credxl.workbooks.reserves.review import BORNHUETTER_FERGUSON, CHAIN_LADDER, METHODS, methods_of
from credxl.workbooks.reserves.rolling.last import Last
from credxl.workbooks.reserves.rolling.matching import Pair
from credxl.workbooks.reserves.sheets.ages import parts_done
from credxl.workbooks.reserves.sheets.sheet import shown

# A smaller share still to develop is rounding.
_NOTHING = 1e-9


class Expectation(NamedTuple):
    """For the origins of `Pair.origins`."""

    movement: Floats
    effect: Floats
    exposure_since: Floats  # the ultimate of the accidents since, in an origin that was only part exposed


def booked_ultimates(last: Last, place: int) -> Floats:
    line = last.data.lines[place]
    booked = line.measures[line.amounts[0]].latest + last.numbers("unpaid", place)
    if np.isnan(booked).any():
        origin = shown(line.origins[int(np.isnan(booked).argmax())])
        origin += f" of {line.name}" * bool(line.name)
        raise FileError(
            f"{last.path} has no figure for origin {origin}, so nothing was booked. "
            "Open it, mend what its Summary says, and save it, or run credxl refresh on it."
        )
    return np.asarray(booked)


def _developed(pair: Pair, to_ultimate: Floats, months: Floats, parts: Floats | None) -> Floats:
    """The share of a whole origin's ultimate. No part of a tail is expected, since the tail goes forward whole.

    `parts` is how much of the step to each age is done by these months. Without it, development is taken as even.
    """
    ages, shares = np.array(pair.old.months), divide(np.ones(len(to_ultimate)), to_ultimate, 1.0)
    if parts is None:
        evenly = np.interp(months, ages, shares)
        return np.asarray(np.where(months < ages[0], shares[0] * (months / ages[0]) ** 2, evenly))
    within = shares - np.diff(shares, prepend=0) * (1 - parts[: len(ages)])
    return np.asarray(np.append(within, shares[-1])[np.searchsorted(ages, months)])


def _weights(last: Last, pair: Pair) -> dict[tuple[str, str], Floats]:
    """An origin with an override has none: its ultimate does not follow the data."""
    typed = {
        key: np.nan_to_num(last.numbers(f"{'_'.join(key)}_weight", pair.old_place)) for key in methods_of(pair.old)
    }
    follows = np.isnan(last.numbers("override", pair.old_place))
    total = np.sum(list(typed.values()), axis=0)
    return {key: divide(weight * follows, total) for key, weight in typed.items()}


def expectation(last: Last, pair: Pair, measure: str) -> Expectation:
    old, new = list(pair.origins.values()), list(pair.origins)

    def kept(name: str) -> Floats:
        return last.numbers(name, pair.old_place)[old]

    to_ultimate = last.numbers(f"{measure}_to_ultimate", pair.old_place)
    parts_before = last.numbers(f"{measure}_part_done", pair.old_place) if pair.old.is_between_ages else None
    has_parts = pair.new.is_between_ages and pair.new.months[: len(pair.old.months)] == pair.old.months
    parts_now = parts_done(pair.new, measure) if has_parts else None
    before = _developed(pair, to_ultimate, np.array(pair.old.latest_months)[old], parts_before)
    now = _developed(pair, to_ultimate, np.array(pair.new.latest_months)[new], parts_now)
    exposed_before = np.ones(len(old)) if last.is_format_one else pair.old.exposed[old]
    exposed_now = np.maximum(pair.new.exposed[new], exposed_before)
    latest = pair.old.measures[measure].latest[old]

    def level_behind(ultimate: Floats) -> Floats:
        """The size of a whole origin whose development is the reserve that goes with this ultimate."""
        to_come = exposed_before - before
        return divide(np.nan_to_num(ultimate - latest), np.where(np.abs(to_come) > _NOTHING, to_come, 0))

    effect, weighted_level, exposure_since = np.zeros((3, len(old)))
    weights = _weights(last, pair)
    for method in METHODS:
        if method == CHAIN_LADDER:
            level, method_effect = divide(latest, before), divide(exposed_now, now)
        elif method == BORNHUETTER_FERGUSON:
            expected_claims = np.nan_to_num(kept(f"{measure}_loss_ratio") * pair.old.premiums[old])
            level, method_effect = expected_claims / exposed_before, np.ones(len(old))
        else:
            level, method_effect = level_behind(kept(f"{measure}_{method}")), np.ones(len(old))
        weight = weights[measure, method][old]
        effect += weight * method_effect
        weighted_level += weight * method_effect * level
        exposure_since += weight * level * (exposed_now - exposed_before)
    # A measure without a weight still has something expected of it: its share of the booked reserve.
    level = np.where(
        effect != 0, divide(weighted_level, effect), level_behind(booked_ultimates(last, pair.old_place)[old])
    )
    return Expectation(level * (now - before), effect, exposure_since)

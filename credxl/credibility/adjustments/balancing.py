"""Premiums scaled to a target, and held within limits of the current rates."""

from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from credxl.credibility.adjustments.slips import as_a_total, doubt_move
from credxl.credibility.experience.grids import Experience
from credxl.credibility.experience.risk_values import read_risk_values, usual_weights
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels
from credxl.inputs.settings import check_number

_ROUNDING = 1e-12
# The balance factor over the portfolio's move, or its inverse: for any risk, and for one that has no limit to stop it.
_FAR_FACTOR, _FAR_WITHOUT_LIMIT = 1.7, 1.1


class OutOfReachError(InputError):
    """`least` and `most` are the means that the limits allow."""

    def __init__(self, target: float, least: float, most: float) -> None:
        reach = f"from {least:.8g} to {most:.8g}" if np.isfinite(most) else f"of {least:.8g} or more"
        super().__init__(
            f"balance: a mean of {target:.8g} is out of reach. The limits on change allow a mean {reach}. "
            "Move the target, or raise max_change."
        )
        self.target, self.least, self.most = target, least, most

    def __reduce__(self) -> tuple[type, tuple[float, ...]]:
        return type(self), (self.target, self.least, self.most)


@dataclass(frozen=True)
class Limits:
    lowest: Floats
    highest: Floats  # infinite for a risk without a current rate

    def hold(self, premium: Floats) -> Floats:
        return np.clip(premium, self.lowest, self.highest)


@dataclass(frozen=True)
class Balanced:
    premium: Floats
    factor: float | None
    notes: list[str]


def read_next_weight(given: object, experience: Experience) -> Floats:
    if given is None:
        return usual_weights(experience.weights.sum(axis=1), np.count_nonzero(experience.weights, axis=1))
    block = read_risk_values(given, "next_weight", experience.risks)
    block.refuse(~(block.values >= 0), "every risk needs a weight of 0 or more. Enter 0 for one that has lapsed.")
    return block.values[:, 0]


def read_current(given: object, risks: Labels) -> Floats | None:
    """NaN for a new risk."""
    if given is None:
        return None
    block = read_risk_values(given, "current", risks)
    block.refuse(block.values <= 0, "a current rate must be above 0. Correct it, or leave it blank for a new risk.")
    return block.values[:, 0]


def read_limits(current: Floats | None, max_change: float | None) -> Limits | None:
    if current is None and max_change is None:
        return None
    if current is None or max_change is None:
        raise InputError(
            f"{'current' if current is None else 'max_change'}: is missing. A limit on change needs both the "
            "current rates and max_change."
        )
    change, is_new = check_number("max_change", max_change, least=0), np.isnan(current)
    return Limits(np.where(is_new, 0.0, current * max(1 - change, 0)), np.where(is_new, np.inf, current * (1 + change)))


def balance_premiums(premium: Floats, target: float | None, weight: Floats | None, limits: Limits | None) -> Balanced:
    """`target` is the wanted mean per unit of `weight`."""
    if target is None or weight is None:
        return hold_premiums(premium, None, limits)
    target = check_number("balance", target, above=0)
    factor = find_factor(premium, target, weight, limits)
    held = hold_premiums(premium * factor, factor, limits)
    move = target * weight.sum() / (weight @ premium)
    notes = [
        f"To balance to a mean of {target:.12g}, the premiums are multiplied by {factor:.6g}.",
        *doubt_move(move, as_a_total(target, premium, weight)),
        *held.notes,
    ]
    if limits is not None:
        notes += _doubt_new_risks(factor, move, limits) or doubt_factor(premium, factor, move, weight, limits)
    return replace(held, notes=notes)


def hold_premiums(premium: Floats, factor: float | None, limits: Limits | None) -> Balanced:
    """`premium` is already multiplied by any `factor`."""
    if limits is None:
        return Balanced(premium, factor, [])
    raised, lowered = np.count_nonzero(premium < limits.lowest), np.count_nonzero(premium > limits.highest)
    notes = [f"Risks held at the lower limit on change: {raised:,}. At the upper limit: {lowered:,}."]
    if new := np.count_nonzero(np.isinf(limits.highest)):
        notes.append(f"Risks without a current rate have no limit; there are {new:,}.")
    if not limits.lowest.any():
        notes.append("Warning: max_change is 100% or more, and so limits no fall. For 10%, write 0.1.")
    return Balanced(limits.hold(premium), factor, notes)


def doubt_factor(premium: Floats, factor: float, move: float, weight: Floats, limits: Limits) -> list[str]:
    """`move` is the portfolio's balanced premium over its indicated one."""
    counted = (weight > 0) & np.isfinite(limits.highest)
    held = counted & (limits.hold(factor * premium) != factor * premium)
    most_are_held = 2 * held.sum() > counted.sum() or 2 * weight[held].sum() > weight[counted].sum()
    if not most_are_held or 1 / _FAR_FACTOR <= factor / move <= _FAR_FACTOR:
        return []
    return [
        f"Warning: {held.sum():,} of {counted.sum():,} risks are held at a limit, so the others get {factor:.3g} times "
        f"their indicated rate, and the portfolio {move:.3g} times. Move the target, or allow a larger change."
    ]


def _doubt_new_risks(factor: float, move: float, limits: Limits) -> list[str]:
    if np.isfinite(limits.highest).all() or 1 / _FAR_WITHOUT_LIMIT <= factor / move <= _FAR_WITHOUT_LIMIT:
        return []
    return [
        f"Warning: risks without a current rate make up for those held at a limit, and get {factor:.3g} times their "
        f"indicated rate. CRED_RENEWAL gives them the portfolio's {move:.3g} times."
    ]


def find_factor(premium: Floats, target: float, weight: Floats, limits: Limits | None) -> float:
    if not weight.sum() > 0:
        raise InputError("next_weight: is 0 for every risk, so there is nothing to balance. Give the coming weights.")
    share = weight / weight.sum()
    if not share @ premium > 0:
        raise InputError(
            f"balance: the premiums have a mean of {share @ premium:.6g}, which no factor takes to the target. "
            "Check the ratios and next_weight."
        )
    factor = target / float(share @ premium)
    if limits is None or abs(share @ limits.hold(factor * premium) - target) <= _ROUNDING * target:
        return factor
    return _factor_within_limits(premium, target, share, limits)


def _factor_within_limits(premium: Floats, target: float, share: Floats, limits: Limits) -> float:
    """The mean of the held premiums never falls as the factor rises, and is straight between their corners."""

    def mean_at(factor: float) -> float:
        return float(share @ limits.hold(factor * premium))

    moves = (premium > 0) & (share > 0)
    least, most = mean_at(0), float(share @ np.where(moves, limits.highest, limits.lowest))
    if not least * (1 - _ROUNDING) <= target <= most * (1 + _ROUNDING):
        raise OutOfReachError(target, least, most)
    corners = np.unique(np.concatenate([limits.lowest[moves], limits.highest[moves]]) / np.tile(premium[moves], 2))
    corners = corners[np.isfinite(corners)]
    # Beyond the last corner only risks without limits move, so any further point gives the line.
    points = [*corners.tolist(), float(corners[-1]) + 1]
    after = min(bisect_left(points, target, key=mean_at), len(points) - 1)
    if after == 0:
        return points[0]
    start, end = points[after - 1], points[after]
    rise = mean_at(end) - mean_at(start)
    return start + (end - start) * (target - mean_at(start)) / rise if rise > 0 else start

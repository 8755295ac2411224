"""A renewal's target and overrides: what cannot be meant is refused, and what is unlikely gets a warning."""

import numpy as np

from credxl.credibility.adjustments.slips import and_others, as_a_total
from credxl.credibility.experience.grids import Experience
from credxl.credibility.experience.risk_values import read_risk_values
from credxl.errors import InputError
from credxl.inputs.arrays import Floats
from credxl.inputs.settings import check_number

_UNLIKELY_CHANGE, _IMPOSSIBLE_CHANGE = 0.5, 2
# As multiples of the rates that are known.
_IMPOSSIBLE_TARGET, _UNLIKELY_OVERRIDE, _IMPOSSIBLE_OVERRIDE = 20, 2, 100


def read_target_change(given: float, indicated_change: float) -> tuple[float, list[str]]:
    change = check_number("target_change", given)
    as_percent = f"For {change:g}%, write {change / 100:g}."
    if change <= -1:
        raise InputError(f"target_change: {change:+.0%} leaves no premium. {as_percent}")
    if change >= max(_IMPOSSIBLE_CHANGE, 1.25 * indicated_change):
        raise InputError(
            f"target_change: {change:g} is a rise of {change:.0%}, and {indicated_change:+.0%} is indicated. "
            f"{as_percent} If you do mean it, give the target as a mean rate."
        )
    if change <= _UNLIKELY_CHANGE:
        return change, []
    as_factor = f" For {change:g} times the current rates, write {change - 1:.6g}." * (change < _IMPOSSIBLE_CHANGE)
    return change, [f"Warning: the target is a rise of {change:.0%}. {as_percent}{as_factor}"]


def read_target_mean(given: float, indicated: Floats, current: Floats, weight: Floats) -> float:
    """Without current rates any level may be meant, as when relativities are scaled to money."""
    target, renewing = check_number("balance", given, above=0), np.where(np.isnan(current), 0.0, weight)
    if renewing.any():
        means = renewing @ np.nan_to_num(current) / renewing.sum(), weight @ indicated / weight.sum()
        if not min(means) / _IMPOSSIBLE_TARGET < target < max(means) * _IMPOSSIBLE_TARGET:
            remedy = as_a_total(target, indicated, weight) or " Give a mean rate, or a change as the target change."
            raise InputError(
                f"balance: {target:,.8g} cannot be the mean rate, which is now {means[0]:,.6g} and is indicated at "
                f"{means[1]:,.6g}.{remedy}"
            )
    return target


def read_overrides(
    given: object, calculated: Floats, current: Floats, experience: Experience
) -> tuple[Floats, list[str]]:
    """NaN where there is none. One near the risk's calculated or current rate, or the mean rate, is beyond doubt."""
    if given is None:
        return np.full(len(calculated), np.nan), []
    block = read_risk_values(given, "override", experience.risks)
    remedy = "Give the rate itself, and not a premium amount or a change."
    block.refuse(block.values <= 0, f"a rate must be above 0. {remedy} Or clear it to keep the calculated one.")
    own = block.values[:, 0]
    known = np.array([calculated, current, np.full(len(own), calculated.mean())])
    known[known <= 0] = np.nan
    times_off = np.nan_to_num(np.fmax(own / np.fmax.reduce(known), np.fmin.reduce(known) / own))
    worst = int(times_off.argmax())
    if times_off[worst] > _IMPOSSIBLE_OVERRIDE:
        raise block.error(worst, 0, f"its calculated rate is {calculated[worst]:,.6g}. {remedy}")
    if not (count := int((times_off > _UNLIKELY_OVERRIDE).sum())):
        return own, []
    return own, [
        f"Warning: the override of {experience.name_risk(worst)} is {own[worst]:,.8g}, and its calculated rate "
        f"{calculated[worst]:,.6g}. Check that it is a rate, and not a premium amount or a change.{and_others(count)}"
    ]

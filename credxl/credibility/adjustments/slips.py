"""Signs that a target or a current rate is not in the unit of the ratios."""

import numpy as np

from credxl.credibility.experience.grids import Experience
from credxl.inputs.arrays import Floats

# Expenses and profit may well treble a pure premium, but nothing usual halves it.
_LEAST_MOVE, _MOST_MOVE = 0.5, 3
# A stray rate is off by the first factor at least. Where all rates scatter it takes more, up to the second.
_FAR, _FAR_IN_ANY_BOOK = 5, 30
_DEVIATIONS, _NORMAL_QUARTILE = 5, 0.6745


def as_a_total(target: float, premium: Floats, weight: Floats) -> str:
    """A sentence for a target mean that makes sense only as a total premium."""
    if not _LEAST_MOVE <= target / (weight @ premium) <= _MOST_MOVE:
        return ""
    return f" If {target:,.8g} is the total premium, give the mean rate of {target / weight.sum():.8g}."


def doubt_move(move: float, hint: str = "") -> list[str]:
    """`move` is what a target multiplies the portfolio's premium by."""
    if _LEAST_MOVE <= move <= _MOST_MOVE:
        return []
    return [
        f"Warning: the target makes the rates {move:.4g} times the indicated ones. Check that it and any current rates "
        f"are in the unit of the ratios.{hint}"
    ]


def doubt_level(indicated: Floats, current: Floats, weight: Floats) -> list[str]:
    """For rates without a target."""
    renewing = np.where(np.isnan(current), 0.0, weight)
    if not renewing.any() or 0.5 <= (level := renewing @ indicated / (renewing @ np.nan_to_num(current))) <= 2:
        return []
    return [
        f"Warning: the indicated rates are {level:.3g} times the current ones. Check that both are in the unit of the "
        "ratios. If the current rates hold expenses, set a target."
    ]


def doubt_current_rates(indicated: Floats, current: Floats, experience: Experience) -> list[str]:
    """A usual rate that the risk's experience has left far behind is no slip, so it must be far from the others too."""
    places = np.flatnonzero((current > 0) & (indicated > 0))
    if not places.size:
        return []
    gaps, unusual = np.log(current[places] / indicated[places]), np.log(current[places] / np.median(current[places]))
    # Of two rates, neither shows what is usual.
    if len(places) > 2:
        gaps -= np.median(gaps)
        scatter = np.median(np.abs(gaps)) / _NORMAL_QUARTILE
        beyond_scatter = np.abs(gaps) > min(_DEVIATIONS * scatter, np.log(_FAR_IN_ANY_BOOK))
        gaps = np.where(beyond_scatter & (unusual * np.sign(gaps) > np.log(_FAR)), gaps, 0.0)
    if not (count := int((np.abs(gaps) > np.log(_FAR)).sum())):
        return []
    worst = int(places[np.abs(gaps).argmax()])
    return [
        f"Warning: the current rate of {experience.name_risk(worst)} is {current[worst]:,.8g}, and its indicated rate "
        f"{indicated[worst]:,.6g}. Check that it is a rate, and not a premium amount.{and_others(count)}"
    ]


def and_others(count: int) -> str:
    return f" The same goes for {count - 1:,} more." if count > 1 else ""

"""Large losses: cut off before a fit, and returned to the premiums after it."""

from dataclasses import dataclass, replace

import numpy as np

from credxl.credibility.experience.grids import Experience
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, first_true
from credxl.inputs.entries import quote
from credxl.inputs.settings import check_choice, check_number

EXCESSES = ("scale", "spread", "drop")


@dataclass(frozen=True)
class Capped:
    experience: Experience
    notes: list[str]
    excess_factor: float | None = None  # all losses over the capped ones
    scale: float = 1.0
    spread: float = 0.0

    def restore(self, premium: Floats) -> Floats:
        return premium if self.excess_factor is None else premium * self.scale + self.spread


def apply_cap(experience: Experience, cap: float | None, excess: str) -> Capped:
    check_choice("excess", excess, EXCESSES)
    if cap is None:
        return Capped(experience, ["Warning: excess has no effect without a cap. Leave it out."] * (excess != "scale"))
    cap = check_number("cap", cap, above=0)
    ratios, weights = np.minimum(experience.ratios, cap), experience.weights
    losses, kept = float((weights * experience.ratios).sum()), float((weights * ratios).sum())
    if excess == "scale" and kept <= 0:
        raise InputError(
            f"cap: the capped losses add up to {kept:.6g}, so no factor can restore the rest. Set excess=spread."
        )
    factor, spread = losses / kept if kept > 0 else np.nan, (losses - kept) / float(weights.sum())
    cut, used = np.count_nonzero(experience.ratios > cap), np.count_nonzero(weights)
    share = f", and removes {1 - kept / losses:.1%} of the losses" if losses > 0 else ""
    returned = {
        "scale": f"Each premium is multiplied by {factor:.6g} to restore them.",
        "spread": f"{spread:.6g} is added to each premium to restore them.",
        "drop": "They are left out of the premiums.",
    }
    notes = [f"The cap of {cap:.12g} cuts {cut:,} of {used:,} cells{share}. {returned[excess]}"]
    if cut == used:
        notes.append("Warning: the cap cuts every ratio. It is a ratio, and with a tariff a multiple of it. Raise it.")
    return Capped(
        replace(experience, ratios=ratios),
        notes,
        factor,
        scale=factor if excess == "scale" else 1.0,
        spread=spread if excess == "spread" else 0.0,
    )


def suggest_cap(experience: Experience, means: Floats) -> str:
    """A sentence for the warning that risks do not differ, where one large loss is the likely cause."""
    deviations = experience.ratios - means[:, None]
    squares = experience.weights * deviations**2
    dominant = (squares > (0.5 + 1e-9) * squares.sum()) & (deviations > 0)
    if not dominant.any():
        return ""
    risk, period = first_true(dominant)
    return (
        f" Period {quote(experience.periods[period])} of {experience.name_risk(risk)} holds "
        f"{squares[risk, period] / squares.sum():.0%} of the variation within risks: "
        f"try a cap below its ratio of {experience.ratios[risk, period]:.6g}."
    )

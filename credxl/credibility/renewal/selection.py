"""From indicated rates to selected ones: the target, the limits on change, the overrides, and the totals."""

from dataclasses import dataclass

import numpy as np

from credxl.credibility.adjustments.balancing import balance_premiums, read_current, read_limits, read_next_weight
from credxl.credibility.experience.grids import Experience
from credxl.credibility.experience.risk_values import read_risk_values
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, divide
from credxl.inputs.settings import check_number


@dataclass(frozen=True, kw_only=True)
class Selection:
    """A total is rates times `next_weight`. The changes of totals count only the risks that have a current rate."""

    balanced: Floats
    limited: Floats
    selected: Floats
    current: Floats  # NaN for a new risk
    change: Floats
    next_weight: Floats
    amount: Floats
    balance_factor: float
    at_lower_limit: int
    at_upper_limit: int
    overrides: int
    current_total: float
    indicated_total: float
    target_total: float  # without a target, the indicated total
    selected_total: float
    indicated_change: float
    selected_change: float
    notes: tuple[str, ...]


def select_rates(
    indicated: Floats,
    experience: Experience,
    *,
    balance: float | None,
    target_change: float | None,
    next_weight: object,
    current: object,
    max_change: float | None,
    override: object,
) -> Selection:
    weight, rates = read_next_weight(next_weight, experience), read_current(current, experience.risks)
    limits = None if max_change is None else read_limits(rates, max_change)
    rates = np.full(len(weight), np.nan) if rates is None else rates
    renewing = np.where(np.isnan(rates), 0.0, weight)
    current_total = float(renewing @ np.nan_to_num(rates)) or np.nan
    indicated_change = float(renewing @ indicated / current_total - 1)

    counted = weight
    if target_change is not None:
        if balance is not None:
            raise InputError("target_change: and balance are two targets. Keep one.")
        if not renewing.any():
            raise InputError("target_change: needs current rates, of risks with a next_weight above 0. Give them.")
        balance = current_total * (1 + check_number("target_change", target_change, above=-1)) / renewing.sum()
        counted = renewing
    found = balance_premiums(indicated, balance, counted, limits)
    balanced, own = indicated * (found.factor or 1), _read_overrides(override, experience)
    selected = np.where(np.isnan(own), found.premium, own)

    notes = [
        *found.notes,
        *_doubts(experience, next_weight is None, balance is None, indicated_change + 1),
    ]
    if overrides := int(np.count_nonzero(~np.isnan(own))):
        notes.append(f"Overrides replace {overrides:,} rates. The other rates do not make up for them.")
    return Selection(
        balanced=balanced,
        limited=found.premium,
        selected=selected,
        current=rates,
        change=divide(selected, rates) - 1,
        next_weight=weight,
        amount=selected * weight,
        balance_factor=found.factor or 1.0,
        at_lower_limit=int(np.count_nonzero(balanced < found.premium)),
        at_upper_limit=int(np.count_nonzero(balanced > found.premium)),
        overrides=overrides,
        current_total=current_total,
        indicated_total=float(weight @ indicated),
        target_total=float(
            weight @ indicated if balance is None else balance * counted.sum() + (weight - counted) @ found.premium
        ),
        selected_total=float(weight @ selected),
        indicated_change=indicated_change,
        selected_change=float(renewing @ selected / current_total - 1),
        notes=tuple(notes),
    )


def _read_overrides(given: object, experience: Experience) -> Floats:
    if given is None:
        return np.full(len(experience.risks), np.nan)
    block = read_risk_values(given, "override", experience.risks)
    block.refuse(block.values <= 0, "a rate must be above 0. Correct it, or clear it to keep the calculated one.")
    return block.values[:, 0]


def _doubts(experience: Experience, usual_weights: bool, no_target: bool, indicated_to_current: float) -> list[str]:
    notes = []
    if usual_weights:
        notes.append("No next_weight is given, so each risk counts at its mean weight.")
        latest = experience.weights[:, experience.weights.any(axis=0)][:, -1]
        if gone := np.count_nonzero((latest == 0) & experience.weights.any(axis=1)):
            notes.append(
                f"Warning: the totals count risks that have no data in the last period; there are {gone:,}. "
                "Give next_weight, with 0 for those that have lapsed."
            )
    if no_target and (indicated_to_current < 0.5 or indicated_to_current > 2):
        notes.append(
            f"Warning: the indicated rates are {indicated_to_current:.3g} times the current ones. Check that both are "
            "in the unit of the ratios. If the current rates hold expenses, set a target."
        )
    return notes

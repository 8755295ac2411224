"""Data that the forecast would turn into a confident and wrong number."""

import numpy as np

from credxl.errors import WARNING
from credxl.inputs.arrays import Floats, Mask, Scalar, divide
from credxl.inputs.entries import quote
from credxl.reserving.calibrated_range.reserve_range import (
    LEAST_PERIODS,
    USUAL_YEARS,
    warn_of_extreme_levels,
    warn_of_few_periods,
)
from credxl.reserving.forecast.model import Blend, History, paid_method
from credxl.reserving.forecast.pattern import Pattern
from credxl.reserving.projection import Projection

# The logarithm of the benchmark's share unpaid over the triangle's own may be this, plus so many times its noise.
_USUAL_CONTRAST, _PER_NOISE = 0.45, 2.0
_GREATEST_CONTRAST = 3
# Of the payments after the first age.
_NOTABLE_RECOVERIES = 0.3
FAR = 3
FAR_SELECTION = (
    f"selected is over {FAR} times the forecast, or under a third of it. Give all that is unpaid, case reserves "
    "included, in the same unit."
)
# Case reserves are often a little redundant, and seldom by this much.
_LEAST_SHARE_OF_CASE = 0.5
_JUMP, _GROWTH = 6, 6


def is_far_from(selected: Scalar, forecast: Floats) -> Mask:
    return np.asarray((selected > FAR * forecast) | (selected < forecast / FAR))


def check_case_reserves(run: Projection, blend: Blend) -> None:
    history, findings = blend.history, run.findings
    if history.case is None or blend.by_case is None or blend.by_case.left_open is None:
        return
    with_paid, with_case = (
        np.isfinite(np.diff(known)).sum(axis=(-2, -1)) for known in (run.triangle.cumulative, history.case)
    )
    findings.refuse(
        3 * with_case < with_paid,
        "incurred: has too few earlier diagonals to show what a case reserve is worth. Give them, or leave it out.",
    )
    accounted_for = blend.payments.sum(axis=(-2, -1)) + blend.by_case.left_open.sum(axis=-1)
    findings.warn(
        accounted_for < _LEAST_SHARE_OF_CASE * history.latest_case.sum(axis=-1),
        "the forecast is under half of the case reserves. If they hold a large claim, take it out of both triangles "
        "and add it afterwards. If they include IBNR, take that out.",
    )
    findings.warn(
        (history.latest_case[..., 0] > 2 * run.triangle.latest[..., 0]) & (len(run.triangle.ages) >= LEAST_PERIODS),
        "the oldest origin's case reserves are over twice its payments. Check that paid and incurred are both totals "
        "to date, or both movements.",
    )


def check_sizes(run: Projection, own: Pattern, blend: Blend, has_exposure: bool) -> None:
    """An origin's expected size comes from its exposure, or else from its neighbours."""
    triangle, findings, exposure = run.triangle, run.findings, blend.history.exposure
    implied = triangle.latest / own.share_paid[..., triangle.latest_age]
    if has_exposure:
        steps, own_steps = (np.log(sizes[..., 1:] / sizes[..., :-1]) for sizes in (exposure, implied))
        unexplained = np.isfinite(steps) & (np.minimum(np.abs(steps), np.abs(steps - own_steps)) > np.log(_JUMP))
        findings.warn(
            unexplained & triangle.future[1:, -1],
            lambda place: (
                f"exposure changes over {_JUMP}-fold at origin {quote(triangle.origins[place + 1])}, and the payments "
                "do not. Check it."
            ),
        )
        return
    third = max(len(triangle.origins) // 3, 1)
    early, late = implied[..., :third].sum(axis=-1), implied[..., -third:].sum(axis=-1)
    findings.warn(
        (late > _GROWTH * early) | (early > _GROWTH * late) | ((triangle.latest[..., -1] == 0) & (early > 0)),
        "the origins differ greatly in size, or the newest has paid nothing. Without exposure each is drawn towards "
        "its neighbours. Give exposure.",
    )


def warn_of_contrast(run: Projection, own: Pattern, benchmark: Pattern, blend: Blend) -> None:
    triangle = run.triangle
    own_unpaid, usual_unpaid = (
        (1 - item.share_paid[..., triangle.latest_age]).sum(axis=-1) for item in (own, benchmark)
    )
    scatter = paid_method(blend.history, own, blend.constants, learns=False).level.scatter
    noise = np.sqrt(divide(scatter, triangle.latest.mean(axis=-1)))
    most = np.minimum(np.exp(_USUAL_CONTRAST + _PER_NOISE * noise), _GREATEST_CONTRAST)
    for contradicted, pace in (
        (own_unpaid > most * usual_unpaid, "slowly"),
        (usual_unpaid > most * own_unpaid, "quickly"),
    ):
        run.findings.warn(
            contradicted,
            f"the triangle is paid far more {pace} than its benchmark. Compare with the chain-ladder, and choose "
            "another benchmark or none.",
        )


def warn_of_unlike_data(run: Projection, history: History, levels: tuple[float, ...]) -> None:
    triangle, findings = run.triangle, run.findings
    by_step = np.nansum(history.payments, axis=-2)
    findings.warn(
        -np.minimum(by_step, 0).sum(axis=-1) > _NOTABLE_RECOVERIES * np.maximum(by_step, 0).sum(axis=-1),
        "much of the paid development is downward, and the forecast expects no recoveries. "
        "Check that the amounts are paid and not incurred, or use CRED_MACK.",
    )
    periods = triangle.calendar[:, 1:]
    latest, before = (
        np.count_nonzero(np.nan_to_num(history.payments) * (periods == triangle.diagonals - back), axis=(-2, -1))
        for back in (1, 2)
    )
    findings.warn(
        (latest == 0) & (before >= 3),
        "nothing was paid in the latest period, which lowers the forecast. If it is not filled in yet, leave it out or "
        "set valuation=.",
    )
    if triangle.period_years != 1:
        findings.notes.append(f"{WARNING}the periods are shorter than a year, and the range was tested on years only.")
    warn_of_few_periods(run)
    if triangle.origin_months is None and len(triangle.origins) > USUAL_YEARS:
        findings.notes.append(f"{WARNING}no label gives the origins' length, so they count as years; or set grain=.")
    warn_of_extreme_levels(run, levels)

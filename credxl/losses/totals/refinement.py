"""Choosing the grids for total claims, and refining them until the results stand still."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, divide
from credxl.losses.numerics.spacing import common_step
from credxl.losses.totals.lattice import MOST_POINTS, Lattice
from credxl.losses.totals.units import Unit, chance_of_nothing, generating

_FIRST_POINTS = 2**12
AIM, WARNING, REFUSAL = 1e-5, 1e-4, 1e-2
# What rounding leaves in a probability.
NOISE = 1e-11
BLURRED = "the total jumps there, and no grid holds these claim sizes. Round them to a common unit."


@dataclass(frozen=True)
class Readings:
    """The value at risk for each level and then the amounts asked for, with the distribution at each."""

    amounts: Floats
    cdf: Floats  # NaN beside a jump that no grid could place
    limited: Floats
    widest: Lattice
    change: float  # the largest relative change of a result when the step was last halved


def _rough_quantile(unit: Unit, level: float) -> float:
    """One large claim, and the others at somewhat more than their mean."""
    claims = max(float(unit.frequency.quantile(level)), 1.0)
    large = unit.severity.quantile(np.array([1 - max((1 - level) / (2 * claims), 1e-15)]))
    return float(large[0] + 1.5 * claims * unit.severity.limited(large)[0]) if np.isfinite(large[0]) else np.inf


def _first_guess(units: Sequence[Unit], level: float) -> float:
    """A total can be positive at a level at which none of its units is, and then they are asked at a higher one."""
    return sum(_rough_quantile(unit, level) for unit in units) or sum(
        _rough_quantile(unit, 1 - (1 - level) / len(units)) for unit in units
    )


def reach(template: Lattice, level: float) -> float:
    """About the total's quantile."""
    if level <= chance_of_nothing(template.units):
        return 0.0
    top = _first_guess(template.units, level)
    for _ in range(100):
        if not 1e-150 < top < 1e150:
            break
        trial = replace(
            template,
            step=top / _FIRST_POINTS,
            count=_FIRST_POINTS,
            discretisation="unbiased",
            severity_points=None,
            smooth=True,
        )
        found = float(trial.quantile(np.array([level]))[0])
        if top / 16 < found < 0.9 * top:
            return found
        top = 4 * top if found > top / 2 else max(2 * found, top / 1000)
    raise InputError(
        "severity: the total's quantile is too large or too small to place on a grid. Check its parameters."
    )


def read_on_given_step(template: Lattice, levels: Floats, amounts: Floats) -> Readings:
    top = max(1.25 * reach(template, levels.max(initial=0)), amounts.max(initial=0))
    count = max(2 ** np.ceil(np.log2(top / template.step + 2)), 256)
    while count <= MOST_POINTS:
        lattice = replace(template, count=int(count))
        if lattice.cumulative[-1] >= levels.max(initial=0):
            return _read(lattice, levels, amounts)
        count *= 2
    raise InputError(
        f"step: {MOST_POINTS:,} steps of {template.step:g} do not reach {top:.4g}. Raise it, or leave it out."
    )


def read_on_own_grids(
    template: Lattice, levels: Floats, amounts: Floats, excess: Callable[[Floats], Floats]
) -> Readings:
    """Results far below the largest get a finer grid of their own. `excess` turns limited means into stop-losses."""
    sizes = np.append([reach(template, level) for level in levels.tolist()], amounts)
    results, pending = np.zeros((3, len(sizes))), np.ones(len(sizes), dtype=bool)
    grids = []
    while pending.any():
        top = sizes[pending].max()
        chosen = pending & (sizes >= top / 32)
        found = _refine(template, top, levels[chosen[: len(levels)]], amounts[chosen[len(levels) :]], excess)
        results[:, chosen], pending = (found.amounts, found.cdf, found.limited), pending & ~chosen
        grids.append(found)
    return Readings(results[0], results[1], results[2], grids[0].widest, max(grid.change for grid in grids))


def _read(lattice: Lattice, levels: Floats, amounts: Floats) -> Readings:
    points = np.append(lattice.quantile(levels), amounts)
    return Readings(points, lattice.cdf(points), lattice.limited(points), lattice, 0.0)


def _has_jumps(units: Sequence[Unit]) -> bool:
    """Whether some totals above 0 have a probability of their own, as a claim at a policy's limit gives."""
    atoms = [unit.severity.atoms for unit in units]
    with_atoms = generating(units, [chances.sum() - 1 for _, chances in atoms])
    without = generating(units, [chances[values <= 0].sum() - 1 for values, chances in atoms])
    return bool(with_atoms - without > NOISE)


def _through_limit(lattice: Lattice) -> Lattice:
    """With a step, at most twice as long, that divides the limit of the payments, or will when it has been halved."""
    if np.isinf(lattice.limit):
        return lattice
    steps = lattice.limit / lattice.step
    step = lattice.limit / (np.floor(steps) if steps >= 1 else 2 ** np.floor(np.log2(steps)))
    return replace(lattice, step=step, first=int(lattice.start / step))


def _through_atoms(lattice: Lattice, top: float, spacing: float) -> Lattice:
    """A grid with the atoms on its points, or failing that one fine enough to tell which amounts are near them."""
    step = spacing / max(np.floor(spacing / lattice.step), 1)
    count = max(2 ** np.ceil(np.log2(1.5 * (top or 1.0) / step)), _FIRST_POINTS)
    if count < MOST_POINTS:
        return replace(lattice, step=step, count=int(count), holds_atoms=True)
    return _without_empty_start(replace(lattice, step=lattice.step / 32, count=lattice.count * 32), top)


def _without_empty_start(lattice: Lattice, top: float) -> Lattice:
    """A large portfolio's total lies in a narrow band, and the points are better spent there."""
    units = lattice.units
    means, squares = (
        np.array([unit.severity.limited(np.array([top]), order)[0] for unit in units]) for order in (1, 2)
    )
    counts = np.array([unit.frequency.mean for unit in units])
    mean = float(means[0] if len(units) == 1 else counts @ means / counts.sum())
    if not 0 < mean < top / 500:
        return lattice
    # Chernoff's bound at 1e-15, with room for what a step of up to one mean claim adds to the spread.
    squares += np.minimum(mean**2 / 4, mean * means)
    slopes = divide(means, squares, np.inf).min() * 0.8 ** np.arange(1, 80)
    chances = generating(units, list(slopes * (slopes * squares[:, None] / 2 - means[:, None])))
    start = float(np.where(chances > 1e-300, (-35 - np.log(chances)) / slopes, 0).max())
    top = max(top, counts @ means)
    if not top / 2 < start < top:
        return lattice
    width = 1.5 * (top - start)
    count = int(max(2 ** np.ceil(np.log2(width / mean)), _FIRST_POINTS))
    if count >= MOST_POINTS:
        return lattice
    return replace(lattice, step=width / count, count=count, first=int(start / width * count))


def _refine(
    template: Lattice, top: float, levels: Floats, amounts: Floats, excess: Callable[[Floats], Floats]
) -> Readings:
    spacing = common_step(unit.severity.spacing or 0 for unit in template.units)
    if spacing and all(unit.severity.discrete for unit in template.units) and 2 * top / spacing + 2 < MOST_POINTS:
        return read_on_given_step(replace(template, step=spacing), levels, amounts)
    lattice = replace(template, step=1.5 * (top or 1.0) / _FIRST_POINTS, count=_FIRST_POINTS, smooth=True)
    jumps = bool(spacing) and _has_jumps(template.units)
    lattice = _through_atoms(lattice, top, spacing) if jumps else _through_limit(_without_empty_start(lattice, top))
    blurred = jumps and not lattice.holds_atoms
    before = _read(lattice, levels, amounts)
    while True:
        lattice = replace(lattice, step=lattice.step / 2, count=lattice.count * 2, first=lattice.first * 2)
        found = _read(lattice, levels, amounts)
        tails = [excess(readings.limited) for readings in (before, found)]
        asked = np.arange(len(found.amounts)) >= len(levels)
        # A tail value's error is judged beside the value at risk that it is added to.
        scale = tails[1] + found.amounts * np.append(1 - levels, np.full(len(amounts), NOISE / AIM))
        changes = (
            divide(found.amounts - before.amounts, found.amounts),
            (found.cdf - before.cdf) * asked * (not blurred) / (np.minimum(found.cdf, 1 - found.cdf) + NOISE / AIM),
            np.nan_to_num(divide(found.limited - before.limited, scale)),
        )
        change = float(np.abs(changes).max())
        if change <= AIM or lattice.count == MOST_POINTS or (change <= WARNING and lattice.count >= MOST_POINTS // 8):
            if blurred:
                nearby = lattice.cdf(found.amounts + 8 * lattice.step) - lattice.cdf(found.amounts - 8 * lattice.step)
                found = replace(
                    found, cdf=np.where(nearby > 1e-3 * np.minimum(found.cdf, 1 - found.cdf) + NOISE, np.nan, found.cdf)
                )
            return replace(found, change=change if lattice.cumulative[-1] >= levels.max(initial=0) else np.inf)
        before = found


def judge(change: float, argument: str) -> list[str]:
    if not change <= REFUSAL:
        raise InputError(f"{argument}: even the finest grid does not settle. Ask for less extreme values, or set step.")
    return [f"Warning: the finest grid leaves a relative error of about {change:.0e}."] if change > WARNING else []

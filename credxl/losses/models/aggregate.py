"""A period's total claims: value at risk, tail value and stop-loss premiums."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, divide
from credxl.inputs.conversion import read_values
from credxl.inputs.frames import make_table
from credxl.inputs.probabilities import refuse_levels
from credxl.inputs.settings import check_choice, check_count, check_number
from credxl.losses.arguments import calculated, read_amounts
from credxl.losses.distributions.families import read_units
from credxl.losses.distributions.law import Law
from credxl.losses.distributions.layers import Payment
from credxl.losses.totals import refinement
from credxl.losses.totals.lattice import DISCRETISATIONS, MOST_POINTS, Lattice
from credxl.losses.totals.units import Unit, total_moments

if TYPE_CHECKING:
    import pandas as pd

LEVELS = (0.5, 0.75, 0.9, 0.95, 0.99, 0.995)
MOST_UNITS = 1000


@dataclass(frozen=True, kw_only=True)
class Aggregate:
    """`mean` and `sd` are exact, unless the step is your own: then they are those of the discretised claims."""

    levels: Floats
    var: Floats
    tvar: Floats
    cte: Floats  # the mean above the value at risk, which exceeds tvar where that is an atom
    mean: float
    sd: float
    step: float
    start: float  # of the grid
    probabilities: Floats  # of the start and each further step
    cdf: Floats | None  # at each retention
    stop_loss: Floats | None  # NaN where a retention is too far out for the grid's accuracy
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        return make_table(self, ("var", "tvar"), ["level"], self.levels.tolist())


@np.errstate(all="ignore")
def aggregate(
    frequency: object,
    severity: object,
    levels: object = None,
    *,
    retention: object = None,
    step: float | None = None,
    severity_points: int | None = None,
    discretisation: str = "unbiased",
    attachment: float | None = None,
    limit: float | None = None,
) -> Aggregate:
    """The total of a random number of independent claims. In R: `actuar::aggregateDist`.

    Several frequencies and severities are independent units, whose totals are added. Each claim of every unit costs
    min(max(claim - attachment, 0), limit), and the frequency counts claims from the ground up.

    >>> aggregate("constant(value=1)", "pareto1(shape=2, minimum=1)", 0.99).tvar.round(3).tolist()
    [20.0]
    """
    laws = read_units(frequency, severity)
    if len(laws) > MOST_UNITS:
        raise InputError(f"frequency: has {len(laws):,} units, and the most is {MOST_UNITS:,}. Pool those alike.")
    layer = _read_layer(attachment, limit)
    units = [Unit(counts, sizes if layer is None else Payment(sizes, *layer)) for counts, sizes in laws]
    check_choice("discretisation", discretisation, DISCRETISATIONS)
    line = read_values(LEVELS if levels is None else levels, "levels", 1000)
    refuse_levels(line)
    line.refuse(
        np.abs(line.values - 0.5) > 0.5 - 0.99e-7,
        "a grid is not accurate within 1e-7 of 0 or 1. Give a less extreme level.",
    )
    chosen, amounts = line.values[0], np.zeros(0) if retention is None else read_amounts(retention, "retention", 1000)
    exact_mean, exact_sd = mean, sd = calculated(total_moments(units))
    if step is None:
        if severity_points is not None or discretisation != "unbiased":
            raise InputError("step: is needed with severity_points or rounding. Give it, or leave those out too.")
        found = refinement.read_on_own_grids(
            Lattice(units, 1.0, 0), chosen, amounts, lambda limited: exact_mean - limited
        )
    else:
        points = (
            None
            if severity_points is None
            else check_count("severity_points", severity_points, least=2, most=MOST_POINTS)
        )
        template = Lattice(units, check_number("step", step, least=1e-100), 0, discretisation, points)
        found = refinement.read_on_given_step(template, chosen, amounts)
    lattice = found.widest
    grid_mean, grid_sd = total_moments(units, lattice.claim_moments)
    notes = [
        f"Method: the total of {_describe(laws, layer)}, by FFT on {lattice.count:,} steps of "
        f"{lattice.step:.6g}, beyond which lies a probability of {1 - lattice.cumulative[-1]:.2g}.",
        *refinement.judge(found.change, "levels" if retention is None else "levels or retention"),
        *_check_against_exact(grid_mean, exact_mean),
    ]
    if step is not None:
        mean, sd = grid_mean, grid_sd
        if abs(sd - exact_sd) > 0.01 * exact_sd:
            notes.append(f"Warning: this grid moves the standard deviation from {exact_sd:.6g} to {sd:.6g}.")
        if np.isfinite(steps := lattice.limit / lattice.step) and abs(steps - round(steps)) > 1e-6:
            notes.append("Warning: step does not divide limit, so the grid moves payments at the limit. Change it.")
    if np.isinf(mean):
        notes.append(f"Warning: the mean, TVaR and stop-loss premiums are infinite: {_why_infinite(laws, units)}.")
    # The tail beyond the grid enters through the mean, and so is never cut off.
    count, excess = len(chosen), calculated(np.maximum(mean - found.limited, 0))
    var, noise = found.amounts[:count], refinement.NOISE * amounts
    tvar = var + excess[:count] / (1 - chosen)
    stop_loss = np.where(excess[count:] > 10 * noise, excess[count:], np.where(10 * noise <= 1e-6 * mean, 0.0, np.nan))
    if np.isnan(stop_loss).any():
        notes.append("Warning: some retentions are too far out for their stop-loss premium to be told from rounding.")
    if np.isnan(found.cdf[count:]).any():
        notes.append(f"Warning: cdf is unknown at some retentions, since {refinement.BLURRED}")
    beyond = 1 - found.cdf[:count]
    return Aggregate(
        levels=chosen,
        var=var,
        tvar=tvar,
        cte=var + divide(excess[:count], np.where(beyond <= refinement.NOISE, 0, beyond)),
        mean=mean,
        sd=sd,
        step=lattice.step,
        start=lattice.start,
        probabilities=np.maximum(lattice.probabilities, 0),
        cdf=None if retention is None else found.cdf[count:],
        stop_loss=None if retention is None else stop_loss,
        notes=tuple(notes),
    )


def _read_layer(attachment: float | None, limit: float | None) -> tuple[float, float] | None:
    start = 0.0 if attachment is None else check_number("attachment", attachment, least=0)
    if limit is None:
        return (start, np.inf) if start else None
    if limit == 0:
        raise InputError("limit: is 0, so nothing would be paid. Give a positive one, or leave it out for no limit.")
    width = check_number("limit", limit, above=0)
    if width < max(1e-9 * start, 1e-100):
        raise InputError(f"limit: is {width:g}, which is too thin a layer to calculate with. Check it.")
    return start, width


def _describe(laws: list[tuple[Law, Law]], layer: tuple[float, float] | None) -> str:
    counts, sizes = laws[0]
    claims = f"{counts.text} claims of size {sizes.text}" if len(laws) == 1 else f"{len(laws):,} independent units"
    if layer is None:
        return claims
    attachment, limit = layer
    cover = "without limit" if np.isinf(limit) else f"up to {limit:,.10g}"
    return f"{claims}, with each claim paid {cover} in excess of {attachment:,.10g}"


def _why_infinite(laws: list[tuple[Law, Law]], units: list[Unit]) -> str:
    (counts, sizes), unit = max(zip(laws, units, strict=True), key=lambda pair: total_moments([pair[1]])[0])
    if np.isinf(unit.severity.mean_and_variance[0]):
        return f"{sizes.why_infinite(1)}. The option limit caps each claim"
    return counts.why_infinite(1)


def _check_against_exact(grid_mean: float, exact_mean: float) -> list[str]:
    if grid_mean == exact_mean or abs(grid_mean - exact_mean) <= 1e-4 * exact_mean < np.inf:
        return []
    problem = f"the discretised claims have a total mean of {grid_mean:.6g}, but the exact one is {exact_mean:.6g}"
    if not abs(grid_mean - exact_mean) <= 0.05 * exact_mean < np.inf:
        raise InputError(f"step: {problem}. Leave out severity_points, or make the step smaller.")
    return [f"Warning: {problem}."]

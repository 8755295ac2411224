"""The range of a total over lines, each with its forecast or with the user's own selected reserve."""

from dataclasses import dataclass, replace

import numpy as np

from credxl.errors import WARNING
from credxl.inputs.arrays import Floats, Labels, divide
from credxl.inputs.probabilities import read_levels
from credxl.reserving.calibrated_range.reserve_range import LEVELS
from credxl.reserving.forecast.constants import Shape, learned
from credxl.reserving.forecast.distribution import Outcome
from credxl.reserving.forecast.doubts import FAR_SELECTION, is_far_from
from credxl.reserving.margins.correlations import correlation_matrix, read_correlations
from credxl.reserving.schedules.matching import line_up
from credxl.reserving.schedules.reading import labels_of, numbers_in, read_column, refuse_overflow

# About what the misses of one US insurer's lines show.
USUAL_CORRELATION = 0.2
_LEAST_USUAL_ERROR = 1e-3
# Of the mean. The shape was learned on spreads that are wider than this.
_NARROW = 0.05


@dataclass(frozen=True, kw_only=True)
class TotalRange:
    lines: Labels
    reserve: Floats  # the selected one, where there is one
    se: Floats
    line_quantiles: Floats  # each line's own, with lines down and levels across
    levels: tuple[float, ...]
    total_reserve: float
    total_se: float
    median: float
    quantiles: Floats
    notes: tuple[str, ...]


@np.errstate(all="ignore")
def total_range(
    reserves: object, errors: object, selected: object = None, correlation: object = None, levels: object = None
) -> TotalRange:
    """Quantiles of the sum of several lines, from the `total_reserve` and `total_se` of each one's forecast.

    A line's `selected` reserve takes the place of its forecast, and its error is scaled with it.

    >>> total_range([1000, 400], [30, 20], selected=[None, 800], correlation=0).total_se
    50.0
    """
    chosen = read_levels(levels, LEVELS)
    notes = ["Method: the range of a total, in the shape of the credibility forecast's."]
    given = None if correlation is None else read_correlations(correlation)
    columns = [read_column(reserves, "reserves", "line"), read_column(errors, "errors", "line", additive=False)]
    columns += [] if selected is None else [read_column(selected, "selected", "line")]
    lines, spreads, *own = line_up(columns, notes, given.height if given and given.height > 1 else None)
    mean, error = numbers_in(lines), numbers_in(spreads)
    for block in (lines, spreads, *own):
        block.refuse(block.filled & ~block.numeric)
        block.refuse(block.values < 0, "this range is for amounts of 0 or more. Use CRED_RISK_ADJUSTMENT's normal law.")
    lines.refuse((lines.values == 0) & (spreads.values > 0), "a line with an error needs a reserve. Correct it.")
    for block in own:
        block.refuse(
            (block.values > 0) & (lines.values == 0), "its forecast is 0, so there is no range to move. Give one."
        )
        centre = np.where(block.numeric[:, 0], block.values[:, 0], mean)
        if is_far_from(centre, mean).any():
            notes.append(f"{WARNING}a line's {FAR_SELECTION}")
        mean, error = centre, error * divide(centre, mean)

    if given is None and len(mean) > 1:
        given = read_correlations(USUAL_CORRELATION)
        notes.append(f"No correlation was given, so it is {USUAL_CORRELATION}, about what US insurers' lines show.")
    total_se = np.sqrt(max(float(error @ correlation_matrix(given, lines, notes) @ error), 0))
    refuse_overflow("errors", total_se, mean.sum())
    if 0 < error.max() < min(1, _LEAST_USUAL_ERROR * mean.sum()):
        notes.append(f"{WARNING}errors: is tiny beside the reserves. Give money, and not a percentage.")
    if error.sum() > 2 * mean.sum():
        notes.append(f"{WARNING}the errors are over twice the reserves. Check that the two are not swapped.")
    shape = Shape(**learned()["shape"])
    per_spread = Outcome.error_per_spread(shape)
    total = _outcome(mean.sum(), total_se / per_spread, shape)
    return TotalRange(
        lines=labels_of(lines),
        reserve=mean,
        se=error,
        line_quantiles=np.array(
            [_outcome(*line, shape).quantiles(chosen) for line in zip(mean, error / per_spread, strict=True)]
        ),
        levels=chosen,
        total_reserve=float(total.mean),
        total_se=float(total_se),
        median=float(total.median),
        quantiles=total.quantiles(chosen),
        notes=tuple(notes),
    )


def _outcome(mean: float, spread: float, shape: Shape) -> Outcome:
    """The learned median lies a fixed share below the mean, which would put a narrow range beside its reserve."""
    narrowness = min(spread / (_NARROW * mean), 1) if mean else 1
    return Outcome(np.asarray(mean), np.asarray(spread), replace(shape, median=1 - (1 - shape.median) * narrowness))

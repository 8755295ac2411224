"""Expected utility of a gamble with listed outcomes."""

from dataclasses import dataclass

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_values
from credxl.inputs.distribution_text import read_specification
from credxl.inputs.settings import check_number
from credxl.losses.arguments import read_amounts

UTILITIES = {
    "linear": (),
    "log": ("shift", "base"),
    "power": ("exponent", "shift"),
    "exponential": ("aversion",),
    "quadratic": ("a", "b"),
}
_MOST_OUTCOMES = 2**20


@dataclass(frozen=True, kw_only=True)
class Utility:
    expected_utility: float
    certainty_equivalent: float  # NaN unless the utility is a named one that rises over the outcomes
    mean: float
    risk: float  # the standard deviation of the outcome
    utility_at_level: float
    notes: tuple[str, ...]


@np.errstate(all="ignore")
def expected_utility(outcomes: object, probabilities: object, utility: object, *, level: float = 0.05) -> Utility:
    """Outcomes are gains. `utility` is text such as "log(shift=400)", or the utility of each outcome.

    >>> expected_utility([0, 100], [0.5, 0.5], "power(exponent=0.5)").certainty_equivalent
    25.0
    """
    line, chances = (
        read_values(outcomes, "outcomes", _MOST_OUTCOMES),
        read_amounts(probabilities, "probabilities", _MOST_OUTCOMES),
    )
    gains, level = line.values[0], check_number("level", level, above=0, most=1)
    if len(chances) != len(gains):
        raise InputError(f"probabilities: has {len(chances)} numbers for {len(gains)} outcomes. Give one each.")
    if abs(chances.sum() - 1) > 1e-9:
        raise InputError(f"probabilities: add up to {chances.sum():.10g}. Make them add up to 1.")
    if isinstance(utility, str):
        values, equivalent = _named(utility, line, chances)
    else:
        values, equivalent = read_values(utility, "utility", _MOST_OUTCOMES).values[0], np.nan
    if len(values) != len(gains):
        raise InputError(
            f"utility: has {len(values)} numbers for {len(gains)} outcomes. Give one each, or name a function."
        )
    line.refuse(~np.isfinite(values)[None], "its utility is undefined or too large. Change the utility's parameters.")
    order, mean = values.argsort(), float(chances @ gains)
    reached = chances[order].cumsum() / chances.sum() >= level * (1 - 1e-12)
    notes = [f"Method: expected utility over {len(gains):,} outcomes."]
    if np.isnan(equivalent):
        notes.append(
            "The certainty equivalent is undefined: it needs a named utility that rises over all the outcomes."
        )
    return Utility(
        expected_utility=float(chances @ values),
        certainty_equivalent=float(equivalent),
        mean=mean,
        risk=float(np.sqrt(chances @ (gains - mean) ** 2)),
        utility_at_level=float(values[order][reached.argmax()]),
        notes=tuple(notes),
    )


def _named(text: str, line: Block, chances: Floats) -> tuple[Floats, float]:
    """Each outcome's utility, and the certainty equivalent."""
    written, gains = read_specification(text, "utility", UTILITIES), line.values[0]
    written.allow(*UTILITIES[written.family])
    shift = written.number("shift") if "shift" in written.parameters else 0.0
    if written.family == "log":
        logs = np.log(gains + shift)
        unit = np.log(written.number("base", above=1)) if "base" in written.parameters else 1.0
        return logs / unit, np.exp(chances @ logs) - shift
    if written.family == "power":
        exponent = written.positive("exponent")
        values = (gains + shift) ** exponent
        return values, (chances @ values) ** (1 / exponent) - shift if (gains + shift).min() >= 0 else np.nan
    if written.family == "exponential":
        aversion, worst = written.number("aversion", least=1e-100), gains[chances > 0].min()
        # Measured from the worst outcome, since for large gains every utility rounds to the same number.
        losses = np.minimum(-aversion * (gains - worst), 0)
        log_mean = np.log1p(chances @ np.expm1(losses)) if losses.min() > -1 else np.log(chances @ np.exp(losses))
        return -np.expm1(-aversion * gains) / aversion, worst - log_mean / aversion
    if written.family == "quadratic":
        a, b = written.positive("a"), written.number("b", least=0)
        values = a * gains - b * gains**2
        expected = chances @ values
        return values, 2 * expected / (a + np.sqrt(a * a - 4 * b * expected)) if 2 * b * gains.max() <= a else np.nan
    return gains, chances @ gains

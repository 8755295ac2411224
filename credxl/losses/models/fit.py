"""Fitting distributions to individual or grouped data, and ranking the families."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats
from credxl.inputs.block import Block
from credxl.inputs.distribution_text import read_specification
from credxl.inputs.settings import check_choice, check_number
from credxl.losses.distributions.families import FAMILIES, NAMES, read_parameters
from credxl.losses.distributions.other_names import under_own_names
from credxl.losses.estimation import doubts, goodness_of_fit, observations
from credxl.losses.estimation.one_family import METHODS, Fitted, fit_family

if TYPE_CHECKING:
    import pandas as pd

_CHOICES = [*(name for name in NAMES if name != "constant"), "counts", "sizes"]
_UNDECIDED = (
    '{}: these whole numbers may be counts or amounts. Give a family, or "counts" or "sizes" to try all of one kind.'
)


class Ranked(NamedTuple):
    family: str
    distribution: str
    log_likelihood: float
    aic: float
    bic: float
    ks: float | None
    p_value: float | None


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The fit with the lowest AIC, and in `ranking` all that were tried. A test that does not apply is None."""

    distribution: str
    parameters: dict[str, float]
    standard_errors: dict[str, float]  # of those estimated by maximum likelihood
    log_likelihood: float
    aic: float
    bic: float
    ks: float | None
    anderson_darling: float | None
    classes: Floats | None  # the lowest value of each class of the chi-square test, after pooling
    observed: Floats | None
    expected: Floats | None
    chi_square: float | None
    degrees_of_freedom: int | None
    p_value: float | None
    ranking: tuple[Ranked, ...]
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.ranking)).set_index("family")


@np.errstate(all="ignore")
def fit(
    data: object, family: str | None = None, *, method: str = "mle", truncation: object = None, censoring: object = None
) -> Fit:
    """Fit individual losses or counts. `family` may fix parameters, as in "pareto1(minimum=1000)".

    Losses are from the ground up. Those below `truncation` went unrecorded, and those that reach `censoring` are known
    only to be at least that. Each is one number, or one per loss.

    >>> round(fit([1, 2, 6], "exponential", censoring=5).parameters["rate"], 9)
    0.25
    """
    block = observations.read_column(data, "data")
    if not block.numeric.any():
        raise InputError("data: holds no numbers. Select the losses or the counts.")
    counts, candidates = _candidates(family)
    modified = truncation is not None or censoring is not None
    if counts is None:
        counts = not modified and _look_like_counts(block)
    if counts and modified:
        raise InputError(
            'truncation: and censoring are for amounts. Use zero_truncated_poisson, or a last class like "5+".'
        )
    return _rank(observations.read_individual(block, counts, truncation, censoring), candidates, method)


@np.errstate(all="ignore")
def fit_grouped(
    classes: object,
    frequencies: object,
    family: str | None = None,
    *,
    method: str = "mle",
    truncation: float | None = None,
) -> Fit:
    """Fit a frequency table. `classes` are numbers of claims, or the lower bounds of bands of amounts.

    >>> round(fit_grouped([0, 1, 2], [60, 30, 10], "poisson").parameters["mean"], 9)
    0.5
    """
    block, weights, opened = observations.read_classes(classes, frequencies)
    counts, candidates = _candidates(family)
    if counts is None:
        steps = np.diff(block.values[:, 0])
        counts = truncation is None and observations.is_whole(block) and steps.min() == 1
        if counts and (block.values[0, 0] > 1 or (steps != 1).any()):
            raise InputError(_UNDECIDED.format("classes"))
    if truncation is not None:
        truncation = check_number("truncation", truncation, least=0)
        if counts:
            raise InputError("truncation: is for amounts. For counts without zeros, use zero_truncated_poisson.")
    return _rank(observations.read_grouped(block, weights, opened, bool(counts), truncation), candidates, method)


def _candidates(family: object) -> tuple[bool | None, dict[str, dict[str, float]]]:
    """Whether the data are counts, and the one family that was asked for with its fixed parameters."""
    if family is None:
        return None, {}
    written = under_own_names(read_specification(family, "family", _CHOICES))
    if written.family not in FAMILIES:
        written.allow()
        return written.family == "counts", {}
    return FAMILIES[written.family].counts, {written.family: read_parameters(written, complete=False)}


def _look_like_counts(block: Block) -> bool:
    """Likelihoods of counts and of amounts cannot be compared, so one kind must be chosen."""
    values = block.values[block.numeric]
    if not observations.is_whole(block) or (
        values.min() > 0 and values.max() >= 1000 and values.max() > 3 * values.min()
    ):
        return False
    if values.max() < 100 and values.min() <= 1:
        return True
    raise InputError(_UNDECIDED.format("data"))


def _rank(data: observations.Observations, chosen: dict[str, dict[str, float]], method: str) -> Fit:
    check_choice("method", method, METHODS)
    usual = [
        name
        for name, family in FAMILIES.items()
        if family.ranked and family.counts == data.counts and "trials" not in family.kinds
    ]
    fits, failures = [], {}
    for name, given in (chosen or {name: {} for name in usual}).items():
        try:
            fits.append(fit_family(name, given, data, method))
        except InputError as error:
            failures[name] = error
    if not fits:
        raise failures.get("exponential") or next(iter(failures.values()))
    fits.sort(key=lambda found: found.aic)
    tests = [(goodness_of_fit.pearson(found), goodness_of_fit.distances(found)) for found in fits]
    best, (test, (ks, anderson_darling)) = fits[0], tests[0]
    notes = [
        f"Method: {'maximum likelihood' if method == 'mle' else 'moments, with the divisor n'}. "
        f"The best by AIC is {best.law.text}.",
        *data.notes,
        *(f"Left out {name}: {str(error).removeprefix('family: ')}" for name, error in failures.items()),
        *doubts.judge(best, test, ks, named=bool(chosen)),
        *_remarks(best, method),
    ]
    return Fit(
        distribution=best.law.text,
        parameters=dict(best.law.parameters),
        standard_errors=best.errors,
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        bic=best.bic,
        ks=ks,
        anderson_darling=anderson_darling,
        **{name: getattr(test, name, None) for name in goodness_of_fit.Pearson.__annotations__},
        ranking=tuple(
            Ranked(
                found.law.family,
                found.law.text,
                found.log_likelihood,
                found.aic,
                found.bic,
                gaps[0],
                getattr(table, "p_value", None),
            )
            for found, (table, gaps) in zip(fits, tests, strict=True)
        ),
        notes=tuple(notes),
    )


def _remarks(best: Fitted, method: str) -> list[str]:
    notes, data = [], best.data
    if method != "mle" and not best.estimated:
        notes.append(
            "Warning: method has no effect, since the family fixes every parameter. Leave out one or the other."
        )
    if best.law.tail_index <= 2:
        notes.append(f"Warning: the fitted law has an infinite {'mean' if best.law.tail_index <= 1 else 'variance'}.")
    if best.law.family == "uniform" and method == "mle" and best.estimated:
        notes.append("The fitted ends are as close as the data allow, so they have no standard errors.")
    if best.law.family == "gpd" and "shape" in best.errors and best.law.parameters["shape"] < -0.5:
        notes.append("Warning: below a shape of -0.5 the standard errors do not hold. Do not rely on them.")
    if best.law.family == "beta_negative_binomial":
        notes.append("The parameters size and b play the same part, and may be swapped.")
    if (
        not (data.counts or data.grouped)
        and np.isfinite(data.high[-1])
        and data.weights[-1] > max(2, data.weights[:-1].max(initial=0))
    ):
        notes.append(f"Warning: {data.weights[-1]:g} losses equal the largest. If that is a limit, set censoring.")
    return notes

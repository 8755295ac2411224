"""A multiplicative tariff, in which one factor may be weighted by credibility."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np

from credxl.credibility.estimation.credible_factor import CredibleFactor, Structure
from credxl.credibility.estimation.given_structure import doubt_poisson
from credxl.credibility.estimation.log_linear import Factor, LogLinear, UnsettledError, count_redundant
from credxl.credibility.experience.loading import Source
from credxl.credibility.experience.rating_cells import RatingCells, RatingFactor, read_rating_cells
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels, distinct_codes
from credxl.inputs.entries import as_text, quote
from credxl.inputs.frames import make_table
from credxl.inputs.settings import check_choice, check_number, list_words, normal_name, suggest

if TYPE_CHECKING:
    import pandas as pd

# The classes of all factors but the largest, and those times the largest one's.
MOST_OTHER_CLASSES, MOST_PAIRS = 2000, 30_000_000


@dataclass(frozen=True, kw_only=True)
class Tariff:
    """A row's premium is `base` times the relativity of each of its classes."""

    # One entry for each class, factor by factor.
    factor: Labels
    classes: Labels
    weight: Floats
    relativity: Floats
    base: float
    premium: Floats  # for each row; NaN beside a subtotal or a blank row among them
    # These three are None without a credible factor.
    z: Floats | None  # for each of its classes
    within_variance: float | None
    between_variance: float | None
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        return make_table(self, ("weight", "relativity"), ["factor", "class"], self.factor, self.classes)


@np.errstate(all="ignore")
def tariff(
    factors: object,
    ratios: object,
    weights: object = None,
    *,
    credible: str | int | None = None,
    variance_power: float = 1,
    within_variance: float | str | None = None,
    between_variance: float | None = None,
    **source: Unpack[Source],
) -> Tariff:
    """Relativities from a log-link GLM whose variance is proportional to mean^variance_power / weight.

    `factors` has one column per factor and one row per row of ratios. The factor that `credible` names, by heading or
    by number from 1, gets Bühlmann-Straub relativities that lean towards 1 (Ohlsson, 2008).

    >>> fit = tariff([["a", "x"], ["a", "y"], ["b", "x"], ["b", "y"]], [1, 3, 2, 6])
    >>> round(fit.base, 9), fit.relativity.round(9).tolist()
    (1.0, [1.0, 2.0, 1.0, 3.0])
    """
    power = check_number("variance_power", variance_power, least=1, most=2)
    within, between = _read_variances(within_variance, between_variance, power, credible is not None)
    cells = read_rating_cells(factors, ratios, weights, **source)
    chosen = None if credible is None else _find_factor(cells.factors, credible)
    fixed = [factor for factor in cells.factors if factor is not chosen]
    _refuse_too_many_classes(cells.factors)
    _refuse_unidentified(cells, fixed)
    if chosen is not None:
        _refuse_inestimable(cells, fixed, chosen, within, between)
    logs, structure = _fit(cells, fixed, chosen, power, within, between)

    base, relativities, z = float(np.exp(logs[0][0])), [], None
    for factor in cells.factors:
        weight = factor.total(cells.weight)
        if factor is chosen and structure is not None:
            relativity, z = np.ones(len(weight)), np.zeros(len(weight))
            relativity[weight > 0], z[weight > 0] = structure.relativity, structure.z
        else:
            relativity = np.exp(logs[1 + [other is factor for other in fixed].index(True)])
            # Equal weights may differ by the rounding of their sums.
            heaviest = relativity[(weight >= weight.max() * (1 - 1e-12)).argmax()]
            base, relativity = base * float(heaviest), relativity / heaviest
        relativities.append(relativity)
    pairs = list(zip(cells.factors, relativities, strict=True))
    premium = np.full(cells.places[-1] + 1, np.nan)
    premium[cells.places] = base * np.prod([values[factor.of_row] for factor, values in pairs], axis=0)
    fitted = base * np.prod([values[factor.of_cell] for factor, values in pairs], axis=0)

    method = f"Method: a multiplicative tariff with variance power {power:g}"
    notes = [f"{method}{'' if chosen is None else f', and credibility for {quote(chosen.heading)}'}.", *cells.notes]
    notes.append(f"Fitted claims are {(cells.weight @ fitted) / (cells.weight @ cells.mean):.4%} of actual claims.")
    if structure is not None:
        notes += _doubts(structure, between is None, within_variance == "poisson", cells.observations)
    return Tariff(
        factor=tuple(factor.heading for factor in cells.factors for _ in factor.classes),
        classes=tuple(label for factor in cells.factors for label in factor.classes),
        weight=np.concatenate([factor.total(cells.weight) for factor in cells.factors]),
        relativity=np.concatenate(relativities),
        base=base,
        premium=premium,
        z=z,
        within_variance=None if structure is None else structure.within,
        between_variance=None if structure is None else max(structure.between_raw, 0.0),
        notes=tuple(notes),
    )


def _read_variances(
    within: float | str | None, between: float | None, power: float, has_credible: bool
) -> tuple[float | None, float | None]:
    if not has_credible and (within is not None or between is not None):
        name = "between_variance" if within is None else "within_variance"
        raise InputError(f"{name}: belongs to a credible factor. Name one in credible, or leave this out.")
    if isinstance(within, str):
        check_choice("within_variance", within, ("poisson",))
        if power != 1:
            raise InputError("within_variance: poisson is for claim counts, whose variance_power is 1. Leave one out.")
        within = 1.0
    return (
        None if within is None else check_number("within_variance", within, above=0),
        None if between is None else check_number("between_variance", between, least=0),
    )


def _find_factor(factors: list[RatingFactor], name: object) -> RatingFactor:
    written = normal_name(as_text(name))
    found = [
        factor
        for number, factor in enumerate(factors, start=1)
        if written in (str(number), normal_name(as_text(factor.heading)))
    ]
    if len(found) > 1:
        raise InputError(f"credible: {quote(name)} could mean two of the factors. Give them other headings.")
    if not found:
        remedy = suggest(name, [as_text(factor.heading) for factor in factors], "")
        raise InputError(
            f"credible: {quote(name)} is not one of the factors. Name one by its heading, or by its number from 1 to "
            f"{len(factors)}. {remedy}"
        )
    return found[0]


def _with_data(factor: RatingFactor) -> Factor:
    """Without the classes that are only quoted for."""
    firsts, codes = distinct_codes(factor.of_cell)
    return Factor(codes, len(firsts))


def _refuse_too_many_classes(factors: list[RatingFactor]) -> None:
    *others, largest = sorted(factors, key=lambda factor: len(factor.classes))
    count = sum(len(factor.classes) for factor in others)
    if count > MOST_OTHER_CLASSES or count * len(largest.classes) > MOST_PAIRS:
        raise InputError(
            f"factors: {quote(largest.heading)} has {len(largest.classes):,} classes and the others {count:,}, which "
            "is too many. Put amounts and ages in bands, and leave out policy numbers."
        )


def _refuse_unidentified(cells: RatingCells, fixed: list[RatingFactor]) -> None:
    for factor in fixed:
        if (empty := np.flatnonzero(factor.total(cells.mean) == 0)).size:
            lack = "claims" if factor.total(cells.weight)[empty[0]] else "data, and so no claims"
            more = f" The same goes for {len(empty) - 1:,} more." * (len(empty) > 1)
            raise InputError(
                f"factors: {factor.name_class(empty[0])} has no {lack}, so it cannot be priced alone.{more} "
                f"Merge it with another class, or set credible={as_text(factor.heading)}."
            )

    def overlap(factors: list[RatingFactor]) -> bool:
        return count_redundant([_with_data(factor) for factor in factors]) > 0

    if overlap(fixed):
        culprits = fixed
        for factor in fixed:
            rest = [other for other in culprits if other is not factor]
            culprits = rest if overlap(rest) else culprits
        raise InputError(
            f"factors: {list_words((quote(factor.heading) for factor in culprits), 'and')} determine each other, "
            "wholly or for some classes, so their effects cannot be told apart. Leave one out, merge classes, or name "
            "the finer one in credible."
        )


def _refuse_inestimable(
    cells: RatingCells, fixed: list[RatingFactor], chosen: RatingFactor, within: float | None, between: float | None
) -> None:
    classes, name = _with_data(chosen), quote(chosen.heading)
    if classes.size == 1 and between is None:
        raise InputError(f"credible: only one class of {name} has data. Give another, or set between_variance.")
    if classes.size > 1 and count_redundant([*map(_with_data, fixed), classes]) == classes.size - 1:
        raise InputError(f"credible: the other factors determine {name}, so it has no effect of its own. Leave it out.")
    if classes.size == cells.observations and within is None:
        raise InputError(
            f"credible: no class of {name} has two cells with data, so the within variance cannot be estimated. "
            "Give more periods, or set within_variance to a number or to poisson."
        )


def _fit(
    cells: RatingCells,
    fixed: list[RatingFactor],
    chosen: RatingFactor | None,
    power: float,
    within: float | None,
    between: float | None,
) -> tuple[list[Floats], Structure | None]:
    """The logarithms of a base and of each fixed factor's relativities, and the credible factor's structure."""
    design = [Factor(np.zeros(len(cells.weight), dtype=np.intp), 1), *map(_with_data, fixed)]
    try:
        logs = LogLinear(design, cells.weight, cells.mean, power).solve([np.zeros(factor.size) for factor in design])
        if chosen is None:
            return logs, None
        model = LogLinear([*design, _with_data(chosen)], cells.weight, cells.mean, power)
        return CredibleFactor(model, cells.squares, cells.observations, within, between).solve(logs)
    except UnsettledError as error:
        drifts = [np.nan_to_num(np.abs(drift - np.median(drift))) for drift in error.drift[1 : len(fixed) + 1]]
        culprit = ""
        if any(drift.any() for drift in drifts):
            place = int(np.argmax([drift.max() for drift in drifts]))
            culprit = f": the relativity of {fixed[place].name_class(int(drifts[place].argmax()))} does not settle"
        raise InputError(
            f"factors: the fit does not converge{culprit}. Too few combinations have claims. Merge small classes, or "
            "leave a factor out."
        ) from None


def _doubts(structure: Structure, estimated: bool, poisson: bool, observations: int) -> list[str]:
    notes = []
    if estimated and structure.between_raw <= 0:
        notes.append(
            f"Warning: the between variance is estimated at {structure.between_raw:.6g} and taken as 0, so every class "
            "of the credible factor has a relativity of 1. Cap large claims, or give more experience."
        )
    if poisson and np.isfinite(structure.within_estimate):
        dispersion = structure.within_estimate
        notes += doubt_poisson(dispersion, observations - len(structure.weight)) or [
            f"The within variance is estimated at {dispersion:.3g} times the Poisson one."
        ]
    return notes

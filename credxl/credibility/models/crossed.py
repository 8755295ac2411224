"""Crossed classification, after Dannenburg."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from credxl.credibility.estimation import factor_variances, likelihood, moments
from credxl.credibility.estimation.mixed_equations import Cells, Equations, Solution, Term
from credxl.credibility.estimation.negative_premiums import warn_if_negative
from credxl.credibility.estimation.nested import COLLECTIVES
from credxl.credibility.experience.grids import Experience
from credxl.credibility.experience.loading import Source, load_experience
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels
from credxl.inputs.entries import as_text, quote
from credxl.inputs.frames import make_table
from credxl.inputs.labels import label_key
from credxl.inputs.settings import check_choice, check_flag, check_number, list_words

if TYPE_CHECKING:
    import pandas as pd

ESTIMATORS = ("moments", *likelihood.LIKELIHOODS)
EQUATIONS = ("crossed", "nested")
MOST_COMBINATIONS = 1_000_000
MOST_TERMS = 15


@dataclass(frozen=True, kw_only=True)
class Crossed(likelihood.Estimated):
    """One entry for every combination of classes, with data or without. premium = collective + the sum of `effects`."""

    headings: Labels
    labels: tuple[Labels, ...]  # one sequence per factor
    weight: Floats
    mean: Floats  # NaN without data
    z: Floats  # of the cell's own experience; 0 without the interaction of all factors
    premium: Floats
    mse: Floats
    mse_known_mean: Floats
    collective: float
    # By term, such as "age" or "age:region". The first two have an entry for every combination.
    effects: dict[str, Floats]
    term_z: dict[str, Floats]  # how far each effect follows its own cells, once the other effects are taken out
    between_variance: dict[str, float]
    between_variance_raw: dict[str, float]

    @property
    def table(self) -> "pd.DataFrame":
        return make_table(self, ("premium", "mse", "weight", "mean", "z"), self.headings, *self.labels)


@np.errstate(all="ignore")
def crossed(
    factors: object,
    ratios: object,
    weights: object = None,
    *,
    estimator: str = "moments",
    interactions: bool = True,
    collective: str | float = "credibility",
    terms: str | Sequence[str] | None = None,
    equations: str = "crossed",
    **source: Unpack[Source],
) -> Crossed:
    """Premiums for every combination of several factors, each of which has a random effect.

    `factors` has one column per factor and one row per row of ratios; rows with equal labels are one cell. `terms`
    lists the effects, as in "age region age:region", where `interactions` offers only all of them or none.

    >>> fit = crossed([["a", "x"], ["a", "y"], ["b", "x"], ["b", "y"]], [[1, 3], [5, 7], [3, 5], [7, 9]])
    >>> {term: round(variance) for term, variance in fit.between_variance_raw.items()}
    {'factor_1': 2, 'factor_2': 8, 'factor_1:factor_2': -1}
    """
    check_choice("estimator", estimator, ESTIMATORS)
    check_choice("equations", equations, EQUATIONS)
    experience = load_experience(ratios, weights, ("factors", factors), **source)
    headings = tuple(column.heading for column in experience.groups)
    cells = _reduce(experience)
    chosen = _choose_terms(headings, check_flag("interactions", interactions), terms)
    names = [":".join(as_text(headings[factor]) for factor in term) for term in chosen]
    factor_variances.require_replication(cells, chosen, names, estimator)
    system = Equations(cells, chosen)
    fields: dict[str, Any] = {}
    notes: list[str] = []
    try:
        if estimator == "moments":
            within, raw = factor_variances.by_moments(cells, chosen, equations)
        else:
            within, raw, fields, notes = factor_variances.by_likelihood(system, experience.weights, estimator == "reml")
        likelihood.require_finite(within, raw)
        between = np.maximum(raw, 0)
        # Without any noise the equations are singular, and their solution is the limit as the noise vanishes.
        noise = max(within, 1e-11 * between.sum() * cells.weight.max(), 1e-290)
        prediction = _predict(system.solve(between / noise), names, between, noise, collective)
    except np.linalg.LinAlgError:
        raise InputError("weights: they differ too much in size for the equations to be solved. Check them.") from None
    likelihood.require_finite(prediction["premium"], prediction["mse"])
    notes += _describe_zero_variances(names, raw)
    if equations != "crossed" and estimator != "moments":
        notes.append(f"Warning: equations has no effect on {estimator}, since only moments solves them. Leave it out.")
    if (
        estimator == "moments"
        and equations == "crossed"
        and len(chosen) > 1
        and any((factor,) not in chosen for factor in range(len(headings)))
    ):
        notes.append(
            "Warning: a factor without a term of its own distorts these equations. Use equations=nested or REML."
        )
    classes = np.indices(cells.sizes).reshape(len(headings), -1)
    labels = tuple(
        tuple(map(column.labels.__getitem__, line.tolist()))
        for column, line in zip(experience.groups, classes, strict=True)
    )
    notes += warn_if_negative(
        prediction["premium"],
        experience.ratios,
        lambda cell: " and ".join(quote(line[cell]) for line in labels),
        "The factors' effects are added, and several low ones can sum to less than 0. "
        "Merge classes, or use CRED_HIERARCHY.",
    )
    size = f"{len(cells.weight):,} of {classes.shape[1]:,} combinations have data. Terms: {list_words(names, 'and')}."
    return Crossed(
        headings=headings,
        labels=labels,
        within_variance=float(within),
        between_variance=dict(zip(names, between.tolist(), strict=True)),
        between_variance_raw=dict(zip(names, raw.tolist(), strict=True)),
        on_boundary=bool(between.min() == 0),
        notes=(
            f"Method: crossed classification credibility, with the {estimator} estimator.",
            *experience.notes,
            size,
            *notes,
        ),
        **prediction,
        **fields,
    )


def _describe_zero_variances(names: list[str], estimates: Floats) -> list[str]:
    """Good data often shows no variance for some term, so it takes all of them to make a warning."""
    notes = [
        f"The variance of {name} is estimated at {value:.6g} and taken as 0, so that term has no effect."
        + (" The other variances were not solved for again." if value < 0 else "")
        for name, value in zip(names, estimates, strict=True)
        if value <= 0
    ]
    if len(notes) == len(names):
        notes.append(
            "Warning: no term has any variance, so every combination gets the same premium. "
            "Check that the factors line up with the ratios, or give more experience."
        )
    return notes


def _reduce(experience: Experience) -> Cells:
    sizes = tuple(len(column.labels) for column in experience.groups)
    if math.prod(sizes) > MOST_COMBINATIONS or len(sizes) > MOST_TERMS:
        raise InputError(
            f"factors: {len(sizes)} factors with {' x '.join(map(str, sizes[:8]))} classes have too many "
            "combinations to list; "
            f"the limits are {MOST_TERMS} factors and {MOST_COMBINATIONS:,} combinations. Merge classes, "
            "or leave a factor out."
        )
    rows = moments.summarise(experience.ratios, experience.weights)
    present = rows.weight > 0
    flat = np.ravel_multi_index([column.codes[present] for column in experience.groups], sizes)
    occupied, member = np.unique(flat, return_inverse=True)
    groups, weight, mean = moments.Groups(member), rows.weight[present], rows.mean[present]
    means = groups.mean(mean, weight)
    squares = rows.squares.sum() + weight @ (mean - means[member]) ** 2
    return Cells(
        sizes,
        np.array(np.unravel_index(occupied, sizes)),
        groups.total(weight),
        means,
        squares,
        int(rows.periods.sum()),
    )


def _choose_terms(headings: Labels, interactions: bool, written: str | Sequence[str] | None) -> list[Term]:
    factors = range(len(headings))
    if written is None:
        if interactions and 2 ** len(headings) - 1 > MOST_TERMS:
            raise InputError(
                f"factors: {len(headings)} factors have too many interactions. Set interactions=FALSE, "
                "or list some in terms."
            )
        return [
            term for size in range(1, len(headings) + 1 if interactions else 2) for term in combinations(factors, size)
        ]
    if not interactions:
        raise InputError("terms: already says which interactions there are. Leave interactions out.")
    known = {label_key(heading).replace(" ", "_"): factor for factor, heading in enumerate(headings)} | {
        str(factor + 1): factor for factor in factors
    }
    chosen = []
    for word in re.split(r"[\s,+]+", written.strip()) if isinstance(written, str) else written:
        parts = [label_key(part).replace(" ", "_") for part in word.split(":")]
        if not set(parts) <= known.keys():
            raise InputError(
                f"terms: cannot read {quote(word)}. Name the factors by heading or number, as in terms=1 2 1:2."
            )
        chosen.append(tuple(sorted({known[part] for part in parts})))
    if not 0 < len(set(chosen)) == len(chosen) <= MOST_TERMS:
        raise InputError(f"terms: list each term once, and no more than {MOST_TERMS}.")
    return chosen


def _collective(choice: str | float, solution: Solution, between: Floats, within: float) -> tuple[float, float]:
    """The collective premium, and the variance of its estimate."""
    if not isinstance(choice, str):
        return check_number("collective", choice), 0.0
    check_choice("collective", choice, COLLECTIVES)
    if choice == "credibility":
        mean, information, _ = solution.mean()
        return float(mean), within / information
    cells = solution.equations.cells
    share = cells.weight / cells.weight.sum()
    concentration = [(cells.total(term, share) ** 2).sum() for term in solution.equations.terms]
    return float(share @ cells.mean), between @ concentration + within / cells.weight.sum()


def _predict(
    solution: Solution, names: list[str], between: Floats, within: float, collective: str | float
) -> dict[str, Any]:
    system, cells = solution.equations, solution.equations.cells
    centre, centre_variance = _collective(collective, solution, between, within)
    classes = np.indices(cells.sizes).reshape(len(cells.sizes), -1)
    weight, mean = cells.total(system.top, cells.weight), cells.total(system.top, cells.mean)
    z = solution.top_share * weight / (1 + solution.top_share * weight)
    # The second row is how the effects answer a change in the collective.
    first, rest, _ = solution.effects(np.array([cells.mean - centre, np.ones_like(cells.mean)]))
    places, other_places = system.places(classes)
    effects = {system.largest: first[:, places]} | {
        term: rest[:, at] for term, at in zip(system.others, other_places, strict=True)
    }
    lower_effects, response = np.sum(list(effects.values()), axis=0)
    cell_effect = z * (mean - centre - lower_effects)
    mse_known_mean = (1 - z) * within * ((1 - z) * solution.uncertainty(classes) + solution.top_share)
    collective_share = (1 - z) * (1 - response)
    by_term, term_z = {}, {}
    for name, term, variance in zip(names, system.terms, between, strict=True):
        if term == system.top:
            by_term[name], term_z[name] = cell_effect, z
        else:
            signal = variance / within * cells.total(term, solution.precision)[cells.index(term, classes)]
            by_term[name], term_z[name] = effects[term][0], signal / (1 + signal)
    return {
        "weight": weight,
        "mean": np.where(weight > 0, mean, np.nan),
        "z": z,
        "premium": centre + lower_effects + cell_effect,
        "mse": mse_known_mean + collective_share**2 * centre_variance,
        "mse_known_mean": mse_known_mean,
        "collective": centre,
        "effects": by_term,
        "term_z": term_z,
    }

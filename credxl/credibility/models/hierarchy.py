"""Jewell's hierarchical model, to any depth."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

import numpy as np

from credxl.credibility.estimation import nested
from credxl.credibility.estimation.likelihood import LIKELIHOODS, Estimated, check_errors, require_finite
from credxl.credibility.estimation.moments import ONE_GROUP, Groups
from credxl.credibility.estimation.negative_premiums import warn_if_negative
from credxl.credibility.experience.loading import Source, load_experience
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels
from credxl.inputs.entries import classify, quote
from credxl.inputs.frames import make_table
from credxl.inputs.labels import label_key
from credxl.inputs.listing_columns import combine
from credxl.inputs.settings import check_choice, list_words

if TYPE_CHECKING:
    import pandas as pd

ESTIMATORS = ("buhlmann_gisler", "ohlsson", "iterative", *LIKELIHOODS)
MOST_LEVELS = 20


@dataclass(frozen=True, kw_only=True)
class HierarchyLevel:
    """premium = complement + z * (mean - complement), where the complement is the parent's premium.

    Above the risks, `weight` is the sum of the members' z, and `mean` is weighted by it.
    """

    headings: Labels  # of the levels down to this one
    labels: tuple[Labels, ...]  # one sequence per heading
    weight: Floats
    mean: Floats  # NaN without data
    z: Floats
    premium: Floats
    mse: Floats
    mse_known_mean: Floats
    complement: Floats
    between_variance: float
    between_variance_raw: float

    @property
    def table(self) -> "pd.DataFrame":
        return make_table(self, ("weight", "mean", "z", "premium", "mse", "complement"), self.headings, *self.labels)


@dataclass(frozen=True, kw_only=True)
class Hierarchy(HierarchyLevel, Estimated):
    """The level that was asked for, and in `levels` all of them from the top down to the risks."""

    collective: float
    levels: tuple[HierarchyLevel, ...]


@np.errstate(all="ignore")
def hierarchy(
    groups: object,
    ratios: object,
    weights: object = None,
    *,
    estimator: str = "buhlmann_gisler",
    errors: str = "independent",
    level: Hashable = None,
    collective: str | float = "credibility",
    **source: Unpack[Source],
) -> Hierarchy:
    """Each risk is drawn towards its group, each group towards the one above, and the top towards the collective.

    `groups` has one row per risk and one column per level above it, the top level first. `level` is a heading or a
    number, 1 being the top; the default is the risks. `collective` is as for `buhlmann_straub`.
    In R: `actuar::cm(~sector + sector:risk, ...)`.

    >>> hierarchy(["a", "a", "b", "b"], [[1, 3], [3, 5], [7, 9], [9, 11]], level=1).premium.round(3).tolist()
    [3.167, 8.833]
    """
    check_choice("estimator", estimator, ESTIMATORS)
    correlated = check_errors(errors, estimator)
    experience = load_experience(ratios, weights, ("groups", groups), **source)
    if correlated:
        experience.require_even_periods("Add the missing periods as blanks, in order.")
    columns = experience.groups
    if len(columns) > MOST_LEVELS:
        raise InputError(
            f"groups: has {len(columns)} columns, and the limit is {MOST_LEVELS}. Give one column per level."
        )
    headings = (*(column.heading for column in columns), "risk")

    # From the risks upwards: each unit's parent, and a risk that belongs to each unit.
    tree, members = [], [np.arange(len(experience.risks))]
    for depth in range(len(columns), 0, -1):
        codes, firsts = combine(columns[:depth])
        tree.append(Groups(codes[members[-1]]))
        members.append(firsts)
    tree.append(ONE_GROUP)
    risks, variances, fields, notes = nested.estimate(
        experience.ratios, experience.weights, tree, estimator, correlated, headings[::-1]
    )
    chosen = nested.choose_collective(collective, risks, tree, variances)
    centre, predictions = nested.predict(risks, tree, variances, chosen)
    require_finite(predictions[0].premium, predictions[0].mse)
    cause = nested.negative_cause(collective)
    notes += warn_if_negative(predictions[0].premium, experience.ratios, experience.name_risk, cause)

    levels = []
    for depth, (found, rows, between, raw) in enumerate(
        zip(predictions[::-1], members[::-1], variances.between[::-1], variances.raw[::-1], strict=True), start=1
    ):
        labels = [*(column.labels_at(rows) for column in columns[:depth]), experience.risks][:depth]
        values = vars(found) | {"mean": np.where(found.weight > 0, found.mean, np.nan)}
        levels.append(
            HierarchyLevel(
                headings=headings[:depth],
                labels=tuple(labels),
                between_variance=float(between),
                between_variance_raw=float(raw),
                **values,
            )
        )
    sizes = ", ".join(f"{len(found.z)} at the level {found.headings[-1]}" for found in levels)
    return Hierarchy(
        **vars(levels[_find_level(level, headings)]),
        collective=float(centre),
        levels=tuple(levels),
        notes=(
            f"Method: hierarchical credibility, with the {estimator} estimator.",
            *experience.notes,
            f"There are {sizes}.",
            *notes,
        ),
        **fields,
    )


def _find_level(level: Hashable, headings: Labels) -> int:
    if level is None:
        return -1
    if classify(level)[1] in range(1, len(headings) + 1):
        return int(classify(level)[1]) - 1
    keys = [label_key(heading) for heading in headings]
    if label_key(level) not in keys:
        raise InputError(
            f"level: there is no level {quote(level)}. Give 1 (the top) to {len(keys)}, or {list_words(headings)}."
        )
    return keys.index(label_key(level))

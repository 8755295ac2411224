"""CRED_RENEWAL, which the pricing workbook rests on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from credxl import credibility
from credxl.bayes.contamination.search import CLASSES
from credxl.bayes.models.renewal_bounds import indicated_bounds
from credxl.cells.options import NUMBER, NUMBERS, Option
from credxl.cells.tables import Field, Rows, plain_line, show_table
from credxl.credibility.experience.range_labels import upright
from credxl.credibility.renewal.candidates import MODELS
from credxl.errors import InputError
from credxl.formulas.credibility.adjustments import ADJUSTMENT_OPTIONS, COLLECTIVE, STRUCTURE_OPTIONS, with_table
from credxl.formulas.credibility.shared import EXPERIENCE_OPTIONS, FAMILY, RATIOS, WEIGHTS, on_experience
from credxl.formulas.declaration import OPTIONS, SHOW, Argument, Example, Formula
from credxl.inputs.arrays import Floats
from credxl.inputs.settings import check_count, check_number

BY_RISK_COLUMNS = ("current", "next_weight", "tariff", "override")
EPSILONS = np.arange(11) / 20


@dataclass
class _Bounded:
    """A renewal, whose bounds are searched for only if they are shown."""

    renewal: credibility.Renewal
    epsilon: float
    contamination: str
    chosen: int

    def __getattr__(self, name: str) -> Any:
        return getattr(self.renewal, name)

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        count = len(self.renewal.risks)
        return indicated_bounds(self.renewal, np.arange(count), np.full(count, self.epsilon), self.contamination)

    @property
    def bounds_by_epsilon(self) -> Floats:
        risk = np.full(len(EPSILONS), self.chosen)
        ranges = (indicated_bounds(self.renewal, risk, EPSILONS, kind) for kind in ("all", "unimodal"))
        return np.column_stack([EPSILONS, *(bound for pair in ranges for bound in pair)])

    @property
    def notes(self) -> tuple[str, ...]:
        note = "There are no bounds, since the model has no variance between risks."
        if self.renewal.between_variance > 0:
            note = (
                f"The bounds are the indicated rate's, if a share {self.epsilon:g} of its normal prior is replaced "
                f"by one of the class {self.contamination}. The complement and the variances are taken as known."
            )
        return (*self.renewal.notes, note)


def _renew(
    ratios: object,
    weights: object,
    by_risk: object,
    groups: object,
    epsilon: float = 0.1,
    contamination: str = "all",
    risk: int = 1,
    **options: Any,
) -> _Bounded:
    if options.get("risks") == "columns":
        groups = upright(groups, ratios)
    renewal = on_experience(credibility.renew)(ratios, weights, groups, **with_table(options, by_risk, BY_RISK_COLUMNS))
    assert isinstance(renewal, credibility.Renewal)
    share = check_number("epsilon", epsilon, least=0, most=0.99)
    return _Bounded(renewal, share, contamination, check_count("risk", risk, most=len(renewal.risks)) - 1)


def _comparison(fit: _Bounded) -> Rows:
    """What keeps the models from being compared is no failure of the renewal, and so is shown as text."""
    try:
        found = fit.renewal.compare_models()
    except InputError as error:
        return [[f"Not compared: {str(error).partition(': ')[2].partition('. ')[0]}."]]
    rows = []
    for at, name in enumerate(found.estimator):
        if found.message[at]:
            verdict = "Cannot be fitted"
        elif name == found.best:
            verdict = "Best"
        else:
            verdict = (
                "Worse" if found.excess[at] > 2 * found.excess_se[at] + 1e-6 * found.mse[at] else "Within chance of it"
            )
        rows.append(plain_line([MODELS[name].title, np.sqrt(found.mse[at]), found.bias[at], verdict]))
    return rows


COLUMNS = (
    Field("risk", "column", "The risk's label, or its position.", lambda fit: fit.risks),
    Field("weight", "column", "The total weight."),
    Field("mean", "column", "The own weighted mean, before any step; blank without data."),
    Field("z", "column", "The credibility factor; blank for regression and crossed factors."),
    Field("indicated", "column", "The rate that the experience calls for, with the excess over a cap restored."),
    Field("current", "column", "The current rate; blank for a new risk."),
    Field("selected", "column", "The rate after the target, the limits and any override."),
    Field("change", "column", "The selected rate over the current one, less 1."),
    Field("next_weight", "column", "The coming period's weight."),
    Field("amount", "column", "The selected rate times that weight."),
    Field("lower", "column", "The lowest indicated rate under contamination, or blank.", lambda fit: fit.bounds[0]),
    Field("upper", "column", "The highest.", lambda fit: fit.bounds[1]),
    Field("trended", "column", "The own mean after the trend."),
    Field("capped", "column", "The own mean after the trend and the cap."),
    Field("complement", "column", "The rate that the risk would get without experience of its own."),
    Field("blended", "column", "The rate after credibility, before the excess is restored."),
    Field("limited", "column", "The rate after the target and the limits, before any override."),
)
_SCALARS = {
    "collective": "The collective premium; with a tariff, relative to it, as are the variances.",
    "within_variance": "The variance of a ratio of weight 1 about its true mean.",
    "between_variance": "The variance between the true means, or between those in a group.",
    "excess_factor": "All losses over the capped ones.",
    "balance_factor": "What multiplies the indicated rates to meet the target. New risks move as the total does.",
    "current_total": "The premium amount at the current rates, without new risks.",
    "indicated_total": "The premium amount at the indicated rates.",
    "target_total": "The amount that the target asks for. Without a target, the indicated one.",
    "selected_total": "The premium amount at the selected rates.",
    "indicated_change": "The indicated change in the amount of the risks that have a current rate.",
    "selected_change": "Their selected change.",
    "at_lower_limit": "How many rates are held at the lower limit on change.",
    "at_upper_limit": "How many are held at the upper one.",
    "overrides": "How many are overridden.",
}

RENEWAL = Formula(
    name="CRED_RENEWAL",
    family=FAMILY,
    summary="A renewal under a model of your choice: each risk's indicated and selected rate, step by step.",
    arguments=(
        RATIOS,
        WEIGHTS,
        Argument(
            "by_risk",
            "A table with the risks' labels, then columns headed current, next_weight, tariff or override.",
            True,
        ),
        Argument("groups", "Each risk's groups or factors, as for CRED_HIERARCHY and CRED_CROSSED.", True),
        SHOW,
        OPTIONS,
    ),
    options=(
        Option("model", "What turns the experience into a rate.", tuple(MODELS), default="buhlmann_straub"),
        COLLECTIVE,
        *STRUCTURE_OPTIONS,
        *ADJUSTMENT_OPTIONS,
        Option("target_change", "In place of balance: the wanted change on the current rates.", value=NUMBER),
        Option("override", "A rate of your own for each risk. In by_risk, blanks keep the calculated.", value=NUMBERS),
        Option("epsilon", "For the bounds: the share of the prior that may be wrong.", value=NUMBER, default="0.1"),
        Option("contamination", "The priors that may take its place.", CLASSES, default="all"),
        Option("risk", "The position of the risk for bounds_by_epsilon.", value=NUMBER, default="1"),
        *EXPERIENCE_OPTIONS,
    ),
    fields=(
        *COLUMNS,
        Field("rates", "grid", "The table without its header.", lambda fit: show_table(COLUMNS, fit)[1:]),
        Field(
            "comparison",
            "grid",
            "Each model, its root mean squared error and bias on the last period when that is held out, and a verdict.",
            _comparison,
        ),
        Field(
            "bounds_by_epsilon",
            "grid",
            "For one risk: epsilon from 0 to 50%, and the lowest and highest rate under any, then unimodal, priors.",
        ),
        *(Field(name, "scalar", meaning) for name, meaning in _SCALARS.items()),
    ),
    run=_renew,
    # By hand: z = 7/8 gives 2.25 and 5.75, and both are held at 10% above the current rate.
    example=Example(
        ([[1, 3], [5, 7]], None, [["risk", "current"], [1, 2], [2, 5]], None, "selected", "max_change=0.1"),
        [[2.2], [5.5]],
    ),
)
FORMULAS = (RENEWAL,)

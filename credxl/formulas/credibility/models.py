"""The credibility models' formulas."""

from typing import Any

from credxl import credibility
from credxl.cells.options import FLAG, NUMBERS, TEXT, Option
from credxl.cells.tables import Field, Rows, TableColumn, labelled_grid, plain_line
from credxl.credibility.estimation.likelihood import ERRORS
from credxl.credibility.experience.range_labels import read_basis, read_ranges
from credxl.credibility.models import buhlmann_straub, crossed, hierarchy, loaded, regression
from credxl.formulas.credibility.adjustments import (
    ADJUSTMENT_OPTIONS,
    BY_RISK,
    COLLECTIVE,
    STRUCTURE_OPTIONS,
    with_table,
)
from credxl.formulas.credibility.shared import (
    EXPERIENCE_OPTIONS,
    FAMILY,
    LAYOUT_OPTIONS,
    RATIOS,
    WEIGHTS,
    WEIGHTS_OR_BLANK,
    label_columns,
    on_experience,
    on_groups,
)
from credxl.formulas.declaration import OPTIONS, SHOW, Argument, Example, Formula

_ERRORS = Option(
    "errors", "Whether neighbouring periods are correlated; ma1 needs reml or ml.", ERRORS, default="independent"
)

_RISK = Field("risk", "column", "The risk's label, or its position.", lambda fit: fit.risks)
_WEIGHT = Field("weight", "column", "The total weight.")
_OWN_EXPERIENCE = (
    _WEIGHT,
    Field("mean", "column", "The own weighted mean; blank without data."),
    Field("z", "column", "The credibility factor."),
)
_PREMIUM = Field("premium", "column", "The credibility premium.")
_MSE = Field("mse", "column", "The premium's mean squared error, with the variances taken as known.")
_KNOWN_MEAN = Field("mse_known_mean", "extra", "The same without the error of estimating the collective.")
_COLLECTIVE_FIELD = Field("collective", "scalar", "The collective premium.")
_WITHIN = Field("within_variance", "scalar", "The variance of a ratio of weight 1 about its true mean.")
_STRUCTURE = (
    _COLLECTIVE_FIELD,
    _WITHIN,
    Field("between_variance", "scalar", "The variance between the true means."),
    Field("between_variance_raw", "scalar", "That estimate before a negative value is set to 0."),
)
_ESTIMATION = (
    Field("on_boundary", "scalar", "Whether a variance is 0, or a correlation is at its limit."),
    Field("log_likelihood", "scalar", "Its maximum; the restricted one for reml.", needs="estimator=reml or ml"),
    Field(
        "iterations",
        "scalar",
        "The steps to convergence. A fit that does not converge is refused.",
        needs="estimator=reml or ml",
    ),
)
_CORRELATION = (
    Field("lag1_correlation", "scalar", "The correlation of neighbouring periods' errors.", needs="errors=ma1"),
    Field("ma_coefficient", "scalar", "The MA(1) coefficient that gives it.", needs="errors=ma1"),
)
_RATIOS = [[1, 3, None], [5, 7, 9]]
_WEIGHTS = [[1, 1, None], [2, 2, 2]]


def _estimator(choices: tuple[str, ...]) -> Option:
    return Option("estimator", "How the variances are estimated.", choices, default=choices[0])


def _buhlmann_straub(ratios: object, weights: object, by_risk: object, **options: Any) -> object:
    return on_experience(credibility.buhlmann_straub)(ratios, weights, **with_table(options, by_risk))


def _semilinear(target: object, basis: object, labels: str = "auto", risks: str = "rows") -> object:
    [block] = read_ranges(target, None, labels, risks, "target")
    return credibility.semilinear(block, read_basis(basis, block))


def _level_variances(fit: credibility.Hierarchy) -> Rows:
    rows = [(level.between_variance, level.between_variance_raw) for level in fit.levels]
    return labelled_grid("level", fit.levels[-1].headings, ("variance", "raw"), rows)


def _term_variances(fit: credibility.Crossed) -> Rows:
    rows = zip(fit.between_variance.values(), fit.between_variance_raw.values(), strict=True)
    return labelled_grid("term", fit.between_variance, ("variance", "raw"), rows)


def _by_combination(fit: credibility.Crossed, columns: dict[str, Any]) -> Rows:
    lines = [*fit.labels, *columns.values()]
    return [plain_line([*fit.headings, *columns]), *map(list, zip(*map(plain_line, lines), strict=True))]


def _effects(fit: credibility.Crossed) -> Rows:
    effects = {f"{term} effect": values for term, values in fit.effects.items()}
    return _by_combination(fit, {"collective": [fit.collective] * len(fit.premium), **effects, "premium": fit.premium})


BS = Formula(
    name="CRED_BS",
    family=FAMILY,
    summary="Bühlmann-Straub credibility: each risk's own mean, credibility factor, premium and its error.",
    arguments=(RATIOS, WEIGHTS, SHOW, OPTIONS, BY_RISK),
    options=(
        _estimator(buhlmann_straub.ESTIMATORS),
        _ERRORS,
        COLLECTIVE,
        *STRUCTURE_OPTIONS,
        *ADJUSTMENT_OPTIONS,
        *EXPERIENCE_OPTIONS,
    ),
    fields=(
        _RISK,
        *_OWN_EXPERIENCE,
        _PREMIUM,
        _MSE,
        _KNOWN_MEAN,
        Field("modifier", "extra", "The premium before the tariff, the balance and the limits."),
        *_STRUCTURE,
        Field("excess_factor", "scalar", "All losses over the capped ones.", needs="cap"),
        Field("balance_factor", "scalar", "What the premiums are multiplied by to meet the target.", needs="balance"),
        *_ESTIMATION,
        *_CORRELATION,
    ),
    run=_buhlmann_straub,
    example=Example(
        (_RATIOS, _WEIGHTS),
        [["risk", "weight", "mean", "z", "premium", "mse"], [1, 2, 2, 0.78, 2.6, 2.64], [2, 6, 7, 0.91, 6.8, 0.96]],
    ),
)
_VARIANCE_LOADING = "the method centeno or buhlmann"

FORMULAS = (
    BS.only(
        "premium",
        "CRED_BS_PREMIUM",
        "Bühlmann-Straub credibility premiums, one per risk.",
        Example((_RATIOS, _WEIGHTS), [[2.6], [6.8]]),
    ),
    BS.only(
        "z",
        "CRED_BS_Z",
        "Bühlmann-Straub credibility factors, one per risk.",
        Example((_RATIOS, _WEIGHTS), [[0.7778], [0.913]], 4),
    ),
    BS,
    Formula(
        name="CRED_HIERARCHY",
        family=FAMILY,
        summary="Jewell's hierarchical credibility: risks lean on their groups, and groups on the portfolio.",
        arguments=(
            Argument(
                "groups",
                "Each risk's groups, one column per level with the top level first. A label may be written once.",
            ),
            RATIOS,
            WEIGHTS,
            SHOW,
            OPTIONS,
        ),
        options=(
            _estimator(hierarchy.ESTIMATORS),
            _ERRORS,
            Option(
                "level", "The level to show, by heading or by number with 1 the top. Otherwise the risks.", value=TEXT
            ),
            COLLECTIVE,
            *EXPERIENCE_OPTIONS,
        ),
        fields=(
            Field("labels", "columns", "The labels of the levels down to the one shown.", label_columns),
            *_OWN_EXPERIENCE,
            _PREMIUM,
            _MSE,
            Field("complement", "column", "The parent's premium, which gets the weight 1 - z."),
            _KNOWN_MEAN,
            *_STRUCTURE,
            Field("variances", "grid", "The between variance of every level, and its raw estimate.", _level_variances),
            *_ESTIMATION,
            *_CORRELATION,
        ),
        run=on_groups(credibility.hierarchy),
        example=Example(
            ([["a"], ["a"], ["b"], ["b"]], [[1, 3], [3, 5], [7, 9], [9, 11]], None, "premium"),
            [[2.58], [3.58], [8.42], [9.42]],
        ),
    ),
    Formula(
        name="CRED_REGRESSION",
        family=FAMILY,
        summary="Hachemeister's regression credibility: each risk's own trend drawn towards the portfolio's.",
        arguments=(
            RATIOS,
            WEIGHTS,
            Argument(
                "design",
                "One row per period and one column per regressor. Omitted: a line in the periods 1, 2, ...",
                True,
            ),
            Argument(
                "new_design",
                "The design's row for the period to price, or several rows. Omitted: the next period.",
                True,
            ),
            SHOW,
            OPTIONS,
        ),
        options=(
            Option(
                "intercept",
                "At the barycentre, the coefficients are orthogonal and are blended one by one.",
                regression.INTERCEPTS,
                default="origin",
                aliases=(("barycenter", "barycentre"),),
            ),
            _estimator(regression.ESTIMATORS),
            _ERRORS,
            Option("constant", "Whether a design without an intercept gets one.", value=FLAG, default="TRUE"),
            *EXPERIENCE_OPTIONS,
        ),
        fields=(
            _RISK,
            _WEIGHT,
            Field("own", "column", "The forecast of the risk's own regression; blank with too few periods."),
            Field("premium", "column", "The credibility premium, for the first row of new_design."),
            _MSE,
            Field(
                "coefficients",
                "columns",
                "The blended coefficients.",
                lambda fit: list(map(TableColumn, fit.terms, fit.coefficients.T)),
            ),
            _KNOWN_MEAN,
            Field("premiums", "grid", "One column of premiums for each row of new_design."),
            Field("own_coefficients", "grid", "Each risk's own least-squares coefficients."),
            Field(
                "z",
                "grid",
                "Each risk's credibility matrix, row after row on one line.",
                lambda fit: fit.z.reshape(len(fit.z), -1),
            ),
            Field("collective", "across", "The collective coefficients."),
            Field("collective_premium", "scalar", "The premium of a risk without data."),
            _WITHIN,
            Field("between_variance", "grid", "The covariance matrix of the true coefficients."),
            Field("between_variance_raw", "grid", "That estimate before negative variances are set to 0."),
            *_ESTIMATION,
            *_CORRELATION,
        ),
        run=on_experience(credibility.regression),
        # Lines without noise, which get full credibility.
        example=Example(([[1, 2, 3], [5, 4, 3], [2, 2, 2]], None, None, None, "premium"), [[4], [2], [2]]),
    ),
    Formula(
        name="CRED_CROSSED",
        family=FAMILY,
        summary="Crossed classification credibility: a premium for every combination of factors, with or without data.",
        arguments=(
            Argument("factors", "Each row's classes, one column per factor. Rows with equal labels are one cell."),
            RATIOS,
            WEIGHTS,
            SHOW,
            OPTIONS,
        ),
        options=(
            _estimator(crossed.ESTIMATORS),
            Option(
                "interactions", "Whether combinations of factors have effects of their own.", value=FLAG, default="TRUE"
            ),
            COLLECTIVE,
            Option("terms", "Your own list of effects, by heading or number: terms=1 2 1:2.", value=TEXT),
            Option(
                "equations",
                "The moment equations; nested suits terms that lie within each other.",
                crossed.EQUATIONS,
                default="crossed",
            ),
            *EXPERIENCE_OPTIONS,
        ),
        fields=(
            Field("labels", "columns", "The classes of each combination.", label_columns),
            _PREMIUM,
            _MSE,
            _KNOWN_MEAN,
            Field("weight", "extra", "The combination's total weight."),
            Field("mean", "extra", "Its own weighted mean; blank without data."),
            Field("z", "extra", "The credibility of that mean; 0 without interactions."),
            Field("effects", "grid", "Each premium as the collective plus its effects, with labels.", _effects),
            Field(
                "term_z",
                "grid",
                "The credibility behind each of those effects.",
                lambda fit: _by_combination(fit, {f"{term} z": z for term, z in fit.term_z.items()}),
            ),
            _COLLECTIVE_FIELD,
            _WITHIN,
            Field("between_variance", "down", "The variance of each term.", lambda fit: fit.between_variance.values()),
            Field("variances", "grid", "The same with the terms' names and the raw estimates.", _term_variances),
            *_ESTIMATION,
        ),
        run=on_groups(credibility.crossed),
        # By hand: within 2, variances 1 and 7, and so z = 2/3 for the rows and 14/15 for the columns.
        example=Example(
            (
                [["a", "x"], ["a", "y"], ["b", "x"], ["b", "y"]],
                [[1, 3], [5, 7], [3, 5], [7, 9]],
                None,
                "premium",
                "interactions=FALSE",
            ),
            [[2.47], [6.2], [3.8], [7.53]],
        ),
    ),
    Formula(
        name="CRED_LOADED",
        family=FAMILY,
        summary="Credibility premiums with a variance or Esscher loading that follows each risk's own volatility.",
        arguments=(
            RATIOS,
            WEIGHTS_OR_BLANK,
            Argument("loading", "The multiple of the variance that is added, or Esscher's parameter."),
            SHOW,
            OPTIONS,
        ),
        options=(
            Option(
                "method", "The loading; buhlmann needs equal weights and no gaps.", loaded.METHODS, default="centeno"
            ),
            Option(
                "next_weight",
                "The coming period's weight: one for all, or one each. Otherwise each risk's mean.",
                value=NUMBERS,
            ),
            Option(
                "esscher_factors",
                "Whether Esscher's two expectations share the net premium's z.",
                loaded.ESSCHER_FACTORS,
                default="common",
            ),
            *EXPERIENCE_OPTIONS,
        ),
        fields=(
            _RISK,
            *_OWN_EXPERIENCE,
            Field("net_premium", "column", "The premium without loading."),
            Field("own_variance", "column", "The risk's own within variance.", needs=_VARIANCE_LOADING),
            Field("c", "column", "The credibility of that variance.", needs=_VARIANCE_LOADING),
            Field(
                "variance_part", "column", "The blended within variance, for a weight of 1.", needs=_VARIANCE_LOADING
            ),
            Field("next_weight", "column", "What the variance part is divided by.", needs=_VARIANCE_LOADING),
            Field(
                "fluctuation_part",
                "column",
                "The variance of the true mean about the net premium.",
                needs=_VARIANCE_LOADING,
            ),
            Field("premium", "column", "The loaded premium."),
            Field("c_raw", "extra", "c before it is cut to lie from 0 to 1.", needs=_VARIANCE_LOADING),
            Field(
                "first_order_premium",
                "extra",
                "The Esscher premium to first order: a variance loading.",
                needs="method=esscher",
            ),
            *_STRUCTURE,
            Field(
                "variance_of_variance",
                "scalar",
                "The raw variance between the risks' true within variances.",
                needs=_VARIANCE_LOADING,
            ),
        ),
        run=on_experience(credibility.loaded_premium),
        # By hand: z = 7/8, net premiums 2.25 and 5.75, and the loading on 2 + 7/8.
        example=Example(([[1, 3], [5, 7]], None, 0.5, "premium"), [[3.6875], [7.1875]], 4),
    ),
    Formula(
        name="CRED_SEMILINEAR",
        family=FAMILY,
        summary="Semilinear credibility: predicts the claims from transformed ones, such as claims capped at a limit.",
        arguments=(
            Argument("target", "What is to be predicted: one row per risk, one column per period, without gaps."),
            Argument("basis", "What it is predicted from: blocks of the target's shape, side by side."),
            SHOW,
            OPTIONS,
        ),
        options=LAYOUT_OPTIONS,
        fields=(
            _RISK,
            Field("mean", "column", "The risk's mean of the target."),
            Field(
                "basis_means",
                "columns",
                "Its mean of each block.",
                lambda fit: [
                    TableColumn(f"basis_{place}", means) for place, means in enumerate(fit.basis_means.T, start=1)
                ],
            ),
            _PREMIUM,
            Field("z", "down", "The weight of each block. It may lie outside 0 to 1."),
            Field("mse", "scalar", "The premiums' mean squared error, with the means and covariances taken as known."),
            Field("collective", "down", "The overall mean of the target, then of each block."),
            Field("within_variance", "grid", "The covariances within risks, the target first."),
            Field("between_variance", "grid", "The covariances between risks, the target first."),
        ),
        run=_semilinear,
        example=Example(([[1, 3], [5, 7]], [[1, 3], [5, 7]], "premium"), [[2.25], [5.75]]),
    ),
)

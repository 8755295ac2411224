"""The credibility formulas."""

from typing import Any

from credxl.cells.edges import LABEL_CHOICES
from credxl.cells.experience import read_ranges
from credxl.cells.options import FLAG, NUMBER, Option
from credxl.cells.tables import Field
from credxl.credibility import _buhlmann_straub, buhlmann_straub
from credxl.formulas.declaration import OPTIONS, SHOW, Argument, Example, Formula

FAMILY = "Credibility"
RATIOS = Argument(
    "ratios", "Loss ratios or average claims: one row per risk, one column per period. Labels may be included."
)
WEIGHTS = Argument("weights", "The exposure behind each ratio, in the same shape. Omitted: all are 1.", optional=True)
EXPERIENCE_OPTIONS = (
    Option(
        "amounts", "Whether the first range holds losses, to be divided by the weights.", value=FLAG, default="FALSE"
    ),
    Option("risks", "Which way the risks run.", ("rows", "columns"), default="rows"),
    Option("labels", "Whether the top row and the left column hold labels.", LABEL_CHOICES, default="auto"),
)

_RATIOS = [[1, 3, None], [5, 7, 9]]
_WEIGHTS = [[1, 1, None], [2, 2, 2]]


def _run_buhlmann_straub(
    ratios: object, weights: object, labels: str = "auto", risks: str = "rows", **options: Any
) -> object:
    return buhlmann_straub(*read_ranges(ratios, weights, labels, risks), **options)


BS = Formula(
    name="CRED_BS",
    family=FAMILY,
    summary="Bühlmann-Straub credibility: each risk's own mean, credibility factor, premium and its error.",
    arguments=(RATIOS, WEIGHTS, SHOW, OPTIONS),
    options=(
        Option("estimator", "How the variances are estimated.", _buhlmann_straub.ESTIMATORS, default="unbiased"),
        Option(
            "collective",
            "The collective premium: the mean weighted by credibility or by exposure, or your own.",
            _buhlmann_straub.COLLECTIVES,
            NUMBER,
            "credibility",
        ),
        *EXPERIENCE_OPTIONS,
    ),
    fields=(
        Field("risk", "column", "The risk's label, or its position.", lambda fit: fit.risks),
        Field("weight", "column", "The risk's total weight."),
        Field("mean", "column", "The risk's own weighted mean; blank without data."),
        Field("z", "column", "The credibility factor."),
        Field("premium", "column", "The collective plus z times the mean's distance from it."),
        Field("mse", "column", "The premium's mean squared error, with the variances taken as known."),
        Field("collective", "scalar", "The collective premium."),
        Field("within_variance", "scalar", "The variance of a ratio of weight 1 about its risk's mean."),
        Field("between_variance", "scalar", "The variance between the risks' true means."),
        Field("between_variance_raw", "scalar", "That estimate before a negative value is set to 0."),
    ),
    run=_run_buhlmann_straub,
    example=Example(
        (_RATIOS, _WEIGHTS),
        [["risk", "weight", "mean", "z", "premium", "mse"], [1, 2, 2, 0.78, 2.6, 2.64], [2, 6, 7, 0.91, 6.8, 0.96]],
    ),
)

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
)

"""The formulas around the credibility models: standards, listings, validation and simulation."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from credxl import credibility
from credxl.cells.options import NUMBER, NUMBERS, Option, read_word
from credxl.cells.tables import Field, Rows, labelled_grid, plain_line, with_errors
from credxl.credibility.estimation.likelihood import ERRORS
from credxl.credibility.models.limited_fluctuation import BASES, standard_warnings
from credxl.credibility.studies.simulation import MODELS
from credxl.errors import CellError
from credxl.formulas.credibility.adjustments import EXCESS
from credxl.formulas.credibility.shared import AMOUNTS, EXPERIENCE_OPTIONS, FAMILY, RATIOS, WEIGHTS, on_experience
from credxl.formulas.declaration import OPTIONS, SHOW, Argument, Example, Formula
from credxl.inputs.listing_rows import HEADERS

_MODEL_ALIASES = (("bs", "buhlmann_straub"), ("hierarchy", "jewell"), ("regression", "hachemeister"))


def _full_standard(probability: object, tolerance: object, cv: object, basis: object, dispersion: float = 1) -> object:
    chosen = read_word(basis, "basis", BASES)
    claims = credibility.full_credibility_standard(probability, tolerance, cv, chosen, dispersion=dispersion)
    counts = "Poisson counts" if dispersion == 1 else f"counts whose variance is {dispersion:g} times their mean"
    method = f"Method: the limited fluctuation standard for {chosen or 'frequency'}, in expected claims with {counts}."
    return SimpleNamespace(claims=np.atleast_2d(claims), notes=[method, *standard_warnings(cv, chosen, dispersion)])


def _partial(claims: object, standard: object) -> object:
    z = credibility.partial_credibility(claims, standard)
    return SimpleNamespace(z=np.atleast_2d(z), notes=["Method: the square-root rule, min(1, sqrt(claims / standard))."])


def _grid(name: str) -> Callable[[credibility.ExperienceGrids], Rows]:
    return lambda grids: labelled_grid("risk", grids.labels[-1], grids.periods, getattr(grids, name))


def _groups(grids: credibility.ExperienceGrids) -> Rows | None:
    rows = [grids.headings[:-1], *zip(*grids.labels[:-1], strict=True)]
    return [plain_line(row) for row in rows] if len(grids.labels) > 1 else None


def _scores(name: str) -> Callable[[Any], Any]:
    return lambda fit: with_errors(getattr(fit, name), CellError("#N/A"))


FORMULAS = (
    Formula(
        name="CRED_FULL_STANDARD",
        family=FAMILY,
        summary="The expected number of claims needed for full credibility, by limited fluctuation.",
        arguments=(
            Argument("probability", "How sure you want to be, such as 90%."),
            Argument("tolerance", "How near to the true mean, such as 5%."),
            Argument("cv", "The coefficient of variation of a claim's size, for severity and aggregate.", True),
            Argument(
                "basis", "What is to be credible: frequency (the default without cv), severity or aggregate.", True
            ),
            SHOW,
        ),
        options=(Option("dispersion", "The claim count's variance over its mean.", value=NUMBER, default="1"),),
        fields=(Field("claims", "grid", "The standard, in the shape of the arguments."),),
        shows="claims",
        run=_full_standard,
        elementwise=True,
        example=Example((0.9, 0.05), [[1082.22]]),
    ),
    Formula(
        name="CRED_PARTIAL_Z",
        family=FAMILY,
        summary="Partial credibility by the square-root rule.",
        arguments=(
            Argument("claims", "The number of claims observed."),
            Argument("standard", "The claims needed for full credibility."),
            SHOW,
        ),
        fields=(Field("z", "grid", "The credibility factor, in the shape of the arguments."),),
        shows="z",
        run=_partial,
        elementwise=True,
        example=Example(([[100], [900]], 400), [[0.5], [1]]),
    ),
    Formula(
        name="CRED_EXPERIENCE",
        family=FAMILY,
        summary="Labelled grids of ratios and weights from a long table, ready for the credibility formulas.",
        arguments=(
            Argument("risk", "The column of risks, or several columns with the groups first."),
            Argument("period", "The column of periods."),
            Argument("value", "The column of ratios, or with amounts=TRUE of losses."),
            Argument("weight", "The column of weights. Omitted: each row counts 1.", True),
            SHOW,
            OPTIONS,
        ),
        options=(
            AMOUNTS,
            Option("labels", "Whether the first row is a header.", HEADERS, default="auto"),
            Option("cap", "With amounts=TRUE, the most that one row's amount counts for.", value=NUMBER),
        ),
        fields=(
            Field(
                "ratios",
                "grid",
                "The ratios, pooled by weight where rows repeat. This is the default.",
                _grid("ratios"),
            ),
            Field("weights", "grid", "The weights.", _grid("weights")),
            Field(
                "groups", "grid", "Each risk's groups, for CRED_HIERARCHY.", _groups, needs="several columns in risk"
            ),
            Field("excess_factor", "scalar", "All amounts over the capped ones. Multiply the premiums by it."),
        ),
        shows="ratios",
        run=credibility.experience_from_listing,
        example=Example(
            (
                [["a"], ["a"], ["b"], ["a"]],
                [[2023], [2023], [2022], [2022]],
                [[1], [4], [5], [3]],
                [[2], [1], [1], [1]],
            ),
            [["risk", 2022, 2023], ["a", 3, 2], ["b", 5, None]],
        ),
    ),
    Formula(
        name="CRED_VALIDATE",
        family=FAMILY,
        summary="Which predicts your last periods best: the own mean, the collective, or a credibility estimator.",
        arguments=(RATIOS, WEIGHTS, SHOW, OPTIONS),
        options=(
            Option("holdout", "How many periods to hold out.", value=NUMBER, default="1"),
            Option("cap", "Caps on the ratios to compare. Each adds a row.", value=NUMBERS),
            EXCESS,
            *EXPERIENCE_OPTIONS,
        ),
        fields=(
            Field("estimator", "column", "The forecast."),
            Field("mse", "column", "Its weighted mean squared error on the held-out periods, or #N/A.", _scores("mse")),
            Field("bias", "column", "Its weighted mean of forecast less actual.", _scores("bias")),
            Field("excess", "column", "Its mse less the best one's.", _scores("excess")),
            Field("excess_se", "column", "The standard error of that excess.", _scores("excess_se")),
            Field("message", "column", "Why an estimator gives no number."),
            Field("best", "scalar", "The forecast with the smallest mse."),
        ),
        run=on_experience(credibility.validate),
        example=Example(([[1, 3, 2], [5, 7, 6]], None, "best"), [["own_mean"]]),
    ),
    Formula(
        name="CRED_SIMULATION_STUDY",
        family=FAMILY,
        summary="Compares the classical, ML and REML estimators on simulated portfolios, after Ruiz Arias (2012).",
        arguments=(Argument("model", "buhlmann, buhlmann_straub, jewell or hachemeister."), SHOW, OPTIONS),
        options=(
            Option("errors", "The errors of the simulated data.", ERRORS, default="independent"),
            Option("ma_coefficient", "Their MA(1) coefficient, with errors=ma1.", value=NUMBER, default="0.4"),
            Option("replications", "The number of portfolios.", value=NUMBER, default="500"),
            Option("seed", "The same seed gives the same result.", value=NUMBER, default="1"),
            *(
                Option(name, f"{meaning} The notes give the study's own value.", value=NUMBER)
                for name, meaning in (
                    ("sectors", "The number of sectors, for jewell."),
                    ("risks", "The number of risks, or of risks per sector."),
                    ("periods", "The number of periods."),
                    ("collective", "The true collective mean, or intercept."),
                    ("slope", "The true collective slope, for hachemeister."),
                    ("sector_variance", "The true variance between sectors, for jewell."),
                    ("between_variance", "The true variance between risks, or between their intercepts."),
                    ("slope_variance", "The true variance between slopes, for hachemeister."),
                    ("within_variance", "The true within variance."),
                )
            ),
        ),
        fields=(
            Field("estimator", "column", "classical, ml, ml_ma1, reml or reml_ma1."),
            Field("parameter", "column", "The parameter."),
            Field("true", "column", "Its true value."),
            Field("mean", "column", "The mean of its estimates."),
            Field("mse", "column", "Their mean squared error."),
            Field("mean_se", "column", "The Monte Carlo standard error of the mean."),
            Field("mse_se", "column", "The Monte Carlo standard error of the mse."),
            Field("replications", "column", "How many replications converged."),
        ),
        run=lambda model, **options: credibility.simulation_study(
            str(read_word(model, "model", tuple(MODELS), _MODEL_ALIASES)), **options
        ),
        example=Example(
            ("buhlmann", "true", "replications=5"),
            [[400], [25], [20], [400], [25], [20], [400], [25], [20], [0], [400], [25], [20], [400], [25], [20], [0]],
        ),
    ),
)

"""The formulas on a single distribution, and those that fit one."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from credxl import losses
from credxl.cells.options import NUMBER, NUMBERS, Option, read_word
from credxl.cells.tables import UNDEFINED, Field, TableColumn, or_undefined, with_errors
from credxl.formulas.declaration import OPTIONS, SHOW, Argument, Example, Formula
from credxl.inputs.distribution_text import rounded
from credxl.losses.distributions.families import read_law
from credxl.losses.estimation.one_family import METHODS
from credxl.losses.models.one_distribution import MOMENTS
from credxl.losses.models.premium_principles import PRINCIPLES

FAMILY = "Losses"
FREQUENCY = Argument("frequency", 'The distribution of the number of claims, such as "poisson(mean=10)".')
SEVERITY = Argument("severity", 'The distribution of the size of a claim, such as "lognormal(meanlog=7, sdlog=1.2)".')
_DISTRIBUTION = Argument(
    "distribution", 'Text such as "gamma(shape=2, rate=0.5)", or a cell from CRED_FIT or CRED_DIST.'
)
_X = Argument("x", "One amount or count, or a range of them.")
_LEVEL = Argument("level", "A probability such as 99.5%, or a range of them.")
_PARETO = "pareto1(shape=2, minimum=1)"


def _elementwise(
    name: str, summary: str, arguments: tuple[Argument, ...], function: Callable[..., Any], example: Example
) -> Formula:
    def run(*given: Any) -> object:
        values = np.atleast_2d(function(*given))
        notes = [f"Method: {summary[0].lower()}{summary[1:]}"]
        if np.isinf(values).any():
            law = read_law(given[1]) if len(given) < 3 or not isinstance(given[2], str) else None
            heavy = law and law.tail_index <= 1 and function is losses.tail_value_at_risk
            notes.append(
                f"Warning: #NUM! stands for an infinite result{f': {law.why_infinite(1)}' if law and heavy else ''}."
            )
        return SimpleNamespace(values=values, notes=notes)

    return Formula(
        name=name,
        family=FAMILY,
        summary=summary,
        arguments=(*arguments, SHOW),
        fields=(Field("values", "grid", "The result, in the shape of the first argument. This is the default."),),
        shows="values",
        run=run,
        elementwise=True,
        example=example,
    )


def _moment_columns(fit: losses.Moments) -> list[TableColumn]:
    values = np.array([getattr(fit, name) for name in MOMENTS])
    remarks = ["undefined" if np.isnan(value) else "infinite" if np.isinf(value) else None for value in values]
    return [TableColumn("value", with_errors(values, UNDEFINED)), TableColumn("remark", remarks)]


def _ranking(fit: losses.Fit) -> list[TableColumn]:
    columns = zip(losses.Ranked._fields, zip(*fit.ranking, strict=True), strict=True)
    return [
        TableColumn(name, values) for name, values in list(columns)[1:] if any(value is not None for value in values)
    ]


def _overview(fit: losses.Fit) -> list[tuple[object, ...]]:
    return [
        (row.distribution, row.family, rounded(row.distribution, 5), row.log_likelihood, row.aic, row.bic, row.ks)
        for row in fit.ranking
    ]


def _parameters(fit: losses.Fit) -> list[tuple[object, ...]]:
    rows = ((name, value, fit.standard_errors.get(name)) for name, value in fit.parameters.items())
    return [("parameter", "value", "standard_error"), *rows]


def _classes(fit: Any) -> list[tuple[object, ...]] | None:
    return (
        None
        if fit.classes is None
        else [("from", "observed", "expected"), *zip(fit.classes, fit.observed, fit.expected, strict=True)]
    )


_FITTED_FAMILY = Argument(
    "family",
    'A family such as "gamma", with any parameters to hold fixed, as in "pareto1(minimum=1000)". '
    'Omitted, "counts" or "sizes": the usual ones that apply, ranked.',
    optional=True,
)
_METHOD = Option("method", "Maximum likelihood, or moments.", METHODS, default="mle")
_TABLED, _SINGLE = "counts or grouped data", "individual amounts with one truncation and one limit"
_FIT_FIELDS = (
    Field("family", "column", "The families, the best first.", lambda fit: [row.family for row in fit.ranking]),
    Field("ranking", "columns", "Each family's distribution and measures of fit.", _ranking),
    Field(
        "overview",
        "grid",
        "A row for each family, the best first: its distribution in full, its name, the distribution to five digits, "
        "the log-likelihood, AIC, BIC and any Kolmogorov-Smirnov distance.",
        _overview,
    ),
    Field("distribution", "scalar", "The best fit at full precision, for any other formula."),
    Field("parameters", "grid", "Its parameters, with their standard errors.", _parameters),
    Field("log_likelihood", "scalar", "Its log-likelihood."),
    Field("aic", "scalar", "Akaike's criterion; lower is better."),
    Field("bic", "scalar", "The Bayesian criterion; lower is better."),
    Field("classes", "grid", "The pooled classes, with observed and expected cases.", _classes, needs=_TABLED),
    Field("expected", "down", "The expected cases in those classes.", needs=_TABLED),
    Field("chi_square", "scalar", "Pearson's statistic.", needs=_TABLED),
    Field("degrees_of_freedom", "scalar", "The pooled classes, less 1 and the fitted parameters.", needs=_TABLED),
    Field("p_value", "scalar", "Of the chi-square test.", needs=f"{_TABLED}, and a degree of freedom"),
)

FORMULAS = (
    _elementwise(
        "CRED_PDF",
        "The density, or for counts the probability.",
        (_X, _DISTRIBUTION),
        losses.pdf,
        Example(([[0, 1]], "binomial(trials=2, prob=0.1)"), [[0.81, 0.18]], 9),
    ),
    _elementwise(
        "CRED_CDF", "The probability of x or less.", (_X, _DISTRIBUTION), losses.cdf, Example((2, _PARETO), [[0.75]], 9)
    ),
    _elementwise(
        "CRED_QUANTILE",
        "The smallest amount that is not exceeded with a given probability: the value at risk.",
        (_LEVEL, _DISTRIBUTION),
        losses.quantile,
        Example((0.99, _PARETO), [[10]], 9),
    ),
    _elementwise(
        "CRED_TVAR",
        "The tail value at risk: the mean of the outcomes beyond a level.",
        (_LEVEL, _DISTRIBUTION),
        losses.tail_value_at_risk,
        Example((0.99, _PARETO), [[20]], 9),
    ),
    _elementwise(
        "CRED_LEV",
        "The limited expected value: the mean of the amount, capped at a limit.",
        (
            Argument("limit", "One limit, or a range of them."),
            _DISTRIBUTION,
            Argument("order", "The power of the capped amount. Omitted: 1.", optional=True),
        ),
        losses.limited_moment,
        Example((10000, "pareto2(shape=0.8, scale=1000)"), [[3076.97]]),
    ),
    _elementwise(
        "CRED_LARGEST",
        "The probability that no claim of a period exceeds x.",
        (_X, FREQUENCY, SEVERITY),
        losses.largest_claim,
        Example((10, "poisson(mean=100)", _PARETO), [[0.367879]], 6),
    ),
    Formula(
        name="CRED_MOMENTS",
        family=FAMILY,
        summary="The mean, variance, skewness and excess kurtosis of a distribution, and which of them do not exist.",
        arguments=(_DISTRIBUTION, SHOW),
        fields=(
            Field("moment", "column", "The names of the four.", lambda _: MOMENTS),
            Field(
                "values", "columns", "Their values, and a remark on any that is infinite or undefined.", _moment_columns
            ),
            Field("mean", "scalar", "The mean."),
            Field("variance", "scalar", "The variance."),
            Field("sd", "scalar", "The standard deviation."),
            Field("skewness", "scalar", "The skewness.", or_undefined("skewness")),
            Field("excess_kurtosis", "scalar", "The kurtosis less 3.", or_undefined("excess_kurtosis")),
        ),
        run=losses.moments,
        example=Example(
            ("gamma(shape=4, scale=10)",),
            [
                ["moment", "value", "remark"],
                ["mean", 40, None],
                ["variance", 400, None],
                ["skewness", 1, None],
                ["excess_kurtosis", 1.5, None],
            ],
            9,
        ),
    ),
    Formula(
        name="CRED_MIXTURE",
        family=FAMILY,
        summary="A finite mixture of distributions, as text for any other formula.",
        arguments=(
            Argument("weights", "The share of each distribution; they add up to 1."),
            Argument("distributions", "A row or column of distributions."),
        ),
        run=lambda *given: [[losses.mixture(*given)]],
        example=Example(
            ([[0.3], [0.7]], [["poisson(mean=5)"], ["poisson(mean=1)"]]),
            [["mixture(0.3: poisson(mean=5); 0.7: poisson(mean=1))"]],
        ),
    ),
    Formula(
        name="CRED_LAYER",
        family=FAMILY,
        summary="The cost of excess-of-loss layers, with its variance and the return period.",
        arguments=(
            Argument("attachment", "Where the layer starts. Several give a row each."),
            Argument("limit", "The most that the layer pays on a claim. Left empty: unlimited.", may_be_blank=True),
            SEVERITY,
            Argument("frequency", "The distribution of the number of claims. Omitted: results are per claim.", True),
            SHOW,
        ),
        fields=(
            Field("attachment", "column", "Where the layer starts."),
            Field(
                "limit",
                "column",
                "Its width.",
                lambda fit: ["unlimited" if np.isinf(limit) else limit for limit in fit.limit],
            ),
            Field("cost", "column", "The expected payment."),
            Field("variance", "column", "Its variance."),
            Field("probability", "column", "The probability that a claim reaches the layer."),
            Field("return_period", "column", "The mean number of periods between such claims.", needs="a frequency"),
        ),
        run=losses.layer,
        example=Example((2, 2, _PARETO, "poisson(mean=8)", "cost"), [[2]], 9),
    ),
    Formula(
        name="CRED_PREMIUM",
        family=FAMILY,
        summary="The premium for a risk with a given distribution, under one of eight principles.",
        arguments=(
            _DISTRIBUTION,
            Argument("principle", f"One of {', '.join(PRINCIPLES)}."),
            Argument("loading", "The principle's parameter; net and variance have none.", optional=True),
            SHOW,
        ),
        fields=(Field("premium", "scalar", "The premium. This is the default."),),
        shows="premium",
        run=lambda law, principle, loading: losses.premium(
            law, str(read_word(principle, "principle", tuple(PRINCIPLES))), loading
        ),
        example=Example(("exponential(mean=2)", "proportional_hazard", 1.5), [[3]], 9),
    ),
    Formula(
        name="CRED_FIT",
        family=FAMILY,
        summary="Fits a distribution to individual losses or counts, or ranks the usual families that apply.",
        arguments=(
            Argument("data", "A column or row of losses from the ground up, or of claim counts."),
            _FITTED_FAMILY,
            SHOW,
            OPTIONS,
        ),
        options=(
            _METHOD,
            Option("truncation", "Losses below this went unrecorded. One for all, or one per loss.", value=NUMBERS),
            Option(
                "censoring",
                "Losses that reach this are only known to be at least it. One, or one per loss.",
                value=NUMBERS,
            ),
        ),
        fields=(
            *_FIT_FIELDS,
            Field("ks", "scalar", "The Kolmogorov-Smirnov distance.", needs=_SINGLE),
            Field(
                "anderson_darling",
                "scalar",
                "The Anderson-Darling statistic.",
                needs="individual amounts above one truncation, none of them censored",
            ),
        ),
        run=losses.fit,
        example=Example(
            ([[1], [2], [4], [9]], "exponential", "parameters"),
            [["parameter", "value", "standard_error"], ["rate", 0.25, 0.125]],
            6,
        ),
    ),
    Formula(
        name="CRED_FIT_GROUPED",
        family=FAMILY,
        summary="Fits a distribution to a frequency table of claim counts or of bands of amounts, and tests it.",
        arguments=(
            Argument("classes", 'Numbers of claims, of which the last may be like "5+", or the lower bounds of bands.'),
            Argument("frequencies", "The number of cases in each class."),
            _FITTED_FAMILY,
            SHOW,
            OPTIONS,
        ),
        options=(
            _METHOD,
            Option("truncation", "The first lower bound, if smaller losses went unrecorded.", value=NUMBER),
        ),
        fields=_FIT_FIELDS,
        run=losses.fit_grouped,
        example=Example(([[0], [1], [2]], [[60], [30], [10]], "poisson", "expected"), [[60.65], [30.33], [9.02]]),
    ),
)

"""The formulas for Bayes premiums and contamination bounds."""

import re
from collections.abc import Callable
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from credxl import bayes
from credxl.bayes.conjugate.pricing import read_model
from credxl.bayes.conjugate.weighted_likelihood import PRINCIPLES
from credxl.bayes.contamination import search
from credxl.bayes.models import hierarchical, scale
from credxl.bayes.policies.history_labels import read_policies
from credxl.cells.options import NUMBER, NUMBERS, Option, read_word
from credxl.cells.tables import LONGEST_TEXT, Field, or_undefined
from credxl.errors import InputError
from credxl.formulas.credibility.adjustments import BY_RISK, with_table
from credxl.formulas.credibility.models import BS
from credxl.formulas.credibility.shared import RATIOS, WEIGHTS_OR_BLANK, on_experience
from credxl.formulas.declaration import OPTIONS, SHOW, Argument, Example, Formula
from credxl.inputs.edges import LABEL_CHOICES

FAMILY = "Bayes"
_TOO_LONG = 'Too long for a table. Give this row of "probabilities" and the classes to CRED_MIXTURE.'
_HISTORY = (
    Argument(
        "claims",
        "One row per policy: its total claims, or its history across several columns. A blank has no exposure.",
    ),
    Argument("periods", "The exposure behind each cell of claims, in the same shape or as one number for all."),
)
_LIKELIHOOD = Argument(
    "likelihood",
    "poisson, negative_binomial(size=), binomial(trials=), gamma(shape=), exponential, "
    "normal(variance=) or compound_poisson(severity_rate=).",
)
_MODEL = (
    _LIKELIHOOD,
    Argument("prior", "The conjugate prior: gamma(shape=, rate=), beta(a=, b=) or normal(mean=, variance=)."),
)
_ANY_MODEL = (
    _LIKELIHOOD,
    Argument(
        "prior", f"{_MODEL[1].help} Or risk classes: mixture(0.8: constant(value=0.1); 0.2: constant(value=0.4))."
    ),
)
_PRINCIPLE = (
    Argument("principle", "net (the default), exponential, esscher or variance.", optional=True),
    Argument("risk_aversion", "For the exponential and Esscher principles.", optional=True),
)
_CONTAMINATION = (
    Argument(
        "epsilon", "The share of the prior that may be wrong, such as 5%. For one policy, several give a row each."
    ),
    Argument(
        "contamination",
        "What may take its place: all (the default), unimodal or symmetric_unimodal priors.",
        optional=True,
    ),
)
_LABELS = Option(
    "labels",
    "Whether the top row and the left column hold labels; auto takes only text.",
    LABEL_CHOICES,
    default="auto",
)
_BOUND_OPTIONS = (
    Option("mode", "The mode of the unimodal priors. Otherwise the prior's own.", value=NUMBER),
    Option("tolerance", "A change in the premium, such as 5%, for max_epsilon.", value=NUMBER),
)
_POLICY = Field("policy", "column", "The policy's label, or its position.", lambda fit: fit.policies)
_RANGE = (
    Field("lower", "column", "The lowest premium under any prior of the class."),
    Field("upper", "column", "The highest; #NUM! where there is no limit."),
    Field("sensitivity", "column", "Half the range, as a fraction of the premium."),
)
_BOUND_FIELDS = (
    Field("epsilon", "column", "The share of contamination."),
    Field("premium", "column", "The premium under the prior itself."),
    *_RANGE,
    Field(
        "max_epsilon",
        "column",
        "The largest epsilon that keeps the premium within the tolerance.",
        needs="the option tolerance",
    ),
)
_PRIOR = "gamma(shape=5, rate=2)"


def _on_policies(model: Callable[..., object], *words: tuple[int, str, tuple[str, ...]]) -> Callable[..., object]:
    """`words` are the places, names and choices of the further arguments that are words."""

    def run(claims: object, periods: object, *others: object, labels: str = "auto", **options: Any) -> object:
        given = list(others)
        for place, name, choices in words:
            given[place] = read_word(given[place], name, choices)
        return model(*read_policies({"claims": claims, "periods": periods}, labels), *given, **options)

    return run


def _finite_premiums(*arguments: Any, **options: Any) -> object:
    """A bare column of premiums would not explain a #NUM!."""
    fit = bayes.bayes_premium(*arguments, **options)
    if np.isinf(fit.premium).any():
        warning = next(note for note in fit.notes if note.startswith("Warning: the premium"))
        raise InputError(warning.replace("Warning", "principle", 1))
    return fit


def _buhlmann_straub_bounds(
    ratios: object, weights: object, epsilon: object, kind: object, by_risk: object, **options: Any
) -> object:
    chosen = read_word(kind, "contamination", search.CLASSES)
    return on_experience(bayes.buhlmann_straub_bounds)(ratios, weights, epsilon, chosen, **with_table(options, by_risk))


def _bonus_malus(
    years: object, claims: object, likelihood: str, prior: str, principle: object, risk_aversion: float
) -> object:
    chosen = read_word(principle, "principle", PRINCIPLES)
    table = bayes.bonus_malus(years, claims, likelihood, prior, chosen, risk_aversion)
    model, assumed = read_model(likelihood, prior, chosen, risk_aversion)
    notes = [f"Method: Bayes premium over the collective one, for {model.describe()}.", *assumed]
    if np.isinf(table).any():
        notes.append("Warning: #NUM! stands for an infinite premium.")
    return SimpleNamespace(relativities=table, notes=notes)


def _hierarchical_bayes(means: object, variance: float, labels: str = "auto", **options: Any) -> object:
    return bayes.hierarchical_bayes(read_policies({"means": means}, labels)[0], variance, **options)


def _posteriors(fit: bayes.BayesPremium) -> list[str]:
    """One text that is too long can fail the whole table in Excel, and one that is cut short would be a wrong prior."""
    texts = list(fit.posterior)
    for place, text in enumerate(texts):
        if len(text) > LONGEST_TEXT:
            # With 11 digits the weights still add up to 1 as closely as a prior's must.
            shorter = re.sub(r"[^( ]+(?=:)", lambda weight: f"{float(weight[0]):.11g}", text)
            texts[place] = shorter if len(shorter) <= LONGEST_TEXT else _TOO_LONG
    return texts


BAYES = Formula(
    name="CRED_BAYES",
    family=FAMILY,
    summary="Bayes premiums for a portfolio under a prior, with credibility factors and posteriors.",
    arguments=(*_HISTORY, *_ANY_MODEL, *_PRINCIPLE, SHOW, OPTIONS),
    options=(Option("theta", "Values of the risk parameter, for risk_premium.", value=NUMBERS), _LABELS),
    fields=(
        _POLICY,
        Field("periods", "column", "The policy's total exposure."),
        Field("claims", "column", "Its total claims."),
        Field("premium", "column", "The Bayes premium for one period; #NUM! where it is infinite."),
        Field("posterior", "column", "The posterior, which can serve as the next prior.", _posteriors),
        Field(
            "z",
            "column",
            "The credibility factor.",
            needs="a premium that is a credibility blend, as the net premium is",
        ),
        Field(
            "collective",
            "scalar",
            "The premium without experience.",
            or_undefined("collective"),
        ),
        Field(
            "risk_premium",
            "down",
            "The premium of a risk whose θ is known.",
            or_undefined("risk_premium"),
            needs="the option theta",
        ),
        Field(
            "probabilities",
            "grid",
            "The chance that each policy, down, belongs to each risk class, across.",
            needs="a prior that is a mixture of constants",
        ),
    ),
    run=_on_policies(bayes.bayes_premium, (2, "principle", PRINCIPLES)),
    example=Example(
        ([[7], [1]], 2, "poisson", _PRIOR),
        [
            ["policy", "periods", "claims", "premium", "posterior", "z"],
            [1, 2, 7, 3, "gamma(shape=12, rate=4)", 0.5],
            [2, 2, 1, 1.5, "gamma(shape=6, rate=4)", 0.5],
        ],
    ),
)

FORMULAS = (
    replace(
        BAYES.only(
            "premium",
            "CRED_BAYES_PREMIUM",
            "Bayes premiums, one per policy.",
            Example(([[7], [1]], 2, "poisson", _PRIOR), [[3], [1.5]]),
        ),
        run=_on_policies(_finite_premiums, (2, "principle", PRINCIPLES)),
    ),
    BAYES,
    Formula(
        name="CRED_BOUNDS",
        family=FAMILY,
        summary="How far each Bayes premium can move if a share epsilon of the prior is wrong.",
        arguments=(*_HISTORY, *_MODEL, *_CONTAMINATION, *_PRINCIPLE, SHOW, OPTIONS),
        options=(*_BOUND_OPTIONS, _LABELS),
        fields=(_POLICY, *_BOUND_FIELDS),
        run=_on_policies(bayes.premium_bounds, (3, "contamination", search.CLASSES), (4, "principle", PRINCIPLES)),
        # Gómez Déniz (1996), Table 3.7.
        example=Example(
            (5, 10, "poisson", _PRIOR, [[0.05], [0.1]]),
            [
                ["policy", "epsilon", "premium", "lower", "upper", "sensitivity"],
                [1, 0.05, 0.8333, 0.5837, 0.8749, 0.1747],
                [1, 0.1, 0.8333, 0.4943, 0.9072, 0.2477],
            ],
            4,
        ),
    ),
    Formula(
        name="CRED_BS_BOUNDS",
        family=FAMILY,
        summary="How far each Bühlmann-Straub premium can move if the risks are not quite normally spread.",
        arguments=(RATIOS, WEIGHTS_OR_BLANK, *_CONTAMINATION, SHOW, OPTIONS, BY_RISK),
        options=(*_BOUND_OPTIONS, *BS.options),
        fields=(
            Field("risk", "column", "The risk's label, or its position.", lambda fit: fit.policies),
            *_BOUND_FIELDS,
        ),
        run=_buhlmann_straub_bounds,
        example=Example(([[1, 3], [5, 7]], None, 0.1, None, "premium"), [[2.25], [5.75]]),
    ),
    Formula(
        name="CRED_PRIOR",
        family=FAMILY,
        summary="The conjugate prior that fits a portfolio best, as text for the other Bayes formulas.",
        arguments=(*_HISTORY, _LIKELIHOOD, SHOW, OPTIONS),
        options=(_LABELS,),
        fields=(
            Field("distribution", "scalar", "The prior, at full precision. This is the default."),
            Field("parameters", "grid", "Its parameters, as name and value.", lambda fit: fit.parameters.items()),
            Field("collective", "scalar", "The net premium without experience."),
            Field(
                "likelihood_ratio",
                "scalar",
                "The evidence that the policies differ; above 2.71 it is significant at 5%.",
            ),
        ),
        shows="distribution",
        run=_on_policies(bayes.fit_prior),
        example=Example(
            ([[1], [3], [5], [7]], 1, "normal(variance=1)", "parameters"), [["mean", 4], ["variance", 4]], 5
        ),
    ),
    Formula(
        name="CRED_BONUS_MALUS",
        family=FAMILY,
        summary="A bonus-malus table: the Bayes premium over the collective one, with years down and claims across.",
        arguments=(
            Argument("years", "The years of experience, one per row of the table."),
            Argument("claims", "The total claims, one per column."),
            *_ANY_MODEL,
            *_PRINCIPLE,
        ),
        fields=(Field("relativities", "grid", "Years down and total claims across. This is the default."),),
        shows="relativities",
        run=_bonus_malus,
        example=Example(([[0], [2]], [[0, 5]], "poisson", _PRIOR), [[1, None], [0.5, 1]]),
    ),
    Formula(
        name="CRED_BONUS_MALUS_SCALE",
        family=FAMILY,
        summary="Relativities for the levels of a bonus-malus scale, with their long-run shares of the policies.",
        arguments=(
            Argument(
                "transitions",
                "A row for each level from 1, with next year's level after 0, 1, ... claims. "
                "The last column also covers more claims.",
            ),
            Argument("frequencies", "The claims per policy and year: one number, or one for each tariff class."),
            Argument("shares", "The weight of each tariff class. Omitted: all are equal.", optional=True),
            Argument(
                "shape",
                "The gamma shape of the risks within a class, as CRED_PRIOR fits it. Omitted: they are all alike.",
                optional=True,
            ),
            SHOW,
            OPTIONS,
        ),
        options=(
            Option(
                "method",
                "norberg fits the risk factor, weighted the premium, and balanced does that with a mean of 1.",
                scale.METHODS,
                default="norberg",
            ),
        ),
        fields=(
            Field("level", "column", "The level, from 1."),
            Field("share", "column", "Its share of the policies in the long run."),
            Field("relativity", "column", "What it multiplies the tariff by; blank for a level that is left for good."),
        ),
        run=bayes.bonus_malus_scale,
        # A year is claim-free with chance (1.5 / 1.6)^1.5, and θ then has the mean 1.5 / 1.6.
        example=Example(
            ([[2, 1], [2, 1]], 0.1, None, 1.5),
            [["level", "share", "relativity"], [1, 0.09227, 1.61486], [2, 0.90773, 0.9375]],
            5,
        ),
    ),
    Formula(
        name="CRED_HIERARCHICAL_BAYES",
        family=FAMILY,
        summary="Normal hierarchical Bayes: group means shrunk together, with their range over priors on the spread.",
        arguments=(
            Argument(
                "means", "The observed mean of each of at least four groups, with labels to the left if you like."
            ),
            Argument("variance", "The sampling variance of one of those means."),
            SHOW,
            OPTIONS,
        ),
        options=(
            Option(
                "contamination",
                "The class of priors on the variance between groups.",
                hierarchical.CLASSES,
                default="any",
            ),
            Option("epsilon", "The share of contamination, for all and unimodal.", value=NUMBER),
            Option("mode", "The most likely variance between groups, for the unimodal classes.", value=NUMBER),
            Option("level", "The probability of the intervals.", value=NUMBER, default="0.9"),
            _LABELS,
        ),
        fields=(
            Field("group", "column", "The group's label, or its position.", lambda fit: fit.groups),
            Field("mean", "column", "Its observed mean."),
            Field("premium", "column", "The posterior mean."),
            Field("variance", "column", "The posterior variance."),
            *_RANGE,
            Field("interval_lower", "column", "The lower end of a normal interval for the group's true mean."),
            Field("interval_upper", "column", "Its upper end."),
            Field("z", "scalar", "The credibility factor."),
            Field("z_variance", "scalar", "Its posterior variance."),
            Field("collective", "scalar", "The mean of the means."),
            Field("sum_of_squares", "scalar", "Of the means about that."),
        ),
        run=_hierarchical_bayes,
        # Equal means leave the shrinkage uniform from 0 to 1, for five groups.
        example=Example(([[5]] * 5, 1, "z"), [[0.5]], 9),
    ),
)

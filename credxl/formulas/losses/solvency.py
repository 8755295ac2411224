"""The formulas for total claims, ruin, income, utility and value at risk."""

import numpy as np

from credxl import losses
from credxl.cells.options import NUMBER, NUMBERS, TEXT, Option
from credxl.cells.tables import Field, or_undefined
from credxl.formulas.declaration import OPTIONS, SHOW, Argument, Example, Formula
from credxl.formulas.losses.distributions import FAMILY, SEVERITY
from credxl.losses.totals.lattice import DISCRETISATIONS

_UNITS = (
    Argument(
        "frequency",
        'The distribution of the number of claims, such as "poisson(mean=10)", or a column with one for each unit.',
    ),
    Argument("severity", "The distribution of their size, or a column with one for each unit."),
)
_RESERVE = Field("reserve", "column", "The reserve at the start.")


def _grid(fit: losses.Aggregate) -> list[tuple[object, ...]]:
    """Without the end that holds no probability, and at most a sheet's worth."""
    cumulative = np.minimum(fit.probabilities.cumsum(), 1)
    count = min(int(np.searchsorted(cumulative, 1 - 1e-10)) + 1, len(cumulative), 1_000_000)
    rows = zip(fit.start + np.arange(count) * fit.step, fit.probabilities, cumulative, strict=False)
    return [("amount", "probability", "cumulative"), *rows]


FORMULAS = (
    Formula(
        name="CRED_AGGREGATE",
        family=FAMILY,
        summary="A period's total claims: value at risk, tail value at risk and stop-loss premiums.",
        arguments=(
            *_UNITS,
            Argument("levels", "Probabilities. Omitted: 50, 75, 90, 95, 99 and 99.5%.", True),
            SHOW,
            OPTIONS,
        ),
        options=(
            Option("retention", "Amounts of total claims, for cdf and stop_loss.", value=NUMBERS),
            Option("step", "The distance between grid points. Otherwise chosen and checked.", value=NUMBER),
            Option(
                "severity_points",
                "With a step: the points for a claim, of which the last takes all larger ones.",
                value=NUMBER,
            ),
            Option(
                "discretisation", "With a step: how claims are put on the grid.", DISCRETISATIONS, default="unbiased"
            ),
            Option("attachment", "The deductible on each claim. The frequency still counts all claims.", value=NUMBER),
            Option("limit", "The most that is paid on each claim, above the attachment.", value=NUMBER),
        ),
        fields=(
            Field("level", "column", "The probability.", lambda fit: fit.levels),
            Field("var", "column", "The value at risk: the total's quantile."),
            Field("tvar", "column", "The mean of the outcomes beyond the level."),
            Field(
                "cte",
                "extra",
                "The mean above the value at risk, which exceeds tvar where the total jumps.",
                or_undefined("cte"),
            ),
            Field("var_tvar", "grid", "Those two side by side.", lambda fit: np.column_stack([fit.var, fit.tvar])),
            Field("mean", "scalar", "The mean total."),
            Field("sd", "scalar", "Its standard deviation."),
            Field("step", "scalar", "The distance between grid points."),
            Field(
                "cdf",
                "down",
                "The probability that the total is at most each retention.",
                or_undefined("cdf"),
                needs="the option retention",
            ),
            Field(
                "stop_loss",
                "down",
                "The expected total above each retention.",
                or_undefined("stop_loss"),
                needs="the option retention",
            ),
            Field("grid", "grid", "The whole distribution, up to somewhat beyond the highest level.", _grid),
        ),
        run=losses.aggregate,
        # Two claims of 0 or 1 each: a total of 2 has probability 1/4.
        example=Example(
            ("constant(value=2)", "binomial(trials=1, prob=0.5)", 0.5), [["level", "var", "tvar"], [0.5, 1, 1.5]], 8
        ),
    ),
    Formula(
        name="CRED_RUIN",
        family=FAMILY,
        summary="The probability that claims ever exhaust a reserve and the premiums, or do so over one period.",
        arguments=(
            Argument("reserve", "The reserve at the start. Several give a row each."),
            SEVERITY,
            Argument("loading", "The share by which the premium exceeds the expected claims, such as 20%."),
            SHOW,
            OPTIONS,
        ),
        options=(
            Option(
                "frequency", "The distribution of one period's number of claims, for ruin over that period.", value=TEXT
            ),
            Option("step", "A grid's step, for strict lower and upper bounds.", value=NUMBER),
        ),
        fields=(
            _RESERVE,
            Field("probability", "column", "The probability of ruin."),
            Field(
                "lundberg_bound", "column", "An upper bound; #NUM! for a heavy tail.", or_undefined("lundberg_bound")
            ),
            Field(
                "normal_approximation",
                "column",
                "The probability if total claims were normal.",
                or_undefined("normal_approximation"),
                needs="the option frequency",
            ),
            Field("lower", "column", "A strict lower bound.", needs="the option step and a positive loading"),
            Field("upper", "column", "A strict upper bound.", needs="the option step and a positive loading"),
            Field(
                "adjustment_coefficient",
                "scalar",
                "The rate at which the bound falls with the reserve.",
                or_undefined("adjustment_coefficient"),
            ),
        ),
        run=losses.ruin,
        # For exponential claims, exp(-1) / 1.25.
        example=Example(
            (10, "exponential(mean=2)", 0.25),
            [["reserve", "probability", "lundberg_bound"], [10, 0.294304, 0.367879]],
            6,
        ),
    ),
    Formula(
        name="CRED_INCOME",
        family=FAMILY,
        summary="The premium income that keeps the probability of ruin below a level, and the least reserve for it.",
        arguments=(
            Argument("reserve", "The reserve that all units share. Several give a row each."),
            Argument("ruin_level", "The probability of ruin that is tolerated, such as 1%."),
            *_UNITS,
            SHOW,
            OPTIONS,
        ),
        options=(Option("income", "A premium income, for required_reserve.", value=NUMBER),),
        fields=(
            _RESERVE,
            Field("income", "column", "The income needed; #NUM! where none is enough."),
            Field("safety_loading", "column", "The income less the expected claims."),
            Field("expected_claims", "scalar", "The expected claims of all units."),
            Field("minimum_reserve", "scalar", "The reserve below which no income is enough."),
            Field(
                "required_reserve",
                "scalar",
                "The reserve at which a given income is enough.",
                needs="the option income",
            ),
        ),
        run=losses.income_function,
        example=Example((5000, 0.05, "poisson(mean=2)", "exponential(mean=500)", "income"), [[1427.70]]),
    ),
    Formula(
        name="CRED_UTILITY",
        family=FAMILY,
        summary="The expected utility of a gamble, its certainty equivalent and its utility at a risk level.",
        arguments=(
            Argument("outcomes", "The possible gains; losses are negative."),
            Argument("probabilities", "Their probabilities, which add up to 1."),
            Argument(
                "utility",
                "linear, log(shift=, base=), power(exponent=, shift=), exponential(aversion=), quadratic(a=, b=), "
                "or a range with each outcome's utility.",
            ),
            SHOW,
            OPTIONS,
        ),
        options=(Option("level", "The risk level, for utility_at_level.", value=NUMBER, default="0.05"),),
        fields=(
            Field("expected_utility", "scalar", "The mean utility."),
            Field(
                "certainty_equivalent",
                "scalar",
                "The sure gain with that utility.",
                or_undefined("certainty_equivalent"),
            ),
            Field("mean", "scalar", "The mean outcome."),
            Field("risk", "scalar", "Its standard deviation."),
            Field("utility_at_level", "scalar", "The utility's quantile at the risk level."),
        ),
        shows="summary",
        run=losses.expected_utility,
        example=Example(([[0], [100]], [[0.5], [0.5]], "power(exponent=0.5)", "certainty_equivalent"), [[25]], 9),
    ),
    Formula(
        name="CRED_PORTFOLIO_VAR",
        family=FAMILY,
        summary="The value at risk of a portfolio whose returns are normal.",
        arguments=(
            Argument("weights", "The share or amount held in each asset."),
            Argument("means", "Their mean returns."),
            Argument("covariance", "The square matrix of the returns' covariances."),
            Argument("level", "The confidence, such as 99%."),
            SHOW,
        ),
        fields=(
            Field(
                "var",
                "scalar",
                "The loss that is exceeded with probability 1 - level. This is the default.",
            ),
            Field("tvar", "scalar", "The mean loss beyond it."),
            Field("mean", "scalar", "The portfolio's mean return."),
            Field("sd", "scalar", "Its standard deviation."),
        ),
        shows="var",
        run=losses.portfolio_value_at_risk,
        example=Example(([[3, 4]], [[0.1, 0.1]], [[0.04, 0], [0, 0.04]], 0.975), [[1.26]]),
    ),
)

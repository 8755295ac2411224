"""The examples of Garín Martín and González Morgado, each worked as a user would with credxl's functions.

Where an example is plain arithmetic on such results, or on a distribution's own parameters, the arithmetic is here.
"""

import json
from functools import partial

import numpy as np
import pytest
from scipy.integrate import quad

from credxl import bayes, credibility
from credxl import losses as loss
from credxl.losses import cdf, mixture, moments, pdf, survival
from tests.support import REFERENCE, needs_reference

pytestmark = needs_reference
FILE = REFERENCE / "risk" / "worked_examples.json"
CASES = json.loads(FILE.read_text(encoding="utf-8"))["cases"] if FILE.exists() else []


def law(family, **parameters):
    return f"{family}({', '.join(f'{name}={float(value)!r}' for name, value in parameters.items())})"


def poisson(mean):
    return law("poisson", mean=mean)


def exponential(mean):
    return law("exponential", mean=mean)


def normal(mean, variance):
    return law("normal", mean=mean, variance=variance)


def polya(trials, prob, contagion):
    return law("polya", trials=trials, prob=prob, contagion=contagion)


def negative_binomial(mean, variance):
    return law("negative_binomial", size=mean**2 / (variance - mean), prob=mean / variance)


def two_moments(distribution):
    return [moments(distribution).mean, moments(distribution).variance]


def total_moments(frequency, severity):
    found = loss.layer(0, None, severity, frequency)
    return [found.cost[0], found.variance[0]]


def by_moments(family, mean, variance, top):
    """The fit to a table on 0, 1 and `top` that has these two moments."""
    high = (variance + mean**2 - mean) / (top**2 - top)
    table = np.round(np.array([1 - mean + (top - 1) * high, mean - top * high, high]) * 9e9)
    return loss.fit_grouped([0, 1, top], table, family, method="moments")


def fitted(fit):
    return [value for name, value in fit.parameters.items() if name != "trials"]


def exponential_total(function, amount, claims, mean):
    """A Poisson number of exponential claims, summed over that number."""
    counts = range(1, 200)
    sums = [function(amount, law("gamma", shape=count, scale=mean)) for count in counts]
    return function(amount, "constant(value=0)") * pdf(0, poisson(claims)) + pdf(counts, poisson(claims)) @ sums


def income(reserve, frequency, severity, level=0.05, **options):
    return loss.income_function(reserve, level, frequency, severity, **options)


def exercise_1_4_data():
    fits = [
        loss.fit_grouped(range(5), [975, 15, 6, 3, 1], family, method="moments")
        for family in ("polya(trials=4)", "negative_binomial")
    ]
    lines = [pdf(range(5), fit.distribution) for fit in fits]
    return two_moments(fits[0].distribution), *map(fitted, fits), *lines, [fit.chi_square for fit in fits]


def exercise_1_4_fits():
    first, second = (by_moments(family, 0.04, 0.0792, 4) for family in ("polya(trials=4)", "negative_binomial"))
    return (
        *(fitted(first), fitted(second), pdf(range(4), poisson(0.04)), survival(3, poisson(0.04))),
        *(pdf(range(5), second.distribution), survival(3, second.distribution), pdf(range(5), first.distribution)),
    )


def exercise_1_5():
    first, second = (by_moments(family, 0.3, 1.164, 10) for family in ("polya(trials=10)", "negative_binomial"))
    laws = first.distribution, "binomial(trials=10, prob=0.03)", poisson(0.3), second.distribution
    return fitted(first), fitted(second), *(pdf(range(4), each) for each in laws)


def exercise_2_5():
    fit, shifted = loss.fit([2.5, 3.5], "pareto1(minimum=2)", method="moments"), "exponential(mean=3, shift=2)"
    variances = [moments(each).variance for each in (shifted, fit.distribution)]
    return fit.parameters["shape"], variances, survival(10, fit.distribution), survival(10, shifted), pdf(4, shifted)


def exercise_2_8():
    price = mixture([0.3, 0.7], ["constant(value=20)", law("constant", value=21.6 / 0.7)])
    payoff = loss.layer(28, None, price).cost
    return payoff - 1.7, 27.64 * payoff / 1.7


def exercise_3_1():
    """The cells of the table are coded 0 for no claim, 1 and 2 for one, and 3 and 4 for several. Even is large."""
    cells = mixture(np.array([8789, 937, 28, 103, 15]) / 9872, [law("constant", value=code) for code in range(5)])
    return pdf([1, 2], cells).sum(), pdf([2, 4], cells).sum() / survival(0, cells), pdf(4, cells)


def exercise_2_9():
    data = [3.2, 4, 5, 4.5, 3.1, 3.8, 7, 3.2, 3.4, 4]
    fits = [loss.fit(data, "pareto1(minimum=3)", method=method) for method in ("moments", "mle")]
    above = loss.layer(20, None, fits[0].distribution, poisson(5))
    costs = [(above.cost[0] + 20 / above.return_period[0]) * 5, above.cost[0] * 5]
    return (
        [fit.parameters["shape"] for fit in fits],
        [survival(20, fit.distribution) for fit in fits],
        above.return_period,
        costs,
    )


def exercise_3_2():
    size, approximate = exponential(20), normal(200, 8000)
    return (
        pdf(1, poisson(0.05)) * survival(6, size),
        [loss.largest_claim(60, poisson(mean), size) for mean in (0.05, 10)],
        *(total_moments(poisson(mean), size) for mean in (0.05, 10)),
        *(cdf(600, approximate), survival(1200, approximate)),
        *(exponential_total(cdf, 600, 10, 20), exponential_total(survival, 1200, 10, 20)),
    )


def exercise_3_4():
    laws, buildings = [polya(trials, 0.01, 0.2) for trials in (5, 10, 15)], [25, 50, 25]
    total = np.array(buildings) @ [two_moments(each) for each in laws]
    parts = [
        loss.aggregate(law("constant", value=count), each, retention=10).probabilities[:11]
        for count, each in zip(buildings, laws, strict=True)
    ]
    exact = np.convolve(np.convolve(*parts[:2]), parts[2])[:11].sum()
    return (
        pdf(2, laws[1]),
        pdf(2, laws[0]),
        total,
        two_moments(mixture([0.25, 0.5, 0.25], laws)),
        cdf([10.5, 9.5], normal(*total)),
        exact,
    )


def exercise_3_9():
    counts, results = [poisson(0.01), "binomial(trials=1, prob=0.001)"], []
    for family in ("constant(value={})", "exponential(mean={})"):
        mean, variance = np.sum(
            [total_moments(each, family.format(size)) for each, size in zip(counts, (1e4, 1e5), strict=True)], axis=0
        )
        results += [variance, (loss.quantile(0.8, normal(100 * mean, 100 * variance)) + 30000) / 100]
    return mean, results


def exercise_3_11():
    counts = mixture([0.891, 0.108, 0.001], [law("constant", value=count) for count in range(3)])
    each = np.array(total_moments(counts, exponential(100)))
    return (
        pdf(range(3), counts),
        two_moments(counts),
        pdf(1, counts) * survival(5, exponential(100)),
        each,
        100 * each,
        cdf(2000, normal(*100 * each)),
    )


def conjugate(likelihood, prior):
    fits = [bayes.bayes_premium(2, 3, likelihood, prior, principle) for principle in ("net", "variance")]
    tables = [bayes.bonus_malus(3, 2, likelihood, prior, principle) for principle in ("net", "variance")]
    return [fit.collective for fit in fits], *(fit.premium for fit in fits), fits[0].z, *tables


def posterior(total, likelihood, prior):
    return two_moments(bayes.bayes_premium(total, 4, likelihood, prior).posterior[0])


def section_6_1():
    games = ([100, 0, -40], [0.2, 0.4, 0.4]), ([400, -392], [0.5, 0.5]), ([0], [1])
    logs, squares = (
        [loss.expected_utility(*game, name) for game in games]
        for name in ("log(shift=400, base=10)", "power(exponent=2)")
    )
    return (
        [fit.mean for fit in logs[:2]],
        [fit.expected_utility for fit in (*logs, *squares[:2])],
        [fit.risk for fit in logs[:2]],
    )


def example_6_2():
    means, sds = [0.00046, -0.00121, -0.00012], np.array([0.019779, 0.021331, 0.016025])
    covariance = np.outer(sds, sds) * [[1, 0.02234, 0.02814], [0.02234, 1, 0.01637], [0.02814, 0.01637, 1]]
    *single, whole = (
        loss.portfolio_value_at_risk(weights, means, covariance, 0.99) for weights in (*np.eye(3), [1 / 3] * 3)
    )
    return [fit.var for fit in single], whole.mean, whole.sd, whole.var


def exercise_6_1():
    means, variances = np.transpose(
        [total_moments(poisson(3), "constant(value=10)"), total_moments(poisson(2), exponential(10))]
    )
    shares = [0, 0.4, 1]
    fits = [loss.portfolio_value_at_risk([share, 1 - share], 100 - means, np.diag(variances), 0.9) for share in shares]
    square, linear, _ = np.polyfit(shares, [fit.mean - 0.05 * fit.sd**2 for fit in fits], 2)
    return fits[1].mean, fits[1].sd ** 2, -linear / (2 * square)


def exercise_6_4():
    counts, sizes = [poisson(1), poisson(10)], [exponential(10), exponential(1)]
    alone = [income(*unit) for unit in zip((50, 70), counts, sizes, strict=True)]
    return [fit.minimum_reserve for fit in alone], *(fit.income for fit in alone), income(120, counts, sizes).income


def exercise_6_5():
    company, policy = income(20, poisson(1), exponential(2)), income(-np.log(0.05) / 0.1, poisson(0.01), exponential(2))
    chances = pdf(1, poisson(0.01)), pdf(20, poisson(1)), survival(3, exponential(2))
    return (
        chances,
        total_moments(poisson(0.01), exponential(2000)),
        0.1 * policy.income,
        company.income,
        company.minimum_reserve,
    )


def exercise_6_6():
    laws = [poisson(0.09), poisson(0.005)]
    both = mixture([0.5, 0.5], laws)
    results = [75 / moments(both).mean]
    for claims in (0, 1):
        weights = [0.5 * pdf(claims, each) / pdf(claims, both) for each in laws]
        mean = moments(mixture(weights, laws)).mean
        results += [*weights, mean, mean * results[0]]
    return results


def exercise_6_7():
    fit = loss.portfolio_value_at_risk([0.25, 0.25, 0.5], [15, 7, 5], np.diag([100, 25, 0]), 0.95)
    returns = normal(fit.mean, fit.sd**2)
    return fit.mean, fit.sd**2, survival(10, returns), fit.var, loss.quantile(0.2, returns)


def exercise_6_8():
    laws = negative_binomial(5, 20), "gamma(shape=0.5, rate=0.25)"
    fit = income(39, *laws, income=20)
    return (
        total_moments(*laws),
        by_moments("negative_binomial", 0.5, 2, 10).parameters["size"] * 10,
        fit.minimum_reserve,
        fit.income,
        fit.required_reserve,
    )


def exercise_6_9():
    large = "pareto1(shape=3, minimum=10)"
    each = np.array([total_moments(poisson(0.01), size) for size in (large, exponential(15))])
    # Two Pareto claims already reach 20.
    with_one = quad(lambda size: pdf(size, large) * exponential_total(cdf, 20 - size, 0.4, 15), 10, 20, epsabs=1e-12)[0]
    return (
        each,
        cdf(20, normal(*[60, 40] @ each)),
        pdf([0, 1], poisson(0.6)) @ [exponential_total(cdf, 20, 0.4, 15), with_one],
    )


def standard(**more):
    return credibility.full_credibility_standard(0.95, 0.04, **more)


TRUNCATED, PARETO = "zero_truncated_poisson(rate=1.3)", "pareto1(shape={}, minimum={})"
MIXED_POISSON, WARING = (
    "mixture(0.3: poisson(mean=0.5); 0.7: poisson(mean=0.3))",
    "beta_negative_binomial(size=2.5, a=9, b=3)",
)
SOLUTIONS = {
    "exercise-1.2": lambda: (pdf(range(4), polya(4, 0.01, 0.1)), survival(3, polya(4, 0.01, 0.1))),
    "exercise-1.3": lambda: (
        fitted(fit := by_moments("negative_binomial", 0.04, 0.0504, 4)),
        pdf(range(4), fit.distribution),
        survival(3, fit.distribution),
    ),
    "section-1.1.1": lambda: (
        two_moments(TRUNCATED),
        np.exp(0.2 * loss.premium(TRUNCATED, "exponential", 0.2).premium),
    ),
    "section-1.3": lambda: (moments(polya(7, 0.2, 0.3)).variance, np.divide(*pdf([3, 2], polya(7, 0.2, 0.3)))),
    "section-2.2.2": lambda: loss.limited_moment(1e30, law("burr", shape=3, power=1.5, scale=5 ** (1 / 1.5)), 2),
    "exercise-2.1": lambda: pdf(9, PARETO.format(2.5, 3)) / survival(7, PARETO.format(2.5, 3)),
    "exercise-2.2": lambda: (
        pdf(5, size := PARETO.format(2.6, 3)) * 5**3.6,
        two_moments(size),
        survival(6, size),
        np.divide(*survival([9, 6], size)),
    ),
    "exercise-2.3": lambda: [
        loss.premium(size, "proportional_hazard", 1.5).premium
        for size in (exponential(2), "pareto2(shape=6, scale=2)", PARETO.format(6, 2))
    ],
    "exercise-2.4": lambda: [loss.limited_moment(6, "lognormal(meanlog=1, sdlog=0.8)", order) for order in (1, 2)],
    "exercise-2.6": lambda: pdf(0.01, "gamma(shape=3, scale=0.003)"),
    "exercise-2.7": lambda: [pdf(3, law("gamma", shape=2, rate=rate)) for rate in (0.5, 1)],
    "example-3.1": lambda: (pdf(2, counts := "negative_binomial(size=1.5, prob=0.8)"), moments(counts).variance),
    "example-3.2": lambda: loss.largest_claim(0.9, poisson(3), "beta(a=1, b=1)"),
    "example-3.3": lambda: total_moments(poisson(3), exponential(2))[1],
    "section-3.3": lambda: (
        (fit := moments(mixture([0.3, 0.7], [normal(1, 1), normal(1, 4)]))).excess_kurtosis * fit.variance**2
    ),
    "exercise-3.3b": lambda: (
        pdf(2, WARING),
        loss.layer(0, None, WARING).variance + moments(WARING).mean ** 2,
        moments("beta2(a=9, b=3, scale=2.5)").variance,
    ),
    "exercise-3.5": lambda: two_moments(mixture([0.7, 0.3], [normal(3, 4), normal(5, 1)])),
    "exercise-3.6": lambda: two_moments(mixture([0.4, 0.6], [normal(3, 30), normal(3, 100)])),
    "exercise-3.7": lambda: (
        pdf(0, "binomial(trials=20, prob=0.005)"),
        loss.aggregate(poisson(5), "binomial(trials=1, prob=0.005)", retention=0).cdf,
    ),
    "exercise-3.8": lambda: (
        pdf(range(3), MIXED_POISSON),
        two_moments(MIXED_POISSON),
        cdf(400, normal(360, 360)),
        cdf(400, poisson(360)),
    ),
    "exercise-3.10": lambda: (
        cdf(1000, PARETO.format(2.1, 10)),
        loss.largest_claim(1000, poisson(10), PARETO.format(2.1, 10)),
    ),
    "examples-poisson-gamma": partial(conjugate, "poisson", "gamma(shape=2, rate=8)"),
    "examples-negbin-beta2": partial(conjugate, "negative_binomial(size=2.5)", "beta(a=9, b=3)"),
    "example-5.1": lambda: (loss.quantile(0.975, normal(0, 1)), standard(), standard(cv=200**-0.5, basis="severity")),
    "example-5.2": lambda: credibility.partial_credibility(10, standard(cv=200**-0.5, basis="severity")),
    "table-B.1-gamma": lambda: posterior(10, "gamma(shape=2)", "gamma(shape=3, rate=5)")[0],
    "table-B.1-binomial": lambda: posterior(7, "binomial(trials=5)", "beta(a=2, b=6)")[0],
    "table-B.1-normal": lambda: posterior(10, "normal(variance=4)", "normal(mean=1, variance=9)"),
    "example-6.1": lambda: ((fit := income(5000, poisson(2), exponential(500))).minimum_reserve, fit.income),
    "exercises-6.2-6.3": lambda: [
        income(-np.log(0.05) / 0.05, "negative_binomial(size=1.5, prob=0.6)", size).income[0]
        for size in ("constant(value=2)", "gamma(shape=2, rate=1)")
    ],
}


@pytest.mark.parametrize("case", CASES, ids=[case["id"] for case in CASES])
def test_worked_example(case):
    found = (SOLUTIONS.get(case["id"]) or globals()[case["id"].replace("-", "_").replace(".", "_")])()
    values = np.concatenate([np.ravel(part) for part in (found if isinstance(found, tuple) else [found])])
    np.testing.assert_allclose(values, [value["recomputed"] for value in case["values"]], rtol=1e-9)

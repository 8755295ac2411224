"""The uniform, log-logistic and generalised Pareto laws, under the names of each source."""

import mpmath
import numpy as np
import pytest
from scipy import stats

from credxl import call, losses
from tests.support import numbers, refusal

SPELLINGS = [
    *(
        (text, stats.uniform(2, 5))
        for text in (
            "uniform(minimum=2, maximum=7)",
            "unif(min=2, max=7)",
            "Uniform(a=2, b=7)",
            "uniform(lower=2, upper=7)",
            "uniform(scale=5, loc=2)",
        )
    ),
    *(
        (text, stats.fisk(3, scale=4))
        for text in (
            "loglogistic(shape=3, scale=4)",
            "Log-logistic(gamma=3, theta=4)",
            "llogis(shape=3, rate=0.25)",
            "fisk(c=3, scale=4)",
        )
    ),
    ("gpd(shape=0.25, scale=4)", stats.lomax(4, scale=16)),
    ("generalised Pareto(xi=0.25, sigma=4, threshold=1)", stats.lomax(4, 1, 16)),
    ("genpareto(c=0, loc=1, scale=4)", stats.expon(1, 4)),
    ("generalized_pareto(shape=-0.5, scale=4, location=-1)", stats.beta(1, 2, -1, 8)),
    ("gpd(shape=-2, scale=16)", stats.beta(1, 0.5, 0, 8)),
    ("gpd(shape=1e-13, scale=4)", stats.expon(0, 4)),
    ("gpd(shape=-1e-13, scale=4)", stats.expon(0, 4)),
    ("genpareto(shape1=3, shape2=2, rate=0.25)", stats.betaprime(2, 3, scale=4)),
    ("Generalized Pareto(alpha=3, theta=4, tau=2)", stats.betaprime(2, 3, scale=4)),
]


@pytest.mark.parametrize(("text", "law"), SPELLINGS, ids=[text for text, _ in SPELLINGS])
def test_each_spelling_is_its_law(text, law):
    points = [-3, 0.5, 2.5, 6, 30]
    assert numbers("CRED_PDF", [points], text) == pytest.approx(law.pdf(points), rel=1e-9)
    assert numbers("CRED_CDF", [points], f"mixture(1: {text})") == pytest.approx(law.cdf(points), rel=1e-9)
    assert numbers("CRED_QUANTILE", [[0.1, 0.99]], text) == pytest.approx(law.ppf([0.1, 0.99]), rel=1e-9)
    assert numbers("CRED_MOMENTS", text, "variance") == pytest.approx([law.var()], rel=1e-9)
    assert numbers("CRED_TVAR", 0.5, text) == pytest.approx([law.expect(lb=law.median(), conditional=True)], rel=1e-7)
    layer = law.expect(lambda x: x - 3, lb=3, ub=5) + 2 * law.sf(5)
    assert numbers("CRED_LAYER", 3, 2, text, None, "cost") == pytest.approx([layer], rel=1e-8)


def test_moments_that_do_not_exist():
    assert np.isinf(losses.moments("gpd(shape=0.5, scale=1)").variance)
    assert np.isinf(losses.tail_value_at_risk(0.5, "loglogistic(shape=1, scale=1)"))
    assert losses.limited_moment(9, "gpd(shape=1, scale=1)") == pytest.approx(np.log(10))
    assert losses.limited_moment(9, "loglogistic(shape=2, scale=1)") == pytest.approx(np.arctan(9))


@pytest.mark.parametrize("aversion", [1e-9, 0.003, 0.1, 5, 400])
@pytest.mark.parametrize(
    ("text", "start", "width", "power"),
    [
        ("uniform(min=-1, max=4)", -1, 5, 1),
        ("gpd(shape=-0.25, scale=2, threshold=-3)", -3, 8, 4),
        ("gpd(shape=-2, scale=6)", 0, 3, 0.5),
        ("gpd(shape=-0.002, scale=1)", 0, 500, 500),
    ],
)
def test_exponential_and_esscher_premiums_of_bounded_laws(text, start, width, power, aversion):
    """Each is a beta law, whose generating function is Kummer's."""
    with mpmath.workdps(40):
        generating, slope = (mpmath.hyp1f1(1 + n, 1 + n + power, aversion * width) for n in (0, 1))
        expected = start + mpmath.log(generating) / aversion, start + width * slope / generating / (1 + power)
    found = [losses.premium(text, principle, aversion).premium for principle in ("exponential", "esscher")]
    assert found == pytest.approx(list(map(float, expected)), rel=1e-8)


def test_totals_of_uniform_claims():
    fit = losses.aggregate("constant(value=2)", "uniform(min=0, max=10)", [0.125, 0.98], retention=[10, 20])
    assert [*fit.var, *fit.cdf, *fit.stop_loss] == pytest.approx([5, 18, 0.5, 1, 10 / 6, 0], rel=2e-5, abs=1e-9)
    one = losses.aggregate("constant(value=1)", "uniform(min=5, max=10)", 0.5, retention=[5, 6, 10])
    assert one.cdf == pytest.approx([0, 0.2, 1], rel=2e-5)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("uniform(min=0, max=1)", "beta(a=1, b=1)"),
        ("gpd(shape=-0.5, scale=0.5)", "beta(a=1, b=2)"),
        ("gpd(shape=0.25, scale=1)", "pareto2(shape=4, scale=4)"),
        ("loglogistic(shape=3, scale=1)", "burr(shape=1, power=3, scale=1)"),
    ],
)
def test_totals_ruin_and_income_agree_with_the_same_law_in_another_family(text, same):
    def results(law):
        total, ruin = losses.aggregate("poisson(mean=6)", law, limit=0.8), losses.ruin([0.5, 4], law, 0.2)
        income = losses.income_function(5, 0.01, "poisson(mean=6)", law).income
        return [*total.var, *total.tvar, *ruin.probability, ruin.adjustment_coefficient, *income]

    assert results(text) == pytest.approx(results(same), rel=1e-7, nan_ok=True)


@pytest.mark.parametrize("shape", [-0.7, -0.3, 0.001, 0.6, 2])
def test_peaks_over_a_threshold_are_fitted_as_scipy_does(shape):
    data = stats.genpareto.rvs(shape, 5000, 2000, 400, random_state=1)
    expected, _, scale = stats.genpareto.fit((data - 5000) / 2000, shape, floc=0, scale=1)
    fit = losses.fit(data, "gpd", truncation=5000)
    assert list(fit.parameters.values()) == pytest.approx([expected, 2000 * scale, 5000], rel=1e-3, abs=1e-3)
    assert fit.log_likelihood >= stats.genpareto.logpdf(data, expected, 5000, 2000 * scale).sum() - 1e-9
    assert losses.fit(data, "generalised_pareto(threshold=5000)").aic == pytest.approx(fit.aic)
    assert ("do not hold" in " ".join(fit.notes)) == (shape < -0.5)
    held = losses.fit(data, f"genpareto(c={shape}, loc=5000)")
    assert held.parameters["scale"] == pytest.approx(
        stats.genpareto.fit(data, fc=shape, floc=5000, scale=2100)[2], 1e-4
    )


def test_fits_of_a_uniform_law():
    data = [-1, 2.5, 3, 5, 9.5]
    fit = losses.fit(data, "uniform")
    assert (fit.distribution, fit.aic) == ("uniform(minimum=-1, maximum=9.5)", pytest.approx(4 + 10 * np.log(10.5)))
    assert losses.fit(data, "unif(max=20)").parameters == {"minimum": -1, "maximum": 20}
    # Three of five lie below the limit, so it is three fifths of the way.
    assert losses.fit(data, "uniform", censoring=5).parameters["maximum"] == pytest.approx(9, rel=1e-7)
    assert losses.fit(data[1:], "uniform", truncation=2).parameters == {"minimum": 2, "maximum": 9.5}
    assert losses.fit([1, 4, 4.5], "uniform(min=0)", method="moments").parameters["maximum"] == pytest.approx(19 / 3)
    grouped = losses.fit_grouped([0, 10, 20, 30], [0, 40, 40, 20], "uniform")
    assert [*grouped.parameters.values(), grouped.chi_square] == pytest.approx([10, 35, 0], abs=1e-6)


@pytest.mark.parametrize("family", ["uniform", "loglogistic", "gpd"])
def test_a_fit_by_moments_has_the_moments_of_the_data(family):
    data = np.array([1, 2, 3.5, 5, 7, 10])
    found = losses.moments(losses.fit(data, family, method="moments").distribution)
    assert (found.mean, found.variance) == pytest.approx((data.mean(), data.var()))


def test_the_automatic_choice_leaves_them_out():
    data = [[loss] for loss in stats.fisk.rvs(3, scale=50, size=200, random_state=2)]
    shown = str(call("CRED_FIT", data) + call("CRED_FIT", data, "sizes", "notes"))
    assert "burr" in shown
    assert not any(family in shown for family in ("uniform", "loglogistic", "gpd"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("CRED_FIT", [[1.5, 2, 9]], "generalised pareto"), "two laws are called generalised_pareto"),
        (("CRED_FIT", [[1.5, 2, 9]], "genpareto(scale=2)"), "Write gpd"),
        (("CRED_CDF", 1, "generalized_pareto(shape=2, tau=1, scale=1)"), "two laws"),
        (("CRED_CDF", 1, "genpareto(k=0.2, scale=1)"), "two laws"),
        (("CRED_CDF", 1, "genpareto(shape1=2, scale=1)"), "beta2 needs b"),
        (("CRED_CDF", 1, "gpd(shape1=2, shape2=1, scale=1)"), 'no parameter "shape1"'),
        (("CRED_CDF", 1, "loglogistic(alpha=2, beta=1)"), 'no parameter "alpha"'),
        (("CRED_CDF", 1, "llogis(shape=2, rate=1, scale=1)"), "given twice"),
        (("CRED_CDF", 1, "uniform(min=1, scale=2)"), "needs loc"),
        (("CRED_CDF", 1, "uniform(min=2, max=2)"), "must exceed its minimum"),
        (("CRED_FIT", [[1.5, 2, 9]], "uniform(max=5)"), "column 3 is 9; uniform gives only amounts up to 5"),
        (("CRED_FIT", [[1.5, 2, 9]], "gpd(threshold=2)"), "gpd gives only amounts from 2"),
        (("CRED_FIT", [[2.5, 2.5]], "uniform"), "too few different values"),
        (("CRED_RUIN", 1, "uniform(min=-1, max=3)", 0.1), "claims are negative"),
    ],
)
def test_refusals(arguments, message):
    assert message in refusal(*arguments)

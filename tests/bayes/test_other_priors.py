"""Priors on risk classes, and the beta of the second kind."""

import numpy as np
import pytest
from scipy import stats

from credxl import bayes, call
from tests.support import notes, numbers, refusal


def classes(first, second, share=0.5):
    return f"mixture({share}: constant(value={first}); {1 - share}: constant(value={second}))"


DRIVERS = classes(0.09, 0.005)
ON_THE_MEAN = ("negative_binomial(size=2.5)", "beta2(a=9, b=3, scale=2.5)")


def test_garin_and_gonzalez_exercise_6_6():
    given = ([[0], [1]], 1, "poisson", DRIVERS)
    assert numbers("CRED_BAYES_PREMIUM", *given) == pytest.approx([0.04569483672786671, 0.08515206022772435], rel=1e-8)
    first, second = call("CRED_BAYES", *given, None, None, "probabilities")
    assert first == pytest.approx([0.47876278503372593, 0.5212372149662742], rel=1e-8)
    assert sum(second) == pytest.approx(1)
    assert call("CRED_BAYES", *given, None, None, "z") == [[None], [None]]
    assert numbers("CRED_BAYES", *given, None, None, "collective") == pytest.approx([0.0475])


def apply(principle, values, chances, aversion=0.1):
    tilted = chances * np.exp(aversion * values)
    return {
        "net": chances @ values,
        "variance": chances @ values**2 / (chances @ values),
        "exponential": np.log(tilted.sum()) / aversion,
        "esscher": tilted @ values / tilted.sum(),
    }[principle]


@pytest.mark.parametrize("principle", ["net", "variance", "exponential", "esscher"])
@pytest.mark.parametrize(
    ("likelihood", "law", "thetas"),
    [
        ("poisson", stats.poisson, (1, 30)),
        ("binomial(trials=5)", lambda theta: stats.binom(5, theta), (0.2, 0.6)),
        ("negative_binomial(size=2.5)", lambda theta: stats.nbinom(2.5, theta), (0.4, 0.7)),
        ("gamma(shape=3)", lambda theta: stats.gamma(3, scale=1 / theta), (0.8, 2)),
        ("normal(variance=4)", lambda theta: stats.norm(theta, 2), (-1, 3)),
    ],
)
def test_every_likelihood_and_principle_by_direct_sums(likelihood, law, thetas, principle):
    history, aversion = [1, 3, 2], 0.1 if principle in ("exponential", "esscher") else None
    if likelihood.startswith("normal") and principle == "variance":
        assert "undefined" in refusal("CRED_BAYES", 1, 1, likelihood, classes(*thetas), principle)
        return
    laws = [law(theta) for theta in thetas]
    discrete = hasattr(laws[0], "pmf")
    grid = np.arange(200.0) if discrete else np.arange(-30, 90, 0.005)
    densities = [each.pmf if discrete else each.pdf for each in laws]
    risk_premiums = np.array([apply(principle, grid, density(grid) / density(grid).sum()) for density in densities])
    posterior = np.array([0.25, 0.75]) * [density(history).prod() for density in densities]
    fit = bayes.bayes_premium([history], 1, likelihood, classes(*thetas, 0.25), principle, aversion)
    assert fit.probabilities[0] == pytest.approx(posterior / posterior.sum(), rel=1e-10, abs=0)
    assert fit.premium[0] == pytest.approx(apply(principle, risk_premiums, posterior / posterior.sum()), rel=1e-7)
    assert fit.collective == pytest.approx(apply(principle, risk_premiums, np.array([0.25, 0.75])), rel=1e-7)


def test_the_posterior_serves_as_the_next_prior():
    posterior = bayes.bayes_premium(1, 2, "poisson", DRIVERS).posterior[0]
    assert bayes.bayes_premium(2, 3, "poisson", posterior).premium == pytest.approx(
        bayes.bayes_premium(3, 5, "poisson", DRIVERS).premium
    )


def test_long_experience_and_slight_aversion_keep_their_digits():
    assert bayes.bayes_premium([90_000, 5000], 1e6, "poisson", DRIVERS).premium == pytest.approx([0.09, 0.005])
    assert bayes.bayes_premium(0, 0, "poisson", DRIVERS, "exponential", 1e-14).premium == pytest.approx(
        0.0475, rel=1e-10
    )
    fit = bayes.bayes_premium(1e9 + 0.5, 1, "normal(variance=1)", classes(1e9, 1e9 + 1))
    assert fit.probabilities[0] == pytest.approx([0.5, 0.5], rel=1e-9)


def test_a_class_that_never_claims_is_ruled_out_by_a_claim():
    fit = bayes.bayes_premium([0, 1], 1, "poisson", classes(0, 2))
    assert fit.premium == pytest.approx([2 / (1 + np.exp(2)), 2])


def test_a_class_too_heavy_for_the_risk_aversion():
    given = (1, 1, "exponential", classes(0.5, 3))
    assert call("CRED_BAYES", *given, "exponential", 1, "premium") == [[np.inf]]
    assert "too large for the tail" in refusal("CRED_BAYES", *given, "esscher", 1)


def test_a_bonus_malus_table_on_classes():
    assert numbers("CRED_BONUS_MALUS", 1, [[0, 1]], "poisson", DRIVERS) == pytest.approx(
        [0.0456948367 / 0.0475, 0.0851520602 / 0.0475]
    )


def test_garin_and_gonzalez_example_4_6():
    assert numbers("CRED_BAYES_PREMIUM", 3, 3, *ON_THE_MEAN) == pytest.approx([15 / 15.5], rel=1e-12)
    assert call("CRED_BOUNDS", 3, 3, *ON_THE_MEAN, 0.1) == call(
        "CRED_BOUNDS", 3, 3, ON_THE_MEAN[0], "beta(a=9, b=3)", 0.1
    )


def test_what_still_refers_to_the_probability_is_warned_of():
    assert call("CRED_BAYES", 3, 3, *ON_THE_MEAN, None, None, "warnings") == [[None]]
    assert "not to the mean" in notes("CRED_BAYES", 3, 3, *ON_THE_MEAN, None, None, "warnings", "theta=0.5")
    assert "not to the mean" in notes("CRED_BOUNDS", 3, 3, *ON_THE_MEAN, 0.1, "unimodal", None, None, "warnings")


@pytest.mark.parametrize(
    ("claims", "likelihood", "prior", "message"),
    [
        (1, "poisson", classes(-0.1, 1), "is -0.1; give a number that is at least 0"),
        (1, "exponential", classes(0, 1), "above 0"),
        (1, "binomial(trials=2)", classes(0.5, 1.5), "at most 1"),
        (1, "negative_binomial(size=2)", classes(0, 0.5), "above 0"),
        ([[0], [1]], "binomial(trials=2)", classes(0, 1), "no class of the prior can have the history of policy 2"),
        (1, "poisson", classes(0, 2, 1), "no class"),
        (1, "poisson", "mixture(0.5: constant(value=1); 0.4: constant(value=2))", "add up to 0.9"),
        (1, "poisson", "mixture(0.5: constant(value=1); 0.5: gamma(shape=1, rate=1))", "Choose from constant"),
        (1, "negative_binomial(size=2)", ON_THE_MEAN[1], "only if its scale is the size, 2"),
        (1, "poisson", ON_THE_MEAN[1], "does not go with the poisson likelihood"),
    ],
)
def test_refusals(claims, likelihood, prior, message):
    assert message in refusal("CRED_BAYES", claims, 1, likelihood, prior)


def test_bounds_refuse_risk_classes():
    assert "need a conjugate prior" in refusal("CRED_BOUNDS", 1, 1, "poisson", DRIVERS, 0.1)

"""Bounds far outside any published table, against direct integration."""

from itertools import product

import numpy as np
import pytest

from credxl import bayes
from credxl.bayes.contamination import search
from credxl.bayes.contamination.turns import bounds_at_turns
from tests.support.integration import Direct, mp

pytestmark = pytest.mark.slow

TEXTS = {
    "poisson": ("poisson", "gamma(shape={}, rate={})"),
    "compound_poisson": ("compound_poisson(severity_rate={})", "gamma(shape={}, rate={})"),
    "gamma": ("gamma(shape={})", "gamma(shape={}, rate={})"),
    "negative_binomial": ("negative_binomial(size={})", "beta(a={}, b={})"),
    "binomial": ("binomial(trials={})", "beta(a={}, b={})"),
    "normal": ("normal(variance={})", "normal(mean={}, variance={})"),
}
EPSILONS = [0, 1e-6, 0.1, 0.99]
# The likelihood and its parameter, the prior's two, periods, total, principle, risk aversion; then the mode.
CASES = {
    "thousands of periods": (("poisson", 0, (5, 2), 5000, 12000, "net"), 2),
    "thousands of periods, Esscher": (("poisson", 0, (5, 2), 5000, 14000, "esscher", 0.3), 2),
    "no claims": (("poisson", 0, (5, 2), 40, 0, "variance"), 2),
    "no claims, mode at zero": (("poisson", 0, (0.8, 6), 12, 0, "net"), 0),
    "mode at zero": (("poisson", 0, (1, 3), 4, 3, "exponential", 0.2), 0),
    "prior far below": (("poisson", 0, (50, 500), 30, 900, "net"), 0.098),
    "prior far above": (("poisson", 0, (400, 4), 300, 20, "exponential", 0.01), 99.75),
    "tiny risk aversion": (("poisson", 0, (5, 2), 10, 5, "exponential", 1e-12), 2),
    "severity in millions": (("compound_poisson", 5e-7, (3, 20), 15, 4, "exponential", 2e-7), 0.1),
    "severity in millions, Esscher": (("compound_poisson", 5e-7, (3, 20), 15, 4, "esscher", 1e-7), 0.1),
    "gamma claims in millions": (("gamma", 2.5, (6, 8e6), 12, 9e7, "net"), 6.25e-7),
    "gamma claims, thousands of periods": (("gamma", 2, (6, 8e6), 3000, 9e9, "variance"), 6.25e-7),
    "one exponential claim": (("gamma", 1, (3, 4), 1, 5, "net"), 0.5),
    "negative binomial, long": (("negative_binomial", 2.5, (9, 3), 2000, 1500, "net"), 0.8),
    "negative binomial, no claims": (("negative_binomial", 2.5, (9, 3), 6, 0, "variance"), 0.8),
    "negative binomial, mode at one": (("negative_binomial", 2, (6, 1), 5, 7, "net"), 1),
    "binomial, long": (("binomial", 100, (2, 48), 2000, 9000, "net"), 1 / 48),
    "binomial, no experience": (("binomial", 10, (2, 8), 0, 0, "variance"), 0.125),
    "binomial, every trial a claim": (("binomial", 5, (2, 8), 6, 30, "esscher", 0.4), 0.125),
    "binomial, exponential": (("binomial", 200, (3, 30), 4, 150, "exponential", 0.5), 2 / 31),
    "normal in millions": (("normal", 4e12, (5e6, 1e12), 8, 6.4e7, "net"), 5e6),
    "normal in millions, exponential": (("normal", 4e12, (5e6, 1e12), 8, 2e7, "exponential", 1e-6), 5e6),
    "normal, long, prior far": (("normal", 4, (-3, 0.25), 4000, 20000, "esscher", 0.5), -3),
}
# The symmetric range of these turns where a coarse search passes over it.
CASES |= {
    "just short of the widest uniform": (("poisson", 0, (93, 65), 116, 553, "net"), 92 / 65),
    "just short of the widest uniform, variance": (("poisson", 0, (93, 65), 116, 553, "variance"), 92 / 65),
    "beside a pole": (("gamma", 1.05, (2.35, 4.2), 1, 0.18, "net"), 1.35 / 4.2),
    "a likelihood that underflows at the mode": (("gamma", 4.7, (145, 11.8), 3.7, 76, "net"), 144 / 11.8),
}


@pytest.mark.parametrize("name", CASES)
def test_bounds_match_direct_integration(name):
    (family, value, prior, periods, total, *principle), mode = CASES[name]
    direct = Direct(family, value, prior, periods, total, *principle)
    texts = TEXTS[family][0].format(value), TEXTS[family][1].format(*prior)
    for kind in ("all", "unimodal", "symmetric_unimodal"):
        fit = bayes.premium_bounds(total, periods, *texts, EPSILONS, kind, *principle)
        np.testing.assert_allclose(fit.premium, direct.premium, rtol=1e-9)
        expected = direct.bounds(EPSILONS, kind, mode)
        # The integration stops just short of θ = 0, so a bound of 0 comes out near 1e-22.
        np.testing.assert_allclose(np.column_stack([fit.lower, fit.upper]), expected, 1e-8, 1e-20, err_msg=kind)


def portfolio(family, random, count=150):
    """A likelihood, a prior, and policies of which some agree with that prior and some are far from it."""
    value, first, second, periods = (
        np.exp(random.uniform(*np.log(span), size))
        for *span, size in ((1, 5, None), (2, 200, None), (2, 200, None), (1, 500, count))
    )
    stray = np.exp(random.normal(size=count) * random.choice([0.1, 0.3, 1.5], count))
    theta, value = first / second * stray, np.ceil(value)
    totals = {
        "poisson": lambda: random.poisson(theta * periods),
        "gamma": lambda: random.gamma(value * periods, 1 / theta),
        "negative_binomial": lambda: random.poisson(value * periods / theta),
        "binomial": lambda: random.binomial((value * periods).astype(int), theta / (1 + theta)),
        "normal": lambda: periods * (first + np.log(stray) * 4 * second**0.5),
    }[family]()
    return totals, periods, TEXTS[family][0].format(value), TEXTS[family][1].format(first, second)


@pytest.mark.parametrize("kind", ["all", "unimodal", "symmetric_unimodal"])
@pytest.mark.parametrize(
    ("family", "principle"),
    [
        *product(["poisson", "gamma", "negative_binomial", "binomial"], ["net", "variance"]),
        *product(["poisson", "binomial", "normal"], ["esscher", "exponential"]),
        ("normal", "net"),
    ],
)
def test_closed_forms_agree_with_the_general_search(family, principle, kind, monkeypatch):
    random, declined = np.random.default_rng(7), []

    def watched(*problem):
        bounds = bounds_at_turns(*problem)
        declined.append(np.isnan(bounds).any(axis=0).mean())
        return bounds

    for aversion in (1e-6, 0.002, 0.1, 0.9):
        tilt = [aversion] * (principle in ("esscher", "exponential"))
        arguments = *portfolio(family, random), random.uniform(0.001, 0.9, 150), kind, principle, *tilt
        monkeypatch.setattr(search, "bounds_at_turns", watched)
        quick = bayes.premium_bounds(*arguments)
        monkeypatch.setattr(search, "bounds_at_turns", lambda *problem: np.full((2, len(problem[2])), np.nan))
        general = bayes.premium_bounds(*arguments)
        np.testing.assert_allclose([quick.lower, quick.upper], [general.lower, general.upper], rtol=1e-9)
    assert np.mean(declined) < 0.5


@pytest.mark.parametrize("kind", ["all", "unimodal"])
def test_a_risk_aversion_that_just_cancels_the_likelihood_leaves_a_finite_bound(kind):
    # With no claims in one period, the likelihood exp(-θ) meets exp(aversion * premium) = exp(θ).
    fit = bayes.premium_bounds(
        0, 1, "compound_poisson(severity_rate=2)", "gamma(shape=3, rate=4)", 0.2, kind, "exponential", 1
    )
    direct = Direct("compound_poisson", 2, (3, 4), 1, 0, "exponential", 1)
    assert fit.upper[0] == pytest.approx(float(direct.mixed(0.2, direct.point(mp.mpf(500)))), rel=1e-12)


@pytest.mark.parametrize("kind", ["all", "unimodal", "symmetric_unimodal"])
def test_no_experience(kind):
    """Every mixture's premium is then (1 - epsilon) * 2.5 + epsilon * its own mean, and the mode is 2."""
    fit = bayes.premium_bounds(0, 0, "poisson", "gamma(shape=5, rate=2)", 0.1, kind)
    expected = {"all": (2.25, np.inf), "unimodal": (2.35, np.inf), "symmetric_unimodal": (2.45, 2.45)}[kind]
    assert (fit.lower[0], fit.upper[0]) == pytest.approx(expected, rel=1e-10)
    assert ("infinite" in " ".join(fit.notes)) == (kind != "symmetric_unimodal")


def test_hierarchical_model_with_many_groups():
    means = np.random.default_rng(3).normal(5e6, 3e5, 2000)
    fit, noise = bayes.hierarchical_bayes(means, 4e10, contamination="any_unimodal", mode=5e10), 4e10
    shape, spread = mp.mpf(1997) / 2, mp.mpf(means.var() * 2000 / (2 * noise))

    def shrinkage(low, high):
        return float(
            mp.gammainc(shape + 1, spread * low, spread * high)
            / mp.gammainc(shape, spread * low, spread * high)
            / spread
        )

    assert fit.z == pytest.approx(1 - shrinkage(0, 1), rel=1e-10)
    highest = means.argmax()
    ends = [means[highest] - shrinkage(*span) * (means[highest] - means.mean()) for span in ((4 / 9, 1), (0, 4 / 9))]
    assert [fit.lower[highest], fit.upper[highest]] == pytest.approx(ends, rel=1e-10)

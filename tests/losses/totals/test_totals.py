"""Total claims and ruin on grids that credxl chooses, against exact series."""

import re

import mpmath
import numpy as np
import pytest
from scipy import optimize, stats

from credxl import call, losses
from tests.support import notes, numbers, refusal

pytestmark = pytest.mark.slow


def gamma_series(counts, shape, scale):
    """The survival and the stop-loss premium of a total of gamma claims."""
    claims = np.arange(max(counts.ppf(1e-15), 1), counts.isf(1e-15) + 1)
    chances, sums, next_sums = (
        counts.pmf(claims),
        stats.gamma(claims * shape, scale=scale),
        stats.gamma(claims * shape + 1, scale=scale),
    )
    return lambda x: chances @ sums.sf(x), lambda x: chances @ (sums.mean() * next_sums.sf(x) - x * sums.sf(x))


@pytest.mark.parametrize(
    ("frequency", "counts", "shape", "scale"),
    [
        ("poisson(mean=0.02)", stats.poisson(0.02), 0.5, 1e7),
        ("poisson(mean=10)", stats.poisson(10), 2, 2),
        ("poisson(mean=5000)", stats.poisson(5000), 2, 1e-3),
        ("poisson(mean=300000)", stats.poisson(300000), 1, 2500),
        ("negative_binomial(size=0.7, prob=0.01)", stats.nbinom(0.7, 0.01), 0.3, 9000),
        ("binomial(trials=40, prob=0.9)", stats.binom(40, 0.9), 50, 1),
    ],
)
def test_automatic_grids(frequency, counts, shape, scale):
    survival, stop_loss = gamma_series(counts, shape, scale)
    levels, mean = np.array([0.5, 0.99, 0.9999]), counts.mean() * shape * scale
    fit = losses.aggregate(frequency, f"gamma(shape={shape}, scale={scale})", levels, retention=[0, mean])
    at_risk = [
        optimize.brentq(lambda x, p=level: survival(x) - 1 + p, 0, 1e4 * mean) if survival(0) > 1 - level else 0
        for level in levels
    ]
    np.testing.assert_allclose(fit.var, at_risk, rtol=2e-5)
    np.testing.assert_allclose(fit.tvar, at_risk + np.array([stop_loss(x) for x in at_risk]) / (1 - levels), rtol=2e-5)
    assert fit.mean == pytest.approx(mean) and fit.stop_loss[0] == pytest.approx(mean)
    assert fit.cdf == pytest.approx([counts.pmf(0), 1 - survival(mean)], rel=1e-4, abs=1e-11)
    admitted = re.search(r"relative error of about (\S+)\.", " ".join(fit.notes))
    assert fit.stop_loss[1] == pytest.approx(stop_loss(mean), rel=float(admitted[1]) if admitted else 1e-4)


@pytest.mark.parametrize("shape", [0.4, 0.8, 1.05, 2])
def test_a_heavy_tail_does_not_wrap_around(shape):
    levels = np.array([0.05, 0.5, 0.995, 0.99999])
    fit = losses.aggregate("constant(value=1)", f"pareto2(shape={shape}, scale=1000)", levels)
    at_risk = stats.lomax(shape, scale=1000).ppf(levels)
    np.testing.assert_allclose(fit.var, at_risk, rtol=2e-5)
    np.testing.assert_allclose(fit.tvar, at_risk + (at_risk + 1000) / (shape - 1) if shape > 1 else np.inf, rtol=2e-5)


def test_a_low_level_of_a_large_portfolio():
    [amount] = losses.aggregate("poisson(mean=300000)", "exponential(mean=1)", 0.01).var
    survival, _ = gamma_series(stats.poisson(300000), 1, 1)
    assert amount == pytest.approx(optimize.brentq(lambda x: survival(x) - 0.99, 2e5, 3e5), rel=2e-5)


def test_a_heavy_total_against_simulation():
    random = np.random.default_rng(1)
    counts = random.poisson(20, 400_000)
    totals = np.bincount(np.repeat(np.arange(len(counts)), counts), random.pareto(0.9, counts.sum()), len(counts))
    fit = losses.aggregate("poisson(mean=20)", "pareto2(shape=0.9, scale=1)", [0.5, 0.99])
    assert [(totals <= amount).mean() for amount in fit.var] == pytest.approx([0.5, 0.99], abs=0.002)
    assert "mean, TVaR and stop-loss premiums are infinite" in " ".join(fit.notes)


def test_claims_of_fixed_sizes_are_exact():
    fit = losses.aggregate(
        "binomial(trials=2, prob=0.5)",
        "mixture(0.5: constant(value=2500.5); 0.5: constant(value=1000.2))",
        [0.5, 0.9],
        retention=3500.7,
    )
    assert fit.var == pytest.approx([1000.2, 3500.7]) and fit.cdf == pytest.approx([15 / 16])


def test_a_grid_of_your_own_is_checked_against_the_exact_mean():
    laws = "poisson(mean=10)", "pareto2(shape=1.5, scale=10)", None
    assert "but the exact one is 200" in refusal("CRED_AGGREGATE", *laws, None, "step=1; severity_points=500")
    assert "Warning: the discretised claims" in notes(
        "CRED_AGGREGATE", *laws, "notes", "step=4; discretisation=rounding"
    )
    assert "do not reach" in refusal("CRED_AGGREGATE", *laws, None, "step=0.0001")
    assert "step: is needed" in refusal("CRED_AGGREGATE", *laws, None, "severity_points=500")


def test_the_grid():
    rows = call("CRED_AGGREGATE", "constant(value=2)", "binomial(trials=1, prob=0.5)", None, "grid")
    np.testing.assert_allclose(rows[1:], [[0, 0.25, 0.25], [1, 0.5, 0.75], [2, 0.25, 1]], atol=1e-11)


@pytest.mark.parametrize(("reserve", "loading"), [(1e-3, 0.2), (5, 3), (900, 0.5), (2e4, 0.001)])
def test_ruin_with_exponential_claims(reserve, loading):
    fit = losses.ruin(reserve * 1e6, "exponential(mean=1e6)", loading)
    assert fit.probability[0] == pytest.approx(
        np.exp(-loading * reserve / (1 + loading)) / (1 + loading), rel=1e-5, abs=0
    )
    assert fit.adjustment_coefficient == pytest.approx(loading / (1 + loading) / 1e6, rel=1e-9, abs=0)


def test_a_reserve_too_large_for_any_grid_is_refused():
    assert "does not settle" in refusal("CRED_RUIN", 3e5, "exponential(mean=1)", 1e-5)


def test_ruin_with_heavy_claims_has_no_coefficient():
    fit = losses.ruin([5, 20, 100], "pareto2(shape=3, scale=4)", 0.2)
    assert fit.probability == pytest.approx([0.61184, 0.313276, 0.0246689], rel=3e-6)
    assert np.isnan(fit.adjustment_coefficient) and "undefined: the tail" in " ".join(fit.notes)
    assert losses.ruin(1e9, "exponential(mean=1)", 0).probability == 1


@pytest.mark.parametrize(("shape", "loading"), [(1.05, 0.2), (2.5, 0.001), (3.5, 0.2), (8.5, 5)])
def test_ruin_with_pareto_claims_against_talbots_inversion(shape, loading):
    def transform(s):
        ladder = mpmath.exp(s) * mpmath.expint(shape - 1, s)
        return ladder / (loading + s * ladder)

    reserves = [1e-6, 1, 30, 1e3, 1e5, 1e8]
    with mpmath.workdps(30):
        exact = np.array([float(mpmath.invertlaplace(transform, reserve)) for reserve in reserves])
    fit = losses.ruin(np.multiply(reserves, 700), f"pareto2(shape={shape}, scale=700)", loading)
    assert fit.probability == pytest.approx(np.where(exact < 1e-11, 0, exact), rel=1e-9, abs=1e-14)


def test_ruin_at_and_below_the_least_claim():
    """Below it any claim ruins unless premiums have come in, which gives an exponential."""
    reserves = np.array([0, 0.3, 0.95, 1])
    fit = losses.ruin(reserves, "pareto1(shape=2, minimum=1)", 0.25)
    assert fit.probability == pytest.approx(1 - 0.2 * np.exp(reserves / 2.5), rel=1e-9)


def test_ruin_over_one_period():
    [[options]] = call("CRED_OPTIONS", "frequency", "negative_binomial(size=4, prob=0.25)")
    survival, _ = gamma_series(stats.nbinom(4, 0.25), 2, 5)
    found = numbers("CRED_RUIN", [[0, 300, 900]], "gamma(shape=2, scale=5)", 0.1, "probability", options)
    assert found == pytest.approx([survival(132 + reserve) for reserve in (0, 300, 900)], rel=1e-4)
    [coefficient] = numbers("CRED_RUIN", 0, "gamma(shape=2, scale=5)", 0.1, "adjustment_coefficient", options)
    assert (0.25 / (1 - 0.75 / (1 - 5 * coefficient) ** 2)) ** 4 == pytest.approx(np.exp(132 * coefficient))
    mixed = "frequency=mixture(0.5: constant(value=0); 0.5: constant(value=1))"
    assert numbers("CRED_RUIN", 1, "exponential(mean=2)", 0, "probability", mixed) == pytest.approx(
        [np.exp(-1) / 2], rel=1e-5
    )


@pytest.mark.parametrize("claims", [0.1, 2, 8])
def test_claims_at_a_policy_limit_make_the_total_jump(claims):
    survival, _ = gamma_series(stats.poisson(0.7 * claims), 1, 300)
    limited = stats.poisson(0.3 * claims)

    def exact(amount):
        return sum(
            limited.pmf(count) * (1 - survival(amount - 1000 * count)) for count in range(int(amount // 1000) + 1)
        )

    level = (exact(999.999) + exact(1000)) / 2
    size = "mixture(0.7: exponential(mean=300); 0.3: constant(value=1000))"
    fit = losses.aggregate(f"poisson(mean={claims})", size, level, retention=[999, 1000, 3000])
    assert fit.cdf == pytest.approx([exact(999), exact(1000), exact(3000)], rel=1e-4)
    assert fit.var == pytest.approx([1000], rel=1e-12)
    assert fit.cte - 1000 == pytest.approx(fit.stop_loss[1] / (1 - exact(1000)), rel=1e-3)


def test_a_jump_that_no_grid_holds_is_not_guessed():
    size = "mixture(0.5: constant(value=100000.01); 0.5: constant(value=250000))"
    fit = losses.aggregate("poisson(mean=3)", size, 0.995, retention=[150000, 250000])
    assert fit.cdf[0] == pytest.approx(2.5 * np.exp(-3)) and np.isnan(fit.cdf[1])
    assert "Round them" in " ".join(fit.notes)


def test_tiny_probabilities_of_ruin_are_not_noise():
    assert losses.ruin([1e7, 1e8, 1e9], "lognormal(meanlog=7, sdlog=1)", 0.1).probability.tolist() == [0, 0, 0]
    fit = losses.ruin(200, "exponential(mean=1)", 0.25, step=0.01)
    assert fit.lower <= 0.8 * np.exp(-40) <= fit.upper

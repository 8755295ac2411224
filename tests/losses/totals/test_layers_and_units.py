"""Total claims under a policy's limit and deductible, and of unlike units."""

import numpy as np
import pytest
from scipy import stats

from credxl import call, losses
from tests.support import notes, numbers, refusal

HEAVY = ("poisson(mean=40)", "pareto2(shape=0.9, scale=1700)")
TWO_UNITS = ([["poisson(mean=1)"], ["poisson(mean=10)"]], [["exponential(rate=0.1)"], ["exponential(rate=1)"]])


# By quadrature and FFT, and confirmed by actuar's Panjer recursion.
@pytest.mark.parametrize(
    ("laws", "show", "options", "expected", "tolerance"),
    [
        (HEAVY, "mean", "limit=100000", [343755.188585056], 1e-6),
        (
            ("poisson(mean=3)", "pareto2(shape=4, scale=10)"),
            "stop_loss",
            "attachment=6; limit=18; retention=5 20",
            [0.9823559056188675, 0.045229569973917805],
            2e-4,
        ),
        (TWO_UNITS, "sd", "limit=10", [8.534531946561295], 1e-6),
    ],
)
def test_reference_values(laws, show, options, expected, tolerance):
    assert numbers("CRED_AGGREGATE", *laws, None, show, options) == pytest.approx(expected, rel=tolerance)


def test_a_limit_gives_a_law_without_a_mean_a_tail_value():
    assert "The option limit" in notes("CRED_AGGREGATE", *HEAVY, None, "warnings")
    assert np.isinf(losses.aggregate(*HEAVY, attachment=500).tvar).all()
    fit = losses.aggregate(*HEAVY, [0.5, 0.99], limit=100_000)
    generator = np.random.default_rng(1)
    counts = generator.poisson(40, 50_000)
    paid = np.minimum(1700 * generator.pareto(0.9, counts.sum()), 100_000)
    totals = np.sort(np.bincount(np.arange(len(counts)).repeat(counts), paid))
    assert fit.var == pytest.approx(np.quantile(totals, [0.5, 0.99]), rel=0.015)
    assert fit.tvar[1] == pytest.approx(totals[-500:].mean(), rel=0.015)
    assert 100_000 / fit.step == pytest.approx(round(100_000 / fit.step), abs=1e-9)
    assert not any(note.startswith("Warning") for note in fit.notes)


def test_one_claim_has_atoms_at_nothing_and_at_the_limit():
    fit = losses.aggregate(
        "constant(value=1)", "exponential(mean=10)", [0.1, 0.5, 0.9], attachment=2, limit=7, retention=[0, 3, 7]
    )
    assert fit.var == pytest.approx([0, 10 * np.log(2) - 2, 7], rel=2e-5)
    assert fit.cdf == pytest.approx([1 - np.exp(-0.2), 1 - np.exp(-0.5), 1], rel=2e-5)
    assert fit.stop_loss == pytest.approx(10 * (np.exp([-0.2, -0.5, -0.9]) - np.exp(-0.9)), rel=2e-5, abs=1e-9)


def test_a_retention_of_one_limit_needs_no_fine_grid():
    """The total is at most one limit if the claims add up to less, or if there is just one."""
    fit = losses.aggregate("poisson(mean=0.01)", "exponential(mean=10)", 0.5, limit=7, retention=7)
    counts = np.arange(2, 12)
    assert 1 - fit.cdf == pytest.approx(stats.poisson(0.01).pmf(counts) @ stats.gamma(counts).sf(0.7), rel=1e-5)
    assert len(fit.probabilities) < 2**16


@pytest.mark.parametrize(("claims", "attachment"), [(5, 10), (2000, 60), (200_000, 10)])
def test_a_deductible_thins_exponential_claims(claims, attachment):
    paid = losses.aggregate(f"poisson(mean={claims})", "exponential(mean=10)", attachment=attachment)
    thinned = losses.aggregate(f"poisson(mean={claims * np.exp(-attachment / 10)})", "exponential(mean=10)")
    assert [*paid.var, *paid.tvar, paid.sd] == pytest.approx([*thinned.var, *thinned.tvar, thinned.sd], rel=1e-4)


@pytest.mark.parametrize(
    ("severity", "options", "payment"),
    [
        ("constant(value=0.3)", {"attachment": 0.1}, 0.2),
        ("constant(value=1000)", {"attachment": 0.37}, 999.63),
        ("constant(value=0.3)", {"attachment": 0.1, "limit": 0.2}, 0.2),
        ("pareto1(shape=0.5, minimum=100)", {"attachment": 10, "limit": 100 / 3}, 100 / 3),
        ("beta(a=2, b=2)", {"attachment": 5, "limit": 1}, 0),
    ],
)
def test_equal_payments_follow_the_count(severity, options, payment):
    fit = losses.aggregate("poisson(mean=4)", severity, **options)
    assert fit.var == pytest.approx(payment * stats.poisson(4).ppf(fit.levels), rel=1e-9)
    assert (fit.mean, fit.sd) == pytest.approx((4 * payment, 2 * payment))


@pytest.mark.parametrize("claims", [0.01, 3, 100_000])
@pytest.mark.parametrize("layer", [{}, {"attachment": 1, "limit": 12}])
def test_poisson_units_pool_into_a_mixture(claims, layer):
    sizes = ["gamma(shape=2, scale=5)", "constant(value=2)"]
    levels = [0.5, 0.975, 0.999]
    apart = losses.aggregate([f"poisson(mean={claims})", f"poisson(mean={3 * claims})"], sizes, levels, **layer)
    pooled = losses.aggregate(f"poisson(mean={4 * claims})", losses.mixture([0.25, 0.75], sizes), levels, **layer)
    assert [*apart.var, *apart.tvar, apart.sd] == pytest.approx([*pooled.var, *pooled.tvar, pooled.sd], rel=1e-4)


def test_lives_with_their_own_sums_insured():
    deaths = ["binomial(trials=1, prob=0.1)", "binomial(trials=1, prob=0.2)"]
    fit = losses.aggregate(deaths, ["constant(value=150)", "constant(value=200)"], 0.9, retention=[0, 150, 200, 350])
    assert fit.cdf == pytest.approx([0.72, 0.8, 0.98, 1])
    assert (fit.var[0], fit.tvar[0], fit.step) == pytest.approx((200, 230, 50))


def test_a_total_that_is_positive_where_no_unit_is():
    rare = "mixture(0.99: constant(value=0); 0.01: constant(value=3))"
    fit = losses.aggregate(["constant(value=1)"] * 100, [rare] * 100, 0.5)
    assert fit.var.tolist() == [3 * stats.binom(100, 0.01).ppf(0.5)]


def test_a_unit_without_claims_adds_nothing_however_heavy():
    both = losses.aggregate(["poisson(mean=0)", "poisson(mean=2)"], [HEAVY[1], "exponential(mean=3)"])
    assert both.tvar == pytest.approx(losses.aggregate("poisson(mean=2)", "exponential(mean=3)").tvar, rel=1e-4)


def test_a_step_that_misses_the_limit_is_warned_of():
    assert "does not divide" in notes("CRED_AGGREGATE", *TWO_UNITS, None, "warnings", "limit=10; step=0.03")
    assert call("CRED_AGGREGATE", *TWO_UNITS, None, "warnings", "limit=10; step=0.05") == [[None]]


@pytest.mark.parametrize(
    ("laws", "options", "message"),
    [
        (HEAVY, "attachment=-1", "attachment: is -1"),
        (HEAVY, "limit=-1", "limit: is -1"),
        (HEAVY, "limit=0", "leave it out for no limit"),
        (HEAVY, "attachment=1e12; limit=1", "too thin"),
        ((TWO_UNITS[0], HEAVY[1]), None, "has 1 distribution, but frequency has 2"),
        ((TWO_UNITS[0], [["exponential(rate=1)"], ["gamma"]]), None, "severity, row 2"),
        (([[HEAVY[0]]] * 1001, [["constant(value=1)"]] * 1001), None, "1,001 units"),
    ],
)
def test_refusals(laws, options, message):
    assert message in refusal("CRED_AGGREGATE", *laws, None, None, options)

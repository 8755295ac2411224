"""What must hold for every law, at seeded random parameters."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from credxl import losses
from credxl.inputs.distribution_text import write_specification
from credxl.losses.distributions.families import FAMILIES

pytestmark = pytest.mark.slow

SEEDS = range(4)


def draw(family, seed):
    """Parameters on a money scale from cents to billions, and a sampler that does not use credxl."""
    random = np.random.default_rng([seed, len(family)])
    first, second, third = random.uniform(1.3, 4, 3).tolist()
    money, chance, count = 10.0 ** [-2, 0, 4, 9][seed], random.uniform(0.2, 0.7), 20_000
    beta = random.beta(first, second, count)
    tail = (-1) ** seed * chance / 2
    parameters, sample = {
        "poisson": ((first,), random.poisson(first, count)),
        "zero_truncated_poisson": ((first,), np.trim_zeros(np.sort(random.poisson(first, count)))),
        "binomial": ((12, chance), random.binomial(12, chance, count)),
        "negative_binomial": ((first, chance), random.negative_binomial(first, chance, count)),
        "geometric": ((chance,), random.geometric(chance, count) - 1),
        "polya": ((12, first / (first + second), 1 / (first + second)), random.binomial(12, beta)),
        "beta_negative_binomial": (
            (first, 3, 4 * first),
            random.negative_binomial(first, random.beta(3, 4 * first, count)),
        ),
        "normal": ((first * money, money), random.normal(first * money, money, count)),
        "lognormal": ((np.log(money), first / 2), random.lognormal(np.log(money), first / 2, count)),
        "gamma": ((first / 3, 1 / money), random.gamma(first / 3, money, count)),
        "exponential": ((1 / money,), random.exponential(money, count)),
        "weibull": ((first / 3, money), money * random.weibull(first / 3, count)),
        "pareto1": ((first, money), money * (1 + random.pareto(first, count))),
        "pareto2": ((first, money), money * random.pareto(first, count)),
        "pareto3": (
            (chance, money, 0.05 / money),
            money * np.minimum(random.pareto(chance, count), random.exponential(20, count)),
        ),
        "burr": ((first, third, money), money * random.pareto(first, count) ** (1 / third)),
        "beta": ((first / 3, second), random.beta(first / 3, second, count)),
        "beta2": ((first, second, money), money * (1 - beta) / beta),
        "uniform": ((money, first * money), random.uniform(money, first * money, count)),
        "loglogistic": ((first, money), money * np.exp(random.logistic(0, 1 / first, count))),
        "gpd": ((tail, money), money * np.expm1(tail * random.exponential(1, count)) / tail),
        "constant": ((money,), np.full(count, money)),
    }[family]
    return dict(zip(FAMILIES[family].kinds, parameters, strict=False)), sample


def text(family, seed):
    if family.startswith("mixture"):
        parts = {
            "mixture of sizes": ("gamma", "pareto1"),
            "mixture with an atom": ("constant", "lognormal"),
            "mixture of counts": ("poisson", "polya"),
        }
        return losses.mixture([0.35, 0.65], [text(part, seed) for part in parts[family]])
    return write_specification(family, draw(family, seed)[0])


every_law = pytest.mark.parametrize(
    "family", [*FAMILIES, "mixture of sizes", "mixture with an atom", "mixture of counts"]
)
every_seed = pytest.mark.parametrize("seed", SEEDS)


@every_law
@every_seed
def test_a_quantile_is_the_least_amount_that_reaches_its_level(family, seed):
    law, levels = text(family, seed), np.append(np.random.default_rng(seed).uniform(size=40), [1e-4, 1 - 1e-6])
    amounts = losses.quantile(levels, law)
    reached = losses.cdf(amounts, law)
    assert (reached >= levels - 1e-11).all()
    assert (losses.cdf(amounts - 1e-7 * np.abs(amounts) - 1e-300, law) < levels).all()
    np.testing.assert_allclose(
        losses.quantile(reached[reached < 1].tolist() or [0.5], law),
        amounts[reached < 1].tolist() or amounts[0],
        rtol=1e-8,
    )
    np.testing.assert_allclose(losses.survival(amounts, law), 1 - reached, atol=1e-10)


@every_law
@every_seed
@pytest.mark.parametrize("order", [1, 2])
def test_limited_moments_against_the_density(family, seed, order):
    law = text(family, seed)
    limit = losses.quantile(0.93, law) * 1.01
    if family in ("constant", "mixture with an atom"):
        atom = min(draw("constant", seed)[0]["value"], limit) ** order
        expected = (
            atom
            if family == "constant"
            else 0.35 * atom + 0.65 * losses.limited_moment(limit, text("lognormal", seed), order)
        )
    elif family == "mixture of counts" or (family in FAMILIES and FAMILIES[family].counts):
        counts = np.arange(int(limit) + 1)
        chances = losses.pdf(counts, law)
        expected = chances @ counts**order + (1 - chances.sum()) * limit**order
    else:
        knots = np.unique(
            [
                *losses.quantile([1e-13, 0.01, 0.2, 0.5], law),
                limit,
                *[min(draw("pareto1", seed)[0]["minimum"], limit)] * ("mixture" in family),
            ]
        )
        below = sum(
            quad(lambda x: x**order * losses.pdf(x, law), *ends, epsabs=0, epsrel=1e-10)[0] for ends in pairwise(knots)
        )
        expected = below + losses.survival(limit, law) * limit**order
    assert losses.limited_moment(limit, law, order) == pytest.approx(expected, rel=1e-8, abs=0)


@every_law
@every_seed
def test_layers_add_up_to_the_mean_and_give_the_tail_value(family, seed):
    law = text(family, seed)
    at_risk, mean = abs(losses.quantile(0.9, law)), losses.moments(law).mean
    above = losses.layer(at_risk, None, law).cost[0]
    assert losses.limited_moment(at_risk, law) + above == pytest.approx(mean, rel=1e-9, abs=0)
    assert losses.tail_value_at_risk(0.9, law) == pytest.approx(at_risk + above / 0.1, rel=1e-9, abs=0)


@pytest.mark.parametrize("family", [name for name in FAMILIES if name not in ("constant", "uniform")])
@every_seed
def test_fitting_recovers_the_parameters(family, seed):
    parameters, sample = draw(family, seed)
    held = {name: parameters[name] for name in ("trials", "minimum") if name in parameters}
    fit = losses.fit(sample, write_specification(family, held))
    assert fit.standard_errors.keys() == parameters.keys() - held.keys()
    for name, error in fit.standard_errors.items():
        assert abs(fit.parameters[name] - parameters[name]) < 4 * error, name
        assert error < 0.3 * abs(parameters[name]) or name == "meanlog"


@pytest.mark.parametrize("family", ["gamma", "weibull", "lognormal", "pareto2", "burr"])
@every_seed
def test_truncated_censored_and_grouped_fits_recover_them_too(family, seed):
    parameters, sample = draw(family, seed)
    bounds = np.quantile(sample, [0.2, 0.3, 0.45, 0.6, 0.75, 0.9, 0.97])
    kept = sample[sample > bounds[0]]
    fits = (
        losses.fit(np.minimum(kept, bounds[-1]), family, truncation=bounds[0], censoring=bounds[-1]),
        losses.fit_grouped(bounds, np.histogram(kept, [*bounds, np.inf])[0], family, truncation=bounds[0]),
    )
    for fit in fits:
        assert all(
            abs(fit.parameters[name] - value) < 4 * fit.standard_errors[name] for name, value in parameters.items()
        )
    assert fits[1].degrees_of_freedom == 6 - len(parameters)


@pytest.mark.parametrize(
    "family", ["lognormal", "pareto1", "beta", "normal", "negative_binomial", "zero_truncated_poisson"]
)
def test_the_true_family_ranks_near_the_top(family):
    ranking = losses.fit(draw(family, 2)[1][::5]).ranking
    assert next(row.aic for row in ranking if row.family == family) < ranking[0].aic + 4


@pytest.mark.parametrize("family", [name for name, family in FAMILIES.items() if family.counts] + ["mixture of counts"])
def test_a_total_of_ones_is_the_count(family):
    law = text(family, 1)
    fit = losses.aggregate(law, "constant(value=1)", [0.3, 0.99], retention=range(20))
    np.testing.assert_allclose(fit.cdf, losses.cdf(range(20), law), atol=1e-9)
    np.testing.assert_allclose(fit.tvar, losses.tail_value_at_risk([0.3, 0.99], law), rtol=1e-7)


@pytest.mark.parametrize(
    "law",
    [
        "weibull(shape=1.5, scale=3)",
        "beta(a=0.5, b=2)",
        "pareto3(shape=1.5, scale=10, decay=0.9)",
        "polya(trials=9, prob=0.3, contagion=0.2)",
        "binomial(trials=9, prob=0.3)",
        "zero_truncated_poisson(rate=2)",
        "geometric(prob=0.7)",
        "mixture(0.4: gamma(shape=2, rate=1); 0.6: normal(mean=3, sd=2))",
    ],
)
def test_exponential_and_esscher_premiums_against_the_density(law):
    def tilted(order):
        def term(x):
            return x**order * np.exp(0.6 * x) * losses.pdf(x, law)

        if law.startswith(("polya", "binomial", "zero", "geometric")):
            return term(np.arange(300)).sum()
        return sum(quad(term, *ends, epsabs=1e-13)[0] for ends in pairwise([-40, 0, 1, 10, 200]))

    assert losses.premium(law, "exponential", 0.6).premium == pytest.approx(np.log(tilted(0)) / 0.6, rel=1e-8)
    assert losses.premium(law, "esscher", 0.6).premium == pytest.approx(tilted(1) / tilted(0), rel=1e-8)


def test_distances_against_scipy():
    sample = draw("normal", 1)[1][:300]
    fit = losses.fit(sample, "normal(mean=2, sd=1.1)")
    assert fit.ks == pytest.approx(stats.kstest(sample, stats.norm(2, 1.1).cdf).statistic)
    peer = stats.goodness_of_fit(stats.norm, sample, known_params={"loc": 2, "scale": 1.1}, n_mc_samples=1)
    assert fit.anderson_darling == pytest.approx(peer.statistic)

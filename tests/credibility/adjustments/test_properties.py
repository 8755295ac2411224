import numpy as np
import pytest

from credxl.credibility import buhlmann_straub

pytestmark = pytest.mark.parametrize("seed", range(40))


def portfolio(seed):
    """Heavy tails, gaps, and sometimes a risk without data."""
    random = np.random.default_rng(seed)
    shape = random.integers(4, 40), random.integers(3, 8)
    weights = random.lognormal(2, 1, shape) * (random.random(shape) > 0.15)
    weights[:2], weights[-1] = weights[:2] + 1, weights[-1] * (seed % 2)
    ratios = random.gamma(3, 1, (shape[0], 1)) * random.lognormal(0, 0.8, shape)
    return random, ratios, weights


@pytest.mark.parametrize("excess", ["scale", "spread"])
def test_restoring_the_excess_keeps_the_total(seed, excess):
    random, ratios, weights = portfolio(seed)
    tariff = random.uniform(0.5, 2, len(ratios)) if seed % 3 else None
    fit = buhlmann_straub(ratios, weights, cap=np.quantile(ratios, 0.7), excess=excess, tariff=tariff)
    assert fit.excess_factor > 1
    assert weights.sum(axis=1) @ fit.premium == pytest.approx((weights * ratios).sum(), rel=1e-10)


@pytest.mark.parametrize("reach", [0, 0.03, 0.5, 0.97, 1])
def test_balance_meets_its_target_within_the_limits(seed, reach):
    random, ratios, weights = portfolio(seed)
    count, change = len(ratios), random.choice([0, 0.05, 0.3])
    current, coming = random.uniform(1, 8, count), random.uniform(1, 9, count) * (np.arange(count) != 2)
    target = np.average(current, weights=coming) * (1 - change + 2 * change * reach)
    fit = buhlmann_straub(ratios, weights, balance=target, next_weight=coming, current=current, max_change=change)
    assert np.average(fit.premium, weights=coming) == pytest.approx(target, rel=1e-10)
    scaled = buhlmann_straub(ratios, weights).premium * fit.balance_factor
    assert fit.premium == pytest.approx(np.clip(scaled, current * (1 - change), current * (1 + change)))


def test_a_new_risk_has_no_limit_and_so_any_higher_target_is_met(seed):
    random, ratios, weights = portfolio(seed)
    current = np.append(np.nan, random.uniform(1, 8, len(ratios) - 1))
    fit = buhlmann_straub(
        ratios, weights, balance=50, next_weight=np.ones(len(ratios)), current=current, max_change=0.1
    )
    assert fit.premium.mean() == pytest.approx(50)
    assert fit.premium[1:] == pytest.approx(current[1:] * 1.1)


def test_the_unit_of_the_tariff_does_not_matter(seed):
    random, ratios, weights = portfolio(seed)
    tariff, power = random.uniform(0.5, 2, len(ratios)), random.uniform(1, 2)
    first, second = (buhlmann_straub(ratios, weights, tariff=tariff * unit, variance_power=power) for unit in (1, 730))
    assert first.premium == pytest.approx(second.premium)


def test_giving_the_estimates_back_changes_nothing(seed):
    _, ratios, weights = portfolio(seed)
    fit = buhlmann_straub(ratios, weights)
    within, between = {"within_variance": fit.within_variance}, {"between_variance": fit.between_variance}
    k = [{"k": fit.within_variance / fit.between_variance}] if fit.between_variance else []
    for given in (within, between, within | between, *k):
        again = buhlmann_straub(ratios, weights, **given)
        assert np.array([again.premium, again.mse]) == pytest.approx(np.array([fit.premium, fit.mse]))

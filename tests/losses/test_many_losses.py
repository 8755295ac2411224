"""The shorter way to the densities of many losses, and the results that save a workbook a call."""

import numpy as np
import pytest
from scipy import stats

from credxl import call, losses
from tests.support import numbers


@pytest.mark.parametrize("start", [0, 11])
@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("gamma(shape=2.5, rate=0.1)", stats.gamma(2.5, scale=10)),
        ("weibull(shape=1.5, scale=30)", stats.weibull_min(1.5, scale=30)),
        ("pareto1(shape=2, minimum=10)", stats.pareto(2, scale=10)),
        ("pareto2(shape=0.9, scale=20)", stats.lomax(0.9, scale=20)),
        ("beta2(a=3, b=2, scale=20)", stats.betaprime(2, 3, scale=20)),
    ],
)
def test_densities_of_many_values(text, law, start):
    x = np.linspace(start, 200, 1500)
    assert np.ravel(losses.pdf(x, text)) == pytest.approx(law.pdf(x), rel=1e-12)


def test_the_overview_has_a_fit_in_full_and_rounded():
    [[full, family, short, log_likelihood, *_]] = call("CRED_FIT", [[1.5], [2], [5.5]], "exponential", "overview")
    assert (family, short) == ("exponential", "exponential(rate=0.33333)") and full.startswith(short[:-1] + "333")
    assert log_likelihood == pytest.approx(-3 * np.log(3) - 3)


def test_var_and_tvar_side_by_side():
    found = numbers("CRED_AGGREGATE", "constant(value=1)", "pareto1(shape=2, minimum=1)", 0.99, "var_tvar")
    assert found == pytest.approx([10, 20], rel=1e-4)

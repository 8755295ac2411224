"""Arguments of a scale in the wrong unit or place, and posteriors that outgrow a cell."""

import pytest

from credxl import call
from tests.support import numbers, refusal
from tests.support.doubts import warnings_of

RULES = [[2, 1], [2, 1]]


@pytest.mark.parametrize(
    ("classes", "words"),
    [
        ((8, None, 1.5), "For 8%, write 0.08"),
        (([[70], [30]], [[0.05], [0.2]], 1.5), "swapped"),
        (([[0.7], [0.3]], [[0.05], [0.2]], 1.5), "swapped"),
        ((0.1, 1.5), "If that number is the shape"),
    ],
)
def test_slips(classes, words):
    assert words in warnings_of("CRED_BONUS_MALUS_SCALE", RULES, *classes)


@pytest.mark.parametrize("classes", [(0.1, 1), ([[0.4, 0.6]], [[900, 50]], 1.5), ([[0.1, 1.2]], [[0.9, 0.1]], 1.5)])
def test_no_slips(classes):
    assert not warnings_of("CRED_BONUS_MALUS_SCALE", RULES, *classes)


def test_a_shape_in_the_place_of_several_shares():
    assert "is the shape" in refusal("CRED_BONUS_MALUS_SCALE", RULES, [[0.1, 0.2]], 1.5)


def classes(count):
    return [[f"constant(value={(place + 1) / 100})"] for place in range(count)]


@pytest.mark.parametrize("count", [5, 6, 12])
def test_a_long_posterior_still_serves_as_the_next_prior(count):
    [[prior]] = call("CRED_MIXTURE", [[1 / count]] * count, classes(count))
    [[posterior]] = call("CRED_BAYES", 3, 2, "poisson", prior, None, None, "posterior")
    assert len(posterior) <= 250
    if count > 6:
        assert "CRED_MIXTURE" in posterior
        shares = call("CRED_BAYES", 3, 2, "poisson", prior, None, None, "probabilities")
        [[posterior]] = call("CRED_MIXTURE", shares, classes(count))
    in_one_step = numbers("CRED_BAYES_PREMIUM", 4, 3, "poisson", prior)
    assert numbers("CRED_BAYES_PREMIUM", 1, 1, "poisson", posterior) == pytest.approx(in_one_step, rel=1e-9)

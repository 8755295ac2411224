"""Relativities for a bonus-malus scale."""

import numpy as np
import pytest
from scipy import integrate, stats

from credxl import bayes, call
from tests.support import notes, numbers, refusal

NAME = "CRED_BONUS_MALUS_SCALE"
CLASSES = ([[0.1], [0.3], [0.5]], [[0.6], [0.3], [0.1]], 1.5)


def to_the_bottom(levels):
    return [[min(level + 1, levels), 1] for level in range(1, levels + 1)]


def one_down_for_each_claim(levels):
    return [[min(level + 1, levels), *(max(level - n, 1) for n in range(1, levels))] for level in range(1, levels + 1)]


# Loss Data Analytics, tables 12.5 and 12.6: the first from its closed form, the second by quadrature in R.
@pytest.mark.parametrize(
    ("rules", "show", "method", "expected"),
    [
        (to_the_bottom(6), "share", "norberg", [0.16219208, 0.11293188, 0.08485347, 0.06686052, 0.05442064, 0.5187414]),
        (to_the_bottom(6), "relativity", "norberg", [1.5445035, 1.3588507, 1.2415613, 1.1572368, 1.0912017, 0.6822823]),
        (
            to_the_bottom(6),
            "relativity",
            "weighted",
            [1.4958885, 1.2214214, 1.0477219, 0.9263311, 0.8360428, 0.5133785],
        ),
        (
            one_down_for_each_claim(7),
            "relativity",
            "balanced",
            [2.3492308, 1.9622656, 1.6856549, 1.4595616, 1.2563557, 1.0625719, 0.8589335],
        ),
    ],
)
def test_reference_values(rules, show, method, expected):
    assert numbers(NAME, rules, *CLASSES, show, f"method={method}") == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("shape", [0.001, 0.2, 1, 40, 1e5])
@pytest.mark.parametrize("frequency", [0.001, 0.1, 4])
def test_the_closed_form_even_for_rare_levels(shape, frequency):
    fit = bayes.bonus_malus_scale(to_the_bottom(25), frequency, shape=shape)
    logs = -np.log1p(np.arange(25) * frequency / shape)
    share, risk = (
        -np.exp(power * logs) * np.expm1(power * np.diff(logs, append=-np.inf)) for power in (shape, shape + 1)
    )
    assert fit.share == pytest.approx(share, rel=1e-9, abs=0)
    assert fit.relativity == pytest.approx(risk / share, rel=1e-9, abs=0)


def test_a_long_scale_with_a_pole_against_adaptive_quadrature():
    moves = np.clip(np.arange(23)[:, None] + [-1, 4, 9, 14, 19], 0, 22)

    def integrand(level):
        theta = stats.gamma.ppf(level, 0.4) / 0.4
        chances = np.append(stats.poisson.pmf(range(4), 0.15 * theta), stats.poisson.sf(3, 0.15 * theta))
        matrix = np.array([np.bincount(row, chances, 23) for row in moves])
        return np.outer([1, theta], np.linalg.solve((np.eye(23) - matrix + 1).T, np.ones(23)))

    share, risk = integrate.quad_vec(integrand, 0, 1, epsrel=1e-9)[0]
    fit = bayes.bonus_malus_scale(moves + 1, 0.15, shape=0.4)
    assert [*fit.share, *fit.relativity] == pytest.approx([*share, *risk / share], rel=1e-6)


@pytest.mark.parametrize("method", ["norberg", "balanced"])
def test_the_mean_relativity_is_one(method):
    fit = bayes.bonus_malus_scale(one_down_for_each_claim(9), [0.05, 0.4, 0.05], [700, 20, 80], 0.8, method=method)
    assert (fit.share.sum(), fit.share @ fit.relativity) == pytest.approx((1, 1), rel=1e-9)


@pytest.mark.parametrize("method", ["norberg", "weighted", "balanced"])
def test_without_a_shape_all_pay_the_same(method):
    claim_free = np.exp([-0.1, -0.3]).mean()
    assert numbers(NAME, to_the_bottom(2), [[0.1, 0.3]], None, None, "share") == pytest.approx(
        [1 - claim_free, claim_free]
    )
    assert numbers(NAME, to_the_bottom(2), [[0.1, 0.3]], 0, 0, "relativity", f"method={method}") == pytest.approx(
        [1, 1]
    )


def test_an_entry_level_is_left_for_good():
    table = call(NAME, [[3, 1], [3, 1], [3, 1]], 0.1, None, 1.5, None, "method=balanced")
    assert table[2] == [2, 0, None]
    assert [table[1][2], table[3][2]] == pytest.approx([1.61486, 0.9375], rel=1e-5)


@pytest.mark.parametrize(
    "rules",
    [
        [["Level", 0, "1+"], [1, 2, 1], [2, 2, 1]],
        [[None, 0, 1], [1, 2, 1], [2, 2, 1]],
        [["No claim", "Claims"], [2, 1], [2, 1]],
        [[0, "1 or more"], [2, 1], [2, 1]],
        [["2", 1, None], [2, 1, None], [None, None, None]],
    ],
)
def test_headings_and_spare_cells(rules):
    assert call(NAME, rules, *CLASSES) == call(NAME, to_the_bottom(2), *CLASSES)


def test_a_bare_column_of_level_numbers_is_warned_of():
    assert "moves nobody" in notes(NAME, [[1, 2, 1], [2, 3, 1], [3, 3, 1]], *CLASSES, "warnings")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 0], [1, 0]], 0.1), "row 1, column 2 is 0; that is not a level"),
        (([[2, 1], [3, 1]], 0.1), "row 2, column 1 is 3"),
        (([[2, 1], [1.5, 1]], 0.1), "not a level"),
        (([[2, None], [2, 1]], 0.1), "not a level"),
        (([["two", 1], [1, 1]], 0.1), "not a level"),
        (([[2], [2]], 0.1), "from 2 to 50 columns"),
        (([[1, 1], [3, 1], [3, 3]], 0.1), "levels 1 and 3 never lead"),
        ((to_the_bottom(2), [[0.1, -0.1]]), "frequencies: row 1, column 2"),
        ((to_the_bottom(2), [[0.1, 0.2]], 1), "one for each class"),
        ((to_the_bottom(2), [[0.1, 0.2]], [[1, -1]]), "cannot be negative"),
        ((to_the_bottom(2), [[0.1, 0.2]], [[0, 0]]), "all are 0"),
        ((to_the_bottom(2), 0.1, None, -1), "shape: is -1"),
    ],
)
def test_refusals(arguments, message):
    assert message in refusal(NAME, *arguments)

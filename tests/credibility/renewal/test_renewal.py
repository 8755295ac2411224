import numpy as np
import pytest

from credxl import call
from credxl.credibility import renew
from credxl.samples import HACHEMEISTER_RATIOS as RATIOS
from credxl.samples import HACHEMEISTER_WEIGHTS as WEIGHTS
from tests.support import notes, numbers, refusal

GROUPS = [[1], [2], [1], [2], [2]]


def renewal(show, options="", ratios=RATIOS, weights=WEIGHTS, by_risk=None, groups=None):
    return numbers("CRED_RENEWAL", ratios, weights, by_risk, groups, show, options)


def test_each_step_by_hand():
    """With the trend, the ratios are {1, 3; 5, 27}. Capped at 7 they give 2.25 and 5.75, and hold 16 of 36."""
    fit = renew(
        [[0.25, 1.5], [1.25, 13.5]],
        trend=1,
        cap=7,
        current=[8, 14],
        next_weight=[1, 2],
        balance=13,
        max_change=0.1,
        override=[9, None],
    )
    steps = [fit.mean, fit.trended, fit.capped, fit.blended, fit.indicated, fit.limited, fit.selected, fit.amount]
    by_hand = [[0.875, 7.375], [2, 16], [2, 6], [2.25, 5.75], [5.0625, 12.9375], [8.2, 15.4], [9, 15.4], [9, 30.8]]
    assert np.array(steps) == pytest.approx(np.array(by_hand))
    assert fit.change == pytest.approx([0.125, 0.1])
    totals = fit.current_total, fit.indicated_total, fit.target_total, fit.selected_total
    assert totals == pytest.approx((36, 30.9375, 39, 39.8))
    assert (fit.at_lower_limit, fit.at_upper_limit, fit.overrides) == (0, 1, 1)


def test_a_target_change_leaves_new_risks_out_of_the_comparison():
    fit = renew([[1, 3], [5, 7]], current=[3, None], target_change=0.5)
    assert fit.selected == pytest.approx([4.5, 11.5])
    assert (fit.selected_change, fit.target_total) == pytest.approx((0.5, 16))


def test_the_models_give_their_published_premiums():
    """actuar 3.3-2."""
    hierarchy, regression = [2049.73, 1522.03, 1864.28, 1488.50, 1587.10], [2436.75, 1650.53, 2073.30, 1507.07, 1759.40]
    assert renewal("indicated", "model=hierarchy", groups=GROUPS) == pytest.approx(hierarchy, abs=0.005)
    assert renewal("indicated", "model=regression") == pytest.approx(regression, abs=0.005)
    assert renewal("indicated", "model=own mean") == pytest.approx(np.average(RATIOS, axis=1, weights=WEIGHTS))
    assert renewal("indicated", "model=collective") == pytest.approx([np.average(RATIOS, weights=WEIGHTS)] * 5)
    lines = [[1, 2, 3], [5, 4, 3], [2, 2, 2]]
    assert renewal("indicated", "model=regression; horizon=1.5; labels=no", lines, None) == pytest.approx([4.5, 1.5, 2])


def test_each_risk_gets_its_own_crossed_cell():
    factors = [["b", "y"], ["a", "x"], ["a", "y"], ["b", "x"], ["a", "y"]]
    cells = {(row[0], row[1]): row[2] for row in call("CRED_CROSSED", factors, RATIOS, WEIGHTS)}
    assert renewal("indicated", "model=crossed", groups=factors) == [cells[tuple(row)] for row in factors]


@pytest.mark.parametrize(
    "options", ["", "trend=0.02; cap=1.3; tariff=1900 1600 1700 1500 1650", "k=9000; cap=2000; excess=spread"]
)
def test_the_bounds_are_those_of_the_premium(options):
    by_epsilon = call("CRED_RENEWAL", RATIOS, WEIGHTS, None, None, "bounds_by_epsilon", f"{options}; risk=4")[2]
    for place, (kind, side) in enumerate((kind, side) for kind in ("all", "unimodal") for side in ("lower", "upper")):
        expected = numbers("CRED_BS_BOUNDS", RATIOS, WEIGHTS, 0.1, kind, side, options)
        assert renewal(side, f"{options}; contamination={kind}") == pytest.approx(expected)
        assert by_epsilon[1 + place] == pytest.approx(expected[3])


def test_bounds_are_blank_where_there_are_none_and_stop_at_zero():
    assert np.isnan(renewal("lower", "model=regression") + renewal("upper", "", [[1, 3, 2], [3, 1, 2]], None)).all()
    lower = renewal("lower", "epsilon=0.9; labels=no", [[0, 0], [None, None], [5, 9], [1, 7]], None)
    assert lower[0] == 0 and np.isnan(lower[1])


def test_the_comparison_holds_out_the_last_period():
    """The first two periods give 2.25 and 5.75, own means 2 and 6, and a collective of 4."""
    rows = call("CRED_RENEWAL", [[1, 3, 2.25], [5, 7, 5.75]], None, None, None, "comparison", "labels=no")
    assert [row[0] for row in rows] == ["Bühlmann-Straub", "Regression", "Own mean", "Collective"]
    assert [row[1] for row in rows] == pytest.approx([0, None, 0.25, 1.75])
    assert [row[3] for row in rows] == ["Best", "Cannot be fitted", "Worse", "Worse"]
    [[reason]] = call("CRED_RENEWAL", [[1], [5]], None, None, None, "comparison", "k=1")
    assert reason.startswith("Not compared: there is only one period")


def test_the_comparison_takes_the_trend_and_the_tariff():
    doubling = [[1, 2, 4], [3, 6, 12]]
    scores = renew(doubling, trend=1, tariff=[1, 3], model="collective").compare_models()
    assert dict(zip(scores.estimator, scores.mse, strict=True))["collective"] == pytest.approx(0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("model=hierarchy", "needs each risk's group"),
        ("model=crossed", "two columns"),
        ("target_change=0.05", "needs current rates"),
        ("target_change=0.05; balance=2; current=1 1 1 1 1", "two targets"),
        ("override=1 1 0 1 1", "above 0"),
        ("risk=6", "from 1 to 5"),
        ("epsilon=5", "at most"),
    ],
)
def test_refusals(options, words):
    assert words in refusal("CRED_RENEWAL", RATIOS, WEIGHTS, None, None, None, options)


@pytest.mark.parametrize(
    ("ratios", "options", "words"),
    [
        (RATIOS, "current=2 2 2 2 2", "in the unit of the ratios"),
        (RATIOS, "model=regression; k=5", "k has no effect"),
        ([[1, 3, None], [5, 7, 9]], "", "0 for those that have lapsed"),
        ([[9, 5, 1], [5, 4, 3], [2, 2, 2]], "model=regression; labels=no", "indicated rate of risk 1 is -3"),
    ],
)
def test_warnings(ratios, options, words):
    assert words in notes("CRED_RENEWAL", ratios, None, None, None, "warnings", options)

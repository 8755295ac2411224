"""Caps, given structure, tariffs, trend, balance and limits: published values, refusals and notes."""

import json

import numpy as np
import pytest

from credxl import call
from credxl.samples import HACHEMEISTER_RATIOS as RATIOS
from credxl.samples import HACHEMEISTER_WEIGHTS as WEIGHTS
from tests.support import REFERENCE, assert_close, labelled, needs_reference, notes, numbers, refusal

SMALL, COUNTS = [[1, 3], [5, 27]], [[0, 1, 0], [2, 1, 2]]
CURRENT = "current=2000 1800 1800 1300 1600"


def bs(options, show="premium", ratios=RATIOS, weights=WEIGHTS):
    return numbers("CRED_BS", ratios, weights, show, options)


def said(options, show="notes", ratios=RATIOS, weights=WEIGHTS):
    return notes("CRED_BS", ratios, weights, show, options)


# R 4.2: actuar::cm on the transformed ratios, a dense best linear predictor for k, and uniroot for the limits.
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("cap=2000; excess=spread", [2005.0490256, 1597.5325851, 1833.7205749, 1491.9111275, 1680.6657425]),
        ("k=5000", [2044.0723237, 1550.4578106, 1779.3484492, 1546.1537582, 1612.8108537]),
        (
            "tariff=1900 1600 1700 1500 1650; variance_power=2; collective=1; k=8000",
            [2049.0183718, 1536.6841369, 1766.8852082, 1449.7659645, 1608.9279302],
        ),
        ("trend=0.02; horizon=2.5", [2402.4122942, 1773.1443025, 2110.0004092, 1637.6825050, 1874.7766222]),
        ("balance=2000", [2203.4531298, 1633.6473205, 1922.8471916, 1547.0819214, 1718.9683752]),
        (
            f"balance=1900; next_weight=9077 1861 1121 342 3425; {CURRENT}; max_change=0.1",
            [2087.3077139, 1620, 1821.4926932, 1430, 1628.3604588],
        ),
    ],
)
def test_hachemeister(options, expected):
    assert_close(bs(options), expected, 1e-8)
    assert_close(numbers("CRED_BS_PREMIUM", RATIOS, WEIGHTS, options), expected, 1e-8)
    assert_close(numbers("CRED_RENEWAL", RATIOS, WEIGHTS, None, None, "selected", options), expected, 1e-8)


@needs_reference
def test_every_reference_case():
    cases = json.loads((REFERENCE / "pricing.json").read_text(encoding="utf-8"))
    ours = [case for case in cases if case["formula"] in ("CRED_BS", "CRED_EXPERIENCE", "CRED_FULL_STANDARD")]
    assert len(ours) >= 12
    for case in ours:
        assert_close(call(case["formula"], *case["arguments"]), case["expected"], case["tolerance"], case["name"])


def test_a_cap_by_hand():
    """The capped {1, 3; 5, 7} has premiums 2.25 and 5.75, and holds 16 of 36."""
    assert bs("cap=7", ratios=SMALL, weights=None) == pytest.approx([5.0625, 12.9375])
    assert bs("cap=7; excess=spread", ratios=SMALL, weights=None) == pytest.approx([7.25, 10.75])
    assert bs("cap=7; excess=drop", ratios=SMALL, weights=None) == pytest.approx([2.25, 5.75])
    assert bs("cap=7", "excess_factor", SMALL, None) == [2.25]
    assert bs("cap=7", "mean", SMALL, None) == [2, 6]
    assert "cuts 1 of 4 cells, and removes 55.6% of the losses" in said("cap=7", ratios=SMALL, weights=None)
    losses, tens = [[10, 30], [50, 270]], [[10, 10], [10, 10]]
    assert bs("cap=7; amounts=TRUE", ratios=losses, weights=tens) == pytest.approx([5.0625, 12.9375])


def test_one_large_loss_is_named_where_it_removes_all_credibility():
    ratios = [[1, 2, 1, 90], [5, 6, 5, 6], [9, 8, 9, 8]]
    assert "Period 4 of risk 1 holds 75%" in said("", "warnings", ratios, None)
    assert "try a cap" in said("", "warnings", ratios, None)
    assert "cap" not in said("", "warnings", [[1, 3, 2], [3, 1, 2]], None)
    assert min(bs("cap=9", "z", ratios, None)) > 0.5


def test_single_claims_are_capped_before_they_are_pooled():
    listing = [["a"], ["a"], ["a"], ["b"]], [[1], [1], [2], [1]], [[80], [300], [50], [120]], [[2], [0], [1], [4]]
    options = "amounts=TRUE; labels=no; cap=100"
    assert call("CRED_EXPERIENCE", *listing, "ratios", options)[1:] == [["a", 90, 50], ["b", 25, None]]
    assert numbers("CRED_EXPERIENCE", *listing, "excess_factor", options) == pytest.approx([550 / 330])
    assert "amounts=TRUE" in refusal("CRED_EXPERIENCE", *listing, None, "cap=100")
    assert "above 0" in refusal("CRED_EXPERIENCE", *listing, None, "amounts=TRUE; cap=-1")


def test_loss_data_analytics():
    """Examples 9.6.4, 9.4.2 and 9.2.2."""
    assert bs("within_variance=poisson; labels=no", ratios=COUNTS, weights=None) == pytest.approx([7 / 12, 17 / 12])
    assert "estimate is 0.333 times" in said("within_variance=poisson; labels=no", ratios=COUNTS, weights=None)
    fleet = "collective=0.5; within_variance=poisson; between_variance=0.05; amounts=TRUE; labels=no"
    assert bs(fleet, ratios=[[5, 4, 4]], weights=[[9, 12, 15]]) == pytest.approx([9 / 23])
    assert numbers("CRED_FULL_STANDARD", 0.95, 0.05, None, None, None, "dispersion=2") == pytest.approx([3073.167057])


def test_dispersion_on_each_basis():
    def standard(basis, show=None):
        return call("CRED_FULL_STANDARD", 0.95, 0.05, 3, basis, show, "dispersion=2")[0][0]

    assert [standard("aggregate"), standard("severity")] == pytest.approx([1536.5835 * 11, 1536.5835 * 9])
    assert "dispersion has no effect" in standard("severity", "warnings")
    assert "option dispersion" in standard("frequency", "warnings")
    assert "above 0" in refusal("CRED_FULL_STANDARD", 0.9, 0.05, None, None, None, "dispersion=0")


def test_one_period():
    """The means 1, 5 and 9 have a variance of 16, of which 4 is chance."""
    column = [[1], [5], [9]]
    assert bs("within_variance=4", "between_variance", column, None) == [12]
    assert bs("within_variance=4", "premium", column, None) == pytest.approx([2, 5, 8])
    assert bs("k=3", "premium", column, None) == pytest.approx([4, 5, 6])
    for field in ("within_variance", "between_variance", "mse"):
        assert np.isnan(bs("k=3", field, column, None)).all()


def test_k_gives_the_variances_where_it_can():
    ratios = [[1, 3], [5, 7]]
    assert bs("k=4", "between_variance", ratios, None) == [0.5]
    assert bs("k=4", "mse", ratios, None) == pytest.approx(bs("between_variance=0.5", "mse", ratios, None))
    assert bs("k=2", "z", [[1, 1], [5, 5]], None) == [0.5, 0.5]
    assert bs("k=2; collective=10", "premium", [[1, 3]], None) == [6]
    assert bs("between_variance=0", "premium", ratios, None) == [4, 4]
    assert call("CRED_BS", ratios, None, "warnings", "between_variance=0") == [[None]]


def test_mse_takes_the_later_factors_and_is_blank_where_they_are_not_linear():
    [factor] = bs("balance=2000", "balance_factor")
    assert bs("balance=2000", "mse") == pytest.approx(np.array(bs("", "mse")) * factor**2)
    assert bs("tariff=2 2 2 2 2", "mse") == pytest.approx(bs("", "mse"))
    assert bs("tariff=2 2 2 2 2; balance=9", "modifier") == pytest.approx(np.array(bs("")) / 2)
    assert np.isnan(bs("cap=2000", "mse") + bs(f"{CURRENT}; max_change=0.5", "mse")).all()


def test_a_risk_without_data_pays_its_tariff_times_the_collective():
    ratios = labelled([[1, 3], [None, None], [5, 7]], "ABC", [2024, 2025])
    assert bs("tariff=2 9 4; collective=1.1", ratios=ratios, weights=None)[1] == pytest.approx(9.9)


def test_a_lapsed_risk_is_priced_but_does_not_count():
    assert bs("balance=4.5; next_weight=3 0", ratios=[[1, 3], [5, 7]], weights=None) == pytest.approx([4.5, 11.5])


def test_the_notes_count_the_risks_at_each_limit():
    assert "lower limit on change: 1. At the upper limit: 1." in said(f"{CURRENT}; max_change=0.1")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("cap=0", "cap: is 0; give a number that is above 0"),
        ("within_variance=0", "above 0"),
        ("k=0", "above 0"),
        ("between_variance=-1", "at least 0"),
        ("k=5; within_variance=3", "not both"),
        ("k=5; between_variance=3", "not both"),
        ("k=5; estimator=reml", "estimates both"),
        ("within_variance=3; estimator=ml", "estimates both"),
        ("within_variance=poisson; cap=9", "cap: the ratios would no longer be Poisson"),
        ("within_variance=poisson; trend=0.01", "trend: the ratios would no longer be Poisson"),
        ("within_variance=poisson; tariff=1 1 1 1 1; variance_power=2", "variance_power: the ratios"),
        ("within_variance=poisson; collective=0", "collective: is 0"),
        ("tariff=1 2 3", "has 3 numbers for 5 risks"),
        ("tariff=1", "for 5 risks"),
        ("tariff=1 2 0 4 5", "tariff above 0"),
        ("tariff=1,5 2 3 4 5", "decimal point"),
        ("tariff=1 1 1 1 1; variance_power=3", "at most 2"),
        ("trend=-1", "above -1"),
        ("trend=1e90", "too much in size"),
        ("balance=0", "above 0"),
        ("balance=1; next_weight=0 0 0 0 0", "0 for every risk"),
        ("balance=1; next_weight=1 1 -1 1 1", "0 or more"),
        ("balance=1; collective=-1e6; k=1e9", "no factor"),
        (CURRENT, "max_change: is missing"),
        ("max_change=0.1", "current: is missing"),
        (f"{CURRENT}; max_change=-0.1", "at least 0"),
        ("current=1 1 0 1 1; max_change=0.1", "above 0"),
        (f"{CURRENT}; max_change=0.1; balance=2500; next_weight=1 1 1 1 1", "from 1530 to 1870"),
        (f"{CURRENT}; max_change=0.1; balance=1500; next_weight=1 1 1 1 1", "from 1530 to 1870"),
    ],
)
def test_refused_options(options, words):
    assert words in refusal("CRED_BS", RATIOS, WEIGHTS, None, options)


@pytest.mark.parametrize(
    ("ratios", "options", "words"),
    [
        ([[-1, -3], [-5, 7]], "cap=1", "excess=spread"),
        ([[1, -3], [5, 7]], "within_variance=poisson", "period 2 of risk 1 is negative"),
        ([[0, 0], [0, 0]], "within_variance=poisson; labels=no", "no claims"),
        ([[1, 3]], "k=2", "its own complement"),
        ([[1, 3]], "within_variance=2; collective=1", "only one risk"),
        ([[1], [3]], "between_variance=2", "Give within_variance too"),
        (labelled([[1, 3, 2], [5, 7, 6]], "AB", [2021, 2022, 2025]), "trend=0.02", "not evenly spaced"),
        (labelled([[1, 3, 2], [5, 7, 6]], "AB", [2023, 2022, 2021]), "trend=0.02", "earliest first"),
    ],
)
def test_refused_data(ratios, options, words):
    assert words in refusal("CRED_BS", ratios, None, None, options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("excess=drop", "excess has no effect"),
        ("horizon=2", "horizon has no effect"),
        ("variance_power=2", "variance_power has no effect"),
        ("next_weight=1 1 1 1 1", "next_weight has no effect"),
        ("trend=3", "write 0.03"),
        (f"{CURRENT}; max_change=10", "write 0.1"),
        ("cap=3", "cuts every ratio"),
    ],
)
def test_settings_that_are_likely_slips(options, words):
    assert words in said(options, "warnings")


def test_a_hierarchy_with_its_own_collective():
    """Each group's mean has the credibility 17/18, and the groups' means are 3 and 9."""
    arguments = [["a"], ["a"], ["b"], ["b"]], [[1, 3], [3, 5], [7, 9], [9, 11]], None
    assert numbers("CRED_HIERARCHY", *arguments, "premium", "level=1; collective=21") == pytest.approx([4, 9 + 2 / 3])
    # With equal weights the weighted mean is the best one, and so has the same error.
    weighted = numbers("CRED_HIERARCHY", *arguments, "mse", "collective=weighted")
    assert weighted == pytest.approx(numbers("CRED_HIERARCHY", *arguments, "mse"))
    groups = [[1], [2], [1], [2], [2]]
    found = numbers("CRED_HIERARCHY", groups, RATIOS, WEIGHTS, "collective", "collective=weighted")
    assert found == pytest.approx([np.average(RATIOS, weights=WEIGHTS)])


def test_validation_compares_caps_on_the_uncapped_period():
    table = call("CRED_VALIDATE", [[1, 3, 5], [5, 27, 13]], None, None, "cap=7 100; labels=no")
    errors = {row[0]: row[1] for row in table[1:]}
    assert errors["cap=7"] == pytest.approx(0.0625**2) and errors["cap=100"] == errors["unbiased"]
    assert call("CRED_VALIDATE", [[1, 3, 5], [5, 27, 13]], None, "best", "cap=7 100; labels=no") == [["cap=7"]]
    assert "above 0" in refusal("CRED_VALIDATE", RATIOS, WEIGHTS, None, "cap=2000 0")


def bounds(options, ratios=RATIOS, weights=WEIGHTS):
    sides = ("lower", "premium", "upper")
    return np.array([numbers("CRED_BS_BOUNDS", ratios, weights, 0.1, None, side, options) for side in sides])


def test_bounds_follow_each_step():
    ratios, weights, tariff = np.array(RATIOS), np.array(WEIGHTS), np.array([[19], [16], [17], [15], [16]])
    relative = bounds("", (ratios / tariff).tolist(), (weights * tariff).tolist())
    assert bounds("tariff=19 16 17 15 16") == pytest.approx(relative * tariff.T)
    assert bounds("trend=0.02") == pytest.approx(bounds("", (ratios * 1.02 ** np.arange(12, 0, -1)).tolist()))
    capped, excess = bounds("", np.minimum(ratios, 2000).tolist()), np.maximum(ratios - 2000, 0)
    assert bounds("cap=2000; excess=spread") == pytest.approx(capped + np.average(excess, weights=weights))
    assert bounds("cap=2000")[1] == pytest.approx(bs("cap=2000"))
    current = np.array([2000, 1800, 1800, 1300, 1600])
    assert bounds(f"{CURRENT}; max_change=0.1") == pytest.approx(np.clip(bounds(""), 0.9 * current, 1.1 * current))


@pytest.mark.parametrize(
    ("ratios", "options", "words"),
    [
        (SMALL, "balance=5", "would move with the prior"),
        (SMALL, "cap=7; excess=spread; tolerance=0.05", "tolerance"),
        ([[1], [5]], "k=2", "no variances"),
        (SMALL, "between_variance=0", "given as 0"),
    ],
)
def test_bounds_that_are_not_defined(ratios, options, words):
    assert words in refusal("CRED_BS_BOUNDS", ratios, None, 0.1, None, None, options)

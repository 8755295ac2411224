"""The multiplicative tariff."""

import json

import numpy as np
import pandas as pd
import pytest

from credxl import InputError, call
from credxl.credibility import tariff
from tests.support import REFERENCE, needs_reference, notes, numbers, refusal

# The Wasa motorcycle portfolio of Ohlsson and Johansson: claims and policy years, zones down and classes across.
CLAIMS = [
    [14, 10, 64, 25, 36, 32, 1],
    [14, 15, 34, 23, 39, 41, 0],
    [4, 10, 21, 19, 29, 37, 2],
    [14, 19, 41, 27, 37, 56, 1],
    [0, 1, 1, 0, 6, 1, 0],
    [0, 1, 3, 3, 2, 7, 2],
    [0, 0, 1, 0, 0, 0, 0],
]
YEARS = [
    [552.523, 374.255, 2629.855, 1187.677, 969.712, 477.008, 14.279],
    [820.066, 646.427, 3602.97, 1823.608, 1944.334, 1224.816, 40.868],
    [917.444, 653.019, 3781.425, 2085.342, 2419.129, 1754.019, 66.195],
    [2463.529, 2025.126, 10294.827, 5843.929, 7111.737, 4711.444, 177.901],
    [128.197, 83.882, 504.729, 278.458, 346.148, 235.279, 5.419],
    [264.43, 193.668, 771.425, 484.444, 613.222, 448.578, 24.178],
    [44.162, 13.737, 80.449, 36.425, 35.644, 28.989, 1.882],
]
WASA = (
    [["Zone", "Motor class"], *([f"zone {zone}", motor] for zone in range(1, 8) for motor in range(1, 8))],
    [["Claims"], *([count] for row in CLAIMS for count in row)],
    [["Years"], *([years] for row in YEARS for years in row)],
)
SQUARE = [["a", "x"], ["a", "y"], ["b", "x"], ["b", "y"]]


def column(*values):
    return [[value] for value in values]


def test_relativities_are_those_of_glm_in_r():
    zones = [5.57467191, 2.86945545, 1.74828182, 1.0, 0.953423979, 1.04201645, 0.730810887]
    classes = [1.21412661, 1.98360612, 1.0, 1.14836259, 1.67466157, 3.11006099, 3.01145488]
    assert numbers("CRED_TARIFF", *WASA, "relativity", "amounts=TRUE") == pytest.approx(zones + classes, rel=1e-6)


@pytest.mark.parametrize("name", ["2", "motor class", "Motor_Class"])
def test_credibility_is_that_of_glm_alternated_with_actuar(name):
    expected = [0.923590222, 0.900082212, 0.981353503, 0.964221926, 0.965986766, 0.946990906, 0.388889287]
    options = f"credible={name}; within_variance=poisson; amounts=TRUE"
    assert numbers("CRED_TARIFF", *WASA, "z", options) == pytest.approx(expected, rel=1e-6)


@needs_reference
def test_every_reference_case():
    cases = json.loads((REFERENCE / "pricing.json").read_text(encoding="utf-8"))
    cases = [case for case in cases if case["formula"] == "CRED_TARIFF"]
    assert cases
    for case in cases:
        assert numbers("CRED_TARIFF", *case["arguments"]) == pytest.approx(case["expected"], rel=case["tolerance"])


def portfolio(seed, power, nested=False):
    """Classes by row, and compound Poisson ratios with weights for three periods, some of them missing."""
    generator = np.random.default_rng(seed)
    sizes = generator.integers(2, 8, generator.integers(2, 5))
    classes = generator.integers(0, sizes, (300, len(sizes)))
    # Rating factors go together in real portfolios.
    classes[:, 1] = np.where(generator.random(300) < 0.7, classes[:, 0] % sizes[1], classes[:, 1])
    if nested:
        classes[:, -1] = classes[:, 0] * 3 + generator.integers(0, 3, 300)
    mean = np.prod([generator.lognormal(0, 0.4, 30)[line] for line in classes.T], axis=0)[:, None]
    weights = generator.lognormal(1, 1, (300, 3)) * (generator.random((300, 3)) < 0.9)
    counts = generator.poisson(weights * mean ** (2 - power))
    ratios = generator.gamma(5 * counts, mean ** (power - 1) / 5) / np.where(weights > 0, weights, 1)
    return classes, ratios * 10.0 ** generator.integers(-4, 6), weights


@pytest.mark.parametrize("power", [1, 1.3, 1.8, 2])
@pytest.mark.parametrize("seed", range(6))
def test_without_a_credible_factor_it_solves_the_equations_of_the_glm(seed, power):
    classes, ratios, weights = portfolio(seed, power)
    fit = tariff(classes, ratios, weights, variance_power=power)
    mean = fit.premium[:, None]
    score, size = ((weights * part * mean ** (1 - power)).sum(axis=1) for part in (ratios - mean, mean))
    relativity = dict(zip(zip(fit.factor, fit.classes, strict=True), fit.relativity, strict=True))
    product = np.full(len(classes), fit.base)
    for number, line in enumerate(classes.T, start=1):
        assert np.abs(np.bincount(line, score) / np.bincount(line, size)).max() < 1e-10
        assert relativity[f"factor_{number}", np.bincount(line, weights.sum(axis=1)).argmax()] == 1
        product *= [relativity[f"factor_{number}", label] for label in line]
    assert fit.premium == pytest.approx(product, rel=1e-12)


def by_turns(classes, ratios, weights, power, within=None, between=None):
    """Ohlsson's iteration as he gives it, with the last factor credible: premiums, and both variances."""
    rows, periods = np.nonzero(weights)
    x, w, (*fixed, risk) = ratios[rows, periods], weights[rows, periods], classes[rows].T
    risk = np.unique(risk, return_inverse=True)[1]
    manual, u = np.full(len(x), x.mean()), np.ones(len(x))
    for _ in range(20_000):
        before = manual * u
        for line in fixed:
            mean = manual * u
            manual *= (np.bincount(line, w * x * mean ** (1 - power)) / np.bincount(line, w * mean ** (2 - power)))[
                line
            ]
        y, v = x / manual, w * manual ** (2 - power)
        volume = np.bincount(risk, v)
        own = np.bincount(risk, v * y) / volume
        s2 = within or v @ (y - own[risk]) ** 2 / (len(x) - len(own))
        spread = volume @ (own - np.average(own, weights=volume)) ** 2 - (len(own) - 1) * s2
        a = between or max(spread / (volume.sum() - volume @ volume / volume.sum()), 0)
        u = (1 + volume * a / (volume * a + s2) * (own - 1))[risk]
        if np.abs(manual * u / before - 1).max() < 1e-13:
            return rows, manual * u, s2, a
    raise AssertionError("the plain iteration did not settle")


@pytest.mark.parametrize(
    ("seed", "power", "nested", "given"),
    [(1, 1, False, None), (2, 1, True, None), (3, 1.5, True, None), (4, 2, False, None), (5, 1.5, False, 0.02)],
)
def test_a_credible_factor_gets_the_limit_of_ohlssons_iteration(seed, power, nested, given):
    classes, ratios, weights = portfolio(seed, power, nested)
    fit = tariff(classes, ratios, weights, credible=classes.shape[1], variance_power=power, between_variance=given)
    rows, premium, within, between = by_turns(classes, ratios, weights, power, between=given)
    assert between > 0
    assert fit.premium[rows] == pytest.approx(premium, rel=1e-8)
    assert (fit.within_variance, fit.between_variance) == pytest.approx((within, between), rel=1e-7)


@pytest.mark.parametrize("within", [1e-9, 1e-4, 10])
def test_counts_balance_however_near_z_is_to_one(within):
    classes, ratios, weights = portfolio(7, 1, nested=True)
    ratios /= ratios.mean()
    fit = tariff(classes, ratios, weights, credible=classes.shape[1], within_variance=within)
    assert fit.relativity[-len(fit.z) :].mean() == pytest.approx(1, rel=1e-6)
    assert fit.premium @ weights.sum(axis=1) == pytest.approx((ratios * weights).sum(), rel=1e-8)


@pytest.mark.parametrize("seed", [0, 1, 32, 36])
def test_thin_and_wild_data_still_solve_ohlssons_equations(seed):
    generator = np.random.default_rng(seed)
    classes, weights = generator.integers(0, [3, 3, 25], (80, 3)), generator.lognormal(0, 3, 80)
    ratios = generator.gamma(0.5, 2, 80) * generator.lognormal(0, 1.5, 25)[classes[:, 2]]
    fit = tariff(classes, ratios, weights, credible=3, variance_power=2)
    for line in classes.T[:2]:
        assert np.bincount(line, weights * ratios / fit.premium) == pytest.approx(np.bincount(line, weights), rel=1e-7)


def test_data_without_noise_get_full_credibility():
    fit = tariff(SQUARE, [1, 3, 2, 6], credible=2, within_variance=1e-12)
    assert [fit.base, *fit.relativity] == pytest.approx([2, 1, 2, 0.5, 1.5], rel=1e-6)
    assert tariff(SQUARE, [1, 3, 2, 6], credible=2).premium == pytest.approx([1, 3, 2, 6], rel=1e-6)


def test_a_credible_factor_alone_is_buhlmann_straub():
    assert tariff(["a", "b"], [[1, 3], [5, 7]], credible=1).premium == pytest.approx([2.25, 5.75])


def test_base_and_premiums_of_a_square():
    assert numbers("CRED_TARIFF", SQUARE, column(0.01, 0.055, 0.055, 0.31), None, "base") == pytest.approx(
        [0.065**2 / 0.43]
    )


def test_rows_without_data_are_quoted():
    factors = [["Age", "Make"], *SQUARE, ["a", "new"], ["b", "x"]]
    ratios = [["2021", "2022"], [1, 2], [5, 7], [2, 3], [11, 12], [None, None], [None, None]]
    table = call("CRED_TARIFF", factors, ratios, None, None, "credible=make; labels=top")
    assert table[-1] == ["Make", "new", 0, 1]
    base, premium, z = (
        numbers("CRED_TARIFF", factors, ratios, None, show, "credible=make; labels=top")
        for show in ("base", "premium", "z")
    )
    assert (premium[4], premium[5], len(z), z[2]) == (base[0], premium[2], 3, 0)


def test_premiums_line_up_with_rows_around_a_subtotal():
    factors = [*SQUARE[:2], ["Total", None], *SQUARE[2:]]
    premium = numbers("CRED_TARIFF", factors, column(1, 3, 2, 2, 6), column(5, 5, 10, 4, 4), "premium")
    assert premium == pytest.approx([1, 3, np.nan, 2, 6], nan_ok=True)


def test_classes_keep_their_order():
    fit = tariff(np.array(["south", "north", "south", "east"]), [1, 4, 3, 6])
    assert (fit.classes, fit.relativity.tolist()) == (("south", "north", "east"), pytest.approx([1, 2, 3]))


def test_a_long_data_frame():
    data = pd.DataFrame(WASA[0][1:], columns=["zone", "motor"]).assign(claims=np.ravel(CLAIMS), years=np.ravel(YEARS))
    fit = tariff(["zone", "motor"], "claims", "years", data=data, amounts=True, credible="motor")
    assert fit.premium == pytest.approx(numbers("CRED_TARIFF", *WASA, "premium", "amounts=TRUE; credible=2"))
    assert fit.table.loc[("zone", "zone 4"), "relativity"] == 1
    with pytest.raises(InputError, match="ratios: row 1, column 1 is -14"):
        tariff(["zone"], "claims", data=data.assign(claims=-data.claims))


def test_no_between_variance_is_warned_of():
    given = (SQUARE, [[1, 3], [3, 1], [2, 6], [6, 2]], None)
    assert "relativity of 1" in notes("CRED_TARIFF", *given, "warnings", "credible=2")
    assert numbers("CRED_TARIFF", *given, "relativity", "credible=2") == pytest.approx([1, 2, 1, 1])
    assert call("CRED_TARIFF", *given, "warnings", "credible=2; between_variance=0") == [[None]]


def test_amounts_taken_for_poisson_counts_are_warned_of():
    options = "credible=2; within_variance=poisson; amounts=TRUE"
    costs = [["Cost"], *([2000 * count] for (count,) in WASA[1][1:])]
    assert "claim counts per unit" in notes("CRED_TARIFF", WASA[0], costs, WASA[2], "warnings", options)
    assert call("CRED_TARIFF", *WASA, "warnings", options) == [[None]]


def test_the_notes_give_the_gap_to_actual_claims():
    fit = tariff(SQUARE, [1, 3, 2, 12], variance_power=2)
    assert f"{fit.premium.sum() / 18:.4%} of actual" in " ".join(fit.notes)
    assert abs(fit.premium.sum() - 18) > 0.1


TOWNS = [["north", "A", "x"], ["north", "B", "y"], ["south", "C", "x"], ["south", "C", "y"], ["north", "A", "y"]]


@pytest.mark.parametrize(
    ("factors", "ratios", "options", "message"),
    [
        (SQUARE, (1, 2, -3, 4), None, "ratios: row 3, column 1 is -3"),
        (SQUARE, (0, 0, 0, 0), None, "all are 0"),
        (SQUARE, (1, 0, 3, 0), None, 'class "y" of "factor_2" has no claims'),
        (SQUARE, (1, 0, 3, 0), None, "Merge it with another class, or set credible=factor_2"),
        ([*SQUARE, ["c", "x"]], (1, 2, 3, 4, None), None, 'class "c" of "factor_1" has no data'),
        (TOWNS, (1, 2, 3, 4, 5), None, 'factors: "factor_1" and "factor_2" determine each other'),
        ([*SQUARE, ["c", "z"]], (1, 2, 3, 4, 5), None, "determine each other"),
        (TOWNS, (1, 2, 3, 4, 5), "credible=1", 'the other factors determine "factor_1"'),
        (SQUARE[:3], (0, 2, 3), None, "does not converge"),
        (SQUARE[:3], (0, 2, 3), "variance_power=1.5", "does not converge"),
        (SQUARE[:3], (0, 2, 3), "variance_power=2", "does not converge"),
        ([["a"], ["b"]], (1, 2), "credible=1", "two cells"),
        ([["a"], ["a"]], (1, 2), "credible=1", "only one class"),
        (SQUARE, (1, 2, 3, 4), "credible=3", "from 1 to 2"),
        (SQUARE, (1, 2, 3, 4), "variance_power=0.5", "at least 1 and at most 2"),
        (SQUARE, (1, 2, 3, 4), "variance_power=3", "at least 1 and at most 2"),
        (SQUARE, (1, 2, 3, 4), "between_variance=1", "Name one in credible"),
        (SQUARE, (1, 2, 3, 4), "credible=1; within_variance=0", "above 0"),
        (SQUARE, (1, 2, 3, 4), "credible=1; between_variance=-1", "at least 0"),
        (SQUARE, (1, 2, 3, 4), "credible=1; within_variance=poisson; variance_power=2", "for claim counts"),
        ([[row, -row] for row in range(2001)], [1.5] * 2001, None, "in bands"),
    ],
)
def test_refusals(factors, ratios, options, message):
    assert message in refusal("CRED_TARIFF", factors, column(*ratios), None, None, options)

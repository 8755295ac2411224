import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from credxl import bayes, call
from credxl.samples import HACHEMEISTER_RATIOS, HACHEMEISTER_WEIGHTS
from tests.support import HACHEMEISTER_PREMIUMS, notes, numbers, refusal
from tests.support.integration import Direct, risk_premium

POISSON = "poisson", "gamma(shape=5, rate=2)"


@pytest.mark.parametrize(
    ("model", "net", "variance", "z"),
    [
        (("poisson", "gamma(shape=2, rate=8)"), (0.25, 4 / 11), (1.275, 1.387878788), 3 / 11),
        (("negative_binomial(size=2.5)", "beta(a=9, b=3)"), (0.9375, 25 / 31), (2.702702703, 2.298328109), 15 / 31),
    ],
)
def test_textbook_premiums_for_two_claims_in_three_years(model, net, variance, z):
    for principle, (collective, premium) in (("net", net), ("variance", variance)):
        assert numbers("CRED_BAYES_PREMIUM", [[0], [2]], [[0], [3]], *model, principle) == pytest.approx(
            [collective, premium], rel=1e-9
        )
        assert numbers("CRED_BONUS_MALUS", 3, 2, *model, principle) == pytest.approx([premium / collective], rel=1e-9)
    assert numbers("CRED_BAYES", 2, 3, *model, None, None, "z") == pytest.approx([z])


@pytest.mark.parametrize(
    ("total", "likelihood", "prior", "posterior"),
    [
        (10, "gamma(shape=2)", "gamma(shape=3, rate=5)", "gamma(shape=11, rate=15)"),
        (7, "binomial(trials=5)", "beta(a=2, b=6)", "beta(a=9, b=19)"),
        (10, "normal(variance=4)", "normal(mean=1, variance=9)", "normal(mean=2.35, variance=0.9)"),
    ],
)
def test_posteriors_after_four_periods(total, likelihood, prior, posterior):
    assert call("CRED_BAYES", total, 4, likelihood, prior, None, None, "posterior") == [[posterior]]


@pytest.mark.parametrize(
    ("family", "value", "model", "principle"),
    [
        ("poisson", 0, POISSON, ("esscher", 0.2)),
        ("binomial", 6, ("binomial(trials=6)", "beta(a=2, b=5)"), ("net", None)),
        ("gamma", 2, ("gamma(shape=2)", POISSON[1]), ("net", None)),
        ("normal", 4, ("normal(variance=4)", "normal(mean=1, variance=2)"), ("net", None)),
    ],
)
def test_z_blends_the_own_and_the_collective_premium(family, value, model, principle):
    fit = bayes.bayes_premium(9, 4, *model, *principle)
    theta = {"binomial": 9 / 24, "gamma": 8 / 9}.get(family, 9 / 4)
    own = float(risk_premium(family, value, *principle, theta))
    assert fit.premium == pytest.approx(fit.z * own + (1 - fit.z) * fit.collective, rel=1e-3 if principle[1] else 1e-12)


def test_risk_premiums():
    shown = "risk_premium", "theta=0.5 2"
    assert numbers("CRED_BAYES", 1, 1, *POISSON, "exponential", 1, *shown) == pytest.approx(
        np.array([0.5, 2]) * (np.e - 1)
    )
    assert call("CRED_BAYES", 1, 1, "exponential", POISSON[1], "variance", None, *shown) == [
        [pytest.approx(4)],
        [pytest.approx(1)],
    ]


def test_histories_labels_and_blanks():
    claims = [
        ["Policy", 2021, 2022, 2023],
        ["A", 3, 0, 4],
        ["B", None, None, 1],
        ["C", None, None, None],
        ["Total", 3, 0, 5],
    ]
    table = call("CRED_BAYES", claims, 1, *POISSON)
    assert [row[:4] for row in table[1:]] == [["A", 3, 7, 2.4], ["B", 1, 1, 2], ["C", 0, 0, 2.5]]
    frame = pd.DataFrame([[3, 0, 4], [None, None, 1]], index=["A", "B"])
    assert bayes.bayes_premium(frame, 0.5, *POISSON).table["premium"].to_dict() == pytest.approx(
        {"A": 12 / 3.5, "B": 2.4}
    )


def test_an_infinite_bound_has_a_reason():
    arguments = [[0], [3]], [[0], [2]], *POISSON, 0.1, None, None, None
    upper = call("CRED_BOUNDS", *arguments, "upper")
    assert upper[0] == [np.inf] and upper[1][0] > 2
    assert "1 upper bounds are infinite, the first for policy 1" in notes("CRED_BOUNDS", *arguments, "notes")


@pytest.mark.parametrize(
    ("arguments", "kind", "infinite"),
    [
        ((0.7, 0.5, "exponential", POISSON[1], "net", None), "all", True),
        ((0.7, 0.5, "exponential", POISSON[1], "net", None), "unimodal", False),
        ((3, 1, "exponential", POISSON[1], "variance", None), "unimodal", True),
        ((3, 2, "exponential", POISSON[1], "variance", None), "all", False),
        ((2, 1, *POISSON, "esscher", 0.6), "all", True),
        ((2, 1, *POISSON, "esscher", 0.5), "all", False),
        ((2, 1, *POISSON, "esscher", 0.6), "symmetric_unimodal", False),
    ],
)
def test_which_upper_bounds_are_infinite(arguments, kind, infinite):
    assert np.isinf(bayes.premium_bounds(*arguments[:4], 0.1, kind, *arguments[4:]).upper[0]) == infinite


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((1, 1, "poisson", "beta(a=1, b=2)"), "beta does not go with the poisson likelihood. Use gamma(shape=, rate=)"),
        ((1, 1, *POISSON, "esscher"), "risk_aversion: the esscher principle needs it. Give a positive number"),
        ((1, 1, *POISSON, "esscher", 2), "too large for a gamma law of θ with rate 3. Lower it"),
        ((1, 1, "exponential", POISSON[1], "exponential", 0.1), "too heavy for any risk aversion. Use the net"),
        ((1, 1, "compound_poisson(severity_rate=0.01)", POISSON[1], "esscher", 0.02), "below the severity rate, 0.01"),
        ((1, 1, "normal(variance=1)", "normal(mean=1, variance=1)", "variance"), "Use net, exponential or esscher"),
        ((0, 0, "exponential", "gamma(shape=0.5, rate=1)"), "Use a prior with shape above 1"),
        ((1, 1, "poisson", "gamma(5, 2)"), "Write each parameter as name=number"),
        ((1, 1, "poisson", "gamma(shape=5)"), "gamma needs"),
        ((1, 1, "poison", POISSON[1]), "poisson"),
        ((1, 1, "poisson", "gamma(shape=5, rate=2, rate=3)"), "given twice"),
        (([[1], [-2]], 1, *POISSON), "row 2"),
        (([[1], [2]], [[1], [0]], *POISSON), "no exposure behind it"),
        (([[1, 2], [2, 0]], [[1], [1]], *POISSON), "Give the exposure behind each cell"),
        ((7, 2, "binomial(trials=3)", "beta(a=2, b=2)"), "more than its trials"),
        (([[101, 0, 1], [102, 2, 0], [103, 0, 0]], 1, *POISSON), "may be labels or data"),
    ],
)
def test_messages_say_why_and_what_would_work(arguments, words):
    assert words in refusal("CRED_BAYES_PREMIUM", *arguments)


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ((POISSON[1], 5), "Write 0.05 or 5%"),
        ((POISSON[1], 0.1, None, None, None, None, "mode=1"), "the class all has none"),
        ((POISSON[1], 0.1, None, None, None, "max_epsilon"), "tolerance"),
    ],
)
def test_bounds_messages(rest, words):
    assert words in refusal("CRED_BOUNDS", 1, 1, "poisson", *rest)


def test_a_flat_prior_has_no_mode_to_assume():
    assert "mode" in refusal("CRED_BOUNDS", 1, 1, "binomial(trials=3)", "beta(a=1, b=1)", 0.1, "unimodal")


def test_buhlmann_straub_bounds():
    fit = bayes.buhlmann_straub_bounds(HACHEMEISTER_RATIOS, HACHEMEISTER_WEIGHTS, 0.1)
    assert fit.premium == pytest.approx(HACHEMEISTER_PREMIUMS, rel=1e-12)
    # actuar's structure parameters, for the fourth state.
    weights = np.array(HACHEMEISTER_WEIGHTS[3])
    direct = Direct(
        "normal",
        139120025.925285,
        (1683.71343704728, 89638.7262327551),
        int(weights.sum()),
        int(weights @ HACHEMEISTER_RATIOS[3]),
    )
    assert [fit.lower[3], fit.upper[3]] == pytest.approx(direct.bounds([0.1], "all")[0], rel=1e-8)
    assert "between variance is estimated as 0" in refusal("CRED_BS_BOUNDS", [[1, 5], [5, 1]], None, 0.1)


@pytest.mark.parametrize("family", ["poisson", "binomial(trials=5)", "negative_binomial(size=2)", "gamma(shape=2)"])
def test_fitted_priors_maximise_scipy_s_marginal_likelihood(family):
    random = np.random.default_rng(8)
    periods = random.integers(1, 8, 600)
    marginal = {
        "poisson": lambda first, second: stats.nbinom(first, second / (second + periods)),
        "binomial(trials=5)": lambda first, second: stats.betabinom(5 * periods, first, second),
        "negative_binomial(size=2)": lambda first, second: stats.betanbinom(2 * periods, first, second),
        "gamma(shape=2)": lambda first, second: stats.betaprime(2 * periods, first, scale=second),
    }[family]
    claims = marginal(4, 7).rvs(random_state=random)

    def deviance(logs):
        law = marginal(*np.exp(logs))
        return -2 * (law.logpdf if family.startswith("gamma") else law.logpmf)(claims).sum()

    best = optimize.minimize(deviance, np.log([4, 7]), method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10})
    fit = bayes.fit_prior(claims, periods, family)
    assert list(fit.parameters.values()) == pytest.approx(np.exp(best.x), rel=1e-5)
    assert bayes.bayes_premium(0, 0, family, fit.distribution).premium[0] == fit.collective


@pytest.mark.parametrize(
    ("claims", "words"),
    [([[1], [1], [2], [1]], "no more than poisson chance"), ([[0], [0]], "least or the most"), (3, "fewer than two")],
)
def test_portfolios_without_a_prior(claims, words):
    assert words in refusal("CRED_PRIOR", claims, 1, "poisson")


def test_the_hierarchical_epsilon_classes_warn_of_their_unit():
    means = [["A", 3], ["B", 9], ["C", 4], ["D", 12], ["E", 6]]
    assert "depends on the unit" in notes(
        "CRED_HIERARCHICAL_BAYES", means, 2, "notes", "contamination=all; epsilon=0.1"
    )
    assert numbers("CRED_HIERARCHICAL_BAYES", means, 2, "lower") == pytest.approx([3, 6.8, 4, 6.8, 6])
    assert "at least four groups" in refusal("CRED_HIERARCHICAL_BAYES", means[:3], 2)


def test_distributions_from_cells_keep_every_digit():
    assert call("CRED_DIST", "Gamma", "shape", 1 / 3, "Rate", 2) == [["gamma(shape=0.3333333333333333, rate=2)"]]
    assert "argument 3" in refusal("CRED_DIST", "gamma", "shape", "many")

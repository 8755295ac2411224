"""The values of R's actuar and fitdistrplus, through `credxl.call`."""

import json

import numpy as np
import pandas as pd
import pytest

from credxl import call
from tests.support import REFERENCE, needs_reference, numbers

pytestmark = needs_reference
FOLDER = REFERENCE / "risk"
FAMILIES = {
    "negbin": "negative_binomial",
    "beta_negbin": "beta_negative_binomial",
    "shifted_exponential": "exponential",
}
NAMES = {"alpha": "shape", "k": "scale", "lambda": "rate", "p": "prob", "delta": "contagion", "r1": "a", "r2": "b"}
OWN_NAMES = {
    "pareto1": {"k": "minimum"},
    "pareto3": {"b": "decay"},
    "burr": {"beta": "power"},
    "beta2": {"r": "scale"},
    "beta_negbin": {"r": "size"},
}


def cases(name, kind=None):
    found = json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))["cases"] if FOLDER.is_dir() else []
    found = [case for case in found if kind in (None, case["inputs"].get("kind"))]
    values = [(case["inputs"], case["expected"], case["rtol"]) for case in found]
    return pytest.mark.parametrize(("given", "expected", "tolerance"), values, ids=[case["id"] for case in found])


def our_name(law, name):
    return (NAMES | OWN_NAMES.get(law, {})).get(name, name)


def text(law, parameters):
    if law == "burr" and parameters:
        parameters = parameters | {"k": parameters["k"] ** (1 / parameters["beta"])}
    return (
        f"{FAMILIES.get(law, law)}({', '.join(f'{our_name(law, name)}={value}' for name, value in parameters.items())})"
    )


def laws(given):
    return [
        text(given[f"{part}_law"], given[f"{part}_parameters"])
        for part in ("count", "severity")
        if f"{part}_law" in given
    ]


def compare(found, expected, tolerance):
    for name, value in expected.items():
        if not name.startswith("info_"):
            np.testing.assert_allclose(
                found[name](),
                np.ravel(value),
                rtol=tolerance[name] if isinstance(tolerance, dict) else tolerance,
                err_msg=name,
            )


@cases("distributions")
def test_distributions(given, expected, tolerance):
    law, points = text(given["law"], given["parameters"]), [given.get("x", given.get("k"))]
    mean, variance = (numbers("CRED_MOMENTS", law, name)[0] for name in ("mean", "variance"))
    found = {
        "pdf": lambda: numbers("CRED_PDF", points, law),
        "pmf": lambda: numbers("CRED_PDF", points, law),
        "cdf": lambda: numbers("CRED_CDF", points, law),
        "quantile": lambda: numbers("CRED_QUANTILE", [given["probabilities"]], law),
        "raw_moments_1_2": lambda: [mean, variance + mean**2],
        "variance": lambda: variance,
        "limited_moment_1": lambda: numbers("CRED_LEV", [given["limits"]], law),
        "limited_moment_2": lambda: numbers("CRED_LEV", [given["limits"]], law, 2),
    }
    compare(found, expected, tolerance)


def compare_fit(formula, data, given, expected, tolerance, options):
    law = given["law"]
    family = text(law, given.get("fixed") or ({"trials": given["trials"]} if "trials" in given else {}))

    def parameters(column, settings=options):
        rows = {row[0]: row[column] for row in call(formula, *data, family, "parameters", settings)}
        return [rows[our_name(law, name)] for name in given["estimate_order"]]

    found = {
        "estimate": lambda: parameters(1),
        "standard_error": lambda: parameters(2),
        "moment_estimate": lambda: parameters(1, "method=moments"),
    }
    fields = {
        "loglik": "log_likelihood",
        "chi2": "chi_square",
        "df": "degrees_of_freedom",
        "p_value": "p_value",
        "expected_frequencies": "expected",
    }
    found |= {
        name: lambda field=field: numbers(formula, *data, family, field, options) for name, field in fields.items()
    }
    if law == "burr":
        # The peer's k is our scale to the power. Fits with the power held fixed show how the two move together.
        (scale, shape, power), errors = parameters(1), parameters(2)
        held = np.array(
            [call(formula, *data, f"burr(power={power + move})", "parameters")[3][1:] for move in (-1e-3, 0, 1e-3)]
        )
        slope = np.log(held[2, 0] / held[0, 0]) / 2e-3
        error = scale**power * np.hypot(power * held[1, 1] / scale, (np.log(scale) + power * slope) * errors[2])
        found |= {"estimate": lambda: [scale**power, shape, power], "standard_error": lambda: [error, *errors[1:]]}
    compare(found, expected, tolerance)


@cases("fits")
def test_fits(given, expected, tolerance):
    if "data" not in given:
        compare_fit(
            "CRED_FIT_GROUPED",
            ([given["class_lower_bounds"]], [given["frequencies"]]),
            given,
            expected,
            tolerance,
            None,
        )
        return
    options = [["truncation", given.get("left_truncation")], ["censoring", given.get("right_censoring")]]
    compare_fit(
        "CRED_FIT",
        [pd.read_csv(FOLDER / given["data"])[["loss"]].to_numpy().tolist()],
        given,
        expected,
        tolerance,
        options,
    )


@cases("count_fits")
def test_count_fits(given, expected, tolerance):
    frequencies = given["frequencies_from_0"]
    compare_fit(
        "CRED_FIT_GROUPED",
        ([list(range(len(frequencies)))], [frequencies]),
        given,
        expected,
        tolerance,
        f"method={given['method']}",
    )


@cases("aggregate")
def test_aggregate(given, expected, tolerance):
    options = "; ".join(f"{name}={given[name]}" for name in ("step", "severity_points", "discretisation"))
    options += f"; retention={' '.join(map(str, given['cdf_at']))}"
    found = {
        name: lambda name=name: numbers(
            "CRED_AGGREGATE", *laws(given), [given["levels"]], name.replace("value_at_risk", "var"), options
        )
        for name in expected
    }
    compare(found, expected, tolerance)


@cases("ruin")
def test_ruin(given, expected, tolerance):
    if "rates" in given:
        parts = [
            [f"gamma(shape={shape}, rate={rate})"]
            for shape, rate in zip(given["erlang_shapes"], given["rates"], strict=True)
        ]
        [[severity]] = call("CRED_MIXTURE", [given["mixture_weights"]], parts)
    else:
        [severity] = laws(given)
    arguments, options = ([given.get("reserves", [1])], severity, given["loading"]), [["step", given.get("step")]]
    found = {
        name: lambda name=name: numbers(
            "CRED_RUIN", *arguments, name.removeprefix("ruin_").removesuffix("_bound"), options
        )
        for name in expected
    }
    compare(found, expected, tolerance)


@cases("risk_measures", "premium_principles")
def test_principles(given, expected, tolerance):
    law = text(given["law"], given["parameters"])
    loadings = {
        "exponential": given["risk_aversion"],
        "esscher": given["risk_aversion"],
        "proportional_hazard": given["ph_rho"],
    }
    found = {
        name: lambda name=name: numbers("CRED_PREMIUM", law, name.removesuffix("_principle"), loadings.get(name))
        for name in expected
    }
    compare(found, expected, tolerance)


@cases("risk_measures", "income_function")
def test_income(given, expected, tolerance):
    counts, sizes = (
        [laws(unit) for unit in given["units"]],
        [[text("gamma", unit["gamma_severity"])] for unit in given["units"]],
    )
    compare(
        {"income": lambda: numbers("CRED_INCOME", [given["reserves"]], given["ruin_level"], counts, sizes, "income")},
        expected,
        tolerance,
    )


@cases("risk_measures", "largest_claim")
def test_largest_claim(given, expected, tolerance):
    compare({"cdf": lambda: numbers("CRED_LARGEST", [given["y"]], *laws(given))}, expected, tolerance)


@cases("risk_measures", "normal_mixture_of_returns")
def test_normal_mixture(given, expected, tolerance):
    parts = [[f"normal(mean={mean}, sd={sd})"] for mean, sd in zip(given["means"], given["sds"], strict=True)]
    [[law]] = call("CRED_MIXTURE", [given["weights"]], parts)
    found = {name: lambda name=name: numbers("CRED_MOMENTS", law, name) for name in expected}
    compare(
        found | {"value_at_risk": lambda: -numbers("CRED_QUANTILE", given["tail_probability"], law)[0]},
        expected,
        tolerance,
    )

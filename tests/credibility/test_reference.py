"""Every reference fit, through `credxl.call`."""

import json

import pandas as pd
import pytest

import credxl
from tests.support import REFERENCE, assert_close, needs_reference, numbers

pytestmark = needs_reference
FOLDER = REFERENCE / "credibility"
ESTIMATORS = {"Buhlmann-Gisler": "unbiased", "Ohlsson": "unbiased", "iterative": "iterative"}


def fits(model):
    cases = [json.loads(path.read_text(encoding="utf-8")) for path in sorted(FOLDER.glob("*.json"))]
    return [
        pytest.param(case, fit, id=f"{case['case']}-{fit['estimator']}")
        for case in cases
        for fit in case.get("fits", [])
        if fit["model"] == model and fit["role"] != "peer_behaviour" and fit["estimator"] in ESTIMATORS
    ]


def grids(case, factors):
    data = pd.read_csv(FOLDER / case["input"])
    if case.get("unit_weights"):
        data["weight"] = 1.0
    return [
        data.pivot(index=factors, columns="period", values=name).to_numpy().tolist() for name in ("ratio", "weight")
    ]


@pytest.mark.parametrize(("case", "fit"), fits("buhlmann_straub"))
def test_buhlmann_straub(case, fit):
    ranges, options = grids(case, fit["factors"]), f"estimator={ESTIMATORS[fit['estimator']]}"
    loose = fit["estimator"] == "iterative" or case["case"] == "syn_bs_large_offset"
    tolerance = 1e-7 if loose else 1e-9
    for field in ("z", "premium", "mse"):
        assert_close(numbers("CRED_BS", *ranges, field, options), fit["levels"]["risk"][field], tolerance, field)
    summary = dict(credxl.call("CRED_BS", *ranges, "summary", options))
    assert_close(summary["collective"], fit["collective"], tolerance)
    assert_close(summary["within_variance"], fit["within"], tolerance)
    assert_close(summary["between_variance"], fit["between"]["risk"], tolerance)
    if "between_raw" in fit:
        assert_close(summary["between_variance_raw"], fit["between_raw"]["risk"], tolerance)

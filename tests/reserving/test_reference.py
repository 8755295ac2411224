"""Every reference case, through `credxl.call`."""

import csv
import json

import pytest

from tests.support import REFERENCE, assert_close, needs_reference, numbers, refusal

pytestmark = needs_reference
FOLDER = REFERENCE / "reserving"


def load(name):
    with (FOLDER / name).open(encoding="utf-8") as stream:
        rows = list(csv.reader(stream))[1:]
    return [[float(cell) if cell else None for cell in row[2:]] for row in rows]


def cases():
    files = [json.loads(path.read_text(encoding="utf-8")) for path in sorted(FOLDER.glob("*.json"))]
    return [
        pytest.param(file["triangle"], case, id=f"{file['triangle']}-{case['method']}-{case['options']}")
        for file in files
        for case in file["cases"]
        if case["method"] == "chain_ladder"
    ]


@pytest.mark.parametrize(("name", "case"), cases())
def test_case(name, case):
    options = dict(case["options"])
    if "exclude" in options:
        options["exclude"] = " ".join(f"{origin}@{age}" for origin, age in options["exclude"])
    text = "; ".join(f"{key}={value}" for key, value in options.items())
    if "undefined" in case:
        assert "does not decay" in refusal("CRED_CHAIN_LADDER", load(name), None, None, text)
    for field, expected in case.get("expected", {}).items():
        if field not in ("intercept", "slope"):
            assert_close(numbers("CRED_CHAIN_LADDER", load(name), None, field, text), expected, 1e-9, field)

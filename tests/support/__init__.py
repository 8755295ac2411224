"""Helpers that several test modules share."""

from pathlib import Path

import numpy as np
import pytest

import credxl

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT.parent / "shared" / "reference"
needs_reference = pytest.mark.skipif(
    not REFERENCE.is_dir(), reason="the full set of reference values is not beside this checkout"
)

# Factors 1.5 and 1.1, and so reserves 0, 29 and 195.
SMALL = [[100, 160, 176], [200, 290, None], [300, None, None]]
# actuar 3.3-2, predict(cm(~state, hachemeister, ratios = ratio.1:ratio.12, weights = weight.1:weight.12))
HACHEMEISTER_PREMIUMS = [2055.16535006492, 1523.70627801246, 1793.44360368128, 1442.966549016, 1603.28540446174]


def numbers(name, *arguments):
    """A formula's result as a flat list, with NaN for a blank."""
    return np.array(credxl.call(name, *arguments), dtype=float).ravel().tolist()


def notes(name, *arguments):
    return " ".join(row[0] for row in credxl.call(name, *arguments))


def refusal(name, *arguments):
    with pytest.raises(credxl.InputError) as caught:
        credxl.call(name, *arguments)
    return str(caught.value)


def labelled(rows, left=None, top=None, corner=None):
    width = max(map(len, rows))
    body = [[*row, *[None] * (width - len(row))] for row in rows]
    if left is not None:
        body = [[label, *row] for label, row in zip(left, body, strict=True)]
    return body if top is None else [[corner] * (left is not None) + list(top), *body]


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def assert_close(actual, expected, tolerance, what=""):
    """Relative to the largest expected magnitude, which is how the reference values state their tolerances."""
    actual, expected = np.array(actual, dtype=float).ravel(), np.array(expected, dtype=float).ravel()
    assert actual.shape == expected.shape, what
    scale = np.abs(np.nan_to_num(expected)).max(initial=0)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * scale, err_msg=what)


def assert_matches_example(rows, example):
    """Hosts show a blank as empty text."""
    assert [len(row) for row in rows] == [len(row) for row in example.result]
    for row, expected_row in zip(rows, example.result, strict=True):
        for cell, expected in zip(row, expected_row, strict=True):
            if isinstance(expected, str | bool) or expected is None:
                assert cell == expected or (expected is None and cell == "")
            else:
                assert cell == pytest.approx(expected, rel=0, abs=0.5000001 * 10**-example.decimals)

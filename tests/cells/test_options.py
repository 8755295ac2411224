import pytest

import credxl
from credxl import CellError
from tests.support import SMALL, numbers, refusal

# A simple average over the latest two is 1.525, and the tail adds a tenth.
EXPECTED = pytest.approx([17.6, 290 * 1.21 - 290, 300 * 1.525 * 1.21 - 300])


@pytest.mark.parametrize(
    "options",
    [
        "average=simple; last_n=2; tail=1.1",
        " AVERAGE = Simple ;Last N=2;\ntail=110%;",
        [["average", "simple"], ["last_n", 2.0], [None, None], ["tail", 1.1], ["exclude", None]],
        [["average=simple"], [None], ["last_n=2; tail=1.1"]],
        credxl.call("CRED_OPTIONS", "Average", "simple", "last_n", [[2.0]], "tail", 1.1, "exclude", None),
    ],
)
def test_the_forms_of_options(options):
    assert numbers("CRED_CL_RESERVE", SMALL, options) == EXPECTED


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("averge=simple", "Did you mean average?"),
        ("average=simpel", "Did you mean simple?"),
        ("tail=exponentail", "Did you mean exponential?"),
        ("tail=1,05", "decimal point"),
        ("tail=nan", "not a valid value"),
        ("tail=1e999", "give a number"),
        ("tail=", "name=value"),
        ("simple", "name=value"),
        ("average=simple, last_n=2", "semicolon"),
        ("last_n=1; last_n=2", "given twice"),
        ("last_n=1.5", "whole number"),
        ("last_n=0", "whole number"),
        ("incremental=perhaps", "TRUE or FALSE"),
        ("tail=__import__('os')", "not a valid value"),
        ([["tail", CellError("#REF!")]], "row 1, column 2 is #REF!"),
        ([["discount", 0.01, None, 0.03]], "blank among"),
        ([[None, 5]], "cannot read"),
        (5, "cannot read 5"),
    ],
)
def test_bad_options(options, message):
    assert message in refusal("CRED_CL_RESERVE", SMALL, options)


def test_options_keep_every_digit():
    options = credxl.call("CRED_OPTIONS", "tail", 1 + 1 / 3, "incremental", False)
    assert numbers("CRED_CHAIN_LADDER", SMALL, None, "tail", options) == [1 + 1 / 3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("tail",), "no value"),
        ((5, 1), "name of one option"),
        (("tail", "1; last_n=2"), "cannot hold"),
        (("tail", CellError("#N/A")), "is #N/A"),
    ],
)
def test_bad_pairs(arguments, message):
    assert message in refusal("CRED_OPTIONS", *arguments)


def test_a_range_whose_values_are_all_blank_gives_no_options():
    assert credxl.call("CRED_CL_FACTORS", SMALL, [["average", None], ["last_n", None]]) == [[1.5, 1.1]]

"""How warnings reach the user of a formula."""

import pytest

from credxl import CellError, call, reserving, samples
from credxl.cells.tables import in_one_cell
from credxl.formulas import FORMULAS
from credxl.formulas.dispatch import answer
from credxl.hosts.evaluation import evaluate
from tests.support import SMALL, labelled, notes, refusal, transposed

COMPLETE = [[100, 150], [200, 300]]
DEVELOPED = "Warning: every origin has reached the last age, so only a tail can give a reserve."
HEAVY = (0.99, "pareto2(shape=0.8, scale=1)")
# Amounts to date, of which Home lacks that of 2021 at the end of 2022.
MOTOR = [(2021, 2021, 100), (2021, 2022, 160), (2021, 2023, 176), (2022, 2022, 200), (2022, 2023, 290)]
MOTOR += [(2023, 2023, 300)]
HOME = [row for row in MOTOR if row[:2] != (2021, 2022)]


def columns(rows):
    return [[[cell] for cell in column] for column in transposed(rows)]


def segments(**listings):
    return columns([(name, *row) for name, rows in listings.items() for row in rows])


def test_warnings_alone():
    assert call("CRED_CL_RESERVE", COMPLETE, None, "warnings") == [[DEVELOPED]]
    assert call("CRED_CL_RESERVE", SMALL, None, "warnings") == [[None]]


@pytest.mark.parametrize("call_", [("CRED_BS", [[1, 2]], None), ("CRED_CDF", 1, "nonsense")])
def test_a_failure_is_not_a_lack_of_warnings(call_):
    name, *arguments = call_
    assert evaluate(name, [*arguments, "warnings"]).rows == [[CellError("#VALUE!")], [refusal(name, *arguments)]]


def test_strict_quotes_the_warning_and_its_remedy_gives_the_result():
    message = refusal("CRED_CL_RESERVE", COMPLETE, "strict=TRUE; tail=1.1")
    assert DEVELOPED.removeprefix("Warning: ") in message and "leave out strict" in message
    assert call("CRED_CL_RESERVE", COMPLETE, "tail=1.1") == [[pytest.approx(15)], [pytest.approx(30)]]
    assert call("CRED_CL_RESERVE", COMPLETE, "strict=FALSE") == [[0], [0]]


@pytest.mark.parametrize("show", ["notes", "warnings"])
def test_strict_still_shows_them(show):
    assert [DEVELOPED] in call("CRED_CHAIN_LADDER", COMPLETE, None, show, "strict=TRUE")


def test_options_in_a_range_leave_one_cell_one_cell():
    assert evaluate("CRED_TVAR", [*HEAVY, None, [["strict", True]]]).rows == [[CellError("#VALUE!")]]


def test_a_triangle_from_a_listing_warns():
    assert call("CRED_TRIANGLE", *columns(HOME), "cumulative=TRUE")[1] == [2021, 100, 100, 176]
    assert "no row, and repeat" in notes("CRED_TRIANGLE", *columns(HOME), "cumulative=TRUE", "warnings")
    assert "no row, and repeat" in refusal("CRED_TRIANGLE", *columns(HOME), "cumulative=TRUE; strict=TRUE")


def test_a_bonus_malus_table_has_notes():
    text = notes("CRED_BONUS_MALUS", 1, 1, "poisson", "gamma(shape=5, rate=2)", "net", 0.1, "notes")
    assert "risk aversion" in text.replace("_", " ")


def test_a_segment_s_own_warning_is_named():
    given = *segments(Motor=MOTOR, Home=HOME), None
    [[warning]] = call("CRED_SEGMENTS", *given, "warnings", "cumulative=TRUE")
    assert warning.startswith('Warning: segment "Home": ') and "no row, and repeat" in warning
    assert '"Home"' in refusal("CRED_SEGMENTS", *given, None, "cumulative=TRUE; strict=TRUE")


def test_the_message_has_a_segment_s_warnings_and_the_listing_s():
    given = *segments(Motor=MOTOR, Home=HOME), None, "message", "cumulative=TRUE; timing=end"
    [motor], [home] = call("CRED_SEGMENTS", *given)
    assert "timing has no effect" in motor and "no row, and repeat" not in motor
    assert "timing has no effect" in home and "no row, and repeat" in home


def test_a_failed_segment_is_not_a_lack_of_warnings():
    given = *segments(Motor=MOTOR, Home=[(*row[:2], -row[2]) for row in MOTOR]), None
    options = "cumulative=TRUE; method=odp"
    assert call("CRED_SEGMENTS", *given, "reserve", options)[1] == [CellError("#VALUE!")]
    assert 'segment "Home" failed' in notes("CRED_SEGMENTS", *given, "warnings", options)


def test_many_segments_share_one_line():
    listings = {f"S{number}": HOME for number in range(13)}
    [[warning]] = call("CRED_SEGMENTS", *segments(**listings), None, "warnings", "cumulative=TRUE")
    assert '"S9" and 3 more: ' in warning


def test_a_cell_says_how_many_more():
    assert in_one_cell([]) is None
    assert in_one_cell(["a" * 100, "b" * 149]) == f"{'a' * 100} {'b' * 149}"
    assert in_one_cell(["a" * 100, "b" * 100, "c" * 100, "d"]) == f"{'a' * 100} {'b' * 100} (2 more)"
    assert in_one_cell(["a" * 300, "b"]) == f"{'a' * 238}... (1 more)"


def test_a_comparison_carries_the_reading_s_warning_to_every_method():
    gap = [[100, None, 176, 180], [200, 290, 325, None], [300, 460, None, None], [250, None, None, None]]
    assert all("blank cells" in message for message in reserving.compare_reserves(gap).message)
    assert "blank cells" in call("CRED_COMPARE_RESERVES", gap, None, "message")[0][0]
    assert notes("CRED_COMPARE_RESERVES", gap, None, "warnings").count("blank cells") == 1


@pytest.mark.parametrize("name", [name for name, formula in FORMULAS.items() if formula.fields])
def test_no_formula_blames_an_argument_of_good_data(name):
    formula = FORMULAS[name]
    calls = [formula.example.arguments]
    if formula.arguments[0].name == "triangle" and formula.required_count == 1:
        calls.append((labelled(samples.TAYLOR_ASHE),))
    for arguments in calls:
        assert not [warning for warning in answer(name, *arguments)[1] if "no effect" in warning]


@pytest.mark.parametrize("exposure", [None, [[10_000_000]] * 10])
def test_a_comparison_of_good_data_has_no_warning(exposure):
    assert not answer("CRED_COMPARE_RESERVES", labelled(samples.TAYLOR_ASHE), exposure)[1]

"""One triangle or several, on a sheet or in files of their own."""

import numpy as np
import pytest

from tests.support import labelled, transposed
from tests.support.review_data import (
    INCURRED,
    TO_DATE,
    assert_holds,
    assert_read,
    grid,
    listing,
    note,
    read,
    refusal,
    warnings,
)

FOUR = [
    ("Motor", "Paid", TO_DATE, 1),
    ("Motor", "Incurred", INCURRED, 1),
    ("Home", "Paid", TO_DATE, 3),
    ("Home", "Incurred", INCURRED, 3),
]


def assert_four(data):
    assert [line.name for line in data.lines] == ["Motor", "Home"] and not warnings(data)
    for line, times in zip(data.lines, (1, 3), strict=True):
        assert_holds(line, "paid", TO_DATE, times)
        assert_holds(line, "incurred", INCURRED, times)
    assert data.valuation == "31 December 2023"


def side_by_side(*tables, gap=1):
    return [[cell for row in rows for cell in [*row, *[None] * gap]] for rows in zip(*tables, strict=True)]


@pytest.mark.parametrize(
    ("title", "measure", "units"),
    [
        ("Motor", "paid", ""),
        ("Acme Inc, £000", "paid", "£000"),
        ("Paid claims, reported in EUR", "paid", "EUR"),
        ("Year reported", "paid", ""),
        ("Years in Which Losses Were Incurred", "paid", ""),
        ("Reported claims (in thousands)", "incurred", "in thousands"),
        ("Incurred (paid + case) by accident year, $m", "incurred", "$m"),
        ("Schadenaufwand in TEUR", "incurred", "TEUR"),
        ("Siniestros incurridos, miles de euros", "incurred", "miles de euros"),
    ],
)
def test_a_lone_triangle_is_what_its_title_or_corner_says(title, measure, units):
    for rows in (labelled([[title], [], *grid(TO_DATE)]), grid(TO_DATE, title), transposed(grid(TO_DATE, title))):
        data = read(rows)
        assert_read(data, measure=measure)
        assert data.units == units and f"for {measure} claims" in data.notes[0]


def test_what_is_known_of_a_bare_triangle():
    data = read(labelled(TO_DATE))
    assert (data.valuation, data.has_calendar, data.is_cumulative) == ("", False, False)
    assert (data.lines[0].origins, data.lines[0].latest_months) == ((1, 2, 3, 4), (48, 36, 24, 12))
    assert read(labelled(TO_DATE), "incremental=FALSE").is_cumulative


@pytest.mark.parametrize("gap", [0, 2])
def test_stacked(gap):
    rows = [["Acme, reserving data (£000)"]]
    for line, measure, amounts, times in FOUR:
        rows += [
            [f"{line}: cumulative {measure.lower()} claims"],
            *grid(amounts, "AY", times),
            ["Total", 1, 2],
            *[[]] * gap,
        ]
    data = read(labelled(rows))
    assert_four(data)
    assert data.units == "£000"


def test_stacked_under_the_name_of_each_line():
    rows = []
    for line, measure, amounts, times in FOUR:
        rows += [[line]] * (measure == "Paid") + grid(amounts, measure, times)
        rows += [["Link ratios"], [None, "12-24", "24-36"], [2020, 1.6, 1.1], [2021, 1.45], []]
    assert_four(read(labelled(rows)))


def test_stacked_under_one_row_of_ages():
    rows = [grid(TO_DATE)[0]]
    for line, measure, amounts, times in FOUR:
        rows += [[f"{line} {measure}"], *grid(amounts, times=times)[1:]]
    assert_four(read(labelled(rows)))


@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.parametrize("top", [(12, 24, 36, 48), (0, 1, 2, 3), ("Dev 1", "Dev 2", "Dev 3", "Dev 4")])
def test_side_by_side(gap, top):
    tables = [
        labelled([[f"{line} {measure}"], *grid(rows, times=times, top=top)]) for line, measure, rows, times in FOUR
    ]
    assert_four(read(side_by_side(*tables, gap=gap)))
    assert_four(read([*side_by_side(*tables[:2], gap=gap), *side_by_side(*tables[2:], gap=gap)]))
    without_origins = [[[table[0][0], *table[0][2:]], *(row[1:] for row in table[1:])] for table in tables[1:]]
    assert_four(read(side_by_side(tables[0], *without_origins, gap=gap)))


@pytest.mark.parametrize("form", ["repeated", "once", "by origin"])
def test_columns_of_lines_and_measures(form):
    rows = [
        [*((line, measure) if form != "once" or row[0] == 2020 else (None, None)), *row, 900 * times]
        for line, measure, amounts, times in [*FOUR, ("Total", "Paid", TO_DATE, 4), ("Home", "IBNR", TO_DATE, 1)]
        for row in grid(amounts, times=times)[1:]
    ]
    rows = sorted(rows, key=lambda row: row[2]) if form == "by origin" else rows
    data = read([["Line", "Measure", *grid(TO_DATE)[0], "Premium"], *rows])
    assert_four(data)
    assert [line.premiums[0] for line in data.lines] == [900, 2700]


def test_paid_with_case_reserves_and_counts():
    case = [[total - paid for total, paid in zip(*rows, strict=True)] for rows in zip(INCURRED, TO_DATE, strict=True)]
    counts = [[3, 4, 5, 5], [2, 3, 3], [1, 2], [4]]
    [line] = read(
        [*grid(TO_DATE, "Paid"), *grid(case, "Case reserves"), *grid(counts, "Number of claims reported")]
    ).lines
    assert_holds(line, "incurred", INCURRED)
    assert_holds(line, "reported_counts", counts)


def test_a_line_of_zeros_takes_the_others_diagonal():
    motor, nil = read([*grid(TO_DATE, "Motor"), *grid([[0] * 4] * 4, "Home")]).lines
    assert_holds(nil, "paid", TO_DATE, 0)
    assert nil.latest_months == motor.latest_months


def test_further_tables_are_matched_by_their_labels():
    counts = listing("Origin,Lag,Claims", lambda origin, year, lag, paid, _: (origin, lag, paid))
    spelt = grid(INCURRED, top=(1, 2, 3, 4), left=[f"AY {year}" for year in range(2020, 2024)])
    [line] = read(grid(TO_DATE), beside={"incurred": spelt, "counts": counts}).lines
    assert_holds(line, "incurred", INCURRED)
    assert_holds(line, "reported_counts", TO_DATE)


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (grid(INCURRED, left=range(2021, 2025)), "has the origin 2020, but the triangle of --incurred has not"),
        (grid(INCURRED, top=(6, 18, 30, 42)), "--incurred is valued at 30 June 2023"),
        (grid([row[:3] for row in INCURRED], top=(12, 24, 36)), "has the ages 12 to 36"),
        (labelled(INCURRED), "no labels"),
        (grid(INCURRED, "Paid"), "--incurred is given paid claims"),
        (grid([[170, "x", 182, 181], *INCURRED[1:]]), "--incurred: row 2, column 3"),
    ],
)
def test_a_mismatch_is_refused_by_name(other, cause):
    assert cause in refusal(grid(TO_DATE), beside={"incurred": other})


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (grid(TO_DATE), grid(INCURRED), "row 2, column 2 and the triangle at row 7, column 2 both pass for the paid"),
        (grid(TO_DATE, "Gross paid"), grid(TO_DATE, "Net paid"), "do not add up"),
        (grid(TO_DATE, "Paid, £000"), grid(INCURRED, "Incurred, £m"), "partly in"),
        (grid(TO_DATE, "Motor"), grid(TO_DATE, "Home", left=range(2019, 2023)), "Home is valued at 31 December 2022"),
    ],
)
def test_triangles_that_do_not_go_together(first, second, cause):
    assert cause in refusal([*first, *second])


def test_underwriting_years_are_warned_of():
    assert note(read(grid(TO_DATE, "Policy year")), "underwriting or policy").startswith("Warning")


def test_last_period_settles_what_is_open():
    rows = listing("Line,Origin,Year,Incurred", lambda origin, year, lag, _, total: ("Motor", origin, year, total))
    earlier = read(rows, "cumulative=TRUE", valuation="2022")
    for table in (grid(TO_DATE, top=(1, 2, 3, 4)), [["Origin", "Year", "Amount"], *(row[1:] for row in rows[1:])]):
        data = read(table, earlier=earlier)
        assert_read(data, measure="incurred")
        assert (data.lines[0].name, data.lines[0].ages) == ("Motor", (12, 24, 36, 48))


@pytest.mark.parametrize(
    "name", ["D&O", "Accident & Health", "Personal accident", "Excess of loss", "Fire and theft", "Line 2", "Motor TPL"]
)
def test_a_title_keeps_the_name_of_its_line(name):
    rows = [*grid(TO_DATE, f"{name}: paid claims at Q4 2023"), *grid(TO_DATE, "Home (paid)")]
    assert [line.name for line in read(rows).lines] == [name, "Home"]


def test_total_incurred_is_no_total_of_lines():
    rows = []
    for line, measure, amounts, times in FOUR:
        rows += grid(amounts, f"{line} paid" if measure == "Paid" else "Total incurred", times)
    assert_four(read(rows))


def test_one_line_under_two_names():
    assert "name them alike" in warnings(read([*grid(TO_DATE, "Ledger paid"), *grid(INCURRED, "System incurred")]))[0]


def test_a_gap_among_premiums_without_labels():
    premiums = read(grid(TO_DATE), beside={"premiums": [["Premium"], [900], [None], [950], [990]]}).lines[0].premiums
    np.testing.assert_array_equal(premiums, [900, np.nan, 950, 990])


def test_an_age_without_its_heading_is_not_cut_off():
    rows = [*grid(TO_DATE, "Motor"), *grid(TO_DATE, "Home", top=(12, 24, None, 48))]
    assert "column 4 holds numbers but has no age label" in refusal(rows)

import datetime

import numpy as np
import pandas as pd
import pytest

import credxl
from credxl import CellError, reserving
from credxl.hosts.evaluation import evaluate
from tests.support import labelled, notes, numbers, refusal

ORIGINS, PAID, AMOUNTS = [2021, 2021, 2022, 2023], [2021, 2023, 2022, 2023], [100, 20, 200, 300]
QUIET = labelled([[100, 100, 120], [200, 200], [300]], [2021, 2022, 2023], [12, 24, 36], "origin")


def columns(*lines):
    return [[[cell] for cell in line] for line in lines]


def triangle(origins, development, amounts, options=None):
    return credxl.call("CRED_TRIANGLE", *columns(origins, development, amounts), options)


def serial(text):
    return (datetime.date.fromisoformat(text) - datetime.date(1899, 12, 30)).days + 0.25


LOSS_DATES = ["2021-03-14", "2021-11-30", "2022-01-01", "2023-02-20"]
PAYMENT_DATES = ["2021-12-31", "2023-05-13", "2022-06-15", "2023-09-28"]


@pytest.mark.parametrize(
    ("origins", "development"),
    [
        (ORIGINS, PAID),
        (["2021", 2021.0, " 2022", "2023"], PAID),
        (ORIGINS, [0, 2, 0, 0]),
        (ORIGINS, [1, 3, 1, 1]),
        (ORIGINS, [12, 36, 12, 12]),
        (ORIGINS, PAYMENT_DATES),
        (LOSS_DATES, PAID),
        (LOSS_DATES, PAYMENT_DATES),
        *(
            (list(map(spell, LOSS_DATES)), list(map(spell, PAYMENT_DATES)))
            for spell in (
                serial,
                datetime.datetime.fromisoformat,
                lambda text: "/".join(text.split("-")[::-1]),
                lambda text: f"{text[5:7]}/{text[8:]}/{text[:4]}",
                lambda text: int(text.replace("-", "")),
            )
        ),
    ],
)
def test_a_quiet_period_is_kept_however_time_is_written(origins, development):
    built = triangle(origins, development, AMOUNTS)
    assert built == QUIET
    assert numbers("CRED_CL_FACTORS", built) == [1, 1.2]
    assert sum(numbers("CRED_CL_RESERVE", built)) == pytest.approx(100)


def test_quiet_origins_and_a_quiet_latest_period_are_kept():
    built = triangle([2020, 2020, 2022], [2020, 2021, 2022], [10, 5, 7], "valuation=2023")
    assert built[1:] == labelled([[10, 15, 15, 15], [0, 0, 0], [7, 7], [0]], range(2020, 2024))
    assert numbers("CRED_CL_FACTORS", built) == [22 / 17, 1, 1]


def test_header_blank_rows_totals_repeated_keys_and_recoveries():
    origins = [None, "Accident year", 2021, 2021, None, 2021, 2022, 2023, 2023, "Total", None]
    paid = [None, "Year paid", 2021, 2023, None, 2021, 2022, 2023, 2023, None, None]
    assert triangle(origins, paid, [None, "Paid", 130, 20, None, -30, "200", 300, None, 620, None]) == QUIET


@pytest.mark.parametrize("development", [[1, 3, 1, 1], [1, 3, 2, 3]])
def test_numbered_origins_by_age_or_by_calendar_period(development):
    assert [row[1:] for row in triangle([1, 1, 2, 3], development, AMOUNTS)] == [row[1:] for row in QUIET]


def test_grains():
    arguments = ["2022-02-01", "2022-05-01", "2022-05-02"], ["2022-06-01", "2022-05-09", "2022-09-30"], [1, 2, 4]
    by_quarter = labelled([[0, 1, 1], [2, 6], [0]], ["2022Q1", "2022Q2", "2022Q3"], [3, 6, 9], "origin")
    assert triangle(*arguments, "grain=quarter") == by_quarter
    assert triangle(["2022Q1", "2022Q2", "2022Q2"], [2, 1, 2], [1, 2, 4]) == by_quarter
    assert triangle(*arguments, "step=4") == [["origin", 3, 6, 9], [2022, 0, 3, 7]]


def test_mid_year_and_fiscal_valuations():
    arguments = ["2021-02-01", "2021-09-01", "2022-03-01"], ["2021-03-01", "2021-10-01", "2022-08-01"], [1, 2, 4]
    assert triangle(*arguments, "valuation=2022-06-30") == [["origin", 6, 18], [2021, 1, 3], [2022, 0, None]]
    assert triangle(*arguments, "year_end=6; valuation=2023") == labelled(
        [[1, 1, 1], [2, 6], [0]], ["2020/21", "2021/22", "2022/23"], [12, 24, 36], "origin"
    )
    snapshots = [2021, 2021, 2022], ["2021-06-30", "2022-06-30", "2022-06-30"], [5, 9, 6]
    assert triangle(*snapshots, "cumulative=TRUE") == [["origin", 6, 18], [2021, 5, 9], [2022, 6, None]]


def test_amounts_to_date_are_summed_over_claims_and_never_over_time():
    rows = [
        (2021, "2021-06-30", 10),
        (2021, "2021-12-31", 30),
        (2021, "2021-12-31", 70),
        (2021, "2023-12-31", 120),
        (2022, "2022-12-31", 200),
        (2022, "2023-12-31", 200),
        (2023, "2023-03-31", 299),
        (2023, "2023-12-31", 300),
    ]
    assert triangle(*zip(*rows, strict=True), "cumulative=TRUE") == QUIET
    assert "1 cell has no row" in reserving.triangle_from_listing(*zip(*rows, strict=True), cumulative=True).notes[-1]


def test_history_before_the_first_valuation_is_unknown():
    built = triangle(
        [2021, 2021, 2022, 2022, 2023], [2022, 2023, 2022, 2023, 2023], [160, 176, 200, 290, 300], "incremental=no"
    )
    assert built[1] == [2021, None, 160, 176]


@pytest.mark.slow
def test_a_full_sheet_against_pandas():
    generator, rows = np.random.default_rng(0), 1_048_575
    loss = generator.integers(40179, 43831, rows)
    paid = np.minimum(loss + generator.exponential(500, rows).astype(int), 43830)
    amounts = generator.normal(100, 300, rows)
    listing = pd.DataFrame({"loss": loss, "paid": paid}).apply(pd.to_datetime, unit="D", origin="1899-12-30")
    ages = listing["paid"].dt.year - listing["loss"].dt.year
    expected = pd.crosstab(listing["loss"].dt.year, ages, amounts, aggfunc="sum").cumsum(axis=1).to_numpy()
    built = triangle(["Loss date", *loss.tolist()], ["Paid", *paid.tolist()], ["Amount", *amounts.tolist()])
    np.testing.assert_allclose(np.array(built[1:], dtype=float)[:, 1:], expected, rtol=1e-10)
    np.testing.assert_allclose(
        reserving.triangle_from_listing(listing["loss"], listing["paid"], amounts).cumulative, expected, rtol=1e-10
    )


BUSY = [f"2023-{month:02}-15" for month in range(1, 7)]
BY_QUARTER = [2022] * 8 + [2023] * 4, [*range(1, 9), *range(1, 5)], [10] * 12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ORIGINS, PAID, [100, "open", 200, 300]), 'amount: row 2, column 1 is "open"'),
        ((ORIGINS, PAID, [CellError("#REF!"), 20, 200, 300]), "amount: row 1, column 1 is #REF!"),
        ((ORIGINS, PAID, AMOUNTS[:3]), "amount: has 3 rows but origin has 4"),
        (([2021, None, 2022, 2023], PAID, AMOUNTS), "origin: row 2 is blank"),
        (([2021, "2O21", 2022, 2023], PAID, AMOUNTS), 'origin: row 2 is "2O21"'),
        (([2021, "2021Q1", 2022, 2023], PAID, AMOUNTS), "another kind"),
        ((PAID, ORIGINS, AMOUNTS), "development: row 2 is 2021; that is before"),
        ((ORIGINS, [0, -1, 0, 0], AMOUNTS), "development: row 2 is -1"),
        ((["01/02/2021", "03/04/2021"], [2021, 2022], [1, 2]), "day and month"),
        ((LOSS_DATES, [0, 2, 0, 0], AMOUNTS), "what they count from"),
        (([2023] * 6, BUSY, [1] * 6), "ends in 2023-06"),
        (BY_QUARTER, "Set step=4"),
        ((["2020/21", "2021/22"], ["2021-03-31", "2022-03-31"], [1, 2]), "year_end"),
        ((ORIGINS, PAID, AMOUNTS, "grain=quarter"), "Choose a longer one"),
        ((ORIGINS, PAID, AMOUNTS, "step=4"), "do not fit"),
        ((ORIGINS, PAID, AMOUNTS, "valuation=2022-06-30"), "inside a development period"),
        ((ORIGINS, PAID, AMOUNTS, "valuation=2019"), "before the first origin"),
        ((ORIGINS, PAID, AMOUNTS, "cumulative=TRUE; incremental=TRUE"), "contradict"),
        ((["1930-01-01", "2023-01-01"], ["2023-01-05"] * 2, [1, 2], "grain=month"), "more than 600"),
        (([None, None],) * 3, "no rows"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(credxl.InputError) as caught:
        triangle(*arguments)
    assert message in str(caught.value)


def test_ages_in_quarters():
    assert triangle(*BY_QUARTER, "step=4")[2] == [2023, 10, 20, 30, 40, None, None, None, None]


SEGMENTS = [
    ("Company", "Line", "Year", "Age", "Paid", "Premium"),
    *[("A", "Motor", *row) for row in [(2022, 1, 100, 200), (2022, 2, 50, 200), (2023, 1, 200, 600)]],
    *[("A", "Home", *row) for row in [(2022, 1, 100, 200), (2022, 2, "?", 200), (2023, 1, 200, 600)]],
    *[("B", "Motor", *row) for row in [(2022, 1, 10, 100), (2022, 2, 30, None)]],
    ("b ", "motor", 2023, 1, 20, 50),
    *[("B", "Home", *row) for row in [(2022, 1, 10, 100), (2022, 2, 30, 101), (2023, 1, 20, 50)]],
]
LONG = [[list(row[:2]) for row in SEGMENTS], *columns(*list(zip(*SEGMENTS, strict=True))[2:])]


def test_a_segment_that_fails_has_an_error_and_its_reason():
    header, *rows, total = evaluate("CRED_SEGMENTS", [*LONG, None, "method=additive"]).rows
    failed = CellError("#VALUE!")
    assert header == ["Company", "Line", "latest", "ultimate", "reserve", "message"]
    assert [row[4] for row in [*rows, total]] == [150, failed, 15, failed, failed]
    assert rows[1][5].startswith('amount: row 6, column 1 is "?"')
    assert rows[3][5].startswith("exposure: row 12, column 1 is 101; an earlier row")
    assert credxl.call("CRED_SEGMENTS", *LONG, "total_reserve") == [[failed]]
    assert "4 segments, of which 1 failed" in notes("CRED_SEGMENTS", *LONG, "notes")


def test_segments_take_the_options_of_their_method():
    assert credxl.call("CRED_SEGMENTS", *LONG, "reserve", "method=BF; loss_ratio=50%")[0] == [pytest.approx(100)]
    assert "needs it" in refusal("CRED_SEGMENTS", *LONG, None, "method=bf")
    assert "not an option of the method chain_ladder" in refusal("CRED_SEGMENTS", *LONG, None, "decay=0.5")
    assert "Did you mean cape_cod" in refusal("CRED_SEGMENTS", *LONG, None, "method=cape_code")


def test_blended_factors_are_buhlmann_straub_at_each_age():
    generator = np.random.default_rng(8)
    growth = 1 + generator.gamma(20, 0.01, (5, 6, 4)) * generator.lognormal(0, 0.3, (5, 1, 4))
    stack = np.where(
        np.add.outer(range(6), range(4)) < 6, generator.uniform(50, 500, (5, 6, 1)) * growth.cumprod(axis=2), np.nan
    )
    fit = reserving.credibility_chain_ladder(stack)
    for age in range(3):
        ratios, weights = stack[:, :, age + 1] / stack[:, :, age], stack[:, :, age]
        assert fit.factors[:, age] == pytest.approx(credxl.credibility.buhlmann_straub(ratios, weights).premium)
    with pytest.raises(credxl.InputError, match="at least two triangles"):
        reserving.credibility_chain_ladder(stack[0])

"""Slips that real files have. Each is named, and its remedy is followed to the right reserve.

The right reserve comes from `chain_ladder` below, which shares no code with credxl.
"""

import datetime

import numpy as np
import pytest
from credxl.workbooks.reserves.source import reserve_data

import credxl
from credxl import reserving
from tests.support import labelled, refusal, transposed
from tests.triangles.test_wrong_forms import listed, remedies, reserve

TO_DATE = [
    [3127, 6107, 7772, 8627, 9407, 9882, 10163, 10324],
    [3260, 6169, 7839, 8950, 9616, 10075, 10369],
    [3260, 6080, 7656, 8705, 9463, 9934],
    [2437, 4858, 6620, 7750, 8500],
    [3354, 7390, 9413, 10600],
    [3150, 6176, 8106],
    [4076, 7878],
    [4406],
]
MOVEMENTS = [np.diff(row, prepend=0).tolist() for row in TO_DATE]
YEARS, MONTHS, LAGS = range(2016, 2024), range(12, 97, 12), range(1, 9)


def chain_ladder(rows):
    total, latest = 0, [row[-1] for row in rows]
    for age in range(1, len(rows)):
        seen = rows[: len(rows) - age]
        factor = sum(row[age] for row in seen) / sum(row[age - 1] for row in seen)
        total += sum(latest[len(seen) :]) * (factor - 1)
        latest[len(seen) :] = [amount * factor for amount in latest[len(seen) :]]
    return total


RIGHT = pytest.approx(chain_ladder(TO_DATE))


def grid(rows=TO_DATE, origins=YEARS, ages=MONTHS, corner="AY"):
    return labelled(rows, origins, ages, corner)


def rows_of(triangle):
    """Origin, calendar year and amount."""
    return [[cell for [cell] in row] for row in zip(*listed(triangle, first=2016), strict=True)]


def columns(rows):
    return [[[cell] for cell in column] for column in transposed(rows)]


def warnings(formula, *arguments):
    return " ".join(row[0] or "" for row in credxl.call(formula, *arguments, "warnings"))


def listing_warnings(rows, options=None):
    return warnings("CRED_TRIANGLE", *columns(rows), options)


def listing_reserve(rows, options=None):
    return reserve(credxl.call("CRED_TRIANGLE", *columns(rows), options))


SPELLINGS = {
    **{form: [form.format(year) for year in YEARS] for form in ("{} £m", "Anfalljahr {}", "{} YOA", "X{}")},
    **{form: [form.format(year) for year in range(16, 24)] for form in ("FY{}", "AY{}", "'{}")},
    "two digits": list(range(16, 24)),
    "over a century's end": [f"FY{year % 100:02}" for year in range(96, 104)],
    "fiscal": [f"{year}/{year + 1}" for year in range(16, 24)],
    "relative": [*(f"N-{back}" for back in range(7, 0, -1)), "N"],
}


@pytest.mark.parametrize("origins", SPELLINGS.values(), ids=SPELLINGS)
@pytest.mark.parametrize("ages", [LAGS, [f"Year {lag}" for lag in LAGS]], ids=["numbers", "words"])
def test_years_across_in_any_spelling(origins, ages):
    upright = grid(origins=origins, ages=ages, corner="Development year")
    turned, _ = remedies(refusal("CRED_CL_RESERVE", transposed(upright)))
    assert reserve(transposed(upright), turned) == RIGHT
    assert reserve(transposed(grid(origins=origins))) == RIGHT
    assert reserve(grid(origins=origins, ages=LAGS)) == RIGHT


@pytest.mark.parametrize("origins", [SPELLINGS["relative"], LAGS, None])
def test_the_movements_of_a_growing_book_are_not_called_turned(origins):
    rows = [[round(1000 * 1.1**origin * 0.6**age) for age in range(8 - origin)] for origin in range(8)]
    cells = grid(rows, origins, origins and range(8))
    first, *_ = remedies(refusal("CRED_CL_RESERVE", cells))
    assert reserve(cells, first) == pytest.approx(chain_ladder([np.cumsum(row).tolist() for row in rows]))


def test_ledger_signs():
    to_date, movements = ([[-amount for amount in row] for row in rows] for rows in (TO_DATE, MOVEMENTS))
    assert -reserve(grid(movements), remedies(refusal("CRED_CL_RESERVE", grid(movements)))[0]) == RIGHT
    rows = rows_of(to_date)
    assert -listing_reserve(rows, remedies(refusal("CRED_TRIANGLE", *columns(rows)))[0]) == RIGHT
    assert -reserve(grid(to_date)) == RIGHT and -listing_reserve(rows_of(movements)) == RIGHT


@pytest.mark.parametrize(
    "title",
    ["Gross Claims Paid (non-cumulative)", "Incremental", "Pagos no acumulados", "Non cumulé", "nicht kumuliert",
     "Não acumulado"],
)  # fmt: skip
def test_a_title_that_says_movements(title):
    # These rise with age, so that only the title tells. To date they are 100 260 436 / 200 490 / 300.
    rows, years, ages = [[100, 160, 176], [200, 290], [300]], [2021, 2022, 2023], [12, 24, 36]
    right = 490 * (436 / 260 - 1) + 300 * (2.5 * 436 / 260 - 1)
    titled = labelled([[title], *grid(rows, years, ages)])
    for cells in (titled, grid(rows, years, ages, title), transposed(grid(rows, years, ages, title))):
        movements, totals = remedies(refusal("CRED_CL_RESERVE", cells))
        assert [reserve(cells, movements), reserve(cells, totals)] == pytest.approx([right, 224])
    with pytest.raises(credxl.InputError, match="incremental=TRUE"):
        reserve_data(titled)
    assert listing_reserve([["Origin", "Year", title], *rows_of(MOVEMENTS)]) == RIGHT


def test_the_word_elsewhere_is_no_title():
    assert reserve(labelled([["Cumulative, from incremental payments"], *grid()])) == RIGHT
    beside = ["Latest increment", *(row[-1] for row in MOVEMENTS)]
    assert reserve([[*row, cell] for row, cell in zip(grid(), beside, strict=True)]) == RIGHT


@pytest.mark.parametrize(("origin", "age"), [(7, 0), (3, 4), (1, 2)])
def test_an_amount_in_other_units(origin, age):
    rows = [list(row) for row in TO_DATE]
    rows[origin][age] *= 1000
    named = f"origin {YEARS[origin]}, age {MONTHS[age]} is over 100 times"
    assert named in warnings("CRED_CL_RESERVE", grid(rows), None)
    assert named in listing_warnings(rows_of(rows), "cumulative=TRUE")
    stack = np.array([labelled(TO_DATE), labelled(rows)], dtype=float)
    sound, slipped = reserving.chain_ladder(stack).warnings
    assert not sound and "over 100 times" in slipped[0]


def test_link_ratios_are_not_amounts():
    ratios = [(np.array(row[1:]) / row[:-1]).tolist() for row in TO_DATE[:-1]]
    assert "link ratios" in warnings("CRED_CL_RESERVE", grid(ratios, YEARS[:-1], MONTHS[:-1]), None)
    loss_ratios = [[amount / 10_000 for amount in row] for row in TO_DATE]
    assert not warnings("CRED_CL_RESERVE", grid(loss_ratios), None)


@pytest.mark.parametrize("lost", [[2021], [2016, 2017, 2018, 2019]])
def test_calendar_periods_without_rows(lost):
    rows = [row for row in rows_of(MOVEMENTS) if row[1] not in lost]
    assert f"no row falls in the period to {lost[0]}-12" in listing_warnings(rows)
    assert "no row falls" not in listing_warnings([*rows, *([2016, year, 0] for year in lost)])
    assert not listing_warnings(rows_of(MOVEMENTS)) and listing_reserve(rows_of(MOVEMENTS)) == RIGHT


def test_a_sparse_book_has_quiet_periods():
    rows = [[2016, 2016, 50], [2016, 2019, 9], [2018, 2019, 70], [2021, 2021, 30], [2021, 2023, 8], [2023, 2023, 40]]
    assert not listing_warnings(rows)


@pytest.mark.parametrize(("triangle", "options"), [(TO_DATE, "cumulative=TRUE"), (MOVEMENTS, "")])
def test_the_last_valuation_appended_twice(triangle, options):
    rows = rows_of(triangle)
    twice = [*rows, *(row for row in rows if row[1] == 2023)]
    assert "2023-12 are listed twice" in listing_warnings(twice, options)
    assert "listed twice" in " ".join(reserve_data([["Origin", "Year", "Paid"], *twice], options=options).notes)
    assert not listing_warnings(rows, options) and listing_reserve(rows, options) == RIGHT
    two_claims = [[origin, year, amount * share] for share in (0.3, 0.7) for origin, year, amount in rows]
    assert not listing_warnings(two_claims, options)


def test_snapshots_from_which_closed_claims_drop_out():
    def snapshots(keep_closed):
        return [
            [year, year + age, (100 + 7 * life + year % 5) * (2 - 0.5 ** min(age, life))]
            for year in YEARS
            for life in range(8)
            for age in range(2024 - year)
            if keep_closed or age <= life
        ]

    assert "cumulative=TRUE" in listing_warnings(snapshots(False))
    assert "closed claims drop out" in listing_warnings(snapshots(False), "cumulative=TRUE")
    whole = snapshots(True)
    sums = [[sum(row[2] for row in whole if row[:2] == [year, seen]) for seen in range(year, 2024)] for year in YEARS]
    assert not listing_warnings(whole, "cumulative=TRUE")
    assert listing_reserve(whole, "cumulative=TRUE") == pytest.approx(chain_ladder(sums))


def test_movements_that_rise_for_years_are_only_warned_of():
    rows = [[10, 19, 33, 29, 45, 52, 58, 66], [11, 20, 31, 42, 36, 50, 61], [9, 17, 30, 41, 49, 55]]
    rows += [[12, 21, 35, 44, 53], [10, 18, 29, 40], [11, 21, 32], [12, 20], [13]]
    assert "cumulative=FALSE" in listing_warnings(rows_of(rows))
    assert listing_reserve(rows_of(rows)) == pytest.approx(chain_ladder([np.cumsum(row).tolist() for row in rows]))


@pytest.mark.parametrize("stray", [datetime.date(2024, 1, 3), datetime.date(2032, 12, 31), 2024])
def test_a_stray_date_does_not_set_the_valuation(stray):
    rows = rows_of(MOVEMENTS)
    if stray != 2024:
        rows = [[origin, datetime.date(year, 12, 31), amount] for origin, year, amount in rows]
    rows.append([2020, stray, 50])
    message = refusal("CRED_TRIANGLE", *columns(rows))
    before, as_it_is = (text.split()[0].rstrip(",.") for text in message.split("valuation=")[1:])
    assert "row 37" in message and listing_reserve(rows, f"valuation={before}") == RIGHT
    assert credxl.call("CRED_TRIANGLE", *columns(rows), f"valuation={as_it_is}")[9][0] == 2024


def test_a_book_in_run_off_thins_out_by_right():
    rows = [*rows_of(MOVEMENTS), *([year, 2024, 90] for year in YEARS[4:]), [2023, 2025, 20]]
    assert not listing_warnings(rows)


def test_origins_written_once_for_each_group():
    rows = [[origin if origin == year else None, year, amount] for origin, year, amount in rows_of(MOVEMENTS)]
    assert refusal("CRED_TRIANGLE", *columns(rows)).startswith("origin: row 2 is blank; every row needs its origin")


@pytest.mark.parametrize(
    ("heading", "days", "ages"), [("Lag", 365, 8), ("Lag", 365, 3), ("Lag", 91, 5), ("Days", 30, 3)]
)
def test_lags_in_days(heading, days, ages):
    rows = [
        [origin, days * (year - origin + 1), paid] for origin, year, paid in rows_of(MOVEMENTS) if year < 2016 + ages
    ]
    assert "lags in days" in refusal("CRED_TRIANGLE", *columns([["Origin", heading, "Paid"], *rows]))


@pytest.mark.parametrize("origins", [YEARS, SPELLINGS["FY{}"]], ids=["years", "text"])
@pytest.mark.parametrize(
    "label", ["Antérieurs", "Anteriores", "bis 2015", "Vor 2016", "avant 2016", "hasta 2015", "até 2015", "Frühere"]
)
def test_prior_rows_in_other_languages(label, origins):
    cells = grid([list(range(50_000, 58_000, 1000)), *TO_DATE], [label, *origins])
    assert reserve(cells) == RIGHT and "is left out" in warnings("CRED_CL_RESERVE", cells, None)


def test_an_unknown_first_row_is_not_to_be_called_a_year():
    rows = [list(range(50_000, 58_000, 1000)), *TO_DATE]
    offered = refusal("CRED_CL_RESERVE", grid(rows, ["Legacy", *YEARS])).split('label it "')[1].split('"')[0]
    assert reserve(grid(rows, [offered, *YEARS])) == RIGHT


def test_amounts_as_text_with_two_readings():
    message = refusal("CRED_CL_RESERVE", grid([[f"{amount:,}" for amount in row] for row in TO_DATE]))
    assert "row 2, column 2" in message and "Convert it to a number" in message


def test_the_empty_cells_of_sas():
    assert reserve([[cell or "." for cell in row] for row in grid()]) == RIGHT


def test_currencies_do_not_add_up():
    def signed(*signs):
        return [[*row[:2], f"{signs[place % 2]}{row[2]}"] for place, row in enumerate(rows_of(MOVEMENTS))]

    assert 'has "$3127" and "¥2980"' in refusal("CRED_TRIANGLE", *columns(signed("$", "¥")))
    assert listing_reserve(signed("$", "USD ")) == RIGHT

"""Between year ends, the history stays that of the year ends, and the latest amounts are at the valuation."""

import datetime
import random

import numpy as np
import pytest

from tests.support import labelled
from tests.support.review_data import CELLS, TO_DATE, assert_read, grid, listing, note, read, refusal, warnings

HEADINGS = ["Accident date", "Transaction date", "Paid"]
DATE = datetime.date
# The totals to date on 30 June 2024, with a new origin.
JUNE = [181, 330, 490, 340, 90]
MARCH = [180, 327, 470, 300, 30]


def transactions(last):
    chance = random.Random(1)
    days = (DATE(2020, 1, 1) + datetime.timedelta(day) for day in range((last - DATE(2020, 1, 1)).days + 1))
    return [
        [max(day - datetime.timedelta(int(chance.expovariate(1 / 200))), DATE(2020, 1, 1)), day, chance.randint(1, 99)]
        for day in days
        if day.weekday() < 5
    ]


def paid_by(rows, start, months, date):
    """Of the accidents in so many months from a start."""
    return sum(
        paid
        for accident, day, paid in rows
        if 0 <= (accident.year - start.year) * 12 + accident.month - start.month < months and day <= date
    )


@pytest.mark.parametrize(
    ("valued", "words"),
    [(DATE(2023, 1, 31), "31 January"), (DATE(2023, 3, 31), "31 March"), (DATE(2023, 9, 30), "30 September")],
)
@pytest.mark.parametrize("is_given", [True, False])
def test_transactions(valued, words, is_given):
    rows = transactions(DATE(2024, 2, 14) if is_given else valued)
    data = read([HEADINGS, *rows], valuation=str(valued) if is_given else None)
    [line] = data.lines
    years = range(2020, 2024)
    history = [[paid_by(rows, DATE(year, 1, 1), 12, DATE(end, 12, 31)) for end in range(year, 2023)] for year in years]
    latest = [paid_by(rows, DATE(year, 1, 1), 12, valued) for year in years]
    np.testing.assert_array_equal(line.measures["paid"].history, np.array(labelled(history), dtype=float))
    assert line.measures["paid"].latest.tolist() == latest and line.measures["paid"].source_total == sum(latest)
    assert (line.ages, line.latest_months) == ((12, 24, 36), tuple(valued.month + 12 * age for age in (3, 2, 1, 0)))
    assert data.valuation == f"{words} 2023" and not warnings(data)
    late = sum(row[1] > valued for row in rows)
    assert note(data, f"{late} rows after the valuation" if is_given else f"listing is valued at {words}")


@pytest.mark.parametrize(
    ("options", "valued", "start", "months", "ages", "newest"),
    [
        ("year_end=6", DATE(2023, 3, 31), DATE(2019, 7, 1), 12, (12, 24), 9),
        ("grain=quarter", DATE(2023, 3, 31), DATE(2020, 1, 1), 3, (3, 6), 3),
        ("grain=quarter", DATE(2023, 2, 28), DATE(2020, 1, 1), 3, (3, 6), 2),
        ("step=4", DATE(2023, 3, 31), DATE(2020, 1, 1), 12, (3, 6), 3),
    ],
)
def test_other_periods_and_the_next_valuation_alike(options, valued, start, months, ages, newest):
    rows = transactions(DATE(2023, 12, 31))
    data = read([HEADINGS, *rows], f"{options}; valuation={valued}")
    [line] = data.lines
    assert (line.months[:2], line.latest_months[-1], line.origin_months) == (ages, newest, months)
    assert line.measures["paid"].latest[0] == paid_by(rows, start, months, valued)
    assert data.reading.options == options
    later = read([HEADINGS, *rows], options * ("year_end" in options), earlier=data)
    assert (later.lines[0].months[:2], later.lines[0].origin_months) == (ages, months)


def test_a_listing_that_does_not_show_its_valuation():
    assert "--valuation 2023-02-28" in refusal([HEADINGS, *transactions(DATE(2023, 3, 15))])
    assert "up to 31 December 2022" in warnings(read([HEADINGS, *transactions(DATE(2022, 12, 9))]))[0]
    stray = [DATE(2023, 1, 5), DATE(2023, 12, 31), 5]
    assert "--valuation 2023-03-31" in refusal([HEADINGS, *transactions(DATE(2023, 3, 31)), stray])
    assert "--valuation" in warnings(read([HEADINGS, *transactions(DATE(2022, 11, 1))[::70]]))[0]


def test_a_listing_that_stops_short_of_its_valuation():
    data = read([HEADINGS, *transactions(DATE(2023, 3, 31))], valuation="2023-06-30")
    assert "no row falls after 31 March 2023" in warnings(data)[0]


def test_two_valuations():
    assert "Keep one" in refusal(grid(TO_DATE), options="valuation=2022", valuation="2023")
    assert_read(read(grid(TO_DATE), "valuation=2023", valuation="2023-12-31"))


def assert_later(data, latest=JUNE, months=6):
    [line] = data.lines
    paid = line.measures["paid"]
    np.testing.assert_array_equal(paid.history, np.array(labelled([*TO_DATE, []]), dtype=float))
    assert (paid.latest.tolist(), paid.source_total) == (latest, sum(latest))
    assert (line.origins, line.months) == (tuple(range(2020, 2025)), (12, 24, 36, 48))
    assert line.latest_months == tuple(months + 12 * age for age in (4, 3, 2, 1, 0)) and line.is_between_ages
    assert data.valuation == {3: "31 March 2024", 6: "30 June 2024"}[months]


SPELLINGS = [
    (lambda year: DATE(year, 12, 31), DATE(2024, 3, 31), DATE(2024, 6, 30)),
    (lambda year: f"{year}Q4", "2024Q1", "2024Q2"),
    (lambda year: f"Dec-{year - 2000}", "Mar-24", "Jun-24"),
    (lambda year: year * 100 + 12, 202403, 202406),
    (lambda year: year, "Q1 2024", "Q2 2024"),
]


@pytest.mark.parametrize(("year_end", "march", "june"), SPELLINGS)
def test_totals_at_year_ends_and_later(year_end, march, june):
    rows = listing("Origin,Valuation,Cum paid", lambda origin, year, *amounts: (origin, year_end(year), amounts[-1]))
    rows += [[2020 + origin, march, amount] for origin, amount in enumerate(MARCH)]
    assert_later(read(rows), MARCH, 3)
    assert "valuation" in refusal(rows, valuation="2024-06-30")
    rows += [[2020 + origin, june, amount] for origin, amount in enumerate(JUNE)]
    assert_later(read(rows))
    assert_later(read(rows, valuation="2024-03-31"), MARCH, 3)
    assert_read(read(rows, valuation="2023"))
    assert not warnings(read(rows))


def test_totals_at_ages_in_months():
    rows = listing("Origin,Age,Cum paid", lambda origin, year, lag, *amounts: (origin, 12 * lag, amounts[-1]))
    assert_later(read([*rows, *([2020 + origin, 54 - 12 * origin, amount] for origin, amount in enumerate(JUNE))]))


@pytest.mark.parametrize(("year_end", "march", "june"), SPELLINGS)
def test_a_grid_with_valuations_across(year_end, march, june):
    rows = [[*[None] * origin, *row, MARCH[origin], JUNE[origin]][-6:] for origin, row in enumerate([*TO_DATE, []])]
    cells = labelled(
        [["Motor paid"], *labelled(rows, range(2020, 2025), [*map(year_end, range(2020, 2024)), march, june])]
    )
    assert_later(read(cells))
    assert_later(read(cells, valuation="2024Q1"), MARCH, 3)
    assert_read(read(cells, valuation="2023"))
    assert not warnings(read(cells))


@pytest.mark.parametrize(("heading", "valuation"), [("Jun-24", None), (DATE(2024, 6, 30), None), ("Latest", "2024Q2")])
def test_a_grid_with_a_column_of_latest_amounts(heading, valuation):
    rows = [
        [*row, amount]
        for row, amount in zip(grid([*TO_DATE, []], left=range(2020, 2025)), [heading, *JUNE], strict=True)
    ]
    data = read(rows, valuation=valuation)
    assert_later(data)
    assert not warnings(data)


def test_a_column_of_latest_amounts_without_its_date():
    rows = [[*row, amount] for row, amount in zip(grid(TO_DATE), ["Latest", *JUNE], strict=False)]
    assert "--valuation" in warnings(read(rows))[0]


def test_a_last_diagonal_that_the_valuation_shows_to_be_short():
    rows = [[*row, amount] for row, amount in zip([*TO_DATE, []], JUNE, strict=True)]
    cells = grid(rows, top=range(12, 61, 12), left=range(2020, 2025))
    long = [["Origin", "Year", "Cum paid"], *([cell[0], cell[1], cell[-1]] for cell in CELLS)]
    long += [[2020 + origin, 2024, amount] for origin, amount in enumerate(JUNE)]
    for table in (cells, long):
        data = read(table, valuation="2024-06-30")
        assert_later(data)
        assert "run only to" in warnings(data)[0]
    assert "--valuation" in warnings(read(labelled([["Paid as at 30 June 2024"], *cells])))[0]


def test_ages_that_are_all_counted_back_from_the_valuation_stay():
    snapshots = listing(
        "Origin,As at,Cum paid", lambda origin, year, *amounts: (origin, DATE(year, 3, 31), amounts[-1])
    )
    for rows in (grid(TO_DATE, top=(3, 15, 27, 39)), snapshots):
        data = read(rows)
        assert_read(data)
        assert (data.lines[0].months, data.valuation, warnings(data)) == ((3, 15, 27, 39), "31 March 2023", [])


def test_fiscal_years_have_no_date_until_their_end_is_given():
    rows = listing("Origin,Lag,Paid", lambda origin, year, lag, paid, _: (f"{origin}/{origin - 1999}", lag, paid))
    assert (read(rows).valuation, read(rows, "year_end=6").valuation) == ("", "30 June 2024")


def test_last_years_movements_given_again():
    rows = listing("Origin,Year,Paid", lambda origin, year, lag, paid, _: (origin, year, paid))
    assert "no row falls in the last period" in warnings(read(rows, valuation="2024"))[0]


@pytest.mark.parametrize(("heading", "valuation"), [("Dec-23", None), ("Latest", "2023")])
def test_a_column_of_latest_amounts_at_a_year_end(heading, valuation):
    latest = [heading, *(row[-1] for row in TO_DATE)]
    for cells in (grid(TO_DATE), grid([row[:-1] for row in TO_DATE], top=(12, 24, 36))):
        data = read([[*row, amount] for row, amount in zip(cells, latest, strict=True)], valuation=valuation)
        assert_read(data)
        assert (data.lines[0].ages, data.valuation, warnings(data)) == ((12, 24, 36, 48), "31 December 2023", [])

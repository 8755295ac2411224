"""Listings with a row for each transaction of each claim."""

import pytest

from credxl import InputError
from credxl.workbooks.reserves.data import Reading
from credxl.workbooks.reserves.reading.source import review_data

# Two claims share each accident date.
TOTALS = [
    ["A", "2022-03-01", "2022-06-02", 100, 100],
    ["B", "2022-03-01", "2022-07-05", 50, 200],
    ["B", "2022-03-01", "2023-07-09", 120, 210],
    ["B", "2022-03-01", "2023-07-09", 150, 200],
    ["B", "2022-03-01", "2024-07-13", 200, 200],
    ["C", "2023-03-01", "2023-06-17", 100, 100],
    ["D", "2023-03-01", "2023-07-21", 50, 200],
    ["D", "2023-03-01", "2024-07-01", 150, 200],
    ["E", "2024-03-01", "2024-06-01", 100, 100],
    ["F", "2024-03-01", "2024-12-30", 50, 200],
]
TIMES = ["Claim No", "Accident Date", "Transaction Date"]


def read(rows, columns=""):
    return review_data(rows, Reading(columns=columns), "2024-12-31")


def warnings(data):
    return " ".join(note for note in data.notes if note.startswith("Warning"))


@pytest.mark.parametrize("second", ["Incurred to date", "Case reserve"])
def test_each_claim_s_totals_stand_until_its_next_row(second):
    rows = [[*row[:4], row[4] - row[3] * (second == "Case reserve")] for row in TOTALS]
    data = read([[*TIMES, "Paid to date", second], *rows])
    paid, incurred = (data.lines[0].measures[name] for name in ("paid", "incurred"))
    assert paid.history[0].tolist() == [150, 250, 300] and paid.latest.tolist() == [300, 250, 150]
    assert incurred.latest.tolist() == [300, 300, 300] and (paid.source_total, incurred.source_total) == (700, 900)


def test_a_claim_with_two_covers_has_a_total_in_each():
    rows = [[*row[:4], cover] for row in TOTALS for cover in ("Injury", "Damage")]
    data = read([[*TIMES, "Paid to date", "Coverage"], *rows], "line=none")
    assert data.lines[0].measures["paid"].latest.tolist() == [600, 500, 300]


def test_totals_of_single_claims_without_their_numbers():
    assert "Claim number" in warnings(read([[*TIMES[1:], "Paid to date"], *(row[1:4] for row in TOTALS)]))


def test_expenses_and_recoveries_beside_the_payments():
    rows = [[*TIMES, "Paid", "ALAE", "Recoveries"], *([*row[:4], 10.5, 2] for row in TOTALS)]
    assert "ALAE and Recoveries are not in the reserve" in warnings(data := read(rows))
    assert "paid=Paid+ALAE-Recoveries" in warnings(data) and not any("added up over" in note for note in data.notes)
    whole = read(rows, "paid=Paid+ALAE-Recoveries")
    assert whole.lines[0].measures["paid"].source_total == 1070 + 85 and "ALAE" not in warnings(whole)


def test_the_remedy_names_the_indemnity_and_not_the_fees():
    with pytest.raises(InputError, match="paid=Indemnity paid"):
        read([[*TIMES, "Indemnity paid", "Legal fees"], *([*row[:4], 3] for row in TOTALS)])


def test_a_mistyped_accident_year():
    rows = [[*TIMES, "Paid"], *(row[:4] for row in TOTALS), ["G", "2002-03-01", "2022-06-01", 10]]
    assert "origin 2002 has claims, and then none has until 2022" in warnings(read(rows))


def test_a_few_totals_to_date_are_not_added_up_in_silence():
    def listing(years, *more):
        cells = [
            (2021 + origin, 2021 + origin + age, 40 + 30 * age)
            for origin in range(years)
            for age in range(years - origin)
        ]
        return [
            ["origin", "development", "paid", *more],
            *([*cell, *[150 - cell[1] + cell[0]] * len(more)] for cell in cells),
        ]

    assert "never fall" in warnings(review_data(listing(3)))
    with pytest.raises(InputError, match="cumulative=TRUE"):
        review_data(listing(4))
    assert review_data(listing(4, "incurred")).lines[0].measures["paid"].latest.tolist() == [130, 100, 70, 40]

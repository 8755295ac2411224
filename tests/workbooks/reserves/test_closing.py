"""Three closes in a row, through the commands, against a calculation that is made apart."""

import math
import random
from pathlib import Path

import pytest

from credxl import samples
from tests.support import labelled, numbers
from tests.support.reserving_by_hand import MEASURES, Choices, Close
from tests.support.review import Opened, type_into, write_rows

pytestmark = pytest.mark.slow

START = 2018 * 12
PREMIUM = {"Motor": 9000.0, "Liability": 5000.0}
STEPS = ("prior_unpaid", "period_paid", "new_origins", "experience", "assumptions")
AVERAGES = {"simple": "Simple", "latest 3": "Latest 3 by volume"}


def movements(line):
    """For every month of accident and every month after it."""
    draw, (paying, reporting) = random.Random(line), {"Motor": (0.05, 0.2), "Liability": (0.025, 0.07)}[line]
    rows = []
    for accident in range(START, START + 96):
        size, case = PREMIUM[line] * draw.uniform(0.55, 0.85), 0
        for lag in range(START + 96 - accident):
            paid = round(size * (math.exp(-paying * lag) - math.exp(-paying * (lag + 1))) * draw.uniform(0.5, 1.5), 2)
            left = round(
                size * (math.exp(-paying * (lag + 1)) - math.exp(-reporting * (lag + 1))) * draw.uniform(0.9, 1.1), 2
            )
            rows.append((accident, accident + lag, paid, round(paid + left - case, 2)))
            case = left
    return rows


ROWS = {line: movements(line) for line in PREMIUM}


def day(month, number):
    return f"{month // 12}-{month % 12 + 1:02}-{number:02}"


def label(origin, length):
    return origin // 12 if length == 12 else f"{origin // 12}Q{origin % 12 // 3 + 1}"


def totals_to_date(closes):
    rows = [("Line", "Accident year", "Development year", "Paid", "Incurred", "Premium")]
    for line, close in closes.items():
        for origin in close.origins:
            for age in range(12, close.valued - origin + 1, 12):
                amounts = (round(close.to_date(measure, origin, age), 2) for measure in MEASURES)
                rows.append((line, origin // 12, (origin + age) // 12 - 1, *amounts, close.premium(origin)))
    return [write_rows("data.csv", rows)]


def transactions(closes):
    rows, premiums = (
        [("Line", "Accident date", "Transaction date", "Paid", "Incurred")],
        [("Line", "Origin", "Premium")],
    )
    for line, close in closes.items():
        rows += [(line, day(accident, 5), day(month, 28), *amounts) for accident, month, *amounts in close.rows]
        premiums += [(line, label(origin, close.length), close.premium(origin)) for origin in close.origins]
    return [write_rows("data.csv", rows), "--premiums", write_rows("premiums.csv", premiums)]


def select(period, closes, choices):
    """What the actuary decides in each period, noted in `choices`, and as the entries that she types."""
    entries, length = {}, closes["Motor"].length
    number = {line: place for place, line in enumerate(closes, start=1)}

    def factor(line, measure, step, choice):
        choices[line].factors[measure, length * (step + 1)] = choice
        entries[f"{measure}_own_factors", number[line], step] = AVERAGES.get(choice, choice)

    def tail(line, measure, value):
        choices[line].tails[measure] = entries[f"{measure}_tail_{number[line]}"] = value

    def strike(line, measure, place, step):
        choices[line].struck.add((measure, closes[line].origins[place], length * (step + 1)))
        entries[f"{measure}_struck", number[line], (place, step)] = "x"

    def weigh(line, place, weights):
        choices[line].weights[closes[line].origins[place]] = weights
        for measure in MEASURES:
            for method, name in (("cl", "chain_ladder"), ("bf", "bf")):
                entries[f"{measure}_{name}_weight", number[line], place] = weights.get((measure, method))

    if period == 0:
        tail("Motor", "paid", 1.04), tail("Liability", "paid", 1.2), tail("Liability", "incurred", 1.02)
        factor("Motor", "paid", 1, 1.3), factor("Liability", "incurred", 0, "simple")
        strike("Motor", "incurred", 1, 0), strike("Liability", "paid", 2, 1)
        weigh("Liability", -1, {("incurred", "bf"): 0.6, ("paid", "bf"): 0.1, ("paid", "cl"): 0.3})
        choices["Liability"].loss_ratios[closes["Liability"].origins[-1]] = 0.68
        entries["own_loss_ratio", number["Liability"], -1] = 0.68
        entries |= {("rates", None, 0): 0.02, ("rates", None, 2): 0.035, ("ulae_ratio", None, 0): 0.08}
        entries |= {("tail_years", None, 1): 3, "confidence": 0.9, ("comment", 1, 2): "One large fire."}
    if period == 1:
        tail("Motor", "paid", 1.03), factor("Liability", "paid", 0, "latest 3"), strike("Motor", "paid", 3, 0)
        weigh("Motor", -2, {("paid", "bf"): 1})
        origin = closes["Motor"].origins[2]
        choices["Motor"].overrides[origin] = round(1.02 * closes["Motor"].latest("incurred", origin))
        entries["override", number["Motor"], 2] = choices["Motor"].overrides[origin]
    return entries


def inherit(choices, last, valued):
    for origin in range(last.origins[-1] + last.length, valued, last.length):
        for by_origin in (choices.weights, choices.loss_ratios):
            if last.origins[-1] in by_origin:
                by_origin[origin] = by_origin[last.origins[-1]]


def assert_as_by_hand(book, closes, lasts):
    assert not book.errors and not book["status"].startswith("CHECK")
    for line, close in closes.items():
        assert book.column(f"{line} selection", "Ultimate") == pytest.approx(list(close.ultimates.values()))
        assert book.column(f"{line} selection", "Unpaid") == pytest.approx(list(close.unpaid.values()))
    unpaid = sum(sum(close.unpaid.values()) for close in closes.values())
    case = sum(row[3] - row[2] for close in closes.values() for row in close.rows)
    assert [book[f"total_{name}"] for name in ("unpaid", "case", "ibnr")] == pytest.approx(
        [unpaid, case, unpaid - case]
    )
    opening, paid, *others = (book[step] for step in STEPS)
    assert opening - paid + sum(others) == pytest.approx(unpaid)
    if lasts:
        by_line = [close.movement(lasts[line]) for line, close in closes.items()]
        assert {step: book[step] for step in STEPS} == pytest.approx(
            {step: sum(found[step] for found in by_line) for step in STEPS}, abs=1e-6, rel=1e-9
        )
        assert book.column("Movement by line", "Experience") == pytest.approx(
            [found["experience"] for found in by_line]
        )


def assert_finished_as_by_hand(book, closes):
    """With the settings of the first period."""
    present_values, ulae = [], []
    for line, close in closes.items():
        flows, by_year = close.cash_flows({"Motor": 5, "Liability": 3}[line]), {}
        whole_periods_until = math.ceil((close.ages[-1] - close.valued + close.origins[-1]) / 12) * 12
        present_value = 0
        for month, amount in flows.items():
            year = math.ceil(month / 12)
            by_year[year] = by_year.get(year, 0) + amount
            middle = (month - close.length / 2) / 12 if month <= whole_periods_until else year - 0.5
            present_value += amount / (1.02 if year < 3 else 1.035) ** middle
        row = list(closes).index(line)
        shown = [book.column("Balance sheet", f"Year {year}")[row] for year in range(1, 10)]
        assert shown == pytest.approx([by_year.get(year, 0) for year in range(1, 10)], abs=1e-6)
        unpaid, case = sum(close.unpaid.values()), sum(row[3] - row[2] for row in close.rows)
        ulae.append(0.08 * (line == "Motor") * (unpaid - case / 2))
        present_values.append(present_value * (1 + ulae[-1] / unpaid))
    assert book.column("Balance sheet", "ULAE") == pytest.approx(ulae)
    assert book.column("Balance sheet", "Present value") == pytest.approx(present_values)

    unpaid, errors = book.column("Ranges", "Booked"), book.column("Ranges", "Standard error")
    [percentile] = numbers("CRED_TOTAL_RANGE", [unpaid], [errors], None, None, 0.9, "quantiles")
    first, second = (
        error * value / (claims + cost)
        for error, value, claims, cost in zip(errors, present_values, unpaid, ulae, strict=True)
    )
    discounting = math.sqrt(
        (first**2 + second**2 + 0.4 * first * second) / (errors[0] ** 2 + errors[1] ** 2 + 0.4 * errors[0] * errors[1])
    )
    assert book["total_risk_adjustment"] == pytest.approx((percentile - sum(unpaid)) * discounting)
    assert book["total_liability"] == pytest.approx(sum(present_values) + book["total_risk_adjustment"])


@pytest.mark.parametrize(
    ("write", "length", "dates", "options"),
    [
        pytest.param(totals_to_date, 12, (72, 84, 96), "cumulative=TRUE", id="years"),
        pytest.param(transactions, 3, (45, 48, 51), "grain=quarter", id="quarters"),
        pytest.param(transactions, 12, (72, 75, 78), "", id="accident years by quarter"),
        pytest.param(transactions, 12, (81, 84, 87), "", id="across a year end"),
    ],
)
def test_three_closes_in_a_row(credxl, write, length, dates, options):
    choices, lasts = {line: Choices() for line in PREMIUM}, {}
    for period, valued in enumerate(START + months for months in dates):
        # The last file lists its lines the other way round.
        lines = list(PREMIUM)[:: -1 if period == 2 else 1]

        def closed(valued=valued, lines=lines):
            return {line: Close(ROWS[line], PREMIUM[line], valued, length, choices[line]) for line in lines}

        for line, last in lasts.items():
            inherit(choices[line], last, valued)
        name, before = f"{period}.xlsx", Path(f"{period - 1}.xlsx")
        if period == 0:
            run = credxl("new", "reserves", *write(closed()), "-o", name, "--options", options)
        else:
            content = before.read_bytes()
            run = credxl("roll", before, *write(closed()), "-o", name)
            assert before.read_bytes() == content
        assert run.exit_code == 0, run.output
        assert "Not carried" not in run.output and "Restated" not in run.output
        assert_as_by_hand(Opened(name), closed(), lasts)

        book = type_into(name, select(period, closed(), choices))
        assert_as_by_hand(book, closed(), lasts)
        assert_finished_as_by_hand(book, closed())
        lasts = closed()
    assert [book["paid_tail_1"], book["paid_tail_2"], book["comment", 2][2]] == [1.2, 1.03, "One large fire."]


@pytest.mark.parametrize("entries", [{}, {"paid_tail_1": 1.05, ("paid_own_factors", 1, 0): 3.1}])
def test_a_diagonal_as_expected_shows_no_experience(credxl, entries):
    triangles = {
        "paid": [list(row) for row in samples.TAYLOR_ASHE],
        "incurred": [[amount + 2e6 / (age + 1) ** 2 for age, amount in enumerate(row)] for row in samples.TAYLOR_ASHE],
    }

    def files():
        count = len(triangles["paid"])
        for name, rows in triangles.items():
            write_rows(
                f"{name}.csv", labelled(rows, range(2016, 2016 + count), range(12, 12 * count + 1, 12), "Origin")
            )
        return "paid.csv", "--incurred", "incurred.csv"

    assert credxl("new", "reserves", *files(), "-o", "last.xlsx").exit_code == 0
    booked = type_into("last.xlsx", entries)["total_unpaid"]
    for name, rows in triangles.items():
        factors = [
            sum(row[age + 1] for row in rows[: 9 - age]) / sum(row[age] for row in rows[: 9 - age]) for age in range(9)
        ]
        factors[0] = entries.get((f"{name}_own_factors", 1, 0), factors[0])
        triangles[name] = [*([*row, row[-1] * [*factors, 1][len(row) - 1]] for row in rows), [rows[-1][0]]]
    assert credxl("roll", "last.xlsx", *files(), "-o", "next.xlsx").exit_code == 0
    book = Opened("next.xlsx")
    assert book["prior_unpaid"] == pytest.approx(booked)
    assert [book["experience"], book["assumptions"]] == pytest.approx([0, 0], abs=1e-6)
    for table in (0, 1):
        assert book.column("Movement", "Actual less expected", table)[:10] == pytest.approx([0] * 10, abs=1e-6)


@pytest.mark.parametrize("to_date", [False, True])
def test_a_steady_book_has_the_same_reserve_in_every_quarter(credxl, to_date):
    """Each quarter's accidents cost 1,000, and are paid and reported far from evenly within a year."""
    paid, reported = (100, 200, 200, 150, 150, 100, 50, 50), (600, 200, 100, 50, 50, 0, 0, 0)

    def rows(until):
        found = [("Accident date", "Transaction date", *(f"{name}{' to date' * to_date}" for name in ("Paid", "Case")))]
        for accident in range(START, until, 3):
            for lag, month in enumerate(range(accident + 2, until, 3)):
                ages = slice(0 if to_date else lag, lag + 1)
                found.append(
                    (day(accident, 15), day(month, 28), sum(paid[ages]), sum(reported[ages]) - sum(paid[ages]))
                )
        return write_rows("data.csv", found), "--valuation", f"{(until - 1) // 12}Q{(until - 1) % 12 // 3 + 1}"

    for period, until in enumerate(range(START + 60, START + 76, 3)):
        command = ("roll", f"{period - 1}.xlsx") if period else ("new", "reserves")
        run = credxl(*command, *rows(until), "-o", f"{period}.xlsx")
        assert run.exit_code == 0, run.output
        book = Opened(f"{period}.xlsx")
        assert book["total_unpaid"] == pytest.approx(sum(lag * amount for lag, amount in enumerate(paid)))
        if period:
            assert [book[step] for step in STEPS[1:]] == pytest.approx([1000, 1000, 0, 0], abs=1e-6)

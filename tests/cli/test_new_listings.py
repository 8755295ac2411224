"""`credxl new` finds the columns of a listing, or says what to do; and doing that gives the right number."""

import itertools
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from credxl.workbooks.reserves.source import reserve_data

from benchmarks import cas
from credxl import InputError, call, samples
from credxl.workbooks.pricing.source import pricing_data
from tests.support import labelled
from tests.support.books import stored

TO_DATE = [[100, 160, 176, 180], [200, 290, 325], [300, 460], [250]]
# Factors 910/600, 501/450 and 180/176.
RESERVE = 325 * (180 / 176 - 1) + 460 * (501 / 450 * 180 / 176 - 1) + 250 * (910 / 600 * 501 / 450 * 180 / 176 - 1)
# Origin, calendar year, lag, movement and amount to date.
CELLS = [
    (2020 + origin, 2020 + origin + age, age + 1, amount - [0, *row][age], amount)
    for origin, row in enumerate(TO_DATE)
    for age, amount in enumerate(row)
]


def listing(headings, *makers):
    """A row for each cell from each maker."""
    return [headings.split(","), *(list(make(*cell)) for make in makers for cell in CELLS)]


def plain(origin, year, lag, paid, to_date):
    return "Motor", origin, year, paid


def part(label, share=1.0):
    return lambda origin, year, lag, paid, to_date: (label, origin, year, paid * share)


def assert_read(data, times=1):
    np.testing.assert_allclose(data.amounts, times * np.array(labelled(TO_DATE), dtype=float))


def refusal(rows, **arguments):
    with pytest.raises(InputError) as caught:
        reserve_data(rows, **arguments)
    return str(caught.value)


def offered(message):
    """The value of the --columns that a message offers, as a shell would pass it."""
    return shlex.split(re.search(r'--columns ("[^"]*"|[\w,]*\w)', message)[1])[0]


def warnings(data):
    return [note for note in data.notes if note.startswith("Warning: ")]


@pytest.mark.parametrize(
    "headings",
    [
        "Company,Origin,Year,Paid",
        "LOB,AccidentYear,CalendarYear,PaidLoss",
        "line,acc_yr,pmt_yr,amt",
        "LINE,ACCIDENTYEAR,DEVELOPMENTYEAR,PAYMENTS",
        "Class,AY,CY,Paid in year",
        "Class,Year of loss,Year paid,Incurred",
        "Ramo,Año de ocurrencia,Año de pago,Importe pagado",
        "ramo,anio_siniestro,anio_desarrollo,pagos",
        "Branche,Année de survenance,Année de règlement,Règlements",
        "branche,AnneeSurvenance,Developpement,Montant",
        "Sparte,Schadenjahr,Abwicklungsjahr,Schadenzahlungen",
        "Sparte,Anfalljahr,Kalenderjahr,Betrag",
        "Ramo,Ano de ocorrência,Ano do pagamento,Valor pago",
        "ramo,ano_sinistro,desenvolvimento,pagamentos",
    ],
)
def test_headings_in_any_language_and_order(headings):
    _, origin, development, amount = headings.split(",")
    for order in itertools.permutations(range(4)):
        rows = [[row[place] for place in order] for row in listing(headings, plain)]
        data = reserve_data([["Motor", "paid", None, None], [None] * 4, *rows])
        assert_read(data)
        assert (
            data.notes[0]
            == f"Took {origin} for the origin, {development} for the development and {amount} for the amount."
        )
        assert not warnings(data)


@pytest.mark.parametrize("headings", ["Origin,Lag,Paid", "Year,Lag,Paid", "Schadenjahr,Abwicklung,X"])
@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_three_columns_in_the_order_that_their_headings_show(headings, order):
    rows = listing(headings, lambda origin, year, lag, paid, _: (origin, lag, paid))
    assert_read(reserve_data([[row[place] for place in order] for row in rows]))


@pytest.mark.parametrize(
    ("headings", "doubt"),
    [
        ("Accident year,Underwriting year,Lag,Paid,Note", "origin may be Accident year or Underwriting year"),
        ("Schadenjahr,Meldejahr,Abwicklung,Zahlung,Notiz", "origin may be Schadenjahr or Meldejahr"),
        ("Origin,Other,Lag,Paid gross,Paid net", "amount may be Paid gross or Paid net"),
    ],
)
def test_a_doubt_is_asked_and_its_flag_settles_it(headings, doubt):
    rows = listing(headings, lambda origin, year, lag, paid, _: (origin, origin - 1, lag, paid, paid / 2))
    message = refusal(rows)
    assert doubt in message and all(heading in message for heading in headings.split(","))
    assert_read(reserve_data(rows, columns=offered(message)))
    copied = [["Origin", *rows[0][2:4]], *([row[0], *row[2:4]] for row in rows[1:])]
    assert_read(reserve_data(copied))


def test_calendar_years_are_not_taken_for_origins():
    rows = listing("Calendar year,Lag,Paid", lambda origin, year, lag, paid, _: (year, lag, paid))
    assert "no heading names the origin" in refusal(rows)


@pytest.mark.parametrize("first", [2020, 1])
def test_a_listing_is_never_a_triangle(first):
    rows = listing("Vak,Jaar,Stap,Bedrag", lambda origin, year, lag, paid, _: ("A", origin - 2020 + first, lag, paid))
    assert "is a listing" in refusal(rows) and "Vak, Jaar, Stap and Bedrag" in refusal(rows)
    assert_read(reserve_data(rows, columns="Jaar,Stap,Bedrag"))
    assert "Add a row that heads three of them Origin, Development and Amount" in refusal(rows[1:])
    assert_read(reserve_data([[None, "Origin", "Development", "Amount"], *rows[1:]]))


@pytest.mark.parametrize(
    "top",
    [
        ["Accident year", "Dev 1", "Dev 2", "Dev 3", "Dev 4"],
        ["Origin", "End of accident year", "One year later", "Two years later", "Three years later"],
        ["Year", 12, 24, 36, 48],
    ],
)
@pytest.mark.parametrize("scale", [1, 10, 200])
def test_a_triangle_is_never_a_listing(top, scale):
    rows = labelled([[cell * scale for cell in row] for row in TO_DATE], range(2020, 2024))
    assert_read(reserve_data([top, *rows]), scale)


def test_amounts_that_pass_for_years():
    assert reserve_data(labelled([[2000, 2000, 2000], [2000, 2100], [2000]], [2021, 2022, 2023])).amounts[1][1] == 2100


def test_paid_is_taken_before_incurred_and_the_note_leads_to_the_other():
    rows = listing("Origin,Year,Incurred,Paid", lambda origin, year, lag, paid, _: (origin, year, 2 * paid, paid))
    data = reserve_data(rows)
    assert_read(data)
    assert_read(reserve_data(rows, columns=offered(data.notes[1])), 2)


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Line", ("Motor", "Home")),
        ("Company", (17, 23)),
        ("Vak", ("Total Freight", "Net Insurance", "Acme")),
        ("Type", ("Payment", "Recovery")),
        ("Region", ("EU", "NA")),
    ],
)
def test_segments_are_added_up_with_a_warning(heading, labels):
    data = reserve_data(listing(f"{heading},Origin,Year,Paid", *map(part, labels)))
    assert_read(data, len(labels))
    [warning] = warnings(data)
    assert f"added up over {heading} ({labels[0]}" in warning


def test_claims_are_added_up_without_one():
    numbers = itertools.count()
    half = lambda origin, year, lag, paid, _: (f"C{next(numbers)}", origin, year, paid / 2)  # noqa: E731
    data = reserve_data(listing("Claim no,Origin,Year,Paid", half, half))
    assert_read(data)
    assert not warnings(data)


@pytest.mark.parametrize(
    ("heading", "labels", "cause"),
    [
        ("Line", ("Motor", "Home", "Total"), "totals"),
        ("Line", ("Motor", "Home", "All lines"), "totals"),
        ("Ramo", ("Autos", "Hogar", "Todos"), "totals"),
        ("Type", ("Paid", "Incurred"), "measures"),
        ("Art", ("Zahlung", "Reserve"), "measures"),
        ("Basis", ("Gross", "Net"), "measures"),
        ("variable", ("CumPaidLoss", "EarnedPremNet"), "measures"),
        ("Devise", (978, 840), "currencies"),
        ("Unit", ("EUR", "USD"), "currencies"),
    ],
)
def test_what_does_not_add_up_is_refused(heading, labels, cause):
    rows = listing(f"{heading},Origin,Year,Amount", *map(part, labels, (1, 3, 4)))
    for columns in (None, "Origin,Year,Amount"):
        assert re.match(f"The column {heading} holds (different )?{cause}", refusal(rows, columns=columns))
    assert_read(reserve_data([rows[0], *(row for row in rows if row[0] == labels[0])]))


def test_dates_with_the_month_first_under_a_row_of_units():
    heading, *rows = listing(
        "Line,Loss date,Paid on,Paid",
        lambda origin, year, lag, paid, _: ("A", f"03/15/{origin}", f"12/31/{year}", paid),
    )
    assert_read(reserve_data([heading, [None, "-", "date", "EUR"], *rows]))
    assert "cumulative=TRUE" in refusal([heading, [None, None, None, "cumulative"], *rows])


def test_a_footer_and_missing_amounts():
    rows = listing("Line,Origin,Year,Paid", plain)
    assert_read(reserve_data([*rows, ["Motor", 2021, 2022, "NA"], ["Total", None, None, 1215]]))


@pytest.mark.parametrize(
    "heading",
    ["PaidCum", "Paid to date", "Pagos acumulados", "Règlements cumulés", "Zahlungen_kumuliert", "Pago acum."],
)
def test_a_cumulative_heading(heading):
    rows = listing(f"Line,Origin,Lag,{heading}", lambda origin, year, lag, _, to_date: ("A", origin, lag, to_date))
    assert "cumulative=TRUE" in refusal(rows) and "CRED_TRIANGLE" in refusal(rows)
    data = reserve_data(rows, options="cumulative=TRUE")
    assert_read(data)
    assert data.settings == {"incremental": False}
    assert_read(
        reserve_data(call("CRED_TRIANGLE", *([[row[at]] for row in rows] for at in (1, 2, 3)), "cumulative=TRUE"))
    )


def test_a_cumulative_heading_under_many_titles():
    rows = [["Title", None, None]] * 15 + listing("A,B,Cum", lambda origin, year, *amounts: (origin, year, amounts[-1]))
    assert 'is headed "Cum"' in refusal(rows, columns="A,B,Cum")
    assert_read(reserve_data(rows, options="cumulative=TRUE", columns="A,B,Cum"))


def test_amounts_to_date_that_cannot_be_added_up():
    def snapshot(label):
        return lambda origin, year, lag, paid, to_date: (label, origin, year, to_date)

    rows = listing("Line,Origin,Year,Paid", snapshot("A"), snapshot("B"))
    assert "of B for the origin 2020 stop" in refusal([*rows[:14], *rows[15:]], options="cumulative=TRUE")
    assert_read(reserve_data(rows, options="cumulative=TRUE"), 2)
    rows = listing("Quarter,Origin,Calendar year,Paid", snapshot(2), snapshot(4))
    assert "do not add up over time" in refusal(rows, options="cumulative=TRUE")


def test_a_premium_counts_once_for_each_origin_and_line():
    def row(line, kind, premium):
        return lambda origin, year, lag, paid, _: (line, kind, origin, year, paid, premium + origin - 2020)

    headings = "Line,Type,Origin,Year,Paid,Prämie"
    assert reserve_data(listing(headings, row("A", "Fees", 500))).premiums == [500, 501, 502, 503]
    rows = listing(headings, row("A", "Fees", 500), row("A", "Indemnity", 500), row("B", "Fees", 70))
    assert reserve_data(rows).premiums == [570, 572, 574, 576]
    rows[1][-1] = 9
    data = reserve_data(rows)
    assert not data.premiums and "Took no premiums, since Prämie" in data.notes[2]
    assert "--premiums" in refusal(rows, columns="Origin,Year,Paid,Prämie")
    assert reserve_data(rows, [[1, 2, 3, 4]]).premiums == [1, 2, 3, 4]


def test_the_cas_file():
    frame = cas.read("clrd").query("LOB == 'medmal'")
    rows = [list(frame.columns), *frame.to_numpy().tolist()]
    assert "cumulative=TRUE" in refusal(rows)
    data = reserve_data(rows, options="cumulative=TRUE")
    np.testing.assert_allclose(data.amounts, frame.pivot_table("CumPaidLoss", "AccidentYear", "DevelopmentLag", "sum"))
    assert "GRNAME" in warnings(data)[0] and not data.premiums
    columns = offered(next(note for note in data.notes if "no premiums" in note))
    premiums = frame.query("DevelopmentLag == 1").groupby("AccidentYear").EarnedPremDIR.sum()
    assert reserve_data(rows, options="cumulative=TRUE", columns=columns).premiums == premiums.tolist()


@pytest.mark.slow
def test_the_command(credxl):
    rows = listing(
        "Line,Accident year,UW year,Year,Paid", lambda origin, year, lag, paid, _: ("A", origin, 2019, year, paid)
    )
    Path("list.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    asked = credxl("new", "reserves", "list.csv", "-o", "book.xlsx")
    run = credxl("new", "reserves", "list.csv", "-o", "book.xlsx", "--columns", offered(asked.output))
    assert asked.exit_code == 2 and "Took Accident year for the origin" in run.output
    assert stored(Path("book.xlsx").read_bytes(), "C6", "Summary") == pytest.approx(RESERVE)


def experience(headings):
    lines = zip("ABCDE", samples.HACHEMEISTER_RATIOS, samples.HACHEMEISTER_WEIGHTS, strict=True)
    rows = [
        [risk, 2010 + year, ratio * weight, weight]
        for risk, *line in lines
        for year, (ratio, weight) in enumerate(zip(*line, strict=True))
    ]
    return [headings.split(","), *rows]


def assert_priced(data):
    assert list(data.risks) == list("ABCDE") and data.weights == np.array(samples.HACHEMEISTER_WEIGHTS).tolist()
    np.testing.assert_allclose(np.divide(data.values, data.weights), samples.HACHEMEISTER_RATIOS)


@pytest.mark.parametrize(
    "headings",
    [
        "zone,year,losses,premium",
        "Wagenpark,Exposure year,IncurredLoss,CarYears",
        "Zona,Año,Siniestros,Prima",
        "flotte,exercice,charge_sinistres,exposition",
        "Risiko,Geschäftsjahr,Schadenaufwand,Jahreseinheiten",
        "Região,Ano,Sinistros,Prêmio",
    ],
)
def test_pricing_headings_in_any_language_and_order(headings):
    risk, period, value, weight = headings.split(",")
    for order in itertools.permutations(range(4)):
        rows = [["Fleets", None, None, None], *([row[place] for place in order] for row in experience(headings))]
        data = pricing_data(rows, None, None, True)
        assert_priced(data)
        assert (
            data.notes[0]
            == f"Took {risk} for the risk, {period} for the period, {value} for the losses and {weight} for the weight."
        )


def test_pricing_asks_which_weight():
    rows = [[*row, 1 if at else "Premium"] for at, row in enumerate(experience("Risk,Year,Losses,Exposure"))]
    with pytest.raises(InputError, match="weight may be Exposure or Premium") as caught:
        pricing_data(rows, None, None, True)
    assert_priced(pricing_data(rows, None, offered(str(caught.value)), True))
    with pytest.raises(InputError, match=r"--weights is for a grid.*Keep one"):
        pricing_data(rows, samples.HACHEMEISTER_WEIGHTS, "Risk,Year,Losses,Exposure", True)


def test_a_group_after_its_risks():
    regions = {"Risk": "Region", "A": "N", "B": "N", "C": "S", "D": "S", "E": "S"}
    data = pricing_data([[*row, regions[row[0]]] for row in experience("Risk,Year,Losses,Exposure")], None, None, True)
    assert_priced(data)
    assert data.groups == {"Region": tuple("NNSSS")}


def test_pricing_does_not_pool_gross_with_net():
    heading, *rows = experience("Risk,Year,Losses,Exposure")
    rows = [[*heading, "Basis"], *([*row, basis] for basis in ("Gross", "Net") for row in rows)]
    with pytest.raises(InputError, match="Basis holds different measures"):
        pricing_data(rows, None, ",".join(heading), True)


def test_pricing_does_not_take_measures_for_periods():
    rows = [["zone", "losses", "premium"], ["A", 60, 100], ["B", 1700, 2000], ["C", 45, 90], ["D", 2800, 4000]]
    with pytest.raises(InputError, match=r"losses and premium are different measures.*headed Year.*--columns"):
        pricing_data(rows, None, None, None)
    rows = experience("zone,season,losses,premium")
    with pytest.raises(InputError, match="different measures"):
        pricing_data(rows, None, None, True)
    assert_priced(pricing_data(rows, None, "zone,season,losses,premium", True))


def test_a_grid_whose_periods_are_named_in_words():
    assert pricing_data([["Risiko", "Vorjahr", "Berichtsjahr"], ["A", 1, 3], ["B", 5, 7]], None, None, None).values == [
        [1, 3],
        [5, 7],
    ]


@pytest.mark.parametrize(
    "headings",
    ["Expenses Paid,Indemnity", "Reinsurance Paid,Gross Claims", "Net paid,Gross", "Gastos pagados,Siniestros"],
)
def test_a_part_of_the_claims_is_not_taken_for_them(headings):
    rows = listing(f"Origin,Lag,{headings}", lambda origin, year, lag, paid, _: (origin, lag, paid / 10, paid))
    assert_read(reserve_data(rows, columns=offered(refusal(rows))))


def test_a_file_with_two_currencies(credxl):
    lines = [f"{origin},{lag},{sign}{paid}" for origin, _, lag, paid, _ in CELLS for sign in "$¥"]
    Path("claims.csv").write_text("\n".join(["Origin,Lag,Paid", *lines]), encoding="utf-8")
    result = credxl("new", "reserves", "claims.csv", "-o", "review.xlsx")
    assert result.exit_code == 2 and "column 3" in result.output and "different currencies" in result.output


FLEETS = [["A", 2022, 500, 10], ["A", 2023, 900, 12], ["B", 2022, 2400, 30], ["B", 2023, 2100, 35]]


@pytest.mark.parametrize(
    "headings", ["Flota,Año,Siniestralidad,Expuestos", "Fleet,Year,Losses,Vehicles", "Flotte,Année,Charge,Véhicules"]
)
def test_losses_and_vehicles(headings):
    rows = [headings.split(","), *FLEETS]
    with pytest.raises(InputError, match="--ratios or --amounts"):
        pricing_data(rows, None, None, None)
    data = pricing_data(rows, None, None, True)
    assert (data.values, data.weights) == ([[500, 900], [2400, 2100]], [[10, 12], [30, 35]])


def test_a_claim_is_no_risk():
    def claims(second_weight):
        rows = [
            [fleet, year, f"{fleet}{year}-{number}", losses / 2, weight * share]
            for fleet, year, losses, weight in FLEETS
            for number, share in enumerate((1, second_weight))
        ]
        return pricing_data([["Fleet", "Year", "Claim No", "Losses", "Exposure"], *rows], None, None, True)

    assert "enter 0 on the others" in " ".join(warnings(claims(1)))
    data = claims(0)
    assert (data.risks, data.values, data.weights) == (("A", "B"), [[500, 900], [2400, 2100]], [[10, 12], [30, 35]])

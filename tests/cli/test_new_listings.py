"""`credxl new pricing` finds the columns of a long table, or says what to do; and doing that reads it rightly."""

import itertools

import numpy as np
import pytest

from credxl import InputError, samples
from credxl.workbooks.pricing.source import pricing_data
from tests.support.review_data import offered, warnings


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

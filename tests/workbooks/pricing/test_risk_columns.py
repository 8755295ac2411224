"""Current rates, next weights and a tariff reach the risks that they are labelled with."""

from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from credxl import InputError
from credxl.cli import main
from credxl.files.reader import Reader
from credxl.workbooks.pricing.risk_columns import renewal_data
from tests.support.books import stored

LONG = "Risk,Year,Ratio,Weight\nB,2024,1,1\nB,2025,3,1\nA,2024,5,1\nA,2025,7,1\n"
WITH_RATES = "Risk,Year,Ratio,Weight,{}\nB,2025,3,1,2\nB,2024,1,1,{}\nA,2024,5,1,5\nA,2025,7,1,\n"
CROSSED = "Zone,Kind,Year,Ratio,Weight\n" + "".join(
    f"{zone},{kind},{year},1,1\n" for zone in "NS" for kind in "xy" for year in (2024, 2025)
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(data, rates=None, **sources):
    Path("data.csv").write_text(data)
    Path("rates.csv").write_text(rates or "")
    rows = Reader().rows
    return renewal_data(rows("data.csv"), None, None, None, sources, rows)


@pytest.mark.parametrize(
    "rates",
    [
        "Risk,Rate\nA,5\nB,2\n",
        "a ,5\nb,2\n",
        ",Rate\nA,5\nB,2\n",
        "Rates for 2025\n\nPolicy;Rate\nA;5,0\nB;2,0\nTotal;7,0\n",
        "Rate,Name,Risk\n5,Smith,A\n2,Jones,B\n",
        ",Risk,Rate\n0,A,5\n1,B,2\n",
        "Policy,Next exposure,Current rate\nA,40,5\nB,30,2\n",
    ],
)
def test_a_file(rates):
    data = read(LONG, rates, current="rates.csv")
    assert data.by_risk == {"current": [2, 5]} and "Warning" not in " ".join(data.notes)


@pytest.mark.parametrize(
    ("data", "source"),
    [
        (WITH_RATES.format("Current rate", 2), None),
        (WITH_RATES.format("Price", 1.5), "price"),
        ("Current rate,Risk,2024,2025\n2,B,1,3\n5,A,5,7\n", None),
        ("Risk,2024,2025,Current rate\nB,1,3,2\nA,5,7,5\n", None),
    ],
)
def test_a_column_of_the_data(data, source):
    found = read(data, current=source)
    assert found.by_risk == {"current": [2, 5]} and found.values == [[1, 3], [5, 7]]


def test_risks_that_are_combinations():
    for rates in ("Kind,Zone,Rate\ny,S,4\nx,S,3\ny,N,2\nx,N,1\n", "Risk,Rate\nS y,4\nS x,3\nN y,2\nN x,1\n"):
        assert read(CROSSED, rates, tariff="rates.csv").by_risk == {"tariff": [1, 2, 3, 4]}


def test_labels_that_only_one_side_has_are_warned_of():
    data = read(LONG, "Risk,Number\nA,5\nC,2\n", current="rates.csv", next_weight="rates.csv")
    np.testing.assert_equal(data.by_risk, {"current": [np.nan, 5], "next_weight": [0, 5]})
    said = " ".join(note for note in data.notes if note.startswith("Warning"))
    assert all(words in said for words in ("no current rate for B", "rate of C is left out", "counts as lapsed"))


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        ("Rate\n2\n5\n", "which column holds the risks' labels"),
        ("Row,Policy,Manual rate\n1,A,5\n2,B,2\n", "which column holds the risks' labels"),
        ("Risk,Rate\n1,2\n2,5\n", "none of the risks"),
        ("Risk,Rate\nA,5\n", "nothing for B"),
        ("Risk,Rate\nA,5\nB,2\nA,6\n", r'row 4.*risk "A".*another tariff'),
        ("Risk,Rate\nA,5\nB,2\nC,tbc\n", r"row 4, column 2.*a number is needed"),
        ("Risk,Old,New\nA,5,6\nB,2,3\n", "may be Old or New"),
        ("Risk,Next exposure\nA,5\nB,2\n", "headed Next exposure"),
    ],
)
def test_a_file_that_is_refused(rates, words):
    with pytest.raises(InputError, match=words):
        read(LONG, rates, tariff="rates.csv")


def test_a_column_that_is_refused():
    with pytest.raises(InputError, match="another tariff"):
        read(WITH_RATES.format("Manual rate", 1.5))
    with pytest.raises(InputError, match="neither a file nor a column"):
        read(LONG, current="Price")


@pytest.mark.slow
def test_the_command():
    """The indicated rates are 2.25 and 5.75."""
    read(LONG, "Risk,Rate\nA,5\nB,2.4\n")
    command = ["new", "pricing", "data.csv", "--current", "rates.csv", "-o", "book.xlsx", "--options"]
    assert "Did you mean max_change" in CliRunner().invoke(main, [*command, "max_chang=10%"]).output
    assert "out of reach" in CliRunner().invoke(main, [*command, "max_change=10%; target_change=20%"]).output
    assert CliRunner().invoke(main, [*command, "max_change=10%"]).exit_code == 0
    assert stored(Path("book.xlsx").read_bytes(), "G10:G11", "Premiums") == pytest.approx([2.25, 5.5])


MOVED = "Zone,Policy,Year,Ratio,Weight\nS,A,2025,3,1\nN,A,2024,1,1\nN,B,2024,5,1\nN,B,2025,7,1\n"


@pytest.mark.parametrize("in_the_same_year", ["", "S,A,2024,2,1\n"])
def test_a_policy_that_moved_is_named_and_matched_by_its_own_label(in_the_same_year):
    rates = "Policy,Vehicles,Current rate,Next weight\nB,1,6,20\nA,1,2,10\n"
    data = read(MOVED + in_the_same_year, rates, current="rates.csv", next_weight="rates.csv")
    found = {risk: (data.by_risk["current"][at], data.by_risk["next_weight"][at]) for at, risk in enumerate(data.risks)}
    assert found == {"N A": (2, 0), "S A": (2, 10), "N B": (6, 20)}
    [warning] = [note for note in data.notes if note.startswith("Warning")]
    assert "Policy A changed Zone" in warning


def test_the_classes_of_a_factor_have_not_moved():
    assert not [note for note in read(CROSSED).notes if note.startswith("Warning")]
    with pytest.raises(InputError, match="none of the risks"):
        read(CROSSED, "Kind,Rate\nx,1\ny,2\n", current="rates.csv")


def test_accents_match_however_they_are_composed():
    data = read(LONG.replace("B", "\u00c9vora"), "Risk,Rate\nA,5\ne\u0301vora,2\n", current="rates.csv")
    assert sorted(data.by_risk["current"]) == [2, 5]

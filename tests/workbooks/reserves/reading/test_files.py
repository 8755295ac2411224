"""Files: the sheets of a workbook, the part that is kept, and the samples that come with chainladder."""

from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from benchmarks import cas
from credxl import InputError
from credxl.errors import FileError
from credxl.workbooks.reserves.data import Reading
from credxl.workbooks.reserves.reading.source import read_files
from tests.support.review_data import (
    CELLS,
    INCURRED,
    TO_DATE,
    assert_holds,
    assert_read,
    grid,
    listing,
    note,
    offered,
    warnings,
)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def workbook(sheets, name="book.xlsx"):
    with xlsxwriter.Workbook(name) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for place, row in enumerate(rows):
                sheet.write_row(place, 0, row)
    return name


def text_file(name, rows):
    with Path(name).open("w", encoding="utf-8") as file:
        file.writelines(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)
    return name


def test_a_sheet_for_each_measure():
    sheets = {
        "Notes": [["From the ledger"]],
        "Reported": grid(INCURRED),
        "Paid": grid(TO_DATE),
        "Premiums": [[2023, 9], [2022, 8]],
    }
    data = read_files(workbook(sheets), Reading())
    assert_read(data)
    assert_holds(data.lines[0], "incurred", INCURRED)
    np.testing.assert_array_equal(data.lines[0].premiums, [np.nan, np.nan, 8, 9])
    assert data.source == "From book.xlsx." and note(data, "the sheet Notes") and not warnings(data)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Motor paid": grid(TO_DATE), "Home_Paid": grid(TO_DATE, times=3), "HomeIncurred": grid(INCURRED, times=3)},
        {
            "Motor": grid(TO_DATE),
            "Home": [*grid(TO_DATE, "Paid", 3), *grid(INCURRED, "Incurred", 3)],
            "Total": grid(TO_DATE),
        },
        {"Paid": [*grid(TO_DATE, "Motor"), *grid(TO_DATE, "Home", 3)], "Incurred": grid(INCURRED, "Home", 3)},
        {
            "Sheet1": grid(TO_DATE, "Motor paid"),
            "Sheet2": grid(TO_DATE, "Home paid", 3),
            "Sheet3": grid(INCURRED, "Home incurred", 3),
        },
    ],
)
def test_sheets_for_lines_and_measures(sheets):
    motor, home = read_files(workbook(sheets), Reading()).lines
    assert (motor.name, motor.amounts, home.name) == ("Motor", ("paid",), "Home")
    assert_holds(home, "paid", TO_DATE, 3)
    assert_holds(home, "incurred", INCURRED, 3)


def test_a_listing_on_each_sheet():
    rows = listing("Origin,Year,Paid", lambda origin, year, lag, paid, _: (origin, year, paid))
    data = read_files(workbook({"Motor": rows, "Home": rows, "Total": rows}), Reading())
    assert [line.name for line in data.lines] == ["Motor", "Home"]


def test_the_part_is_kept_unless_it_is_a_range():
    name = workbook({"Incurred": grid(TO_DATE), "Old": grid(INCURRED)})
    data = read_files(f"{name}#Incurred", Reading(decimal="."))
    assert data.reading == Reading(part="Incurred", decimal=".")
    assert_read(read_files(name, data.reading), measure="incurred")
    assert read_files(f"{name}#Incurred!A1:E5", Reading()).reading.part == ""
    elsewhere = read_files(text_file("next.csv", grid(TO_DATE)), data.reading, earlier=data)
    assert_read(elsewhere, measure="incurred")
    assert elsewhere.reading.part == ""


def test_further_files():
    beside = {"incurred": text_file("b.csv", grid(INCURRED)), "premiums": text_file("c.csv", [[5], [6], [7], [8]])}
    data = read_files(text_file("a.csv", grid(TO_DATE)), Reading(), beside=beside)
    assert_holds(data.lines[0], "incurred", INCURRED)
    assert data.lines[0].premiums.tolist() == [5, 6, 7, 8] and data.source == "From a.csv, b.csv and c.csv."


def test_a_file_whose_name_alone_says_incurred():
    assert "read as paid" in warnings(read_files(text_file("incurred.csv", grid(TO_DATE)), Reading()))[0]


def test_a_file_with_two_currencies():
    rows = [[origin, lag, f"{sign}{paid}"] for origin, _, lag, paid, _ in CELLS for sign in "$¥"]
    with pytest.raises(FileError, match=r"column 3.*different currencies"):
        read_files(text_file("claims.csv", [["Origin", "Lag", "Paid"], *rows]), Reading())


def sample(frame, **reading):
    frame.to_csv("sample.csv", index=False)
    return read_files("sample.csv", Reading(**reading))


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        ("xyz", ["Paid", "Incurred", "Reported", "Closed", "Premium"]),
        (
            "friedland_xyz_auto_bi",
            ["Paid Claims", "Reported Claims", "Reported Claim Counts", "Closed Claim Counts", "Earned Premium"],
        ),
    ],
)
def test_friedlands_xyz(name, headings):
    frame = cas.read(name)
    data = sample(frame)
    [line] = data.lines
    origins, years = frame.iloc[:, 0], frame.iloc[:, 1]
    for measure, heading in zip(line.measures.values(), headings[:4], strict=True):
        np.testing.assert_array_equal(measure.history, frame[heading].set_axis([origins, years - origins]).unstack())
        assert measure.source_total == frame[heading][years == 2008].sum()
    assert line.premiums.tolist() == frame.groupby(origins)[headings[4]].first().tolist()
    assert (data.valuation, data.reading.options, warnings(data)) == ("31 December 2008", "cumulative=TRUE", [])


@pytest.mark.parametrize(
    ("name", "incurred", "year"), [("clrd", "IncurLoss", 1997), ("clrd2025", "IncurredLosses", 2007)]
)
def test_a_schedule_p_company(name, incurred, year):
    frame = cas.read(name).query("GRCODE == 1767")
    data = sample(frame, options=f"valuation={year}")
    [warning] = warnings(data)
    without_ibnr = sample(frame, options=f"valuation={year}", columns=offered(warning))
    assert [line.name for line in data.lines] == list(frame.LOB.unique()) and not warnings(without_ibnr)
    for line, other in zip(data.lines, without_ibnr.lines, strict=True):
        latest = frame[(line.name == frame.LOB) & (frame.DevelopmentYear == year)]
        assert line.measures["paid"].latest.tolist() == latest.CumPaidLoss.tolist()
        assert line.measures["incurred"].latest.tolist() == latest[incurred].tolist()
        assert other.measures["incurred"].latest.tolist() == (latest[incurred] - latest.BulkLoss).tolist()
        np.testing.assert_array_equal(line.premiums, latest.EarnedPremNet.where(latest.EarnedPremNet > 0))


def test_prism():
    frame = cas.read("prism")
    data = sample(frame)
    paid = frame.groupby(["Line", frame.AccidentDate.str[:4]]).Paid.sum()
    assert [line.name for line in data.lines] == ["Home", "Auto"] and not warnings(data)
    for line in data.lines:
        expected = paid[line.name].reindex(map(str, line.origins), fill_value=0)
        np.testing.assert_allclose(line.measures["paid"].latest, expected)


def test_quarters_that_are_named_by_their_first_months():
    frame = cas.read("quarterly")
    data = sample(frame)
    [line] = data.lines
    assert (line.ages[:3], line.latest_months[-2:], data.valuation) == ((3, 6, 9), (15, 3), "31 March 2006")
    latest = frame.query("development == '2006-01'").sort_values("origin")
    assert line.measures["incurred"].latest.tolist() == latest.incurred.tolist()
    assert not warnings(sample(frame, options="valuation=2006-03-31"))
    assert sample(frame, options="valuation=2006-01-31").lines[0].ages[:3] == (1, 4, 7)


def test_one_column_of_totals_needs_the_users_word():
    with pytest.raises(InputError, match=r"cumulative=TRUE.*--options.*CRED_TRIANGLE"):
        sample(cas.read("raa"))

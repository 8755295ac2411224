"""Faulty separators are named as the cause, and the mended file gives the right reserve."""

import pytest
from credxl.workbooks.reserves.source import reserve_data

from credxl.errors import FileError
from credxl.files.reader import Reader
from tests.support import numbers, refusal
from tests.support.books import Draft


def read(tmp_path, text):
    (tmp_path / "data.csv").write_text(text.replace(" / ", "\n"))
    return Reader().rows(str(tmp_path / "data.csv"))


LISTING = (
    "Origin,Year,Paid / 2021,2021,1000 / 2021,2022,600 / 2021,2023,160"
    " / 2022,2022,2000 / 2022,2023,900 / 2023,2023,3000"
)
GRID = "AY,12,24,36 / 2021,1000,1600,1760 / 2022,2000,2900 / 2023,3000"
SEMICOLONS = GRID.replace(",", ";")


@pytest.mark.parametrize(
    ("faulty", "cause", "mended"),
    [
        (GRID.replace("2022,2000,2900", "2022;2000;2900"), "row 3 .* semicolons .* other rows have commas", GRID),
        (GRID.replace("AY,12,24,36", "AY;12;24;36"), "row 1 .* semicolons", GRID),
        (SEMICOLONS.replace("2023;", "2023,"), "row 4 .* commas .* other rows have semicolons", SEMICOLONS),
        (LISTING.replace("Origin,Year,", "Origin\tYear\t"), "row 1 .* tabs", LISTING),
        (LISTING.replace("2022,2023,900", "2022;2023;900,,"), "row 6 .* all in one cell", LISTING),
        ('"' + GRID.replace(" / ", '" / "') + '"', "all in one cell, with commas", GRID),
        (GRID.replace(",", " "), "all in one cell, with spaces", GRID.replace(",", "\t")),
        (LISTING.replace(",2000", ",2,000"), "row 5 .* thousands separator", LISTING.replace(",2000", ',"2,000"')),
        (LISTING.replace("0 /", "0,0 /") + ",0", "row 2 .* decimal comma", LISTING.replace(",", ";") + ",0"),
        (LISTING.replace(" /", ", /").replace(",900", ",900,5"), "row 6 .* decimal comma", LISTING),
        (LISTING.replace(" /", ", /").replace("Paid,", "Paid,Note").replace(",900", ",900,5") + ",", "row 6", LISTING),
        (GRID.replace("1600", "1,600"), "row 2 .* thousands separator", GRID.replace("1600", '"1,600"')),
        (
            "1,000,1,600,1,760 / 2,000,2,900 / 3,000",
            "cut at their commas",
            '"1,000","1,600","1,760" / "2,000","2,900" / "3,000"',
        ),
        (
            "1000,0,1600,0,1760,0 / 2000,0,2900,0 / 3000,0",
            "cut at their commas",
            "1000,0;1600,0;1760,0 / 2000,0;2900,0 / 3000,0",
        ),
        (
            LISTING.replace("2022,2023,900", "2022,900"),
            "row 6 .* has 2 cells, but the headings in row 1 have 3",
            LISTING,
        ),
    ],
)
def test_the_cause_is_named(tmp_path, faulty, cause, mended):
    with pytest.raises(FileError, match=cause) as caught:
        read(tmp_path, faulty)
    assert "separator" in str(caught.value)
    assert numbers("CRED_CL_RESERVE", reserve_data(read(tmp_path, mended)).amounts) == pytest.approx([0, 290, 1950])


@pytest.mark.parametrize(
    "text",
    [
        f"Company X, paid / {GRID}",
        LISTING.replace("Origin,Year,Paid", "Motor,paid,EUR"),
        LISTING.replace(" /", ", /"),
        f"Years 2021, 2022, 2023 / {SEMICOLONS}",
        f"Company X, paid / {LISTING} / Total,7660",
        LISTING.replace("Paid", "Paid,Remark").replace(",600", ',600,"1;2"'),
    ],
)
def test_titles_and_remarks_may_hold_anything(tmp_path, text):
    rows = [[*row[:1], None, *row[1:-1]] if row[0] == "Total" else row for row in read(tmp_path, text)]
    assert numbers("CRED_CL_RESERVE", reserve_data(rows).amounts) == pytest.approx([0, 290, 1950])


def test_a_title_with_a_comma_is_no_row_of_headings(tmp_path):
    assert read(tmp_path, "Company X, paid / 1000,1600,1760 / 2000,2900 / 3000")[1] == [1000, 1600, 1760]


def test_whole_rows_in_the_cells_of_a_sheet(tmp_path):
    rows = [[line] for line in SEMICOLONS.split(" / ")]
    assert "all in one cell, with semicolons" in refusal("CRED_CL_RESERVE", rows)
    (tmp_path / "book.xlsx").write_bytes(Draft().cells("A1", rows).bytes())
    with pytest.raises(FileError, match="Text to Columns"):
        Reader().rows(str(tmp_path / "book.xlsx"))

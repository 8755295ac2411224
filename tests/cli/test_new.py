import csv
import io
from pathlib import Path

import openpyxl
import pytest

from credxl import samples
from tests.support import HACHEMEISTER_PREMIUMS, ROOT, labelled, numbers
from tests.support.books import Draft, assert_same_values, parts, stored
from tests.support.review import Opened, type_into

pytestmark = pytest.mark.slow

RISKY = ["=1+1", "@x", "+A1", "-x", "{=1+1}"]
TRIANGLE = labelled(samples.TAYLOR_ASHE, range(2016, 2026), range(12, 121, 12), "AY")


def write(name, rows):
    with Path(name).open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows(rows)
    return name


def built(credxl, *arguments):
    run = credxl("new", *arguments, "-o", "book.xlsx")
    assert run.exit_code == 0, run.output
    return Path("book.xlsx").read_bytes()


def unpaid():
    return Opened("book.xlsx")["total_unpaid"]


def test_reserves_from_a_triangle_without_premiums(credxl):
    built(credxl, "reserves", write("paid.csv", TRIANGLE), "--units", "GBP")
    book = Opened("book.xlsx")
    assert [round(book[name]) for name in ("total_unpaid", "total_case", "total_ibnr")] == [18_680_856, 0, 18_680_856]
    assert round(book.column("Ranges", "Mack on paid")[0]) == 2_447_095
    assert book["status"].startswith("All checks pass") and set(book.column("Selection", "Paid BF")) == {"n/a"}
    headings = {sheet["A2"].value for sheet in book.book if sheet.sheet_state == "visible"}
    assert headings == {"Valued at 31 December 2025. Amounts in GBP."}


def test_a_review_of_one_line_keeps_the_names_of_format_one(credxl):
    built(credxl, "reserves", write("paid.csv", TRIANGLE))
    assert round(float(credxl("run", "mack", "book.xlsx#triangle", "--show", "total_se").stdout)) == 2_447_095
    book = type_into("book.xlsx", {"tail_setting": 1.05, "selected_factors": 3, "discount_rate": 0.03})
    expected = numbers("CRED_CHAIN_LADDER", TRIANGLE, [[3, *[None] * 8]], "reserve", "tail=1.05")
    assert book["selected_reserves"] == pytest.approx(expected) and book["total_discounting"] < 0
    assert book["origins"] == list(range(2016, 2026))


def test_premiums_beside_the_triangle(credxl):
    rows = [[*row, 7e6 if place else "Earned premium"] for place, row in enumerate(TRIANGLE)]
    built(credxl, "reserves", write("paid.csv", rows))
    for heading, formula in (("Paid BF", "CRED_CAPE_COD"), ("Paid De Vylder", "CRED_DEVYLDER")):
        expected = numbers(formula, TRIANGLE, 7e6, *[None] * (formula == "CRED_CAPE_COD"), "ultimate")
        assert Opened("book.xlsx").column("Selection", heading) == pytest.approx(expected)


def test_reserves_from_a_listing_and_from_increments(credxl):
    steps = [[now - before for before, now in zip([0, *row], row, strict=False)] for row in samples.TAYLOR_ASHE]
    rows = [
        (f"{2016 + year}-03-09", f"{2016 + year + age}-12-30", paid)
        for year, row in enumerate(steps)
        for age, paid in enumerate(row)
    ]
    for arguments in (
        [write("list.csv", [("Loss date", "Paid on", "Paid"), *rows])],
        [write("steps.csv", steps), "--options", "incremental=yes"],
    ):
        built(credxl, "reserves", *arguments)
        assert round(unpaid()) == 18_680_856
        Path("book.xlsx").unlink()


def test_three_columns_of_amounts_that_pass_for_dates(credxl):
    credxl("new", "reserves", write("paid.csv", [[10000, 16000, 17600], [20000, 29000], [30000]]), "-o", "book.xlsx")
    assert unpaid() == pytest.approx(22400)


def test_a_method_that_does_not_apply_is_no_failure(credxl):
    run = credxl("new", "reserves", write("paid.csv", [[100, 150], [200, None]]), "-o", "book.xlsx")
    assert run.exit_code == 0 and Opened("book.xlsx").column("Ranges", "Mack on paid") == ["n/a"]
    assert unpaid() == 100


def long_table(names=("A", "B", "C", "D", "E"), heading="Average claim"):
    lines = zip(names, samples.HACHEMEISTER_RATIOS, samples.HACHEMEISTER_WEIGHTS, strict=True)
    rows = [(name, quarter + 1, *pair) for name, *line in lines for quarter, pair in enumerate(zip(*line, strict=True))]
    return [("State", "Quarter", heading, "Count"), *rows]


def test_pricing_from_a_long_table_and_from_grids(credxl):
    grids = (
        write("ratios.csv", samples.HACHEMEISTER_RATIOS),
        "--weights",
        write("weights.csv", samples.HACHEMEISTER_WEIGHTS),
    )
    amounts = [long_table(heading="Cost")[0], *((*row[:2], row[2] * row[3], row[3]) for row in long_table()[1:])]
    for arguments in (
        [write("long.csv", long_table())],
        grids,
        [write("cost.csv", amounts), "--amounts", "--losses", "cost.csv#Cost"],
    ):
        assert stored(built(credxl, "pricing", *arguments), "E10:E14", "Premiums") == pytest.approx(
            HACHEMEISTER_PREMIUMS
        )
        Path("book.xlsx").unlink()


def test_a_pure_premium_is_the_value_and_not_the_weight(credxl):
    rows = [("State", "Year", "Pure premium", "Car years"), *long_table()[1:]]
    content = built(credxl, "pricing", write("long.csv", rows))
    assert stored(content, "E10:E14", "Premiums") == pytest.approx(HACHEMEISTER_PREMIUMS)


def test_pricing_with_two_factors(credxl):
    rows = [
        (region, kind, year, 5 + place + size + (year * place) % 3, 10)
        for place, region in enumerate("NSE")
        for size, kind in enumerate(("car", "van"))
        for year in (2023, 2024)
    ]
    content = built(credxl, "pricing", write("long.csv", [("Region", "Kind", "Year", "Loss ratio", "Premium"), *rows]))
    assert stored(content, "A4:B5", "Crossed") == ["Region", "Kind", "N", "car"]
    assert stored(content, "A10", "Premiums") == "N car"


def test_what_cannot_be_told_is_asked(credxl):
    assert (
        "--ratios or --amounts"
        in credxl("new", "pricing", write("a.csv", long_table(heading="Cost")), "-o", "b.xlsx").output
    )
    assert (
        "--columns"
        in credxl("new", "pricing", write("a.csv", [(*row, row[2]) for row in long_table()]), "-o", "b.xlsx").output
    )
    Path("b.xlsx").write_text("mine")
    assert "exists" in credxl("new", "self-test", "-o", "b.xlsx").output and Path("b.xlsx").read_text() == "mine"


@pytest.mark.parametrize("kind", ["reserves", "pricing"])
def test_labels_stay_text(credxl, kind):
    rows = (
        long_table(RISKY)
        if kind == "pricing"
        else labelled(
            [row[: 5 - place] for place, row in enumerate(samples.TAYLOR_ASHE[:5])], RISKY, range(1, 6), "Origin"
        )
    )
    content = built(credxl, kind, write("=data.csv", rows))
    assert credxl("refresh", "book.xlsx", "--values-only").exit_code == 0
    for book in (content, Path("book-values.xlsx").read_bytes()):
        cells = [
            cell for sheet in openpyxl.load_workbook(io.BytesIO(book)) for row in sheet.iter_rows() for cell in row
        ]
        found = [cell for cell in cells if cell.value in RISKY]
        assert {cell.value for cell in found} == set(RISKY) and {cell.data_type for cell in found} == {"s"}


def test_a_values_only_copy_has_the_values_and_the_charts_but_no_formulas(credxl):
    source = ROOT / "workbook" / "reserve-review.xlsx"
    assert credxl("refresh", source, "--values-only", "-o", "copy.xlsx").exit_code == 0
    copy = Path("copy.xlsx").read_bytes()
    assert_same_values(copy, source.read_bytes(), 1e-6)
    assert not any(b"</f>" in part for name, part in parts(copy).items() if "worksheets" in name)
    assert parts(copy)["xl/charts/chart1.xml"] == parts(source.read_bytes())["xl/charts/chart1.xml"]
    assert "destroy the formulas" in credxl("refresh", "copy.xlsx", "--values-only", "--in-place").output


def test_a_values_only_copy_drops_names_that_need_the_addin(credxl):
    draft = Draft().formula("A1", "=release")
    draft.book.define_name("release", "=CRED_VERSION()")
    Path("book.xlsx").write_bytes(draft.bytes())
    credxl("refresh", "book.xlsx", "--values-only")
    assert not any(b"CRED_" in part for part in parts(Path("book-values.xlsx").read_bytes()).values())

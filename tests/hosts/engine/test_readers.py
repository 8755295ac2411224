"""What a reader without the add-in sees: the stored values, and charts drawn from their own copy of the data."""

import io
from pathlib import Path

import openpyxl
import pytest
from lxml import etree

from credxl.hosts.engine.freezing import values_only
from credxl.hosts.engine.refresh import recalculate
from tests.support import ROOT, SMALL
from tests.support.books import Draft, edit, parts, stored

pytestmark = pytest.mark.slow

PATH = Path("book.xlsx")
SHIPPED = sorted((ROOT / "workbook").glob("*.xlsx"))
RELEASED = sorted((ROOT / "tests/workbooks/released/0.1.0").glob("*.xlsx"))


def settings(content):
    return dict(etree.fromstring(parts(content)["xl/workbook.xml"]).find("{*}calcPr").attrib)


def copies(content):
    """Each series' formula, with the points that the chart keeps of it."""
    charts = (etree.fromstring(part) for name, part in parts(content).items() if name.startswith("xl/charts/chart"))
    return [
        (source.findtext("{*}f"), {int(point.get("idx")): point[0].text for point in source.iterfind("*/{*}pt")})
        for chart in charts
        for source in chart.iter("{*}numRef", "{*}strRef")
    ]


def assert_true_charts(content):
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    assert copies(content)
    for formula, points in copies(content):
        title, area = formula.replace("$", "").split("!")
        cells = book[title.strip("'")][area if ":" in area else f"{area}:{area}"]
        values = [cell.value for row in cells for cell in row]
        for index, value in enumerate(values):
            if isinstance(value, str):
                assert points[index] == value, formula
            elif value is not None:
                assert float(points[index]) == pytest.approx(value, rel=1e-14), formula


@pytest.mark.parametrize("path", [*SHIPPED, *RELEASED], ids=lambda path: f"{path.parent.name}/{path.name}")
def test_our_workbooks_open_with_their_values_and_true_charts(path):
    content = path.read_bytes() if path in SHIPPED else recalculate(path.read_bytes(), path)[0]
    if path.name == "self-test.xlsx":
        assert settings(content)["fullCalcOnLoad"] == "1"
    else:
        assert settings(content) == {"calcId": "191029"}
        assert_true_charts(content)
        assert not any(b"<c:xVal><c:strRef>" in part for part in parts(content).values())
        assert_true_charts(values_only(content, path))


@pytest.mark.parametrize("formulas", [["=CRED_VERSION()", "=MY_MACRO()"], ["=1+1"]], ids=["in part", "no credxl"])
def test_excel_still_recalculates_where_that_is_needed_or_costs_nothing(formulas):
    draft = Draft()
    for row, text in enumerate(formulas, start=2):
        draft.formula(f"A{row}", text)
    assert settings(recalculate(draft.bytes(), PATH)[0]) == {"calcId": "124519", "fullCalcOnLoad": "1"}


def charted(values, categories="=Data!$H$1:$H$3"):
    draft = Draft().cells("A1", SMALL).spill("E1", "=CRED_CL_RESERVE(A1:C3)")
    for row, label in enumerate(("north", "east", "south"), start=1):
        draft.formula(f"H{row}", f'="{label}"', 0)
    draft.book.define_name("reserves", "=_xlfn.ANCHORARRAY(Data!$E$1)")
    draft.book.define_name("moving", "=OFFSET(Data!$E$1,0,0,3,1)")
    chart = draft.book.add_chart({"type": "column"})
    chart.add_series({"values": values, "categories": categories})
    draft.sheet.insert_chart("K1", chart)
    return draft


def drawn(content):
    labels, numbers = (points for _, points in copies(content))
    return list(labels.values()), [round(float(number), 9) for number in numbers.values()]


@pytest.mark.parametrize("values", ["=Data!$E$1:$E$3", "=(Data!$E$1,Data!$E$2:$E$3)", "=Data!reserves", "=Data!$E:$E"])
def test_a_chart_follows_its_cells_and_is_then_left_alone(values):
    content, _ = recalculate(charted(values).bytes(), PATH)
    assert drawn(content) == (["north", "east", "south"], [0, 29, 195])
    assert b"<c:cat><c:strRef>" in parts(content)["xl/charts/chart1.xml"]
    assert parts(recalculate(content, PATH)[0]) == parts(content)


def test_hidden_rows_are_not_drawn_and_a_calculated_name_is_not_guessed():
    draft = charted("=Data!$E$1:$E$3")
    draft.sheet.set_row(1, None, None, {"hidden": True})
    assert drawn(recalculate(draft.bytes(), PATH)[0]) == (["north", "south"], [0, 195])
    content = charted("=Data!moving").bytes()
    assert copies(recalculate(content, PATH)[0])[1] == copies(content)[1]


def test_a_date_among_labels_keeps_the_text_that_excel_gave_it():
    draft = charted("=Data!$E$1:$E$3", "=Data!$G$1:$G$3").cells("G1", [["Prior"], ["x"], [45292]])
    content = edit(draft.bytes(), "<c:v>45292</c:v>", "<c:v>Jan-24</c:v>", "xl/charts/chart1.xml")
    assert drawn(recalculate(content, PATH)[0])[0] == ["Prior", "x", "Jan-24"]


CHART = "xl/charts/chart1.xml"


def test_a_rounded_label_stays_until_its_number_changes():
    draft = charted("=Data!$E$1:$E$3", "=Data!$G$1:$G$3").cells("G1", [["Prior"], [273.2], [275.2]])
    content = draft.bytes()
    for written in ("273.2", "275.2"):
        content = edit(content, f"<c:v>{written}</c:v>", "<c:v>273</c:v>", CHART)
    assert drawn(recalculate(content, PATH)[0])[0] == ["Prior", "273", "275.2"]


def test_a_filtered_series_and_labels_from_cells():
    newer = 'xmlns:c15="http://schemas.microsoft.com/office/drawing/2012/chart"'
    content = edit(charted("=Data!$E$1:$E$3").bytes(), "<c:val><c:numRef>", "<c:val><c:numRef><c:extLst/>", CHART)
    stale = '<c15:dlblRangeCache><c:ptCount val="1"/><c:pt idx="0"><c:v>7</c:v></c:pt></c15:dlblRangeCache>'
    labels = f"<c15:datalabelsRange {newer}><c15:f>Data!$E$2:$E$3</c15:f>{stale}</c15:datalabelsRange>"
    content = edit(content, "</c:ser>", f"<c:extLst><c:ext>{labels}</c:ext></c:extLst></c:ser>", CHART)
    chart = parts(recalculate(content, PATH)[0])[CHART]
    assert b"<c:extLst/><c:f>Data!$E$1:$E$3</c:f><c:numCache>" in chart
    assert b'</c15:f><c15:dlblRangeCache><c:ptCount val="2"/><c:pt idx="0"><c:v>29</c:v>' in chart


def test_a_values_only_copy_keeps_what_pointed_at_a_spill():
    draft = charted("=Data!reserves")
    draft.sheet.data_validation("M1", {"validate": "list", "source": "=_xlfn.ANCHORARRAY($E$1)"})
    copy = parts(values_only(recalculate(draft.bytes(), PATH)[0], PATH))
    assert b'"reserves">Data!$E$1:$E$3<' in copy["xl/workbook.xml"]
    assert b"<formula1>$E$1:$E$3<" in copy["xl/worksheets/sheet1.xml"]


def test_a_linked_workbook_is_marked_for_the_addin_to_recalculate():
    content = edit(
        Draft().spill("A1", "=[1]!CRED_VERSION()").bytes(),
        "</sheets>",
        "</sheets><externalReferences/>",
        "xl/workbook.xml",
    )
    marked = b'<definedNames><definedName name="credxl_refreshed" hidden="1">TRUE</definedName></definedNames><calcPr'
    assert marked in parts(recalculate(content, PATH)[0])["xl/workbook.xml"]
    assert '"credxl_refreshed"' in (ROOT / "vba/CredxlBinding.bas").read_text()


def test_a_values_only_table_promises_no_total():
    draft = Draft()
    columns = [{"header": "Paid", "total_function": "sum"}]
    draft.sheet.add_table("A1:A4", {"data": [[1], [2]], "total_row": True, "columns": columns})
    content = values_only(recalculate(draft.bytes(), PATH)[0], PATH)
    assert stored(content, "A4") == 3 and b"totalsRowFunction" not in parts(content)["xl/tables/table1.xml"]


def test_a_workbook_saved_under_xlwings_lite():
    draft = Draft().cells("A1", SMALL).spill("E1", "=SUM(_xldudf_CRED_CL_RESERVE(A1:C3))")
    draft.book.define_name("version", "=_xldudf_CRED_VERSION()")
    content, report = recalculate(draft.bytes(), PATH)
    assert stored(content, "E1") == pytest.approx(224) and not report.kept
    assert b"CRED_" not in parts(values_only(content, PATH))["xl/workbook.xml"]

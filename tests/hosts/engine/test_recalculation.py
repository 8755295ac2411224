import datetime
import io
from pathlib import Path

import openpyxl
import pyopenvba
import pytest
from openpyxl.worksheet.formula import DataTableFormula

from credxl.errors import FileError
from credxl.formulas import FORMULAS
from credxl.hosts.engine.addresses import Area
from credxl.hosts.engine.refresh import recalculate
from tests.support import SMALL, assert_matches_example, labelled
from tests.support.books import Draft, differing_parts, edit, parts, stored

RESERVES = pytest.approx([0, 29, 195])
SHEET = "xl/worksheets/sheet1.xml"


def run(source):
    return recalculate(source.bytes() if isinstance(source, Draft) else source, Path("book.xlsx"))


def clean_run(source):
    content, report = run(source)
    assert report.failed | report.kept | report.cut == {}
    return content


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


@pytest.fixture
def draft():
    return Draft().cells("A1", SMALL)


@pytest.mark.parametrize("name", FORMULAS)
def test_every_example(name):
    draft, example, arguments, top = Draft(), FORMULAS[name].example, [], 1
    inputs = draft.book.add_worksheet("Inputs")
    for value in example.arguments:
        rows = value if isinstance(value, list) else [[value]]
        draft.cells(f"A{top}", rows, inputs)
        arguments.append("" if value is None else f"Inputs!{Area(top, 1, top + len(rows) - 1, len(rows[0]))}")
        top += len(rows)
    content = clean_run(draft.spill("A1", f"={name}({','.join(arguments)})"))
    rows = openpyxl.load_workbook(io.BytesIO(content), data_only=True)["Data"].values
    assert_matches_example(list(rows), example)


@pytest.mark.parametrize("prefix", ["", "[1]!", "_xludf.", "'C:\\Users\\A B\\credxl.xlam'!", "credxl.xlam!"])
def test_the_ways_in_which_excel_stores_an_addin_call(draft, prefix):
    content = clean_run(draft.spill("E1:E3", f"={prefix}cred_cl_reserve(A1:C3)").formula("G1", '="[1]!CRED_BS("'))
    assert stored(content, "E1:E3") == RESERVES
    assert stored(content, "G1") == "[1]!CRED_BS("
    assert f"{prefix}cred_cl_reserve".encode() in parts(content)[SHEET]


def test_formulas_before_and_after_a_credxl_formula(draft):
    draft.formula("A3", "=A1*6").spill("E1:E3", "=CRED_CL_RESERVE(A1:C3)")
    draft.formula("D1", "=SUM(E1:E3)").formula("D2", "=E3*2").spill("D3", "=SUM(ANCHORARRAY(E1))")
    draft.spill("G1", "=ANCHORARRAY(E1)+1").formula("H1", '=TEXT(G3,"0")&" paid"').formula("H2", "=G3>0")
    content = clean_run(draft)
    assert stored(content, "D1:D3") == pytest.approx([419, 780, 419])
    assert stored(content, "H1:H2") == ["391 paid", True]


def test_defined_names(draft):
    other = draft.book.add_worksheet("Year's end")
    draft.book.define_name("paid", "=Data!$A$1:$C$3")
    draft.book.define_name("growing", "=OFFSET(Data!$A$1,0,0,COUNT(Data!$A:$A),3)")
    draft.book.define_name("total", "=SUM(CRED_CL_RESERVE(paid))")
    draft.book.define_name("margin", "=1+1")
    draft.book.define_name("Data!margin", "=1+2")
    draft.spill("E1", "=CRED_CL_RESERVE(Growing)").formula("G1", "=total*margin")
    other.write_formula("A1", "=total*margin")
    content = clean_run(draft)
    assert stored(content, "E1:E3") == RESERVES
    assert [stored(content, "G1"), stored(content, "A1", "Year's end")] == pytest.approx([672, 448])


def test_a_name_of_the_workbook_does_not_see_a_sheet_s_names(draft):
    for name, value in (("rate", "=2"), ("Data!rate", "=5"), ("twice", "=2*rate"), ("Data!thrice", "=3*rate")):
        draft.book.define_name(name, value)
    assert stored(clean_run(draft.formula("E1", "=twice").formula("F1", "=thrice+rate")), "E1:F1") == [4, 20]


def test_tables_and_whole_columns():
    draft = Draft()
    columns = [{"header": name} for name in ("Origin", "12", "24", "36")]
    columns.append({"header": "Double [x]", "formula": "=Paid[[#This Row],[12]]*2"})
    draft.sheet.add_table("A1:E4", {"name": "Paid", "columns": columns, "data": labelled(SMALL, [2021, 2022, 2023])})
    draft.spill("G1", "=CRED_CL_RESERVE(Paid[[#All],[Origin]:[36]])").spill("H1", "=CRED_CL_RESERVE(A:D)")
    content = clean_run(draft.formula("I1", "=SUM(Paid[Double '[x']])"))
    assert stored(content, "G1:G3") == RESERVES
    assert stored(content, "H1:H3") == RESERVES
    assert stored(content, "I1") == 1200


def test_shared_formulas(draft):
    content = draft.formula("E1", "=A1+$A$1").formula("E2", "=0").formula("F3", "=0").bytes()
    content = edit(content, "<f>A1+", '<f t="shared" si="0" ref="E1:F3">A1+')
    content = clean_run(edit(content, "<f>0</f>", '<f t="shared" si="0"/>'))
    assert [stored(content, cell) for cell in ("E1", "E2", "F3")] == [200, 300, 100]


def test_formulas_that_only_look_filled_alike(draft):
    draft.book.define_name("YTD_1", "=7")
    draft.book.define_name("YTD_2", "=9")
    for row in (1, 2):
        draft.formula(f"E{row}", f"=YTD{row}").formula(f"F{row}", f'="A{row}"').formula(f"G{row}", f"=A{row}+A$1")
        draft.formula(f"H{row + 4}", "=COUNT(3:3)").formula(f"I{row}", "=a1")
    content = clean_run(edit(draft.bytes(), "YTD_", "YTD", "xl/workbook.xml"))
    assert stored(content, "E1:G2") == [7, "A1", 200, 9, "A2", 300]
    assert [*stored(content, "H5:H6"), *stored(content, "I1:I2")] == [1, 1, 100, 100]


def test_dates_in_the_1904_system():
    draft = Draft(date_1904=True)
    draft.sheet.write_datetime("A1", datetime.datetime(2020, 3, 1))
    draft.formula("B1", "=YEAR(A1)").formula("C1", "=EOMONTH(A1,0)-A1").formula("D1", "=SUMPRODUCT(YEAR(A1:A1))")
    assert stored(clean_run(draft), "B1:D1") == [2020, 30, 2020]


def test_a_spill_grows_into_formatted_and_missing_cells(draft):
    draft.sheet.set_column("I:I", 12, draft.book.add_format({"num_format": "0.0"}))
    draft.cells("K7", [["beside"]]).spill("E5", "=CRED_CHAIN_LADDER(A1:C3)")
    content = clean_run(draft)
    assert stored(content, "I5:I9") == pytest.approx(["reserve", 0, 29, 195, 224])
    sheet = openpyxl.load_workbook(io.BytesIO(content))["Data"]
    assert (sheet["E5"].value.ref, sheet["I9"].number_format, sheet["K7"].value) == ("E5:I9", "0.0", "beside")
    xml = parts(content)[SHEET]
    assert b'<dimension ref="A1:K9"/>' in xml
    assert xml.index(b'r="I6"') < xml.index(b'r="I7"') < xml.index(b'r="K7"') < xml.index(b'r="E8"')


def test_a_spill_shrinks_and_leaves_nothing_behind(draft):
    draft.spill("E1:E5", "=CRED_CL_RESERVE(A1:C3)").cells("E2", [[9]] * 4).formula("G1", "=SUM(E1:E9)")
    content = clean_run(draft)
    assert stored(content, "E1:E5") == pytest.approx([0, 29, 195, None, None])
    assert stored(content, "G1") == pytest.approx(224)


def test_a_spill_beyond_the_engines_own_limit():
    content = clean_run(Draft().spill("C1", "=SEQUENCE(12000)").formula("A1", "=SUM(C:C)"))
    assert stored(content, "A1") == 12000 * 12001 / 2


@pytest.mark.parametrize("obstacle", ["value", "formula", "merge"])
def test_a_blocked_spill_overwrites_nothing(draft, obstacle):
    if obstacle == "merge":
        draft.sheet.merge_range("E3:F3", "mine")
    else:
        draft.cells("E3", [["mine" if obstacle == "value" else '="mine"']])
    content, report = run(draft.spill("E1", "=CRED_CL_RESERVE(A1:C3)").formula("G1", "=SUM(E1:E3)"))
    assert stored(content, "E1:E3") == ["#VALUE!", None, "mine"]
    assert stored(content, "G1") == "#VALUE!"
    assert "needs E1:E3" in report.failed["Data!E1"]


def test_fixed_arrays_keep_their_range(draft):
    draft.sheet.write_array_formula("E1:E4", "{=CRED_CL_RESERVE(A1:C3)}")
    draft.sheet.write_array_formula("F1:F2", "{=CRED_CL_RESERVE(A1:C3)}")
    content, report = run(draft)
    assert stored(content, "E1:E4") == pytest.approx([0, 29, 195, "#N/A"])
    assert stored(content, "F1:F3") == pytest.approx([0, 29, None])
    assert (report.failed, list(report.cut)) == ({}, ["Data!F1"])


def test_a_formula_written_by_a_script_becomes_a_dynamic_array():
    book = openpyxl.Workbook()
    book.active.title = "Data"
    for row in SMALL:
        book.active.append(row)
    book.active["E1"], book.active["F1"] = "=CRED_CL_RESERVE(A1:C3)", "=SUM(E1#)"
    content = clean_run(saved(book))
    assert stored(content, "E1:E3") == RESERVES
    assert stored(content, "F1") == pytest.approx(224)
    assert (
        parts(content)["xl/metadata.xml"].split(b"\n")[1]
        == parts(Draft().spill("A1", "=1").bytes())["xl/metadata.xml"].split(b"\n")[1]
    )
    assert parts(clean_run(content)) == parts(content)


def test_a_calculated_plain_formula_still_shows_one_cell(draft):
    content, report = run(draft.formula("E1", "=CRED_CL_FACTORS(A1:C3)", stored=1.4))
    assert stored(content, "E1:F1") == [1.5, None]
    assert list(report.cut) == ["Data!E1"]


def test_a_failure_is_a_true_error_and_the_report_names_the_cell():
    draft = Draft().cells("B2", SMALL).formula("C3", "=#REF!")
    draft.spill("F1:F3", "=CRED_CL_RESERVE(B2:D4)").formula("H1", "=SUM(F1:F3)")
    content, report = run(draft.formula("H2", '=IFERROR(CRED_CHAIN_LADDER(B2:D4,,"total_reserve"),0)'))
    error, reason, below = stored(content, "F1:F3")
    assert (error, below, stored(content, "H1")) == ("#VALUE!", None, "#VALUE!")
    assert "row 2, column 2 is #REF!" in reason
    assert set(report.failed) == {"Data!C3", "Data!F1", "Data!H1", "Data!H2"}
    assert report.failed["Data!F1"] == f"{reason} See Data!C3."


def test_padding_and_a_stored_error_are_no_failure_but_a_new_error_is(draft):
    draft.formula("F1", '="a"+1', "#VALUE!").formula("F2", "=SQRT(-1)", "#NUM!").formula("F3", "=#REF!", "#REF!")
    draft.formula("C3", "=NA()").formula("E1", "=1/0", "#DIV/0!").formula("E2", "=1/0", 5)
    assert run(draft)[1].failed == {"Data!E2": "gives #DIV/0!."}


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("=MY_MACRO(A1)", "MY_MACRO"),
        ("=IFERROR(MY_MACRO(A1),0)", "MY_MACRO"),
        ("=[2]!SUM(A1)", "SUM"),
        ("=CRED_CL_RESERV(A1:C3)", "Did you mean CRED_CL_RESERVE?"),
        ("=IFERROR([2]Prior!A1,0)", "another workbook"),
        ("=IFERROR(SUM(Data:Other!A1),0)", "several sheets"),
        ("=IFERROR(SUM((A1,B1)),0)", "join or intersect"),
        ("=IFERROR(nowhere,0)", "nowhere"),
        ('=IFERROR(INDIRECT("R1C1",FALSE),0)', "INDIRECT"),
        ('=CELL("filename")', "CELL"),
        ("=OFFSET(A1,0,0,2)", "disagree"),
        ("=TRANSPOSE(A1:A2)", "not an array formula"),
        ("=IFERROR(SUMPRODUCT(SUMIF(A1:A3,A1:A2)),0)", "only one value"),
        ("=IFERROR(MATCH(170,{200,100,300}),0)", "rising numbers"),
        ("=E2+1", "circular"),
        ("=SUBTOTAL(109,A1:A3)", "hidden rows"),
        ("=loop", "nested"),
        ("=1+", "no result"),
    ],
)
def test_what_the_engine_cannot_calculate_keeps_its_value(draft, formula, cause):
    draft.book.define_name("loop", "=loop+1")
    draft.sheet.set_row(2, None, None, {"hidden": True})
    content, report = run(draft.formula("E2", formula, stored=42).formula("F1", "=E2+A1"))
    assert [stored(content, "E2"), stored(content, "F1")] == [42, -1]
    assert (report.failed, report.dependents) == ({}, {"Data!E2": 1})
    assert cause in report.kept["Data!E2"]


def test_an_array_that_cannot_be_calculated_stays_whole():
    draft = Draft().spill("A1:B2", "=MY_MACRO()", 100).cells("B1", [[150], [None]]).cells("A2", [[200]])
    content, _ = run(edit(draft.spill("D1", "=CRED_CL_RESERVE(ANCHORARRAY(A1))").bytes(), '<c r="B2"><v>0</v></c>', ""))
    assert stored(content, "A1:D2") == [100, 150, None, -1, 200, None, None, None]


def test_a_data_table_is_kept():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A2"] = DataTableFormula(ref="A1:A2", r1="C1"), 5
    content, report = run(saved(book))
    assert stored(content, "A2", "Sheet") == 5
    assert "data table" in report.kept["Sheet!A1"]


def test_a_spill_that_feeds_itself_is_refused():
    with pytest.raises(FileError, match="Data!A1 keeps changing"):
        run(Draft().spill("A1:A2", "=SEQUENCE(2)+A2"))


def test_text_stays_text():
    labels = ["=1+1", "<b> & _x0041_", " 007 "]
    draft = Draft(strings_to_formulas=False).cells("A1", labelled([[1, 3], [5, 7], [2, 4]], labels))
    content = clean_run(draft.spill("E1", '=CRED_BS(A1:C3,,"risk")'))
    xml = parts(content)[SHEET].decode()
    assert stored(content, "E1") == "=1+1"
    assert '<c r="E2" t="str"><v>&lt;b&gt; &amp; _x005F_x0041_</v></c>' in xml
    assert '<v xml:space="preserve"> 007 </v>' in xml


def test_every_other_part_stays_byte_for_byte(draft, tmp_path):
    with pyopenvba.ExcelFile.create_new(tmp_path / "macros.xlsm") as macros:
        draft.book.add_vba_project(io.BytesIO(macros.vba_project_bytes()), is_stream=True)
    chart = draft.book.add_chart({"type": "column"})
    chart.add_series({"values": "=Data!$E$1:$E$3"})
    draft.sheet.insert_chart("G5", chart)
    draft.sheet.write_comment("A1", "checked")
    draft.sheet.add_sparkline("F1", {"range": "A1:C1"})
    draft.sheet.conditional_format("E1:E3", {"type": "data_bar", "data_bar_2010": True})
    draft.book.add_worksheet("Settled").write_formula("A1", "=1+1", None, 2)
    original = draft.spill("E1:E3", "=CRED_CL_RESERVE(A1:C3)").bytes()
    before, after = parts(original), parts(clean_run(original))
    assert "xl/vbaProject.bin" in before
    assert list(before) == list(after)
    assert differing_parts(before, after) == [SHEET]
    assert before[SHEET].partition(b"</sheetData>")[2] == after[SHEET].partition(b"</sheetData>")[2]


def test_the_calculation_chain_goes_when_it_would_list_a_cleared_cell(draft):
    content = edit(draft.spill("E1:E4", "=CRED_CL_RESERVE(A1:C3)").bytes(), '<c r="E4">', '<c r="E4"><f ca="1"/>')
    link = '<Relationship Id="chain" Type="http://example.org/calcChain" Target="calcChain.xml"/></Relationships>'
    content = edit(content, "</Relationships>", link, "xl/_rels/workbook.xml.rels")
    after = parts(clean_run(content))
    assert b"calcChain" not in after["xl/_rels/workbook.xml.rels"]
    assert b'<c r="E4"/>' in after[SHEET]


def test_precision_as_displayed_is_refused(draft):
    with pytest.raises(FileError, match="precision as displayed"):
        run(edit(draft.bytes(), "<calcPr ", '<calcPr fullPrecision="0" ', "xl/workbook.xml"))

"""The ribbon's macros in the VBA interpreter. Dialogs, links and files, which it lacks, are stand-ins."""

import re
import shutil

import pytest
from lxml import etree

from credxl import samples
from credxl.hosts.excel import addin
from credxl.hosts.excel.explaining import notes_call
from tests.support import ROOT, SMALL, labelled
from tests.support.books import all_values, parts
from tests.support.excel import to_rows, to_vba
from tests.support.review import Opened, write_rows

pytestmark = pytest.mark.slow


def press(excel, macro, cells=None):
    if cells is not None:
        cells.vba_get("Select")
    shown = []
    excel.app.interpreter.show_message = lambda text, style, title: shown.append(text) or 7  # vbNo
    excel.app.interpreter.run(macro, [excel.book])
    return " ".join(shown)


def test_every_callback_exists(addin_path):
    named = parts(addin_path.read_bytes())
    assert b'Target="customUI/customUI14.xml"' in named["_rels/.rels"]
    callbacks = etree.fromstring(named["customUI/customUI14.xml"]).xpath("//@onAction")
    source = addin.read_modules(addin_path)["CredxlRibbon"]
    assert len(callbacks) == 8 and set(callbacks) == set(
        re.findall(r"^Public Sub (\w+)\(ByVal control", source, re.MULTILINE)
    )


def test_new_reserves_from_the_selection(excel, fake, tmp_path):
    target, opened = tmp_path / "review.xlsx", []
    fake(excel.app.application, "GetSaveAsFilename", lambda *_: str(target), "InitialFilename", "FileFilter")
    fake(excel.app.application.vba_get("Workbooks"), "Open", opened.append, "Filename")
    assert "a number is needed" in press(
        excel, "CredxlNewReserves", excel.put([[100, 150, 160], [200, "x", None], [300, None, None]])
    )
    cells = excel.put(labelled(samples.TAYLOR_ASHE))
    assert "10 origins" in press(excel, "CredxlNewReserves", cells)
    assert opened == [str(target)] and round(Opened(target)["total_unpaid"]) == 18_680_856
    assert press(excel, "CredxlNewReserves", cells).startswith("Replace") and len(opened) == 1


def test_roll_forward_from_the_open_review(excel, fake, tmp_path):
    review, target, opened = ROOT / "tests/workbooks/released/0.1.0/reserve-review.xlsx", tmp_path / "next.xlsx", []
    rows = [*([*row, row[-1] + 1000] for row in samples.TAYLOR_ASHE), [400_000]]
    data = write_rows(str(tmp_path / "paid.csv"), labelled(rows, range(2016, 2027), range(12, 133, 12), "Origin"))
    application = excel.app.application
    fake(application, "GetOpenFilename", lambda *_: data, "FileFilter", "FilterIndex", "Title")
    fake(application, "GetSaveAsFilename", lambda *_: str(target), "InitialFilename", "FileFilter")
    fake(application.vba_get("Workbooks"), "Open", opened.append, "Filename")
    fake(excel.book, "SaveCopyAs", lambda path: shutil.copy(review, path) and None, "Filename")
    assert "Changes sheet" in press(excel, "CredxlRollForward")
    assert opened == [str(target)] and round(Opened(target)["prior_unpaid"]) == 18_680_856
    assert {path.name for path in tmp_path.iterdir()} == {"next.xlsx", "paid.csv"}

    target.unlink()
    review = ROOT / "workbook/credxl-demo.xlsx"
    assert "is no reserve review" in press(excel, "CredxlRollForward")
    assert [path.name for path in tmp_path.iterdir()] == ["paid.csv"]


def test_explain_this_cell(excel, fake):
    cell, asked = excel.range("Z9"), []
    assert "no CRED_ formula" in press(excel, "CredxlExplain", cell)
    cell.vba_set("Formula", "=SUM(CRED_CL_RESERVE(A1:C3))")
    notes = to_vba(excel.call("CRED_CHAIN_LADDER", SMALL, None, "notes"))
    fake(cell.vba_get("Worksheet"), "Evaluate", lambda text: asked.append(text) or notes, "Name")
    assert press(excel, "CredxlExplain", cell).startswith("Method: chain-ladder.\nRead a cumulative")
    assert asked == ['CRED_CL_RESERVE(A1:C3,,"notes")']


@pytest.mark.parametrize(
    ("text", "call"),
    [
        ('=CRED_CL_RESERVE(A1:C3, "exclude=1@1, 2@1")', 'CRED_CL_RESERVE(A1:C3,"exclude=1@1, 2@1","notes")'),
        ("=CRED_TRIANGLE(A:A,B:B,C:C)", 'CRED_TRIANGLE(A:A,B:B,C:C,,"notes")'),
        (
            "='C:\\a (b)\\credxl.xlam'!cred_bs({1,3;5,7},'x,y'!A1:B2,\"z\")*2",
            "CRED_BS({1,3;5,7},'x,y'!A1:B2,\"notes\")",
        ),
        ('="CRED_BS("&CRED_OPTIONS(A1,CRED_MACK(T[[a,b]:[c]],"total_se"))', 'CRED_MACK(T[[a,b]:[c]],"notes")'),
    ],
)
def test_the_call_for_a_formula_s_notes(text, call):
    assert notes_call(text) == call


def test_export_a_values_only_copy(excel, fake, tmp_path):
    source, target = ROOT / "workbook/credxl-demo.xlsx", tmp_path / "copy.xlsx"
    fake(excel.app.application, "GetSaveAsFilename", lambda *_: str(target), "InitialFilename", "FileFilter")
    fake(excel.book, "SaveCopyAs", lambda path: shutil.copy(source, path) and None, "Filename")
    assert press(excel, "CredxlExport") == f"Wrote {target}."
    assert list(tmp_path.iterdir()) == [target] and all_values(target.read_bytes()) == all_values(source.read_bytes())
    assert b"</f>" not in parts(target.read_bytes())["xl/worksheets/sheet1.xml"]


@pytest.mark.parametrize("macro", ["CredxlExport", "CredxlNewReserves"])
def test_a_web_address_from_the_dialog(excel, fake, macro):
    address = "https://example.sharepoint.com/Documents/copy.xlsx"
    fake(excel.app.application, "GetSaveAsFilename", lambda *_: address, "InitialFilename", "FileFilter")
    assert "OneDrive" in press(excel, macro, excel.put(SMALL))


def test_function_help(excel):
    cell = excel.range("Z9")
    cell.vba_set("Formula", "=CRED_MACK(A1:C3)")
    assert press(excel, "CredxlShowHelp", cell) == ""
    page = excel.app.application.vba_get("ActiveSheet")
    heading = to_rows(page.vba_get("Range", ["B1"]).vba_get("Value2"))
    assert heading == [["CRED_MACK(triangle, [show], [options], [factors])"]]


@pytest.mark.parametrize(("working", "words"), [(True, " works."), (False, "credxl doctor")])
def test_check_installation(excel, working, words):
    excel.dll.working = working
    assert words in press(excel, "CredxlCheck")

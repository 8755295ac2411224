"""Workbooks with 1904 dates in real Calc, alone and beside others."""

import datetime
import json
import textwrap

import pytest

from credxl.hosts.calc.profile import install
from tests.support import SMALL
from tests.support.books import Draft, stored
from tests.support.calc import make_profile, needs_calc, run_calc, saved_by_calc

pytestmark = [needs_calc, pytest.mark.slow]
PAYMENTS = [("2020-03-01", "2020-12-31", 1), ("2020-04-01", "2021-12-31", 2), ("2021-01-01", "2021-12-31", 3)]
# The first origin, a plain formula on the second, and a call that reads no dates.
RIGHT = [2020, 2022, 224]
REFUSED = [0, "#N/A", 224]  # the reason stands below the error, and Calc fills the rest of the array with #N/A
MACRO = """
import json
from com.sun.star.beans import PropertyValue

def main(*_):
    desktop, seen = XSCRIPTCONTEXT.getDesktop(), []

    def load(name, hidden=False):
        return desktop.loadComponentFromURL(FOLDER + "/" + name, "_blank", 0, (PropertyValue("Hidden", 0, hidden, 0),))

    def look(book):
        cells = [book.Sheets[0][address] for address in ("E2", "I1", "J1")]
        seen.append([cell.String if cell.getError() else round(cell.Value, 9) for cell in cells])

    try:
{steps}
    except Exception as error:
        seen.append(repr(error))
    with open(REPORT, "w") as stream:
        json.dump(seen, stream)
    for book in list(desktop.Components):
        book.close(True)
    desktop.terminate()
"""


@pytest.fixture(scope="module")
def profile(tmp_path_factory):
    made = make_profile(tmp_path_factory.mktemp("calc") / "profile")
    install(made)
    return made


def workbook(from_1904):
    draft = Draft(date_1904=from_1904, default_date_format="yyyy-mm-dd")
    draft.cells("A1", [[*map(datetime.date.fromisoformat, dates), amount] for *dates, amount in PAYMENTS])
    draft.spill("E1:G3", "=CRED_TRIANGLE(A1:A3,B1:B3,C1:C3)").formula("I1", "=E3+1")
    return draft.cells("A5", SMALL).formula("J1", '=CRED_CHAIN_LADDER(A5:C7,,"total_reserve")').bytes()


@pytest.fixture
def session(profile, tmp_path):
    """Runs some steps as a macro in one Calc, and gives what they saw."""
    for year in (1900, 1904):
        (tmp_path / f"{year}.xlsx").write_bytes(workbook(year == 1904))
    (tmp_path / "data-1904.xlsx").write_bytes(Draft(date_1904=True).cells("A1", SMALL).bytes())

    def run(steps):
        report = tmp_path / "seen.json"
        source = MACRO.format(steps=textwrap.indent(textwrap.dedent(steps), " " * 8))
        source += f"FOLDER, REPORT = {tmp_path.as_uri()!a}, {str(report)!a}\n"
        (profile / "user/Scripts/python/session.py").write_text(source, encoding="ascii")
        run_calc(profile, "vnd.sun.star.script:session.py$main?language=Python&location=user")
        return json.loads(report.read_text(encoding="ascii"))

    return run


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_conversion_reads_either_system(profile, tmp_path, from_1904):
    saved = saved_by_calc(profile, workbook(from_1904), tmp_path)
    assert stored(saved, "E2:G2") == [2020, 1, 3]
    assert stored(saved, "I1:J1") == pytest.approx(RIGHT[1:])


def test_each_system_in_turn_on_loading_recalculating_and_editing(session):
    seen = session("""
        for name, hidden in (("1904.xlsx", False), ("1900.xlsx", False), ("1904.xlsx", True), ("1900.xlsx", True)):
            book = load(name, hidden)
            look(book)
            seen.append(book.isModified())
            book.calculateAll()
            look(book)
            book.Sheets[0]["A1"].Value -= 366
            look(book)
            book.close(True)
    """)
    assert seen == [RIGHT, False, RIGHT, [2019, 2021, 224]] * 4


@pytest.mark.parametrize("names", [("1900.xlsx", "1904.xlsx"), ("1904.xlsx", "1900.xlsx")])
def test_with_both_systems_open_a_result_is_right_or_an_error(session, names):
    seen = session(f"""
        first, second = map(load, {names})
        look(first)
        look(second)
        first.calculateAll()
        look(first)
        seen.append("Close those of the other kind" in first.Sheets[0]["E2"].String)
        second.close(True)
        first.calculateAll()
        look(first)
    """)
    assert seen == [RIGHT, RIGHT, REFUSED, True, RIGHT]


def test_a_1904_workbook_without_credxl_does_not_disturb_another(session):
    seen = session("""
        data, book = load("data-1904.xlsx", True), load("1900.xlsx")
        look(book)
        book.calculateAll()
        look(book)
    """)
    assert seen == [RIGHT, RIGHT]


def test_a_base_date_that_excel_lacks_is_refused(session):
    seen = session("""
        from com.sun.star.util import Date
        book = load("1900.xlsx")
        book.NullDate = Date(1, 1, 1900)
        book.calculateAll()
        look(book)
        seen.append("neither of Excel's base dates" in book.Sheets[0]["E2"].String)
    """)
    assert seen == [REFUSED, True]

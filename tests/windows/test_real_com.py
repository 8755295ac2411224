"""From the installed add-in's VBA, through xlwings' DLL and COM, to a Python process of its own and back."""

import datetime
import subprocess
import sys
import threading
from decimal import Decimal
from pathlib import Path

import pytest
import win32api
import win32con
import win32event
import win32process
from pyopenvba.interpreter import _values as vba

from credxl import CellError, samples
from credxl.formulas import FORMULAS
from credxl.inputs.entries import ERROR_CODES
from tests.support import HACHEMEISTER_PREMIUMS, ROOT, SMALL, assert_matches_example, labelled
from tests.support.excel import SKIPPED, to_rows, to_vba
from tests.support.review import Opened

VALUE = CellError("#VALUE!")


def test_hachemeister(excel):
    rows = excel.call("CRED_BS_PREMIUM", labelled(samples.HACHEMEISTER_RATIOS), labelled(samples.HACHEMEISTER_WEIGHTS))
    assert rows == [[pytest.approx(premium, rel=1e-12)] for premium in HACHEMEISTER_PREMIUMS]


def test_taylor_ashe(excel):
    # Mack (1993), table 2, and the total to the unit from R's ChainLadder.
    reserves = [row[0] for row in excel.call("CRED_CL_RESERVE", labelled(samples.TAYLOR_ASHE))]
    assert [round(reserve / 1000) for reserve in reserves] == [0, 95, 470, 710, 985, 1419, 2178, 3920, 4279, 4626]
    assert round(sum(reserves)) == 18_680_856


@pytest.mark.parametrize("name", FORMULAS)
def test_every_example(excel, name):
    example = FORMULAS[name].example
    arguments = [SKIPPED if value is None else value for value in example.arguments]
    assert_matches_example(excel.call(name, *arguments), example)


def column(*items):
    return vba.VBAArray([(1, len(items)), (1, 1)], items=list(items))


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_as_serial_numbers(excel, monkeypatch, from_1904):
    monkeypatch.setattr(excel.book, "from_1904", from_1904)
    # 1 January 2022, and the last days of 2022 and 2023.
    origin, first, second = (serial - 1462 * from_1904 for serial in (44562, 44926, 45291))
    assert excel.call("CRED_TRIANGLE", [[origin]] * 2, [[first], [second]], [[100], [50]])[1] == [2022, 100, 150]


def test_dates_and_currency_as_a_macro_passes_them(excel):
    """pywin32 gives a COM date a time zone."""
    excel.call("CRED_VERSION")
    origins = column(*[datetime.datetime(2022, 1, 1)] * 2)
    valuations = column(datetime.datetime(2022, 12, 31), datetime.datetime(2023, 12, 31, 23, 30))
    arguments = vba.VBAArray([(0, 2)], items=[origins, valuations, column(Decimal("100.25"), Decimal(50))])
    assert to_rows(excel.dll.answer.CallUDF("credxl.udfs", "CRED_TRIANGLE", arguments))[1] == [2022, 100.25, 150.25]


@pytest.mark.parametrize("code", ERROR_CODES)
def test_an_error_is_named_in_a_range_and_alone(excel, code):
    triangle = to_vba([[100, 160, 176], [200, CellError(code), None], [300, None, None]])
    [error], [reason] = excel.call("CRED_CL_RESERVE", triangle)
    assert error == VALUE and f"row 2, column 2 is {code}" in reason
    [error], [reason] = excel.call("CRED_CL_RESERVE", CellError(code))
    assert error == VALUE and reason.startswith(f"triangle: is {code}")


def test_an_infinite_result_is_a_true_error(excel):
    assert excel.call("CRED_TVAR", 0.99, "pareto2(shape=0.8, scale=1)") == [[CellError("#NUM!")]]


def test_labels_in_any_alphabet(excel):
    names = ["Łódź", "東京", "=1+1"]
    assert excel.call("CRED_BS", labelled([[1, 3], [5, 7], [2, 2]], names), SKIPPED, "risk") == [[n] for n in names]


def test_the_ribbon_writes_into_the_user_s_folder(excel):
    target = Path.home() / "Łódź review.xlsx"
    arguments = vba.VBAArray([(0, 2)], items=[to_vba(labelled(samples.TAYLOR_ASHE)), str(target), False])
    assert "10 origins" in excel.app.interpreter.run("CredxlRun", ["credxl.ribbon", "new_reserves", arguments])
    assert round(Opened(target)["total_unpaid"]) == 18_680_856


def servers():
    """Handles of the windowless Pythons: a server, and the launcher that a virtual environment puts before it."""
    found = []
    for process in win32process.EnumProcesses():
        try:
            handle = win32api.OpenProcess(win32con.PROCESS_ALL_ACCESS, False, process)
            if win32process.GetModuleFileNameEx(handle, 0).lower().endswith("pythonw.exe"):
                found.append(handle)
        except win32api.error:
            continue
    return found


def kill(handles):
    assert handles
    for handle in reversed(handles):
        win32api.TerminateProcess(handle, 1)
    for handle in handles:
        win32event.WaitForSingleObject(handle, 10_000)


def test_a_killed_server_is_replaced_each_time(excel):
    excel.call("CRED_VERSION")
    for _ in range(2):
        started = len(excel.dll.commands)
        kill(servers())
        assert excel.call("CRED_CL_FACTORS", SMALL) == [[1.5, 1.1]]
        assert len(excel.dll.commands) == started + 1


def test_a_call_that_the_user_ends_is_not_started_again(excel):
    excel.call("CRED_VERSION")
    started, ender = len(excel.dll.commands), threading.Timer(0.3, kill, [servers()])
    ender.start()
    [error], [reason] = excel.call("CRED_SIMULATION_STUDY", "buhlmann", SKIPPED, "errors=ma1; replications=5000")
    ender.join()
    assert error == VALUE and "ended during a calculation" in reason
    assert len(excel.dll.commands) == started
    excel.app.freeze_clock(datetime.datetime.now() + datetime.timedelta(seconds=11))
    assert excel.call("CRED_CL_FACTORS", SMALL) == [[1.5, 1.1]]


def test_the_installer_waits_for_excel_to_be_closed(excel):
    excel.call("CRED_VERSION")
    run = subprocess.run([sys.executable, ROOT / "installer/install.py"], capture_output=True, timeout=300)
    assert run.returncode == 2 and b"Close Excel" in run.stdout

"""Copied into LibreOffice's profile, and run by LibreOffice's own Python, which may be old and lacks credxl."""

from __future__ import annotations

import json
import struct
import subprocess
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from typing import Any

# credxl install fills these in.
COMMAND: list[str] = []
FOLDERS_MADE = 0

# Calc shows a NaN as the error whose number is in its low bits.
_ERRORS = {"#VALUE!": 519, "#N/A": 32767, "#NUM!": 503}
_FORMULA_CELLS = 16  # com.sun.star.sheet.CellFlags.FORMULA
_USUAL_BASE = 1899  # what Excel calls the 1900 system has its day 0 on 30 December 1899
_SEVERAL_BASES = (
    "The open workbooks count dates from different years, such as 1900 and 1904, and Calc does not say which of them "
    "this formula is in. Close those of the other kind, and press Ctrl+Shift+F9."
)
_OTHER_BASE = (
    "This workbook counts dates from neither of Excel's base dates. Give the dates as text, such as 2023-12-31."
)
_workers: list[subprocess.Popen[bytes]] = []


def _ask(request: bytes) -> Any:
    if not _workers:
        hidden = getattr(subprocess, "CREATE_NO_WINDOW", 0)
        _workers.append(subprocess.Popen(COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, creationflags=hidden))
    worker = _workers[0]
    assert worker.stdin and worker.stdout
    try:
        worker.stdin.write(request)
        worker.stdin.flush()
        return json.loads(worker.stdout.readline())
    except (OSError, ValueError):
        _workers.clear()
        worker.kill()
        with suppress(OSError, ValueError):
            worker.communicate()
        raise


def _cell(value: Any) -> Any:
    if isinstance(value, dict):
        return struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | _ERRORS.get(value["error"], 519)))[0]
    return "" if value is None else value if isinstance(value, str) else float(value)


def _failure(reason: str) -> Any:
    return [[{"error": "#VALUE!"}], [reason]]


def _as_cells(rows: Any) -> tuple[tuple[Any, ...], ...]:
    return tuple(tuple(map(_cell, row)) for row in rows)


def call(name: str, arguments: Any, dates_from_1904: bool) -> tuple[tuple[Any, ...], ...]:
    request = json.dumps([name, arguments, dates_from_1904]).encode() + b"\n"
    try:
        try:
            rows = _ask(request)
        except (OSError, ValueError):
            # The worker may have been ended since the last call.
            rows = _ask(request)
    except (OSError, ValueError) as error:
        rows = _failure(f"credxl cannot reach Python. Run credxl install --libreoffice again. {error}")
    return _as_cells(rows)


def _is_workbook(document: Any) -> bool:
    return hasattr(document, "Sheets")


def _calls_credxl(workbook: Any) -> bool:
    """Not by Calc's own search, which passes over filtered rows."""
    areas = (area for sheet in workbook.Sheets for area in sheet.queryContentCells(_FORMULA_CELLS))
    in_cells = (formula for area in areas for row in area.getFormulaArray() for formula in row)
    in_names = (name.Content for owner in (workbook, *workbook.Sheets) for name in owner.NamedRanges)
    return any("CRED_" in formula.upper() for formula in chain(in_names, in_cells))


class _Callers:
    """Calc hands over dates as bare numbers, and does not say which workbook they are from.

    It is one of those that are open, or else one that is being loaded, which no script can see yet. That one is
    calculated again as soon as it shows itself, if its dates may have been counted from another year than its own.
    """

    def __init__(self, documents: Any, desktop: Any) -> None:
        self.documents, self.desktop = documents, desktop
        self.assumed: set[int] = set()
        self.certain: set[int] = set()

    def base_years(self) -> set[int]:
        """The years in which the calling workbook may have its day 0."""
        if self.certain:
            return self.certain
        workbooks = [document for document in self.documents if _is_workbook(document)]
        if len({workbook.NullDate.Year for workbook in workbooks}) > 1:
            # A formula that is being typed is in no cell yet.
            active = self.desktop.CurrentComponent
            workbooks = [workbook for workbook in workbooks if workbook == active or _calls_credxl(workbook)]
        years = {workbook.NullDate.Year for workbook in workbooks} or {_USUAL_BASE}
        self.assumed |= years
        return years

    def documentEventOccured(self, event: Any) -> None:
        workbook = event.Source
        if event.EventName != "OnLoadFinished" or not _is_workbook(workbook):
            return
        if self.assumed - {workbook.NullDate.Year} and _calls_credxl(workbook):
            self.certain = {workbook.NullDate.Year}
            try:
                workbook.calculateAll()
            finally:
                self.certain = set()

    def disposing(self, event: Any) -> None:
        """LibreOffice is closing, and there is nothing to release."""


@lru_cache(maxsize=None)
def _callers() -> _Callers:
    """The modules that this needs exist only inside LibreOffice."""
    import uno
    import unohelper
    from com.sun.star.document import XDocumentEventListener

    office = uno.getComponentContext()
    documents = office.getByName("/singletons/com.sun.star.frame.theGlobalEventBroadcaster")
    desktop = office.getByName("/singletons/com.sun.star.frame.theDesktop")
    listener = type("Listener", (_Callers, unohelper.Base, XDocumentEventListener), {})(documents, desktop)
    documents.addDocumentEventListener(listener)
    return listener


def call_from_cell(name: str, arguments: Any) -> tuple[tuple[Any, ...], ...]:
    years = _callers().base_years()
    if years in ({_USUAL_BASE}, {1904}):
        return call(name, arguments, years == {1904})
    # A formula that reads no dates gives the same either way. As text, since an error is a NaN and equals nothing.
    rows = call(name, arguments, False)
    if repr(rows) == repr(call(name, arguments, True)):
        return rows
    return _as_cells(_failure(_SEVERAL_BASES if len(years) > 1 else _OTHER_BASE))


g_exportedScripts = (call_from_cell,)

"""Copied into LibreOffice's profile, and run by LibreOffice's own Python, which may be old and lacks credxl."""

from __future__ import annotations

import json
import struct
import subprocess
from contextlib import suppress
from typing import Any

# credxl install fills these in.
COMMAND: list[str] = []
FOLDERS_MADE = 0

# Calc shows a NaN as the error whose number is in its low bits.
_ERRORS = {"#VALUE!": 519, "#N/A": 32767, "#NUM!": 503}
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


def call(name: str, arguments: Any, dates_from_1904: bool) -> tuple[tuple[Any, ...], ...]:
    request = json.dumps([name, arguments, dates_from_1904]).encode() + b"\n"
    try:
        try:
            rows = _ask(request)
        except (OSError, ValueError):
            # The worker may have been ended since the last call.
            rows = _ask(request)
    except (OSError, ValueError) as error:
        rows = [
            [{"error": "#VALUE!"}],
            [f"credxl cannot reach Python. Run credxl install --libreoffice again. {error}"],
        ]
    return tuple(tuple(map(_cell, row)) for row in rows)


g_exportedScripts = (call,)

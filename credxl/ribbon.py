"""What the ribbon's buttons ask of Python. Each answers with text; a failure starts with an exclamation mark."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import xlwings

from credxl.errors import FileError, InputError
from credxl.formulas import call
from credxl.hosts.engine.freezing import values_only
from credxl.hosts.excel.explaining import first_call, notes_call
from credxl.hosts.files import read_file, write_file
from credxl.inputs.periods import date_system
from credxl.udfs import from_excel
from credxl.workbooks.reserves import build_reserves
from credxl.workbooks.sources import reserve_data

__all__: list[str] = []


def _button(action: Callable[..., object]) -> Any:
    @wraps(action)
    def answer(*arguments: object) -> object:
        try:
            return action(*map(from_excel, arguments))
        except (FileError, InputError) as error:
            return f"!{error}"

    exposed: Any = answer
    del exposed.__wrapped__
    exposed.__annotations__ = {}
    return xlwings.func(xlwings.arg("arguments", "raw")(exposed))


@_button
def new_reserves(cells: Any, target: str, dates_from_1904: bool) -> str:
    with date_system(dates_from_1904):
        data = reserve_data(cells if isinstance(cells, list) else [[cells]])
    write_file(Path(target), build_reserves(data, Path(target))[0])
    return "\n".join(data.notes)


@_button
def export_values(source: str, target: str) -> str:
    if Path(target).suffix.lower() != Path(source).suffix.lower():
        raise FileError(f"The copy must end in {Path(source).suffix}, like the workbook.")
    write_file(Path(target), values_only(read_file(Path(source)), Path(source)))
    return f"Wrote {target}."


@_button
def explain(formula: str) -> str:
    return notes_call(formula)


@_button
def help_rows(formula: str) -> object:
    found = first_call(formula or "")
    return call("CRED_HELP", found and found[0].name)

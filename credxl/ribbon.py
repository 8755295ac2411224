"""What the ribbon's buttons ask of Python. Each answers with text; a failure starts with an exclamation mark."""

import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any

import xlwings

from credxl.errors import WARNING, FileError, InputError
from credxl.formulas import call
from credxl.hosts.disk import read_file, write_file
from credxl.hosts.engine.freezing import values_only
from credxl.hosts.evaluation import evaluate
from credxl.hosts.excel.explaining import first_call, notes_call
from credxl.hosts.excel.values import from_excel
from credxl.inputs.periods import date_system
from credxl.workbooks.reserves.build import build_reserves
from credxl.workbooks.reserves.reading.source import review_data
from credxl.workbooks.reserves.review import Review
from credxl.workbooks.reserves.rolling.roll import read_last, roll_to_files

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
        data = review_data(cells if isinstance(cells, list) else [[cells]])
    return _write_review(Review(data), Path(target))


@_button
def roll_forward(scratch: str, name: str, data: str, target: str) -> str:
    """`scratch` is a copy of the open review, with all that has been typed since it was saved."""
    try:
        last = read_last(read_file(Path(scratch)), Path(name))
    finally:
        with suppress(OSError):
            Path(scratch).unlink()
    return _write_review(roll_to_files(last, data), Path(target))


def _write_review(review: Review, target: Path) -> str:
    content, report = build_reserves(review, target)
    write_file(target, content)
    notes = [note for note in review.data.notes if not note.startswith(WARNING)]
    # A message box cuts long text short, so the warnings come first.
    return "\n".join([*report.warnings, *notes])


@_button
def target_state(target: str) -> str:
    """Whether the file that the user chose is there already."""
    if "://" in target:
        raise FileError(
            "Excel gave a web address for that place, as it does for OneDrive and SharePoint, and credxl can use "
            "only a folder. Choose one on this computer or a network drive."
        )
    return "exists" if Path(target).exists() else "new"


@_button
def scratch_name(target: str, ending: str) -> str:
    """Where Excel saves a copy for Python to read. TEMP may not have survived the code page."""
    return str(Path(target).with_name(f"credxl-{uuid.uuid4().hex[:8]}{ending}"))


@_button
def export_values(scratch: str, target: str) -> str:
    try:
        if Path(target).suffix.lower() != Path(scratch).suffix.lower():
            raise FileError(f"The copy must end in {Path(scratch).suffix}, like the workbook.")
        write_file(Path(target), values_only(read_file(Path(scratch)), Path(scratch)))
    finally:
        with suppress(OSError):
            Path(scratch).unlink()
    return f"Wrote {target}."


@_button
def explain(formula: str) -> str:
    return notes_call(formula)


@_button
def call_warnings(name: str, dates_from_1904: bool, *arguments: object) -> str:
    """One to a line."""
    outcome = evaluate(name, arguments, dates_from_1904)
    if outcome.error is not None:
        raise outcome.error
    return "\n".join(warning.replace("\n", " ") for warning in outcome.warnings)


@_button
def help_rows(formula: str) -> object:
    found = first_call(formula or "")
    return call("CRED_HELP", found and found[0].name)

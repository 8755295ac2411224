"""`credxl run`."""

import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import click
import numpy as np

from credxl.cells.tables import Rows
from credxl.cli.progress import progress
from credxl.errors import CellError, FileError, InputError
from credxl.files import results
from credxl.files.reader import Reader, is_file, split_source
from credxl.formulas.declaration import OPTIONS, SHOW, Formula
from credxl.formulas.dispatch import answer
from credxl.formulas.registry import find_formula
from credxl.hosts.disk import check_writable, write_file
from credxl.hosts.evaluation import with_infinite_errors
from credxl.inputs.packed import PackedCells
from credxl.inputs.settings import read_number

MOST_CELLS_AS_ROWS = 100_000
_LISTING_COLUMNS = ("segment", "origin", "development", "amount", "paid", "exposure", "incurred")
_DATA_FILE = re.compile(r"[^()=]*\.(csv|tsv|txt|xls[xmb]?|ods)(#.*)?", re.IGNORECASE)
_WRITERS: dict[str, Callable[[Rows], bytes]] = {
    # With the byte-order mark, Excel reads accents rightly.
    ".csv": lambda rows: results.as_csv(rows).encode("utf-8-sig"),
    ".json": lambda rows: results.as_json(rows).encode(),
    ".xlsx": results.as_workbook,
}


def run_formula(
    name: str,
    texts: Sequence[str],
    show: str | None,
    options: str | None,
    output: Path | None,
    decimal: str | None,
    encoding: str | None,
) -> int:
    formula = find_formula(name)
    if output is not None:
        _check_output(output, texts)
    with progress() as report:
        arguments = _read_arguments(formula, texts, Reader(decimal, encoding, report))
        report(f"Calculating {formula.name}")
        found = answer(formula.name, *_with_flags(formula, arguments, show, options))
        rows = with_infinite_errors(found.rows)
    if output is not None:
        write_file(output, _WRITERS[output.suffix.lower()](rows))
        click.echo(f"Wrote {output}: {len(rows):,} rows.", err=True)
    elif sys.stdout.isatty():
        click.echo(results.as_table(rows), nl=False)
    else:
        # As bytes, since Windows would write text to a pipe in its code page, which lacks most alphabets.
        click.echo(results.as_csv(rows).encode(), nl=False)
    if output is not None or not found.shows_warnings:
        for warning in found.warnings:
            click.echo(warning, err=True)
    return int(any(isinstance(cell, CellError) for row in rows for cell in row))


def _check_output(output: Path, texts: Sequence[str]) -> None:
    if output.suffix.lower() not in _WRITERS:
        raise FileError(f"{output} must end in .csv, .xlsx or .json. Choose another name.")
    check_writable(output)
    sources = (split_source(text)[0] for text in texts)
    if output.exists() and any(is_file(source) and output.samefile(source) for source in sources):
        raise FileError(f"{output} is one of the inputs. Choose another name.")


def _read_arguments(formula: Formula, texts: Sequence[str], reader: Reader) -> list[object]:
    arguments: list[object] = []
    for place, text in enumerate(texts):
        if text.startswith("--"):
            raise InputError(f"{text} is not a flag of credxl run. See credxl run --help.")
        if text.startswith("{") and text.endswith("}"):
            arguments.append(
                [[_literal(cell.strip().strip('"')) for cell in row.split(",")] for row in text[1:-1].split(";")]
            )
        elif _DATA_FILE.fullmatch(text) or (
            isinstance(_literal(text), str) and re.search(r"[./\\]", text) and is_file(split_source(text)[0])
        ):
            arguments.append(_read_cells(text, reader, _takes_listing(formula, place)))
        else:
            arguments.append(_literal(text))
    return arguments


def _takes_listing(formula: Formula, place: int) -> bool:
    """Whether an argument is a column of a claims listing."""
    names = [argument.name for argument in formula.arguments]
    return "development" in names and place < len(names) and names[place] in _LISTING_COLUMNS


def _read_cells(source: str, reader: Reader, may_be_packed: bool) -> object:
    cells = reader.packed(source)
    if isinstance(cells, PackedCells) and not (may_be_packed and cells.size > MOST_CELLS_AS_ROWS):
        cells = cells.unpacked()
    # Small ranges go as rows, exactly as from a sheet.
    return cells.tolist() if isinstance(cells, np.ndarray) and cells.size <= MOST_CELLS_AS_ROWS else cells


def _literal(text: str) -> object:
    number = read_number(text)
    return None if text in ("", "-") else {"TRUE": True, "FALSE": False}.get(text, text) if number is None else number


def _with_flags(formula: Formula, arguments: list[object], show: str | None, options: str | None) -> list[object]:
    for declared, value in ((SHOW, show), (OPTIONS, options)):
        if value is None:
            continue
        if declared not in formula.arguments:
            raise InputError(f"{formula.name} takes no --{declared.name}. Leave it out.")
        place = formula.arguments.index(declared)
        arguments += [None] * (place + 1 - len(arguments))
        if arguments[place] is not None:
            raise InputError(f"{declared.name} is given both as an argument and as --{declared.name}. Keep one.")
        arguments[place] = value
    return arguments

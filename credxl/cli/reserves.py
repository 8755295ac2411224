"""`credxl new reserves` and `credxl roll`, which read their data alike."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from credxl.cli.flags import DECIMAL, ENCODING
from credxl.cli.new_workbook import OUTPUT, check_output, write_workbook
from credxl.cli.progress import progress
from credxl.errors import WARNING

if TYPE_CHECKING:
    from credxl.workbooks.reserves.data import Reading
    from credxl.workbooks.reserves.review import Review

_FLAGS = (
    OUTPUT,
    click.option("--valuation", help="The valuation date, such as 2026-03-31, where the data does not end there."),
    click.option("--incurred", help="A file with the incurred triangle, beside the paid one in DATA."),
    click.option("--counts", help="A file with the triangle of claims reported."),
    click.option("--premiums", help="A file of premiums by origin. Otherwise a column headed Premium is used."),
    click.option(
        "--columns",
        help="For a listing whose headings do not tell: line=LOB,origin=AY,development=CY,paid=Paid,incurred=Reported. "
        "Or just the origin, the development, the amount and any premium, with commas.",
    ),
    click.option("--options", help='How to read DATA, as for the formulas: "cumulative=TRUE; grain=quarter".'),
    click.option("--units", help='As the pages show them, such as "EUR thousands".'),
    DECIMAL,
    ENCODING,
)


def _reads_data(command: Callable[..., None]) -> Callable[..., None]:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command


def _way_to_read(flags: dict[str, Any]) -> tuple["Reading", str | None, dict[str, str]]:
    from credxl.workbooks.reserves.data import Reading

    reading = Reading(**{name: flags[name] or "" for name in ("options", "columns", "decimal", "encoding")})
    return (
        reading,
        flags["valuation"],
        {name: flags[name] for name in ("premiums", "incurred", "counts") if flags[name]},
    )


def _write(review: "Review", output: Path, units: str | None) -> None:
    from dataclasses import replace

    from credxl.workbooks.reserves.build import build_reserves

    review = replace(review, data=replace(review.data, units=units or review.data.units))
    # The workbook lists the warnings, each once and with its lines.
    notes = [note for note in review.data.notes if not note.startswith(WARNING)]
    for kind, line, text, _ in review.previous.changes if review.previous else ():
        notes.append(f"{kind}{f', {line}' * bool(line)}: {text}")
    write_workbook(output, lambda path: build_reserves(review, path), notes)


@click.command()
@click.argument("data")
@_reads_data
def reserves(data: str, output: Path, **flags: Any) -> None:
    """A reserve review. DATA is a listing with any of line, paid, incurred, counts and premium, or triangles."""
    from credxl.workbooks.reserves.reading.source import read_files
    from credxl.workbooks.reserves.review import Review

    check_output(output)
    with progress() as stage:
        stage(f"Reading {data}")
        review = Review(read_files(data, *_way_to_read(flags)))
    _write(review, output, flags["units"])


@click.command()
@click.argument("last", type=click.Path(path_type=Path, readable=False))
@click.argument("data")
@_reads_data
def roll(last: Path, data: str, output: Path, **flags: Any) -> None:
    """Make the next period's reserve review, from LAST and the new DATA.

    DATA has the whole history, and is read as last time unless a flag says otherwise. What LAST booked becomes the
    prior, and your selections are carried by origin and age. LAST is not changed.
    """
    from credxl.hosts.disk import read_file
    from credxl.workbooks.reserves.rolling.roll import read_last, roll_to_files

    check_output(output)
    with progress() as stage:
        stage(f"Reading {last.name}")
        earlier = read_last(read_file(last), last)
        stage(f"Reading {data}")
        review = roll_to_files(earlier, data, *_way_to_read(flags))
    _write(review, output, flags["units"])

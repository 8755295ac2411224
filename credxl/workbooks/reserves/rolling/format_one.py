"""A review of release 0.1.0, in the terms of today's. It has one triangle, and does not say of what."""

import json
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files

import numpy as np

from credxl.errors import FileError, InputError
from credxl.hosts.engine.addresses import Area, read_area
from credxl.hosts.engine.book import Book, Sheet
from credxl.inputs.periods import date_system
from credxl.reserving.numerics.running_totals import products_onwards
from credxl.workbooks.reserves.data import PAID, Line, Reading, ReviewData
from credxl.workbooks.reserves.reading.source import review_data
from credxl.workbooks.reserves.review import (
    BORNHUETTER_FERGUSON,
    CHAIN_LADDER,
    DE_VYLDER,
    LEAST_SQUARES,
    SIMPLE,
    VOLUME,
    Change,
    Grid,
    Key,
)
from credxl.workbooks.reserves.rolling.additions import (
    NOT_CARRIED,
    added_sheets_and_names,
    added_to_sheet,
    formulas_in,
    marked_cells,
)
from credxl.workbooks.reserves.rolling.last import Last, as_numbers, values_in
from credxl.workbooks.reserves.rolling.matching import Pair
from credxl.workbooks.reserves.sheets.settings import CURVE_YEARS

_METHODS = {"chain-ladder": CHAIN_LADDER, "bornhuetter-ferguson": BORNHUETTER_FERGUSON, "de vylder": DE_VYLDER}
_AVERAGES = {"volume": VOLUME, "simple": SIMPLE, "regression": LEAST_SQUARES, "medial": "Without high and low"}
_SETTINGS = ("incremental", "layout", "step", "grain", "year_end", "average", "last_n", "tail", "discount")
_NEEDED = ("triangle", "selected_factors", "selected_reserves", "premiums", "methods", "discount_rate")
_LEVELS = [0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995]


def is_review(book: Book) -> bool:
    return all(book.named_area(name) for name in _NEEDED)


def _cells(book: Book, name: str, down: int = 0, across: int = 0, rows: int | None = None) -> Grid:
    """A name's cells, or those that lie beside them."""
    named = book.named_area(name)
    if named is None:
        raise FileError(
            f"{book.package.path} has lost the name {name}. Roll forward from a copy that was saved before."
        )
    sheet, (top, left, bottom, right) = named
    bottom = bottom if rows is None else top + rows - 1
    return values_in(sheet, Area(top + down, left + across, bottom + down, right + across))


def read(book: Book) -> Last:
    column = _cells(book, "discount_rate", 1 - len(_SETTINGS), rows=len(_SETTINGS))
    settings = {name: value for name, (value,) in zip(_SETTINGS, column, strict=True) if value is not None}
    data = _read_triangle(book, settings)
    count = len(data.lines[0].origins)
    line = replace(data.lines[0], premiums=as_numbers(_cells(book, "premiums", rows=count)).ravel())
    cells = _factors(book, line, settings) | _selection(book, line)
    cells["rates", None] = [[None if year else settings.get("discount", 0.0)] for year in range(CURVE_YEARS)]
    summary = book.sheets.get("summary")
    cells["status", None] = [[summary and summary.stored.get((3, 1))]]
    return Last(book.package.path, replace(data, lines=(line,)), cells, tuple(_left_behind(book, settings)), True)


def _options(settings: dict[str, object], names: tuple[str, ...]) -> str:
    given = ((name, settings[name]) for name in names if name in settings)
    return "; ".join(f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}" for name, value in given)


def _read_triangle(book: Book, settings: dict[str, object]) -> ReviewData:
    rows = [row for row in _cells(book, "triangle") if any(cell is not None for cell in row)]
    width = max(place for row in rows for place, cell in enumerate(row, start=1) if cell is not None)
    try:
        with date_system(book.dates_from_1904):
            data = review_data([row[:width] for row in rows], Reading(_options(settings, _SETTINGS[:5])))
    except InputError as error:
        raise FileError(f"The triangle of {book.package.path} cannot be read: {error}") from None
    # "Not incremental" was written for every listing whose form was stated, and says nothing of the next file.
    is_incremental = str(settings.get("incremental")).casefold() in ("yes", "true")
    kept = ("incremental",) * is_incremental + ("year_end",)
    [line] = data.lines
    line = replace(line, measures={PAID: line.measures[line.amounts[0]]})
    return replace(data, lines=(line,), reading=Reading(_options(settings, kept)), is_cumulative=False)


def _factors(book: Book, line: Line, settings: dict[str, object]) -> dict[Key, Grid]:
    steps = len(line.ages) - 1
    [own], [selected], [[tail, *_]] = (_cells(book, "selected_factors", down) for down in (0, -2, 1))
    # Factors that were typed after the last age multiplied into the tail.
    beyond = [factor for factor in own[steps:] if isinstance(factor, float)]
    factors = as_numbers([[*selected[:steps], tail]]).ravel()
    blocks: dict[str, Grid] = {
        "own_factors": [own[:steps]],
        "tail": [[float(np.prod(beyond)) if beyond else settings.get("tail", 1.0)]],
        "selected": [[*factors.tolist()]],
        "to_ultimate": [[*products_onwards(factors)[:-1].tolist()]],
        "usual_average": [[_AVERAGES.get(str(settings.get("average")).casefold(), VOLUME)]],
        "latest_periods": [[settings.get("last_n")]],
    }
    return {(f"{PAID}_{name}", 0): grid for name, grid in blocks.items()}


def _selection(book: Book, line: Line) -> dict[Key, Grid]:
    count, latest = len(line.origins), line.measures[PAID].latest
    chosen = [_METHODS.get(str(name).casefold(), CHAIN_LADDER) for (name,) in _cells(book, "methods", rows=count)]
    by_de_vylder = latest + as_numbers(_cells(book, "by_de_vylder", rows=count)).ravel()
    blocks: dict[str, Grid] = {
        "unpaid": _cells(book, "selected_reserves", rows=count),
        "override": [[None] for _ in chosen],
        "own_loss_ratio": _cells(book, "methods", across=-1, rows=count),
        f"{PAID}_loss_ratio": _cells(book, "loss_ratios_used", rows=count),
        f"{PAID}_{DE_VYLDER}": [[ultimate] for ultimate in by_de_vylder.tolist()],
    }
    for method in _METHODS.values():
        blocks[f"{PAID}_{method}_weight"] = [[1.0 if method == choice else None] for choice in chosen]
    return {(name, 0): grid for name, grid in blocks.items()}


def nearest(last: Last, data: ReviewData) -> tuple[float, str]:
    """How far the triangle is from the line and measure of the new data that is most like it, and that measure."""
    pairs = [Pair(last.data.lines[0], line, 0, place) for place, line in enumerate(data.lines)]
    distances = [(pair.distance(PAID, name), name) for pair in pairs for name in pair.new.amounts]
    return min(distances, key=lambda found: found[0])


def as_its_measure(last: Last, data: ReviewData) -> Last:
    [old], (_, measure) = last.data.lines, nearest(last, data)
    cells = {
        (measure + name.removeprefix(PAID) if name.startswith(f"{PAID}_") else name, line): grid
        for (name, line), grid in last.cells.items()
    }
    line = replace(old, measures={measure: old.measures[PAID]})
    return replace(last, data=replace(last.data, lines=(line,)), cells=cells)


def _left_behind(book: Book, settings: dict[str, object]) -> Iterator[Change]:
    if str(settings.get("average", "volume")).casefold() not in _AVERAGES:
        yield Change(NOT_CARRIED, "", f"The average {settings['average']}. The factors are volume-weighted.")
    if [level for (level,) in _cells(book, "levels")] != _LEVELS:
        yield Change(NOT_CARRIED, "", "Your percentiles. Type them into the headings of the Ranges sheet.")
    if book.named_area("range_constants") and _cells(book, "range_constants")[0][0]:
        text = "Your constants of the calibrated range. Type a standard error on the Settings sheet instead."
        yield Change(NOT_CARRIED, "", text)
    # The marks of all that the release wrote on each sheet, and its names.
    released = json.loads(files(__package__).joinpath("format_one.json").read_text(encoding="utf-8"))
    sheets = {name: sheet for name in released["sheets"] if (sheet := book.sheets.get(name.casefold()))}
    yield from added_sheets_and_names(book, sheets.values(), released["names"])
    for name, sheet in sheets.items():
        if (marks := released["sheets"][name]) is not None:
            inputs = list(input_areas(book, sheet))
            added = [cell for cell, mark in marked_cells(sheet, inputs).items() if mark not in marks]
            yield from added_to_sheet(book, sheet, added, charts=3 * (name == "Summary"))
            yield from formulas_in([(sheet, area) for area in inputs])


def input_areas(book: Book, sheet: Sheet) -> Iterator[Area]:
    """With the Summary's line that names the data, which differs from book to book."""
    for name in ("triangle", "selected_factors", "premiums", "methods", "levels"):
        if (named := book.named_area(name)) and named[0] is sheet:
            yield named[1]._replace(left=named[1].left - (name == "methods"))
    fixed = read_area({"Summary": "A2", "Settings": "B5:B13", "Ranges": "I23:I27"}.get(sheet.name, ""))
    if fixed:
        yield fixed

"""One triangle as a part of a review."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from credxl.errors import InputError
from credxl.inputs import vocabulary
from credxl.inputs.arrays import last_true
from credxl.inputs.block import Block
from credxl.inputs.entries import quote
from credxl.inputs.labels import heading_words, label_key
from credxl.inputs.periods import GRAINS, Moment, name_period, read_moment, serial_date
from credxl.reserving.origin_labels import match_periods
from credxl.triangles.conventions import FULLY_DEVELOPED
from credxl.triangles.from_grid import read_triangle
from credxl.triangles.grid.axes import Axes, read_axes
from credxl.triangles.grid.calendar_layout import by_age
from credxl.triangles.grid.orientation import upright
from credxl.triangles.grid.surroundings import drop_surroundings
from credxl.triangles.grid.valuation import warn_between_diagonals, without_part_period
from credxl.triangles.triangle import Triangle
from credxl.workbooks.reserves.data import Line, Measure
from credxl.workbooks.reserves.reading.dates import in_words, months_to_period_end
from credxl.workbooks.reserves.reading.grids.later import at_year_ends, latest_column
from credxl.workbooks.reserves.reading.parts import CASE, Part, line_of
from credxl.workbooks.reserves.reading.premiums import by_label, preferred
from credxl.workbooks.reserves.reading.request import Request


@dataclass(frozen=True)
class _Read:
    triangle: Triangle
    axes: Axes
    total: float
    notes: tuple[str, ...]


def read_grid(block: Block, line: str, measure: str, where: str, request: Request) -> tuple[Part, list[str]]:
    """With the notes on it."""
    options = _options(request, measure)
    turned = upright(block, options.get("origins"), options.get("layout"))
    latest = latest_column(turned, request.year_end)
    valued = request.valued or (latest[1] if latest else None)
    to_year_end = months_to_period_end(valued.month, 12, request.year_end) if valued else 0
    upright_options = options | {"origins": "rows"} if turned is not block else options

    if shortened := at_year_ends(turned, request):
        read = _read(shortened.block, upright_options | {"valuation": name_period(shortened.end, 1)})
        part, notes = _as_part(read, line, measure, where, request, shortened.short)
    elif (
        latest
        and valued
        and to_year_end
        and (latest[1] in (None, Moment(valued.month)))
        and _is_annual(turned, request)
    ):
        part, notes = _with_latest(turned, latest[0], valued, upright_options, line, measure, where, request)
    else:
        part, notes = _as_part(_read(block, options), line, measure, where, request)
        notes += _of_unused_latest(turned, latest[0], part.line, measure) if latest else []
    part = replace(part, is_labelled=turned.row_labels is not None)
    return _with_premiums_beside(part, turned, notes) if request.wants_premiums else part, notes


def _options(request: Request, measure: str) -> dict[str, Any]:
    options = {name: value for name, value in request.options.items() if name not in ("cumulative", "labels")}
    if request.cumulative is not None or measure == CASE:
        # Case reserves fall with age, and are no movements for that.
        options["incremental"] = request.cumulative is False
    return options


def _read(block: Block, options: dict[str, Any]) -> _Read:
    triangle = read_triangle(block, **options)
    inner = drop_surroundings(upright(block, options.get("origins"), options.get("layout")))
    if options.get("layout") != "age":
        inner = without_part_period(inner, options.get("valuation"), options.get("year_end"))
    axes = read_axes(inner, options.get("grain"), options.get("year_end"))
    cells = by_age(inner, axes, options.get("layout"), triangle.step)[0].block.values
    # The sheet's own cells up to the valuation, of which a total to date is each row's last.
    rows, ages = np.indices(cells.shape)
    counted = ~np.isnan(cells) & (rows * triangle.step + ages < triangle.diagonals)
    if not options.get("incremental"):
        counted &= ages == last_true(counted)[:, None]
    between = warn_between_diagonals(options["valuation"], axes, triangle.step) if "valuation" in options else []
    notes = tuple(note for note in triangle.notes if note not in between)
    return _Read(triangle, axes, math.fsum(cells[counted].tolist()), notes)


def _as_part(
    read: _Read, name: str, measure: str, where: str, request: Request, short: int = 0
) -> tuple[Part, list[str]]:
    triangle, axes, notes = read.triangle, read.axes, list(read.notes)
    earlier = request.earlier_line if request.earlier and request.earlier.has_calendar else None
    origin_months = triangle.origin_months or (earlier.origin_months if earlier else None)
    period = (origin_months or 12) // triangle.step
    first_age = axes.first_age_months or period
    valued = None
    if axes.origins and (not axes.origins.fiscal or axes.year_end):
        end = int(axes.origins.starts[0]) + first_age - 1 + (triangle.diagonals - 1) * period
        valued = Moment(end - short)
        early = end - request.valued.month if request.valued and not short else 0
        if early:
            first_age, short, said = _valued_early(early, first_age, period, axes, request)
            valued, notes = Moment(end - early), notes + said
    if request.valued and (valued is None or valued.month == request.valued.month):
        valued = request.valued if axes.origins and (axes.year_end or not axes.origins.fiscal) else valued
    labelled = replace(
        triangle,
        origins=tuple(map(_shown, triangle.origins)),
        ages=tuple(map(_shown, triangle.ages)),
        origin_months=origin_months,
    )
    if axes.valuations and len(triangle.origins) == 1:
        labelled = replace(labelled, ages=tuple(first_age + age * period for age in range(len(triangle.ages))))
    line = line_of(name, {measure: labelled}, {measure: read.total}, first_age, short)
    return Part(line, where, valued, origin_months is not None, is_cumulative=request.cumulative is not None), notes


def _valued_early(early: int, first_age: int, period: int, axes: Axes, request: Request) -> tuple[int, int, list[str]]:
    """The first age, what the last period lacks and a warning, where the valuation is before the labels' last date."""
    date = in_words(request.valued) if request.valued else ""
    if not 0 < early < period or (axes.valuations and axes.valuations.length < period):
        raise InputError(f"valuation: by its labels the triangle has no diagonal at {date}. Give the date of one.")
    before = request.earlier_line
    if axes.first_age_months or (before and before.months[0] == period):
        warning = (
            f"Warning: by its labels the triangle has no diagonal at {date}. Its last is taken to run only to that "
            "date, and the earlier ones to the ends of their periods."
        )
        return first_age, early, [warning]
    warning = (
        f"Warning: the ages are only numbered, and are taken to be {first_age - early}, {first_age - early + period} "
        f"months and so on. If only the last diagonal is short, head them {first_age}, {first_age + period}."
    )
    return first_age - early, 0, [warning]


def _is_annual(block: Block, request: Request) -> bool:
    """With ages that are year ends. Beside `3 15 27`, a column of latest amounts only repeats the diagonal."""
    axes = read_axes(drop_surroundings(block), request.options.get("grain"), request.year_end)
    year = GRAINS["year"]
    in_years = axes.age_months in (None, year) and (axes.first_age_months or year) % year == 0
    return axes.origins is not None and axes.origin_months == year and in_years


def _with_latest(
    block: Block,
    column: int,
    valued: Moment,
    options: dict[str, Any],
    name: str,
    measure: str,
    where: str,
    request: Request,
) -> tuple[Part, list[str]]:
    """The triangle of year ends, and the latest amounts from a column of their own."""
    if request.cumulative is False:
        raise InputError(
            f"triangle: {block.transpose().name_row(column)} may hold movements or totals to date. Give the whole "
            "triangle as totals to date."
        )
    since = 12 - months_to_period_end(valued.month, 12, request.year_end)
    year_end = name_period(valued.month - since, 1)
    history = block.columns(np.arange(block.width) != column)
    at_year_end = replace(request, options=request.options | {"valuation": year_end})
    part, notes = _as_part(_read(history, options | {"valuation": year_end}), name, measure, where, at_year_end)
    line, labels = part.line, [_shown(label) for label in block.row_labels or ()]
    rows = [labels.index(origin) for origin in line.origins]
    has_begun = line.latest_months[-1] == 12 and rows[-1] + 1 < block.height
    if (
        has_begun
        and match_periods([labels[rows[-1] + 1]], [labels[rows[-1] + 1]])
        and block.filled[rows[-1] + 1, column]
    ):
        rows.append(rows[-1] + 1)
    latest = block.rows(rows).columns([column])
    latest.refuse(~latest.numeric, "reserves start from the latest amounts. Enter the amount to date (0 for nil).")
    values = np.full((len(rows), len(line.ages)), np.nan)
    values[: len(line.origins)] = line.measures[measure].history
    line = replace(
        line,
        origins=tuple(labels[row] for row in rows),
        latest_months=tuple(line.latest_months[0] + since - 12 * origin for origin in range(len(rows))),
        measures={measure: Measure(values, latest.values[:, 0], math.fsum(latest.values[:, 0].tolist()))},
        premiums=np.full(len(rows), np.nan),
    )
    notes = [note for note in notes if note != FULLY_DEVELOPED and "not begun at the valuation" not in note]
    heading = quote(_shown((block.column_labels or ())[column]))
    return replace(part, line=line, valued=valued), [*notes, f"Took {heading} for the amounts at {in_words(valued)}."]


def _of_unused_latest(block: Block, column: int, line: Line, measure: str) -> list[str]:
    """Such a column usually repeats the diagonal. If not, it may be of a later date."""
    stated = dict(zip(map(_shown, block.row_labels or ()), block.values[:, column].tolist(), strict=False))
    latest = np.array([stated.get(origin, np.nan) for origin in line.origins])
    if not (np.abs(latest - line.measures[measure].latest) > 1e-3 * np.abs(latest) + 0.5).any():
        return []
    return [
        f"Warning: {block.transpose().name_row(column)} differs from the latest diagonal, and is not used. If it holds "
        "the amounts at a later date, give that with --valuation."
    ]


def _with_premiums_beside(part: Part, block: Block, notes: list[str]) -> Part:
    """`Year Premium 12 24 / 2022 900 100 150 / 2023 950 110`"""
    headings = block.column_labels or ()
    headed = [
        place
        for place, label in enumerate(headings)
        if vocabulary.PREMIUM.search(label_key(label)) or vocabulary.PREMIUMS.search(heading_words(label))
    ]
    if not headed or not block.row_labels:
        return part
    best = [headed[place] for place in preferred([headings[place] for place in headed])]
    if len(best) > 1:
        notes.append("Took no premiums, since several columns are headed so. Keep one, or give --premiums.")
        return part
    notes.append(f"Took {headings[best[0]]} for the premiums.")
    premiums = by_label(list(map(_shown, block.row_labels)), block.columns(best), part)
    return replace(part, line=replace(part.line, premiums=premiums))


def _shown(label: Hashable) -> Hashable:
    """2021 and not 2021.0, and a date that arrived as its serial number as a date: 45291 as 2023-12-31."""
    if not isinstance(label, float):
        return label
    if label < 100_000 and (moment := read_moment(label)) and moment.day:
        return serial_date(label)
    return int(label) if label.is_integer() else label

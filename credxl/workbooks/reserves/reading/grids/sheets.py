"""All the triangles of a table, or of the sheets of a workbook, as parts of a review."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from credxl.errors import InputError
from credxl.files.reader import Table
from credxl.inputs.arrays import last_true
from credxl.inputs.entries import Kind, quote
from credxl.inputs.labels import is_summary, is_total, label_key
from credxl.inputs.listing_rows import MOST_TITLE_ROWS
from credxl.inputs.long_table import read_either_way
from credxl.inputs.periods import name_period
from credxl.triangles.from_grid import read_range
from credxl.workbooks.reserves.data import AMOUNTS, INCURRED, PAID
from credxl.workbooks.reserves.reading.dates import in_words
from credxl.workbooks.reserves.reading.grids.finding import Grid, find_grids
from credxl.workbooks.reserves.reading.grids.later import at_year_ends, latest_column
from credxl.workbooks.reserves.reading.grids.naming import Titled, name_grids
from credxl.workbooks.reserves.reading.grids.one_grid import read_grid
from credxl.workbooks.reserves.reading.parts import CASE, IN_WORDS, PREMIUM, Found, Part
from credxl.workbooks.reserves.reading.premiums import by_label
from credxl.workbooks.reserves.reading.request import Request
from credxl.workbooks.reserves.reading.words import (
    OTHER,
    UNDERWRITING_WARNING,
    names_underwriting,
    says_totals,
    units_in,
)

_AS_AT = re.compile(r"\b(?:as at|as of|valued at|valuation(?: date)?:?) +([\w /.,-]*\d)", re.IGNORECASE)


def set_apart(cells: Table, request: Request) -> list[Grid]:
    """The triangles of a table that the formulas could not read as one. Empty for any other table."""
    grids = find_grids(cells) if request.options.get("labels") != "no" else []
    if len(grids) != 1:
        return grids
    latest = latest_column(grids[0].block, request.year_end)
    is_later = at_year_ends(grids[0].block, request) or (latest and latest[1])
    return grids if is_later or len(grids[0].labels) > 1 else []


def lone_grid(cells: Table, request: Request) -> Grid:
    """In any layout that the formulas read."""
    block = read_range(cells, request.options.get("labels", "auto"))
    top, left = block.position(0, 0) if block.height and block.width else (0, 0)
    above = [row[: left + block.width] for row in cells[: min(top, 2 * MOST_TITLE_ROWS)]]
    if above and block.column_labels:
        above[-1] = above[-1][:left]
    titles = tuple(cell for row in reversed(above) for cell in row if isinstance(cell, str))
    before = [cell for cell in cells[top][: max(left - 1, 0)] if isinstance(cell, str)] if block.row_labels else []
    return Grid(block, titles, tuple(("", label) for label in before))


def read_grids(sheets: Sequence[tuple[str, Sequence[Grid]]], request: Request, found: Found, file: str) -> None:
    """`file` is named in messages."""
    grids = _wanted(name_grids(sheets, file), request, found)
    is_alone = len(grids) == 1
    parts: list[tuple[Titled, Part]] = []
    # A triangle of zeros cannot show its own diagonal, and takes the others'.
    for grid in sorted((grid for grid in grids if grid.measure != PREMIUM), key=_is_nil):
        own = _request_for(grid, request, grids)
        if _is_nil(grid) and parts and parts[0][1].valued and "valuation" not in own.options:
            own = replace(own, options=own.options | {"valuation": name_period(parts[0][1].valued.month, 1)})
        parts.append((grid, _read(grid, own, found, is_named=not is_alone or bool(file))))
    order = {id(grid): place for place, grid in enumerate(grids)}
    read = [part for _, part in sorted(parts, key=lambda pair: order[id(pair[0])])]
    for grid in (grid for grid in grids if grid.measure == PREMIUM and request.wants_premiums):
        read = [_with_premiums(part, grid) for part in read]
    found.parts += read


def _wanted(grids: list[Titled], request: Request, found: Found) -> list[Titled]:
    """Without factors and the like, a total of the lines, and movements that stand beside their totals to date."""
    if len(grids) == 1:
        # A lone triangle is what the user means, whatever else its title mentions.
        return [replace(grids[0], measure=None) if grids[0].measure in (OTHER, PREMIUM) else grids[0]]
    lines = {label_key(grid.line) for grid in grids}
    counts = Counter((label_key(grid.line), grid.measure) for grid in grids if grid.cumulative is not False)
    wanted = []
    for grid in grids:
        if grid.measure == OTHER:
            found.say([f"Left aside {quote(grid.says)}, which is no measure of a review."])
        elif len(lines) > 1 and (is_total(grid.line) or is_summary(grid.line) or label_key(grid.line) == "all"):
            found.say([f"Left aside {quote(grid.line)}, which is no line."])
        elif grid.cumulative is False and counts[label_key(grid.line), grid.measure]:
            found.say(["Left aside the movements that stand beside totals to date."])
        else:
            wanted.append(grid)
    if all(grid.measure == PREMIUM for grid in wanted):
        raise InputError("The data has no triangle of paid or incurred claims. Title each with what it holds.")
    return wanted


def _is_nil(grid: Titled) -> bool:
    return not np.nan_to_num(grid.block.values).any()


def _request_for(grid: Titled, request: Request, grids: Sequence[Titled]) -> Request:
    """Among several triangles, each is what its title says. So are case reserves, which are otherwise balances."""
    cumulative = request.cumulative
    if grid.measure == CASE:
        cumulative = grid.cumulative is not False and not any(says_totals(text) is False for text in grid.texts)
        if request.cumulative is False and cumulative and not grid.cumulative:
            cumulative = None if (grid.block.values < 0).any() else True
        if cumulative is None:
            raise InputError(
                f"{grid.where} may hold the changes in the case reserves or their balances. Put Change or Cumulative "
                "in its title."
            )
    elif len(grids) > 1 and any(other.cumulative is False for other in grids):
        cumulative = grid.cumulative if grid.cumulative is not None else cumulative is not False
    return request if cumulative is None else replace(request, options=request.options | {"cumulative": cumulative})


def _read(grid: Titled, request: Request, found: Found, is_named: bool) -> Part:
    measure = grid.measure or request.unnamed
    if request.unnamed not in AMOUNTS and measure == INCURRED:  # Reported, in a file of counts
        measure = request.unnamed
    try:
        part, notes = read_grid(grid.block, grid.line, measure, grid.where, request)
    except InputError as error:
        if not is_named:
            raise
        message = f"{grid.where}: {str(error).removeprefix('triangle: ')}"
        raise InputError(message, argument=error.argument, cell=error.cell) from None
    taken = f"Took {grid.where} for {IN_WORDS[measure]}{f' of {grid.line}' * bool(grid.line)}"
    if grid.measure is None:
        found.say([f"{taken}." + " If they are incurred, write Incurred in its corner." * (measure == PAID)])
        found.unnamed_is_paid |= measure == PAID
    else:
        found.say([f"{taken}, by the title {quote(grid.says)}."])
    found.say(notes + _of_date_in_title(grid, part), grid.line, measure)
    if any(map(names_underwriting, (*grid.texts, part.line.origins[0]))):
        found.say([UNDERWRITING_WARNING], grid.line)
    if measure in (*AMOUNTS, CASE):
        found.units += units_in(grid.texts)
    return part


def _of_date_in_title(grid: Titled, part: Part) -> list[str]:
    for text in grid.texts:
        moment = (match := _AS_AT.search(text)) and read_either_way(match[1].strip())
        if moment and part.valued and moment.length < 12 and 0 < abs(moment.last_month - part.valued.month) < 12:
            return [
                f"Warning: a title says {quote(text)}, but by its labels the triangle is valued at "
                f"{in_words(part.valued)}. If the title is right, give its date with --valuation."
            ]
    return []


def _with_premiums(part: Part, grid: Titled) -> Part:
    """From a triangle of premiums, in which each origin's last stands."""
    if grid.line and label_key(grid.line) != label_key(part.line.name):
        return part
    block = grid.block
    last = block.values[np.arange(block.height), last_true(block.numeric)]
    numbers = replace(
        block.columns([0]),
        values=last[:, None],
        kinds=np.where(np.isnan(last), Kind.BLANK, Kind.NUMBER).astype(np.int8)[:, None],
    )
    return replace(part, line=replace(part.line, premiums=by_label(block.row_labels or (), numbers, part)))

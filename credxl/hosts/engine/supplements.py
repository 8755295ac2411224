"""What credxl calculates in the engine's place. None means that it cannot be sure of Excel's answer."""

import re
from bisect import bisect_right
from typing import Any

import formualizer

from credxl.errors import CellError
from credxl.hosts.engine.addresses import cell_name
from credxl.hosts.engine.book import Value
from credxl.hosts.engine.values import Grid, from_engine, to_engine

_MOST_CELLS = 200_000
_SHEET = "each"


def apply_to_each(engine: formualizer.Workbook, function: str, arguments: list[Grid]) -> Grid | None:
    """A function of single values on arrays, worked out cell by cell in an empty engine."""
    height, width = max(map(len, arguments)), max(len(grid[0]) for grid in arguments)
    if height * width > _MOST_CELLS or any(
        len(grid) not in (1, height) or len(grid[0]) not in (1, width) for grid in arguments
    ):
        return None
    engine.add_sheet(_SHEET)
    engine.set_temporal_egress("serial")
    for line in range(1, height * width + 1):
        row, column = divmod(line - 1, width)
        for place, grid in enumerate(arguments, start=2):
            if (value := grid[row % len(grid)][column % len(grid[0])]) is not None:
                engine.set_value(_SHEET, line, place, to_engine(value))
        cells = ",".join(cell_name((line, place)) for place in range(2, len(arguments) + 2))
        engine.set_formula(_SHEET, line, 1, f"={function}({cells})")
    engine.evaluate_all()
    return [
        [from_engine(engine.get_value(_SHEET, row * width + column + 1, 1))[0][0] for column in range(width)]
        for row in range(height)
    ]


def plain_criterion(criterion: Value) -> Grid | None:
    """Excel reads ">5%" and ">1/1/2020" as numbers, and the engine reads them as text."""
    if not isinstance(criterion, str):
        return [[criterion]]
    if match := re.fullmatch(r"([<>=]*) *(-?\d*\.?\d+) *%", criterion):
        return [[f"{match[1]}{float(f'{match[2]}e-2')!r}"]]
    # How dates and amounts are spelt depends on the language.
    formatted = re.fullmatch(r"[<>]=? *[-$€£]*\d.*|(<>|=)?(\d+([/.-])\d+\3\d+|[$€£]\d.*)", criterion)
    return None if formatted and not re.fullmatch(r"[<>=]* *-?\d+\.?\d*([eE][+-]?\d+)?", criterion) else [[criterion]]


def look_up_nearest(function: str, arguments: list[Grid]) -> Grid | None:
    """LOOKUP, MATCH, VLOOKUP or HLOOKUP for the last entry that is not above a value.

    The engine goes astray among blanks and errors, and so fails the usual way to find a triangle's latest diagonal:
    LOOKUP(2, 1/(row<>""), row).
    """
    if len(arguments) < 2 + function.endswith(("VLOOKUP", "HLOOKUP")):
        return None
    wanted, table, rest = arguments[0][0][0], arguments[1], arguments[2:]
    if isinstance(wanted, CellError):
        return [[wanted]]
    across = function == "HLOOKUP" or (function != "VLOOKUP" and len(table[0]) > len(table))
    lines = table if across else [list(column) for column in zip(*table, strict=True)]
    answers: list[Value] = lines[-1]
    if function == "LOOKUP" and rest:
        answers = [value for row in rest[0] for value in row]
    elif function == "MATCH":
        answers = [float(place + 1) for place in range(len(lines[0]))]
    elif function != "LOOKUP":
        number = rest.pop(0)[0][0]
        if not isinstance(number, float) or not 1 <= number < len(lines) + 1:
            return None
        answers = lines[int(number) - 1]
    if function != "LOOKUP" and rest and rest[0][0][0] != 1:
        return None
    place = _last_not_above(wanted, lines[0])
    if place is None or place >= len(answers):
        return None
    return [[CellError("#N/A") if place < 0 else answers[place]]]


def _last_not_above(wanted: Value, line: list[Value]) -> int | None:
    # How text sorts depends on the language, and where a search through unsorted entries ends is Excel's own affair.
    if not isinstance(wanted, float):
        return None
    entries: list[tuple[Any, int]] = [(value, place) for place, value in enumerate(line) if isinstance(value, float)]
    above = [value > wanted for value, _ in entries]
    if above != sorted(above) or (wanted in (value for value, _ in entries) and entries != sorted(entries)):
        return None
    count = bisect_right(above, False)
    return entries[count - 1][1] if count else -1

"""Where results land: the cells that an array formula fills, and what blocks it."""

from credxl.errors import CellError
from credxl.hosts.engine.addresses import LAST_COLUMN, LAST_ROW, Area, Position, cell_name
from credxl.hosts.engine.book import FormulaCell, Sheet, Value
from credxl.hosts.engine.values import Grid

BLOCKED = CellError("#SPILL!")


def stored_grid(cell: FormulaCell) -> Grid:
    area, stored = cell.area, cell.sheet.stored
    return [
        [stored.get((row, column)) for column in range(area.left, area.right + 1)]
        for row in range(area.top, area.bottom + 1)
    ]


def grid_area(position: Position, grid: Grid) -> Area:
    return Area(*position, position[0] + len(grid) - 1, position[1] + len(grid[0]) - 1)


def grid_cells(position: Position, grid: Grid) -> dict[Position, Value]:
    return dict(zip(grid_area(position, grid).positions(), (value for row in grid for value in row), strict=True))


def constants(sheet: Sheet) -> dict[Position, Value]:
    """What the user typed: every stored value that no formula put there."""
    typed = dict(sheet.stored)
    for cell in sheet.formulas.values():
        for position in cell.area.positions():
            typed.pop(position, None)
    return typed


def fill_fixed(area: Area, grid: Grid) -> Grid:
    """As Excel fills a Ctrl+Shift+Enter range: a single row or column repeats, and cells left over show #N/A."""

    def entry(row: int, column: int) -> Value:
        row, column = row * (len(grid) > 1), column * (len(grid[0]) > 1)
        return grid[row][column] if row < len(grid) and column < len(grid[0]) else CellError("#N/A")

    return [
        [entry(row, column) for column in range(area.right - area.left + 1)]
        for row in range(area.bottom - area.top + 1)
    ]


def obstacle(cell: FormulaCell, area: Area, taken: set[Position]) -> str | None:
    """What keeps a formula from spilling over an area, if anything."""
    if area.size == 1:
        return None
    if area.bottom > LAST_ROW or area.right > LAST_COLUMN:
        return "the edge of the sheet"
    for reserved in cell.sheet.reserved:
        if reserved.overlaps(area):
            return f"the merged cells or table at {reserved}"
    blocking = next(
        (position for position in area.positions() if position in taken and position != cell.position), None
    )
    return blocking and f"the content of {cell_name(blocking)}"

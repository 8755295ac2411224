"""Formulas that were filled down or across. They are translated once, whether or not the file stores them as shared."""

import re
from functools import partial

from credxl.hosts.engine.addresses import Position, column_number, read_area
from credxl.hosts.engine.book import FormulaCell, Sheet

# Text, a sheet's name or a part of a table, which stay as they are; or else an address.
_PIECE = re.compile(
    r""""[^"]*"|'[^']*'|\[(?:'.|[^\]'])*\]|(?<![\w.$\\?])(\$?)([A-Za-z]{1,3})(\$?)(\d{1,7})(?![\w.(!\[\\?])"""
)
_WHOLE_ROWS = re.compile(r"\d:\$?\d")
_WHOLE_COLUMNS = re.compile(r"[A-Za-z]:\$?[A-Za-z]")


def filled_alike(sheet: Sheet) -> list[list[FormulaCell]]:
    """All formulas of a sheet, with =A1*2 in B1, =A2*2 in B2 and =B1*2 in C1 together."""
    groups: dict[object, list[FormulaCell]] = {}
    for cells in sheet.copies:
        first = cells[0]
        if first.kind != "plain" or _WHOLE_ROWS.search(first.text):
            groups[first] = list(cells)
            continue
        key: object = _PIECE.sub(partial(_from_cell, first.written_at), first.text)
        # Excel shares no formula with a cell to the left of the first, so the engines are not asked to.
        if _WHOLE_COLUMNS.search(first.text) or (key in groups and first.position[1] < groups[key][0].position[1]):
            key = first.written_at[1], key
        groups.setdefault(key, []).extend(cells)
    return list(groups.values())


def _from_cell(cell: Position, piece: re.Match[str]) -> str:
    column_fixed, letters, row_fixed, digits = piece.groups()
    # YTD1 looks like an address and is a name.
    if not letters or not read_area(piece[0]):
        return piece[0]
    column = f"${letters}" if column_fixed else column_number(letters) - cell[1]
    return f"\0{column}\0{f'${digits}' if row_fixed else int(digits) - cell[0]}\0"

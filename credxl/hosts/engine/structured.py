"""References to Excel tables, such as Claims[Paid], as plain areas. The engine does not read tables."""

import re

from credxl.hosts.engine.addresses import Area, Position
from credxl.hosts.engine.book import Table

# One bracketed item, in which an apostrophe escapes the next character.
_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]")


def table_area(table: Table, specifier: str, caller: Position) -> Area | None:
    """The area that the part in brackets stands for, or None if the table has no such part."""
    whole = table.area
    first, last = whole.top + table.header_rows, whole.bottom - table.total_rows
    spans = {"#all": (whole.top, whole.bottom), "#data": (first, last)}
    if table.header_rows:
        spans["#headers"] = whole.top, first - 1
    if table.total_rows:
        spans["#totals"] = last + 1, whole.bottom
    if first <= caller[0] <= last:
        spans["#this row"] = caller[0], caller[0]

    rows: list[int] = []
    columns: list[int] = []
    for item in filter(None, _ITEM.findall(specifier.casefold())):
        name = re.sub(r"'(.)", r"\1", item)
        if item in spans:
            rows += spans[item]
        elif name in table.columns:
            columns.append(whole.left + table.columns.index(name))
        else:
            return None
    if "@" in _ITEM.sub("", specifier):
        return None
    rows, columns = rows or [first, last], columns or [whole.left, whole.right]
    return Area(min(rows), min(columns), max(rows), max(columns))

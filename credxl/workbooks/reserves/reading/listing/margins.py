"""Rows of a wide listing that hold no data. In the examples " / " separates rows, and _ is a blank cell."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from credxl.inputs.labels import sums_up
from credxl.inputs.long_table import HeadedColumn, LongTable

Columns = Sequence[HeadedColumn]


def without_units(table: LongTable) -> tuple[LongTable, dict[int, str]]:
    """And the words under each heading, by its place: `Origin Year Paid / _ _ EUR / 2022 2022 100`."""
    first = next(table.rows(), ())
    if table.top < 0 or not all(cell is None or _is_unit(cell) for cell in first) or not any(first):
        return table, {}
    return blanking(table, {0}), {column.place: column.cells[0] for column in table.columns if column.cells[0]}


def _is_unit(cell: Any) -> bool:
    """EUR, (000s) or a dash, but no time or amount, such as Q1 or 12 k."""
    return isinstance(cell, str) and not re.search(r"[1-9]", cell)


def without_footers(table: LongTable, used: Columns) -> tuple[LongTable, list[str]]:
    """With blanks for totals that only another column labels: `Motor 2023 1 100 / Total _ _ 100`."""
    origin, development, others = used[0].cells, used[1].cells, table.besides(used)
    footers = {
        row
        for row, times in enumerate(zip(origin, development, strict=True))
        if None in times and any(sums_up(column.cells[row]) for column in others)
    }
    if not footers:
        return table, []
    note = f"Ignored {len(footers):,} total rows of the listing, the first in row {table.top + min(footers) + 2}."
    return blanking(table, footers), [note]


def blanking(table: LongTable, rows: set[int]) -> LongTable:
    columns = (
        replace(column, cells=[None if row in rows else cell for row, cell in enumerate(column.cells)])
        for column in table.columns
    )
    return replace(table, columns=tuple(columns))

"""Millions of cells without a Python object for each. The readers of listings take them in place of rows."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from credxl.inputs.arrays import Floats, Integers, distinct_rows
from credxl.inputs.entries import Kind, classify

# The code of a cell that is not among the entries. As an index it picks the last row of a table, which is kept for it.
NUMBER = -1


@dataclass(frozen=True)
class PackedColumn:
    """Row n holds `entries[codes[n]]`, or `numbers[n]` if its code is NUMBER."""

    codes: NDArray[np.int32]
    entries: list[Hashable]
    numbers: Floats

    def __getitem__(self, row: int) -> Hashable:
        code = self.codes.item(row)
        return self.numbers.item(row) if code == NUMBER else self.entries[code]

    def from_row(self, top: int) -> "PackedColumn":
        return PackedColumn(self.codes[top:], self.entries, self.numbers[top:])

    def unpacked(self) -> NDArray[np.object_]:
        cells = np.fromiter([*self.entries, None], dtype=object)[self.codes]
        numeric = self.codes == NUMBER
        cells[numeric] = self.numbers[numeric]
        return cells

    def classified(self) -> tuple[Floats, NDArray[np.int8]]:
        """Each cell's number and kind."""
        kinds, numbers = zip(*map(classify, self.entries), (Kind.NUMBER, np.nan), strict=True)
        values, cell_kinds = self.numbers.copy(), np.full(len(self.codes), Kind.NUMBER, dtype=np.int8)
        others = np.flatnonzero(self.codes != NUMBER)
        codes = self.codes[others]
        values[others], cell_kinds[others] = np.take(numbers, codes), np.take(kinds, codes)
        return values, cell_kinds

    def labelled(self) -> tuple[Integers, list[Hashable]]:
        """Codes and labels, in order of appearance."""
        codes, meanings = self.codes, self.entries
        if (numeric := codes == NUMBER).any():
            numbers, codes = self.numbers[numeric], codes.copy()
            firsts, number_codes = distinct_rows([numbers.view(np.uint64)])
            codes[numeric], meanings = len(meanings) + number_codes, meanings + numbers[firsts].tolist()
        first_rows = np.full(len(meanings), len(codes), dtype=np.int32)
        np.minimum.at(first_rows, codes, np.arange(len(codes), dtype=np.int32))
        occurring = first_rows.argsort()[: np.count_nonzero(first_rows < len(codes))].tolist()
        # Texts that differ may mean the same, as "A" and "A " do.
        numbering: dict[Hashable, int] = {}
        renumbered = np.zeros(len(meanings), dtype=np.int32)
        renumbered[occurring] = [numbering.setdefault(meanings[code], len(numbering)) for code in occurring]
        return renumbered.take(codes), list(numbering)


@dataclass(frozen=True)
class PackedCells:
    columns: tuple[PackedColumn, ...]

    @property
    def size(self) -> int:
        return sum(len(column.codes) for column in self.columns)

    def __getitem__(self, row: int) -> list[Any]:
        return [column[row] for column in self.columns]

    def unpacked(self) -> NDArray[np.object_]:
        return np.column_stack([column.unpacked() for column in self.columns])

    def classified(self) -> tuple[Floats, NDArray[np.int8]]:
        values, kinds = zip(*(column.classified() for column in self.columns), strict=True)
        # A single column, which is the usual case, need not be copied.
        return values[0][:, None] if len(values) == 1 else np.column_stack(values), np.column_stack(kinds)

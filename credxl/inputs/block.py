"""A rectangle of entries that remembers where each came from, so that an error can name the cell."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Integers, Labels, Mask, any_along, first_true, last_true
from credxl.inputs.entries import Kind, quote, why_not_a_number

MOST_CELLS = 50_000_000


@dataclass(frozen=True)
class Block:
    argument: str
    values: Floats  # NaN wherever the entry is not a number
    kinds: NDArray[np.int8]
    source: Any  # the rows as they were handed in
    row_positions: Integers
    column_positions: Integers
    transposed: bool = False
    row_labels: Labels | None = None
    column_labels: Labels | None = None
    nouns: tuple[str, str] = ("row", "column")
    notes: tuple[str, ...] = ()

    @property
    def height(self) -> int:
        return len(self.row_positions)

    @property
    def width(self) -> int:
        return len(self.column_positions)

    @property
    def numeric(self) -> Mask:
        return self.kinds <= int(Kind.NUMERAL)

    @property
    def filled(self) -> Mask:
        return np.asarray(self.kinds != int(Kind.BLANK))

    def holds(self, *kinds: Kind) -> Mask:
        found: Mask = self.kinds == int(kinds[0])
        for kind in kinds[1:]:
            found |= self.kinds == int(kind)
        return found

    def position(self, row: int, column: int) -> tuple[int, int]:
        """Where an entry stands in the source, counted from 0."""
        position = self.row_positions.item(row), self.column_positions.item(column)
        return position[::-1] if self.transposed else position

    def entry(self, row: int, column: int) -> Hashable:
        if self.kinds.item(row, column) == Kind.BLANK:
            return None
        source_row, source_column = self.position(row, column)
        return _as_label(self.source[source_row][source_column])

    def row(self, row: int, columns: slice = slice(None)) -> Labels:
        at, source, blank = self.row_positions.item(row), self.source, int(Kind.BLANK)
        places = zip(self.column_positions[columns].tolist(), self.kinds[row, columns].tolist(), strict=True)
        entries = [
            None if kind == blank else source[place][at] if self.transposed else source[at][place]
            for place, kind in places
        ]
        return tuple([entry if type(entry) is float else _as_label(entry) for entry in entries])

    def column(self, column: int) -> Labels:
        return self.transpose().row(column)

    def rows(self, chosen: slice | Mask | Integers | Sequence[int]) -> "Block":
        labels = self.row_labels
        if labels is not None:
            labels = tuple(labels[index] for index in np.arange(self.height)[chosen].tolist())
        # Not by replace(), which takes several times as long, and reading a small range does this often.
        return Block(
            self.argument,
            self.values[chosen],
            self.kinds[chosen],
            self.source,
            self.row_positions[chosen],
            self.column_positions,
            self.transposed,
            labels,
            self.column_labels,
            self.nouns,
            self.notes,
        )

    def columns(self, chosen: slice | Mask | Integers | Sequence[int]) -> "Block":
        return self.transpose().rows(chosen).transpose()

    def transpose(self) -> "Block":
        return Block(
            self.argument,
            self.values.T,
            self.kinds.T,
            self.source,
            self.column_positions,
            self.row_positions,
            not self.transposed,
            self.column_labels,
            self.row_labels,
            (self.nouns[1], self.nouns[0]),
            self.notes,
        )

    def extent(self) -> tuple[int, int]:
        """The height and width without the blank rows and columns at the end."""
        filled = self.filled
        if filled.size and np.count_nonzero(filled[-1]) and np.count_nonzero(filled[:, -1]):
            return self.height, self.width
        return int(last_true(any_along(filled, 1))) + 1, int(last_true(any_along(filled, 0))) + 1

    def cut(self, height: int, width: int) -> "Block":
        if (height, width) == (self.height, self.width):
            return self
        return self.rows(slice(height)).columns(slice(width))

    def split_labels(self, top: bool, left: bool) -> "Block":
        """The block with its top row, its left column or both turned into labels."""
        if not (top or left):
            return self
        rows, columns = slice(int(top), None), slice(int(left), None)
        return Block(
            self.argument,
            self.values[rows, columns],
            self.kinds[rows, columns],
            self.source,
            self.row_positions[rows],
            self.column_positions[columns],
            self.transposed,
            self.transpose().row(0, rows) if left else None,
            self.row(0, columns) if top else None,
            self.nouns,
            self.notes,
        )

    def noting(self, note: str) -> "Block":
        return replace(self, notes=(*self.notes, f"{self.argument}: {note}"))

    def name_row(self, row: int) -> str:
        name = f"{'column' if self.transposed else 'row'} {self.row_positions[row] + 1}"
        if self.row_labels is None or self.row_labels[row] is None:
            return name
        return f"{name} ({quote(self.row_labels[row])})"

    def ignoring_rows(self, unwanted: Mask, reason: str) -> "Block":
        """The block without some rows, and with a note that says which and why."""
        if not np.count_nonzero(unwanted):
            return self
        indices = np.flatnonzero(unwanted).tolist()
        names = ", ".join(self.name_row(index) for index in indices[:5])
        more = f" and {len(indices) - 5} more" if len(indices) > 5 else ""
        return self.noting(f"ignored {names}{more}: {reason}.").rows(~unwanted)

    def name_cell(self, row: int, column: int) -> str:
        source_row, source_column = self.position(row, column)
        labelled = zip(self.nouns, (self.row_labels, self.column_labels), (row, column), strict=True)
        labels = [f"{noun} {quote(line[at])}" for noun, line, at in labelled if line and line[at] is not None]
        name = f"row {source_row + 1}, column {source_column + 1}"
        return f"{name} ({', '.join(labels)})" if labels else name

    def error(self, row: int, column: int, problem: str | None = None) -> InputError:
        """An error about one entry. Without `problem`, it says that the entry should be a number."""
        entry = self.entry(row, column)
        source_row, source_column = self.position(row, column)
        return InputError(
            f"{self.argument}: {self.name_cell(row, column)} is {quote(entry)}; {problem or why_not_a_number(entry)}",
            argument=self.argument,
            cell=(source_row + 1, source_column + 1),
        )

    def refuse(self, faulty: Mask, problem: str | None = None) -> None:
        """Raise the error about the first faulty entry, if there is one."""
        if np.count_nonzero(faulty):
            row, column = first_true(faulty)
            raise self.error(row, column, problem)

    def noting_numerals(self) -> "Block":
        numerals = self.holds(Kind.NUMERAL)
        if not np.count_nonzero(numerals):
            return self
        return self.noting(f"read text as a number in {self.count_cells(numerals)}.")

    def count_cells(self, marked: Mask) -> str:
        count, (row, column) = int(marked.sum()), first_true(marked)
        first = self.name_cell(row, column)
        return first if count == 1 else f"{count} cells, the first in {first}"


def _as_label(entry: object) -> Hashable:
    if entry is None or type(entry) is float or type(entry) is str:
        return entry
    if isinstance(entry, np.number):
        entry = entry.item()
    return entry if isinstance(entry, Hashable) else repr(entry)

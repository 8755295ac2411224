"""The columns of a long table. Each distinct label is looked at once, so that a million rows stay quick."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import is_not
from typing import Any

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Integers, Labels, Mask, distinct_codes
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_downwards
from credxl.inputs.entries import Kind, classify, quote
from credxl.inputs.labels import label_key
from credxl.inputs.packed import PackedCells


@dataclass(frozen=True)
class Column:
    """A column of labels: row n holds `labels[codes[n]]`."""

    argument: str
    codes: Integers
    labels: Labels
    positions: Integers
    place: int = 0  # among the columns of its range
    heading: Hashable = None

    def where(self, test: Any) -> Mask:
        """The rows whose label passes a test."""
        passing = np.fromiter(map(test, self.labels), dtype=bool, count=len(self.labels))
        if passing.all() or not passing.any():
            return np.full(len(self.codes), passing.any())
        return passing[self.codes]

    @property
    def filled(self) -> Mask:
        return self.where(partial(is_not, None))

    def rows(self, chosen: slice | Mask | Integers) -> "Column":
        """Some of the rows, with the labels that still occur."""
        codes = self.codes[chosen]
        present = np.zeros(len(self.labels), dtype=bool)
        present[codes] = True
        if present.all():
            return replace(self, codes=codes, positions=self.positions[chosen])
        labels = tuple(label for label, occurs in zip(self.labels, present.tolist(), strict=True) if occurs)
        renumbered = present.cumsum(dtype=codes.dtype) - 1
        return replace(self, codes=renumbered[codes], labels=labels, positions=self.positions[chosen])

    def labels_at(self, rows: Integers) -> Labels:
        return tuple(np.fromiter(self.labels, dtype=object, count=len(self.labels))[self.codes[rows]].tolist())

    def starts_with_heading(self, row: int = 0) -> bool:
        """A heading is text that no other row repeats: `Region / N / S`, but not `N / N / S`."""
        return isinstance(self.labels[self.codes[row]], str) and np.count_nonzero(self.codes == self.codes[row]) == 1

    def refuse(self, faulty: Mask, problem: str) -> None:
        if faulty.any():
            row = int(faulty.argmax())
            cell = int(self.positions[row]) + 1, self.place + 1
            where = f"row {cell[0]}" + (f", column {cell[1]}" if self.place else "")
            message = f"{self.argument}: {where} is {quote(self.labels[self.codes[row]])}; {problem}"
            raise InputError(message, argument=self.argument, cell=cell)

    def merged(self) -> "Column":
        """With labels that differ only in case, spaces or type counted as one. Blanks and errors are refused."""
        self.refuse(
            self.where(lambda label: classify(label)[0] in (Kind.BLANK, Kind.NOT_AVAILABLE, Kind.DIVISION, Kind.ERROR)),
            "every row needs a label here. Fill it in.",
        )
        first: dict[str, int] = {}
        same = np.array(
            [first.setdefault(label_key(label), code) for code, label in enumerate(self.labels)], dtype=np.intp
        )
        if len(first) == len(self.labels):
            return self
        return replace(self, codes=same[self.codes]).rows(np.arange(len(self.codes)))


def read_columns(data: object, argument: str) -> list[Column]:
    """Rows, an array, a Series or a DataFrame as columns of labels. A flat list is one column."""
    source: Any = data
    if isinstance(data, PackedCells):
        return [_column(argument, place, *column.labelled()) for place, column in enumerate(data.columns)]
    if hasattr(data, "iloc"):
        named = [(source.name, source)] if source.ndim == 1 else source.items()
        return [_column(argument, place, *_factorise(line), heading) for place, (heading, line) in enumerate(named)]
    if isinstance(data, np.ndarray) and data.ndim == 1 and data.dtype.kind != "O":
        labels, codes = np.unique(data, return_inverse=True)
        return [_column(argument, 0, codes, labels.astype("datetime64[D]") if data.dtype.kind == "M" else labels)]
    if isinstance(data, np.ndarray) and data.ndim == 2 and data.dtype.kind in "iu":
        return [_whole_numbers(argument, place, line) for place, line in enumerate(data.T)]
    # Rows as lists would take several times the memory of a long array's columns.
    upright = isinstance(data, np.ndarray) and data.ndim == 2
    rows = source.T.tolist() if upright else source.tolist() if isinstance(data, np.ndarray) else source
    if not isinstance(rows, list | tuple | range):
        rows = [rows]
    try:
        nested = rows and isinstance(rows[0], list | tuple)
        lines = rows if upright else list(zip(*rows, strict=True)) if nested else [rows]
        return [_column(argument, place, *_number_labels(line)) for place, line in enumerate(lines)]
    except (TypeError, ValueError):
        raise InputError(
            f"{argument}: should be columns of labels, with the same number of cells in every row."
        ) from None


def _number_labels(line: Sequence[Hashable]) -> tuple[Integers, list[Hashable]]:
    """Codes and labels, in order of appearance."""
    numbering = {label: code for code, label in enumerate(dict.fromkeys(line))}
    return np.fromiter(map(numbering.__getitem__, line), dtype=np.intp, count=len(line)), list(numbering)


def _factorise(line: Any) -> tuple[Integers, Any]:
    """A Series' codes and labels, with blanks as a label."""
    if line.dtype.name != "str" or line.dtype.storage != "python" or line.empty:
        codes, labels = line.factorize(use_na_sentinel=False)
        return codes, labels
    # Comparing neighbours is far quicker than hashing, and a listing mostly repeats the text of the row before.
    texts = np.asarray(line)
    starts = np.flatnonzero(np.append(True, texts[1:] != texts[:-1]))
    codes, labels = line.iloc[starts].factorize(use_na_sentinel=False)
    return codes.repeat(np.diff(starts, append=len(texts))), labels


def _whole_numbers(argument: str, place: int, line: Integers) -> Column:
    """Numbered in order of appearance, as labels in rows are."""
    labels, firsts, codes = np.unique(line, return_index=True, return_inverse=True)
    order = firsts.argsort()
    return Column(argument, order.argsort()[codes], tuple(labels[order].tolist()), np.arange(len(line)), place)


def _column(argument: str, place: int, codes: Integers, labels: Any, heading: Hashable = None) -> Column:
    entries = labels if isinstance(labels, list) else labels.tolist()
    tidy = tuple(None if classify(label)[0] == Kind.BLANK else label for label in entries)
    return Column(argument, codes, tidy, np.arange(len(codes), dtype=np.int32), place, heading)


def read_column(data: object, argument: str) -> Column:
    columns = read_columns(data, argument)
    if len(columns) != 1:
        raise InputError(f"{argument}: has {len(columns)} columns. Select one column of the listing.")
    return columns[0]


def read_numbers(data: object, argument: str) -> Block:
    block = read_downwards(data.to_numpy() if hasattr(data, "to_numpy") else data, argument)
    if block.width != 1:
        raise InputError(f"{argument}: has {block.width} columns. Select one column of the listing.")
    return block


def combine(columns: Sequence[Column]) -> tuple[Integers, Integers]:
    """Each row's combination of labels, numbered in order of appearance, and the first row of each."""
    codes = np.zeros(len(columns[0].codes), dtype=np.intp)
    for column in columns:
        first, codes = distinct_codes(codes * len(column.labels) + column.codes)
    order = np.argsort(first)
    return np.argsort(order)[codes], first[order]

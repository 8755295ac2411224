"""Rows, arrays, DataFrames and single values as blocks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels, true_cells
from credxl.inputs.block import Block
from credxl.inputs.entries import LARGEST_NUMBER, Kind, classify
from credxl.inputs.missing import missing_numbers
from credxl.inputs.numerals import currency_of, read_numerals, two_currencies
from credxl.inputs.packed import PackedCells
from credxl.inputs.separators import refuse_joined_rows

_NAME_LIKE = re.compile(r"[%$€£]|^\(\d\d?\)$")
_PLAIN_TYPES = frozenset({float, int, type(None)})


def read_block(
    data: object, argument: str, nouns: tuple[str, str] = ("row", "column"), *, borrow: bool = False
) -> Block:
    """Rows, an array, a DataFrame or a single value as a block. A flat sequence is one row.

    To `borrow` an array spares a copy. It is for callers whose results keep no part of the block.
    """
    if isinstance(data, Block):
        return data if data.nouns == nouns else replace(data, nouns=nouns)
    row_labels = column_labels = None
    if hasattr(data, "iloc"):
        frame: Any = data
        frame = frame.to_frame() if frame.ndim == 1 else frame
        row_labels, column_labels, data = _index_labels(frame.index), _index_labels(frame.columns), frame.to_numpy()
    source = _as_rows(data, argument)
    values, kinds = _convert(source, argument, borrow)
    height, width = values.shape
    return Block(
        argument, values, kinds, source, np.arange(height), np.arange(width), False, row_labels, column_labels, nouns
    )


def read_downwards(data: object, argument: str, nouns: tuple[str, str] = ("row", "column")) -> Block:
    """The same, but a flat sequence is one column."""
    if isinstance(data, np.ndarray) and data.ndim == 1:
        data = data[:, None]
    elif isinstance(data, list | tuple | range) and _is_flat(data):
        data = [(entry,) for entry in data]
    return read_block(data, argument, nouns)


def _is_flat(data: Sequence[object]) -> bool:
    return not any(isinstance(row, list | tuple | np.ndarray) for row in data[:1])


def _index_labels(index: Any) -> Labels | None:
    """The labels of a pandas axis, unless they are only the numbering that pandas supplies by itself."""
    unnamed_count = type(index).__name__ == "RangeIndex" and (index.start, index.step, index.name) == (0, 1, None)
    return None if unnamed_count else tuple(index.tolist())


def _as_rows(data: object, argument: str) -> Any:
    if isinstance(data, PackedCells):
        return data
    if isinstance(data, np.ndarray):
        if data.ndim > 2:
            raise InputError(f"{argument}: has {data.ndim} dimensions; give rows and columns only.")
        if type(data) is not np.ndarray and np.ma.isMaskedArray(data):  # np.ma takes long to import
            data = np.where(np.ma.getmaskarray(data), np.array(None), data.astype(object))
        return np.atleast_2d(np.asarray(data))
    if not isinstance(data, list | tuple | range):
        return [[data]]
    if _is_flat(data):
        return [data]
    if not all(issubclass(row_type, list | tuple | np.ndarray) for row_type in set(map(type, data))):
        raise InputError(f"{argument}: mixes rows with single values; give a list of rows.")
    rows: Any = data
    widths = set(map(len, rows))
    if len(widths) == 1:
        return rows
    # Short rows are the natural way to write a triangle in Python.
    return [[*row, *[None] * (max(widths) - len(row))] for row in rows]


def _convert(source: Any, argument: str, borrow: bool) -> tuple[Floats, NDArray[np.int8]]:
    values, kinds = source.classified() if isinstance(source, PackedCells) else _classified(source, borrow)
    if np.count_nonzero(kinds == int(Kind.TEXT)):
        _read_formatted(source, values, kinds, argument)
        kinds[missing_numbers(source, kinds)] = int(Kind.BLANK)
        refuse_joined_rows(source, kinds != int(Kind.BLANK), kinds == int(Kind.TEXT), argument)
    return values, kinds


def _classified(source: Any, borrow: bool) -> tuple[Floats, NDArray[np.int8]]:
    values = _all_numbers(source, borrow)
    if values is not None:
        if values.max(initial=0) <= LARGEST_NUMBER and values.min(initial=0) >= -LARGEST_NUMBER:
            return values, np.zeros(values.shape, dtype=np.int8)
        if not (np.abs(values) > LARGEST_NUMBER).any():
            return values, np.isnan(values) * np.int8(Kind.BLANK)
    entries = list(source.ravel() if isinstance(source, np.ndarray) else chain.from_iterable(source))
    shape = source.shape if isinstance(source, np.ndarray) else (len(source), len(source[0]))
    # Most entries are floats or blanks even here, and this spares them a function call each.
    kinds, blank = bytearray(len(entries)), int(Kind.BLANK)
    for at, entry in enumerate(entries):
        if entry is None:
            kinds[at] = blank
        elif not (type(entry) is float and -LARGEST_NUMBER <= entry <= LARGEST_NUMBER):
            kinds[at], entries[at] = classify(entry)
    return np.array(entries, dtype=float).reshape(shape), np.frombuffer(kinds, dtype=np.int8).reshape(shape)


def _read_formatted(source: Any, values: Floats, kinds: NDArray[np.int8], argument: str) -> None:
    """Text such as (1,289) or 65% is a number too, wherever the range leaves it only one reading."""
    cells = true_cells((kinds == int(Kind.TEXT)) | (kinds == int(Kind.NUMERAL)))
    entries = [(column, str(source[row][column])) for row, column in cells]
    if not (numbers := read_numerals(set(entries))):
        return
    name_like = {
        (row, column)
        for (row, column), entry in zip(cells, entries, strict=True)
        if _NAME_LIKE.search(entry[1]) and entry in numbers
    }
    labels = name_like if _name_an_edge(name_like, kinds) else set()
    for (row, column), entry in zip(cells, entries, strict=True):
        if abs(numbers.get(entry, np.inf)) <= LARGEST_NUMBER and not (labels and (row, column) in labels):
            values[row, column], kinds[row, column] = numbers[entry], Kind.NUMERAL
    _refuse_two_currencies(cells, entries, kinds, argument)


def _refuse_two_currencies(
    cells: list[tuple[int, int]], entries: list[tuple[int, str]], kinds: NDArray[np.int8], argument: str
) -> None:
    """`$100 / ¥15000` in one column."""
    signed = {entry for entry in set(entries) if currency_of(entry[1])}
    firsts: dict[int, str] = {}
    for (row, column), entry in zip(cells, entries, strict=True) if signed else ():
        if entry in signed and kinds[row, column] == Kind.NUMERAL:
            first = firsts.setdefault(column, entry[1])
            if currency_of(first) != currency_of(entry[1]):
                message = f"{argument}: column {column + 1} {two_currencies(first, entry[1])}"
                raise InputError(message, argument=argument, cell=(row + 1, column + 1))


def _name_an_edge(cells: set[tuple[int, int]], kinds: NDArray[np.int8]) -> bool:
    """Beside true numbers, texts like 5%, $500 or (1) name classes or columns: `5% 10% / 1.2 1.4`."""
    on_edges_only = len(cells) > 1 and all(row == 0 or column == 0 for row, column in cells)
    return on_edges_only and bool((kinds[1:, 1:] == Kind.NUMBER).any())


def _all_numbers(source: Any, borrow: bool) -> Floats | None:
    """The quick way in. numpy would also turn TRUE and "12" into numbers, so the types are checked first."""
    if isinstance(source, np.ndarray):
        if borrow and source.dtype == float:
            borrowed = source.view()
            borrowed.flags.writeable = False
            return borrowed
        return np.array(source, dtype=float) if source.dtype.kind in "fiu" else None
    if not _PLAIN_TYPES.issuperset(map(type, chain.from_iterable(source))):
        return None
    try:
        return np.array(source, dtype=float)
    except OverflowError:
        return None


def read_line(data: object, argument: str) -> Block:
    """One row or one column of numbers and blanks, as a row."""
    block = read_block(data, argument)
    if min(block.height, block.width) > 1:
        raise InputError(
            f"{argument}: has {block.height} rows and {block.width} columns. Select one row or one column."
        )
    block = block if block.height == 1 else block.transpose()
    block.refuse(block.filled & ~block.numeric)
    return block


def read_values(data: object, argument: str, most: int = 10_000) -> Block:
    """One row or column of numbers, as a row, without the blanks at its end."""
    line = read_line(data, argument)
    line = line.cut(1, line.extent()[1]) if line.height else line
    line.refuse(~line.numeric)
    if not 0 < line.values.size <= most:
        raise InputError(f"{argument}: has {line.values.size:,} numbers. Give from 1 to {most:,}.")
    return line

"""Cells that hold a whole row, because its separators were not taken for such."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Mask
from credxl.inputs.entries import quote
from credxl.inputs.missing import is_missing
from credxl.inputs.numerals import readings
from credxl.inputs.periods import read_moment

NAMES = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLE = 200


def separator_within(text: str) -> str | None:
    """The separator of a text that is several values: `2022;200;290`, but not the title `Years 2021, 2022, 2023`."""
    text = text.strip()
    if not re.search(r"[;\t|, ]", text) or readings(text) or read_moment(text) or re.search(r"[A-Za-z]\(", text):
        return None
    for separator in NAMES:
        pieces = [piece.strip(' "') for piece in text.split(separator) if piece.strip()]
        values = [bool(readings(piece) or read_moment(piece) or is_missing(piece)) for piece in pieces]
        if sum(values) < 2:
            continue
        if separator == " ":
            return separator if len(pieces) > 2 and values[0] and all(values) else None
        is_prose = f"{separator} " in text and not values[0]
        if 2 * sum(values) >= len(values) and not is_prose:
            return separator
    return None


def refuse_joined_rows(source: Any, filled: Mask, texts: Mask, argument: str) -> None:
    """A row whose only cell is several values: `2021 100 160 / 2022;200`. In a single column, most must be so."""
    rows = (filled.sum(axis=1) == 1).nonzero()[0]
    if not rows.size:
        return
    rows = rows[texts[rows].any(axis=1)][:_SAMPLE]
    cells = [(row, int(texts[row].argmax())) for row in rows.tolist()]
    joined = [(row, column, found) for row, column in cells if (found := separator_within(str(source[row][column])))]
    single_column = np.count_nonzero(filled.any(axis=0)) == 1
    if not joined or (single_column and 2 * len(joined) < min(int(filled.sum()), _SAMPLE)):
        return
    row, column, separator = joined[0]
    raise InputError(
        f"{argument}: row {row + 1} is {quote(source[row][column])}, all in one cell, with {NAMES[separator]} as "
        "separators. Give each value a cell of its own: in Excel, by Text to Columns; in a text file, by one separator "
        "throughout (comma, semicolon or tab) and no quotes around whole rows.",
        argument=argument,
        cell=(row + 1, column + 1),
    )


def refuse_rows_in_one_cell(rows: Sequence[Sequence[Any]], argument: str) -> None:
    """The same for the first of some rows of cells, which may differ in length."""
    sample = rows[:_SAMPLE]
    filled = np.zeros((len(sample), max(map(len, sample), default=0)), dtype=bool)
    texts = filled.copy()
    for at, row in enumerate(sample):
        filled[at, : len(row)] = [cell not in (None, "") for cell in row]
        texts[at, : len(row)] = [isinstance(cell, str) for cell in row]
    refuse_joined_rows(sample, filled, filled & texts, argument)

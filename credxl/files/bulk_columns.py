"""One column of a long text file. Each distinct text is read once, and so is each shape that its numbers have."""

import math
import re
from collections.abc import Hashable, Sequence
from functools import cached_property, lru_cache
from itertools import filterfalse
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from credxl.files.cell_bounds import Stretch
from credxl.files.text_columns import MOST_REMEMBERED, TextColumn
from credxl.inputs.arrays import Floats, Integers, Mask, distinct_rows
from credxl.inputs.numerals import PLAIN, readings
from credxl.inputs.packed import NUMBER, PackedColumn

# Cells down and their bytes across, with zeros after the end of each.
Letters = NDArray[np.uint8]
_WORD = 8  # bytes that are compared at once
_LONGEST = 8 * _WORD  # cells that are longer are read one by one
_EXACT_DIGITS = 15  # a whole number of so many is exact as a float
_SAMPLE = 20
_TO_SHAPE = bytes.maketrans(b"23456789", b"11111111")


class BulkColumn(TextColumn):
    """It gives what a TextColumn of the same cells gives, and is read only if it is asked for."""

    def __init__(self, path: Path, place: int, usual_mark: str | None, stretches: Sequence[Stretch]) -> None:
        super().__init__(path, place, 0, usual_mark)
        self._stretches = stretches
        self._codes: dict[str, int] = {}  # of each cell as it is written
        self._entries: list[Hashable] = []

    def complete(self) -> None:
        self.filled = bool((self._packed.codes == NUMBER).any()) or any(entry is not None for entry in self._entries)

    def values(self, given_mark: str | None, marks_of_file: set[str]) -> NDArray[np.object_]:
        return self.packed(given_mark, marks_of_file).unpacked()

    def packed(self, given_mark: str | None, marks_of_file: set[str]) -> PackedColumn:
        codes, entries = self._packed.codes, np.fromiter(self._entries, dtype=object)
        self._settle(entries, given_mark, marks_of_file, row_of=lambda code: int((codes == code).argmax()))
        return PackedColumn(codes, entries.tolist(), self._packed.numbers)

    def head(self, count: int) -> list[Any]:
        scratch = TextColumn(self.path, self.place, 0, self.usual_mark)
        cells: list[str] = []
        for stretch in self._stretches:
            if len(cells) < count:
                starts, lengths = stretch.top(count).bounds(self.place, self.place)
                cells += map(_text, stretch.cut(starts, lengths))
        scratch.extend(cells)
        return scratch.head(count)

    @cached_property
    def _packed(self) -> PackedColumn:
        heights = [stretch.height for stretch in self._stretches]
        codes, numbers = np.full(sum(heights), NUMBER, dtype=np.int32), np.zeros(sum(heights))
        for stretch, height, end in zip(self._stretches, heights, np.cumsum(heights), strict=True):
            self._read(stretch, codes[end - height : end], numbers[end - height : end])
            if len(self._codes) > MOST_REMEMBERED:  # as with claim numbers, which do not recur
                self._codes.clear()
        return PackedColumn(codes, self._entries, numbers)

    def _read(self, stretch: Stretch, codes: NDArray[np.int32], numbers: Floats) -> None:
        """Fills in the codes and numbers of one stretch."""
        starts, lengths = stretch.bounds(self.place, self.place)
        letters = _letters(stretch, starts, lengths)
        words, examples = _words(letters), np.array([], dtype=np.intp)
        if (cut_off := lengths > _LONGEST).any():
            words.append((cut_off * cut_off.cumsum()).astype(np.uint64))  # so that each is unlike any other
        texts = np.arange(stretch.height)
        # Looking for numbers in a column of dates would change nothing but the time.
        sample = slice(None, None, 1 + stretch.height // _SAMPLE)
        if any(map(readings, map(_text, stretch.cut(starts[sample], lengths[sample])))):
            numeric, examples = _read_numbers(letters, stretch.encoding, numbers)
            texts = np.flatnonzero(~numeric)
            words = [word[texts] for word in words]
        firsts, text_codes = distinct_rows(words)

        # In the order of the file, so that a message quotes the first text that has a mark or a currency.
        rows = np.sort(np.append(examples, texts[firsts]))
        cells = stretch.cut(starts[rows], lengths[rows])
        for cell in filterfalse(self._codes.__contains__, cells):
            self._codes[cell] = len(self._entries)
            self._entries.append(self._meaning(_text(cell)))
        found = np.array(list(map(self._codes.__getitem__, cells)))
        codes[texts] = found[rows.searchsorted(texts[firsts])][text_codes]


def _text(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if cell.startswith('"') else cell.lstrip(" ")


def _letters(stretch: Stretch, starts: Integers, lengths: Integers) -> Letters:
    width = _WORD * math.ceil(np.clip(lengths.max(), 1, _LONGEST) / _WORD)
    # As one item of that width, a cell is copied far more quickly than as a row of bytes.
    windows = sliding_window_view(np.pad(stretch.content, (0, width)), width).view(f"V{width}")[:, 0]
    letters = windows[starts].view(np.uint8).reshape(-1, width)
    letters *= np.tri(width + 1, width, -1, dtype=np.uint8).take(np.minimum(lengths, width), axis=0)
    return letters


def _words(letters: Letters) -> list[NDArray[np.uint64]]:
    return list(np.ascontiguousarray(letters.view(np.uint64).T))


def _read_numbers(letters: Letters, encoding: str, numbers: Floats) -> tuple[Mask, Integers]:
    """Fills in the numbers that have one reading. Gives their cells, and the first cell of each of their shapes.

    Whether a text is a number, and where its point is, depends only on its shape: `(2,507.30)` is `(1,101.10)`.
    """
    digits = letters - ord("0")  # any other byte comes out above 9
    shapes = np.frombuffer(letters.tobytes().translate(_TO_SHAPE), np.uint8).reshape(letters.shape)
    firsts, codes = distinct_rows(_words(shapes))
    scales = np.array([_scale(shapes[row].tobytes().rstrip(b"\0"), encoding) for row in firsts.tolist()])

    whole = np.zeros(len(letters))
    for digit in np.ascontiguousarray(digits.T):
        is_digit = (digit < 10).view(np.uint8)
        if is_digit.any():
            whole *= 1 + 9 * is_digit
            whole += digit * is_digit
    # Both are exact, so their quotient is the float that is nearest to the number as written. Adding 0 turns -0 into 0.
    numbers[:] = whole / scales[codes] + 0.0
    if (too_long := np.isinf(scales)).any():
        rows = too_long[codes]
        numbers[rows] = letters[rows].view(f"S{letters.shape[1]}")[:, 0].astype(float)
    return ~np.isnan(scales)[codes], firsts[~np.isnan(scales)]


@lru_cache(maxsize=2**14)
def _scale(shape: bytes, encoding: str) -> float:
    """What the digits of such a number are to be divided by: -100 for `(1,101.10)`.

    It is infinite for a plain number with too many digits for that, and NaN for all that has to be read as text.
    """
    if len(shape) >= _LONGEST:  # it may have been cut off
        return np.nan
    text = _text(shape.decode(encoding))
    values, digits = set(readings(text).values()), re.sub(r"[^01]", "", text)
    if len(values) != 1 or re.search(r"[eE][+-]", text):
        return np.nan
    if len(digits) > _EXACT_DIGITS:
        return np.inf if re.fullmatch(PLAIN.encode(), shape) else np.nan
    value = values.pop()
    return float(f"{int(digits) / value:.0e}") if value else 1.0

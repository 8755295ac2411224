"""Where the cells of a long text file begin and end, found for many rows at once.

This only finds what the csv module would. A file in which the two might differ is `Irregular`, and is left to that.
pandas' parser cannot serve here, since it fills up short rows and passes over stray quotes without a sign.
"""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from credxl.inputs.arrays import Integers, Mask

_BYTES_AT_ONCE = 2**23
_QUOTE, _RETURN, _NEW_LINE = b'"\r\n'


class Irregular(Exception):
    """The file has to be read row by row."""


@dataclass(frozen=True)
class Stretch:
    """Whole rows of a file."""

    content: NDArray[np.uint8]
    encoding: str
    # The place of the separator or line break after each cell, behind a -1 for the line break before the first.
    borders: NDArray[np.int32]
    row_borders: NDArray[np.int32]  # which of those are line breaks

    @property
    def widths(self) -> NDArray[np.int32]:
        return np.diff(self.row_borders)

    @property
    def height(self) -> int:
        return len(self.row_borders) - 1

    def rows_unlike(self, usual: int, full: int) -> Integers:
        """Those that have neither the usual number of cells, nor the full number with the others empty."""
        unlike = self.widths != usual
        if full > usual:
            only_separators = self.bounds(usual, full - 1)[1] == full - usual - 1
            unlike &= ~(only_separators & (self.widths == full))
        return np.flatnonzero(unlike)

    def top(self, rows: int) -> "Stretch":
        return replace(self, row_borders=self.row_borders[: rows + 1])

    def bounds(self, first: int, last: int) -> tuple[Integers, Integers]:
        """The start and length of some neighbouring cells in each row, with their quotes. Absent cells have none."""
        row_starts, row_ends = self.row_borders[:-1], self.row_borders[1:]
        starts = self.borders.take(np.minimum(row_starts + first, row_ends)) + 1
        ends = self.borders.take(np.minimum(row_starts + last + 1, row_ends))
        ends -= self.content.take(ends - 1) == _RETURN
        return starts, np.maximum(ends - starts, 0)

    def cut(self, starts: Integers, lengths: Integers) -> list[str]:
        content, encoding = self.content.data, self.encoding
        places = zip(starts.tolist(), (starts + lengths).tolist(), strict=True)
        return [str(content[start:end], encoding) for start, end in places]

    def lines(self, rows: Integers) -> list[str]:
        starts, ends = (self.borders[self.row_borders[at]] + 1 for at in (rows, rows + 1))
        return self.cut(starts, ends - starts)


def stretches(content: bytes, encoding: str, start: int, separator: str) -> Iterator[Stretch]:
    """In this encoding, no byte of a letter may pass for a separator or a quote."""
    if separator not in "\t;|,":
        raise Irregular
    while start < len(content):
        end = _end_of_row(content, start, start + _BYTES_AT_ONCE)
        piece = np.frombuffer(content, np.uint8, end - start, start)
        if piece[-1] != _NEW_LINE:
            piece = np.append(piece, np.uint8(_NEW_LINE))
        borders = _borders(piece, ord(separator))
        # The piece ends in a line break, so the -1 counts as one.
        yield Stretch(piece, encoding, borders, np.flatnonzero(piece.take(borders) == _NEW_LINE).astype(np.int32))
        start = end


def _end_of_row(content: bytes, start: int, near: int) -> int:
    """After the next line break that is outside quotes."""
    end = content.find(b"\n", near) + 1 or len(content)
    quotes = content.count(b'"', start, end) if content.find(b'"', start, end) >= 0 else 0
    while quotes % 2:
        if end == len(content) or end - near > csv.field_size_limit():
            raise Irregular
        start, end = end, content.find(b"\n", end) + 1 or len(content)
        quotes += content.count(b'"', start, end)
    return end


def _borders(content: NDArray[np.uint8], separator: int) -> NDArray[np.int32]:
    # A return on its own ends a row too.
    if (content[np.flatnonzero(content == _RETURN) + 1] != _NEW_LINE).any():
        raise Irregular
    is_border, is_quote = (content == separator) | (content == _NEW_LINE), content == _QUOTE
    if is_quote.any():
        _check_quotes(content, is_quote, is_border)
        places = np.flatnonzero(is_border | is_quote)
        quotes = is_quote[places]
        within_quotes = np.logical_xor.accumulate(quotes)
        places = places[~(quotes | within_quotes)]
    else:
        places = np.flatnonzero(is_border)
    borders = np.concatenate([[-1], places], dtype=np.int32)
    if np.diff(borders).max() > csv.field_size_limit():
        raise Irregular
    return borders


def _check_quotes(content: NDArray[np.uint8], is_quote: Mask, is_border: Mask) -> None:
    """Quotes must stand around whole cells, or be doubled within them: `"5"" pipe"`, but not `5" pipe`."""
    places = np.flatnonzero(is_quote)
    before_opening, after_closing = places[::2] - 1, places[1::2] + 1
    may_adjoin = is_border | is_quote | (content == _RETURN)
    if not (may_adjoin[before_opening].all() and may_adjoin[after_closing].all()):
        raise Irregular

"""One column of a file, whose text becomes numbers as it is read."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from credxl.errors import CellError, FileError
from credxl.inputs.entries import ERROR_CODES, quote
from credxl.inputs.numerals import PLAIN, currency_of, only_mark, readings, two_currencies

MOST_REMEMBERED = 200_000
_PLAIN_LINES = re.compile(rf"(?:{PLAIN}(?:\n|\Z))++(?<!\n)", re.ASCII)


class _Ambiguous(str):
    """Like 1,234. The rest of the file may yet settle it."""


class TextColumn:
    def __init__(self, path: Path, place: int, rows_before: int, usual_mark: str | None) -> None:
        self.path, self.place, self.usual_mark = path, place, usual_mark
        self.marks: dict[str, str] = {}  # each decimal mark that some text insists on, with that text
        self._currencies: dict[str, str] = {}  # each sign, with a text that has it
        self.filled = self._ambiguous = False
        self._parts: list[NDArray[Any]] = [np.full(rows_before, None, dtype=object)]
        # Dates and labels recur, and are then stored once.
        self._meanings: dict[str, Any] = {}

    def extend(self, cells: Sequence[Any]) -> None:
        if self._extend_plainly(cells):
            return
        if len(self._meanings) > MOST_REMEMBERED:
            self._meanings.clear()
        meanings = self._meanings
        # In the order of the file, so that a message quotes the first text that has a mark or a currency.
        new = [cell for cell in dict.fromkeys(cells) if type(cell) is str and cell not in meanings]
        meanings.update({cell: self._meaning(cell) for cell in new})
        values = [meanings[cell] if type(cell) is str else cell for cell in cells]
        self.filled |= values.count(None) < len(values)
        self._parts.append(np.fromiter(values, dtype=object, count=len(values)))

    def _extend_plainly(self, cells: Sequence[Any]) -> bool:
        """A long run of plain amounts is converted at once, and kept without a Python object for each."""
        try:
            joined = "\n".join(cells)
        except TypeError:
            return False
        has_line_break_in_a_cell = joined.count("\n") >= len(cells)
        if has_line_break_in_a_cell or not _PLAIN_LINES.fullmatch(joined):
            return False
        if "." in joined:
            self.marks.setdefault(".", next(cell for cell in cells if "." in cell))
        self.filled = True
        self._parts.append(np.array(list(map(float, cells))))
        return True

    def _meaning(self, text: str) -> Any:
        options = readings(text)
        if options and (currency := currency_of(text)):
            self._currencies.setdefault(currency, text)
        if len(options) == 1:
            self.marks.setdefault(min(options), text)
        if len(numbers := set(options.values())) == 1:
            return numbers.pop()
        self._ambiguous |= bool(options)
        text = text.strip()
        if options:
            return _Ambiguous(text)
        return CellError(text) if text in ERROR_CODES else text or None

    def head(self, count: int) -> list[Any]:
        return list(np.concatenate([part[:count] for part in self._parts[:2]], dtype=object)[:count])

    def complete(self) -> None:
        """Reads what is left to read, after which `filled` and `marks` hold. Here that is nothing."""

    @property
    def needs_marks_of_file(self) -> bool:
        return self._ambiguous and not self.marks

    def values(self, given_mark: str | None, marks_of_file: set[str]) -> NDArray[np.object_]:
        values = np.concatenate(self._parts, dtype=object)
        self._settle(values, given_mark, marks_of_file, row_of=int)
        return values

    def _settle(
        self, values: NDArray[np.object_], given_mark: str | None, marks_of_file: set[str], row_of: Callable[[int], int]
    ) -> None:
        """Replaces each ambiguous text by its number. `row_of` tells where one of the values stands in the file."""
        if len(self._currencies) > 1:
            first, second, *_ = sorted(self._currencies.values())
            raise FileError(f"{self.path}: column {self.place + 1} {two_currencies(first, second)}")
        mark = self._decimal_mark(given_mark, marks_of_file)
        for at, cell in enumerate(values if self._ambiguous else ()):
            if type(cell) is _Ambiguous:
                if mark is None:
                    raise FileError(
                        f"{self.path}: row {row_of(at) + 1}, column {self.place + 1} is {quote(cell)}, which is open "
                        "to two readings. Say which mark the file uses with --decimal point or --decimal comma."
                    )
                values[at] = readings(cell)[mark]

    def _decimal_mark(self, given_mark: str | None, marks_of_file: set[str]) -> str | None:
        """The given one, else the column's own, the file's or the usual one: in 1,234 / 2,5 it is the comma."""
        if not given_mark:
            return only_mark(self.marks.keys() or marks_of_file or {self.usual_mark})
        for mark, text in self.marks.items():
            if mark != given_mark:
                raise FileError(
                    f"{self.path}: column {self.place + 1} has {quote(text)}, with another decimal mark than --decimal "
                    "names. Correct either."
                )
        return given_mark

"""Text files with separators, in whatever encoding and dialect they were saved."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path

from credxl.errors import FileError
from credxl.inputs.missing import is_missing
from credxl.inputs.numerals import readings

_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_SAMPLE_ROWS = 200
_LETTERS_AT_ONCE = 2**18
_EXTENDS_ASCII = re.compile(r"utf-8|cp125\d|iso8859-\d+")


def _wide_encoding(head: bytes) -> str | None:
    """By a byte order mark, or else by the zero bytes of UTF-16: 41 00 42 00 is AB in utf-16-le."""
    marked = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if marked is None and 4 * head.count(0) > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return marked


def _encoding(content: bytes, path: Path, given: str | None) -> str:
    if given is None:
        given = _wide_encoding(content[:2000])
    for name in [given] if given else ["utf-8", "cp1252"]:
        try:
            stream = io.TextIOWrapper(io.BytesIO(content), name, newline="")
            if not any("\0" in text for text in iter(partial(stream.read, _LETTERS_AT_ONCE), "")):
                return name
        except UnicodeError:
            continue
        except LookupError:
            raise FileError(f"{name} is not an encoding. Name one such as utf-8 or cp1250.") from None
    raise FileError(f"{path} is neither a workbook nor text in {given or 'a usual encoding'}. Name its --encoding.")


class TextFile:
    def __init__(self, content: bytes, path: Path, encoding: str | None) -> None:
        self.content, self.path, self.encoding = content, path, _encoding(content, path, encoding)
        head = list(islice(self._lines(), _SAMPLE_ROWS))
        declared = _declared_separator("".join(head[:1]))
        self._declaration = head[:1] if declared else []
        self.separator = declared or _find_separator("".join(head))

    def _lines(self) -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(self.content), self.encoding, newline="")
        return chain((line.removeprefix("\ufeff") for line in islice(stream, 1)), stream)

    def rows(self) -> Iterator[list[str]]:
        """Read as they are needed."""
        return self.split(islice(self._lines(), len(self._declaration), None))

    def split(self, lines: Iterable[str]) -> Iterator[list[str]]:
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=self.separator != " ", strict=True)
        try:
            yield from reader
        except csv.Error as error:
            message = f"{self.path} cannot be read at line {reader.line_num} ({error}). Check its quotes."
            raise FileError(message) from None

    def as_bytes(self) -> tuple[bytes, str, int]:
        """The content, its encoding, and the start of its first row. No other letter has a byte that is ASCII."""
        content, encoding = self.content, codecs.lookup(self.encoding).name
        if not _EXTENDS_ASCII.fullmatch(encoding):
            content, encoding = content.decode(encoding).encode(), "utf-8"
        mark = codecs.BOM_UTF8 if encoding == "utf-8" and content.startswith(codecs.BOM_UTF8) else b""
        return content, encoding, len(mark + "".join(self._declaration).encode(encoding))


def _declared_separator(first_line: str) -> str | None:
    """Excel's hint above the data: sep=; / Year;Paid / 2023;100."""
    declared = re.fullmatch(r'"?sep=([^"\r\n])"?[,;\t]*[\r\n]*', first_line, re.IGNORECASE)
    return declared[1] if declared else None


def _find_separator(text: str) -> str:
    """Commas come last, since they also occur within numbers and names."""
    for separator in "\t;|,":
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        try:
            rows = [row for row in islice(reader, _SAMPLE_ROWS) if row]
        except csv.Error:
            continue
        if _splits_half(rows):
            return ";" if separator == "," and _is_one_column_with_decimal_commas(rows) else separator
    return ","


def _splits_half(rows: list[list[str]]) -> bool:
    """A separator may miss a title, but no more than half of the rows: Motor / Year;Paid / 2023;100."""
    return 2 * sum(len(row) > 1 for row in rows) >= len(rows)


def _is_one_column_with_decimal_commas(rows: list[list[str]]) -> bool:
    """A heading or whole number without a comma, and then only numbers: Loss / 12,5 / 7,25."""
    return bool(rows) and len(rows[0]) == 1 and all(_is_number_or_gap(",".join(row)) for row in rows[1:])


def _is_number_or_gap(text: str) -> bool:
    return bool(readings(text)) or is_missing(text)

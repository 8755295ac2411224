"""Text files with separators, in whatever encoding and dialect they were saved."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from credxl.errors import FileError
from credxl.inputs.numerals import readings

_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_SAMPLE_ROWS = 200


def _encoding(content: bytes, path: Path, given: str | None) -> str:
    if given is None:
        head = content[:2000]
        given = next((name for mark, name in _MARKS if head.startswith(mark)), None)
        if given is None and 4 * head.count(0) > len(head):
            given = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    for name in [given] if given else ["utf-8", "cp1252"]:
        try:
            if "\0" not in content.decode(name):
                return name
        except UnicodeError:
            continue
        except LookupError:
            raise FileError(f"{name} is not an encoding. Name one such as utf-8 or cp1250.") from None
    raise FileError(f"{path} is neither a workbook nor text in {given or 'a usual encoding'}. Name its --encoding.")


def split(content: bytes, path: Path, encoding: str | None) -> tuple[Iterator[list[str]], str]:
    """The rows, read as they are needed, and their separator."""
    stream = io.TextIOWrapper(io.BytesIO(content), _encoding(content, path, encoding), newline="")
    head = list(islice(stream, _SAMPLE_ROWS))
    head[:1] = [line.removeprefix("\ufeff") for line in head[:1]]
    if declared := re.fullmatch(r'"?sep=([^"\r\n])"?[,;\t]*[\r\n]*', "".join(head[:1]), re.IGNORECASE):
        head, separator = head[1:], declared[1]
    else:
        separator = _find_separator("".join(head))
    reader = csv.reader(chain(head, stream), delimiter=separator, skipinitialspace=separator != " ", strict=True)

    def rows() -> Iterator[list[str]]:
        try:
            yield from reader
        except csv.Error as error:
            raise FileError(f"{path} cannot be read at line {reader.line_num} ({error}). Check its quotes.") from None

    return rows(), separator


def _find_separator(text: str) -> str:
    """Commas come last, since they also occur within numbers and names."""
    for separator in "\t;|,":
        try:
            rows = list(
                filter(None, islice(csv.reader(io.StringIO(text, newline=""), delimiter=separator), _SAMPLE_ROWS))
            )
        except csv.Error:
            continue
        if 2 * sum(len(row) > 1 for row in rows) < len(rows):
            continue
        # One column with decimal commas has a heading, or a whole number, without any comma.
        if separator == "," and len(rows[0] if rows else ()) == 1 and all(readings(",".join(row)) for row in rows[1:]):
            return ";"
        return separator
    return ","

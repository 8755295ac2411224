"""Text files with separators, in whatever encoding and dialect they were saved."""

import codecs
import csv
import io
import re
from itertools import islice
from pathlib import Path

from credxl.errors import FileError
from credxl.files.numerals import readings

_MARKS = ((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_SAMPLE_ROWS = 200


def decode(content: bytes, path: Path, encoding: str | None) -> str:
    if encoding is None:
        head = content[:2000]
        encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
        if encoding is None and 4 * head.count(0) > len(head):
            encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    for name in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            text = content.decode(name).removeprefix("\ufeff")
        except UnicodeError:
            continue
        except LookupError:
            raise FileError(f"{name} is not an encoding. Name one such as utf-8 or cp1250.") from None
        if "\0" not in text:
            return text
    raise FileError(f"{path} is neither a workbook nor text in {encoding or 'a usual encoding'}. Name its --encoding.")


def split(text: str, path: Path) -> tuple[list[list[str]], str]:
    """The rows, and their separator."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = _find_separator(text[:200_000])
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return list(reader), separator
    except csv.Error as error:
        raise FileError(
            f"{path} cannot be read at line {reader.line_num} ({error}). Check its quotation marks."
        ) from None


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

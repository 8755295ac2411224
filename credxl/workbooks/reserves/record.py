"""What a review keeps about itself on a hidden sheet, so that it can be read back after Excel or a script saved it.

Format 2 has the name credxl_format, and a hidden name credxl_BLOCK or credxl_BLOCK_LINE for each block that the next
review needs. Names follow their cells when rows are inserted. Format 1, of release 0.1.0, has neither.
"""

import base64
import datetime
import json
import re
import zlib
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from credxl.workbooks.reserves.data import Line
from credxl.workbooks.reserves.review import Key

FORMAT = 2
FORMAT_NAME, RECORD_NAME = "credxl_format", "credxl_record"
_CELL_LENGTH = 8000
_NOT_ARITHMETIC = re.compile(r""""[^"]*"|'[^']*'!|\$?[A-Z]{1,3}\$?\d+(?![\w(])|\[\d+\]!""")
_FUNCTION_OR_OPERATOR = re.compile(r"[A-Z]+(?=\()(?<!TRUE)(?<!FALSE)|[*/^&<>=]|(?<!E)[-+]")


def block_name(key: Key) -> str:
    name, line = key
    return f"credxl_{name}" if line is None else f"credxl_{name}_{line + 1}"


def sheet_name(place: int) -> str:
    """Of a cell on each sheet, by which a renamed one is found."""
    return f"credxl_sheet_{place + 1}"


def describe_line(line: Line) -> dict[str, Any]:
    return {
        "name": line.name,
        "origins": [_plain(label) for label in line.origins],
        "ages": [_plain(label) for label in line.ages],
        "months": [int(months) for months in line.months],
        "latest_months": [int(months) for months in line.latest_months],
        "origin_months": int(line.origin_months),
        "measures": list(line.measures),
    }


def _plain(label: object) -> object:
    return {"date": label.isoformat()[:10]} if isinstance(label, datetime.date) else label


def label_from(kept: Any) -> Any:
    return datetime.date.fromisoformat(kept["date"]) if isinstance(kept, dict) else kept


def packed(record: dict[str, Any]) -> list[list[object]]:
    """As a column of cells. Each starts with a letter, so that no program takes one for a number or a formula."""
    text = base64.b64encode(zlib.compress(json.dumps(record).encode())).decode()
    return [[f"r{text[start : start + _CELL_LENGTH]}"] for start in range(0, len(text), _CELL_LENGTH)]


def unpacked(cells: Iterable[object]) -> dict[str, Any]:
    """Raises ValueError if the cells are damaged."""
    try:
        record: dict[str, Any] = json.loads(zlib.decompress(base64.b64decode("".join(str(cell)[1:] for cell in cells))))
    except zlib.error as error:
        raise ValueError(error) from None
    return record


@lru_cache(maxsize=4096)
def _skeleton_mark(text: str) -> int:
    return _mark("=" + " ".join(_FUNCTION_OR_OPERATOR.findall(text)))


def formula_mark(formula: str) -> int:
    """The same for a formula as written and as any program saves it, even after its references have moved."""
    return _skeleton_mark(_NOT_ARITHMETIC.sub(" ", formula.upper()))


def value_mark(value: object) -> int:
    """Dates count as numbers, and all numbers alike: a changed one is for the checks to find."""
    return _mark(" ".join(value.split()) if isinstance(value, str) else "")


def _mark(text: str) -> int:
    return zlib.crc32(text.encode("utf-8", "replace"))

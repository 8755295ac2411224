"""The sheets of a data file, and the part of it that is to be read next period too."""

import re
from contextlib import suppress

from credxl.errors import FileError
from credxl.files.reader import Reader, split_source
from credxl.files.spreadsheets import filled_sheets
from credxl.hosts.engine.addresses import read_area
from credxl.workbooks.reserves.data import Reading
from credxl.workbooks.reserves.reading.tables import Sheets


def open_data(source: str, reading: Reading) -> tuple[Sheets, str]:
    """With the part to keep. A source that names no part has last period's, if that is still there."""
    path, place = split_source(source)
    if reading.part and not place:
        with suppress(FileError):
            return open_sheets(f"{path}#{reading.part}", reading), reading.part
    # Next period's data outgrows a range.
    is_range = read_area(place.rpartition("!")[2]) is not None and re.search(r":", place)
    return open_sheets(source, reading), "" if is_range else place


def open_sheets(source: str, reading: Reading) -> Sheets:
    reader = Reader(reading.decimal or None, reading.encoding or None)
    path, place = split_source(source)
    names = filled_sheets(path)
    if len(names) > 1 and not place:
        return {name: reader.rows(f"{path}#{name}") for name in names}
    sheet = place.rpartition("!")[0].strip("'") or place
    return {sheet if sheet and names else "".join(names[:1]): reader.rows(source)}

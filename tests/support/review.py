"""A reserve review as its user handles it: typed in by openpyxl, refreshed, and read by its names."""

import csv
import importlib.util
from functools import cache
from pathlib import Path

import openpyxl

from credxl.files.reader import Reader
from credxl.hosts.engine.refresh import recalculate
from credxl.workbooks.reserves.build import build_reserves
from credxl.workbooks.reserves.data import Reading
from credxl.workbooks.reserves.reading.source import review_data
from credxl.workbooks.reserves.review import Review
from credxl.workbooks.writing.writer import faultless

PEER_FOLDER = Path(importlib.util.find_spec("chainladder").origin).parent
REAL_DATA = ("Friedland's XYZ", "Schedule P")


def peer_rows(name):
    """A file that ships with chainladder."""
    return Reader(None, None).rows(str(PEER_FOLDER / "utils" / "data" / name))


@cache
def real_review(name):
    if name == "Schedule P":
        heading, *rows = peer_rows("clrd.csv")
        # State Farm, which has five lines.
        rows = [heading, *(row for row in rows if row[0] == 1767)]
    else:
        rows = peer_rows("friedland_xyz_auto_bi.csv")
    path = Path("review.xlsx")
    return faultless(build_reserves(Review(review_data(rows, Reading("cumulative=TRUE"))), path), path)


def write_rows(name, rows):
    with Path(name).open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows(rows)
    return name


class Opened:
    """`book["total_unpaid"]` is a public name's value, and `book["unpaid", 2]` the cells of the second line's block."""

    def __init__(self, path, data_only=True):
        self.path = Path(path)
        self.book = openpyxl.load_workbook(self.path, data_only=data_only)

    def cells(self, key):
        name, line = key if isinstance(key, tuple) else (key, None)
        name += f"_{line}" if line else ""
        [(sheet, area)] = self.book.defined_names.get(name, self.book.defined_names.get(f"credxl_{name}")).destinations
        found = self.book[sheet][area]
        return found if isinstance(found, tuple) else ((found,),)

    def __getitem__(self, key):
        values = [cell.value for row in self.cells(key) for cell in row]
        return values[0] if len(values) == 1 else values

    def column(self, sheet, heading, table=0):
        """The values under a heading down to the total, as a reader finds them."""
        page = self.book[sheet]
        top = [cell for row in page.iter_rows() for cell in row if cell.value == heading][table]
        values = []
        for row in range(top.row + 1, page.max_row + 1):
            label = page.cell(row, 1).value
            if label is None or (label == "Total" and values):
                break
            if label != "Total":
                values.append(page.cell(row, top.column).value)
        return values

    @property
    def warnings(self):
        return {text: where for where, text in zip(self["warning_places"], self["warnings"], strict=True) if text}

    @property
    def changes(self):
        rows = self.book["Changes"].iter_rows(min_row=5, max_col=3, values_only=True)
        return [f"{kind}: {line or ''}: {text}" for kind, line, text in rows if text and kind != "Kind"]

    @property
    def errors(self):
        cells = (cell for sheet in self.book for row in sheet.iter_rows() for cell in row)
        return [f"{cell.parent.title}!{cell.coordinate}" for cell in cells if cell.data_type == "e"]


def type_into(path, entries, refresh=True):
    """Each key is a name, or a block and its line, and then any place in it: ("override", 1, 4) or ("x", 1, (2, 0))."""
    opened = Opened(path, data_only=False)
    for key, value in entries.items():
        name, line, place = (*key, 0)[:3] if isinstance(key, tuple) else (key, None, 0)
        rows = opened.cells((name, line))
        cell = rows[place[0]][place[1]] if isinstance(place, tuple) else [cell for row in rows for cell in row][place]
        cell.value = value
    return saved(opened.book, path, refresh)


def saved(book, path, refresh=True):
    book.save(path)
    if refresh:
        content, report = recalculate(Path(path).read_bytes(), Path(path))
        assert not (report.kept or report.cut)
        Path(path).write_bytes(content)
    return Opened(path)

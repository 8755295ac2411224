"""Small workbooks for tests. They are written and read with libraries that credxl's own reader does not share."""

import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
from xlsxwriter.utility import xl_cell_to_rowcol


class Draft:
    """A workbook with a sheet Data, written by XlsxWriter."""

    def __init__(self, **settings):
        self.buffer = io.BytesIO()
        self.book = xlsxwriter.Workbook(self.buffer, {"in_memory": True, **settings})
        self.sheet = self.book.add_worksheet("Data")

    def cells(self, address, rows, sheet=None):
        top, left = xl_cell_to_rowcol(address)
        for offset, row in enumerate(rows):
            (sheet or self.sheet).write_row(top + offset, left, row)
        return self

    def formula(self, address, text, stored=-1):
        self.sheet.write_formula(address, text, None, stored)
        return self

    def spill(self, area, text, stored=-1):
        """A dynamic array whose stored result fills the area."""
        self.sheet.write_dynamic_array_formula(area, text, None, stored)
        return self

    def bytes(self):
        self.book.close()
        return self.buffer.getvalue()


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack(named_parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in named_parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def edit(content, old, new, part="xl/worksheets/sheet1.xml"):
    named = parts(content)
    assert old.encode() in named[part]
    return pack(named | {part: named[part].replace(old.encode(), new.encode())})


def stored(content, area, sheet="Data"):
    """The stored value of a cell, or those of an area in reading order."""
    found = openpyxl.load_workbook(io.BytesIO(content), data_only=True)[sheet][area]
    return [cell.value for row in found for cell in row] if ":" in area else found.value


def all_values(content):
    """Every stored value by sheet and address. Empty text counts as nothing."""
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row)
    return {f"{cell.parent.title}!{cell.coordinate}": cell.value for cell in cells if cell.value not in (None, "")}


def typed_in(content, entries):
    """The workbook after entering values in cells that already have a format, with nothing recalculated."""
    named, titles = parts(content), openpyxl.load_workbook(io.BytesIO(content)).sheetnames
    for place, value in entries.items():
        title, address = place.split("!")
        part = f"xl/worksheets/sheet{titles.index(title) + 1}.xml"
        inner = f' t="inlineStr"><is><t>{value}</t></is>' if isinstance(value, str) else f"><v>{value}</v>"
        text, count = re.subn(
            rf'(<c r="{address}"(?: s="\d+")?)[^>]*?(/>|>.*?</c>)', rf"\1{inner}</c>", named[part].decode()
        )
        assert count == 1, place
        named[part] = text.encode()
    return pack(named)


def assert_same_values(content, expected, tolerance):
    """A fit's last digits differ between processors, also where they stand in the text of a distribution."""

    def split(book):
        values = all_values(book)
        texts = {
            cell: re.sub(r"(?<=\d\.)\d{9,}", "", value) for cell, value in values.items() if isinstance(value, str)
        }
        return texts, {cell: value for cell, value in values.items() if cell not in texts}

    (texts, numbers), (expected_texts, expected_numbers) = split(content), split(expected)
    assert texts == expected_texts
    assert numbers == pytest.approx(expected_numbers, rel=tolerance, abs=1e-6)

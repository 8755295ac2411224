"""Small workbooks for tests. They are written and read with libraries that credxl's own reader does not share."""

import io
import zipfile

import openpyxl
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

"""A workbook's warnings, and the cells that they belong to."""

from collections.abc import Iterator

from credxl.errors import WARNING
from credxl.hosts.engine.addresses import full_name
from credxl.hosts.engine.book import Book
from credxl.hosts.engine.helpers import Visit

# The defined name of the cells in which a generated workbook lists warnings of its own. CredxlWarnings.bas knows it too.
READING_WARNINGS = "credxl_reading_warnings"
# The defined name of cells on a sheet whose formulas' warnings are in that list already, where they apply.
LISTED_MODELS = "credxl_listed_models"


def cells_by_warning(book: Book, visits: list[Visit]) -> dict[str, list[str]]:
    found = list(_listed(book))
    models = book.named_area(LISTED_MODELS)
    for visit in visits:
        if visit.outcome and not (models and visit.cell.sheet is models[0]):
            found += [(warning, visit.cell.name) for warning in visit.outcome.warnings]
    cells: dict[str, list[str]] = {}
    for warning, cell in dict.fromkeys(found):
        cells.setdefault(warning, []).append(cell)
    return cells


def _listed(book: Book) -> Iterator[tuple[str, str]]:
    if named := book.named_area(READING_WARNINGS):
        sheet, area = named
        for position, text in sorted(item for item in sheet.stored.items() if area.holds(item[0])):
            if isinstance(text, str) and text.startswith(WARNING):
                yield text, full_name(sheet.name, position)

"""A workbook's warnings, and the cells that they belong to."""

from collections.abc import Collection, Iterator

from credxl.errors import WARNING
from credxl.hosts.engine.addresses import full_name
from credxl.hosts.engine.book import Book, FormulaCell, Value
from credxl.hosts.engine.helpers import Visit

# The defined name of the cells in which a generated workbook lists its warnings. CredxlWarnings.bas knows it too.
READING_WARNINGS = "credxl_reading_warnings"
# The defined name of cells on a sheet whose formulas' warnings are in that list already, where they apply.
LISTED_MODELS = "credxl_listed_models"
FAILED_CHECK, _ALL_WELL = "CHECK: ", '"All checks pass'


def stale_status(book: Book, left: Collection[FormulaCell]) -> dict[FormulaCell, Value]:
    """The front page of a generated workbook must not go on saying that all checks pass."""
    verdicts = (cell for cell in left if cell.kind == "plain" and cell.sheet.number == 1 and _ALL_WELL in cell.text)
    return dict.fromkeys(
        verdicts, f"{FAILED_CHECK}credxl refresh left some figures as they were. Recalculate in Excel."
    )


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
    """A reserve review also has a verdict on its checks, and says beside each warning which lines it concerns."""
    is_review = book.named_area(LISTED_MODELS) is not None
    for name in ("status",) * is_review + (READING_WARNINGS,):
        if named := book.named_area(name):
            sheet, area = named
            for (row, column), text in sorted(item for item in sheet.stored.items() if area.holds(item[0])):
                if name == READING_WARNINGS and isinstance(text, str) and text.startswith(WARNING):
                    where = f" ({sheet.stored.get((row, column - 1))}.)" * is_review
                    yield text + where, full_name(sheet.name, (row, column))
                elif isinstance(text, str) and text.startswith(FAILED_CHECK):
                    yield text, full_name(sheet.name, (row, column))

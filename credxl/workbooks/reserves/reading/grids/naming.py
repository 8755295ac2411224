"""The line and the measure of each triangle, from its labels, its titles and the name of its sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

from credxl.errors import InputError
from credxl.inputs.block import Block
from credxl.inputs.entries import quote
from credxl.inputs.headings import says_cumulative
from credxl.inputs.labels import label_key
from credxl.inputs.settings import list_words
from credxl.workbooks.reserves.reading.grids.finding import Grid
from credxl.workbooks.reserves.reading.words import OTHER, line_in_title, measure_in_title, qualifiers


@dataclass(frozen=True)
class Titled:
    block: Block
    line: str
    measure: str | None
    says: str  # the text that names the measure
    cumulative: bool | None  # by its titles
    texts: tuple[str, ...]
    where: str


def name_grids(sheets: Sequence[tuple[str, Sequence[Grid]]], file: str) -> list[Titled]:
    """`sheets` have their names, which count as a title that is furthest away."""
    grids = [(sheet, grid) for sheet, own in sheets for grid in own]
    lines = _lines(sheets)
    named = []
    for (sheet, grid), line in zip(grids, lines, strict=True):
        texts = (*(label for _, label in grid.labels), *grid.titles, *([sheet] if sheet else []))
        labelled = _label_of_measure(grid, [other for _, other in grids])
        says = labelled or next((text for text in texts if measure_in_title(text)), "")
        measure = measure_in_title(says) or (OTHER if labelled else None)
        cumulative = next((said for said in map(says_cumulative, texts) if said is not None), None)
        several_on_sheet = sum(name == sheet for name, _ in grids) > 1
        place = [f"at {grid.place}"] * several_on_sheet + [f"on the sheet {sheet}"] * bool(sheet and len(sheets) > 1)
        where = " ".join(["the triangle", *place, *([f"of {file}"] if file else [])])
        named.append(Titled(grid.block, line, measure, says, cumulative, texts, where))
    _refuse_bases_as_lines([grid.line for grid in named if grid.measure != OTHER])
    return named


def _label_of_measure(grid: Grid, grids: Sequence[Grid]) -> str | None:
    """Its label in the column in which other triangles' labels name measures, even if its own names none."""
    for place, (_, label) in enumerate(grid.labels):
        if any(place < len(other.labels) and measure_in_title(other.labels[place][1]) for other in grids[:50]):
            return label
    return None


def _lines(sheets: Sequence[tuple[str, Sequence[Grid]]]) -> list[str]:
    """From columns of labels, or else from what tells the triangles apart: their sheets, and their own titles."""
    grids = [grid for _, own in sheets for grid in own]
    of_sheets = [line_in_title(sheet) for sheet, own in sheets for _ in own]
    if len(set(map(label_key, of_sheets))) == 1 and (len(sheets) == 1 or not of_sheets[0]):
        of_sheets = [""] * len(grids)
    of_titles = [name for _, own in sheets for name in _lines_on_sheet(own, grids)]
    lines = []
    for grid, of_sheet, of_title in zip(grids, of_sheets, of_titles, strict=True):
        measure = _label_of_measure(grid, grids)
        labels = [line_in_title(label) if label == measure else label for _, label in grid.labels]
        if measure and not measure_in_title(measure):
            labels = [label for _, label in grid.labels if label != measure]
        on_sheet = {label_key(title) for sheet, title in zip(of_sheets, of_titles, strict=True) if sheet == of_sheet}
        own = ", ".join(filter(None, labels)) or (of_title if len(on_sheet) > 1 else "")
        lines.append(", ".join(dict.fromkeys(filter(None, (of_sheet, own)))))
    return lines


def _lines_on_sheet(own: Sequence[Grid], grids: Sequence[Grid]) -> list[str]:
    """`Motor / Paid / ... / Incurred / ... / Home / Paid`: a triangle that names no line is of the one before."""
    names = [[name for name in map(line_in_title, grid.titles) if name] for grid in own]
    everywhere = set.intersection(*({label_key(line_in_title(title)) for title in grid.titles} for grid in grids))
    lines: list[str] = []
    for grid, candidates in zip(own, names, strict=True):
        telling = [name for name in candidates if label_key(name) not in everywhere]
        is_worked_out = any(measure_in_title(title) == OTHER for title in grid.titles)
        lines.append(telling[0] if telling and not is_worked_out else lines[-1] if lines else "")
    return lines


def _refuse_bases_as_lines(lines: Sequence[str]) -> None:
    """Gross and Net would be added up as two lines."""
    bases = {frozenset(basis for basis in qualifiers(line) if "|" in basis): line for line in lines}
    if len(bases) > 1:
        raise InputError(
            f"The triangles of {list_words(map(quote, bases.values()), 'and')} state claims in different ways, which "
            "do not add up. Keep those of one."
        )

"""A sheet that lists the warnings met in reading the data, and the notes of every model in a workbook."""

from collections.abc import Callable, Mapping, Sequence

from credxl.errors import warnings_among
from credxl.hosts.engine.refresh import Report
from credxl.hosts.engine.warnings import READING_WARNINGS
from credxl.workbooks.writing.page import Page, letters
from credxl.workbooks.writing.writer import WARNING_COLOUR, Writer

_MOST_NOTES, _LINES_PER_MODEL = 40, 18
# Two lines hold the longest text of a cell.
_NOTE_WIDTH, _LETTERS_PER_LINE = 130, 125
_READING = "Reading the data"


def keeping_warnings(
    build: Callable[[Sequence[str]], tuple[bytes, Report]], notes: Sequence[str]
) -> tuple[bytes, Report]:
    """The workbook that `build` makes with those warnings of `notes` that its formulas do not repeat.

    One that they repeat goes when its cause is mended, which a copy would not.
    """
    met = warnings_among(notes)
    content, report = build(met)
    # The first cell of each is the copy.
    kept = tuple(warning for warning in met if len(report.warnings.get(warning, ())) < 2)
    return (content, report) if kept == met else build(kept)


def audit_page(writer: Writer) -> Page:
    remark = "How each model read its inputs, with its options and warnings."
    return Page(writer, "Audit", "Audit", remark, [18, _NOTE_WIDTH])


def add_audit(audit: Page, workings: Page, row: int, calls: Mapping[str, str], kept: Sequence[str]) -> None:
    """Notes vary in number, so they spill side by side on `workings`, from `row` down, and are then listed in turn."""
    count = len(calls)
    workings.text(f"A{row}", "Notes of each model, for the Audit sheet", "section")
    workings.put(f"A{row + 1}", [["Model", *calls]], "label")
    workings.put(f"A{row + 2}", [["Notes before"]], "label")
    workings.formula(f"B{row + 2}", "0")
    for column, call in enumerate(calls.values(), start=2):
        here = letters(column)
        workings.spill(f"{here}{row + 3}", call, size=(_MOST_NOTES, 1))
        workings.formula(
            f"{letters(column + 1)}{row + 2}", f"{here}{row + 2}+COUNTA({here}{row + 3}:{here}{row + 2 + _MOST_NOTES})"
        )
    # One cell wider than the models, since the second engine cannot index a range of one cell.
    models, starts = (workings.area(f"B{row + below}", (1, count + 1)) for below in (1, 2))
    notes = workings.area(f"B{row + 3}", (_MOST_NOTES, count))
    # A line belongs to the last model with fewer notes before it than the line's number.
    model = f"SUMPRODUCT(1*({starts}<{{place}}))"
    notes_before, past_the_end = f"INDEX({starts},1,{model})", f"{model}>{count}"
    name_on_first_line = f'IF({notes_before}={{place}}-1,INDEX({models},1,{model}),"")'
    audit.put("A4", [["Model", "Note"]], "left_header")
    _add_kept_warnings(audit, kept)
    top, lines = 5 + len(kept), max(_LINES_PER_MODEL * count, _MOST_NOTES)
    audit.fill(f"A{top}", lines, f'IF({past_the_end},"",{name_on_first_line})', style="top_label")
    audit.fill(
        f"B{top}", lines, f'IF({past_the_end},"",INDEX({notes},{{place}}-{notes_before},{model}))', style="prose"
    )
    # A row is not fitted again when its formula gives another text.
    for line in range(top, top + lines):
        audit.set_height(f"A{line}", 30)
    audit.mark(f"B5:B{top + lines - 1}", 'LEFT(B5,7)="Warning"', WARNING_COLOUR)
    down = (len(kept) + lines, 1)
    audit.define("audit_notes", "B5", down)
    audit.define("audit_models", "A5", down)
    has_room, first_model = f"INDEX({starts},1,{count + 1})<={lines}", (len(kept), f"INDEX({starts},1,2)")
    _add_findings(workings, row + 4 + _MOST_NOTES, audit.area("A5", down), has_room, *first_model)
    audit.freeze(rows=4)
    audit.print_at_any_length()
    workings.hide()


def _add_kept_warnings(audit: Page, kept: Sequence[str]) -> None:
    if not kept:
        return
    remark = "The cream cells have the warnings met in reading your data. Clear each once you have dealt with it."
    audit.text("A3", remark, "remark")
    for row, warning in enumerate(kept, start=5):
        audit.text(f"A{row}", _READING, "top_label")
        audit.text(f"B{row}", warning, "input_text")
        audit.set_height(f"B{row}", 15 * (1 + len(warning) // _LETTERS_PER_LINE))
    audit.define(READING_WARNINGS, "B5", (len(kept), 1))
    audit.colour_tab_as_input()


def _add_findings(workings: Page, row: int, lines: str, has_room: str, kept: int, first_notes: str) -> None:
    """What the front page needs to know of the list. The first model's warnings go before the `kept` ones above it."""
    warns, number = '(LEFT(audit_notes,7)="Warning")', f"(ROW({lines})-MIN(ROW({lines}))+1)"
    line, following = (f"INDEX(audit_notes,warning_line{step})" for step in ("", "+1"))
    # A model's notes start with its method and end with the version, unless they are the reason for a failure.
    begun = 'SUM((audit_models<>"")*(LEFT(audit_notes,7)="Method:"))'
    named_above = f'MAX((audit_models<>"")*({number}<=warning_line)*{number})'
    leading = f"{warns}*({number}>{kept})*({number}<=first_model_end)"
    findings = {
        "audit_is_whole": f'1*AND({has_room},{begun}<=SUM(1*(LEFT(audit_notes,7)="credxl ")))',
        "first_model_end": f"{kept}+{first_notes}",
        "warning_line": f"IF(SUM(1*{warns})=0,0,IF(SUM({leading})>0,MATCH(1,{leading},0),MATCH(1,1*{warns},0)))",
        # A note that is too long for a cell runs on in the next line.
        "first_warning": f'IF(warning_line=0,"",{line}&IF(AND(LEN({line})>200,RIGHT({line},1)<>"."),'
        f'IF(INDEX(audit_models,warning_line)="{_READING}",""," "&{following}),""))',
        "warning_source": f'IF(warning_line=0,"",INDEX(audit_models,{named_above}))',
        "other_warnings": f"IF(warning_line=0,0,SUM({warns}*(audit_notes<>{line})))",
    }
    for place, (name, formula) in enumerate(findings.items(), start=row):
        workings.text(f"A{place}", name, "label")
        workings.spill(f"B{place}", formula)
        workings.define(name, f"B{place}")

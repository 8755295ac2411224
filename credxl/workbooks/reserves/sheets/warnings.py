"""Every doubt about a review, listed once on the Warnings sheet with the lines that it concerns."""

from typing import NamedTuple

import numpy as np

from credxl.errors import WARNING
from credxl.hosts.engine.warnings import READING_WARNINGS
from credxl.reserving.forecast.doubts import FAR
from credxl.triangles.conventions import PART_EXPOSED
from credxl.workbooks.reserves.data import AMOUNTS, PAID, Line
from credxl.workbooks.reserves.sheets.ages import reaching
from credxl.workbooks.reserves.sheets.models import Model
from credxl.workbooks.reserves.sheets.plan import Block
from credxl.workbooks.reserves.sheets.ranges import NO_RANGE
from credxl.workbooks.reserves.sheets.sheet import Sheet
from credxl.workbooks.writing.page import letters

# A model's further warnings stay together in the last of these.
_PER_MODEL = 3
_FEWEST_ROWS, _MOST_ROWS = 15, 60
# The part of the oldest origin's incurred that may still be open without a word about the paid tail.
_NOTABLE_CASE = 0.02
_SIGNIFICANT, _LARGE_CHANGE = 0.05, 0.25
_ADVICE = "Each goes when its cause does. To take one off the Summary, choose it in the cell beside it."


class Doubt(NamedTuple):
    line: int | None
    source: str  # what it is about, beside the line
    text: str  # a formula that gives the warning, or nothing


def _if(condition: str, text: str) -> str:
    return f'IF(IFERROR({condition},FALSE),"{WARNING}{text}","")'


def _about_selection(line: Line) -> list[str]:
    tail, newest, base = len(line.ages) - 1, len(line.origins) - 1, line.amounts[0]
    found = [
        _if(
            f'SUMPRODUCT(([override:all]<>"")*([override:all]<[{base}:all]))>0',
            f"an override is below what is {base} already. An override is an ultimate, and not a reserve.",
        ),
        _if(
            f"MAX({','.join(f'[{measure}_selected:{tail}]' for measure in line.amounts)})>2",
            "a tail more than doubles the amounts. Write a tail of 5% as 1.05.",
        ),
        _if(
            f"AND([error_basis]={NO_RANGE},[unpaid:total]<>0)",
            "no method gives a standard error, so the range and the risk adjustment leave this line out. "
            "Type one on the Settings sheet.",
        ),
        _if(
            '[error_basis]="Mack"',
            "the range and the risk adjustment rest on Mack's error, which proves too small in practice. "
            "You can type your own on the Settings sheet.",
        ),
    ]
    if not reaching(line, 1):
        text = "the line is too new to show any development, so none is booked. Type a factor and a tail for it."
        found.insert(0, _if(f"AND([{base}_to_ultimate:0]=1,COUNT([override:all])=0)", text))
    if PAID not in line.measures:
        text = (
            "the data has no payments, so the unpaid claims are only IBNR, without case reserves. Add the paid amounts."
        )
        return [_if("TRUE", text), *found]
    text = "the unpaid claims are negative. Check the factors, and whether the amounts called paid are incurred."
    found.append(_if("[unpaid:total]<-0.000001*ABS([ultimate:total])", text))
    forecast = "N([forecast_total])"
    is_far = f"OR([unpaid:total]>{FAR}*{forecast},[unpaid:total]<{forecast}/{FAR})"
    text = f"the booked reserve is over {FAR} times the second opinion, or under a third of it. Check the selection."
    found.append(_if(f"AND({forecast}>0.001*[ultimate:total],{is_far})", text))
    if len(line.amounts) == 2:
        is_short = f"[case:0]>{_NOTABLE_CASE}*[ultimate:0],[unpaid:0]<0.75*[case:0]"
        text = "the oldest origin books well under its case reserves. It may need a larger paid tail."
        found.append(_if(f"AND({is_short})", text))
    is_running_off = newest > 0 and not line.measures[base].latest[-2] and np.isnan(line.premiums[-1])
    if line.is_between_ages and line.exposed[-1] < 1 and not is_running_off:
        guessed = [name for name in line.amounts if line.measures[name].same_season is None]
        if guessed:
            weight = "+".join(f"[{name}_chain_ladder_weight:{newest}]" for name in guessed)
            text = (
                "the data does not show how far a year has developed by this month, so the newest origin's "
                "chain-ladder is a rough guess. Give BF its weight, or read the transactions."
            )
            found.append(_if(f'AND({weight}>0,[override:{newest}]="")', text))
        on_nothing = "+".join(f"([{name}:{newest}]=0)*[{name}_chain_ladder_weight:{newest}]" for name in line.amounts)
        text = "the newest origin stands at 0, so the chain-ladder gives it no reserve. Give BF its weight."
        found.append(_if(f'AND({on_nothing}>0,[override:{newest}]="")', text))
    return found


def _about_entries(line: Line, is_first: bool) -> list[str]:
    found = []
    for measure in line.amounts:
        doubts = f"[{measure}_factor_doubts:all]"
        text = f"one of your {measure} factors is far from the average of its age. Check it."
        found.append(_if(f'COUNTIF({doubts},"far")>0', text))
        text = f"all the {measure} link ratios of an age are struck out, so its factor is 1. Type one, or keep a ratio."
        found.append(_if(f'COUNTIF({doubts},"struck")>0', text))
    found.append(_if('COUNTIF([own_loss_ratio:all],"<0.05")>0', "a loss ratio of yours is under 5%. Check it."))
    if is_first:
        text = "an ultimate on the Movement sheet is below the amount of that time. Type ultimates there, not reserves."
        found.append(_if(f'SUMPRODUCT(([booked:all]<>"")*([booked:all]<0.9*[{line.amounts[0]}_before:all]))>0', text))
    return found


def _about_movement() -> str:
    is_large = f"ABS([assumptions:total])>MAX({_LARGE_CHANGE}*ABS([prior_unpaid:total]),0.005*ABS([ultimate:total]))"
    text = f"changed assumptions are over {_LARGE_CHANGE:.0%} of what was booked. Compare the factors with last time's."
    return _if(is_large, text)


def _about_data(line: Line) -> list[str]:
    is_absurd = (
        "AND(ISNUMBER([loss_ratio:total]),OR([loss_ratio:total]>10,ABS([loss_ratio:total])<0.01),[ultimate:total]<>0)"
    )
    changed = ",".join(
        f"ABS(SUM([{name}_triangle:all])-[{name}_as_read])>0.000000001*ABS([{name}_as_read])" for name in line.amounts
    )
    found = [
        _if(
            is_absurd,
            "the loss ratio is over 1,000% or under 1%. Check that premiums and claims are in the same units.",
        ),
        _if(f"OR({changed})", "a triangle on the Data sheet is no longer as it was read from the file."),
    ]
    for measure in line.amounts:
        text = (
            f"high or low {measure} link ratios gather on some diagonals (Mack's calendar test, at 5%). Inflation or a "
            "change in claims handling can do that, and the chain-ladder does not allow for it."
        )
        test = f"[{measure}_calendar]"
        found.append(_if(f"AND(ISNUMBER({test}),{test}<{_SIGNIFICANT})", text))
    newest = len(line.origins) - 1
    if line.exposed[-1] <= 0.75 and newest > 0:
        # Nearer to the last whole period's premium than to the part of it that has been earned.
        limit = f"{(1 + line.exposed[-1]) / 2:.4f}*[premium:{newest - 1}]"
        text = "the newest origin's premium looks like a whole period's. On the Data sheet, give what is earned so far."
        found.append(_if(f"AND([premium:{newest - 1}]>0,[premium:{newest}]>{limit})", text))
    return found


def _of_model(workings: Sheet, model: Model) -> list[Doubt]:
    """Its warnings come as one text, which is cut before each."""
    whole = f"[{model.name}_warnings]"
    # A model of two triangles repeats what those of one say, with the triangle's name in front.
    for measure in AMOUNTS:
        whole = f'SUBSTITUTE({whole},"{WARNING}{measure}: ","{WARNING}")'
    rest, found = f'IFERROR({whole},"")', []
    for column in range(1, _PER_MODEL + 1):
        first_cell, rest_cell = (f"{letters(2 * column - offset)}{workings.row}" for offset in (0, 1))
        cut = f'FIND(" {WARNING}",{rest_cell}&" {WARNING}")'
        first = rest_cell if column == _PER_MODEL else f'IF({rest_cell}="","",LEFT({rest_cell},{cut}-1))'
        workings.formula(workings.row, 2 * column - 1, rest, line=model.line)
        workings.formula(workings.row, 2 * column, first)
        rest = f'IF({rest_cell}="","",MID({rest_cell},{cut}+1,9999))'
        # The review itself allows for the accidents that have yet to happen.
        text = f'IF({first_cell}="","",IF(ISNUMBER(FIND("{PART_EXPOSED}",{first_cell})),"",{first_cell}))'
        found.append(Doubt(model.line, model.title, text))
    workings.row += 1
    return found


def _doubts(workings: Sheet, models: list[Model]) -> list[Doubt]:
    draft = workings.draft
    doubts = []
    if kept := draft.plan.blocks.get(("file_warnings", None)):
        doubts += [Doubt(None, "Reading the data", f'[file_warnings:{place}]&""') for place in range(kept.rows)]
    text = "a spot rate is over 25%. Check the yield curve."
    doubts.append(Doubt(None, "Settings", _if("MAX([rate_used:all])>0.25", text)))
    if ("dealt_with", None) in draft.plan.blocks:
        waiting = 'SUMPRODUCT(1*([dealt_with:all]=""))'
        text = f'the Changes sheet has "&{waiting}&" of its findings still to be marked as seen.'
        doubts.append(Doubt(None, "Rolling forward", _if(f"{waiting}>0", text)))
    for place, line in enumerate(draft.lines):
        for measure in line.amounts:
            workings.put(workings.row, 1, float(np.nansum(line.measures[measure].history)))
            draft.plan.add((f"{measure}_as_read", place), Block(workings.page, workings.row, 1))
            workings.row += 1
        selection = [*_about_entries(line, draft.review.previous is None), *_about_selection(line), _about_movement()]
        doubts += [Doubt(place, "Selection", text) for text in selection]
        doubts += [Doubt(place, "Data", text) for text in _about_data(line)]
        for model in (model for model in models if model.line == place):
            doubts += _of_model(workings, model)
    return doubts


def _count_doubts(workings: Sheet, doubts: list[Doubt]) -> None:
    """Beside each, a running count of the different ones, and its place unless its line has had it already."""
    top, names = workings.row + 1, workings.draft.names
    line_starts: dict[int | None, int] = {}
    for row, doubt in enumerate(doubts, start=top):
        start = line_starts.setdefault(doubt.line, row)
        is_first, is_first_in_line = (f"SUMPRODUCT(1*($A${since}:A{row}=A{row}))=1" for since in (top, start))
        named = len(names) > 1 and doubt.line is not None
        workings.formula(row, 1, doubt.text, line=doubt.line)
        workings.formula(row, 2, f'B{row - 1}+IF(A{row}="",0,IF({is_first},1,0))')
        workings.put(row, 3, f"{names[doubt.line or 0]} ({doubt.source})" if named else doubt.source)
        workings.formula(row, 4, f'IF(A{row}="","",IF({is_first_in_line},C{row}&", ",""))')
    for column, name in ((1, "doubts"), (2, "doubt_counts"), (4, "doubt_places")):
        workings.name(name, top, column, len(doubts))
    workings.name("warning_count", top + len(doubts) - 1, 2)
    workings.row = top + len(doubts) + 1


def add_warnings(sheet: Sheet, workings: Sheet, models: list[Model]) -> None:
    _count_doubts(workings, _doubts(workings, models))
    lines = len(sheet.draft.lines)
    rows = min(_FEWEST_ROWS + 2 * (lines - 1), _MOST_ROWS)
    more = f'"These are the first {rows} of "&[warning_count]&". The others follow as you deal with these."'
    count = f'IF([warning_count]=0,"There are none.",IF([warning_count]>{rows},{more},"{_ADVICE}"))'
    sheet.formula(3, 1, count, style="remark")
    sheet.put(4, 1, "Where", "corner")
    sheet.put(4, 2, "Warning", "corner")
    sheet.put(4, 3, "Accept", "column")
    for place in range(rows):
        row, text = 5 + place, f"[warnings:{place}]"
        found = f"INDEX([doubts:all],MATCH({place + 1},[doubt_counts:all],0))"
        sheet.formula(row, 2, f'IF([warning_count]<{place + 1},"",{found})', style="prose")
        sheet.page.set_height(f"A{row}", 31 if lines < 5 else 46)
        places = f'_xlfn.TEXTJOIN("",TRUE,IF([doubts:all]={text},[doubt_places:all],""))'
        if lines > 2:
            is_everywhere = f'SUM(([doubts:all]={text})*([doubt_places:all]<>""))>={lines}'
            places = f'IF({is_everywhere},"All lines, ",{places})'
        workings.formula(workings.row + place, 1, f'IF({text}="","",{places})', is_array=True)
        without_last_comma = "LEFT([joined_places],MAX(LEN([joined_places])-2,0))"
        sheet.formula(row, 1, without_last_comma, style="top_label", place=place)
    workings.name("joined_places", workings.row, 1, rows)
    _add_acceptance(sheet, workings, rows)
    workings.row += rows + 1
    sheet.name("warning_places", 5, 1, rows, keep=True)
    sheet.page.define(READING_WARNINGS, sheet.name("warnings", 5, 2, rows, keep=True).address, (rows, 1))
    sheet.page.print_at_any_length()


def _add_acceptance(sheet: Sheet, workings: Sheet, rows: int) -> None:
    """The cell holds the warning's own text, so that accepting one never covers another that takes its row."""
    cells = sheet.inputs("accepted", 5, 3, [[None] for _ in range(rows)], ';;;"Choose again"').cells
    sheet.page.choices_from(cells, "$B5")
    sheet.page.reformat(cells, "$C5=$B5", ';;;"Accepted"')
    for place in range(rows):
        workings.formula(workings.row + place, 2, 'IF([warnings]="",0,IF([warnings]=[accepted],0,1))', place=place)
    workings.name("is_open", workings.row, 2, rows)
    workings.formula(workings.row, 3, f"SUM([is_open:all])+MAX([warning_count]-{rows},0)")
    workings.name("open_count", workings.row, 3)

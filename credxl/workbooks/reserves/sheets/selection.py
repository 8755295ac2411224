"""A line's Selection sheet: each method's ultimate, the weights, and the reserve that is booked."""

from collections.abc import Callable

from credxl.workbooks.reserves.data import INCURRED, PAID, Line
from credxl.workbooks.reserves.review import (
    BORNHUETTER_FERGUSON,
    CHAIN_LADDER,
    DE_VYLDER,
    default_weight,
    methods_of,
)
from credxl.workbooks.reserves.sheets.ages import last_column, share_at
from credxl.workbooks.reserves.sheets.sheet import NOT_APPLICABLE, Sheet, blank_or_sum, ratio, sum_where
from credxl.workbooks.reserves.sheets.triangles import TITLES
from credxl.workbooks.writing.page import GENERAL, SHARE, letters

SHORT_NAMES = {CHAIN_LADDER: "chain-ladder", BORNHUETTER_FERGUSON: "BF", DE_VYLDER: "De Vylder"}
HAS_PREMIUM = "[premium:all]<>0"
_COMMENT_COLUMNS = 4


def selection_columns(line: Line) -> int:
    return max(2 * len(methods_of(line)) + 3, 9 + _COMMENT_COLUMNS)


def add_selection(sheet: Sheet, line: Line) -> None:
    _add_booked(sheet, line)
    _add_methods(sheet, line)
    _add_basis(sheet, line)
    sheet.page.freeze(rows=0, columns=1)


def _add_booked(sheet: Sheet, line: Line) -> None:
    has_paid, has_case = PAID in line.measures, len(line.amounts) == 2
    if has_case:
        remark = "The second opinion is the credibility forecast, which ends by paying the case reserves that are left."
    elif has_paid:
        remark = (
            "The data has no incurred amounts, so IBNR includes the case reserves. The second opinion has your tail."
        )
    else:
        remark = "The data has no payments, so the case reserves are not known, and only IBNR is reserved."
    sheet.section("Booked", remark)
    table = sheet.by_origin(line)
    table.add("earned", "Premium", 'IF([premium]="","",[premium])')
    table.add("ultimate", "Ultimate", "[selected]", keep=True)
    with_premium = ratio(sum_where("ultimate", HAS_PREMIUM), "[earned:total]")
    table.add("loss_ratio", "Loss ratio", ratio("[ultimate]", "[premium]"), SHARE, with_premium)
    table.add("to_date", TITLES[line.amounts[0]], f"[{line.amounts[0]}]")
    table.add("case", "Case reserves", f"[{INCURRED}]-[{PAID}]" if has_case else lambda _: None)
    table.add("ibnr", "IBNR", f"[ultimate]-[{line.amounts[-1]}]")
    table.add("unpaid", "Unpaid", "[case]+[ibnr]", style="strong", keep=True)
    table.add("second_opinion", "Second opinion", _second_opinion(line), total=blank_or_sum("second_opinion"))
    first, last = letters(table.column + 1), letters(len(sheet.widths))
    sheet.page.merge(f"{first}{table.top - 1}:{last}{table.top - 1}", "corner")
    for row in range(table.top, table.top + table.rows):
        sheet.page.merge(f"{first}{row}:{last}{row}", "input_text")
    table.total_row = None
    table.inputs("comment", None, form=GENERAL, style="input_text")
    sheet.put(table.top - 1, table.column, "  Comment", "corner")
    for row, (comment,) in enumerate(sheet.draft.review.entries.get(("comment", sheet.line), []), start=table.top):
        sheet.page.make_room(row, str(comment or ""), sum(sheet.widths[table.column - 1 :]))


def _second_opinion(line: Line) -> Callable[[int], str]:
    def unpaid(origin: int) -> str:
        if PAID not in line.measures:
            return NOT_APPLICABLE
        if last_column(line, origin) < 0:
            return f"IF(COUNT([forecast:all])>0,[unpaid],{NOT_APPLICABLE})"
        ultimate = f"([forecast]+[{PAID}_triangle:{origin},{last_column(line, origin)}])"
        return f"IF(ISNUMBER([forecast]),{ultimate}{_so_far(line)}-[{PAID}],{NOT_APPLICABLE})"

    return unpaid


def _so_far(line: Line) -> str:
    """A model's ultimate is for a whole origin period."""
    return "*[exposed]" if line.exposed.min() < 1 else ""


def _add_methods(sheet: Sheet, line: Line) -> None:
    sheet.section(
        "Ultimate by each method, and its weight",
        "An origin's weights must add up to 100%. An override is an ultimate, and takes their place. "
        "BF is Bornhuetter-Ferguson, and needs premiums.",
    )
    table, methods = sheet.by_origin(line), methods_of(line)
    for measure, method in methods:
        name, heading = f"{measure}_{method}", f"{TITLES[measure]} {SHORT_NAMES[method]}"
        table.add(name, heading, _ultimate(line, measure, method), total=blank_or_sum(name), keep=True)
    for measure, method in methods:
        heading = f"Weight: {measure} {SHORT_NAMES[method]}"
        table.inputs(f"{measure}_{method}_weight", heading, default_weight(line, method), "0%")
    table.inputs("override", "Override")
    count = len(methods)
    sheet.name("ultimates", table.top, 2, table.rows, count)
    sheet.name("weights", table.top, 2 + count, table.rows, count)
    ultimates, weights = (f"[{name}:.,0..{count - 1}]" for name in ("ultimates", "weights"))
    # A method with a weight and no result must fail, and not count as nil.
    lacks_a_result = f"SUMPRODUCT(({ultimates}={NOT_APPLICABLE})*({weights}<>0))>0"
    weighted = f"IF({lacks_a_result},NA(),SUMPRODUCT({ultimates},{weights})/SUM({weights}))"
    selected = table.add("selected", "Selected ultimate", f'IF([override]="",{weighted},[override]+0)', style="strong")
    cells = sheet.draft.plan.find("weights", sheet.line)
    own_row = f"${letters(cells.left)}{cells.top}:${letters(cells.left + count - 1)}{cells.top}"
    no_override = f'${letters(selected.left - 1)}{cells.top}=""'
    sheet.page.mark(cells.cells, f"AND({no_override},ABS(SUM({own_row})-1)>0.001)", "#C00000", "#FADBD8")


def _ultimate(line: Line, measure: str, method: str) -> Callable[[int], str]:
    latest, share = f"[{measure}]", f"[{measure}_share]"

    def formula(origin: int) -> str:
        if method == CHAIN_LADDER:
            if line.is_between_ages:
                return f"{latest}/{share}"
            return f"{latest}*[{measure}_to_ultimate:{last_column(line, origin)}]{_so_far(line)}"
        if method == BORNHUETTER_FERGUSON:
            loss_ratio = f"[{measure}_loss_ratio]"
            return f"IF(COUNT([premium],{loss_ratio})<2,{NOT_APPLICABLE},{latest}+(1-{share})*{loss_ratio}*[premium])"
        if last_column(line, origin) < 0:
            # It has had no year end yet, and without experience credibility gives the expected claims.
            return f"IF(ISNUMBER([{measure}_bf]),[{measure}_bf],[{measure}_chain_ladder])"
        fitted = f"[{measure}_{DE_VYLDER}_fit]"
        with_tail = f"{fitted}*[{measure}_selected:{len(line.ages) - 1}]"
        ultimate = f"{latest}+(1-{share})*{with_tail}" if line.is_between_ages else with_tail + _so_far(line)
        return f"IF(ISNUMBER({fitted}),{ultimate},{NOT_APPLICABLE})"

    return formula


def _add_basis(sheet: Sheet, line: Line) -> None:
    remarks = ["Without a loss ratio of yours, BF takes Cape Cod's, which stands in the total row."]
    if line.is_between_ages:
        remarks.append(
            "The shares developed are interpolated between the ages of the triangle. De Vylder and the second opinion "
            "are fitted at the last of those, so for a newer origin the second opinion repeats what you book."
        )
    if line.exposed.min() < 1:
        remarks.append("The newest origin is reserved only for the accidents so far, and its share is of those.")
    sheet.section("What the methods rest on", *remarks)
    table = sheet.by_origin(line)
    table.add("age_shown", "Age in months", "[age]", GENERAL, total=None)
    if line.exposed.min() < 1:
        table.add("exposed", "Share of accidents so far", f"MIN([age]/{line.origin_months},1)", SHARE, total=None)
    for measure in line.amounts:
        table.add(f"{measure}_shown", TITLES[measure], f"[{measure}]")
        table.add(f"{measure}_share", f"{TITLES[measure]}: share developed", _share(line, measure), SHARE, total=None)
    table.inputs("own_loss_ratio", "Your expected loss ratio", form=SHARE)
    for measure in line.amounts:
        name, used_up = f"{measure}_loss_ratio", f"SUMPRODUCT([premium:all],[{measure}_share:all])"
        cape_cod = ratio(sum_where(measure, HAS_PREMIUM), used_up)
        chosen = f'IF([own_loss_ratio]="",[{name}:total],[own_loss_ratio]+0)'
        table.add(name, f"Loss ratio for {measure} BF", chosen, SHARE, cape_cod, keep=True)


def _share(line: Line, measure: str) -> Callable[[int], str]:
    def formula(origin: int) -> str:
        return share_at(line, measure, line.latest_months[origin]) + "/[exposed]" * bool(line.exposed[origin] < 1)

    return formula

"""The Renewal sheet: the portfolio's total against its target, and which model predicted best."""

from credxl.credibility.renewal.candidates import MODELS
from credxl.formulas.credibility.renewal import RENEWAL
from credxl.workbooks.pricing.layout import CHANGE, Layout
from credxl.workbooks.pricing.premiums import column_area, summary
from credxl.workbooks.pricing.settings import LAST_ROW
from credxl.workbooks.writing.charts import add_chart, curve, filled
from credxl.workbooks.writing.page import GENERAL, Page
from credxl.workbooks.writing.writer import ACCENT, DARK, MIDDLE, PALE, Writer

_SCALARS = [field.name for field in RENEWAL.fields if field.shape == "scalar"]
_CHANGES = [step / 20 for step in range(-6, 7)]
_NO_TARGET = "COUNT(chosen_target_change,chosen_balance)=0"
_CALCULATED = "ISNUMBER(selected_total)"
_HAS_NEW = "AND(COUNT(current_rates)>0,COUNT(current_rates)<COUNT(premiums))"
_COMPARISON_ROW = 18
_CHART_ROW = max(LAST_ROW, _COMPARISON_ROW + len(MODELS)) + 2


def renewal_page(writer: Writer, source: str, layout: Layout) -> Page:
    width = max(layout.amount_width, 13)
    return Page(writer, "Renewal", "Renewal", source, [26, 17, 26, 2, 24, width, max(layout.rate_width, 12), 12, 22])


def add_renewal(page: Page, workings: Page, call: str, layout: Layout, has_current: bool) -> None:
    """`call` has a place for what to show."""
    workings.text("D4", "Its summary", "section")
    workings.spill("D5", call.format('"summary"'), size=(len(_SCALARS), 2))
    workings.define("renewal_summary", "D5", (len(_SCALARS), 2))
    _add_totals(page, layout)
    page.text(f"E{_COMPARISON_ROW - 1}", "Which model predicted the last period best", "section")
    page.put(f"E{_COMPARISON_ROW}", [["Fitted without it"]], "left_header")
    page.put(f"F{_COMPARISON_ROW}", [["Typical miss", "Too high by", None, None]], "header")
    looks = [(GENERAL, "result"), (layout.rate, "result"), (layout.rate, "result"), (GENERAL, "aside")]
    first, last = _COMPARISON_ROW + 1, _COMPARISON_ROW + len(MODELS)
    page.format_columns(f"E{first}", len(MODELS), looks)
    page.spill(f"E{first}", call.format('"comparison"'))
    page.mark(f"E{first}:I{last}", f'$H{first}="Best"', DARK, PALE)
    _add_premium_chart(page, workings, layout)
    if has_current:
        _add_change_chart(page, workings)
    page.colour_tab_as_input()


def _add_totals(page: Page, layout: Layout) -> None:
    page.text("E5", "The portfolio in the coming period", "section")
    page.put("E6", [[None]], "left_header")
    page.put("F6", [["Premium", "Mean rate", "Change"]], "header")
    for row, (caption, name) in enumerate(
        (("Current rates", "current"), ("Indicated", "indicated"), ("Target", "target"), ("Selected", "selected")), 7
    ):
        style = "strong" if name == "selected" else "result"
        page.text(f"E{row}", caption, style)
        page.formula(f"F{row}", summary(f"{name}_total"), layout.amount, style)
        page.define(f"{name}_total", f"F{row}")
        weight = "SUM(next_weights)" if name != "current" else 'SUMPRODUCT(next_weights,1*(current_rates<>""))'
        page.formula(f"G{row}", f'IF(OR(F{row}="",SUM(next_weights)=0),"",F{row}/{weight})', layout.rate, style)
        if name in ("indicated", "selected"):
            page.formula(f"H{row}", _rounded(summary(f"{name}_change")), CHANGE, style)
    page.formula("H9", 'IF(chosen_target_change="","",chosen_target_change)', CHANGE)
    # By the entries, since a renewal that fails has no current rates either.
    page.formula(
        "I7",
        f'IF(COUNT(INDEX(by_risk,0,2))=0,"None on By risk",IF({_HAS_NEW},"Without new business",""))',
        style="small",
    )
    page.formula("I8", f'IF({_HAS_NEW},"The change is of renewals","")', style="small")
    page.formula("I9", f'IF({_NO_TARGET},"None set: the indicated","")', style="small")
    page.formula("I10", "I8", style="small")
    _add_parts(page, layout)
    page.text("E13", "Selected less target", "ruled")
    gap = "selected_total-target_total"
    signed = f"+{layout.amount};-{layout.amount};{layout.amount}"
    page.formula("F13", f"IF(ABS({gap})<=ABS(target_total)/10^9,0,{gap})", signed, "total")
    page.put("G13", [[None]], "total")
    page.formula("H13", 'IF(target_total=0,"",F13/target_total)', CHANGE, "total")
    held = f'"Held at the limit on change: "&{summary("at_lower_limit")}&" falling, "&{summary("at_upper_limit")}'
    counts = f'COUNT(premiums)&" risks. "&{held}&" rising. Overridden: "&{summary("overrides")}&"."'
    page.formula(
        "E14", f'IF({_CALCULATED},{counts},"There are no rates until the check above is met.")', style="remark"
    )
    moved = f'"To meet the target, indicated rates move by about "&TEXT({summary("balance_factor")}-1,"0%")'
    new = f'IF({_HAS_NEW},", and new ones by "&TEXT(target_total/indicated_total-1,"0%"),"")'
    page.formula(
        "E15", f'IF(OR({_NO_TARGET},NOT({_CALCULATED})),"",{moved}&" before limits"&{new}&".")', style="remark"
    )


def _add_parts(page: Page, layout: Layout) -> None:
    """The selected total in two. Only the first part compares with the current rates."""
    for row, caption, test in ((11, "of which renewals", '<>""'), (12, "of which new business", '=""')):
        amount, weight = (f"SUMPRODUCT({name},1*(current_rates{test}))" for name in ("premium_amounts", "next_weights"))
        page.text(f"E{row}", caption, "aside")
        page.formula(f"F{row}", f'IF(COUNT(current_rates)=0,"",{amount})', layout.amount)
        page.formula(f"G{row}", f'IF(F{row}="","",IF({weight}=0,"",F{row}/{weight}))', layout.rate)
    page.formula("H11", 'IF(F11="","",H10)', CHANGE)


def _rounded(change: str) -> str:
    """Or a change of 0 would show a sign."""
    return f'IF({change}="","",ROUND({change},9))'


def _add_premium_chart(page: Page, workings: Page, layout: Layout) -> None:
    workings.text("G4", "Full credibility", "section")
    workings.formula("G5", "MIN(premiums)", layout.rate)
    workings.formula("G6", "MAX(premiums)", layout.rate)
    ends = workings.area("G5", (2, 1))
    # The means go up, since one blank among the values across would make Excel number the points instead.
    rates, means = (column_area(field, layout) for field in ("indicated", "trended"))
    size = 6 if layout.rows < 200 else 3
    marker = {"type": "circle", "size": size, "fill": {"color": DARK}, "border": {"none": True}}
    points = curve("A risk", rates, means, DARK) | {"line": {"none": True}, "marker": marker}
    add_chart(
        page,
        f"A{_CHART_ROW}",
        "scatter",
        "What credibility does",
        [points, curve("Full credibility", ends, ends, ACCENT, 1)],
        across=("Indicated rate", layout.rate),
        up=("Own mean, with trend", layout.rate),
        size=(505, 380),
    )


def _add_change_chart(page: Page, workings: Page) -> None:
    workings.text("H4", "Risks by change", "section")
    labels = [f"{change:+.0%}" if change else "0%" for change in _CHANGES]
    workings.put("H5", [[label] for label in (f"≤{labels[0]}", *labels[1:-1], f"≥{labels[-1]}")])
    up_to = [f'SUMPRODUCT((changes<>"")*(changes<{change + 0.025:.3f}))' for change in _CHANGES[:-1]]
    for row, count in enumerate([*up_to, "COUNT(changes)"], start=5):
        workings.formula(f"J{row}", count)
        workings.formula(f"I{row}", f"J{row}-J{row - 1}" if row > 5 else "J5")
    down = (len(_CHANGES), 1)
    add_chart(
        page,
        f"E{_CHART_ROW}",
        "column",
        "Selected changes, to the nearest 5%",
        [filled("Risks", workings.area("H5", down), workings.area("I5", down), MIDDLE)],
        across=("", GENERAL),
        up=("", GENERAL),
        size=(590, 380),
    )

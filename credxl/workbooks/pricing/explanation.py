"""The Explanation sheet: one risk's rate, step by step, on a page for an underwriter.

It has only ordinary formulas, so that choosing another risk fits no model again.
"""

from credxl.workbooks.pricing.layout import CHANGE, Layout
from credxl.workbooks.pricing.premiums import summary
from credxl.workbooks.pricing.source import PricingData
from credxl.workbooks.writing.charts import add_chart, filled
from credxl.workbooks.writing.page import Page
from credxl.workbooks.writing.writer import MIDDLE, Writer

_MOST_PERIODS = 12
_CREDIBILITY_ROW, _HISTORY_ROW = 12, 29
_AS_EXPECTED = "It gets the rate of a risk without experience."


def _of(name: str) -> str:
    return f"INDEX({name},chosen_place)"


def add_explanation(writer: Writer, data: PricingData, layout: Layout) -> Page:
    width = max(layout.amount_width, layout.label_width, 14)
    page = Page(
        writer, "Explanation", "How this rate comes about", data.source, [30, width, max(layout.rate_width, 13), 54]
    )
    page.text("A5", "Risk", "label")
    page.put("B5", [[data.risks[0]]], "input")
    page.define("chosen_risk", "B5")
    page.choices_from("B5", "risks")
    page.text("C5", "Choose any risk.", "small")
    page.text("A6", "Model", "label")
    page.formula("B6", 'IF(chosen_model="","Bühlmann-Straub",chosen_model)', style="fitted")
    _add_steps(page, layout)
    _add_outcome(page, layout)
    _add_history(page, min(layout.periods, _MOST_PERIODS), len(data.periods), layout, data.amounts)
    page.print_upright()
    page.colour_tab_as_input()
    return page


def add_lookups(workings: Page) -> None:
    """Not by MATCH on the label, which would take * and ? in it for wildcards."""
    workings.text("L4", "The chosen risk's rows", "section")
    places = {"chosen_place": "risks", "chosen_ratios_row": "ratios_risks", "chosen_weights_row": "weights_risks"}
    for row, (name, labels) in enumerate(places.items(), start=5):
        workings.text(f"L{row}", name)
        workings.spill(f"M{row}", f'MATCH(1,({labels}=chosen_risk)*({labels}<>""),0)')
        workings.define(name, f"M{row}")


def _add_steps(page: Page, layout: Layout) -> None:
    z, indicated = _of("credibilities"), _of("premiums")
    no_experience, is_new = f'{_of("own_means")}=""', f'{_of("current_rates")}=""'
    credibility = (
        f'IF({z}="","The model weighs its experience with that of the others.",'
        f'"Its own experience counts "&TEXT({z},"0%")&", and the expected rate the rest.")'
    )
    to_target = (
        'IF(COUNT(current_rates)=0,"Every rate moves by the same percentage, to meet the target.",'
        f'IF({is_new},"A new risk moves as the whole portfolio does.",'
        '"Before limits, all renewals move alike to meet the target."))'
    )
    # Each step has its caption, the rate after it, and its reason where it moves the rate and where it does not.
    steps = (
        ("Trend", _of("trended_means"), '"Past periods are brought to the level of the coming one."', "None."),
        ("Its own large losses", _of("capped_means"), '"What lies above the cap is taken out."', "None above a cap."),
        ("Credibility", _of("blended_rates"), credibility, "Its own experience stands."),
        ("Share of all large losses", indicated, '"All risks together pay for what lies above the cap."', "None."),
        None,
        (
            "Portfolio target",
            f"IF({is_new},{_of('limited_rates')},{indicated}*{summary('balance_factor')})",
            to_target,
            "None.",
        ),
        (
            "Limit on change",
            _of("limited_rates"),
            '"The rate is held within the largest change allowed."',
            "Not reached, or none set.",
        ),
        ("Override", _of("selected_rates"), '"Entered on the By risk sheet."', "None."),
    )
    page.put("A8", [["Step"]], "left_header")
    page.put("B8", [["Effect", "Rate", None]], "header")
    page.text("A9", "Own experience")
    page.formula("C9", f'IF({no_experience},"",{_of("own_means")})', layout.rate)
    page.formula(
        "D9", f'IF({no_experience},"It has none.","Its losses over its weight, in all periods.")', style="aside"
    )
    for row, step in enumerate(steps, start=10):
        if step is None:
            _add_subtotal(page, row, "Indicated rate", layout)
            continue
        caption, rate, moved, unmoved = step
        before = f"C{row - 1}"
        effect = f"IF(ABS({rate}-{before})<=ABS({before})/10^9,0,{rate}-{before})"
        after, reason = f"{before}+B{row}", f'IF(B{row}=0,"{unmoved}",{moved})'
        page.text(f"A{row}", caption)
        if row <= _CREDIBILITY_ROW:
            # Without experience, the sum starts at the expected rate.
            first_rate, why = (rate, _AS_EXPECTED) if row == _CREDIBILITY_ROW else ('""', "")
            effect, after = f'IF({no_experience},"",{effect})', f"IF({no_experience},{first_rate},{after})"
            reason = f'IF({no_experience},"{why}",{reason})'
        page.formula(f"B{row}", effect, layout.rate_change)
        page.formula(f"C{row}", after, layout.rate)
        page.formula(f"D{row}", reason, style="aside")
    page.formula(f"A{_CREDIBILITY_ROW}", f'IF({no_experience},"Expected rate","Credibility")')
    _add_subtotal(page, 10 + len(steps), "Selected rate", layout)
    page.text(f"D{11 + len(steps)}", "The steps add up before they are rounded.", "small")


def _add_subtotal(page: Page, row: int, caption: str, layout: Layout) -> None:
    page.put(f"A{row}", [[caption, None, None, None]], "ruled")
    page.formula(f"C{row}", f"C{row - 1}", layout.rate, "total")


def _add_outcome(page: Page, layout: Layout) -> None:
    doubt = 'TEXT(IF(chosen_epsilon="",0.1,chosen_epsilon),"0%")'
    none = "There are no bounds for this risk and model."
    bounds = f'IF(C25="","{none}","If "&{doubt}&" of the assumed spread of risks is wrong.")'
    lines = (
        ("Current rate", "current_rates", layout.rate, 'IF(C20="","None is given.","")'),
        ("Change", "changes", CHANGE, None),
        ("Next weight", "next_weights", layout.weight, None),
        ("Premium", "premium_amounts", layout.amount, '"The selected rate times the next weight."'),
        ("Expected rate", "complements", layout.rate, '"For such a risk, before its own experience is known."'),
        ("Indicated rate, lowest", "lower_bounds", layout.rate, bounds),
        ("Indicated rate, highest", "upper_bounds", layout.rate, None),
    )
    for row, (caption, name, form, remark) in enumerate(lines, start=20):
        style = "strong" if name == "premium_amounts" else "result"
        page.text(f"A{row}", caption, style)
        page.formula(f"C{row}", _of(name), form, style)
        if remark:
            page.formula(f"D{row}", remark, style="aside")


def _add_history(page: Page, rows: int, filled_rows: int, layout: Layout, amounts: bool) -> None:
    """The latest periods. The weights are found by the period's label, as the model finds them."""
    top = _HISTORY_ROW
    page.text(f"A{top - 1}", "Its latest experience, before trend and cap", "section")
    page.put(f"A{top}", [["Period", "Weight", "Ratio"]], "header")
    place = f"MAX(COUNTA(ratios_periods)-{rows},0)+{{place}}"
    period, value = f"INDEX(ratios_periods,1,{place})", f"INDEX(ratios,chosen_ratios_row+1,{place}+1)"
    weight = f"INDEX(weights,chosen_weights_row+1,MATCH({period},weights_periods,0)+1)"
    page.fill(f"A{top + 1}", rows, f'IF({period}="","",{period})', layout.period, "origin")
    page.fill(f"B{top + 1}", rows, f'IF(A{{row}}="","",N({weight}))', layout.weight)
    ratio = f"{value}/B{{row}}" if amounts else value
    page.fill(f"C{top + 1}", rows, f'IF(N(B{{row}})=0,"",IF({value}="","",{ratio}))', layout.rate)
    down = (min(rows, filled_rows + 2), 1)
    add_chart(
        page,
        f"D{top}",
        "column",
        "Its ratio in each period",
        [filled("Ratio", page.area(f"A{top + 1}", down), page.area(f"C{top + 1}", down), MIDDLE)],
        across=("", layout.period),
        up=("", layout.rate),
        size=(370, 260),
    )

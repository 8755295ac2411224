"""A line's Payments sheet: the booked reserve, paid out along the selected pattern and discounted."""

import math

from credxl.workbooks.reserves.data import PAID, Line
from credxl.workbooks.reserves.sheets.ages import share_at
from credxl.workbooks.reserves.sheets.settings import CURVE_YEARS, LONGEST_TAIL
from credxl.workbooks.reserves.sheets.sheet import Sheet
from credxl.workbooks.writing.page import FACTOR, GENERAL, SHARE

# A smaller share to come is rounding, and no pattern to pay along.
_NOTHING = "0.000000001"


def pattern_ages(line: Line) -> range:
    """From the newest origin's age on, a period apart, until the last age of the triangle is reached."""
    periods = math.ceil(max(line.months[-1] - line.latest_months[-1], 0) / line.period_months)
    return range(line.latest_months[-1], line.latest_months[-1] + periods * line.period_months + 1, line.period_months)


def pattern_row(line: Line, origin: int) -> int:
    return min((line.latest_months[origin] - line.latest_months[-1]) // line.period_months, len(pattern_ages(line)) - 1)


def add_payments(sheet: Sheet, line: Line) -> None:
    _add_pattern(sheet, line)
    _add_cash_flows(sheet, line)
    sheet.finish()


def _add_cash_flows(sheet: Sheet, line: Line) -> None:
    steps, length = len(pattern_ages(line)) - 1, line.period_months
    # Once only tails are left, whole years are enough.
    last_short = max(math.ceil(steps * length / 12), 1) * 12
    ends = [*range(length, last_short + 1, length), *range(last_short + 12, last_short + 12 * LONGEST_TAIL + 1, 12)]
    starts = [0, *ends[:-1]]
    remarks = ["Payments fall in the middle of each period, and are discounted at that year's spot rate."]
    if PAID not in line.measures:
        remarks.append("The data has no payments. This is the IBNR as it will be reported, which is sooner.")
    sheet.section("Cash flows of the booked reserve", *remarks)
    table = sheet.table("Up to month", ends, total_first=True)
    sheet.name("month", table.top, 1, table.rows)
    table.values("year", "Year", [math.ceil(end / 12) for end in ends], GENERAL, total=None)
    table.values("term", "Years to the middle", [(a + b) / 24 for a, b in zip(starts, ends, strict=True)], FACTOR, None)

    def by_pattern(period: int) -> str | None:
        if period >= steps:
            return None
        return f"SUMPRODUCT([scale:0..{steps - 1 - period}],[next_share:{period}..{steps - 1}])"

    # Each origin's tail is paid evenly from the day on which it reaches the last age.
    since = "([month]-[months_to_tail:all])/12"
    years_paid = f"({since}>0)*{since}-({since}>[tail_years])*({since}-[tail_years])"
    tail_so_far = f"IF([tail_share]>0,[tail_share]*SUMPRODUCT([scale:all],{years_paid})/[tail_years],0)"

    def payments(period: int) -> str:
        if period == 0:
            return "[by_pattern]+[tail_so_far]+[at_once:total]"
        return f"[by_pattern]+[tail_so_far]-[tail_so_far:+{period - 1}]"

    table.add("by_pattern", "By the pattern", by_pattern)
    table.add("tail_so_far", "Tail, paid by then", tail_so_far, total=None)
    table.add("payments", "Payments", payments, style="strong")
    table.add("spot_rate", "Spot rate", f"INDEX([rate_used:all],MIN([year],{CURVE_YEARS}))", "0.00%", total=None)
    table.add("discount_factor", "Discount factor", "(1+[spot_rate])^(-[term])", "0.0000", total=None)
    table.add("present_value", "Present value", "[payments]*[discount_factor]")
    flows = sheet.draft.plan.find("payments", sheet.line)
    left = f"SUMSQ($F{flows.top + 1}:$F${flows.top + flows.rows - 1})"
    sheet.page.blank_out(f"A{flows.top + 1}:I{flows.top + flows.rows - 1}", f"{left}<0.000000001")


def _add_pattern(sheet: Sheet, line: Line) -> None:
    base, ages = line.amounts[0], pattern_ages(line)
    last = len(ages) - 1
    sheet.section(
        "The pattern",
        f"Each origin's unpaid claims follow the rest of the selected {base} pattern, in which a fall counts as nil. "
        "Where none is left, they are paid in the first period.",
    )
    sheet.caption("Share in the tail", "tail_share", f"MAX(1-[{base}_pattern:{len(line.ages) - 1}],0)", SHARE)
    table = sheet.table("Age in months", ages)
    table.add("developed", "Share developed", lambda row: share_at(line, base, ages[row]), SHARE, total=None)
    next_share = "MAX([developed:+{}]-[developed],0)"
    table.add("next_share", "In the next period", lambda row: next_share.format(row + 1) if row < last else None, SHARE)
    table.add("to_come", "Still to come", f"SUM([next_share:...{last}])+[tail_share]", SHARE, total=None)
    table.values("months_to_tail", "Months to the tail", [ages[-1] - age for age in ages], GENERAL, total=None)

    def unpaid_at_age(row: int) -> str | None:
        origins = [origin for origin in range(len(line.origins)) if pattern_row(line, origin) == row]
        return f"SUM([unpaid:{origins[0]}..{origins[-1]}])" if origins else None

    table.add("at_age", "Unpaid at this age", unpaid_at_age)
    table.add("scale", "Unpaid over share to come", f"IF([to_come]>{_NOTHING},[at_age]/[to_come],0)", total=None)
    table.add("at_once", "Paid at once", f"IF([to_come]>{_NOTHING},0,[at_age])")

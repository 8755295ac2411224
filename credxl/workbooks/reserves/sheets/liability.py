"""The Balance sheet: from unpaid claims to the liability, and the cash flows by year."""

from credxl.workbooks.reserves.sheets.ranges import total_error
from credxl.workbooks.reserves.sheets.sheet import Sheet, ratio, sum_where
from credxl.workbooks.writing.page import SHARE

_YEARS_SHOWN = 9


def add_liability(sheet: Sheet) -> None:
    sheet.section(
        "Liability for incurred claims",
        "ULAE is its ratio times the IBNR and the part of the case reserves that is not spent on opening. "
        "It is discounted as the claims are.",
        "The risk adjustment is the total's percentile on the Ranges sheet less the booked figure, discounted, "
        "and shared by each line's part in the variance.",
    )
    table = sheet.by_line()
    table.add("lines_unpaid", "Unpaid claims", "[unpaid:total]")
    table.add("ulae", "ULAE", "[ulae_ratio]*([ibnr:total]+(1-[opening])*[case:total])")
    table.add("discount", "Discounting", "[present_value:total]-[lines_unpaid]+[ulae]*([value_of_one]-1)")
    table.add("best_estimate", "Present value", "[lines_unpaid]+[ulae]+[discount]")
    part = "[discounted_error]*((1-[correlation])*[discounted_error]+[correlation]*SUM([discounted_error:all]))"
    margin = "MAX([at_confidence]-[lines_unpaid:total],0)/[error:total]"
    adjustment = f"IF([discounted_error:total]>0,{margin}*{part}/[discounted_error:total],0)"
    table.add("risk_adjustment", "Risk adjustment", adjustment)
    table.add("liability", "Liability", "[best_estimate]+[risk_adjustment]", style="strong")
    # Payments and recoveries that nearly cancel would give any ratio at all.
    factors = "[discount_factor:all]"
    within_reason = f"MIN(MAX([present_value:total]/[lines_unpaid],MIN({factors})),MAX({factors}))"
    in_total = ratio("SUMPRODUCT([lines_unpaid:all],[value_of_one:all])", "[lines_unpaid:total]")
    table.add("value_of_one", "Present value of 1", f"IF([lines_unpaid]=0,1,{within_reason})", SHARE, in_total)
    discounted = "[error]*[value_of_one]"
    table.add("discounted_error", "Discounted standard error", discounted, total=total_error("discounted_error"))

    sheet.section("Cash flows of the unpaid claims, by year ahead", "Each line's Payments sheet has the detail.")
    table = sheet.by_line()
    for year in range(1, _YEARS_SHOWN + 1):
        table.add(f"year_{year}", f"Year {year}", sum_where("payments", f"[year:all]={year}"))
    table.add("later_years", "Later", sum_where("payments", f"[year:all]>{_YEARS_SHOWN}"))
    sheet.name("year_headings", table.top - 1, 2, 1, _YEARS_SHOWN + 1)
    sheet.name("year_totals", table.top + table.rows, 2, 1, _YEARS_SHOWN + 1)
    sheet.finish()

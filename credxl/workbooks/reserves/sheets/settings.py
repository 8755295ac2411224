"""The Settings sheet: what holds for the whole review, and each line's expenses, tail and range."""

from dataclasses import asdict

from credxl.reserving.forecast.constants import learned
from credxl.reserving.forecast.total_range import USUAL_CORRELATION
from credxl.workbooks.reserves.sheets.sheet import Sheet
from credxl.workbooks.writing.page import GENERAL, SHARE

CURVE_YEARS, LONGEST_TAIL = 30, 30
LINE_SETTINGS = {"ulae_ratio": None, "tail_years": 5, "own_error": None, "benchmark": None}
_READING = {
    "options": "Options",
    "columns": "Columns",
    "part": "Part of the file",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
}


def add_settings(sheet: Sheet) -> None:
    _add_general(sheet)
    _add_lines(sheet)
    _add_curve(sheet)
    sheet.section("Reading the data", "Rolling forward reads the next period's file in the same way.")
    for name, value in asdict(sheet.draft.data.reading).items():
        sheet.page.merge(f"B{sheet.row}:G{sheet.row}", "input_text")
        sheet.page.make_room(sheet.row, value, sum(sheet.widths[1:]))
        _add_setting(sheet, _READING[name], f"reading_{name}", value or None, style="input_text")
    sheet.finish()


def _add_setting(
    sheet: Sheet, caption: str, name: str, default: object, form: str = GENERAL, remark: str = "", style: str = "input"
) -> None:
    sheet.put(sheet.row, 1, caption, "row_label")
    sheet.inputs(name, sheet.row, 2, [[default]], form, style)
    if remark:
        sheet.put(sheet.row, 3, remark, "small")
    sheet.row += 1


def _add_general(sheet: Sheet) -> None:
    data = sheet.draft.data
    sheet.section("The review")
    _add_setting(sheet, "Valuation date", "valuation", data.valuation or None, "@", "As the pages show it.")
    _add_setting(sheet, "Units", "units", data.units or None, "@", "Such as EUR thousands.")
    _add_setting(sheet, "Confidence level", "confidence", 0.75, SHARE, "Of the IFRS 17 risk adjustment.")
    remark = "Between the errors of any two lines. US insurers' lines show about 20%."
    _add_setting(sheet, "Correlation", "correlation", USUAL_CORRELATION, "0%", remark)
    remark = "The share of a claim's handling that is spent on opening it."
    _add_setting(sheet, "ULAE on opening", "opening", 0.5, "0%", remark)
    valued = 'IF([valuation]="","Valued at the latest diagonal","Valued at "&[valuation])'
    units = 'IF([units]="","the units of the data",[units])'
    sheet.formula(sheet.row, 1, f'{valued}&". Amounts in "&{units}&"."', ";;;")
    sheet.name("heading", sheet.row, 1)
    sheet.row += 1


def _add_lines(sheet: Sheet) -> None:
    sheet.section(
        "Each line",
        "The ULAE ratio is handling expenses over claims paid. Your standard error is a share of the unpaid.",
    )
    table = sheet.by_line(total=False)
    sheet.name("line_name", table.top, 1, table.rows)
    table.inputs("ulae_ratio", "ULAE ratio", form=SHARE)
    table.inputs("tail_years", "Years to pay a tail", LINE_SETTINGS["tail_years"], GENERAL)
    table.inputs("own_error", "Your standard error", form=SHARE)
    benchmarks = table.inputs("benchmark", "Benchmark of the forecast", form=GENERAL)
    sheet.page.choices(benchmarks.cells, learned()["benchmarks"])


def _add_curve(sheet: Sheet) -> None:
    sheet.section("Yield curve", "Annual spot rates. A blank repeats the rate above it, so one rate is enough.")
    table = sheet.table("Year", range(1, CURVE_YEARS + 1), total=False)
    table.inputs("rates", "Spot rate", [0.0, *[None] * (CURVE_YEARS - 1)], "0.00%")

    def used(year: int) -> str:
        return f'IF([rates]="",{f"[rate_used:+{year - 1}]" if year else 0},[rates]+0)'

    table.add("rate_used", "Used", used, "0.00%")

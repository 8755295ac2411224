"""The Ranges sheet: how far the booked reserve may be out, by line and in total."""

from collections.abc import Callable

from credxl.reserving.forecast.doubts import FAR
from credxl.workbooks.reserves.data import AMOUNTS, PAID
from credxl.workbooks.reserves.sheets.sheet import NOT_APPLICABLE, Sheet, ratio
from credxl.workbooks.writing.page import GENERAL, SHARE

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.995)
NO_RANGE = '"None"'


def total_error(errors: str) -> str:
    """Every two lines have the same correlation."""
    return f"SQRT((1-[correlation])*SUMSQ([{errors}:all])+[correlation]*SUM([{errors}:all])^2)"


def add_ranges(sheet: Sheet) -> None:
    _add_percentiles(sheet)
    _add_errors(sheet)
    sheet.finish()


def _add_percentiles(sheet: Sheet) -> None:
    sheet.section(
        "Percentiles of the unpaid claims",
        "The booked figure is the mean. The shape is that of the credibility forecast's misses on US run-off, "
        "or normal where the reserve is small beside its error.",
    )
    table = sheet.by_line()
    table.add("range_centre", "Booked", "[unpaid:total]", style="strong")
    for place in range(len(LEVELS)):
        table.add(f"percentile_{place}", None, f"[quantiles:{place}]", total=f"[total_quantiles:{place}]")
    sheet.inputs("levels", table.top - 1, 3, [list(LEVELS)], SHARE, "input_label")
    sheet.name("total_percentiles", table.top + table.rows, 3, 1, len(LEVELS))


def _add_errors(sheet: Sheet) -> None:
    lines = sheet.draft.lines
    sheet.section(
        "Standard errors",
        "The forecast's is scaled to the booked reserve. Mack's leaves out model error and proves too small, so it is "
        "used only where there is no other.",
        "A method that does not apply shows n/a, and the Notes sheet says why.",
    )
    table = sheet.by_line()
    scale = f"MIN(MAX([unpaid:total]/[forecast_total],1/{FAR}),{FAR})"
    scaled = f"IF(ISNUMBER([forecast_error]),IF([forecast_total]>0,[forecast_error]*{scale},{NOT_APPLICABLE}),"

    def if_it_has(measure: str, formula: str) -> Callable[[int], str]:
        return lambda line: formula if measure in lines[line].measures else NOT_APPLICABLE

    table.add("error_typed", "Yours", 'IF([own_error]="","",[own_error]*ABS([unpaid:total]))', total=None)
    table.add("error_forecast", "Credibility forecast", if_it_has(PAID, f"{scaled}{NOT_APPLICABLE})"), total=None)
    for measure in AMOUNTS:
        mack = f"IF(ISNUMBER([{measure}_mack_error]),[{measure}_mack_error],{NOT_APPLICABLE})"
        table.add(f"error_{measure}", f"Mack on {measure}", if_it_has(measure, mack), total=None)
    error, basis = "0", NO_RANGE
    sources = {"typed": "Yours", "forecast": "Forecast", "paid": "Mack", "incurred": "Mack"}
    for name, words in reversed(sources.items()):
        error = f"IF(ISNUMBER([error_{name}]),[error_{name}],{error})"
        basis = f'IF(ISNUMBER([error_{name}]),"{words}",{basis})'
    table.add("error_basis", "Taken from", basis, GENERAL, total=None)
    table.add("error", "Standard error", error, total=total_error("error"), style="strong")
    of_total = ratio("[error:total]", "ABS([range_centre:total])")
    table.add("error_share", "As a share of the unpaid", ratio("[error]", "ABS([range_centre])"), SHARE, of_total)

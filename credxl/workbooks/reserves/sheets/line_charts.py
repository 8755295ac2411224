"""The charts under a line's selection."""

from typing import Any

from credxl.workbooks.reserves.data import Line
from credxl.workbooks.reserves.review import CHAIN_LADDER, methods_of
from credxl.workbooks.reserves.sheets.ages import last_column
from credxl.workbooks.reserves.sheets.payments import pattern_ages, pattern_row
from credxl.workbooks.reserves.sheets.plan import Block
from credxl.workbooks.reserves.sheets.sheet import Sheet, shown
from credxl.workbooks.reserves.sheets.triangles import TITLES
from credxl.workbooks.writing.charts import add_chart, curve
from credxl.workbooks.writing.page import GENERAL, letters
from credxl.workbooks.writing.writer import ACCENT, DARK, MIDDLE

_ROWS = 15
_SHADES = ("#B8CCE4", MIDDLE, "#4472A8", DARK, ACCENT)


def add_line_charts(sheet: Sheet, workings: Sheet, line: Line) -> None:
    sheet.section("Charts")
    row, half, money = sheet.row, len(sheet.widths) // 2, ("", sheet.draft.money)
    sheet.row += _ROWS
    left, right = (sum(int(width * 7 + 5) for width in part) - 8 for part in (sheet.widths[:half], sheet.widths[half:]))
    height = 20 * _ROWS - 8

    def block(name: str) -> Block:
        return sheet.draft.plan.find(name, sheet.line)

    origins = block("selected")._replace(left=1).area
    series = [
        curve(f"{TITLES[measure]} chain-ladder", origins, block(f"{measure}_{method}").area, colour, 1.25)
        for (measure, method), colour in zip(methods_of(line), (DARK, MIDDLE), strict=False)
        if method == CHAIN_LADDER
    ]
    series.append(curve("Selected", origins, block("selected").area, ACCENT, 2.5))
    across = ("", "yyyy-mm" if hasattr(line.origins[0], "year") else GENERAL)
    add_chart(sheet.page, f"A{row}", "line", "Ultimates", series, across=across, up=money, size=(left, height))

    # A year apart, so that the curves of quarters do not crowd.
    stride = max(12 // line.origin_months, 1) if len(line.origins) > 12 else 1
    shown_origins = range(len(line.origins))[::-stride][: len(_SHADES)][::-1]
    paths = [
        _path(workings, sheet.line, line, origin, colour)
        for origin, colour in zip(shown_origins, _SHADES[-len(shown_origins) :], strict=True)
    ]
    add_chart(
        sheet.page,
        f"{letters(half + 1)}{row}",
        "scatter",
        f"{TITLES[line.amounts[0]]} to date, and as booked (dashed)",
        [series for pair in paths for series in pair],
        across=("Age in months", "0"),
        up=money,
        size=(right, height),
        unlisted=range(1, 2 * len(paths), 2),
    )


def _path(workings: Sheet, number: int | None, line: Line, origin: int, colour: str) -> list[dict[str, Any]]:
    """An origin's amounts so far, and from there on those that the booked reserve implies."""
    base, history = line.amounts[0], line.measures[line.amounts[0]].history[origin]
    ages = [age for age in range(last_column(line, origin) + 1) if history[age] == history[age]]
    points = {line.months[age]: f"[{base}_triangle:{origin},{age}]" for age in ages}
    points[line.latest_months[origin]] = f"[{base}:{origin}]"
    now, start = len(points) - 1, pattern_row(line, origin)
    for row, months in enumerate(pattern_ages(line)[start + 1 :], start=start):
        points[months] = f"[{base}:{origin}]+[scale:{start}]*SUM([next_share:{start}..+{row}])"
    top, left = workings.row, 1
    for place, (months, formula) in enumerate(points.items()):
        workings.put(top + place, left, months)
        workings.formula(top + place, left + 1, formula, line=number)
    workings.row += len(points) + 1

    def series(first: int, count: int) -> dict[str, Any]:
        across, up = (Block(workings.page, top + first, column, count).area for column in (left, left + 1))
        return curve(shown(line.origins[origin]).lstrip("="), across, up, colour)

    actual, projected = series(0, now + 1), series(now, len(points) - now)
    actual["marker"] = {"type": "circle", "size": 4, "fill": {"color": colour}, "border": {"color": colour}}
    projected["line"]["dash_type"] = "dash"
    return [actual, projected]

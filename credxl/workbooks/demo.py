"""The demo workbook: Hachemeister's premiums and the Taylor-Ashe reserve, as live formulas."""

from pathlib import Path
from typing import Any

from credxl import samples
from credxl.workbooks.writer import DARK, MIDDLE, Writer, faultless

# The sheet, the first row (from 0) and the number of rows of each table of results.
PREMIUMS = ("Premiums", 5, 6)
RESERVES = ("Reserves", 5, 12)


def build_demo(path: Path) -> bytes:
    writer = Writer("credxl demo")
    _premiums(writer)
    _reserves(writer)
    _notes(writer)
    return faultless(writer.finish(path), path)


def _premiums(writer: Writer) -> None:
    name, row, _ = PREMIUMS
    sheet = writer.sheet(name, "Bühlmann-Straub premiums", samples.HACHEMEISTER_SOURCE, columns=13, width=11)
    writer.heading(sheet, row - 2, 0, "Premiums", "=CRED_BS(ratios, weights)")
    formats = ["#,##0", "#,##0.00", "0.0000", "#,##0.00", "#,##0"]
    writer.spill(sheet, row, 0, "=CRED_BS(ratios,weights)", writer.table_styles(formats, rows=5))
    for offset, (caption, formula) in enumerate(
        (
            ("Collective premium", '=CRED_BS(ratios,weights,"collective")'),
            ("Mean premium, weighted by claims", "=SUMPRODUCT(CRED_BS_PREMIUM(ratios,weights),B7:B11)/SUM(B7:B11)"),
            ("Mean claim, which it must equal", "=SUMPRODUCT(C7:C11,B7:B11)/SUM(B7:B11)"),
        )
    ):
        sheet.write_string(row + 7 + offset, 0, caption)
        writer.spill(sheet, row + 7 + offset, 4, formula, [[writer.style("result", "#,##0.00")]])

    header = ["State", *(f"Q{quarter}" for quarter in range(1, 13))]
    states = [f"State {number}" for number in range(1, 6)]
    writer.heading(sheet, 17, 0, "Average claim (named ratios)")
    writer.inputs(sheet, 18, "ratios", header, states, samples.HACHEMEISTER_RATIOS)
    writer.heading(sheet, 25, 0, "Number of claims (named weights)")
    writer.inputs(sheet, 26, "weights", header, states, samples.HACHEMEISTER_WEIGHTS)
    chart = _columns(
        writer, name, row, 5, {"Own mean": 2, "Premium": 4}, "Own mean and credibility premium", "clustered"
    )
    sheet.insert_chart(2, 7, chart)


def _reserves(writer: Writer) -> None:
    name, row, _ = RESERVES
    sheet = writer.sheet(name, "Chain-ladder reserves", samples.TAYLOR_ASHE_SOURCE, columns=11, width=12.5)
    writer.heading(sheet, row - 2, 0, "Reserves", "=CRED_CHAIN_LADDER(paid)")
    formats = ["#,##0", "0.0000", "#,##0", "#,##0"]
    writer.spill(sheet, row, 0, "=CRED_CHAIN_LADDER(paid)", writer.table_styles(formats, rows=10, total=True))

    writer.heading(sheet, 18, 0, "Cumulative paid claims (named paid)")
    writer.inputs(sheet, 19, "paid", ["Origin", *range(12, 121, 12)], range(1, 11), samples.TAYLOR_ASHE)
    writer.heading(sheet, 31, 0, "Factors from each age to the next", "=CRED_CL_FACTORS(paid)")
    sheet.write_string(33, 0, "Factor", writer.style("label"))
    writer.spill(sheet, 33, 1, "=CRED_CL_FACTORS(paid)", [[writer.style("result", "0.0000")] * 9])
    sheet.insert_chart(
        2, 6, _columns(writer, name, row, 10, {"Paid": 1, "Reserve": 4}, "Ultimate by origin", "stacked")
    )


def _notes(writer: Writer) -> None:
    sheet = writer.sheet(
        "Notes", "How the numbers were made", 'Any formula explains itself with show = "notes".', 1, 130
    )
    for row, heading, formula in (
        (3, "Premiums", '=CRED_BS(ratios, weights, "notes")'),
        (16, "Reserves", '=CRED_CHAIN_LADDER(paid, , "notes")'),
    ):
        writer.heading(sheet, row, 0, heading, formula)
        writer.spill(sheet, row + 2, 0, formula.replace(" ", ""), [[writer.style("result")]])


def _columns(writer: Writer, sheet: str, header: int, rows: int, series: dict[str, int], title: str, kind: str) -> Any:
    chart = writer.book.add_chart({"type": "column", "subtype": kind})
    for (name, column), colour in zip(series.items(), (MIDDLE, DARK), strict=True):
        categories, values = ([sheet, header + 1, index, header + rows, index] for index in (0, column))
        chart.add_series(
            {"name": name, "categories": categories, "values": values, "fill": {"color": colour}, "gap": 70}
        )
    chart.set_title({"name": title, "name_font": {"size": 11}})
    chart.set_y_axis({"num_format": "#,##0", "major_gridlines": {"visible": True, "line": {"color": "#E0E0E0"}}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 460, "height": 290})
    return chart

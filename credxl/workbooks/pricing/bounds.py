"""The Bounds sheet: how far the chosen risk's indicated rate can move under another prior."""

from credxl.formulas.credibility.renewal import EPSILONS
from credxl.workbooks.pricing.layout import CHANGE, Layout
from credxl.workbooks.writing.charts import add_chart, filled
from credxl.workbooks.writing.page import SHARE, Page
from credxl.workbooks.writing.writer import DARK, MIDDLE, Writer


def add_bounds(writer: Writer, call: str, layout: Layout) -> None:
    page = Page(
        writer,
        "Bounds",
        "How far an indicated rate can move",
        "If a share epsilon of the normal prior is replaced by any unimodal prior, or by any at all.",
        [16, max(layout.label_width, 17), *[17] * 7],
    )
    page.put("A4", [["Risk"], ["Indicated rate"]], "label")
    page.formula("B4", "chosen_risk", style="fitted")
    page.text("C4", "Choose it on the Explanation sheet.", "aside")
    page.formula("B5", "INDEX(premiums,chosen_place)", layout.rate, "strong")
    none = "There are none: the risk has no experience, or the model no variance between risks."
    page.formula("C5", f'IF(B9="","{none}","")', style="aside")
    down = (len(EPSILONS), 1)
    names = ["Lowest, any prior", "Highest, any prior", "Lowest, unimodal", "Highest, unimodal"]
    page.header("A8", ["Epsilon", *names, *(f"{name}, change" for name in names)])
    page.spill("A9", call, "0%", down)
    page.format_columns("B9", len(EPSILONS), [(layout.rate, "result")] * len(names))
    series = []
    for name, column, beside, colour in zip(names, "BCDE", "FGHI", (MIDDLE, MIDDLE, DARK, DARK), strict=True):
        bound = f"{column}{{row}}"
        page.fill(f"{beside}9", len(EPSILONS), f'IF(OR({bound}="",$B$5=0),"",ROUND({bound}/$B$5-1,9))', CHANGE)
        # Calc draws the first area in front and Excel behind, so both are translucent.
        series.append(filled(name, page.area("A9", down), page.area(f"{beside}9", down), colour, transparency=55))
    add_chart(
        page, "A21", "area", "Change in the rate", series, across=("Epsilon", "0%"), up=("", SHARE), size=(860, 300)
    )

"""The look that the workbooks' charts share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from credxl.workbooks.writing.page import Page

_GRID = {"visible": True, "line": {"color": "#E0E0E0"}}
_FONT = {"size": 9, "bold": False}


def add_chart(
    page: Page,
    address: str,
    kind: str,
    title: str,
    series: Iterable[Mapping[str, Any]],
    *,
    across: tuple[str, str],
    up: tuple[str, str],
    size: tuple[int, int] = (520, 300),
    probability: str = "",
    unlisted: Sequence[int] = (),
) -> None:
    """`across` and `up` are an axis's title and number format, and `probability` names one that ends at 1.

    `unlisted` has the places of series that the legend leaves out.
    """
    chart = page.writer.book.add_chart({"type": "column", "subtype": kind} if kind == "stacked" else {"type": kind})
    for line in series:
        chart.add_series(dict(line))
    chart.set_title({"name": title, "name_font": {"size": 11}})
    fonts = {"name_font": _FONT, "num_font": _FONT, "label_position": "low"}
    on_tick = {"position_axis": "on_tick"} if kind == "area" else {}
    chart.set_x_axis(
        {"name": across[0], "num_format": across[1], **fonts, **on_tick, "max": 1 if probability == "across" else None}
    )
    chart.set_y_axis(
        {
            "name": up[0],
            "num_format": up[1],
            "major_gridlines": _GRID,
            **fonts,
            "max": 1 if probability == "up" else None,
        }
    )
    chart.set_legend({"position": "bottom", "font": _FONT, "delete_series": list(unlisted) or None})
    chart.set_chartarea({"border": {"color": "#D0D0D0"}})
    chart.set_size({"width": size[0], "height": size[1]})
    page.sheet.insert_chart(address, chart, {"description": title, "object_position": 2})


def curve(name: str, x: str, y: str, colour: str, width: float = 1.75) -> dict[str, Any]:
    line = {"color": colour, "width": width}
    return {"name": name, "categories": f"={x}", "values": f"={y}", "line": line, "marker": {"type": "none"}}


def filled(name: str, x: str, y: str, colour: str, transparency: int = 0) -> dict[str, Any]:
    return {
        "name": name,
        "categories": f"={x}",
        "values": f"={y}",
        "fill": {"color": colour, "transparency": transparency},
        "gap": 60,
    }


def bars(page: Page, row: int, count: int, columns: Mapping[str, str], colours: Iterable[str]) -> list[dict[str, Any]]:
    """A series for each name and column letter, against the labels in column A."""
    return [
        filled(name, page.area(f"A{row}", (count, 1)), page.area(f"{column}{row}", (count, 1)), colour)
        for (name, column), colour in zip(columns.items(), colours, strict=True)
    ]

"""The arguments and options that the formulas on ratios and weights share."""

from collections.abc import Callable
from typing import Any

from credxl.cells.options import FLAG, Option
from credxl.cells.tables import TableColumn
from credxl.credibility.experience.range_labels import read_ranges, upright
from credxl.formulas.declaration import Argument
from credxl.inputs.edges import LABEL_CHOICES

FAMILY = "Credibility"
RATIOS = Argument(
    "ratios", "Loss ratios or average claims: one row per risk, one column per period. Labels may be included."
)
WEIGHTS = Argument("weights", "The exposure behind each ratio, in the same shape. Omitted: all are 1.", optional=True)
WEIGHTS_OR_BLANK = Argument(
    "weights", "The exposure behind each ratio, in the same shape. Left empty: all are 1.", may_be_blank=True
)
AMOUNTS = Option(
    "amounts", "Whether the first range holds losses, to be divided by the weights.", value=FLAG, default="FALSE"
)
LAYOUT_OPTIONS = (
    Option("risks", "Which way the risks run.", ("rows", "columns"), default="rows"),
    Option("labels", "Whether the top row and the left column hold labels.", LABEL_CHOICES, default="auto"),
)
EXPERIENCE_OPTIONS = (AMOUNTS, *LAYOUT_OPTIONS)


def on_experience(model: Callable[..., object]) -> Callable[..., object]:
    def run(
        ratios: object, weights: object, *others: object, labels: str = "auto", risks: str = "rows", **options: Any
    ) -> object:
        blocks = read_ranges(ratios, weights, labels, risks)
        return model(blocks[0], None if weights is None else blocks[1], *others, **options)

    return run


def on_groups(model: Callable[..., object]) -> Callable[..., object]:
    def run(groups: object, *ranges: object, **options: Any) -> object:
        labels = upright(groups, ranges[0]) if options.get("risks") == "columns" else groups
        return on_experience(lambda *blocks, **rest: model(labels, *blocks, **rest))(*ranges, **options)

    return run


def label_columns(fit: Any) -> list[TableColumn]:
    return list(map(TableColumn, fit.headings, fit.labels))

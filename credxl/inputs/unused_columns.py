"""Whether the rows of a long table add up across a column that is not used. In the examples " / " separates rows."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from credxl.errors import InputError
from credxl.inputs import vocabulary
from credxl.inputs.entries import as_text, classify, quote
from credxl.inputs.headings import Role, measure_of
from credxl.inputs.labels import TOTAL_TESTS, heading_words, label_key
from credxl.inputs.long_table import HeadedColumn, is_gap
from credxl.inputs.settings import list_words
from credxl.inputs.totals import find_totals


def distinct_labels(column: HeadedColumn) -> list[Any]:
    """Without blanks, and without the heading, which a report repeats on each page."""
    labels = {label_key(cell): cell for cell in dict.fromkeys(column.cells)}
    return [cell for key, cell in labels.items() if key not in ("", label_key(column.heading))]


def name_some(labels: Sequence[Any]) -> str:
    more = [f"{len(labels) - 3:,} more"] if len(labels) > 4 else []
    return list_words([*map(as_text, labels[: 3 if more else 4]), *more], "and")


def refuse_adding_across(column: HeadedColumn, amount: HeadedColumn) -> None:
    labels = distinct_labels(column)
    if len(labels) < 2:
        return
    for holds, what in ((_holds_currencies, "currencies"), (_holds_measures, "measures")):
        if holds(column, labels):
            raise InputError(
                f"The column {column} holds different {what} ({name_some(labels)}), which do not add up. "
                "Keep the rows of one of them."
            )
    if totals := total_labels(column, labels, amount):
        raise InputError(
            f"The column {column} holds totals ({quote(totals[0])}) beside their parts, which would count twice. "
            "Keep the rows of either."
        )


def _holds_currencies(column: HeadedColumn, labels: list[Any]) -> bool:
    """`Currency / 978 / 840`, or under any heading `EUR / USD`."""
    return column.role == Role.CURRENCY or all(vocabulary.CURRENCY_CODE.fullmatch(label_key(cell)) for cell in labels)


def _holds_measures(column: HeadedColumn, labels: list[Any]) -> bool:
    """`Paid / Incurred`, `Gross / Net` or `Scenario / 1 / 2`, but not `Payment / Recovery`, or one firm called Net."""
    if vocabulary.ALTERNATIVES.search(heading_words(column.heading)):
        return True
    if column.numeric:
        return False
    measures = [measure_of(label) for label in labels[:100] if not _is_component(label)]
    return len(set(measures)) > 1 and 2 * measures.count(None) <= len(measures)


def _is_component(label: Any) -> bool:
    """Expenses and Expense payment are part of what is paid, but Expense reserve is not."""
    measure = measure_of(label)
    plain = measure is None or (measure[0] in (Role.PAID, Role.AMOUNT) and not any(measure[1]))
    return plain and vocabulary.COMPONENT.search(heading_words(label)) is not None


def total_labels(column: HeadedColumn, labels: list[Any], amount: HeadedColumn) -> list[Any]:
    """`Motor 5 / Home 7 / Total 12`. A label like All lines or Total Freight is a total only if it sums others."""
    if column.numeric and all(not isinstance(label, str) for label in labels):
        return []
    certain, totalled, summaries = (np.array([test(label) for label in labels]) for test in TOTAL_TESTS)
    summaries |= [vocabulary.EVERYTHING.match(heading_words(label)) is not None for label in labels]
    if not (certain | totalled | summaries).any():
        return []
    sums: dict[str, float] = defaultdict(float)
    for label, cell in zip(column.cells, amount.cells, strict=True):
        sums[label_key(label)] += 0.0 if is_gap(cell) else classify(cell)[1]
    amounts = np.nan_to_num([[sums[label_key(label)]] for label in labels])
    found = find_totals(certain, totalled, summaries, amounts, lambda at: f"{quote(labels[at])} in the column {column}")
    # In alphabetical order, a total may stand anywhere among its parts.
    found |= (totalled | summaries) & np.isclose(2 * amounts[:, 0], amounts.sum(), rtol=1e-3, atol=0)
    return [label for label, total in zip(labels, found, strict=True) if total]

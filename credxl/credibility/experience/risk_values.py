"""Numbers that belong to the risks one by one, such as current rates: lined up with the experience, or refused.

In the examples " / " separates rows.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels, divide
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_block, read_downwards
from credxl.inputs.entries import Kind, as_text, quote
from credxl.inputs.labels import is_total, label_key
from credxl.inputs.settings import list_words, normal_name, suggest


def read_risk_values(given: object, name: str, risks: Labels) -> Block:
    """One column in the order of `risks`. Labelled values are matched by label, and a bare list by position."""
    if isinstance(given, Mapping):
        block = replace(read_downwards(list(given.values()), name), row_labels=tuple(given))
    else:
        block = read_downwards(given, name)
    if block.width > 1 and block.height == 1:
        block = block.transpose()
    if block.width != 1:
        raise InputError(f"{name}: has {block.height} rows and {block.width} columns. Give one number for each risk.")
    block = replace(block, nouns=("risk", "column"))
    if block.row_labels is not None:
        block = _in_order_of(risks, block, name)
    elif block.height != len(risks):
        raise InputError(
            f"{name}: has {block.height:,} numbers for {len(risks):,} risks, from {quote(risks[0])} to "
            f"{quote(risks[-1])}. Give one for each in their order, or give them with the risks' labels."
        )
    block = replace(block, row_labels=risks)
    block.refuse(block.filled & ~block.numeric)
    return block


def _in_order_of(risks: Labels, block: Block, name: str) -> Block:
    labels = block.row_labels or ()
    if labels == risks:
        return block
    wanted = {label_key(risk): risk for risk in risks}
    if len(wanted) < len(risks):
        raise InputError(f"{name}: cannot be matched by label, since two risks have the same one. Label each apart.")
    rows: dict[str, int] = {}
    for row, label in enumerate(labels):
        key = label_key(label)
        if key not in wanted and is_total(label):
            continue
        if key in rows:
            raise InputError(f"{name}: has the risk {quote(label)} twice. Keep one.")
        if key not in wanted:
            raise InputError(
                f"{name}: {block.name_row(row)} is not a risk of the experience, whose first is {quote(risks[0])}. "
                "Correct the label, or give a new risk a row without data there."
            )
        rows[key] = row
    if missing := [risk for key, risk in wanted.items() if key not in rows]:
        others = f" and {len(missing) - 1:,} more" if len(missing) > 1 else ""
        raise InputError(f"{name}: has nothing for the risk {quote(missing[0])}{others}. Give every risk a row.")
    return block.rows([rows[key] for key in wanted])


def split_table(table: object, names: Collection[str]) -> dict[str, Block]:
    """The columns of `Risk current tariff / A 1.2 1.1 / B 0.9 1.0`, with their labels. Empty ones are left out."""
    block = read_block(table, "by_risk")
    block = block.cut(*block.extent())
    layout = f"Select the risks' labels, then columns headed {list_words(names)}, with their headings."
    if block.height < 2 or block.width < 2 or not block.holds(Kind.TEXT)[0, 1:].any():
        raise InputError(f"by_risk: is not a table with headings. {layout}")
    if normal_name(as_text(block.entry(0, 0))) in names:
        raise InputError(f"by_risk: its first column is {block.entry(0, 0)}, and should hold labels. {layout}")
    block = block.split_labels(top=True, left=True)
    labelled = np.array([label is not None for label in block.row_labels or ()])
    block.refuse(block.filled & ~labelled[:, None], "its row has no label. Enter the risk's label, or clear it.")
    block = block.rows(labelled)
    columns: dict[str, Block] = {}
    for place, heading in enumerate(block.column_labels or ()):
        name, column = normal_name(as_text(heading)), block.columns([place])
        if not column.filled.any():
            continue
        if name not in names:
            raise InputError(f"by_risk: column {place + 2} is headed {quote(heading)}. {suggest(name, names)}")
        if name in columns:
            raise InputError(f"by_risk: has two columns headed {name}. Keep one.")
        columns[name] = column
    return columns


def from_column(given: object, name: str, source: Mapping[str, Any]) -> object:
    """With a long DataFrame, a column's name stands for each risk's one value in it. All else is handed on."""
    data, risk = source.get("data"), source.get("risk")
    if data is None or not isinstance(given, str):
        return given
    if given not in data.columns:
        raise InputError(
            f"{name}: {quote(given)} is not a column of data. {suggest(given, list(map(str, data.columns)))}"
        )
    values = data[given].groupby(data[risk].map(label_key).to_numpy(), sort=False)
    if (varies := values.nunique() > 1).any():
        raise InputError(f"{name}: differs between the rows of the risk {quote(varies.idxmax())}. Give each risk one.")
    return values.first()


def usual_weights(weight: Floats, periods: Any) -> Floats:
    """Each risk's mean weight over its periods with data, or without any the portfolio's."""
    return divide(weight, periods, float(weight.sum() / periods.sum()))

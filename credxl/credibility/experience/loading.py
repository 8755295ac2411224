"""Experience from either of its two forms: grids, or a long DataFrame."""

from dataclasses import replace
from typing import Any, TypedDict

import numpy as np

from credxl.credibility.experience.grids import Experience, read_experience
from credxl.credibility.experience.groups import attach_groups
from credxl.credibility.experience.listing import read_listing
from credxl.errors import InputError
from credxl.inputs.entries import quote
from credxl.inputs.listing_columns import read_columns
from credxl.inputs.settings import suggest


class Source(TypedDict, total=False):
    amounts: bool
    data: Any
    risk: object
    period: object


def load_experience(
    ratios: object,
    weights: object,
    groups: tuple[str, object] | None = None,
    /,
    *,
    amounts: bool = False,
    data: Any = None,
    risk: object = None,
    period: object = None,
) -> Experience:
    """`groups` is the name and the value of the argument that classifies the risks."""
    if isinstance(ratios, Experience):  # read already, by a step that comes before the model
        return ratios
    if data is None:
        if risk is not None or period is not None:
            raise InputError("data: risk and period name columns of a long DataFrame. Give that as data.")
        experience = read_experience(ratios, weights, amounts=amounts)
        return experience if groups is None else attach_groups(experience, *groups)

    def column(argument: str, name: object) -> Any:
        if not hasattr(data, "columns"):
            raise InputError("data: should be a DataFrame with one row per observation.")
        if not isinstance(name, str | int) or name not in data.columns:
            raise InputError(
                f"{argument}: {quote(name)} is not a column of data. {suggest(name, list(map(str, data.columns)))}"
            )
        return data[name]

    argument, names = groups or ("", [])
    keys = [
        key
        for name in (names if isinstance(names, list | tuple) else [names])
        for key in read_columns(column(argument, name), argument)
    ]
    if risk is None and argument == "factors":
        # Crossed cells need no risks: every row is an observation of its own.
        keys.append(replace(keys[0], codes=np.arange(len(data)), labels=tuple(range(1, len(data) + 1))))
        period = None
    else:
        keys += read_columns(column("risk", risk), "risk")
    timing, volume = (
        None if name is None else column(title, name) for title, name in (("period", period), ("weights", weights))
    )
    return read_listing(keys, timing, column("ratios", ratios), volume, amounts=amounts, header="no")

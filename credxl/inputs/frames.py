"""Results as DataFrames. pandas is imported here, and only when one is asked for."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def make_index(headings: Sequence[Hashable], labels: Sequence[Sequence[Hashable]]) -> "pd.Index[Any]":
    """`labels` has one sequence per heading."""
    import pandas as pd

    if len(headings) == 1:
        return pd.Index(labels[0], name=headings[0], tupleize_cols=False)
    return pd.MultiIndex.from_arrays([list(line) for line in labels], names=list(headings))


def make_table(
    result: object, columns: Iterable[str], headings: Sequence[Hashable], *labels: Sequence[Hashable]
) -> "pd.DataFrame":
    """The named attributes of a result, without those that are None."""
    import pandas as pd

    values = {name: getattr(result, name) for name in columns}
    return pd.DataFrame(
        {name: value for name, value in values.items() if value is not None}, index=make_index(headings, labels)
    )

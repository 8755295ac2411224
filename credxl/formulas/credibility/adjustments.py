"""The options for the steps around a Bühlmann-Straub fit, and the table that gives some of them risk by risk."""

from collections.abc import Collection
from typing import Any

from credxl.cells.options import NUMBER, NUMBERS, Option
from credxl.credibility.adjustments.capping import EXCESSES
from credxl.credibility.estimation.given_structure import POISSON
from credxl.credibility.estimation.nested import COLLECTIVES
from credxl.credibility.experience.risk_values import split_table
from credxl.errors import InputError
from credxl.formulas.declaration import Argument

COLLECTIVE = Option(
    "collective",
    "The collective premium: the mean weighted by credibility or by exposure, or your own.",
    COLLECTIVES,
    NUMBER,
    "credibility",
)
STRUCTURE_OPTIONS = (
    Option("within_variance", "Your own, or poisson for claim counts. One period is then enough.", (POISSON,), NUMBER),
    Option("between_variance", "Your own, in place of the estimate.", value=NUMBER),
    Option("k", "The weight that earns a credibility of a half, in place of both variances.", value=NUMBER),
)
EXCESS = Option(
    "excess",
    "What the cap cuts off returns as a factor on every premium, as an equal addition, or not at all.",
    EXCESSES,
    default="scale",
)
ADJUSTMENT_OPTIONS = (
    Option("trend", "The growth of the ratios in a period, such as 3%.", value=NUMBER),
    Option(
        "horizon", "The periods from the middle of the last to the middle of the one priced.", value=NUMBER, default="1"
    ),
    Option("tariff", "Each risk's manual rate, which its experience then modifies. Or in by_risk.", value=NUMBERS),
    Option(
        "variance_power",
        "The power of the tariff that a ratio's variance grows with: 1 for counts, 2 for average claims.",
        value=NUMBER,
        default="1",
    ),
    Option("cap", "The most that a ratio counts for, after trend; with a tariff, as a multiple of it.", value=NUMBER),
    EXCESS,
    Option("balance", "The wanted mean premium per unit of next_weight.", value=NUMBER),
    Option("next_weight", "Each risk's coming weight, or in by_risk. Otherwise its mean weight.", value=NUMBERS),
    Option("current", "Each risk's current rate, for max_change. Or in by_risk.", value=NUMBERS),
    Option("max_change", "How far a premium may lie from the current rate, such as 15%.", value=NUMBER),
)
BY_RISK = Argument(
    "by_risk",
    "A table with the risks' labels, then columns headed tariff, current or next_weight. It is matched by label.",
    optional=True,
)


def with_table(
    options: dict[str, Any], table: object, names: Collection[str] = ("tariff", "current", "next_weight")
) -> dict[str, Any]:
    """The options, and the columns of `by_risk` as further ones."""
    columns = {} if table is None else split_table(table, names)
    if twice := columns.keys() & options.keys():
        raise InputError(f"by_risk: {min(twice)} is given in the options too. Keep one.")
    return options | columns

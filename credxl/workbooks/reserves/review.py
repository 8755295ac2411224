"""A review before it is written: its data, what the user chose, and what was booked last time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from credxl.workbooks.reserves.data import Line, ReviewData

Grid: TypeAlias = list[list[object]]
# The name of a block of cells, and the place of its line. What belongs to the whole review has None.
Key: TypeAlias = tuple[str, int | None]

CHAIN_LADDER, BORNHUETTER_FERGUSON, DE_VYLDER = "chain_ladder", "bf", "de_vylder"
METHODS = {CHAIN_LADDER: "chain-ladder", BORNHUETTER_FERGUSON: "Bornhuetter-Ferguson", DE_VYLDER: "De Vylder"}
VOLUME, SIMPLE, LEAST_SQUARES = "Volume-weighted", "Simple", "Least squares"


class Change(NamedTuple):
    """Something that rolling forward found."""

    kind: str
    line: str
    text: str
    needs_a_look: bool = True


@dataclass(frozen=True)
class Previous:
    file: str
    valuation: str
    unpaid: float  # of the lines and origins that it had, whether or not they are still in the data
    gone: Mapping[str, float] = field(default_factory=dict)  # the unpaid claims of those that are not
    changes: tuple[Change, ...] = ()


@dataclass(frozen=True)
class Review:
    data: ReviewData
    # What stands in a block in place of its default: the user's choices, and the figures of the previous review.
    entries: Mapping[Key, Grid] = field(default_factory=dict)
    previous: Previous | None = None


def methods_of(line: Line) -> list[tuple[str, str]]:
    """Each method with the measure that it is applied to, in the order of their columns."""
    return [(measure, method) for method in METHODS for measure in line.amounts]


def default_weight(line: Line, method: str) -> float | None:
    return 1 / len(line.amounts) if method == CHAIN_LADDER else None

"""The rules of a bonus-malus scale, and their steady state under Poisson claims."""

import re
from dataclasses import dataclass

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Integers
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_block
from credxl.inputs.entries import Kind, as_text
from credxl.inputs.settings import list_words

MOST_LEVELS, MOST_COLUMNS = 200, 50
# Beyond this mean the chance of a claim-free year underflows, and the steady state has long stopped changing.
_MOST_CLAIMS = 600.0
_CELLS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Rules:
    """Levels are counted from 0 here."""

    moves: Integers  # next year's level, with this year's down and the number of claims across
    lasting: Integers  # the levels that are not left for good
    notes: tuple[str, ...]

    def steady_states(self, means: Floats) -> Floats:
        """For each Poisson mean, the long-run share of each lasting level."""
        moves = np.searchsorted(self.lasting, self.moves[self.lasting])
        pieces = np.array_split(np.minimum(means, _MOST_CLAIMS), 1 + len(means) * len(moves) ** 2 // _CELLS_AT_ONCE)
        return np.concatenate([_steady_states(_transition_matrices(moves, piece)) for piece in pieces])


def _transition_matrices(moves: Integers, means: Floats) -> Floats:
    from scipy.special import gammainc, gammaln

    levels, last = np.arange(len(moves)), moves.shape[1] - 1
    matrices = np.zeros((len(means), len(moves), len(moves)))
    for claims in range(last):
        matrices[:, levels, moves[:, claims]] += np.exp(claims * np.log(means) - means - gammaln(claims + 1))[:, None]
    matrices[:, levels, moves[:, last]] += gammainc(last, means)[:, None]
    return matrices


def _steady_states(matrices: Floats) -> Floats:
    """By Grassmann, Taksar and Heyman's elimination. It never subtracts, and so a rare level keeps its digits."""
    count = matrices.shape[1]
    for level in range(count - 1, 0, -1):
        leaving = np.maximum(matrices[:, level, :level].sum(axis=1), 1e-300)
        matrices[:, :level, level] /= leaving[:, None]
        matrices[:, :level, :level] += matrices[:, :level, level, None] * matrices[:, level, None, :level]
    shares = np.ones(matrices.shape[:2])
    for level in range(1, count):
        shares[:, level] = (shares[:, :level] * matrices[:, :level, level]).sum(axis=1)
        shares[:, : level + 1] /= shares[:, : level + 1].sum(axis=1, keepdims=True)
    return shares


def read_rules(transitions: object) -> Rules:
    block = read_block(transitions, "transitions")
    block = _without_headings(block.cut(*block.extent()))
    if not (1 <= block.height <= MOST_LEVELS and 2 <= block.width <= MOST_COLUMNS):
        raise InputError(
            f"transitions: has {block.height} rows and {block.width} columns. Give a row for each of up to "
            f"{MOST_LEVELS} levels, and from 2 to {MOST_COLUMNS} columns with the next level after 0, 1, ... claims."
        )
    levels = np.arange(1, block.height + 1)
    block.refuse(
        ~np.isin(block.values, levels),
        f"that is not a level. Number the levels from 1 to {block.height}, in the order of the rows.",
    )
    moves, notes = block.values.astype(np.intp) - 1, block.notes
    if min(block.height, block.width) > 2 and np.array_equal(block.values[:, 0], levels):
        notes += (
            "Warning: by the first column of transitions, a claim-free year moves nobody. "
            "If that column only numbers the levels, leave it out, or head it Level.",
        )
    return Rules(moves, _lasting_levels(moves), notes)


def _without_headings(block: Block) -> Block:
    """`Level 0 1+ / 1 2 1 / 2 2 1`, or the same without its first column. In the example " / " separates rows."""
    if block.height < 2:
        return block
    corner_is_word = block.holds(Kind.TEXT, Kind.BLANK)[0, 0] and not re.search(r"\d", as_text(block.entry(0, 0)))
    numbered = block.width > 2 and np.array_equal(block.values[1:, 0], np.arange(1, block.height))
    left = bool(corner_is_word and numbered)
    worded, counted = block.holds(Kind.TEXT)[0, left:], block.values[0, left:] == np.arange(block.width - left)
    if not (worded.all() or ((worded | counted).all() and (left or (counted[0] and worded.any())))):
        return block
    return block.split_labels(True, left).noting(f"read row 1{' and column 1' * left} as labels.")


def _lasting_levels(moves: Integers) -> Integers:
    """The one set of levels that cannot be left."""
    from scipy.sparse.csgraph import connected_components

    linked = np.zeros((len(moves), len(moves)))
    linked[np.arange(len(moves))[:, None], moves] = 1
    _, group = connected_components(linked, connection="strong")
    can_be_left = group[(group[moves] != group[:, None]).any(axis=1)]
    closed = [np.flatnonzero(group == number) for number in np.setdiff1d(group, can_be_left)]
    if len(closed) > 1:
        first_two = list_words(sorted(levels[0] + 1 for levels in closed)[:2], "and")
        raise InputError(
            f"transitions: levels {first_two} never lead to each other or to a common level, so the long run depends "
            "on where a policy starts. Check the rules."
        )
    return closed[0]

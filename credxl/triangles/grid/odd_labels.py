"""Rows and columns whose labels are unlike the others', and when it is not safe to set them aside.

Each function looks at rows. For columns, it is given the transposed block.
"""

import re
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from credxl.errors import InputError
from credxl.inputs import vocabulary
from credxl.inputs.arrays import Floats, Labels, Mask, nonzero
from credxl.inputs.block import Block
from credxl.inputs.labels import label_key
from credxl.inputs.periods import is_year, read_fiscal_year, read_moment
from credxl.triangles.ages import Ages, is_extra, read_age


def _is_period(label: Hashable) -> bool:
    return bool(read_moment(label) or read_moment(label, day_first=False) or read_fiscal_year(label))


def _unexplained(labels: Labels) -> Mask:
    """The labels that do not announce a total, a premium or the like."""
    return np.array([label is not None and not is_extra(label) for label in labels], dtype=bool)


def odd_headings(block: Block) -> Mask:
    """`12 24 36 GWP`: where most headings are ages, or most are periods, the others head something else."""
    labels = block.row_labels or ()
    if all(type(label) is float and read_age(label) is not None for label in labels):
        return np.zeros(len(labels), dtype=bool)
    unexplained = _unexplained(labels)
    periods = unexplained & np.array([_is_period(label) for label in labels], dtype=bool)
    ages = unexplained & ~periods & np.array([read_age(label) is not None for label in labels], dtype=bool)
    usual = periods if periods.sum() > ages.sum() else ages
    worded = np.array([isinstance(label, str) for label in labels], dtype=bool)
    odd = unexplained & ~usual & (worded | periods) & (usual.sum() >= 2)
    for row in np.flatnonzero(odd).tolist():
        # `2021 2022 2023e`
        if usual is periods and re.search(r"\d{4}", str(labels[row])):
            raise _unlike(block, row, "a period")
    return odd


def odd_origins(block: Block) -> Mask:
    """`<2021 / 2021 / 2022 / Volume`: where most origins are periods, a row that is none must show what it is."""
    labels = block.row_labels or ()
    if all(map(is_year, labels)):
        return np.zeros(len(labels), dtype=bool)
    unexplained = _unexplained(labels)
    periods = unexplained & np.array(
        [_is_period(label) or label_key(label).isdecimal() for label in labels], dtype=bool
    )
    odd = unexplained & ~periods & (periods.sum() >= 2)
    # `bis 2015 / FY16 / FY17`, but not `2010-2014 / 2015-2019`.
    if len(labels) > 2 and _gathers_earlier_origins(labels[0]) and not any(map(_gathers_earlier_origins, labels[1:])):
        odd[0] = True
    for row in np.flatnonzero(odd & block.numeric.any(axis=1)).tolist():
        if periods[:row].any():
            last_origin = int(np.flatnonzero(periods)[-1])
            harmless = _is_working_below(label_key(labels[row]), set_apart=not unexplained[last_origin:row].all())
        else:
            harmless = _gathers_earlier_origins(labels[row]) or _is_second_heading(
                block.values[row][block.numeric[row]]
            )
        if not harmless:
            raise _unlike(block, row, "a period", may_be_prior=not periods[:row].any())
    return odd


def _gathers_earlier_origins(label: Hashable) -> bool:
    if not isinstance(label, str):
        return False
    text = label_key(label)
    return bool(vocabulary.PRIOR_WORD.search(text) or (vocabulary.PRIOR_SPAN.search(text) and not _is_period(label)))


def _is_second_heading(numbers: Floats) -> bool:
    """`Months 12 24 36` under `Origin 1 2 3`."""
    return len(numbers) > 1 and Ages(numbers, None).customary


def _is_working_below(label: str, set_apart: bool) -> bool:
    """`Volume 1.5 1.1` under the last origin. `2023e` may be an origin, unless a blank row or a total comes between."""
    return set_apart or not re.search(r"\d\d", label)


def _unlike(block: Block, row: int, kind: str, may_be_prior: bool = False) -> InputError:
    # Labelled as one origin, a row of many would pass for the oldest and spoil every factor.
    remedy = (
        'If it gathers earlier origins, label it "Prior" or leave it out of the range. Only if it is a single origin, '
        "label it like them."
        if may_be_prior
        else "Label it like them, or leave it out of the range."
    )
    return InputError(
        f"triangle: {block.name_row(row)} may be part of the triangle, but its label is not {kind} like the others. "
        f"{remedy}"
    )


def refuse_lost_steps(block: Block, dropped: Mask) -> None:
    """Totals, premiums and factors run the whole way, whereas a true origin or age continues the staircase."""
    kept, amounts = np.flatnonzero(~dropped), nonzero(block.values)
    if len(kept) < 2 or block.row_labels is None:
        return
    first, last, rows_are_origins = int(kept[0]), int(kept[-1]), block.nouns[0] == "origin"
    kind = "a period" if rows_are_origins else "an age or a period"
    if last + 1 < block.height and _continues_staircase(*amounts[[first, last, last + 1]][:, _timed_columns(block)]):
        raise _unlike(block, last + 1, kind)
    if rows_are_origins or not block.width or block.numeric[kept, -1].any():
        return
    # `_ Current 12 24 / 2021 100 160 176 / 2022 200 290 / 2023 300`: the newest origin would lose its only amount.
    for row in (first - 1, last + 1):
        if (
            0 <= row < block.height
            and amounts[row, -1]
            and not vocabulary.PLANNED.search(label_key(block.row_labels[row]))
        ):
            raise _unlike(block, row, kind)


def _timed_columns(block: Block) -> Mask:
    """Those headed by ages or periods, if any are. A total's lone number beside them is no step of the staircase."""
    timed = [
        label is not None and (_is_period(label) or read_age(label) is not None) for label in block.column_labels or ()
    ]
    return np.array(timed) if any(timed) else np.ones(block.width, dtype=bool)


def _continues_staircase(first: Mask, last: Mask, following: Mask) -> bool:
    """`2021 100 160 176 / 2022 200 290 / Current 300`: each row is shorter, and lies under the one before."""
    return bool(first.sum() > last.sum() > following.sum() > 0 and not (following & ~last).any())


def warn_of_prior(block: Block, dropped: Mask) -> Block:
    """`Prior 900 950 / 2021 100 160`: those origins may still be developing."""
    if block.nouns[0] != "origin":
        return block
    for row in np.flatnonzero(dropped & nonzero(block.values).any(axis=1)).tolist():
        if _gathers_earlier_origins((block.row_labels or ())[row]):
            warning = f"Warning: {block.name_row(row)} is left out, so the reserve holds nothing for those origins."
            return replace(block, notes=(*block.notes, warning))
    return block

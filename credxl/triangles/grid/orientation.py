"""Making sure that the origins run down, and that the grid is a triangle at all."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from credxl.errors import InputError
from credxl.inputs import vocabulary
from credxl.inputs.arrays import Labels, any_along, nonzero
from credxl.inputs.block import Block
from credxl.inputs.labels import label_key
from credxl.inputs.periods import Periods, allude_to_periods, read_moment, read_periods
from credxl.triangles import evidence
from credxl.triangles.ages import Ages, is_extra, read_age, read_ages
from credxl.triangles.conventions import UNSTATED
from credxl.triangles.evidence import Evidence

_SAY_WHICH = "Set origins=columns if each column is an origin, or origins=rows if each row is."


def refuse_years_as_amounts(block: Block, in_frame: bool) -> None:
    """`2021 12 100 / 2021 24 60 / 2022 12 200`: a listing repeats its origins. A DataFrame's belong in its index."""
    if block.row_labels is not None or block.height < 4 or not block.width or not 1900 < block.values[0, 0] < 2200:
        return
    years = np.unique(block.values[:, 0])
    if len(years) < 3 or (np.diff(years) != 1).any():
        return
    if len(years) < block.height and block.numeric[:, -1].all():
        raise InputError(
            "triangle: its first column repeats years, as a listing does. Make a triangle of it with CRED_TRIANGLE."
        )
    if in_frame:
        raise InputError("triangle: its first column holds years. Make that the DataFrame's index, as by index_col=0.")


def upright(block: Block, origins: str | None, layout: str | None) -> Block:
    """Turned round if the user or the labels say that the origins run across. A stated layout is one of rows."""
    if origins == "columns" or (origins is None and layout is None and _ages_run_down(block)):
        _refuse_line_without_age(block)
    elif origins is not None or layout == "age" or not _calendar_runs_down(block):
        return block
    return replace(block.transpose(), nouns=block.nouns).noting("the origins run across.")


def _own_labels(block: Block) -> Labels:
    """The labels of the rows, without totals, blanks and captions that have no numbers beside them."""
    labels = block.row_labels or ()
    with_numbers = any_along(block.numeric, 1).tolist() if labels else []
    return tuple(
        label
        for label, used in zip(labels, with_numbers, strict=True)
        if used and not (label is None or is_extra(label))
    )


def _leading_ages(labels: Labels) -> tuple[Ages | None, bool]:
    """The ages that the labels start with, and whether they name themselves so: `Dev 2`, `One year later`."""
    aged = list(takewhile(lambda label: read_age(label) is not None, labels))
    if len(aged) < 2 or read_periods(aged) is not None:
        return None, False
    return read_ages(aged), vocabulary.DEVELOPMENT.search(label_key(aged[-1])) is not None


def _are_plainly_ages(labels: Labels) -> bool:
    """`12 24 36` or `Dev 1, Dev 2`. But `1 2 3`, `Q1 Q2` and `3 6 9` may name origins."""
    ages, worded = _leading_ages(labels)
    return worded or (ages is not None and ages.unit_months == 1 and ages.customary and ages.spacing > 3)


def _ages_run_down(block: Block) -> bool:
    """`End of year 100 200 / One year later 160`, as in annual reports, with or without the origins above."""
    if block.row_labels is None or read_periods(block.row_labels[-1:]) is not None:
        return False
    down, across = _own_labels(block), _own_labels(block.transpose())
    if _are_plainly_ages(down):
        return not _are_plainly_ages(across)
    # Under periods, months and quarters are enough.
    ages = _leading_ages(down)[0]
    return bool(ages and ages.unit_months and len(across) > 1 and allude_to_periods(across))


def _refuse_line_without_age(block: Block) -> None:
    """`_ 100 200 / One year later 160`: the first estimate, or else the opening reserves of each balance sheet."""
    labels = block.row_labels or ()
    first_age = next((row for row, label in enumerate(labels) if label is not None and read_age(label) is not None), 0)
    for row in range(first_age):
        if labels[row] is None and block.numeric[row].any():
            raise InputError(
                f"triangle: its ages run down, as in an annual report, and {block.name_row(row)} has numbers but no "
                'age. If they are the amounts at the end of each origin year, label the row "End of year". If they are '
                "opening reserves or anything else, leave it out of the range."
            )


def _calendar_runs_down(block: Block) -> bool:
    """`_ 2021 2022 / 2021 100 / 2022 160 200`: only as origins do the periods above never follow their amounts."""
    if block.row_labels is None or block.column_labels is None:
        return False
    first_heading = next(iter(block.column_labels), None)
    if (type(first_heading) is float and read_moment(first_heading) is None) or _are_plainly_ages(block.column_labels):
        return False
    rows, columns = (
        [place for place, label in enumerate(labels) if label is not None and not is_extra(label)]
        for labels in (block.row_labels, block.column_labels)
    )
    across = read_periods([block.column_labels[place] for place in columns])
    down = across and read_periods([block.row_labels[place] for place in rows])
    if not (down and across):
        return False
    amounts = nonzero(block.values[np.ix_(rows, columns)])
    return bool((amounts & _too_early(down, across)).any() and not (amounts & _too_early(across, down).T).any())


def _too_early(origins: Periods, valuations: Periods) -> np.ndarray:
    return np.asarray(valuations.ends < origins.starts[:, None])


def _labels_settle_direction(across: Labels, down: Labels) -> bool:
    """Periods down the side and none above, or ages above that can be nothing else."""
    if read_periods(down) and not read_periods(across):
        return True
    return _are_plainly_ages(across) or (allude_to_periods(down) and not allude_to_periods(across))


def check_direction(block: Block, incremental: bool) -> Block:
    """For a block without its surroundings, whose direction neither the user nor the labels have settled."""
    if min(block.height, block.width) < 2:
        return block
    across, down = block.column_labels or (), block.row_labels or ()
    if _lengthens_downwards(block):
        _refuse_calendar_down(across, down)
    if _labels_settle_direction(across, down):
        return block
    every_row_starts_at_the_left = nonzero(block.values[-1, 0])
    if allude_to_periods(across) and every_row_starts_at_the_left and not allude_to_periods(down):
        # `2021 2022 2023 / 100 200 300 / 160 290 / 176`: the origins, or the valuations of the oldest one.
        develops_along_rows = not (down or incremental) and evidence.of_turning(block.values.T) == Evidence.PLAIN
        if not develops_along_rows:
            raise InputError(
                f"triangle: its columns are periods and its rows are not, as when origins run across. {_SAY_WHICH}"
            )
    if incremental or not evidence.ever_falls(block.values):
        return block
    turning = evidence.of_turning(block.values)
    sign = f"its amounts develop down the columns rather than along the rows, as when origins run across. {_SAY_WHICH}"
    # The movements of a growing book hold down their columns too. Their own refusal names both remedies.
    if turning == Evidence.PLAIN and not (incremental is UNSTATED and evidence.of_movements(block.values) == turning):
        raise InputError(f"triangle: {sign}")
    return replace(block, notes=(*block.notes, f"Warning: {sign}")) if turning else block


def _lengthens_downwards(block: Block) -> bool:
    """`100 / 160 200 / 176 290 300`: each column starts lower than the one before."""
    amounts = nonzero(block.values)
    if amounts[0, -1] or not amounts[:, -1].any():
        return False
    first_rows = np.where(amounts.any(axis=0), amounts.argmax(axis=0), block.height)
    return bool((first_rows >= np.minimum(np.arange(block.width), block.height - 1)).all())


def _refuse_calendar_down(across: Labels, down: Labels) -> None:
    periods = read_periods(down)
    if periods and periods.months[0] > periods.months[-1]:
        raise InputError("triangle: its origins are out of order, with the newest first. Sort them the other way.")
    if read_ages(across) and not read_periods(across) and (periods or _are_plainly_ages(across)):
        raise InputError(
            "triangle: its rows lengthen downwards, as when they are calendar periods beside ages, or the newest "
            "origin comes first. Give each origin a row, the earliest first; CRED_TRIANGLE does that from a listing."
        )
    raise InputError(
        "triangle: its rows lengthen downwards. If they are calendar periods and each column is an origin, set "
        "origins=columns; layout=calendar. If they are origins, sort them so that the earliest comes first."
    )

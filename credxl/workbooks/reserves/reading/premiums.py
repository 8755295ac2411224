"""Premiums, matched to a line's origins by their labels. In the examples " / " separates rows."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from credxl.errors import InputError
from credxl.files.reader import Table, without_margins
from credxl.inputs import vocabulary
from credxl.inputs.arrays import Floats
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_block
from credxl.inputs.entries import Kind, as_text, quote
from credxl.inputs.headings import TIMES, Role, role_of
from credxl.inputs.labels import heading_words, label_key, sums_up
from credxl.inputs.listing_columns import read_column
from credxl.inputs.long_table import is_word, read_either_way
from credxl.inputs.periods import read_fiscal_year
from credxl.inputs.settings import list_words
from credxl.inputs.unused_columns import name_some
from credxl.reserving.exposure import read_by_origin
from credxl.triangles.listing.times import read_times
from credxl.triangles.triangle import Triangle
from credxl.workbooks.reserves.reading.parts import Found, Part
from credxl.workbooks.reserves.reading.words import line_in_title, units_in

_GROSS, _NET = vocabulary.BASES[:2]


def _is_time(label: Hashable) -> bool:
    return bool(read_either_way(label) or read_fiscal_year(label))


def origin_places(labels: Sequence[Hashable], part: Part) -> dict[Hashable, int]:
    """The origin that each label names or falls in. Labels of other times, or after the valuation, are left out."""
    line = part.line
    own = {label_key(origin): place for place, origin in enumerate(line.origins)}
    places = {label: own[label_key(label)] for label in labels if label_key(label) in own}
    others = [label for label in dict.fromkeys(labels) if _is_time(label)]
    if part.valued is None or all(label in places for label in others):
        fiscal = {read_fiscal_year(origin): place for place, origin in enumerate(line.origins)}
        return places | {
            label: fiscal[year] for label in others if (year := read_fiscal_year(label)) and year in fiscal
        }
    first_month = part.valued.month - line.latest_months[0] + 1
    times = read_times(read_column(others, "premiums"), year_end=first_month % 12 or 12)
    if times is None or times.length > line.origin_months:
        raise InputError("premiums: are for longer periods than the origins. Give one for each origin.")
    for label, month in zip(others, times.months.tolist(), strict=True):
        place = (month - first_month) // line.origin_months
        if 0 <= place < len(line.origins) and month <= part.valued.month:
            places[label] = place
    return places


def preferred(headings: Sequence[Hashable], claims_are_gross: bool = False) -> list[int]:
    """Of several premiums, the earned ones, and of those the net, unless the claims are said to be gross."""
    places = list(range(len(headings)))
    for pattern in (vocabulary.EARNED, _GROSS if claims_are_gross else _NET):
        places = [place for place in places if pattern.search(heading_words(headings[place]))] or places
    return places


def by_label(labels: Sequence[Hashable], numbers: Block, part: Part) -> Floats:
    """`numbers` is a column beside the labels. The quarters of a year add up, and a repeated premium does not."""
    places = origin_places(labels, part)
    stated: dict[Hashable, float] = {}
    for row, label in enumerate(labels):
        if label not in places or numbers.holds(Kind.BLANK, Kind.DASH, Kind.NOT_AVAILABLE)[row, 0]:
            continue
        if not numbers.numeric[row, 0]:
            raise numbers.error(row, 0)
        if stated.setdefault(label, numbers.values[row, 0]) != numbers.values[row, 0]:
            raise numbers.error(row, 0, f"an earlier row gives origin {quote(label)} another premium. Keep one.")
    premiums = np.bincount([places[label] for label in stated], list(stated.values()), len(part.line.origins))
    return np.where(premiums > 0, premiums, np.nan)


def with_premiums(parts: Sequence[Part], cells: Table, found: Found, title: str = "") -> list[Part]:
    """From a table of their own. Its `title`, the name of a sheet, may name the one line that it is for."""
    if not any(cell is not None for row in cells for cell in row):
        raise InputError("premiums: there are none in the file. Check it, or leave it out.")
    block = read_block(cells, "premiums")
    found.units += units_in(cell for row in cells[:5] for cell in row if is_word(cell))
    named = [part for part in parts if label_key(part.line.name) == label_key(line_in_title(title))]
    wanted = named or list(parts)
    side = _side_of_origins(block, wanted)
    if side is None:
        _refuse_several_lines(wanted)
        premiums = {wanted[0].line.name: _by_position(cells, wanted[0])}
    else:
        premiums = _by_line(*side, wanted, found)
    return [
        replace(part, line=replace(part.line, premiums=premiums.get(part.line.name, part.line.premiums)))
        for part in parts
    ]


def _side_of_origins(block: Block, parts: Sequence[Part]) -> tuple[Block, int] | None:
    """The table with its origins down, and their column. None for numbers alone."""
    if min(block.filled.any(axis=0).sum(), block.filled.any(axis=1).sum()) < 2:
        return None
    own = {label_key(origin) for part in parts for origin in part.line.origins}

    def is_origin(label: Hashable) -> bool:
        # Premiums of five or six digits pass for dates and months.
        is_large_number = isinstance(label, float | int) and label > 2200
        return label_key(label) in own or (_is_time(label) and not is_large_number)

    sides = [(turned, place) for turned in (block, block.transpose()) for place in range(min(turned.width, 12))]
    counts = [sum(map(is_origin, set(turned.column(place)))) for turned, place in sides]
    headed = [
        count and any(role_of(cell) in TIMES for cell in turned.column(place)[:5])
        for count, (turned, place) in zip(counts, sides, strict=True)
    ]
    best = max(range(len(sides)), key=lambda side: (counts[side], headed[side], -side))
    return sides[best] if counts[best] else None


def _by_position(cells: Table, part: Part) -> Floats:
    count = len(part.line.origins)
    outline = Triangle(cumulative=np.zeros((count, 1)), origins=part.line.origins, ages=(1,), step=1, diagonals=count)
    premiums = read_by_origin(without_margins(cells), "premiums", outline)[0]
    return np.where(premiums > 0, premiums, np.nan)


def _refuse_several_lines(parts: Sequence[Part]) -> None:
    if len(parts) > 1:
        raise InputError(
            f"premiums: do not say which of {name_some([part.line.name for part in parts])} they are for. Give "
            "columns headed Line, Origin and Premium, or a column for each line, headed by its name."
        )


def _by_line(block: Block, origin: int, parts: Sequence[Part], found: Found) -> dict[str, Floats]:
    """`Line Origin Premium / Motor 2022 900`, `Origin Motor Home / 2022 900 400`, or `2022 900` for a lone line."""
    own = {label_key(label) for part in parts for label in part.line.origins}
    rows = [row for row, label in enumerate(block.column(origin)) if label_key(label) in own or _is_time(label)]
    above = [row for row in range(rows[0]) if np.delete(block.filled[row], origin).any()]
    headings: Sequence[Any] = block.row(above[-1]) if above else [None] * block.width
    body = block.rows(rows)
    labels, others = body.column(origin), [place for place in range(block.width) if place != origin]
    keys = {label_key(part.line.name): part for part in parts}
    worded = [
        place for place in others if body.holds(Kind.TEXT)[:, place].all() or role_of(headings[place]) == Role.SEGMENT
    ]
    of_lines = [place for place in worded if keys.keys() - {""} & set(map(label_key, body.column(place)))]
    numbers = [place for place in others if place not in worded and body.numeric[:, place].any()]

    chosen: dict[str, tuple[Any, int]] = {}
    if of_lines:
        names = np.array([label_key(name) for name in body.column(of_lines[0])])
        body.columns([of_lines[0]]).refuse((names == "")[:, None], "every row needs its line. Fill it in.")
        column = _premium_column(numbers, headings, found)
        chosen = {key: (np.flatnonzero(names == key), column) for key in keys if key in names}
        strangers = [name for name in dict.fromkeys(body.column(of_lines[0])) if label_key(name) not in keys]
    else:
        for place in numbers:
            for key in {label_key(headings[place]), label_key(line_in_title(as_text(headings[place])))} - {""}:
                if key in keys and chosen.setdefault(key, (np.arange(body.height), place))[1] != place:
                    raise InputError(f"premiums: has two columns for {keys[key].line.name}. Keep one.")
        taken = [place for _, place in chosen.values()]
        strangers = [headings[place] for place in numbers if taken and place not in taken]
    if not chosen:
        _refuse_several_lines(parts)
        chosen = {next(iter(keys)): (np.arange(body.height), _premium_column(numbers, headings, found))}
    if strangers := [name for name in strangers if not sums_up(name)]:
        found.say([f"Warning: the premiums of {name_some(strangers)} are not used, since no line has that name."])

    premiums = {
        keys[key].line.name: by_label([labels[row] for row in rows], body.rows(rows).columns([column]), keys[key])
        for key, (rows, column) in chosen.items()
    }
    if all(np.isnan(values).all() for values in premiums.values()):
        raise InputError(
            "premiums: has no positive premium for any origin of the data, such as "
            f"{quote(parts[0].line.origins[-1])}. Label them like the origins."
        )
    return premiums


def _premium_column(numbers: list[int], headings: Sequence[Any], found: Found) -> int:
    headed = [place for place in numbers if role_of(headings[place]) == Role.PREMIUM] or numbers
    best = preferred([headings[place] for place in headed])
    if len(best) != 1:
        choices = list_words(as_text(headings[place]) or f"column {place + 1}" for place in headed) if headed else ""
        problem = f"may be {choices}" if headed else "holds no numbers beside the origins"
        raise InputError(f"premiums: {problem}. Give one column of premiums, headed Premium.")
    if len(numbers) > 1:
        found.say([f"Took {as_text(headings[headed[best[0]]])} for the premium."])
    return headed[best[0]]


def note_missing(parts: Sequence[Part], found: Found) -> None:
    """Where there are any premiums, the origins that have none."""
    if all(np.isnan(part.line.premiums).all() for part in parts):
        return
    for line in (part.line for part in parts):
        missing = [origin for origin, premium in zip(line.origins, line.premiums, strict=True) if np.isnan(premium)]
        if missing:
            which = "any origin" if len(missing) == len(line.origins) else name_some(missing)
            found.say([f"There is no positive premium for {which}."], line.name)

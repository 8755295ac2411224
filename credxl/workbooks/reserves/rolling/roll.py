"""The next period's review, from the last one's workbook and the new data."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from credxl.errors import FileError, InputError
from credxl.hosts.engine.refresh import without_garbage_collection
from credxl.inputs.arrays import Floats
from credxl.inputs.settings import normal_name
from credxl.workbooks.reserves import record
from credxl.workbooks.reserves.data import Line, Reading, ReviewData
from credxl.workbooks.reserves.reading.source import read_files
from credxl.workbooks.reserves.review import Grid, Key, Previous, Review
from credxl.workbooks.reserves.rolling import format_one
from credxl.workbooks.reserves.rolling.carrying import Carrier
from credxl.workbooks.reserves.rolling.expectation import booked_ultimates, expectation
from credxl.workbooks.reserves.rolling.findings import about_lines, about_review, restatements, second_looks
from credxl.workbooks.reserves.rolling.last import Last, as_numbers, calculated_book, read_format_two
from credxl.workbooks.reserves.rolling.matching import Pair, months_passed, pair_lines
from credxl.workbooks.reserves.sheets.ages import amounts_earlier
from credxl.workbooks.reserves.sheets.sheet import shown

# Reads the new data again, as at an earlier date.
Read = Callable[[str], ReviewData]


@without_garbage_collection()
def read_last(content: bytes, path: Path) -> Last:
    book = calculated_book(content, path, ("total_unpaid", "selected_reserves"))
    if named := book.named_area(record.FORMAT_NAME):
        version = named[0].stored.get(named[1][:2])
        if version != record.FORMAT:
            raise FileError(f"{path} has workbook format {shown(version)}, from a later credxl. Upgrade credxl.")
        return read_format_two(book)
    if format_one.is_review(book):
        return format_one.read(book)
    raise FileError(f"{path} is no reserve review of credxl's. Name last period's workbook first, and then the data.")


def roll_to_files(
    last: Last, data: str, given: Reading | None = None, valuation: str | None = None, beside: Mapping[str, str] = {}
) -> Review:
    """Reads the files as last time, but for what `given` says."""
    before, now = asdict(last.data.reading), asdict(given or Reading())
    options = _merged(before.pop("options"), now.pop("options"))
    reading = Reading(options, **{name: now[name] or before[name] for name in before})
    found = read_files(data, reading, valuation, beside, last.data)
    if last.is_format_one and len(found.lines) > 1:
        # That release added up the lines of a listing. Its selections are then for their sum, and for none of them.
        with suppress(InputError):
            columns = ",".join(filter(None, (reading.columns, "line=none")))
            added_up = read_files(data, replace(reading, columns=columns), valuation, beside, last.data)
            found = min(found, added_up, key=lambda candidate: format_one.nearest(last, candidate)[0])
    return roll(last, found, lambda date: read_files(data, found.reading, date, beside, last.data))


def _merged(earlier: str, later: str) -> str:
    def name(option: str) -> str:
        return normal_name(option.partition("=")[0]).replace("incremental", "cumulative")

    return "; ".join(
        {name(option): option.strip() for option in f"{earlier};{later}".split(";") if option.strip()}.values()
    )


def roll(last: Last, data: ReviewData, read: Read) -> Review:
    # 1. Match lines, origins and ages, and make sure that time has passed.
    if last.is_format_one:
        last = format_one.as_its_measure(last, data)
    pairs = pair_lines(last.data, data)
    passed = months_passed(pairs)
    _refuse_lost_measures(pairs)
    then = _as_at_last_valuation(last, read)

    # 2. Carry the choices.
    carrier = Carrier(last)
    carrier.carry_settings(data, pairs)
    for pair in pairs:
        carrier.carry_line(pair)
    entries = carrier.entries

    # 3. Store what was booked, and what it expected.
    by_place = {pair.new_place: pair for pair in pairs}
    for place, line in enumerate(data.lines):
        entries |= _prior(last, by_place.get(place), line, place, _amounts_then(line, then.get(line.name), passed))
    gone = dict(_gone(last, pairs))
    opening = sum(gone.values()) + sum(_opening(entries, line, place) for place, line in enumerate(data.lines))

    # 4. Say what has changed.
    changes = [*about_lines(last, data, pairs, gone), *about_review(last, data, pairs, passed)]
    for pair in pairs:
        changes += restatements(pair, then.get(pair.new.name))
    for pair in pairs:
        changes += second_looks(last, pair, entries)
    previous = Previous(last.path.name, last.data.valuation, opening, gone, (*changes, *carrier.changes, *last.found))
    return Review(replace(data, units=data.units or last.data.units), entries, previous)


def _refuse_lost_measures(pairs: Sequence[Pair]) -> None:
    for pair in pairs:
        for measure in set(pair.old.amounts) - set(pair.new.amounts):
            raise InputError(
                f"The last review had {measure} amounts{f' for {pair.new.name}' * bool(pair.new.name)}, and the data "
                "has none. Add them, name their column with --columns, or give an incurred triangle with --incurred."
            )


def _as_at_last_valuation(last: Last, read: Read) -> dict[str, Line]:
    """A triangle of year ends does not show 31 March, but the transactions behind it do."""
    if last.data.valuation and any(line.is_between_ages for line in last.data.lines):
        with suppress(InputError):
            then = read(last.data.valuation)
            if then.lines[0].is_between_ages:
                return {line.name: line for line in then.lines}
    return {}


def _amounts_then(line: Line, then: Line | None, passed: int) -> dict[str, Floats]:
    """What the new data says that each origin stood at when the last review was made."""
    if then is None:
        return {measure: np.array(amounts_earlier(line, measure, passed)) for measure in line.amounts}
    places = {shown(origin): place for place, origin in enumerate(then.origins)}
    return {
        measure: np.array(
            [then.measures[measure].latest[places[key]] if key in places else 0.0 for key in map(shown, line.origins)]
        )
        for measure in line.amounts
    }


def _prior(last: Last, pair: Pair | None, line: Line, place: int, then: dict[str, Floats]) -> dict[Key, Grid]:
    blank = np.full(len(line.origins), np.nan)
    columns = {"booked": blank.copy(), "exposure_since": np.zeros(len(blank))}
    for measure in line.amounts:
        columns |= {f"{measure}_{name}": blank.copy() for name in ("expected", "effect")}
        columns[f"{measure}_before"] = then[measure].copy()
    if pair is not None:
        old, new = list(pair.origins.values()), list(pair.origins)
        columns["booked"][new] = booked_ultimates(last, pair.old_place)[old]
        for measure in line.amounts:
            if measure in pair.old.amounts:
                expected = expectation(last, pair, measure)
                columns[f"{measure}_before"][new] = pair.old.measures[measure].latest[old]
                columns[f"{measure}_expected"][new] = expected.movement
                columns[f"{measure}_effect"][new] = expected.effect
                columns["exposure_since"][new] += expected.exposure_since
            else:
                columns[f"{measure}_effect"][new] = 0
    return {(name, place): [[value] for value in column.tolist()] for name, column in columns.items()}


def _opening(entries: dict[Key, Grid], line: Line, place: int) -> float:
    booked, before = (as_numbers(entries[name, place]) for name in ("booked", f"{line.amounts[0]}_before"))
    return float(np.nansum(booked - before))


def _gone(last: Last, pairs: Sequence[Pair]) -> Iterator[tuple[str, float]]:
    """What was booked, and has no origin in the new data to go to."""
    by_place, in_lines = {pair.old_place: pair for pair in pairs}, 0.0
    for place, line in enumerate(last.data.lines):
        unpaid = booked_ultimates(last, place) - line.measures[line.amounts[0]].latest
        in_lines += unpaid.sum()
        if place not in by_place:
            yield f"{line.name}, gone", float(unpaid.sum())
        elif dropped := sorted(set(range(len(unpaid))) - set(by_place[place].origins.values())):
            span = " to ".join(dict.fromkeys(shown(line.origins[dropped[end]]) for end in (0, -1)))
            yield f"{line.name} {span}, gone".strip(), float(unpaid[dropped].sum())
    total = last.one("total_unpaid")
    if isinstance(total, float) and not np.isclose(total, in_lines, rtol=1e-9, atol=1e-6):
        yield "The amount typed over the total, gone", total - in_lines

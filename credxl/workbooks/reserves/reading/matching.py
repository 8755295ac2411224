"""Putting the parts together: the measures of each line by their labels, and the lines by their dates."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from credxl.errors import InputError
from credxl.inputs import vocabulary
from credxl.inputs.entries import quote
from credxl.inputs.labels import heading_words, label_key
from credxl.inputs.settings import list_words
from credxl.reserving.origin_labels import match_periods
from credxl.workbooks.reserves.data import INCURRED, PAID, Line, Measure, ReviewData
from credxl.workbooks.reserves.reading.dates import in_words
from credxl.workbooks.reserves.reading.parts import CASE, IN_WORDS, Found, Part
from credxl.workbooks.reserves.reading.words import qualifiers

_SAME = "Give both the same origins and ages, valued at the same date."


def match_parts(found: Found) -> list[Part]:
    """One part for each line, in order of appearance."""
    names = list(dict.fromkeys(part.line.name for part in found.parts if part.line.name))
    _refuse_bases_as_lines(names)
    by_line: dict[str, list[Part]] = defaultdict(list)
    for part in found.parts:
        if not part.line.name and len(set(map(label_key, names))) > 1:
            raise InputError(
                f"{part.where} names no line, but the data has {list_words(names, 'and')}. Give it a title or a "
                "column headed Line that says which it is."
            )
        name = part.line.name or "".join(names[:1])
        by_line[label_key(name)].append(replace(part, line=replace(part.line, name=name)))
    joined = [_joined(parts, found) for parts in by_line.values()]
    lines = [_with_incurred(part, found) for part in _with_claims(joined, found)]
    _refuse_other_calendars(lines)
    if len(lines) == 2 and {part.line.amounts for part in lines} == {(PAID,), (INCURRED,)}:
        warning = (
            f"Warning: {list_words((part.line.name for part in lines), 'and')} are taken for two lines, one with only "
            "paid claims and one with only incurred. If they are one line, name them alike."
        )
        found.say([warning])
    return lines


def _refuse_bases_as_lines(names: Sequence[str]) -> None:
    """Motor gross and Motor net would be added up as two lines. Motor and Net Insurance are two."""
    by_stem: dict[str, set[str]] = defaultdict(set)
    for name in names:
        stem = heading_words(name)
        for pattern in (*vocabulary.BASES[:3], re.compile(r"\bof reinsurance\b")):
            stem = pattern.sub("", stem)
        by_stem[" ".join(stem.split())].add(name)
    for alike in by_stem.values():
        if len({frozenset(qualifiers(name)) for name in alike}) > 1:
            raise InputError(
                f"{list_words(map(quote, sorted(alike)), 'and')} state claims in different ways, which do not add up. "
                "Keep one of them."
            )


def _with_claims(parts: list[Part], found: Found) -> list[Part]:
    """Counts on their own can be projected as amounts are."""
    [first, *others], measures = parts, parts[0].line.measures
    if others or len(measures) > 1 or first.line.amounts:
        return parts
    [(name, measure)] = measures.items()
    found.say([f"Warning: the {IN_WORDS[name]} are reviewed as if they were paid claims, for want of those."])
    return [replace(first, line=replace(first.line, measures={PAID: measure}))]


def _joined(parts: Sequence[Part], found: Found) -> Part:
    first, *others = parts
    measures, premiums = dict(first.line.measures), first.line.premiums
    places = dict.fromkeys(measures, first.where)
    for other in others:
        if twice := [measure for measure in other.line.measures if measure in measures]:
            of_line = f" of {first.line.name}" if first.line.name else ""
            raise InputError(
                f"{places[twice[0]]} and {other.where} both pass for the {IN_WORDS[twice[0]]}{of_line}. Give each a "
                "title with its line and its measure, such as Motor paid, or leave one out."
            )
        _refuse_mismatch(first, other)
        if not other.is_labelled:
            found.say(["Warning: the triangles have no labels, so their rows and columns are taken to correspond."])
        measures |= other.line.measures
        places |= dict.fromkeys(other.line.measures, other.where)
        if (np.abs(premiums - other.line.premiums) > 1e-6 * premiums).any():
            raise InputError(f"{first.where} and {other.where} give different premiums. Keep one column of them.")
        premiums = np.where(np.isnan(premiums), other.line.premiums, premiums)
    return replace(
        first,
        line=replace(first.line, measures=measures, premiums=premiums),
        is_cumulative=all(part.is_cumulative for part in parts),
    )


def _refuse_mismatch(first: Part, other: Part) -> None:
    ours, theirs = first.line, other.line
    if first.is_labelled != other.is_labelled:
        bare, labelled = (other, first) if first.is_labelled else (first, other)
        raise InputError(f"{bare.where} has no labels by which to match it with {labelled.where}. Add its origins.")
    for one, another in ((first, other), (other, first)):
        if missing := _missing(one.line.origins, another.line.origins):
            raise InputError(f"{one.where} has the origin {quote(missing[0])}, but {another.where} has not. {_SAME}")
    if match_periods(theirs.origins, ours.origins) is None and _keys(theirs.origins) != _keys(ours.origins):
        raise InputError(f"{other.where} has its origins in another order than {first.where}. {_SAME}")
    if ours.latest_months != theirs.latest_months:
        raise InputError(f"{other.where} is valued {_when(other)}, but {first.where} {_when(first)}. {_SAME}")
    if ours.months != theirs.months:
        raise InputError(f"{other.where} has the ages {_span(theirs)}, but {first.where} has {_span(ours)}. {_SAME}")


def _keys(labels: Sequence[Hashable]) -> list[str]:
    return list(map(label_key, labels))


def _missing(origins: Sequence[Hashable], among: Sequence[Hashable]) -> list[Hashable]:
    """2021 is also AY 2021, and 2021-12-31 in a column of year ends."""
    if match_periods(among, origins):
        return []
    keys = _keys(among)
    return [origin for origin in origins if label_key(origin) not in keys and not match_periods(among, [origin])]


def _when(part: Part) -> str:
    return f"at {in_words(part.valued)}" if part.valued else f"{part.line.latest_months[0]} months from its start"


def _span(line: Line) -> str:
    return f"{quote(line.ages[0])} to {quote(line.ages[-1])} in {len(line.ages)} columns"


def _with_incurred(part: Part, found: Found) -> Part:
    """Case reserves give whichever of paid and incurred is missing, or else a check of the two."""
    name, measures = part.line.name, dict(part.line.measures)
    case = measures.pop(CASE, None)
    if PAID not in measures and INCURRED not in measures:
        held = list_words((IN_WORDS[measure] for measure in part.line.measures), "and")
        raise InputError(
            f"{part.where} gives {held}{f' of {name}' if name else ''}, but there are no paid or incurred claims to "
            "go with them. Add those, and name their line alike."
        )
    if case and INCURRED not in measures:
        measures[INCURRED] = _sum(measures[PAID], case, 1)
        found.say(["Incurred claims are paid claims plus case reserves."], name)
    elif case and PAID not in measures:
        measures[PAID] = _sum(measures[INCURRED], case, -1)
        found.say(["Paid claims are incurred claims less case reserves."], name)
    elif case:
        incurred = measures[INCURRED].latest
        # Each of the three may have been rounded.
        differs = np.abs(measures[PAID].latest + case.latest - incurred) > 1e-3 * np.abs(incurred) + 1.5
        if differs.any():
            warning = (
                f"Warning: paid claims and case reserves do not add up to the incurred claims of origin "
                f"{quote(part.line.origins[int(differs.argmax())])}. The incurred claims are used as they stand."
            )
            found.say([warning], name)
    return replace(part, line=replace(part.line, measures={key: measures[key] for key in IN_WORDS if key in measures}))


def _sum(first: Measure, second: Measure, sign: int) -> Measure:
    return Measure(
        first.history + sign * second.history,
        first.latest + sign * second.latest,
        first.source_total + sign * second.source_total,
        None
        if first.same_season is None or second.same_season is None
        else first.same_season + sign * second.same_season,
    )


def _refuse_other_calendars(parts: Sequence[Part]) -> None:
    first = max(parts, key=lambda part: len(part.line.months))
    for other in parts:
        ours, theirs = first.line, other.line
        if other.valued != first.valued:
            raise InputError(
                f"{theirs.name} is valued {_when(other)}, but {ours.name} {_when(first)}. Bring them to one date, or "
                "give the earlier with --valuation."
            )
        other_ages = len(theirs.months) > 1 and theirs.period_months != ours.period_months
        if other_ages or theirs.origin_months != ours.origin_months:
            raise InputError(
                f"{theirs.name} has origins of {theirs.origin_months} months and ages {theirs.period_months} apart, "
                f"but {ours.name} has {ours.origin_months} and {ours.period_months}. Group them alike, or review "
                "them apart."
            )


def as_before(lines: Sequence[Line], earlier: ReviewData) -> list[Line]:
    """A lone line without a name is last period's, and ages keep the form that their labels had."""
    if len(lines) == len(earlier.lines) == 1 and not lines[0].name:
        lines = [replace(lines[0], name=earlier.lines[0].name)]
    before = {label_key(line.name): line for line in earlier.lines}
    return [_labelled_like(line, before.get(label_key(line.name))) for line in lines]


def _labelled_like(line: Line, before: Line | None) -> Line:
    if before is None:
        return line
    line = replace(line, name=before.name)
    numbers = [age for age in before.ages if isinstance(age, int | float)]
    shared = min(len(line.months), len(before.months))
    if len(numbers) < max(len(before.ages), 2) or line.months[:shared] != before.months[:shared]:
        return line
    return replace(line, ages=tuple(numbers[0] + age * (numbers[1] - numbers[0]) for age in range(len(line.ages))))

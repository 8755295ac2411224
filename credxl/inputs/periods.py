"""Labels that stand for points or spans of time, in the spellings that people use.

A line of labels is read as a whole, because one label alone often has two readings: 2011-12 is a month or a
fiscal year, and 01/04/2020 is in January or in April.
"""

import datetime
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from credxl.inputs import vocabulary
from credxl.inputs.arrays import Floats, Integers, steps_between
from credxl.inputs.labels import label_key, label_pattern

GRAINS = {"year": 12, "half_year": 6, "quarter": 3, "month": 1}
_EPOCH = ContextVar("epoch", default=datetime.date(1899, 12, 30))
# Serial numbers outside 1927 to 2118 are more likely to be amounts or years than dates.
SERIAL_RANGE = (10_000, 80_000)

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR = r"(?P<year>19\d\d|2[01]\d\d)"
_ANY_YEAR = r"(?P<year>19\d\d|2[01]\d\d|\d\d)"
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_TIME = r"([ t]\d\d?:\d\d(:\d\d(\.\d+)?)?)?"
_DECORATION = re.compile(
    r"^(as at|as of|ay|uy|uwy|fy|cy|py|(accident|underwriting|origin|policy)? ?year) ?|( ?(\*+|\(.*\)))$"
)
_QUARTER_CODE = re.compile(r"(19[89]|20[0-5])\d[1-4]")
_SPANS = (
    (12, _YEAR),
    (6, rf"{_YEAR}[ /-]?[hs](?P<part>[12])"),
    (6, rf"[hs](?P<part>[12])[ /-]?{_ANY_YEAR}"),
    (3, rf"{_YEAR}[ /-]?q(?P<part>[1-4])"),
    (3, rf"q(?P<part>[1-4])[ /'-]?{_ANY_YEAR}"),
    (3, rf"(?P<part>[1-4])q[ /'-]?{_ANY_YEAR}"),
    (1, rf"{_YEAR}(?:[/-]|\s?m)(?P<part>0?[1-9]|1[0-2])"),
    (1, rf"{_YEAR}(?P<part>0[1-9]|1[0-2])"),
    (1, rf"(?P<part>0?[1-9]|1[0-2])[/-]{_YEAR}"),
    (1, rf"{_NAME}[ /-]?{_ANY_YEAR}"),
)
_DATES = (
    rf"{_YEAR}[/.-](?P<month>\d\d?)[/.-](?P<day>\d\d?){_TIME}",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
    rf"(?P<day>\d\d?)[ -]?{_NAME}[ -]?{_ANY_YEAR}",
    rf"{_NAME} (?P<day>\d\d?),? {_YEAR}",
)
_DAY_FIRST = rf"(?P<day>\d\d?)[/.-](?P<month>\d\d?)[/.-]{_YEAR}{_TIME}"
_MONTH_FIRST = rf"(?P<month>\d\d?)/(?P<day>\d\d?)/{_YEAR}{_TIME}"


@dataclass(frozen=True)
class Moment:
    month: int  # months since January of the year 0; the first month of a span
    length: int = 0  # in months; 0 for a date
    day: int = 0

    @property
    def last_month(self) -> int:
        return self.month + max(self.length, 1) - 1


@dataclass(frozen=True)
class Periods:
    """A line of labels as time."""

    months: Integers
    length: int  # 0 for dates
    month_ends: bool  # dates that close a period, like 31 December, rather than open it
    fiscal: bool = False

    def ending_in(self, year_end: int | None) -> "Periods":
        """Years are named after the calendar year in which they end."""
        return replace(self, months=self.months + year_end - 12) if year_end and self.length == 12 else self

    @property
    def spacing(self) -> int:
        """The shortest distance between neighbours, in months."""
        return min(map(abs, steps_between(self.months)), default=self.length or 12)

    @property
    def regular(self) -> bool:
        return self.spacing in GRAINS.values() and set(steps_between(self.months)) <= {self.spacing}

    @property
    def starts(self) -> Integers:
        """The first month of each period, where the labels name periods."""
        closing = self.month_ends or (self.length == 1 and self.spacing > 1 and self.months[0] % 3 == 2)
        return self.months - (self.spacing - 1) * closing

    @property
    def ends(self) -> Integers:
        """The last month that each label covers, where the labels name valuations."""
        return self.months + max(self.length, 1) - 1


@contextmanager
def date_system(from_1904: bool) -> Iterator[None]:
    """A host sets this for the length of a call, since a workbook may use either of Excel's date systems."""
    token = _EPOCH.set(datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30))
    try:
        yield
    finally:
        _EPOCH.reset(token)


def serial_date(serial: float) -> datetime.date:
    return _EPOCH.get() + datetime.timedelta(days=int(serial))


def is_year(label: Any) -> bool:
    """As a number, which is how most triangles name their origins."""
    return (type(label) is float or type(label) is int) and 1900 <= label < 2200 and label % 1 == 0


def read_moment(label: Hashable, day_first: bool = True) -> Moment | None:
    # Most numbers are years, ages or amounts, and need no patterns.
    if type(label) is float or type(label) is int:
        if is_year(label):
            return Moment(int(label) * 12, 12)
        # Otherwise serial numbers, and months and days written as 202203 and 20220331.
        if not (SERIAL_RANGE[0] <= label < SERIAL_RANGE[1] or 190_000 <= label < 220_000 or 19e6 <= label < 22e6):
            return None
    text = label_key(label)
    if text.isalpha():
        return None
    text = _DECORATION.sub("", text)
    # A listing has thousands of dates, and no span is written as three numbers.
    for length, pattern in () if re.match(r"\d+[/.-]\d+[/.-]\d", text) else _SPANS:
        if match := re.fullmatch(pattern, text):
            return Moment(_month_number(match, "part", length), length)
    if re.fullmatch(r"\d{5}(\.\d+)?", text) and SERIAL_RANGE[0] <= float(text) < SERIAL_RANGE[1]:
        date = serial_date(float(text))
        return Moment(date.year * 12 + date.month - 1, day=date.day)
    for pattern in (*_DATES, _DAY_FIRST if day_first else _MONTH_FIRST):
        if match := re.fullmatch(pattern, text):
            try:
                datetime.date(_year(match), _part(match, "month"), int(match["day"]))
            except ValueError:
                return None
            return Moment(_month_number(match, "month", 1), day=int(match["day"]))
    return None


def _year(match: re.Match[str]) -> int:
    year = int(match["year"])
    # Two-digit years follow the rule of Windows: up to 49 they lie in this century.
    return year if year > 99 else year + (2000 if year < 50 else 1900)


def _part(match: re.Match[str], group: str) -> int:
    groups = match.groupdict()
    return _MONTHS.index(groups["name"]) + 1 if "name" in groups else int(groups.get(group, 1))


def _month_number(match: re.Match[str], group: str, length: int) -> int:
    return _year(match) * 12 + (_part(match, group) - 1) * length


def read_fiscal_year(label: Hashable) -> Moment | None:
    """2020/21 counts as 2021, the year in which it ends and is valued."""
    if not isinstance(label, str):
        return None
    match = re.fullmatch(rf"{_YEAR} ?[/-] ?(?P<next>\d\d|\d{{4}})", _DECORATION.sub("", label_key(label)))
    if match and int(match["next"]) in (_year(match) + 1, (_year(match) + 1) % 100):
        return Moment((_year(match) + 1) * 12, 12)
    return None


_READINGS: tuple[Callable[[Hashable], Moment | None], ...] = (
    read_fiscal_year,
    read_moment,
    lambda label: read_moment(label, day_first=False),
)


def spell_quarters(labels: Sequence[Hashable]) -> Sequence[Hashable]:
    """20223 alone is also a day in 1955, but a line of such codes is quarters."""
    if all(_QUARTER_CODE.fullmatch(label_key(label)) for label in labels):
        return [f"{text[:4]}q{text[4]}" for text in map(label_key, labels)]
    return labels


def read_periods(labels: Sequence[Hashable] | None) -> Periods | None:
    """The labels as different periods or period ends of one kind, or None if they are not that."""
    if not labels:
        return None
    if all(map(is_year, labels)):
        return Periods(12 * np.array(labels, dtype=np.intp), 12, False) if len(set(labels)) == len(labels) else None
    if type(labels[0]) is float and read_moment(labels[0]) is None:
        return None
    labels = spell_quarters(labels)
    for reading in _READINGS:
        if reading(labels[0]) is None:
            continue
        moments = [moment for moment in map(reading, labels) if moment is not None]
        if len({moment.month for moment in moments}) < len(labels) or len({moment.length for moment in moments}) > 1:
            continue
        days = {moment.day for moment in moments}
        if len(days) == 1 or min(days) >= 28:
            return Periods(
                np.array([moment.month for moment in moments]),
                moments[0].length,
                min(days) >= 28,
                reading is read_fiscal_year,
            )
    return None


def allude_to_periods(labels: Sequence[Hashable]) -> bool:
    """Whether labels name periods and not ages, though they may not say which: `2016 £m`, `FY16`, `16 17`, `N-7`."""
    if read_periods(labels) is not None:
        return True
    texts = [label_key(label) for label in labels]
    if len(texts) < 2:
        return False
    relative = all(re.fullmatch(r"(\w+ )?[nty]( ?- ?\d+)?", text) for text in texts)
    return relative or all(re.search(rf"(?<!\d){_YEAR}(?!\d)", text) for text in texts) or _are_short_years(texts)


def _are_short_years(texts: list[str]) -> bool:
    """`98 99 00` or `FY01 FY02`. Ages start at the beginning, or say what they are: `01 02`, `Dev 13, Dev 14`."""
    matches = [match for text in texts if (match := re.fullmatch(r"(\D*)(\d\d?)(/\d\d)?\D*", text))]
    if len(matches) < len(texts) or vocabulary.DEVELOPMENT.search(texts[-1]) or vocabulary.IN_MONTHS.search(texts[-1]):
        return False
    numbers = np.array([int(match[2]) for match in matches])
    named = len(matches[0][2]) == 2 and (matches[0][3] or re.fullmatch(r"(ay|uw?y|fy|cy|py) ?'?", matches[0][1]))
    return bool((np.diff(numbers) % 100 == 1).all() and (named or numbers[0] > 3))


def read_ordinals(labels: Sequence[Hashable]) -> Floats | None:
    """Numbers that put labels in order of time, also for FY22, "Year 2", N-1 and Feb. None where nothing does."""
    if (periods := read_periods(labels)) is not None:
        return periods.months.astype(float)
    texts = [label_key(label) for label in labels]
    if all(re.fullmatch(r"-?\d+(\.\d+)?", text) for text in texts):
        return np.array(texts, dtype=float)
    relative = [re.fullmatch(r"(?:year )?[nty] ?([+-] ?\d+)?", text) for text in texts]
    if all(relative):
        return np.array([float((match[1] or "0").replace(" ", "")) for match in relative if match])
    if all(re.fullmatch(_NAME, text) for text in texts):
        return _unwrapped(np.array([_MONTHS.index(text[:3]) for text in texts], dtype=float), 12)
    patterns = set(map(label_pattern, labels))
    if len(patterns) != 1 or min(patterns).count("#") != 1:
        return None
    numbers = np.array([float(re.findall(r"\d+", text)[0]) for text in texts])
    if patterns == {"q#"} and numbers.max() <= 4:
        return _unwrapped(numbers, 4)
    turns_century = {0, 99} <= set(numbers) and 50 not in numbers
    return numbers + 100 * (turns_century & (numbers < 50))


def _unwrapped(places: Floats, cycle: int) -> Floats:
    """November, December, January follow on."""
    return np.arange(float(len(places))) if (np.diff(places) % cycle == 1).all() else places


def name_period(first_month: int, length: int) -> Hashable:
    """The label of a calendar period: 2020, 2020H2, 2020Q3 or 2020-08."""
    year, month = divmod(first_month, 12)
    if length == 12:
        return year
    return f"{year}-{month + 1:02}" if length == 1 else f"{year}{'H' if length == 6 else 'Q'}{month // length + 1}"

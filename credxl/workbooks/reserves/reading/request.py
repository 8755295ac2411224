"""What the user has said about reading the data, and what last period's review adds to it."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from credxl.cells.options import read_options
from credxl.errors import InputError
from credxl.formulas import FORMULAS
from credxl.inputs.periods import Moment, read_fiscal_year, read_moment
from credxl.inputs.settings import check_count
from credxl.triangles.from_grid import ReadingOptions
from credxl.workbooks.reserves.data import PAID, Line, Reading, ReviewData
from credxl.workbooks.reserves.reading.dates import days_in, last_month

_ABOUT_READING = {*ReadingOptions.__annotations__, "cumulative", "labels"}
_VALUATION = re.compile(r"\s*valuation\s*=", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    options: dict[str, Any]  # with `cumulative` in place of `incremental`
    columns: str = ""
    earlier: ReviewData | None = None
    unnamed: str = PAID  # the measure of amounts that do not say what they are
    wants_premiums: bool = True

    @classmethod
    def of(cls, reading: Reading, valuation: str | None, earlier: ReviewData | None) -> "Request":
        options = _read(reading.options)
        if valuation and valuation.strip():
            given = _read(f"valuation={valuation}")["valuation"]
            written = options.setdefault("valuation", given)
            if written != given and _moment(written, None) != (_moment(given, None) or given):
                raise InputError(f"--valuation is {given}, but the options say valuation={written}. Keep one.")
        amounts = {name for line in earlier.lines for name in line.amounts} if earlier else set()
        return cls(options, reading.columns, earlier, amounts.pop() if len(amounts) == 1 else PAID)

    @property
    def cumulative(self) -> bool | None:
        return self.options.get("cumulative")

    @property
    def year_end(self) -> int | None:
        month = self.options.get("year_end")
        return None if month is None else int(month)

    @property
    def valued(self) -> Moment | None:
        """The valuation's last month, with its day if that is not the last. None for a count of diagonals too."""
        return _moment(self.options.get("valuation"), self.year_end)

    @property
    def earlier_line(self) -> Line | None:
        """One that shows the lengths of last period's origins and ages."""
        return max(self.earlier.lines, key=lambda line: len(line.months)) if self.earlier else None


def _read(text: str) -> dict[str, Any]:
    declared = [*FORMULAS["CRED_CL_RESERVE"].options, *FORMULAS["CRED_TRIANGLE"].options]
    options = {name: value for name, (value, _) in read_options(text or None, declared).items()}
    if others := options.keys() - _ABOUT_READING:
        raise InputError(
            f"options: {min(others)} is not about reading the data. Leave it out, and choose in the workbook."
        )
    if "incremental" in options:
        options.setdefault("cumulative", not options.pop("incremental"))
    for name in ("step", "year_end"):
        if name in options:
            options[name] = check_count(name, options[name], most=12)
    return options


def _moment(valuation: Hashable, year_end: int | None) -> Moment | None:
    if valuation is None:
        return None
    readings = {read_moment(valuation), read_moment(valuation, day_first=False)} - {None}
    moment, *others = readings or {read_fiscal_year(valuation)}
    if moment is None or others:
        return None
    month = last_month(moment, year_end)
    return Moment(month, day=moment.day if moment.day < days_in(month) else 0)


def without_valuation(options: str) -> str:
    parts = (part.strip() for part in re.split(r"[;\n]", options) if not _VALUATION.match(part))
    return "; ".join(filter(None, parts))

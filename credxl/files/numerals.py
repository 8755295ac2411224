"""Numbers as people write them: 1,234.5 or 1.234,5 or 1 234, (1,289), 123-, 65% and $12."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹]|EUR|USD|GBP|CHF)"
_WRAPPED = re.compile(
    rf"(?P<before>[-+(]?) ?(?:{_CURRENCY} ?)?(?P<inner>[-(]?) ?(?P<digits>[\d.,](?:[\d.,' ]*[\d.,])?)"
    rf"(?P<exponent>[eE][+-]\d{{1,3}})? ?(?P<percent>%?)(?:{_CURRENCY})? ?(?P<after>[-)]?) ?(?:{_CURRENCY})?",
    re.ASCII,
)
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}
_SPELLINGS = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\u2019": "'"})
# A leading zero marks a code, and so do more digits than a cell can hold. Groups of two are Indian.
_DIGITS = {
    mark: re.compile(
        r"(?P<whole>0|[1-9]\d{0,14}|"
        rf"[1-9]\d{{0,2}}(?P<group>[{other}' ])(?:(?:\d{{3}}(?P=group))*|(?:\d\d,)*)\d{{3}})?"
        rf"(?:\{mark}(?P<fraction>\d+))?"
    )
    for mark, other in (".,", ",.")
}


def readings(text: str) -> dict[str, float]:
    """The number under each decimal mark with which the text is one."""
    match = _WRAPPED.fullmatch(text.translate(_SPELLINGS).strip())
    sign = match and _SIGNS.get(match["before"] + match["inner"] + match["after"])
    if not (match and sign):
        return {}
    exponent = int((match["exponent"] or "e0")[1:]) - 2 * bool(match["percent"])
    parts = {mark: pattern.fullmatch(match["digits"]) for mark, pattern in _DIGITS.items()}
    return {
        mark: sign * float(f"{re.sub(r'[^0-9]', '', part['whole'] or '0')}.{part['fraction'] or 0}e{exponent}") + 0.0
        for mark, part in parts.items()
        if part
    }


@dataclass(frozen=True)
class Numerals:
    """The distinct texts of a column, with their readings."""

    found: dict[str, dict[str, float]]

    @classmethod
    def of(cls, cells: Iterable[object]) -> "Numerals":
        return cls({cell: readings(cell) for cell in set(cells) if isinstance(cell, str)})

    @property
    def marks(self) -> set[str]:
        """The decimal marks that some text insists on."""
        return {mark for options in self.found.values() if len(options) == 1 for mark in options}

    def under(self, mark: str | None) -> tuple[dict[str, float], set[str]]:
        """The numbers, and the texts that are open to two readings or that contradict the mark."""
        numbers, doubtful = {}, set()
        for text, options in self.found.items():
            values = set(options.values()) if mark is None else {options[mark]} if mark in options else set()
            if len(values) == 1:
                numbers[text] = values.pop()
            elif options:
                doubtful.add(text)
        return numbers, doubtful

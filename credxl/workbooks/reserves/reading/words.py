"""What a heading or a label says: the measure, and the form and basis of its amounts."""

import re
import unicodedata
from collections.abc import Hashable

from credxl.inputs import vocabulary
from credxl.inputs.entries import as_text
from credxl.inputs.headings import Role, role_of, says_cumulative
from credxl.inputs.labels import heading_words
from credxl.workbooks.reserves.data import CLOSED_COUNTS, INCURRED, PAID, REPORTED_COUNTS
from credxl.workbooks.reserves.reading.parts import AMOUNT, CASE, PREMIUM

UNDERWRITING_WARNING = (
    "Warning: the origins are underwriting or policy periods, but the review takes them for accident periods. The "
    "reserve of a recent one includes claims that have yet to occur, so give its whole premium and allow for that."
)

_BY_ROLE = {Role.PAID: PAID, Role.INCURRED: INCURRED, Role.PREMIUM: PREMIUM, Role.AMOUNT: AMOUNT}


def measure_in_heading(heading: Hashable) -> str | None:
    """Also of a label in a column of measures."""
    words, role = heading_words(heading), role_of(heading)
    is_number_of = re.search(r"\bnumbers?\b", words) and (
        vocabulary.CLOSED.search(words) or vocabulary.REPORTED.search(words)
    )
    if role == Role.COUNT or is_number_of:
        return kind_of_count(words)
    if role == Role.RESERVE or (role in (None, Role.AMOUNT) and vocabulary.CASE.search(words)):
        return None if vocabulary.OTHER_RESERVE.search(words) or vocabulary.ROW_NUMBER.search(words) else CASE
    if vocabulary.CLOSED.search(words) and is_bare(heading, vocabulary.CLOSED):
        return CLOSED_COUNTS
    return _BY_ROLE.get(role) if role else None


def is_bare(heading: Hashable, word: re.Pattern[str]) -> bool:
    """Reported, or Reported claims, which may be amounts or counts."""
    return word.sub("", heading_words(heading)).strip() in ("", "claims") and bool(heading)


def kind_of_count(words: str) -> str | None:
    if vocabulary.CLOSED.search(words):
        return CLOSED_COUNTS
    others = (vocabulary.OTHER_COUNT, vocabulary.PAID, vocabulary.RESERVE)
    return None if any(pattern.search(words) for pattern in others) else REPORTED_COUNTS


def says_totals(heading: str) -> bool | None:
    """True of Paid to date, and False of Incremental paid or Reserve change."""
    said = says_cumulative(heading)
    return False if said is None and vocabulary.CHANGE.search(heading_words(heading)) else said


def qualifiers(heading: Hashable) -> set[str]:
    """What makes amounts only a part of the claims, or one way of stating them."""
    words = heading_words(heading)
    bases = {basis.pattern for basis in (*vocabulary.BASES[:3], vocabulary.REINSURANCE) if basis.search(words)}
    return bases | {match[0] for match in vocabulary.COMPONENT.finditer(words)}


def tidy_name(label: Hashable) -> str:
    """A line's name without what typing or exporting may vary: spaces, a closing stop, and how letters are encoded."""
    return " ".join(unicodedata.normalize("NFKC", as_text(label)).split()).rstrip(".,;:")


def names_underwriting(text: Hashable) -> bool:
    return vocabulary.UNDERWRITING.search(heading_words(text)) is not None

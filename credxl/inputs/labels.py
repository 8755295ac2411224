"""Comparing labels, and knowing the ones that do not stand for data."""

import re
import unicodedata
from collections.abc import Hashable

from credxl.inputs import vocabulary
from credxl.inputs.entries import as_text

_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[A-Za-z])(?=\d)")


def label_key(label: Hashable) -> str:
    """What two labels share when a person would call them the same: 2021 and "2021", "North " and "north"."""
    if type(label) is int:
        return str(label)
    if type(label) is float:
        return repr(label).removesuffix(".0")
    key = " ".join(as_text(label).split()).casefold()
    # A Mac may write an accent as a character of its own.
    return key if key.isascii() else unicodedata.normalize("NFC", key)


def heading_words(heading: Hashable) -> str:
    """A heading as plain words, also where a database joined them: "cum_payé" and "CumPaye" give "cum paye"."""
    letters = unicodedata.normalize("NFKD", as_text(heading))
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", _JOINT.sub(" ", unaccented.replace("%", " percent ")).casefold()))


def label_pattern(label: Hashable) -> str:
    """A label without its numbers, which "Q1 2020" and "Q2 2021" share."""
    return re.sub(r"\d+", "#", label_key(label))


def is_total(label: Hashable) -> bool:
    return isinstance(label, str) and vocabulary.TOTAL.fullmatch(label_key(label)) is not None


def mentions_total(label: Hashable) -> bool:
    """True of "North total", but also of a client called "Total Freight"."""
    return isinstance(label, str) and vocabulary.MENTIONS_TOTAL.search(label.casefold()) is not None


def is_summary(label: Hashable) -> bool:
    """True of "Average" and "All risks", which may also be the names of classes."""
    return isinstance(label, str) and vocabulary.SUMMARY.fullmatch(label_key(label).removesuffix(":")) is not None


def sums_up(label: Hashable) -> bool:
    """Among periods, which have no such names, any of these labels is a total."""
    return is_total(label) or mentions_total(label) or is_summary(label)


TOTAL_TESTS = (is_total, mentions_total, is_summary)


def is_risk_caption(label: Hashable) -> bool:
    """Whether a heading announces the names of risks rather than a period."""
    return isinstance(label, str) and vocabulary.RISK_CAPTION.fullmatch(label_key(label)) is not None

"""The line and the measure that the title of a triangle, or the name of a sheet, gives."""

import re

from credxl.inputs import vocabulary
from credxl.inputs.labels import heading_words, is_summary, is_total
from credxl.workbooks.reserves.data import CLOSED_COUNTS, INCURRED, PAID
from credxl.workbooks.reserves.reading.parts import CASE, PREMIUM
from credxl.workbooks.reserves.reading.units import without_units
from credxl.workbooks.reserves.reading.words import kind_of_count, tidy_name

# Of a triangle that is worked out from others, or that a review does not use.
OTHER = "other"
_TIMES = (vocabulary.ORIGIN, vocabulary.OTHER_ORIGIN, vocabulary.LATER_TIME, vocabulary.PERIOD)
_OF_CLAIMS = ((vocabulary.INCURRED, INCURRED), (vocabulary.PAID, PAID), (vocabulary.RESERVE, CASE))
_NO_NAMES = (
    *_TIMES,
    *(pattern for pattern, _ in _OF_CLAIMS),
    *(vocabulary.CASE, vocabulary.COUNT, vocabulary.CLOSED, vocabulary.REPORTED, vocabulary.AMOUNT),
    *(vocabulary.PREMIUMS, vocabulary.EARNED, vocabulary.INCREMENTAL, vocabulary.CUMULATIVE, vocabulary.TITLE_FILLER),
)
_DATES = re.compile(r"\b(as at|as of|valued|at)\b.*\d.*|\b\d+[-/.]\d+[-/.]\d+\b|\bline of business\b", re.IGNORECASE)
# Names of lines with a word that would otherwise be taken out.
_KEPT_WHOLE = re.compile(r"personal accident|accident (&|and) \w+|(excess of|stop) loss|loss of \w+", re.IGNORECASE)
# Sheets that are only numbered, or that are versions of one another.
_NO_LINE = re.compile(
    r"(sheet|tabelle|hoja|feuil|planilha|folha) ?\d+"
    r"|(current|prior|previous|last|latest|old|new|copy|draft|final)( \d+)?"
)


def measure_in_title(title: str) -> str | None:
    """The first that it names, so that `Incurred (paid + case) by accident year` is incurred."""
    # Acme Inc is a company, and figures "reported in euros" may be of any kind.
    words = re.sub(r"(?<=.) inc\b|\b(as reported|reported (in|to|by|under))\b", "", heading_words(title))
    # Schedule P heads its origins "Years in which losses were incurred".
    words = re.sub(r"\b(years?|periods?) (in which|when)\b.*|^years (incurred|reported)$", "", words)
    for pattern in _TIMES:
        words = pattern.sub(" ", words)
    outside_brackets = heading_words(re.sub(r"\(.*\)|\bper (?!claim|polic|unit|exposure)", "", title))
    if vocabulary.FACTORS.search(outside_brackets) or vocabulary.RATIO.search(outside_brackets):
        return OTHER
    if vocabulary.COUNT.search(words) or re.search(r"\bnumbers?\b(?! in)", words):
        return kind_of_count(words) or OTHER
    patterns = (*_OF_CLAIMS, (vocabulary.PREMIUMS, PREMIUM), (vocabulary.CLOSED, CLOSED_COUNTS))
    named = [(match.start(), measure) for pattern, measure in patterns if (match := pattern.search(words))]
    measure = min(named)[1] if named else CASE if vocabulary.CASE.search(words) else None
    if measure == CLOSED_COUNTS and len(named) > 1:  # Closed claims, paid
        return sorted(named)[1][1]
    return OTHER if measure == CASE and vocabulary.OTHER_RESERVE.search(words) else measure


def names_all_lines(name: str) -> bool:
    return is_total(name) or is_summary(name) or vocabulary.EVERYTHING.fullmatch(heading_words(name)) is not None


def line_in_title(title: str) -> str:
    """What is left of `Motor: cumulative paid claims (£000)`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", tidy_name(title))
    tokens = re.findall(r"[^\W_]+(?:&[^\W_]+)*|&", _DATES.sub(" ", without_units(spaced)))
    kept = [True] * len(tokens)
    stretches = [(start, start + length) for length in (1, 2, 3) for start in range(len(tokens) - length + 1)]
    for start, end in stretches:
        words = heading_words(" ".join(tokens[start:end]))
        if words and any(pattern.fullmatch(words) for pattern in _NO_NAMES):
            kept[start:end] = [False] * (end - start)
    for start, end in stretches:
        if _KEPT_WHOLE.fullmatch(" ".join(tokens[start:end])):
            kept[start:end] = [True] * (end - start)
    for place, token in enumerate(tokens):
        # Line 2 and Fire and theft keep their small words.
        follows_name = place > 0 and kept[place - 1]
        joins = token.casefold() in ("and", "of", "de") and any(kept[place + 1 : place + 2])
        kept[place] |= follows_name and (joins or (token.isdecimal() and len(token) < 4))
    name = " ".join(token for token, keep in zip(tokens, kept, strict=True) if keep).strip("& ")
    if _NO_LINE.fullmatch(" ".join(tokens).casefold()) or _NO_LINE.fullmatch(name.casefold()):
        return ""
    return name or ("Total" if tokens and tokens[0].casefold() == "total" else "")

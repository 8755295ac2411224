"""What a heading, a label or a title says: the measure, the form of its amounts, the units and the line."""

import re
from collections.abc import Hashable, Iterable

from credxl.inputs import vocabulary
from credxl.inputs.entries import as_text
from credxl.inputs.headings import Role, role_of, says_cumulative
from credxl.inputs.labels import heading_words
from credxl.workbooks.reserves.data import CLOSED_COUNTS, INCURRED, PAID, REPORTED_COUNTS
from credxl.workbooks.reserves.reading.parts import AMOUNT, CASE, PREMIUM

# Of a triangle that is worked out from others, or that a review does not use.
OTHER = "other"
UNDERWRITING_WARNING = (
    "Warning: the origins are underwriting or policy periods, but the review takes them for accident periods. The "
    "reserve of a recent one includes claims that have yet to occur, so give its whole premium and allow for that."
)

_BY_ROLE = {Role.PAID: PAID, Role.INCURRED: INCURRED, Role.PREMIUM: PREMIUM, Role.AMOUNT: AMOUNT}
_TIMES = (vocabulary.ORIGIN, vocabulary.OTHER_ORIGIN, vocabulary.LATER_TIME, vocabulary.PERIOD)
_OF_CLAIMS = ((vocabulary.INCURRED, INCURRED), (vocabulary.PAID, PAID), (vocabulary.RESERVE, CASE))
_NO_NAMES = (
    *_TIMES,
    *(pattern for pattern, _ in _OF_CLAIMS),
    *(vocabulary.CASE, vocabulary.COUNT, vocabulary.CLOSED, vocabulary.REPORTED, vocabulary.AMOUNT),
    *(vocabulary.PREMIUMS, vocabulary.EARNED, vocabulary.INCREMENTAL, vocabulary.CUMULATIVE, vocabulary.TITLE_FILLER),
)
_CURRENCY = rf"(?:(?<![a-z])(?:{vocabulary.CURRENCY_CODE.pattern})(?![a-z])|[$€£¥])"
_SCALE = r"thousands?|millions?|miles(?= de)|millones|milliers|tausend|tsd|mio|milhares|milh[oõ]es"
_UNITS = re.compile(
    rf"(?:{_CURRENCY} ?)?(?<![\d,.])['’]?000(?:['’]?s)?(?![\d,])(?: ?{_CURRENCY})?"  # noqa: RUF001
    rf"|(?:{_CURRENCY} )?\b(?:(?:in|en|em) )?(?:{_SCALE})\b"
    rf"(?:\.? (?:of |de |d')?(?:{_CURRENCY}|euros?|dollars|pounds))?"
    rf"|{_CURRENCY} ?(?:k|mn?|bn)\b|\b[kmt](?:€|eur\b|usd\b|chf\b|gbp\b)",
    re.IGNORECASE,
)
_CURRENCY_ALONE = re.compile(r"[$€£¥]|\b(EUR|USD|GBP|CHF|JPY|CAD|AUD|NZD|ZAR|SEK|NOK|DKK|PLN|BRL|MXN)\b")


def measure_in_heading(heading: Hashable) -> str | None:
    """Also of a label in a column of measures."""
    words, role = heading_words(heading), role_of(heading)
    if role == Role.COUNT:
        return _kind_of_count(words)
    if role == Role.RESERVE or (role in (None, Role.AMOUNT) and vocabulary.CASE.search(words)):
        return None if vocabulary.OTHER_RESERVE.search(words) or vocabulary.ROW_NUMBER.search(words) else CASE
    if role in (None, Role.AMOUNT) and vocabulary.CLOSED.match(words) and is_bare(heading, vocabulary.CLOSED):
        return CLOSED_COUNTS
    return _BY_ROLE.get(role) if role else None


def is_bare(heading: Hashable, word: re.Pattern[str]) -> bool:
    """Reported, or Reported claims, which may be amounts or counts."""
    return word.sub("", heading_words(heading)).strip() in ("", "claims") and bool(heading)


def _kind_of_count(words: str) -> str | None:
    if vocabulary.CLOSED.search(words):
        return CLOSED_COUNTS
    others = (vocabulary.OTHER_COUNT, vocabulary.PAID, vocabulary.RESERVE)
    return None if any(pattern.search(words) for pattern in others) else REPORTED_COUNTS


def measure_in_title(title: str) -> str | None:
    """The first that it names, so that `Incurred (paid + case) by accident year` is incurred."""
    # Acme Inc is a company, and figures "reported in euros" may be of any kind.
    words = re.sub(r"(?<=.) inc\b|\b(as reported|reported (in|to|by|under))\b", "", heading_words(title))
    for pattern in _TIMES:
        words = pattern.sub(" ", words)
    outside_brackets = heading_words(re.sub(r"\(.*\)", "", title))
    if vocabulary.FACTORS.search(outside_brackets) or vocabulary.RATIO.search(outside_brackets):
        return OTHER
    if vocabulary.COUNT.search(words) or re.search(r"\bnumbers?\b(?! in)", words):
        return _kind_of_count(words) or OTHER
    patterns = (*_OF_CLAIMS, (vocabulary.PREMIUMS, PREMIUM), (vocabulary.CLOSED, CLOSED_COUNTS))
    named = [(match.start(), measure) for pattern, measure in patterns if (match := pattern.search(words))]
    measure = min(named)[1] if named else CASE if vocabulary.CASE.search(words) else None
    if measure == CLOSED_COUNTS and len(named) > 1:  # Closed claims, paid
        return sorted(named)[1][1]
    return OTHER if measure == CASE and vocabulary.OTHER_RESERVE.search(words) else measure


def says_totals(heading: str) -> bool | None:
    """True of Paid to date, and False of Incremental paid or Reserve change."""
    said = says_cumulative(heading)
    return False if said is None and vocabulary.CHANGE.search(heading_words(heading)) else said


def qualifiers(heading: Hashable) -> set[str]:
    """What makes amounts only a part of the claims, or one way of stating them."""
    words = heading_words(heading)
    bases = {basis.pattern for basis in (*vocabulary.BASES[:3], vocabulary.REINSURANCE) if basis.search(words)}
    return bases | {match[0] for match in vocabulary.COMPONENT.finditer(words)}


def names_underwriting(text: Hashable) -> bool:
    return vocabulary.UNDERWRITING.search(heading_words(text)) is not None


def units_in(texts: Iterable[Hashable]) -> list[str]:
    """Such as £000 or in thousands, or else a currency. The list is empty or has the first."""
    titles = [as_text(text).replace("_", " ") for text in texts]
    for pattern in (_UNITS, _CURRENCY_ALONE):
        for title in titles:
            if match := pattern.search(title):
                return [match[0].strip()]
    return []


def scale_of(units: str) -> int | None:
    """None for a currency alone."""
    if _CURRENCY_ALONE.fullmatch(units):
        return None
    in_millions = re.search(r"million|millones|milh[oõ]es|mio|^m(€|...$)|[^a-z]mn?$|^...mn?$", units.casefold())
    return 1_000_000 if in_millions else 1_000


def line_in_title(title: str) -> str:
    """What is left of `Motor: cumulative paid claims (£000)`."""
    text = _CURRENCY_ALONE.sub(" ", _UNITS.sub(" ", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", title)))
    text = re.sub(r"\(.*\)|\b(as at|as of|valued|at)\b.*\d.*|\b\d+[-/.]\d+[-/.]\d+\b", " ", text, flags=re.IGNORECASE)
    tokens = re.findall(r"[^\W_]+|&", text)
    kept = [True] * len(tokens)
    for length in (3, 2, 1):
        for start in range(len(tokens) - length + 1):
            words = heading_words(" ".join(tokens[start : start + length]))
            if words and any(pattern.fullmatch(words) for pattern in _NO_NAMES):
                kept[start : start + length] = [False] * length
    if re.fullmatch(r"(sheet|tabelle|hoja|feuil|planilha|folha) ?\d+|q[1-4]", " ".join(tokens), re.IGNORECASE):
        return ""
    for place, token in enumerate(tokens):
        # Line 2 and Fire and theft keep their small words, and a total its name.
        follows_name = place > 0 and kept[place - 1]
        joins = token.casefold() in ("and", "of", "de") and any(kept[place + 1 : place + 2])
        kept[place] |= follows_name and (joins or (token.isdecimal() and len(token) < 4))
    name = " ".join(token for token, keep in zip(tokens, kept, strict=True) if keep).strip("& ")
    return name or ("Total" if tokens and tokens[0].casefold() == "total" else "")

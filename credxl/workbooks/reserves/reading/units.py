"""The units that titles and headings give."""

import re
from collections.abc import Hashable, Iterable

from credxl.inputs import vocabulary
from credxl.inputs.entries import as_text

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
    if units.casefold().endswith("bn"):
        return 1_000_000_000
    in_millions = re.search(r"million|millones|milh[oõ]es|mio|^m(€|...$)|[^a-z]mn?$|^...mn?$", units.casefold())
    return 1_000_000 if in_millions else 1_000


def without_units(title: str) -> str:
    return _CURRENCY_ALONE.sub(" ", _UNITS.sub(" ", title))

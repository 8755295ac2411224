"""Distributions as text, such as "gamma(shape=5, rate=2)". The text is parsed, and never evaluated."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from credxl.errors import InputError
from credxl.inputs.entries import as_text, quote
from credxl.inputs.settings import check_number, list_words, normal_name, read_number, suggest

_FORM = re.compile(r"\s*([A-Za-z][\w -]{0,40}?)\s*(?:\((.*)\))?\s*", re.DOTALL)
_MIXTURE = re.compile(r"\s*mixture\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Specification:
    argument: str
    family: str
    parameters: Mapping[str, float]

    def allow(self, *names: str) -> None:
        for name in self.parameters:
            if name not in names:
                remedy = suggest(name, names) if names else f"Write just {self.family}."
                raise InputError(f"{self.argument}: {self.family} has no parameter {quote(name)} here. {remedy}")

    def one_of(self, *names: str) -> str:
        """Which of some alternative parameters was given."""
        given = [name for name in names if name in self.parameters]
        if len(given) != 1:
            wanted = f"{'one of ' * (len(names) > 1)}{list_words(names)}"
            raise InputError(f"{self.argument}: {self.family} needs {wanted}, as in {self.family}({names[0]}=...).")
        return given[0]

    def number(self, name: str, **limits: float) -> float:
        return check_number(f"{self.argument}: {name} of {self.family}", self.parameters[self.one_of(name)], **limits)

    def positive(self, name: str) -> float:
        return self.number(name, above=0)


def read_specification(text: object, argument: str, families: Collection[str]) -> Specification:
    match = _FORM.fullmatch(text) if isinstance(text, str) else None
    if match is None:
        raise InputError(
            f"{argument}: cannot read {quote(text)}. Write a family with named parameters, like gamma(shape=5, rate=2)."
        )
    family = normal_name(match[1])
    if family not in families:
        raise InputError(
            f"{argument}: {quote(match[1])} is not a family that can be used here. {suggest(family, families)}"
        )
    parameters: dict[str, float] = {}
    for part in filter(None, map(str.strip, re.split("[,;]", match[2] or ""))):
        name, _, value = part.partition("=")
        number = read_number(value.strip())
        if number is None:
            raise InputError(
                f"{argument}: cannot read {quote(part)}. Write each parameter as name=number, with a decimal point, "
                "or build the text with CRED_DIST."
            )
        if normal_name(name) in parameters:
            raise InputError(f"{argument}: {quote(name)} is given twice. Keep one.")
        parameters[normal_name(name)] = number
    return Specification(argument, family, parameters)


def read_mixture(
    text: object, argument: str, families: Collection[str]
) -> tuple[list[float], list[Specification]] | None:
    """The weights and parts of "mixture(0.3: ...; 0.7: ...)", or None for other text."""
    match = _MIXTURE.fullmatch(text) if isinstance(text, str) else None
    if match is None:
        return None
    parts = [part.partition(":") for part in re.split(r"(?<=\))\s*;", match[1])]
    weights = [
        check_number(f"{argument}: a weight of the mixture", read_number(weight.strip()), least=0)
        for weight, _, _ in parts
    ]
    return weights, [read_specification(part, argument, families) for _, _, part in parts]


def check_mixture_weights(weights: list[float], argument: str) -> None:
    if abs(sum(weights) - 1) > 1e-9:
        raise InputError(f"{argument}: the weights add up to {sum(weights):.10g}. Make them add up to 1.")


def write_mixture(parts: Iterable[tuple[float, str]]) -> str:
    return f"mixture({'; '.join(f'{as_text(float(weight))}: {text}' for weight, text in parts)})"


def rounded(text: str, digits: int) -> str:
    """A distribution that `write_specification` wrote, for people to read."""
    return re.sub(r"(?<==)[^,)]+", lambda match: as_text(float(f"{float(match[0]):.{digits}g}")), text)


def write_specification(family: str, parameters: Mapping[str, float]) -> str:
    """With every digit, so that reading it gives the same numbers."""
    listed = ", ".join(f"{name}={as_text(float(value))}" for name, value in parameters.items())
    return f"{family}({listed})" if listed else family

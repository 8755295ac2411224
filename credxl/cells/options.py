"""The `options` argument: text, a range of names and values, or the result of CRED_OPTIONS."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from credxl.errors import InputError
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_block
from credxl.inputs.distribution_text import write_specification
from credxl.inputs.entries import Kind, as_text, classify, quote
from credxl.inputs.settings import list_words, normal_name, read_number, suggest

# What a cell can hold.
LONGEST_ARGUMENT = 32_767
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_FAULTS = (Kind.NOT_AVAILABLE, Kind.DIVISION, Kind.ERROR)


def _read_numbers(text: str) -> tuple[float, ...] | None:
    numbers = [read_number(word) for word in text.split()]
    return None if None in numbers else tuple(number for number in numbers if number is not None)


def _read_count(text: str) -> float | bool | None:
    return _FLAGS.get(text.casefold(), read_number(text))


@dataclass(frozen=True)
class Value:
    """A kind of value other than a fixed word. `read` gives None for text that is not of the kind."""

    description: str
    read: Callable[[str], object]


FLAG = Value("TRUE or FALSE", lambda text: _FLAGS.get(text.casefold()))
NUMBER = Value("a number", read_number)
NUMBERS = Value("numbers separated by spaces", _read_numbers)
COUNT_OR_FLAG = Value("a count or TRUE", _read_count)
TEXT = Value("text", str)


@dataclass(frozen=True)
class Option:
    name: str
    help: str
    choices: tuple[str, ...] = ()
    value: Value | None = None
    # The default as a user would write it. The models hold the real defaults, and a test keeps the two equal.
    default: str | None = None
    aliases: tuple[tuple[str, str], ...] = ()  # other words for some of the choices

    @property
    def accepted(self) -> str:
        return list_words([*self.choices, *([self.value.description] if self.value else [])])

    def read(self, text: str, argument: str = "options") -> object:
        word = normal_name(text).replace("ü", "u")
        for spelling, choice in (*zip(self.choices, self.choices, strict=True), *self.aliases):
            if word.replace("_", "") == spelling.replace("_", ""):
                return choice
        # A cell in which someone typed "yes" may hold TRUE.
        if "yes" in self.choices and word in _FLAGS:
            return "yes" if _FLAGS[word] else "no"
        value = self.value.read(text) if self.value else None
        if value is not None:
            return value
        if self.value and re.search(r"\d,\s*\d", text):
            remedy = "Write numbers with a decimal point and no commas, or pass them through CRED_OPTIONS."
        elif self.choices:
            remedy = suggest(word, self.choices) + (f" Or give {self.value.description}." if self.value else "")
        else:
            remedy = f"Give {self.accepted}."
        raise InputError(f"{argument}: {quote(text)} is not a valid value of {self.name}. {remedy}")


STRICT = Option("strict", "Fail if there is a warning.", value=FLAG, default="FALSE")


def read_word(
    value: object, argument: str, choices: tuple[str, ...], aliases: tuple[tuple[str, str], ...] = ()
) -> str | None:
    """An argument that is one of some words, spelt as freely as an option's value."""
    return None if value is None else str(Option(argument, "", choices, aliases=aliases).read(as_text(value), argument))


def read_options(data: object, declared: Sequence[Option]) -> dict[str, tuple[object, str]]:
    """Each option that was given, with its value and its text."""
    known = {option.name: option for option in declared}
    given: dict[str, tuple[object, str]] = {}
    for written, text in _pairs(read_block(data, "options")):
        name = normal_name(written)
        if name == STRICT.name and name not in known:
            raise InputError("options: strict is for formulas. Leave it out here: warnings are always shown.")
        if name not in known:
            raise InputError(f"options: {quote(written)} is not an option of this formula. {suggest(name, known)}")
        if name in given:
            raise InputError(f"options: {name} is given twice. Keep one.")
        if text:
            given[name] = known[name].read(text), text
    return given


def _pairs(block: Block) -> list[tuple[str, str]]:
    # A column of blank values is kept, since it says that the names beside it are left out.
    rows, columns = block.extent()
    block = block.cut(rows, max(columns, min(block.width, 2)))
    block.refuse(block.holds(*_FAULTS), "an option cannot be an error. Repair the formula in that cell.")
    pairs = []
    for row in range(block.height):
        entries = block.row(row)
        first, rest = entries[0], entries[1:]
        # `A1&"; "&A2` leaves a lone semicolon where both cells are empty.
        if first is not None and ("=" in as_text(first) or as_text(first).strip().startswith(";")):
            pairs += [pair for entry in entries if entry is not None for pair in _split(as_text(entry))]
        elif isinstance(first, str) and rest:
            pairs.append((first, _join(first, rest)))
        elif any(entry is not None for entry in entries):
            raise InputError(
                f"options: cannot read {quote(first)}. Write name=value, as in average=simple, "
                "or select names with their values to the right."
            )
    return pairs


def _split(text: str) -> list[tuple[str, str]]:
    pairs = []
    for part in filter(None, map(str.strip, re.split(r";(?! *[\d.eE+-]+:)|\n", text))):
        name, _, value = part.partition("=")
        # A value may be a distribution, with its own names and values in brackets.
        if re.sub(r"\(.*\)", "", part).count("=") != 1 or not value.strip():
            raise InputError(
                f"options: cannot read {quote(part)}. Write name=value and put a semicolon between options, "
                "as in average=simple; last_n=5."
            )
        pairs.append((name.strip(), value.strip()))
    return pairs


def _join(name: Hashable, entries: Sequence[Hashable]) -> str:
    filled = [entry is not None for entry in entries]
    # Closing a gap in a list of spot rates would move the later rates to the wrong years.
    if filled != sorted(filled, reverse=True):
        raise InputError(f"options: the values of {quote(name)} have a blank among or before them. Close the gap.")
    return " ".join(as_text(entry).strip() for entry in entries if entry is not None)


def write_options(arguments: Sequence[object]) -> str:
    """Names and values in turn as option text. A blank value leaves its option out."""
    if len(arguments) % 2:
        raise InputError("CRED_OPTIONS: the last name has no value. Give names and values in turn.")
    parts = []
    for position in range(0, len(arguments), 2):
        names = read_block(arguments[position], f"argument {position + 1}")
        values = read_block(arguments[position + 1], f"argument {position + 2}")
        if not (names.filled.any() or values.filled.any()):
            continue
        name = names.entry(0, 0) if names.values.size == 1 else None
        if classify(name)[0] != Kind.TEXT or not re.fullmatch(r"\w+", normal_name(str(name))):
            raise InputError(f"{names.argument}: should be the name of one option. Give names and values in turn.")
        values.refuse(values.holds(*_FAULTS), "an option cannot be an error. Repair the formula in that cell.")
        text = _join(name, [entry for row in range(values.height) for entry in values.row(row)])
        if re.search(r"[;=\n]", re.sub(r"\(.*\)$", "", text)):
            raise InputError(
                f"{values.argument}: is {quote(text)}; a value cannot hold ; or =. Give each option its own pair."
            )
        if text:
            parts.append(f"{normal_name(str(name))}={text}")
    if len(written := "; ".join(parts)) > LONGEST_ARGUMENT:
        raise InputError(
            f"CRED_OPTIONS: the options take {len(written):,} characters, and a cell holds {LONGEST_ARGUMENT:,}. "
            "Give them as a range, or give numbers for each risk in the argument by_risk."
        )
    return written


def write_distribution(arguments: Sequence[object]) -> str:
    """A family, then names and values in turn, as the text of a distribution."""
    family = read_block(arguments[0] if arguments else None, "family")
    name = family.entry(0, 0) if family.values.size == 1 else None
    if not isinstance(name, str) or not re.fullmatch(r"[a-z]\w*", normal_name(name)) or len(arguments) % 2 == 0:
        raise InputError(
            'CRED_DIST: give a family, then names and values in turn, as in "gamma", "shape", 5, "rate", 2.'
        )
    parameters = {}
    for position in range(1, len(arguments), 2):
        label, value = (read_block(arguments[place], f"argument {place + 1}") for place in (position, position + 1))
        key = normal_name(as_text(label.entry(0, 0))) if label.values.size == 1 else ""
        if not re.fullmatch(r"[a-z]\w*", key) or key in parameters or value.values.size != 1:
            raise InputError(f"{label.argument}: should be the name of a new parameter, with one number after it.")
        value.refuse(~value.numeric)
        parameters[key] = float(value.values[0, 0])
    return write_specification(normal_name(name), parameters)

"""What is said about a formula. Every host's function, its help and the reference page are made from this."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from credxl.cells.options import STRICT, Option
from credxl.cells.tables import Field


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool = False
    repeats: bool = False
    may_be_blank: bool = False  # optional in effect, though a required argument follows it


SHOW = Argument("show", 'What to return: "table", "summary", "notes", "warnings" or the name of a field.', True)
OPTIONS = Argument("options", 'Settings as "name=value; name=value", as a range, or from CRED_OPTIONS.', True)


@dataclass(frozen=True)
class Example:
    """A call, and its result as found outside credxl. Numbers are rounded to `decimals`."""

    arguments: tuple[object, ...]
    result: list[list[Any]]
    decimals: int = 2


@dataclass(frozen=True, kw_only=True)
class Formula:
    name: str
    family: str
    summary: str
    arguments: tuple[Argument, ...]
    # Takes the arguments other than show and options in order, then the options that were given as keywords.
    # With `fields` it returns an object that has them and `notes`; without, it returns the rows themselves.
    run: Callable[..., Any]
    example: Example
    options: tuple[Option, ...] = ()  # those that `run` takes
    fields: tuple[Field, ...] = ()
    shows: str = "table"  # what is returned when the user does not say
    single_cell: bool = False
    elementwise: bool = False  # its result has the shape of its arguments

    def __post_init__(self) -> None:
        # Whatever has notes can warn, so it needs both. They come last, where they move no other argument.
        if self.fields:
            missing = (item for item in (SHOW, OPTIONS) if item not in self.arguments)
            object.__setattr__(self, "arguments", (*self.arguments, *missing))

    @property
    def all_options(self) -> tuple[Option, ...]:
        """Those that a user may give."""
        return (*self.options, STRICT) if self.fields else self.options

    @property
    def views(self) -> list[str]:
        """The values of `show` other than the fields."""
        shapes = {field.shape for field in self.fields}
        return [*["table"] * ("column" in shapes), *["summary"] * ("scalar" in shapes), "notes", "warnings"]

    @property
    def signature(self) -> str:
        names = (
            f"{item.name}, ..." if item.repeats else f"[{item.name}]" if item.optional else item.name
            for item in self.arguments
        )
        return f"{self.name}({', '.join(names)})"

    @property
    def required_count(self) -> int:
        """A host lets only optional arguments be skipped, and all that follow one must be optional too."""
        skippable = (place for place, item in enumerate(self.arguments) if item.optional or item.may_be_blank)
        return next(skippable, len(self.arguments))

    def only(self, field: str, name: str, summary: str, example: Example, without: tuple[str, ...] = ()) -> "Formula":
        """A short form that returns one field, has `show` after the options, and lacks the arguments `without`."""
        arguments = [item for item in self.arguments if item is not SHOW and item.name not in without]
        if OPTIONS in arguments:
            arguments.insert(arguments.index(OPTIONS) + 1, SHOW)
        return replace(self, name=name, summary=summary, example=example, arguments=tuple(arguments), shows=field)

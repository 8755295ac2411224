"""The formulas as xlwings user-defined functions.

The add-in calls these through xlwings' COM server. To use xlwings' own Import Functions instead, name this module
under UDF Modules; failures are then text, because only credxl's wrappers turn them into true errors.
"""

import inspect
from collections.abc import Callable
from typing import Any

import xlwings

from credxl.cells.tables import Cell
from credxl.errors import CellError
from credxl.formulas import FORMULAS
from credxl.formulas.declaration import Formula
from credxl.hosts.sheet import category, evaluate
from credxl.inputs.entries import ERROR_CODES

__all__ = list(FORMULAS)

# Over COM an error cell is an integer: this one plus Excel's number for the error. Numbers in cells are floats.
_COM_ERROR = -2146828288
_ERROR_NAMES = {number: code for code, number in ERROR_CODES.items()}


def _from_cell(value: object) -> object:
    if type(value) is int and 2000 <= value - _COM_ERROR < 2100:
        return CellError(_ERROR_NAMES.get(value - _COM_ERROR, "#UNKNOWN!"))
    return value


def from_excel(value: object) -> object:
    if not isinstance(value, tuple | list):
        return _from_cell(value)
    rows = value if value and isinstance(value[0], tuple | list) else [value]
    return [[_from_cell(cell) for cell in row] if int in map(type, row) else row for row in rows]


def _to_excel(cell: Cell) -> object:
    if isinstance(cell, CellError):
        return cell.code
    if isinstance(cell, str):
        # The space keeps a user's own text from being taken for an error's name on the way back.
        return f"{cell} " if cell in ERROR_CODES else cell
    return float(cell) if type(cell) is int else cell


def _make(formula: Formula, dates_from_1904: bool = False) -> Callable[..., Any]:
    signature = inspect.Signature(
        [
            inspect.Parameter(item.name, inspect.Parameter.VAR_POSITIONAL)
            if item.repeats
            else inspect.Parameter(
                item.name,
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                default=None if item.optional else inspect.Parameter.empty,
            )
            for item in formula.arguments
        ]
    )

    def run(*arguments: object, **named: object) -> list[list[object]]:
        bound = signature.bind(*arguments, **named)
        bound.apply_defaults()
        outcome = evaluate(formula.name, [from_excel(argument) for argument in bound.args], dates_from_1904)
        return [[_to_excel(cell) for cell in row] for row in outcome.rows]

    udf: Any = run
    udf.__name__ = udf.__qualname__ = formula.name
    udf.__doc__ = formula.summary
    udf.__signature__ = signature
    # xlwings would take annotations for converters.
    udf.__annotations__ = {}
    for item in formula.arguments:
        # Its other converters pass an error cell off as a blank, or as a large negative number.
        udf = xlwings.arg(item.name, "raw", doc=item.help)(udf)
    decorate: Any = xlwings.func(category=category(formula), call_in_wizard=not formula.slow)
    made: Callable[..., Any] = decorate(udf)
    return made


globals().update({name: _make(formula) for name, formula in FORMULAS.items()})


def __getattr__(name: str) -> Callable[..., Any]:
    """The add-in asks for CRED_BS_1904 and so on from a workbook whose dates count from 1904."""
    if name.removesuffix("_1904") not in FORMULAS:
        raise AttributeError(name)
    return _make(FORMULAS[name.removesuffix("_1904")], dates_from_1904=True)

"""A formula in terms that the engine calculates rightly, or the reason why there are none.

Gaps in the engine are found in the formula's text and not in its result, where IFERROR could hide them.
"""

import re
from dataclasses import dataclass, replace
from typing import TypeAlias

from credxl.formulas import FORMULAS
from credxl.hosts.engine import functions
from credxl.hosts.engine.addresses import LAST_ROW, Area
from credxl.hosts.engine.book import FormulaCell
from credxl.hosts.engine.syntax import Call, Expression, Node, Reference, Token, Untranslatable
from credxl.inputs.settings import suggest

# References stay apart from the text, because the area of a spill changes from round to round.
Pieces: TypeAlias = list[str | Reference]
# The callbacks that translated formulas use. The first argument of each is the number of the cell.
EACH, ONE, NEAREST = "CREDXL.EACH", "CREDXL.ONE", "CREDXL.NEAREST"
CRITERION = "CREDXL.CRITERION"
_SUBTOTAL = re.compile(r"\b(SUBTOTAL|AGGREGATE)\(", re.IGNORECASE)
# The place of the argument that asks for an exact match.
_LOOKUPS = {"LOOKUP": 3, "MATCH": 2, "VLOOKUP": 3, "HLOOKUP": 3}
_RANGE_OPERATOR = Token(":", is_operator=True)


@dataclass(frozen=True)
class CallSite:
    """One use of a CRED_ formula."""

    cell: FormulaCell
    call: Call


def is_one_credxl_call(expression: Expression) -> bool:
    return len(expression) == 1 and isinstance(expression[0], Call) and expression[0].name in FORMULAS


class Translation:
    def __init__(self, cell: FormulaCell, number: int, sites: list[CallSite]) -> None:
        self.cell, self.number, self.sites = cell, number, sites

    def of(self, expression: Expression) -> Pieces:
        return self._expression(expression, picks=self.cell.kind == "plain", single=True)[0]

    def _expression(self, nodes: Expression, picks: bool, single: bool) -> tuple[Pieces, bool]:
        """The pieces, and whether they may give an array.

        With `picks`, a range stands for its cell in the formula's own row or column wherever one value is needed:
        beside an operator, or if `single`. That is Excel's rule outside array formulas.
        """
        spanning = _RANGE_OPERATOR in nodes
        single = not spanning and (single or any(isinstance(node, Token) and node.is_operator for node in nodes))
        pieces: Pieces = []
        array = spanning
        for node in nodes:
            part, part_is_array = self._node(node, picks, single)
            pieces += part
            array |= part_is_array
        return pieces, array

    def _node(self, node: Node, picks: bool, single: bool) -> tuple[Pieces, bool]:
        if isinstance(node, Token):
            return [node.text], node.may_be_array
        if isinstance(node, Reference):
            if picks and single and node.area.size > 1:
                return [self._pick(node)], False
            return [node], node.spill or node.area.size > 1
        if node.name in FORMULAS:
            self.sites.append(CallSite(self.cell, node))
            site = str(len(self.sites) - 1)
            # The engine would pass a skipped argument as 0.
            given = [self._expression(_bounded(argument), False, False)[0] or ['""'] for argument in node.arguments]
            return _call(node.name, [[site], *given]), True
        if node.is_defined_name:
            inner, array = self._expression(node.arguments[0], picks=False, single=False)
            return self._one(inner) if picks and single and array else _call("", [inner]), array and not (
                picks and single
            )
        return self._function(node, picks, single)

    def _pick(self, reference: Reference) -> str:
        area, (row, column) = reference.area, self.cell.position
        row, column = area.top if area.top == area.bottom else row, area.left if area.left == area.right else column
        return reference.written(Area(row, column, row, column)) if area.holds((row, column)) else "#VALUE!"

    def _one(self, pieces: Pieces) -> Pieces:
        return _call(ONE, [[str(self.number)], pieces])

    def _function(self, node: Call, picks: bool, single: bool) -> tuple[Pieces, bool]:
        name = node.name
        _check_function(node)
        node = _corrected(node)
        if name in ("ROW", "COLUMN") and node.arguments:
            inner, array = self._expression(node.arguments[0], picks, single=False)
            return ([_numbering(node)], True) if array and not picks else (_call(name, [inner]), False)
        hands_on = not name or name in functions.CONDITIONAL
        places = range(1) if not name else functions.RANGE_PLACES.get(name, ())
        translated = []
        for place, argument in enumerate(node.arguments):
            if place not in places or (name == "IF" and place == 0):
                translated.append(self._expression(argument, picks, single=True))
            elif hands_on:
                translated.append(self._expression(argument, picks, single))
            else:
                translated.append(self._expression(argument, picks and name in functions.PLAIN_AGGREGATES, False))
        any_array = any(array for _, array in translated)
        if name in functions.ELEMENTWISE and any_array:
            return _call(EACH, [[str(self.number)], [f'"{name}"'], *(pieces for pieces, _ in translated)]), True
        given = [
            self._one(pieces) if array and place not in places else pieces
            for place, (pieces, array) in enumerate(translated)
        ]
        for place in functions.CRITERION_PLACES.get(name, ()):
            if place < len(given) and given[place]:
                given[place] = _call(CRITERION, [[str(self.number)], given[place]])
        if name in _LOOKUPS and not _matches_exactly(node):
            return _call(NEAREST, [[str(self.number)], [f'"{name}"'], *given]), False
        return _call(name, given), name in functions.GIVE_ARRAYS or (hands_on and any_array)


def _call(name: str, arguments: list[Pieces]) -> Pieces:
    pieces: Pieces = [f"{name}("]
    for place, argument in enumerate(arguments):
        pieces += [",", *argument] if place else argument
    return [*pieces, ")"]


def _bounded(argument: Expression) -> Expression:
    return [
        replace(node, to_last_row=True) if isinstance(node, Reference) and node.area.bottom == LAST_ROW else node
        for node in argument
    ]


def _corrected(node: Call) -> Call:
    """The same call in a form for which the engine gives Excel's answer."""
    first, rest = node.arguments[:1], node.arguments[1:]
    if node.name in ("FLOOR", "CEILING") and len(rest) == 1:
        # 0.3 / 0.1 falls just short of 3, which Excel overlooks.
        nudge = Token("+1E-15*" if node.name == "FLOOR" else "-1E-15*", is_operator=True)
        times = Token("*", is_operator=True)
        return Call(node.name, [[Call("", first), nudge, Call("ABS", first), times, Call("SIGN", rest)], *rest])
    if node.name in _LOOKUPS and _matches_exactly(node) and len(first[0]) == 1 and isinstance(first[0][0], Reference):
        # A blank is found nowhere, whereas the engine takes it for 0.
        return Call(node.name, [[Call("IF", [[Call("ISBLANK", first)], [Call("NA", [])], *first])], *rest])
    return node


def _check_function(node: Call) -> None:
    name = node.name
    if name.startswith("CRED_"):
        raise Untranslatable(f"{name} is not a credxl formula. {suggest(name, FORMULAS)}")
    if name and (name in functions.BLIND or not functions.engine_knows(name)):
        raise Untranslatable(f"the engine lacks the function {name}")
    # An unlisted function may well take ranges in Excel, so one cell must not be picked from them.
    if name not in (*functions.LISTED, "", "ROW", "COLUMN") and any(map(_holds_range, node.arguments)):
        raise Untranslatable(f"the engine cannot apply {name} to a range")
    if name == "SUBTOTAL" and any(map(_subtotal_may_skip, node.arguments[1:])):
        raise Untranslatable("its subtotal may cover hidden rows or other subtotals")


def _holds_range(argument: Expression) -> bool:
    return any(
        node.area.size > 1
        if isinstance(node, Reference)
        else isinstance(node, Call)
        and node.name in ("", *functions.CONDITIONAL)
        and any(map(_holds_range, node.arguments))
        for node in argument
    )


def _subtotal_may_skip(argument: Expression) -> bool:
    if len(argument) != 1 or not isinstance(argument[0], Reference) or argument[0].spill:
        return True
    sheet, area = argument[0].sheet, argument[0].area
    return any(area.top <= row <= area.bottom for row in sheet.hidden_rows) or any(
        area.holds(position) and _SUBTOTAL.search(cell.text) for position, cell in sheet.formulas.items()
    )


def _numbering(node: Call) -> str:
    """ROW or COLUMN of a plain range, as the sequence that it is."""
    reference = node.arguments[0][0] if len(node.arguments) == 1 and len(node.arguments[0]) == 1 else None
    if not isinstance(reference, Reference) or reference.spill or not 1 < reference.area.size < 100_000:
        raise Untranslatable(f"the engine cannot apply {node.name} to this range")
    top, left, bottom, right = reference.area
    return f"SEQUENCE({bottom - top + 1},1,{top})" if node.name == "ROW" else f"SEQUENCE(1,{right - left + 1},{left})"


def _matches_exactly(node: Call) -> bool:
    place = _LOOKUPS[node.name]
    return len(node.arguments) > place and node.arguments[place] in (
        [],
        [Token("0")],
        [Token("FALSE")],
        [Call("FALSE", [])],
    )

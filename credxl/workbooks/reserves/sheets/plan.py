"""Blocks of cells that are known by name, so that a formula reads like its method: [latest]*[to_ultimate].

| In a formula | Stands for |
|---|---|
| [paid] | The block's cell in the formula's own place: the same origin, age or line |
| [paid:all], [paid:total] | The whole block, and its total |
| [paid:3], [paid:0..3] | Cells by their places from 0. A grid takes two, as in [triangle:.,3], where . is the own place |
| [paid:+3] | The same cell without its $, where each copy of a formula looks one further |
| [paid@2] | The block of another line than the formula's own |

Formulas are written last, since they may name blocks that are laid out after them.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from credxl.workbooks.reserves.review import Key
from credxl.workbooks.writing.page import Page, letters

_REFERENCE = re.compile(r"\[(\w+)(?:@(\d+))?(?::([\w.,+]+))?\]")
_TO = re.compile(r"\.\.(?!\.)")


class Block(NamedTuple):
    """Rows and columns count from 1."""

    page: Page
    top: int
    left: int
    rows: int = 1
    columns: int = 1
    total_row: int | None = None

    @property
    def address(self) -> str:
        return f"{letters(self.left)}{self.top}"

    @property
    def cells(self) -> str:
        return f"{self.address}:{letters(self.left + self.columns - 1)}{self.top + self.rows - 1}"

    @property
    def area(self) -> str:
        return self.page.area(self.address, (self.rows, self.columns))

    def part(self, which: str, place: int) -> str:
        if which == "total":
            assert self.total_row is not None
            return f"${letters(self.left)}${self.total_row}"
        if which == "all":
            down, across = f"0..{self.rows - 1}", f"0..{self.columns - 1}"
        elif "," in which:
            down, across = which.split(",")
        elif self.rows == self.columns == 1:
            down = across = "0"
        else:
            down, across = (which or ".", "0") if self.columns == 1 else ("0", which or ".")
        rows = [_coordinate(end, place, self.top, str) for end in _TO.split(down)]
        columns = [_coordinate(end, place, self.left, letters) for end in _TO.split(across)]
        first, last = f"{columns[0]}{rows[0]}", f"{columns[-1]}{rows[-1]}"
        return first if first == last and which != "all" else f"{first}:{last}"


def _coordinate(written: str, place: int, first: int, spell: Callable[[int], str]) -> str:
    if written == ".":
        return spell(first + place)
    return "$" * (not written.startswith("+")) + spell(first + int(written))


@dataclass
class Plan:
    blocks: dict[Key, Block] = field(default_factory=dict)
    _addresses: dict[tuple[str, int | None, int], tuple[Page, str]] = field(default_factory=dict)

    def add(self, key: Key, block: Block) -> None:
        assert key not in self.blocks, key
        self.blocks[key] = block

    def find(self, name: str, line: int | None) -> Block:
        return self.blocks.get((name, line)) or self.blocks[name, None]

    def spell(self, formula: str, page: Page, line: int | None, place: int) -> str:
        def address(match: re.Match[str]) -> str:
            key = match[0], line, place
            if key not in self._addresses:
                self._addresses[key] = self._address(match, line, place)
            its_page, cells = self._addresses[key]
            return cells if its_page is page else f"'{its_page.name}'!{cells}"

        return _REFERENCE.sub(address, formula)

    def _address(self, match: re.Match[str], line: int | None, place: int) -> tuple[Page, str]:
        whose = line if match[2] is None else int(match[2])
        block = self.find(match[1], whose)
        # A block of the whole review that a line looks at has a row for each line.
        own_place = place if whose is None or (match[1], whose) in self.blocks else whose
        return block.page, block.part(match[3] or "", own_place)

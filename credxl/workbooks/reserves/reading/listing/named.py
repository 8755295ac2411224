"""The parts of a listing that the user names with --columns."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from credxl.errors import InputError
from credxl.files.columns import named_columns
from credxl.files.reader import Table
from credxl.inputs.labels import label_key
from credxl.inputs.long_table import MOST_ROWS_TO_HEADER, HeadedColumn, LongTable, find_header
from credxl.inputs.settings import list_words, normal_name, suggest
from credxl.workbooks.reserves.reading.parts import AMOUNT, IN_WORDS, PREMIUM

LINE, ORIGIN, DEVELOPMENT, MEASURE = "line", "origin", "development", "measure"
CASE_CHANGE, CASE_BALANCE = "case_change", "case_balance"
_IN_ORDER = (ORIGIN, DEVELOPMENT, AMOUNT, PREMIUM)
_PARTS = (LINE, ORIGIN, DEVELOPMENT, MEASURE, AMOUNT, *IN_WORDS, CASE_CHANGE, CASE_BALANCE)
_ALIASES = {"lines": LINE, "premiums": PREMIUM, "counts": "reported_counts"}


@dataclass(frozen=True)
class Named:
    parts: dict[str, str] = field(default_factory=dict)  # what was written for each
    in_order: bool = False  # as origin, development, amount and any premium, which leaves other amounts aside

    def declines(self, part: str) -> bool:
        return label_key(self.parts.get(part)) == "none"

    def columns(self, part: str, table: LongTable) -> list[HeadedColumn]:
        """Empty if the part is not named, or is declined."""
        if part not in self.parts or self.declines(part):
            return []
        terms = read_terms(part, self.parts[part], [str(column) for column in table.columns])
        if len(terms) > 1 and part != LINE:
            raise InputError(f"--columns: {part} takes one heading. Choose one of {self.parts[part]}.")
        return [column_headed(name, table) for _, name in terms]

    def flag(self, **changes: object) -> str:
        """The --columns to type for some more parts, with those that are named already."""
        text = ",".join(f"{part}={name}" for part, name in (self.parts | changes).items())
        return f"--columns {text}" if re.fullmatch(r"[\w,=+-]+", text) else f'--columns "{text}"'


def read_named(cells: Table, flag: str) -> tuple[LongTable, Named]:
    if "=" not in flag:
        table, columns = named_columns(cells, flag)
        if len(columns) != len(set(columns)) or len(columns) not in (3, 4):
            raise InputError(
                "--columns: name the origin, the development, the amount and any premium, each once. Or name some "
                "parts, as in --columns line=Class,paid=Payments."
            )
        return table, Named(dict(zip(_IN_ORDER, map(str, columns), strict=False)), in_order=True)
    # A heading may hold a comma, so only one before the next part's name separates.
    items = re.split(r"[,;](?=[^,;=]*=)", flag.strip(" ,;"))
    parts = {} if "=" in items[0] else dict(zip(_IN_ORDER, items.pop(0).split(","), strict=False))
    for item in items:
        written, _, name = item.partition("=")
        part = _ALIASES.get(normal_name(written), normal_name(written))
        if part not in _PARTS:
            raise InputError(f"--columns: {written.strip()} is not a part of a listing. {suggest(part, _PARTS)}")
        if part in parts or not name.strip():
            raise InputError(f"--columns: give {part} one heading, once, or write {part}=none to do without.")
        parts[part] = name.strip()
    return LongTable.of(cells, _row_of_headings(cells, parts.values())), Named(parts)


def _row_of_headings(cells: Table, names: Collection[str]) -> int:
    wanted = set(map(label_key, names))
    counts = [len(wanted & set(map(label_key, row))) for row in cells[:MOST_ROWS_TO_HEADER]]
    usual = find_header(cells)
    if usual >= 0 and (counts[usual] or max(counts) < 2):
        return usual
    if not any(counts):
        raise InputError("--columns is for a listing with a row of headings, and the data has none. Leave it out.")
    return counts.index(max(counts))


def read_terms(part: str, text: str, known: Sequence[str]) -> list[tuple[int, str]]:
    """The signs and names in IncurLoss-BulkLoss. A name may itself hold a hyphen."""
    spelt = {label_key(name): name for name in known}

    def split(rest: str, sign: int) -> list[tuple[int, str]] | None:
        if label_key(rest) in spelt:
            return [(sign, spelt[label_key(rest)])]
        for joint in re.finditer(r"[+-]", rest):
            name = label_key(rest[: joint.start()])
            if name in spelt and (later := split(rest[joint.end() :], -1 if joint[0] == "-" else 1)):
                return [(sign, spelt[name]), *later]
        return None

    if terms := split(text, 1) or (split(text[1:], -1) if text.startswith("-") else None):
        return terms
    missing = next((name.strip() for name in re.split(r"[+-]", text) if label_key(name) not in spelt), text)
    remedy = suggest(missing, known, f"It has {list_words(known, 'and')}.")
    raise InputError(f"--columns: {part}={text}, but the data has no column headed {missing}. {remedy}")


def column_headed(name: str, table: LongTable) -> HeadedColumn:
    first, *others = (column for column in table.columns if label_key(str(column)) == label_key(name))
    if others:
        raise InputError(f"The data has two columns headed {name}. Rename one.")
    return first

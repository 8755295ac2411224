"""The function tour and self-test: every formula's example beside its expected value."""

from dataclasses import replace
from pathlib import Path

from credxl.formulas import FORMULAS
from credxl.formulas.declaration import Example, Formula
from credxl.hosts.engine.refresh import SELF_TEST, Report
from credxl.inputs.entries import as_text
from credxl.workbooks.writing.page import GENERAL, Page, letters
from credxl.workbooks.writing.writer import Writer

# Where the result and the expected value start, in columns from 1.
_RESULT, _EXPECTED = 10, 17
# Some hosts pass a blank cell as 0, which would move premiums without a sign. By hand: without the gap the second mean
# is 7, and with a 0 in it 14/3.
_BLANK_CELLS = replace(
    FORMULAS["CRED_BS"],
    family="General",
    summary="A blank cell must arrive as missing, and not as 0. If this fails, do not rely on ranges with gaps.",
    example=Example(([[1, 2, 3], [6, None, 8]], None, "mean"), [[2], [7]]),
)


def build_self_test(path: Path) -> tuple[bytes, Report]:
    writer = Writer("credxl function tour and self-test")
    front = Page(
        writer,
        "Self-test",
        "Function tour and self-test",
        "Enable editing and press Ctrl+Alt+F9. Until then you see stored values, which prove nothing.",
        [29, 9, 125],
    )
    pages = {
        family: Page(
            writer,
            family,
            family,
            "Change a cream cell to try a formula; its test then fails until you undo that.",
            [*[9] * (_RESULT - 1), *_widths(family), 2, *_widths(family)],
        )
        for family in dict.fromkeys(formula.family for formula in FORMULAS.values())
    }
    rows = dict.fromkeys(pages, 4)
    front.put("A6", [["Formula", "Test", "What it does"]], "left_header")
    tests = [*FORMULAS.items(), ("Blank cells", _BLANK_CELLS)]
    for line, (title, formula) in enumerate(tests, start=7):
        page, row = pages[formula.family], rows[formula.family]
        rows[formula.family] = _add_example(page, row, formula)
        front.link(f"A{line}", title, page, f"A{row}")
        front.formula(f"B{line}", f"'{page.name}'!H{row}", style="strong")
        front.text(f"C{line}", formula.summary, "aside")
    last = 6 + len(tests)
    front.formula("A4", f'IF(COUNTIF(B7:B{last},"PASS")={len(tests)},"PASS","FAIL")', style="verdict")
    front.set_height("A4", 34)
    front.define(SELF_TEST, "A4")
    front.freeze(rows=6)
    front.print_upright()
    for page, cells in ((front, f"A4:B{last}"), *((page, f"H4:H{rows[family]}") for family, page in pages.items())):
        first = cells.partition(":")[0]
        page.mark(cells, f'{first}="PASS"', "#1E6B2E", "#DFF0E0")
        page.mark(cells, f'{first}="FAIL"', "#C00000", "#FBE3E3")
    for page in pages.values():
        page.print_at_any_length()
    return writer.finish(path)


def _widths(family: str) -> list[float]:
    """Of the result's columns. Text that stands alone runs on into the next ones."""
    rows = [row for formula in FORMULAS.values() if formula.family == family for row in formula.example.result]
    texts = [
        (place, len(cell)) for row in rows if len(row) > 1 for place, cell in enumerate(row) if isinstance(cell, str)
    ]
    return [max([11, *(length + 2 for place, length in texts if place == column)]) for column in range(6)]


def _add_example(page: Page, row: int, formula: Formula) -> int:
    """Returns the row for the next example."""
    example, top = formula.example, row + 3
    arguments, column, height = [], 1, len(example.result)
    for value in example.arguments:
        if isinstance(value, list):
            page.put(f"{letters(column)}{top}", value, "input")
            corner = f"{letters(column + len(value[0]) - 1)}{top + len(value) - 1}"
            arguments.append(f"{letters(column)}{top}:{corner}")
            column, height = column + len(value[0]) + 1, max(height, len(value))
        else:
            arguments.append(f'"{value}"' if isinstance(value, str) else as_text(value))
    text = f"{formula.name}({','.join(arguments)})"
    page.inputs(f"A{row}", [[formula.name]], (1, _EXPECTED + 5), style="band")
    page.text(f"A{row + 1}", formula.summary, "remark")
    page.text(f"A{row + 2}", f"={text}", "small")
    page.text(f"{letters(_RESULT)}{row}", "Result", "band")
    page.text(f"{letters(_EXPECTED)}{row}", f"Expected, to {example.decimals} decimals", "band")

    size = len(example.result), len(example.result[0])
    style = "fitted" if size[1] > 1 else "result"
    result, expected = (f"{letters(start)}{top}" for start in (_RESULT, _EXPECTED))
    page.spill(result, text, GENERAL, size, style)
    if formula.name == "CRED_VERSION":
        # The workbook must go on passing after an upgrade.
        page.text(expected, "Any release, such as 1.2.3")
        page.formula(
            f"H{row}", f'IF(IFERROR(LEN({result})-LEN(SUBSTITUTE({result},".","")),0)>=2,"PASS","FAIL")', style="origin"
        )
        return top + height + 1
    page.put(expected, example.result, style)
    result, expected = (page.area(corner, size).partition("!")[2].replace("$", "") for corner in (result, expected))
    half_a_last_digit = 0.5000001 * 10**-example.decimals
    near = f"ISNUMBER({result})*(ABS({result}-{expected})<={half_a_last_digit:.8G})"
    agreeing = f"SUM(IFERROR(IF(ISNUMBER({expected}),{near},1*EXACT({result},{expected})),0))"
    page.spill(f"H{row}", f'IF({agreeing}={size[0] * size[1]},"PASS","FAIL")', style="origin")
    return top + height + 1

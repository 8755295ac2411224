import re
from pathlib import Path

import pytest

from credxl import samples
from credxl.formulas import FORMULAS
from credxl.hosts import evaluation
from credxl.hosts.engine.refresh import recalculate
from credxl.hosts.evaluation import evaluate
from credxl.workbooks.examples import EXAMPLES
from tests.support import ROOT, labelled, numbers
from tests.support.books import assert_same_values, parts, stored, typed_in

pytestmark = pytest.mark.slow


def shipped(name):
    return (ROOT / "workbook" / name).read_bytes()


def refreshed(name, entries):
    content, report = recalculate(typed_in(shipped(name), entries), Path(name))
    assert not report.kept and not report.cut
    return content, report


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_shipped_workbook_is_current(name):
    """If not, run python -m credxl.workbooks.examples workbook."""

    def design(content):
        kept = ("xl/worksheets/", "xl/sharedStrings", "xl/charts/", "xl/styles", "xl/workbook.xml")
        return {
            part: re.sub(rb"<(c:)?v>[^<]*</(c:)?v>", b"", text)
            for part, text in parts(content).items()
            if part.startswith(kept)
        }

    built = EXAMPLES[name](Path(name))
    assert design(shipped(name)) == design(built)
    assert_same_values(built, shipped(name), 1e-6)


def test_the_reserve_review_gives_the_published_figures():
    content = shipped("reserve-review.xlsx")
    assert [round(stored(content, cell, "Summary")) for cell in ("C6", "C9", "I10")] == [
        18_680_856,
        2_447_095,
        18_680_856,
    ]
    assert stored(content, "A3", "Summary").startswith("All checks pass")


def test_rolling_the_reserve_review_forward_a_year():
    rows = [[*row, round(row[-1] * (1 + 2.4 / len(row) ** 2))] for row in samples.TAYLOR_ASHE] + [[400_000]]
    entries = {f"Triangle!{'ABCDEFGHIJKL'[len(row)]}{5 + place}": row[-1] for place, row in enumerate(rows)}
    entries |= {"Triangle!L4": 132, "Triangle!A15": 2026, "Methods!B16": 8_500_000, "Methods!C16": 0.7}
    content, report = refreshed(
        "reserve-review.xlsx", entries | {"Methods!D16": "Bornhuetter-Ferguson", "Methods!D15": "De Vylder"}
    )
    assert not report.failed

    triangle, premiums = (
        labelled(rows, range(2016, 2027), range(12, 133, 12)),
        [list(range(6_000_000, 8_750_000, 250_000))],
    )
    by_chain_ladder, by_de_vylder = (
        numbers("CRED_CL_RESERVE", triangle),
        numbers("CRED_DEVYLDER_RESERVE", triangle, premiums),
    )
    selected = [*by_chain_ladder[:9], by_de_vylder[9], numbers("CRED_BF", triangle, premiums, 0.7, None, "reserve")[10]]
    assert stored(content, "K6:K16", "Methods") == pytest.approx(selected)
    assert stored(content, "A3", "Summary").startswith("All checks pass")
    assert stored(content, "A13:A24", "Summary") == ["Earlier", *range(2017, 2027), "Total"]
    assert stored(content, "F13:F24", "Summary") == pytest.approx([*selected, sum(selected)])
    assert stored(content, "C9", "Summary") == pytest.approx(numbers("CRED_MACK", triangle, "total_se")[0])
    levels = [0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.995]
    assert stored(content, "C26:I26", "Summary") == levels
    assert stored(content, "B27:I27", "Summary") == pytest.approx(
        [
            value
            for show in ("total_reserve", "quantiles")
            for value in numbers("CRED_RESERVE_RANGE", triangle, premiums, levels, show)
        ]
    )
    paid = sum(row[-1] for row in rows) - sum(row[-1] for row in samples.TAYLOR_ASHE)
    movement = stored(content, "I6:I10", "Summary")
    assert [movement[0], movement[1], movement[4]] == pytest.approx([18_680_855.61, -paid, sum(by_chain_ladder)])
    assert stored(content, "H24", "Summary") == sum(row[-1] - row[-2] for row in rows[1:-1])
    assert stored(content, "B6:B15", "Cash flows") == pytest.approx(
        numbers("CRED_CHAIN_LADDER", triangle, None, "cash_flows")
    )
    assert stored(content, "A6:B11", "Workings")[-2:] == [2026, 400_000]


def test_movements_pasted_over_the_triangle_do_not_pass():
    pasted = {
        f"Triangle!{chr(ord('B') + age)}{5 + origin}": amount - (row[age - 1] if age else 0)
        for origin, row in enumerate(samples.TAYLOR_ASHE)
        for age, amount in enumerate(row)
        if amount is not None
    }
    content, report = refreshed("reserve-review.xlsx", pasted)
    assert any("incremental=TRUE" in reason for reason in report.failed.values())
    assert any("incremental=TRUE" in str(stored(content, f"B{row}", "Audit")) for row in range(5, 9))
    assert not stored(content, "A3", "Summary").startswith("All checks pass")
    content, _ = refreshed("reserve-review.xlsx", pasted | {"Settings!B5": "yes"})
    assert stored(content, "A3", "Summary").startswith("All checks pass")


def test_own_factors_and_settings_reach_the_results():
    content, report = refreshed(
        "reserve-review.xlsx", {"Factors!B12": 3, "Settings!B12": 1.05, "Settings!B10": "simple"}
    )
    assert not report.failed
    assert stored(content, "A3", "Summary").startswith("All checks pass")
    expected = numbers(
        "CRED_CHAIN_LADDER",
        labelled(samples.TAYLOR_ASHE),
        [[3, *[None] * 8]],
        "total_reserve",
        "tail=1.05; average=simple",
    )
    assert [stored(content, "C6", "Summary")] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({"Triangle!C6": "oops"}, "a result failed"),
        ({"Methods!D9": "Guess"}, "a result failed"),
        ({"Methods!B9": -1}, "a result failed"),
    ],
)
def test_a_fault_shows_on_the_summary(entries, words):
    content, _ = recalculate(typed_in(shipped("reserve-review.xlsx"), entries), Path("book.xlsx"))
    assert words in stored(content, "A3", "Summary")
    assert "#" in str(stored(content, "D24" if "Methods!B9" in entries else "C6", "Summary"))


def test_own_constants_reach_the_range():
    content, _ = refreshed("reserve-review.xlsx", {"Ranges!I25": 0.2, "Ranges!I26": 0})
    premiums = [list(range(6_000_000, 8_500_000, 250_000))]
    expected = numbers(
        "CRED_RESERVE_RANGE", labelled(samples.TAYLOR_ASHE), premiums, 0.95, "quantiles", "calendar_drift=0.2; bias=0"
    )
    assert [stored(content, "H27", "Summary")] == pytest.approx(expected)


def test_a_blank_percentile_is_flagged_since_it_would_shift_those_below_it():
    content, _ = recalculate(typed_in(shipped("reserve-review.xlsx"), {"Ranges!H7": ""}), Path("book.xlsx"))
    assert stored(content, "A3", "Summary").startswith("CHECK")


def test_the_self_test_fails_where_a_blank_arrives_as_zero(monkeypatch):
    def with_zeros(name, arguments, *rest):
        zeroed = [[[0.0 if cell is None else cell for cell in row] for row in grid] for grid in arguments]
        return evaluate(name, zeroed if name == "CRED_BS" else arguments, *rest)

    monkeypatch.setattr(evaluation, "evaluate", with_zeros)
    content, _ = recalculate(shipped("self-test.xlsx"), Path("book.xlsx"))
    last = 7 + len(FORMULAS)
    assert stored(content, f"A{last}:B{last}", "Self-test") == ["Blank cells", "FAIL"]
    assert stored(content, "A4", "Self-test") == "FAIL"


def test_the_self_test_can_fail():
    assert stored(shipped("self-test.xlsx"), "A4", "Self-test") == "PASS"
    for entry in (1.5, "oops"):
        content, _ = recalculate(typed_in(shipped("self-test.xlsx"), {"Credibility!A8": entry}), Path("book.xlsx"))
        assert stored(content, "A4", "Self-test") == "FAIL"
        assert stored(content, "B7:B8", "Self-test") == ["FAIL", "PASS"]

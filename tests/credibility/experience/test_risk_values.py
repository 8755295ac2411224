"""Numbers for each risk reach the right risk, or are refused."""

import numpy as np
import pandas as pd
import pytest

from credxl import CellError, InputError, call
from credxl.credibility import buhlmann_straub
from tests.support import labelled, notes, numbers, refusal, transposed

RATIOS = labelled([[1, 3], [5, 7], [4, 4]], ["North", "South", 7], [2024, 2025], "Risk")
# With no change allowed, the premiums are the current rates as they were lined up.
HELD = "max_change=0"
TABLE = [["Risk", "Current"], ["7", 30], ["south ", 20], ["North", 10]]


def test_a_table_is_matched_by_label():
    padded = [[*row, "tariff" if row is TABLE[0] else None] for row in [*TABLE, [None, None], ["Total", 60]]]
    for table in (TABLE, padded):
        assert numbers("CRED_BS", RATIOS, None, "premium", HELD, table) == [10, 20, 30]
    assert numbers("CRED_BS_PREMIUM", transposed(RATIOS), None, f"{HELD}; risks=columns", None, TABLE) == [10, 20, 30]
    assert numbers("CRED_BS_BOUNDS", RATIOS, None, 0.1, None, "upper", HELD, TABLE) == [10, 20, 30]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE[:3], 'nothing for the risk "North"'),
        ([*TABLE, ["West", 5]], 'row 5 ("West") is not a risk'),
        ([*TABLE, ["NORTH", 5]], "twice"),
        ([*TABLE, [None, 5]], "no label"),
        ([*TABLE[:3], ["North", CellError("#N/A")]], 'row 4, column 2 (risk "North"'),
        (TABLE[1:], "not a table with headings"),
        ([["current"], [1], [2], [3]], "not a table with headings"),
        ([["current", "tariff"], [1, 1], [2, 1], [3, 1]], "should hold labels"),
        ([["Risk", "curent"], *TABLE[1:]], "Did you mean current?"),
        ([[*row, row[1]] for row in TABLE], "two columns"),
    ],
)
def test_a_table_that_does_not_fit(table, words):
    assert words in refusal("CRED_BS", RATIOS, None, "premium", HELD, table)


def test_labels_are_not_matched_to_positions_or_to_twins():
    assert "not a risk" in refusal("CRED_BS", [[1, 3], [5, 7], [4, 4]], None, None, HELD, TABLE)
    twins = labelled([[1, 3], [5, 7], [4, 4]], ["North", "South", "North"], [2024, 2025])
    assert "the same one" in refusal("CRED_BS", twins, None, None, HELD, TABLE)
    assert "options too" in refusal("CRED_BS", RATIOS, None, None, f"{HELD}; current=1 2 3", TABLE)


def test_a_list_cannot_slip():
    assert "blank among" in refusal("CRED_OPTIONS", "tariff", [[1], [None], [3]])
    with_total = [*RATIOS, ["Total", 10, 14]]
    assert "4 numbers for 3 risks" in refusal("CRED_BS", with_total, None, None, "tariff=1 2 3 6")
    blank = [["Risk", "tariff"], ["North", 1], ["South", None], [7, 1]]
    assert "is blank; every risk needs a tariff" in refusal("CRED_BS", RATIOS, None, None, None, blank)


def test_five_thousand_risks():
    random = np.random.default_rng(1)
    names, current = [f"P{number}" for number in range(5000)], random.uniform(1, 2, 5000).tolist()
    ratios = labelled(random.random((5000, 3)).tolist(), names, [2023, 2024, 2025])
    table = [["Policy", "current"], *sorted(map(list, zip(names, current, strict=True)))]
    assert numbers("CRED_BS", ratios, None, "premium", HELD, table) == current
    across = [["current", *current], ["max_change", 0]]
    assert numbers("CRED_BS", ratios, None, "premium", across) == current
    assert "(5,000 in all)" in notes("CRED_BS", ratios, None, "notes", across)
    assert "by_risk" in refusal("CRED_OPTIONS", "current", [current])
    assert call("CRED_OPTIONS", "current", [[1.5], [2]]) == [["current=1.5 2"]]


def test_in_python():
    grid = pd.DataFrame([[1, 3], [5, 7]], ["b", "a"])
    for current in ({"a": 20, "b": 10}, pd.Series([20, 10], ["a", "b"]), [10, 20], np.array([10, 20])):
        assert buhlmann_straub(grid, current=current, max_change=0).premium.tolist() == [10, 20]
    long = pd.DataFrame({"id": list("baab"), "year": [1, 1, 2, 2], "cost": [1, 5, 7, 3], "rate": [None, 20, 20, 10]})
    source = {"data": long, "risk": "id", "period": "year"}
    assert buhlmann_straub("cost", current="rate", max_change=0, **source).premium.tolist() == [10, 20]
    with pytest.raises(InputError, match="differs between the rows"):
        buhlmann_straub("cost", tariff="year", **source)
    with pytest.raises(InputError, match="each row's period"):
        buhlmann_straub("cost", trend=0.02, data=long, risk="id")

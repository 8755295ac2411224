from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from credxl.hosts.engine.refresh import recalculate
from credxl.workbooks.reserves.build import build_reserves
from credxl.workbooks.reserves.data import Reading
from credxl.workbooks.reserves.reading.source import review_data
from credxl.workbooks.reserves.review import Review
from tests.support.review import REAL_DATA, Opened, peer_rows, real_review, type_into

pytestmark = pytest.mark.slow


def opened(content, folder):
    (folder / "review.xlsx").write_bytes(content)
    return Opened(folder / "review.xlsx")


def chain_ladder(cells):
    """The total ultimate, from amounts by origin and lag."""
    total = 0
    for origin in {origin for origin, _ in cells}:
        latest = max(lag for other, lag in cells if other == origin)
        ultimate = cells[origin, latest]
        for lag in range(latest, max(lag for _, lag in cells)):
            pairs = [
                (cells[key], cells[key[0], lag + 1]) for key in cells if key[1] == lag and (key[0], lag + 1) in cells
            ]
            start, end = np.sum(pairs, axis=0)
            ultimate *= end / start if start else 1
        total += ultimate
    return total


@pytest.mark.parametrize("name", REAL_DATA)
def test_real_data_builds_without_an_error(name, tmp_path):
    book = opened(real_review(name), tmp_path)
    assert not book.errors and not book["status"].startswith("CHECK")
    assert recalculate(real_review(name), Path("review.xlsx"))[1].changed == 0


def test_friedland_s_selections_give_her_unpaid_claims(tmp_path):
    """Friedland (2010), Estimating Unpaid Claims Using Basic Techniques, chapter 7, exhibit II.

    She rounds her factors to ultimate to three decimals, which moves the totals by about 0.1%.
    """
    opened(real_review(REAL_DATA[0]), tmp_path)
    reported = (1.687, 1.265, 1.102, 1.020, 1.050, 1.010, 1.011, 1.000, 0.993, 0.999)
    entries = {("incurred_own_factors", 1, age): factor for age, factor in enumerate(reported)}
    for origin in range(11):
        entries |= {("paid_chain_ladder_weight", 1, origin): None, ("incurred_chain_ladder_weight", 1, origin): 1}
    book = type_into(tmp_path / "review.xlsx", entries)
    assert book["total_case"] == pytest.approx(118_997, abs=3)
    assert sum(book["ultimate", 1]) == pytest.approx(514_929, rel=1e-3)


def test_a_schedule_p_company_books_the_mean_of_its_chain_ladders(tmp_path):
    heading, *rows = peer_rows("clrd.csv")
    cells = defaultdict(dict)
    for row in (dict(zip(heading, row, strict=True)) for row in rows if row[0] == 1767):
        for measure in ("CumPaidLoss", "IncurLoss"):
            cells[row["LOB"], measure][row["AccidentYear"], int(row["DevelopmentLag"])] = row[measure]
    lines = list(dict.fromkeys(line for line, _ in cells))
    expected = [
        (chain_ladder(cells[line, "CumPaidLoss"]) + chain_ladder(cells[line, "IncurLoss"])) / 2 for line in lines
    ]
    book = opened(real_review("Schedule P"), tmp_path)
    assert len(lines) == 5 and book.column("Summary", "Ultimate") == pytest.approx(expected)


@pytest.mark.parametrize("tenth", range(10))
def test_the_hundred_largest_incurred_triangles(tenth, tmp_path):
    """Ten to a workbook. Every second time they are taken for paid, as a triangle without a title is."""
    heading, *rows = peer_rows("clrd.csv")
    triangles = defaultdict(dict)
    for row in (dict(zip(heading, row, strict=True)) for row in rows):
        triangles[f"{row['GRCODE']:g} {row['LOB']}"][row["AccidentYear"], int(row["DevelopmentLag"])] = row["IncurLoss"]

    def size(name):
        return sum(amount for (origin, lag), amount in triangles[name].items() if origin + lag == 1998)

    names = sorted(triangles, key=size, reverse=True)[10 * tenth : 10 * tenth + 10]
    listing = [["Line", "Accident year", "Lag", "Paid" if tenth % 2 else "Incurred"]]
    listing += [[name, *key, amount] for name in names for key, amount in triangles[name].items()]
    content, report = build_reserves(Review(review_data(listing, Reading("cumulative=TRUE"))), Path("review.xlsx"))
    assert not (report.failed or report.kept or report.cut)
    book = opened(content, tmp_path)
    assert not book.errors and not book["status"].startswith("CHECK")
    assert book.column("Summary", "Ultimate") == pytest.approx([chain_ladder(triangles[name]) for name in names])

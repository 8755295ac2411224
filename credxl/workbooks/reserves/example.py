"""The example review: an invented insurer, closed at the end of 2024 and rolled forward a year."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from credxl.files.reader import Table
from credxl.hosts.engine.refresh import Report
from credxl.workbooks.reserves.build import build_reserves
from credxl.workbooks.reserves.data import ReviewData
from credxl.workbooks.reserves.reading.source import review_data
from credxl.workbooks.reserves.review import Grid, Key, Review
from credxl.workbooks.reserves.rolling.roll import read_last, roll
from credxl.workbooks.reserves.sheets.settings import CURVE_YEARS

YEARS = 2024, 2025
_FIRST_YEAR = 2016
_HEADINGS = [
    "Line",
    "Accident year",
    "Calendar year",
    "Paid to date",
    "Incurred to date",
    "Reported count",
    "Closed count",
    "Earned premium",
]
# The first premium, the loss ratio, the average claim, and the yearly rates at which claims are paid and reported.
_LINES = {"Motor": (42_000, 0.72, 4.1, 0.62, 1.7), "Liability": (18_000, 0.66, 23.0, 0.33, 0.7)}


def example_listing(valued: int) -> Table:
    # numpy promises the same numbers from a seed only for its older generator.
    random, years = np.random.RandomState(3), YEARS[-1] - _FIRST_YEAR + 1
    rows: list[list[object]] = [list(_HEADINGS)]
    for line, (first_premium, loss_ratio, average_claim, paying, reporting) in _LINES.items():
        for origin in range(years):
            premium = round(first_premium * 1.05**origin, -1)
            ultimate = premium * loss_ratio * random.lognormal(0, 0.05)
            paid_share, reported_share = (1 - np.exp(-rate * np.arange(years + 1)) for rate in (paying, reporting))
            paid = (ultimate * np.diff(paid_share) * random.gamma(90, 1 / 90, years)).cumsum()
            incurred = paid + ultimate * (reported_share - paid_share)[1:] * random.gamma(150, 1 / 150, years)
            reported, closed = (ultimate / average_claim * share[1:] ** 0.6 for share in (reported_share, paid_share))
            for age in range(valued - _FIRST_YEAR - origin + 1):
                amounts = (float(round(measure[age])) for measure in (paid, incurred, reported, closed))
                rows.append([line, _FIRST_YEAR + origin, _FIRST_YEAR + origin + age, *amounts, premium])
    return rows


def _data(valued: int) -> ReviewData:
    source = "Simulated claims of an invented insurer."
    return replace(review_data(example_listing(valued)), units="EUR thousands", source=source)


def _selections(origins: int) -> dict[Key, Grid]:
    def column(usual: object, newest: object) -> Grid:
        return [*([usual] for _ in range(origins - 1)), [newest]]

    struck: Grid = [[None] * (origins - 1) for _ in range(origins - 1)]
    struck[2][0] = "x"
    entries: dict[Key, Grid] = {
        ("paid_tail", 0): [[1.004]],
        ("paid_tail", 1): [[1.05]],
        ("incurred_tail", 1): [[1.002]],
        ("paid_struck", 1): struck,
        ("paid_comment", 1): [["The first link ratio of 2018 is struck out as an example."]],
        ("own_loss_ratio", 1): column(None, 0.67),
        ("comment", 1): column(None, "Too young for the chain-ladder. The loss ratio is from the plan."),
        ("ulae_ratio", None): [[0.06], [0.09]],
        ("rates", None): [[rate] for rate in (0.028, 0.027, 0.026, *[None] * (CURVE_YEARS - 3))],
    }
    for measure in ("paid", "incurred"):
        entries[f"{measure}_chain_ladder_weight", 1] = column(0.5, None)
        entries[f"{measure}_bf_weight", 1] = column(None, 0.5)
    return entries


def build_example(path: Path) -> tuple[bytes, Report]:
    before, now = map(_data, YEARS)
    last_path = path.with_name(f"review-{YEARS[0]}.xlsx")
    content, _ = build_reserves(Review(before, _selections(len(before.lines[0].origins))), last_path)
    review = roll(read_last(content, last_path), now, lambda _: before)
    assert review.previous is not None
    seen: Grid = [["yes"] for change in review.previous.changes if change.needs_a_look]
    return build_reserves(replace(review, entries={**review.entries, ("dealt_with", None): seen}), path)

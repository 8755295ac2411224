"""Adding a listing's rows up into the cells of each segment's triangle."""

import math

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Integers, Mask, distinct_codes, selection
from credxl.inputs.block import Block
from credxl.inputs.entries import Kind
from credxl.triangles.conventions import MOST_PERIODS
from credxl.triangles.listing.timeline import Timeline
from credxl.triangles.triangle import calendar_periods

MOST_CELLS = 20_000_000


class CellSums:
    """`member` is each row's segment. A bad row fails its own segment only, unless that is `alone`."""

    def __init__(self, timeline: Timeline, member: Integers, count: int, cumulative: bool, alone: bool) -> None:
        self.timeline, self.member, self.cumulative, self.alone = timeline, member, cumulative, alone
        self.counted = timeline.calendar < timeline.diagonals
        self.age = timeline.calendar - timeline.step * timeline.origin
        if not self.counted.any():
            raise InputError("valuation: no row of the listing comes before it. Give a later one.")
        # Movements are silent about a quiet origin or age, whereas amounts to date list every one that exists.
        height, width = -(-timeline.diagonals // timeline.step), timeline.diagonals
        if cumulative:
            height, width = int(timeline.origin[self.counted].max()) + 1, int(self.age[self.counted].max()) + 1
        self.shape = count, height, width
        if max(height, width) > MOST_PERIODS or count * height * width > MOST_CELLS:
            raise InputError(
                f"origin: the listing makes {count:,} triangles of {height:,} by {width:,}, and the limits are "
                f"{MOST_PERIODS} each way and {MOST_CELLS:,} cells. Check its dates, or choose a longer grain."
            )
        self.cells = (member * height + timeline.origin) * width + self.age
        self.faults: list[str | None] = [None] * count
        self.warnings: list[tuple[str, ...]] = [()] * count

    def _fail(self, block: Block, faulty: Mask, problem: str | None = None) -> None:
        rows = np.flatnonzero(faulty)
        segments, firsts = np.unique(self.member[rows], return_index=True)
        for segment, row in zip(segments.tolist(), rows[firsts].tolist(), strict=True):
            if self.alone:
                raise block.error(row, 0, problem)
            self.faults[segment] = self.faults[segment] or str(block.error(row, 0, problem))

    def _sum(self, rows: Integers | slice, values: Floats | None = None) -> Floats:
        return (
            np.bincount(self.cells[rows], values, math.prod(self.shape)).reshape(self.shape).astype(float, copy=False)
        )

    def count(self, rows: Mask) -> Floats:
        """How many of the marked rows each cell has."""
        return self._sum(selection(rows))

    def amounts(self, block: Block) -> Floats:
        harmless = (Kind.BLANK,) if self.cumulative else (Kind.BLANK, Kind.DASH)
        self._fail(block, self.counted & ~(block.numeric | block.holds(*harmless))[:, 0])
        usable = self.counted & block.numeric[:, 0]
        calendar = calendar_periods(self.shape[1], self.shape[2], self.timeline.step)
        future = calendar >= self.timeline.diagonals
        if not usable.any():
            raise InputError("amount: holds no numbers. Select the column of amounts.")
        if not self.cumulative:
            chosen = selection(usable)
            return np.where(future, np.nan, self._sum(chosen, block.values[chosen, 0]).cumsum(axis=-1))

        rows = np.flatnonzero(usable)
        listed = self._sum(rows) > 0
        values = self._to_date(rows, block.values[rows, 0], listed)
        begun = np.logical_or.accumulate(listed, axis=-1)
        carried = (begun & ~listed & ~future).sum(axis=(1, 2))
        for segment in np.flatnonzero(carried).tolist():
            self.warnings[segment] = (
                f"Warning: {carried[segment]} cells have no row, and repeat the amount before them."
                if carried[segment] > 1
                else "Warning: 1 cell has no row, and repeats the amount before it.",
            )
        # What an origin stood at before its segment's first valuation is unknown, and not nil.
        first_valuation = np.where(listed, calendar, self.timeline.diagonals).min(axis=(1, 2), keepdims=True)
        unrecorded = (calendar < first_valuation) & listed.any(axis=-1, keepdims=True)
        return np.where(future | unrecorded, np.nan, values)

    def _to_date(self, rows: Integers, values: Floats, listed: Mask) -> Floats:
        """Amounts to date add up across claims but not over time, so each origin's latest valuation stands."""
        if self.timeline.cell_by_cell:
            sums = self._sum(rows, values)
            for age in range(1, self.shape[2]):
                sums[..., age] = np.where(listed[..., age], sums[..., age], sums[..., age - 1])
            return sums
        # A snapshot is the total of one series at one date. Each replaces the one before it in its series.
        series = self._series(rows)
        date = distinct_codes(self.timeline.order[rows] - self.timeline.order.min())[1]
        firsts, snapshot = distinct_codes(series * (date.max() + 1) + date)
        totals = np.asarray(np.bincount(snapshot, values), dtype=float)
        continues_series = np.diff(series[firsts], prepend=-1) == 0
        replaced = np.where(continues_series, np.roll(totals, 1), 0.0)
        # Entering and leaving amounts are summed apart, which keeps an unchanged or nil amount exact.
        entering, leaving = self._sum(rows[firsts], totals), self._sum(rows[firsts], replaced)
        result = np.zeros(self.shape)
        for age in range(self.shape[2]):
            result[..., age] = (result[..., age - 1] if age else 0) - leaving[..., age] + entering[..., age]
        return result

    def _series(self, rows: Integers) -> Integers:
        """One number for the rows of a segment whose origins are written alike."""
        written = distinct_codes(self.timeline.series[rows] - self.timeline.series.min())[1]
        return distinct_codes(self.member[rows] * (written.max() + 1) + written)[1]

    def _one_series_per_origin(self, block: Block, rows: Integers, series: Integers) -> Integers:
        """Dates of loss share their origin's exposure, whereas dates that name months might each have their own."""
        firsts, origins = distinct_codes(self.member[rows] * self.shape[1] + self.timeline.origin[rows])
        if self.timeline.whole_months:
            several = np.zeros(block.height, dtype=bool)
            several[rows] = series != series[firsts][origins]
            problem = "it may be this date's or the whole origin's. Give origins as periods, like 2022 or 2022-08."
            self._fail(block, several, problem)
        return origins

    def exposure(self, block: Block) -> Floats:
        """A long table repeats an origin's exposure on each of its rows, so it is taken once and not summed."""
        within = self.timeline.origin < self.shape[1]
        self._fail(block, within & (block.filled & ~block.numeric)[:, 0])
        rows = np.flatnonzero(within & block.numeric[:, 0])
        if not rows.size:
            raise InputError("exposure: holds no numbers. Select the column of premiums, or leave it out.")
        values, series = block.values[rows, 0], self._series(rows)
        if self.timeline.dated:
            series = self._one_series_per_origin(block, rows, series)
        firsts = distinct_codes(series)[0]
        differs = np.zeros(block.height, dtype=bool)
        differs[rows] = values != values[firsts][series]
        self._fail(
            block, differs, "an earlier row gives this origin another exposure. Repeat one value, or give it once."
        )
        cells = self.member[rows[firsts]] * self.shape[1] + self.timeline.origin[rows[firsts]]
        return np.bincount(cells, values[firsts], self.shape[0] * self.shape[1]).reshape(self.shape[:2])

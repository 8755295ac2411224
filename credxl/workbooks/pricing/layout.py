"""The sizes and number formats that the sheets of one pricing workbook share."""

import datetime
from dataclasses import dataclass

import numpy as np

from credxl.workbooks.pricing.source import PricingData
from credxl.workbooks.writing.page import GENERAL, SPARE, money_format, money_width

CHANGE = "+0.0%;-0.0%;0.0%"
# Every call reads every cell of the spare periods, which in a long table of risks is most of its time.
_MANY_RISKS, _FEWER_SPARE_PERIODS = 200, 3


@dataclass(frozen=True)
class Layout:
    rows: int  # the risks that there is room for
    periods: int
    period: str
    rate: str
    weight: str
    amount: str
    label_width: float
    rate_width: float
    amount_width: float

    @classmethod
    def of(cls, data: PricingData) -> "Layout":
        values, weights = (np.nan_to_num(np.array(grid, dtype=float)) for grid in (data.values, data.weights))
        losses = np.abs(values if data.amounts else values * weights)
        typical = losses.sum() / weights.sum()
        return cls(
            rows=len(data.risks) + SPARE,
            periods=len(data.periods) + (SPARE if len(data.risks) <= _MANY_RISKS else _FEWER_SPARE_PERIODS),
            period="yyyy-mm-dd" if isinstance(data.periods[0], datetime.date) else GENERAL,
            rate=_rate_format(typical),
            weight="#,##0" if (weights % 1 == 0).all() or weights.mean() >= 1000 else "#,##0.00",
            amount=money_format(10 * losses.mean()),
            label_width=min(max(12, *(len(str(risk)) + 2 for risk in data.risks)), 45),
            rate_width=max(money_width((losses / np.where(weights > 0, weights, 1)).max() / 10) - 2, 10),
            amount_width=money_width(max(losses.sum(), weights.sum()) / 10),
        )

    @property
    def rate_change(self) -> str:
        return f"+{self.rate};-{self.rate};{self.rate}"


def _rate_format(typical: float) -> str:
    """A rate per unit of sum insured needs more decimals than any amount."""
    return "0." + "0" * min(2 - int(np.floor(np.log10(typical))), 12) if 0 < typical < 0.001 else money_format(typical)


def figure_format(value: float) -> str:
    """With about four digits, and never an exponent."""
    return _rate_format(abs(value)) if value == value and value else "0.000"

"""How Excel's functions take ranges.

Given a range where it expects one value, the engine does not apply a function to each cell as Excel does. Often it
gives a plausible wrong number instead: SUMPRODUCT(--ISNUMBER(A1:A9)) is 0. So a range reaches the engine only in the
places that are listed here. A function that is in no list is calculated for single values only.
"""

from collections.abc import Container
from functools import cache

import formualizer


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# One value in each place and one value out. credxl applies these to each cell itself.
ELEMENTWISE = _names(
    """ABS LN EXP SQRT LOG LOG10 INT ROUND ROUNDUP ROUNDDOWN TRUNC MOD POWER SIGN CEILING FLOOR MROUND FACT GAMMALN
    COMBIN LEN LEFT RIGHT MID UPPER LOWER TRIM VALUE TEXT FIND SEARCH SUBSTITUTE EXACT CONCATENATE REPT YEAR MONTH DAY
    DATE EDATE EOMONTH YEARFRAC DATEDIF WEEKDAY DAYS ISNUMBER ISBLANK ISTEXT ISERROR ISNA ISERR ISEVEN ISODD NOT
    NORM.S.INV NORMSINV NORM.S.DIST NORMSDIST NORM.DIST NORMDIST NORM.INV NORMINV LOGNORM.INV LOGNORM.DIST GAMMA.DIST
    GAMMA.INV POISSON.DIST BINOM.DIST PV FV PMT"""
)
# They hand on one of their arguments, and the engine does apply them to each cell.
CONDITIONAL = _names("IF IFERROR IFNA")
# In a formula that is not an array formula, arithmetic on ranges inside these picks one cell of each.
PLAIN_AGGREGATES = _names("SUM PRODUCT MAX MIN AVERAGE COUNT AND OR")
# They look at the file, the formula texts or names, none of which the engine is shown.
BLIND = _names("CELL INFO INDIRECT FORMULATEXT ISFORMULA SHEET SHEETS PHONETIC LAMBDA")
CRITERION_PLACES = (
    dict.fromkeys(_names("SUMIF AVERAGEIF COUNTIF"), range(1, 2))
    | dict.fromkeys(_names("SUMIFS AVERAGEIFS MAXIFS MINIFS"), range(2, 256, 2))
    | {"COUNTIFS": range(1, 256, 2)}
)

_ALL = range(256)
_RANGE_PLACES: tuple[tuple[Container[int], frozenset[str]], ...] = (
    (
        _ALL,
        PLAIN_AGGREGATES
        | CONDITIONAL
        | _names(
            """SUMPRODUCT SUMSQ COUNTA COUNTBLANK MEDIAN GEOMEAN HARMEAN STDEV STDEVP STDEV.S STDEV.P VAR VARP VAR.S
            VAR.P DEVSQ AVEDEV SKEW KURT SLOPE INTERCEPT RSQ CORREL PEARSON COVAR COVARIANCE.P COVARIANCE.S SUMXMY2
            ROWS COLUMNS CONCAT TRANSPOSE HSTACK VSTACK FILTER FREQUENCY LET"""
        ),
    ),
    (
        (0,),
        _names(
            """INDEX OFFSET LARGE SMALL PERCENTILE PERCENTILE.INC PERCENTILE.EXC QUARTILE QUARTILE.INC IRR TRIMMEAN
            COUNTIF SORT UNIQUE TAKE DROP TOCOL TOROW CHOOSECOLS CHOOSEROWS"""
        ),
    ),
    ((1,), _names("MATCH XMATCH VLOOKUP HLOOKUP RANK RANK.EQ RANK.AVG")),
    ((0, 1), _names("LINEST XIRR")),
    ((0, 2), _names("SUMIF AVERAGEIF")),
    ((1, 2), _names("LOOKUP XLOOKUP FORECAST FORECAST.LINEAR XNPV")),
    (range(1, 256), _names("CHOOSE NPV SUBTOTAL")),
    (range(2, 256), _names("TEXTJOIN")),
    (range(0, 256, 2), _names("COUNTIFS")),
    ((0, *range(1, 256, 2)), _names("SUMIFS AVERAGEIFS MAXIFS MINIFS")),
)
RANGE_PLACES = {name: places for places, names in _RANGE_PLACES for name in names}
LISTED = ELEMENTWISE | RANGE_PLACES.keys()

GIVE_ARRAYS = _names(
    """INDEX OFFSET TRANSPOSE HSTACK VSTACK FILTER FREQUENCY LET SORT UNIQUE TAKE DROP TOCOL TOROW CHOOSECOLS
    CHOOSEROWS LINEST XLOOKUP CHOOSE SEQUENCE RANDARRAY TEXTSPLIT MUNIT EXPAND WRAPROWS WRAPCOLS"""
)


@cache
def engine_knows(function: str) -> bool:
    probe = formualizer.Workbook()
    probe.add_sheet("probe")
    try:
        probe.set_formula("probe", 1, 1, f"={function}()")
        value = probe.evaluate_cell("probe", 1, 1)
    except Exception:  # its errors share no base class
        return False
    return not (isinstance(value, dict) and value.get("kind") in ("Name", "NImpl"))

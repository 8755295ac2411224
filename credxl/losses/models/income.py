"""The income function: the premium that keeps the probability of ruin below a level, for a given reserve."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, divide
from credxl.inputs.conversion import read_values
from credxl.inputs.frames import make_table
from credxl.inputs.settings import check_number
from credxl.losses.arguments import calculated
from credxl.losses.distributions.families import read_units
from credxl.losses.totals.exponential_premium import Pool

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Income:
    reserve: Floats
    income: Floats  # infinite where the reserve is too small for any premium
    safety_loading: Floats  # an amount: the income less the expected claims
    expected_claims: float
    minimum_reserve: float
    required_reserve: float | None  # for the `income` that was given
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        return make_table(self, ("income", "safety_loading"), ["reserve"], self.reserve.tolist())


@np.errstate(all="ignore")
def income_function(
    reserve: object, ruin_level: float, frequency: object, severity: object, *, income: float | None = None
) -> Income:
    """The exponential premium at the aversion -ln(ruin_level) / reserve, at which Lundberg's bound is the ruin level.

    Several frequencies and severities are independent units that share each reserve: the integration function.

    >>> income_function(5000, 0.05, "poisson(mean=2)", "exponential(mean=500)").income.round(1).tolist()
    [1427.7]
    """
    line = read_values(reserve, "reserve", 1000)
    line.refuse(line.values < 1e-100, "it must be positive. Correct it.")
    level = check_number("ruin_level", ruin_level, above=0)
    if level >= 0.5:
        raise InputError(
            f"ruin_level: is {level:g}, but it is the probability of ruin. Give a small one, such as 0.5%."
        )
    pool, reserves, exponent = Pool(read_units(frequency, severity)), line.values[0], -np.log(level)
    minimum = float(divide(exponent, pool.highest_aversion, np.inf))
    needed = calculated(np.array([pool.premium(exponent / amount) for amount in reserves]))
    notes = [
        f"Method: the income function at a ruin level of {level:g}, for {len(pool.units)} units that share the reserve."
    ]
    if np.isinf(minimum):
        notes.append(
            "Warning: the income is infinite at any reserve, since these laws have no moment generating function. "
            "Use CRED_RUIN, which needs none."
        )
    elif np.isinf(needed).any():
        notes.append(f"Warning: the income is infinite at some reserves. They must exceed {minimum:.6g}.")
    required = None
    if income is not None:
        required = float(divide(exponent, pool.aversion_at(check_number("income", income, above=0)), np.inf))
        if income <= pool.mean:
            required = np.inf
            notes.append(
                "Warning: the required reserve is infinite, since the income does not exceed the expected claims."
            )
    return Income(
        reserve=reserves,
        income=needed,
        safety_loading=np.where(np.isinf(needed), np.inf, needed - pool.mean),
        expected_claims=pool.mean,
        minimum_reserve=minimum,
        required_reserve=required,
        notes=tuple(notes),
    )

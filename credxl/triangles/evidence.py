"""What the numbers themselves say: whether they are totals to date or movements, in which direction, and in what units.

Totals to date settle, so that late amounts stay near those before them. Movements stay restless and die away. Incurred
claims with large releases, and the first years of a long-tailed line's movements, can pass for the other kind. So the
weights and limits are set on the CAS database, such that none of its whole triangles is refused in its proper form.
`benchmarks/misreadings.py` measures what they catch.
"""

from enum import IntEnum

import numpy as np

from credxl.inputs.arrays import Floats, Mask, divide

# The score above which evidence is plain, by the number of steps: the fewer the amounts, the plainer they must be.
# A triangle of 3, 4, 5, 6, 7, 8 and 10 origins has these many steps.
_STEPS = (3, 6, 10, 15, 21, 28, 45)
_PLAINLY_MOVEMENTS = (1.2, 0.8, 0.6, 0.6, 0.6, 0.3, 0.12)
_PLAINLY_TO_DATE = (1.25, 1.05, 1.0, 0.78, 0.75, 0.7, 0.6)
_PLAINLY_TURNED = (1.5, 1.1, 1.02, 1.0, 0.95, 0.88, 0.7)
# How far short of plain a score still earns a warning. About one good triangle in a hundred comes so near.
_DOUBT_OF_MOVEMENTS, _DOUBT_OF_TO_DATE, _DOUBT_OF_TURNED = 0.45, 0.25, 0.4
# A large claim can make one origin several times the size of the others. It seldom also multiplies its amount so.
_TIMES_OTHER_ORIGINS, _TIMES_NEIGHBOURS = 3, 100
OUTSIZE = f"is over {_TIMES_NEIGHBOURS} times the amounts beside it. Check its units, and look for a slip in typing."


class Evidence(IntEnum):
    NONE = 0
    SOME = 1  # enough for a warning
    PLAIN = 2  # enough for a refusal


class _Steps:
    """Each positive amount of a triangle with the one after it."""

    def __init__(self, amounts: Floats) -> None:
        paired = (amounts[:, :-1] > 0) & ~np.isnan(amounts[:, 1:])
        self.before, self.after = amounts[:, :-1][paired], amounts[:, 1:][paired]
        self.age = paired.nonzero()[1] + 1
        self.enough = len(self.age) >= _STEPS[0]

    def share(self, marked: Mask) -> float:
        """Later steps count for more, since early on both kinds of amount rise."""
        return float(self.age @ marked / self.age.sum())

    def limit(self, limits: tuple[float, ...]) -> float:
        return float(np.interp(len(self.age), _STEPS, limits))


def ever_falls(amounts: Floats) -> bool:
    """A quick way to pass most paid triangles, which can then be neither movements nor turned round."""
    before = amounts[:, :-1]
    # Multiplying by the amount before turns the comparison round for negative amounts.
    return bool(np.count_nonzero((amounts[:, 1:] - 0.97 * before) * before < 0))


def _as_positive(amounts: Floats) -> Floats:
    """A ledger shows claims as negative. The first age tells, since later movements may be releases."""
    first = amounts[:, 0]
    return -amounts if np.count_nonzero(first < 0) > np.count_nonzero(first > 0) else amounts


def of_movements(amounts: Floats) -> Evidence:
    """`30 90 100 60 20 / 35 100 105 70`, given as totals to date."""
    amounts = _as_positive(amounts)
    steps = _Steps(amounts)
    if not steps.enough:
        return Evidence.NONE
    log_factors = _log_factors(steps)
    score = _movement_score(steps, log_factors)
    excess = score - steps.limit(_PLAINLY_MOVEMENTS)
    telling = len(steps.age) >= 15 and len(log_factors) == 5 and _has_a_shape_of_movements(score, log_factors)
    if excess <= -_DOUBT_OF_MOVEMENTS and not telling:
        return Evidence.NONE
    # `950 660 650 160 60`: steady releases also fall from the start, though less steeply than a short tail's payments.
    may_be_releases = log_factors[0] < 0 and score < 0.4
    plain = (excess > 0 and not may_be_releases) or telling or _vanishes_without_settling(steps)
    return Evidence.PLAIN if plain and not _has_few_claims(amounts, steps) else Evidence.SOME


def _vanishes_without_settling(steps: _Steps) -> bool:
    """`100 60 0 4`. Totals fall to nil or below too, but elsewhere in the triangle they hold still."""
    holding = np.abs(steps.after - steps.before) < 0.1 * np.maximum(steps.before, steps.after)
    return bool((steps.after <= 0).any()) and steps.share(holding) < 0.15


def _has_few_claims(amounts: Floats, steps: _Steps) -> bool:
    """Incurred amounts then come and go with each claim, as movements would."""
    # `0 0 7 0 0 / 0 5 5 0`
    starts_late = not (amounts[:, 0] > 0).all()
    # `5 1 1 0 0 / 3 1 1 0`: an estimate stands until it is revised, whereas payments hardly ever repeat.
    stands_still = np.count_nonzero(steps.after == steps.before) >= max(4, 0.15 * len(steps.age))
    # `5 0 0 / 5 0 / 5`: a round provision, which is released when no claim comes.
    released = steps.age.max() == 1 and 2 * len(np.unique(steps.before)) < len(steps.before)
    return bool(starts_late or stands_still or released)


def _log_factors(steps: _Steps) -> Floats:
    before, after = (np.bincount(steps.age, amounts) for amounts in (steps.before, steps.after))
    return np.log(np.clip(divide(after, before)[before > 0], 0.05, 20))


def _has_a_shape_of_movements(score: float, log_factors: Floats) -> bool:
    """Six ages are where the score most often falls short. These limits are set for six, and do not carry to more."""
    first, last = np.exp(log_factors[[0, -1]])
    # `90 100 70 40 20 10`: releases from incurred claims come early and slow down, and these falls speed up.
    dies_away = log_factors[-2:].sum() < np.log(0.45) and log_factors[0] - log_factors[2:].mean() > 0.75
    # `100 90 50 30 30 15`: the most restless of real totals all start with a steep rise.
    restless_from_the_start = score > 0.525 and first < 1.75
    # `10 35 15 50 22 54`
    leaps_at_the_end = score > 0.08 and last > 1.75
    return bool(dies_away or restless_from_the_start or leaps_at_the_end)


def _movement_score(steps: _Steps, log_factors: Floats) -> float:
    change = np.minimum(np.abs(steps.after - steps.before) / np.maximum(steps.before, np.abs(steps.after)), 1)
    late_change = np.median(change[steps.age >= min(3, steps.age.max())])
    steady = steps.share(change < 0.1)

    late_shrinkage = -log_factors[min(1, len(log_factors) - 1) :].mean()
    # Movements of a long-tailed line rise to a peak and then fall. The hump is the smaller of the two.
    pattern = log_factors.cumsum()
    peak = max(pattern.max(), 0)
    hump = min(peak, peak - pattern[-1])
    return float(late_change - 2 * steady + 0.7 * late_shrinkage + 0.1 * hump)


def of_totals_to_date(amounts: Floats) -> Evidence:
    """`100 160 176 180 181 / 200 290 325 330`, given as movements."""
    steps = _Steps(_as_positive(amounts))
    if not steps.enough:
        return Evidence.NONE
    found = _graded(_to_date_score(steps) - steps.limit(_PLAINLY_TO_DATE), _DOUBT_OF_TO_DATE)
    if _levels_off_without_a_fall(steps):
        found = Evidence.PLAIN
    # `10 10 10 / 20 20`: level instalments, or claims that were settled at once.
    level = (steps.after == steps.before).all()
    return min(found, Evidence.SOME) if found and (level or _falls_and_never_settles(steps)) else found


def _falls_and_never_settles(steps: _Steps) -> bool:
    """`3 8 13 11 17 20 14`: the payments of a very long tail. Given seven ages, totals that can fall also settle."""
    ratios = steps.after / steps.before
    return len(ratios) >= 21 and steps.share(ratios < 0.9) > 0.04 and steps.share(np.abs(ratios - 1) < 0.05) < 0.2


def _levels_off_without_a_fall(steps: _Steps) -> bool:
    """`4 26 57 95 146 154 / 4 32 123 224 299 / ...`: a long-tailed line, whose early doubling lowers its score."""
    ratios = steps.after / steps.before
    return len(ratios) >= 15 and bool(ratios.min() >= 0.95 and ratios[steps.age == steps.age.max()].max() < 1.2)


def _to_date_score(steps: _Steps) -> float:
    """From 0 to 1.25: high where amounts hold or rise without doubling, and more so where they settle."""
    ratios = steps.after / steps.before
    return steps.share((ratios >= 0.97) & (ratios < 2)) + 0.25 * steps.share(np.abs(ratios - 1) < 0.05)


def of_turning(amounts: Floats) -> Evidence:
    """`100 300 150 / 160 460 240 / 176 500`: the columns run as totals to date, and the rows do not."""
    amounts = _as_positive(amounts)
    across, down = _Steps(amounts), _Steps(amounts.T)
    if not (across.enough and down.enough):
        return Evidence.NONE
    found = _graded(_to_date_score(down) - _to_date_score(across) - down.limit(_PLAINLY_TURNED), _DOUBT_OF_TURNED)
    # `100 90 80 / 101 92 / 99`: a level book with steady releases also holds down its columns, but does not rise.
    first_ratios = (down.after / down.before)[down.age == 1]
    develops = len(first_ratios) > 1 and np.median(first_ratios) > 1.05
    return found if develops else min(found, Evidence.SOME)


def resembles_link_ratios(amounts: Floats) -> bool:
    """`1.95 1.27 1.11 1.02 / 1.89 1.27 1.14`: every origin closes in on 1 from above, whatever its size."""
    if min(amounts.shape) < 3 or not 0.9 < amounts[0, -1] < 1.2 or (amounts < 0.5).any():
        return False
    first, spread = amounts[:, 0] - 1, np.nanmax(np.abs(amounts[:, -2:] - 1))
    return bool(spread < 0.5 and np.count_nonzero(first > 2 * spread) > 0.75 * len(first))


def outsize_cells(amounts: Floats) -> dict[int, tuple[int, int]]:
    """`100 160 176 / 200 290000 / 300`: the origin and age, for each triangle of a stack that has such a cell."""
    sizes = np.abs(amounts).reshape(-1, *amounts.shape[-2:])
    if sizes.shape[1] < 3:
        return {}
    peaks = np.fmax.reduce(sizes, axis=-1, initial=0)
    peaks.sort()
    suspects = np.flatnonzero(peaks[:, -1] > _TIMES_OTHER_ORIGINS * peaks[:, -2])
    if not suspects.size:
        return {}
    own, each = np.nan_to_num(sizes[suspects]), np.arange(len(suspects))
    stands_out = own > _TIMES_OTHER_ORIGINS * peaks[suspects, -2, None, None]
    origin, age = np.divmod(stands_out.reshape(len(own), -1).argmax(axis=1), own.shape[2])
    is_other = np.arange(own.shape[1]) != origin[:, None]
    # Where most origins are nil, any claim would stand out.
    busy = 2 * np.count_nonzero(own[:, :, 0] * is_other, axis=1) > own.shape[1] - 1
    at_that_age, before = (own[each, :, age] * is_other).max(axis=1), own[each, origin, age - 1] * (age > 0)
    neighbours = np.maximum(at_that_age, before)
    outsize = busy & (own[each, origin, age] > _TIMES_NEIGHBOURS * neighbours) & (neighbours > 0)
    return {int(suspects[at]): (int(origin[at]), int(age[at])) for at in np.flatnonzero(outsize)}


def _graded(excess: float, doubt: float) -> Evidence:
    return Evidence.PLAIN if excess > 0 else Evidence.SOME if excess >= -doubt else Evidence.NONE

"""The user's choices, moved to the origins and ages that they were made for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from credxl.inputs.arrays import Floats
from credxl.workbooks.reserves.data import Line, ReviewData
from credxl.workbooks.reserves.review import BORNHUETTER_FERGUSON, Change, Grid, Key, default_weight, methods_of
from credxl.workbooks.reserves.rolling.additions import NOT_CARRIED
from credxl.workbooks.reserves.rolling.last import Last
from credxl.workbooks.reserves.rolling.matching import Pair
from credxl.workbooks.reserves.sheets.ages import ratio_rows, reaching
from credxl.workbooks.reserves.sheets.settings import LINE_SETTINGS
from credxl.workbooks.reserves.sheets.sheet import shown

_OF_THE_REVIEW = ("confidence", "correlation", "opening", "rates", "levels")
_OF_A_MEASURE = ("tail", "usual_average", "latest_periods", "comment")


@dataclass
class Carrier:
    last: Last
    entries: dict[Key, Grid] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)

    def carry_settings(self, data: ReviewData, pairs: Sequence[Pair]) -> None:
        self.entries |= {
            key: self.last.cells[key] for name in _OF_THE_REVIEW if (key := (name, None)) in self.last.cells
        }
        for name, default in LINE_SETTINGS.items():
            if old := self.last.cells.get((name, None)):
                places = {pair.new_place: pair.old_place for pair in pairs}
                self.entries[name, None] = _moved(old, places, len(data.lines), [default])

    def carry_line(self, pair: Pair) -> None:
        for measure in pair.old.amounts:
            self._carry_factors(pair, measure)
            self._carry_strikes(pair, measure)
        self._carry_weights(pair, self._carry_premiums(pair))
        count, new = len(pair.new.origins), pair.new_place
        # An amount or a remark is about one origin, and would be wrong for the next.
        for name in ("override", "comment"):
            self.entries[name, new] = _moved(self._old(name, pair), pair.origins, count, [None])
        self.entries["own_loss_ratio", new] = _moved(self._old("own_loss_ratio", pair), _inherited(pair), count, [None])
        self.changes += self._left_behind(pair)

    def _old(self, name: str, pair: Pair) -> Grid:
        return self.last.cells.get((name, pair.old_place)) or [[None] for _ in pair.old.origins]

    def _carry_factors(self, pair: Pair, measure: str) -> None:
        new, steps = pair.new_place, range(len(pair.new.ages) - 1)
        for name in (f"{measure}_{name}" for name in _OF_A_MEASURE):
            if (name, pair.old_place) in self.last.cells:
                self.entries[name, new] = self._old(name, pair)
        [own], [selected] = (self._old(f"{measure}_{name}", pair) for name in ("own_factors", "selected"))
        places = pair.steps
        self.entries[f"{measure}_own_factors", new] = [
            [own[places[step]] if step in places else None for step in steps]
        ]
        before = [selected[places[step]] if step in places else None for step in steps]
        self.entries[f"{measure}_selected_before", new] = [[*before, selected[-1]]]
        for step, factor in enumerate(own):
            if factor is not None and step not in places.values():
                text = f"Your {measure} factor {factor} for {step_name(pair.old, step)}, since the ages are now others."
                self.changes.append(Change(NOT_CARRIED, pair.new.name, text))

    def _carry_strikes(self, pair: Pair, measure: str) -> None:
        name = f"{measure}_struck"
        origins, steps = ({old: new for new, old in places.items()} for places in (pair.origins, pair.steps))
        struck: Grid = [[None] * (len(pair.new.ages) - 1) for _ in range(ratio_rows(pair.new))]
        for origin, marks in enumerate(self.last.cells.get((name, pair.old_place), [])):
            for step, mark in enumerate(marks):
                if mark is None or origin not in origins or origin >= reaching(pair.old, step + 1):
                    continue
                if step in steps:
                    struck[origins[origin]][steps[step]] = mark
                else:
                    ratio = f"{shown(pair.old.origins[origin])}, {step_name(pair.old, step)}"
                    text = f"Your striking out of the {measure} link ratio of {ratio}, since the ages are now others."
                    self.changes.append(Change(NOT_CARRIED, pair.new.name, text))
        self.entries[name, pair.new_place] = struck

    def _carry_weights(self, pair: Pair, premiums: Floats) -> None:
        """Weights that were left alone stay the default, which changes when a line gains its second measure."""
        old = {method: self._old(f"{'_'.join(method)}_weight", pair) for method in methods_of(pair.old)}

        def was_typed(origin: int) -> bool:
            return any((column[origin][0] or None) != default_weight(pair.old, key[1]) for key, column in old.items())

        typed = {new: origin for new, origin in _inherited(pair).items() if was_typed(origin)}
        for new, origin in list(typed.items()):
            needs_premium = any(column[origin][0] for key, column in old.items() if key[1] == BORNHUETTER_FERGUSON)
            if new not in pair.origins and needs_premium and np.isnan(premiums[new]):
                del typed[new]
                text = (
                    f"The weights of {shown(pair.old.origins[origin])} could not pass to "
                    f"{shown(pair.new.origins[new])}, since BF needs a premium. It has the chain-ladder for now."
                )
                self.changes.append(Change(NOT_CARRIED, pair.new.name, text))
        for method in methods_of(pair.new):
            column = old.get(method) or [[None] for _ in pair.old.origins]
            default = default_weight(pair.new, method[1])
            moved = _moved(column, typed, len(pair.new.origins), [default])
            self.entries[f"{'_'.join(method)}_weight", pair.new_place] = moved

    def _carry_premiums(self, pair: Pair) -> Floats:
        """The data's come first."""
        premiums = pair.new.premiums.copy()
        for new, old in pair.origins.items():
            if np.isnan(premiums[new]):
                growth = 1 if self.last.is_format_one else pair.new.exposed[new] / pair.old.exposed[old]
                premiums[new] = pair.old.premiums[old] * growth
                if growth > 1 and premiums[new] > 0:
                    text = (
                        f"The premium of {shown(pair.new.origins[new])} is last time's, raised in proportion to the "
                        "months since. Type the true one on the Data sheet."
                    )
                    self.changes.append(Change("Premium", pair.new.name, text))
        self.entries["premium", pair.new_place] = [[premium] for premium in premiums.tolist()]
        had = np.isfinite(pair.old.premiums)
        lacking = [
            shown(origin)
            for new, origin in enumerate(pair.new.origins)
            if np.isnan(premiums[new]) and had[_inherited(pair).get(new, 0)]
        ]
        if lacking:
            text = f"There is no premium for {', '.join(lacking)}. Type it on the Data sheet, or give --premiums."
            self.changes.append(Change("Premium", pair.new.name, text))
        return premiums

    def _left_behind(self, pair: Pair) -> Iterator[Change]:
        for old in sorted(set(range(len(pair.old.origins))) - set(pair.origins.values())):
            for name in ("override", "comment"):
                if (entry := self._old(name, pair)[old][0]) is not None:
                    text = f"The {name} of {shown(pair.old.origins[old])}, which is no longer in the data: {entry}"
                    yield Change(NOT_CARRIED, pair.new.name, text)
        for measure in pair.old.measures:
            if self.last.one(f"{measure}_adjustment", pair.old_place):
                text = f"Your correction to the {measure.replace('_', ' ')} data."
                yield Change(NOT_CARRIED, pair.new.name, text)


def _inherited(pair: Pair) -> dict[int, int]:
    """As `pair.origins`, and for each new origin the place of the one that was newest."""
    newer = range(max(pair.origins) + 1, len(pair.new.origins))
    return pair.origins | dict.fromkeys(newer, len(pair.old.origins) - 1)


def _moved(old: Grid, places: Mapping[int, int], count: int, default: list[object]) -> Grid:
    return [old[places[new]] if new in places else default for new in range(count)]


def step_name(line: Line, step: int) -> str:
    return f"{shown(line.ages[step])}-{shown(line.ages[step + 1])}"

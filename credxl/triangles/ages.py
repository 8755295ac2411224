"""Labels of development ages, and of the rows and columns around a triangle that are not part of it."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from credxl.inputs import vocabulary
from credxl.inputs.arrays import Floats, steps_between
from credxl.inputs.labels import label_key, sums_up

_LONGEST_AGE = 1200


@dataclass(frozen=True)
class Ages:
    numbers: Floats
    unit_months: int | None  # None where the labels only count: 0, 1, 2 may be years or quarters

    @cached_property
    def spacing(self) -> float:
        return float(min(steps_between(self.numbers), default=self.numbers[0] or 1))

    @property
    def regular(self) -> bool:
        return self.spacing > 0 and max(steps_between(self.numbers), default=0) - self.spacing < 1e-9

    @property
    def customary(self) -> bool:
        """Whether the numbers start and advance as ages do, which amounts seldom manage."""
        return self.regular and self.spacing in (0.25, 0.5, 1, 3, 6, 12) and self.numbers[0] <= self.spacing


def is_extra(label: Hashable) -> bool:
    """Whether a label announces a total, a premium, a factor or the like."""
    if not isinstance(label, str):
        return False
    # "2023 (current)" is an origin, whereas "Current" is not.
    text = re.sub(r"(?<=\d) ?\((current|latest)\)$", "", label_key(label)).replace("_", " ")
    return sums_up(label) or vocabulary.BESIDE_TRIANGLE.search(text) is not None


def read_age(label: Hashable) -> float | None:
    """The number in 12, "12m", "Dev 3", "AY+1", "120+" or "12-24"."""
    if type(label) is float:
        return label if 0 <= label <= _LONGEST_AGE else None
    text = label_key(label)
    if vocabulary.FIRST_AGE.fullmatch(text):
        return 0.0
    if (later := vocabulary.YEARS_LATER.fullmatch(text)) and later[1] in vocabulary.NUMBER_WORDS:
        return float(vocabulary.NUMBER_WORDS[later[1]])
    match = re.fullmatch(r"[^\d-]{0,25}(?:\d+ ?(?:-|to) ?)?(\d+(?:\.\d+)?)\D{0,25}", text)
    return float(match[1]) if match and float(match[1]) <= _LONGEST_AGE and not is_extra(label) else None


def read_ages(labels: Sequence[Hashable] | None) -> Ages | None:
    numbers = list(map(read_age, labels or ()))
    if not labels or None in numbers:
        return None
    ages = Ages(np.array(numbers), None)
    text = label_key(labels[-1])
    if vocabulary.IN_QUARTERS.search(text):
        return Ages(ages.numbers, 3)
    if ages.spacing in (3, 6, 12) or vocabulary.IN_MONTHS.search(text):
        return Ages(ages.numbers, 1)
    return Ages(ages.numbers, 12) if ages.spacing in (0.25, 0.5) else ages

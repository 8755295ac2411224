"""What a layer or a policy pays on one claim."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from credxl.inputs.arrays import Floats, Scalar
from credxl.losses.distributions.law import Law
from credxl.losses.numerics.spacing import as_written, common_step


@dataclass(frozen=True)
class Payment:
    """min(max(claim - attachment, 0), limit). Its members are those of a `Law`, for amounts from 0 up."""

    claim: Law
    attachment: float = 0.0
    limit: float = np.inf

    @property
    def discrete(self) -> bool:
        return self.claim.discrete

    @property
    def low(self) -> float:
        return min(max(self.claim.low - self.attachment, 0), self.limit)

    @property
    def high(self) -> float:
        return min(max(self.claim.high - self.attachment, 0), self.limit)

    def survival(self, x: Scalar) -> Floats:
        return np.where(np.less(x, self.limit), self.claim.survival(self.attachment + x), 0.0)

    def quantile(self, level: Scalar) -> Floats:
        return np.clip(self.claim.quantile(level) - self.attachment, 0, self.limit)

    def areas(self, points: Floats, order: float = 1) -> Floats:
        return self.claim.areas(self.attachment + np.minimum(points, self.limit), order, self.attachment)

    def limited(self, limits: Floats, order: float = 1) -> Floats:
        return np.array([self.areas(np.array([0, limit]), order)[0] for limit in limits])

    @cached_property
    def mean_and_variance(self) -> tuple[float, float]:
        end = self.attachment + self.limit
        # Measured from where the claims begin, so that a narrow law far above the attachment keeps its variance.
        floor = float(np.clip(self.claim.knots[0], self.attachment, end))
        mean, square = (self.claim.areas(np.array([floor, end]), order, floor)[0] for order in (1, 2))
        return mean + (floor - self.attachment), np.inf if np.isinf(square) else np.maximum(square - mean**2, 0)

    @cached_property
    def _atoms_within(self) -> tuple[Floats, Floats]:
        """The claim's own atoms in the layer, from the ground up."""
        values, chances = self.claim.atoms
        within = (values > self.attachment) & (values <= self.attachment + self.limit)
        return values[within], chances[within]

    @cached_property
    def chance_of_limit(self) -> float:
        """That a claim goes right through the layer."""
        return float(self.claim.survival(self.attachment + self.limit)) if np.isfinite(self.limit) else 0.0

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        values, chances = self._atoms_within
        return (
            np.concatenate([[0], values - self.attachment, [self.limit]]),
            np.concatenate([[self.claim.cdf(self.attachment)], chances, [self.chance_of_limit]]),
        )

    @property
    def spacing(self) -> float:
        values, _ = self._atoms_within
        lowest = float(as_written(values.min()) - as_written(self.attachment)) if values.size else 0.0
        between = self.claim.spacing if values.size > 1 else None
        return common_step([lowest, between or 0.0, self.limit if self.chance_of_limit else 0.0])

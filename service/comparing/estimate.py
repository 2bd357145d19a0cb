"""A figure with its 95 % interval."""

from dataclasses import dataclass

from ...models.fitting.resampling import Bounds


@dataclass(frozen=True)
class Estimate:
    value: float
    bounds: Bounds | None  # None with too few days

    def scaled(self, factor: float) -> "Estimate":
        bounds = self.bounds and (factor * self.bounds[0], factor * self.bounds[1])
        return Estimate(factor * self.value, bounds)

    def is_clearly_above(self, other: "Estimate") -> bool:
        """The intervals do not meet. Unlike a test of the difference, this holds for shared days too."""
        return bool(self.bounds and other.bounds and self.bounds[0] > other.bounds[1])

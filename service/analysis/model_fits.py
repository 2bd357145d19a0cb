"""How well does each model fit the measured power? A `key` names a model, and `n` an interval."""

import math
from dataclasses import dataclass, replace
from typing import Any

from ...data.messages import InputError
from ...models.fitting import surfaces
from ...models.fitting.parameters import physical_parameters
from ...models.fitting.power_fit import PowerFit
from ...models.fitting.resampling import Bounds
from ...models.fitting.trends import Line
from ...models.temperature.library import DEFAULT_MODELS, SANDIA
from ..capacity import ranking, uncertainty
from ..capacity.fits import ByInterval, fit_intervals, residual_trends
from ..storage.properties import cached_property
from ..storage.stages import Stage, Stages, Tick
from .reading import Reading
from .selection import PointSelection


@dataclass
class ModelFits:
    stages: Stages
    reading: Reading
    selection: PointSelection

    def fits_stage(self, key: str) -> Stage[ByInterval[PowerFit]]:
        points, model = self.selection.stage, self.reading.library[key]
        inputs = [points, model.equation, list(model.published.items())]
        return self.stages.cached(
            "fits", key, inputs, f"Fitting {model.label}",
            lambda tick: fit_intervals(model, points(), tick),
        )  # fmt: skip

    def fits(self, key: str) -> ByInterval[PowerFit]:
        return self.fits_stage(key)()

    def trends(self, key: str) -> dict[int, Line]:
        """Each interval's line of residual against wind."""
        fits, points = self.fits_stage(key), self.selection.stage
        return self.stages.cached(
            "trends", key, [fits], "Finding residual trends",
            lambda _: residual_trends(fits(), points(), self.reading.dc_capacity),
        )()  # fmt: skip

    def trend_bounds(self, key: str) -> dict[int, Bounds | None]:
        fits, capacity = self.fits_stage(key), self.reading.dc_capacity

        def compute(tick: Tick) -> dict[int, Bounds | None]:
            intervals = self.selection.points.intervals
            return {
                n: uncertainty.trend_bounds(intervals[n], fits().values[n], line, capacity)
                for n, line in self.trends(key).items()
            }

        return self.stages.cached("trendbounds", key, [fits], "Resampling days", compute)()

    def _daily_errors(self, key: str) -> dict[int, Any]:
        return self.stages.cached(
            "heldout", key, [self.fits_stage(key)], "Leaving days out",
            lambda _: ranking.daily_errors(self.fits(key), self.selection.points),
        )()  # fmt: skip

    @cached_property
    def ranks(self) -> list[ranking.Rank]:
        errors = {key: self._daily_errors(key) for key in self.reading.study.models}
        return ranking.rank(ranking.comparable(errors, DEFAULT_MODELS), self.reading.dc_capacity)

    def surface_at_condition(self) -> surfaces.Surface:
        at = self.reading.stated.surface
        return surfaces.at_condition(at.poa_global, at.wind_speed, at.a, at.b, at.delta_t)

    def surface_on_data(self, n: int) -> surfaces.Surface:
        """RMSE as a share of DC capacity. Refused where the Sandia fit has no real a."""
        interval, sandia = self.selection.points.intervals[n], self.fits(SANDIA.key)
        if n not in sandia.values:
            cause = interval.skipped or sandia.problems[n]
            raise InputError(f"The interval from {interval.label} has no Sandia fit: {cause}.")
        found = physical_parameters(sandia.values[n])
        if math.isnan(found["a"]):
            raise InputError(
                f"The Sandia fit from {interval.label} has no real value of a (its signs are "
                "unphysical), so there is no surface around it. Choose another interval."
            )
        held = (found[name] for name in ("a0", "a1", "a", "b"))
        surface = surfaces.on_data(interval.weather, interval.power, *held)
        return replace(surface, error=surface.error / self.reading.dc_capacity)

"""Why no model fits: shade, the sky model, the sensor or the spectrum. Each part stands alone."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from ...data.messages import InputError
from ...models.capacity import filters
from ...models.fitting import scores
from ...models.sky import irradiance, solar, spectrum, sun_map
from ...models.sky.irradiance import SKY_MODELS
from ...models.temperature.library import MODELS, pvsyst_temperature, temperature_factor
from ...models.undetermined import Undetermined
from ..analysis import Analysis
from ..samples.clear_sky import place_of, utc_offset
from ..samples.irradiance import MAX_ZENITH, Light
from ..samples.sample_filters import channels, excluded
from ..storage.properties import cached_property
from .loss_factors import LossAnalysis

Value = TypeVar("Value")
MIN_LIGHT = 50.0  # W/m²
MAX_AIR_MASS = 6.0
_FITTED_SAMPLES = 20_000
MAP_QUANTITIES = {
    "power": "Normalised power",
    "residual": "Residual (% of DC)",
    "current": "Normalised current, nIsc",
    "blue": "Blue fraction",
}
_LEAST_DEPTH = {"power": 0.05, "residual": 1.0, "current": 0.05}


@dataclass(frozen=True)
class SensorComparison:
    measured: dict[float, pd.DataFrame]  # the ratio by angle of incidence, for each beam fraction
    fitted: dict[float, pd.DataFrame]
    samples: int
    median_ratio: float
    gain: float | None
    a_r: float | None
    remark: str


@dataclass(frozen=True)
class BlueFit:
    measured: dict[float, pd.DataFrame]  # by air mass, for each clearness index
    coefficients: list[float]
    rmse: float


class Diagnostics:
    def __init__(self, analysis: Analysis) -> None:
        self.power, self.analysis = analysis, analysis.with_every_role
        self.study = analysis.study
        # Sensors are judged as they were measured, before the user's corrections.
        self.table = self.analysis.reading.loaded.measured()
        self.light = Light(self.table, self.study)

    def _cached(self, name: str, variant: str, compute: Callable[[], Value]) -> Value:
        # Only the residuals depend on the test's filters, which users change most.
        unused = set() if variant.startswith("residual") else {"filters"}
        inputs = [self.analysis.reading.loaded.table, self.study.model_dump(exclude=unused)]
        return self.analysis.stages.cached(
            name, variant, inputs, "Running diagnostics", lambda _: compute()
        )()

    @cached_property
    def _daylight(self) -> np.ndarray:
        return (self.light.position[0] < MAX_ZENITH) & ~excluded(self.table, self.study)

    def _rows(self, *conditions: np.ndarray) -> np.ndarray:
        rows = np.flatnonzero(np.logical_and.reduce([self._daylight, *conditions]))
        if not len(rows):
            raise InputError("It needs daylight samples in which all its columns have values.")
        return rows

    def _normalised_power(self) -> np.ndarray:
        """Power over capacity and suns, at 25 °C where there is weather, and without clipping."""
        self.light.needed("power", "power")
        frame = channels(self.analysis.table, self.study.site.bifaciality)
        if "poa_global" not in frame:
            self.light.needed("poa_global", "plane-of-array irradiance")
        poa, power = frame["poa_global"].to_numpy(), frame["power"].to_numpy()
        expected = self.analysis.reading.dc_capacity * np.where(poa > MIN_LIGHT, poa, np.nan) / 1000
        if "temp_air" in frame:
            reference = self.study.reference
            wind = frame["wind_speed"].to_numpy() if "wind_speed" in frame and reference.u_v else 0
            cell = pvsyst_temperature(
                poa,
                frame["temp_air"].to_numpy(),
                wind,
                reference.u_c,
                reference.u_v,
                reference.efficiency,
            )
            expected *= temperature_factor(cell, reference.gamma_pdc)
        limit = self.study.site.ac_limit_kw or filters.find_plateau(power, poa) or np.inf
        return np.where(power < filters.CLIPPING_SHARE * limit, power, np.nan) / expected

    def _residuals(self, key: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        points, fits = self.power.points, self.power.models.fits(key).values
        place = place_of(self.study.site)
        assert place
        if not fits:
            raise InputError(f"It needs an interval that {MODELS[key].label} was fitted to.")
        starts = np.concatenate([points.periods.starts[points.intervals[n].periods] for n in fits])
        offset, _ = utc_offset(self.power.table, place.longitude)
        residuals = np.concatenate([fit.residuals for fit in fits.values()])
        sun = solar.sun_track(starts + points.period // 2 - offset, place)
        return *sun, 100 * residuals / self.power.reading.dc_capacity

    def sun_map(self, quantity: str, key: str) -> tuple[sun_map.SunMap, sun_map.Patch | None]:
        """The map, and a patch that looks like shade if there is one."""

        def compute() -> tuple[sun_map.SunMap, sun_map.Patch | None]:
            zenith, azimuth = self.light.position
            if quantity == "residual":
                zenith, azimuth, values = self._residuals(key)
            else:
                if quantity == "current":
                    values = (
                        LossAnalysis(self.analysis)
                        .factors["i_sc"]
                        .reindex(self.table.index)
                        .to_numpy()
                    )
                else:
                    values = (
                        self._normalised_power()
                        if quantity == "power"
                        else self.light.measured_blue
                    )
                rows = self._rows(np.isfinite(values))
                zenith, azimuth, values = zenith[rows], azimuth[rows], values[rows]
            found = sun_map.sun_map(
                azimuth, 90 - zenith, values, (self.study.site.latitude or 0) < 0
            )
            depth = _LEAST_DEPTH.get(quantity)
            return found, sun_map.low_patch(found, depth) if depth else None

        return self._cached("sunmap", f"{quantity} {key}", compute)

    def sun_angles(self) -> pd.DataFrame:
        """The file's own sun angles less pvlib's."""
        stated = self.table.sensors.keys() & {"solar_zenith", "solar_elevation", "solar_azimuth"}
        if not stated and place_of(self.study.site):  # with no place, the next refusal comes first
            raise InputError(
                "It needs the file's own sun angles, as columns.solar_zenith or solar_azimuth."
            )
        zenith, azimuth = self.light.position
        ours = {"solar_zenith": zenith, "solar_elevation": 90 - zenith, "solar_azimuth": azimuth}
        rows = []
        for role in (role for role in ours if role in self.table.sensors):
            theirs, label = self.table.role(role), role.removeprefix("solar_").title()
            chosen = self._rows(~np.isnan(theirs))
            errors = (theirs - ours[role] + 180)[chosen] % 360 - 180
            if role == "solar_azimuth" and np.median(np.abs(errors)) > 90:
                errors, label = errors % 360 - 180, "Azimuth, counted from south"
            rows.append(
                (
                    label,
                    self.table.columns[role][0],
                    errors.mean(),
                    np.quantile(np.abs(errors), 0.95),
                )
            )
        return pd.DataFrame(
            rows, columns=["Angle", "Column", "Mean difference (°)", "95 % are within (°)"]
        )

    def sky_models(self) -> pd.DataFrame:
        """Each model less the measured plane-of-array irradiance, best first."""

        def compute() -> pd.DataFrame:
            measured = self.light.needed(
                "poa_global", "measured plane-of-array irradiance to compare with"
            )
            inputs = self.light.horizontal
            rows = self._rows(
                measured > MIN_LIGHT, inputs[0] > 0, inputs[2] > 0, ~np.isnan(inputs[1])
            )
            sun, (ghi, dni, dhi) = self.light.array.rows(rows), (values[rows] for values in inputs)
            transposed = irradiance.transposer(sun, ghi, dni, dhi, self.study.diagnostics.albedo)
            found = dict[str, dict[str, float]]()
            for model in SKY_MODELS:
                self.analysis.runner.progress("Comparing sky models", len(found) / len(SKY_MODELS))
                found[model] = scores.scores(transposed(model), measured[rows])
            return pd.DataFrame(found).T.assign(samples=len(rows)).sort_values("rmse")

        return self._cached("skymodels", "", compute)

    def sensors(self) -> SensorComparison:
        def compute() -> SensorComparison:
            cell = self.light.needed("poa_refcell", "a reference cell beside the pyranometer")
            dome = self.light.needed("poa_global", "a pyranometer in the array's plane")
            if set(self.table.columns["poa_refcell"]) & set(self.table.columns["poa_global"]):
                raise InputError(
                    "It needs a pyranometer as columns.poa_global, which is now a reference cell."
                )
            beam, incidence = self.light.beam_fraction, self.light.array.incidence
            rows = self._rows(dome > MIN_LIGHT, cell > 0, incidence < 80, ~np.isnan(beam))
            rows = rows[:: len(rows) // _FITTED_SAMPLES + 1]
            sun, ratio, beam = self.light.array.rows(rows), cell[rows] / dome[rows], beam[rows]

            def binned(values: np.ndarray) -> dict[float, pd.DataFrame]:
                return scores.binned_means(beam.clip(max=0.99), 0.25, incidence[rows], 4, values)

            facts = binned(ratio), dict[float, pd.DataFrame](), len(rows), float(np.median(ratio))
            try:
                gain, a_r = irradiance.fit_angular(ratio, sun, beam)
            except Undetermined as cause:
                return SensorComparison(*facts, None, None, f"No correction was fitted: {cause}.")
            if not 1.05 * irradiance.ANGULAR_RANGE[0] < a_r < 0.99 * irradiance.ANGULAR_RANGE[1]:
                return SensorComparison(
                    *facts, None, None, "The ratio does not follow an angular loss."
                )
            fitted = binned(gain * irradiance.angular_factor(a_r, sun, beam))
            return SensorComparison(facts[0], fitted, *facts[2:], gain, a_r, "")

        return self._cached("sensors", "", compute)

    def blue(self) -> BlueFit:
        def compute() -> BlueFit:
            blue, air_mass, clearness = (
                self.light.measured_blue,
                self.light.level.air_mass,
                self.light.clearness,
            )
            rows = self._rows(~np.isnan(blue), air_mass <= MAX_AIR_MASS, clearness > 0.1)
            blue, air_mass, clearness = blue[rows], air_mass[rows], clearness[rows]
            try:
                found = spectrum.fit_blue(blue, air_mass, clearness)
            except Undetermined as cause:
                raise InputError(f"Blue fraction cannot be fitted: {cause}.") from None
            errors = spectrum.blue_terms(air_mass, clearness) @ found - blue
            binned = scores.binned_means(clearness, 0.2, air_mass, 0.25, blue)
            return BlueFit(binned, found.tolist(), float(np.sqrt(np.mean(errors**2))))

        return self._cached("blue", "", compute)

"""Independent checks of shade, the sky model, the irradiance sensors and the spectrum."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from ...data.messages import InputError
from ...models.capacity import filters
from ...models.fitting import scores
from ...models.sky import irradiance, solar, spectrum, sun_map
from ...models.sky.irradiance import SKY_MODELS
from ...models.temperature.pvsyst import pvsyst_temperature, temperature_factor
from ...models.undetermined import Undetermined
from ..analysis import Analysis
from ..samples.clear_sky import place_of, utc_offset
from ..samples.irradiance import MAX_ZENITH, SunAndSky
from ..samples.sample_filters import channels, excluded
from ..storage.properties import cached_property
from .loss_factors import LossAnalysis

Value = TypeVar("Value")
MIN_POA = 50.0  # W/m²
MAX_AIR_MASS = 6.0
_FITTED_SAMPLES = 20_000
MAP_QUANTITIES = {
    "power": "Normalised power",
    "residual": "Residual (% of DC)",
    "current": "Normalised current, nIsc",
    "blue": "Blue fraction",
}
# How far below the rest of the map a patch must lie to be suggested as shade.
LEAST_DEPTH = {"power": 0.05, "residual": 1.0, "current": 0.05}


@dataclass(frozen=True)
class SensorComparison:
    """The ratio of a reference cell to a pyranometer, and the angular loss fitted to it."""

    measured: dict[float, pd.DataFrame]  # the ratio by angle of incidence, for each beam fraction
    fitted: dict[float, pd.DataFrame]
    samples: int
    median_ratio: float
    gain: float | None = None
    a_r: float | None = None
    remark: str = ""  # why nothing was fitted


@dataclass(frozen=True)
class BlueFit:
    measured: dict[float, pd.DataFrame]  # by air mass, for each clearness index
    coefficients: list[float]
    rmse: float


class Diagnostics:
    def __init__(self, analysis: Analysis) -> None:
        self.power_test, self.analysis = analysis, analysis.with_every_role
        self.study = analysis.study
        # Sensors are judged as they were measured, before the user's corrections.
        self.table = self.analysis.reading.loaded.measured()
        self.light = SunAndSky(self.table, self.study)

    def _cached(self, name: str, variant: str, compute: Callable[[], Value]) -> Value:
        # Only the residuals depend on the test's filters, which users change most.
        unused = set() if variant.startswith("residual") else {"filters"}
        inputs = [self.analysis.reading.loaded.table, self.study.model_dump(exclude=unused)]
        label = "Running diagnostics"
        return self.analysis.stages.cached(name, variant, inputs, label, lambda _: compute())()

    @cached_property
    def _daylight(self) -> np.ndarray:
        return (self.light.sun_position[0] < MAX_ZENITH) & ~excluded(self.table, self.study)

    def _rows(self, *conditions: np.ndarray) -> np.ndarray:
        """Positions of the daylight samples that are not excluded and meet all the conditions."""
        rows = np.flatnonzero(np.logical_and.reduce([self._daylight, *conditions]))
        if not len(rows):
            raise InputError("It needs daylight samples in which all its columns have values.")
        return rows

    def _normalised_power(self) -> np.ndarray:
        """Power over DC capacity × POA/1000, corrected to 25 °C where possible. NaN if clipped or dim."""
        self.light.needed("power", "power")
        frame = channels(self.analysis.table, self.study.site.bifaciality)
        if "poa_global" not in frame:
            self.light.needed("poa_global", "plane-of-array irradiance")
        poa, power = frame["poa_global"].to_numpy(), frame["power"].to_numpy()
        expected = self.analysis.reading.dc_capacity * np.where(poa > MIN_POA, poa, np.nan) / 1000
        if "temp_air" in frame:
            reference = self.study.reference
            wind = frame["wind_speed"].to_numpy() if "wind_speed" in frame and reference.u_v else 0
            inputs = poa, frame["temp_air"].to_numpy(), wind
            cell = pvsyst_temperature(*inputs, reference.u_c, reference.u_v, reference.efficiency)
            expected *= temperature_factor(cell, reference.gamma_pdc)
        limit = self.study.site.ac_limit_kw or filters.find_plateau(power, poa) or np.inf
        return np.where(power < filters.CLIPPING_SHARE * limit, power, np.nan) / expected

    def _residuals(self, key: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The sun's zenith and azimuth at each fitted point, and its residual in % of DC capacity."""
        points, fits = self.power_test.points, self.power_test.models.fits(key).values
        place = place_of(self.study.site)
        assert place
        if not fits:
            raise InputError(
                f"It needs an interval that {self.analysis.library[key].label} was fitted to."
            )
        starts = np.concatenate([points.periods.starts[points.intervals[n].periods] for n in fits])
        offset, _ = utc_offset(self.power_test.table, place.longitude)
        residuals = np.concatenate([fit.residuals for fit in fits.values()])
        sun = solar.sun_track(starts + points.period // 2 - offset, place)
        return *sun, 100 * residuals / self.power_test.reading.dc_capacity

    def _sample_values(self, quantity: str) -> np.ndarray:
        if quantity == "current":
            return LossAnalysis(self.analysis).factors["i_sc"].reindex(self.table.index).to_numpy()
        return self._normalised_power() if quantity == "power" else self.light.measured_blue

    def sun_map(self, quantity: str, key: str) -> tuple[sun_map.SunMap, sun_map.Patch | None]:
        """A quantity binned by sun position, and a patch that looks like shade if there is one."""

        def compute() -> tuple[sun_map.SunMap, sun_map.Patch | None]:
            zenith, azimuth = self.light.sun_position
            if quantity == "residual":
                zenith, azimuth, values = self._residuals(key)
            else:
                values = self._sample_values(quantity)
                rows = self._rows(np.isfinite(values))
                zenith, azimuth, values = zenith[rows], azimuth[rows], values[rows]
            southern = (self.study.site.latitude or 0) < 0
            cells = sun_map.sun_map(azimuth, 90 - zenith, values, southern)
            depth = LEAST_DEPTH.get(quantity)
            return cells, sun_map.low_patch(cells, depth) if depth else None

        return self._cached("sunmap", f"{quantity} {key}", compute)

    def sun_angles(self) -> pd.DataFrame:
        """The file's own sun angles less pvlib's."""
        stated = self.table.sensors.keys() & {"solar_zenith", "solar_elevation", "solar_azimuth"}
        if not stated and place_of(self.study.site):  # else `sun_position` asks for the place
            raise InputError(
                "It needs the file's own sun angles, as columns.solar_zenith or columns.solar_azimuth."
            )
        zenith, azimuth = self.light.sun_position
        angles = {"solar_zenith": zenith, "solar_elevation": 90 - zenith, "solar_azimuth": azimuth}
        rows = []
        for role in (role for role in angles if role in self.table.sensors):
            in_file, label = self.table.role(role), role.removeprefix("solar_").title()
            chosen = self._rows(~np.isnan(in_file))
            errors = (in_file - angles[role] + 180)[chosen] % 360 - 180
            if role == "solar_azimuth" and np.median(np.abs(errors)) > 90:
                errors, label = errors % 360 - 180, "Azimuth, counted from south"
            column = self.table.columns[role][0]
            rows.append((label, column, errors.mean(), np.quantile(np.abs(errors), 0.95)))
        headings = ["Angle", "Column", "Mean difference (°)", "95 % are within (°)"]
        return pd.DataFrame(rows, columns=headings)

    def sky_models(self) -> pd.DataFrame:
        """Each sky model's scores against the measured plane-of-array irradiance, best first."""

        def compute() -> pd.DataFrame:
            what = "measured plane-of-array irradiance to compare with"
            measured = self.light.needed("poa_global", what)
            ghi, dni, dhi = self.light.ghi_dni_dhi
            rows = self._rows(measured > MIN_POA, ghi > 0, dhi > 0, ~np.isnan(dni))
            sun, albedo = self.light.array_plane.rows(rows), self.study.diagnostics.albedo
            transposed = irradiance.transposer(sun, ghi[rows], dni[rows], dhi[rows], albedo)
            scored = dict[str, dict[str, float]]()
            for model in SKY_MODELS:
                self.analysis.runner.progress("Comparing sky models", len(scored) / len(SKY_MODELS))
                scored[model] = scores.scores(transposed(model), measured[rows])
            return pd.DataFrame(scored).T.assign(samples=len(rows)).sort_values("rmse")

        return self._cached("skymodels", "", compute)

    def sensors(self) -> SensorComparison:
        def compute() -> SensorComparison:
            cell = self.light.needed("poa_refcell", "a reference cell beside the pyranometer")
            pyranometer = self.light.needed("poa_global", "a pyranometer in the array's plane")
            if set(self.table.columns["poa_refcell"]) & set(self.table.columns["poa_global"]):
                raise InputError(
                    "It needs a pyranometer as columns.poa_global, which is now a reference cell."
                )
            beam, incidence = self.light.beam_fraction, self.light.array_plane.incidence
            rows = self._rows(pyranometer > MIN_POA, cell > 0, incidence < 80, ~np.isnan(beam))
            rows = rows[:: len(rows) // _FITTED_SAMPLES + 1]
            sun, beam = self.light.array_plane.rows(rows), beam[rows]
            ratio = cell[rows] / pyranometer[rows]

            def binned(values: np.ndarray) -> dict[float, pd.DataFrame]:
                return scores.binned_means(beam.clip(max=0.99), 0.25, incidence[rows], 4, values)

            unfitted = SensorComparison(binned(ratio), {}, len(rows), float(np.median(ratio)))
            try:
                gain, a_r = irradiance.fit_angular(ratio, sun, beam)
            except Undetermined as cause:
                return replace(unfitted, remark=f"No correction was fitted: {cause}.")
            if not 1.05 * irradiance.ANGULAR_RANGE[0] < a_r < 0.99 * irradiance.ANGULAR_RANGE[1]:
                return replace(unfitted, remark="The ratio does not follow an angular loss.")
            fitted = binned(gain * irradiance.angular_factor(a_r, sun, beam))
            return replace(unfitted, fitted=fitted, gain=gain, a_r=a_r)

        return self._cached("sensors", "", compute)

    def blue(self) -> BlueFit:
        def compute() -> BlueFit:
            blue = self.light.measured_blue
            air_mass, clearness = self.light.level_plane.air_mass, self.light.clearness
            rows = self._rows(~np.isnan(blue), air_mass <= MAX_AIR_MASS, clearness > 0.1)
            blue, air_mass, clearness = blue[rows], air_mass[rows], clearness[rows]
            try:
                coefficients = spectrum.fit_blue(blue, air_mass, clearness)
            except Undetermined as cause:
                raise InputError(f"Blue fraction cannot be fitted: {cause}.") from None
            errors = spectrum.blue_terms(air_mass, clearness) @ coefficients - blue
            binned = scores.binned_means(clearness, 0.2, air_mass, 0.25, blue)
            return BlueFit(binned, coefficients.tolist(), float(np.sqrt(np.mean(errors**2))))

        return self._cached("blue", "", compute)

"""The sun and the sky at each row of a table, and the user's corrections to its irradiance."""

import re
from dataclasses import replace

import numpy as np
from pvlib.irradiance import get_extra_radiation

from ...data.messages import InputError, Note
from ...data.table import Table
from ...models.sky import irradiance, solar, spectrum
from ...models.sky.irradiance import SKY_MODELS, Geometry
from ...models.undetermined import Undetermined
from ..settings.study import Study
from ..storage.properties import cached_property
from .clear_sky import place_of, plane_of, seconds_of, utc_offset

MAX_ZENITH = 85


class SunAndSky:
    """Sun position and irradiance for each row. Where an input is missing, InputError names it."""

    def __init__(self, table: Table, study: Study) -> None:
        self.table, self.study = table, study

    def optional(self, role: str) -> np.ndarray | None:
        return self.table.role(role) if role in self.table.sensors else None

    def needed(self, role: str, what: str) -> np.ndarray:
        if role not in self.table.sensors:
            raise InputError(f"It needs {what}: choose a column as columns.{role}.")
        return self.table.role(role)

    @cached_property
    def sun_position(self) -> tuple[np.ndarray, np.ndarray]:
        """Zenith and azimuth at the middle of each sample."""
        if (place := place_of(self.study.site)) is None:
            raise InputError("The sun's position needs site.latitude and site.longitude.")
        offset, _ = utc_offset(self.table, place.longitude)
        return solar.sun_track(seconds_of(self.table) + self.table.step // 2 - offset, place)

    def _geometry(self, plane: solar.Plane) -> Geometry:
        extra = get_extra_radiation(np.arange(367))[self.table.index.day_of_year]
        return Geometry(*self.sun_position, *plane.orientation(*self.sun_position), extra)

    @cached_property
    def level_plane(self) -> Geometry:
        return self._geometry(solar.Plane())

    @cached_property
    def array_plane(self) -> Geometry:
        if (plane := plane_of(self.study.site)) is None:
            raise InputError(
                "The array's plane needs site.tilt and site.azimuth, or site.tracking."
            )
        return self._geometry(plane)

    @cached_property
    def ghi_dni_dhi(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        dni, dhi = self.optional("dni"), self.optional("dhi")
        if "ghi" not in self.table.sensors and dni is not None and dhi is not None:
            return dhi + dni * np.cos(np.radians(self.level_plane.zenith)).clip(0), dni, dhi
        ghi = self.needed("ghi", "global horizontal irradiance")
        day_of_year = self.table.index.day_of_year.to_numpy()
        return ghi, *irradiance.components(ghi, dni, dhi, self.level_plane, day_of_year)

    @property
    def split_remark(self) -> str:
        """A sentence for the user if direct and diffuse irradiance are estimated; otherwise empty."""
        if {"dni", "dhi", "beam_fraction"} & self.table.sensors.keys():
            return ""
        return " Direct and diffuse light are estimated from GHI by Erbs's model."

    @cached_property
    def beam_fraction(self) -> np.ndarray:
        if (measured := self.optional("beam_fraction")) is not None:
            return measured.clip(0, 1)
        ghi, _, dhi = self.ghi_dni_dhi
        return (1 - dhi / np.maximum(ghi, 1)).clip(0, 1)

    @cached_property
    def clearness(self) -> np.ndarray:
        return irradiance.clearness(self.ghi_dni_dhi[0], self.level_plane)

    def modelled_poa(self, model: str) -> np.ndarray:
        albedo = self.study.diagnostics.albedo
        return irradiance.transposer(self.array_plane, *self.ghi_dni_dhi, albedo)(model)

    @cached_property
    def measured_blue(self) -> np.ndarray:
        if "spectrum" not in self.table.sensors or "blue_fraction" in self.table.sensors:
            what = 'a blue fraction, or spectral columns such as "550 nm"'
            return self.needed("blue_fraction", what)
        spectra = {}
        for name, values in self.table.sensors["spectrum"].items():
            if not (wavelengths := re.findall(r"(?<![\d.])\d{3,4}(?:\.\d+)?(?!\d)", name)):
                raise InputError(
                    f'The spectral column "{name}" has no wavelength in nm in its name.'
                )
            spectra[float(wavelengths[-1])] = values
        try:
            return spectrum.blue_fraction(spectra)
        except Undetermined as cause:
            raise InputError(f"There is no blue fraction: {cause}.") from None

    def estimated_blue(self) -> np.ndarray:
        coefficients = self.study.diagnostics.blue_coefficients or spectrum.CLEAR_SKY_COEFFICIENTS
        clearness = self.clearness if coefficients[2] else np.full(len(self.table.index), 0.8)
        return spectrum.blue_terms(self.level_plane.air_mass, clearness) @ coefficients


def corrected(table: Table, study: Study) -> Table:
    """The table with its plane-of-array irradiance modelled or corrected, as the study asks."""
    settings, sky = study.diagnostics, SunAndSky(table, study)
    sensors, units, reasons = table.sensors.get("poa_global", {}), table.units, table.reasons
    notes = []
    try:
        if settings.sky_model:
            label = SKY_MODELS[settings.sky_model]
            sensors = {f"modelled ({label})": sky.modelled_poa(settings.sky_model)}
            units, reasons = units | {"poa_global": ["W/m²"]}, reasons | {"poa_global": "modelled"}
            text = f"Plane-of-array irradiance is modelled from horizontal sensors ({label}), not measured."
            notes.append(Note("modelled_poa", text + sky.split_remark, "warning"))
        if (a_r := settings.angular_a_r) and sensors:
            factor = irradiance.angular_factor(a_r, sky.array_plane, sky.beam_fraction)
            sensors = {name: values * factor for name, values in sensors.items()}
            text = (
                f"Irradiance is corrected for reflection (a_r = {a_r:g}). An uploaded "
                "simulation must use its effective irradiance too (GlobEff in PVsyst)."
            )
            notes.append(Note("angular_correction", text, "warning"))
    except InputError as refusal:
        raise InputError(
            f"Irradiance cannot be modelled or corrected as the study asks. {refusal}"
        ) from None
    return replace(
        table,
        sensors=table.sensors | ({"poa_global": sensors} if sensors else {}),
        alternatives=table.alternatives | {"poa_global": {}},
        weights=table.weights | ({"poa_global": {}} if settings.sky_model else {}),
        units=units,
        reasons=reasons,
        notes=notes + table.notes,
    )

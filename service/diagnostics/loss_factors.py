"""The Loss Factors Model on a table of IV-curve parameters."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ...data.messages import InputError, Note, by_urgency, count, listing
from ...models import loss_factors
from ...models.fitting.projected_fit import ProjectedFitter
from ...models.loss_factors import FACTOR_LABELS, CurrentCorrection
from ...models.temperature.library import FAIMAN, ROSS
from ...models.temperature.pvsyst import pvsyst_temperature
from ...models.temperature.weather import Weather
from ...models.undetermined import Undetermined
from ..analysis import Analysis
from ..checks.running import data_notes
from ..samples.irradiance import MAX_ZENITH, SunAndSky
from ..samples.sample_filters import excluded, outside_dates
from ..storage.properties import cached_property

NEEDED = ("i_sc", "i_mp", "v_mp", "v_oc")
MIN_CURVES = 10
STAGE_LABELS = {
    "measured": "As measured",
    "angular": "After the angular correction",
    "spectral": "After the spectral correction",
}
_CORRECTED_CURVES = 20_000  # more curves are thinned evenly to this many


class LossAnalysis:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis.with_every_role
        self.table, self.study = self.analysis.table, analysis.study
        self._notes: list[Note] = []
        if lacking := [role for role in ("poa_global", *NEEDED) if role not in self.table.sensors]:
            raise InputError(
                "The loss factors need irradiance and each IV curve's Isc, Imp, Vmp and Voc. Missing "
                f"columns: {listing([f'columns.{role}' for role in lacking])}."
            )
        if lacking := [f"module.{name}" for name, value in self.study.module if value is None]:
            raise InputError(
                f"The loss factors need the module's values at STC. Set {listing(lacking)}."
            )

    @cached_property
    def factors(self) -> pd.DataFrame:
        """The loss factors of each IV curve that is valid, bright enough and not excluded."""
        slopes = ("r_sc", "r_oc") if {"r_sc", "r_oc"} <= self.table.sensors.keys() else ()
        curves = self.table.frame("poa_global", *NEEDED, *slopes)
        factors = loss_factors.loss_factors(curves, self.study.module.model_dump())
        floor = self.study.diagnostics.min_irradiance
        is_excluded = excluded(self.table, self.study) | outside_dates(self.table, self.study)
        possible = (curves > 0).all(axis=1) & (np.isfinite(factors) & (factors > 0)).all(axis=1)
        kept = (possible & (curves["poa_global"] >= floor)).to_numpy() & ~is_excluded
        text = (
            f"Left out {count(int((~kept).sum()), 'row')}: excluded, below {floor:g} W/m², or with a "
            "missing or impossible IV value."
        )
        if kept.sum() < MIN_CURVES:
            raise InputError(f"Too few IV curves: {kept.sum()} of the {MIN_CURVES} needed. {text}")
        self._notes += [Note("curves_left_out", text)] if not kept.all() else []
        if not slopes:
            text = "Without both Rsc and Roc there are four factors; nImp and nVmp hold the resistive losses."
            self._notes.append(Note("reduced_factors", text))
        factors = factors[kept]
        medians = factors.median()
        if odd := [FACTOR_LABELS[name] for name, value in medians.items() if not 0.6 < value < 1.5]:
            text = f"{listing(odd)} is far from 1. Check the module's values at STC and the columns' units."
            self._notes.append(Note("odd_factors", text, "warning"))
        return factors

    @cached_property
    def weather(self) -> pd.DataFrame:
        """Irradiance and module temperature for each curve. A missing temperature is modelled."""
        roles = ["poa_global", "temp_air", "wind_speed", "temp_module"]
        frame = self.table.frame(*roles).loc[self.factors.index].reindex(columns=roles)
        lacking = frame["temp_module"].isna()
        if lacking.any():
            modelled, source = self._modelled_temperature(frame)
            frame["temp_module"] = frame["temp_module"].fillna(modelled)
            filled = count(int((lacking & modelled.notna()).sum()), "curve")
            text = f"Module temperature is modelled for {filled}, by {source}."
            if unknown := int(frame["temp_module"].isna().sum()):
                text += (
                    f" Without it or an ambient temperature, {unknown:,} are left out of the fits."
                )
            self._notes.append(Note("modelled_temperature", text, "warning"))
        if frame["temp_module"].count() < MIN_CURVES:
            raise InputError(
                "The fits need columns.temp_module, or columns.temp_air to model it from."
            )
        return frame[["poa_global", "temp_module"]].dropna()

    def _modelled_temperature(self, frame: pd.DataFrame) -> tuple[pd.Series, str]:
        """Module temperature from a fit to the measured ones, or else the reference; and which it was."""
        for model in (FAIMAN, ROSS):
            roles = [role for role in model.inputs if role != "poa_global"]
            known = frame[["poa_global", *roles, "temp_module"]].dropna(subset=roles)
            with suppress(Undetermined):
                fitter = ProjectedFitter(model, Weather.of(known))
                values = fitter.predict(fitter.fit(known["temp_module"].to_numpy()))
                source = f"{model.label} fitted to the others"
                return pd.Series(values, known.index).reindex(frame.index), source
        reference = self.study.reference
        u_c, u_v = reference.u_c, reference.u_v
        inputs = frame["poa_global"], frame["temp_air"], frame["wind_speed"] if u_v else 0
        source = f"the reference's Uc {u_c:g} and Uv {u_v:g}, which a temperature fit can set"
        return pvsyst_temperature(*inputs, u_c, u_v, reference.efficiency), source

    @cached_property
    def measured(self) -> pd.DataFrame:
        return self.factors.loc[self.weather.index]

    @cached_property
    def _terms(self) -> np.ndarray:
        return loss_factors.fit_terms(*self.weather.to_numpy().T)

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        solved = np.linalg.lstsq(self._terms, self.measured.to_numpy())[0]
        return pd.DataFrame(solved, ["c1", "c2", "c3", "c4"], self.measured.columns)

    @cached_property
    def predicted(self) -> pd.DataFrame:
        values = self._terms @ self.coefficients.to_numpy()
        return pd.DataFrame(values, self.measured.index, self.measured.columns)

    def fits(self) -> dict[str, dict[str, float]]:
        def agreement(predicted: pd.Series, measured: pd.Series) -> dict[str, float]:
            share = loss_factors.within_one_percent(predicted.to_numpy(), measured.to_numpy())
            rmse = np.sqrt(((predicted - measured) ** 2).mean())
            return {"rmse": float(rmse), "within_1_percent": float(share)}

        by_factor = {
            n: self.coefficients[n].to_dict() | agreement(self.predicted[n], self.measured[n])
            for n in self.measured
        }
        product = agreement(self.predicted.prod(axis=1), self.measured.prod(axis=1))
        return by_factor | {"performance_ratio": product}

    def table_of_fits(self) -> pd.DataFrame:
        fits = pd.DataFrame(self.fits()).T
        medians = self.factors.assign(performance_ratio=self.factors.prod(axis=1)).median()
        fits.insert(0, "Median", medians)
        fits["within_1_percent"] *= 100
        rows = FACTOR_LABELS | {"performance_ratio": "Performance ratio"}
        columns = {"rmse": "RMSE", "within_1_percent": "Within ±1 % (% of points)"}
        return fits.rename(index=rows, columns=columns).reset_index(names="Factor")

    @cached_property
    def correction(self) -> tuple[pd.DataFrame, CurrentCorrection, str]:
        """The curves' weather, their corrected nIsc, and where the blue fraction came from."""
        sky = SunAndSky(self.table, self.study)
        usable = sky.sun_position[0] < MAX_ZENITH
        beam, source = None, "measured"
        if not self.study.diagnostics.angular_a_r:  # else the irradiance is already corrected
            with suppress(InputError):
                usable &= (sky.array_plane.incidence < 80) & ~np.isnan(sky.beam_fraction)
                beam = sky.beam_fraction
        try:
            blue = sky.measured_blue
        except InputError:
            stated = self.study.diagnostics.blue_coefficients
            blue = sky.estimated_blue()
            source = "estimated by " + ("the stored fit" if stated else "the clear-sky rule")
        rows = np.flatnonzero(usable & ~np.isnan(blue) & self.table.index.isin(self.weather.index))
        if len(rows) < MIN_CURVES:
            raise InputError(
                "The corrections need curves in daylight. Check the site and the clock."
            )
        rows = rows[:: len(rows) // _CORRECTED_CURVES + 1]
        curves = self.weather.loc[self.table.index[rows]]
        curves = curves.assign(air_mass=sky.level_plane.rows(rows).air_mass)
        angles = None if beam is None else (sky.array_plane.rows(rows), beam[rows])
        current = self.factors["i_sc"].loc[curves.index].to_numpy()
        temp_module = curves["temp_module"].to_numpy()
        correction = loss_factors.correct_current(current, temp_module, angles, blue[rows])
        return curves, correction, source

    def correction_scatter(self) -> dict[str, dict[str, float]]:
        """How much nIsc scatters as measured, and after each correction."""
        return {
            stage: {
                "median": float(np.median(n_isc)),
                "standard_deviation": float(n_isc.std()),
                "within_1_percent": float(loss_factors.within_one_percent(n_isc, np.median(n_isc))),
            }
            for stage, n_isc in self.correction[1].stages.items()
        }

    def notes(self) -> list[Note]:
        _ = self.weather  # computing it collects the notes
        return self._notes

    def all_notes(self) -> list[Note]:
        """With the notes on the data, except coverage: IV curves are seldom a regular series."""
        on_data = [note for note in data_notes(self.analysis) if note.code != "coverage"]
        return by_urgency(self.notes() + on_data)

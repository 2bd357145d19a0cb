"""One data set under one study. Every result is a cached stage, computed when it is asked for."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from ..data.messages import InputError, Mend, Note
from ..data.table import Table
from ..models.fitting import surfaces
from ..models.fitting.parameters import physical_parameters
from ..models.fitting.power_fit import PowerFit
from ..models.fitting.resampling import Bounds
from ..models.fitting.trends import Line
from ..models.temperature.library import MODELS, for_mounting
from .capacity import cross_checks, expected, fits, ranking, uncertainty, wind_bias
from .capacity.expected import ExpectedSide
from .capacity.fits import ByInterval, Capacity, Tick
from .capacity.site_heat import SiteHeat, site_heat
from .capacity.thermometers import read_thermometers
from .capacity.uncertainty import Spread
from .capacity.wind_bias import WindBias
from .health.checks import check_health
from .health.exclusion_clock import exclusion_clock_settings
from .health.expected_file import check_expected
from .health.population import population_notes
from .samples.clear_sky import GEOMETRY, find_clear
from .samples.dc_capacity import estimate_dc_capacity
from .samples.loading import Loaded, load, require_roles
from .samples.points import Points, conditions_by_interval, power_floor, select_points
from .samples.role_mends import with_other_roles
from .samples.sample_filters import exclusion_settings, filter_samples
from .samples.thermal_lag import lag_settings
from .settings.study import Study, merged
from .settings.study_files import all_settings, mended, parse_study, stated_settings
from .storage.dataset import Dataset
from .storage.properties import cached_property
from .storage.stages import Runner, Stage

Value = TypeVar("Value")


def _names_samples(note: Note) -> bool:
    return any("exclusions" in mend.settings for mend in note.mends)


class Analysis:
    def __init__(
        self,
        runner: Runner,
        data: Dataset,
        study: Study,
        simulation: Dataset | None = None,
        every_role: bool = False,
    ) -> None:
        self.runner = runner
        self.data = data
        self.simulation = simulation
        self.stated = study
        self._every_role = every_role
        self._stages: dict[tuple[str, ...], Stage[Any]] = {}

    @cached_property
    def loaded(self) -> Loaded:
        return load(self.runner, self.data, self.stated, self._every_role)

    @cached_property
    def whole(self) -> "Analysis":
        """The same with every role read. The capacity test reads only the roles that it uses."""
        if not self.loaded.unread:
            return self
        return Analysis(self.runner, self.data, self.stated, self.simulation, every_role=True)

    def changed(self, settings: dict[str, Any]) -> "Analysis":
        """The same files under a study to which these settings are applied, as a mend's are."""
        study = parse_study(mended(stated_settings(self.stated), settings))
        return Analysis(self.runner, self.data, study, self.simulation)

    @property
    def columns(self) -> dict[str, list[str]]:
        return self.loaded.measured().columns | self.loaded.unread

    @property
    def study(self) -> Study:
        return self.loaded.study

    @property
    def table(self) -> Table:
        return self.loaded.table()

    @cached_property
    def full_study(self) -> Study:
        """The study with the detected columns, units and floor written in."""
        table = self.loaded.measured()
        found: dict[str, Any] = {
            "columns": self.columns,
            "units": {role: u[0] for role, u in table.units.items() if len(set(u)) == 1},
        }
        if self.study.site.dc_capacity_kw:
            found["filters"] = {"min_power_kw": power_floor(self.study)}
        return Study.model_validate(merged(all_settings(self.study), found))

    @cached_property
    def estimated_capacity(self) -> float | None:
        """None if the study states the DC capacity, or the data cannot tell it."""
        study = self.study
        if study.site.dc_capacity_kw:
            return None
        return self.stage(
            "dccapacity", "", [self.loaded.table, study.site.bifaciality, study.reference],
            "Estimating the DC capacity", lambda _: [estimate_dc_capacity(self.table, study)],
        )()[0]  # fmt: skip

    @property
    def dc_capacity(self) -> float:
        if capacity := self.study.site.dc_capacity_kw or self.estimated_capacity:
            return capacity
        raise InputError(
            "The DC capacity is not known, and there is too little power in sunshine to estimate "
            "it. Set it in kW as site.dc_capacity_kw."
        )

    @cached_property
    def rated(self) -> Loaded:
        """With any estimate in its study. Reading, the checks and a saved study never see that."""
        if not self.estimated_capacity:
            return self.loaded
        site = self.study.site.model_copy(update={"dc_capacity_kw": self.estimated_capacity})
        return replace(self.loaded, study=self.study.model_copy(update={"site": site}))

    def stage(
        self, name: str, model: str, inputs: list[Any], label: str, compute: Callable[[Tick], Value]
    ) -> Stage[Value]:
        def run() -> Value:
            self.runner.progress(label, 0)
            return compute(lambda share: self.runner.progress(label, share))

        if (name, model) not in self._stages:
            self._stages[name, model] = self.runner.stage(name, [model, *inputs], run)
        return self._stages[name, model]

    def once(self, name: str, compute: Callable[[], Value]) -> Value:
        """For what is put together from stages, and is too quick to be cached as one."""
        return self._stages.setdefault((name,), Stage(name, compute))()

    @cached_property
    def health(self) -> list[Note]:
        study = self.study
        site = study.site.model_dump(
            include={"dc_capacity_kw", "ac_limit_kw", "bifaciality", "longitude"}
        )
        inputs = [self.loaded.table, site, exclusion_settings(study), study.reference.gamma_pdc]
        inputs += [study.time, exclusion_clock_settings(study)]
        return self.stage(
            "health", "", inputs, "Checking the data", lambda _: check_health(self.table, study)
        )()

    def keeping_roles(self, mend: Mend) -> Mend:
        if "columns" not in mend.settings:
            return mend
        return with_other_roles(mend, self.columns, self.table.notes)

    @property
    def data_notes(self) -> list[Note]:
        simulated = [Note("simulated", "This data is simulated.")] if self.table.simulated else []
        notes = [*simulated, *self.health, *self.loaded.preset.notes, *self.table.notes]
        return [replace(note, mends=tuple(map(self.keeping_roles, note.mends))) for note in notes]

    @cached_property
    def _points(self) -> Stage[Points]:
        loaded, study, site = self.loaded, self.study, self.study.site
        require_roles(self.table, loaded.catalog, ("poa_global", "temp_air", "power"), "columns")
        clear = None
        if study.filters.clear_sky:
            clear = self.stage(
                "clear", "", [loaded.table, site.model_dump(include=GEOMETRY)], "Finding clear skies",
                lambda _: find_clear(self.table, site),
            )  # fmt: skip
        dates = study.intervals.start, study.intervals.end
        tracker = study.filters.backtracking and site.model_dump(include=GEOMETRY)
        limits = site.bifaciality, site.ac_limit_kw, study.filters.clipping, tracker
        samples = self.stage(
            "samples", "", [loaded.table, clear, limits, dates, exclusion_settings(study)], "Filtering",
            lambda _: filter_samples(self.table, study, clear() if clear else None),
        )  # fmt: skip
        inputs = [samples, self.dc_capacity, study.intervals, study.filters, study.reporting]
        inputs.append(study.temperature.in_power_fits and lag_settings(study))
        source = self._reporting_source
        inputs += [source and source._expected]

        def compute(tick: Tick) -> Points:
            given = None
            if source:
                given = conditions_by_interval(source.points, source.expected.points, study)
            return select_points(self.rated, samples(), given)

        return self.stage("points", "", inputs, "Averaging", compute)

    @property
    def _reporting_source(self) -> "Analysis | None":
        """The test without its band, if the reporting conditions come from its expected points."""
        if self.study.reporting.side == "measured":
            return None
        unbanded = {
            "reporting": {"side": None, "method": "mean"},
            "filters": {"irradiance_band": 0},
        }
        return self.changed(unbanded)

    @property
    def points(self) -> Points:
        return self._points()

    @property
    def point_faults(self) -> list[Note]:
        """Groups of the test's points that do not follow the light as the rest do."""
        known = [span for note in self.health if _names_samples(note) for span in note.spans]
        return self.stage(
            "population", "", [self._points, self.study.reference.gamma_pdc, known], "Checking the points",
            lambda _: population_notes(self.table, self.study, self.points, known),
        )()  # fmt: skip

    def _fits(self, key: str) -> Stage[ByInterval[PowerFit]]:
        mounting = self.study.site.mounting
        return self.stage(
            "fits", key, [self._points, mounting], f"Fitting {MODELS[key].label}",
            lambda tick: fits.fit_intervals(for_mounting(key, mounting), self.points, tick),
        )  # fmt: skip

    def fits(self, key: str) -> ByInterval[PowerFit]:
        return self._fits(key)()

    def trends(self, key: str) -> dict[int, Line]:
        return self.stage(
            "trends", key, [self._fits(key)], "Finding residual trends",
            lambda _: fits.residual_trends(self.fits(key), self.points, self.dc_capacity),
        )()  # fmt: skip

    def trend_spreads(self, key: str) -> dict[int, Bounds | None]:
        def compute(tick: Tick) -> dict[int, Bounds | None]:
            intervals, fitted = self.points.intervals, self.fits(key).values
            return {
                n: uncertainty.trend_spread(intervals[n], fitted[n], line, self.dc_capacity)
                for n, line in self.trends(key).items()
            }

        return self.stage("trendspreads", key, [self._fits(key)], "Resampling days", compute)()

    @cached_property
    def open_simulation(self) -> expected.Simulation | None:
        if self.simulation is None:
            return None
        return expected.open_simulation(self.runner, self.simulation, self.rated.study)

    @cached_property
    def _expected(self) -> Stage[ExpectedSide]:
        study, reference = self.rated.study, self.study.reference
        if self.simulation and study.expected.column:
            raise InputError("There is both an expected file and expected.column. Remove one.")
        simulation = self.open_simulation

        def compute(tick: Tick) -> ExpectedSide:
            if simulation:
                simulated = simulation.beside(self.table)
                side = expected.from_simulation(simulated, self.rated, self.points)
                faults = check_expected(simulated.table, side.kind, self.table, study)
                return replace(side, notes=side.notes + faults)
            if study.expected.column:
                return expected.from_column(self.rated, self.points)
            return expected.built_in(self.points, study, reference.u_c, reference.u_v)

        source = simulation.table if simulation else reference
        inputs: list[Any] = [self._points, source, study.expected]
        if simulation or study.expected.column:
            inputs += [study.site.model_dump(exclude={"name"}), study.time, reference.gamma_pdc]
        return self.stage("expected", "", inputs, "Preparing the expected side", compute)

    @property
    def expected(self) -> ExpectedSide:
        return self._expected()

    @property
    def performance(self) -> cross_checks.Performance:
        study = self.study
        inputs = [self._expected, study.site.mounting, study.reference.gamma_pdc]
        found = self.stage(
            "performance", "", inputs, "Summing the energy",
            lambda _: cross_checks.performance(self.table, study, self.expected, self.dc_capacity),
        )()  # fmt: skip
        # Against a capacity that was fitted to this power, it would only give the assumed losses back.
        return cross_checks.Performance(found.samples) if self.estimated_capacity else found

    @property
    def sensor_spreads(self) -> dict[int, float]:
        weighted = "poa_global" in self.study.weights
        return self.stage(
            "sensorspreads", "", [self._points, weighted], "Comparing the sensors",
            lambda _: cross_checks.sensor_spreads(self.table, self.points, weighted),
        )()  # fmt: skip

    def _capacities(self, key: str) -> Stage[ByInterval[Capacity]]:
        needed = self.study.intervals.min_minutes
        return self.stage(
            "capacities", key, [self._fits(key), self._expected], f"Testing with {MODELS[key].label}",
            lambda tick: fits.capacities(self.fits(key), self.points, self.expected, needed, tick),
        )  # fmt: skip

    def capacities(self, key: str) -> ByInterval[Capacity]:
        return self._capacities(key)()

    def spreads(self, key: str) -> dict[int, Spread]:
        def compute(tick: Tick) -> dict[int, Spread]:
            found = self.capacities(key).values
            return uncertainty.spreads(self.points, self.fits(key), found, self.expected, tick)

        label = f"Resampling days for {MODELS[key].label}"
        return self.stage("spreads", key, [self._capacities(key)], label, compute)()

    @property
    def threshold(self) -> float | None:
        """The lowest ratio that passes; None where no verdict can be asked for."""
        tolerance = self.study.test.tolerance
        if tolerance is None or self.expected.kind == "reference" or self.estimated_capacity:
            return None
        return 1 - tolerance

    @cached_property
    def test_model(self) -> str:
        """The contract's model if it is chosen and can be fitted; else the first that can."""
        keys = sorted(self.study.models, key=lambda key: key != self.study.test.model)
        return next((key for key in keys if self.fits(key).values), keys[0])

    def daily_errors(self, key: str) -> dict[int, Any]:
        return self.stage(
            "heldout", key, [self._fits(key)], "Leaving days out",
            lambda _: ranking.daily_errors(self.fits(key), self.points),
        )()  # fmt: skip

    @cached_property
    def ranks(self) -> list[ranking.Rank]:
        errors = {key: self.daily_errors(key) for key in self.study.models}
        return ranking.rank(errors, self.dc_capacity)

    def _tested(self, key: str) -> wind_bias.Tested:
        return wind_bias.Tested(self.fits(key), self.capacities(key).values, self.spreads(key))

    @cached_property
    def wind_effect(self) -> wind_bias.WindEffect:
        key = self.test_model
        return wind_bias.wind_effect(key, self._tested(key), self.points.has_wind)

    @cached_property
    def _site_heat(self) -> Stage[SiteHeat]:
        points, thermometers = self.points, None
        if "temp_module" in self.columns and points.has_wind and points.fitted:
            thermometers = read_thermometers(self.runner, self.data, self.loaded)

        def compute(tick: Tick) -> SiteHeat:
            readings = thermometers() if thermometers else None
            return site_heat(self.table, self.study, points, self.expected, readings)

        inputs = [self._expected, thermometers, self.study.reference, lag_settings(self.study)]
        return self.stage("siteheat", "", inputs, "Estimating how much wind cools", compute)

    @property
    def site_heat(self) -> SiteHeat:
        return self._site_heat()

    @cached_property
    def wind_bias(self) -> WindBias:
        key = self.test_model if MODELS[self.test_model].fits_wind else "astm"

        def compute(tick: Tick) -> WindBias:
            context = self.site_heat, self.rated.study, self.points, self.expected
            tested, windless = self._tested(key), self._tested("ross")
            return wind_bias.compare_remedies(key, tested, windless, *context, tick)

        inputs = [self._capacities(key), self._site_heat]
        return self.stage("windbias", key, inputs, "Trying the remedies", compute)()

    def surface_at_condition(self) -> surfaces.Surface:
        at = self.stated.surface
        return surfaces.at_condition(at.poa_global, at.wind_speed, at.a, at.b, at.delta_t)

    def surface_on_data(self, n: int) -> surfaces.Surface:
        """RMSE as a share of DC capacity. Refused where the Sandia fit has no real a."""
        interval, sandia = self.points.intervals[n], self.fits("sandia")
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
        return replace(surface, error=surface.error / self.dc_capacity)

"""Every setting that the page offers: its path in the study, its label, unit and line of help."""

from dataclasses import dataclass

from ...service.reexports import MODELS, MOUNTINGS, SKY_MODELS, units_of
from ...service.results.thermal_results import THERMAL_LABELS
from ...service.samples.loading import ROLE_LABELS
from ...service.thermal.module_fits import THERMAL_MODELS

Options = dict[str, str]
PERCENT = 100


@dataclass(frozen=True)
class Field:
    """Paths under "view." are the view's own choices, and those under "form." belong to a form."""

    path: str
    label: str
    help: str = ""
    kind: str = "number"  # or text, select, multi, switch
    unit: str = ""
    scale: float = 1  # the shown value over the stored one
    options: Options | None = None  # None for a choice means that the data supplies them


@dataclass(frozen=True)
class Section:
    title: str
    fields: list[Field]
    folded: list[Field]
    open: bool = False
    folded_title: str = "More"


def _number(path: str, label: str, unit: str, help: str) -> Field:
    return Field(path, label, help, unit=unit, scale=PERCENT if unit.startswith("%") else 1)


def _select(path: str, label: str, help: str, options: Options | None = None) -> Field:
    return Field(path, label, help, "select", options=options)


def _switch(path: str, label: str, help: str) -> Field:
    return Field(path, label, help, "switch")


def _text(path: str, label: str, help: str) -> Field:
    return Field(path, label, help, "text")


MODEL_OPTIONS = {key: model.label for key, model in MODELS.items()}
_STAMPS = {"start": "The start of the sample", "end": "The end of the sample"}
_ORDERS = {"day_first": "Day first", "month_first": "Month first"}
_ZONE_HELP = "UTC-7, or America/Denver if it follows daylight saving."
_MAIN_ROLES = ("poa_global", "temp_air", "wind_speed", "power")


def _role_fields(roles: list[str], prefix: str = "") -> list[Field]:
    fields = []
    for role in roles:
        combined = "Several are summed." if role == "power" else "Several are averaged."
        combined = "One column for each wavelength." if role == "spectrum" else combined
        fields.append(Field(f"{prefix}columns.{role}", ROLE_LABELS[role], combined, "multi"))
        if len(units := units_of(role)) > 1:
            label = f"Unit of {ROLE_LABELS[role].lower()}"
            options = {unit: unit for unit in units}
            fields.append(_select(f"{prefix}units.{role}", label, "As the file has it.", options))
    return fields


def _site() -> Section:
    return Section(
        "Site",
        [
            _number("site.dc_capacity_kw", "DC capacity", "kW", "The modules' rating at STC."),
            _number("site.ac_limit_kw", "AC limit", "kW", "Empty: look for a plateau in the data."),
        ],
        [
            _text("site.name", "Name", "Printed on the report."),
            _select("site.row", "BEST row", "Which row of the BEST field to analyse."),
            _number("site.latitude", "Latitude", "° north", "For the clear-sky test."),
            _number("site.longitude", "Longitude", "° east", "Negative in the Americas."),
            _number("site.altitude", "Altitude", "m", "Above sea level."),
            _number("site.tilt", "Tilt", "°", "Of a fixed array, from horizontal."),
            _number("site.azimuth", "Azimuth", "°", "180 faces south."),
            _switch("site.tracking", "One-axis tracker", "A level north-south axis."),
            _number("site.max_angle", "Tracker limit", "°", "Its largest rotation."),
            _number("site.gcr", "Ground coverage", "%", "Module width over row pitch."),
            _switch("site.backtrack", "Backtracking", "The tracker avoids shading its rows."),
            _number("site.bifaciality", "Bifaciality", "%", "Weight of rear irradiance."),
            _select(
                "site.mounting",
                "Mounting",
                "Gives Sandia (Default) its a and b.",
                {name: name.replace("_", " ") for name in MOUNTINGS},
            ),
            _number("site.wind_height_m", "Anemometer height", "m", "Uv holds for this height."),
        ],
        open=True,
        folded_title="Location and array",
    )


def _models() -> Section:
    return Section(
        "Models",
        [Field("models", "Models", "All see the same points.", "multi", options=MODEL_OPTIONS)],
        [
            _switch(
                "temperature.in_power_fits", "Thermal lag", "Prilliman's, for steps under 10 min."
            )
        ],
        open=True,
    )


def _filters() -> Section:
    return Section(
        "Filters",
        [
            _number("filters.min_irradiance", "Irradiance floor", "W/m²", "Dimmer points go."),
            _number("filters.min_power_kw", "Power floor", "kW", "Weaker points go."),
            _switch("filters.clear_sky", "Clear sky only", "Reno and Hansen's test."),
        ],
        [
            _switch("filters.clipping", "Drop clipping", "Power at 98 % of the AC limit or more."),
            _number("filters.max_irradiance", "Irradiance ceiling", "W/m²", "Brighter points go."),
            _number(
                "filters.irradiance_band",
                "Irradiance band",
                "%",
                "Around the reporting value; 0 is off.",
            ),
            _number(
                "filters.outlier_sigmas", "Outlier limit", "σ", "On the ASTM residuals; 0 is off."
            ),
            _number(
                "filters.max_sensor_spread", "Sensor disagreement", "%", "Range across POA sensors."
            ),
            _number(
                "filters.max_instability",
                "Unstable irradiance",
                "%",
                "Deviation within an average.",
            ),
            _number("filters.first_hour", "From hour", "h", "In standard time; 9.5 is 09:30."),
            _number("filters.last_hour", "To hour", "h", "In standard time."),
            _number(
                "filters.min_power_factor", "Lowest power factor", "0 to 1", "Leading or lagging."
            ),
            _select(
                "filters.power_factor_column", "Power factor column", "Found by name if empty."
            ),
            _select("form.range.column", "Range on a column", "For status flags or backtracking."),
            _number("form.range.min", "Lowest value kept", "file's unit", "Empty: no lower bound."),
            _number(
                "form.range.max", "Highest value kept", "file's unit", "Empty: no upper bound."
            ),
        ],
        open=True,
        folded_title="More filters",
    )


def _columns() -> Section:
    return Section(
        "Columns and units",
        _role_fields(list(_MAIN_ROLES)),
        _role_fields([role for role in ROLE_LABELS if role not in _MAIN_ROLES]),
        folded_title="Other roles",
    )


def _time_and_format() -> Section:
    return Section(
        "Time and format",
        [
            _select("time.stamp", "A stamp marks", "For all files.", _STAMPS),
            _text("time.zone", "Time zone", _ZONE_HELP),
            _select("time.date_order", "Date order", "For dates such as 01/02/2024.", _ORDERS),
            _select(
                "input.decimal",
                "Decimal mark",
                "For 1,234 and the like.",
                {".": "Point", ",": "Comma"},
            ),
            _number("time.shift_minutes.power", "Shift power", "min", "Moves power later in time."),
            _text("time.column", "Time column", "Its name, if the wrong one was taken."),
        ],
        [
            _select("view.file", "File", "The three settings below are for it alone."),
            _select("files.{file}.stamp", "Its stamps mark", "Overrides the above.", _STAMPS),
            _text("files.{file}.zone", "Its time zone", _ZONE_HELP),
            _select("files.{file}.date_order", "Its date order", "Overrides the above.", _ORDERS),
        ],
        folded_title="One file only",
    )


def _procedure() -> Section:
    return Section(
        "Test procedure",
        [
            _select(
                "procedure",
                "Preset",
                "Common practice adds a ±20 % band and a 2σ rule.",
                {"paper": "The paper's", "e2848": "Common E2848 practice"},
            ),
            _number("test.tolerance", "Tolerance", "%", "3 passes a ratio of 0.97 or more."),
            _switch("intervals.single", "One test", "All dates together, not rolling intervals."),
            _text("intervals.start", "First day", "Such as 2024-06-01."),
            _text("intervals.end", "Last day", "It is included."),
            _number("reporting.wind_speed", "Reporting wind", "m/s", "Empty: the points' mean."),
        ],
        [
            _select("test.model", "Contract's model", "The headline ratio uses it.", MODEL_OPTIONS),
            _number("intervals.days", "Interval length", "days", "Of each rolling interval."),
            _number("intervals.average_minutes", "Averaging", "min", "Length of one point."),
            _number(
                "intervals.min_minutes", "Least data", "min", "An interval with less is skipped."
            ),
            _select(
                "reporting.method",
                "Reporting irradiance by",
                "From the measured points.",
                {"percentile": "Percentile", "mean": "Mean", "balanced": "Balanced 40/60"},
            ),
            _number("reporting.percentile", "Percentile", "0 to 100", "Of irradiance."),
            _number("reporting.poa_global", "Reporting irradiance", "W/m²", "Fixes it."),
            _number(
                "reporting.temp_air", "Reporting temperature", "°C", "Empty: the points' mean."
            ),
            _number("test.irradiance_uncertainty", "Irradiance uncertainty", "%", "At 95 %."),
            _number("test.power_uncertainty", "Meter uncertainty", "%", "At 95 %."),
            _number("test.temperature_uncertainty", "Temperature uncertainty", "°C", "At 95 %."),
            _number("test.wind_uncertainty", "Wind uncertainty", "m/s", "At 95 %."),
        ],
    )


def _expected_side() -> Section:
    return Section(
        "Expected side",
        [
            _number(
                "reference.gamma_pdc",
                "Temperature coefficient γ",
                "%/°C",
                "Of power, from the datasheet.",
            ),
            _number("reference.losses", "Losses", "%", "Of the built-in reference."),
            _number(
                "reference.degradation", "Degradation", "%", "In all, since the plant was new."
            ),
            _number("reference.u_c", "Uc", "W/m²/°C", "PVsyst's constant heat loss."),
            _number("reference.u_v", "Uv", "W·s/m³/°C", "PVsyst's heat loss by wind."),
        ],
        [
            _select(
                "expected.kind",
                "The simulation is",
                "Detected from its dates if empty.",
                {"typical_year": "A typical year", "test_period": "Of the test period"},
            ),
            _select("expected.column", "Expected power column", "One in the measured data."),
            _select(
                "expected.time.stamp", "The simulation's stamps mark", "PVsyst: the start.", _STAMPS
            ),
            _select(
                "expected.time.date_order",
                "The simulation's date order",
                "If it is ambiguous.",
                _ORDERS,
            ),
            _text("expected.time.zone", "The simulation's time zone", _ZONE_HELP),
            *_role_fields([*_MAIN_ROLES, "poa_rear"], "expected."),
        ],
        folded_title="Your own simulation",
    )


def _diagnostics() -> Section:
    return Section(
        "Diagnostics",
        [
            _select(
                "diagnostics.sky_model",
                "Model POA with",
                "Replaces the measured irradiance.",
                SKY_MODELS,
            ),
            _number("diagnostics.albedo", "Albedo", "%", "Of the ground, for the sky models."),
            _number(
                "diagnostics.angular_a_r",
                "Angular correction a_r",
                "no unit",
                "Applied to POA; empty is off.",
            ),
        ],
        [
            _number("module.i_sc", "Isc at STC", "A", "From the datasheet."),
            _number("module.i_mp", "Imp at STC", "A", "From the datasheet."),
            _number("module.v_mp", "Vmp at STC", "V", "From the datasheet."),
            _number("module.v_oc", "Voc at STC", "V", "From the datasheet."),
            _number(
                "diagnostics.min_irradiance", "Floor for IV curves", "W/m²", "Dimmer curves go."
            ),
        ],
        folded_title="Loss factors",
    )


def _module_temperature() -> Section:
    return Section(
        "Module temperature",
        [
            _number(
                "temperature.min_irradiance", "Floor for these fits", "W/m²", "Dimmer samples go."
            ),
            _number("temperature.module_mass_kg", "Module mass", "kg", "Empty: 11.1 kg/m²."),
            _number("temperature.module_area_m2", "Module area", "m²", "Of one side."),
            _switch("temperature.fit_mass", "Fit the unit mass", "In transient fits."),
            _switch("temperature.interpolate", "Fill short gaps", "Up to two hours, linearly."),
        ],
        [
            _number(
                "temperature.wind_height_m", "Move wind to", "m", "From the anemometer's height."
            ),
            _number("temperature.roughness_m", "Roughness length", "m", "For the log law."),
            _number(
                "temperature.noct", "Datasheet NOCT", "°C", "Ross's and SAM's published value."
            ),
            _number("temperature.efficiency", "Module efficiency", "%", "For SAM NOCT and PVsyst."),
        ],
    )


def sections() -> list[Section]:
    return [
        _site(),
        _models(),
        _filters(),
        _columns(),
        _time_and_format(),
        _procedure(),
        _expected_side(),
        _diagnostics(),
        _module_temperature(),
    ]


# Controls that stand above a view: the views that show them, and the fields.
TOOLBARS: dict[str, list[Field]] = {
    "residuals diagnostics": [_select("view.model", "Model", "")],
    "interval surface": [_select("view.interval", "Interval", "")],
    "surface": [
        _number("surface.poa_global", "Irradiance", "W/m²", "Of the condition."),
        _number("surface.temp_air", "Ambient", "°C", "It cancels out."),
        _number("surface.wind_speed", "Wind", "m/s", "Of the condition."),
        _number("surface.a", "a*", "no unit", "Reference point."),
        _number("surface.delta_t", "ΔT*", "°C", "Reference point."),
        _number("surface.b", "b", "s/m", "Held fixed."),
    ],
    "filters": [
        _select("view.drag", "Dragging", "", {"zoom": "Zooms", "exclude": "Draws an exclusion"}),
        _text("form.exclusion.start", "Exclude from", ""),
        _text("form.exclusion.end", "Exclude to", ""),
        _text("form.exclusion.reason", "Reason", ""),
    ],
    "temperature": [
        _select(
            "view.thermal",
            "Model",
            "Shown in the figures.",
            {k: THERMAL_LABELS[k] for k in THERMAL_MODELS},
        ),
        _select(
            "temperature.objective",
            "Objective",
            "What the fit makes least.",
            {"rmse": "RMSE", "mae": "MAE", "zero_bias": "RMSE at zero bias"},
        ),
        _switch("temperature.transient", "Transient", "Fit through the lag."),
    ],
    "diagnostics": [
        _select(
            "view.map",
            "Sun map of",
            "",
            {
                "power": "Normalised power",
                "residual": "Residuals",
                "current": "Normalised current",
                "blue": "Blue fraction",
            },
        )
    ],
    "library": [_text("form.study.name", "Name of this study", "")],
}


def all_fields() -> list[Field]:
    in_sidebar = [field for section in sections() for field in (*section.fields, *section.folded)]
    return in_sidebar + [field for fields in TOOLBARS.values() for field in fields]

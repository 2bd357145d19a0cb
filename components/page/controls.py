"""Where each control is placed on the page. Its label, help and unit come from the study's setting."""

from dataclasses import dataclass, replace
from functools import cache

from ...service.reexports import ROLE_LABELS, FileSettings, units_of
from ...service.settings.declarations import Declared, declarations, declared_in, groups
from ..plain_words import settings_named

Options = dict[str, str]
_MAIN_ROLES = ["poa_global", "temp_air", "wind_speed", "power"]
_WEIGHTED_ROLES = ("poa_global", "poa_rear", "temp_module")  # those that differ between planes


@dataclass(frozen=True)
class Field:
    """One control. Its path is a study key, or starts with "view." (a view's option) or "form."."""

    path: str
    label: str
    help: str = ""
    kind: str = "select"  # or number, text, multi, switch
    unit: str = ""
    options: Options | None = None  # value → label; None if the data supplies the choices
    scale: int = 1


@dataclass(frozen=True)
class Section:
    title: str
    fields: list[Field]
    folded: list[Field]
    places: str  # the places (tabs) that show it, separated by spaces
    opens: str = ""  # the places where it starts open
    folded_title: str = "More"
    rest_of: tuple[str, ...] = ()  # study groups whose unplaced settings join `folded`


def _field(s: Declared) -> Field:
    return Field(s.path, s.label, s.help, s.kind, s.unit, s.choices, s.scale)


def _fields(paths: str) -> list[Field]:
    return [_field(declarations()[path]) for path in paths.split()]


def _form(name: str, group: str) -> list[Field]:
    """The controls that make one entry of a list."""
    settings = next(table.settings for table in groups() if table.path == group)
    return [replace(_field(s), path=s.path.replace(group, f"form.{name}")) for s in settings]


def _file_fields(prefix: str, whose: str) -> list[Field]:
    return [
        replace(_field(setting), label=f"{setting.label} ({whose})")
        for setting in declared_in(FileSettings, prefix)
        if setting.kind != "structure"
    ]


def _role_fields(roles: list[str], prefix: str = "") -> list[Field]:
    fields = []
    for role in roles:
        combined = "Several are summed." if role == "power" else "Several are averaged."
        combined = "Each wavelength has its own column." if role == "spectrum" else combined
        whose = " (simulation)" if prefix else ""
        label = ROLE_LABELS[role] + whose
        fields.append(Field(f"{prefix}columns.{role}", label, combined, "multi"))
        if len(units := units_of(role)) > 1:
            path, label = f"{prefix}units.{role}", f"Unit of {ROLE_LABELS[role].lower()}{whose}"
            options = {unit: unit for unit in units}
            fields.append(Field(path, label, "Give the unit that the file uses.", options=options))
        if role in _WEIGHTED_ROLES and not prefix:
            label = f"Weights of {ROLE_LABELS[role].lower()}"
            help_text = "Give one for each column, in order: 0.8, 0.2."
            fields.append(Field(f"weights.{role}", label, help_text, "text"))
    return fields


def _placed() -> list[Section]:
    shift = _field(declarations()["time.shift_minutes"])
    return [
        Section(
            "Site", _fields("site.dc_capacity_kw site.ac_limit_kw"), [],
            "overview data models wind test temperature diagnostics", "overview data diagnostics",
            folded_title="Location and array", rest_of=("site",),
        ),
        Section(
            "Models and intervals", _fields("models intervals.days"),
            _fields("temperature.in_power_fits"), "overview models wind test", "overview models",
        ),
        Section(
            "Filters",
            _fields("filters.min_irradiance filters.min_power_kw filters.clear_sky"),
            _form("range", "filters.ranges"),
            "overview data models wind test temperature", "overview data models",
            folded_title="More filters", rest_of=("filters",),
        ),
        Section(
            "Columns and units",
            [*_role_fields(_MAIN_ROLES), *_fields("input.counters input.negated")],
            _role_fields([role for role in ROLE_LABELS if role not in _MAIN_ROLES]),
            "data temperature diagnostics", folded_title="Other roles",
        ),
        Section(
            "Time and format",
            [
                *_fields("time.stamp time.zone time.date_order"),
                replace(shift, path=f"{shift.path}.power", label="Shift power", kind="number"),
                replace(
                    shift, path=f"{shift.path}.temp_module", label="Shift module temperature",
                    kind="number",
                ),
                *_fields("time.exclusion_zone time.column time.format time.first_stamp"),
                *_fields("time.step_minutes input.header_row input.separator input.decimal"),
                *_fields("input.skip input.device_column input.repeats input.prefer"),
            ],
            [
                Field("view.file", "File", "The settings below are for it alone."),
                *_file_fields("files.{file}.", "this file"),
            ],
            "data", folded_title="One file only",
        ),
        Section(
            "Test procedure",
            _fields(
                "procedure test.model test.tolerance intervals.single intervals.start intervals.end "
                "reporting.wind_speed"
            ),
            [],
            "overview models wind test", "test", rest_of=("intervals", "reporting", "test"),
        ),
        Section(
            "Temperature-corrected test",
            _fields(" ".join(path for path in declarations() if path.startswith("corrected."))), [],
            "overview models wind test",
        ),
        Section(
            "Expected side",
            _fields(" ".join(path for path in declarations() if path.startswith("reference."))),
            [
                *_file_fields("expected.time.", "simulation"),
                *_role_fields([*_MAIN_ROLES, "poa_rear", "temp_module"], "expected."),
            ],
            "wind test temperature", "wind", folded_title="Your own simulation", rest_of=("expected",),
        ),
        Section(
            "Report", _fields("report.owner report.contractor report.appendix"), [],
            "test", rest_of=("report",),
        ),
        Section(
            "Diagnostics",
            _fields("diagnostics.sky_model diagnostics.albedo diagnostics.angular_a_r"), [],
            "diagnostics", "diagnostics", folded_title="Loss factors", rest_of=("module", "diagnostics"),
        ),
        Section(
            "Module temperature",
            _fields(
                "temperature.min_irradiance temperature.module_mass_kg temperature.module_area_m2 "
                "temperature.fit_mass temperature.interpolate temperature.use_filters"
            ),
            [],
            "temperature", "temperature", rest_of=("temperature",),
        ),
    ]  # fmt: skip


# The controls above a view, by the names of the views that show them.
TOOLBARS: dict[str, list[Field]] = {
    "residuals diagnostics": [Field("view.model", "Model")],
    "interval surface": [Field("view.interval", "Interval")],
    "surface": _fields(" ".join(path for path in declarations() if path.startswith("surface."))),
    "filters": [
        Field("view.drag", "Dragging", options={"zoom": "Zooms", "exclude": "Draws an exclusion"}),
        *_form("exclusion", "exclusions"),
    ],
    "temperature": [
        Field("view.thermal", "Model", "The figures show it."),
        *_fields("temperature.objective temperature.transient temperature.cell_offset"),
    ],
    "equations": [replace(field, kind="text") for field in _form("model", "custom_models")],
    "diagnostics": [Field("view.map", "Sun map of")],
    "library": [Field("form.study.name", "Name of this study", kind="text")],
    "compare": [Field("form.comparison.name", "Name of this comparison", kind="text")],
}


def _with_toolbars(sidebar: list[Section]) -> list[Field]:
    in_sidebar = [field for section in sidebar for field in (*section.fields, *section.folded)]
    return in_sidebar + [field for fields in TOOLBARS.values() for field in fields]


@cache
def sections() -> list[Section]:
    """The sidebar's sections. A setting that `_placed` omits is folded into its group's section."""
    sidebar = _placed()
    taken = {field.path for field in _with_toolbars(sidebar)}
    unplaced = [s for s in declarations().values() if s.path not in taken and s.kind != "structure"]

    def rest(group: str) -> list[Field]:
        return [_field(setting) for setting in unplaced if setting.path.rpartition(".")[0] == group]

    return [
        replace(s, folded=[*(field for group in s.rest_of for field in rest(group)), *s.folded])
        for s in sidebar
    ]


def all_fields() -> list[Field]:
    return _with_toolbars(sections())


@cache
def _paths() -> frozenset[str]:
    return frozenset(field.path for field in all_fields())


def controls_named(text: str) -> dict[str, str]:
    """The paths and labels of the settings that a message names, and that have a control."""
    return {path: label for path, label in settings_named(text).items() if path in _paths()}

"""Each role's columns on the sunniest day, so that the user can spot a wrong column."""

from dataclasses import replace

import numpy as np

from ...service.analysis import Analysis
from ...service.reexports import ROLE_LABELS, index_seconds, units_of
from ...service.results.downloads import is_temperature_only
from ...service.samples.loading import open_catalog, role_unit
from ...service.samples.sunshine import sunny_day
from ..setup_blocks import RolePlot, RolePlots

NEEDED = ("poa_global", "power", "temp_air")
_ALWAYS_SHOWN = (*NEEDED, "wind_speed")
_TESTED = (*_ALWAYS_SHOWN, "poa_rear")
_MOST_LINES = 8
_MOST_SAMPLES = 288


def _plot(analysis: Analysis, role: str, rows: slice) -> RolePlot:
    table = analysis.table
    sensors = table.sensors[role]
    lines = dict(list(sensors.items())[:_MOST_LINES])
    if role == "power" and len(sensors) > 1:
        lines = {"Sum": table.role(role)}
    middles = index_seconds(table.index[rows]) + table.step / 2
    stride = len(middles) // (_MOST_SAMPLES + 1) + 1
    hours = middles[::stride] % 86400 / 3600
    # A line must not bridge rows that the file lacks.
    gaps = np.flatnonzero(np.diff(hours) > 3.5 * stride * table.step / 3600) + 1
    return RolePlot(
        role,
        ROLE_LABELS[role],
        analysis.reading.columns.get(role, []),
        role in NEEDED,
        shown_unit=role_unit(role),
        file_unit=", ".join(dict.fromkeys(table.units[role])),
        units=units_of(role),
        hours=np.insert(hours, gaps, np.nan),
        lines={name: np.insert(v[rows][::stride], gaps, np.nan) for name, v in lines.items()},
    )


def _unplotted(analysis: Analysis, role: str) -> RolePlot:
    names = next((n for r, n in (analysis.stated.columns or {}).items() if r == role), [])
    units = units_of(role) if names else []
    return RolePlot(role, ROLE_LABELS[role], names, role in NEEDED, units=units)


def _file_columns(analysis: Analysis) -> list[str]:
    catalog = open_catalog(analysis.runner, analysis.data, analysis.stated.read_options())()
    return list(catalog.columns)


def _plots(analysis: Analysis, name: str, title: str, roles: list[str], hint: str) -> RolePlots:
    table = analysis.table
    day, rows = sunny_day(table)
    plots = [
        _plot(analysis, role, rows) if role in table.sensors else _unplotted(analysis, role)
        for role in dict.fromkeys(roles)
    ]
    caption = f"On {day:%Y-%m-%d}, the sunniest day. {hint}"
    return RolePlots(name, title, caption, plots, _file_columns(analysis))


def tested_roles(analysis: Analysis) -> RolePlots:
    bifacial = analysis.study.site.bifaciality or "poa_rear" in analysis.table.sensors
    roles = list(_TESTED if bifacial else _ALWAYS_SHOWN)
    hint = "Irradiance and power should rise and fall together."
    block = _plots(analysis, "role-plots", "Columns", roles, hint)
    if is_temperature_only(analysis):  # it has a result without power
        return replace(
            block, plots=[replace(p, needed=p.needed and p.role != "power") for p in block.plots]
        )
    return block


def other_roles(analysis: Analysis) -> RolePlots:
    complete = analysis.with_every_role
    roles = ["temp_module", *(role for role in complete.table.sensors if role not in _TESTED)]
    hint = "These serve the module temperature, the diagnostics and some filters."
    return _plots(complete, "other-plots", "Other columns", roles, hint)


def unread_roles(analysis: Analysis) -> RolePlots:
    """The roles without plots, for files that could not be read: a wrong column may be the cause."""
    roles = dict.fromkeys([*_ALWAYS_SHOWN, *(analysis.stated.columns or ())])
    plots = [_unplotted(analysis, role) for role in roles]
    caption = "The plots follow once the data is read."
    return RolePlots("role-plots", "Columns", caption, plots, _file_columns(analysis), read=False)

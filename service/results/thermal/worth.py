"""Whether the coefficients hold and what they are worth, as sentences, tables and JSON."""

from collections.abc import Iterator
from typing import get_args

import numpy as np

from ....data.messages import count
from ....models.capacity.performance import CELL_OVER_BACK
from ....models.temperature.library import FAIMAN, PVSYST_DEFAULT, PVSYST_WIND
from ....models.temperature.pvsyst import DEFAULT_EFFICIENCY
from ...thermal.comparison import Entry
from ...thermal.energy import Energy, energy
from ...thermal.module_fits import ThermalAnalysis
from ...thermal.stability import (
    MATTERS,
    SEASON_DAYS,
    SEASONS,
    Group,
    Grouping,
    by_group,
    full_seasons,
    instability,
    seasonal_spread,
    spread_text,
)
from ..writing.plain_json import Document
from ..writing.table_rows import Row, as_table, with_bounds

GROUPINGS: tuple[Grouping, ...] = get_args(Grouping)


def as_pvsyst(thermal: ThermalAnalysis) -> dict[str, float] | None:
    """The steady Faiman fit as Uc and Uv, for the wind that was fitted."""
    if not (fitted := thermal.fitted(FAIMAN.key)):
        return None
    (u0, u1), share = fitted.parameters.values(), thermal.study.reference.heat_share
    return {"u_c": share * u0, "u_v": share * u1}


def pvsyst_efficiency(thermal: ThermalAnalysis) -> float:
    return thermal.study.reference.efficiency or DEFAULT_EFFICIENCY


def pvsyst_conditions(thermal: ThermalAnalysis) -> str:
    wind = f"{thermal.wind_height:g} m" if thermal.wind_height else "the anemometer's height"
    assumed = "an" if thermal.study.reference.efficiency else "an assumed"
    return f"Uc and Uv hold for {assumed} efficiency of {pvsyst_efficiency(thermal):.1%} and wind at {wind}."


def as_reference(thermal: ThermalAnalysis) -> dict[str, float] | None:
    """Those as the built-in reference's Uc and Uv, for the wind as it is measured."""
    if not (values := as_pvsyst(thermal)) or not thermal.fit_of(FAIMAN.key).usable:
        return None
    u_c, u_v = values["u_c"], values["u_v"] * thermal.samples.wind_factor
    if not (3 <= u_c <= 300 and 0 <= u_v <= 100):  # the limits of reference.u_c and reference.u_v
        return None
    return {"u_c": round(u_c, 3), "u_v": round(u_v, 3)}


def _percent(share: float) -> str:
    return f"{100 * share:+.2f}".replace("-", "−")


def _energy_named(worth: Energy) -> str:
    weather = "the measured weather" if worth.weather == "measured" else "the typical year"
    if worth.whole_year:
        return f"the annual energy in {weather}"
    return f"the energy of {count(worth.days, 'day')} of {weather}"


def energy_finding(thermal: ThermalAnalysis) -> str:
    if not (worth := energy(thermal)):
        return ""
    reference = thermal.study.reference
    # Resampling days says nothing of seasons that differ, or that were not measured.
    unseen = worth.weather == "typical_year" and len(full_seasons(thermal)) < len(SEASONS)
    bounds = None if unseen or instability(thermal) else worth.against_default_95
    interval = f" ({_percent(bounds[0])} to {_percent(bounds[1])})" if bounds else ""
    sentences = [
        f"In place of PVsyst's Uc 29 and Uv 0, the steady Faiman fit changes {_energy_named(worth)} "
        f"by {_percent(worth.against_default)} %{interval}; in place of its 25 and 1.2, by "
        f"{_percent(worth.against_wind_default)} %.",
        f"That is at γ = −{-100 * reference.gamma_pdc:g} %/°C, and leaves out clipping.",
        f"The fit is to {count(len(thermal.days), 'day')}, and may not hold in other seasons."
        * unseen,
        worth.remark,
    ]
    if not reference.efficiency:
        sentences.append(
            f"It rests on an assumed efficiency of {DEFAULT_EFFICIENCY:.0%}: state reference.efficiency."
        )
    if not thermal.settings.cell_offset:
        sentences.append(
            f"The fit is to the module's back, and PVsyst's formula is for its cells: {CELL_OVER_BACK:g} °C "
            f"more would add {_percent(worth.of_cell_offset)} %."
        )
    return " ".join(filter(None, sentences))


@as_table
def beside_pvsyst(thermal: ThermalAnalysis) -> Iterator[Row]:
    """The steady Faiman fit and PVsyst's own two pairs of values."""
    if not (ours := as_pvsyst(thermal)):
        return
    rows = [("Fitted", ours, thermal.fit_of(FAIMAN.key).scores)]
    for model in PVSYST_DEFAULT, PVSYST_WIND:
        rows.append((model.label, model.published, thermal.published(model.key) or {}))
    for label, values, scores in rows:
        errors = {"RMSE (°C)": scores["rmse"], "MBE (°C)": scores["mbe"]}
        yield {"Values": label, "Uc": values["u_c"], "Uv": values["u_v"], **errors}


def stability_finding(thermal: ThermalAnalysis) -> str:
    label, seasons = thermal.library[thermal.plain_model].label, len(full_seasons(thermal))
    if seasons < 2:
        return (
            f"Whether the coefficients hold in other seasons is not known: that takes {SEASON_DAYS} "
            "days in each of two quarters of the year."
        )
    text = f"Over {count(seasons, 'season')}, {label} has {spread_text(thermal)}."
    if found := instability(thermal):
        return f"{text} That is beyond chance, and up to {found.gap:.1f} °C in the same weather."
    return f"{text} No two are surely more than {MATTERS:g} °C apart in the same weather."


@as_table
def groups(thermal: ThermalAnalysis, entry: Entry, by: Grouping) -> Iterator[Row]:
    names = () if thermal.library[entry.key].fixed else thermal.fit_of(*entry).parameters
    for group in by_group(thermal, entry, by):
        row: Row = {by.replace("_", " ").capitalize(): group.label, "Days": group.days}
        for name in names:
            value = group.own.parameters[name] if group.own else np.nan
            row |= with_bounds(name, "", value, group.own.bounds[name] if group.own else None)
        yield row | {"RMSE (°C)": group.overall["rmse"], "MBE (°C)": group.overall["mbe"]}


def _group_document(group: Group) -> Document:
    return {
        "label": group.label,
        "days": group.days,
        "points": group.samples,
        "parameters": group.own and group.own.parameters,
        "parameters_95": group.own and group.own.bounds,
        "rmse": group.overall["rmse"],
        "mbe": group.overall["mbe"],
    }


def _stability_document(thermal: ThermalAnalysis) -> Document:
    entry, found = Entry(thermal.plain_model), instability(thermal)
    each = {
        f"by_{by}": list(map(_group_document, by_group(thermal, entry, by))) for by in GROUPINGS
    }
    return {
        "model": entry.key,
        "spread": seasonal_spread(thermal),
        "gap": found and found.gap,
        **each,
    }


def document(thermal: ThermalAnalysis) -> Document:
    worth = energy(thermal)
    return {
        "pvsyst_efficiency": pvsyst_efficiency(thermal),
        "cell_offset": thermal.settings.cell_offset,
        "energy": worth
        and {name: value for name, value in vars(worth).items() if name != "remark"},
        "stability": _stability_document(thermal),
    }

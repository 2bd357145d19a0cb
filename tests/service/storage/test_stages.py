"""No setting can be served a stale result.

Every setting is changed in turn, and all is computed from cold. Wherever a stage keeps its key, a
warm cache would have served the earlier value, so the new value must equal it.
"""

from contextlib import suppress

import pandas as pd
import pytest
from support import ColdCache, plant

from pvtempfit.service import InputError
from pvtempfit.service.analysis import Analysis
from pvtempfit.service.diagnostics.sun_and_sensors import Diagnostics
from pvtempfit.service.results.capacity import documents
from pvtempfit.service.results.thermal import thermal_results
from pvtempfit.service.samples import sample_filters
from pvtempfit.service.settings.declarations import groups
from pvtempfit.service.settings.study import merged
from pvtempfit.service.settings.study_files import flattened, parse_study
from pvtempfit.service.storage.dataset import Dataset
from pvtempfit.service.storage.stages import Runner
from pvtempfit.service.thermal.module_fits import ThermalAnalysis

PATCH = {"azimuth": [100, 140], "elevation": [20, 60]}
OWN = {
    "name": "own",
    "formula": "temp_air + poa_global / u0 + c * GHI",
    "parameters": {"u0": 30, "c": 0},
}
BASE = {
    "custom_models": [OWN],
    "models": ["astm", "sandia_default", "own"],
    "site": {
        "dc_capacity_kw": 100, "latitude": 40, "longitude": -105, "tilt": 20, "azimuth": 180,
        "bifaciality": 0.7, "wind_height_m": 10,
    },
    "filters": {"clear_sky": False},
    "test": {"tolerance": 0.03},
    "temperature": {"module_mass_kg": 20, "module_area_m2": 2},
    "sun_patches": [PATCH],
}  # fmt: skip
# Values for the settings whose declaration does not suggest one that bites.
OTHER = {
    "intervals.min_days": 9,
    "models": ["ross"],
    "custom_models": [OWN | {"parameters": {"u0": 20, "c": 1}}],
    "columns": {"poa_global": "GHI", "temp_air": "Ambient (°C)", "power": "Power (kW)"},
    "units": {"wind_speed": "mph"},
    "files": {"plant.csv": {"stamp": "end"}},
    "exclusions": [{"start": "2024-06-11", "end": "2024-06-11"}],
    "sun_patches": [PATCH | {"azimuth": [220, 260]}],
    "accepted": [{"code": "outage", "reason": "Agreed"}],
    "filters.order": ["outliers", "reporting"],
    "expected.start": "06-11",
    "expected.end": "06-13",
    "expected.window_days": 3,
    "expected.max_irradiance": 800,
    **{
        f"report.{name}": "Other"
        for name in ["owner", "contractor", "engineer", "clause", "sensors", "remarks"]
    },
    "site.name": "Other",
    "site.row": 2,
    "site.ac_limit_kw": 65,
    "time.column": "Later",
    "time.more_columns": ["Later"],
    "time.format": "%Y-%d-%m %H:%M:%S",
    "time.first_stamp": "2024-06-01",
    "input.header_row": 0,
    "input.skip": ["plant.csv"],
    "input.prefer": ["plant.csv"],
    "input.device_column": "Shift",
    "time.zone": "UTC-6",
    "time.exclusion_zone": "UTC-6",
    "weights": {"poa_global": [2]},
    "input.detect": ["wind_speed"],
    "input.counters": ["Power (kW)"],
    "input.negated": ["Power (kW)"],
    "time.decimal": ",",
    "time.shift_minutes": {"power": 5},
    "input.decimal": ",",
    "input.combine": {"Shift": "mean"},
    "input.select": {"Shift": "a"},
    "intervals.days": 3,
    "intervals.average_minutes": 30,
    "intervals.min_minutes": 9000,
    "intervals.start": "2024-06-11",
    "intervals.end": "2024-06-13",
    "filters.min_power_kw": 50,
    "filters.max_irradiance": 800,
    "filters.outlier_sigmas": 1,
    "filters.max_instability": 0.01,
    "filters.last_hour": 14,
    "filters.power_factor_column": "PF",
    "filters.ranges": [{"column": "PF", "min": 0.5}],
    "expected.column": "Expected",
    "expected.files": ["plant.csv"],
    "corrected.source": "ross",
    "corrected.expected_source": "ross",
    "expected.stops": ["Expected"],
    "expected.columns": {"power": "Expected"},
    "expected.units": {"power": "W"},
    "expected.time": {"stamp": "end", "shift_minutes": {"power": 5}},
    "diagnostics.blue_coefficients": [0.5, -0.02, 0.1],
    **{f"module.{name}": 9 for name in ("i_sc", "i_mp", "v_mp", "v_oc")},
}
SETTINGS = {s.path: s for group in groups() if not group.repeats for s in group.settings}
LISTS = [group.path for group in groups() if group.repeats and "." not in group.path]
PATHS = [*(path for path in SETTINGS if path != "version"), *LISTS, "filters.ranges"]


def other_value(path):
    if path in OTHER:
        return OTHER[path]
    setting = SETTINGS[path]
    now = flattened(BASE).get(path, setting.default)
    if setting.kind == "switch":
        return not now
    if setting.choices:
        return next(choice for choice in reversed(setting.choices) if choice != now)
    low, high = (
        setting.limits.get(a, setting.limits.get(b)) for a, b in (["ge", "gt"], ["le", "lt"])
    )
    return 0.9 * now if now else 0.6 * low + 0.4 * high


def changed(path, base=BASE):
    value = other_value(path)
    for key in reversed(path.split(".")):
        value = {key: value}
    return merged(base, value)


def stages(files, study, everything):
    cache = ColdCache()
    analysis = Analysis(Runner(cache), files[0], parse_study(study), *files[1:])
    with suppress(InputError):
        documents.results(analysis)
    if everything:
        with suppress(InputError):
            thermal_results.document(ThermalAnalysis(analysis))
        with suppress(InputError):
            Diagnostics(analysis).sun_map("residual", "astm")
        if study["filters"] != BASE["filters"] or study is BASE:
            Diagnostics(analysis).sun_map("power", "astm")
            Diagnostics(analysis).sky_models()
    return cache


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """The built-in reference with every side study, and an expected file."""
    folder, frame = tmp_path_factory.mktemp("stages"), plant(days=5, step="5min")
    light, power = frame["POA (W/m²)"], frame["Power (kW)"]
    frame.loc["2024-06-12 09:00":"2024-06-12 12:00", "Power (kW)"] = 0
    frame.assign(
        **{"GHI": 0.9 * light, "Rear irradiance": 0.1 * light, "Expected": 1.01 * power},
        **{"Module temperature": frame["Ambient (°C)"] + light / (25 + 5 * frame.iloc[:, 2])},
        PF=1.0 * (frame.index.hour != 11),
        Shift=["a", "b"] * (len(frame) // 2),
        Later=frame.index + pd.Timedelta(hours=1),
    ).to_csv(folder / "plant.csv")
    expected = plant(days=5, step="5min", u_v=0).assign(Expected=power)
    expected.assign(**{"Rear irradiance": 0.1 * light}).to_csv(folder / "expected.csv")
    both = [Dataset.from_paths([folder / name]) for name in ("plant.csv", "expected.csv")]
    return [(files, stages(files, BASE, len(files) == 1)) for files in (both[:1], both)]


def stale_stages(cases, study):
    stale = set()
    for files, warm in cases:
        cold = stages(files, study, len(files) == 1)
        stale |= {
            key.split("-")[0]
            for key in cold.pickles.keys() & warm.pickles.keys()
            if cold.pickles[key] != warm.pickles[key]
        }
    return stale


@pytest.mark.slow
@pytest.mark.parametrize("path", PATHS)
def test_a_warm_cache_serves_what_a_cold_one_computes(cases, path):
    assert parse_study(changed(path)) != parse_study(BASE)
    # The side studies' settings meet no stage that only an expected file brings.
    is_aside = path.startswith(("temperature.", "diagnostics.", "surface.", "module.", "report."))
    assert stale_stages(cases[:1] if is_aside else cases, changed(path)) == set()


CORRECTED = merged(
    BASE,
    {
        "test": {"model": "corrected"},
        "models": ["corrected"],
        "filters": {"outlier_sigmas": 2},
        "corrected": {"expected_source": "reference"},
    },
)
OF_CORRECTED = (
    "corrected.",
    "reference.gamma",
    "reference.u_",
    "site.mounting",
    "site.bifac",
    "models",
)


@pytest.mark.slow
def test_a_warm_cache_serves_what_a_cold_one_computes_in_a_corrected_test(cases):
    files = cases[1][0]
    warm = [(files, stages(files, CORRECTED, False))]
    assert any(key.startswith("cellsources") for key in warm[0][1].pickles)
    paths = [path for path in PATHS if path.startswith(OF_CORRECTED)]
    assert {p: stale for p in paths if (stale := stale_stages(warm, changed(p, CORRECTED)))} == {}


def test_a_stage_that_leaves_a_setting_out_of_its_key_is_caught(cases, monkeypatch):
    reached = {key.split("-")[0] for _, warm in cases for key in warm.pickles}
    assert {
        "sampleschecks",
        "ratiochecks",
        "expected",
        "windbias",
        "modulefit",
        "sunmap",
    } <= reached
    assert stale_stages(cases, BASE) == set()
    excluded = sample_filters.excluded

    def excluded_by_name_too(table, study):
        return excluded(table, study) | (table.index.day == 11) & bool(study.site.name)

    monkeypatch.setattr(sample_filters, "excluded", excluded_by_name_too)
    assert "samples" in stale_stages(cases, changed("site.name"))

"""The wind's cooling, Uc and Uv: on simulated single-diode plants, and on the real NIST year."""

from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results.capacity.findings import bounds_text
from pvtempfit.service.settings.study import PROCEDURES, merged
from pvtempfit.service.settings.study_files import load_study, stated_settings

from .plants.heat import MODULE, heated_plant
from .wind_remedy import SHARED

# Days, minutes per sample and seeds. Each seed has its own site, season, module and heat loss.
CASES = ((14, 15, 100), (56, 15, 100), (56, 5, 100), (365, 60, 16))
HEAT_LOSSES = ((26, 2.0), (25, 1.2), (20, 4.0))
NIST_PLACE = {"latitude": 39.1319, "longitude": -77.2141, "tilt": 20, "azimuth": 180}


def trial(folder: Path, seed: int, days: int, step: int) -> dict[str, Any]:
    """Errors in %, whether intervals cover the truth, and remedy 3's slope in % per m/s."""
    plant, path = (
        heated_plant(seed, seed % 8, days, *HEAT_LOSSES[seed % 3], step),
        folder / "p.parquet",
    )
    plant.frame.to_parquet(path)
    both = open_analysis(path, plant.study)
    if not (measured := both.wind.site_heat.heat_loss):
        return {}
    plant.frame.drop(columns=MODULE).to_parquet(path := folder / "q.parquet")
    blind = open_analysis(path, plant.study)
    inferred = blind.wind.site_heat.heat_loss
    true_level = {"reference": {"u_c": plant.u_c + plant.u_v * measured.mean_wind}}
    levelled = open_analysis(path, merged(plant.study, true_level)).wind.site_heat.heat_loss
    assert inferred and levelled
    truth = plant.cooling(measured.mean_wind)
    low, high = inferred.cooling.per_m_s_95 or (np.nan, np.nan)
    left = [remedy.slope for remedy in blind.wind.bias.remedies["site_reference"].values()]
    return {
        "thermometer Uc": 100 * (measured.u_c / plant.u_c - 1),
        "thermometer Uv": 100 * (measured.u_v / plant.u_v - 1),
        "power cooling": 100 * (inferred.cooling.per_m_s / truth - 1),
        "power Uv": 100 * (levelled.u_v / plant.u_v - 1),
        "slope left": 100 * np.median(left) if left else np.nan,
        "covered": 100.0 * (low < truth < high),
        "false alarm": 100.0 * bool(both.wind.site_heat.notes),
    }


def nist() -> None:
    study = stated_settings(load_study(SHARED / "cases/nist-hourly.toml"))
    study = merged(study, {"site": NIST_PLACE, "time": {"zone": "UTC-5"}})
    for procedure, clear_sky in product(PROCEDURES, (False, True)):
        changes = {"procedure": procedure, "filters": {"clear_sky": clear_sky}}
        analysis = open_analysis(
            SHARED / "data/nist/NIST_ground_hourly.csv", merged(study, changes)
        )
        site, effect = analysis.wind.site_heat.heat_loss, analysis.wind.effect
        assert site and effect.slope
        print(
            f"{procedure}, clear sky {clear_sky}: {site.cooling.per_m_s:.2f} °C per m/s "
            f"({bounds_text(site.cooling.per_m_s_95, 2)}) on {site.days} days; wind effect "
            f"{100 * effect.slope:+.2f} % ({bounds_text(effect.slope_95, 2, 100)})"
        )


def main(folder: Path) -> None:
    for days, step, seeds in CASES:
        found = pd.DataFrame([trial(folder, seed, days, step) for seed in range(seeds)])
        found = found.dropna(how="all")
        print(f"{len(found)} simulated plants, {days} days at {step} min")
        summary = {"mean": found.mean(), "9 in 10 within": found.abs().quantile(0.9)}
        print(pd.DataFrame(summary).T.round(2).to_string())
    if (SHARED / "data").exists():
        nist()
    else:
        print("NIST skipped: ../shared/data is absent")

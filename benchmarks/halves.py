"""Real arrays compared with themselves. Any difference beyond the intervals is a false alarm."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pvtempfit import analyze, compare

DATA = Path(__file__).resolve().parents[2] / "shared/data"
DAYS = 28
ROLES = ["poa_global", "temp_air", "wind_speed", "power", "temp_module"]


def _sites() -> Iterator[tuple[str, pd.DataFrame, float]]:
    """With the DC capacity in kW. R15's is not published, and only scales both halves."""
    cyprus = pd.read_csv(DATA / "cyprus/data3.csv.gz", index_col=0, parse_dates=True, dayfirst=True)
    cyprus["P_AC"] /= 1000
    yield "Cyprus", cyprus[["G_pyrano", "T_air", "u_w", "P_AC", "T_mod"]], 1
    nist = pd.read_csv(DATA / "nist/NIST_ground_hourly.csv", index_col=0, parse_dates=True)
    yield "NIST", nist[["POA_GND", "T_GND", "WS", "PAC_GND"]], 271
    plants = pd.read_csv(
        DATA / "pvops/example_prod_with_covariates.csv", index_col=0, parse_dates=True
    )
    columns = ["irrad_poa_Wm2", "temp_amb_C", "wind_speed_ms", "generated_kW", "temp_mod_C"]
    yield "pvOps R15", plants.query("randid == 'R15'")[columns], 25_000


def _study(site: pd.DataFrame, capacity: float) -> dict[str, Any]:
    return {
        "columns": {role: role for role in site},
        "units": {"power": "kW"},
        "site": {"dc_capacity_kw": capacity, "wind_height_m": 3},  # any height: the halves share it
        "intervals": {"single": True},
        "filters": {"clear_sky": False},
    }


def _halves(site: pd.DataFrame) -> Iterator[list[pd.DataFrame]]:
    """The days of each four weeks, dealt out at random."""
    random = np.random.default_rng(0)
    days = (site.index.normalize() - site.index[0].normalize()).days.to_numpy()
    for block in range(days.max() // DAYS):
        dealt = np.split(block * DAYS + random.permutation(DAYS), 2)
        yield [site[np.isin(days, half)] for half in dealt]


def main(folder: Path) -> None:
    if not DATA.exists():
        print("skipped: ../shared/data is absent")
        return
    found = []
    for name, site, capacity in _sites():
        site = site.set_axis(ROLES[: site.shape[1]], axis=1)
        for halves in _halves(site):
            studies = {
                str(n): analyze(half, _study(site, capacity)) for n, half in enumerate(halves)
            }
            found.append(compare(studies, progress=False).differences.assign(site=name))
    pairs = pd.concat(found)
    counts = pairs.groupby(["quantity", "site"])["beyond_intervals"].agg(["size", "count", "sum"])
    print(counts.set_axis(["pairs", "comparable", "beyond the intervals"], axis=1).to_string())
    print(pairs["not_comparable"].value_counts().to_string())

"""The same job as a competent analyst would write it, with pandas, pvlib and scipy."""

import json
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pvlib
from scipy.optimize import curve_fit
from scipy.stats import theilslopes

NAMES = {"Pyra2_Wm2_Avg": "g", "AmbTemp_C_Avg": "t", "WindSpeedAve_ms": "v", "PwrMtrP_kW_Avg": "p"}
RISES: dict[str, tuple[Callable[..., Any], list[float]]] = {
    "astm": (lambda g, v, b, c: b * g + c * v, [1, 1]),
    "faiman": (lambda g, v, u0, u1: g / (u0 + u1 * v), [25, 6.84]),
    "sandia": (lambda g, v, a, b: g * np.exp(a + b * v), [-3.56, -0.075]),
    "sandia_default": (lambda g, v: g * np.exp(-3.56 - 0.075 * v), []),
    "ross": (lambda g, v, noct: g * (noct - 20) / 800, [40]),
}


def clear_points(folder: Path) -> pd.DataFrame:
    data = pd.concat(
        pd.read_csv(path, usecols=["TIMESTAMP", *NAMES]) for path in sorted(folder.glob("*.csv"))
    )
    data.index = pd.to_datetime(data.pop("TIMESTAMP"), format="ISO8601")
    data = data.rename(columns=NAMES).asfreq("min")
    site = pvlib.location.Location(39.1319, -77.2141, altitude=138)
    sun = site.get_solarposition(data.index)
    sky = site.get_clearsky(data.index, solar_position=sun)
    plane = pvlib.irradiance.get_total_irradiance(
        20, 180, sun["apparent_zenith"], sun["azimuth"], **sky
    )
    clear = pvlib.clearsky.detect_clearsky(data["g"].fillna(0), plane["poa_global"].fillna(0))
    periods = data[clear & (data["p"] < 0.98 * 260)].dropna().resample("15min", closed="right")
    points = periods.mean()[periods.size() >= 12]
    return points[(points["g"] >= 400) & (points["p"] >= 50)]


def test(points: pd.DataFrame, key: str) -> dict[str, float]:
    rise, start = RISES[key]

    def power(weather: Any, a0: float, a1: float, *values: float) -> Any:
        g, t, v = weather
        return g * (a0 + a1 * (t + rise(g, v, *values)))

    weather = points[["g", "t", "v"]].to_numpy().T
    reference = pvlib.pvsystem.pvwatts_dc(
        weather[0], pvlib.temperature.pvsyst_cell(*weather), 243.9, -0.00485
    )
    measured, expected = (
        curve_fit(power, weather, side, [0.25, -0.001, *start], maxfev=20_000)[0]
        for side in (points["p"].to_numpy(), reference)
    )
    residuals = (points["p"].to_numpy() - power(weather, *measured)) / 271
    at = points["g"].quantile(0.6), points["t"].mean(), np.r_[points["v"].mean(), 0:6]
    ratios = np.broadcast_to(power(at, *measured) / power(at, *expected), 7)
    return {
        "rmse_fraction": np.sqrt(np.mean(residuals**2)),
        "residual_wind_slope": theilslopes(residuals, weather[2]).slope,
        "ratio": ratios[0],
        "ratio_wind_slope": np.polyfit(range(6), ratios[1:], 1)[0],
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    blocks = clear_points(Path(sys.argv[1])).resample("14D")
    intervals = [
        {key: test(block, key) for key in RISES} for _, block in blocks if len(block) >= 50
    ]
    print(json.dumps({"intervals": [{"models": models} for models in intervals]}))

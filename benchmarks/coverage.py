"""How often the 95 % intervals cover the truth, over simulated capacity tests."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from pvtempfit.models.capacity.reporting import wind_slope
from pvtempfit.service import run

TESTS = 400
CAPACITY = 1000.0
REPORTING = {"poa_global": 750.0, "temp_air": 22.0, "wind_speed": 3.0}
MODELS = ("astm", "faiman")


def correlated(random: np.random.Generator, shape: tuple[int, ...], memory: float) -> np.ndarray:
    """Unit noise whose neighbours along the last axis have the correlation `memory`."""
    noise = random.standard_normal(shape)
    noise[..., 1:] *= np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], noise, axis=-1)


def true_power(poa: np.ndarray, air: np.ndarray, wind: np.ndarray, u_v: float) -> np.ndarray:
    cell = air + 0.81 * poa / ((25 if u_v else 29) + u_v * wind)
    return 0.9 * CAPACITY * poa / 1000 * (1 - 0.004 * (cell - 25))


def simulated_test(random: np.random.Generator, days: int, day_memory: float) -> pd.DataFrame:
    """Each day has its own weather and its own error of 0.7 %, and errors drift within the day."""
    hours = np.arange(8, 16, 0.25)
    shape = days, len(hours)

    def daily(memory: float = 0.0) -> np.ndarray:
        return correlated(random, (days,), memory)[:, None]

    poa = (
        950
        * np.cos((hours - 12) / 4.2)
        * (1 + 0.04 * daily() + 0.03 * correlated(random, shape, 0.6))
    )
    air = (
        22 + 3 * daily(0.5) + 4 * np.sin((hours - 12) / 2.5) + 0.5 * correlated(random, shape, 0.8)
    )
    wind = 2.8 * np.exp(0.3 * daily() + 0.3 * correlated(random, shape, 0.8))
    error = 0.007 * daily(day_memory) + 0.006 * correlated(random, shape, 0.7)
    stamps = pd.to_timedelta((24 * np.arange(days)[:, None] + hours).ravel(), unit="h")
    return pd.DataFrame(
        {
            "time": pd.Timestamp("2024-06-01") + stamps,
            "poa": poa.ravel(),
            "temp_air": air.ravel(),
            "wind_speed": wind.ravel(),
            "power_kw": (true_power(poa, air, wind, 1.2) * (1 + error)).ravel(),
        }
    )


def coverage(path: str, days: int, day_memory: float, tests: int = TESTS) -> dict[str, float]:
    """The tests are laid end to end as the intervals of one file, and go through `run`."""
    random = np.random.default_rng([1, days, round(10 * day_memory)])
    frames = [simulated_test(random, days, day_memory) for _ in range(tests)]
    for n, frame in enumerate(frames):
        frame["time"] += pd.Timedelta(days=n * days)
    pd.concat(frames).assign(SIMULATED=1).to_csv(path, index=False)
    study = {
        "models": list(MODELS),
        "site": {"dc_capacity_kw": CAPACITY},
        "intervals": {"days": days},
        "filters": {"clear_sky": False, "clipping": False},
        "reporting": REPORTING,
    }
    poa, air, wind = map(np.array, REPORTING.values())
    measured, winds = true_power(poa, air, wind, 1.2), np.arange(6.0)
    truth = {
        "measured_kw": measured,
        "ratio": measured / true_power(poa, air, wind, 0),
        "ratio_wind_slope": wind_slope(
            true_power(poa, air, winds, 1.2) / true_power(poa, air, winds, 0)
        ),
    }
    intervals = run(path, study)["intervals"]
    shares = {}
    for model in MODELS:
        for name, value in truth.items():
            bounds = np.array([interval["models"][model][f"{name}_95"] for interval in intervals])
            shares[f"{model} {name}"] = float(
                ((bounds[:, 0] <= value) & (value <= bounds[:, 1])).mean()
            )
    return shares


def main(folder: Path) -> None:
    rows = {
        f"{days} days, day-to-day correlation {memory}": coverage(
            f"{folder}/tests.csv", days, memory
        )
        for days in (5, 14)
        for memory in (0.0, 0.3, 0.6)
    }
    print(f"Share of {TESTS} simulated tests whose 95 % interval covers the truth")
    print(pd.DataFrame(rows).T.round(3).to_string())

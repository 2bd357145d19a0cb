"""The checks on module temperature, on fortnights of real sites: as they are, and with a fault put in."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from pvtempfit import inspect

DATA = Path(__file__).resolve().parents[2] / "shared/data"
ROLES = ["poa_global", "temp_air", "wind_speed", "temp_module"]
STUDY = {"columns": {role: role for role in ROLES}}
CODES = {"stuck_anemometer", "rise_drops"}


def _sites() -> Iterator[tuple[str, pd.DataFrame]]:
    cyprus = pd.read_csv(DATA / "cyprus/data3.csv.gz", index_col=0, parse_dates=True, dayfirst=True)
    yield "Cyprus", cyprus[["G_pyrano", "T_air", "u_w", "T_mod"]]
    plants = pd.read_csv(
        DATA / "pvops/example_prod_with_covariates.csv", index_col=0, parse_dates=True
    )
    yield "pvOps R15", plants.query("randid == 'R15'").iloc[:, 3:]


def _stuck(frame: pd.DataFrame, day: np.ndarray) -> pd.DataFrame:
    return frame.assign(
        wind_speed=frame["wind_speed"].mask((frame.index.hour < 13) & (day % 2 == 1), 0)
    )


def _loose(frame: pd.DataFrame, day: np.ndarray) -> pd.DataFrame:
    lost = 0.45 * np.clip((day - 5) / 3, 0, 1) * (frame["temp_module"] - frame["temp_air"])
    return frame.assign(temp_module=frame["temp_module"] - lost)


FAULTS: dict[str, Callable[[pd.DataFrame, np.ndarray], pd.DataFrame]] = {
    "none": lambda frame, day: frame,
    "stuck_anemometer": _stuck,
    "rise_drops": _loose,
}


def main(folder: Path) -> None:
    if not DATA.exists():
        print("skipped: ../shared/data is absent")
        return
    for name, site in _sites():
        site = site.set_axis(ROLES, axis=1).dropna()
        days = (site.index.normalize() - site.index[0].normalize()).days.to_numpy()
        fortnights = [
            part for _, part in site.groupby(days // 14) if len(set(part.index.date)) >= 12
        ]
        for fault, spoil in FAULTS.items():
            found = Counter[str]()
            for part in fortnights:
                day = (part.index.normalize() - part.index[0].normalize()).days.to_numpy()
                notes = inspect(spoil(part, day), STUDY)["note_details"]
                found.update({note["code"] for note in notes} & CODES)
            print(f"{name}, {len(fortnights)} fortnights, fault {fault}: {dict(found)}")

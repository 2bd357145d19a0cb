"""Simulated daily files as wide as NIST's: 100 columns and about 850 kB each."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from pvtempfit.data.demos.plants import DEMOS, in_layout

COLUMNS = 100
# Where NIST's files have them.
_PLACES = {
    "Pyra1_Wm2_Avg": 1,
    "Pyra2_Wm2_Avg": 2,
    "AmbTemp_C_Avg": 7,
    "PwrMtrP_kW_Avg": 44,
    "WindSpeedAve_ms": 76,
}


def _in_nists_order(table: pa.Table) -> pa.Table:
    names = [name for name in table.column_names if name not in _PLACES]
    for name, place in _PLACES.items():
        names.insert(place, name)
    return table.select(names)


def write_days(folder: Path, days: int) -> Path:
    """Files that are already there are kept."""
    if len(list(folder.glob("*.csv"))) == days:
        return folder
    folder.mkdir(parents=True, exist_ok=True)
    demo, random = DEMOS["fixed"], np.random.default_rng(0)
    frame = in_layout(replace(demo, plant=replace(demo.plant, days=days, gap_days=())))
    wall = frame.pop("TIMESTAMP").dt.tz_localize(None).to_numpy().astype("datetime64[s]")
    others = {
        f"Channel{n}_V_Avg": random.uniform(0, 400, 1440).round(n % 4)
        for n in range(COLUMNS - frame.shape[1] - 8)
    }
    options = arrow_csv.WriteOptions(include_header=False, quoting_style="none")
    for first in range(0, len(frame), 1440):
        day = {name: values.to_numpy() for name, values in frame.iloc[first : first + 1440].items()}
        stamps = np.char.add(
            np.char.replace(wall[first : first + 1440].astype(str), "T", " "), "-05:00"
        )
        backs = {
            f"RTD_C_Avg_{n}": (day["RTD_C_Avg_1"] + (n - 6) / 10).round(2) for n in range(3, 10)
        }
        table = _in_nists_order(pa.table({"TIMESTAMP": stamps, **others, **day, **backs}))
        with (folder / f"simulated-onemin-Ground-{stamps[0][:10]}.csv").open("wb") as file:
            file.write(",".join(table.column_names).encode() + b"\n")
            arrow_csv.write_csv(table, file, options)
    return folder

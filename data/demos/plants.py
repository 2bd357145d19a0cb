"""The two long demos, and their files in the NIST and BEST layouts."""

import zipfile
from dataclasses import dataclass
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv

from ..layouts.best import BEST_FIELD, BEST_GAMMA, BEST_ROW_9
from ..layouts.nist import NIST_GAMMA, NIST_GROUND
from .simulation import Plant, simulate


@dataclass(frozen=True)
class Demo:
    plant: Plant
    file_stem: str
    columns: dict[str, str]  # simulated column → its name in the layout
    daily_files: bool


DEMOS = {
    "fixed": Demo(
        Plant(
            NIST_GROUND, -5, "2017-01-01", 730, NIST_GAMMA, losses=0.03, u_c=25, u_v=2.4,
            snow_day="2017-12-11", gap_days=("2017-08-08", "2017-08-09", "2017-08-10"), seed=1,
        ),
        "simulated-onemin-Ground",
        {
            "ghi": "Pyra1_Wm2_Avg",
            "poa_global": "Pyra2_Wm2_Avg",
            "temp_air": "AmbTemp_C_Avg",
            "power": "PwrMtrP_kW_Avg",
            "wind_speed": "WindSpeedAve_ms",
            "temp_module_1": "RTD_C_Avg_1",
            "temp_module_2": "RTD_C_Avg_2",
        },
        daily_files=True,
    ),
    "tracker": Demo(
        Plant(
            BEST_FIELD | BEST_ROW_9 | {"ac_limit_kw": 8.1}, -7, "2019-06-01", 366, BEST_GAMMA,
            losses=0.04, u_c=27, u_v=3.2, snow_day="2020-02-17",
            gap_days=("2019-10-15", "2019-10-16"), seed=2,
        ),
        "simulated-BEST-1min",
        {
            "power": "row9dcp",
            "poa_global": "row9Gfront",
            "poa_rear": "row9Grear",
            "temp_module_1": "row9tmod_1",
            "temp_module_2": "row9tmod_2",
            "wind_speed": "row7wind_speed",
            "temp_air": "temp_ambient_FieldAverage",
        },
        daily_files=False,
    ),
}  # fmt: skip


def in_layout(demo: Demo, simulated: pd.DataFrame | None = None) -> pd.DataFrame:
    """The demo's samples under its logger's column names, with a SIMULATED column to mark them."""
    frame = simulate(demo.plant) if simulated is None else simulated
    frame = frame[list(demo.columns)].rename(columns=demo.columns).assign(SIMULATED=1)
    zone = f"{demo.plant.utc_hours:+03}:00"
    return frame.tz_localize(zone).rename_axis("TIMESTAMP").reset_index()


def write_example(demo: Demo, frame: pd.DataFrame, target: IO[bytes]) -> None:
    """Write a zip of CSV files: one a day for NIST's layout, one in all for BEST's."""
    wall = frame["TIMESTAMP"].dt.tz_localize(None).astype("datetime64[s]")
    stamps = pa.array(wall).cast(pa.string()).to_pandas() + f"{demo.plant.utc_hours:+03}:00"
    frame = frame.assign(TIMESTAMP=stamps)
    days = frame.groupby(stamps.str[:10]) if demo.daily_files else [("", frame)]
    options = arrow_csv.WriteOptions(include_header=False, quoting_style="none")
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for day, rows in days:
            table = pa.Table.from_pandas(rows, preserve_index=False)
            with archive.open(f"{demo.file_stem}{day and '-'}{day}.csv", "w") as member:
                member.write(",".join(frame.columns).encode() + b"\n")
                arrow_csv.write_csv(table, member, options)

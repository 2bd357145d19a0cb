"""Held-out error of the temperature models on real sites, at their own step and coarser ones."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pvtempfit import temperature
from pvtempfit.models.temperature.library import DEFAULT_MODELS

DATA = Path(__file__).resolve().parents[2] / "shared/data"


def _sites() -> Iterator[tuple[str, pd.DataFrame, list[int]]]:
    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(DATA / name, index_col=0, parse_dates=True)

    yield "Driesse's week", read("thermal/tmod_sample_data_subset.csv"), [1, 10, 60]
    example = read("pvcaptest/example_measured_data.csv")
    yield "pvcaptest's example", example.filter(regex="poa_pyr|temp|wind"), [5, 10, 60]
    # R10 is left out, because its ambient temperature is wrong.
    plant = read("pvops/example_prod_with_covariates.csv").query("randid == 'R15'")
    yield "pvOps R15", plant.filter(regex="poa|temp|wind"), [60]


def main(folder: Path) -> None:
    if not DATA.exists():
        print("skipped: ../shared/data is absent")
        return
    print("| site | days | step (min) | plain | Fuentes | sky loss | fitted lag | both |")
    for name, frame, steps in _sites():
        for minutes in steps:
            found = temperature(frame.resample(f"{minutes}min").mean())
            lowest = {p["model"]: p["held_out"]["rmse"] for p in reversed(found["ranking"])}
            errors = [min(lowest[key] for key in DEFAULT_MODELS if key in lowest)]
            errors += [lowest[k] for k in ("fuentes", "faiman_sky", "faiman_lag", "faiman_sky_lag")]
            cells = [name, str(found["days"]), str(minutes), *(f"{e:.2f}" for e in errors)]
            print(f"| {' | '.join(cells)} |")

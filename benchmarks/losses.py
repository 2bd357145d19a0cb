"""The loss factors of the two real modules, and how closely their fits follow them."""

from pathlib import Path

import pandas as pd

from pvtempfit.service.diagnostics.loss_factors import LossAnalysis
from pvtempfit.service.opening import open_analysis

from .wind_remedy import SHARED


def main(folder: Path) -> None:
    paths = sorted(SHARED.glob("data/iv/nrel_*.csv"))
    if not paths:
        print("skipped: ../shared/data is absent")
    for path in paths:
        modules = pd.read_csv(path.with_name("ref.csv"))
        module = modules[modules["filename"].str.startswith(path.stem, na=False)].iloc[0]
        stc = {
            name: module[name.replace("_", "") + "_ref"]
            for name in ("i_sc", "i_mp", "v_mp", "v_oc")
        }
        print(path.name)
        print(
            LossAnalysis(open_analysis(path, {"module": stc}))
            .table_of_fits()
            .round(4)
            .to_string(index=False)
        )

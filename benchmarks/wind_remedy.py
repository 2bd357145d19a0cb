"""On the real NIST year: estimate Uc and Uv on alternate intervals, and test them on the others."""

from pathlib import Path

import numpy as np

from pvtempfit.service.capacity.site_heat import PooledPoints
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.settings.study_files import load_study, stated_settings

SHARED = Path(__file__).resolve().parents[2] / "shared"


def main(folder: Path) -> None:
    data = SHARED / "data/nist/NIST_ground_hourly.csv"
    if not data.exists():
        print("skipped: ../shared/data is absent")
        return
    study = stated_settings(load_study(SHARED / "cases/nist-hourly.toml"))
    blind = open_analysis(data, study)
    fitted = blind.points.fitted
    for parity, name in enumerate(("even", "odd")):
        training = [interval for n, interval in fitted.items() if n % 2 == parity]
        site = PooledPoints(blind.table, blind.study, blind.points, training).by_power(
            lambda _: blind.study.reference.u_c
        )
        reference = study["reference"] | {"u_c": site.u_c, "u_v": site.u_v}
        aware = open_analysis(data, study | {"reference": reference})
        before, after = (
            100
            * np.median(
                [c.slope for n, c in side.test.capacities("astm").values.items() if n % 2 != parity]
            )
            for side in (blind, aware)
        )
        print(
            f"from the {name} intervals Uc {site.u_c:.1f}, Uv {site.u_v:.2f}; the median ASTM slope "
            f"of the others goes from {before:+.2f} to {after:+.2f} % per m/s"
        )

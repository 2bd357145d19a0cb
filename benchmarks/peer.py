"""The ASTM test beside pvcaptest, which gets an environment of its own."""

import json
import subprocess
import venv
from pathlib import Path

from .measure import COMMAND, median_run, peak_megabytes
from .wind_remedy import SHARED

_SCRIPT = """
import sys, warnings
import captest, pandas as pd
warnings.simplefilter("ignore")

def fitted(frame):
    side = captest.capdata.CapData("side")
    side.data = frame
    side.reset_filter()
    side.column_groups = {name: [name] for name in frame}
    side.set_regression_cols(power="power", poa="poa", t_amb="t_amb", w_vel="w_vel")
    side.filter_irr(400, 2000)
    side.fit_regression(summary=False)
    return side

raw = pd.read_csv(sys.argv[1], index_col=0, parse_dates=True)
mean = lambda name: raw.filter(like=name).mean(axis=1)
samples = pd.DataFrame({"power": raw.meter_power, "poa": mean("poa_pyranometer"),
                        "t_amb": mean("amb_temp"), "w_vel": mean("windspeed").clip(lower=0)})
periods = samples[samples.power < 5.88e6].resample("15min")
measured = fitted(periods.mean()[periods.size() == 3])
year = captest.load_pvsyst(sys.argv[2]).data.loc["1990-09-27":"1990-10-26"]
year = year[(year.FShdBm >= 1) & (year.filter(like="IL ").max(axis=1) <= 0) & (year.E_Grid < 5.88e6)]
names = {"E_Grid": "power", "GlobInc": "poa", "T_Amb": "t_amb", "WindVel": "w_vel"}
expected = fitted(year.rename(columns=names)[list(names.values())])
points = measured.data_filtered
at = pd.DataFrame({"poa": [points.poa.quantile(0.6)], **points[["t_amb", "w_vel"]].mean()})
capacities = [side.regression_results.predict(at)[0] for side in (measured, expected)]
print(f"pvcaptest {captest.__version__}: ratio {capacities[0] / capacities[1]:.6f}")
"""


def main(folder: Path) -> None:
    files = [
        SHARED / "data/pvcaptest" / name
        for name in ("example_measured_data.csv", "pvsyst_example_HourlyRes_2.CSV")
    ]
    if not files[0].exists():
        print("skipped: ../shared/data is absent")
        return
    python = folder / "pvcaptest/bin/python"
    if not python.exists():
        venv.create(folder / "pvcaptest", with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "captest==0.17.*"], check=True)
    study = folder / "astm.toml"
    study.write_text('models = ["astm"]\n' + (SHARED / "cases/pvcaptest.toml").read_text())
    theirs: tuple[str | Path, ...] = python, "-c", _SCRIPT, *files
    ours = COMMAND, "run", files[0], "--expected", files[1], "--study", study, "--json"
    run = median_run(*theirs)
    print(f"{run.output.splitlines()[-1]}, {run.seconds:.1f} s, {peak_megabytes(*theirs):.0f} MB")
    run = median_run(*ours)
    ratio = json.loads(run.output)["intervals"][0]["models"]["astm"]["ratio"]
    print(f"pvtempfit: ratio {ratio:.6f}, {run.seconds:.1f} s, {peak_megabytes(*ours):.0f} MB")

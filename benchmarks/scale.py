"""Ten times the data, unused columns, and one very large interval."""

import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from pvtempfit.models.fitting.trends import theil_sen

from .baseline import NAMES
from .measure import COMMAND, median_run, peak_megabytes, stopwatch, timed
from .nist_files import write_days


def main(folder: Path) -> None:
    seconds_by_days = {}
    for days in (365, 3650):
        command = COMMAND, "run", write_days(folder / f"nist-{days}", days), "--json"
        seconds_by_days[days] = median_run(*command).seconds
        print(f"{days} days: {seconds_by_days[days]:.1f} s, {peak_megabytes(*command):.0f} MB")
    print(f"ten times the data: {seconds_by_days[3650] / seconds_by_days[365]:.1f} times the time")
    narrow = folder / "narrow"
    narrow.mkdir(exist_ok=True)
    for path in (folder / "nist-365").iterdir():
        pd.read_csv(path, usecols=["TIMESTAMP", "SIMULATED", *NAMES]).to_csv(
            narrow / path.name, index=False
        )
    print(
        f"one year with 6 columns for 100: {peak_megabytes(COMMAND, 'run', narrow, '--json'):.0f} MB"
    )

    study = folder / "single.toml"
    study.write_text("[intervals]\nsingle = true\naverage_minutes = 1\n")
    as_one = COMMAND, "run", folder / "nist-365", "--study", study, "--json"
    single, memory = timed(*as_one), peak_megabytes(*as_one)
    points = single.output.split('"points": ')[1].split(",")[0]
    print(f"one interval of {int(points):,} points: {single.seconds:.1f} s, {memory:.0f} MB")
    for size in (10_000, 100_000):
        x, noise = np.random.default_rng(0).normal(size=(2, size))
        seconds: list[float] = []
        tracemalloc.start()
        with stopwatch(seconds):
            theil_sen(x, x + noise)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        print(f"Theil-Sen on {size:,} points: {seconds[0]:.2f} s, {peak:.0f} MB")
        tracemalloc.stop()

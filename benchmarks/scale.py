"""Ten times the data, unused columns, and one very large interval."""

import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from pvtempfit.models.trends import theil_sen

from .baseline import NAMES
from .measure import COMMAND, median_run, stopwatch, timed
from .nist_files import write_days


def main(folder: Path) -> None:
    small, large = (
        timed(COMMAND, "run", write_days(folder / f"nist-{days}", days), "--json")
        for days in (365, 3650)
    )
    print(
        f"one year {small.seconds:.1f} s and {small.megabytes:.0f} MB; ten years {large.seconds:.1f} s "
        f"and {large.megabytes:.0f} MB: {large.seconds / small.seconds:.1f} times the time"
    )
    narrow = folder / "narrow"
    narrow.mkdir(exist_ok=True)
    for path in (folder / "nist-365").iterdir():
        pd.read_csv(path, usecols=["TIMESTAMP", "SIMULATED", *NAMES]).to_csv(
            narrow / path.name, index=False
        )
    print(
        f"one year with 6 columns for 100: {median_run(COMMAND, 'run', narrow, '--json').megabytes:.0f} MB"
    )

    study = folder / "single.toml"
    study.write_text("[intervals]\nsingle = true\naverage_minutes = 1\n")
    single = timed(COMMAND, "run", folder / "nist-365", "--study", study, "--json")
    points = single.output.split('"points": ')[1].split(",")[0]
    print(
        f"one interval of {int(points):,} points: {single.seconds:.1f} s, {single.megabytes:.0f} MB"
    )
    for size in (10_000, 100_000):
        x, noise = np.random.default_rng(0).normal(size=(2, size))
        seconds: list[float] = []
        tracemalloc.start()
        with stopwatch(seconds):
            theil_sen(x, x + noise)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        print(f"Theil-Sen on {size:,} points: {seconds[0]:.2f} s, {peak:.0f} MB")
        tracemalloc.stop()

"""Made-up plants, and real processes to test against."""

import os
import pickle
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from pvtempfit.service.settings.study_files import mended

ROOT = Path(__file__).resolve().parent.parent
COMMAND = str(Path(sys.executable).with_name("pvtempfit"))
SITE = {"site": {"dc_capacity_kw": 100}, "filters": {"clear_sky": False}}


def plant(days=14, step="15min", start="2024-06-10", seed=0, u_v=1.5, noise=0.003):
    """A simulated 100 kW plant that loses 10 %, with Uc 26 and γ of −0.4 %/°C."""
    random = np.random.default_rng(seed)
    times = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=step)[:-1]
    hours = (times - times.normalize()).total_seconds().to_numpy() / 3600
    hours = hours + pd.Timedelta(step).total_seconds() / 7200
    day = (times - times[0]).days.to_numpy()
    sun = np.maximum(np.cos((hours - 12) * np.pi / 13), 0)
    poa = 980 * sun * random.uniform(0.85, 1, days)[day] * random.uniform(0.95, 1, len(times))
    air = 20 + random.normal(0, 3, days)[day] + 6 * np.sin((hours - 9) * np.pi / 12)
    wind = random.uniform(1, 4, days)[day] * random.uniform(0.5, 1.5, len(times))
    module = air + 0.81 * poa / (26 + u_v * wind)
    power = 90 * poa / 1000 * (1 - 0.004 * (module - 25)) * random.normal(1, noise, len(times))
    columns = {
        "POA (W/m²)": poa,
        "Ambient (°C)": air,
        "Wind speed (m/s)": wind,
        "Power (kW)": power,
    }
    return pd.DataFrame(columns, times.rename("Timestamp")).round(4)


def settings(**sections):
    """SITE, with more settings merged into its sections."""
    merged = {
        name: SITE.get(name, {}) | s if isinstance(s, dict) else s for name, s in sections.items()
    }
    return SITE | merged


class ColdCache:
    """Holds nothing from other runs, and notes what each stage gave."""

    def __init__(self):
        self.values, self.pickles = {}, {}

    def get(self, key, compute, *_):
        if key not in self.values:
            self.values[key] = compute()
            self.pickles[key] = pickle.dumps(self.values[key])
        return self.values[key]


def codes(document, *levels):
    return [n["code"] for n in document["note_details"] if not levels or n["level"] in levels]


def note(document, code):
    """The text and the mends of the first note with this code."""
    position = codes(document).index(code)
    return document["notes"][position], document["note_details"][position]["mends"]


def command(*arguments, program=COMMAND, **options):
    return subprocess.run(
        [program, *map(str, arguments)], capture_output=True, text=True, **options
    )


def stop(process):
    family = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
    process.kill()
    for child in family:
        child.kill()
    process.wait()


@contextmanager
def running(arguments, log, pattern, **options):
    """Start a process, and yield it with what `pattern` finds in its output."""
    with open(log, "w") as output:
        process = subprocess.Popen(
            list(map(str, arguments)), stdout=output, stderr=output, **options
        )
    try:
        deadline = time.monotonic() + 90
        while not (found := re.search(pattern, Path(log).read_text())):
            assert process.poll() is None and time.monotonic() < deadline, Path(log).read_text()
            time.sleep(0.05)
        yield process, found[1]
    finally:
        stop(process)


@contextmanager
def serving(home, port=0, program=COMMAND, cwd=None, **variables):
    Path(home).mkdir(parents=True, exist_ok=True)
    environment = os.environ | {"PVTEMPFIT_HOME": str(home)} | variables
    arguments = program, "serve", "--port", port
    with running(
        arguments, f"{home}-{os.getpid()}.log", r"is at (http\S+)", env=environment, cwd=cwd
    ) as (
        _,
        url,
    ):
        yield url


def mend_of(document, code, study=SITE, which=0):
    """The study after one mend of the first note with this code."""
    return mended(study, note(document, code)[1][which]["settings"])

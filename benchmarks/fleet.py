"""Five and fifty simulated sites through `pvtempfit compare`: time, and the most memory."""

from dataclasses import replace
from pathlib import Path

import tomli_w

from pvtempfit.data.demos.plants import DEMOS, in_layout

from .measure import COMMAND, peak_megabytes, timed

_DAYS = 90
_FEW, _MANY = 5, 50


def _listing(folder: Path, sites: int) -> Path:
    """Each site has its own weather and Uv, so that none finds its results in the cache."""
    demo, studies = DEMOS["fixed"], []
    for n in range(sites):
        if not (path := folder / f"simulated-site-{n}.parquet").exists():
            plant = replace(demo.plant, days=_DAYS, u_v=1 + n / 25, seed=100 + n)
            in_layout(replace(demo, plant=plant)).to_parquet(path, index=False)
        studies.append({"name": f"Simulated site {n}", "files": path.name})
    listing = folder / f"fleet-{sites}.toml"
    listing.write_text(tomli_w.dumps({"studies": studies}), "utf-8")
    return listing


def main(folder: Path) -> None:
    seconds, megabytes = {}, {}
    for sites in (1, _FEW, _MANY):
        command = COMMAND, "compare", _listing(folder, sites), "--json"
        seconds[sites], megabytes[sites] = timed(*command).seconds, peak_megabytes(*command)
        print(
            f"{sites} sites of {_DAYS} days of minutes: {seconds[sites]:.1f} s, {megabytes[sites]:.0f} MB"
        )
    few, many = ((seconds[sites] - seconds[1]) / (sites - 1) for sites in (_FEW, _MANY))
    print(f"each site after the first: {few:.2f} and {many:.2f} s, {many / few:.2f} times")
    print(f"memory for {_MANY} over {_FEW} sites: {megabytes[_MANY] / megabytes[_FEW]:.2f} times")
    shared = timed(COMMAND, "compare", _listing(folder, _MANY), "--json", "--jobs", "2").seconds
    print(f"{_MANY} sites with --jobs 2: {shared:.1f} s, {shared / seconds[_MANY]:.2f} times")

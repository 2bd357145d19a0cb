"""The demos by their ids: the title, the study and the data of each."""

import zipfile
from typing import IO, Any

import pandas as pd
import tomli_w

from . import acceptance, mountings, plants

TITLES = {
    "demo-acceptance": "Simulated acceptance test",
    "demo-fixed": "Simulated fixed array",
    "demo-tracker": "Simulated bifacial tracker",
}
SIMULATIONS = {"demo-acceptance": "demo-simulation"}  # the expected side of a demo that has one
MOUNTINGS = "demo-mountings"
COMPARED = mountings.STUDIES  # all read that one file
ALL_TITLES = TITLES | {
    "demo-simulation": "Simulated expected output",
    MOUNTINGS: "Simulated mountings",
}
# The demos that are one plain CSV file: its name, and what makes it.
_EXPORTS = {
    "demo-acceptance": ("simulated-test-measured", acceptance.measured),
    "demo-simulation": ("simulated-test-expected", acceptance.expected),
    MOUNTINGS: ("simulated-mountings", mountings.measured),
}
_STUDIES = {"acceptance": acceptance.STUDY} | {
    name: {"reference": {"losses": demo.plant.losses}} for name, demo in plants.DEMOS.items()
}


def study(name: str) -> dict[str, Any]:
    return _STUDIES.get(name.removeprefix("demo-"), {})


def file_stem(name: str) -> str:
    return (
        _EXPORTS[name][0]
        if name in _EXPORTS
        else plants.DEMOS[name.removeprefix("demo-")].file_stem
    )


def simulated_file(name: str) -> pd.DataFrame:
    if name in _EXPORTS:
        return _EXPORTS[name][1]()
    return plants.in_layout(plants.DEMOS[name.removeprefix("demo-")])


def write_example(name: str, frame: pd.DataFrame, target: IO[bytes]) -> None:
    """Write a zip of the demo as CSV. A plain export has its studies beside it."""
    if name not in _EXPORTS:
        plants.write_example(plants.DEMOS[name.removeprefix("demo-")], frame, target)
        return
    data_file, studies = f"{file_stem(name)}.csv", {"simulated-test-study.toml": acceptance.STUDY}
    if name == MOUNTINGS:
        studies = mountings.example_studies(data_file)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(data_file, frame.to_csv(index=False))
        for file, settings in studies.items():
            archive.writestr(file, tomli_w.dumps(settings))

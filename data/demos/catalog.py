"""The demos by their ids: the title, the study and the data of each."""

from typing import IO, Any

import pandas as pd

from . import acceptance, plants

TITLES = {
    "demo-acceptance": "Simulated acceptance test",
    "demo-fixed": "Simulated fixed array",
    "demo-tracker": "Simulated bifacial tracker",
}
SIMULATIONS = {"demo-acceptance": "demo-simulation"}  # the expected side of a demo that has one
ALL_TITLES = TITLES | {"demo-simulation": "Simulated expected output"}
_TEST_STEMS = {
    "demo-acceptance": "simulated-test-measured",
    "demo-simulation": "simulated-test-expected",
}
_STUDIES = {"acceptance": acceptance.STUDY} | {
    name: {"reference": {"losses": demo.plant.losses}} for name, demo in plants.DEMOS.items()
}


def study(name: str) -> dict[str, Any]:
    return _STUDIES.get(name.removeprefix("demo-"), {})


def file_stem(name: str) -> str:
    return _TEST_STEMS.get(name) or plants.DEMOS[name.removeprefix("demo-")].file_stem


def simulated_file(name: str) -> pd.DataFrame:
    if name in _TEST_STEMS:
        return acceptance.measured() if name in SIMULATIONS else acceptance.expected()
    return plants.in_layout(plants.DEMOS[name.removeprefix("demo-")])


def write_example(name: str, frame: pd.DataFrame, target: IO[bytes]) -> None:
    if name in _TEST_STEMS:
        acceptance.write_example(file_stem(name), frame, target)
    else:
        plants.write_example(plants.DEMOS[name.removeprefix("demo-")], frame, target)

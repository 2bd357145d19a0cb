import json
import subprocess
import sys
import tempfile
from importlib.metadata import version

import pandas as pd
import pytest
from support import SITE, command, plant, settings

import pvtempfit
from pvtempfit import InputError, inspect, run, service, temperature


def test_the_package_offers_what_the_service_does():
    for name in service.__all__:
        assert getattr(pvtempfit, name) is getattr(service, name) and name in dir(pvtempfit)
    assert not hasattr(pvtempfit, "walk")


def test_the_version_is_the_same_everywhere():
    as_module = command("-m", "pvtempfit", "--version", program=sys.executable)
    assert as_module.stdout == command("--version").stdout == f"pvtempfit {version('pvtempfit')}\n"
    assert pvtempfit.__version__ == version("pvtempfit")


def test_help_loads_no_large_library():
    script = "import json, sys, pvtempfit.cli.main; print(json.dumps(list(sys.modules)))"
    loaded = json.loads(subprocess.check_output([sys.executable, "-c", script]))
    assert not {"numpy", "pandas", "pvlib", "dash", "pydantic"} & set(loaded)


@pytest.mark.parametrize(
    "shape",
    [
        lambda frame: frame,
        lambda frame: frame.rename_axis(None),
        lambda frame: frame.reset_index(),
        lambda frame: frame.reset_index().set_index("Timestamp", drop=False),
        lambda frame: frame.reset_index().astype(object),
        lambda frame: frame.set_axis(frame.index.astype(str).rename(None)),
        lambda frame: frame.to_period("15min"),
        lambda frame: frame.convert_dtypes(),
        lambda frame: pd.concat({"Block 1": frame}, axis="columns"),
        lambda frame: [frame[:500], frame[500:]],
    ],
)
def test_a_dataframe_gives_what_its_file_gives(save, shape):
    measured, expected = plant(), plant(seed=1)
    wanted = run(save(measured), SITE, save(expected, "expected.csv"))["intervals"]
    assert run(shape(measured), SITE, shape(expected))["intervals"] == wanted


def test_a_changed_dataframe_is_read_again_and_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    frame = plant()
    before = inspect(frame)["means"]["power"]
    frame["Power (kW)"] *= 0.5
    untouched = frame.copy()
    assert inspect(frame)["means"]["power"] == pytest.approx(before / 2)
    assert frame.equals(untouched) and not list(tmp_path.iterdir())


def test_a_named_zone_in_summer_is_read_on_standard_time():
    standard = plant().assign(**{"Module (°C)": lambda f: f.iloc[:, 1] + f.iloc[:, 0] / 30})
    summer = standard.tz_localize("-07:00").tz_convert("America/Denver")
    study = settings(exclusions=[{"start": "2024-06-12 06:00", "end": "2024-06-12 12:00"}])
    assert run(summer, study)["intervals"] == run(standard, study)["intervals"]
    assert temperature(summer)["points"] == temperature(standard)["points"] > 0


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (plant()[:0], "is empty"),
        (plant().iloc[:, 0], "Give a DataFrame"),
        (plant().iloc[:, [0, 0, 1]], "several columns named POA"),
        (plant().reset_index(drop=True), "time"),
    ],
)
def test_a_dataframe_that_cannot_be_used_says_why(data, message):
    with pytest.raises(InputError, match=message):
        inspect(data)

"""A result does not depend on how the data is cut into files."""

import numpy as np
import pvlib
import pytest
from support import plant, settings

from pvtempfit import service
from pvtempfit.service.samples import first_look

STUDY = settings(models=["astm"])
CUTS = {"daily": "%Y-%m-%d", "monthly": "%Y-%m"}


def cut(save, frame, period):
    stamps = frame.index.strftime(CUTS[period])
    return [save(rows, f"{period}/plant {stamp}.csv") for stamp, rows in frame.groupby(stamps)]


def without_notes(document):
    """The notes name the files, so only their codes can be the same."""
    return document | {"notes": [], "note_details": [n["code"] for n in document["note_details"]]}


@pytest.fixture(scope="module")
def half_year():
    frame = plant(days=182, step="1h")
    poa, air, wind = frame.to_numpy().T[:3]
    noise = np.random.default_rng(1).normal(0, 1, len(frame))
    module = pvlib.temperature.pvsyst_cell(poa, air, wind, 26, 1.5) + noise
    return frame.assign(**{"Module temperature (°C)": module.round(2)})


@pytest.mark.parametrize("command", [service.inspect, service.run, service.temperature])
def test_one_file_gives_what_daily_and_monthly_files_give(save, half_year, command):
    whole = without_notes(command(save(half_year), STUDY))
    for period in CUTS:
        assert without_notes(command(cut(save, half_year, period), STUDY)) == whole


def test_heat_loss_rests_on_every_daily_file(save, half_year):
    found = service.run(cut(save, half_year, "daily"), STUDY)["wind_bias"]["heat_loss"]
    assert (found["source"], found["days"]) == ("module_temperature", 182)
    assert (found["u_c"], found["u_v"]) == pytest.approx((26, 1.5), rel=0.03)


@pytest.mark.parametrize(("days_looked_at", "found"), [(40, ["c1"]), (18, None)])
def test_unnamed_columns_are_judged_on_the_same_rows(save, monkeypatch, days_looked_at, found):
    monkeypatch.setattr(first_look, "MOST_ROWS", 24 * days_looked_at)
    frame = plant(days=50, step="1h", seed=days_looked_at).rename(columns={"Power (kW)": "c1"})
    frame.iloc[: 24 * 20, -1] = np.nan  # the meter is connected on the 21st day
    for files in (save(frame), *(cut(save, frame, period) for period in CUTS)):
        assert service.inspect(files, STUDY)["columns"].get("power") == found


def test_unnamed_columns_are_found_when_later_parquet_files_are_not_looked_at(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(first_look, "MOST_ROWS", 24 * 20)
    frame = plant(days=50, step="1h").rename(columns={"Power (kW)": "c1"})
    for month, rows in frame.groupby(frame.index.month):
        rows.to_parquet(tmp_path / f"plant 2024-{month:02}.parquet")
    assert service.inspect(tmp_path, STUDY)["columns"]["power"] == ["c1"]

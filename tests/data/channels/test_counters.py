import numpy as np
import pandas as pd
import pytest
from support import SITE, codes, mend_of, plant, settings

from pvtempfit import service

NAME = "Meter energy (kWh)"
COUNTED = settings(input={"counters": NAME})


def parts(step="15min"):
    """The weather, the power and the running total at the end of each sample."""
    frame = plant(days=6, step=step)
    power = frame.pop("Power (kW)")
    return frame, power, power.cumsum() * (pd.Timedelta(step) / pd.Timedelta("1h"))


def assert_power(found, power, most_missing=0.02):
    found = found["power"].reindex(power.index)
    np.testing.assert_allclose(found.dropna(), power[found.notna()], atol=1e-6)
    assert found.isna().mean() < most_missing


@pytest.mark.parametrize("name", [NAME, "Daily yield (kWh)", "Lifetime energy", "Production"])
def test_a_running_total_is_refused_with_a_mend_that_reads_it(save, read, name):
    weather, power, total = parts()
    path = save(weather.assign(**{name: 1e6 + total}))
    with pytest.raises(service.InputError, match="running total") as refusal:
        service.run(path, SITE)
    study = mend_of(service.inspect(path, SITE), "energy_counter")
    assert study == SITE | refusal.value.mends[0].settings
    assert_power(read(path, study), power)
    assert not codes(service.inspect(path, study), "warning", "error")


@pytest.mark.parametrize("step", ["5min", "15min", "1h"])
@pytest.mark.parametrize("read_at_start", [False, True])
def test_each_rise_goes_to_the_sample_that_made_it(save, read, step, read_at_start):
    weather, power, total = parts(step)
    path = save(weather.assign(**{NAME: total.shift(int(read_at_start))}))
    assert_power(read(path, COUNTED), power)


def test_readings_between_the_samples_are_centred(save, read):
    weather, power, total = parts("5min")
    found = read(save(weather.assign(**{NAME: total - power / 24})), COUNTED)["power"]
    hours = power.index.hour
    for half in (hours < 12, hours >= 12):
        assert found[half].sum() == pytest.approx(power[half].sum(), rel=0.001)


def test_without_irradiance_the_stamps_say_which_sample(save, read):
    _, power, total = parts()
    assert_power(read(save(total.shift().to_frame(NAME)), COUNTED), power)
    at_ends = save(total.shift(freq="15min").to_frame(NAME))
    assert_power(read(at_ends, COUNTED | {"time": {"stamp": "end"}}), power)


@pytest.mark.parametrize("kind", ["daily", "roll-over", "dropout", "gap"])
def test_resets_and_gaps_leave_samples_missing_and_none_wrong(save, read, kind):
    weather, power, total = parts()
    if kind in ("daily", "dropout"):
        total = power.groupby(power.index.date).cumsum() / 4
    if kind == "dropout":
        total.loc["2024-06-11 06:45":"2024-06-11 07:15"] = 0
    frame = weather.assign(**{NAME: total % 1000 if kind == "roll-over" else total})
    if kind == "gap":
        frame = frame.drop(frame.index[130:132])
    found = read(save(frame), COUNTED)
    if kind == "dropout":  # no rise shows while it reads 0
        found.loc["2024-06-11 06:45":"2024-06-11 07:15", "power"] = np.nan
    assert_power(found, power)


@pytest.mark.parametrize("kind", ["whole kWh", "updated every 5 min"])
def test_a_coarse_total_at_a_fine_step_still_gives_the_capacity(save, kind):
    weather, power, total = parts("1min")
    rough = total.round() if kind == "whole kWh" else total[::5].reindex(total.index).ffill()
    study = settings(site={"ac_limit_kw": 85}) | {"models": ["astm"]}

    def ratio(frame, **more):
        return service.run(save(frame), study | more)["intervals"][0]["models"]["astm"]["ratio"]

    counted = ratio(weather.assign(**{NAME: rough}), input=COUNTED["input"])
    assert counted == pytest.approx(ratio(weather.assign(Power=power)), abs=0.003)


def test_a_total_too_coarse_to_use_says_so(save):
    weather, _, total = parts()
    found = service.inspect(save(weather.assign(**{NAME: total.round(-1)})), COUNTED)
    assert "coarse_counter" in codes(found, "warning")

import pandas as pd
import pytest
from support import SITE, codes, mend_of, note, plant, settings

from pvtempfit import service
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.samples.sample_filters import excluded

MINUTES = plant(days=8, step="1min")
CLEAN = plant(days=4)
NOON = [{"start": "2024-06-11 12:00", "end": "2024-06-11 13:00"}]


def with_module(step, warming_minutes=7):
    poa, air, wind, _ = (MINUTES[name] for name in MINUTES)
    module = (air + poa / (25 + 6.84 * wind)).ewm(com=warming_minutes).mean()
    return MINUTES.assign(**{"Module temperature": module}).resample(step).mean()


@pytest.mark.parametrize(
    ("step", "minutes"), [("1min", 60), ("5min", -60), ("15min", 30), ("1h", 60), ("15min", 420)]
)
def test_a_module_logger_on_another_clock(save, step, minutes):
    frame = with_module(step)
    late = frame.assign(**{"Module temperature": frame.iloc[:, -1].shift(freq=f"{minutes}min")})
    study = mend_of(service.temperature(path := save(late)), "module_shift", {})
    assert study == {"time": {"shift_minutes": {"temp_module": -minutes}}}
    assert "module_shift" not in codes(service.temperature(path, study))


@pytest.mark.parametrize("step", ["1min", "15min", "1h"])
@pytest.mark.parametrize("warming_minutes", [0, 7, 22])
def test_a_module_that_is_slow_to_warm_is_no_clock_fault(save, step, warming_minutes):
    assert "module_shift" not in codes(service.inspect(save(with_module(step, warming_minutes))))


def test_a_right_clock_far_from_its_meridian_is_offered_its_zone(save):
    found = service.inspect(save(CLEAN.shift(freq="3h")), settings(site={"longitude": 75}))
    assert not codes(found, "warning", "error")
    assert [m["settings"] for m in note(found, "far_from_meridian")[1]] == [
        {"time": {"zone": "UTC+8"}}
    ]


def test_a_longitude_without_its_sign_is_offered_the_sign_and_no_shift(save):
    study = settings(site={"longitude": 105}, time={"zone": "UTC-7"})
    offered = note(service.inspect(save(CLEAN), study), "clock_off")[1]
    assert [mend["settings"] for mend in offered] == [{"site": {"longitude": -105}}]


@pytest.mark.parametrize("stated", [{}, {"zone": "UTC-7"}])
def test_unmarked_utc_stamps_are_offered_their_zone(save, read, stated):
    path, study = save(CLEAN.shift(freq="7h")), settings(site={"longitude": -105}, time=stated)
    study = mend_of(service.inspect(path, study), "clock_off", study)
    assert study["time"] == {"zone": "UTC"} and read(path, study).index[0] == CLEAN.index[0]


def left_out(path, study):
    """The position in the file of the first excluded row."""
    analysis = open_analysis(path, study)
    return excluded(analysis.table, analysis.study).argmax()


@pytest.mark.parametrize("longitude", [-105, None])
@pytest.mark.parametrize("marked", ["in each stamp", "in the header"])
def test_exclusions_under_utc_stamps_are_asked_about(save, longitude, marked):
    frame = CLEAN.shift(freq="7h")
    path = save(
        frame.tz_localize("UTC") if marked == "in each stamp" else frame.rename_axis("Time (UTC)")
    )
    study = settings(site={"longitude": longitude}, exclusions=NOON)
    found = service.inspect(path, study)
    assert codes(found, "error") == ["exclusion_clock"]
    for which, hour in ((0, 12), (1, 11), (-1, 5)):
        answered = mend_of(found, "exclusion_clock", study, which)
        assert CLEAN.index[left_out(path, answered)] == pd.Timestamp(2024, 6, 11, hour)
        assert "exclusion_clock" not in codes(service.inspect(path, answered))


def test_hours_under_utc_stamps_are_asked_about_and_whole_days_are_not(save):
    path = save(CLEAN.tz_localize("UTC"))
    assert "exclusion_clock" in codes(service.inspect(path, settings(filters={"first_hour": 9})))
    days = service.inspect(
        path, settings(exclusions=[{"start": "2024-06-11", "end": "2024-06-11"}])
    )
    assert "exclusion_clock" not in codes(days) and "read on UTC" in note(days, "study_clock")[0]


def test_exclusions_in_summer_under_a_named_zone_are_asked_about(save):
    path, study = save(CLEAN), settings(time={"zone": "America/Denver"}, exclusions=NOON)
    found = service.inspect(path, study)
    rows = [left_out(path, mend_of(found, "exclusion_clock", study, n)) for n in (0, 1)]
    assert list(CLEAN.index[rows].hour) == [12, 13]
    assert "exclusion_clock" not in codes(
        service.inspect(path, study | {"time": {"zone": "UTC-6"}})
    )


def test_an_offset_that_cannot_be_converted_is_an_error(save):
    span = {end: f"{text}+02:00" for end, text in NOON[0].items()}
    found = service.inspect(save(CLEAN), settings(exclusions=[span]))
    assert mend_of(found, "exclusion_clock", {}) == {"time": {"zone": "UTC+2"}}


def test_a_mends_exclusion_stays_on_its_rows_when_a_zone_is_set(save):
    frame = CLEAN.tz_localize("UTC")
    frame.iloc[130:150, 0] = 500
    path = save(frame)
    study = mend_of(service.inspect(path, SITE), "frozen_sensor")
    assert "exclusion_clock" not in codes(service.inspect(path, study))
    assert [left_out(path, study | {"time": {"zone": z}}) for z in (None, "UTC+2")] == [130, 130]

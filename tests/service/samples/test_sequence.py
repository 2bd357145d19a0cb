import numpy as np
import pandas as pd
import pvlib
import pytest
from support import SITE, codes, plant, settings

from pvtempfit import InputError, run
from pvtempfit.service.opening import open_analysis

POA, POWER = "POA (W/m²)", "Power (kW)"
TYPICAL = {"kind": "typical_year"}


def first(study, expected=None):
    return run(plant(), settings(models=["astm"], **study), expected)["intervals"][0]


def test_reporting_conditions_from_the_expected_side_centre_both_bands():
    year = plant(30, start="2023-06-02", seed=4)
    year[POA] *= 0.9
    study = {
        "filters": {"order": ["reporting", "band"]},
        "reporting": {"side": "expected", "method": "mean"},
        "expected": TYPICAL,
    }
    found, lit = first(study, year), year[year[POA] >= 400]
    assert list(found["reporting"].values()) == pytest.approx(lit.iloc[:, :3].mean().tolist())
    measured = plant()[POA]
    assert found["points"] == measured.between(0.8 * lit[POA].mean(), 1.2 * lit[POA].mean()).sum()


@pytest.mark.parametrize(
    ("window", "days"),
    [({"start": "12-30", "end": "01-02"}, 4), ({"window_days": 40}, 40), ({"window_days": 3}, 14)],
)
def test_the_typical_years_window(save, window, days):
    year = save(plant(365, "1h", start="2023-01-01"), "year.csv")
    side = open_analysis(save(plant()), settings(expected=TYPICAL | window), year).test.expected
    assert side.points[0].index.normalize().nunique() == days


def test_backtracking_is_dropped_where_pvlib_backtracks(save):
    site = {"latitude": 40, "longitude": -105, "tracking": True, "gcr": 0.5}
    study = settings(site=site, time={"zone": "UTC-7"}, filters={"backtracking": True})
    middles = (plant().index + pd.Timedelta("450s")).tz_localize("-07:00")
    sun = pvlib.solarposition.get_solarposition(middles, 40, -105)
    turned = [
        pvlib.tracking.singleaxis(
            sun.apparent_zenith, sun.azimuth, 0, 180, 90, on, 0.5
        ).tracker_theta
        for on in (True, False)
    ]
    wanted = ((turned[0] - turned[1]).abs() > 1e-6).sum()
    assert run(plant(), study)["filters"]["backtracking"] == pytest.approx(wanted, abs=2)
    with pytest.raises(InputError, match="needs a tracker"):
        run(plant(), settings(filters={"backtracking": True}))


def test_the_preset_runs_all_four_steps_and_a_step_left_out_is_told():
    result = run(plant(), SITE | {"procedure": "pvcaptest"})
    lit = (plant()[POA] >= 400).sum()
    assert result["filters"]["envelope"] == np.ceil(0.04 * lit)
    assert result["filters"]["outliers"] and result["filters"]["band"]
    idle = settings(filters={"outlier_sigmas": 2, "order": ["reporting"]})
    assert "idle_step" in codes(run(plant(), idle), "warning")


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"filters": {"order": ["band", "reporting"]}}, "put it after reporting"),
        ({"expected": TYPICAL | {"start": "26-09", "end": "10-25"}}, "such as 09-26"),
        ({"expected": TYPICAL | {"start": "09-26"}}, "needs both"),
    ],
)
def test_a_procedure_that_cannot_run_says_why(study, message):
    with pytest.raises(InputError, match=message):
        first(study, plant())

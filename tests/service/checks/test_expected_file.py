import numpy as np
import pandas as pd
import pytest
from simulations import POA, POWER, TRUE_RATIO, Trial, measured, pvsyst, study
from support import codes, note, plant

from pvtempfit.service import InputError

PERIOD = {"kind": None}


def simulated(step="15min", late="0min", columns=(POWER,)):
    frame = plant(step="15min", noise=0).resample(step).mean()[list(columns)]
    return frame.set_axis(frame.index + pd.Timedelta(late))


@pytest.mark.parametrize(
    ("step", "late", "label"),
    [
        ("15min", "15min", "Stamps mark the end"),
        ("15min", "-60min", "Shift all by +60 min"),
        ("15min", "7h", "Shift all by -420 min"),
        ("1h", "30min", "Shift all by -30 min"),
    ],
)
def test_a_clock_that_is_off_against_the_measured_light(save, step, late, label):
    stated = study(expected=PERIOD, intervals={"average_minutes": 60})
    trial = Trial(save, measured(), simulated(step, late), stated)
    assert note(trial.result, "expected_clock")[1][0]["label"] == f"Expected file: {label}"
    assert trial.mend("expected_clock") == TRUE_RATIO
    assert codes(trial.result, "warning", "error") == []


def test_the_same_summer_clock_on_both_sides(save):
    data = measured()
    data.index += pd.Timedelta("1h")
    stated = study(expected=PERIOD, time={"zone": "America/Denver"})
    trial = Trial(save, data, simulated(late="1h"), stated)
    assert trial.mend("expected_clock") == TRUE_RATIO
    assert trial.study["expected"]["time"] == {"zone": "America/Denver"}


def test_a_zone_on_each_side(save):
    stated = study(expected=PERIOD | {"time": {"zone": "UTC"}}, time={"zone": "UTC-7"})
    trial = Trial(save, measured(), simulated(late="7h"), stated)
    assert (trial.ratio, trial.passed) == (TRUE_RATIO, False)


def test_losses_move_with_a_shifted_file(save):
    frame = simulated(late="1h")
    lost = np.where(frame.index.hour == 13, 0.3, 0) * frame[POWER]
    frame = frame.assign(**{POWER: frame[POWER] - lost, "IL_Pmax": lost})
    assert (
        Trial(save, measured(), frame, study(expected=PERIOD)).mend("expected_clock") == TRUE_RATIO
    )


def test_power_against_its_own_irradiance(save):
    frame = pvsyst()
    frame["E_Grid"] = frame["E_Grid"].shift(1)
    assert Trial(save, measured(), frame, study()).mend("power_shift") == TRUE_RATIO


def test_a_wrong_unit(save):
    frame = pvsyst()
    frame["E_Grid (kW)"] = frame.pop("E_Grid") / 1000
    stated = study(filters={"min_power_kw": 0})
    assert Trial(save, measured(), frame, stated).mend("power_unit") == TRUE_RATIO


def test_a_refusal_mends_the_expected_file(save):
    frame = simulated().loc["2024-06-10"]
    frame.index = frame.index.strftime("%d/%m/%Y %H:%M")
    with pytest.raises(InputError, match=r"expected\.time\.date_order") as refusal:
        Trial(save, measured(), frame, study(expected=PERIOD))
    assert refusal.value.mends[0].settings == {"expected": {"time": {"date_order": "day_first"}}}


def test_rival_columns_are_answered_for_the_expected_file(save):
    frame = simulated(columns=(POA, "Ambient (°C)", "Wind speed (m/s)", POWER))
    frame["P90 power (kW)"] = 0.93 * frame[POWER]
    trial = Trial(
        save, measured(), frame.rename(columns={POWER: "P50 power (kW)"}), study(expected=PERIOD)
    )
    labels = [mend["label"] for mend in note(trial.result, "rival_columns")[1]]
    alone = next(n for n, label in enumerate(labels) if "P50" in label and "P90" not in label)
    assert trial.mend("rival_columns", alone) == TRUE_RATIO
    assert len(trial.study["expected"]["columns"]) == 4

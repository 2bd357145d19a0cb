import pytest
from simulations import POA, TRUE_RATIO, Trial, measured, pvsyst, study
from support import codes

from pvtempfit.service import InputError

BIFACIAL = {"bifaciality": 0.8}
WEATHER = {"poa_global": "GlobInc", "temp_air": "T_Amb", "wind_speed": "WindVel"}


def with_places():
    frame = pvsyst()
    return frame.assign(EOutInv=1.02 * frame["E_Grid"], EArray=1.05 * frame["E_Grid"])


@pytest.mark.parametrize(
    ("name", "code"), [("EArray", "dc_against_ac"), ("EOutInv", "power_place")]
)
def test_power_before_the_meter(save, name, code):
    frame = with_places()
    alone = Trial(save, measured(), frame[[*WEATHER.values(), name]], study())
    assert alone.passed is None and code in codes(alone.result, "error")
    stated = study(expected={"columns": WEATHER | {"power": name}})
    assert Trial(save, measured(), frame, stated).mend(code) == TRUE_RATIO


@pytest.mark.parametrize(
    ("name", "factor", "code"),
    [("DC power (kW)", 1.05, "dc_against_ac"), ("Inverter power (kW)", 1.02, "power_place")],
)
def test_measured_power_before_the_meter(save, name, factor, code):
    data = measured()
    data[name] = factor * data.pop("Meter (kW)")
    assert Trial(save, data, with_places(), study()).mend(code) == TRUE_RATIO


@pytest.mark.parametrize("offered", [["E_Avail"], ["E_Solar"], ["EBatCh", "E_Avail"]])
def test_a_load_or_a_battery_takes_its_share(save, offered):
    frame = pvsyst()
    taken = frame["E_Grid"].clip(upper=4)
    known = {"E_Avail": frame["E_Grid"], "E_Solar": taken, "EBatCh": taken}
    frame = frame.assign(**{name: known[name] for name in offered}, E_Grid=frame["E_Grid"] - taken)
    assert Trial(save, measured(), frame, study()).mend("self_consumption") == TRUE_RATIO


def test_a_load_at_night_and_a_grid_limit_are_no_self_consumption(save):
    frame = pvsyst()
    held = frame["E_Grid"].clip(upper=70)
    frame = frame.assign(E_Avail=frame["E_Grid"], EGrdLim=frame["E_Grid"] - held, E_Grid=held)
    trial = Trial(save, measured(), frame.assign(E_User=2.0 * (held == 0)), study())
    assert (trial.ratio, trial.passed) == (TRUE_RATIO, False)


def test_irradiance_after_losses(save):
    frame = pvsyst()
    frame.insert(0, "GlobEff", 0.96 * frame["GlobInc"])
    assert Trial(save, measured(), frame, study()).ratio == TRUE_RATIO
    stated = study(expected={"columns": WEATHER | {"poa_global": "GlobEff", "power": "E_Grid"}})
    assert Trial(save, measured(), frame, stated).mend("poa_after_losses") == TRUE_RATIO


def test_subarrays_in_unlike_light(save):
    frame, name = pvsyst(), "Subarray {} POA front total irradiance nominal | (W/m2)".format
    frame = frame.set_axis([name(1), "Ambient", "Wind", "System power generated | (kW)"], axis=1)
    frame[name(2)] = 0.9 * frame[name(1)]
    assert Trial(save, measured(), frame, study()).mend("expected_planes") == TRUE_RATIO


def bifacial(sensor_sees):
    """The rear gets 15 % of the light, after the structure has taken a quarter."""
    data, frame = measured(), pvsyst()
    data["Rear irradiance"] = 0.15 * data[POA] / sensor_sees
    data[POA] *= 0.88
    light = frame["GlobInc"]
    return data, frame.assign(BackShd=0.05 * light, GlobBak=0.15 * light, GlobInc=0.88 * light)


def test_rear_shade_is_asked_about_where_it_decides_or_is_large(save):
    wide = study(site=BIFACIAL, test={"tolerance": 0.06})
    assert Trial(save, *bifacial(0.75), wide).mend("rear_shade") == TRUE_RATIO
    assert Trial(save, *bifacial(1), study(site=BIFACIAL)).mend("rear_shade", 1) == TRUE_RATIO
    either_way = Trial(save, *bifacial(1), wide)
    assert either_way.passed and "rear_shade" in codes(either_way.result, "warning")
    data, frame = bifacial(1)
    clear = Trial(save, data, frame.assign(BackShd=frame["BackShd"] / 4), wide)
    assert (clear.ratio, clear.passed) == (TRUE_RATIO, True)


def test_rear_shade_counts_once(save):
    site = BIFACIAL | {"rear_shade": 0.25}
    assert Trial(save, *bifacial(0.75), study(site=site)).ratio == TRUE_RATIO
    with pytest.raises(InputError, match="twice"):
        Trial(save, *bifacial(0.75), study(site=site, expected={"rear": "unshaded"}))


def test_a_total_that_holds_the_rear(save):
    data, frame = bifacial(1)
    sam = frame[["T_Amb", "WindVel", "E_Grid", "GlobBak"]].set_axis(
        ["Ambient", "Wind", "System power generated", "Subarray 1 POA rear total irradiance"],
        axis=1,
    )
    total = "Subarray 1 POA total irradiance after {}reflection (IAM) | (W/m2)".format
    sam[total("")] = frame["GlobInc"] + 0.8 * frame["GlobBak"]
    assert Trial(save, data, sam, study(site=BIFACIAL)).mend("poa_holds_rear") == TRUE_RATIO
    soiled = sam.rename(columns={total(""): total("shading soiling ")})
    assert (
        Trial(save, data, soiled, study(site=BIFACIAL, expected={"rear": "included"})).passed
        is None
    )

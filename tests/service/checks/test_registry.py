"""Every check on its fault, and on the sound data that is nearest to it. All data is simulated."""

import ast
from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import ROOT, codes, plant, settings

from pvtempfit import inspect, run
from pvtempfit.service.checks import manual
from pvtempfit.service.checks.registry import BY_CODE
from pvtempfit.service.checks.remarks import REMARKS
from pvtempfit.service.settings.study_files import mended

POA, AIR, WIND, POWER = plant(days=1).columns
MODULE, DAYS = "Module (°C)", slice("2024-06-12", "2024-06-13")
STUDY = settings(models=["astm"], test={"tolerance": 0.03}, intervals={"single": True})
STUDY |= {"time": {"stamp": "start"}, "expected": {"time": {"stamp": "start"}}}
sound = cache(plant)


class Test:
    """A sound test. A case spoils it by `size`, which is 1 for the fault and 0 for its sound twin."""

    __test__ = False

    def __init__(self, days=14):
        self.data, self.expected, self.study = (
            sound(days).copy(),
            sound(days, noise=0).copy(),
            STUDY,
        )
        self.hour = self.data.index.hour

    def state(self, **changes):
        self.study = mended(self.study, changes)

    def scale(self, rows, factor, column=POWER):
        self.data.loc[rows, column] *= factor

    def wavering(self, level):
        """As a controller holds power. One exact value would be a frozen meter."""
        return pd.Series(level * (1 + 0.001 * np.sin(np.arange(len(self.data)))), self.data.index)

    def add_module(self):
        self.data[MODULE] = self.data[AIR] + self.data[POA] / (28 + 2 * self.data[WIND])

    def add_inverters(self):
        power = self.data.pop(POWER)
        for n in range(1, 5):
            self.data[f"Inverter {n} power (kW)"] = power / 4

    def as_pvsyst(self, **more):
        self.expected = self.expected.set_axis(["GlobInc", "T_Amb", "WindVel", "E_Grid"], axis=1)
        self.expected = self.expected.assign(**more)

    def add_rear(self):
        self.data["Rear irradiance"] = 0.1 * self.data[POA]
        self.state(site={"bifaciality": 0.1})

    def run(self, study=None):
        return run(self.data, study or self.study, self.expected)

    def findings(self, code):
        """The capacity test does not read the module's temperature."""
        return (
            inspect(self.data, self.study) if "temp_module" in BY_CODE[code].needs else self.run()
        )


CASES = {}


def case(spoil):
    CASES[spoil.__name__] = spoil


@case
def coverage(t, size):
    t.data.loc["2024-06-12" : f"2024-06-{11 + 4 * size}", AIR] = np.nan


@case
def zero_gap(t, size):
    t.data.loc[DAYS, [AIR, WIND, POWER]] = 0 if size else np.nan


@case
def weather_unit(t, size):
    t.data[POA] /= 1000 if size else 1


@case
def power_sign(t, size):
    t.data[POWER] = (t.data[POWER] - 0.2) * (-1 if size else 1)


@case
def power_unit(t, size):
    t.data[POWER] *= 1000 if size else 1.1


def _two_planes(t):
    south = t.data.pop(POA)
    west = south.shift(6, fill_value=0) * (south > 0)
    light = 0.8 * south + 0.2 * west
    t.data = t.data.assign(
        **{"POA 1": south, "POA 2": west, POWER: 0.09 * light * (1.02 - light / 9e3)}
    )
    t.expected = t.expected.assign(**{POA: light, POWER: 1.002 * t.data[POWER]})


@case
def several_planes(t, size):
    _two_planes(t)
    t.state(weights={} if size else {"poa_global": [8, 2]})


@case
def weights_misfit(t, size):
    _two_planes(t)
    t.state(weights={"poa_global": [2, 8] if size else [8, 2]})


@case
def clock_jump(t, size):
    t.__init__(days=40)
    for side in t.data, t.expected:
        side[:] = side.where(
            pd.Series(side.index < "2024-06-30", side.index), side.shift(4 * size), axis=0
        )


@case
def clock_off(t, size):
    t.data.index += pd.Timedelta(hours=2 * size)
    t.state(site={"longitude": -105}, time={"zone": "UTC-7"})


@case
def far_from_meridian(t, size):
    for side in t.data, t.expected:
        side.index += pd.Timedelta(hours=1 + 2 * size)


@case
def power_shift(t, size):
    t.data[POWER] = t.data[POWER].shift(4 * size)


@case
def module_shift(t, size):
    t.add_module()
    t.data[MODULE] = t.data[MODULE].shift(4 * size)


@case
def exclusion_clock(t, size):
    zone = "+02:00" * size
    t.state(exclusions=[{"start": f"2024-06-11 12:00{zone}", "end": f"2024-06-11 13:00{zone}"}])


@case
def idle_exclusion(t, size):
    t.state(exclusions=[{"start": f"{2024 - size}-06-11", "end": f"{2024 - size}-06-11"}])


@case
def study_clock(t, size):
    t.state(filters={"first_hour": 9} if size else {})


@case
def dead_sensor(t, size):
    t.data["Ambient 2 (°C)"] = 0 * t.data[AIR] + 21 if size else t.data[AIR] + 0.1
    t.data = t.data.rename(columns={AIR: "Ambient 1 (°C)"})


@case
def frozen_sensor(t, size):
    t.data.loc["2024-06-12" : "2024-06-14" if size else "2024-06-12 08:00", AIR] = 30.0


@case
def ambient_contradicted(t, size):
    t.add_module()
    t.data[AIR] -= 15 if size else 1


@case
def detached_sensor(t, size):
    t.data[MODULE] = t.data[AIR] + t.data[POA] / 60  # a cool mounting
    t.data.loc["2024-06-18":, MODULE] = t.data[AIR] + t.data[POA] / (1000 if size else 60)


def _second_pyranometer(t, gain):
    light = t.data.pop(POA)
    t.data = t.data.assign(**{"POA 1 (W/m²)": light, "POA 2 (W/m²)": gain * light})


@case
def sensors_disagree(t, size):
    _second_pyranometer(t, 0.85 if size else 0.99)


@case
def sensors_differ(t, size):
    _second_pyranometer(t, 0.96)
    t.state(test={"irradiance_uncertainty": 0.02 if size else 0.05})


@case
def curtailed(t, size):
    t.data.loc[DAYS, POWER] = t.data[POWER].clip(upper=t.wavering(40 if size else 100))


@case
def device_stopped(t, size):
    t.add_inverters()
    t.scale(DAYS, 0 if size else 0.99, "Inverter 2 power (kW)")


@case
def device_stuck(t, size):
    t.add_inverters()
    rows = slice("2024-06-12 08:00", f"2024-06-12 {8 + 7 * size}:15")
    t.data.loc[rows, "Inverter 2 power (kW)"] = t.wavering(9)


@case
def device_clips(t, size):
    t.add_inverters()
    t.data["Inverter 2 power (kW)"] = t.data["Inverter 2 power (kW)"].clip(upper=15 if size else 25)


@case
def daily_shade(t, size):
    t.scale(t.hour < 9, 0.3 if size else 0.99)


@case
def outage(t, size):
    t.scale(DAYS, 0.02 if size else 0.99)


@case
def yield_step(t, size):
    t.scale(slice("2024-06-17", None), 0.92 if size else 0.99)


@case
def low_power(t, size):
    t.scale(DAYS, 0.8 if size else 0.99)


@case
def high_power(t, size):
    t.scale("2024-06-12", 1.15 if size else 1.01)


@case
def partial_clipping(t, size):
    light = t.data[POA].clip(lower=400)
    smooth = 1 - 0.25 * np.log(light / 400) ** 2
    t.data[POWER] *= 1 - 0.5 * (1 - 650 / light).clip(lower=0) if size else smooth
    t.expected[POWER] *= 1 if size else smooth


@case
def heat_derating(t, size):
    t.data[POWER] = t.data[POWER].clip(upper=(62 if size else 95) - 1.5 * (t.data[AIR] - 22))


@case
def low_sun_shade(t, size):
    t.scale((t.hour < 9) | (t.hour >= 15), 0.88 if size else 0.995)


@case
def stray_points(t, size):
    rows = np.arange(len(t.data)) % 7 == 0
    t.scale(rows, 0.7, [POA, POWER])
    t.scale(rows, 0.88 if size else 1)


@case
def scatter(t, size):
    t.data[POWER] *= np.random.default_rng(1).normal(1, 0.1 if size else 0.01, len(t.data))


@case
def lopsided_day(t, size):
    t.data[POWER] *= 1 + (0.012 if size else 0.002) * (t.hour + t.data.index.minute / 60 - 12)


@case
def expected_clock(t, size):
    t.expected.index += pd.Timedelta(hours=size)


@case
def poa_holds_rear(t, size):
    t.state(expected={"rear": "included"} if size else {})


@case
def poa_before_losses(t, size):
    t.as_pvsyst()
    t.data = t.data.rename(columns={POA: "GlobEff" if size else POA})
    t.state(
        columns={
            "poa_global": "GlobEff" if size else POA,
            "temp_air": AIR,
            "wind_speed": WIND,
            "power": POWER,
        }
    )


@case
def poa_after_losses(t, size):
    t.as_pvsyst()
    t.expected = t.expected.rename(columns={"GlobInc": "GlobEff" if size else "GlobInc"})


@case
def reference_cell(t, size):
    t.data = t.data.rename(columns={POA: "POA RefCell (W/m²)"})
    t.as_pvsyst()
    t.expected = t.expected.rename(columns={"GlobInc": "GlobInc" if size else "GlobIAM"})


@case
def expected_planes(t, size):
    name = "Subarray {} POA front total irradiance nominal | (W/m2)".format
    t.expected.columns = [name(1), "Ambient", "Wind", "System power generated | (kW)"]
    t.expected[name(2)] = (0.9 if size else 1) * t.expected[name(1)]


@case
def rear_shade(t, size):
    t.add_rear()
    t.as_pvsyst(GlobBak=0.1 * t.data[POA], BackShd=0.02 * size * t.data[POA])


@case
def dc_against_ac(t, size):
    t.as_pvsyst()
    t.expected = t.expected.rename(columns={"E_Grid": "EArray" if size else "E_Grid"})


@case
def power_place(t, size):
    t.as_pvsyst(EOutInv=1.02 * t.expected[POWER])
    t.data = t.data.rename(columns={POWER: "Meter (kW)"})
    t.expected = t.expected.drop(columns="E_Grid" if size else "EOutInv")


@case
def self_consumption(t, size):
    t.as_pvsyst(E_Avail=(1.1 if size else 1) * t.expected[POWER])


@case
def unknown_loss(t, size):
    lost = t.expected[POWER] * (t.hour == 12) * (t.data.index.day % 3 == 0) * 0.04 * size
    t.as_pvsyst(E_Grid=t.expected[POWER] - lost, CurtLss=lost)


@case
def own_expected_side(t, size):
    t.expected[POWER] = t.data[POWER] * (1 if size else 1.002)


@case
def simulation_as_measured(t, size):
    t.data["GlobInc" if size else "GHI"] = t.data[POA]
    t.data["E_Grid" if size else "Remark"] = 1.01 * t.data[POWER] * size


@case
def simulation_unused(t, size):
    t.as_pvsyst()
    t.state(columns={"poa_global": POA, "temp_air": AIR, "wind_speed": WIND, "power": POWER})
    t.data, t.expected = [t.data, t.expected][: 1 + size], None


@case
def units_conflict(t, size):
    t.data[POWER] *= 1000 if size else 1
    t.as_pvsyst()
    t.expected = t.expected.rename(columns={"E_Grid": "E_Grid (kW)"})
    t.state(site={"dc_capacity_kw": 100_000 if size else 100}, filters={"min_power_kw": 0})


@case
def shade_one_side(t, size):
    factor = np.where(t.hour < 10, 1 - 0.15 * size, 1)
    t.data[POWER] *= factor
    t.as_pvsyst(FShdBm=factor, E_Grid=factor * t.expected[POWER])


@case
def stuck_anemometer(t, size):
    """The sound twin is a true calm, in which the module does run hotter."""
    mornings = (t.hour < 13) & (t.data.index.day % 3 == 0)
    blowing, t.data[WIND] = 1.5 * t.data[WIND], (1.5 * t.data[WIND]).mask(mornings, 0)
    t.data[MODULE] = t.data[AIR] + t.data[POA] / (28 + 3 * (blowing if size else t.data[WIND]))


@case
def rise_drops(t, size):
    t.add_module()
    t.data.loc["2024-06-18":, MODULE] -= (0.4 if size else 0.1) * (t.data[MODULE] - t.data[AIR])


@case
def implausible_ratio(t, size):
    t.expected[POWER] *= 0.72 if size else 0.9


@case
def unlike_sides(t, size):
    t.expected[POWER] *= 1 - (0.4 if size else 0.05) * (t.expected[POA] / 1000 - 0.75)


@case
def unlike_winds(t, size):
    t.expected = plant(30, start="2023-06-02", seed=3)
    for side, wind in (t.data, 1), (t.expected, 1 + 2 * size):
        side[WIND] *= wind
        side[POWER] = (
            0.09 * side[POA] * (1.1 - 0.004 * (side[AIR] + side[POA] / (15 + 6 * side[WIND])))
        )
    t.state(expected={"kind": "typical_year"})


@case
def extrapolated(t, size):
    t.state(reporting={"temp_air": 50 if size else 24})
    t.expected = t.expected[[POWER]]


@case
def expected_too_dim(t, size):
    t.expected = t.expected[t.expected[POA] < (650 if size else 900)]
    t.state(expected={"kind": "typical_year"})


@case
def warm_at_night(t, size):
    t.add_module()
    t.data[MODULE] += 5 * size - 1
    t.as_pvsyst(TArray=t.expected[AIR] + t.expected[POA] / 31)
    t.state(test={"model": "corrected"}, reference={"gamma_pdc": -0.004})


@case
def rear_undetermined(t, size):
    CASES["warm_at_night"](t, 0)
    own = 1 if size else 1 + 0.5 * np.sin(np.arange(len(t.data)))
    t.data["Rear irradiance"] = t.expected["GlobBak"] = 0.02 * own * t.data[POA]
    t.state(corrected={"rear_term": True}, site={"bifaciality": 0.1})


def spoilt(code, size):
    CASES[code](test := Test(), size)
    return test


def test_every_check_has_a_case():
    assert CASES.keys() == BY_CODE.keys()


@pytest.mark.slow
@pytest.mark.parametrize("code", CASES)
def test_a_fault_gives_one_finding_whose_answers_lead_on(code):
    test = spoilt(code, 1)
    result = test.findings(code)
    assert code in codes(result)
    # Where a misreading leaves no points, or a file unused, that is said too.
    assert set(codes(result, "warning", "error")) <= {code, "nothing_fitted", "unused_files"}
    for note in result["note_details"]:
        if note["level"] == "error":
            assert note["mends"]
        for mend in note["mends"] if note["level"] == "error" else ():
            assert mend["settings"] or mend["asks_for"]
            if mend["settings"]:
                (interval,) = test.run(mended(test.study, mend["settings"]))["intervals"]
                assert interval["models"]["astm"]["incomplete"] is False


@pytest.mark.slow
@pytest.mark.parametrize("code", CASES)
def test_its_sound_twin_raises_nothing(code):
    result = spoilt(code, 0).findings(code)
    assert code not in codes(result) and codes(result, "warning", "error") == []


def test_every_code_in_the_source_is_declared_once():
    made = {
        node.args[0].value
        for folder in ("data", "service")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Note"
        if isinstance(node.args[0], ast.Constant)
    }
    declared = [*BY_CODE, *(code for meanings in REMARKS.values() for code in meanings)]
    assert len(made) > 100 and made <= set(declared) and len(declared) == len(set(declared))


def test_the_manual_has_the_current_tables():
    page = (ROOT / "docs/checks.md").read_text("utf-8")
    assert manual.with_current_tables(page) == page

"""From light to power in kW: single-diode modules, Sandia inverters, wires and a transformer."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
from scipy.interpolate import RegularGridInterpolator

from .design import Faults, Plant, Rng
from .faults import during, is_logged, weakness
from .weather import wander

_DIODE = ("alpha_sc", "a_ref", "I_L_ref", "I_o_ref", "R_sh_ref", "R_s", "Adjust")
# In units of the rating. The curve runs to twice that, so the limits can be applied one by one.
_INVERTER = {"Paco": 2, "Pdco": 2.07, "Pso": 0.004, "Vdco": 1, "Pnt": 0.0002}
_CURVE = {"C0": -0.012, "C1": 0, "C2": 0, "C3": 0}


@cache
def _modules() -> pd.DataFrame:
    listed = pvlib.pvsystem.retrieve_sam("CECMod").T
    modern = listed[(listed["Technology"] == "Mono-c-Si") & (listed["STC"] > 340)]
    return modern.iloc[:: len(modern) // 8]


@cache
def module_table(number: int) -> RegularGridInterpolator:
    """Power as a share of that at STC, by irradiance and cell temperature."""
    module = _modules().iloc[number]
    light, heat = np.r_[1e-3, 5, 10:1700:15], np.arange(-35.0, 105, 5)
    g, t = (grid.ravel() for grid in np.meshgrid(light, heat, indexing="ij"))
    diode = pvlib.pvsystem.calcparams_cec(g, t, *(float(module[key]) for key in _DIODE))
    watts = np.asarray(pvlib.pvsystem.max_power_point(*diode, method="newton")["p_mp"])
    shares = watts.reshape(len(light), -1) / module["STC"]
    return RegularGridInterpolator((light, heat), shares, bounds_error=False, fill_value=0)


def cell_temperature(plant: Plant, light: pd.DataFrame) -> pd.Series:
    steady = pvlib.temperature.noct_sam(
        light["front"] + light["rear"], light["temp_air"], light["wind"], plant.noct, 0.19
    )
    minutes = (light.index[1] - light.index[0]).total_seconds() / 60
    return steady.ewm(alpha=1 - np.exp(-minutes / 7)).mean()


def array_power(plant: Plant, light: pd.DataFrame) -> np.ndarray:
    effective = light["absorbed"] + plant.bifaciality * light["rear_net"]
    share = module_table(plant.module)((effective, cell_temperature(plant, light)))
    return plant.dc_kw * 0.975 * share * (1 - 0.015 * share)  # mismatch, then the wires


def invert(dc: np.ndarray, rating: float) -> np.ndarray:
    """With no limit."""
    return rating * pvlib.inverter.sandia(np.ones_like(dc), dc / rating, _INVERTER | _CURVE)


def deliver(plant: Plant, ac: np.ndarray) -> np.ndarray:
    """Past the transformer. A plant with no meter is modelled and tested at its inverters."""
    if plant.metering == "inverters":
        return ac
    return ac - 0.001 * plant.ac_kw - 0.011 * ac**2 / plant.ac_kw


class Chain:
    """The modelled plant and the real one. Limits are sized on the test's own `light`."""

    def __init__(self, rng: Rng, plant: Plant, light: pd.DataFrame) -> None:
        self.plant, self.light = plant, light
        count, step = len(light), 1440 * plant.days // len(light)
        self.modelled_dc = array_power(plant, light)
        self.free = deliver(plant, invert(self.modelled_dc, plant.ac_kw))
        self.peak = min(np.quantile(self.free, 0.99), 0.988 * plant.ac_kw)
        self.sunny = light["front"].to_numpy() >= 400

        # Soiling and spectrum drift by the day, and a cloud's edge meets each inverter apart.
        drift = 0.003 * wander(rng, plant.days, 3).repeat(count // plant.days)
        cover = light["cover"].to_numpy()
        edges = 4 * cover * (1 - cover) + 0.15 * cover
        common = 1 + drift + 0.08 * edges * wander(rng, count, 3 / step)
        own = 1 + 0.05 * edges[:, None] * rng.normal(size=(count, plant.inverters))
        shares = rng.normal(1, 0.006, plant.inverters)
        dc = (self.modelled_dc * plant.health * common)[:, None] * own * shares / shares.sum()
        self.unclipped = invert(dc, plant.ac_kw / plant.inverters)
        self.dispatch = wander(rng, plant.days * 24, 2).repeat(count // plant.days // 24)

    def true_ratio(self, faults: Faults, clear_day: np.ndarray) -> float:
        """Real over modelled energy in sunshine, less the losses that count at the reporting light."""
        plant = self.plant
        healthy = deliver(plant, self.unclipped.sum(axis=1))
        logged = {kind: fault for kind, fault in faults.items() if is_logged(kind, fault, plant)}
        if faults.get("heat_derating", {}).get("modelled"):  # it is then on both sides
            logged["heat_derating"] = faults["heat_derating"]
        excused = self.real(logged).sum(axis=1)
        rows = self.sunny & clear_day & (excused > 0.999 * self.unclipped.sum(axis=1))
        kept, light = 1.0, self.light["front"].to_numpy()
        if logged != faults:
            rows &= np.abs(light / np.percentile(light[rows], 60) - 1) < 0.1
            kept = self.real(faults)[rows].sum() / excused[rows].sum()
        return float(kept * healthy[self.sunny].sum() / self.free[self.sunny].sum())

    def _derating(self, faults: Faults, temp_air: pd.Series) -> np.ndarray:
        if not (fault := faults.get("heat_derating")):
            return np.ones(len(temp_air))
        knee = self.light["temp_air"][self.sunny].quantile(fault["cool_share"])
        return np.clip(1 - fault["per_degree"] * (temp_air.to_numpy() - knee), 0.3, 1)

    def setpoint(self, faults: Faults) -> np.ndarray:
        setpoint = np.full(len(self.light), float(self.plant.ac_kw))
        if fault := faults.get("curtailment"):
            level = np.clip(fault["level"] + 0.12 * fault["varying"] * self.dispatch, 0.05, 1)
            setpoint = np.where(during(fault, self.light.index), level * self.peak, setpoint)
        return setpoint

    def real(self, faults: Faults) -> np.ndarray:
        """The output of each inverter, in columns."""
        plant = self.plant
        limits = np.full(plant.inverters, plant.ac_kw / plant.inverters)
        limits *= 1 - faults.get("low_plateau", {}).get("under", 0)
        if fault := faults.get("uneven_clipping"):
            limits[-fault["count"] :] = fault["level"] * self.peak / plant.inverters
        derating = self._derating(faults, self.light["temp_air"])
        unlimited = self.unclipped * weakness(faults, self.light.index)[:, None]
        ac = np.minimum(unlimited, derating[:, None] * limits)
        if fault := faults.get("inverter_stopped"):
            ac[during(fault, self.light.index), fault["inverter"]] = 0
        cap = self.setpoint(faults)
        if fault := faults.get("grid_limit_both"):
            cap = np.minimum(cap, fault["level"] * self.peak)
        # The controller holds the meter at the cap, so the inverters make up the losses.
        cap = np.where(cap < plant.ac_kw, 2 * cap - deliver(plant, cap), np.inf)
        return ac * np.minimum(1, cap / ac.sum(axis=1).clip(1e-9))[:, None]

    def modelled(self, faults: Faults, light: pd.DataFrame) -> pd.DataFrame:
        """What a simulation program gives in this light."""
        plant = self.plant
        dc = array_power(plant, light)
        free = invert(dc, plant.ac_kw)
        ac = rated = np.minimum(free, plant.ac_kw)
        if faults.get("heat_derating", {}).get("modelled"):
            ac = np.minimum(free, plant.ac_kw * self._derating(faults, light["temp_air"]))
        grid = available = deliver(plant, ac)
        if fault := faults.get("grid_limit_simulated") or faults.get("grid_limit_both"):
            grid = np.minimum(available, fault["level"] * self.peak)
        return light.assign(
            dc=dc - (free - ac),
            ac=ac,
            clipped=free - rated,
            derated=rated - ac,
            limited=available - grid,
            grid=grid,
        )

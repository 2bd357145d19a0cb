"""What the plant's logger exports."""

from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
import pandas as pd

from .clocks import averaged, on_summer_clock
from .design import Faults, Rng, pick
from .faults import during
from .power import Chain, cell_temperature, deliver

Columns = dict[str, np.ndarray]


class Names(NamedTuple):
    time: str
    poa: str
    rear: str
    ghi: str
    air: str
    wind: str
    module: str
    meter: str
    inverter: str
    energy: str
    potential: str
    setpoint: str


# A "{}" takes the name of one device among several.
_DIALECTS = (
    "Timestamp|POA irradiance {} (W/m2)|Rear irradiance (W/m2)|GHI (W/m2)|Ambient temperature (C)"
    "|Wind speed (m/s)|Module temperature (C)|Meter {} power (kW)|Inverter {} AC power (kW)"
    "|Meter energy (kWh)|Plant potential power (kW)|Active power setpoint (kW)",
    "time|poa_{}_wm2|poa_rear_wm2|ghi_wm2|temp_amb_c|wind_speed_ms|temp_module_c|meter_{}_kw"
    "|inv_{}_ac_kw|meter_energy_kwh|available_power_kw|ppc_setpoint_kw",
    "Date Time|Weather Station {} POA [W/m²]|Weather Station Rear POA [W/m²]"
    "|Weather Station GHI [W/m²]|Weather Station Air Temp [°C]|Weather Station Wind Speed [m/s]"
    "|Back of Module Temp [°C]|Revenue Meter {} Active Power [kW]|INV-{} Active Power [kW]"
    "|Revenue Meter Energy Delivered [kWh]|Possible Power [kW]|Export Limit [kW]",
)


def _named(pattern: str, device: object = "") -> str:
    return pattern.format(device).replace("  ", " ").replace("__", "_")


def _sensors(rng: Rng, chain: Chain, faults: Faults, names: Names) -> Columns:
    plant, light = chain.plant, chain.light

    def noise(size: float) -> np.ndarray:
        return rng.normal(0, size, len(light))

    def pyranometer(name: str, gain: float = 1) -> np.ndarray:
        return light[name].to_numpy() * (gain + rng.normal(0, 0.001) + noise(0.002)) + noise(0.4)

    if "two_planes" in faults:
        columns = {_named(names.poa, n): pyranometer(f"plane_{n}") for n in (1, 2)}
    elif fault := faults.get("named_stations"):
        labels = "ABC" if fault["lettered"] else ("North", "South", "Gate")
        gains = 1 + pick(rng, (-1, 1)) * fault["spread"] * np.linspace(-1, 1, fault["count"])
        columns = {
            _named(names.poa, label): pyranometer("front", gain)
            for label, gain in zip(labels, gains, strict=False)
        }
    else:
        numbers = pick(rng, ([""], [""], [1, 2], [1, 2, 3]))
        columns = {_named(names.poa, n): pyranometer("front") for n in numbers}
    if plant.bifaciality:
        columns[names.rear] = pyranometer("rear")
    if rng.random() < 0.5 or "two_planes" in faults:
        columns[names.ghi] = pyranometer("ghi")
    columns[names.air] = light["temp_air"].to_numpy() + noise(0.15)
    columns[names.wind] = (light["wind"].to_numpy() + noise(0.15)).clip(0)
    if rng.random() < 0.5:
        back = cell_temperature(plant, light) - 0.002 * light["front"]
        columns[names.module] = back.to_numpy() + noise(0.3)
    return columns


def _meters(power: np.ndarray, faults: Faults, names: Names) -> Columns:
    if not (fault := faults.get("named_meters")):
        return {_named(names.meter): -power if "reversed_sign" in faults else power}
    labels = "AB" if fault["lettered"] else ("Hillside", "Barn")
    shares = {labels[0]: fault["share"], labels[1]: 1 - fault["share"]}
    if fault["total"]:
        shares["Total"] = 1
    return {_named(names.meter, label): share * power for label, share in shares.items()}


def _powers(rng: Rng, chain: Chain, faults: Faults, names: Names) -> Columns:
    plant, ac = chain.plant, chain.real(faults)
    readings = ac * rng.normal(1, 0.002, ac.shape)
    if fault := faults.get("inverter_frozen"):
        stuck = pd.Series(readings[:, fault["inverter"]])
        frozen = during(fault, chain.light.index) & (stuck.index > 0)
        readings[:, fault["inverter"]] = stuck.mask(frozen).ffill()
        if plant.metering == "meter":  # such a plant total is the logger's sum of the readings
            ac = readings
    columns: Columns = {}
    if fault := faults.get("potential_first"):
        potential = chain.free * plant.health * (1 + fault["above"])
        columns[names.potential] = potential.clip(0, plant.ac_kw)
    if plant.metering != "inverters":
        power = deliver(plant, ac.sum(axis=1)) * rng.normal(1, 0.001, len(ac))
        columns |= _meters(power, faults, names)
    if plant.metering != "meter":
        labels = pick(rng, (range(1, 21), [f"{n:02}" for n in range(1, 21)], ascii_uppercase))
        columns |= {_named(names.inverter, labels[n]): kw for n, kw in enumerate(readings.T)}
    if faults.get("curtailment", {}).get("setpoint"):
        columns[names.setpoint] = chain.setpoint(faults)
    return columns


def _counter(power: pd.Series, step: int, stamp: str, daily: bool) -> pd.Series:
    """A register as read at each stamp: before its sample if stamps mark the start."""
    energy = power.clip(lower=0) * step / 60
    total = (
        energy.groupby(power.index.date).cumsum() if daily else 4000 * power.max() + energy.cumsum()
    )
    return total - energy if stamp == "start" else total


def measured_file(rng: Rng, chain: Chain, faults: Faults) -> pd.DataFrame:
    plant, names = chain.plant, Names(*pick(rng, _DIALECTS).split("|"))
    sensors, powers = _sensors(rng, chain, faults, names), _powers(rng, chain, faults, names)
    columns = pick(rng, (sensors | powers, powers | sensors))
    frame = averaged(pd.DataFrame(columns, index=chain.light.index), plant.step)
    if fault := faults.get("measured_shifted"):
        if fault["power_only"]:
            frame[list(powers)] = frame[list(powers)].shift(fault["minutes"] // plant.step)
        else:
            frame.index += pd.Timedelta(minutes=fault["minutes"])
    if faults.keys() & {"running_counter", "daily_counter"}:
        power = frame.pop(_named(names.meter))
        frame[names.energy] = _counter(power, plant.step, plant.stamp, "daily_counter" in faults)
    if plant.stamp == "end":
        frame.index += pd.Timedelta(minutes=plant.step)
    if faults.keys() & {"measured_summer_clock", "expected_summer_clock"}:
        frame.index = on_summer_clock(frame.index, plant.site)
    return frame.round(2).assign(SIMULATED=1).rename_axis(names.time)

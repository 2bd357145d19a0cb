"""The simulation that the plant is tested against, laid out as PVsyst's, SAM's or a plain table."""

import pandas as pd

from .clocks import on_summer_clock
from .design import Faults, Plant, Rng

_SAM_POA = "Subarray 1 POA {} | (W/m2)"
_AFTER_LOSSES = "irradiance after shading soiling reflection (IAM)"
Columns = dict[str, pd.Series]


def _irradiance(nominal: Columns, rival: Columns, fault: dict[str, bool] | None) -> Columns:
    if fault is None:
        return nominal
    return rival if fault["alone"] else rival | nominal


def _pvsyst(run: pd.DataFrame, plant: Plant, faults: Faults, full: bool) -> str:
    light = _irradiance(
        {"GlobInc": run["front"]}, {"GlobEff": run["absorbed"]}, faults.get("poa_after_losses")
    )
    if plant.bifaciality:
        light |= {"GlobBak": run["rear_net"]}
    if "rear_shade" in faults:
        light |= {"BackShd": run["rear"] - run["rear_net"]}
    power = {"IL_Pmax": run["clipped"] + run["derated"]} if full else {}
    if run["limited"].any():
        power["EGrdLim"] = run["limited"]
    if "dc_only" in faults:
        power["EArray"] = run["dc"]
    elif "inverter_output_only" in faults:
        power["EOutInv"] = run["ac"]
    elif fault := faults.get("self_consumption"):
        load = pd.Series(fault["share"] * run["grid"].max(), run.index)
        used = run["grid"].clip(0, load)
        power |= {"E_Avail": run["grid"], "E_User": load, "E_Solar": used}
        power["E_Grid"] = run["grid"] - used
    else:
        power |= {"EArray": run["dc"], "EOutInv": run["ac"]} if full else {}
        power["E_Grid"] = run["grid"]
    groups = [
        ("W/m²", {"GlobHor": run["ghi"]} | light if full else light),
        ("°C", {"T_Amb": run["temp_air"]}),
        ("m/s", {"WindVel": run["wind"]}),
        ("ratio", {"FShdBm": 1 - run["shade"]} if full or "row_shade" in faults else {}),
        ("kW", power),
    ]
    frame = pd.DataFrame({name: values for _, group in groups for name, values in group.items()})
    units = [unit for unit, group in groups for _ in group]
    style = "%d/%m/90 %H:%M" if plant.period == "typical_year" else "%d/%m/%y %H:%M"
    head = "PVSYST V7.4 layout (simulated with pvlib)\nProject,simulated\n\n"
    head += f"date,{','.join(frame)},SIMULATED\n    ,{','.join(units)},\n\n"
    return head + _text(frame, style, header=False)


def _sam(run: pd.DataFrame, plant: Plant, faults: Faults, full: bool) -> str:
    columns = {_SAM_POA.format("front total irradiance nominal"): run["front"]}
    after = {_SAM_POA.format(f"front total {_AFTER_LOSSES}"): run["absorbed"]}
    total = run["absorbed"] + plant.bifaciality * run["rear_net"]
    holding = {_SAM_POA.format(f"total {_AFTER_LOSSES}"): total}
    columns = _irradiance(columns, after, faults.get("poa_after_losses"))
    columns = _irradiance(columns, holding, faults.get("poa_holds_rear"))
    if plant.bifaciality:
        columns[_SAM_POA.format("rear total irradiance after reflection (IAM)")] = run["rear_net"]
    if full or "row_shade" in faults:
        columns["Subarray 1 Self-shading linear beam irradiance factor | (frac)"] = 1 - run["shade"]
    if full:
        columns["Inverter clipping loss AC power limit | (kW)"] = run["clipped"]
        columns["Inverter thermal derate DC power loss | (kW)"] = run["derated"]
    if "dc_only" in faults:
        columns["Inverter DC input power | (kW)"] = run["dc"]
    elif "inverter_output_only" in faults:
        columns["Inverter AC output power | (kW)"] = run["ac"]
    else:
        columns |= {"Inverter DC input power | (kW)": run["dc"]} if full else {}
        columns["System power generated | (kW)"] = run["grid"]
    columns["Weather file ambient temperature | (C)"] = run["temp_air"]
    columns["Weather file wind speed | (m/s)"] = run["wind"]
    frame = pd.DataFrame(columns)
    frame.index = [
        f"{t:%b} {t.day}, {t:%I:%M} {'am' if t.hour < 12 else 'pm'}"
        for t in run.index.to_pydatetime()
    ]
    return _text(frame.rename_axis("Time stamp"))


def _plain(run: pd.DataFrame, plant: Plant, faults: Faults, full: bool) -> str:
    columns = {"Expected power (kW)": run["grid"]}
    # Power alone serves only where it can be matched with the measured samples.
    if full or plant.period == "typical_year" or plant.expected_step != plant.step:
        columns["POA irradiance (W/m2)"] = run["front"]
        columns |= {"Rear irradiance (W/m2)": run["rear_net"]} if plant.bifaciality else {}
        columns |= {"Ambient temperature (C)": run["temp_air"], "Wind speed (m/s)": run["wind"]}
    frame = pd.DataFrame(columns).rename_axis("Timestamp")
    return _text(frame, "1990-%m-%d %H:%M" if plant.period == "typical_year" else None)


def _text(frame: pd.DataFrame, style: str | None = None, header: bool = True) -> str:
    labelled = frame.round(3).assign(SIMULATED=1)
    return labelled.to_csv(date_format=style, header=header, lineterminator="\n")


def expected_file(rng: Rng, plant: Plant, faults: Faults, run: pd.DataFrame) -> bytes:
    if "expected_summer_clock" in faults:
        run = run.set_axis(on_summer_clock(run.index, plant.site))
    if fault := faults.get("expected_shifted"):
        run = run.shift(freq=pd.Timedelta(minutes=fault["minutes"]))
    layout = {"pvsyst": _pvsyst, "sam": _sam, "plain": _plain}[plant.layout]
    text = layout(run, plant, faults, rng.random() < 0.6)
    return text.encode("cp1252" if plant.layout == "pvsyst" else "utf-8")

"""Settings that describe the plant, and the built-in reference for it."""

from pydantic import field_validator

from ...data.options import Settings, setting
from ...models.temperature.library import MOUNTINGS
from ...models.temperature.pvsyst import heat_share


class Site(Settings):
    dc_capacity_kw: float | None = setting(
        None,
        "DC capacity",
        "It is the modules' rating at STC.",
        "kW",
        unset="estimated",
        more="A pass or fail needs it stated.",
        gt=0,
        le=1e7,
    )
    ac_limit_kw: float | None = setting(
        None, "AC limit", "If empty, it is found from the data.", "kW", gt=0, le=1e7
    )
    name: str | None = setting(None, "Name", "The report prints it.", max_length=200)
    row: int | None = setting(
        None, "BEST row", "This row of the BEST field is analysed.", unset="9",
        choices="from the data", ge=1,
    )  # fmt: skip
    latitude: float | None = setting(
        None, "Latitude", "The clear-sky test and diagnostics need it.", "° north", ge=-90, le=90
    )
    longitude: float | None = setting(
        None, "Longitude", "It is negative west of Greenwich.", "° east", ge=-180, le=180
    )
    altitude: float = setting(
        0.0, "Altitude", "It is counted from sea level.", "m", ge=-500, le=6000
    )
    tilt: float | None = setting(None, "Tilt", "A level array has 0.", "°", ge=0, le=90)
    azimuth: float | None = setting(None, "Azimuth", "180 faces south.", "°", ge=0, le=360)
    tracking: bool = setting(False, "One-axis tracker", "Its axis is level, from north to south.")
    max_angle: float = setting(
        60.0, "Tracker limit", "The tracker turns no further.", "°", gt=0, le=90
    )
    gcr: float = setting(
        0.35, "Ground coverage", "It is module width over row pitch.", "%", gt=0, lt=1
    )
    backtrack: bool = setting(True, "Backtracking", "The tracker avoids shading its rows.")
    bifaciality: float | None = setting(
        None, "Bifaciality", "Rear irradiance counts by this share.", "%",
        more="G = front + bifaciality × rear.", ge=0, le=1,
    )  # fmt: skip
    rear_shade: float | None = setting(
        None, "Rear shade", "State the structure's shade if the rear sensor does not see it.", "%",
        more="The measured rear irradiance is scaled by 1 − this.", ge=0, lt=1,
    )  # fmt: skip
    mounting: str = setting(
        "open_rack_glass_polymer", "Mounting", "It gives Sandia (Default) its a and b.",
        choices={name: name.replace("_", " ") for name in MOUNTINGS},
    )  # fmt: skip
    wind_height_m: float | None = setting(
        None, "Anemometer height", "Uv holds for this height.", "m", gt=0, le=200
    )

    @field_validator("mounting")
    @classmethod
    def _known_mounting(cls, mounting: str) -> str:
        if mounting not in MOUNTINGS:
            raise ValueError(f"choose from {', '.join(MOUNTINGS)}")
        return mounting


class Reference(Settings):
    """The built-in reference, which stands in for expected data."""

    gamma_pdc: float = setting(
        -0.004, "Temperature coefficient γ", "Take that of power from the datasheet.", "%/°C",
        more="The wind's cooling, as found from power, rests on it.", ge=-0.02, le=0,
    )  # fmt: skip
    losses: float = setting(0.10, "Losses", "The built-in reference assumes them.", "%", ge=0, lt=1)
    degradation: float = setting(
        0.0, "Degradation", "Give the total since the plant was new.", "%", ge=0, lt=1
    )
    u_c: float = setting(29.0, "Uc", "It is PVsyst's constant heat loss.", "W/m²/°C", ge=3, le=300)
    u_v: float = setting(0.0, "Uv", "It is PVsyst's heat loss by wind.", "W·s/m³/°C", ge=0, le=100)
    efficiency: float | None = setting(
        None, "Module efficiency", "Take it at STC from the datasheet.", "%", unset="10 %",
        more="Every Uc and Uv, given or found, holds at this efficiency.", gt=0, lt=0.5,
    )  # fmt: skip
    wind_height_m: float = setting(
        10.0, "Simulation's wind height", "Uv is also given for this height.", "m",
        more="Weather files give wind at 10 m.", gt=0, le=200,
    )  # fmt: skip

    @property
    def heat_share(self) -> float:
        return heat_share(self.efficiency)


class Module(Settings):
    """The module's values at STC, for the loss factors."""

    i_sc: float | None = setting(None, "Isc at STC", "Take it from the datasheet.", "A", gt=0)
    i_mp: float | None = setting(None, "Imp at STC", "Take it from the datasheet.", "A", gt=0)
    v_mp: float | None = setting(None, "Vmp at STC", "Take it from the datasheet.", "V", gt=0)
    v_oc: float | None = setting(None, "Voc at STC", "Take it from the datasheet.", "V", gt=0)

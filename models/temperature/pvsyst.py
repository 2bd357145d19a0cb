"""PVsyst's heat balance, and what temperature does to power."""

from .formula import Values

ABSORPTION = 0.9
DEFAULT_EFFICIENCY = 0.1  # pvlib's, where the module's own is not stated


def heat_share(efficiency: float | None) -> float:
    """The share of irradiance that becomes heat in PVsyst's model. `efficiency` is a fraction."""
    return ABSORPTION * (1 - (efficiency or DEFAULT_EFFICIENCY))


def pvsyst_temperature(
    poa_global: Values, temp_air: Values, wind_speed: Values, u_c: float, u_v: float,
    efficiency: float | None = None,
) -> Values:  # fmt: skip
    """PVsyst's cell temperature in °C: Ta + absorption·(1 − efficiency)·G / (Uc + Uv·v).

    Args:
        poa_global, temp_air, wind_speed: G in W/m², Ta in °C and v in m/s.
        u_c, u_v: The constant heat loss in W/m²/°C, and that by wind in W·s/m³/°C.
        efficiency: The module's, as a fraction; 0.1 if None.
    """
    return temp_air + heat_share(efficiency) * poa_global / (u_c + u_v * wind_speed)


def temperature_factor(temperature: Values, gamma_pdc: float) -> Values:
    """PVWatts's 1 + γ·(T − 25), for a cell `temperature` in °C and `gamma_pdc` as a fraction per °C."""
    return 1 + gamma_pdc * (temperature - 25)

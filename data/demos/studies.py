"""The studies that the demos open with. Unlike the simulations, they are quick to import."""

from typing import Any

TRUE_LOSSES = {"fixed": 0.03, "tracker": 0.04}
ACCEPTANCE_SITE: dict[str, Any] = {
    "name": "Simulated 5 MW plant",
    "dc_capacity_kw": 5000,
    "ac_limit_kw": 4400,
    "latitude": 35.05,
    "longitude": -106.54,
    "altitude": 1600,
    "tilt": 25,
    "azimuth": 180,
}
STUDIES: dict[str, dict[str, Any]] = {
    "acceptance": {
        "site": ACCEPTANCE_SITE,
        "time": {"stamp": "end"},
        "expected": {"time": {"stamp": "start"}},
        "intervals": {"single": True},
        "test": {"tolerance": 0.03, "irradiance_uncertainty": 0.015, "power_uncertainty": 0.005},
    },
    **{name: {"reference": {"losses": losses}} for name, losses in TRUE_LOSSES.items()},
}

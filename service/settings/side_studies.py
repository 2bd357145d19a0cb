"""Settings of the analyses beside the capacity test."""

from typing import Literal

from ...data.options import Settings, setting
from ...models.sky.irradiance import SKY_MODELS


class Condition(Settings):
    """Where the error surface is drawn; the defaults are the paper's."""

    poa_global: float = setting(1000.0, "Irradiance", "It is held fixed.", "W/m²", gt=0, le=1500)
    temp_air: float = setting(20.0, "Ambient", "It cancels out.", "°C", ge=-50, le=60)
    wind_speed: float = setting(1.0, "Wind", "It is held fixed.", "m/s", ge=0, le=30)
    a: float = setting(-3.56, "a*", "It is the centre.", "no unit", ge=-6, le=-1)
    delta_t: float = setting(3.0, "ΔT*", "It is the centre.", "°C", ge=-20, le=20)
    b: float = setting(-0.075, "b", "It is held fixed.", "s/m", ge=-1, le=0.2)


class Thermal(Settings):
    """Fits to measured module temperature, and the thermal lag that power fits may use too."""

    objective: Literal["rmse", "mae", "zero_bias"] = setting(
        "rmse", "Objective", "The fit minimises it.",
        choices={"rmse": "RMSE", "mae": "MAE", "zero_bias": "RMSE at zero bias"},
    )  # fmt: skip
    min_irradiance: float = setting(
        200.0, "Floor for these fits", "Samples below it are left out.", "W/m²", ge=1, le=1500
    )
    cell_offset: float = setting(
        0.0, "Cells above the back", "Give it at 1000 W/m².", "°C", ge=0, le=20,
        more="Sandia gives 3 for an open rack. Fits to a thermometer are then for the cells.",
    )  # fmt: skip
    use_filters: bool = setting(
        False, "Apply hours and ranges", "They are set under Filters.",
        more="Exclusions, sun patches and the test's dates always apply.",
    )  # fmt: skip
    learner: bool = setting(False, "Flexible learner", "It is scored as a yardstick.")
    transient: bool = setting(
        False, "Transient", "It fits through the lag.", more="For the view; the command gives both."
    )
    in_power_fits: bool = setting(
        False,
        "Thermal lag",
        "Prilliman's lag applies at steps under 10 min.",
        more="In the capacity test's fits.",
    )
    module_mass_kg: float | None = setting(
        None, "Module mass", "If empty, 11.1 kg/m² is assumed.", "kg", gt=0, le=100
    )
    module_area_m2: float | None = setting(
        None,
        "Module area",
        "Give the area of one side.",
        "m²",
        more="Give mass and area, or neither.",
        gt=0,
        le=10,
    )
    fit_mass: bool = setting(False, "Fit the unit mass", "Only transient fits use it.")
    interpolate: bool = setting(
        False, "Fill short gaps", "Gaps of up to two hours are interpolated."
    )
    wind_height_m: float | None = setting(
        None,
        "Move wind to",
        "It is moved from the anemometer's height.",
        "m",
        unset="as measured",
        gt=0,
        le=200,
    )
    roughness_m: float = setting(0.25, "Roughness length", "The log law uses it.", "m", gt=0, lt=2)
    noct: float = setting(
        45.0, "Datasheet NOCT", "Ross, SAM and Fuentes use it unfitted.", "°C", ge=25, le=80
    )
    efficiency: float = setting(
        0.19, "Efficiency for SAM", "A stated module efficiency overrides it.", "%", gt=0, lt=0.5
    )


class DiagnosticSettings(Settings):
    sky_model: Literal["isotropic", "haydavies", "reindl", "klucher", "king", "perez"] | None = (
        setting(
            None,
            "Model POA with",
            "It replaces the measured irradiance.",
            unset="off",
            choices=SKY_MODELS,
        )
    )
    albedo: float = setting(0.25, "Albedo", "The sky models need the ground's.", "%", ge=0, le=1)
    angular_a_r: float | None = setting(
        None, "Angular correction a_r", "Martin and Ruiz's loss is applied to POA.", "no unit", unset="off",
        ge=0.01, le=1,
    )  # fmt: skip
    blue_coefficients: tuple[float, float, float] | None = setting(
        None, "Blue fraction's fit", "Its three coefficients.", unset="the clear-sky rule"
    )
    min_irradiance: float = setting(
        20.0, "Floor for IV curves", "Curves below it are left out.", "W/m²", gt=0, le=1500
    )

"""The temperature models of one study: the built-in ones at its values, and the user's own."""

from dataclasses import replace

from ...models.temperature import library as built_in
from ...models.temperature.correction import CORRECTED, Correction
from ...models.temperature.model import Model, Parameters
from .corrected import MODULE, REFERENCE, SOURCE_LABELS
from .study import Study

Library = dict[str, Model]
# The settings that `needed_roles` reads, for cache keys.
NEEDING_SETTINGS = (
    "models", "custom_models", "test.model", "corrected", "reference.u_v", "temperature.in_power_fits",
)  # fmt: skip


def sam_efficiency(study: Study) -> float:
    return study.reference.efficiency or study.temperature.efficiency


def fitted_wind_height(study: Study) -> float | None:
    """In metres, for the fits to module temperature; None if it is not stated."""
    return study.temperature.wind_height_m or study.site.wind_height_m


def _stated_values(study: Study) -> list[tuple[Model, Parameters]]:
    """What the study says in place of the published values."""
    sandia, noct = built_in.MOUNTINGS[study.site.mounting], study.temperature.noct
    rise = float(built_in.SANDIA.rise(sandia, 800, 1))  # at NOCT conditions
    slope = sandia["b"] * rise
    efficiency, height = study.reference.efficiency, fitted_wind_height(study)
    pvsyst = {"efficiency": efficiency} if efficiency else {}
    return [
        (built_in.ASTM, {"b": (rise - slope) / 800, "c": slope}),
        (built_in.SANDIA, sandia),
        (built_in.SANDIA_DEFAULT, sandia),
        (built_in.ROSS, {"noct": noct}),
        (built_in.SAM_NOCT, {"noct": noct, "efficiency": sam_efficiency(study)}),
        (built_in.PVSYST_DEFAULT, pvsyst),
        (built_in.PVSYST_WIND, pvsyst),
        (built_in.FUENTES, {"noct_installed": noct} | ({"wind_height": height} if height else {})),
    ]


def correction_of(study: Study) -> Correction:
    values = {"gamma": study.reference.gamma_pdc, "base": study.corrected.base_temperature}
    return replace(CORRECTED, published=values, rear_term=study.has_rear_term)


def library_of(study: Study) -> Library:
    """By key. Those that can be fitted to power come first, and a model's place gives its colour."""
    models = built_in.MODELS | {entry.name: entry.as_model() for entry in study.custom_models}
    for model, values in _stated_values(study):
        models[model.key] = replace(model, published=model.published | values)
    models[CORRECTED.key] = correction_of(study)
    return dict(sorted(models.items(), key=lambda item: "power" not in item[1].uses))


def source_model(study: Study, key: str) -> Model | None:
    """The model that gives a corrected test its cell temperature; None for the thermometer."""
    if key == MODULE:
        return None
    if key != REFERENCE:
        return library_of(study)[key]
    heat = {"u_c": study.reference.u_c, "u_v": study.reference.u_v}
    pvsyst = library_of(study)[built_in.PVSYST_DEFAULT.key].with_published(**heat)
    return replace(pvsyst, key=REFERENCE, label=SOURCE_LABELS[REFERENCE])


def uses_thermometer(study: Study) -> bool:
    return CORRECTED.key in study.models and study.corrected.source == MODULE


def weather_of(model: Model) -> set[str]:
    """The roles that a model needs beside irradiance. PVsyst's needs no wind at a Uv of 0."""
    is_calm = model.fixed and model.of_cells and model.published.get("u_v") == 0
    return {"temp_air", "wind_speed"} if model.uses_wind and not is_calm else {"temp_air"}


def fitted_roles(study: Study) -> set[str]:
    """What the chosen models' regressions use, on either side."""
    library = library_of(study)
    roles = {"poa_global", "power", *["poa_rear"] * study.has_rear_term}
    return roles.union(*(weather_of(library[k]) for k in study.models if k != CORRECTED.key))


def needed_roles(study: Study) -> set[str]:
    """What a measured sample must have: only what the chosen models use."""
    roles = fitted_roles(study)
    if study.temperature.in_power_fits:
        roles |= {"temp_air", "wind_speed"}
    if CORRECTED.key in study.models:
        source = source_model(study, study.corrected.source)
        roles |= weather_of(source) if source else {"temp_module"}
    return roles


def roles_in_ratio(study: Study) -> set[str]:
    """Those whose values can move the contract's ratio."""
    if study.is_corrected:
        return needed_roles(study.model_copy(update={"models": [CORRECTED.key]}))
    # The outlier rule's regression has a wind term, whichever models are chosen.
    return needed_roles(study) | ({"wind_speed"} if study.filters.outlier_sigmas else set())

"""The temperature models of one study: the built-in ones at its values, and the user's own."""

from dataclasses import replace

from ...models.temperature import library as built_in
from ...models.temperature.model import Model, Parameters
from .study import Study

Library = dict[str, Model]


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


def library_of(study: Study) -> Library:
    """By key. Those that can be fitted to power come first, and a model's place gives its colour."""
    models = built_in.MODELS | {entry.name: entry.as_model() for entry in study.custom_models}
    for model, values in _stated_values(study):
        models[model.key] = replace(model, published=model.published | values)
    return dict(sorted(models.items(), key=lambda item: "power" not in item[1].uses))

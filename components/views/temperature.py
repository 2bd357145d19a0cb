"""Which coefficients fit the measured module temperature, do they hold, and what are they worth?"""

from collections.abc import Iterator

from ...service.reexports import CELL_OVER_BACK, Note, count
from ...service.results import model_table
from ...service.results.capacity.findings import unstated_for_heat_loss
from ...service.results.downloads import is_temperature_only
from ...service.results.thermal import thermal_paste, thermal_ranking, worth
from ...service.results.thermal import thermal_results as results
from ...service.settings.custom_models import LEADER
from ...service.settings.study import Study
from ...service.thermal.comparison import Comparison, Entry
from ...service.thermal.fit_notes import fit_notes, other_notes
from ...service.thermal.module_fits import ThermalAnalysis
from ..blocks import Action, Block, Code, Fold, Grid, Notes, Text, go_to
from . import temperature_charts as charts
from .context import Context

_TITLE = "Module temperature"


def offer_of_cells(study: Study) -> Action:
    """For wherever values for PVsyst are shown."""
    if study.temperature.cell_offset:
        return Action(
            "Fit the module's back again", {"mend": {"temperature": {"cell_offset": None}}}
        )
    mend = {"temperature": {"cell_offset": CELL_OVER_BACK}}
    return Action(f"Fit the cells, {CELL_OVER_BACK:g} °C above the back", {"mend": mend})


def _chosen(context: Context, comparison: Comparison) -> Entry | None:
    """The model that the user chose for the figures, if it has a fit."""
    thermal, key = comparison.thermal, context.options.get("thermal", LEADER)
    entry = comparison.entry(key, thermal.lagged) if key in thermal.tried() else None
    return entry if entry and thermal.fitted(*entry) else None


def _not_shown(context: Context, comparison: Comparison, shown: Entry) -> list[Note]:
    thermal, key = comparison.thermal, context.options.get("thermal", LEADER)
    if key == shown.key or key not in thermal.library or "module" not in thermal.library[key].uses:
        return []
    cause = "the data has no downwelling infrared; choose its column as columns.ir_down"
    if key in thermal.tried():
        cause = str(thermal.attempt(*comparison.entry(key, thermal.lagged)))
    text = f'The figures show {comparison.label(shown)}, and not "{thermal.library[key].label}": {cause}.'
    return [Note("not_fitted", text, "warning")]


def _summary(context: Context, comparison: Comparison, shown: Entry) -> Text:
    sentences = [thermal_ranking.prediction(comparison), thermal_ranking.programs(comparison)]
    actions = [go_to("Try your own model", "equations")]
    if shown != comparison.first_shown:
        actions.insert(0, go_to("Show the leader in the figures", "temperature", thermal=None))
    if is_temperature_only(context.analysis):
        sentences.append("The data has no power, so there is no capacity test.")
        actions.append(go_to("Check the columns", "setup"))
    return Text(" ".join(filter(None, sentences)), tuple(actions), _TITLE)


def _worth(thermal: ThermalAnalysis) -> list[Block]:
    if not (text := worth.energy_finding(thermal)):
        return []
    study, actions = thermal.study, [offer_of_cells(thermal.study)]
    if not study.reference.efficiency:
        actions.append(Action("State the efficiency", {"reveal": "reference.efficiency"}))
    if not thermal.analysis.expected_files:
        actions.append(Action("Upload a typical year", {"upload": "expected"}))
    reference = worth.as_reference(thermal)
    if reference == study.reference.model_dump(include={"u_c", "u_v"}):
        text += " The built-in reference uses the Faiman fit."
    elif reference:
        label = "Use the Faiman fit as the capacity test's reference"
        actions.append(Action(label, {"mend": {"reference": reference}}))
    table, caption = worth.beside_pvsyst(thermal), worth.pvsyst_conditions(thermal)
    return [
        Text(text, tuple(actions), "What are the coefficients worth?", half=True),
        Grid("thermal-worth", "Beside PVsyst's values", table, caption, half=True),
    ]


def _coefficients(comparison: Comparison) -> Iterator[Block]:
    thermal = comparison.thermal
    pasted = thermal_paste.snippets(comparison, thermal.lagged)
    caption = "For the mean of the sensors, with 95 % intervals from resampling days."
    caption += f" {worth.pvsyst_conditions(thermal)}" * ("PVsyst" in pasted)
    table = results.coefficients(comparison, thermal.lagged)
    yield Grid("thermal-coefficients", "Coefficients", table, caption)
    unstated = unstated_for_heat_loss(thermal.study)
    unstated.pop("reference.gamma_pdc", None)  # a fit to a thermometer does not use it
    asks = [Action(f"State {name}", {"reveal": path}) for path, name in unstated.items()]
    for name, text in pasted.items():
        offers = () if name == "pvlib" else (*asks, offer_of_cells(thermal.study))
        yield Code(f"For {name}", text, half=name != "pvlib", actions=offers)
    table, caption = results.weather_range(thermal), "Do not rely on the coefficients outside it."
    yield Grid("thermal-range", "The weather it was fitted on", table, caption, half=True)
    caption = "A sample counts against the first filter that drops it."
    yield Grid("thermal-tally", "The samples", results.tally(thermal), caption, half=True)


def _stability(context: Context, comparison: Comparison) -> Iterator[Block]:
    thermal = comparison.thermal
    entry = _chosen(context, comparison) or Entry(thermal.plain_model)
    text, actions = worth.stability_finding(thermal), []
    if thermal.samples.has_wind and "wind_direction" not in thermal.analysis.table.sensors:
        text += " Wind sectors need a column of wind direction."
        actions.append(Action("Choose it", {"reveal": "columns.wind_direction"}))
    yield Text(text, tuple(actions), beside=True)
    caption = (
        "Each row's own coefficients, with 95 % intervals, and the error there of the fit to all "
        "samples. An empty cell means too few days, or no usable fit."
    )
    for by in worth.GROUPINGS:
        if len(table := worth.groups(thermal, entry, by)):
            title = f"{comparison.label(entry)} by {by.replace('_', ' ')}"
            yield Grid(f"thermal-by-{by.replace('_', '-')}", title, table, caption)


def _all_models(context: Context, comparison: Comparison, shown: Entry) -> Iterator[Block]:
    thermal, asks = comparison.thermal, comparison.thermal.settings.learner
    yield Grid(
        "thermal-ranking",
        "All models on held-out days",
        thermal_ranking.table(comparison),
        half=True,
    )
    text = "Gradient boosting shows how much any model could gain from these sensors."
    ask = (
        ()
        if asks
        else (Action("Score the flexible learner", {"mend": {"temperature": {"learner": True}}}),)
    )
    if asks or not context.for_report:
        yield Text(thermal_ranking.yardstick(comparison) or text, ask, "A yardstick", half=True)
    caption = "Error is model less measured. Held-out days are left out in five turns."
    yield Grid("thermal-scores", "Scores", results.scores(comparison, thermal.lagged), caption)
    if thermal.samples.sensors.shape[1] > 1:
        title = f"{comparison.label(shown)} for each sensor"
        yield Grid("thermal-sensors", title, results.sensors(thermal, shown))


def _equations(thermal: ThermalAnalysis) -> list[Block]:
    used = (
        m for key, m in thermal.library.items() if key in thermal.tried() or "published" in m.uses
    )
    return [
        Grid("thermal-models", "The models", model_table.models(used), model_table.SYMBOLS_TEXT)
    ]


def draft(context: Context) -> list[Block]:
    """Before the data is checked and the models are ranked. No model is drawn unless one was chosen."""
    comparison = Comparison(ThermalAnalysis(context.analysis))
    text = "Working… The checks on the data and the ranking of the models follow."
    return [
        Text(text, title=_TITLE),
        charts.series(context, comparison, _chosen(context, comparison)),
    ]


def view(context: Context) -> list[Block]:
    thermal = ThermalAnalysis(context.analysis)
    comparison = Comparison(thermal)
    shown = _chosen(context, comparison) or comparison.first_shown
    on_fits, on_data = fit_notes(comparison), other_notes(thermal)
    urgent = [note for note in on_data if note.level == "error"]
    urgent += [note for note in on_fits if note.level != "info"]
    others = [note for note in on_data if note.level == "warning"]
    others += [note for note in on_fits if note.level == "info" and note.code != "no_lag"]
    paste_title = "Coefficients, and values to paste into PVsyst, SAM and pvlib"
    folds = [
        Fold("coefficients", paste_title, lambda: list(_coefficients(comparison))),
        Fold(
            "stability",
            "Do they hold? By season, hour and wind sector",
            lambda: list(_stability(context, comparison)),
        ),
        Fold(
            "scores",
            "All models, their scores, and each sensor",
            lambda: list(_all_models(context, comparison, shown)),
        ),
        Fold("equations", "Each model's equation and source", lambda: _equations(thermal)),
        Fold(
            "errors",
            "The errors against the weather",
            lambda: list(charts.errors(comparison, shown)),
        ),
    ]
    if thermal.samples.has_wind:
        folds.append(Fold("wind", "How wind cools", lambda: list(charts.wind(thermal))))
    if thermal.can_lag:
        folds.append(
            Fold("lag", "What thermal lag gains", lambda: [charts.lag_gain(comparison, shown.key)])
        )
    caption = "A tie is a difference that these days cannot show, or too small to matter."
    return [
        _summary(context, comparison, shown),
        Notes([*_not_shown(context, comparison, shown), *urgent], ""),
        Notes(others, count(len(others), "note") + " about the data", folded=len(others) > 1),
        charts.series(context, comparison, shown),
        Grid(
            "thermal-leaders",
            "On held-out days",
            thermal_ranking.short_table(comparison),
            caption,
            half=True,
        ),
        charts.scatter(comparison, shown),
        *_worth(thermal),
        *folds,
    ]

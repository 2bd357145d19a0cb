"""The procedure as it ran, in words that a party can sign."""

from ....data.digits import brief, number
from ....data.time.steps import step_text
from ....models.capacity.filters import CLIPPING_SHARE
from ....models.fitting.corrected_fit import CorrectedFit
from ....models.fitting.parameters import regression_table
from ....models.temperature.model import in_symbols
from ...analysis import Analysis
from ...capacity.expected import KIND_LABELS
from ...capacity.expected.irradiance import is_bifacial
from ...capacity.expected.matching import share_text
from ...samples.points import power_floor
from ...samples.sample_filters import FILTER_LABELS
from ...samples.sequence import steps_of
from ...verdicts.judgement import verdicts

_OTHER_FILTERS = "time_of_day", "power_factor", "ranges", "sensor_spread", "instability"
_CONDITIONS = {
    "poa_global": "irradiance",
    "poa_rear": "rear irradiance",
    "temp_air": "temperature",
    "wind_speed": "wind",
}


def _and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _reporting_text(analysis: Analysis) -> str:
    """Which conditions were fixed by hand, and how the others came from the points."""
    study, reporting = analysis.study, analysis.study.reporting
    roles = ["poa_global", *["poa_rear"] * study.has_rear_term]
    if not study.is_corrected:
        roles += ["temp_air", *["wind_speed"] * analysis.points.has_wind]
    stated = [_CONDITIONS[role] for role in roles if getattr(reporting, role) is not None]
    means = [_CONDITIONS[role] for role in roles[1:] if getattr(reporting, role) is None]
    ways = {
        "percentile": f"percentile {reporting.percentile:g}",
        "mean": "their mean",
        "balanced": "the fullest band split 40 to 60 %",
        "even": "the most evenly split band",
    }
    found = [f"irradiance ({ways[reporting.method]})"] * (reporting.poa_global is None)
    found += [f"{name} (their mean)" for name in means]
    parts = [f"{_and(found)} from the {reporting.side} points"] if found else []
    parts += [f"{_and(stated)} fixed by hand"] if stated else []
    return "reporting " + ", with ".join(parts)


def procedure_text(analysis: Analysis) -> str:
    study, points = analysis.study, analysis.points
    filters, applied = study.filters, points.tally
    parts = []
    if study.exclusions or study.sun_patches:
        parts.append("the listed exclusions removed")
    if "backtracking" in applied:
        parts.append("backtracking removed")
    if limit := points.clipping_limit:
        parts.append(
            f"power from {100 * CLIPPING_SHARE:g} % of {brief(limit, 5)} kW removed as clipping"
        )
    parts.append("clear skies only" if "clear_sky" in applied else "no clear-sky test")
    averaged = "averages" if points.period > analysis.table.step else "samples"
    ceiling = f" to {brief(filters.max_irradiance)}" if filters.max_irradiance else ""
    parts.append(
        f"{step_text(points.period)} {averaged} from {brief(filters.min_irradiance)}{ceiling} W/m² "
        f"and {brief(power_floor(analysis.reading.with_capacity.study), 4)} kW"
    )
    parts += [f'the filter "{FILTER_LABELS[name]}"' for name in _OTHER_FILTERS if name in applied]
    texts = {
        "envelope": f"an elliptic envelope that drops {100 * (filters.envelope_share or 0):g} %",
        "outliers": f"residuals beyond {filters.outlier_sigmas or 0:g}σ removed",
        "reporting": _reporting_text(analysis),
        "band": f"a band of ±{100 * (filters.irradiance_band or 0):g} %",
    }
    steps = steps_of(filters)
    usual = {"band": "irradiance band", "outliers": "outlier rule"}
    absent = [name for step, name in usual.items() if step not in steps]
    text = "; ".join([*parts, *(texts[step] for step in steps)])
    return f"In this order: {text}." + (f" No {' and no '.join(absent)}." if absent else "")


def irradiance_text(analysis: Analysis) -> str:
    """What G is, if it is not simply what the front sensors measured."""
    study, settings, parts = analysis.study, analysis.study.diagnostics, []
    if is_bifacial(analysis.table, study):
        parts.append(
            "G is the front irradiance, and the rear, Grear, is a term of its own."
            if study.has_rear_term
            else f"G is the front irradiance plus {brief(study.site.bifaciality or 0)} of the rear."
        )
        if shade := study.site.rear_shade:
            parts.append(f"The measured rear is reduced by {brief(100 * shade)} % for shade.")
        if analysis.test.simulation and study.expected.rear == "unshaded":
            parts.append("The simulated rear is taken before the structure's shade.")
        elif analysis.test.simulation and study.expected.rear == "included":
            parts.append("The simulation's irradiance already includes its rear.")
    elif "poa_rear" in analysis.table.sensors:
        parts.append("G is the front irradiance alone.")
    if settings.sky_model:
        parts.append("The front is modelled from horizontal sensors.")
    if settings.angular_a_r:
        parts.append(
            f"The front is corrected for reflection, with a_r = {brief(settings.angular_a_r)}."
        )
    return " ".join(parts)


def expected_text(analysis: Analysis, n: int) -> str:
    side, settings = analysis.test.expected, analysis.study.expected
    text = KIND_LABELS[side.kind].capitalize()
    if n in side.points:
        text += f": {len(side.points[n]):,} points of {step_text(side.period)}"
    if side.kind == "typical_year" and settings.start:
        text += f", in a window of {settings.start} to {settings.end}"
    elif side.kind == "typical_year":
        text += f", in a window of at least {settings.window_days} days"
    ceiling = settings.max_irradiance
    text += f", up to {brief(ceiling)} W/m²." if ceiling else "."
    return text if side.kind == "reference" else text + share_text(analysis.study)


def uncertainty_text(analysis: Analysis, n: int) -> str:
    """A sentence on which uncertainties the ratio's 95 % interval includes."""
    verdict, test = verdicts(analysis, analysis.test.model)[n], analysis.study.test
    if verdict.total is None:
        return "There are too few days for a 95 % interval."
    if not verdict.sensors:
        return (
            "The 95 % interval is from resampling days alone. Sensor uncertainty is not included."
        )
    stated = {
        f"irradiance ±{100 * test.irradiance_uncertainty:g} %": test.irradiance_uncertainty,
        f"meter ±{100 * test.power_uncertainty:g} %": test.power_uncertainty,
        f"temperature ±{test.temperature_uncertainty:g} °C": test.temperature_uncertainty,
        f"wind ±{test.wind_uncertainty:g} m/s": test.wind_uncertainty,
        "the spread between sensors": test.sensor_spread and n in analysis.test.sensor_spreads,
    }
    sensors = ", ".join(name for name, counted in stated.items() if counted)
    return f"The 95 % interval covers sampling, from resampling days, and the sensors: {sensors}."


def equation(analysis: Analysis, n: int) -> str:
    fit = analysis.models.fits(analysis.test.model).values[n]
    if isinstance(fit, CorrectedFit):
        gamma, base = (brief(abs(fit.model.published[name])) for name in ("gamma", "base"))
        cells = f"Tc {'−' if fit.model.published['base'] >= 0 else '+'} {base}"
        right = fit.model.printed_equation.partition(" = ")[2]
        return f"P/(1 − {gamma}·({cells})) = {right}. P is in kW, G in W/m² and Tc in °C."
    terms = [row.term for row in regression_table(fit)][: len(fit.coefficients)]
    text = "P = " + " + ".join(f"c{place}·{term}" for place, term in enumerate(terms, 1))
    if not (model := fit.model).projection:
        text += f", with T = {in_symbols(model.formula, model.published | fit.searched)}"
    text = f"{model.label}: {text}. P is in kW, G in W/m², Ta in °C and v in m/s."
    held = ", ".join(f"{name} = {number(value)}" for name, value in model.held.items())
    return f"{text} The reporting conditions include {held}." if held else text

"""What a signed report states: the procedure as it ran, the pass criteria and the settings used."""

import re
from collections.abc import Iterator

from ....data.time.steps import step_text
from ....models.fitting.parameters import regression_table
from ....models.temperature.model import in_symbols
from ...analysis import Analysis
from ...capacity.expected import KIND_LABELS
from ...capacity.expected.matching import share_text
from ...samples.points import power_floor
from ...samples.sample_filters import FILTER_LABELS
from ...samples.sequence import steps_of
from ...settings.study import Study
from ...verdicts.exclusions import before_exclusions, has_exclusions
from ...verdicts.judgement import judgement, verdicts
from ..inputs.provenance import setting_texts
from ..writing.table_rows import Row, as_table
from .findings import minimum_text

_OTHER_FILTERS = "time_of_day", "power_factor", "ranges", "sensor_spread", "instability"


def _reporting_text(study: Study) -> str:
    reporting = study.reporting
    ways = {
        "percentile": f"percentile {reporting.percentile:g} of irradiance",
        "mean": "mean irradiance",
        "balanced": "the fullest band split 40 to 60 %",
        "even": "the most evenly split band",
    }
    way = "irradiance as agreed" if reporting.poa_global else ways[reporting.method]
    return f"reporting conditions from the {reporting.side} points ({way})"


def procedure_text(analysis: Analysis) -> str:
    study, points = analysis.study, analysis.points
    filters, applied = study.filters, points.tally
    parts = []
    if study.exclusions or study.sun_patches:
        parts.append("the listed exclusions removed")
    if "backtracking" in applied:
        parts.append("backtracking removed")
    if points.clipping_limit:
        parts.append(f"power from 98 % of {points.clipping_limit:,.5g} kW removed as clipping")
    parts.append("clear skies only" if "clear_sky" in applied else "no clear-sky test")
    averaged = "averages" if points.period > analysis.table.step else "samples"
    ceiling = f" to {filters.max_irradiance:g}" if filters.max_irradiance else ""
    parts.append(
        f"{step_text(points.period)} {averaged} from {filters.min_irradiance:g}{ceiling} W/m² "
        f"and {power_floor(analysis.reading.with_capacity.study):,.4g} kW"
    )
    parts += [f'the filter "{FILTER_LABELS[name]}"' for name in _OTHER_FILTERS if name in applied]
    texts = {
        "envelope": f"an elliptic envelope that drops {100 * (filters.envelope_share or 0):g} %",
        "outliers": f"residuals beyond {filters.outlier_sigmas or 0:g}σ removed",
        "reporting": _reporting_text(study),
        "band": f"a band of ±{100 * (filters.irradiance_band or 0):g} %",
    }
    steps = steps_of(filters)
    usual = {"band": "irradiance band", "outliers": "outlier rule"}
    absent = [name for step, name in usual.items() if step not in steps]
    text = "; ".join([*parts, *(texts[step] for step in steps)])
    return f"In this order: {text}." + (f" No {' and no '.join(absent)}." if absent else "")


def expected_text(analysis: Analysis, n: int) -> str:
    side, settings = analysis.test.expected, analysis.study.expected
    kind = KIND_LABELS[side.kind].capitalize()
    text = f"{kind}: {len(side.points[n]):,} points of {step_text(side.period)}"
    if side.kind == "typical_year" and settings.start:
        text += f", in a window of {settings.start} to {settings.end}"
    elif side.kind == "typical_year":
        text += f", in a window of at least {settings.window_days} days"
    ceiling = settings.max_irradiance
    text += f", up to {ceiling:g} W/m²." if ceiling else "."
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


@as_table
def criteria(analysis: Analysis, n: int) -> Iterator[Row]:
    key, interval = analysis.test.model, analysis.points.intervals[n]
    ratio, verdict = analysis.test.capacities(key).values[n].ratio, verdicts(analysis, key)[n]
    threshold = 1 - (analysis.study.test.tolerance or 0)
    errors = sum(note.level == "error" for note in judgement(analysis).notes)
    bounds = verdict.total
    found = f"{ratio:.4f}" + ", provisional" * verdict.provisional
    checks = {f"The ratio is {threshold:g} or more": (found, ratio >= threshold)}
    if has_exclusions(analysis.study) and (before := before_exclusions(analysis, key)[n].ratio):
        checks["So is the ratio without the exclusions"] = f"{before:.4f}", before >= threshold
    checks |= {
        "The threshold lies outside the 95 % interval": (
            f"{bounds[0]:.4f} to {bounds[1]:.4f}" if bounds else "no interval",
            bool(bounds and not bounds[0] < threshold < bounds[1]),
        ),
        f"The points cover {minimum_text(analysis.study)} or more": (
            f"{interval.minutes:,.0f} minutes on {len(interval.days)} days",
            not verdict.incomplete,
        ),
        "No error stands against the data": (f"{errors or 'none'} open", not verdict.provisional),
    }
    for name, (found, met) in checks.items():
        yield {"Criterion": name, "Found": found, "Result": "met" if met else "NOT MET"}


def equation(analysis: Analysis, n: int) -> str:
    fit = analysis.models.fits(analysis.test.model).values[n]
    terms = [row.term for row in regression_table(fit)][: len(fit.coefficients)]
    text = "P = " + " + ".join(f"c{number}·{term}" for number, term in enumerate(terms, 1))
    if not (model := fit.model).projection:
        text += f", with T = {in_symbols(model.formula, model.published | fit.searched)}"
    text = f"{model.label}: {text}. P is in kW, G in W/m², Ta in °C and v in m/s."
    held = ", ".join(f"{name} = {value:.4g}" for name, value in model.held.items())
    return f"{text} The reporting conditions include {held}." if held else text


@as_table
def exclusions_by_reason(analysis: Analysis) -> Iterator[Row]:
    study = analysis.study
    for reason in dict.fromkeys(entry.reason for entry in study.exclusions):
        entries = [entry for entry in study.exclusions if entry.reason == reason]
        first, last = min(e.start for e in entries), max(e.end for e in entries)
        daily = ", ".join(dict.fromkeys(f"daily {e.daily}" for e in entries if e.daily))
        yield {
            "Reason": reason,
            "Ranges": len(entries),
            "From": first,
            "To": f"{last} {daily}".strip(),
        }
    for reason in dict.fromkeys(patch.reason for patch in study.sun_patches):
        patches = sum(patch.reason == reason for patch in study.sun_patches)
        yield {"Reason": reason, "Ranges": patches, "From": "positions of the sun", "To": ""}


def _unused_settings(analysis: Analysis, analyses: list[str]) -> str:
    """A regular expression that matches the settings that did not affect this report."""
    study, kind = analysis.study, analysis.test.expected.kind
    site, lagged = study.site, study.temperature.in_power_fits
    corrected = study.diagnostics.sky_model or study.diagnostics.angular_a_r
    unused = {
        r"version|exclusions|accepted|sun_patches|report\.|site\.name|surface\.": True,
        r"temperature\.learner": True,
        r"temperature\.": not lagged and "temperature" not in analyses,
        r"module\.|diagnostics\.": not corrected and "diagnostics" not in analyses,
        r"reference\.(losses|degradation|u_)": kind != "reference",
        r"expected\.window_days": kind != "typical_year" or study.expected.start,
        r"intervals\.days": study.intervals.single,
        r"reporting\.percentile": study.reporting.method != "percentile",
        r"site\.(tracking|max_angle|gcr|backtrack)": not site.tracking,
        r"site\.altitude": site.latitude is None,
        r"filters\.backtracking": not study.filters.backtracking,
    }
    return "|".join(pattern for pattern, applies in unused.items() if applies)


@as_table
def settings_used(analysis: Analysis, analyses: list[str]) -> Iterator[Row]:
    """The settings that affected the result, except columns and units that the sensor table lists."""
    unused, tested_roles = _unused_settings(analysis, analyses), analysis.table.sensors
    for name, text in setting_texts(analysis).items():
        section, _, role = name.partition(".")
        of_sensors = section in ("columns", "units") and (role in tested_roles or not analyses)
        off = name.startswith("test.") and text in ("0.0", "false") and name != "test.tolerance"
        if not (re.match(unused, name) or off or of_sensors):
            yield {"Setting": name, "Value": text}

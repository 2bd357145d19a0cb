"""What a signed report states: the test's facts, its pass criteria and the settings used."""

import re
from collections.abc import Iterator
from typing import Any

from ....data.digits import brief, number
from ....data.messages import count
from ....data.time.steps import step_text
from ....models.fitting.parameters import regression_table
from ....models.temperature.correction import CORRECTED
from ...analysis import Analysis
from ...samples.filter_cost import last_lit_day
from ...settings.corrected import REFERENCE
from ...verdicts.exclusions import before_exclusions, has_exclusions
from ...verdicts.judgement import judgement, verdicts
from ..inputs.inspection import devices_text
from ..inputs.provenance import setting_values
from ..writing.phrases import reported_at
from ..writing.table_rows import Row, as_table
from .corrected_results import correction_text
from .findings import ends_early, minimum_text, ratio_caveats
from .procedure_words import expected_text, irradiance_text, procedure_text


def tested_interval(analysis: Analysis) -> int | None:
    """The number of the interval that is the study's one test, if a verdict is asked for."""
    tested = analysis.test.capacities(analysis.test.model).values or range(
        len(analysis.points.intervals)
    )
    return next(iter(tested)) if analysis.test.threshold and len(tested) == 1 else None


def parties(analysis: Analysis) -> dict[str, str]:
    report = analysis.study.report
    named = {"Owner": report.owner, "Contractor": report.contractor, "Engineer": report.engineer}
    return {role: name for role, name in named.items() if name}


def _plant(analysis: Analysis) -> str:
    site = analysis.study.site
    parts = [site.name, f"{brief(analysis.reading.dc_capacity)} kW DC"]
    parts.append(f"{brief(site.ac_limit_kw)} kW AC" if site.ac_limit_kw else None)
    if site.latitude is not None and site.longitude is not None:
        parts.append(f"at {brief(site.latitude)}°, {brief(site.longitude)}°")
    return ", ".join(filter(None, parts))


def _dates(analysis: Analysis, n: int) -> dict[str, str]:
    """To stop on a good day is a choice too, so the agreed dates stand beside the data's."""
    interval, table, agreed = analysis.points.intervals[n], analysis.table, analysis.study.intervals
    first, last = max(interval.start, table.first_day), min(interval.last_day, last_lit_day(table))
    tested = f"{first:%Y-%m-%d} to {max(first, last):%Y-%m-%d}"
    if (agreed.start and agreed.start > table.first_day.date()) or last < last_lit_day(table):
        tested += f", of data from {table.first_day:%Y-%m-%d} to {last_lit_day(table):%Y-%m-%d}"
    stated = f"{agreed.start or 'No first day'} to {agreed.end}"
    if not agreed.end:
        stated = f"From {agreed.start}, with no last day." if agreed.start else "None are stated."
        stated += " The test ends where its data does."
    return {"Agreed dates": stated, "Tested dates": tested}


def _capacities(analysis: Analysis, n: int) -> dict[str, str]:
    capacity, study = analysis.test.capacities(analysis.test.model).values.get(n), analysis.study
    if not (capacity and (reporting := analysis.points.intervals[n].reporting)):
        return {}
    facts = {
        "Reporting conditions": reported_at(study, reporting, finer=True),
        "Measured capacity": f"{number(capacity.measured[0], 5)} kW",
        "Expected capacity": f"{number(capacity.expected[0], 5)} kW",
    }
    if guaranteed := study.test.guaranteed_kw:
        facts["Tested capacity"] = (
            f"{number(guaranteed * capacity.ratio, 5)} kW, against {brief(guaranteed)} kW guaranteed"
        )
    return facts


def facts(analysis: Analysis, n: int) -> dict[str, str]:
    interval, study = analysis.points.intervals[n], analysis.study
    label = analysis.library[analysis.test.model].label
    found = {
        "Plant": _plant(analysis),
        "Data in use": devices_text(analysis),
        **parties(analysis),
        "Contract clause": study.report.clause or "",
        **_dates(analysis, n),
        "Measured points": (
            f"{len(interval.points):,} of {step_text(analysis.points.period)}, on "
            f"{count(len(interval.days), 'day')}"
        ),
        "Expected side": expected_text(analysis, n),
        "Irradiance": irradiance_text(analysis),
        "Correction": correction_text(analysis) if study.is_corrected else "",
        "Procedure": f"{label} regression on both sides. {procedure_text(analysis)}",
        **_capacities(analysis, n),
        # The line under the ratio already says what its interval leaves out.
        "Caution": " ".join(ratio_caveats(analysis, include_sensors=False).values()),
    }
    return {name: text for name, text in found.items() if text}


def _ratio_criteria(analysis: Analysis, n: int) -> dict[str, tuple[str, bool]]:
    key, threshold = analysis.test.model, analysis.test.threshold or 0
    enough = f"The ratio is {brief(threshold)} or more"
    if not (capacity := analysis.test.capacities(key).values.get(n)):
        return {enough: ("no ratio", False)}
    verdict = verdicts(analysis, key)[n]
    found = f"{capacity.ratio:.4f}" + ", provisional" * verdict.provisional
    checks = {enough: (found, capacity.ratio >= threshold)}
    if has_exclusions(analysis.study) and (before := before_exclusions(analysis, key)[n].ratio):
        checks["So is the ratio without the exclusions"] = f"{before:.4f}", before >= threshold
    bounds = verdict.total
    checks["The threshold lies outside the 95 % interval"] = (
        f"{bounds[0]:.4f} to {bounds[1]:.4f}" if bounds else "no interval",
        bool(bounds and not bounds[0] < threshold < bounds[1]),
    )
    return checks


@as_table
def criteria(analysis: Analysis, n: int) -> Iterator[Row]:
    interval, checks = analysis.points.intervals[n], _ratio_criteria(analysis, n)
    checks[f"The points cover {minimum_text(analysis.study)} or more"] = (
        f"{interval.minutes:,.0f} minutes on {count(len(interval.days), 'day')}",
        not interval.is_short(analysis.study),
    )
    if analysis.study.intervals.end:
        last = f"it ends on {last_lit_day(analysis.table):%Y-%m-%d}"
        checks["The data reaches the agreed last day"] = last, not ends_early(analysis)
    errors = sum(note.level == "error" for note in judgement(analysis).notes)
    checks["No error stands against the data"] = f"{errors or 'none'} open", not errors
    for name, (found, met) in checks.items():
        yield {"Criterion": name, "Found": found, "Result": "met" if met else "NOT MET"}


@as_table
def coefficients(analysis: Analysis, n: int) -> Iterator[Row]:
    """Of the contract's model, under the names that its equation gives them."""
    key = analysis.test.model
    fits = analysis.models.fits(key).values[n], analysis.test.capacities(key).values[n].expected_fit
    for side, fit in zip(("Measured", "Expected"), fits, strict=True):
        for place, row in enumerate(regression_table(fit), 1):
            is_linear = place <= len(fit.coefficients)
            yield {
                "Side": side,
                "Name": f"c{place}" if is_linear else row.term,
                "Term": {"1": "constant"}.get(row.term, row.term) * is_linear,
                "Coefficient": row.value,
                "Standard error": row.standard_error,
                "p-value": row.p_value,
            }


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
    modelled_light = study.diagnostics.sky_model or study.diagnostics.angular_a_r
    corrected = CORRECTED.key in study.models
    sources = {study.corrected.source, study.corrected.expected_source} if corrected else set()
    unused = {
        # A preset only fills in other settings, and those are listed.
        r"version|procedure|exclusions|accepted|sun_patches|report\.|site\.name|surface\.": True,
        r"temperature\.learner|reference\.wind_height_m": True,
        r"temperature\.": not lagged and "temperature" not in analyses,
        r"module\.|diagnostics\.": not modelled_light and "diagnostics" not in analyses,
        r"corrected\.": not corrected,
        r"reference\.(losses|degradation)": kind != "reference",
        r"reference\.u_": kind != "reference" and REFERENCE not in sources,
        r"expected\.window_days": kind != "typical_year" or study.expected.start,
        r"intervals\.days": study.intervals.single,
        r"reporting\.percentile": study.reporting.method != "percentile",
        r"reporting\.(percentile|method)": study.reporting.poa_global,
        r"site\.(tracking|max_angle|gcr|backtrack)": not site.tracking,
        r"site\.altitude": site.latitude is None,
        r"filters\.backtracking": not study.filters.backtracking,
    }
    return "|".join(pattern for pattern, applies in unused.items() if applies)


def settings_used(analysis: Analysis, analyses: list[str]) -> dict[str, Any]:
    """The settings that affected the result, except columns and units that the sensor table lists."""
    unused, used = _unused_settings(analysis, analyses), {}
    for name, value in setting_values(analysis).items():
        section, _, role = name.partition(".")
        of_sensors = section in ("columns", "units") and (
            role in analysis.table.sensors or not analyses
        )
        off = section == "test" and not value and name != "test.tolerance"
        if not (re.match(unused, name) or off or of_sensors):
            used[name] = value
    return used

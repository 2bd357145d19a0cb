"""The first page of a capacity test's report, which can be read and signed on its own."""

from dataclasses import dataclass

import pandas as pd

from ...service.analysis import Analysis
from ...service.reexports import Note, count, step_text
from ...service.results.capacity import findings
from ...service.results.capacity.cross_check_results import cross_check_values
from ...service.results.capacity.headline import headline
from ...service.results.capacity.signed_record import (
    criteria,
    expected_text,
    procedure_text,
    uncertainty_text,
)
from ...service.results.inputs.inspection import devices_text
from ...service.verdicts.judgement import judgement


@dataclass(frozen=True)
class FrontPage:
    verdict: str
    tone: str
    ratio: str
    included: str  # which uncertainties the 95 % interval includes
    exclusions: str  # the ratio without them, if there are any
    facts: dict[str, str]
    criteria: pd.DataFrame
    errors: list[Note]
    accepted: list[Note]
    signers: dict[str, str]


def tested_interval(analysis: Analysis) -> int | None:
    """The interval's number if the study has one ratio and a pass threshold; otherwise None."""
    capacities = analysis.test.capacities(analysis.test.model).values
    return next(iter(capacities)) if analysis.test.threshold and len(capacities) == 1 else None


def parties(analysis: Analysis) -> dict[str, str]:
    report = analysis.study.report
    named = {"Owner": report.owner, "Contractor": report.contractor, "Engineer": report.engineer}
    return {role: name for role, name in named.items() if name}


def _plant(analysis: Analysis) -> str:
    site = analysis.study.site
    parts = [site.name, f"{analysis.reading.dc_capacity:,g} kW DC"]
    parts.append(f"{site.ac_limit_kw:,g} kW AC" if site.ac_limit_kw else None)
    if site.latitude is not None and site.longitude is not None:
        parts.append(f"at {site.latitude:g}°, {site.longitude:g}°")
    return ", ".join(filter(None, parts))


def _facts(analysis: Analysis, n: int) -> dict[str, str]:
    key, interval, study = analysis.test.model, analysis.points.intervals[n], analysis.study
    capacity, reporting = analysis.test.capacities(key).values[n], interval.reporting
    assert reporting
    wind = f", {reporting.wind_speed:.2f} m/s" if analysis.points.has_wind else ""
    facts = {
        "Plant": _plant(analysis),
        "Data in use": devices_text(analysis),
        **parties(analysis),
        "Contract clause": study.report.clause or "",
        "Test dates": f"{interval.label} to {interval.last_day:%Y-%m-%d}",
        "Measured points": (
            f"{len(interval.points):,} of {step_text(analysis.points.period)}, on "
            f"{count(len(interval.days), 'day')}"
        ),
        "Expected side": expected_text(analysis, n),
        "Procedure": f"{analysis.library[key].label} regression on both sides. {procedure_text(analysis)}",
        "Reporting conditions": f"{reporting.poa_global:.1f} W/m², {reporting.temp_air:.2f} °C{wind}",
        "Measured capacity": f"{capacity.measured[0]:,.5g} kW",
        "Expected capacity": f"{capacity.expected[0]:,.5g} kW",
    }
    # The line under the ratio already says what its interval leaves out.
    facts["Caution"] = " ".join(findings.ratio_caveats(analysis, include_sensors=False).values())
    if tested := cross_check_values(analysis, key, n)["tested_kw"]:
        facts["Tested capacity"] = (
            f"{tested:,.5g} kW, against {study.test.guaranteed_kw:,g} kW guaranteed"
        )
    return {name: text for name, text in facts.items() if text}


def front_page(analysis: Analysis, n: int) -> FrontPage:
    notes = judgement(analysis).notes
    lead = headline(analysis)
    return FrontPage(
        verdict=lead.verdict,
        tone=lead.tone,
        ratio=f"Capacity ratio {lead.facts['Ratio (95 %)']}",
        included=uncertainty_text(analysis, n),
        exclusions=findings.exclusion_finding(analysis),
        facts=_facts(analysis, n),
        criteria=criteria(analysis, n),
        errors=[note for note in notes if note.level == "error"],
        accepted=[note for note in notes if note.accepted],
        signers={"Owner": "", "Contractor": ""} | parties(analysis),
    )

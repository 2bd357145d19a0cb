"""The capacity test's results as tables. The page, the report and the downloads all show these."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....models.fitting.parameters import flags, physical_parameters, regression_table
from ....models.temperature.library import MODELS
from ...analysis import Analysis
from ...capacity.expected import TALLY_LABELS
from ...capacity.ranking import leaders
from ...capacity.wind_bias import REMEDY_LABELS
from ...verdicts.judgement import every_note, judgement, verdicts
from ..inputs.sample_categories import CATEGORY_LABELS, shown_tally
from ..writing.table_rows import INTERVAL, POINT_LABELS, Row, as_table, parameter_label, with_bounds
from . import findings


@as_table
def notes(analysis: Analysis) -> Iterator[Row]:
    for note in every_note(analysis):
        yield {"Level": note.level, "Note": note.text}


def _tally(side: str, tally: dict[str, int]) -> Iterator[Row]:
    left = sum(tally.values())
    for name, dropped in tally.items():
        left -= 0 if name == "kept" else dropped
        removed = None if name == "kept" else dropped
        yield {
            "Side": side,
            "Filter": (CATEGORY_LABELS | TALLY_LABELS)[name],
            "Removed": removed,
            "Left": left,
        }


@as_table
def measured_tally(analysis: Analysis) -> Iterator[Row]:
    yield from _tally("Measured samples", shown_tally(analysis))


@as_table
def tallies(analysis: Analysis) -> Iterator[Row]:
    yield from _tally("Measured samples", shown_tally(analysis))
    yield from _tally("Expected points", analysis.test.expected.tally)


@as_table
def counted_tallies(analysis: Analysis) -> Iterator[Row]:
    """As the JSON counts them, with the night under the filter that drops it."""
    yield from _tally("Measured samples", analysis.points.tally)
    yield from _tally("Expected points", analysis.test.expected.tally)


@as_table
def intervals(analysis: Analysis) -> Iterator[Row]:
    for interval in analysis.points.intervals:
        reporting = vars(interval.reporting) if interval.reporting else {}
        yield {
            INTERVAL: interval.label,
            "Last day": interval.last_day.strftime("%Y-%m-%d"),
            "Points": len(interval.points),
            "Minutes": interval.minutes,
            **{
                f"Reporting {POINT_LABELS[role]}": reporting.get(role)
                for role in list(POINT_LABELS)[:3]
            },
            "Skipped": interval.skipped or "",
        }


@as_table
def _parameters(analysis: Analysis) -> Iterator[Row]:
    for n, interval in analysis.points.fitted.items():
        for key in analysis.study.models:
            fits = analysis.models.fits(key)
            row: Row = {INTERVAL: interval.label, "Model": MODELS[key].label}
            if fit := fits.values.get(n):
                found = physical_parameters(fit)
                row["RMSE (% of DC)"] = 100 * fit.rmse / analysis.reading.dc_capacity
                row["Doubts"] = "; ".join(flags(fit))
                yield row | {parameter_label(name): value for name, value in found.items()}
            else:
                yield row | {"Doubts": f"not fitted: {fits.problems[n]}"}


def parameters(analysis: Analysis) -> pd.DataFrame:
    table = _parameters(analysis)
    return table[sorted(table.columns, key=lambda name: name == "Doubts")]


@as_table
def coefficients(analysis: Analysis) -> Iterator[Row]:
    for n, interval in analysis.points.fitted.items():
        for key in analysis.study.models:
            capacity = analysis.test.capacities(key).values.get(n)
            sides = {
                "Measured": analysis.models.fits(key).values.get(n),
                "Expected": capacity and capacity.expected_fit,
            }
            for side, fit in sides.items():
                for term in regression_table(fit) if fit else ():
                    yield {
                        INTERVAL: interval.label,
                        "Model": MODELS[key].label,
                        "Side": side,
                        "Term": term.term,
                        "Coefficient": term.value,
                        "Standard error": term.standard_error,
                        "p-value": term.p_value,
                    }


@as_table
def trends(analysis: Analysis, keys: list[str] | None = None) -> Iterator[Row]:
    for key in keys or analysis.study.models:
        spreads = analysis.models.trend_bounds(key)
        for n, line in analysis.models.trends(key).items():
            yield {
                INTERVAL: analysis.points.intervals[n].label,
                "Model": MODELS[key].label,
                **with_bounds("Slope", "% of DC per m/s", line.slope, spreads[n], 100),
            }


def capacities(analysis: Analysis) -> pd.DataFrame:
    table = _capacities(analysis)
    table.attrs["threshold"] = analysis.test.threshold
    return table


@as_table
def _capacities(analysis: Analysis) -> Iterator[Row]:
    keys = analysis.study.models
    found = {
        k: (
            analysis.test.capacities(k).values,
            analysis.test.sampling_bounds(k),
            verdicts(analysis, k),
        )
        for k in keys
    }
    labelled = judgement(analysis).why_none is None or judgement(analysis).withheld
    for n, interval in analysis.points.fitted.items():
        for key, (values, spreads, judged) in found.items():
            if n not in values:
                continue
            capacity, spread, verdict = values[n], spreads[n], judged[n]
            row: Row = {INTERVAL: interval.label, "Model": MODELS[key].label}
            row |= with_bounds("Ratio", "", capacity.ratio, spread.ratio)
            if labelled:
                margin = np.nan if verdict.margin is None else verdict.margin
                row |= {"Verdict": findings.verdict_text(verdict), "Margin": margin}
            if verdict.sensors:
                low, high = verdict.total or (np.nan, np.nan)
                row |= {
                    "Sensors ±": verdict.sensors,
                    "With sensors low": low,
                    "With sensors high": high,
                }
            row |= with_bounds("Measured", "kW", capacity.measured[0], spread.measured)
            row |= with_bounds("Expected", "kW", capacity.expected[0], spread.expected)
            yield row | with_bounds("Wind slope", "% per m/s", capacity.slope, spread.slope, 100)


@as_table
def ranking(analysis: Analysis) -> Iterator[Row]:
    ahead = "best" if len(leaders(analysis.models.ranks)) == 1 else "tied for best"
    told = {True: "clearly worse", False: ahead, None: "too few days"}
    for rank in analysis.models.ranks:
        yield {
            "Model": MODELS[rank.key].label,
            "Typical day, in sample (% of DC)": 100 * rank.rmse_fraction,
            "Typical day, left out (% of DC)": 100 * rank.held_out_fraction,
            "All days, left out (% of DC)": 100 * rank.pooled_held_out_fraction,
            "Against the best": told[rank.worse_than_best],
        }


def _remedy_label(analysis: Analysis, name: str) -> str:
    if not analysis.wind.bias.estimate or name == "no_wind":
        return REMEDY_LABELS[name]
    return REMEDY_LABELS[name] + (" (contractual)" if name == "as_tested" else " (estimate)")


@as_table
def remedy_summary(analysis: Analysis) -> Iterator[Row]:
    bias = analysis.wind.bias
    for name, found in bias.remedies.items():
        medians = pd.DataFrame([vars(remedy) for remedy in found.values()]).median(
            numeric_only=True
        )
        lacking = len(bias.remedies["as_tested"]) - len(found)
        remark = f"no ratio in {lacking}" if lacking > 0 else ""
        if bias.problem and name in ("agreeing_wind", "site_reference"):
            remark = bias.problem
        elif lacking > 0 and name == "agreeing_wind":
            remark = f"no such wind in range in {lacking} of {lacking + len(found)}"
        yield {
            "Remedy": _remedy_label(analysis, name),
            "Ratio": medians.get("ratio"),
            "Remaining slope (% per m/s)": 100 * medians.get("slope", np.nan),
            "Reporting wind (m/s)": medians.get("reporting_wind"),
            "Intervals": len(found),
            "Remark": remark,
        }


@as_table
def remedies(analysis: Analysis) -> Iterator[Row]:
    for n, interval in analysis.points.fitted.items():
        for name, found in analysis.wind.bias.remedies.items():
            if remedy := found.get(n):
                yield {
                    INTERVAL: interval.label,
                    "Remedy": _remedy_label(analysis, name),
                    **with_bounds("Ratio", "", remedy.ratio, remedy.ratio_95),
                    **with_bounds("Slope", "% per m/s", remedy.slope, remedy.slope_95, 100),
                    "Reporting wind (m/s)": remedy.reporting_wind,
                }


@as_table
def heat_loss(analysis: Analysis) -> Iterator[Row]:
    if (site := analysis.wind.bias.heat_loss) and not site.on_bound:
        for name, value, bounds in (
            ("u_c", site.u_c, site.u_c_bounds),
            ("u_v", site.u_v, site.u_v_bounds),
        ):
            basis = "power, at an assumed level" if site.source == "power" else "module temperature"
            row = {"Parameter": parameter_label(name), **with_bounds("Value", "", value, bounds)}
            yield row | {"From": basis}
    for source, fit in analysis.wind.site_heat.by_source.items():
        row = with_bounds("Value", "", fit.cooling.per_m_s, fit.cooling.per_m_s_95)
        yield {"Parameter": "Cooling (°C per m/s)", **row, "From": source.replace("_", " ")}


def _points(analysis: Analysis, frames: dict[int, pd.DataFrame]) -> pd.DataFrame:
    if not frames:
        return pd.DataFrame()
    labelled = {analysis.points.intervals[n].label: frame for n, frame in frames.items()}
    joined = pd.concat(labelled, names=[INTERVAL, "Period from"])
    return (
        joined[[role for role in POINT_LABELS if role in joined]]
        .rename(columns=POINT_LABELS)
        .reset_index()
    )


def measured_points(analysis: Analysis) -> pd.DataFrame:
    return _points(analysis, {n: interval.points for n, interval in analysis.points.fitted.items()})


def expected_points(analysis: Analysis) -> pd.DataFrame:
    return _points(analysis, analysis.test.expected.points)

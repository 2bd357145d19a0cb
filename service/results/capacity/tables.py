"""The capacity test's results as tables. The page, the report and the downloads all show these."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....data.messages import count
from ....data.time.steps import step_text
from ....models.fitting.parameters import POWER_UNITS, flags, physical_parameters, regression_table
from ....models.fitting.pooling import pooled
from ....models.temperature.library import PVSYST_DEFAULT
from ....models.temperature.model import WEATHER
from ...analysis import Analysis
from ...capacity.expected import TALLY_LABELS
from ...capacity.ranking import leaders
from ...capacity.wind_bias import REMEDY_LABELS
from ...verdicts.exclusions import before_exclusions, has_exclusions
from ...verdicts.judgement import every_note, judgement, verdicts
from ..inputs.sample_categories import CATEGORY_LABELS, shown_tally
from ..writing.table_rows import INTERVAL, POINT_LABELS, Row, as_table, with_bounds
from . import findings
from .status import status


@as_table
def notes(analysis: Analysis) -> Iterator[Row]:
    for note in every_note(analysis):
        yield {"Level": note.level, "Note": note.text}


def _tally(side: str, tally: dict[str, int]) -> Iterator[Row]:
    left = sum(tally.values())
    for name, dropped in tally.items():
        removed = None if name == "kept" else dropped
        left -= removed or 0
        label = (CATEGORY_LABELS | TALLY_LABELS)[name]
        yield {"Side": side, "Filter": label, "Removed": removed, "Left": left}


@as_table
def measured_tally(analysis: Analysis) -> Iterator[Row]:
    yield from _tally("Measured samples", shown_tally(analysis))


def samples_to_points(analysis: Analysis) -> str:
    """What links the tally, which counts samples, to the regression, which counts points."""
    points, step = analysis.points, analysis.table.step
    if not points.fitted:
        return "No interval has enough points yet."
    size = count(sum(len(interval.points) for interval in points.fitted.values()), "point")
    kept = f"The {count(points.tally['kept'], 'sample')} of {step_text(step)} that are kept"
    if points.period == step:
        return f"{kept} are the test's {size}."
    return f"{kept} are averaged into the test's {size} of {step_text(points.period)}."


@as_table
def tallies(analysis: Analysis) -> Iterator[Row]:
    yield from _tally("Measured samples", shown_tally(analysis))
    yield from _tally("Expected points", analysis.test.expected.tally)


@as_table
def counted_tallies(analysis: Analysis) -> Iterator[Row]:
    """The tallies as in the JSON, where night is counted under the clear-sky filter."""
    yield from _tally("Measured samples", analysis.points.tally)
    yield from _tally("Expected points", analysis.test.expected.tally)


@as_table
def intervals(analysis: Analysis) -> Iterator[Row]:
    weather_roles = *WEATHER, *["poa_rear"] * analysis.study.has_rear_term
    for interval in analysis.points.intervals:
        reporting = vars(interval.reporting) if interval.reporting else {}
        yield {
            INTERVAL: interval.label,
            "Last day": interval.last_day.strftime("%Y-%m-%d"),
            "Points": len(interval.points),
            "Minutes": interval.minutes,
            **{f"Reporting {POINT_LABELS[role]}": reporting.get(role) for role in weather_roles},
            "Skipped": interval.skipped or "",
        }


def _parameter_labels(analysis: Analysis) -> dict[str, str]:
    """Models share the column of a parameter's name, which has a unit only if they agree on it."""
    models = [analysis.library[key] for key in analysis.study.models]
    labels = {name: f"{name} ({unit})" for name, unit in POWER_UNITS.items()}
    for name in {name for model in models for name in model.published}:
        (label, *others) = {m.parameter_label(name) for m in models if name in m.published}
        labels[name] = name if others else label
    return labels


@as_table
def _parameters(analysis: Analysis) -> Iterator[Row]:
    labels = _parameter_labels(analysis)
    for n, interval in analysis.points.fitted.items():
        for key in analysis.study.models:
            fits = analysis.models.fits(key)
            row: Row = {INTERVAL: interval.label, "Model": analysis.library[key].label}
            if fit := fits.values.get(n):
                values = physical_parameters(fit)
                row["RMSE (% of DC)"] = 100 * fit.rmse / analysis.reading.dc_capacity
                row["Doubts"] = "; ".join(flags(fit))
                yield row | {labels.get(name, name): value for name, value in values.items()}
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
                        "Model": analysis.library[key].label,
                        "Side": side,
                        "Term": term.term,
                        "Coefficient": term.value,
                        "Standard error": term.standard_error,
                        "p-value": term.p_value,
                    }


@as_table
def trends(analysis: Analysis, keys: list[str] | None = None) -> Iterator[Row]:
    for key in keys or analysis.study.models:
        bounds = analysis.models.trend_bounds(key)
        for n, line in analysis.models.trends(key).items():
            yield {
                INTERVAL: analysis.points.intervals[n].label,
                "Model": analysis.library[key].label,
                **with_bounds("Slope", "% of DC per m/s", line.slope, bounds[n], 100),
            }


def capacities(analysis: Analysis) -> pd.DataFrame:
    table = _capacities(analysis)
    table.attrs["threshold"] = analysis.test.threshold
    return table


@as_table
def _capacities(analysis: Analysis) -> Iterator[Row]:
    by_model = findings.capacities_by_model(analysis)
    verdicts_by_model = {key: verdicts(analysis, key) for key in by_model}
    bounds_by_model = {key: analysis.test.sampling_bounds(key) for key in by_model}
    has_verdicts = judgement(analysis).why_no_verdict is None or judgement(analysis).withheld
    for n, interval in analysis.points.fitted.items():
        for key, per_interval in by_model.items():
            if n not in per_interval:
                continue
            capacity, verdict = per_interval[n], verdicts_by_model[key][n]
            bounds = bounds_by_model[key][n]
            row: Row = {INTERVAL: interval.label, "Model": analysis.library[key].label}
            row |= with_bounds("Ratio", "", capacity.ratio, bounds.ratio)
            if has_verdicts:
                margin = np.nan if verdict.margin is None else verdict.margin
                row |= {"Verdict": findings.verdict_text(verdict), "Margin": margin}
            if has_exclusions(analysis.study):
                before = before_exclusions(analysis, key)[n]
                row["Ratio without exclusions"] = before.ratio
                row["Points excluded (%)"] = before.share and 100 * before.share
            if verdict.sensors:
                low, high = verdict.total or (np.nan, np.nan)
                row["Sensors ±"] = verdict.sensors
                row |= {"With sensors low": low, "With sensors high": high}
            row |= with_bounds("Measured", "kW", capacity.measured[0], bounds.measured)
            row |= with_bounds("Expected", "kW", capacity.expected[0], bounds.expected)
            yield row | with_bounds("Wind slope", "% per m/s", capacity.slope, bounds.slope, 100)


@as_table
def ranking(analysis: Analysis) -> Iterator[Row]:
    ahead = "best" if len(leaders(analysis.models.ranks)) == 1 else "tied for best"
    standings = {True: "clearly worse", False: ahead, None: "too few days"}
    for rank in analysis.models.ranks:
        yield {
            "Model": analysis.library[rank.key].label,
            "Typical day, in sample (% of DC)": 100 * rank.rmse_fraction,
            "Typical day, left out (% of DC)": 100 * rank.held_out_fraction,
            "All days, left out (% of DC)": 100 * rank.pooled_held_out_fraction,
            "Against the best": standings[rank.worse_than_best],
        }


def _remedy_label(analysis: Analysis, name: str) -> str:
    if not analysis.wind.bias.estimate or name == "no_wind":
        return REMEDY_LABELS[name]
    return REMEDY_LABELS[name] + (" (contractual)" if name == "as_tested" else " (estimate)")


@as_table
def remedy_summary(analysis: Analysis) -> Iterator[Row]:
    bias = analysis.wind.bias
    for name, per_interval in bias.remedies.items():
        medians = pd.DataFrame(map(vars, per_interval.values())).median(numeric_only=True)
        found = list(per_interval.values())
        slope = (
            pooled([r.slope for r in found], [r.slope_95 for r in found])[0] if found else np.nan
        )
        lacking = len(bias.remedies["as_tested"]) - len(per_interval)
        remark = f"no ratio in {lacking}" if lacking > 0 else ""
        if bias.problem and name in ("agreeing_wind", "site_reference"):
            remark = bias.problem
        elif lacking > 0 and name == "agreeing_wind":
            remark = f"no such wind in range in {lacking} of {lacking + len(per_interval)}"
        yield {
            "Remedy": _remedy_label(analysis, name),
            "Ratio": medians.get("ratio"),
            **status(analysis),
            "Remaining slope (% per m/s)": 100 * slope,
            "Reporting wind (m/s)": medians.get("reporting_wind"),
            "Intervals": len(per_interval),
            "Remark": remark,
        }


@as_table
def remedies(analysis: Analysis) -> Iterator[Row]:
    for n, interval in analysis.points.fitted.items():
        for name, per_interval in analysis.wind.bias.remedies.items():
            if remedy := per_interval.get(n):
                yield {
                    INTERVAL: interval.label,
                    "Remedy": _remedy_label(analysis, name),
                    **with_bounds("Ratio", "", remedy.ratio, remedy.ratio_95),
                    **status(analysis, interval.label),
                    **with_bounds("Slope", "% per m/s", remedy.slope, remedy.slope_95, 100),
                    "Reporting wind (m/s)": remedy.reporting_wind,
                }


@as_table
def heat_loss(analysis: Analysis) -> Iterator[Row]:
    if (loss := analysis.wind.bias.heat_loss) and not loss.on_bound:
        basis = "power, at an assumed level" if loss.source == "power" else "module temperature"
        parameters = ("u_c", loss.u_c, loss.u_c_bounds), ("u_v", loss.u_v, loss.u_v_bounds)
        for name, value, bounds in parameters:
            row = {
                "Parameter": PVSYST_DEFAULT.parameter_label(name),
                **with_bounds("Value", "", value, bounds),
            }
            yield row | {"From": basis}
    for source, fit in analysis.wind.site_heat.by_source.items():
        row = with_bounds("Value", "", fit.cooling.per_m_s, fit.cooling.per_m_s_95)
        yield {"Parameter": "Cooling (°C per m/s)", **row, "From": source.replace("_", " ")}


def _points(analysis: Analysis, frames: dict[int, pd.DataFrame]) -> pd.DataFrame:
    if not frames:
        return pd.DataFrame()
    labelled = {analysis.points.intervals[n].label: frame for n, frame in frames.items()}
    joined = pd.concat(labelled, names=[INTERVAL, "Period from"])
    roles = [role for role in POINT_LABELS if role in joined]
    return joined[roles].rename(columns=POINT_LABELS).reset_index()


def measured_points(analysis: Analysis) -> pd.DataFrame:
    return _points(analysis, {n: interval.points for n, interval in analysis.points.fitted.items()})


def expected_points(analysis: Analysis) -> pd.DataFrame:
    return _points(analysis, analysis.test.expected.points)

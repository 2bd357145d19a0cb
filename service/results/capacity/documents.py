"""The capacity test's results as a dictionary: what `run --json` prints and `run` returns."""

from dataclasses import asdict

from ....data.messages import Note
from ....models.capacity.reporting import SWEEP_WINDS
from ....models.fitting.parameters import flags, physical_parameters, regression_table
from ...analysis import Analysis
from ...verdicts.cell_sources import by_source
from ...verdicts.exclusions import before_exclusions
from ...verdicts.judgement import every_note, unweighed_notes, verdicts
from ...verdicts.other_procedures import sensitivity
from ...verdicts.progress import history, is_followed
from ..writing.plain_json import Document, note_keys, plain
from . import findings, progress_results
from .cross_check_results import cross_check_values
from .simulation_values import simulation_values


def _model_results(analysis: Analysis, key: str) -> dict[int, Document]:
    trends, capacities = analysis.models.trends(key), analysis.test.capacities(key).values
    results, before = {}, before_exclusions(analysis, key)
    for n, fit in analysis.models.fits(key).values.items():
        result: Document = {
            "rmse_fraction": fit.rmse / analysis.reading.dc_capacity,
            "residual_wind_slope": trends[n].slope if n in trends else None,
            **dict.fromkeys(("measured_kw", "expected_kw", "ratio", "ratio_wind_slope")),
            **dict.fromkeys(("ratio_before_exclusions", "excluded_share")),
            "parameters": physical_parameters(fit),
            "reporting_inputs": {name.strip('"'): value for name, value in fit.model.held.items()},
            "flags": flags(fit),
            "coefficients": [vars(row) for row in regression_table(fit)],
        }
        if capacity := capacities.get(n):
            result |= {
                "measured_kw": capacity.measured[0],
                "expected_kw": capacity.expected[0],
                "ratio": capacity.ratio,
                "ratio_before_exclusions": before[n].ratio,
                "excluded_share": before[n].share,
                "ratio_wind_slope": capacity.slope,
                **cross_check_values(analysis, key, n),
                "expected_coefficients": [vars(r) for r in regression_table(capacity.expected_fit)],
                "sweep": {
                    "wind_speed": SWEEP_WINDS,
                    "measured_kw": capacity.measured[1:],
                    "expected_kw": capacity.expected[1:],
                },
            }
        results[n] = result
    return results


def _add_uncertainty(analysis: Analysis, key: str, results: dict[int, Document]) -> None:
    trend_bounds, bounds = analysis.models.trend_bounds(key), analysis.test.sampling_bounds(key)
    for n, result in results.items():
        result |= {"residual_wind_slope_95": trend_bounds.get(n), "passed": None}
    for n, verdict in verdicts(analysis, key).items():
        results[n] |= {
            "measured_kw_95": bounds[n].measured,
            "expected_kw_95": bounds[n].expected,
            "ratio_95": bounds[n].ratio,
            "ratio_sensor_uncertainty": verdict.sensors,
            "ratio_total_95": verdict.total,
            "ratio_wind_slope_95": bounds[n].slope,
            "passed": verdict.passed,
            "provisional": verdict.provisional,
            "incomplete": verdict.incomplete,
            "margin": verdict.margin,
            "too_close_to_call": verdict.too_close,
            "enough_data": verdict.enough_data,
        }


def _wind_bias(analysis: Analysis) -> Document:
    bias, intervals = analysis.wind.bias, analysis.points.intervals
    loss, by_source = bias.heat_loss, analysis.wind.site_heat.by_source
    return {
        "model": bias.model,
        "cooling": loss and vars(loss.cooling),
        "cooling_by_source": {source: vars(fit.cooling) for source, fit in by_source.items()},
        "heat_loss": loss and {k: value for k, value in vars(loss).items() if k != "cooling"},
        "for_simulation": [vars(values) for values in simulation_values(analysis)],
        "wind_height_m": analysis.study.site.wind_height_m,
        "problem": bias.problem,
        "estimate": bias.estimate,
        "remedies": {
            name: [
                {"start": intervals[n].label, **vars(remedy)} for n, remedy in per_interval.items()
            ]
            for name, per_interval in bias.remedies.items()
        },
    }


def _problems(analysis: Analysis, n: int) -> dict[str, str]:
    """Why a model has no fit or no ratio in interval `n`, by the model's key."""
    problems = {}
    for key in analysis.study.models:
        fits, capacities = analysis.models.fits(key), analysis.test.capacities(key)
        if problem := fits.problems.get(n) or capacities.problems.get(n):
            problems[key] = problem
    return problems


def other_procedures(analysis: Analysis) -> Document:
    found = sensitivity(analysis)
    return {"sensitivity": plain(asdict(found) | {"finding": found.finding})}


def ratio_history(analysis: Analysis) -> Document:
    return {"history": plain([vars(each) for each in history(analysis)])}


def run_notes(analysis: Analysis, quick: bool) -> list[Note]:
    return unweighed_notes(analysis) if quick else every_note(analysis)


def intervals(analysis: Analysis, quick: bool = False) -> list[Document]:
    keys = analysis.study.models
    by_model = {key: _model_results(analysis, key) for key in keys}
    if not quick:
        for key in keys:
            _add_uncertainty(analysis, key, by_model[key])
    return [
        {
            "start": interval.label,
            "end": interval.last_day.strftime("%Y-%m-%d"),
            "points": len(interval.points),
            "days": len(interval.days) if len(interval.points) else 0,
            "skipped": interval.skipped,
            "sensor_spread": analysis.test.sensor_spreads.get(n),
            "reporting": interval.reporting and interval.reporting.by_role,
            "models": {key: by_model[key][n] for key in keys if n in by_model[key]},
            "problems": _problems(analysis, n),
        }
        for n, interval in enumerate(analysis.points.intervals)
    ]


def results(analysis: Analysis, quick: bool = False) -> Document:
    """`quick` leaves out all that needs resampling: 95 % bounds, verdicts, ranking and remedies."""
    reading, points = analysis.reading, analysis.points
    document = {
        "simulated": analysis.table.simulated,
        "dc_capacity": {"kw": reading.dc_capacity, "estimated": bool(reading.estimated_capacity)},
        "intervals": intervals(analysis, quick),
        "filters": points.tally,
        "expected": {"kind": analysis.test.expected.kind, "filters": analysis.test.expected.tally},
        "performance_ratio": vars(analysis.test.performance),
        "energy_ratio": analysis.test.expected.energy_ratio,
        **note_keys(run_notes(analysis, quick)),
    }
    if not quick:
        document["ranking"] = [vars(rank) for rank in analysis.models.ranks]
        document["wind_effect"] = vars(analysis.wind.effect)
        document |= {"wind_bias": _wind_bias(analysis), "findings": findings.summary(analysis)}
        document["cell_temperature_sources"] = [vars(each) for each in by_source(analysis)]
        document["progress"] = (
            progress_results.document(analysis) if is_followed(analysis) else None
        )
    return plain(document)

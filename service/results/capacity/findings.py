"""The results in plain sentences."""

import numpy as np

from ....data.digits import number
from ....data.messages import count
from ....models.fitting.heat_loss import HeatLoss
from ....models.fitting.parameters import UNPHYSICAL, flags
from ....models.fitting.resampling import Bounds
from ....models.temperature.pvsyst import DEFAULT_EFFICIENCY
from ...analysis import Analysis
from ...capacity.fits import Capacity
from ...capacity.ranking import leaders
from ...capacity.uncertainty import STANDARD_MINUTES, Verdict
from ...samples.filter_cost import last_lit_day
from ...settings.study import Study
from ...verdicts.exclusions import before_exclusions, has_exclusions
from ...verdicts.judgement import judgement, verdicts
from ...verdicts.run_notes import model_labels
from ..writing import number_text
from ..writing.number_text import decimals_for
from ..writing.phrases import back_or_cells, held_out_standing
from . import corrected_results


def bounds_text(bounds: Bounds | None, digits: int = 4, scale: float = 1) -> str:
    if bounds is None:
        return "too few days"
    return number_text.interval((scale * bounds[0], scale * bounds[1]), digits)


def verdict_text(verdict: Verdict) -> str:
    if verdict.incomplete:
        return "Incomplete, provisional" if verdict.provisional else "Incomplete"
    if verdict.passed is None:
        return "Provisional" if verdict.provisional else ""
    doubts = {
        "only with the exclusions": verdict.by_exclusions,
        "too close to call": verdict.too_close,
        "uncertainty unknown": verdict.too_close is None,
        f"under {STANDARD_MINUTES} minutes": not verdict.enough_data,
    }
    outcome = "Pass" if verdict.passed else "Fail"
    return ", ".join([outcome, *(doubt for doubt, applies in doubts.items() if applies)])


def capacities_by_model(analysis: Analysis) -> dict[str, dict[int, Capacity]]:
    """Each model's capacities by interval. A model that gave no ratio is left out."""
    by_model = {key: analysis.test.capacities(key).values for key in analysis.study.models}
    return {key: capacities for key, capacities in by_model.items() if capacities}


def minimum_text(study: Study) -> str:
    return f"{study.intervals.min_minutes:g} minutes on {count(study.intervals.min_days, 'day')}"


def without_exclusions(analysis: Analysis) -> str:
    """The ratio without the exclusions and the share that they drop, or their medians. Empty if none."""
    found = before_exclusions(analysis, analysis.test.model).values()
    if not (found and has_exclusions(analysis.study)):
        return ""
    if not (known := [(each.ratio, each.share or 0) for each in found if each.ratio]):
        return "no ratio"
    ratios, shares = np.transpose(known)
    ratio = f"{ratios[0]:.4f}" if len(found) == 1 else f"a median of {np.median(ratios):.3f}"
    return f"{ratio}; they drop {100 * shares.mean():.0f} % of the points"


def exclusion_finding(analysis: Analysis) -> str:
    if not (before := without_exclusions(analysis)):
        return ""
    judged = verdicts(analysis, analysis.test.model).values()
    text = f"Without the exclusions, sun patches, hours and ranges, the test gives {before}."
    if not (dependent := sum(verdict.by_exclusions for verdict in judged)):
        return text
    where = f" in {count(dependent, 'interval')}" * (len(judged) > 1)
    return f"{text} The pass depends on them{where}: without them the plant fails."


def ends_early(analysis: Analysis) -> bool:
    """Whether a test's data stops before its agreed last day."""
    end = analysis.study.intervals.end
    return bool(analysis.test.threshold and end and last_lit_day(analysis.table).date() < end)


def ratio_caveats(analysis: Analysis, include_sensors: bool = True) -> dict[str, str]:
    """The caveats to quote with the ratio, as short phrase → full sentence."""
    key, total = analysis.test.model, len(analysis.points.intervals)
    tested, caveats = analysis.test.capacities(key).values, {}
    if not tested:
        return {}
    if analysis.reading.estimated_capacity:
        arbitrary = ", so the level says nothing" * (analysis.test.expected.kind == "reference")
        caveats[f"DC capacity estimated{arbitrary}"] = "The DC capacity is estimated from the data."
    if 2 * len(tested) < total:
        caveats[f"{len(tested)} of {total} intervals"] = (
            f"Most intervals were skipped: only {len(tested)} of {total} gave a ratio."
        )
    if unphysical := sum(UNPHYSICAL in flags(analysis.models.fits(key).values[n]) for n in tested):
        where = f" in {unphysical} of {len(tested)} intervals" if len(tested) > 1 else ""
        caveats[f"unphysical fit{where}"] = (
            f"The {model_labels(analysis, [key])} fit has unphysical signs{where}, so it holds only near the "
            "measured conditions."
        )
    if (end := analysis.study.intervals.end) and ends_early(analysis):
        caveats["before the agreed last day"] = (
            f"The data ends before the agreed last day, {end}, so the result may still change."
        )
    test = analysis.study.test
    sensors = {"irradiance": test.irradiance_uncertainty, "meter": test.power_uncertainty}
    unstated = [name for name, uncertainty in sensors.items() if not uncertainty]
    if unstated and include_sensors:
        caveats["sensor uncertainty left out"] = (
            f"Sensor uncertainty is left out: none is stated for the {' or the '.join(unstated)}."
        )
    return caveats


def ratio_finding(analysis: Analysis) -> str:
    parts = (
        _ratio_text(analysis).strip(),
        exclusion_finding(analysis),
        *ratio_caveats(analysis).values(),
    )
    return " ".join(filter(None, parts))


def _why_no_ratio(analysis: Analysis) -> str:
    key, intervals = analysis.test.model, analysis.points.intervals
    problems = analysis.test.capacities(key).problems | analysis.models.fits(key).problems
    cause = problems.get(0, intervals[0].skipped) if len(intervals) == 1 else None
    return f"There is no ratio: {cause}." if cause else "There is no ratio; the notes say why."


def _ratio_text(analysis: Analysis) -> str:
    key = analysis.test.model
    capacities, verdict_of = analysis.test.capacities(key).values, verdicts(analysis, key)
    if not capacities:
        return _why_no_ratio(analysis)
    reason, tolerance = judgement(analysis).why_no_verdict, analysis.study.test.tolerance or 0
    minimum = minimum_text(analysis.study)
    if len(capacities) > 1:
        ratios = [capacity.ratio for capacity in capacities.values()]
        half_widths = [(v.total[1] - v.total[0]) / 2 for v in verdict_of.values() if v.total]
        text = (
            f"With {model_labels(analysis, [key])}, the median ratio of {len(ratios)} intervals is "
            f"{np.median(ratios):.3f}, and they range from {min(ratios):.3f} to {max(ratios):.3f}. "
        )
        if half_widths:
            text += f"A typical 95 % interval is ±{number(np.median(half_widths), 2)}. "
        passed = sum(bool(verdict.passed) for verdict in verdict_of.values())
        close = sum(bool(verdict.too_close) for verdict in verdict_of.values())
        failed = sum(verdict.passed is False for verdict in verdict_of.values())
        text += reason or (
            f"Against {1 - tolerance:.4g}, {passed} pass and {failed} fail; in {close} the "
            "threshold lies inside the 95 % interval."
        )
        if not reason and (provisional := sum(v.provisional for v in verdict_of.values())):
            text += f" In {provisional} the ratio is provisional, and the errors say why."
        if not reason and (incomplete := sum(v.incomplete for v in verdict_of.values())):
            text += f" In {incomplete} the test is incomplete: it needs {minimum}."
        return text
    (capacity,), (verdict,) = capacities.values(), verdict_of.values()
    digits = decimals_for(capacity.ratio, verdict.total, analysis.test.threshold)
    text = (
        f"With {model_labels(analysis, [key])}, measured capacity is {number(capacity.measured[0])} kW and "
        f"expected is {number(capacity.expected[0])} kW: a ratio of {capacity.ratio:.{digits}f} "
        f"(95 % interval: {bounds_text(verdict.total, digits)}). "
    )
    if verdict.incomplete and analysis.test.threshold:
        return f"{text}The test is incomplete: a pass or fail needs points for {minimum}. {reason or ''}"
    if reason or verdict.margin is None:
        return text + (reason or "")
    margin = abs(verdict.margin)
    margin_text = f"{margin:.{digits}f}" if margin >= 10**-digits else number(margin, 1)
    text += (
        f"It {'passes' if verdict.passed else 'fails'} the threshold of {1 - tolerance:.4g} by "
        f"{margin_text}. "
    )
    if verdict.too_close:
        text += "The threshold lies inside the interval, so the data cannot settle pass or fail. "
    short = f", but not the standard's {STANDARD_MINUTES} minutes" * (not verdict.enough_data)
    return f"{text}There was enough data ({minimum} needed){short}."


def ranking_headline(analysis: Analysis) -> str:
    ranks = analysis.models.ranks
    if len(ranks) < 2:
        return "Not ranked"
    tied = leaders(ranks)
    if len(tied) == len(ranks):
        return "No model is clearly better"
    return (
        f"{model_labels(analysis, tied)} is best" if len(tied) == 1 else f"{len(tied)} models tie"
    )


def ranking_finding(analysis: Analysis) -> str:
    ranks = analysis.models.ranks
    if not any(analysis.models.fits(key).values for key in analysis.study.models):
        return ""
    if not ranks:
        return "The models cannot be ranked: that needs an interval with points on three days."
    tied = leaders(ranks)
    errors = [f"{rank.held_out_fraction:.2%}" for rank in ranks if rank.key in tied]
    span = " to ".join(dict.fromkeys([errors[0], errors[-1]]))
    error = f"a typical unseen day's RMSE is {span} of DC capacity."
    if len(ranks) == 1:
        return f"There is only {model_labels(analysis, tied)} to rank: {error}"
    some_tie = 1 < len(tied) < len(ranks)
    lead = f"{model_labels(analysis, tied)} tie" if some_tie else ranking_headline(analysis)
    text = f"{lead}: {error}"
    if ranks[0].worse_than_best is None:
        return text + " There are too few days to tell whether the differences are real."
    if worse := [rank for rank in ranks if rank.worse_than_best]:
        theirs = ", ".join(f"{rank.held_out_fraction:.2%}" for rank in worse)
        verb = "is" if len(worse) == 1 else "are"
        text += f" {model_labels(analysis, [rank.key for rank in worse])} {verb} clearly worse ({theirs})."
    return text


def choice_finding(analysis: Analysis, brief: bool = False) -> str:
    """Whether the choice of model moves the ratio and, unless `brief`, the verdict."""
    by_model = capacities_by_model(analysis)
    if len(by_model) < 2:
        return "Only one model gave a ratio, so there is no choice to weigh." if by_model else ""
    shared = sorted(set.intersection(*map(set, by_model.values())))
    if not shared:
        return "No interval has a ratio from every model, so the choice cannot be weighed."
    ratios = np.array([[values[n].ratio for n in shared] for values in by_model.values()])
    gaps = np.ptp(ratios, axis=0)
    text = f"The choice of model moves the ratio by {np.median(gaps):.4f}"
    if brief:
        return text + " in a typical interval" * (len(shared) > 1) + "."
    text += f" in a typical interval, and by {gaps.max():.4f} at most." if len(shared) > 1 else "."
    agreed = verdicts(analysis, analysis.test.model).values()
    if not agreed or any(verdict.passed is None for verdict in agreed):
        return text
    passes = ratios >= 1 - (analysis.study.test.tolerance or 0)
    if flips := int((passes.any(axis=0) & ~passes.all(axis=0)).sum()):
        return f"{text} That changes pass or fail in {count(flips, 'interval')}."
    return f"{text} No model would change pass or fail."


def excludes_zero(bounds: Bounds | None) -> bool:
    # The margin keeps a slope that is only rounding error from counting as real.
    return bounds is not None and (bounds[0] > 1e-7 or bounds[1] < -1e-7)


def wind_headline(analysis: Analysis) -> str:
    effect = analysis.wind.effect
    if effect.slope is None:
        return "Not known"
    if not analysis.library[effect.model].uses_wind:
        return (
            "None with this model"
            if analysis.study.is_corrected
            else f"None with {model_labels(analysis, [effect.model])}"
        )
    if effect.slope_95 is None:
        return "Too few days to tell"
    if not excludes_zero(effect.slope_95):
        return "Cannot be told from zero"
    return f"{100 * effect.slope:+.2f} ± {100 * (effect.slope_95[1] - effect.slope):.2f} % per m/s"


def wind_finding(analysis: Analysis) -> str:
    effect = analysis.wind.effect
    tested, model = (
        analysis.test.capacities(effect.model).values,
        model_labels(analysis, [effect.model]),
    )
    if not tested:
        return ""
    if effect.slope is None:
        return "The data has no wind speed, so the wind's effect is not known."
    if not analysis.library[effect.model].uses_wind:
        return f"With {model}, the ratio does not depend on the reporting wind."
    days = count(sum(len(analysis.points.intervals[n].days) for n in tested), "day")
    if effect.slope_95 is None:
        return f"The wind's effect on the ratio cannot be told from points on {days}."
    interval = bounds_text(effect.slope_95, 2, 100)
    if not excludes_zero(effect.slope_95):
        return (
            f"The wind's effect cannot be told from zero in these {days}. With {model}, each m/s of "
            f"reporting wind moves the ratio by {interval} % (95 % interval)."
        )
    together = f", over {len(tested)} intervals together" if len(tested) > 1 else ""
    return (
        f"With {model}, each m/s of reporting wind moves the ratio by {100 * effect.slope:+.2f} % "
        f"(95 % interval: {interval}{together}), or {500 * abs(effect.slope):.1f} % from 0 to 5 m/s."
    )


def unstated_for_heat_loss(study: Study) -> dict[str, str]:
    """The settings that Uc and Uv depend on but the study does not state, as path → name."""
    needs = {
        "reference.efficiency": (study.reference.efficiency, "the module's efficiency"),
        "reference.gamma_pdc": ("gamma_pdc" in study.reference.model_fields_set, "γ"),
        "site.wind_height_m": (study.site.wind_height_m, "the anemometer's height"),
    }
    return {path: name for path, (stated, name) in needs.items() if not stated}


def _cooling_text(loss: HeatLoss, gamma_pdc: float) -> str:
    cooling, days = loss.cooling, count(loss.days, "day")
    source = "the module temperature"
    if loss.source == "power":
        source = f"the power, at a γ of {100 * gamma_pdc:.3g} %/°C"
    if cooling.per_m_s_95 is None:
        return f"How much wind cools the modules cannot be told from points on {days}."
    interval = bounds_text(cooling.per_m_s_95, 2)
    if not excludes_zero(cooling.per_m_s_95):
        return (
            f"The wind's cooling cannot be told from zero in these {days}: by {source}, it is "
            f"{interval} °C per m/s (95 % interval)."
        )
    return (
        f"By {source}, each m/s of wind {'cools' if cooling.per_m_s > 0 else 'seems to warm'} the "
        f"modules by {abs(cooling.per_m_s):.2f} °C (95 % interval of the cooling: {interval}), at "
        f"1000 W/m² and the mean wind of {loss.mean_wind:.1f} m/s. That rests on {loss.points:,} "
        f"points on {days}, with {count(loss.outliers, 'outlier')} set aside."
    )


def model_standing(analysis: Analysis, key: str) -> str:
    """How one model fares in the power fits, in a sentence."""
    if key not in analysis.study.models:
        return "It is not chosen for the power fits."
    fits = analysis.models.fits(key)
    if not fits.values:
        cause = next(iter(fits.problems.values()), "no interval has enough points")
        return f"It has no fit to power: {cause}."
    place = held_out_standing(
        key, {rank.key: rank.worse_than_best for rank in analysis.models.ranks}
    )
    intervals = count(len(analysis.points.fitted), "interval")
    flagged = sum(bool(flags(fit)) for fit in fits.values.values())
    doubt = f" In {flagged}, its parameters are unphysical or not determined." * bool(flagged)
    return f"On power: fitted in {len(fits.values)} of {intervals}{place}.{doubt}"


def heat_loss_finding(analysis: Analysis) -> str:
    if not analysis.points.fitted:
        return ""
    heat, problem, study = analysis.wind.site_heat, analysis.wind.bias.problem, analysis.study
    loss = heat.heat_loss
    text = f"{_cooling_text(loss, study.reference.gamma_pdc)} " if loss else ""
    if loss is None or heat.problem:
        return f"{text}The site's Uc and Uv cannot be given, nor remedies 1 and 3: {problem}."
    if not excludes_zero(loss.cooling.per_m_s_95):
        text += (
            f"Remedies 1 and 3 try Uc {loss.u_c:.1f} and Uv {loss.u_v:.2f}; do not rely on them."
        )
    else:
        u_c = f" ({bounds_text(loss.u_c_bounds, 1)})" if loss.source != "power" else ""
        text += (
            f"That gives Uc {loss.u_c:.1f} W/m²/°C{u_c} and Uv {loss.u_v:.2f} W·s/m³/°C "
            f"({bounds_text(loss.u_v_bounds, 2)}), at an efficiency of "
            f"{100 * (study.reference.efficiency or DEFAULT_EFFICIENCY):.3g} %."
        )
        if loss.source != "power":
            text += f" They are for {back_or_cells(study)}."
        if unstated := unstated_for_heat_loss(study):
            text += f" Before you use them in a simulation, state: {', '.join(unstated.values())}."
    if loss.source == "power":
        text += (
            " Power cannot give the level of heat loss, so it is assumed: "
            f"{loss.level(loss.mean_wind):.1f} W/m²/°C at the mean wind, as in your {heat.level_from}."
        )
    return text + (f" There are no remedies 1 and 3: {problem}." if problem else "")


def summary(analysis: Analysis) -> dict[str, str]:
    """Every finding by name. One that has no result is an empty string."""
    return {
        "ratio": ratio_finding(analysis),
        "ranking": ranking_finding(analysis),
        "choice": choice_finding(analysis),
        "cell_temperature": corrected_results.finding(analysis),
        "wind": wind_finding(analysis),
        "heat_loss": heat_loss_finding(analysis),
    }

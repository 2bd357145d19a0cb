"""The results in plain sentences."""

import numpy as np

from ...data.messages import count
from ...models.resampling import Bounds
from ...models.temperature import MODELS
from ..analysis import Analysis
from ..capacity.uncertainty import STANDARD_DAYS, STANDARD_MINUTES, Verdict
from ..verdicts.judgement import judgement, verdicts
from ..verdicts.run_notes import model_labels


def bounds_text(bounds: Bounds | None, digits: int = 4, scale: float = 1) -> str:
    if bounds is None:
        return "too few days"
    return f"{scale * bounds[0]:.{digits}f} to {scale * bounds[1]:.{digits}f}"


def verdict_text(verdict: Verdict) -> str:
    if verdict.passed is None:
        return "Provisional" if verdict.provisional else ""
    doubts = {
        "too close to call": verdict.too_close,
        "uncertainty unknown": verdict.too_close is None,
        "not enough data": not verdict.enough_data,
    }
    return ", ".join(
        ["Pass" if verdict.passed else "Fail", *(d for d, true in doubts.items() if true)]
    )


def ratio_finding(analysis: Analysis) -> str:
    key = analysis.test_model
    capacities, judged = analysis.capacities(key).values, verdicts(analysis, key)
    if not capacities:
        return "There is no ratio; the notes say why."
    reason, tolerance = judgement(analysis).why_none, analysis.study.test.tolerance or 0
    if len(capacities) > 1:
        ratios = [capacity.ratio for capacity in capacities.values()]
        widths = [(v.total[1] - v.total[0]) / 2 for v in judged.values() if v.total]
        text = (
            f"With {model_labels([key])}, the median ratio of {len(ratios)} intervals is "
            f"{np.median(ratios):.4f}, and they range from {min(ratios):.4f} to {max(ratios):.4f}. "
        )
        text += f"A typical 95 % interval is ±{np.median(widths):.4f}. " if widths else ""
        passed = sum(bool(verdict.passed) for verdict in judged.values())
        close = sum(bool(verdict.too_close) for verdict in judged.values())
        failed = sum(verdict.passed is False for verdict in judged.values())
        text += reason or (
            f"Against {1 - tolerance:.4g}, {passed} pass and {failed} fail; in {close} the "
            "threshold lies inside the 95 % interval."
        )
        if not reason and (provisional := len(ratios) - passed - failed):
            text += f" In {provisional} the ratio is provisional, and the errors say why."
        return text
    (capacity,), (verdict,) = capacities.values(), judged.values()
    text = (
        f"With {model_labels([key])}, measured capacity is {capacity.measured[0]:,.6g} kW and expected "
        f"is {capacity.expected[0]:,.6g} kW: a ratio of {capacity.ratio:.4f} "
        f"(95 % interval: {bounds_text(verdict.total)}). "
    )
    if reason or verdict.margin is None:
        return text + (reason or "")
    text += (
        f"It {'passes' if verdict.passed else 'fails'} the threshold of {1 - tolerance:.4g} by "
        f"{abs(verdict.margin):.4f}. "
    )
    if verdict.too_close:
        text += "The threshold lies inside the interval, so the data cannot settle pass or fail. "
    enough = "enough" if verdict.enough_data else "not enough"
    return (
        text + f"There was {enough} data ({STANDARD_MINUTES} min on {STANDARD_DAYS} days needed)."
    )


def ranking_finding(analysis: Analysis) -> str:
    ranks = analysis.ranks
    if not ranks:
        return "The models cannot be ranked: that needs an interval with points on three days."
    best, others = ranks[0], ranks[1:]
    text = (
        f"{model_labels([best.key])} predicts unseen days best, with a typical day's RMSE of "
        f"{best.held_out_fraction:.2%} of DC capacity."
    )
    if best.worse_than_best is None:
        return text + " There are too few days to tell whether the differences are real."
    if alike := [rank.key for rank in others if not rank.worse_than_best]:
        text += f" {model_labels(alike)} cannot be told apart from it."
    if worse := [rank for rank in others if rank.worse_than_best]:
        errors = ", ".join(f"{rank.held_out_fraction:.2%}" for rank in worse)
        verb = "is" if len(worse) == 1 else "are"
        text += f" {model_labels([rank.key for rank in worse])} {verb} distinguishably worse ({errors})."
    return text


def choice_finding(analysis: Analysis) -> str:
    """Whether the choice of model moves the ratio, or the verdict."""
    found = {key: analysis.capacities(key).values for key in analysis.study.models}
    found = {key: values for key, values in found.items() if values}
    shared = sorted(set.intersection(*map(set, found.values()))) if found else []
    if len(found) < 2 or not shared:
        return "Only one model gave a ratio, so there is no choice to weigh."
    ratios = np.array([[values[n].ratio for n in shared] for values in found.values()])
    spans = np.ptp(ratios, axis=0)
    text = f"The choice of model moves the ratio by {np.median(spans):.4f}"
    text += f" in a typical interval, and by {spans.max():.4f} at most." if len(shared) > 1 else "."
    if judgement(analysis).why_none or judgement(analysis).withheld:
        return text
    passes = ratios >= 1 - (analysis.study.test.tolerance or 0)
    if flips := int((passes.any(axis=0) & ~passes.all(axis=0)).sum()):
        return f"{text} That changes pass or fail in {count(flips, 'interval')}."
    return f"{text} No model would change pass or fail."


def wind_finding(analysis: Analysis) -> str:
    key = analysis.test_model
    slopes = [capacity.slope for capacity in analysis.capacities(key).values.values()]
    if not slopes or not MODELS[key].uses_wind:
        return f"{model_labels([key])} gives no ratio that depends on the reporting wind."
    slope = float(np.median(slopes))
    return (
        f"Each m/s of reporting wind moves the ratio by {100 * slope:+.2f} % with {model_labels([key])}"
        f"{' (the median of the intervals)' if len(slopes) > 1 else ''}, or "
        f"{500 * abs(slope):.1f} % from 0 to 5 m/s."
    )


def heat_loss_finding(analysis: Analysis) -> str:
    bias, study = analysis.wind_bias, analysis.study
    site = bias.heat_loss
    if site is None or bias.problem:
        return f"The site's Uc and Uv cannot be given, nor remedies 1 and 3: {bias.problem}."
    height = study.site.wind_height_m
    wind = (
        f"wind at {height:g} m"
        if height
        else "wind at the anemometer's height, which is not stated"
    )
    text = (
        f"The site's Uc is {site.u_c:.2f} W/m²/°C (95 %: {bounds_text(site.u_c_bounds, 2)}) and its "
        f"Uv is {site.u_v:.2f} W·s/m³/°C ({bounds_text(site.u_v_bounds, 2)}), for {wind}, with γ "
        f"fixed at {100 * study.reference.gamma_pdc:g} %/°C. They rest on {site.points:,} points on "
        f"{count(site.days, 'day')}; outliers set aside: {site.outliers:,}."
    )
    text += " They assume absorption 0.9 and efficiency 0.1: for efficiency η, scale both by (1 − η)/0.9."
    if not site.u_v_bounds or site.u_v_bounds[0] <= 0:
        text += " Uv cannot be told from zero, so do not rely on these values."
    return text


def summary(analysis: Analysis) -> dict[str, str]:
    return {
        "ratio": ratio_finding(analysis),
        "ranking": ranking_finding(analysis),
        "choice": choice_finding(analysis),
        "wind": wind_finding(analysis),
        "heat_loss": heat_loss_finding(analysis),
    }

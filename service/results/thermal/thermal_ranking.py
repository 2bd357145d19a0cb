"""Which temperature model to use, as sentences, a table and JSON."""

from collections.abc import Iterator

from ....data.messages import count
from ....models.fitting.resampling import MIN_DAYS
from ....models.fitting.sky_and_lag import VARIANTS
from ....models.temperature.library import MODELS
from ...thermal.comparison import Comparison, ThermalRank
from ...thermal.module_fits import SAM_NOCT
from ...thermal.sky_fits import FUENTES
from ..writing.plain_json import Document
from ..writing.table_rows import Row, as_table

THERMAL_LABELS = {key: model.label for key, model in (MODELS | VARIANTS).items()}
THERMAL_LABELS |= {"astm": "Linear (ASTM)", SAM_NOCT: "SAM NOCT", FUENTES: "Fuentes (unfitted)"}
_STANDINGS = {True: "worse", False: "tied", None: "too few days"}


def _label(rank: ThermalRank) -> str:
    return THERMAL_LABELS[rank.key] + " with Prilliman's lag" * rank.transient


def prediction(comparison: Comparison) -> str:
    if not comparison.ranking:
        return "The models cannot be ranked, because no day can be held out of these fits."
    (first, *rest), days = comparison.ranking, len(comparison.ranked.days)
    score = f"an RMSE of {first.held_out['rmse']:.2f} °C on {count(days, 'held-out day')}"
    if not rest:
        return f"Only {_label(first)} can be judged. It has {score}."
    if first.worse_than_best is None:
        return (
            f"Telling the models apart takes {MIN_DAYS} days. {_label(first)} leads, with {score}."
        )
    tied = [rank for rank in rest if not rank.worse_than_best]
    if not tied:
        return (
            f"{_label(first)} predicts best, with {score}. The next, {_label(rest[0])}, has "
            f"{rest[0].held_out['rmse']:.2f} °C."
        )
    rivals = " and with ".join(map(_label, tied)) if len(tied) < 3 else f"{len(tied)} others"
    return f"No one model is clearly best. {_label(first)} leads, with {score}, but ties with {rivals}."


def programs(comparison: Comparison) -> str:
    """Advice for pvlib, PVsyst and SAM. The last two have no sky loss, so they get the plain fits."""
    steady = {p.key: p.held_out["rmse"] for p in comparison.ranking if not p.transient}
    uses = [
        f"for {program} use plain {THERMAL_LABELS[key]}{form} ({steady[key]:.2f} °C)"
        for program, key, form in (("PVsyst", "faiman", " as Uc and Uv"), ("SAM", "sandia", ""))
        if key in steady
    ]
    if not uses:
        return ""
    leader = "In pvlib use the leader; " * (comparison.ranking[0].key != "astm")
    text = f"{leader}{', and '.join(uses)}."
    return text if leader else text[0].upper() + text[1:]


def findings(comparison: Comparison) -> dict[str, str]:
    found = {"prediction": prediction(comparison), "programs": programs(comparison)}
    return {name: text for name, text in found.items() if text}


@as_table
def table(comparison: Comparison) -> Iterator[Row]:
    for position, rank in enumerate(comparison.ranking):
        yield {
            "Model": _label(rank),
            "RMSE (°C)": round(rank.held_out["rmse"], 2),
            "Against the first": _STANDINGS[rank.worse_than_best] if position else "",
        }


def _excess_bounds(rank: ThermalRank) -> list[float] | None:
    if rank.worse_than_best is None:
        return None
    return [rank.excess - rank.margin, rank.excess + rank.margin]


def document(comparison: Comparison) -> Document:
    ranking = [
        {
            "model": rank.key,
            "transient": rank.transient,
            "held_out": rank.held_out,
            "excess_95": _excess_bounds(rank),
            "worse_than_best": rank.worse_than_best,
        }
        for rank in comparison.ranking
    ]
    days = len(comparison.ranked.days)
    return {"findings": findings(comparison), "ranking": ranking, "ranked_days": days}

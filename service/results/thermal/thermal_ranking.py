"""Which temperature model to use, as sentences, tables and JSON."""

from collections.abc import Iterator

import pandas as pd

from ....data.digits import number
from ....data.messages import count
from ....models.fitting.resampling import MIN_DAYS
from ....models.temperature.library import FAIMAN, MODELS, SANDIA
from ...thermal.comparison import Comparison, Entry, ThermalRank
from ..writing.phrases import held_out_standing
from ..writing.plain_json import Document
from ..writing.table_rows import Row, as_table

_STANDINGS = {True: "worse", False: "tied", None: "too few days"}
# Neither has sky loss or this lag, so they get the steady fits.
_PROGRAMS = {Entry(FAIMAN.key): "PVsyst", Entry(SANDIA.key): "SAM"}


def prediction(comparison: Comparison) -> str:
    if not comparison.ranking:
        return "The models cannot be ranked, because no day can be held out of these fits."
    (first, *rest), days = comparison.ranking, len(comparison.ranked.days)
    leader = comparison.label(first.entry)
    score = f"an RMSE of {first.held_out['rmse']:.2f} °C on {count(days, 'held-out day')}"
    if not rest:
        return f"Only {leader} can be judged. It has {score}."
    if first.worse_than_best is None:
        return f"Telling the models apart takes {MIN_DAYS} days. {leader} leads, with {score}."
    tied = [comparison.label(rank.entry) for rank in rest if not rank.worse_than_best]
    if not tied:
        return (
            f"{leader} predicts best, with {score}. The next, {comparison.label(rest[0].entry)}, has "
            f"{rest[0].held_out['rmse']:.2f} °C."
        )
    rivals = " and with ".join(tied) if len(tied) < 3 else f"{len(tied)} others"
    return f"No one model is clearly best. {leader} leads, with {score}, but ties with {rivals}."


def _for_programs(comparison: Comparison) -> dict[Entry, str]:
    """The ranked fits whose values PVsyst and SAM can take."""
    ranked = {place.entry for place in comparison.ranking}
    return {
        entry: program
        for entry, program in _PROGRAMS.items()
        if entry in ranked and comparison.thermal.fit_of(*entry).parameters.get("u1", 0) >= 0
    }


def programs(comparison: Comparison) -> str:
    """Advice for pvlib, PVsyst and SAM."""
    errors, uses = {p.entry: p.held_out["rmse"] for p in comparison.ranking}, []
    if chosen := comparison.recommended:
        other = f"{comparison.label(chosen)}, the best with sound coefficients ({errors[chosen]:.2f} °C)"
        uses.append(
            f"In pvlib use {'the leader' if chosen == comparison.ranking[0].entry else other}."
        )
    for entry, program in _for_programs(comparison).items():
        uses.append(f"For {program} use steady {comparison.label(entry)} ({errors[entry]:.2f} °C).")
    return " ".join(uses)


def standing(comparison: Comparison, key: str) -> str:
    """How one model fares, in a sentence."""
    attempt = comparison.thermal.attempt(key)
    if isinstance(attempt, str):
        return f"It has no fit to module temperature: {attempt}."
    if not attempt.usable:
        return f"Its fit to module temperature {attempt.fit.doubt}."
    values = "".join(f", {name} = {number(value)}" for name, value in attempt.parameters.items())
    text = f"On module temperature: RMSE {attempt.scores['rmse']:.2f} °C{values}"
    ranks = {place.entry: place.worse_than_best for place in comparison.ranking}
    return f"{text}{held_out_standing(Entry(key), ranks)}."


def yardstick(comparison: Comparison) -> str:
    if not comparison.thermal.settings.learner:
        return ""
    if not (comparison.learner and comparison.ranking):
        return "The flexible learner cannot be scored, because no day can be held out."
    learned, best = comparison.learner["rmse"], comparison.ranking[0].held_out["rmse"]
    text = (
        f"Gradient boosting on the weather and its last hour has an RMSE of {learned:.2f} °C on the "
        f"held-out days, where the leader has {best:.2f} °C."
    )
    if learned < best:
        return f"{text} A better model might gain about {best - learned:.2f} °C from these sensors."
    return f"{text} It finds nothing that the leader misses, though it may with more days."


@as_table
def table(comparison: Comparison) -> Iterator[Row]:
    for position, rank in enumerate(comparison.ranking):
        yield {
            "Model": comparison.label(rank.entry),
            "RMSE (°C)": rank.held_out["rmse"],
            "Against the first": _STANDINGS[rank.worse_than_best] if position else "",
        }


def short_table(comparison: Comparison) -> pd.DataFrame:
    """The best, those for PVsyst and SAM, and each of the user's own at its best."""
    entries, uses = [place.entry for place in comparison.ranking], _for_programs(comparison)
    if chosen := comparison.recommended:
        uses[chosen] = f"pvlib, {uses[chosen]}" if chosen in uses else "pvlib"
    own = {entry.key: entry for entry in reversed(entries) if entry.key not in MODELS}
    shown = {*entries[:1], *uses, *own.values()}
    every = table(comparison).assign(For=[uses.get(entry, "") for entry in entries])
    return every.loc[[entry in shown for entry in entries]]


def _excess_bounds(rank: ThermalRank) -> list[float] | None:
    if rank.worse_than_best is None:
        return None
    return [rank.excess - rank.margin, rank.excess + rank.margin]


def document(comparison: Comparison) -> Document:
    ranking = [
        {
            "model": rank.entry.key,
            "transient": rank.entry.transient,
            "held_out": rank.held_out,
            "excess_95": _excess_bounds(rank),
            "worse_than_best": rank.worse_than_best,
        }
        for rank in comparison.ranking
    ]
    days = len(comparison.ranked.days)
    return {"ranking": ranking, "ranked_days": days, "learner": comparison.learner}

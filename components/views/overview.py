"""The Overview: four cards with the main findings, and the charts that sum them up."""

from ...service.reexports import count, number
from ...service.results.capacity import corrected_results, findings
from ...service.results.capacity.headline import Headline, headline
from ...service.verdicts.judgement import judgement
from ..blocks import Block, Card, Cards, Fold, Notes, Result, Text, go_to
from . import under_way
from .context import Context
from .doubts import doubt_charts
from .headline_charts import fit_charts, headline_charts
from .next_steps import next_steps

_MODEL, _WIND, _TRUST = "Which model?", "Effect of reporting wind", "Data quality"
_PENDING = "Working…"


def _ratio_card(context: Context) -> Card:
    analysis = context.analysis
    lead, tested = headline(analysis), len(analysis.test.capacities(analysis.test.model).values)
    # A single test has its verdict's panel for this.
    before = findings.without_exclusions(analysis) if tested > 1 else ""
    parts = (
        lead.verdict,
        before and f"without exclusions, {before}",
        *findings.ratio_caveats(analysis),
    )
    brief = "; ".join(filter(None, parts))
    title = context.marked("Capacity ratio" if tested < 2 else "Typical capacity ratio")
    evidence = go_to("See the test", "capacity")
    text = findings.ratio_finding(analysis)
    return Card(title, lead.ratio, text, evidence, lead.tone, brief=f"{brief}.")


def _model_card(context: Context) -> Card:
    analysis = context.analysis
    choice = findings.choice_finding(analysis)
    figure = findings.ranking_headline(analysis)
    text = f"{findings.ranking_finding(analysis)} {choice}"
    brief = findings.choice_finding(analysis, brief=True)
    if analysis.study.is_corrected and (by_source := corrected_results.finding(analysis)):
        text, brief = f"{text} {by_source}", corrected_results.finding(analysis, short=True)
    return Card(_MODEL, figure, text, go_to("See the ranking", "ranking"), brief=brief)


def _wind_card(context: Context) -> Card:
    analysis = context.analysis
    effect, brief = analysis.wind.effect, ""
    if effect.slope is not None and effect.slope_95 and analysis.library[effect.model].uses_wind:
        brief = f"95 % interval: {findings.bounds_text(effect.slope_95, 2, 100)} % per m/s."
        if findings.excludes_zero(effect.slope_95):
            brief = f"That is {number(500 * abs(effect.slope), 2)} % of the ratio from 0 to 5 m/s."
    figure, text = findings.wind_headline(analysis), findings.wind_finding(analysis)
    return Card(_WIND, figure, text, go_to("See the remedies", "wind"), brief=brief)


def _trust_card(context: Context) -> Card:
    notes = [note for note in judgement(context.analysis).notes if note.level != "info"]
    title, evidence = _TRUST, go_to("See the data", "data")
    if not notes:
        text = "Sensors, clocks, units, limits and outages were checked."
        return Card(title, "Nothing found", text, evidence, "good")
    errors = sum(note.level == "error" for note in notes)
    figure = count(errors, "error") if errors else count(len(notes), "warning")
    text = notes[0].text + (f" And {len(notes) - 1} more." if len(notes) > 1 else "")
    brief = "Answer each one below." if errors else "The list is under the charts."
    return Card(title, figure, text, evidence, notes[0].level, brief)


def draft(context: Context) -> list[Block]:
    """Only the charts of the fits. No ratio is shown until the notes about it are weighed."""
    views = {"Capacity ratio": "capacity", _MODEL: "ranking", _WIND: "wind", _TRUST: "data"}
    text = "This follows once the data and the fits are checked."
    cards = [Card(title, _PENDING, text, go_to(title, name)) for title, name in views.items()]
    verdict = [Result(Headline(_PENDING, "", "", {}))] if context.is_single_test else []
    return [Cards(cards), *verdict, *fit_charts(context)]


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    cards = [card(context) for card in (_ratio_card, _model_card, _wind_card, _trust_card)]
    if context.for_report:
        return [Cards(cards)]
    errors, warnings, others = (
        [note for note in judgement(analysis).notes if note.level == level and not note.accepted]
        for level in ("error", "warning", "info")
    )
    verdict = (
        [Result(headline(analysis), "", next_steps(context))] if context.is_single_test else []
    )
    is_short = analysis.points.intervals[-1].is_short(analysis.study)
    is_under_way = is_short or findings.ends_early(analysis)
    sentences = [Text(card.text, title=card.title) for card in cards[:3]]
    return [
        Cards(cards),
        Notes(errors, ""),
        *(doubt_charts(context) if errors else []),
        *verdict,
        *headline_charts(context),
        *(under_way.blocks(context) if is_under_way else []),
        *context.acceptances(),
        Notes(warnings, "Warnings"),
        Fold("findings", "The findings in full", lambda: sentences),
        Notes(others, "How the data was read", folded=True),
    ]

"""The findings in a few sentences, each with a link to its evidence."""

import numpy as np

from ...service.reexports import count
from ...service.results import findings
from ...service.verdicts.judgement import judgement, verdicts
from ..blocks import Block, Card, Cards, Notes, go_to
from .capacity import ratio_chart
from .context import Context
from .doubts import doubt_charts
from .fit import rmse_chart


def _ratio_card(context: Context) -> Card:
    analysis = context.analysis
    key = analysis.test_model
    capacities, judged = analysis.capacities(key).values, list(verdicts(analysis, key).values())
    figure, tone = "None", ""
    if capacities:
        figure = f"{np.median([capacity.ratio for capacity in capacities.values()]):.4f}"
        if widths := [(v.total[1] - v.total[0]) / 2 for v in judged if v.total]:
            figure += f" ± {np.median(widths):.4f}"
    if judged and all(verdict.provisional for verdict in judged):
        figure, tone = f"{figure} · Provisional", "warning"
    elif len(judged) == 1 and (verdict := judged[0]).passed is not None:
        figure += f" · {findings.verdict_text(verdict)}"
        settled = verdict.too_close is False and verdict.enough_data
        tone = "warning" if not settled else "good" if verdict.passed else "error"
    title = "Capacity ratio" if len(capacities) < 2 else "Capacity ratio, typical interval"
    if caveats := findings.ratio_caveats(analysis):
        title += f" ({'; '.join(caveats)})"
    return Card(
        title, figure, findings.ratio_finding(analysis), go_to("See the test", "capacity"), tone
    )


def _trust_card(context: Context) -> Card:
    notes = [note for note in judgement(context.analysis).notes if note.level != "info"]
    evidence = go_to("See the data", "data")
    if not notes:
        text = (
            "The checks on sensors, clocks, units, limits and outages found nothing that matters."
        )
        return Card("What to distrust", "Nothing found", text, evidence, "good")
    errors = sum(note.level == "error" for note in notes)
    figure = count(errors, "error") if errors else count(len(notes), "warning")
    text = notes[0].text + (f" And {len(notes) - 1} more." if len(notes) > 1 else "")
    if errors and not context.for_report:  # they stand just above
        text = "Press a mend above, or accept the doubt with a reason that the report will print."
    return Card("What to distrust", figure, text, evidence, notes[0].level)


def view(context: Context) -> list[Block]:
    analysis = context.analysis
    context.require_fits()
    cards = [
        _trust_card(context),
        _ratio_card(context),
        Card(
            "Which model?",
            findings.ranking_headline(analysis),
            f"{findings.ranking_finding(analysis)} {findings.choice_finding(analysis)}",
            go_to("See the ranking", "ranking"),
        ),
        Card(
            "Effect of reporting wind",
            findings.wind_headline(analysis),
            findings.wind_finding(analysis),
            go_to("See the remedies", "wind"),
        ),
    ]
    if context.for_report:
        return [Cards(cards)]
    notes = judgement(analysis).notes
    return [
        Notes([note for note in notes if note.level == "error"], "", acceptable=True),
        Cards(cards),
        *doubt_charts(context),
        Notes([note for note in notes if note.level == "warning"], "Warnings", acceptable=True),
        ratio_chart(context, half=True),
        rmse_chart(context, half=True),
        Notes(
            [note for note in notes if note.level == "info"], "How the data was read", folded=True
        ),
    ]

"""The first page of a capacity test's report, which can be read and signed on its own."""

from dataclasses import dataclass

import pandas as pd

from ...service.analysis import Analysis
from ...service.reexports import Note
from ...service.results.capacity import findings, signed_record
from ...service.results.capacity.headline import headline
from ...service.results.capacity.procedure_words import uncertainty_text
from ...service.verdicts.judgement import judgement


@dataclass(frozen=True)
class FrontPage:
    verdict: str
    tone: str
    ratio: str
    remark: str  # which uncertainties the 95 % interval includes, or why there is no ratio
    exclusions: str  # the ratio without them, if there are any
    facts: dict[str, str]
    criteria: pd.DataFrame
    errors: list[Note]
    accepted: list[Note]
    signers: dict[str, str]


def front_page(analysis: Analysis, n: int) -> FrontPage:
    notes, lead = judgement(analysis).notes, headline(analysis)
    ratio = lead.facts.get("Ratio (95 %)")
    return FrontPage(
        verdict=lead.verdict,
        tone=lead.tone,
        ratio=f"Capacity ratio {ratio}" if ratio else "",
        remark=uncertainty_text(analysis, n) if ratio else findings.ratio_finding(analysis),
        exclusions=findings.exclusion_finding(analysis),
        facts=signed_record.facts(analysis, n),
        criteria=signed_record.criteria(analysis, n),
        errors=[note for note in notes if note.level == "error"],
        accepted=[note for note in notes if note.accepted],
        signers={"Owner": "", "Contractor": ""} | signed_record.parties(analysis),
    )

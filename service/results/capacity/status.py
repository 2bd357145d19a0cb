"""The mark that every table puts beside a provisional ratio."""

from ...analysis import Analysis
from ...verdicts.judgement import judgement
from ..writing.table_rows import Row


def status(analysis: Analysis, label: str | None = None) -> Row:
    """A cell that marks an interval's ratio as provisional, or any if none is named. None if none is."""
    withheld = judgement(analysis).withheld
    return {"Status": "provisional" * (label is None or label in withheld)} if withheld else {}

"""A test under way, as sentences, a table and JSON."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date, timedelta

import numpy as np

from ....data.digits import brief
from ....data.messages import count
from ....data.time.steps import step_text
from ....models.fitting.resampling import MIN_DAYS
from ...analysis import Analysis
from ...samples.filter_cost import Loss
from ...samples.sample_filters import FILTER_LABELS
from ...verdicts.judgement import judgement
from ...verdicts.progress import Progress, history, is_followed, progress
from ..writing.plain_json import Document
from ..writing.table_rows import Row, as_table, with_bounds


def _amount(analysis: Analysis, found: Progress) -> str:
    return (
        f"So far there are {count(found.points, 'point')} of {step_text(analysis.points.period)} on "
        f"{count(found.days_with_points, 'day')}. The test needs {found.points_needed:,} on "
        f"{count(analysis.study.intervals.min_days, 'day')}."
    )


def _outlook(analysis: Analysis, found: Progress) -> str:
    if found.more_days is None:
        return "No day has given a point, so the days still needed cannot be estimated."
    if not found.more_days:
        few = found.days_with_points < MIN_DAYS
        return "That is enough." + f" A 95 % interval needs points on {MIN_DAYS} days." * few
    done = date.fromisoformat(found.days[-1].date) + timedelta(found.more_days)
    text = (
        f"If the days to come are like these, it needs about {count(found.more_days, 'more day')}, "
        f"until {done}."
    )
    settings = analysis.study.intervals
    if settings.end and done > settings.end:
        return f"{text} That is after the agreed last day, {settings.end}."
    if not settings.single and (done - date.fromisoformat(found.start)).days >= settings.days:
        return f"{text} By then another interval has begun: turn intervals.single on for one test."
    return text


def _cost(analysis: Analysis, loss: Loss | None) -> str:
    if not loss:
        return ""
    return (
        f'The filter that costs most is "{FILTER_LABELS[loss.filter]}": it drops {loss.dropped:,} of '
        f"the {loss.bright:,} samples from {brief(analysis.study.filters.min_irradiance)} W/m²."
    )


def finding(analysis: Analysis) -> str:
    found = progress(analysis)
    which = f"This is the interval from {found.start}." * (len(analysis.points.intervals) > 1)
    parts = which, _amount(analysis, found), _outlook(analysis, found), _cost(analysis, found.loss)
    return " ".join(filter(None, parts))


@as_table
def by_day(analysis: Analysis) -> Iterator[Row]:
    if not is_followed(analysis):
        return
    found = progress(analysis)
    in_doubt = any(note.level == "error" for note in judgement(analysis).notes)
    ratios = {each.date: (each.ratio, each.ratio_95) for each in history(analysis)}
    for day in found.days:
        loss = day.loss and f"{FILTER_LABELS[day.loss.filter]} ({day.loss.dropped:,})"
        yield {
            "Day": day.date,
            "Points": day.points,
            f"Total (of {found.points_needed:,})": day.total,
            **with_bounds("Ratio", "", *ratios.get(day.date, (np.nan, None))),
            "Status": ", ".join(["incomplete"] * (not day.enough) + ["provisional"] * in_doubt),
            "Costliest filter (samples)": loss or "",
        }


def document(analysis: Analysis) -> Document:
    found = progress(analysis)
    return asdict(found) | {"points": found.points, "finding": finding(analysis)}

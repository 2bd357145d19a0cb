"""What a figure holds for, in a line that goes with it into a paper."""

from contextlib import suppress

from ....data.messages import InputError
from ....data.time.steps import step_text
from ...analysis import Analysis
from ...capacity.expected import KIND_LABELS
from ...settings.study_models import fitted_wind_height
from ...storage.store import files_title
from ...verdicts.exclusions import has_exclusions
from ..writing.phrases import back_or_cells, reported_at


def dates_of(analysis: Analysis) -> str:
    """The data's first and last day, within those that the study states."""
    table, stated = analysis.table, analysis.study.intervals
    first, last = table.first_day.date(), table.index[-1].date()
    return f"{max(first, stated.start or first)} to {min(last, stated.end or last)}"


def of_data(analysis: Analysis) -> str:
    name = analysis.study.site.name or files_title([file.name for file in analysis.data.files])
    return f"{name}, {dates_of(analysis)}." + " Simulated data." * analysis.table.simulated


def of_test(analysis: Analysis) -> str:
    study, points, parts = analysis.study, analysis.points, [of_data(analysis)]
    size = sum(len(interval.points) for interval in points.fitted.values())
    limits = [
        f"{size:,} points of {step_text(points.period)} from {study.filters.min_irradiance:g} W/m²"
    ]
    limits += ["clear skies only"] * ("clear_sky" in points.tally)
    limits += ["with exclusions"] * has_exclusions(study)
    limits += [f"in intervals of {study.intervals.days} days"] * (len(points.fitted) > 1)
    parts.append(f"{', '.join(limits)}.")
    if len(points.fitted) == 1 and (at := next(iter(points.fitted.values())).reporting):
        parts.append(f"Reported at {reported_at(study, at)}.")
    with suppress(InputError):  # the fits have figures without an expected side
        parts.append(f"Expected from {KIND_LABELS[analysis.test.expected.kind]}.")
    return " ".join(parts)


def of_module_temperature(analysis: Analysis) -> str:
    study = analysis.study
    wind = f", with wind at {height:g} m" if (height := fitted_wind_height(study)) else ""
    floor = f"Samples from {study.temperature.min_irradiance:g} W/m²"
    return f"{of_data(analysis)} {floor}, for {back_or_cells(study)}{wind}."

"""A comparison as blocks, for the page, the report and the notebook."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ...service.capacity.expected import KIND_LABELS
from ...service.comparing import differences
from ...service.comparing.side_by_side import SideBySide
from ...service.reexports import Note, count, listing, step_text
from ...service.results.capacity.headline import verdict_tally
from ...service.results.writing.table_rows import Row, as_table, with_bounds
from ..blocks import Block, Fold, Grid, Notes
from .compared_changes import changes, heading
from .compared_charts import Examined, panel_charts, ratio_chart, rise_chart


def side_by_side(examined: dict[str, Examined], remarks: tuple[str, ...] = ()) -> SideBySide:
    return SideBySide({name: each.summary for name, each in examined.items()}, remarks)


def conditions(together: SideBySide) -> str:
    """What its figures hold for."""
    read = {name: summary for name, summary in together.summaries.items() if summary.dates}
    by_dates: dict[str, list[str]] = {}
    for name, summary in read.items():
        by_dates.setdefault(summary.dates + ", simulated" * summary.simulated, []).append(name)
    spans = [f"{listing(names, 4)} ({dates})" for dates, names in by_dates.items()]
    sentences = [f"{listing(spans, 4)}."] * bool(spans)
    sentences += ["Some data is simulated."] * (len(spans) > 4 and together.is_simulated)
    tests = [
        (summary.test, summary.study) for summary in read.values() if summary.test and summary.study
    ]
    periods = dict.fromkeys(step_text(test.period) for test, _ in tests)
    floors = dict.fromkeys(f"{study.filters.min_irradiance:g}" for _, study in tests)
    kinds = dict.fromkeys(KIND_LABELS[test.expected_kind] for test, _ in tests)
    if tests:
        sentences.append(f"Points of {' or '.join(periods)} from {' or '.join(floors)} W/m².")
        sentences.append(f"Expected from {' or '.join(kinds)}.")
    return " ".join(sentences)


def _named(together: SideBySide, *levels: str) -> list[Note]:
    """The studies' notes, each under its study's name."""
    return [
        replace(note, wording=f'"{name}": {note.finding}', values=None, weighing="")
        for name, summary in together.summaries.items()
        for note in summary.notes
        if note.level in levels
    ]


def urgent_notes(together: SideBySide) -> list[Note]:
    """The refusals, the errors that make a ratio provisional, and what limits the whole."""
    refusals = [
        Note(
            "refusal",
            f'"{name}" has no {"test" if summary.thermal else "result"}. {summary.refusal}',
            "error",
        )
        for name, summary in together.summaries.items()
        if summary.refusal
    ]
    remarks = [Note("comparison", text, "warning") for text in together.remarks]
    return [*refusals, *_named(together, "error"), *remarks]


def findings(together: SideBySide) -> pd.DataFrame:
    rows = []
    for name, summary in together.summaries.items():
        rows += [(name, "refusal", "error", summary.refusal)] * bool(summary.refusal)
        rows += [(name, note.code, note.level, note.text) for note in summary.notes]
    on_all = [(None, "comparison", "warning", text) for text in together.remarks]
    return pd.DataFrame([*rows, *on_all], columns=["study", "code", "level", "text"])


def table_caption(together: SideBySide) -> str:
    tests = [summary.test for summary in together.summaries.values() if summary.test]
    references = [test for test in tests if test.expected_kind == "reference"]
    estimated = [
        n for n, s in together.summaries.items() if s.test and s.test.capacity_is_estimated
    ]
    sentences = {
        "In brackets, 95 % intervals.": True,
        "The ratio of several intervals is their median.": any(len(t.intervals) > 1 for t in tests),
        "The built-in reference gives no verdict.": references,
        f"The DC capacity is estimated for {listing(list(map(heading, estimated)))}.": estimated,
        "The RMSE is the best model's, on a typical unseen day.": tests,
        together.footing_text: together.footing_text,
        "The blocks' errors are taken as shared.": together.plant.intervals,
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


@as_table
def _plant_by_interval(together: SideBySide) -> Iterator[Row]:
    for label, test in together.plant.intervals.items():
        row: Row = {"From": label, **with_bounds("Ratio", "", test.ratio.value, test.ratio.bounds)}
        row["Verdict"] = verdict_tally([test.verdict], together.plant.threshold)
        row |= {"Measured (kW)": test.measured_kw, "Expected (kW)": test.expected_kw}
        yield row | {"Ratio without exclusions": test.before_exclusions}


def _plant(together: SideBySide) -> list[Block]:
    table = _plant_by_interval(together)
    table.attrs["threshold"] = together.plant.threshold
    caption = "Summed measured over summed expected capacity."
    return [Grid("compared-plant", together.plant.name, table, caption)] if len(table) else []


def _every_model(together: SideBySide) -> list[Block]:
    tables = {name: s.test.by_model for name, s in together.summaries.items() if s.test}
    table = pd.concat(tables, names=["Study"]).reset_index("Study").sort_index(kind="stable")
    is_provisional = table["Study"].map(together.table["provisional"])
    if is_provisional.any():
        table["Status"] = is_provisional.map({True: "provisional", False: ""})
    return [Grid("changed-results", "Each model's results", table.reset_index(drop=True))]


def _temperatures(together: SideBySide) -> list[Block]:
    fits = {
        name: summary.thermal for name, summary in together.summaries.items() if summary.thermal
    }
    leaders = pd.DataFrame(
        {"Study": list(fits), "Finding": [each.prediction for each in fits.values()]}
    )
    figures = pd.DataFrame({heading(name): each.figures for name, each in fits.items()})
    caption = "As each study fits them: at its own wind height and efficiency."
    return [
        Grid("compared-leaders", "Which model predicts module temperature best", leaders),
        Grid("changed-temperature", "The fits", figures.reset_index(names="Result"), caption),
    ]


@as_table
def procedures(together: SideBySide) -> Iterator[Row]:
    for name, summary in together.summaries.items():
        if summary.test:
            yield {"Study": name, "Dates": summary.dates, "Procedure": summary.test.procedure}


def blocks(together: SideBySide, examined: dict[str, Examined]) -> list[Block]:
    summaries = together.summaries.values()
    found: list[Block] = [
        Grid(
            "compared-studies",
            "The studies side by side",
            together.shown_table,
            table_caption(together),
        ),
        Notes(urgent_notes(together), "", inert=True),
        *_plant(together),
        *(changes(together) if together.are_versions else []),
    ]
    if len(beyond := differences.findings(together)):
        caption = (
            "A difference counts where two 95 % intervals do not meet. The data does not say why they "
            "differ: season, climate and sensors count as well as the array."
        )
        found.append(
            Grid(
                "compared-differences",
                "Which differences are beyond the intervals?",
                beyond,
                caption,
            )
        )
    found += [*ratio_chart(together), *rise_chart(together), *panel_charts(examined)]
    if any(summary.test and summary.test.intervals for summary in summaries):
        found.append(Fold("models", "Every model", lambda: _every_model(together)))
    if any(summary.thermal for summary in summaries):
        found.append(
            Fold("temperature", "The fits to module temperature", lambda: _temperatures(together))
        )
    if not together.are_versions:
        found.append(Fold("changes", "How the inputs differ", lambda: changes(together)))
    warnings = _named(together, "warning")
    return [*found, Notes(warnings, count(len(warnings), "warning"), folded=True, inert=True)]

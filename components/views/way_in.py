"""A sheet's first rows, beside every statement that the user can make about how to read it."""

from dataclasses import dataclass
from typing import Any

from ...service.analysis import Analysis
from ...service.reexports import (
    FileSettings,
    FirstRows,
    InputError,
    TableSettings,
    device_answers,
    holds,
    nested,
)
from ...service.results.inputs.sheet_views import sheet_view
from ...service.settings.declarations import declarations, declared_in
from ..blocks import Block, Fold
from ..setup_blocks import Fact, Facts
from .context import Context

Control = dict[str, Any]  # as assets/setup.js takes it
_ALL = "*"
_MOST_SHEETS = 400
_DECLARED = {setting.path: setting for setting in declared_in(FileSettings)}


def _choice(key: str, label: str, options: list[tuple[Any, str]], chosen: int) -> Control:
    """A select whose options each hold the settings to apply."""
    return {"kind": "answer", "key": key, "label": label, "choices": options, "chosen": chosen}


def _select(
    table: list[str], name: str, label: str, value: Any, choices: dict[Any, str]
) -> Control:
    """For one setting. Another time column starts without the further ones."""
    choices = choices | {value: choices.get(value, str(value))}
    more = {"more_columns": None} if name == "column" else {}
    options = [(nested(table, {name: v} | more), text) for v, text in choices.items()]
    return _choice(f"read.{name}", label, options, list(choices).index(value))


@dataclass(frozen=True)
class _Statements:
    """Makes the controls for one file's settings, or for those of all files of a side."""

    stated: FileSettings
    place: list[str] | None  # in the study; None for [input] and [time]

    def table_of(self, name: str) -> list[str]:
        return self.place or ["input" if name in TableSettings.model_fields else "time"]

    def select(self, name: str, choices: dict[Any, str], unset: str = "Detected") -> Control:
        label, value = _DECLARED[name].label, getattr(self.stated, name)
        return _select(self.table_of(name), name, label, value, {None: unset} | choices)

    def typed(self, name: str, hint: str) -> Control:
        declared, value = _DECLARED[name], getattr(self.stated, name)
        return {
            "kind": declared.kind,
            "key": f"read.{name}",
            "path": [*self.table_of(name), name],
            "label": declared.label + f" ({declared.unit})" * bool(declared.unit),
            "value": "" if value is None else f"{value:g}" if declared.unit else value,
            "hint": hint,
        }

    def more_columns(self, view: FirstRows) -> Control:
        """Adds one to the time columns, whether those were stated or detected."""
        used = self.stated.time_columns or view.time_columns
        options: list[tuple[Any, str]] = [({}, " + ".join(used[1:]) or "None")]
        for title in (title for title in view.titles if used and title not in used):
            settings = {"column": used[0], "more_columns": [*used[1:], title]}
            options.append((nested(self.table_of("column"), settings), f"Add {title}"))
        return _choice("read.more_columns", _DECLARED["more_columns"].label, options, 0)


def _table_and_time(view: FirstRows, say: _Statements) -> list[Fact]:
    rows = {0: "None"} | {n: f"Row {n}" for n in range(1, len(view.rows) + 1)}
    table = [say.select("header_row", rows)]
    marks = ("separator", "decimal") if view.is_text else ("decimal",)
    table += [say.select(name, _DECLARED[name].choices or {}) for name in marks]
    detected = f"Detected: {' + '.join(view.time_columns)}" if view.time_columns else "Not found"
    detected = "Detected" if say.stated.column else detected
    time = [
        say.select("column", {title: title for title in view.titles}, detected),
        say.more_columns(view),
        say.typed("format", "such as %d.%m.%Y %H:%M"),
    ]
    counted = [
        say.typed("first_stamp", "2024-06-30 00:00"),
        say.typed("step_minutes", "such as 15"),
    ]
    codes = "%Y year, %m month, %d day, %j day of the year, %H hour, %M minute, %S second."
    return [
        Fact("Table", table, "The shaded rows are read as the header."),
        Fact("Time", time, f"Several columns are joined by a space. {codes}"),
        Fact("Rows without stamps", counted, "Only if no row is missing: they are counted."),
    ]


def _input_select(name: str, value: Any, choices: dict[Any, str]) -> Control:
    declared = declarations()[f"input.{name}"]
    unset = {None: declared.unset.capitalize()}
    return _select(["input"], name, declared.label, value, unset | choices)


def _repeats(analysis: Analysis, view: FirstRows) -> Fact:
    stated, ways = analysis.stated.input, declarations()["input.repeats"].choices or {}
    titles = {title: title for title in view.titles if title not in view.time_columns}
    controls = [
        _input_select("device_column", stated.device_column, titles),
        _input_select("repeats", stated.repeats, ways),
    ]
    return Fact("Repeated stamps", controls, "Name the column if it tells plants or devices apart.")


def _sheets(analysis: Analysis, view: FirstRows, alone: bool) -> Fact:
    names = list(dict.fromkeys([*view.sheets[:_MOST_SHEETS], view.name]))
    scopes = [(_ALL, "All files"), *((name, name) for name in names)]
    shown = {"kind": "view", "key": "sheet", "label": "These settings are for", "choices": scopes}
    controls: list[Control] = [shown | {"value": view.name if alone else _ALL}]
    skipped = analysis.stated.input.skip
    others = [name for name in skipped if not holds(name, view.name)]
    if alone:
        ways = [
            ({"input": {"skip": others or None}}, "Read it"),
            ({"input": {"skip": [*others, view.name]}}, "Leave it out"),
        ]
        controls.append(_choice("read.skip", "This one", ways, int(others != skipped)))
    return Fact("Files and sheets", controls, f"Left out: {', '.join(skipped)}." * bool(skipped))


def reading_panel(context: Context, refusal: InputError | None = None) -> list[Block]:
    """For the sheet that the user chose, or else the refused one, or else the first."""
    analysis, chosen = context.analysis, context.options.get("sheet")
    refused = refusal.sheet if refusal else None
    of_expected = bool(refusal and refusal.of_expected)
    wanted = refused if of_expected or chosen in (None, _ALL) else chosen
    if (view := sheet_view(analysis, wanted, of_expected)) is None:
        return []
    alone = view.name == chosen or (not chosen and bool(refused) and view.stands_alone)
    options = analysis.stated.read_options()
    if of_expected:
        facts = _table_and_time(
            view, _Statements(analysis.stated.expected.time, ["expected", "time"])
        )
    else:
        own = options.files.get(view.name, FileSettings())
        say = (
            _Statements(own, ["files", view.name]) if alone else _Statements(options.default, None)
        )
        facts = [_sheets(analysis, view, alone)] if len(view.sheets) > 1 else []
        facts += [*_table_and_time(view, say), _repeats(analysis, view)] if view.rows else []
    title = f"The first rows of {view.name}"
    return [Facts(facts, "first-rows", title, view.rows, view.header)] if facts else []


def reading_fold(context: Context) -> Fold:
    return Fold("reading", "How the files are read", lambda: reading_panel(context))


def device_panel(analysis: Analysis) -> list[Block]:
    """Which plant or device is in use, and the others to change to."""
    facts: list[Fact] = []
    for devices in analysis.table.stacked:
        answers = device_answers(devices.column, devices.names)
        now = {
            "select": {devices.column: devices.chosen},
            "combine": {devices.column: devices.combined},
        }
        chosen = [answer.settings["input"] for answer in answers].index(now)
        options = [(answer.settings, answer.label) for answer in answers]
        control = _choice(f"devices.{len(facts)}", "In use", options, chosen)
        facts.append(Fact(devices.column, [control], ""))
    return [Facts(facts, "devices", "Plant or device")] if facts else []

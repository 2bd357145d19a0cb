"""One server callback turns the browser's state into a view; the scripts in assets/ do the rest."""

import logging
from contextlib import suppress
from functools import partial
from typing import Any

import flask
from dash import ALL, ClientsideFunction, Dash, Input, Output, dependencies, no_update

from ...service.analysis import Analysis
from ...service.managing.naming import open_name
from ...service.reexports import InputError
from ...service.results.downloads import is_temperature_only
from ...service.settings.study_files import InvalidStudy, parse_study
from ...service.storage.jobs import Cancelled, Job
from ...service.work_ahead import WorkAhead
from ...service.workspace import State, Workspace, parse_state
from ..blocks import Block
from ..server.identity import owner
from ..views import compare, files, library
from ..views.context import Context, NothingFitted
from ..views.registry import DRAFTS, view_blocks
from ..views.valid_enough import state_for_view
from . import ids
from .control_facts import control_facts
from .drafts import DraftTimer, view_or_draft
from .drawing import draw
from .likely_next import DRAWING_SECONDS, prepare_slow_views, simulate_the_long_demo
from .refusals import faults, invalid_settings, refusal_blocks

_log = logging.getLogger(__name__)


def _titles(workspace: Workspace, state: State) -> dict[str, str]:
    titles = {"data": "Missing", "expected": "Missing"}
    titles["study"] = open_name(workspace, state, owner(workspace.store)) if state.name else ""
    with suppress(InputError):
        titles["data"] = workspace.title(state.data)
        titles["expected"] = workspace.title(state.expected) or "The built-in reference"
        study = parse_study(state.study)
        titles["study"] = titles["study"] or study.site.name or ""
        measured = workspace.title(state.data, study.expected.files) or "None yet"
        titles["data"] = " · ".join([*study.input.select.values(), measured])
        column = study.expected.column and f"The column {study.expected.column}"
        if not state.expected and (other := " + ".join(study.expected.files) or column):
            titles["expected"] = other
    return titles


def _has_no_test(analysis: Analysis) -> bool:
    with suppress(InputError):  # the view that was asked for says why it cannot be read
        return is_temperature_only(analysis)
    return False


def _respond(
    workspace: Workspace, request: dict[str, Any], job: Job
) -> tuple[list[Block], dict[str, Any]]:
    state = parse_state(request["state"])
    options = {name: str(value) for name, value in request["view"].items()}
    analysis, invalid, by_field, blocks, is_draft = None, None, {}, [], False
    try:
        if (name := options.get("name", "")) == "library":
            blocks = library.view(workspace.store, owner(workspace.store), options)
        elif name == "compare":
            blocks = compare.view(workspace, state, options, job.progress)
        elif name == "files" and state.data:
            blocks = files.view(workspace, state, options)
        if blocks:  # these views open whatever is refused
            with suppress(InputError):
                analysis = workspace.analysis(state, job.progress)
        elif state.data:
            timer = DraftTimer(job.progress)
            valid, invalid = state_for_view(state, name)
            analysis = workspace.analysis(valid, timer.progress)
            if (name == "overview" or request.get("fresh")) and _has_no_test(analysis):
                name = options["name"] = "temperature"
                state_for_view(state, name)
            if request.get("draft") and name in DRAFTS:
                with suppress(NothingFitted):  # the full view says how far the test has come
                    blocks, is_draft = view_or_draft(name, Context(analysis, options), timer)
            if not blocks:
                blocks = view_blocks(workspace, valid, analysis, options)
    except InputError as refusal:
        by_field = faults(refusal)
        blocks = refusal_blocks(refusal, state, Context(analysis, options) if analysis else None)
        invalid = None if isinstance(refusal, InvalidStudy) else invalid
    if invalid:
        by_field |= faults(invalid)
        blocks = [invalid_settings(invalid, state, ""), *blocks]
    # If a setting is invalid, send no choices: the browser keeps those that the user needs to fix it.
    facts = control_facts(analysis, options) if analysis or not state.data else {}
    titles = _titles(workspace, state)
    if options.get("name") != request["view"].get("name"):
        facts["opened"] = options["name"]  # in place of the view that was asked for
    return blocks, facts | {"faults": by_field, "titles": titles, "draft": is_draft}


def register(app: Dash, workspace: Workspace) -> None:
    ahead = WorkAhead()

    @app.server.after_request
    def prepare_the_start_page(response: flask.Response) -> flask.Response:
        asked = flask.request
        if response.status_code == 200 and asked.path == "/" and "study" not in asked.args:
            ahead.start(partial(simulate_the_long_demo, workspace))
        return response

    @app.callback(
        Output(ids.CONTENT, "children"),
        Output(ids.ANSWER, "data"),
        Input(ids.REQUEST, "data"),
        prevent_initial_call=True,
    )
    def render(request: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        job, answer = Job(workspace.scratch, request["job"]), {"job": request["job"]}
        try:
            with ahead.giving_way():
                blocks, facts = _respond(workspace, request, job)
        except Cancelled:
            return no_update, answer | {"cancelled": True}
        except Exception:
            _log.exception("A view failed")
            text = "This view failed by a fault in pvtempfit; the server's log has the details."
            blocks, facts = refusal_blocks(InputError(text), State(), None), {}
        finally:
            job.finish()
        if request.get("ahead") and not facts.get("draft"):
            ahead.start(partial(prepare_slow_views, workspace, request["state"]), DRAWING_SECONDS)
        return draw(blocks, "dark" if request.get("theme") == "dark" else "light"), answer | facts

    for function, inputs in {
        "start": [Input(ids.FIELDS, "data")],
        "answered": [Input(ids.ANSWER, "data"), dependencies.State(ids.waiting_id(ALL), "data")],
        "edited": [Input(ids.choice_id(ALL), "value"), Input(ids.switch_id(ALL), "checked")],
        "cellClicked": [Input(ids.grid_id(ALL), "cellClicked")],
    }.items():
        app.clientside_callback(ClientsideFunction("pvtempfit", function), *inputs)

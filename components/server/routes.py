"""The page's own requests: uploads, stored states, progress and downloads."""

import io
from types import UnionType
from typing import Any

from flask import Blueprint, Response, jsonify, request, send_file
from plotly.io.json import to_json_plotly

from ...service.managing.naming import pinned_comparison
from ...service.managing.operations import apply_edit
from ...service.reexports import MAX_BYTES, InputError
from ...service.results.downloads import TABLES
from ...service.results.workbook import workbook
from ...service.results.writing.spreadsheets import to_csv
from ...service.settings.study_files import stated_settings, study_from_toml, study_to_toml
from ...service.storage.jobs import Job
from ...service.storage.records import NoRoom, NotFound
from ...service.storage.store import NotDeleted
from ...service.workspace import State, Workspace, parse_state
from ..plain_words import plain_words
from ..report.comparison_report import comparison_html
from ..report.html_report import report_html
from ..views import compare, compared
from .identity import owner
from .shown_view import ShownView


def _body(**kinds: type | UnionType) -> list[Any]:
    body = request.get_json(silent=True)
    if not isinstance(body, dict) or not all(isinstance(body.get(n), k) for n, k in kinds.items()):
        raise InputError(f"The request needs {' and '.join(kinds)}. Reload the page.")
    return [body.get(name) for name in kinds]


def _attachment(name: str, content: bytes) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)


def _add_storage_routes(routes: Blueprint, workspace: Workspace) -> None:
    store = workspace.store

    @routes.post("/api/uploads")
    def begin_upload() -> Response:
        files, size = _body(files=int, bytes=int)
        return jsonify(id=store.begin_upload(owner(store), max(files, 0), max(size, 0)))

    @routes.put("/api/uploads/<upload>/<int:number>")
    def add_file(upload: str, number: int) -> Response:
        request.max_content_length = MAX_BYTES
        store.add_file(upload, owner(store), number, request.args.get("name", ""), request.stream)
        return jsonify()

    @routes.post("/api/uploads/<upload>")
    def finish_upload(upload: str) -> Response:
        return jsonify(name=store.finish_upload(upload, owner(store))["name"])

    @routes.delete("/api/uploads/<upload>")
    def delete_upload(upload: str) -> Response:
        store.delete_upload(upload, owner(store))
        return jsonify()

    @routes.post("/api/states")
    def save_state() -> Response:
        return jsonify(id=store.save_state(parse_state(*_body(state=dict)).record()))

    @routes.get("/api/states/<link>")
    def open_state(link: str) -> Response:
        return jsonify(store.state(link))

    @routes.post("/api/edits")
    def edit_state() -> Response:
        before, name, arguments = _body(state=dict, operation=str, arguments=dict)
        state, remarks = apply_edit(workspace, parse_state(before), name, arguments)
        answer = {"state": state.record(), "remarks": remarks}
        try:
            return jsonify(answer | {"link": store.save_state(state.record())})
        except InputError as refusal:  # as on a full disk, where the user can still work
            return jsonify(answer | {"unsaved": str(refusal)})

    @routes.post("/api/studies")
    def save_study() -> Response:
        name, given = _body(name=str, state=dict)
        state = parse_state(given).model_copy(update={"name": None})
        if request.args.get("kind") == "comparison":
            state = pinned_comparison(workspace, state)
        replace = request.args.get("replace") != "no"
        return jsonify(saved=store.save_study(owner(store), name, state.record(), replace))

    @routes.delete("/api/studies/<study>")
    def delete_study(study: str) -> Response:
        store.delete_study(owner(store), study)
        return jsonify()

    @routes.post("/api/toml")
    def read_study() -> Response:
        study = study_from_toml(request.get_data(), request.args.get("name", "the file"))
        return jsonify(stated_settings(study))


def _add_download_routes(routes: Blueprint, workspace: Workspace) -> None:
    def requested_state() -> State:
        return parse_state(workspace.store.state(request.args.get("study", "")))

    @routes.get("/download/example/<name>")
    def example(name: str) -> Response:
        return _attachment(*workspace.example(name))

    def requested_view() -> ShownView:
        options = request.args.to_dict() | {"name": request.args.get("view", "")}
        return ShownView(workspace, requested_state(), options)

    @routes.get("/download/view/<name>.csv")
    def shown_table(name: str) -> Response:
        return _attachment(f"{name}.csv", to_csv(requested_view().table(name)))

    @routes.get("/download/view/<name>.json")
    def shown_figure(name: str) -> Response:
        drawn = requested_view().figure(name, request.args.get("size", ""))
        return Response(to_json_plotly(drawn), mimetype="application/json")

    @routes.get("/download/comparison.html")
    def comparison() -> Response:
        state = requested_state()
        examined = compare.examine_all(workspace, state)
        report = comparison_html(
            compared.side_by_side(examined), examined, "", compare.procedure_text(state)
        )
        return _attachment("comparison.html", report.encode())

    @routes.get("/download/<name>")
    def download(name: str) -> Response:
        analysis = workspace.analysis(requested_state())
        if name == "report.html":
            return _attachment(name, report_html(analysis).encode())
        if name == "study.toml":
            return _attachment(name, study_to_toml(analysis.reading.full_study).encode())
        if name == "tables.xlsx":
            return _attachment(name, workbook(analysis))
        if table := TABLES.get(name.removesuffix(".csv")):
            return _attachment(name, to_csv(table(analysis)))
        raise NotFound("There is no such download. Choose one under Capacity test.")


def blueprint(workspace: Workspace) -> Blueprint:
    routes = Blueprint("pvtempfit", __name__)
    _add_storage_routes(routes, workspace)
    _add_download_routes(routes, workspace)

    @routes.get("/health")
    def health() -> Response:
        return jsonify(ok=True)

    @routes.get("/api/jobs/<job>")
    def job_status(job: str) -> Response:
        return jsonify(Job(workspace.scratch, job).status())

    @routes.delete("/api/jobs/<job>")
    def cancel_job(job: str) -> Response:
        Job(workspace.scratch, job).cancel(superseded="superseded" in request.args)
        return jsonify()

    @routes.errorhandler(InputError)
    def refuse(refusal: InputError) -> tuple[Response, int]:
        status = {NotFound: 404, NoRoom: 507, NotDeleted: 503}.get(type(refusal), 400)
        text = str(refusal)
        if "X-Pvtempfit-Page" in request.headers:
            status = 200  # the page shows the refusal, and browsers would log an error status
            text = plain_words(text) if request.path.startswith("/download/") else text
        return jsonify(refusal=text), status

    return routes

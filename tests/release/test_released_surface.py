"""Whatever a release documented still exists, with its type. Additions are allowed."""

import ast
import json
import math
import os
import sys
import tomllib
from pathlib import Path

import pytest
import requests
import tomli_w
from release import surface
from release.cases import each, each_release
from release.recordings import differences, note_codes
from release.visitor import Visitor
from support import ROOT, running
from team import needs

from pvtempfit import service

pytestmark = pytest.mark.slow


def first_call_of_each_kind(release):
    kinds = {}
    for name, call in release.results.items():
        kinds.setdefault((call["command"], *call["flags"]), name)
    return kinds.values()


def calls_without_flags(release):
    return [name for name, call in release.results.items() if not call["flags"]]


def departures(release, call, document):
    lost_notes = set(call["notes"]) - set(note_codes(document))
    changed = differences(call["values"], document, release.corrected)
    return [*changed, *(f"no note {code}" for code in lost_notes)]


def changed_types(recorded, now):
    """Paths that are gone, or that hold a new type. One that was only ever null may hold any."""
    for path, types in recorded.items():
        allowed = {*types, "null", *(["integer"] if "number" in types else [])}
        found = now.get(path, set())
        if not found or (types != ["null"] and (found - allowed or found == {"null"})):
            yield f"{path}: was {types}, is {sorted(found) or 'absent'}"


def call_function(call, inputs):
    given = {argument: inputs / name for argument, name in call["given"].items()}
    return getattr(service, call["command"])([inputs / name for name in call["files"]], **given)


@pytest.mark.usefixtures("start")
class TestResults:
    @each(calls_without_flags)
    def test_a_function_returns_the_same_numbers(self, release, name, inputs):
        call = release.results[name]
        assert departures(release, call, call_function(call, inputs)) == []

    @each(lambda release: release.surface["functions"])
    def test_json_keys_keep_their_types(self, release, name, inputs):
        found = {}
        for call in release.results.values():
            if call["command"] == name and not call["flags"]:
                surface.json_types(call_function(call, inputs), found=found)
        assert list(changed_types(release.surface["json_keys"][name], found)) == []

    @each(first_call_of_each_kind)
    def test_a_command_prints_the_same_numbers(self, release, name, inputs):
        call = release.results[name]
        options = [part for flag, value in call["given"].items() for part in (f"--{flag}", value)]
        report = ["--report", "report.html"] if name == "run contract" else []
        arguments = call["command"], *call["files"], *options, *report, "--json", *call["flags"]
        document = json.loads(surface.command(*arguments, cwd=inputs))
        assert departures(release, call, document) == []
        assert (inputs / "report.html").exists() == bool(report)
        if call["flags"]:
            recorded = release.surface["json_keys"][" ".join([call["command"], *call["flags"]])]
            assert list(changed_types(recorded, surface.json_types(document))) == []

    @each_release
    def test_a_function_takes_one_path_as_text_and_a_dictionary(self, release, inputs):
        call = release.results["losses curves"]
        study = tomllib.loads((inputs / call["given"]["study"]).read_text("utf-8"))
        assert (
            departures(release, call, service.losses(str(inputs / call["files"][0]), study)) == []
        )


@each(lambda release: release.surface["commands"])
def test_a_command_keeps_its_flags(release, name):
    assert list(differences(release.surface["commands"][name], surface.flags(name))) == []


@each(lambda release: release.surface["functions"])
def test_a_function_keeps_its_arguments(release, name):
    recorded, now = release.surface["functions"][name], surface.arguments(getattr(service, name))
    assert list(differences(recorded, now[: len(recorded)])) == []
    optional = ["default" in new or new["kind"].startswith("VAR_") for new in now[len(recorded) :]]
    assert all(optional)


def test_a_refusal_is_a_value_error_with_mends(save):
    rows = "".join(f"01/02/2024 {hour}:00,{50 * hour},1\n" for hour in range(8, 16))
    either_order = save(f"Time,POA (W/m²),SIMULATED\n{rows}")
    with pytest.raises(service.InputError) as refusal:
        service.inspect(either_order)
    assert isinstance(refusal.value, ValueError)
    assert all(isinstance(mend.label, str) for mend in refusal.value.mends)
    starts = {service.inspect(either_order, m.settings)["start"][:10] for m in refusal.value.mends}
    assert starts == {"2024-01-02", "2024-02-01"}


def tightness(key):
    """How far each kind of limit reaches in. An exclusive limit is tighter than its inclusive twin."""
    found = {}
    for names, sign in ((surface.LOWER_LIMITS, 1), (surface.UPPER_LIMITS, -1)):
        for name in set(names) & set(key):
            kind = name.removeprefix("exclusive").lower()
            limit = sign * key[name], name.startswith("exclusive")
            found[kind] = max(found.get(kind, limit), limit)
    return found


def narrowings(old, new):
    types = {*new["types"], *(["integer"] if "number" in new["types"] else [])}
    if not set(old["types"]) <= types:
        yield "types"
    if "default" in old and old["default"] != new.get("default", "<absent>"):
        yield "default"
    if new["required"] and not old["required"]:
        yield "required"
    if "choices" in old and not set(old["choices"]) <= set(new.get("choices", old["choices"])):
        yield "choices"
    before = tightness(old)
    yield from (k for k, limit in tightness(new).items() if limit > before.get(k, (-math.inf,)))


@each_release
def test_no_study_key_is_lost_or_narrowed(release):
    recorded, now = release.surface["study_keys"], surface.study_keys()
    assert set(recorded) - set(now) == set()
    narrowed = {path: list(narrowings(key, now[path])) for path, key in recorded.items()}
    assert {path: how for path, how in narrowed.items() if how} == {}


@each_release
def test_every_documented_choice_is_accepted(release, owner):
    for path, choices in release.surface["study_choices"].items():
        section, key = path.split(".")
        for study in ({section: {key: choice}} for choice in choices):
            assert list(differences(study, owner.load_study(tomli_w.dumps(study).encode()))) == []


@each_release
def test_note_codes_and_variables_are_still_in_the_source(release):
    literals = {node.value for node in surface.source_nodes() if isinstance(node, ast.Constant)}
    assert {*release.surface["note_codes"], *release.surface["variables"]} - literals == set()


@each_release
class TestHosting:
    def test_the_routes_remain(self, release, start):
        assert set(release.surface["routes"]) - set(surface.routes(start())) == set()

    def test_a_password_guards_health(self, start):
        client = start(PASSWORD="sesame").test_client()
        assert client.get("/health").status_code == 401
        assert client.get("/health", auth=("anyone", "sesame")).json["ok"] is True

    def test_only_a_listed_proxy_names_the_user(self, start):
        client = start(USER_HEADER="X-User", PROXY_ADDRESSES="192.0.2.0/24").test_client()
        for peer, status in (("192.0.2.7", 200), ("127.0.0.1", 401)):
            sent = {"headers": {"X-User": "analyst"}, "environ_base": {"REMOTE_ADDR": peer}}
            assert client.get("/health", **sent).status_code == status

    def test_a_public_name_and_a_path_prefix(self, start):
        client = start(ALLOWED_HOSTS="pv.example", PATH_PREFIX="/pv").test_client()
        assert client.get("/pv/health", headers={"Host": "pv.example"}).json["ok"] is True
        assert client.get("/pv/health", headers={"Host": "other.example"}).status_code == 400

    def test_the_quota_counts_what_the_release_stored(self, release, start, tmp_path):
        stored = sum(
            (release.folder / "home" / f).stat().st_size for f in release.home["files"].values()
        )
        # Links and named studies count too, each as at least a block of the disk.
        records = (release.folder / "home").glob("st*/**/*.json")
        stored += sum(max(path.stat().st_size, 4096) for path in records)
        visitor = Visitor(
            start(HOME=release.copy_home(tmp_path / "home"), QUOTA_MB=(stored + 1000) / 1e6)
        )
        visitor.call("POST", "/api/uploads", 507, json={"files": 1, "bytes": 2000})
        visitor.call("POST", "/api/uploads", json={"files": 1, "bytes": 500})

    def test_gunicorn_serves_the_app_as_documented(self, release, stored_home, tmp_path):
        needs(os.name != "nt", "gunicorn, which does not run on Windows")
        program = Path(sys.executable).with_name("gunicorn")
        arguments = program, "--config", "python:pvtempfit.cli.gunicorn_config", "app:server"
        variables = {"HOME": str(stored_home), "BIND": "127.0.0.1:0", "WORKERS": "1"}
        environment = os.environ | {f"PVTEMPFIT_{name}": text for name, text in variables.items()}
        log, listening = tmp_path / "gunicorn.log", r"Listening at: (\S+)"
        server = running(arguments, log, listening, env=environment, cwd=ROOT)
        with server as (_, url), requests.Session() as http:
            http.trust_env = False
            health = http.get(f"{url}/health", timeout=60)
        assert health.json()["ok"] is True and not url.endswith(":8050")
        assert log.read_text().count("Booting worker") == 1

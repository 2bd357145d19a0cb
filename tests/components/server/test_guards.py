import re
import socket

import pytest
from support import COMMAND, ROOT, running

from pvtempfit.cli.serve import serve_app
from pvtempfit.components.dashboard import create_app
from pvtempfit.components.server.guards import exposure_warning
from pvtempfit.service import InputError

UPLOAD = {"files": 1, "bytes": 10}


@pytest.fixture
def client(monkeypatch):
    def make(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"PVTEMPFIT_{name}", value)
        return create_app().server.test_client()

    return make


@pytest.mark.parametrize("guard", [{"PASSWORD": "pässword"}, {"USER_HEADER": "X-User"}])
def test_every_route_is_guarded(client, guard):
    browser = client(**guard)
    for rule in browser.application.url_map.iter_rules():
        for method in rule.methods:
            path = re.sub("<.*?>", "1", rule.rule)
            assert browser.open(path, method=method, auth=("me", "wrong")).status_code == 401, rule
    signed_in = {"auth": ("me", "pässword"), "headers": {"X-User": "me"}}
    assert browser.post("/api/uploads", json=UPLOAD, **signed_in).status_code == 200


def test_a_proxys_sign_in_counts_only_from_the_proxy_and_separates_users(client):
    browser = client(USER_HEADER="X-User", PROXY_ADDRESSES="127.0.0.2")

    def as_user(name, address="127.0.0.2"):
        return {"headers": {"X-User": name}, "environ_base": {"REMOTE_ADDR": address}}

    assert browser.get("/", **as_user("one", "127.0.0.1")).status_code == 401
    upload = browser.post("/api/uploads", json=UPLOAD, **as_user("one")).json["id"]
    assert re.fullmatch("[0-9a-f]{32}", upload)
    assert browser.delete(f"/api/uploads/{upload}", **as_user("two")).status_code == 404
    assert browser.delete(f"/api/uploads/{upload}", **as_user("one")).status_code == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost"}, 200),
        ({"Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:9"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example"}, 400),
        ({"Host": "pv.example", "Origin": "https://pv.example"}, 200),
    ],
)
def test_cross_site_writes_and_foreign_hosts(client, headers, status):
    browser = client(ALLOWED_HOSTS="pv.example" if "pv.example" in headers.values() else "")
    assert browser.post("/api/uploads", json=UPLOAD, headers=headers).status_code == status


def test_security_headers(client):
    headers = client().get("/").headers
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"].split("style-src")[0]
    assert (headers["X-Content-Type-Options"], headers["Cache-Control"]) == ("nosniff", "no-store")
    assert "HttpOnly" in headers["Set-Cookie"]


def test_listening_beyond_loopback_without_a_password_warns(monkeypatch):
    assert exposure_warning("127.0.0.1") is exposure_warning("::1") is None
    assert "NO PASSWORD" in exposure_warning("0.0.0.0")
    monkeypatch.setenv("PVTEMPFIT_PASSWORD", "secret")
    assert exposure_warning("0.0.0.0") is None


def test_compose_passes_on_every_variable_that_applies_to_it():
    documented = set(re.findall("PVTEMPFIT_[A-Z_]+", (ROOT / "docs/hosting.md").read_text()))
    passed = set(re.findall("(PVTEMPFIT_[A-Z_]+): ", (ROOT / "compose.yaml").read_text()))
    assert documented - passed == {"PVTEMPFIT_HOME", "PVTEMPFIT_BIND", "PVTEMPFIT_CACHE_MB"}


@pytest.mark.skipif(not hasattr(socket, "SO_REUSEPORT"), reason="it stands in for Windows")
def test_a_port_in_use_is_refused_where_the_system_would_share_it(monkeypatch):
    class Sharing(socket.socket):
        def bind(self, address):
            self.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
            super().bind(address)

    monkeypatch.setattr(socket, "socket", Sharing)
    monkeypatch.setattr("waitress.create_server", lambda *_, **__: pytest.fail("it started"))
    with (
        socket.create_server(("127.0.0.1", 0)) as first,
        pytest.raises(InputError, match="another program"),
    ):
        serve_app(None, *first.getsockname())


def test_a_port_in_use_is_a_plain_refusal(tmp_path):
    with (
        running([COMMAND, "serve", "--port", 0], tmp_path / "first", r":(\d+)/") as (_, port),
        running([COMMAND, "serve", "--port", port], tmp_path / "second", "(error: .*)") as (
            _,
            text,
        ),
    ):
        assert "Choose another --port" in text

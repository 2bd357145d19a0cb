import re

import pytest
from support import COMMAND, running

from pvtempfit.components.dashboard import create_app
from pvtempfit.components.server.guards import exposure_warning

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


def test_a_port_in_use_is_a_plain_refusal(tmp_path):
    with (
        running([COMMAND, "serve", "--port", 0], tmp_path / "first", r":(\d+)/") as (_, port),
        running([COMMAND, "serve", "--port", port], tmp_path / "second", "(error: .*)") as (
            _,
            text,
        ),
    ):
        assert "Choose another --port" in text

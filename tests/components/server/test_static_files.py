import gzip
import mimetypes
import re

import pytest

from pvtempfit.components.dashboard import create_app

PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"
GZIP = {"Accept-Encoding": "gzip, br"}


@pytest.fixture(scope="module")
def browser():
    return create_app().server.test_client()


@pytest.fixture(scope="module")
def linked(browser):
    return re.findall(r'(?:src|href)="(/[^"]+)', browser.get("/").text)


def test_types_do_not_depend_on_the_machine(browser, linked, monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("a.js")[0] == "text/plain"
    for address in (*linked, PLOTLY):
        right = "text/css" if ".css" in address else "text/javascript"
        assert browser.get(address).content_type == f"{right}; charset=utf-8"


def test_a_first_visit_is_compressed_and_a_second_downloads_no_script(browser, linked):
    sent = whole = 0
    for address in (*linked, PLOTLY):
        plain, packed = browser.get(address), browser.get(address, headers=GZIP)
        assert gzip.decompress(packed.data) == plain.data and "Accept-Encoding" in packed.vary
        sent, whole = sent + len(packed.data), whole + len(plain.data)
        assert packed.cache_control.immutable == (address != PLOTLY)
        again = browser.get(address, headers=GZIP | {"If-None-Match": packed.headers["ETag"]})
        assert (again.status_code, again.data) == (304, b"")
    assert sent < whole / 3

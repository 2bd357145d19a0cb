"""A home that a release wrote opens in the page."""

import io

import pandas as pd
import pytest
from release.recordings import lost_columns, releases
from release.visitor import COOKIE
from support import serving

pytestmark = pytest.mark.slow
# The page reads the address again, as after the back button, without a slow reload of its scripts.
NAVIGATE = """query => {
  history.pushState(null, "", `?${query}`);
  dispatchEvent(new PopStateEvent("popstate"));
}"""


@pytest.fixture(scope="module", params=releases(), ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def server(release, tmp_path_factory):
    with serving(release.copy_home(tmp_path_factory.mktemp("released") / "home")) as url:
        yield url


def test_the_owner_opens_their_named_study_with_its_settings_and_numbers(release, server, visit):
    owner, link = release.home["owner"], release.home["links"]["contract"]
    cookie = {"name": COOKIE, "value": owner["cookie"], "domain": "127.0.0.1", "path": "/"}
    app = visit(f"{server}?view=library", storage_state={"cookies": [cookie]})
    app.shows(owner["study"], "#studies")
    app.shows("simulated-expected.csv.gz", "#uploads")

    app.answered(app.page.locator(f"#studies [data-command*='{link['id']}']").click)
    study = link["state"]["study"]
    assert app.field("site.name").input_value() == study["site"]["name"]
    ratio = release.results["run contract"]["values"]["intervals"][0]["models"]["astm"]["ratio"]
    app.shows(f"{ratio:.3f}"[:-1])

    app.answered(lambda: app.page.evaluate(NAVIGATE, f"{release.query('contract')}&view=export"))
    table = pd.read_csv(io.BytesIO(app.download("capacities.csv").read_bytes()))
    assert lost_columns("capacities.csv", link["tables"]["capacities.csv"], table) == []


def test_every_address_shows_its_blocks(release, server, visit):
    # tests/release checks the server's answer to every address. Here each view is drawn once.
    views = {name: view for name, view in release.views.items() if name.startswith("contract?")}
    app = visit(f"{server}?{release.query('contract')}")
    for name, view in views.items():
        app.answered(lambda query=view["query"]: app.page.evaluate(NAVIGATE, query))
        for block in set(view["blocks"]) - release.moved:
            assert app.until("id => !!document.getElementById(id)", block), name

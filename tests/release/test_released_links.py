"""A home that a release wrote opens whole: its lists, links, addresses and downloaded studies."""

import io
import zipfile

import pytest
from release.cases import each, each_release
from release.recordings import differences, lost_columns, releases
from release.visitor import Visitor

pytestmark = pytest.mark.slow


def links_with_results(release):
    return [name for name, link in release.home["links"].items() if not link["faults"]]


def lost_numbers(release, visitor, query, tables):
    return [
        lost
        for name, numbers in tables.items()
        for lost in lost_columns(name, numbers, visitor.table(name, query), release.corrected)
    ]


def test_the_releases_are_still_recorded():
    """Without a recording, every other test here would be skipped."""
    assert {"42b590f", "6a06e4a"} <= {release.name for release in releases()}


@each_release
def test_every_link_keeps_its_settings(release, start):
    stranger = Visitor(start())
    for link in release.home["links"].values():
        assert list(differences(link["state"], stranger.state(link["id"]))) == []


@each_release
def test_each_owner_finds_their_own_lists(release, owner, start):
    assert owner.library() == release.home["owner"]["library"]
    assert Visitor(start()).library() == {"studies": [], "uploads": []}
    user = release.home["proxy_user"]
    signed_in = Visitor(start(USER_HEADER="X-User"), headers={"X-User": user["name"]})
    assert signed_in.library() == user["library"]


@each_release
def test_the_owner_can_still_replace_and_delete(release, start, tmp_path):
    recorded, plain = release.home["owner"], release.home["links"]["plain"]["state"]
    owner = Visitor(start(HOME=release.copy_home(tmp_path / "home")), recorded["cookie"])
    (deleted,) = release.home["links"]["curves"]["state"]["data"]
    kept = [upload for upload in recorded["library"]["uploads"] if upload != deleted]
    owner.save(recorded["study"], plain)
    owner.call("DELETE", f"/api/uploads/{deleted}")
    assert owner.library() == {"studies": [owner.link(plain)], "uploads": kept}


@each_release
def test_a_half_made_edit_still_points_at_its_setting(release, owner):
    faults = release.home["links"]["half-made"]["faults"]
    assert owner.open(release.query("half-made"))["faults"] == faults != []


@each(links_with_results)
def test_a_link_gives_the_same_numbers(release, name, owner):
    assert (
        lost_numbers(release, owner, release.query(name), release.home["links"][name]["tables"])
        == []
    )


@each(links_with_results)
def test_a_downloaded_study_loads_and_gives_the_same_numbers(release, name, owner):
    link = release.home["links"][name]
    study = owner.load_study((release.folder / "downloaded" / f"{name}.toml").read_bytes())
    query = f"study={owner.link(link['state'] | {'study': study})}"
    assert lost_numbers(release, owner, query, link["tables"]) == []


@each(lambda release: release.views)
def test_an_address_opens_the_same_content(release, name, owner):
    view = release.views[name]
    shown = owner.open(view["query"])
    assert set(view["blocks"]) - set(shown["blocks"]) <= release.moved
    assert set(view["downloads"]) - set(shown["downloads"]) == set()
    assert lost_numbers(release, owner, view["query"], view["tables"]) == []
    assert {name: len(owner.table(name, view["query"])) for name in view["rows"]} == view["rows"]


@each_release
def test_every_download_still_comes(release, owner):
    link, query = release.home["links"]["contract"], release.query("contract")
    files = {
        name: owner.download(name, query)
        for name in release.views["contract?view=export"]["downloads"]
    }
    assert link["state"]["study"]["site"]["name"] in files["report.html"].decode()
    assert "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(files["tables.xlsx"])).namelist()
    assert (
        owner.load_study(files["study.toml"])["exclusions"] == link["state"]["study"]["exclusions"]
    )
    assert b"simulated-expected.csv.gz" in files["inputs.csv"]

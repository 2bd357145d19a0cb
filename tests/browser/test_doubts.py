from pathlib import Path

import pytest

COUNT_IT = "Count it against the plant"


def open_trial(app, stem, suffix):
    app.upload(f"{stem}{suffix}", f"{stem}.toml")
    app.tab("capacity")
    app.upload(f"{stem}_expected{suffix}", button="Upload expected data")
    app.tab("overview")
    app.shows("Provisional")
    return app


@pytest.fixture
def outage(app, shared):
    return open_trial(app, shared / "trials/plants/17_inverter_outage", ".csv")


@pytest.fixture
def trackers(app, shared):
    return open_trial(app, shared / "trials/verdicts/stuck_trackers", ".csv.gz")


def test_a_stopped_inverter_is_named_marked_and_mended(outage):
    outage.shows('"Inverter 3 AC power (kW)" is stopped', ".note.error")
    outage.shows("the ratio is 1.0000, not 0.9589", ".note.error")
    marked = outage.trace("doubts", "Inverter 3 AC power (kW) stopped")
    assert set(marked["customdata"]) == {f"2023-06-{day:02}" for day in (6, 9, 13, 16)}
    outage.page.locator(".reason input").fill("A planned repair")
    outage.press("Exclude these times")
    outage.shows("1.0000 ± ")
    outage.shows("Pass, only with the exclusions", "#verdict")
    assert not outage.page.locator(".note.error, #doubts").count()


def test_stuck_trackers_fail_and_the_report_prints_the_users_reason(trackers):
    assert trackers.page.locator(".note.error button").first.inner_text() == COUNT_IT
    trackers.page.locator(".reason input").fill("Counts <b>against</b> the builder")
    assert trackers.page.locator(".reason input").get_attribute("maxlength") == "280"
    trackers.tab("capacity")  # the reason outlasts the redrawing of its note
    trackers.press(COUNT_IT)
    trackers.shows("Fail", "#verdict")
    trackers.shows("Reason: Counts <b>against</b> the builder")
    report = Path(trackers.download("Download the report")).read_text("utf-8")
    assert report.count("Counts &lt;b&gt;against&lt;/b&gt; the builder") == 1
    trackers.press("Withdraw the acceptance")
    trackers.shows("Provisional")


def test_to_exclude_the_mornings_needs_a_reason_and_the_report_gives_both_ratios(
    trackers, tmp_path
):
    trackers.press("Pin")
    trackers.button("Exclude until 12:00 each day").click()
    trackers.shows("Give a reason", "#upload")
    trackers.page.locator(".reason input").fill("Stowed by the owner")
    trackers.press("Exclude until 12:00 each day")
    trackers.shows("0.9378; they drop 50 % of the points", "#verdict")
    report = trackers.download("Download the report").rename(tmp_path / "report.html")
    trackers.press("Compare")
    pinned, now = trackers.rows("compared-studies")
    assert "Provisional" in pinned[1] and now[1] == "Pass, only with the exclusions"

    trackers.page.goto(report.as_uri())
    for text in ("0.9927", "0.9378", "The pass depends on them"):
        trackers.shows(text, ".verdict")
    trackers.shows("Stowed by the owner", "body")


def test_a_click_applies_another_procedure_and_gives_the_verdict_that_it_showed(trackers):
    trackers.press(COUNT_IT)
    trackers.tab("capacity")
    trackers.press("Try other procedures")
    first = trackers.traces("procedures")[0]
    assert (first["name"], first["text"][0]) == ("Fail", "Irradiance floor: 200 W/m²")
    trackers.click_marker("procedures", 0, 0)
    trackers.shows("Fail", "#verdict")
    assert trackers.field("filters.min_irradiance").input_value() == "200"

"""Linked views, exclusions, comparing, and keeping what the user made."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect
from stalling import stage_lock
from support import plant, serving

DEMO = "Open the simulated fixed array"


@pytest.fixture
def loaded(app, save):
    app.upload(save(plant(days=42)), save("[site]\ndc_capacity_kw = 100", "study.toml"))
    return app


def test_one_click_from_the_first_screen_to_findings_that_link_to_evidence(app):
    expect(app.page.locator("#drop-zone")).to_be_visible()
    app.press(DEMO)
    expect(app.page.locator("#simulated")).to_be_visible()
    for link, evidence in (
        ("Typical capacity ratio", "Capacity ratio per interval"),
        ("Which model?", "a typical unseen day's RMSE"),
        ("Effect of reporting wind", "By the module temperature, each m/s of wind cools"),
        ("Data quality", "next to no power in sunshine"),
    ):
        app.press(link)
        app.shows(evidence)
        app.tab("overview")
    app.press("Exclude these times")
    app.shows("Nothing found")


def test_an_interval_and_a_day_open_from_charts_and_tables(loaded):
    app = loaded
    app.tab("fit")
    app.click_marker("rmse", 4, 1)
    app.shows("2024-06-24 to 2024-07-07")
    app.click_marker("residual-times", 4, 0)
    assert "view=filters" in app.page.url and "from=2024-06-24" in app.page.url
    kept = pd.to_datetime(app.trace("series", "Kept")["x"], unit="ms")
    assert set(kept.strftime("%m-%d")) == {"06-24"}
    app.tab("capacity")
    app.press("Every interval and model")
    app.press("2024-07-08")
    app.shows("2024-07-08 to 2024-07-21")
    app.type("intervals.days", 3)
    app.tab("fit")
    app.press("Parameters of each fit")
    app.answered(app.page.locator("#parameters .ag-cell.link", has_text="2024-06-13").first.click)
    app.shows("2024-06-13 to 2024-06-15")


def test_a_long_table_follows_the_settings_and_outlasts_a_change_of_theme(loaded):
    app = loaded
    second_interval = app.page.locator("#parameters [row-index='5'] .link")
    app.type("intervals.days", 3)
    app.tab("fit")
    app.press("Parameters of each fit")
    expect(second_interval).to_have_text("2024-06-13")
    app.type("intervals.days", 4)
    assert "2024-06-13" not in second_interval.all_text_contents()
    expect(second_interval).to_have_text("2024-06-14")
    app.press("Theme")
    expect(second_interval).to_have_text("2024-06-14")


def test_exclude_by_drawing_then_edit_undo_and_remove(loaded):
    app = loaded
    app.tab("filters")
    app.pick("view.drag", "Draws an exclusion")
    app.drag("series", (0.25, 0.5), (0.5, 0.5))
    expect(app.field("form.exclusion.reason")).to_be_focused()
    start = app.field("form.exclusion.start").input_value()
    assert start.startswith("2024-06-20")
    app.button("Exclude").click()
    app.shows("Give a reason", "#upload")
    app.field("form.exclusion.reason").fill("Mowing")
    app.answered(lambda: app.page.keyboard.press("Enter"))
    app.shows("Mowing", "#exclusions")
    assert int(app.rows("tally")[1][1].replace(",", "")) == pytest.approx(10.5 * 96, abs=15)
    app.button("Edit").click()
    app.field("form.exclusion.end").fill("2024-06-21")
    app.press("Exclude")
    app.shows(f"{start} to 2024-06-21: Mowing", "#exclusions")
    expect(app.page.locator("#exclusions li")).to_have_count(1)
    app.press("Undo")
    app.shows("to 2024-07-0", "#exclusions")
    app.answered(app.page.locator("#exclusions").get_by_text("Remove").click)
    expect(app.page.locator("#exclusions li")).to_have_count(0)


def test_a_range_on_a_column(loaded):
    loaded.pick("form.range.column", "Wind speed (m/s)", wait=False)
    loaded.field("form.range.max").fill("3")
    loaded.press("Add the range")
    loaded.shows("Wind speed (m/s) ≤ 3", "#ranges")
    loaded.shows("Outside a column's range", "#tally")


def test_the_series_keeps_its_extremes_and_refines_on_zoom(app, demo):
    app.press(DEMO)
    app.tab("filters")
    line = app.traces("series")[0]
    first, last = pd.to_datetime([line["x"][0], line["x"][-1]], unit="ms")
    assert (last - first).days in (6, 7)
    app.answered(lambda: app.drag("series-map", (0.5, 0.5), (0.6, 0.5)))
    first, last = (app.page.evaluate("name => pv.view[name]", name) for name in ("from", "to"))
    assert first > "2017-12"
    app.until(
        "x => document.querySelector('#series .js-plotly-plot').data[0].x[0] !== x", line["x"][0]
    )
    poa = demo("fixed").table.frame()["poa_global"][pd.Timestamp(first) : pd.Timestamp(last)]
    values = [value for value in app.traces("series")[0]["y"] if value is not None]
    assert len(values) <= 1400 and (min(values), max(values)) == (poa.min(), poa.max())
    for _ in range(2):
        app.answered(lambda: app.drag("series", (0.3, 0.5), (0.38, 0.5)))
    expect(app.page.locator("#series")).not_to_contain_text("thinned")
    app.page.wait_for_timeout(500)
    assert set(pd.Series(app.traces("series")[0]["x"]).diff().dropna()) == {60_000}


def test_pin_and_compare(loaded):
    app = loaded
    app.press("Pin")
    app.type("reference.losses", 19)
    app.tab("compare")
    assert app.rows("changed-settings") == [["Losses", "10 %", "19 %"]]
    before, now = (float(row[2].split()[0]) for row in app.rows("compared-studies"))
    assert now == pytest.approx(before / 0.9, rel=1e-3)
    app.press("Go back to the pinned study")
    app.shows("Nothing differs yet")


def test_reload_back_links_and_tabs(loaded, visit):
    app, floor = loaded, "filters.min_irradiance"
    app.tab("fit")
    app.type(floor, 500)
    sent, plotted = app.page.url, app.traces("rmse")
    for other in (visit(sent), visit(sent, beside=app)):
        assert other.traces("rmse") == plotted
        other.type(floor, 700)
    app.answered(app.page.reload)
    assert app.page.url == sent and app.traces("rmse") == plotted
    expect(app.field(floor)).to_have_value("500")
    app.answered(app.page.go_back)
    expect(app.field(floor)).to_have_value("")
    app.answered(app.page.go_forward)
    expect(app.field(floor)).to_have_value("500")
    app.press("Reset Irradiance floor")
    expect(app.field(floor)).to_have_value("")
    expect(app.field(floor)).to_have_attribute("placeholder", "400")


def test_name_reopen_and_delete(loaded, visit):
    app = loaded
    app.page.on("dialog", lambda dialog: dialog.accept())
    app.press("My studies")
    app.field("form.study.name").fill("June test")
    app.press("Save this study")
    first = app.button("Open").get_attribute("data-command")
    app.type("reference.losses", 12)
    app.field("form.study.name").fill("June test")
    app.button("Save this study").dblclick()
    app.page.get_by_role("dialog").get_by_role("button", name="Cancel").click()
    app.answered(lambda: app.page.evaluate("pv.refresh()"))
    expect(app.button("Open")).to_have_attribute("data-command", first)
    app.button("Save this study").click()
    app.press("Replace it")
    expect(app.button("Open")).not_to_have_attribute("data-command", first)
    stranger = visit()
    stranger.press("My studies")
    expect(stranger.page.locator("#content li")).to_have_count(0)
    app.press("pvtempfit")
    app.press("My studies")
    app.press("Open")
    app.shows("Typical capacity ratio")
    expect(app.page.locator("#study-name")).to_have_text("June test")
    app.press("My studies")
    for _ in ("study", "data"):
        app.press("Delete")
    expect(app.page.locator("#content li")).to_have_count(0)
    app.tab("overview")
    app.shows("was deleted")


def test_an_invalid_setting_is_marked_at_its_field(loaded):
    loaded.type("reference.losses", 150)
    expect(loaded.control("reference.losses")).to_contain_text("must be less than 100, not 150")
    expect(loaded.page.locator("#content .js-plotly-plot")).to_have_count(0)
    loaded.answered(lambda: loaded.field("reference.losses").press("Backspace"))
    expect(loaded.field("reference.losses")).not_to_have_attribute("aria-invalid", "true")
    loaded.answered(
        lambda: loaded.field("reference.gamma_pdc").press_sequentially("-0.35", delay=30)
    )
    assert loaded.page.evaluate("pv.state.study.reference") == {
        "losses": 0.15,
        "gamma_pdc": -0.0035,
    }


def test_a_slow_old_answer_is_stale_and_never_overwrites_a_newer_one(loaded):
    app, held = loaded, []
    app.tab("filters")
    app.page.route("**/_dash-update-component*", lambda route: held.append(route), times=1)
    app.field("filters.min_irradiance").fill("900")
    expect(app.page.locator("#content")).to_have_css("opacity", "0.3")
    app.type("filters.min_irradiance", 500)
    newer = app.rows("tally")
    with app.page.expect_response("**/_dash-update-component*") as superseded:
        held[0].continue_()
    assert '"cancelled":true' in superseded.value.text()
    app.page.wait_for_timeout(500)
    assert app.rows("tally") == newer
    assert int(newer[-1][2].replace(",", "")) == (plant(days=42)["POA (W/m²)"] >= 500).sum()


def test_long_work_shows_its_stage_and_can_be_cancelled(visit, tmp_path, save):
    with serving(tmp_path / "home") as url:
        app = visit(url)
        app.upload(save(plant()), save("[site]\ndc_capacity_kw = 100", "study.toml"))
        with stage_lock(tmp_path / "home", app.page.url, "points", {"intervals": {"days": 7}}):
            app.field("intervals.days").fill("7")
            app.shows("Waiting for the same work", "#work-text")
            expect(app.page.locator("#work-bar")).to_be_visible()
            with app.page.expect_response("**/_dash-update-component*") as answer:
                app.button("Cancel").click()
        assert '"cancelled":true' in answer.value.text()
        app.shows("does not match the settings", "#work")
        expect(app.page.locator("#content")).to_have_css("opacity", "0.3")
        app.press("Run again")
        expect(app.page.locator("#content")).to_have_css("opacity", "1")
        app.shows("Typical capacity ratio")


def test_an_upload_shows_progress_and_can_be_cancelled(app, save):
    app.page.route("**/api/uploads/*/0?*", lambda route: None)
    with app.page.expect_request("**/api/uploads/*/0?*"):
        app.choose_files("Choose files", save(plant()))
    expect(app.page.locator("#upload-bar")).to_be_visible()
    app.button("Cancel").click()
    app.shows("Nothing was stored", "#upload")
    app.press("My studies")
    app.shows("Nothing uploaded")


def test_a_figure_downloads_as_png_svg_and_csv(loaded):
    loaded.tab("fit")
    plotted = loaded.trace("rmse", "Ross")["y"]
    loaded.button("Size of Fit error per interval").click()
    loaded.button("One column").click()
    png, svg, csv = (
        loaded.download(f"{kind} of Fit error per interval").read_bytes()
        for kind in ("PNG", "SVG", "CSV")
    )
    assert png.startswith(b"\x89PNG") and b"RMSE (% of DC capacity)" in svg
    assert b'width="340"' in svg and b"Fit error per interval" in svg and b"points of 15 min" in svg
    assert list(pd.read_csv(io.BytesIO(csv)).query("series == 'Ross'")["y"]) == plotted


def test_the_keyboard_reaches_the_views_and_settings(loaded):
    page = loaded.page
    page.locator("#tabs [data-view=overview]").focus()
    page.keyboard.press("Tab")
    loaded.answered(lambda: page.keyboard.press("Enter"))
    loaded.shows("Columns and their roles")
    loaded.field("filters.min_power_kw").focus()
    page.keyboard.press("Tab")
    loaded.answered(lambda: page.keyboard.press("Space"))
    assert page.evaluate("pv.state.study.filters.clear_sky") is False


def test_a_tablet_folds_the_settings_away_and_nothing_overflows(visit):
    app = visit(size=(820, 1180))
    app.press(DEMO)
    expect(app.page.locator("#settings")).to_be_hidden()
    app.traces("overview-ratios")
    assert app.page.evaluate(
        "main.scrollWidth <= main.clientWidth && document.body.scrollWidth <= innerWidth"
    )
    app.button("Settings").click()
    expect(app.field("site.dc_capacity_kw")).to_be_visible()


def test_names_like_html_show_as_text(app, save, tmp_path):
    nasty = "<img src=x onerror=alert(1)><b>bold</b></script>"
    app.page.on("dialog", lambda dialog: pytest.fail("a script ran"))
    frame = plant().rename(columns={"POA (W/m²)": f"POA {nasty}"})
    frame.iloc[50, 0] = -999
    study = f'[site]\nname = "{nasty}"\ndc_capacity_kw = 100\n'
    study += '[[exclusions]]\nstart = 2024-06-12\nend = 2024-06-20\nreason = "<b>bold</b> <i>x</i>"'
    named = {
        "name": "<img src=x onerror=alert(1)>.csv",
        "mimeType": "text/csv",
        "buffer": frame.to_csv().encode(),
    }
    app.upload(named, {"name": "study.toml", "mimeType": "text/plain", "buffer": study.encode()})
    app.shows(named["name"], "#data-title")
    app.tab("data")
    app.unfold()
    app.shows(nasty, "#roles")
    app.tab("filters")
    app.shows("<b>bold</b> <i>x</i>", "#series")
    assert app.page.locator("#frame img:not(.sketch img), #frame b").count() == 0
    app.tab("export")
    app.page.goto(app.download("Download the report").rename(tmp_path / "report.html").as_uri())
    for text, where in (
        (nasty, "header h1"),
        (nasty, "#sensors"),
        (named["name"], "#inputs"),
        ("<b>bold</b>", "#series"),
    ):
        app.shows(text, where)
    assert app.page.locator("img, b").count() == 0

"""Charts that are kept between views, and the draft of a slow Overview."""

from playwright.sync_api import expect
from stalling import stage_lock
from support import plant

STUDY = "[site]\ndc_capacity_kw = 100"
FACTS = """id => {
  const plot = document.querySelector(`#${id} .js-plotly-plot`);
  const { xaxis, width } = plot._fullLayout;
  const fits = Math.abs(width - plot.clientWidth) < 3;
  const facts = { kept: Boolean(plot.seen), range: [...xaxis.range], fits };
  plot.seen = true;
  return facts;
}"""


def look(app, chart):
    app.traces(chart)
    return app.page.evaluate(FACTS, chart)


def test_a_chart_is_put_back_only_while_it_is_true(app, save):
    app.upload(save(plant(days=42)), save(STUDY, "study.toml"))
    app.tab("overview")
    chart = "overview-residuals"
    first, values = look(app, chart), app.traces(chart)
    app.tab("wind")
    app.page.set_viewport_size({"width": 1250, "height": 900})
    app.tab("overview")
    assert look(app, chart)["kept"]
    app.until(f"id => ({FACTS})(id).fits", chart)

    app.drag(chart, (0.3, 0.2), (0.6, 0.8))
    assert look(app, chart)["range"] != first["range"]
    app.tab("wind")
    app.tab("overview")
    assert look(app, chart)["range"][0] < (first["range"][0] + 0.1), "the zoom is forgotten"

    app.tab("wind")
    app.type("filters.min_irradiance", 700)
    app.tab("overview")
    assert not look(app, chart)["kept"] and app.traces(chart)[0]["y"] != values[0]["y"]


def test_the_fits_are_shown_while_the_checks_go_on(app, save, demo_home):
    app.upload(save(plant(days=42, seed=83)), save(STUDY, "study.toml"))
    app.tab("overview")
    before, content = app.traces("overview-rmse"), app.page.locator("#content")
    with stage_lock(demo_home, app.page.url, "pointschecks", {"filters": {"min_irradiance": 650}}):
        app.field("filters.min_irradiance").fill("650")
        app.shows("This follows once")
        expect(content).to_have_css("opacity", "1")
        assert app.traces("overview-rmse")[0]["y"] != before[0]["y"]
        look(app, "overview-rmse")
        expect(app.page.locator("#overview-ratios")).to_have_count(0)
        app.shows("Waiting for the same work", "#work-text")
        assert app.page.get_attribute("html", "data-result") == "working"
    app.settle()
    app.shows("Typical capacity ratio")
    assert app.traces("overview-ratios") and look(app, "overview-rmse")["kept"]

"""The page keeps what the user meant: through double clicks, slow links and changes of mind."""

from playwright.sync_api import expect
from support import plant

STUDY = "[site]\ndc_capacity_kw = 100\n" + "".join(
    f'[[exclusions]]\nstart = "2024-06-1{n}"\nend = "2024-06-1{n}"\nreason = "{reason}"\n'
    for n, reason in enumerate("ABCD")
)


def reasons(app):
    return "".join(app.page.evaluate("pv.state.study.exclusions.map(({ reason }) => reason)"))


def test_exclusions_are_edited_once_each_and_undone_after_a_reload(app, save):
    app.upload(save(plant().tz_localize("Etc/GMT+5")), save(STUDY, "study.toml"))
    app.tab("filters")
    remove, held, asked = app.page.locator("#exclusions").get_by_text("Remove"), [], []
    app.answered(lambda: remove.first.dblclick(delay=150))
    assert reasons(app) == "BCD"

    app.page.on("request", lambda request: "_dash-update" in request.url and asked.append(request))
    app.page.route("**/api/edits", lambda route: held.append(route), times=1)
    remove.nth(0).click()
    remove.nth(1).click()
    app.answered(held[0].continue_)
    assert reasons(app) == "D" and len(asked) == 1

    app.answered(app.page.reload)
    app.press("Undo")
    assert reasons(app) == "CD"
    app.answered(app.page.go_back)
    app.answered(app.page.go_back)
    app.press("Undo")
    assert reasons(app) == "BCD"

    app.button("Edit").click()
    app.pick("view.drag", "Draws an exclusion")
    app.drag("series", (0.6, 0.5), (0.7, 0.5))
    assert app.field("form.exclusion.start").input_value().endswith("-05:00")
    app.field("form.exclusion.reason").fill("E")
    app.press("Exclude")
    assert reasons(app) == "BCDE"

    app.field("form.exclusion.start").fill("2024-06-31")
    app.press("Exclude")
    app.shows("not in the calendar", "#upload")
    app.upload(save(plant()), button="New data")
    app.tab("filters")
    expect(app.field("form.exclusion.start")).to_have_value("")
    app.pick("view.drag", "Draws an exclusion")
    app.drag("series", (0.6, 0.5), (0.7, 0.5))
    assert len(app.field("form.exclusion.start").input_value()) == len("2024-06-18 09:30")


def test_an_ambiguous_number_is_asked_about_and_stops_only_the_views_that_read_it(app, save):
    app.upload(save(plant()))
    capacity = app.page.locator("#content").get_by_label("DC capacity (kW)")
    app.type("site.dc_capacity_kw", "22,000")
    app.shows('DC capacity: "22,000" is ambiguous')
    expect(capacity).to_have_value("22,000")
    capacity.fill("0.1 MW")
    app.answered(lambda: capacity.press("Enter"))
    expect(app.field("site.dc_capacity_kw")).to_have_value("100")

    app.tab("surface")
    app.type("surface.a", 5)
    app.shows("No result yet")
    app.tab("overview")
    expect(app.page.locator("#verdict")).to_be_visible()
    app.press("Go to: a*")
    expect(app.field("surface.a")).to_be_focused()

"""From an upload to a first result, through the set-up screen."""

from playwright.sync_api import expect
from support import plant


def control(app, label):
    return app.page.locator("#content").get_by_label(label, exact=True)


def choose(app, label, option):
    app.answered(lambda: control(app, label).select_option(label=option))


def study(app):
    return app.page.evaluate("pv.state.study")


def test_a_real_file_needs_no_typing_and_its_plane_is_proposed(app, shared):
    app.upload(shared / "data/nist/NIST_ground_hourly.csv")
    expect(app.page.locator("#role-plots img")).to_have_count(4)
    expect(app.page.locator("#content .primary")).to_have_text("See the results")
    app.shows("Open questions")
    air = app.page.locator("[data-role=temp_air] img")
    before = air.get_attribute("src")
    choose(app, "Column of ambient temperature", "Temp")
    expect(air).not_to_have_attribute("src", before)
    assert study(app)["columns"]["power"] == ["PAC_GND"]

    control(app, "AC limit (kW)").fill("-5")
    app.page.keyboard.press("Enter")
    app.shows("must be greater than 0")
    control(app, "AC limit (kW)").fill("260")

    def type_on():
        app.page.keyboard.press("Tab")
        app.page.keyboard.type("39.13 N, ")

    app.answered(type_on)  # the answer to the limit arrives in mid-typing
    app.page.keyboard.type("77.21 W")
    app.answered(lambda: app.page.keyboard.press("Enter"))
    app.answered(app.page.get_by_role("button", name="Use tilt 2").click)
    site = study(app)["site"]
    assert abs(site.pop("tilt") - 20) < 5 and abs(site.pop("azimuth") - 180) < 5
    assert site == {"ac_limit_kw": 260, "latitude": 39.13, "longitude": -77.21}

    app.press("See the results")
    app.shows("Capacity ratio")
    app.shows("estimated")


def test_a_question_and_a_missing_column_are_settled_in_place(app, save):
    frame = plant(days=1, start="2024-06-05").rename(columns={"Ambient (°C)": "Voltage"})
    app.upload(save(frame, date_format="%d/%m/%Y %H:%M"))
    app.shows("About the plant")
    app.press("The day comes first")
    app.shows("Choose its column", "[data-role=temp_air]")
    choose(app, "Column of ambient temperature", "Voltage")
    expect(app.page.locator("#role-plots img")).to_have_count(4)
    choose(app, "Add a column to power", "Wind speed (m/s)")
    app.shows("Not read yet", "[data-role=power]")
    app.press("Remove Wind speed (m/s)")
    choose(app, "Unit of power in the file", "Read as W")
    assert study(app)["units"] == {"power": "W"}
    assert study(app)["columns"]["power"] == ["Power (kW)"]

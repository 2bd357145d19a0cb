import pytest
from playwright.sync_api import expect

from pvtempfit import service

CHARTS = [
    "temperature-series", "temperature-scatter", "error-histogram", "error-cdf", "error-temp_air",
    "error-wind_speed", "error-poa_global", "rise-by-wind", "rise-by-irradiance", "surface-ab", "lag-gain",
]  # fmt: skip


LEADER = "Faiman with sky loss and fitted lag"


def test_a_real_week_without_power_opens_on_its_best_model_and_compares(app, shared):
    app.upload(shared / "data/thermal/tmod_sample_data_subset.csv")
    app.shows(f"{LEADER} predicts best, with an RMSE of 1.79 °C")
    assert "view=temperature" in app.page.url and not app.page.locator(".note.error").count()
    assert app.trace("temperature-series", LEADER)["y"]
    assert [(row[0], row[-1]) for row in app.rows("thermal-leaders")] == [
        (LEADER, "pvlib"), ("Sandia", "SAM"), ("Faiman", "PVsyst"),
    ]  # fmt: skip
    app.pick("view.thermal", "Faiman with measured sky")
    app.shows(f'show {LEADER}, and not "Faiman with measured sky": the data has no downwelling')
    app.press("Pin")
    app.press("Fit the cells, 3 °C above the back")
    app.press("Compare")
    assert app.rows("changed-settings") == [["Cells above the back", "0 °C", "3 °C"]]
    assert [row[3][:4] for row in app.rows("compared-studies")] == ["24.2", "22.3"]


def test_a_model_is_typed_corrected_renamed_and_removed(app, shared):
    app.upload(shared / "data/thermal/tmod_sample_data_subset.csv")
    app.press("Try your own model")
    app.button("Start from this Wind exponent").click()
    formula = "temp_air + poa_global / (u0 + u1 * wind_speed ** n)"
    expect(app.field("form.model.formula")).to_have_value(formula)
    app.field("form.model.formula").fill(formula.replace("global", "globl"))
    app.button("Save the model").click()
    app.shows("at character 12", "#upload")
    app.field("form.model.formula").fill(formula)
    app.answered(app.button("Save the model").dblclick)
    app.shows("RMSE 3.85 °C, u0 = 35.18", "#own-models")
    app.button("Edit Wind exponent").click()
    expect(app.field("form.model.name")).to_have_value("Wind exponent")
    app.field("form.model.name").fill("Mine")
    app.press("Save the model")
    app.page.reload()
    app.settle()
    assert app.page.locator("#own-models li").count() == 1
    app.press("Its temperature fit")
    assert app.trace("temperature-series", "Mine")["y"]
    app.tab("equations")
    app.press("Remove Mine")
    app.shows("None yet", "#own-models")


def test_a_fault_is_excluded_and_let_in_again_without_power(app, shared):
    app.upload(shared / "trials/heat/sensor_comes_loose.csv.gz")
    app.shows("It may have come loose")
    app.press("Exclude these times")
    assert not app.page.locator(".note.warning").count()
    app.tab("filters")
    app.answered(app.page.locator("#exclusions").get_by_role("button", name="Remove").click)
    app.tab("temperature")
    app.shows("It may have come loose")


def test_the_real_day_without_power(app, shared, tmp_path):
    data, study = (
        shared / "data/nist/onemin-Ground-2017-01-01.csv",
        shared / "cases/nist-day-temperature.toml",
    )
    wanted = service.temperature(data, study)
    app.upload(data, study)
    app.shows("Sandia has an RMSE of 1.59 °C")
    assert all(map(app.traces, CHARTS))
    errors = app.trace("error-wind_speed", "Sandia")["y"]
    assert (len(errors), sum(errors) / 364) == pytest.approx(
        (364, wanted["models"]["sandia"]["mbe"]), abs=1e-4
    )
    app.toggle("temperature.transient")
    app.shows(
        f"Prilliman's lag has an RMSE of {wanted['transient']['models']['sandia']['rmse']:.2f} °C"
    )
    app.press("Use the Faiman fit as the capacity test's reference")
    u_c = wanted["models"]["faiman"]["pvsyst"]["u_c"]
    assert float(app.field("reference.u_c").input_value()) == pytest.approx(u_c, abs=1e-3)
    shown = app.rows("thermal-coefficients")
    app.tab("export")
    app.page.goto(app.download("Download the report").rename(tmp_path / "report.html").as_uri())
    assert app.rows("thermal-coefficients") == shown
    assert app.page.locator(
        ", ".join(f"#{chart}.js-plotly-plot" for chart in CHARTS)
    ).count() == len(CHARTS)

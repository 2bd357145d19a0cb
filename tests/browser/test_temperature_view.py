import pytest

from pvtempfit import service

CHARTS = [
    "temperature-series", "temperature-scatter", "error-histogram", "error-cdf", "error-temp_air",
    "error-wind_speed", "error-poa_global", "rise-by-wind", "rise-by-irradiance", "surface-ab", "lag-gain",
]  # fmt: skip


def test_the_real_week_leads_with_the_best_model(app, shared):
    app.upload(shared / "data/thermal/tmod_sample_data_subset.csv")
    app.press("Open Module temperature")
    app.shows("Faiman with sky loss and fitted lag predicts best, with an RMSE of 1.79 °C")
    app.press("Show the leader in the figures")
    assert app.trace("temperature-series", "Faiman with sky loss and fitted lag")["y"]


def test_the_real_day_without_power(app, shared, tmp_path):
    data, study = (
        shared / "data/nist/onemin-Ground-2017-01-01.csv",
        shared / "cases/nist-day-temperature.toml",
    )
    wanted = service.temperature(data, study)
    app.upload(data, study)
    app.press("Open Temperature, which needs no power or capacity")
    app.shows("Sandia has an RMSE of 1.59 °C without thermal lag")
    assert all(map(app.traces, CHARTS))
    errors = app.trace("error-wind_speed", "Sandia")["y"]
    assert (len(errors), sum(errors) / 364) == pytest.approx(
        (364, wanted["models"]["sandia"]["mbe"]), abs=1e-4
    )
    app.toggle("temperature.transient")
    app.shows(f"{wanted['transient']['models']['sandia']['rmse']:.2f} °C with thermal lag")
    app.press("Use the Faiman fit as the capacity test's reference")
    u_c = wanted["transient"]["models"]["faiman"]["pvsyst"]["u_c"]
    assert float(app.field("reference.u_c").input_value()) == pytest.approx(u_c, abs=1e-3)
    shown = app.rows("thermal-coefficients")
    app.tab("export")
    app.page.goto(app.download("Download the report").rename(tmp_path / "report.html").as_uri())
    assert app.rows("thermal-coefficients") == shown
    assert app.page.locator(
        ", ".join(f"#{chart}.js-plotly-plot" for chart in CHARTS)
    ).count() == len(CHARTS)

import json
import zipfile

import pytest
from playwright.sync_api import expect
from support import command, plant

from pvtempfit import service

COLUMNS = {
    "poa_global": ["POA_GND"],
    "temp_air": ["T_GND"],
    "wind_speed": ["WS"],
    "power": ["PAC_GND"],
}


def present(values):
    return [value for value in values if value is not None]


def test_the_nist_hourly_file_through_all_four_views(app, shared, save):
    path = shared / "data/nist/NIST_ground_hourly.csv"
    app.upload(path)
    app.shows("The DC capacity is estimated")
    app.type("site.dc_capacity_kw", 271)
    for role, wrong, right in (("temp_air", "T_GND", "Temp"), ("temp_air", "Temp", "T_GND")):
        app.pick(f"columns.{role}", right)
        app.pick(f"columns.{role}", wrong)
        app.tab("data")
        assert app.rows("roles")[1][1] == right
    app.pick("units.power", "W")
    app.shows("in full sun, which does not fit")
    app.press("Read it as kW")
    app.type("filters.min_irradiance", 450)
    app.type("filters.min_power_kw", 50)
    app.toggle("filters.clear_sky")
    app.pick("models", "Faiman")
    study = {
        "columns": COLUMNS,
        "site": {"dc_capacity_kw": 271},
        "filters": {"min_irradiance": 450, "min_power_kw": 50, "clear_sky": False},
    }
    intervals = service.run(path, study)["intervals"]

    def wanted(model, name, scale=1):
        values = [scale * i["models"][model][name] for i in intervals if i["models"]]
        return pytest.approx(values, rel=1e-5, abs=1e-5)

    app.tab("fit")
    names = [trace["name"] for trace in app.traces("rmse") if trace.get("showlegend", True)]
    assert names == ["ASTM", "Sandia", "Sandia (Default)", "Ross", "Skipped"]
    sandia = app.trace("rmse", "Sandia")
    assert (
        present(sandia["y"]) == wanted("sandia", "rmse_fraction", 100) and sandia["y"][-1] is None
    )
    assert "too few points" in app.trace("rmse", "Skipped")["text"][0]

    app.tab("residuals")
    app.pick("view.model", "Sandia")
    app.shows("Residuals against wind: Sandia")
    cloud, lines = app.traces("residuals")[:2]
    app.shows(f"A random {len(cloud['y']):,} of {sum(i['points'] for i in intervals):,} points")
    assert cloud["marker"]["color"] == sandia["marker"]["color"]
    x, y = lines["x"], lines["y"]
    slopes = [(y[n + 1] - y[n]) / (x[n + 1] - x[n]) for n in range(0, len(x), 3)]
    assert slopes == wanted("sandia", "residual_wind_slope", 100)

    app.tab("surface")
    app.pick("view.interval", "2017-09-24")
    app.type("surface.delta_t", 1)
    fit = next(i for i in intervals if i["start"] == "2017-09-24")["models"]["sandia"]
    field, _, reference = app.traces("surface-data")
    assert field["z"][30][30] == pytest.approx(100 * fit["rmse_fraction"], abs=1e-4)
    assert reference["x"] == pytest.approx([fit["parameters"]["a"]])
    field, valley, reference = app.traces("surface-condition")
    assert (field["z"][30][30], valley["y"][30], reference["x"], reference["y"]) == (
        0,
        1,
        [-3.56],
        [1],
    )

    app.tab("capacity")
    assert present(app.trace("ratios", "ASTM")["y"]) == wanted("astm", "ratio")
    assert app.trace("slopes", "ASTM")["y"] == wanted("astm", "ratio_wind_slope", 100)
    sweep = intervals[0]["models"]["astm"]["sweep"]
    measured, expected, ratio = (
        trace["y"][:6] for trace in app.traces("sweep") if trace["name"] == "ASTM"
    )
    assert measured == pytest.approx(sweep["measured_kw"]) and expected == pytest.approx(
        sweep["expected_kw"]
    )
    assert ratio[0] == pytest.approx(measured[0] / expected[0], rel=1e-5)


def test_bad_input_names_its_cause_and_the_data_stays(app, shared, save):
    app.upload(shared / "data/nist/onemin-Ground-2017-01-01.csv")
    app.shows("too few points")
    app.choose_files("New data", save("", "empty.csv"))
    app.shows("empty.csv is empty", "#upload")
    app.tab("data")
    app.shows("1,440 rows every 1 min")
    app.upload(save(plant().drop(columns="Power (kW)")), button="New data")
    app.shows("A column for power is missing")
    app.upload(save(plant().assign(**{"Wind speed (m/s)": 2})), button="New data")
    app.type("site.dc_capacity_kw", 100)
    app.press("See the results")
    app.shows("the wind speed is constant at 2 m/s")
    for view in (
        "filters",
        "fit",
        "ranking",
        "residuals",
        "surface",
        "capacity",
        "wind",
        "interval",
    ):
        app.tab(view)
        expect(app.page.locator("#content")).not_to_contain_text("fault in pvtempfit")


def test_a_zip_of_daily_files_and_a_question_about_dates(app, tmp_path, save):
    frame = (
        plant(step="1min", days=6, start="2017-06-01")
        .tz_localize("Etc/GMT+5")
        .rename_axis("TIMESTAMP")
    )
    frame.columns = ["Pyra2_Wm2_Avg", "AmbTemp_C_Avg", "WindSpeedAve_ms", "PwrMtrP_kW_Avg"]
    with zipfile.ZipFile(tmp_path / "days.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for day, rows in frame.groupby(frame.index.date):
            archive.writestr(f"2017/06/onemin-Ground-{day}.csv", rows.to_csv())
    app.upload(archive.filename)
    app.shows("Uploaded days.zip", "#upload")
    app.tab("data")
    app.shows("8,640 rows every 1 min")
    app.shows("NIST Ground array")
    app.upload(
        save(plant(days=1, start="2024-06-05"), date_format="%d/%m/%Y %H:%M"), button="New data"
    )
    app.press("The day comes first")
    app.tab("data")
    app.shows("from 2024-06-05")


def test_from_two_uploads_to_a_report_with_the_pages_numbers(app, shared, tmp_path):
    folder = shared / "data/pvcaptest"
    measured, expected = (
        folder / "example_measured_data.csv",
        folder / "pvsyst_example_HourlyRes_2.CSV",
    )
    app.upload(measured, shared / "cases/pvcaptest.toml")
    app.upload(expected, button="Upload expected")
    app.type("test.tolerance", 3)
    app.shows("Pass, too close to call")
    app.tab("capacity")
    shown = app.rows("capacities")
    assert (
        shown[0][1:3] == ["ASTM", "0.975 (0.945 to 1.005)"] and "4,813 (4,664 to 4,961)" in shown[0]
    )
    app.tab("export")
    report = app.download("Download the report").rename(tmp_path / "report.html")
    study = app.download("Download the study").rename(tmp_path / "study.toml")
    assert app.download("All tables (xlsx)").read_bytes()[:2] == b"PK"

    app.upload(measured, button="New data")
    app.upload(expected, button="Upload expected")
    app.tab("export")
    app.upload(study, button="Load a study")
    app.tab("capacity")
    assert app.rows("capacities") == shown

    app.page.context.set_offline(True)
    app.page.goto(report.as_uri())
    assert [row[:4] for row in app.rows("capacities")] == [row[:4] for row in shown]
    app.page.wait_for_selector("#test-residuals .trace")
    assert len(app.rows("inputs")[1][2]) == 64 and ["Tolerance", "3 %"] in app.rows("settings")
    result = json.loads(
        command("run", measured, "--study", study, "--expected", expected, "--json").stdout
    )
    models = result["intervals"][0]["models"].values()
    texts = ["{:.3f} ({:.3f} to {:.3f})".format(m["ratio"], *m["ratio_95"]) for m in models]
    assert texts == [row[2] for row in shown]

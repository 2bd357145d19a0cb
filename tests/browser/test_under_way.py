"""A corrected test is followed in the page, as its five days arrive."""

import pandas as pd
from playwright.sync_api import expect

MORE = 'tolerance = 0.03\n[report]\nowner = "The owner"\n[[exclusions]]\n'
MORE += 'start = "1990-10-09 05:00"\nend = "1990-10-09 06:00"\nreason = "Washing"\n[corrected]'


def test_five_days_lead_from_incomplete_to_a_verdict(app, shared, save):
    folder = shared / "data/pvcaptest"
    data = pd.read_csv(folder / "example_measured_data.csv", index_col=0, parse_dates=True)
    first, *others = (save(rows, f"{day}.csv") for day, rows in data.groupby(data.index.date))
    study = (shared / "cases/corrected/measured-module.toml").read_text()
    app.upload(first)
    app.press("See the results")
    app.shows("Incomplete", "#verdict")
    app.upload(folder / "pvsyst_example_HourlyRes_2.CSV", button="Upload expected data")
    app.tab("export")
    app.upload(save(study.replace("[corrected]", MORE), "study.toml"), button="Load a study")
    app.tab("capacity")
    app.shows("about 2 more days", "#verdict")
    app.shows("Outside the irradiance band", "#verdict")
    expect(app.page.locator("#content .error")).to_have_count(0)
    verdicts = []
    for day in others:
        app.upload(day, button="Add a day's data")
        verdicts.append(app.page.inner_text("#verdict h2"))
    assert verdicts == ["Incomplete", "Pass, uncertainty unknown", "Pass", "Pass"]
    app.answered(app.page.reload)
    app.shows("0.993 (0.981 to 1.004)", "#verdict")
    assert app.trace("progress-points", "In all")["y"][-1] == 265
    assert len(app.trace("progress-ratio", "Capacity ratio")["y"]) == 5
    assert len(app.traces("cell-temperature")) == 9
    report = app.download("Download the report").read_text("utf-8")
    assert "The owner" in report and "Washing" in report

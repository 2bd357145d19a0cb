"""Real sites side by side, chosen under My studies."""

from pathlib import Path

import tomli_w

BEST = {
    "site": {"dc_capacity_kw": 0.2, "bifaciality": 0.87},
    "intervals": {"start": "2021-08-01", "end": "2021-08-31"},
    "filters": {"clear_sky": False, "min_irradiance": 500},
}
CYPRUS = {
    "site": {"dc_capacity_kw": 1},
    "filters": {"clear_sky": False},
    "intervals": {"end": "2014-03-31"},
}
TITLES = "id => [...document.querySelectorAll(`#${id} .annotation`)].map(each => each.textContent)"


def test_nist_best_and_cyprus_are_chosen_compared_named_and_sent(app, shared, save):
    data = shared / "data"
    sites = {
        "NIST": [data / "nist/NIST_ground_hourly.csv", shared / "cases/nist-hourly.toml"],
        "BEST": [
            data / "best/Golden_USA_field_test_data.csv",
            data / "best/BEST_SAM_60_Comb_01e.csv",
            save(tomli_w.dumps(BEST), "best.toml"),
        ],
        "Cyprus": [data / "cyprus/data3.csv.gz", save(tomli_w.dumps(CYPRUS), "cyprus.toml")],
    }
    for name, files in sites.items():
        app.upload(*files)
        app.press("My studies")
        app.field("form.study.name").fill(name)
        app.press("Save this study")
        app.press("pvtempfit")
    app.press("My studies")
    app.answered(app.button("Select NIST").dblclick)
    for name in ("BEST", "Cyprus"):
        app.button(f"Select {name}").click()
    app.press("Compare the selected")

    nist, best, cyprus = app.rows("compared-studies")
    assert nist[:4] == ["NIST", "No verdict", "1.014 (0.975 to 1.046)", "1,769"]
    assert (best[-1], cyprus[-1]) == ("Power, at an assumed level", "Module temperature")
    app.shows("the level of heat loss is assumed", "#compared-differences")
    app.shows("different procedures, in “Irradiance floor”")
    app.traces("compared-wind")
    assert app.page.evaluate(TITLES, "compared-wind") == list(sites)
    assert len(app.traces("compared-rise")) == 3

    app.press("Open or remove a study, or use one procedure for all")
    app.press("Use its procedure for all NIST")
    assert app.rows("compared-studies")[1][3] == "273" != best[3]
    app.field("form.comparison.name").fill("Three sites")
    app.button("Save this comparison").click()
    app.shows("is saved", "#upload")
    assert 'procedure of "NIST"' in Path(app.download("Download the report")).read_text(
        "utf-8"
    ).replace("&#34;", '"')
    app.press("My studies")
    app.answered(app.page.locator("#comparisons").get_by_role("button", name="Open").click)
    app.answered(app.page.reload)
    app.shows('All follow the procedure of "NIST"')

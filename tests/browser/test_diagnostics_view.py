import numpy as np
import skies
import tomli_w


def test_every_part_and_excluding_a_patch_by_selecting_it(app, save):
    app.upload(save(skies.months(obstacle=True)), save(tomli_w.dumps(skies.STUDY), "study.toml"))
    app.tab("fit")
    before = app.trace("rmse", "ASTM")["y"][1]
    app.tab("diagnostics")
    for chart in (
        "sun-map",
        "sensor-ratio",
        "blue-fraction",
        "losses-time",
        "performance-ratio",
        "corrected-current",
    ):
        assert app.traces(chart)
    assert app.rows("sky-models")[0][0] == "Perez"
    app.shows("Sun angles: It needs", "#needs")
    app.pick("view.map", "Normalised power")
    app.shows("may be shade")
    app.until(
        "() => document.querySelector('#sun-map .js-plotly-plot')?.data?.[0].name.endsWith('power')"
    )
    layout = "document.querySelector('#sun-map .js-plotly-plot')._fullLayout"
    x, y = app.page.evaluate(f"[{layout}.xaxis.range, {layout}.yaxis.range]")
    corners = [
        (np.interp(a, x, [0, 1]), np.interp(e, y, [1, 0])) for a, e in ((213, 45), (239, 21))
    ]
    app.page.once("dialog", lambda prompt: prompt.accept("The neighbour's tree"))
    app.answered(lambda: app.drag("sun-map", *corners))
    app.shows("The neighbour's tree", "#sun-patches")
    app.press("Apply the angular correction")
    assert abs(float(app.field("diagnostics.angular_a_r").input_value()) - skies.A_R) < 0.01
    app.press("Undo")
    app.tab("fit")
    assert app.trace("rmse", "ASTM")["y"][1] < 0.3 * before

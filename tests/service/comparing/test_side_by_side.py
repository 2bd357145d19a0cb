"""The table of several studies, its common footing, and which differences count."""

import numpy as np
import pandas as pd
import pytest
from support import plant, settings

from pvtempfit import analyze, compare, run

MODELS = {"models": ["astm", "ross"]}
MAST = np.log(10 / 0.25) / np.log(2 / 0.25)  # the wind at 10 m over that at 2 m, by the log law


def array(u_v=1.5, seed=0, wind_factor=1, thermometer=True):
    frame = plant(days=8, seed=seed, u_v=u_v)
    poa, air, wind, _ = frame.to_numpy().T
    if thermometer:
        noise = np.random.default_rng(seed).normal(0, 0.3, len(frame))
        frame["Module temperature (°C)"] = air + 0.81 * poa / (26 + u_v * wind) + noise
    return frame.assign(**{"Wind speed (m/s)": wind_factor * wind})


def at(height, **sections):
    return settings(site={"wind_height_m": height} if height else {}, **MODELS, **sections)


def pair(result, quantity):
    (row,) = result.differences.query("quantity == @quantity").itertuples()
    return row


@pytest.fixture(scope="module")
def rack():
    return analyze(array(), at(2))


def test_the_table_holds_the_numbers_of_run_and_a_refused_site_its_cause(rack, save):
    studies = {
        "Absent": analyze("no such file.csv"),
        "Rack": rack,
        "No air": analyze(array().drop(columns="Ambient (°C)"), at(2)),
        "Dark": rack.changed({"filters": {"min_irradiance": 1400}}),
    }
    result, expected = compare(studies), run(array(), at(2))
    row, astm = result.table.loc["Rack"], expected["intervals"][0]["models"]["astm"]
    assert list(result.table.index) == list(studies)
    assert [row.ratio, row.ratio_low, row.ratio_high] == [astm["ratio"], *astm["ratio_total_95"]]
    assert [row.wind_slope_low, row.wind_slope_high] == expected["wind_effect"]["slope_95"]
    assert [row.u_v_low, row.u_v_high] == expected["wind_bias"]["heat_loss"]["u_v_bounds"]
    assert row.cooling == expected["wind_bias"]["cooling"]["per_m_s"]
    assert (
        row.rmse_fraction_low < expected["ranking"][0]["held_out_fraction"] < row.rmse_fraction_high
    )
    assert (row.points, row.best_model) == (expected["intervals"][0]["points"], "ASTM")
    causes = {"Absent": "does not exist", "No air": "ambient", "Dark": "never reaches the floor"}
    for name, cause in causes.items():
        assert cause in result.table.loc[name, "refusal"] and np.isnan(
            result.table.loc[name, "ratio"]
        )
        assert cause in result.report(save("", "report.html")).read_text("utf-8")


def test_one_array_seen_from_two_heights_and_efficiencies_has_one_pair_of_coefficients(rack):
    other = analyze(array(wind_factor=MAST), at(10, reference={"efficiency": 0.2}))
    result = compare({"Low": rack, "High": other})
    table = result.table
    assert table[["wind_height_m", "efficiency"]].to_numpy().tolist() == [[10, 0.2]] * 2
    assert table["u_c"].tolist() == pytest.approx([26 * 0.8 / 0.9] * 2, rel=0.01)
    assert table["u_v"].tolist() == pytest.approx([1.5 * 0.8 / 0.9 / MAST] * 2, rel=0.03)
    assert table.loc["Low", "cooling"] == pytest.approx(table.loc["High", "cooling"], rel=1e-3)
    assert not pair(result, "u_v").beyond_intervals
    assert "one height" in pair(result, "wind_slope").not_comparable


@pytest.mark.parametrize(
    ("other", "height", "u_c", "u_v"),
    [
        ({"u_v": 3, "seed": 1}, 2, False, True),
        ({"u_v": 3, "seed": 1}, None, False, "height is not stated"),
        (
            {"u_v": 3, "seed": 1, "thermometer": False},
            2,
            "level of heat loss",
            "level of heat loss",
        ),
    ],
)
def test_a_difference_is_judged_only_on_one_footing(rack, other, height, u_c, u_v):
    result = compare({"Rack": rack, "Other": analyze(array(**other), at(height))})
    for quantity, outcome in {"u_c": u_c, "u_v": u_v}.items():
        found = pair(result, quantity)
        if isinstance(outcome, str):
            assert outcome in found.not_comparable and found.beyond_intervals is pd.NA
        else:
            assert found.beyond_intervals == outcome
    assert ('"Other" is above "Rack"' in repr(result).partition("Quantity")[2].split("Uv")[-1]) == (
        u_v is True
    )


def test_arrays_that_share_an_anemometer_need_not_state_its_height():
    result = compare({u_v: analyze(array(u_v), at(None)) for u_v in (1.5, 3)})
    assert pair(result, "u_v").beyond_intervals and pair(result, "u_v").higher == "3"


def test_a_study_without_power_gives_all_thermometers_one_method(rack):
    moved = at(2, temperature={"wind_height_m": 10})
    result = compare({"Rack": rack, "No power": analyze(array().drop(columns="Power (kW)"), moved)})
    assert set(result.table["heat_loss_source"]) == {"steady_faiman"}
    assert result.table["u_v"].tolist() == pytest.approx([1.5, 1.5], rel=0.03)
    one, other = result.figures["compared-rise"].data
    assert one.x == pytest.approx(other.x) and one.y == pytest.approx(other.y)
    assert one.y == pytest.approx(810 / (26 + 1.5 * np.array(one.x)), abs=0.3)


def test_a_study_without_a_line_of_rise_is_named(rack):
    windless = analyze(array().drop(columns="Wind speed (m/s)"), at(2))
    drawn = compare({"Rack": rack, "Windless": windless}).figures["compared-rise"]
    assert [trace.name for trace in drawn.data] == ["Rack"]
    assert "no line for Windless" in drawn.layout.title.subtitle.text.replace("<br>", " ")


def test_one_procedure_leaves_each_plant_its_own_settings(rack):
    other = analyze(2 * array(seed=1)[["Power (kW)"]].join(array(seed=1).iloc[:, :3] / 2), at(2))
    other = other.changed({"site": {"dc_capacity_kw": 200}, "filters": {"min_irradiance": 700}})
    studies = {"Rack": rack, "Large": other, "Same": rack}
    assert "filters.min_irradiance" in compare(studies).findings["text"].iloc[-1]
    result = compare(
        studies, procedure={"filters": {"min_irradiance": 600}, "site": {"dc_capacity_kw": 5}}
    )
    assert result.table.loc["Rack", "points"] == (array()["POA (W/m²)"] >= 600).sum()
    assert result.table["ratio"].tolist() == pytest.approx([1, 1, 1], abs=0.02)
    (remark,) = result.findings.query("code == 'comparison'")["text"]
    assert "site.dc_capacity_kw" in remark


def test_the_seasons_of_one_real_array_are_not_told_apart_as_mountings(shared):
    columns = {
        "poa_global": "G_pyrano",
        "temp_air": "T_air",
        "wind_speed": "u_w",
        "temp_module": "T_mod",
    }
    year = analyze(shared / "data/cyprus/data3.csv.gz", {"columns": columns})
    result = compare({"Year": year, "Autumn": year.changed({"intervals": {"start": "2014-10-01"}})})
    assert result.table.loc["Autumn", "u_v_low"] > result.table.loc["Year", "u_v_high"]
    assert "the season moves" in pair(result, "u_v").not_comparable

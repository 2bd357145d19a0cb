"""One declaration of a model is enough, in the source or in a study."""

import io
import re
import tomllib

import numpy as np
import openpyxl
import pandas as pd
import pvlib
import pytest
from scipy.optimize import curve_fit
from support import ROOT, codes, note, plant, settings

from pvtempfit import InputError, run, temperature
from pvtempfit.components.blocks import Chart, Grid, unfolded
from pvtempfit.components.page.control_facts import control_facts
from pvtempfit.components.report.html_report import report_html
from pvtempfit.components.views.context import Context
from pvtempfit.components.views.registry import VIEWS
from pvtempfit.models.fitting import from_start
from pvtempfit.models.temperature.library import DEFAULT_MODELS, MODELS, STARTERS
from pvtempfit.models.temperature.model import Model
from pvtempfit.service.opening import open_analysis
from pvtempfit.service.results import model_table
from pvtempfit.service.results.workbook import workbook
from pvtempfit.service.settings.study_files import mended, parse_study

pytestmark = pytest.mark.slow

POA, AIR, WIND, POWER = plant(days=1).columns
MODULE = "Module (°C)"
CYPRUS = {
    "poa_global": "G_pyrano",
    "temp_air": "T_air",
    "wind_speed": "u_w",
    "temp_module": "T_mod",
}
CYPRUS["wind_direction"] = "a_w"


def own(name, formula, **parameters):
    return {"name": name, "formula": formula, "parameters": parameters}


READY = {model.key: own(model.key, model.equation, **model.published) for model in STARTERS}
TWINS = [
    own(f"my_{key}", MODELS[key].equation, **MODELS[key].published) for key in ("faiman", "sandia")
]


def with_module(**options):
    frame = plant(**options)
    noise = np.random.default_rng(1).normal(0, 0.3, len(frame))
    return frame.assign(
        **{MODULE: frame[AIR] + 0.81 * frame[POA] / (26 + 1.5 * frame[WIND]) + noise}
    )


@pytest.mark.parametrize("declared_in", ["source", "study"])
def test_a_new_model_is_found_everywhere(declared_in, monkeypatch, save):
    key, formula = "root", "temp_air + poa_global / (h0 + h1 * sqrt(wind_speed))"
    study = settings(models=["astm", key], test={"model": key, "tolerance": 0.03})
    if declared_in == "source":
        monkeypatch.setitem(
            MODELS, key, Model(key, key, formula, {"h0": 25, "h1": 5}, "Nobody (2024)")
        )
        assert parse_study({}).models == DEFAULT_MODELS
        assert "Nobody (2024)" in model_table.with_current_tables(model_table.MARK)
    else:
        study["custom_models"] = [own(key, formula, h0=25, h1=5)]
    data, expected = (
        save(with_module(step="5min")),
        save(plant(step="5min", noise=0), "expected.csv"),
    )

    tested = run(data, study, expected, sensitivity=True)
    result = tested["intervals"][0]["models"][key]
    assert result["passed"] and result["ratio_95"][0] < 1 < result["ratio_95"][1]
    assert (
        key in [rank["key"] for rank in tested["ranking"]] and tested["wind_bias"]["model"] == key
    )
    fitted = temperature(data, study)
    for part in fitted, fitted["transient"]:
        assert part["models"][key]["parameters_95"]["h1"] and f"{key} = " in part["paste"]["pvlib"]
    assert key in [place["model"] for place in fitted["ranking"]]

    analysis = open_analysis(data, study, expected)
    choices = control_facts(analysis, {})["options"]
    for control in "models", "test.model", "view.model", "view.thermal":
        assert {"value": key, "label": key} in choices[control]
    context = Context(analysis, {"model": key, "thermal": key})
    blocks = [block for view in VIEWS.values() for block in unfolded(view.blocks(context))]
    charts = {b.id for b in blocks if isinstance(b, Chart) and f"'{key}'" in str(b.figure)}
    tables = {b.id for b in blocks if isinstance(b, Grid) and (b.table == key).any(axis=None)}
    assert charts >= {"rmse", "ratios", "ratio-wind", "sweep", "residuals", "temperature-series"}
    assert tables >= {"models", "ranking", "parameters", "thermal-ranking", "thermal-coefficients"}
    assert re.search(r"T = Ta \+ G/\([\d.]+ \+ [\d.]+·sqrt\(v\)\)", report_html(analysis))
    sheets = openpyxl.load_workbook(io.BytesIO(workbook(analysis)))
    assert "SQRT(E2)" in sheets["check-measured"]["H2"].value
    assert all(any(key in row for row in sheets[name].values) for name in ("check", "capacities"))
    sheets = openpyxl.load_workbook(
        io.BytesIO(workbook(analysis.changed({"test": {"tolerance": None}})))
    )
    assert all(
        any(key in row for row in sheets[name].values) for name in ("models", "thermal-scores")
    )


def test_the_manual_has_the_current_tables():
    page = (ROOT / "docs/models.md").read_text("utf-8")
    assert model_table.with_current_tables(page) == page


def test_parameters_are_scipys_on_a_real_year(shared):
    path = shared / "data/cyprus/data3.csv.gz"
    humid = own(
        "humid", 'T_air + poa_global / (u0 + u1 * wind_speed) + c * "Hrel"', u0=25, u1=5, c=0
    )
    found = temperature(path, {"columns": CYPRUS, "custom_models": [*READY.values(), humid]})
    frame = pd.read_csv(path).dropna(subset=list(CYPRUS.values())).query("G_pyrano >= 200")
    g, air, v, measured, direction = (frame[name].to_numpy() for name in CYPRUS.values())
    v, angle = v.clip(0), np.radians(direction)

    humidity = frame["Hrel"].to_numpy()

    def mattei(u0, u1):
        """His balance of absorbed light, power and heat loss, by iteration."""
        cell = air
        for _ in range(12):
            cell = air + g * (0.81 - 0.2 * (1 - 0.004 * (cell - 25))) / (u0 + u1 * v)
        return cell

    truths = {
        "wind_exponent": lambda u0, u1, n: air + g / (u0 + u1 * v**n),
        "wind_by_direction": lambda u0, u1, a, b: (
            air + g / (u0 + v * (u1 + a * np.cos(angle) + b * np.sin(angle)))
        ),
        "mattei": mattei,
        "skoplaki": lambda omega: air + omega * g * 0.32 / (8.91 + 2 * v),
        "humid": lambda u0, u1, c: air + g / (u0 + u1 * v) + c * humidity,
    }
    for name, truth in truths.items():
        start = list((READY | {"humid": humid})[name]["parameters"].values())
        known = ~np.isnan(truth(*start))  # the humidity has gaps
        wanted, _ = curve_fit(
            lambda _, *values, f=truth, rows=known: f(*values)[rows],
            None,
            measured[known],
            start,
            ftol=1e-12,
        )
        model = found["models"][name]
        assert list(model["parameters"].values()) == pytest.approx(wanted, rel=1e-3)
        assert model["rmse"] < model["held_out"]["rmse"] and all(model["parameters_95"].values())


@pytest.mark.parametrize("objective", ["rmse", "mae", "zero_bias"])
def test_faiman_and_sandia_as_formulas_fit_a_real_week_as_the_built_in_ones_do(shared, objective):
    study = {"custom_models": TWINS, "temperature": {"objective": objective}}
    found = temperature(shared / "data/thermal/tmod_sample_data_subset.csv", study)
    for models in found["models"], found["transient"]["models"]:
        for key in "faiman", "sandia":
            ours, built_in = models[f"my_{key}"], models[key]
            assert ours["parameters"] == pytest.approx(built_in["parameters"], rel=1e-3)
            assert ours["held_out"]["rmse"] == pytest.approx(built_in["held_out"]["rmse"], rel=1e-3)
            for name, (low, high) in built_in["parameters_95"].items():
                assert ours["parameters_95"][name] == pytest.approx(
                    [low, high], abs=0.05 * (high - low)
                )


def test_and_so_they_fit_a_real_years_power_wherever_those_are_physical(shared):
    path, study = shared / "data/nist/NIST_ground_hourly.csv", shared / "cases/nist-hourly.toml"
    base = tomllib.loads(study.read_text())
    plain, found = run(path, base), run(path, base | {"custom_models": TWINS})
    compared, widths = 0, []
    for before, interval in zip(plain["intervals"], found["intervals"], strict=True):
        assert {key: interval["models"][key] for key in before["models"]} == before["models"]
        for key in ("faiman", "sandia") if interval["models"] else ():
            ours, built_in = interval["models"][f"my_{key}"], interval["models"][key]
            if "unphysical signs" in built_in["flags"]:
                assert ours["flags"]
                continue
            for name in "ratio", "rmse_fraction", "ratio_wind_slope":
                assert ours[name] == pytest.approx(built_in[name], abs=1e-6)
            compared += 1
            if ours["ratio_95"]:
                widths.append(np.ptp(ours["ratio_95"]) / np.ptp(built_in["ratio_95"]))
    assert compared > 30 and np.median(widths) == pytest.approx(1, abs=0.05)
    errors = {rank["key"]: rank["held_out_fraction"] for rank in found["ranking"]}
    assert errors["my_faiman"] == pytest.approx(errors["faiman"], rel=0.02)


def test_without_parameters_a_formula_is_only_scored():
    frame = with_module()
    study = settings(
        custom_models=[own("paper", "temp_air + poa_global * exp(-3.56 - 0.075 * wind_speed)")]
    )
    found = temperature(frame, study)
    rmse = found["published"]["sandia"]["rmse"]
    assert found["published"]["paper"]["rmse"] == pytest.approx(rmse)
    assert found["models"]["paper"]["held_out"]["rmse"] == pytest.approx(rmse)
    models = run(frame, study)["intervals"][0]["models"]
    assert models["paper"]["ratio_95"] == pytest.approx(models["sandia_default"]["ratio_95"])


@pytest.mark.parametrize(
    ("model", "code", "says"),
    [
        (
            own("x", "temp_air + a * log(wind_speed - 2)", a=1),
            "not_fitted",
            "no value at its starting",
        ),
        (
            own("x", "temp_air + exp(poa_global ** a)", a=2),
            "not_fitted",
            "no value at its starting",
        ),
        (
            own("x", "temp_air + a * b * poa_global", a=1, b=0.1),
            "doubtful_fit",
            '"a, b" fit just as well',
        ),
        (
            own("x", "temp_air + a * poa_global + 0 * b", a=1, b=1),
            "doubtful_fit",
            '"b" fit just as well',
        ),
        (own("x", "temp_air + a * wind_direction", a=1), "not_fitted", "columns.wind_direction"),
        (own("x", "a * temp_module + power", a=1), "not_fitted", "that it is to predict"),
        (own("x", f'a * "{MODULE}" + "{POWER}"', a=1), "not_fitted", "that it is to predict"),
        (own("x", "temp_air + a * Remark", a=1), "not_fitted", "holds no number"),
    ],
)
def test_a_fit_that_fails_says_why_and_spoils_nothing(model, code, says, save):
    path = save(with_module().assign(Remark="none"))
    plain, found = temperature(path), temperature(path, {"custom_models": [model]})
    assert says in note(found, code)[0] and code in codes(found, "warning")
    assert (found["ranking"], found["paste"]) == (plain["ranking"], plain["paste"])
    plain, found = run(path, settings()), run(path, settings(custom_models=[model]))
    (interval,) = found["intervals"]
    if code == "not_fitted":
        assert says in interval["problems"]["x"] and found["ranking"] == plain["ranking"]
    else:
        assert "not determined" in interval["models"].pop("x")["flags"][-1]
    assert interval["models"] == plain["intervals"][0]["models"]


def test_a_fit_is_given_up_at_the_time_limit(monkeypatch):
    monkeypatch.setattr(from_start, "MAX_SECONDS", -1)
    found = temperature(with_module(seed=77), {"custom_models": [READY["wind_exponent"]]})
    assert "the fit took over" in note(found, "not_fitted")[0] and "faiman" in found["models"]


def test_an_unknown_name_is_pointed_at_and_the_model_can_be_removed():
    typo = own("x", "temp_air + poa_globl / u0", u0=30)
    study = settings(custom_models=[typo], models=["x"], test={"model": "x"})
    for call in run, temperature:
        with pytest.raises(
            InputError, match=r'is it "poa_global".*character 12.*▶poa_globl'
        ) as refusal:
            call(with_module(), study)
        assert call(with_module(), mended(study, refusal.value.mends[0].settings))["notes"]


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ([own("Faiman", "1")], "is taken"),
        ([own("x", "1"), own("x", "2")], "already"),
        ([own("x", "a ^ 2", a=1)], r"custom_models.0.formula: Write a power as \*\*"),
        ([own("x", "a", a=1, b=2)], '"b" has a starting value, but is not in the formula'),
        ([own("x", "temp_air", temp_air=1)], 'cannot be called "temp_air"'),
        ([own("x", "+".join("abcdefghi"), **dict.fromkeys("abcdefghi", 1))], "at most 8"),
    ],
)
def test_a_study_refuses_a_model_that_is_ill_formed(models, message):
    with pytest.raises(InputError, match=message):
        parse_study({"custom_models": models})


def test_a_column_from_a_coarser_file_with_gaps_changes_no_other_result(save):
    frame = with_module()
    humidity = pd.Series(
        50 + 30 * np.sin(np.arange(14 * 24) / 9), frame.index[::4], name="Humidity"
    )
    frame[MODULE] -= 0.05 * humidity.reindex(frame.index, method="ffill")
    files = [
        save(frame),
        save(humidity.drop(humidity["2024-06-12 10:00":"2024-06-12 11:00"].index), "mast.csv"),
    ]
    model = own(
        "humid", "temp_air + poa_global / (u0 + u1 * wind_speed) + c * Humidity", u0=25, u1=5, c=0
    )
    study = settings(custom_models=[model])
    plain, found = temperature(files, settings()), temperature(files, study)
    assert found["models"]["faiman"] == plain["models"]["faiman"]
    assert found["models"]["humid"]["parameters"]["c"] == pytest.approx(-0.05, rel=0.05)
    assert (
        found["ranking"][0]["model"] == "humid"
        and "leaves out 8 of" in note(found, "input_gaps")[0]
    )
    assert "missing: at 8 of" in run(files, study)["intervals"][0]["problems"]["humid"]
    study["exclusions"] = [{"start": "2024-06-12", "end": "2024-06-12"}]
    result = run(files, study)["intervals"][0]["models"]["humid"]
    assert result["ratio_95"] and 45 < result["reporting_inputs"]["Humidity"] < 55


def test_a_direction_is_averaged_around_north_and_a_typical_year_has_none():
    frame = plant(step="5min")
    frame["Wind direction (deg)"] = np.resize([350.0, 10, 0], len(frame))
    study = settings(
        custom_models=[own("x", "temp_air + poa_global / (30 + cos(radians(wind_direction)))")]
    )
    (interval,) = run(frame, study)["intervals"]
    assert interval["models"]["x"]["reporting_inputs"] == {
        "wind_direction": pytest.approx(0, abs=1e-6)
    }
    year = plant(365, "1h", "2021-01-01")
    (interval,) = run(frame, study, year)["intervals"]
    assert (
        interval["models"]["x"]["ratio"] is None
        and "no wind_direction" in interval["problems"]["x"]
    )


def test_a_name_stays_text_in_charts_and_in_pasted_code(save):
    frame, name = with_module(), "<b>=1; np</b>"
    models = [TWINS[0] | {"name": each} for each in (name, "np", "temp_air")]
    code = temperature(frame, {"custom_models": models})["paste"]["pvlib"]
    names = {"poa_global": frame[POA], "temp_air": frame[AIR], "wind_speed": frame[WIND]}
    exec(code, names)
    assert names["temp_air"].equals(frame[AIR])
    assert names["b_1_np_b"].to_numpy() == pytest.approx(names["faiman"].to_numpy(), abs=0.01)
    context = Context(open_analysis(save(frame), settings(custom_models=models)), {"thermal": name})
    blocks = [block for view in VIEWS.values() for block in unfolded(view.blocks(context))]
    figures = str([block.figure for block in blocks if isinstance(block, Chart)])
    drawn = re.sub(r"'customdata': \[.*?'\]|'legendgroup': '.*?'", "", figures)
    assert (drawn.count("&lt;b&gt;=1") > 10, drawn.count("<b>=1")) == (True, 0)


def test_the_built_in_equations_are_pvlibs():
    frame = plant(days=2)
    g, air, wind = frame[POA], frame[AIR], frame[WIND]
    wanted = {
        "sam_noct": pvlib.temperature.noct_sam(g, air, wind, 45, 0.19),
        "pvsyst_default": pvlib.temperature.pvsyst_cell(g, air, wind),
        "pvsyst_wind": pvlib.temperature.pvsyst_cell(g, air, wind, 25, 1.2),
    }
    for key, values in wanted.items():
        assert (air + MODELS[key].rise(MODELS[key].published, g, wind)).to_numpy() == pytest.approx(
            values
        )

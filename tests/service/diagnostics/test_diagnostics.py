import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pvlib
import pytest
import skies
from support import ROOT, codes, command

from pvtempfit import service
from pvtempfit.models.sky import spectrum, sun_map
from pvtempfit.service.diagnostics.loss_factors import LossAnalysis
from pvtempfit.service.diagnostics.sun_and_sensors import Diagnostics
from pvtempfit.service.opening import open_analysis

pytestmark = pytest.mark.slow

EUGENE = "data/iv/nrel_eugene_hit_05667_15m_2011_542.csv"
STATION = "data/nist/onemin-WS_1-2015-07-01.csv"
STC = {"i_sc": 5.456, "i_mp": 5.1, "v_mp": 41.58, "v_oc": 50.11}


@pytest.fixture(scope="module")
def months():
    return skies.months()


def diagnose(path, study=None):
    return Diagnostics(open_analysis(path, study))


@pytest.mark.parametrize("name", [EUGENE, "data/iv/nrel_golden_cdte_75669_15m_2013_347.csv"])
@pytest.mark.parametrize("dropped", [[], ["rsc", "roc"]])
def test_the_factors_multiply_to_the_performance_ratio(shared, save, name, dropped):
    raw = pd.read_csv(shared / name)
    factors = LossAnalysis(
        open_analysis(save(raw.drop(columns=dropped), index=False), {"module": STC})
    ).factors
    wanted = raw["imp"] * raw["vmp"] / (raw["gti"] / 1000 * STC["i_mp"] * STC["v_mp"])
    assert factors.shape == (len(raw), 6 - len(dropped))
    np.testing.assert_allclose(factors.prod(axis=1), wanted, rtol=0, atol=1e-9)


def test_the_eugene_medians_by_command(shared, save):
    study = save(
        "[module]\n" + "".join(f"{name} = {value}\n" for name, value in STC.items()), "s.toml"
    )
    found = json.loads(command("losses", shared / EUGENE, "--study", study, "--json").stdout)
    assert list(found["medians"]) == ["i_sc", "r_sc", "i_mp", "v_mp", "r_oc", "v_oc"]
    assert list(found["medians"].values()) == pytest.approx(
        [0.9793, 0.9691, 1.0317, 1.0890, 0.9243, 0.9583], abs=5e-5
    )
    assert found["fits"]["v_oc"]["c2"] == pytest.approx(-0.00267, abs=3e-4)
    assert "nRoc" in command("losses", shared / EUGENE, "--study", study).stdout
    assert "module.i_sc" in command("losses", shared / EUGENE).stderr


def test_sky_models_on_the_real_day_agree_with_pvlib(shared):
    raw = pd.read_csv(shared / STATION, index_col=0, parse_dates=True).shift(freq="-30s")
    sun = pvlib.solarposition.get_solarposition(raw.index, 39.1319, -77.2141)
    ghi, dni, dhi, poa = (
        raw[f"{name}_Wm2_Avg"] for name in ("Pyra1", "Pyrh1", "Pyrad1", "RefCell5")
    )
    found = diagnose(shared / STATION).sky_models()
    assert len(found) == 6
    for model in found.index if hasattr(pvlib.irradiance, "king") else found.index.drop("king"):
        extra = pvlib.irradiance.get_extra_radiation(raw.index)
        plane = pvlib.irradiance.get_total_irradiance(
            20, 180, sun["apparent_zenith"], sun["azimuth"], dni, ghi, dhi, extra, model=model
        )
        errors = (plane["poa_global"] - poa)[(poa > 50) & (sun["apparent_zenith"] < 85)]
        wanted = errors.mean(), np.sqrt((errors**2).mean())
        assert tuple(found.loc[model, ["mbe", "rmse"]]) == pytest.approx(wanted, abs=0.02)


def test_king_works_without_pvlibs(shared, monkeypatch):
    monkeypatch.delattr(pvlib.irradiance, "king", raising=False)
    assert (
        diagnose(shared / STATION, {"diagnostics": {"albedo": 0.2}})
        .sky_models()
        .loc["king", "rmse"]
        < 60
    )


def test_sun_angles_and_sensors_on_the_real_days(shared):
    angles = diagnose(shared / STATION).sun_angles().set_index("Angle")
    assert list(angles.index) == ["Zenith", "Azimuth, counted from south"]
    assert (angles["95 % are within (°)"] < 1).all()
    comparison = diagnose(shared / "data/nist/onemin-Ground-2017-01-01.csv").sensors()
    assert comparison.median_ratio == pytest.approx(0.97, abs=0.02) and comparison.samples > 400


def test_a_model_supplies_poa_to_the_power_and_temperature_fits(save, months):
    path = save(months.drop(columns=["poa_global", "poa_refcell"]))
    with pytest.raises(service.InputError, match="sky_model"):
        service.run(path, skies.STUDY)
    study = skies.STUDY | {"diagnostics": {"sky_model": "perez"}}
    result = service.run(path, study)
    assert "modelled_poa" in codes(result, "warning")
    assert result["intervals"][2]["models"]["faiman"]["rmse_fraction"] < 0.005
    thermal = service.temperature(path, study)
    assert thermal["models"]["faiman"]["pvsyst"]["u_c"] == pytest.approx(
        25, rel=0.05
    ) and "modelled_poa" in codes(thermal)
    assert "poa_global" not in open_analysis(path, study).reading.full_study.columns


def test_an_obstacle_is_found_and_excluding_it_lowers_rmse(save, months):
    assert diagnose(save(months, "open.csv"), skies.STUDY).sun_map("power", "astm")[1] is None
    path = save(skies.months(obstacle=True))
    _, patch = diagnose(path, skies.STUDY).sun_map("power", "astm")
    assert np.ravel(patch) == pytest.approx(np.ravel(skies.OBSTACLE), abs=2)
    assert np.ravel(diagnose(path, skies.STUDY).sun_map("residual", "astm")[1]) == pytest.approx(
        np.ravel(patch), abs=8
    )
    excluded = skies.STUDY | {"sun_patches": [{"azimuth": patch[0], "elevation": patch[1]}]}
    before, after = (
        service.run(path, s)["intervals"][1]["models"]["astm"]["rmse_fraction"]
        for s in (skies.STUDY, excluded)
    )
    assert after < 0.3 * before


def test_a_patch_may_pass_through_north():
    for ends in ((350, 10), (-10, 10)):
        inside = sun_map.in_patch(np.array([355, 5, 180]), np.full(3, 20), (ends, (0, 30)))
        assert inside.tolist() == [True, True, False]


def test_angular_and_spectral_effects_are_recovered(save, months):
    path = save(months)
    found = diagnose(path, skies.STUDY)
    assert (found.sensors().gain, found.sensors().a_r) == pytest.approx(
        (0.98, skies.A_R), abs=0.005
    )
    assert found.blue().coefficients == pytest.approx(skies.BLUE, abs=2e-4)
    corrections = service.losses(path, skies.STUDY)["corrections"]
    assert (corrections["a_r"], corrections["spectral_slope"]) == pytest.approx(
        (skies.A_R, skies.SPECTRAL_SLOPE), rel=0.03
    )
    before, angular, spectral = (
        stage["standard_deviation"] for stage in corrections["i_sc"].values()
    )
    assert spectral < 0.1 * before and spectral < angular < before

    applied = open_analysis(
        path, skies.STUDY | {"diagnostics": {"angular_a_r": skies.A_R}}
    ).with_every_role.table.frame()
    bright = applied[applied["poa_global"] > 200]
    assert (bright["poa_refcell"] / bright["poa_global"]).std() < 0.002
    unmeasured = save(months.drop(columns=["Blue fraction", "temp_module_1"]), "plain.csv")
    estimated = service.losses(
        unmeasured, skies.STUDY | {"diagnostics": {"blue_coefficients": skies.BLUE}}
    )
    assert estimated["corrections"]["spectral_slope"] == pytest.approx(
        skies.SPECTRAL_SLOPE, rel=0.05
    )
    assert "modelled_temperature" in codes(estimated)


def test_gaps_in_module_temperature_are_filled_by_a_fitted_model(save, months):
    gappy = months.assign(temp_module_1=months["temp_module_1"].where(months.index.day % 2 == 0))
    found = LossAnalysis(open_analysis(save(gappy), skies.STUDY))
    assert found.fits()["v_oc"]["c2"] == pytest.approx(-0.003, rel=0.02)
    assert "Faiman fitted" in found.notes()[-1].text


def test_blue_fraction_from_spectral_columns(save, months):
    standard = pvlib.spectrum.get_reference_spectra()["global"].loc[340:1060]
    assert spectrum.blue_fraction({nm: np.array([v]) for nm, v in standard.items()})[
        0
    ] == pytest.approx(0.52, abs=0.01)
    rising = {f"{nm} nm": nm / 1000 for nm in range(300, 1101, 80)}
    light = diagnose(save(months[["ghi"]].assign(**rising)), skies.STUDY).light
    assert light.measured_blue == pytest.approx((650**2 - 350**2) / (1050**2 - 350**2))


def test_the_dashboard_starts_without_the_diagnostics():
    script = "import sys, app; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True
    ).stdout.split()
    assert "dash" in loaded and "pvtempfit.service.diagnostics.sun_and_sensors" not in loaded

import numpy as np
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from weathers import noisy, power, weather

from pvtempfit.models.capacity import reporting
from pvtempfit.models.fitting import parameters, surfaces, trends
from pvtempfit.models.fitting.power_fit import fit_power
from pvtempfit.models.temperature.library import DEFAULT_MODELS, MODELS, MOUNTINGS
from pvtempfit.models.temperature.pvsyst import pvsyst_temperature
from pvtempfit.models.temperature.weather import Weather
from pvtempfit.models.undetermined import Undetermined

seeds = st.integers(0, 10_000)
TRUTHS = {
    "astm": {"b": st.floats(0.01, 0.05), "c": st.floats(-3, -0.1)},
    "faiman": {"u0": st.floats(15, 50), "u1": st.floats(0.2, 12)},
    "sandia": {"a": st.floats(-4, -2.7), "b": st.floats(-0.3, -0.01)},
    "sandia_default": {"a": st.just(-3.56), "b": st.just(-0.075)},
    "ross": {"noct": st.floats(35, 60)},
}


@pytest.mark.parametrize("key", DEFAULT_MODELS)
@given(seed=seeds, data=st.data())
def test_known_coefficients_are_recovered(key, seed, data):
    truth, at = data.draw(st.fixed_dictionaries(TRUTHS[key])), weather(seed)
    fit = fit_power(MODELS[key], at, power(key, at, truth))
    wanted = truth | {"a0": 0.3, "a1": -0.0012, "gamma": -0.0012 / 0.27}
    assert parameters.physical_parameters(fit) == pytest.approx(wanted, rel=1e-5)
    assert parameters.flags(fit) == []


@given(seed=seeds, noise=st.floats(0.01, 30))
def test_nested_models_are_ordered(seed, noise):
    rmse = {key: fit_power(MODELS[key], *noisy(seed, noise)).rmse for key in DEFAULT_MODELS}
    assert max(rmse["astm"], rmse["faiman"], rmse["sandia"]) <= rmse["ross"] + 1e-9
    assert rmse["sandia"] <= rmse["sandia_default"] + 1e-9


@pytest.mark.parametrize("key", ["astm", "faiman", "sandia", "ross"])
@given(seed=seeds, noise=st.floats(0.01, 15))
def test_no_fit_is_worse_than_levenberg_marquardt(key, seed, noise):
    model, (at, measured) = MODELS[key], noisy(seed, noise)

    def named(values):
        return dict(zip(model.published, values[2:], strict=True))

    def residuals(values):
        return power(key, at, named(values), *values[:2]) - measured

    with np.errstate(all="ignore"):
        found = optimize.least_squares(
            residuals, [0.3, -0.001, *model.published.values()], method="lm"
        )
    grid = model.projection.grid(9) if model.projection.shape else [0]
    shape = {"faiman": found.x[-1] / found.x[-2], "sandia": found.x[-1]}.get(key, 0)
    if grid[0] <= shape <= grid[-1]:
        assert fit_power(model, at, measured).rmse <= np.sqrt(np.mean(found.fun**2)) * (1 + 1e-9)


@given(seed=seeds)
def test_temperature_forms_agree_with_pvlib(seed):
    at = weather(seed)
    g, air, v = at.poa_global, at.temp_air, at.wind_speed
    for key, values, wanted in (
        ("faiman", {"u0": 24, "u1": 5}, pvlib.temperature.faiman(g, air, v, 24, 5)),
        ("sandia", {"a": -3.4, "b": -0.1}, pvlib.temperature.sapm_module(g, air, v, -3.4, -0.1)),
        ("ross", {"noct": 47}, pvlib.temperature.ross(g, air, 47)),
    ):
        assert air + MODELS[key].rise(values, g, v) == pytest.approx(wanted)
    cell = pvlib.temperature.pvsyst_cell(g, air, v, 25, 1.2)
    assert pvsyst_temperature(g, air, v, 25, 1.2) == pytest.approx(cell)
    wanted = pvlib.pvsystem.pvwatts_dc(g, cell, 90, -0.004)
    ours = pvsyst_temperature(at.poa_global, at.temp_air, at.wind_speed, 25, 1.2)
    assert reporting.reference_power(at.poa_global, ours, 90, -0.004) == pytest.approx(wanted)
    wanted = pvlib.temperature.sapm_cell(g, air, v, -3.5, -0.07, 3)
    assert air + surfaces.sandia_cell_rise(g, v, -3.5, -0.07, 3) == pytest.approx(wanted)


def test_the_mountings_are_pvlibs():
    presets = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]
    assert {name: {"a": p["a"], "b": p["b"]} for name, p in presets.items()} == MOUNTINGS


def test_doubtful_fits_are_flagged():
    at, sandia = weather(1), MODELS["sandia"]
    steep = fit_power(sandia, at, power("sandia", at, {"a": -3, "b": -2}))
    assert parameters.ON_BOUND in parameters.flags(steep)
    cooled = fit_power(
        sandia, at, at.poa_global * (0.3 - 0.001 * at.temp_air + 3e-5 * at.poa_global)
    )
    assert parameters.UNPHYSICAL in parameters.flags(cooled)
    assert np.isnan(parameters.physical_parameters(cooled)["a"])
    assert parameters.UNDETERMINED in parameters.flags(fit_power(sandia, *noisy(1, 60)))


def test_constant_wind_determines_only_the_models_that_do_not_fit_it():
    varied = weather(2)
    at = Weather.steady(varied.poa_global, varied.temp_air, 2.0)
    measured = power("ross", at, {"noct": 45})
    with pytest.raises(Undetermined, match="wind speed is constant"):
        fit_power(MODELS["astm"], at, measured)
    assert fit_power(MODELS["ross"], at, measured).rmse < 1e-9


def test_standard_errors_and_p_values_are_those_of_ordinary_regression():
    at, measured = noisy(3, 20)
    columns = at.poa_global * np.array([np.ones(150), at.temp_air, at.poa_global, at.wind_speed])
    values, covariance = optimize.curve_fit(
        lambda x, *c: np.dot(c, x), columns, measured, np.ones(4)
    )
    errors = np.sqrt(np.diag(covariance))
    table = parameters.regression_table(fit_power(MODELS["astm"], at, measured))
    assert [row.standard_error for row in table] == pytest.approx(errors, rel=1e-3)
    assert table[3].p_value == pytest.approx(
        2 * stats.t.sf(abs(values[3] / errors[3]), 146), rel=0.02
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_term_that_exact_power_lacks_is_not_significant(seed):
    at, _ = noisy(seed, 0)
    exact = at.poa_global * (0.495 - 0.0018 * at.temp_air - 5e-5 * at.poa_global)
    *present, wind = parameters.regression_table(fit_power(MODELS["astm"], at, exact))
    assert wind.p_value > 0.9 and all(row.p_value < 1e-100 for row in present)


@pytest.mark.parametrize("size", [2, 3, 4, 6, 41, 400, 2500])
def test_theil_sen_equals_scipy(size):
    random = np.random.default_rng(size)
    x = random.uniform(0, 8, size).round(1)
    y = 0.3 * x + random.standard_t(2, size)
    line, wanted = trends.theil_sen(x, y), stats.theilslopes(y, x)
    assert (line.slope, line.intercept) == pytest.approx(wanted[:2], abs=1e-5)


def test_the_valley_at_one_condition_has_no_error():
    surface = surfaces.at_condition(1000, 1, -3.56, -0.075, 3)
    reference = pvlib.temperature.sapm_cell(1000, 20, 1, -3.56, -0.075, 3)
    along = pvlib.temperature.sapm_cell(1000, 20, 1, surface.a, -0.075, surface.valley)
    assert along == pytest.approx(reference)
    corner = pvlib.temperature.sapm_cell(1000, 20, 1, surface.a[-1], -0.075, surface.delta_t[0])
    assert surface.error[0, -1] == pytest.approx(abs(corner - reference))


def test_the_surface_on_data_is_the_rmse_of_power():
    at, measured = noisy(4, 1)
    surface = surfaces.on_data(at, measured, 0.3, -0.0012, -3.4, -0.08)
    inputs = at.poa_global, at.temp_air, at.wind_speed
    cell = pvlib.temperature.sapm_cell(*inputs, surface.a[7], -0.08, surface.delta_t[50])
    rmse = np.sqrt(np.mean((measured - at.poa_global * (0.3 - 0.0012 * cell)) ** 2))
    assert surface.error[50, 7] == pytest.approx(rmse)
    assert surface.valley[25] == pytest.approx(
        surface.delta_t[surface.error[:, 25].argmin()], abs=0.3
    )

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, signal, stats
from weathers import noisy

from pvtempfit.models.fitting import resampling
from pvtempfit.models.fitting.power_fit import fit_power
from pvtempfit.models.temperature.library import DEFAULT_MODELS, MODELS
from pvtempfit.models.temperature.weather import Weather


@pytest.mark.parametrize("key", DEFAULT_MODELS)
def test_refits_from_daily_sums_equal_fits_to_the_points(key):
    (at, measured), model = noisy(5, 2), MODELS[key]
    days = resampling.Days.of(np.arange(150) // 25)
    held_out = resampling.held_out_residuals(fit_power(model, at, measured), at, days)
    rest = Weather(at.poa_global[25:], at.temp_air[25:], at.wind_speed[25:])
    direct = measured - fit_power(model, rest, measured[25:]).predict(at)
    assert held_out[:25] == pytest.approx(
        direct[:25], abs=0.3 if key in ("faiman", "sandia") else 1e-6
    )


@pytest.mark.parametrize("key", DEFAULT_MODELS)
def test_a_refit_is_least_squares_on_the_days_drawn(key):
    (at, measured), model = noisy(7, 4), MODELS[key]
    days = resampling.Days.of(np.arange(150) // 15)
    fit, draws = fit_power(model, at, measured), days.draws()[:12]
    target = Weather(np.array([500.0, 900]), np.array([10.0, 30]), np.array([1.0, 6]))
    grid = model.projection and model.projection.grid
    shapes = np.r_[fit.shape, grid(at.highest_wind)[::2]] if grid else [0]

    def design(weather, shape):
        return replace(fit, searched=dict.fromkeys(fit.searched, shape)).design(weather)

    def slowly(drawn):
        rows = np.repeat(np.arange(150), drawn[days.of_point].astype(int))
        fits = [np.linalg.lstsq(design(at, s)[rows], measured[rows]) for s in shapes]
        errors = [
            np.sum((design(at, s)[rows] @ found[0] - measured[rows]) ** 2)
            for s, found in zip(shapes, fits, strict=True)
        ]
        best = np.argmin(errors)
        return design(target, shapes[best]) @ fits[best][0]

    wanted = np.array([slowly(drawn) for drawn in draws])
    assert wanted.std(axis=0).min() > 0.1
    assert resampling.refit(fit, at, days, draws, target) == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize(("size", "memory"), [(5, 0), (14, 0.3), (30, 0.7), (90, 0.5)])
def test_the_persistence_factor_equals_its_definition_in_full_matrices(size, memory):
    means = signal.lfilter([1], [1, -memory], np.random.default_rng(size).standard_normal(size))
    weights, factors, ones = [], [], np.ones(size)
    for r in np.linspace(0, 0.8, 9):
        correlation = linalg.toeplitz(r ** np.arange(size))
        inverse = np.linalg.inv(correlation)
        errors = means - ones @ inverse @ means / inverse.sum()
        likelihood = (np.linalg.det(correlation) * inverse.sum()) ** -0.5
        likelihood *= (errors @ inverse @ errors) ** (-(size - 1) / 2)
        weights.append(likelihood * np.exp(-r / (0.05 * size)))
        centring = np.eye(size) - 1 / size
        sample_variance = np.trace(centring @ correlation) / (size - 1)
        factors.append(correlation.sum() / size / sample_variance)
    days = resampling.Days.of(np.repeat(np.arange(size), 3))
    found = resampling.persistence_factor(np.repeat(means, 3), days)
    assert found == pytest.approx(np.sqrt(np.average(factors, weights=weights)), rel=1e-9)
    nearly_alike = resampling.persistence_factor(np.repeat(20 + 1e-9 * means, 3), days)
    assert nearly_alike == pytest.approx(found, rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_resampled_slopes_follow_theil_sen_on_the_days_drawn(seed):
    random = np.random.default_rng(seed)
    days = resampling.Days.of(np.arange(300) // 10)
    x = random.uniform(1, 4, 30)[days.of_point] * random.uniform(0.5, 1.5, 300)
    y = 0.5 * x + random.normal(0, 0.5, 30)[days.of_point] + random.normal(0, 0.5, 300)
    draws = days.draws()[:100]
    rows = [np.repeat(np.arange(300), drawn[days.of_point].astype(int)) for drawn in draws]
    wanted = [stats.theilslopes(y[drawn], x[drawn]).slope for drawn in rows]
    found = resampling.resampled_theil_sen(x, y, days, draws)
    assert np.corrcoef(found, wanted)[0, 1] > 0.9
    assert found.std() == pytest.approx(np.std(wanted), rel=0.3)  # it is a first-order method

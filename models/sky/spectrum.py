"""Blue fraction: irradiance in 350–650 nm over that in 350–1050 nm (Sutterlueti et al., 2015)."""

import numpy as np

from ..undetermined import Undetermined

BLUE, ABSORBED = (350.0, 650.0), (350.0, 1050.0)
AT_STANDARD = 0.52
# The paper's rule for clear skies: 0.52 at air mass 1.5, and 0.02 less for each further one.
CLEAR_SKY_COEFFICIENTS = (AT_STANDARD, -0.02, 0.0)
_MOST_SHORTFALL = 25  # nm by which the measured range may fall short at either end


def _band_weights(wavelengths: np.ndarray, band: tuple[float, float]) -> np.ndarray:
    """Weights that integrate the straight lines between readings over a band."""
    inside = wavelengths[(wavelengths > band[0]) & (wavelengths < band[1])]
    knots = np.r_[band[0], inside, band[1]]
    return np.array(
        [
            np.trapezoid(np.interp(knots, wavelengths, one), knots)
            for one in np.eye(len(wavelengths))
        ]
    )


def blue_fraction(spectra: dict[float, np.ndarray]) -> np.ndarray:
    """The blue fraction of each sample. `spectra` maps wavelengths in nm to readings in W/m²/nm."""
    wavelengths = np.array(sorted(spectra))
    if (
        wavelengths[0] > ABSORBED[0] + _MOST_SHORTFALL
        or wavelengths[-1] < ABSORBED[1] - _MOST_SHORTFALL
    ):
        raise Undetermined(
            f"the spectrum covers {wavelengths[0]:g} to {wavelengths[-1]:g} nm, not 350 to 1050"
        )
    blue, absorbed = (
        np.asarray(
            sum(
                w * spectra[nm]
                for nm, w in zip(wavelengths, _band_weights(wavelengths, band), strict=True)
                if w
            )
        )
        for band in (BLUE, ABSORBED)
    )
    return blue / np.where(absorbed > 0, absorbed, np.nan)


def blue_terms(air_mass: np.ndarray, clearness: np.ndarray) -> np.ndarray:
    """The columns of the empirical fit c1 + c2·(`air_mass` − 1.5) + c3·(`clearness` − 0.8)."""
    return np.column_stack([np.ones(len(air_mass)), air_mass - 1.5, clearness - 0.8])


def fit_blue(measured: np.ndarray, air_mass: np.ndarray, clearness: np.ndarray) -> np.ndarray:
    """c1 to c3 of `blue_terms`, from the `measured` blue fraction at each `air_mass` and `clearness`."""
    if len(measured) < 20 or np.ptp(air_mass) < 0.3:
        raise Undetermined("it needs 20 samples over a range of air mass")
    return np.linalg.lstsq(blue_terms(air_mass, clearness), measured)[0]

"""Why no model fits: shade, sensors, spectrum and loss factors."""

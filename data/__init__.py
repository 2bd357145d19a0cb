"""Files in, one clean table out; site presets; the simulated demos."""

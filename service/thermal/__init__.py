"""Fits to measured module temperature."""

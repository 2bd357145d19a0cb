"""Fitting and statistics: coefficients from data, and how sure they are."""

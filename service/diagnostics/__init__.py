"""Analyses that look for the cause of a poor fit: shade, sensors, spectrum and loss factors."""

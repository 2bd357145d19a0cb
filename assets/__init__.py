"""Styles and scripts that the page serves."""

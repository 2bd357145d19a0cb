"""Stamps, zones and steps, however a file spells them."""

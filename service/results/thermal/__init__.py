"""Which coefficients fit the measured module temperature?"""

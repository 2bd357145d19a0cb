"""The science, as pure functions. Units are W/m², °C, m/s and kW."""

"""What is wrong with the data or the test? Each check says what it saw and offers answers."""

# Importing a module enters its checks in the registry.
from . import (  # noqa: F401
    both_sides,
    clocks,
    corrected,
    exclusion_clock,
    expected_file,
    expected_light,
    expected_losses,
    expected_power,
    expected_shade,
    gaps,
    like_sensors,
    module_heat,
    output,
    planes,
    population,
    sensors,
    simulated_data,
    steps,
    thermometers,
    units,
)

"""The expected side's points: the built-in reference, a test-period simulation or a typical year."""

from .matching import from_column, from_simulation
from .side import KIND_LABELS, TALLY_LABELS, ExpectedSide, built_in
from .simulation import Simulation, open_simulation

__all__ = [
    "KIND_LABELS",
    "TALLY_LABELS",
    "ExpectedSide",
    "Simulation",
    "built_in",
    "from_column",
    "from_simulation",
    "open_simulation",
]

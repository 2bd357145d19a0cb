"""The names and result types of the layers below that the page and the commands need."""

from ..data.digits import brief, number
from ..data.formats.first_rows import FirstRows
from ..data.limits import MAX_BYTES, MAX_FILES
from ..data.messages import InputError, Mend, Note, by_urgency, count, listing
from ..data.options import ROLE_LABELS, FileSettings, TableSettings, holds, nested
from ..data.recordings.devices import answers as device_answers
from ..data.recordings.many_sheets import Progress
from ..data.time.seconds import index_seconds
from ..data.time.steps import step_text
from ..data.time.zones import offset_text
from ..data.units import units_of
from ..models.capacity.performance import CELL_OVER_BACK
from ..models.capacity.reporting import SWEEP_WINDS
from ..models.fitting.surfaces import Surface
from ..models.loss_factors import FACTOR_LABELS
from ..models.sky.irradiance import SKY_MODELS
from ..models.temperature.correction import CORRECTED
from ..models.temperature.formula import FUNCTIONS as FORMULA_FUNCTIONS
from ..models.temperature.library import ROSS, SANDIA, STARTERS
from ..models.temperature.model import Model

__all__ = [
    "CELL_OVER_BACK",
    "CORRECTED",
    "FACTOR_LABELS",
    "FORMULA_FUNCTIONS",
    "MAX_BYTES",
    "MAX_FILES",
    "ROLE_LABELS",
    "ROSS",
    "SANDIA",
    "SKY_MODELS",
    "STARTERS",
    "SWEEP_WINDS",
    "FileSettings",
    "FirstRows",
    "InputError",
    "Mend",
    "Model",
    "Note",
    "Progress",
    "Surface",
    "TableSettings",
    "brief",
    "by_urgency",
    "count",
    "device_answers",
    "holds",
    "index_seconds",
    "listing",
    "nested",
    "number",
    "offset_text",
    "step_text",
    "units_of",
]

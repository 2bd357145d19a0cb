"""An invalid setting stops only the views that read it."""

from ...service.managing.draft import Draft
from ...service.reexports import CORRECTED
from ...service.settings.study import Study
from ...service.settings.study_files import Fault, InvalidStudy, parse_study
from ...service.workspace import State

_WITHOUT_RESULTS = "setup", "export"
# The settings that no capacity test reads, and the views that do.
_READ_BY = {
    "surface": ("surface",),
    "module": ("diagnostics",),
    "diagnostics.blue_coefficients": ("diagnostics",),
    "diagnostics.min_irradiance": ("diagnostics",),
    "report": (),
    "temperature": ("temperature", "equations", "wind"),
}


def _reads(view: str, fault: Fault, rest: Study) -> bool:
    if view in _WITHOUT_RESULTS:
        return False
    is_in_the_test = rest.temperature.in_power_fits or rest.test.model == CORRECTED.key
    if fault.keys[:1] == ("temperature",) and (is_in_the_test or "in_power_fits" in fault.keys):
        return True
    readers = _READ_BY.get(".".join(fault.keys[:1]), _READ_BY.get(fault.path))
    return readers is None or view in readers


def state_for_view(state: State, view: str) -> tuple[State, InvalidStudy | None]:
    """Without the invalid settings, if this view reads none of them; and what is wrong with those."""
    try:
        parse_study(state.study)
    except InvalidStudy as invalid:
        settings = Draft(state.study).valid_settings()
        if any(_reads(view, fault, parse_study(settings)) for fault in invalid.found):
            raise
        return state.model_copy(update={"study": settings}), invalid
    return state, None

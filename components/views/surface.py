"""Why Sandia's ΔT cannot be fitted along with a."""

from contextlib import suppress

from ...service.reexports import InputError, Note
from ...service.verdicts.run_notes import estimate_notes
from ..blocks import Block, Chart, Notes
from ..figures.surface import error_surface
from .context import Context


def _surface_on_data(context: Context, n: int, dated: bool = False) -> Chart:
    surface = context.analysis.models.surface_on_data(n)
    start = context.analysis.points.intervals[n].label
    point = "Sandia fit" + f" from {start}" * dated
    return Chart(
        "surface-data",
        f"On the interval from {start}",
        "Along a level valley, the data cannot tell a from ΔT. The point is its Sandia fit.",
        error_surface(surface, "RMSE (% of DC capacity)", point, 100),
        half=True,
    )


def fullest_surface(context: Context, dated: bool = False) -> Chart | None:
    """On the interval with the most data, among those whose Sandia fit has a surface."""
    fitted = context.analysis.points.fitted
    for n in sorted(fitted, key=lambda n: -fitted[n].minutes):
        with suppress(InputError):
            return _surface_on_data(context, n, dated)
    return None


def surface_chart(context: Context) -> Chart:
    at, surface = context.analysis.stated.surface, context.analysis.models.surface_at_condition()
    return Chart(
        "surface-condition",
        f"At {at.poa_global:g} W/m², {at.temp_air:g} °C and {at.wind_speed:g} m/s",
        "Every pair of a and ΔT along the valley gives the reference point's cell temperature.",
        error_surface(surface, "Temperature error (°C)", "Reference point"),
        half=True,
    )


def view(context: Context) -> list[Block]:
    try:
        on_data = _surface_on_data(context, context.interval())
    except InputError as refusal:
        note = Note("no_surface", str(refusal), "warning")
        return [surface_chart(context), Notes([note], "No surface on the data")]
    notes = [] if context.for_report else estimate_notes(context.analysis)
    return [surface_chart(context), on_data, Notes(notes, "")]

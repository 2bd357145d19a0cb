"""The error surface over Sandia's a and ΔT."""

from ...service.reexports import Surface
from ..blocks import Figure
from .base import axis, figure, numbers, scatter
from .clouds import marked_point, smooth_heatmap


def error_surface(surface: Surface, title: str, point: str, scale: float = 1) -> Figure:
    heatmap = smooth_heatmap(surface.a, surface.delta_t, scale * surface.error, title)
    heatmap["hovertemplate"] = "a = %{x:.2f}, ΔT = %{y:.1f} °C: %{z:.2f}<extra></extra>"
    line = {"color": "#56b4e9", "dash": "dash", "width": 2}
    valley = scatter(numbers(surface.a), surface.valley, "lines", name="Valley", line=line)
    return figure(
        [heatmap, valley, marked_point(point, *surface.reference)],
        axis("a (no unit)", range=numbers(surface.a[[0, -1]])),
        axis("ΔT (°C)", range=numbers(surface.delta_t[[0, -1]])),
        height=440,
    )

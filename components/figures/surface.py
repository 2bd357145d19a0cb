"""The error surface over Sandia's a and ΔT."""

from ...service.vocabulary import Surface
from ..blocks import Figure
from .base import axis, figure, numbers, scatter


def error_surface(surface: Surface, title: str, scale: float = 1) -> Figure:
    field = {
        "type": "contour",
        "name": title,
        "x": numbers(surface.a),
        "y": numbers(surface.delta_t),
        "z": numbers(scale * surface.error),
        "colorscale": "Viridis",
        "contours": {"coloring": "heatmap", "showlines": False},
        "colorbar": {"title": {"text": title, "side": "right"}, "thickness": 14},
        "hovertemplate": "a %{x:.3f}, ΔT %{y:.1f} °C: %{z:.3f}<extra></extra>",
    }
    valley = scatter(
        numbers(surface.a), surface.valley, "lines", name="Valley",
        line={"color": "#56b4e9", "dash": "dash", "width": 2},
    )  # fmt: skip
    a, delta_t = surface.reference
    marker = {"color": "#ff6b4a", "size": 13, "line": {"color": "#ffffff", "width": 2}}
    reference = scatter(numbers([a]), [delta_t], "markers", name="Reference point", marker=marker)
    return figure(
        [field, valley, reference],
        axis("a (no unit)", range=numbers(surface.a[[0, -1]])),
        axis("ΔT (°C)", range=numbers(surface.delta_t[[0, -1]])),
        height=440,
    )

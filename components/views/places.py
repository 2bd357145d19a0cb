"""The page's seven places, in the order of the work, and the views that are their parts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    label: str
    parts: dict[str, str]  # view → its label; the place opens on the first
    unlisted: tuple[str, ...] = ()  # views that open from a chart or a button


PLACES = {
    "overview": Place("Overview", {"overview": "Overview"}, ("compare",)),
    "data": Place(
        "Data",
        {"data": "Columns and quality", "files": "Files", "filters": "Filters", "setup": "Set-up"},
    ),
    "models": Place(
        "Models",
        {
            "ranking": "Ranking",
            "fit": "Fit by interval",
            "residuals": "Residuals",
            "surface": "Error surface",
            "equations": "Equations and your own models",
        },
        ("interval",),
    ),
    "wind": Place("Wind", {"wind": "Wind"}),
    "test": Place("Capacity test", {"capacity": "Result", "export": "Report and downloads"}),
    "temperature": Place("Module temperature", {"temperature": "Module temperature"}),
    "diagnostics": Place("Diagnostics", {"diagnostics": "Diagnostics"}),
}

"""A chart as it goes into a paper or a talk: on white, with its title and its conditions."""

import re
from textwrap import wrap
from typing import NamedTuple

from ..blocks import Chart, Figure
from ..plain_words import plain_words
from .base import escaped, themed

_FONT = "Arial, Helvetica, sans-serif"
_LETTER = 0.5  # of the font's size: a letter's width, with some to spare
_USUAL_FONT = 13


class Size(NamedTuple):
    label: str
    about: str
    width: int  # pixels of 1/96 inch
    font: float


SIZES = {
    "column": Size("One column", "90 mm wide, with letters of 7 points.", 340, 9.33),
    "page": Size("Two columns", "190 mm wide, with letters of 9 points.", 718, 12),
    "slide": Size("Slide", "1,280 pixels wide, with large letters.", 1280, 20),
}
USUAL_SIZE = "page"


def on_paper(caption: str) -> str:
    """Drop the sentences about clicking, zooming or dragging."""
    return re.sub(r"[^.]*\b(click|zoom|drag)[^.]*\.", "", caption, flags=re.IGNORECASE).strip()


def _lines(text: str, width: int, font: float) -> list[str]:
    return list(map(escaped, wrap(text, int((width - 16) / (_LETTER * font)))))


def for_paper(chart: Chart, conditions: str, size: Size = SIZES[USUAL_SIZE]) -> Figure:
    drawn, scale = themed(chart.figure, "light"), size.font / _USUAL_FONT
    large, small = 1.15 * size.font, 0.85 * size.font
    title = _lines(chart.title, size.width, 1.1 * large)  # bold letters are wider
    about = _lines(f"{conditions} {plain_words(on_paper(chart.caption))}", size.width, small)
    heading = 1.3 * (large * len(title) + small * len(about)) + 16 * scale
    layout, template = drawn["layout"], drawn["layout"]["template"]["layout"]
    template["font"] |= {"size": size.font, "family": _FONT}
    template["xaxis"]["title"]["font"]["size"] = size.font  # both axes share this style
    margin = {
        side: scale * room for side, room in (template["margin"] | layout.get("margin", {})).items()
    }
    height = round(scale * layout["height"] + heading)
    layout["title"] = {
        "text": f"<b>{'<br>'.join(title)}</b>", "font": {"size": large},
        "subtitle": {"text": "<br>".join(about), "font": {"size": small}},
        "x": 0, "xanchor": "left", "y": 1, "yref": "container", "yanchor": "top", "automargin": True,
        "pad": {"l": 8, "t": 6, "b": 16 * scale},
    }  # fmt: skip
    return drawn | {"layout": layout | {"width": size.width, "height": height, "margin": margin}}

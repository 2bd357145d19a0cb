"""The manual as pages of the dashboard, so that it can be read without a network."""

import re
from functools import cache
from pathlib import Path

from flask import Blueprint, abort, render_template_string
from markdown_it import MarkdownIt

_FOLDER = Path(__file__).parents[2] / "docs"
_TEMPLATE = Path(__file__).with_name("manual.html")
# In the order of reading.
PAGES = (
    "walkthrough", "files", "method", "corrected", "pvcaptest", "findings", "checks", "models",
    "temperature", "diagnostics", "comparing", "notebooks", "study", "commands", "hosting",
    "benchmarks", "development",
)  # fmt: skip


def _anchor(heading: str) -> str:
    """As GitHub makes it, so that the same links work in both."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@cache
def _page(name: str) -> tuple[str, str]:
    """Its title, and its text as HTML."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    source = (_FOLDER / f"{name}.md").read_text("utf-8")
    tokens = markdown.parse(re.sub(r"(?m)^<!--.*-->$", "", source))
    headings = [
        (t, tokens[n + 1].content) for n, t in enumerate(tokens) if t.type == "heading_open"
    ]
    for opening, text in headings:
        opening.attrSet("id", _anchor(text))
    return headings[0][1], markdown.renderer.render(tokens, markdown.options, {})


def blueprint() -> Blueprint:
    routes = Blueprint("manual", __name__)

    @routes.get("/manual/")
    @routes.get("/manual/<name>.md")
    def page(name: str = PAGES[0]) -> str:
        if name not in PAGES:
            abort(404)
        titles = {each: _page(each)[0] for each in PAGES}
        template = _TEMPLATE.read_text("utf-8")
        return render_template_string(template, name=name, titles=titles, body=_page(name)[1])

    return routes

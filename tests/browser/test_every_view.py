import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from pvtempfit.components.page.controls import sections
from pvtempfit.components.views.places import PLACES
from pvtempfit.components.views.registry import VIEWS
from pvtempfit.service.reexports import ROLE_LABELS
from pvtempfit.service.settings.declarations import declarations

GRIDS_DRAWN = """[...document.querySelectorAll(".sortable")].every(
  (grid) => grid.querySelector(".ag-cell") && !grid.querySelector(".ag-header-row:empty"))"""
TEXT = """() => {
  const page = document.getElementById("frame").cloneNode(true);
  for (const code of page.querySelectorAll("style")) code.remove();
  return page.textContent;
}"""


def serious_findings(app, settings_too=False):
    app.until(
        "[...document.querySelectorAll('.dash-graph')].every(graph => graph.querySelector('.main-svg'))"
    )
    app.until(GRIDS_DRAWN)
    app.page.wait_for_timeout(300)  # for the fade from stale to end
    # Thousands of markers hold no text or control, and would take most of the time.
    skipped = [[".cartesianlayer"]] + [["#settings"]] * (not settings_too)
    violations = Axe().run(app.page, {"exclude": skipped}).response["violations"]
    serious = [found for found in violations if found["impact"] in ("serious", "critical")]
    return [(found["id"], node["html"][:200]) for found in serious for node in found["nodes"][:2]]


def jargon(app):
    """Study keys and our own terms in the page's text, and role names outside code."""
    text = prose = app.page.evaluate(TEXT)
    for code in app.page.locator("pre").all_text_contents():
        prose = prose.replace(code, "")
    found = re.findall(r"(?i)\b(?:mend|doubt|distrust)\w*", text)
    for names, where in (
        ([path for path in declarations() if "." in path], text),
        ([role for role in ROLE_LABELS if "_" in role], prose),
    ):
        found += [name for name in names if re.search(rf"(?<![\w.]){re.escape(name)}\b", where)]
    return found


@pytest.mark.parametrize(
    ("theme", "demo", "folds"),
    [("light", "fixed array", "none"), ("dark", "acceptance test", None)],
)
def test_every_view_is_accessible_light_and_in_plain_words(visit, theme, demo, folds):
    app, responses = visit(color_scheme="light"), []
    if theme == "dark":
        app.press("Theme")
    app.page.on("response", lambda r: "_dash-update" in r.url and responses.append(r))
    findings = {"start": serious_findings(app)}
    app.press(f"Open the simulated {demo}")
    app.press("Pin")
    app.page.get_by_label("Search all settings").fill("e")
    findings["settings"] = serious_findings(app, settings_too=True)
    app.page.get_by_label("Search all settings").fill("")
    # The small demo opens every view and fold. The large one opens each place.
    for view in (
        [next(iter(place.parts)) for place in PLACES.values()]
        if folds
        else [*VIEWS, "files", "compare"]
    ):
        options = {"name": view, "open": folds}
        app.answered(lambda options=options: app.page.evaluate("o => pv.look(o)", options))
        assert "fault in pvtempfit" not in app.page.inner_text("#content")
        findings[view] = serious_findings(app) + jargon(app)
    app.press("My studies")
    findings["library"] = serious_findings(app)
    assert {view: found for view, found in findings.items() if found} == {}
    assert 20_000 < max(len(response.body()) for response in responses) < 1_000_000
    assert app.page.get_attribute("html", "data-theme") == theme


def test_every_setting_has_help_and_every_number_a_unit():
    fields = [field for section in sections() for field in (*section.fields, *section.folded)]
    assert [f.path for f in fields if not f.help] == []
    bare = [f for f in fields if f.kind == "number" and not f.unit]
    assert [f.path for f in bare if "from 0 to" not in f.help] == []

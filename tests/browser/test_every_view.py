import pytest
from axe_playwright_python.sync_playwright import Axe

from pvtempfit.components.page.controls import sections
from pvtempfit.components.views.registry import VIEWS


def serious_findings(app):
    app.until(
        "[...document.querySelectorAll('.dash-graph')].every(graph => graph.querySelector('.main-svg'))"
    )
    app.until(
        "[...document.querySelectorAll('.sortable')].every(grid => grid.querySelector('.ag-cell'))"
    )
    app.page.wait_for_timeout(300)  # for the fade from stale to end
    # Thousands of markers hold no text or control, and would take most of the time.
    violations = Axe().run(app.page, {"exclude": [[".scatterlayer"]]}).response["violations"]
    serious = [found for found in violations if found["impact"] in ("serious", "critical")]
    return [(found["id"], node["html"][:200]) for found in serious for node in found["nodes"][:2]]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_every_view_of_the_two_year_demo_is_accessible_and_light(visit, theme):
    app, responses = visit(color_scheme="light"), []
    if theme == "dark":
        app.press("Theme")
    app.page.on("response", lambda r: "_dash-update" in r.url and responses.append(r))
    findings = {"start": serious_findings(app)}
    app.press("Open the simulated fixed array")
    app.press("Pin")
    app.page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    findings["settings"] = serious_findings(app)
    app.page.evaluate(
        "document.querySelectorAll('#settings details').forEach(fold => fold.open = false)"
    )
    for view in VIEWS:
        app.tab(view)
        assert "No result yet" not in app.page.inner_text("#content")
        findings[view] = serious_findings(app)
    app.press("My studies")
    findings["library"] = serious_findings(app)
    assert {view: found for view, found in findings.items() if found} == {}
    assert 100_000 < max(len(response.body()) for response in responses) < 1_000_000
    assert app.page.get_attribute("html", "data-theme") == theme


def test_every_setting_has_help_and_every_number_a_unit():
    fields = [field for section in sections() for field in (*section.fields, *section.folded)]
    assert [f.path for f in fields if not f.help] == []
    bare = [f for f in fields if f.kind == "number" and not f.unit]
    assert [f.path for f in bare if "from 0 to" not in f.help] == []

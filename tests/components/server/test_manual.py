import re

from support import ROOT

from pvtempfit.components.dashboard import create_app
from pvtempfit.components.server.manual import PAGES


def test_every_page_is_served_and_every_link_leads_to_a_heading():
    assert sorted(PAGES) == sorted(path.stem for path in (ROOT / "docs").glob("*.md"))
    client = create_app().server.test_client()
    pages = {f"{name}.md": client.get(f"/manual/{name}.md").text for name in PAGES}
    assert client.get("/manual/").text == pages["walkthrough.md"]
    assert client.get("/manual/README.md").status_code == 404
    assert "<table>" in pages["study.md"] and "&lt;!--" not in "".join(pages.values())
    broken = [
        (name, target, anchor)
        for name, text in pages.items()
        for target, anchor in re.findall(r'<a href="([^":#]*)#?([^":]*)"', text)
        if (target or name) not in pages
        or (anchor and f'id="{anchor}"' not in pages[target or name])
    ]
    assert broken == []

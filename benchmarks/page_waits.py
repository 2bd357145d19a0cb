"""How long a user waits in a real browser: from a press to the frame after the charts are drawn."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from pvtempfit.components.views.places import PLACES

from .measure import stopwatch

VIEWS = [view for place in PLACES.values() for view in place.parts]
_REST_MS = 300
# Milliseconds from the next click or Enter until the answer, and its charts in the window, are painted.
_WATCH = """(leastCharts) => {
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const root = document.documentElement;
  const plotOf = (graph) => graph.querySelector(".js-plotly-plot");
  const graphs = () => [...document.querySelectorAll("#content .dash-graph")];
  const earlier = new Set(graphs().map((graph) => plotOf(graph)?.data));
  const isDrawn = (graph) => plotOf(graph)?.calcdata && !earlier.has(plotOf(graph).data);
  const isDue = (graph) => !isDrawn(graph) && graph.getBoundingClientRect().top < innerHeight;
  const answered = new Promise((done) => {
    const isCurrent = () => root.dataset.result === "current";
    const watcher = new MutationObserver(() => isCurrent() && done(watcher.disconnect()));
    watcher.observe(root, { attributeFilter: ["data-result"] });
  });
  window.waited = new Promise((pressed) => {
    addEventListener("click", pressed, true);
    addEventListener("keydown", (event) => event.key === "Enter" && pressed(event), true);
  }).then(async ({ timeStamp }) => {
    await answered;
    do await painted();
    while (graphs().length < leastCharts || graphs().some(isDue));
    await painted();
    if (pv.element("content").textContent.includes("No result yet")) throw new Error("The view was refused.");
    return performance.now() - timeStamp;
  });
}"""


class User:
    """Each method returns seconds."""

    def __init__(self, page: Any) -> None:
        self._page = page

    def _wait(self, press: Callable[[], None], least_charts: int = 0) -> float:
        self._page.evaluate(_WATCH, least_charts)
        press()
        seconds = self._page.evaluate("window.waited") / 1000
        self._page.wait_for_timeout(_REST_MS)
        return seconds

    def open_demo(self) -> float:
        return self._wait(self._page.locator("#demos .primary[data-command*=demo-fixed]").click, 1)

    def open_view(self, name: str) -> float:
        """A part's button shows only in its own place, so the place must be open."""
        return self._wait(self._page.locator(f"[data-view={name}]").click)

    def change_floor(self, floor: int) -> float:
        field = self._page.locator('[data-path="filters.min_irradiance"] input')
        self._page.evaluate("pv.reveal('filters.min_irradiance', false)")
        field.focus()
        field.select_text()
        self._page.wait_for_timeout(_REST_MS)

        def enter() -> None:
            self._page.keyboard.insert_text(str(floor))
            self._page.keyboard.press("Enter")

        return self._wait(enter, 1)

    def upload(self, files: Path) -> list[float]:
        """The upload itself, then the set-up screen, then the Overview."""
        seconds: list[float] = []
        with self._page.expect_file_chooser() as chooser:
            self._page.get_by_role("button", name="Choose files").first.click()
        with stopwatch(seconds):
            chooser.value.set_files(sorted(files.iterdir()))
            self._page.wait_for_selector("html[data-screen=study]", state="attached")
        with stopwatch(seconds):
            self._page.wait_for_selector("html[data-result=current]", state="attached")
        return [*seconds, self.open_view("overview")]

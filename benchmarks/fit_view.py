"""Upload files in a real browser, then time changes to the Fit view."""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .measure import stopwatch

_REST_MS = 1500  # the tables under the chart are filled meanwhile
# From the key that ends the edit to the frame after the chart is drawn again.
_WATCH = """() => {
  const plotted = () => JSON.stringify(document.querySelector("#rmse .js-plotly-plot")?.calcdata?.flat()
    .map((point) => point.y));
  const frame = () => new Promise(requestAnimationFrame);
  const before = plotted();
  window.redrawn = new Promise((edited) => {
    addEventListener("click", edited, true);
    addEventListener("keydown", (event) => event.key === "Enter" && edited(), true);
  }).then(async () => {
    const started = performance.now();
    while ([before, undefined].includes(plotted())) await frame();
    await frame();
    return performance.now() - started;
  });
}"""


def upload(page: Any, files: Path) -> list[float]:
    """The seconds that the upload takes, and then the Overview."""
    seconds: list[float] = []
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Choose files").click()
    with stopwatch(seconds):
        chooser.value.set_files(sorted(files.iterdir()))
        page.get_by_text("Uploaded simulated").wait_for()
    with stopwatch(seconds):
        page.get_by_text("Capacity ratio, typical").wait_for()
    return seconds


class FitView:
    """Each method returns seconds."""

    def __init__(self, page: Any) -> None:
        self._page = page
        self._floors = itertools.count(403, 3)
        self._request: Any = None
        page.click("[data-view=fit]")
        page.wait_for_selector("#rmse .trace")
        page.wait_for_timeout(_REST_MS)

    def _redraw(self, act: Callable[[], None]) -> float:
        self._page.evaluate(_WATCH)
        with self._page.expect_request("**/_dash-update-component*") as request:
            act()
        seconds = self._page.evaluate("window.redrawn") / 1000
        self._request = request.value
        self._page.wait_for_timeout(_REST_MS)
        return seconds

    def _toggle_faiman(self) -> float:
        self._page.locator('[data-path="models"] input:not([type=hidden])').click()
        seconds = self._redraw(self._page.get_by_role("option", name="Faiman", exact=True).click)
        self._page.keyboard.press("Escape")
        return seconds

    def change_floor(self) -> float:
        """To a value that the server has not seen."""
        floor = self._page.locator('[data-path="filters.min_irradiance"] input')
        floor.fill(str(next(self._floors)))
        return self._redraw(lambda: floor.press("Enter"))

    def add_model(self) -> float:
        """The floor changes while the model is off, so that it must be fitted."""
        self._toggle_faiman()
        self.change_floor()
        return self._toggle_faiman()

    def repeat_request(self) -> float:
        seconds: list[float] = []
        with stopwatch(seconds):
            self._page.request.post(self._request.url, data=self._request.post_data_json).body()
        return seconds[0]

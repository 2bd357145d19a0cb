"""How long a user waits in a real browser: from a press to the frame after the charts are drawn."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from pvtempfit.components.views.places import PLACES

from .measure import stopwatch

VIEWS = [view for place in PLACES.values() for view in place.parts]
_REST_MS = 300
# Milliseconds from the next click or Enter until the first answer is painted, and until the whole one
# is, each with its charts in the window. They differ where a draft comes first.
_WATCH = """() => {
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const root = document.documentElement;
  const isDue = (slot) => !slot.querySelector(".main-svg") && slot.getBoundingClientRect().top < innerHeight;
  const shown = async (hasCome) => {
    await new Promise((done) => {
      const watcher = new MutationObserver(() => hasCome() && done(watcher.disconnect()));
      watcher.observe(root, { attributeFilter: ["data-result", "data-draft"] });
    });
    do await painted();
    while ([...document.querySelectorAll("#content .dash-graph")].some(isDue));
    await painted();
    return performance.now();
  };
  const isWhole = () => root.dataset.result === "current";
  const times = [shown(() => isWhole() || root.hasAttribute("data-draft")), shown(isWhole)];
  window.waited = new Promise((pressed) => {
    addEventListener("click", pressed, true);
    addEventListener("keydown", (event) => event.key === "Enter" && pressed(event), true);
  }).then(async ({ timeStamp }) => {
    const ends = await Promise.all(times);
    if (pv.element("content").textContent.includes("No result yet")) throw new Error("The view was refused.");
    return ends.map((end) => end - timeStamp);
  });
}"""


class Wait(NamedTuple):
    """In seconds."""

    first_charts: float
    whole: float


class User:
    def __init__(self, page: Any) -> None:
        self._page = page

    def _wait(self, press: Callable[[], None]) -> Wait:
        self._page.evaluate(_WATCH)
        press()
        wait = Wait(*(ms / 1000 for ms in self._page.evaluate("window.waited")))
        self._page.wait_for_timeout(_REST_MS)
        return wait

    def open_demo(self) -> Wait:
        return self._wait(self._page.locator("#demos .primary[data-command*=demo-fixed]").click)

    def open_view(self, name: str) -> Wait:
        """A part's button shows only in its own place, so the place must be open."""
        return self._wait(self._page.locator(f"[data-view={name}]").click)

    def change_floor(self, floor: int) -> Wait:
        field = self._page.locator('[data-path="filters.min_irradiance"] input')
        self._page.evaluate("pv.reveal('filters.min_irradiance', false)")
        field.focus()
        field.select_text()
        self._page.wait_for_timeout(_REST_MS)

        def enter() -> None:
            self._page.keyboard.insert_text(str(floor))
            self._page.keyboard.press("Enter")

        return self._wait(enter)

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
        return [*seconds, self.open_view("overview").whole]

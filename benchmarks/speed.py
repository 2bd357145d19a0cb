"""Files to results beside the baseline, then a change in the browser, and a setting seen before."""

import compileall
import json
import statistics
import sys
from pathlib import Path
from typing import Any

import psutil

from .measure import COMMAND, browser_page, server, stopwatch, timed
from .nist_files import write_days

HERE = Path(__file__).parent
ROUNDS = 9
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


def _ratios(output: str) -> list[float]:
    return [i["models"]["astm"]["ratio"] for i in json.loads(output)["intervals"] if i["models"]]


def _redraw_seconds(page: Any, act: Any) -> float:
    page.evaluate(_WATCH)
    act()
    seconds = page.evaluate("window.redrawn") / 1000
    page.wait_for_timeout(1500)
    return seconds


def _in_the_browser(files: Path, baseline: float) -> None:
    with server() as (url, process), browser_page(url) as page:
        times: list[float] = []
        with page.expect_file_chooser() as chooser:
            page.get_by_text("Choose files").click()
        with stopwatch(times):
            chooser.value.set_files(sorted(files.iterdir()))
            page.get_by_text("Uploaded simulated").wait_for()
        with stopwatch(times):
            page.get_by_text("Capacity ratio, typical").wait_for()
        status = Path(f"/proc/{process}/status")
        peak = (
            int(status.read_text().split("VmHWM:")[1].split()[0])
            if status.exists()
            else psutil.Process(process).memory_info().rss / 1000
        )
        print(
            f"upload {times[0]:.1f} s, then the overview {times[1]:.1f} s; server's peak {peak / 1000:.0f} MB"
        )

        page.click("[data-view=fit]")
        page.wait_for_selector("#rmse .trace")
        floor, floors = page.locator('[data-path="filters.min_irradiance"] input'), []
        for value in range(410, 460, 10):
            floor.fill(str(value))
            floors.append(_redraw_seconds(page, lambda: floor.press("Enter")))
        page.locator('[data-path="models"] input:not([type=hidden])').click()
        option = page.get_by_role("option", name="Faiman", exact=True)
        models = [_redraw_seconds(page, option.click) for _ in range(5)]
        with page.expect_request("**/_dash-update-component*") as request:
            option.click()
        page.wait_for_timeout(1500)
        repeats: list[float] = []
        for _ in range(9):
            with stopwatch(repeats):
                page.request.post(request.value.url, data=request.value.post_data_json).body()
    for name, seconds in (
        ("changed floor to chart", floors),
        ("changed model to chart", models),
        ("setting seen before, at the server", repeats),
    ):
        middle = statistics.median(seconds)
        print(f"{name}: {middle:.3f} s, 1/{baseline / middle:.0f} of the baseline")


def _from_the_command_line(files: Path) -> float:
    """The baseline's seconds. The programs take turns, because a machine's speed drifts."""
    commands: dict[str, tuple[str | Path, ...]] = {
        "baseline": (sys.executable, HERE / "baseline.py", files),
        "run --json --quick": (COMMAND, "run", files, "--json", "--quick"),
        "run --json": (COMMAND, "run", files, "--json"),
    }
    rounds = [{name: timed(*command) for name, command in commands.items()} for _ in range(ROUNDS)]
    for name in commands:
        gains = sorted(runs["baseline"].seconds / runs[name].seconds for runs in rounds)
        print(
            f"{name}: {statistics.median(runs[name].seconds for runs in rounds):.1f} s, "
            f"{statistics.median(gains):.1f} times faster ({gains[0]:.1f} to {gains[-1]:.1f}), "
            f"{max(runs[name].megabytes for runs in rounds):.0f} MB; "
            f"median ratio {statistics.median(_ratios(rounds[0][name].output)):.5f}"
        )
    return statistics.median(runs["baseline"].seconds for runs in rounds)


def main(folder: Path) -> None:
    files = write_days(folder / "nist-730", 730)
    compileall.compile_dir(HERE.parent, quiet=1, maxlevels=1)  # as installing a wheel would
    print(
        f"730 simulated files, {sum(path.stat().st_size for path in files.iterdir()) / 1e6:.0f} MB"
    )
    _in_the_browser(files, _from_the_command_line(files))

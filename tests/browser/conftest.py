import os

import pytest
from playwright.sync_api import expect, sync_playwright
from support import serving

from bootstrap import find_browser

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",  # an emulated GPU is slower than none
    "--disable-sync",
]
PLOT = """id => {
  const plot = document.querySelector(`#${id} .js-plotly-plot`);
  return plot?._fullLayout && plot.querySelector(".trace, .contour, .hm") && plot.data;
}"""
MARKER = """([id, trace, point]) => {
  const plot = document.querySelector(`#${id} .js-plotly-plot`);
  const { x, y } = plot.calcdata[trace][point];
  const { xaxis, yaxis } = plot._fullLayout;
  const box = plot.getBoundingClientRect();
  return [box.x + xaxis._offset + xaxis.c2p(x), box.y + yaxis._offset + yaxis.c2p(y)];
}"""
TRANSFER = """files => {
  const transfer = new DataTransfer();
  for (const [name, text] of files) transfer.items.add(new File([text], name));
  return transfer;
}"""
expect.set_options(timeout=30_000)


class Dashboard:
    """The page as an analyst uses it. Any console error or foreign request fails the test."""

    def __init__(self, page, url, faults):
        self.page, self.url = page, url
        page.set_default_timeout(float(os.environ.get("PVTEMPFIT_TEST_TIMEOUT", 90)) * 1000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        own = (url.split("/?")[0].rstrip("/"), "blob:", "data:", "file:")
        page.on(
            "request", lambda request: request.url.startswith(own) or faults.append(request.url)
        )
        page.goto(url)
        self.settle()

    def settle(self):
        self.page.wait_for_selector("html[data-result=current]", state="attached")
        self.page.evaluate("() => pv.link")

    def answered(self, action):
        """Do something that asks the server for a view, and wait for that view."""
        with self.page.expect_response("**/_dash-update-component*"):
            action()
        self.settle()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).first

    def press(self, name):
        self.answered(self.button(name).click)

    def tab(self, name):
        """Open a view by its place's tab and then its part, where it has buttons."""
        button = self.page.locator(f"[data-view={name}]")
        if not button.count():
            return self.answered(lambda: self.page.evaluate("name => pv.look({ name })", name))
        if not button.is_visible():
            self.answered(self.page.locator(f"#tabs [data-holds~={name}]").click)
        return self.answered(button.click)

    def unfold(self):
        self.answered(lambda: self.page.evaluate("pv.look({ open: null })"))

    def reach(self, block):
        """Open the view's folds if the block is in one."""
        if not self.page.locator(f"#{block}").count() and self.page.locator("[data-fold]").count():
            self.unfold()

    def choose_files(self, button, *paths):
        with self.page.expect_file_chooser() as chooser:
            self.button(button).click()
        chooser.value.set_files(paths)

    def upload(self, *paths, button="Choose files"):
        self.answered(lambda: self.choose_files(button, *paths))

    def drop(self, *paths):
        files = [[path.name, path.read_text("utf-8", "replace")] for path in paths]
        dropped = self.page.evaluate_handle(TRANSFER, files)
        self.page.dispatch_event("#main", "drop", {"dataTransfer": dropped})

    def control(self, path):
        self.page.evaluate("path => pv.reveal(path, false)", path)
        return self.page.locator(f'[data-path="{path}"]')

    def field(self, path):
        return self.control(path).locator("input:not([type=hidden])")

    def type(self, path, value):
        self.answered(lambda: self.field(path).fill(str(value)))

    def pick(self, path, label, wait=True):
        self.field(path).click()
        option = self.page.get_by_role("listbox").get_by_role("option", name=label, exact=True)
        self.answered(option.click) if wait else option.click()
        self.page.keyboard.press("Escape")

    def toggle(self, path):
        self.answered(self.control(path).locator(".mantine-Switch-track").click)

    def until(self, function, argument=None):
        """Poll a script. Playwright's own polling needs eval, which the page's policy forbids."""
        for _ in range(600):
            if found := self.page.evaluate(function, argument):
                return found
            self.page.wait_for_timeout(50)
        pytest.fail(f"never true: {function} of {argument}")

    def traces(self, chart):
        self.reach(chart)
        return self.until(PLOT, chart)

    def trace(self, chart, name):
        return next(trace for trace in self.traces(chart) if trace["name"] == name)

    def click_marker(self, chart, trace, point):
        self.traces(chart)
        self.page.locator(f"#{chart}").scroll_into_view_if_needed()
        self.page.wait_for_timeout(300)  # for plotly to finish resizing
        spot = self.page.evaluate(MARKER, [chart, trace, point])
        self.page.mouse.move(*spot)
        self.page.wait_for_selector(f"#{chart} .hovertext", state="attached")
        self.answered(lambda: self.page.mouse.click(*spot))

    def drag(self, chart, start, end):
        """Drag across a chart's first panel, between two points given as shares of its size."""
        self.traces(chart)
        area = self.page.locator(f"#{chart} .nsewdrag").first
        area.scroll_into_view_if_needed()
        self.page.wait_for_timeout(300)
        box = area.bounding_box()
        spots = [
            (box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end)
        ]
        self.page.mouse.move(*spots[0])
        self.page.mouse.down()
        self.page.mouse.move(*spots[1], steps=6)
        self.page.wait_for_timeout(100)
        self.page.mouse.up()

    def download(self, name):
        with self.page.expect_download() as download:
            self.button(name).click()
        return download.value.path()

    def rows(self, table, page=None):
        self.reach(table)
        rows = (page or self.page).locator(f"#{table} tbody tr")
        rows.first.wait_for()
        return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(c => c.textContent))")

    def shows(self, text, where="#content"):
        expect(self.page.locator(where)).to_contain_text(text)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        if firefox := os.environ.get("PVTEMPFIT_FIREFOX"):
            # This channel drives a Firefox as it is shipped, without Playwright's patches.
            yield playwright.firefox.launch(channel="moz-firefox", executable_path=firefox)
        else:
            yield playwright.chromium.launch(executable_path=find_browser(), args=FLAGS)


@pytest.fixture(scope="session")
def server(demo_home):
    with serving(demo_home) as url:
        yield url


@pytest.fixture
def faults():
    found = []
    yield found
    assert found == []


@pytest.fixture
def visit(browser, server, faults):
    """Open the page as a new user, or in another tab `beside` an open one."""
    contexts = []

    def open_page(url=server, beside=None, size=(1440, 900), **options):
        viewport = dict(zip(("width", "height"), size, strict=True))
        contexts.append(
            beside.page.context if beside else browser.new_context(viewport=viewport, **options)
        )
        return Dashboard(contexts[-1].new_page(), url, faults)

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def app(visit):
    return visit()

"""Starts the real server, and drives it in the system's Chromium. The benchmarks use this too."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM = os.environ.get("MYOSCOPE_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# Idle for three frames in a row, since one piece of work may hand over to the next through a timer.
_SETTLED = """() => new Promise((resolve) => {
  let quiet = 0;
  const deadline = performance.now() + 60000;
  (function look() {
    quiet = window.Myoscope?.spec && Myoscope.idle() ? quiet + 1 : 0;
    if (quiet > 2 || performance.now() > deadline) resolve(quiet > 2);
    else setTimeout(() => requestAnimationFrame(look), quiet ? 0 : 25);
  })();
})"""
PLOT = "document.querySelector('#plot .js-plotly-plot')"


@contextmanager
def served(home, *words, program=(sys.executable, "-m", "myoscope"), folder=ROOT):
    """The server's address and its process."""
    command = [*program, "serve", "--no-browser", "--port", "0", *map(str, words)]
    environment = {**os.environ, "MYOSCOPE_HOME": str(home)}
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"(http://\S+)/", process.stdout.readline())[1], process
        finally:
            process.kill()


class App:
    """One tab, in the words of someone using it."""

    def __init__(self, page, address):
        self.page, self.address, self.complaints = page, address, []
        page.set_default_timeout(60_000)  # a first load compiles plotly.js, which is slow on a busy machine
        page.on(
            "console", lambda message: message.type in ("error", "warning") and self.complaints.append(message.text)
        )
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on(
            "request",
            lambda request: (
                request.url.startswith((address, "blob:", "data:", "file:")) or self.complaints.append(request.url)
            ),
        )

    def open(self, link):
        self.page.goto(link if link.startswith("http") else self.address + link)
        self.page.wait_for_selector("#plot .js-plotly-plot", state="attached")
        return self.settled()

    def settled(self):
        assert self.page.evaluate(_SETTLED), "The page stayed busy for a minute"
        return self

    def box(self, key):
        control = self.page.locator(f'.control[data-key="{key}"]')
        if not control.is_visible():
            self.page.locator(f'.control-group[data-keys~="{key}"] > summary').click()
            control.wait_for()
            self.settled()
        return control.locator("input[type=text], select")

    def type(self, key, value):
        self.box(key).fill(str(value))
        self.box(key).press("Enter")
        return self.settled()

    def choose(self, key, value):
        picker = self.page.locator(f'[data-picker="{key}"] select')
        (picker if picker.count() else self.box(key)).select_option(value)
        return self.settled()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).or_(
            self.page.get_by_role("link", name=name, exact=True)
        ).first.click()
        return self.settled()

    def undo_edit(self):
        self.page.locator("[data-tool=undo]").click()
        return self.settled()

    def text(self, selector):
        return self.page.locator(f"{selector}:not(.stale)").inner_text()

    def numbers(self):
        return dict(
            zip(
                *(self.page.locator(f"#numbers .number-{part}").all_inner_texts() for part in ("label", "value")),
                strict=True,
            )
        )

    def plot(self, expression):
        return self.page.evaluate(f"{PLOT}.{expression}")

    def point(self, x, y=None, panel=""):
        box = self.page.locator(f'#plot .nsewdrag[data-subplot="x{panel}y{panel}"]').bounding_box()
        down = box["height"] / 2 if y is None else self.plot(f"_fullLayout.yaxis{panel}.d2p({y})")
        return box["x"] + self.plot(f"_fullLayout.xaxis{panel}.d2p({x})"), box["y"] + down

    def pick(self, x, y, panel=""):
        """A click that edits. Plotly reports the point under the pointer, which it finds only after a delay."""
        self.page.mouse.move(*self.point(x, y, panel))
        self.page.wait_for_function(f"{PLOT}._hoverdata?.length")
        with self.page.expect_request(lambda request: "/api/edit" in request.url):
            self.page.mouse.down()
            self.page.mouse.up()
        return self.settled()

    def drag(self, start, end):
        self.page.mouse.move(*self.point(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.point(end), steps=4)
        self.page.mouse.up()
        return self.settled()

    def export(self, name, menu="Export"):
        self.page.locator("summary", has_text=menu).click()
        return self.download(self.page.get_by_text(name, exact=True))

    def download(self, button):
        with self.page.expect_download() as started:
            button.click()
        return Path(started.value.path())

    def drop(self, *paths):
        """A real drag from the desktop, which is the only way for a page to be handed a folder."""
        session = self.page.context.new_cdp_session(self.page)
        data = {"items": [], "files": [str(Path(path).resolve()) for path in paths], "dragOperationsMask": 1}
        before = self.page.url
        self.page.get_by_text("Drop files or a folder").wait_for()
        for step in ("dragEnter", "dragOver", "drop"):
            session.send("Input.dispatchDragEvent", {"type": step, "x": 130, "y": 130, "data": data})
        self.page.wait_for_url(lambda url: url != before and "study=study:" in url)
        self.page.get_by_label("Study name").or_(self.page.locator("#numbers .number >> visible=true")).first.wait_for()
        return self.settled()

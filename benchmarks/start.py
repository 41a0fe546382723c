"""From the command to the first plot, in a browser that is already running."""

import os
import time
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import BrowserContext, sync_playwright

from benchmarks.measuring import Figure
from tests.browser.driver import CHROMIUM, FLAGS, served


def _start(browser: BrowserContext, home: Path, port: int, query: str = "") -> tuple[float, int]:
    page = browser.new_page()
    time.sleep(1)
    start = time.perf_counter()
    with served(home, "--port", port) as (address, _):
        page.goto(f"{address}/envelope{query}", wait_until="commit")
        page.wait_for_function("() => document.querySelector('#plot .js-line')", polling=20)
        seconds = time.perf_counter() - start
        page.wait_for_selector("#table table")  # as a user would stay
        page.close()
    return seconds, urlsplit(address).port or 0


def measure() -> Iterator[Figure]:
    """Later starts use the same port and profile, so the browser's cache helps as it would for a user."""
    home = Path(os.environ["MYOSCOPE_HOME"])
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch_persistent_context(
            home / "profile", executable_path=CHROMIUM, args=FLAGS, viewport={"width": 1366, "height": 768}
        )
        first, port = _start(browser, home, 0)
        yield Figure("command to first plot, with an empty home and browser cache", first, "s", at_most=4)
        later = [_start(browser, home, port)[0] for _ in range(7)]
        yield Figure("  the second start, before the browser keeps compiled scripts", later[0], "s", at_most=2.5)
        yield Figure("  after that, median", np.median(later[1:]), "s", at_most=2.5)
        other = [_start(browser, home, port, f"?envelope.cutoff={at}")[0] for at in range(1, 6)]
        yield Figure("  on a link that was never opened, median", np.median(other), "s")
        browser.close()

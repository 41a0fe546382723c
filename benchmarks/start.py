"""From the command to the first plot, in a browser that is already running."""

import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import Playwright, sync_playwright

from benchmarks.measuring import Figure
from tests.browser.driver import CHROMIUM, FLAGS, served

ROUNDS = 5
STARTS = ("command to first plot, with an empty home and browser cache", "the second start", "the third start")


def _starts(playwright: Playwright, home: Path, module: str) -> list[float]:
    """Later starts use the same port and profile, so the browser's cache helps as it would for a user."""
    browser = playwright.chromium.launch_persistent_context(
        home / "profile", executable_path=CHROMIUM, args=FLAGS, viewport={"width": 1366, "height": 768}
    )
    times, port = [], 0
    for _ in STARTS:
        page = browser.new_page()
        time.sleep(1)
        start = time.perf_counter()
        with served(home, "--port", port, program=(sys.executable, "-m", module)) as (address, _):
            page.goto(f"{address}/envelope", wait_until="commit")
            page.wait_for_function("() => document.querySelector('#plot .js-line')", polling=20)
            times.append(time.perf_counter() - start)
            time.sleep(1)  # as a user would stay
            page.close()
        port = urlsplit(address).port or 0
    browser.close()
    return times


def measure() -> Iterator[Figure]:
    home = Path(os.environ["MYOSCOPE_HOME"])
    with sync_playwright() as playwright:
        rounds = [
            [_starts(playwright, home / f"{module} {at}", module) for module in ("myoscope", "benchmarks.bare")]
            for at in range(ROUNDS)
        ]
    for name, own, bare in zip(STARTS, *np.median(rounds, axis=0), strict=True):
        yield Figure(name, own, "s")
        yield Figure("  against a bare Dash app with SciPy", own / bare, "×", at_most=1.5)

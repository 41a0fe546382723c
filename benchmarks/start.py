"""From the command to the first plot, with a browser that is already running and has nothing cached."""

import os
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from benchmarks.measuring import Figure
from tests.browser.driver import CHROMIUM, FLAGS, served


def _start(browser: Browser, home: Path) -> float:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    start = time.perf_counter()
    with served(home) as (address, _):
        page.goto(f"{address}/envelope", wait_until="commit")
        page.wait_for_function("() => document.querySelector('#plot .js-line')", polling=20)
        seconds = time.perf_counter() - start
    page.close()
    return seconds


def measure() -> Iterator[Figure]:
    home = Path(os.environ["MYOSCOPE_HOME"])
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield Figure("command to first plot, with an empty home and cache", _start(browser, home), "s", at_most=4)
        yield Figure("  after that", np.median([_start(browser, home) for _ in range(5)]), "s", at_most=2.5)

"""From moving a control to the painted plot, in headless Chromium without a GPU."""

import json
import os
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dash_bootstrap_components as dbc
import edfio
import numpy as np
import waitress
from dash import Dash, Input, Output, dcc, html
from playwright.sync_api import sync_playwright

from analysis.simulate.signals import carrier
from benchmarks.measuring import Figure
from components.drawing import CONFIG
from tests.browser.driver import CHROMIUM, FLAGS, App, served

# Each page's first tab on its own example, with a slider that recomputes it.
VIEWS = (
    ("/envelope", "envelope.cutoff"),
    ("/spectrum", "spectrum.length"),
    ("/activations", "envelope.cutoff"),
    ("/gait", "envelope.cutoff"),
    ("/time-frequency", "wavelet.threshold"),
    ("/coupling", "coherence.length"),
    ("/tests", "bandpass.low"),
)
MOVES = 20
_MOVE = """([selector, step]) => new Promise((resolve) => {
  const slider = document.querySelector(selector), start = performance.now();
  document.querySelector("#plot .js-plotly-plot").once("plotly_afterplot", () =>
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start))));
  const next = +slider.min + step * slider.step, value = next == slider.value ? slider.max : next;
  Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(slider, value);
  slider.dispatchEvent(new Event("input", { bubbles: true }));
})"""


def _moves(app: App, selector: str) -> list[float]:
    """Each to a value not seen before, so that no result comes from the cache."""
    times = []
    for step in range(1, MOVES + 2):
        times.append(app.page.evaluate(_MOVE, [selector, step]))
        app.page.wait_for_timeout(350)
    return times[1:]


def _bare(app: App, figures: list[Any], size: dict[str, float]) -> float:
    """A Dash app of one slider, whose callback returns the same figures ready-made."""
    bare = Dash(__name__)
    graph = dcc.Graph(id="plot", config=CONFIG, style=size)
    bare.layout = html.Div([dbc.Input(id="slider", type="range", min=0, max=99, step=1, value=0), graph])
    bare.callback(Output("plot", "figure"), Input("slider", "value"))(lambda step: figures[int(step) % len(figures)])
    server = waitress.create_server(bare.server, host="127.0.0.1", port=0)
    threading.Thread(target=server.run, daemon=True).start()
    app.page.goto(f"http://127.0.0.1:{server.effective_port}")
    app.page.wait_for_selector("#plot .js-plotly-plot .subplot")
    return float(np.median(_moves(app, "#slider")))


def _view(app: App, name: str, link: str, key: str) -> Iterator[Figure]:
    responses: list[Any] = []
    app.open(link).page.on("response", listener := lambda response: responses.append(response))
    times = _moves(app, f'.control[data-key="{key}"] .form-range')
    app.page.remove_listener("response", listener)
    bodies = [response.body() for response in responses if "_dash-update" in response.url]
    figures = [json.loads(body)["response"]["plot"]["figure"] for body in bodies]
    allowed = 2 if sum(key.startswith("yaxis") for key in figures[0]["layout"]) >= 8 else 1
    box = app.page.locator("#plot").bounding_box()
    yield Figure(f"{name}: control to paint, median", np.median(times), "ms", at_most=150 * allowed)
    yield Figure("  95th percentile", np.percentile(times, 95), "ms", at_most=400 * allowed)
    yield Figure(
        "  against a bare callback",
        np.median(times) / _bare(app, figures, {"width": box["width"], "height": box["height"]}),
        "×",
        at_most=2,
    )
    yield Figure("  largest response", max(map(len, bodies)) / 1000, "kB", at_most=300 * allowed)


def write_edf(path: Path, minutes: float, channels: int) -> Path:
    rng = np.random.default_rng(0)
    signals = [
        edfio.EdfSignal(
            carrier(rng, round(minutes * 120_000), 2000), 2000, label=f"EMG {at + 1}", physical_dimension="mV"
        )
        for at in range(channels)
    ]
    edfio.Edf(signals).write(path)
    return path


def measure() -> Iterator[Figure]:
    home = Path(os.environ["MYOSCOPE_HOME"])
    only = os.environ.get("PAGE", "")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS).new_page(
            viewport={"width": 1366, "height": 768}
        )
        with served(home, write_edf(home / "five minutes.edf", 5, 1)) as (address, _):
            if only in "five minutes":
                yield from _view(App(page, address), "five minutes at 2 kHz", "/envelope", "envelope.cutoff")
        with served(home) as (address, _):
            for link, key in VIEWS:
                if only in link:
                    yield from _view(App(page, address), link, link, key)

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
import pandas as pd
import waitress
from dash import Dash, Input, Output, dcc, html
from playwright.sync_api import sync_playwright

from analysis.simulate.signals import carrier
from benchmarks.measuring import Figure
from components.plots.drawing import CONFIG
from pages import PAGES
from tests.browser.driver import CHROMIUM, FLAGS, App, served

MOVES = 8  # of each slider
# Null if nothing was drawn, as for a refusal. It ends when the plot and the numbers around it are both painted.
_MOVE = """([selector, value]) => new Promise((resolve) => {
  const control = document.querySelector(selector), start = performance.now();
  const painted = (then) => requestAnimationFrame(() => setTimeout(() => then(performance.now() - start)));
  const graph = document.querySelector("#plot .js-plotly-plot");
  const plot = new Promise((done) => graph.once("plotly_afterplot", () => painted(done)));
  const frame = new Promise((done) => window.Myoscope ? (window.framed = () => painted(done)) : done(0));
  Promise.all([plot, frame]).then((times) => resolve(Math.max(...times)));
  frame.then(() => setTimeout(() => resolve(null), 1500));
  if (control.type === "checkbox") return control.click();
  Object.getOwnPropertyDescriptor(Object.getPrototypeOf(control), "value").set.call(control, value);
  control.dispatchEvent(new Event(control.type === "range" ? "input" : "change", { bubbles: true }));
})"""
# Each control that is in view: its key, its value, and values that it has not had.
_CONTROLS = """(moves) => [...document.querySelectorAll(".control:not([hidden])")].flatMap((control) => {
  const input = control.querySelector(".form-range, select, [type=checkbox]");
  if (!input) return [];
  const steps = Math.floor((input.max - input.min) / input.step);
  const spread = (_, at) => +(+input.min + Math.round(at * steps / (moves - 1)) * input.step).toFixed(6);
  const values = input.type === "range" ? Array.from({ length: moves }, spread)
    : input.options ? [...input.options].filter((each) => !each.disabled).map((each) => each.value) : ["other"];
  return [[control.dataset.key, input.value, [...new Set(values)].filter((value) => value != input.value)]];
})"""


def _move(app: App, selector: str, value: object) -> float | None:
    time = app.page.evaluate(_MOVE, [selector, value])
    app.page.wait_for_timeout(450)
    return time


def _bare(app: App, figures: list[Any], size: dict[str, float]) -> list[float | None]:
    """A Dash app of one slider, whose callback returns the same figures ready-made, in the same order."""
    bare = Dash(__name__)
    graph = dcc.Graph(id="plot", config=CONFIG, style=size)
    bare.layout = html.Div([dbc.Input(id="slider", type="range", min=0, max=999, step=1, value=0), graph])
    bare.callback(Output("plot", "figure"), Input("slider", "value"))(lambda step: figures[int(step)])
    server = waitress.create_server(bare.server, host="127.0.0.1", port=0)
    threading.Thread(target=server.run, daemon=True).start()
    app.page.goto(f"http://127.0.0.1:{server.effective_port}")
    app.page.wait_for_selector("#plot .js-plotly-plot .subplot", state="attached")  # a lane draws nothing
    return [_move(app, "#slider", step) for step in range(1, len(figures))]


def _view(app: App, name: str, link: str) -> Iterator[Figure]:
    """Moves every control that is in view through values that no cache has seen, and then back."""
    responses: list[Any] = []
    app.page.on("response", listener := lambda response: "_dash-update" in response.url and responses.append(response))

    def drawn() -> list[bytes]:
        """The latest response with a figure, if one came since the last call."""
        found = [body for response in responses if b'"plot":{"figure"' in (body := response.body())]
        responses.clear()
        return found[-1:]

    app.open(link).page.evaluate("Myoscope.onFrame.push(() => framed())")
    bodies = drawn()
    moves = []  # the key, or None for a move back; and the time
    for key, own, values in app.page.evaluate(_CONTROLS, MOVES):
        selector = f'.control[data-key="{key}"] :is(.form-range, select, [type=checkbox])'
        for value in (*values, own):
            time = _move(app, selector, value)
            for body in drawn():
                moves.append((None if value is own else key, time))
                bodies.append(body)
    app.page.remove_listener("response", listener)
    figures = [json.loads(body)["response"]["plot"]["figure"] for body in bodies]
    box = app.page.locator("#plot").bounding_box()
    bare = _bare(app, figures, {"width": box["width"], "height": box["height"]})
    times = pd.DataFrame(moves, columns=["key", "own"]).assign(bare=pd.array(bare, float)).dropna()
    by_key = times.groupby("key").median().sort_values("own")
    yield Figure(f"{name}: control to paint, median of {len(times)}", times.own.median(), "ms")
    yield Figure("  95th percentile", times.own.quantile(0.95), "ms")
    yield Figure("  against a bare callback", times.own.median() / times.bare.median(), "×", at_most=2.5)
    yield Figure(f"  the slowest control, {by_key.index[-1]}", by_key.own.iloc[-1], "ms")
    yield Figure("    against a bare callback", by_key.own.iloc[-1] / by_key.bare.iloc[-1], "×")
    yield Figure("  largest response", max(map(len, bodies)) / 1000, "kB")
    if os.environ.get("PAGE"):
        print(times.round().groupby("key", sort=False).agg(list).to_string())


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
                yield from _view(App(page, address), "five minutes at 2 kHz", "/envelope")
        with served(home) as (address, _):
            for link in (each.path for each in PAGES[1:]):
                if only in link:
                    yield from _view(App(page, address), link, link)

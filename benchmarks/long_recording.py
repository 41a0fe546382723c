"""One hour of 16 channels at 2 kHz, against a tenth of it."""

import math
import os
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.measuring import Figure, peak_megabytes
from benchmarks.paint import write_edf
from benchmarks.visitor import Visitor
from tests.browser.driver import served


def _open_and_zoom(minutes: int) -> tuple[float, float, float, int, list[float]]:
    home = Path(os.environ["MYOSCOPE_HOME"])
    path = write_edf(home / f"{minutes}.edf", minutes, 16)
    time.sleep(2)  # a file that was written just now is hashed at every use
    start = time.perf_counter()
    with served(home, path) as (address, process), peak_megabytes(psutil.Process(process.pid)) as memory:
        visitor = Visitor(address)
        opening = visitor.view("/envelope", {}) and time.perf_counter() - start
        zooms = [visitor.view("/envelope", {"zoom": f"100,{100 + width}"}) for width in (200, 20, 2, 0.2)]
        for channel in range(2, 17):
            visitor.view("/envelope", {"channel": f"EMG {channel}"})
        stretch, envelopes = {"chart.start": "200", "chart.end": "210"}, {"chart.emg": "envelope"}
        views = ({}, {"zoom": "100,102"}, stretch, envelopes, {**envelopes, "zoom": "100,300"})
        chart = [visitor.view("/chart", query) for query in views]
    return opening, max(zooms), max(memory), visitor.largest_bytes, chart


def measure() -> Iterator[Figure]:
    tenth, whole = _open_and_zoom(6), _open_and_zoom(60)
    yield Figure("one hour of 16 channels: command to first view", whole[0], "s")
    yield Figure("  against a tenth", whole[0] / tenth[0], "×", at_most=10)
    yield Figure("slowest zoom", whole[1], "s")
    yield Figure("  against a tenth", whole[1] / tenth[1], "×", at_most=10)
    yield Figure("peak memory, having opened every channel", whole[2], "MB")
    yield Figure("  against a tenth", whole[2] / tenth[2], "×", at_most=10)
    yield Figure("largest response", whole[3] / 1000, "kB")

    names = ("all 16 channels", "zoomed", "a measured stretch", "as envelopes, the first time", "and zoomed")
    # A tenth's envelopes are still in memory, so their first time is no fair measure.
    for name, long, short in zip(names, whole[4], tenth[4], strict=True):
        yield Figure(f"Chart: {name}", long, "s")
        yield Figure("  against a tenth", long / short, "×", at_most=math.inf if "first" in name else 11)

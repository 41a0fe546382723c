"""Thirty students on all pages, each moving a control every 3 s for two minutes, over loopback.

Then the same, while one of them tests a study of 300 recordings again and again.
"""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from analysis.recipe import PARAMETERS
from analysis.study.sources import linked_id
from benchmarks.measuring import Figure, peak_megabytes
from benchmarks.thesis import write_study
from benchmarks.visitor import Visitor
from tests.browser.driver import served

STUDENTS, MOVES, EVERY_S = 30, 40, 3
# Each page's first tab on its own example, with a slider that recomputes it.
VIEWS = (
    ("/envelope", "trunk", "envelope.cutoff"),
    ("/spectrum", "fatigue", "spectrum.length"),
    ("/activations", "generator", "envelope.cutoff"),
    ("/gait", "load-carrying", "envelope.cutoff"),
    ("/time-frequency", "walking", "wavelet.threshold"),
    ("/coupling", "corticomuscular", "coherence.length"),
    ("/tests", "walking", "bandpass.low"),
)


def _student(address: str, number: int) -> list[float]:
    """Values are drawn at random from the whole slider, so that students seldom share a result."""
    rng, visitor, times = np.random.default_rng(number), Visitor(address), []
    path, example, key = VIEWS[number % len(VIEWS)]
    start = time.perf_counter() + rng.uniform(0, EVERY_S)
    for move in range(MOVES):
        time.sleep(max(0, start + move * EVERY_S - time.perf_counter()))
        low, high, _ = PARAMETERS[key].slider or (0, 0, 0)
        value = round(rng.uniform(low, high), 2 if PARAMETERS[key].kind == "number" else None)
        times.append(visitor.view(path, {"study": f"example:{example}", key: str(value)}))
    return times


def _beside_a_thesis() -> Iterator[Figure]:
    folder = write_study(Path(os.environ["MYOSCOPE_HOME"]) / "thesis", 300)
    with served(os.environ["MYOSCOPE_HOME"], "--classroom", folder) as (address, process):
        with peak_megabytes(psutil.Process(process.pid)) as memory, ThreadPoolExecutor(STUDENTS) as pool:
            others = [pool.submit(_student, address, number) for number in range(1, STUDENTS)]
            thesis: list[float] = []
            while not all(each.done() for each in others):
                query = {"study": linked_id(folder), "tab": "muscles", "bandpass.low": str(20 + len(thesis))}
                thesis.append(Visitor(address, patience_s=600).view("/tests", query))
        times = np.ravel([each.result() for each in others])
    yield Figure("beside a large study: requests that failed", np.isinf([*times, *thesis]).sum(), at_most=0)
    yield Figure("  the others' response time, 95th percentile", np.percentile(times, 95), "s")
    yield Figure("  the large study's first answer", thesis[0], "s")
    yield Figure("  peak memory", max(memory), "MB")


def measure() -> Iterator[Figure]:
    with served(os.environ["MYOSCOPE_HOME"], "--classroom") as (address, process):
        for path, *_ in VIEWS:  # the teacher has opened each page
            Visitor(address).view(path, {})
        with peak_megabytes(psutil.Process(process.pid)) as memory, ThreadPoolExecutor(STUDENTS) as pool:
            times = np.ravel(list(pool.map(partial(_student, address), range(STUDENTS))))
    third, fourth = (max(quarter) for quarter in np.array_split(memory, 4)[2:])
    yield Figure(f"requests that failed, of {len(times)}", np.isinf(times).sum(), at_most=0)
    yield Figure("response time, median", np.median(times), "s")
    yield Figure("  95th percentile", np.percentile(times, 95), "s")
    yield Figure("  against the time between a student's moves", np.percentile(times, 95) / EVERY_S, "×", at_most=0.33)
    yield Figure("peak memory", max(memory), "MB")
    yield Figure("  last quarter against the one before", fourth / third, "×", at_most=1.1)
    yield from _beside_a_thesis()

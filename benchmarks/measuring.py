"""Timing, and a measured figure with its target."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np
import psutil

from analysis import cache
from analysis.model import Array, Channel, Recording, Study, Trial


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = ""
    at_most: float = math.inf
    at_least: float = -math.inf

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        target = (
            f"≤ {self.at_most:g}"
            if self.at_most < math.inf
            else f"≥ {self.at_least:g}"
            if self.at_least > -math.inf
            else ""
        )
        verdict = f"target {target}: {'met' if self.met else 'MISSED'}" if target else ""
        return f"{self.name:62} {self.value:9.4g} {self.unit:3} {verdict}"


def seconds(*works: Callable[[], object], repeats: int = 9) -> list[float]:
    """The median time of each, taken in turns so that a busy spell slows them alike. Nothing is served from memory."""
    times = np.empty((repeats, len(works)))
    for repeat, at in np.ndindex(times.shape):
        cache.results.clear()
        start = time.perf_counter()
        works[at]()
        times[repeat, at] = time.perf_counter() - start
    return np.median(times, axis=0).tolist()


def study_of(samples: Array, rate_hz: float, **more: object) -> Study:
    """A study with a key of its own, which no cache has seen."""
    recording = Recording((Channel("muscle", samples, rate_hz, "mV", "emg"),), **more)  # type: ignore[arg-type]
    key = str(time.time_ns())
    return Study("benchmark", "Benchmark", (Trial("trial", "S1", "a", key, key, lambda: recording),))


@contextmanager
def peak_megabytes(process: psutil.Process) -> Iterator[list[float]]:
    """The resident memory of a process and its children, every 10 ms while the block runs."""
    samples: list[float] = []
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.01):
            with suppress(psutil.Error):
                samples.append(sum(each.memory_info().rss for each in (process, *process.children())) / 1e6)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield samples
    finally:
        done.set()
        watcher.join()

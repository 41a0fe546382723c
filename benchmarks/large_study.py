"""Studies of 30 and of 300 recordings, against the bare SciPy calls for their envelopes. It takes 20 minutes.

CASES=tests,browser chooses among the parts. Each case runs in a fresh process, with an empty cache.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import edfio
import numpy as np
import pandas  # noqa: F401  (so that no import is timed)
import psutil
from playwright.sync_api import sync_playwright
from scipy import signal

from analysis import make_recipe, open_study, table
from analysis.model import Segment
from analysis.simulate.signals import carrier
from benchmarks.measuring import Figure, peak_megabytes, seconds, study_of
from benchmarks.thesis import RATE, write_study
from tests.browser.driver import CHROMIUM, FLAGS, App, served

Request = tuple[str, dict[str, Any], list[str]]  # a table, its settings and its channels
_ONE = ["R soleus"]  # these pages show the selected muscle
CASES: dict[str, Request] = {
    "cycle-mean": ("tests", {"test.measure": "cycle-mean", "normalization.method": "subject-max"}, []),
    "robustness": ("robustness", {}, _ONE),
    "envelopes": ("comparison", {"compare.curve": "envelope"}, []),
    "spectra": ("comparison", {"compare.curve": "spectrum"}, []),
    "activations": ("comparison", {"compare.curve": "activation"}, []),
    "wavelets": ("comparison", {"compare.curve": "wavelet"}, _ONE),
    "gait": ("comparison", {"compare.curve": "cycle"}, []),
    "segments": ("summary", {"segments.from": "windows"}, []),
}
_VIEWS = ("/", "/chart", "/envelope", "/spectrum", "/activations", "/time-frequency")


def _bare_seconds(folder: Path) -> float:
    bandpass, envelope = make_recipe().bandpass, make_recipe().envelope
    band = signal.butter(bandpass.order, (bandpass.low, bandpass.high), "bandpass", fs=RATE, output="sos")
    low, total = signal.butter(envelope.order, envelope.cutoff, fs=RATE, output="sos"), 0.0
    for path in sorted(folder.glob("*.edf")):
        signals = [each.data for each in edfio.read_edf(path).signals]
        start = time.perf_counter()
        for samples in signals:
            signal.sosfiltfilt(low, np.abs(signal.sosfiltfilt(band, samples)))
        total += time.perf_counter() - start
    return total


def _gain_of_two_threads() -> float:
    """For the bare filter. A shared host may grant two cores the time of one, and then nothing can gain from them."""
    band, samples = signal.butter(4, (20, 450), "bandpass", fs=RATE, output="sos"), np.sin(np.arange(30.0 * RATE))
    times = []
    for threads in (1, 2, 2, 1):
        start = time.perf_counter()
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda _: signal.sosfiltfilt(band, samples).size, range(400)))
        times.append(time.perf_counter() - start)
    return (times[0] + times[3]) / (times[1] + times[2])


def _asked(home: str, folder: Path, *requests: Request) -> tuple[list[float], float]:
    """The seconds that each took in a new process, opening the study included, and that process's peak memory."""
    command = [sys.executable, "-m", __name__, str(folder), json.dumps(requests)]
    child = subprocess.Popen(command, stdout=subprocess.PIPE, env={**os.environ, "MYOSCOPE_HOME": home})
    with peak_megabytes(psutil.Process(child.pid)) as memory:
        answer = child.communicate()[0]
    return json.loads(answer), max(memory)


def _tests(folders: dict[int, Path]) -> Iterator[Figure]:
    first: Request = ("tests", {}, [])
    firsts = []
    for count, folder in folders.items():
        with tempfile.TemporaryDirectory() as home:
            before = _bare_seconds(folder)
            times, memory = _asked(home, folder, first, ("tests", {"bandpass.low": 30}, []), first)
            restarted, bare = _asked(home, folder, first)[0][0], (before + _bare_seconds(folder)) / 2
        firsts.append(times[0])
        yield Figure(f"{count} recordings: the bare envelopes", bare, "s")
        yield Figure("  what two threads gain on this host now", _gain_of_two_threads(), "×")
        yield Figure("  first test of RMS", times[0] / bare, "×", at_most=2.5)
        yield Figure("  with a new high-pass", times[1] / bare, "×", at_most=1)
        yield Figure("  the first again", times[2] / bare, "×", at_most=0.1)
        yield Figure("  and after a restart", restarted / bare, "×", at_most=0.1)
        yield Figure("  peak memory", memory, "MB", at_most=1500)
    yield Figure("  first test, 300 against 30", firsts[1] / firsts[0], "×", at_most=11)
    yield _segment_cost()


def _growth(name: str, folders: dict[int, Path]) -> Iterator[Figure]:
    found = []
    for folder in folders.values():
        with tempfile.TemporaryDirectory() as home:
            found.append(_asked(home, folder, CASES[name], CASES[name]))
    (small, _), (large, memory) = found
    yield Figure(f"{name}: 300 recordings", large[0], "s")
    yield Figure("  against 30", large[0] / small[0], "×", at_most=11)
    yield Figure("  again", large[1], "s")
    yield Figure("  peak memory", memory, "MB", at_most=1500)


def _segment_cost() -> Figure:
    """From 200,000 samples on, a recording's results are stored on disk, which must not make each segment dear."""
    samples = carrier(np.random.default_rng(0), 201_000, RATE)
    marked = tuple(Segment(at / 2, at / 2 + 0.4, "hold") for at in range(190))

    def measured(length: int) -> None:
        study = study_of(samples[:length], RATE)
        table("amplitude", replace(study, trials=(replace(study.trials[0], marked=lambda: marked),)))

    with warnings.catch_warnings(action="ignore"):
        short, long = seconds(lambda: measured(199_000), lambda: measured(201_000))
    return Figure("segments of 201,000 samples, against 199,000", long / short, "×", at_most=2)


def _browser(folders: dict[int, Path]) -> Iterator[Figure]:
    times: dict[str, list[float]] = {link: [] for link in _VIEWS}
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS).new_page()
        for folder in folders.values():
            with tempfile.TemporaryDirectory() as home, served(home, folder) as (address, _):
                app = App(page, address).open("/")
                for link in _VIEWS:
                    own = []
                    for repeat in range(1, 6):
                        start = time.perf_counter()
                        app.open(f"{link}?recording=S02_fast_{repeat}")
                        own.append(time.perf_counter() - start)
                    times[link].append(float(np.median(own)))
    for link, (small, large) in times.items():
        yield Figure(f"loading {link} in the large study", large, "s")
        yield Figure("  against the small one", large / small, "×", at_most=1.25)


def measure() -> Iterator[Figure]:
    folders = {count: write_study(Path(os.environ["MYOSCOPE_HOME"]) / str(count), count) for count in (30, 300)}
    time.sleep(2)  # a file that was written just now is hashed at every use
    for name in os.environ.get("CASES", ",".join(["tests", *CASES, "browser"])).split(","):
        yield from (
            {"tests": _tests, "browser": _browser}[name](folders) if name not in CASES else _growth(name, folders)
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    taken = []
    for table_name, settings, channels in json.loads(sys.argv[2]):
        began = time.perf_counter()
        table(table_name, open_study(sys.argv[1]), make_recipe("standard", settings), channels=channels)
        taken.append(time.perf_counter() - began)
    print(json.dumps(taken))

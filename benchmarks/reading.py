"""A large CSV, against a bare `pandas.read_csv`."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import analysis
from analysis import cache, paths
from analysis.formats import read_file
from benchmarks.measuring import Figure, peak_megabytes, seconds


def _write(path: Path, megabytes: int) -> Path:
    rows = megabytes * 11_700
    table = np.c_[np.arange(rows) / 2000, np.random.default_rng(0).standard_normal((rows, 8))]
    np.savetxt(path, table, "%.6f", ",", header=",".join(["time (s)", *(f"EMG {at}" for at in range(8))]), comments="")
    return path


def _reopened(path: Path) -> None:
    """As after a restart: nothing in memory."""
    cache.recordings.clear()
    analysis.read_recording(path)


def _first(path: Path) -> None:
    """Hashing, parsing and writing to the cache."""
    shutil.rmtree(paths.cache_folder(), ignore_errors=True)
    _reopened(path)


def measure() -> Iterator[Figure]:
    home = Path(os.environ["MYOSCOPE_HOME"])
    small, large = _write(home / "small.csv", 10), _write(home / "large.csv", 100)
    size = large.stat().st_size / 1e6
    time.sleep(2)  # a file that was written just now is hashed at every use
    own, bare, tenth, first = seconds(
        lambda: read_file(large), lambda: pd.read_csv(large), lambda: read_file(small), lambda: _first(large)
    )
    yield Figure(f"reading a {size:.0f} MB CSV", own, "s")
    yield Figure("  against bare pandas", own / bare, "×", at_most=1.5)
    yield Figure("  against a tenth of the size", own / tenth, "×", at_most=11)
    yield Figure("  with hashing and writing to the cache, against bare pandas", first / bare, "×")
    yield Figure("reopened from the disk cache", again := seconds(lambda: _reopened(large))[0], "s")
    yield Figure("  against bare pandas", again / bare, "×", at_most=0.25)
    shutil.rmtree(paths.cache_folder())
    script = f"import analysis; analysis.read_recording({str(large)!r})"
    with (
        subprocess.Popen([sys.executable, "-c", script]) as process,
        peak_megabytes(psutil.Process(process.pid)) as peak,
    ):
        process.wait()
    yield Figure("peak memory of the whole process, against the file", max(peak) / size, "×", at_most=4)

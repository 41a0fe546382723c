"""Pooling 100 hand-ins of a minute each, against the same files as a plain folder. HAND_INS sets their number.

Each way runs in a fresh process with an empty cache, from opening to the table of amplitudes.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas  # noqa: F401  (so that no import is timed)
import psutil

from analysis import open_study, table
from analysis.simulate.signals import carrier
from analysis.study.classes import hand_ins
from analysis.study.sources import store_copy
from analysis.study.storage.workspace import Workspace
from benchmarks.measuring import Figure, peak_megabytes

RATE, SECONDS, TURNS = 2000, 60, 2


def _write_class(root: Path, count: int) -> tuple[Path, Path]:
    """Every fourth student spells the muscles differently."""
    plain, handed, times = root / "plain", root / "handed", np.arange(RATE * SECONDS) / RATE
    plain.mkdir()
    handed.mkdir()
    for number in range(1, count + 1):
        random = np.random.default_rng(number)
        columns = np.c_[times, carrier(random, len(times), RATE), carrier(random, len(times), RATE)]
        header = "time (s),biceps (mV),triceps (mV)" if number % 4 else "time (s),Biceps (mV),Triceps (mV)"
        np.savetxt(file := plain / f"S{number}_lift.csv", columns, "%.5f", ",", header=header, comments="")
        workspace = Workspace(root / "students" / str(number))
        with (handed / f"{number}.zip").open("w+b") as stream:
            document = hand_ins.HandIn(name=f"Student {number}")
            hand_ins.write(stream, workspace, store_copy(workspace, file), document, "<p>The report</p>")
    return plain, handed


def _analysed(folder: Path) -> tuple[float, float]:
    """The seconds, and the peak memory."""
    with tempfile.TemporaryDirectory() as home:
        command = [sys.executable, "-m", __name__, str(folder)]
        child = subprocess.Popen(command, stdout=subprocess.PIPE, env={**os.environ, "MYOSCOPE_HOME": home})
        with peak_megabytes(psutil.Process(child.pid)) as memory:
            answer = child.communicate()[0]
    return float(answer), max(memory)


def measure() -> Iterator[Figure]:
    count = int(os.environ.get("HAND_INS", "100"))
    folders = _write_class(Path(os.environ["MYOSCOPE_HOME"]), count)
    time.sleep(2)  # a file that was written just now is hashed at every use
    plain, pooled = np.array([[_analysed(folder) for folder in folders] for _ in range(TURNS)]).transpose(1, 2, 0)
    yield Figure(f"{count} recordings as a plain folder", plain[0].min(), "s")
    yield Figure("  as hand-ins", pooled[0].min() / plain[0].min(), "×", at_most=1.5)
    yield Figure("  peak memory", pooled[1].max(), "MB", at_most=1500)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    began = time.perf_counter()
    table("amplitude", open_study(sys.argv[1]))
    print(time.perf_counter() - began)

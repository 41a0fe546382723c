"""Five minutes at 2 kHz through the pipeline, against the bare SciPy calls."""

from collections.abc import Iterator

import numpy as np
from scipy import signal

from analysis.pipeline.envelope.conditioning import envelope
from analysis.pipeline.run import Run
from analysis.recipe import Recipe
from analysis.simulate.signals import carrier
from benchmarks.measuring import Figure, seconds, study_of


def measure() -> Iterator[Figure]:
    samples = carrier(np.random.default_rng(0), 600_000, 2000)

    def bare() -> None:
        band = signal.sosfiltfilt(signal.butter(4, [20, 450], "band", fs=2000, output="sos"), samples - samples.mean())
        signal.sosfiltfilt(signal.butter(2, 6, fs=2000, output="sos"), np.abs(band))

    def ours() -> None:
        run = Run(study_of(samples, 2000), Recipe())
        envelope(run, run.signals()[0])

    own, reference = seconds(ours, bare, repeats=31)
    yield Figure("envelope of five minutes at 2 kHz", own * 1000, "ms")
    yield Figure("  against bare SciPy", own / reference, "×", at_most=1.3)

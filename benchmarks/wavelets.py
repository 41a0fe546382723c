"""The CWT against PyWavelets', and all strides of a long walk."""

import tracemalloc
from collections.abc import Iterator

import numpy as np
import pywt

from analysis.methods import wavelets
from analysis.model import Event, Study
from analysis.pipeline.run import Run
from analysis.pipeline.time_frequency import scalograms
from analysis.recipe import make_recipe
from analysis.simulate.signals import bursts, carrier
from benchmarks.measuring import Figure, seconds, study_of

SCALES = tuple(map(float, range(3, 151)))


def _walk(minutes: float) -> tuple[float, float]:
    """Seconds and peak megabytes for the activations of every stride."""
    rng, length = np.random.default_rng(0), round(minutes * 120_000)
    strikes = np.cumsum(rng.normal(1.1, 0.02, int(minutes * 54)))
    samples = bursts(length, 2000, strikes[:, None] + np.array([0.2, 0.5]), np.ones(len(strikes))) * carrier(
        rng, length, 2000
    )
    samples += 0.05 * rng.standard_normal(length)

    def work() -> None:
        study: Study = study_of(samples, 2000, events=tuple(Event(float(time), "Foot Strike") for time in strikes))
        run = Run(study, make_recipe("gait-wavelet"))
        scalograms.activation_rows(run, run.signals()[0])

    time = seconds(work, repeats=3)[0]
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return time, peak


def measure() -> Iterator[Figure]:
    stride = carrier(np.random.default_rng(0), 2200, 2000)
    # PyWavelets refuses db4, so the wavelet that both have is compared.
    own, theirs = seconds(
        lambda: wavelets.transform(stride, wavelets.MORLET, SCALES, 0, len(stride)),
        lambda: pywt.cwt(stride, SCALES, wavelets.MORLET, method="fft"),
    )
    yield Figure("Morlet CWT of a stride, 148 scales", own * 1000, "ms")
    yield Figure("  faster than pywt.cwt", theirs / own, "×", at_least=5)
    short, long = _walk(5), _walk(50)
    yield Figure("all strides of five minutes at 2 kHz", short[0], "s")
    yield Figure("  peak memory allocated", short[1], "MB")
    yield Figure("  time at ten times the length", long[0] / short[0], "×", at_most=11)
    yield Figure("  memory at ten times the length", long[1] / short[1], "×", at_most=11)

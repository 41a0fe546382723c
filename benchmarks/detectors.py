"""The default detector beside the defaults of NeuroKit2 and BioSPPy, on the same simulated bursts."""

import warnings
from collections.abc import Iterator
from functools import partial

import neurokit2
import numpy as np
from biosppy.signals import emg as biosppy_emg

from analysis.methods.activations import adaptive, onsets
from analysis.methods.filters import butterworth
from analysis.model import Array
from analysis.simulate.signals import burst_times, bursts, carrier
from benchmarks.measuring import Figure, seconds

RATE = 1000


def myoscope(samples: Array) -> Array:
    filtered = butterworth(20.0, 450.0, 4, RATE).apply(samples - samples.mean())
    return adaptive.detect(filtered, RATE, recorded=samples).bursts[:, 0]


def neurokit(samples: Array) -> Array:
    return np.asarray(neurokit2.emg_process(samples, sampling_rate=RATE)[1]["EMG_Onsets"])


def biosppy(samples: Array) -> Array:
    """It lists onsets and offsets together; every second one is an onset."""
    return biosppy_emg.emg(samples, sampling_rate=RATE, show=False)["onsets"][::2]


def measure() -> Iterator[Figure]:
    warnings.simplefilter("ignore")
    detectors = (myoscope, neurokit, biosppy)
    for snr in (6, 10, 20):
        rng = np.random.default_rng(snr)
        truth = burst_times(rng, 100, (0.25, 1), (0.4, 1.5))
        length = round((truth[-1, 1] + 1) * RATE)
        samples = bursts(length, RATE, truth, np.ones(100)) * carrier(rng, length, RATE)
        samples += 10 ** (-snr / 20) * rng.standard_normal(length)
        scores = [onsets.score(np.repeat(detect(samples)[:, None] / RATE, 2, axis=1), truth) for detect in detectors]
        errors = [1000 * np.median(np.abs(score.onset_errors_s)) if score.hits else np.inf for score in scores]
        for detect, score, error in list(zip(detectors, scores, errors, strict=True))[1:]:
            yield Figure(f"{snr} dB, {detect.__name__}: F1", score.f1)
            yield Figure(f"{snr} dB, {detect.__name__}: median onset error", error, "ms")
        yield Figure(f"{snr} dB, Myoscope: F1", scores[0].f1, at_least=max(0.98, scores[1].f1, scores[2].f1))
        yield Figure(f"{snr} dB, Myoscope: median onset error", errors[0], "ms", at_most=min(12, *errors[1:]))
    own, *others = seconds(*(partial(detect, samples) for detect in detectors), repeats=7)
    yield Figure(f"raw signal to bursts, {length / RATE:.0f} s", own * 1000, "ms")
    yield Figure("  faster than the faster of the two", min(others) / own, "×", at_least=5)

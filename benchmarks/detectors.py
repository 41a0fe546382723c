"""The default detector on spoilt simulations and real recordings, and beside NeuroKit2 and BioSPPy on clean bursts."""

import warnings
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import analysis
from analysis.methods.activations import adaptive, onsets
from analysis.methods.filters import butterworth
from analysis.model import Array
from analysis.simulate.scenes import SCENES
from analysis.simulate.signals import burst_times, bursts, carrier
from benchmarks.measuring import Figure, seconds, study_of

RATE = 1000
DRAWS = 10
RECORDINGS = Path(__file__).resolve().parents[2] / "shared" / "recordings"
COUNTS = {  # of the first channel
    "signals/biceps_fatigue.h5": 30,
    "labs/maximal_hold.wav": 1,
    "labs/three_efforts.wav": 1,
    "labs/knee_extensions.txt": 4,
    "formats/opensignals.h5": 9,
    "gait/gastrocnemius_55_strides.mat": 56,  # 55 whole strides, and the burst after the last heel strike
}


def myoscope(samples: Array) -> Array:
    filtered = butterworth(20.0, 450.0, 4, RATE).apply(samples - samples.mean())
    return adaptive.detect(filtered, RATE, recorded=samples).bursts[:, 0]


def neurokit(samples: Array) -> Array:
    import neurokit2

    return np.asarray(neurokit2.emg_process(samples, sampling_rate=RATE)[1]["EMG_Onsets"])


def biosppy(samples: Array) -> Array:
    """It lists onsets and offsets together; every second one is an onset."""
    from biosppy.signals import emg as biosppy_emg

    return biosppy_emg.emg(samples, sampling_rate=RATE, show=False)["onsets"][::2]


def _scenes() -> Iterator[Figure]:
    for name, make in SCENES.items():
        right, errors = 0, []
        for seed in range(DRAWS):
            scene = make(np.random.default_rng(seed))
            recipe = analysis.make_recipe("standard", scene.settings)
            found = analysis.table("activations", study_of(scene.samples, scene.rate_hz), recipe)
            right += len(found) == len(scene.bursts_s)
            errors += list(np.abs(found.onset_s.to_numpy()[:, None] - scene.bursts_s[:, 0]).min(axis=0, initial=np.inf))
        yield Figure(f"{name}: right count, of {DRAWS}", right, at_least=0.9 * DRAWS)
        yield Figure("  median onset error", 1000 * float(np.median(errors)), "ms", at_most=1000 * scene.within_s)


def _recordings() -> Iterator[Figure]:
    for file, count in COUNTS.items():
        if not (RECORDINGS / file).exists():
            print(f"{file} is left out: it is not in {RECORDINGS}.")
            continue
        found = analysis.table("activations", analysis.open_study(RECORDINGS / file, rate_hz=RATE))
        yield Figure(f"{file}: count", (found.channel == found.channel[0]).sum(), at_least=count, at_most=count)


def _clean_bursts() -> Iterator[Figure]:
    others = [each for each, package in ((neurokit, "neurokit2"), (biosppy, "biosppy")) if find_spec(package)]
    if len(others) < 2:
        print("NeuroKit2 or BioSPPy is not installed, and is left out.")
    detectors = (myoscope, *others)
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
        yield Figure(f"{snr} dB, Myoscope: F1", scores[0].f1, at_least=max([0.98, *(s.f1 for s in scores[1:])]))
        yield Figure(f"{snr} dB, Myoscope: median onset error", errors[0], "ms", at_most=min([12, *errors[1:]]))
    own, *theirs = seconds(*(partial(detect, samples) for detect in detectors), repeats=7)
    yield Figure(f"raw signal to bursts, {length / RATE:.0f} s", own * 1000, "ms")
    if theirs:
        yield Figure("  faster than the faster of the two", min(theirs) / own, "×", at_least=5)


def measure() -> Iterator[Figure]:
    warnings.simplefilter("ignore")
    yield from _scenes()
    yield from _recordings()
    yield from _clean_bursts()

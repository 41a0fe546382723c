"""Coherence and the number of synergies, where something other than the nervous system reaches several channels."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy import signal

from analysis.messages import Wording
from analysis.model import Array, Channel, Study
from analysis.pipeline.coupling import messages as of_coupling
from analysis.pipeline.envelope import messages as of_emg
from analysis.pipeline.gait import messages as of_gait
from analysis.simulate.signals import carrier, heartbeats
from benchmarks.spoilt.cases import CLEAN, Case
from benchmarks.spoilt.planted import RATE_HZ, during, hum_like, muscle, noise_like, study_of, summarised

LENGTH, STRIDES, MUSCLES, DRIVES = 120 * RATE_HZ, 20, 8, 4
Shared = Callable[[np.random.Generator], tuple[Array, Array]]  # what is added to the EEG, and to the EMG
Spoil = Callable[[Array], Array]  # of muscles × samples


def _heart(rng: np.random.Generator, in_eeg: float, in_emg: float, per_minute: float = 72) -> tuple[Array, Array]:
    beats = heartbeats(rng, LENGTH, RATE_HZ, per_minute)[0]
    return in_eeg * beats / np.abs(beats).max(), in_emg * beats / np.abs(beats).max()


def _jolts(rng: np.random.Generator) -> tuple[Array, Array]:
    noise = rng.standard_normal(LENGTH)
    jolts = 12 * noise * (during(noise, 30, 30.5) | during(noise, 80, 80.5))
    return jolts, jolts


def _drive(rng: np.random.Generator) -> tuple[Array, Array]:
    beta = signal.sosfilt(signal.butter(2, (16, 28), "bandpass", fs=RATE_HZ, output="sos"), rng.standard_normal(LENGTH))
    return 2 * beta, np.roll(beta, 20)


_HEART = (of_coupling.HEARTBEAT, of_coupling.FAINT_HEARTBEAT)
_SHARED: dict[str, tuple[Shared, tuple[Wording, ...]]] = {
    CLEAN: (lambda _: (np.zeros(LENGTH), np.zeros(LENGTH)), ()),
    f"{CLEAN}, with a cortical drive": (_drive, ()),
    "a clear heartbeat": (partial(_heart, in_eeg=3, in_emg=8), _HEART),
    "a faint heartbeat": (partial(_heart, in_eeg=1.5, in_emg=1.2), _HEART),
    "a very faint heartbeat": (partial(_heart, in_eeg=1, in_emg=0.8), _HEART),
    "a faint, fast heartbeat": (partial(_heart, in_eeg=1.2, in_emg=-1, per_minute=120), _HEART),
    "a heartbeat that is faint in the EMG": (partial(_heart, in_eeg=3, in_emg=0.5), _HEART),
    "jolts": (_jolts, (of_coupling.JOLTS,)),
    "hum": (lambda _: (hum_like(np.zeros(LENGTH), 2), hum_like(np.zeros(LENGTH), 2)), (of_coupling.HUM,)),
    "a railway's 16.7 Hz": (lambda _: (hum_like(np.zeros(LENGTH), 0.5, 16.7),) * 2, (of_coupling.SHARED_LINE,)),
    "a leak": (lambda rng: (0.5 * rng.standard_normal(LENGTH),) * 2, (of_coupling.BROADBAND,)),
}


def pair(shared: Shared, seed: int = 0) -> Study:
    rng = np.random.default_rng(seed)
    eeg = signal.lfilter([0.4], [1, -0.9], rng.standard_normal(LENGTH))
    emg, (in_eeg, in_emg) = carrier(rng, LENGTH, RATE_HZ), shared(rng)
    return study_of(muscle(0.1 * (emg + in_emg)), Channel("C3", 10 * (eeg + in_eeg), RATE_HZ, "µV", "eeg"))


def _is_coupled(summary: pd.DataFrame) -> float:
    return float(summary["coupled"].iloc[0])


def _swell(length: int, centre: float, width: float = 0.06) -> Array:
    """Once in each stride of one second."""
    return np.exp(-0.5 * (((np.arange(length) / RATE_HZ - centre + 0.5) % 1 - 0.5) / width) ** 2)


def _mixed(muscles: Array, share: float, lag: int = 0) -> Array:
    return muscles + share * np.roll(muscles, (1, lag), axis=(0, 1))


def _dead(muscles: Array) -> Array:
    length = muscles.shape[1]
    return np.vstack([muscles[:-1], noise_like(muscles[0], 0.004) * (1 + 3 * _swell(length, 0, 0.03))])


def _shaken(muscles: Array) -> Array:
    return muscles + noise_like(muscles[0], 0.4) * _swell(muscles.shape[1], 0, 0.03)


_CROSSED = (of_gait.CROSS_TALK,)
_OF_MUSCLES: dict[str, tuple[Spoil, tuple[Wording, ...]]] = {
    CLEAN: (lambda x: x, ()),
    f"{CLEAN}, with unequal gains": (lambda x: x * np.geomspace(0.1, 2, MUSCLES)[:, None], ()),
    "50 % cross-talk": (partial(_mixed, share=0.5), _CROSSED),
    "50 % cross-talk, inverted and late": (partial(_mixed, share=-0.5, lag=3), _CROSSED),
    "a shared reference": (lambda x: x + x.sum(axis=0), _CROSSED),
    "one channel recorded twice": (lambda x: x[[0, 0, 2, 3, 4, 5, 6, 2]], _CROSSED),
    "a dead electrode that swells at heel strike": (_dead, (of_gait.DEAD_ELECTRODES,)),
    "a jolt of all cables at heel strike": (_shaken, _CROSSED),
    "hum": (lambda x: x + hum_like(x[0], 0.2), (of_emg.HUM,)),
    "clipping": (lambda x: x.clip(-0.1, 0.1), (of_emg.CLIPPED,)),
}


def walk(spoil: Spoil, drives: int = DRIVES) -> Study:
    rng, length = np.random.default_rng(5), (STRIDES + 1) * RATE_HZ
    strengths = np.repeat(rng.uniform(0.7, 1.3, (drives, STRIDES + 1)), RATE_HZ, axis=1)
    levels = [0.2 * strengths[at % drives] * _swell(length, (at % drives + 0.5) / drives) for at in range(MUSCLES)]
    muscles = np.array([(level + 0.004) * carrier(rng, length, RATE_HZ) for level in levels])
    channels = (muscle(each, f"muscle {at + 1}") for at, each in enumerate(spoil(muscles)))
    return study_of(*channels, strikes_s=range(STRIDES + 1))


def cases() -> Iterator[Case]:
    for name, (shared, fitting) in _SHARED.items():
        for seed in range(3):
            study, truth = partial(pair, shared, seed), float(shared is _drive)
            yield Case("coupling", f"{name} ({seed + 1})", study, "coupling", _is_coupled, truth, 0, fitting)
        if shared is not _drive:
            settings = {"summary.measure": "band-coherence"}
            yield Case(
                "band-coherence", name, partial(pair, shared), "summary", summarised, 0, 0.012, fitting, settings
            )
    # One synergy explains a quarter of four drives that never overlap, and a little more of these.
    for name, (spoil, fitting) in _OF_MUSCLES.items():
        for key, truth, tolerance in (("synergy-count", DRIVES, 0), ("synergy-vaf1", 30, 7)):
            settings = {"summary.measure": key}
            yield Case(key, name, partial(walk, spoil), "summary", summarised, truth, tolerance, fitting, settings)

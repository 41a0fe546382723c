"""The amplitudes, frequencies and times of EMG in spoilt recordings. The truth is SciPy's, from the muscle alone."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import signal

import analysis
from analysis.messages import Wording
from analysis.model import Array, Study
from analysis.pipeline.activations.messages import NO_ACTIVITY
from analysis.pipeline.compare.measures import HELD_SAMPLES, ONE_SIDED
from analysis.pipeline.envelope import messages as said
from analysis.pipeline.spectrum.messages import MDF_JUMPS
from analysis.simulate.signals import bursts, carrier, heartbeats, sliding_carrier
from benchmarks.spoilt.cases import CLEAN, Case
from benchmarks.spoilt.planted import RATE_HZ, during, hum_like, muscle, noise_like, study_of, summarised, time_of

SECONDS, SIZE_MV, NOISE_MV, SLOPE_HZ_PER_S, STRIDE_S, BURST_S = 20, 0.3, 0.004, -1.5, 1.25, 0.5
STRIKES_S = 0.5 + STRIDE_S * np.arange(16)
Spoil = Callable[[Array], Array]


def _hold() -> Array:
    time = np.arange(SECONDS * RATE_HZ) / RATE_HZ
    level = bursts(len(time), RATE_HZ, np.array([[0.4, SECONDS - 0.4]]), [SIZE_MV], 0.01)
    return level * sliding_carrier(np.random.default_rng(1), 100 + SLOPE_HZ_PER_S * time, RATE_HZ)


def _strides() -> Array:
    spans = STRIKES_S[:-1, None] + [0.3, 0.3 + BURST_S]
    level = bursts(SECONDS * RATE_HZ, RATE_HZ, spans, [SIZE_MV] * len(spans), 0.02)
    return level * carrier(np.random.default_rng(2), len(level), RATE_HZ)


def _passed(samples: Array) -> tuple[Array, Array]:
    """The band-passed signal, and its envelope."""
    passed = signal.sosfiltfilt(signal.butter(4, (20, 450), "bandpass", fs=RATE_HZ, output="sos"), samples)
    return passed, signal.sosfiltfilt(signal.butter(2, 6, fs=RATE_HZ, output="sos"), np.abs(passed))


def _truths_of_hold() -> dict[str, float]:
    passed, outline = _passed(_hold())
    frequencies, density = signal.welch(passed, RATE_HZ, nperseg=RATE_HZ)
    # No library has this scalogram, so its truth is the app's own value before the spoiling.
    recipe = analysis.make_recipe(settings={"summary.measure": "wavelet-frequency"})
    return {
        "rms": passed.std(),
        "arv": np.abs(passed).mean(),
        "iemg": outline.sum() / RATE_HZ,
        "peak": outline.max(),
        "peak-to-peak": np.ptp(passed),
        "mdf": np.interp(0.5, density.cumsum() / density.sum(), frequencies),
        "mnf": np.average(frequencies, weights=density),
        "mdf-slope": SLOPE_HZ_PER_S,
        "wavelet-frequency": summarised(analysis.table("summary", _study(_hold, lambda x: x), recipe)),
    }


def _truths_of_strides() -> dict[str, float]:
    cycles = _passed(_strides())[1][round(STRIKES_S[0] * RATE_HZ) : round(STRIKES_S[-1] * RATE_HZ)]
    peak = cycles.reshape(len(STRIKES_S) - 1, -1).max(axis=1).mean()
    return {"peak-height": peak, "cycle-peak": peak, "cycle-mean": cycles.mean(), "duration": BURST_S, "fwhm": BURST_S}


def _spiked(samples: Array) -> Array:
    return samples + 8 * np.isin(np.arange(len(samples)), [3210, 9105, 15_950])


def _jolted(samples: Array) -> Array:
    since = (time_of(samples) % 4.1 - 2).clip(0)
    return samples + 6 * np.exp(-since / 0.05) * np.sin(2 * np.pi * 14 * since)


def _with_heart(samples: Array) -> Array:
    beats = heartbeats(np.random.default_rng(3), len(samples), RATE_HZ)[0]
    return samples + 3 * beats / np.abs(beats).max()


def _with_phone(samples: Array) -> Array:
    return samples + hum_like(samples, 0.5, 217) * during(samples, 13, SECONDS - 0.4)


def _slowly_sampled(samples: Array) -> Array:
    return np.repeat(samples[::4], 4)


_SPOILINGS: dict[str, tuple[Spoil, tuple[Wording, ...]]] = {
    CLEAN: (lambda x: x, ()),
    f"{CLEAN}, upside down": (lambda x: -x, ()),
    f"{CLEAN}, on an offset": (lambda x: x + 2500, ()),
    "drift": (lambda x: x + hum_like(x, 3, 0.3), (said.MOVEMENT,)),
    "hum": (lambda x: x + hum_like(x, 0.4) + hum_like(x, 0.1, 150), (said.HUM,)),
    "hum that begins midway": (lambda x: x + hum_like(x, 0.4, 60) * during(x, 9, 99), (said.HUM, said.HUM_JUMPS)),
    "spikes": (_spiked, (said.SPIKES,)),
    "an electrode that pops": (lambda x: x + 15 * during(x, 6.02, 6.05), (said.SPIKES,)),
    "jolts of the cable": (_jolted, (said.MOVEMENT, said.JOLTS)),
    "a heartbeat": (_with_heart, (said.HEARTBEATS,)),
    "clipping": (lambda x: x.clip(-0.35, 0.35), (said.CLIPPED,)),
    "clipping on one side": (lambda x: x.clip(-0.15, None), (said.CLIPPED,)),
    "a dropout": (lambda x: np.where(during(x, 6, 9), 0, x), (said.DROPOUTS,)),
    "a gap": (lambda x: np.where(during(x, 6, 9), np.nan, x), (said.MISSING_SAMPLES,)),
    "coarse steps": (lambda x: 0.8 * np.round(x / 0.8), (said.COARSE,)),
    "held samples": (_slowly_sampled, (HELD_SAMPLES,)),
    "rectified": (np.abs, (said.SPECTRUM_OF_ENVELOPE, said.NO_FREQUENCIES, ONE_SIDED)),
    "a dead electrode": (lambda x: noise_like(x, 0.02), (said.ONLY_NOISE, NO_ACTIVITY)),
    "a long wait afterwards": (lambda x: np.r_[x, noise_like(x, NOISE_MV)], (said.HOLDS_REST,)),
}


def _study(plant: Callable[[], Array], spoil: Spoil) -> Study:
    samples = plant()
    spoilt = spoil(samples + noise_like(samples, NOISE_MV, 4))
    return study_of(muscle(spoilt), strikes_s=STRIKES_S.tolist() if plant is _strides else ())


def cases() -> Iterator[Case]:
    for plant, truths in ((_hold, _truths_of_hold()), (_strides, _truths_of_strides())):
        for name, (spoil, fitting) in _SPOILINGS.items():
            for key, truth in truths.items():
                study, share = partial(_study, plant, spoil), 0.2 if key == "mdf-slope" else 0.1
                settings = {"summary.measure": key}
                yield Case(key, name, study, "summary", summarised, truth, share * abs(truth), fitting, settings)
    study, settings = partial(_study, _hold, _with_phone), {"summary.measure": "mdf-slope"}
    yield Case("mdf-slope", "a phone's buzz", study, "summary", summarised, SLOPE_HZ_PER_S, 0.3, (MDF_JUMPS,), settings)

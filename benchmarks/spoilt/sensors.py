"""The measures of a force and an angle, the slope of EMG against force, and the delay, in spoilt recordings."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy import signal

from analysis.messages import Wording
from analysis.model import Array, Channel, Study
from analysis.pipeline.chart.messages import NO_LINE
from analysis.pipeline.sensors import agreement, delays
from analysis.pipeline.sensors import messages as said
from analysis.simulate.signals import bursts, carrier
from benchmarks.spoilt.cases import CLEAN, Case
from benchmarks.spoilt.planted import RATE_HZ, during, hum_like, muscle, noise_like, study_of, summarised, time_of

TOP, HALF_S, DELAY_S, MV_PER_N = 400.0, 30.0, 0.05, 0.001
EFFORTS_S = 2 + 4 * np.arange(5)[:, None] + np.array([0, 2.5])
SHARES = np.array([0.2, 0.4, 0.6, 0.8, 1])
Spoil = Callable[[Array], Array]


def _hold() -> Array:
    time = np.arange(54 * RATE_HZ) / RATE_HZ
    return TOP * np.interp(time, [2, 2.5, 51, 51.5], [0, 1, 1, 0]) * 0.5 ** ((time - 2.5).clip(0) / HALF_S)


def _drive(delay_s: float = 0) -> Array:
    return bursts(23 * RATE_HZ, RATE_HZ, EFFORTS_S + delay_s, TOP * SHARES, 0.002)


def _efforts() -> Array:
    """The force follows its drive through two lags of 40 ms."""
    kept = np.exp(-1 / (0.04 * RATE_HZ))
    return signal.lfilter([(1 - kept) ** 2], [1, -2 * kept, kept**2], _drive(DELAY_S))


def _curls() -> Array:
    return TOP / 8 * (1 - np.cos(2 * np.pi * np.arange(20 * RATE_HZ) / RATE_HZ / 4))


def _spiked(samples: Array, top: float, width: int) -> Array:
    spoilt = samples.copy()
    for at, sign in ((1000, -1), (7300, 1), (15_200, 1)):
        spoilt[at : at + width] += sign * 1.5 * top
    return spoilt


def _joined(samples: Array) -> Array:
    return np.interp(time_of(samples), time_of(samples)[17::100], samples[17::100])


def _spoilings(top: float) -> dict[str, tuple[Spoil, tuple[Wording, ...]]]:
    return {
        CLEAN: (lambda x: x, ()),
        f"{CLEAN}, rounded": (lambda x: np.round(x / top * 1000) * top / 1000, ()),
        "spikes": (partial(_spiked, top=top, width=1), (said.SPIKES,)),
        "knocks": (partial(_spiked, top=top, width=40), (said.SPIKES,)),
        "saturation": (lambda x: x.clip(None, 0.65 * top), (said.SATURATED,)),
        "saturation and 10 updates a second": (
            lambda x: np.repeat(x[::100], 100).clip(None, 0.65 * top),
            (said.SATURATED, said.SLOW),
        ),
        "10 updates a second": (lambda x: np.repeat(x[::100], 100), (said.SLOW,)),
        "10 updates a second, joined by lines": (_joined, (said.SLOW,)),
        "coarse steps": (lambda x: np.round(x / top * 40) * top / 40, (said.SLOW, delays.NOISY_ONSET)),
        "noise": (lambda x: x + noise_like(x, 0.04 * top), (said.NOISY, delays.NOISY_ONSET)),
        "hum": (lambda x: x + hum_like(x, 0.08 * top), (said.NOISY, delays.NOISY_ONSET)),
        "a dropout": (lambda x: np.where(during(x, 18.3, 19.9), 0, x), (said.DROPOUTS,)),
        "a gap": (lambda x: np.where(during(x, 2.3, 11), np.nan, x), (said.GAPS,)),
        "unplugged": (np.zeros_like, (said.FLAT, said.FINDING, NO_LINE)),
    }


_OF_FORCE: dict[str, tuple[Spoil, tuple[Wording, ...]]] = {
    **_spoilings(TOP),
    "an offset": (lambda x: x + 60, (said.OFFSET,)),
    "an offset below zero": (lambda x: x - 150, (said.OFFSET,)),
    "an offset larger than the effort": (lambda x: x + 2000, (said.OFFSET,)),
    "the wrong sign": (lambda x: -x, (said.INVERTED,)),
    "the wrong sign, on an offset": (lambda x: 512 - x, (said.INVERTED,)),
    "the wrong sign, and saturation": (lambda x: -x.clip(None, 260), (said.SATURATED,)),
    "drift": (lambda x: x + np.linspace(0, 80, len(x)), (said.DRIFT,)),
    "recorded 150 ms late": (lambda x: np.roll(x, 150), (delays.UNUSUAL_DELAY,)),
    "recorded 70 ms early": (lambda x: np.roll(x, -70), (delays.UNUSUAL_DELAY,)),
    "a high-pass": (lambda x: signal.lfilter(*signal.butter(1, 0.05, "high", fs=RATE_HZ), x), (said.LEAKS,)),
    "frozen towards the end": (
        lambda x: np.where(during(x, 15, 99), x[15 * RATE_HZ], x),
        (said.DROPOUTS, said.FINDING),
    ),
    "an overflow": (lambda x: np.where(x > 0.7 * TOP, x - 0.7 * TOP, x), (said.OVERFLOWS,)),
}
# Only the muscle beside the force gives these away.
_OF_SLOPE: dict[str, tuple[Spoil, tuple[Wording, ...]]] = {
    "recorded 1.2 s late": (lambda x: np.roll(x, 1200), (agreement.OUT_OF_STEP,)),
    "put down towards the end": (
        lambda x: np.where(during(x, 13.5, 99), noise_like(x, 0.4), x),
        (agreement.UNANSWERED,),
    ),
}
_OF_ANGLE = {**_spoilings(TOP / 4), "a zero inside its range": (lambda x: (x - 30) % 360, (said.WRAPS,))}


def _study(plant: Callable[[], Array], spoil: Spoil) -> Study:
    samples = plant()
    samples = spoil(samples + noise_like(samples, 0.001 * samples.max(), 1))
    if plant is _curls:
        return study_of(Channel("elbow angle", samples, RATE_HZ, "deg", "other"))
    level = MV_PER_N * (_drive() if plant is _efforts else plant())
    emg = level * carrier(np.random.default_rng(2), len(level), RATE_HZ) + noise_like(level, 0.002, 3)
    return study_of(muscle(emg), Channel("force", samples, RATE_HZ, "N", "force"))


def _slope(lines: pd.DataFrame) -> float:
    return float(lines["slope"].iloc[0])


def cases() -> Iterator[Case]:
    for what, plant, spoilings in (("force", _hold, _OF_FORCE), ("angle", _curls, _OF_ANGLE)):
        top = plant().max()
        truths = {"mean": (plant().mean(), 0.04 * top), "max": (top, 0.06 * top), "min": (0, 0.06 * top)}
        truths |= {"time-to-half": (HALF_S, 1.5)} if what == "force" else {}
        for name, (spoil, fitting) in spoilings.items():
            for key, (truth, tolerance) in truths.items():
                study, settings = partial(_study, plant, spoil), {"summary.measure": key}
                yield Case(f"{key} of {what}", name, study, "summary", summarised, truth, tolerance, fitting, settings)
    by_bursts = {"segments.from": "bursts", "segments.middle": 60}
    for name, (spoil, fitting) in (_OF_FORCE | _OF_SLOPE).items():
        study = partial(_study, _efforts, spoil)
        yield Case("slope", name, study, "relation", _slope, MV_PER_N, 0.1 * MV_PER_N, fitting, by_bursts)
        if name in _OF_FORCE:
            yield Case(
                "emd", name, study, "summary", summarised, 1000 * DELAY_S, 12, fitting, {"summary.measure": "emd"}
            )

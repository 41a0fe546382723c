"""IIR filters as second-order sections, which report what they really do."""

import importlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np
from scipy import signal

from analysis.model import Array

HIGHEST_CUTOFF = 0.45  # of the sampling rate: where a cut-off at or above Nyquist is moved to


@dataclass(frozen=True, eq=False)
class Filter:
    sections: Array
    rate_hz: float
    zero_phase: bool

    @cached_property
    def _settling_samples(self) -> int:
        """Until the slowest pole has decayed to 1e-4; SciPy's default padding is far shorter."""
        radius = max(np.abs(np.roots(section[3:])).max(initial=0) for section in self.sections)
        return int(np.log(1e-4) / np.log(np.clip(radius, 0.1, 1 - 1e-9))) + 1

    @cached_property
    def _steady_state(self) -> Array:
        return signal.sosfilt_zi(self.sections)

    def apply(self, samples: Array, *, level: bool = False) -> Array:
        """Filter gap-free samples. With `level`, the ends are mirrored so that an envelope keeps its height."""
        if not self.zero_phase:
            return signal.sosfilt(self.sections, samples)
        pad = min(self._settling_samples, 3 * len(samples))
        # Backwards first: the result then lies in memory in its own order, which every later step reads faster.
        backward = _padded(np.asarray(samples, float)[::-1], pad, level)[None]
        start = backward[0, :pad].mean() if level else backward[0, 0]
        _in_place()(self.sections, backward, self._steady_state[None] * start)
        forward = backward[:, ::-1].copy()
        _in_place()(self.sections, forward, self._steady_state[None] * forward[0, 0])
        return forward[0, pad:-pad]

    def gain(self, frequencies_hz: Array) -> Array:
        """Amplitude gain of all passes together."""
        return np.abs(self._response(frequencies_hz)) ** (2 if self.zero_phase else 1)

    def delay_s(self, frequencies_hz: Array) -> Array:
        """Group delay, −dφ/dω."""
        if self.zero_phase:
            return np.zeros(len(frequencies_hz))
        step = 1e-4
        turn = np.angle(self._response(frequencies_hz + step) * self._response(frequencies_hz).conj())
        return -turn / (2 * np.pi * step)

    def _response(self, frequencies_hz: Array) -> Array:
        return signal.sosfreqz(self.sections, worN=np.asarray(frequencies_hz, float), fs=self.rate_hz)[1]


def _through_sosfilt(sections: Array, row: Array, state: Array) -> None:
    row[0] = signal.sosfilt(sections, row[0], zi=state[0])[0]


@cache
def _in_place() -> Callable[[Array, Array, Array], None]:
    """SciPy's kernel without the checks and copies of `sosfilt`, which double its time on a short signal.

    The kernel is private, so it is used only if it is there and agrees with `sosfilt`.
    """
    sections, rows = signal.butter(4, 0.3, output="sos"), np.tile(np.arange(9.0), (2, 1))
    state = signal.sosfilt_zi(sections)[None]
    _through_sosfilt(sections, rows[:1], state)
    with suppress(Exception):
        kernel = importlib.import_module("scipy.signal._sosfilt")._sosfilt
        kernel(sections, rows[1:], state.copy())
        if np.array_equal(*rows):
            return kernel
    return _through_sosfilt


def _padded(samples: Array, pad: int, level: bool) -> Array:
    if pad >= len(samples):
        return np.pad(samples, pad, "reflect", reflect_type="even" if level else "odd")
    # The same, without the overhead that a study of many short trials would feel.
    before, after = samples[pad:0:-1], samples[-2 : -pad - 2 : -1]
    return np.concatenate(
        [before, samples, after] if level else [2 * samples[0] - before, samples, 2 * samples[-1] - after]
    )


def usable_cutoff(cutoff_hz: float, rate_hz: float) -> float:
    # The margin is for rates read from a rounded time column, such as 1000.0003 Hz.
    return cutoff_hz if cutoff_hz < 0.499 * rate_hz else HIGHEST_CUTOFF * rate_hz


def _band(low_hz: float | None, high_hz: float | None) -> tuple[object, str]:
    if low_hz is None:
        return high_hz, "lowpass"
    return (low_hz, "highpass") if high_hz is None else ([low_hz, high_hz], "bandpass")


@lru_cache(maxsize=256)
def butterworth(
    low_hz: float | None, high_hz: float | None, order: int, rate_hz: float, *, zero_phase: bool = True
) -> Filter:
    """Passes from `low_hz` to `high_hz`; None leaves that side open. `order` is that of one pass."""
    return Filter(signal.butter(order, *_band(low_hz, high_hz), fs=rate_hz, output="sos"), rate_hz, zero_phase)


@lru_cache(maxsize=64)
def notches(centres_hz: tuple[float, ...], width_hz: float, rate_hz: float, *, zero_phase: bool = True) -> Filter:
    sections = [np.concatenate(signal.iirnotch(centre, centre / width_hz, rate_hz)) for centre in centres_hz]
    return Filter(np.array(sections), rate_hz, zero_phase)


@lru_cache(maxsize=64)
def elliptic(low_hz: float, high_hz: float | None, order: int, rate_hz: float, *, stop: bool = False) -> Filter:
    """0.1 dB ripple and 60 dB down. With two edges, `order` counts both, as the protocol does."""
    edges, kind = _band(low_hz, high_hz)
    poles = order if high_hz is None else max(1, order // 2)
    return Filter(
        signal.ellip(poles, 0.1, 60, edges, "bandstop" if stop else kind, fs=rate_hz, output="sos"), rate_hz, True
    )

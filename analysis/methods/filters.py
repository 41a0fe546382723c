"""IIR filters as second-order sections, which report what they really do."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import signal

from analysis.model import Array

HIGHEST_CUTOFF = 0.45  # of the sampling rate: where a cut-off at or above Nyquist is moved to
_NYQUIST = 0.499  # of the sampling rate; the margin is for rates read from a rounded time column, such as 1000.0003 Hz
_SETTLED = 1e-4  # of the slowest pole's first size
_LONGEST_PAD = 3  # times the signal
_RIPPLE_DB, _STOP_DB = 0.1, 60


@dataclass(frozen=True, eq=False)
class Filter:
    sections: Array
    rate_hz: float
    zero_phase: bool

    @cached_property
    def _settling_samples(self) -> int:
        """Until the slowest pole has decayed to 1e-4; SciPy's default padding is far shorter."""
        radius = max(np.abs(np.roots(section[3:])).max(initial=0) for section in self.sections)
        return int(np.log(_SETTLED) / np.log(np.clip(radius, 0.1, 1 - 1e-9))) + 1

    @cached_property
    def _steady_state(self) -> Array:
        return signal.sosfilt_zi(self.sections)

    def apply(self, samples: Array, *, level: bool = False) -> Array:
        """Filter gap-free samples. With `level`, the ends are mirrored so that an envelope keeps its height."""
        if not self.zero_phase:
            return signal.sosfilt(self.sections, samples)
        pad = min(self._settling_samples, _LONGEST_PAD * len(samples))
        backward = np.pad(np.asarray(samples, float)[::-1], pad, "reflect", reflect_type="even" if level else "odd")
        start = backward[:pad].mean() if level else backward[0]
        forward = signal.sosfilt(self.sections, backward, zi=self._steady_state * start)[0][::-1]
        return signal.sosfilt(self.sections, forward, zi=self._steady_state * forward[0])[0][pad:-pad]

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


def usable_cutoff(cutoff_hz: float, rate_hz: float) -> float:
    return cutoff_hz if cutoff_hz < _NYQUIST * rate_hz else HIGHEST_CUTOFF * rate_hz


def _band(low_hz: float | None, high_hz: float | None) -> tuple[object, str]:
    if low_hz is None:
        return high_hz, "lowpass"
    return (low_hz, "highpass") if high_hz is None else ([low_hz, high_hz], "bandpass")


@lru_cache(maxsize=256)
def butterworth(
    low_hz: float | None, high_hz: float | None, order: int, rate_hz: float, *, zero_phase: bool = True
) -> Filter:
    """A filter that passes from `low_hz` to `high_hz`; None leaves that side open. Run it with `apply`.

    One pass of a low-pass has the gain 1 / √(1 + (f / fc)^(2·order)) (Butterworth 1930). Zero phase runs two, which
    squares the gain and cancels the delay.
    """
    return Filter(signal.butter(order, *_band(low_hz, high_hz), fs=rate_hz, output="sos"), rate_hz, zero_phase)


@lru_cache(maxsize=64)
def notches(centres_hz: tuple[float, ...], width_hz: float, rate_hz: float, *, zero_phase: bool = True) -> Filter:
    """A filter with one second-order notch at each centre, `width_hz` wide at −3 dB (`scipy.signal.iirnotch`)."""
    sections = [np.concatenate(signal.iirnotch(centre, centre / width_hz, rate_hz)) for centre in centres_hz]
    return Filter(np.array(sections), rate_hz, zero_phase)


@lru_cache(maxsize=64)
def elliptic(low_hz: float, high_hz: float | None, order: int, rate_hz: float, *, stop: bool = False) -> Filter:
    """0.1 dB ripple and 60 dB down. With two edges, `order` counts both, as the protocol does."""
    edges, kind = _band(low_hz, high_hz)
    poles = order if high_hz is None else max(1, order // 2)
    kind = "bandstop" if stop else kind
    return Filter(signal.ellip(poles, _RIPPLE_DB, _STOP_DB, edges, kind, fs=rate_hz, output="sos"), rate_hz, True)

"""Whether EMG is raw, or rectified or an envelope already. It is guessed once, when a channel is read.

A contraction widens raw EMG about a level that stays where it is, and it lifts an envelope. Where a recording shows
neither, its spectrum decides.
"""

from dataclasses import replace

import numpy as np
from scipy import signal

from analysis.methods.envelope import moving_average
from analysis.methods.stretches import bridged, present
from analysis.model import Array, Channel

_JUDGED_S = 60
_FRAME_S = 0.25
_FEWEST_FRAMES = 8
_UNDERSHOOT = 0.15  # how much of an envelope's area a filter or an offset may push below zero
_NO_EMG_BAND_HZ = 90  # a sampling rate below which there is no spectrum to judge
_BURSTY = 2  # the swing of loud frames over that of quiet ones
_EMG_FROM_HZ = 20
_BEYOND_RIPPLE_HZ = 36  # of a light smoother


def _is_positive(samples: Array) -> bool:
    """An envelope is, and so is raw EMG on an offset, such as a converter's counts."""
    some = present(samples[:: len(samples) // 20_000 + 1])
    return bool(len(some) and np.minimum(some, 0).sum() >= -_UNDERSHOOT * some.sum())


def _liveliest(samples: Array, rate_hz: float) -> Array:
    """A minute without gaps; the first may be all rest. Zeros far below all other samples are dropouts."""
    samples, length = bridged(samples)[0], max(round(_JUDGED_S * rate_hz), 1000)
    if 0 < len(live := samples[samples != 0]) < len(samples) and np.percentile(live, 1) > 0.4 * np.median(live):
        samples = live if len(live) > len(samples) / 2 else samples
    starts = range(0, max(len(samples) - length // 2, 1), length)
    return max((samples[at : at + length] for at in starts), key=np.var)


def _frames(samples: Array, rate_hz: float) -> Array:
    """A row for each, but none for where the signal stands still, as at a rail or in a dropout."""
    length = max(8, round(_FRAME_S * rate_hz))
    frames = samples[: len(samples) // length * length].reshape(-1, length)
    moves = (np.diff(frames) != 0).mean(axis=1) > 0.1
    return frames[moves & (np.median(frames, axis=1) < samples.max() - 0.02 * np.ptp(samples))]


def _is_folded(samples: Array, rate_hz: float) -> bool:
    """Rectified EMG falls back to one floor all the time, and its fast part is skewed upwards."""
    length = max(10, round(0.05 * rate_hz))
    blocks = samples[: len(samples) // length * length].reshape(-1, length)
    lows, highs = blocks.min(axis=1), blocks.max(axis=1)
    floor, fast = np.median(lows), samples - moving_average(samples, length)
    steady = floor - np.percentile(lows, 1) < 0.05 * (np.percentile(highs, 99) - floor)
    return bool(steady and np.mean(fast**2 * fast) > 0.5 * np.mean(fast**2) ** 1.5)


def _effect_of_bursts(frames: Array) -> str:
    """`widen` if loud frames swing evenly about the level of quiet ones, and `lift` if they lie well above it."""
    if len(frames) < _FEWEST_FRAMES:
        return ""
    levels, swings = frames.mean(axis=1), np.median(np.abs(np.diff(frames)), axis=1)
    calm = np.percentile(swings, 15)
    quiet, loud = swings <= calm, swings > _BURSTY * calm
    if loud.sum() < 2:
        return ""
    rest = np.median(levels[quiet])
    lows, highs = np.percentile(frames, [10, 90], axis=1)
    widths, shifts = highs - lows, np.abs(levels - rest)
    stays = np.mean(shifts[loud] < 0.3 * widths[loud]) > 0.7 and np.median(shifts) < 0.15 * np.median(widths[loud])
    if stays and widths[loud].sum() > 0.2 * widths.sum():
        return "widen"
    return "lift" if np.mean(lows[loud] > np.percentile(levels[quiet], 90)) > 0.75 else ""


def _rests_near_zero(samples: Array) -> bool:
    """As no drift does, which wanders about a large offset."""
    low, high = np.percentile(samples, [2, 98])
    return bool(low < 0.28 * high)


def _is_smooth(samples: Array, rate_hz: float) -> bool:
    """Smoothing hardly shortens its path. Unlike a spectrum, this is not misled by a few steep rises."""
    smoothed = moving_average(samples, max(5, round(0.025 * rate_hz)))
    return bool(np.abs(np.diff(smoothed)).sum() > 0.6 * np.abs(np.diff(samples)).sum())


def _is_mostly_slow(samples: Array, rate_hz: float) -> bool:
    return bool(moving_average(samples, round(0.05 * rate_hz)).var() > 0.7 * samples.var())


def _saturates(samples: Array, rate_hz: float) -> bool:
    """It keeps coming back to a ceiling and staying there. Clipped raw EMG only touches it."""
    length = round(0.05 * rate_hz)
    blocks = samples[: len(samples) // length * length].reshape(-1, length)
    on_top = blocks.min(axis=1) > samples.max() - 0.05 * np.ptp(samples)
    return bool(on_top.mean() > 0.03 and np.count_nonzero(np.diff(on_top)) >= 4)


class _Spectra:
    """The power of overlapping frames, by band."""

    def __init__(self, samples: Array, rate_hz: float) -> None:
        length = round(_FRAME_S * rate_hz)
        self.rate_hz = rate_hz
        self.frames = np.lib.stride_tricks.sliding_window_view(samples, length)[:: length // 2]
        self._frequencies, self._density = signal.periodogram(self.frames, rate_hz, "hann", detrend="linear")

    def density(self, low_hz: float, high_hz: float = np.inf) -> Array:
        return self._density[:, (self._frequencies >= low_hz) & (self._frequencies <= high_hz)]

    def power(self, low_hz: float, high_hz: float = np.inf) -> Array:
        return self.density(low_hz, high_hz).sum(axis=1) * self._frequencies[1]


def _has_the_hump_of_emg(spectra: _Spectra) -> bool:
    """An envelope's spectrum only falls, to the flat noise of its sensor. Medians see past heartbeats and hum."""
    middle = spectra.density(min(55, 0.3 * spectra.rate_hz), 130)
    for average in (np.mean, np.median):
        level = np.median(average(middle, axis=0))
        dip = min(average(spectra.density(low, low + 8)) for low in (16, 24, 32))
        falls_again = spectra.rate_hz >= 700 and level > 3 * np.median(average(spectra.density(290, 350), axis=0))
        if level > (0.6 if falls_again else 1.2 + 4 / np.sqrt(len(spectra.frames))) * dip:
            return True
    return False


def _has_fast_bursts(spectra: _Spectra) -> bool:
    """Raw bursts are mostly fast. Heartbeats are not, but leave the level where it was."""
    fast, levels = spectra.power(_EMG_FROM_HZ), spectra.frames.mean(axis=1)
    quiet, loud = fast <= np.percentile(fast, 25), fast >= np.percentile(fast, 90)
    ripple, noise = np.median(fast[loud]), np.median(fast[quiet])
    if ripple <= 4 * noise:  # a sensor's noise has no bursts
        return False
    faster, slow = spectra.power(_BEYOND_RIPPLE_HZ), spectra.power(0, _EMG_FROM_HZ - 0.1)
    spiky = ripple > max(16 * noise, 0.002 * spectra.frames.var())
    flat = np.median(levels[loud]) - np.median(levels[quiet]) < np.sqrt(ripple)
    return bool(np.median(faster[loud]) > 0.7 * np.median(slow[loud]) or (spiky and flat))


def _has_the_spectrum_of_emg(samples: Array, rate_hz: float) -> bool:
    """Most of its power lies in the EMG band, or what lies there looks like EMG on top of a drift."""
    if len(samples) < 2 * round(_FRAME_S * rate_hz):
        return bool(np.diff(samples).std() * rate_hz / (2 * np.pi) >= 15 * samples.std())
    spectra = _Spectra(samples, rate_hz)
    if spectra.power(_BEYOND_RIPPLE_HZ).mean() > 0.35 * samples.var() or _has_the_hump_of_emg(spectra):
        return True
    return bool(np.percentile(samples, 5) >= 0.1 * samples.max() and _has_fast_bursts(spectra))


def guess_form(samples: Array, rate_hz: float) -> tuple[str, bool]:
    """`raw` or `envelope`, and whether the other is about as likely.

    >>> noise = np.random.default_rng(0).standard_normal(4000)
    >>> guess_form(512 + 50 * noise, 1000), guess_form(np.abs(noise), 1000)
    (('raw', False), ('envelope', False))
    """
    if not _is_positive(samples):
        return "raw", False
    samples = _liveliest(samples, rate_hz)
    if len(samples) < max(10, rate_hz / 10) or samples.min() == samples.max():
        return "raw", False
    if _is_folded(samples, rate_hz):
        return "envelope", False
    effect, from_zero = _effect_of_bursts(_frames(samples, rate_hz)), _rests_near_zero(samples)
    if effect == "widen":
        return "raw", False
    if effect == "lift" and from_zero:
        return "envelope", False
    if rate_hz < _NO_EMG_BAND_HZ:  # if one sample says little of the next, it may also be raw EMG
        return "envelope", bool(np.diff(samples).std() > 1.1 * samples.std() and effect != "lift")
    if _is_smooth(samples, rate_hz) or not _has_the_spectrum_of_emg(samples, rate_hz):
        return "envelope", False
    if not _is_mostly_slow(samples, rate_hz):
        return "raw", False
    return ("envelope", False) if _saturates(samples, rate_hz) else ("raw", from_zero or effect == "lift")


def with_form(channel: Channel) -> Channel:
    """An EMG channel that has no form gets one, as soon as its rate is known."""
    if channel.kind != "emg" or channel.form or not channel.rate_hz > 0:
        return channel
    with np.errstate(all="ignore"):  # damaged bytes can be any number
        form, in_doubt = guess_form(channel.samples, channel.rate_hz)
    return replace(channel, form=form, form_in_doubt=in_doubt)

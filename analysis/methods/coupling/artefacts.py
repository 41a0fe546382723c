"""What makes two signals coherent with no nerve between them: the heart, jolts, machines, and a leak."""

import numpy as np
from scipy import ndimage
from scipy import signal as scipy_signal

from analysis.methods import ecg, spectrum, stretches
from analysis.methods.coupling.coherence import Coherence
from analysis.methods.filters import butterworth
from analysis.model import Array

_JOLT = 4  # times the median segment's power
_MOST_JOLTED = 0.1  # of the segments; more are the task itself

_QRS_BAND_HZ, _QRS_S = (12.0, 40.0), 0.04
_WORKING_RATE_HZ, _LOWEST_RATE_HZ, _SHORTEST_S = 200, 100, 20
_LEVEL_S = 2.0  # over which a signal's level is evened out, so that rests count as much as contractions
_BEAT_S = (0.4, 1.5)  # from one to the next
_FLANK_S, _LONGEST_LAG_S = 0.18, 40
_BEATS_ON = (1, 10)  # an uneven pulse shows at the next beat only, and an even one adds up over several
_RECURS, _NEARLY_BEST = 5, 0.8  # in SD of chance; of the best score
_FAST_HZ, _RHYTHMIC = 70.0, 0.15  # EMG whose fast power recurs by this much comes in bursts

_BESIDE_LINE, _OVER_BESIDE = np.r_[-6:-2, 3:7], 2.5  # bins from a line; and times their power
_WIDEST_BIN_HZ = 1  # in wider bins, a rhythm of the brain is as sharp as a line
_ABOVE_BRAIN_HZ, _FEWEST_BINS = (65, 145), 8


def without_heartbeats(first: Array, second: Array, rate_hz: float) -> tuple[Array, Array] | None:
    """Both less their mean heartbeat, if either shows beats. The other may hold them too faintly to be found."""
    whole = [stretches.bridged(each)[0] for each in (first, second)]
    beats = max((ecg.find_beats(each, rate_hz) for each in whole), key=len)
    if not len(beats):
        return None
    return ecg.subtract_beats(whole[0], beats, rate_hz), ecg.subtract_beats(whole[1], beats, rate_hz)


def jolted(first: Array, second: Array, starts: Array, taper: Array, bins: Array) -> Array:
    """Which of the segments are far louder than usual in both signals, at the frequencies that `bins` marks."""
    loud = np.ones(len(starts), bool)
    for samples in (first, second):
        parts = spectrum.batches(starts, len(taper))
        power = np.concatenate([np.abs(spectrum.transforms(samples, at, taper, len(taper))[:, bins]) for at in parts])
        power **= 2
        usual = np.median(power, axis=0)
        level = np.mean(power / np.where(usual > 0, usual, np.inf), axis=1)
        loud &= level > _JOLT * np.median(level)
    return loud & (loud.mean() <= _MOST_JOLTED)


def _recurrence(values: Array, rate_hz: float) -> Array:
    """How much more the values resemble themselves at each lag than at the lags on either side of it."""
    values = ndimage.uniform_filter1d(values - values.mean(), round(_QRS_S * rate_hz))
    alike = scipy_signal.correlate(values, values, method="fft")[len(values) - 1 :]
    alike, flank = alike[: round(_LONGEST_LAG_S * rate_hz)] / (alike[0] or 1), round(_FLANK_S * rate_hz)
    return alike - (np.roll(alike, flank) + np.roll(alike, -flank)) / 2


def shared_pulse(eeg: Array, emg: Array, rate_hz: float) -> float | None:
    """The beats a minute of a heart that reaches both signals, though too faintly to be seen in either.

    What two signals share shows in their product. The brain's share comes at any time, and the heart's in brief pulses
    at its own rhythm. Bursts in such a rhythm would do that too, but they also bring the fast power of EMG.
    """
    if rate_hz < _LOWEST_RATE_HZ or len(eeg) < _SHORTEST_S * rate_hz:
        return None
    step = max(1, int(rate_hz // _WORKING_RATE_HZ))
    rate, (eeg, emg) = rate_hz / step, (stretches.bridged(each)[0] for each in (eeg, emg))

    def evened(samples: Array) -> Array:
        band = butterworth(*_QRS_BAND_HZ, 2, rate).apply(stretches.means_of_blocks(samples, step))
        level = ndimage.uniform_filter1d(band**2, round(_LEVEL_S * rate))
        return scipy_signal.hilbert(band / np.sqrt(np.where(level > 0, level, np.inf)))

    product = evened(eeg) * evened(emg).conj()
    product *= np.exp(-1j * np.angle(product.mean()))  # what is shared is then real, and the rest shows chance
    recurs, chance = _recurrence(product.real, rate), _recurrence(product.imag, rate)
    first, last = (round(each * rate) for each in _BEAT_S)
    lags = np.arange(first, last)
    spread = np.std(chance[first : min(len(product) // 3, len(chance) - first)])  # longer lags rest on fewer samples
    scores = np.max([recurs[np.outer(range(1, n + 1), lags)].sum(axis=0) / np.sqrt(n) for n in _BEATS_ON], axis=0)
    if scores.max() <= _RECURS * spread:
        return None
    lag = int(lags[np.argmax(scores > _NEARLY_BEST * scores.max())])  # and not a multiple of it
    if rate_hz > 2.5 * _FAST_HZ:
        fast = stretches.means_of_blocks(np.abs(butterworth(_FAST_HZ, None, 4, rate_hz).apply(emg)), step)
        if _recurrence(fast, rate)[lag] > _RHYTHMIC:
            return None
    return 60 * rate / lag


def is_shared_line(found: Coherence, at: int) -> bool:
    """Whether both spectra have a sharp line in this bin."""
    beside = at + _BESIDE_LINE
    if found.frequencies_hz[1] > _WIDEST_BIN_HZ or beside[0] < 0 or beside[-1] >= len(found.frequencies_hz):
        return False
    return all(
        each[at] > _OVER_BESIDE * np.median(each[beside]) for each in (found.first_density, found.second_density)
    )


def is_broadband(found: Coherence, limit: float) -> bool:
    """Whether most bins are coherent even above the rhythms that the brain sends to a muscle."""
    above = (found.frequencies_hz > _ABOVE_BRAIN_HZ[0]) & (found.frequencies_hz < _ABOVE_BRAIN_HZ[1])
    return bool(above.sum() >= _FEWEST_BINS and np.median(found.coherence[above]) > limit)

"""What makes two signals coherent with no nerve between them: the heart, and jolts that reach both."""

import numpy as np

from analysis.methods import ecg, spectrum, stretches
from analysis.model import Array

_JOLT = 4  # times the median segment's power
_MOST_JOLTED = 0.1  # of the segments; more are the task itself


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

"""Short signals whose truth is known."""

import numpy as np

from analysis.model import Channel, Event
from tests.support import emg, study, trial

RATE = 1000
SPANS = [(1, 2), (3, 4), (5, 6)]
RMS = 0.1  # of a contraction, in mV


def time_of(samples, rate=RATE):
    return np.arange(len(samples)) / rate


def during(samples, start_s, end_s):
    return (time_of(samples) >= start_s) & (time_of(samples) < end_s)


def sine(samples, hz):
    return np.sin(2 * np.pi * hz * time_of(samples))


def hold(seconds=4, seed=0):
    return RMS * emg(seconds, seed=seed)


def efforts(spans=SPANS, seconds=7, heights=None, seed=0):
    return RMS * emg(seconds, spans=spans, heights=heights, seed=seed)


def sensor(name, samples, unit="N", kind="force"):
    return Channel(name, samples, RATE, unit, kind)


def pushes(seconds=7, heights=(100, 200, 300)):
    """A force that is smoothly on over `SPANS`."""
    time = np.arange(seconds * RATE) / RATE
    edges = [each for start, end in SPANS for each in (start, start + 0.1, end - 0.1, end)]
    levels = [each for height in heights for each in (0, height, height, 0)]
    return np.interp(time, edges, levels) + np.random.default_rng(0).normal(0, 0.1, len(time))


def alone(samples, **more):
    return study(trial(samples, **more))


def one_hold():
    return alone(hold())


def three_efforts():
    return alone(efforts())


def strikes(count, side=""):
    return [Event(0.5 + at, "Foot Strike", side) for at in range(count + 1)]


def strides(count=6, at=0.2, seed=0):
    """A burst in each stride of one second."""
    return efforts([(0.5 + each + at, 0.75 + each + at) for each in range(count)], count + 1, seed=seed)


def switch(count=6, stance=0.6, late_s=0.0):
    return 5.0 * ((np.arange((count + 1) * RATE) / RATE - 0.5 - late_s) % 1 < stance)


def setting(channel, field, value, at=0, alike=True):
    """An edit under Channels on the Data page, of the file at this place."""
    return lambda desk: desk.set_channel(channel, field, value, desk.titles[at], alike)


def labelling(column, *values):
    """An edit of a column of the study table, from the top."""

    def edit(desk):
        for title, value in zip(desk.titles, values, strict=False):
            desk.relabel([title], column, value)

    return edit

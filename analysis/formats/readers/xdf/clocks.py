"""What a stream's time stamps say: its true rate, and where it lost samples. Jitter is neither."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d

from analysis.model import Array

_WANDER_S = 0.03  # how far the stamps of a steady stream may stray from an even pace
_SILENCE_S = 2  # a stream of uneven pace that sends nothing for longer has a gap


@dataclass(frozen=True, eq=False)
class Clock:
    """A stream as evenly sampled stretches. Between two of them, samples were lost."""

    period_s: float
    firsts: Array  # each stretch's first sample
    counts: Array
    starts_s: Array

    @property
    def ends_s(self) -> Array:
        """One period after each stretch's last sample."""
        return self.starts_s + self.counts * self.period_s

    @property
    def lost_s(self) -> Array:
        return self.starts_s[1:] - self.ends_s[:-1]

    def positions(self, times: Array) -> Array:
        """The fractional sample number at each time; NaN where the stream has none."""
        stretch = np.maximum(np.searchsorted(self.starts_s - self.period_s / 2, times, "right") - 1, 0)
        within = (times - self.starts_s[stretch]) / self.period_s
        return np.where((within >= -0.5) & (within < self.counts[stretch] - 0.5), self.firsts[stretch] + within, np.nan)


def _losses(stamps: Array, nominal_hz: float) -> list[int]:
    """The samples that follow a loss. A late packet is made up for by the next ones, and a lost one never is."""
    steps = np.diff(stamps)
    usual = np.median(steps)
    if usual > 0 and steps.min() > 0.9 * usual and np.mean(np.abs(steps / usual - 1) < 0.01) > 0.8:  # no jitter
        return list(np.flatnonzero(steps > 1.5 * usual) + 1)
    window = int(min(max(nominal_hz, 50), len(stamps) // 4))
    if window < 4:
        return []
    period = np.median(stamps[window:] - stamps[:-window]) / window
    delays = stamps - stamps[0] - period * np.arange(len(stamps))
    jitter = np.median(np.ptp(delays[: len(delays) // window * window].reshape(-1, window), axis=1))
    tolerance = max(1.5 * jitter, 2.5 * period)
    least_ahead = minimum_filter1d(delays, window, mode="nearest", origin=-(window // 2))
    found = [0]
    for at in np.flatnonzero(steps - period > tolerance) + 1:
        if least_ahead[at] - delays[max(found[-1], at - window) : at].min() > tolerance:
            found.append(int(at))
    return found[1:]


def clock_of(stamps: Array, nominal_hz: float) -> Clock:
    """One least-squares slope for all stretches, as one crystal timed them, and an intercept for each."""
    if len(stamps) < 3 or not stamps[-1] > stamps[0]:
        return Clock(1 / nominal_hz, np.array([0]), np.array([len(stamps)]), stamps[:1])
    firsts = np.array([0, *_losses(stamps, nominal_hz)])
    counts = np.diff(firsts, append=len(stamps))
    centred = np.arange(len(stamps)) - np.repeat(firsts + (counts - 1) / 2, counts)
    middles = np.add.reduceat(stamps - stamps[0], firsts) / counts + stamps[0]
    period = float(centred @ (stamps - np.repeat(middles, counts)) / (centred @ centred))
    starts = middles - (counts - 1) / 2 * period
    for at in range(1, len(starts)):  # a fit must not make stretches overlap
        starts[at] = max(starts[at], starts[at - 1] + counts[at - 1] * period)
    return Clock(period, firsts, counts, starts)


def is_uneven(stamps: Array, clock: Clock) -> bool:
    """Whether the pace itself changes. Late packets do not count: in each second some sample is on time."""
    window = max(round(1 / clock.period_s), 10)
    if len(stamps) < 3 * window:
        return False
    within = np.arange(len(stamps)) - np.repeat(clock.firsts, clock.counts)
    late_s = stamps - np.repeat(clock.starts_s, clock.counts) - within * clock.period_s
    least_s = late_s[: len(late_s) // window * window].reshape(-1, window).min(axis=1)
    breaks_often = len(clock.firsts) > len(least_s) / 2
    return bool(np.ptp(least_s) > max(_WANDER_S, 3 * clock.period_s) or breaks_often)


def evened(stamps: Array, series: Array) -> tuple[Array, Array]:
    """Evenly spaced stamps, and the values there: on a straight line between samples, but codes are held."""
    order = np.argsort(stamps, kind="stable")
    stamps, series = stamps[order], series[order].astype(float)
    steps = np.diff(stamps)
    period = max(float(np.median(steps)), steps.mean() / 4)
    even = stamps[0] + period * np.arange(round(np.ptp(stamps) / period) + 1)
    before = np.searchsorted(stamps, even, "right") - 1
    columns = [
        column[before] if np.mean(np.diff(column) == 0) > 0.9 else np.interp(even, stamps, column)
        for column in series.T
    ]
    silent = np.append(steps, 0)[before] > max(_SILENCE_S, 20 * period)
    return even, np.where(silent[:, None], np.nan, np.column_stack(columns))

"""Stretches of a force, an angle or a label column, as [start, end) sample pairs."""

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial import distance

from analysis.methods import stretches
from analysis.methods.activations.efforts import weighted_median
from analysis.methods.filters import butterworth, usable_cutoff
from analysis.methods.force import steadied
from analysis.model import Array

_SHORTEST_S = 0.2
_KNOCK_S = 0.1  # a running median this long keeps spikes from passing for movements
PHASE_CUTOFF_HZ = 3.0
MOVING_SHARE = 0.15  # of the top speed
_NEAR_USUAL_SPEED = 0.4  # a threshold above this share of a direction's usual speed cuts its phases short
_LONGEST_PAUSE_S = 0.1  # inside one phase
_LEAST_MOVEMENT = 0.2  # of the usual large one
_EFFORT_CUTOFF_HZ = 5.0
_LEAST_EFFORT = 0.05  # of the range
_LEAST_OVER_NOISE = 8  # times the median distance between the signal and its smooth course
_RELEASE = 0.6  # an effort lasts while it stays above this share of the least one
_EDGE = 0.1  # of an effort's own height
_LEAST_KIND, _MOST_COMPARED = 0.15, 200  # a share, and a number, of repetitions
_FAR_APART, _GROUPS_APART = 1.85, 1.3  # factors; real repetitions of one movement differ by up to 1.7
_GAP_OF_SCATTER = 2  # times the usual distance between a repetition and its nearest


def _smooth(samples: Array, rate_hz: float, cutoff_hz: float) -> Array:
    low_pass = butterworth(None, usable_cutoff(cutoff_hz, rate_hz), 2, rate_hz)
    return low_pass.apply(stretches.bridged(samples)[0], level=True)


def label_runs(samples: Array) -> tuple[Array, Array]:
    """Each run of one value, and that value. A missing sample between two equal ones does not end a run."""
    at = np.flatnonzero(np.isfinite(samples))
    if not len(at):
        return np.empty((0, 2), int), np.empty(0)
    changes = np.flatnonzero(np.diff(samples[at]))
    starts = at[np.r_[0, changes + 1]]
    return np.column_stack([starts, at[np.r_[changes, -1]] + 1]), samples[starts]


def _least_speed(speeds: Array, common: float) -> float:
    """The `common` one, unless that would lose the phases of this direction. Its usual speed covers half its way."""
    if not len(speeds):
        return common
    usual = weighted_median(speeds, speeds)
    return common if common < _NEAR_USUAL_SPEED * usual else MOVING_SHARE * usual


def phases(samples: Array, rate_hz: float, speed: float | None = None) -> tuple[Array, Array]:
    """Where the signal, low-passed at 3 Hz, rises and where it falls faster than `speed` a second.

    By default that is 15 % of the top speed, or of its own usual speed for a direction that is much slower. A phase
    must last 0.2 s, and cover a fifth of the usual large movement.
    """
    smooth = _smooth(steadied(samples, rate_hz, _KNOCK_S), rate_hz, PHASE_CUTOFF_HZ)
    velocity = np.gradient(smooth) * rate_hz
    common = MOVING_SHARE * float(np.percentile(np.abs(velocity), 99.5))

    def lasting(onwards: Array) -> Array:
        moving = onwards > (speed or _least_speed(onwards[onwards > 0], common))
        joined = stretches.merged(stretches.runs(moving), _LONGEST_PAUSE_S * rate_hz)
        return stretches.at_least(joined, _SHORTEST_S * rate_hz)

    rising, falling = lasting(velocity), lasting(-velocity)
    up, down = (np.abs(smooth[pairs[:, 1] - 1] - smooth[pairs[:, 0]]) for pairs in (rising, falling))
    if not len(moves := np.r_[up, down]):
        return rising, falling
    least = _LEAST_MOVEMENT * max(np.percentile(moves, 90), weighted_median(moves, moves**2))
    return rising[up > least], falling[down > least]


def exertions(samples: Array, rate_hz: float) -> Array:
    """Where a force or an angle is away from its rest: from where it passes a tenth of that effort's own height.

    It rests at the end of its range that is nearer to its first and last values, and an effort needs 5 % of the range.
    """
    smooth = _smooth(steadied(samples, rate_hz, _KNOCK_S), rate_hz, _EFFORT_CUTOFF_HZ)
    low, high = np.percentile(smooth, [5, 95])
    away = smooth - low if (smooth[0] + smooth[-1]) / 2 <= (low + high) / 2 else high - smooth
    noise = np.median(np.abs(stretches.bridged(samples)[0] - smooth))
    least = max(_LEAST_EFFORT * away.max(), _LEAST_OVER_NOISE * noise)
    found = []
    for start, end in stretches.runs_reaching(away > _RELEASE * least, away > least):
        above = np.flatnonzero(away[start:end] > _EDGE * away[start:end].max())
        found.append((start + above[0], start + above[-1] + 1))
    return stretches.at_least(np.array(found, int).reshape(-1, 2), _SHORTEST_S * rate_hz)


def are_unlike(aspects: list[Array]) -> bool:
    """Whether repetitions are of several kinds: far apart throughout, or in groups that nothing bridges.

    Each aspect has a row of positive numbers for each repetition, and the one in which two differ most counts.
    A steady change, as with fatigue, leaves no gap between groups. An odd one among several is no kind.
    """
    logs = [np.log(each[:: 1 + len(each) // _MOST_COMPARED]) for each in aspects]
    distances = np.max([distance.pdist(each) / np.sqrt(each.shape[1]) for each in logs], axis=0)
    if np.median(distances) > np.log(_FAR_APART):
        return True
    tree = hierarchy.linkage(distances, "single")
    gap = max(np.log(_GROUPS_APART), _GAP_OF_SCATTER * np.median(tree[:, 2]))
    sizes = np.bincount(hierarchy.fcluster(tree, gap, "distance"))
    return int(np.count_nonzero(sizes >= max(2, _LEAST_KIND * sizes.sum()))) > 1

"""Gait events from motion-capture markers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from analysis.errors import LackingError
from analysis.messages import Wording
from analysis.methods import stretches
from analysis.model import Array, Marker

NO_FOOT_MARKERS = Wording(
    "gait.no-foot-markers", "The recording has no left and right heel, ankle or toe markers, such as LHEE and RHEE."
)

_NAMES = {
    "heel": "hee|heel|fcc|ca|cal|calc|calcaneus",
    "ankle": "ank|ankle|fal|lm|lma|lmal|mall|latmal",
    "toe": "toe|fm2|mt2|fm1|mt1|fm|vm|mt5|fm5",
}
_PELVIS = re.compile(r"v?sacr?(um|al)?|[lr](psis?|ips|asis?|ias)")
_LONGEST_GAP_S = 0.1
_FEWEST_FRAMES = 20  # in which both feet are seen
_TURNING_SPEED = 0.2  # of the median speed
_NEAR_AXIS = 0.9  # the cosine between the walk and an axis of the laboratory
_STEP_S = 0.55  # without a marker on the pelvis, the feet's midpoint is smoothed over this
_SLOWEST_PASS = 0.2  # of a fast one
_SAME_PASS_S, _SAME_PEAK_S = 0.25, 0.4
_PEAK_DEPTH = 0.3  # a foot's furthest place lies within this share of its range from the top
_LANDED_SPEED = 0.7  # of the speed in stance
_LANDING_S = 0.15  # after the heel is furthest ahead


@dataclass(frozen=True)
class Walk:
    """Each foot's position along the walking direction, NaN where it is not known."""

    rate_hz: float
    landmark: str
    feet: dict[str, Array]
    toes: dict[str, Array]
    pelvis: Array

    @property
    def path(self) -> Array:
        """Left minus right: it rises through zero when the left foot passes the right."""
        return self.feet["left"] - self.feet["right"]


def _key(marker: Marker) -> str:
    return re.sub(r"[\W_]", "", marker.name).casefold()


def _positions(marker: Marker) -> Array:
    """Short gaps are bridged; a long one stays, so that no event is invented in it."""
    seen = np.where((marker.positions == 0).all(axis=1, keepdims=True), np.nan, marker.positions)
    columns = []
    for values in seen.T:
        filled, gaps = stretches.bridged(values)
        long = (
            (np.diff(gaps).ravel() > _LONGEST_GAP_S * marker.rate_hz) | (gaps[:, 0] == 0) | (gaps[:, 1] == len(values))
        )
        columns.append(stretches.masked(filled, gaps[long]))
    return np.column_stack(columns)


def _pair(markers: Sequence[Marker], landmark: str) -> dict[str, Array] | None:
    for name in _NAMES[landmark].split("|"):
        pair = {}
        for side in ("left", "right"):
            spellings = {side[0] + name, side + name, name + side[0], name + side}
            if marker := next((marker for marker in markers if _key(marker) in spellings), None):
                pair[side] = _positions(marker)
        if len(pair) == 2 and np.isfinite(pair["left"] - pair["right"]).all(axis=1).sum() > _FEWEST_FRAMES:
            return pair
    return None


def _smoothed(values: Array, length: int) -> Array:
    return ndimage.uniform_filter1d(stretches.bridged(values)[0], max(1, length), mode="nearest")


def _forwards(feet: dict[str, Array], toes: dict[str, Array] | None, axis: Array, rate_hz: float) -> Array | float:
    """+1 where the walk runs along the axis, −1 against it, NaN in a turn."""
    middle = (feet["left"] + feet["right"]) @ axis / 2
    step_length = np.nanmax(np.abs((feet["left"] - feet["right"]) @ axis))
    if np.nanmax(middle) - np.nanmin(middle) > 2 * step_length:  # overground, perhaps to and fro
        speed = np.gradient(_smoothed(middle, round(rate_hz)))
        seen = np.isfinite(middle)
        return np.where(np.abs(speed) > _TURNING_SPEED * np.median(np.abs(speed[seen])), np.sign(speed), np.nan)
    if toes and abs(ahead := np.nanmedian((toes["left"] - feet["left"]) @ axis)) > 0:
        return float(np.sign(ahead))
    steps = stretches.present(np.diff(feet["left"] @ axis))  # a foot swings forwards faster than the belt takes it back
    return float(np.sign(np.sum((steps - steps.mean()) ** 3)) or 1)


def walk_of(markers: Sequence[Marker]) -> Walk:
    landmark, feet = next(((name, pair) for name in _NAMES if (pair := _pair(markers, name))), ("", None))
    if feet is None:
        raise LackingError(NO_FOOT_MARKERS())
    rate, toes = markers[0].rate_hz, _pair(markers, "toe")
    apart = feet["left"] - feet["right"]
    axis = np.linalg.eigh(np.cov(apart[np.isfinite(apart).all(axis=1)].T))[1][:, -1]
    # Heels rise as they fall behind, which tilts that line; labs walk along an axis, so use it where it is near.
    axis = np.eye(3)[np.abs(axis).argmax()] if np.abs(axis).max() > _NEAR_AXIS else axis
    sign = _forwards(feet, toes, axis, rate)
    along = {side: positions @ axis for side, positions in feet.items()}
    hips = [_positions(marker) @ axis for marker in markers if _PELVIS.fullmatch(_key(marker))]
    pelvis = max(hips, key=lambda hip: np.isfinite(hip).sum(), default=None)
    if pelvis is None or not np.isfinite(pelvis).any():
        pelvis = _smoothed((along["left"] + along["right"]) / 2, round(_STEP_S * rate))
    return Walk(
        rate,
        landmark,
        {side: values * sign for side, values in along.items()},
        {side: positions @ axis * sign for side, positions in (toes or {}).items()},
        pelvis * sign,
    )


def passes(walk: Walk, side: str) -> Array:
    """The times at which that foot passes the other, in mid-swing."""
    path = walk.path if side == "left" else -walk.path
    slope = np.diff(path)
    # Feet that stand side by side cross by noise alone, but slowly.
    at = np.flatnonzero(
        (path[:-1] < 0) & (path[1:] >= 0) & (slope > _SLOWEST_PASS * np.nanpercentile(np.abs(slope), 95))
    )
    times = (at - path[at] / slope[at]) / walk.rate_hz
    return times[np.diff(times, prepend=-np.inf) > _SAME_PASS_S]


def _furthest(ahead: Array, rate_hz: float) -> Array:
    if not np.isfinite(ahead).any():
        return np.empty(0, int)
    spread = np.nanpercentile(ahead, 95) - np.nanpercentile(ahead, 5)
    high = np.nanpercentile(ahead, 95) - _PEAK_DEPTH * spread
    apart = max(1, round(_SAME_PEAK_S * rate_hz))
    found = signal.find_peaks(np.nan_to_num(ahead, nan=-np.inf), height=high, distance=apart)[0]
    return found[np.isfinite(ahead[found - 1] + ahead[found + 1])]


def strikes(walk: Walk, side: str) -> Array:
    """Heel strikes. The heel is furthest ahead of the pelvis about 30 ms before it lands.

    It has landed when it starts to travel backwards with the ground: at 70 % of its speed in stance.
    """
    ahead = walk.feet[side] - walk.pelvis
    speed = np.gradient(ahead)
    if not (speed < 0).any():
        return np.empty(0)
    landed, times = _LANDED_SPEED * np.median(speed[speed < 0]), []
    for peak in _furthest(ahead, walk.rate_hz):
        after = speed[peak : peak + round(_LANDING_S * walk.rate_hz)]
        if (after < landed).any() and (at := int((after < landed).argmax())):
            times.append((peak + at - (landed - after[at]) / (after[at - 1] - after[at])) / walk.rate_hz)
    return stretches.present(np.array(times))


def toe_offs(walk: Walk, side: str) -> Array:
    """The times, in seconds, at which the toe is furthest behind the pelvis (Zeni, Richards and Higginson 2008)."""
    return _furthest(walk.pelvis - walk.toes[side], walk.rate_hz) / walk.rate_hz if walk.toes else np.empty(0)

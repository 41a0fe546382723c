"""Segments that a rule finds, where the task was not done as planned."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from analysis.model import Channel, Study
from analysis.pipeline.chart import messages as said
from analysis.simulate.signals import bursts, carrier
from benchmarks.spoilt.cases import CLEAN, Case
from benchmarks.spoilt.planted import RATE_HZ, muscle, noise_like, study_of

Effort = tuple[float, float]  # its length in seconds, and its RMS in mV
PAUSE_S, CURLS, CURL_S = 2, 5, 5

_LIFTS = [(2, 0.1), (2, 0.2), (2, 0.3), (2, 0.4)]  # 0.05 mV for each kg
_OF_LIFTS: dict[str, Sequence[Effort]] = {
    CLEAN: _LIFTS,
    "a practice lift": [(2, 0.4), *_LIFTS],
    "a lift left out": _LIFTS[1:],
    "a lift in two parts": [_LIFTS[0], (1, 0.2), (1, 0.2), *_LIFTS[2:]],
    "a twitch between lifts": [_LIFTS[0], (0.08, 0.05), *_LIFTS[1:]],
}
_OF_HOLD = {  # the efforts, and the rests before and after them
    CLEAN: ([(20, 0.3)], 0.3, 0.3),
    "stopped long after the release": ([(20, 0.3)], 0.3, 6),
    "started long before the hold": ([(20, 0.3)], 4, 0.3),
    "a last squeeze after the release": ([(20, 0.3), (1, 0.3)], 0.3, 0.3),
}
_OF_CURLS = {CLEAN: (2, 2, 0.3), "up in 0.5 s, down in 3.5 s": (0.5, 3.5, 0.3), "a noisy goniometer": (0.5, 3.5, 2)}


def _efforts(efforts: Sequence[Effort], before_s: float = PAUSE_S, after_s: float = PAUSE_S) -> Study:
    lengths, heights = np.array(efforts).T
    ends = before_s - PAUSE_S + np.cumsum(lengths + PAUSE_S)
    level = bursts(round((ends[-1] + after_s) * RATE_HZ), RATE_HZ, np.c_[ends - lengths, ends], heights, 0.02)
    return study_of(muscle(level * carrier(np.random.default_rng(1), len(level), RATE_HZ) + noise_like(level, 0.004)))


def _curls(up_s: float, down_s: float, noise: float) -> Study:
    time = np.arange((CURLS * CURL_S + 1) * RATE_HZ) / RATE_HZ
    angle = 45 * (1 - np.cos(np.pi * np.interp(time % CURL_S, np.cumsum([1, up_s, down_s]), [0, 1, 2])))
    return study_of(Channel("elbow", angle + noise_like(angle, noise), RATE_HZ, "deg", "other"))


def _last_over_first(column: str, segments: pd.DataFrame) -> float:
    return float(segments[column].iloc[-1] / segments[column].iloc[0])


def _lowering_s(segments: pd.DataFrame) -> float:
    falling = segments[segments["label"] == "falling"]
    return float((falling["end_s"] - falling["start_s"]).sum() / CURLS)


def cases() -> Iterator[Case]:
    by_bursts = {"segments.from": "bursts"}
    named = {**by_bursts, "segments.names": "2 kg, 4 kg, 6 kg, 8 kg"}
    for name, efforts in _OF_LIFTS.items():
        study, unfit = partial(_efforts, efforts), (said.NAMES_DO_NOT_FIT,)
        yield Case(
            "slope by load", name, study, "relation", lambda lines: lines["slope"].iloc[0], 0.05, 0.005, unfit, named
        )
    squeezes = partial(_efforts, [(5, 0.3), (0.3, 0.15), (0.3, 0.15)] * 3)
    yield Case("count", "squeezes among holds", squeezes, "segments", len, 9, 0, (said.BURSTS_SET_ASIDE,), by_bursts)
    at_rest, by_windows = (said.WINDOW_OUTSIDE_ACTIVITY, said.WINDOW_IN_A_PAUSE), {"segments.from": "windows"}
    for name, planned in _OF_HOLD.items():
        for column in ("rms", "mdf_hz"):
            study, read = partial(_efforts, *planned), partial(_last_over_first, column)
            yield Case(f"last over first {column}", name, study, "segments", read, 1, 0.15, at_rest, by_windows)
    for name, (up_s, down_s, noise) in _OF_CURLS.items():
        study, by_phases = partial(_curls, up_s, down_s, noise), {"segments.from": "phases"}
        yield Case("lowering", name, study, "segments", _lowering_s, down_s, 0.5, (said.PHASES_UNEVEN,), by_phases)

"""Lab Streaming Layer's XDF, through pyxdf. Sampled streams are channels; text and marker streams are events."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from analysis.formats.common import limits
from analysis.formats.common.events import gait_event
from analysis.model import DOUBT, Channel, Recording


def _first(node: Any, *keys: str) -> Any:
    """XML arrives as lists of dicts, any of which may be missing."""
    for key in keys:
        node = (node.get(key) or [None])[0] if isinstance(node, dict) else None
    return node


def _labels(stream: Any) -> list[str]:
    """One for each time stamp of a stream of texts, or of codes that come at no fixed rate; else none."""
    series, info = stream["time_series"], stream["info"]
    if isinstance(series, list):
        return [str(texts[0]) for texts in series]
    marks = any(
        word in f"{_first(info, 'type')} {_first(info, 'name')}".casefold() for word in ("mark", "event", "trig")
    )
    if float(_first(info, "nominal_srate")) > 0 or not (marks or (series.shape[1] == 1 and not (series % 1).any())):
        return []
    return [f"{code:.10g}" for code in series[:, 0]]


def read(path: Path) -> list[Recording]:
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    streams = [stream for stream in pyxdf.load_xdf(str(path))[0] if len(stream["time_stamps"])]
    sampled = [
        each
        for each in streams
        if isinstance(each["time_series"], np.ndarray) and float(_first(each["info"], "nominal_srate")) > 0
    ]
    start = min((stream["time_stamps"][0] for stream in sampled), default=0.0)
    channels: list[Channel] = []
    notes = []
    for stream in sampled:
        info, series = stream["info"], stream["time_series"]
        name, rate, kind = (
            _first(info, "name"),
            float(_first(info, "nominal_srate")),
            (_first(info, "type") or "").casefold(),
        )
        late = round((stream["time_stamps"][0] - start) * rate)  # streams start apart, and must keep their places
        limits.check_size(len(channels) + series.shape[1], (late + len(series)) * series.shape[1])
        described = (_first(info, "desc", "channels") or {}).get("channel", [])
        for at, column in enumerate(series.T):
            own = described[at] if at < len(described) else None
            stated = (_first(own, "type") or kind).casefold()
            samples = np.r_[np.full(late, np.nan), column]
            channels.append(
                Channel(
                    _first(own, "label") or f"{name}[{at}]",
                    samples,
                    rate,
                    _first(own, "unit") or "",
                    stated if stated in ("emg", "eeg") else "",
                )
            )
        if abs(np.ptp(stream["time_stamps"]) * rate / max(1, len(series) - 1) - 1) > 0.005:
            notes.append(
                f"{DOUBT}The time stamps of “{name}” do not fit its nominal {rate:g} Hz, which is used. Events may "
                "not line up with it."
            )
    if not all(stream.get("footer") for stream in streams):
        notes.append(f"{DOUBT}A stream has no end mark; the file may have been cut off.")
    events = tuple(
        gait_event(float(time - start), label)
        for stream in streams
        for time, label in zip(stream["time_stamps"], _labels(stream), strict=False)
    )
    return [Recording(tuple(channels), events=events, notes=tuple(notes))]

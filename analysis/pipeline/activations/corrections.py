"""Turns a click or a drag on the plot into a stored correction of the activations."""

import numpy as np

from analysis.errors import InputError
from analysis.model import Correction
from analysis.pipeline.activations import messages
from analysis.pipeline.activations.detectors import activations
from analysis.pipeline.run import Run, Signal

Span = tuple[float, float]  # in seconds
_SHORTEST_S = 0.005
_NEAR_MISS = 1 / 200  # of the recording, which is a few pixels
_GRIP_PARTS = 3  # a drag may start a third of an activation's length outside it
_EDGE = 0.25  # a drag that starts in the outer quarter moves that edge


def _clear_of(spans: list[Span], start: float, end: float) -> Span:
    """A stretch replaces all that it touches, so one that only grazes a neighbour stops at its edge."""
    for on, off in spans:
        if (on + off) / 2 < start < off < end:
            start = off
        elif start < on < end < (on + off) / 2:
            end = on
    return start, end


def _within(signal: Signal, time_s: float) -> float:
    return min(max(time_s, 0), signal.duration_s)


def _taken_back(run: Run, signal: Signal, start: float, end: float) -> Span:
    """The set-aside candidate nearest to a click. A twitch may be narrower than a pixel, so a near miss counts."""
    aside = np.array(activations(run, signal).set_aside).reshape(-1, 2) / signal.rate_hz
    away = np.maximum(aside[:, 0] - (start + end) / 2, (start + end) / 2 - aside[:, 1])
    if away.min(initial=np.inf) > max((end - start) / 2, signal.duration_s * _NEAR_MISS):
        raise InputError(messages.NOTHING_SET_ASIDE())
    on, off = aside[away.argmin()].tolist()
    return on, off


def _moved(signal: Signal, spans: list[Span], from_s: float, to_s: float) -> Correction:
    near = [(on, off) for on, off in spans if on - (off - on) / _GRIP_PARTS <= from_s <= off + (off - on) / _GRIP_PARTS]
    if not near:
        raise InputError(messages.NOTHING_TO_MOVE())
    on, off = min(near, key=lambda span: abs(sum(span) / 2 - from_s))
    along, shift = (from_s - on) / (off - on), to_s - from_s
    if along < _EDGE:
        start, end = to_s, off
    elif along > 1 - _EDGE:
        start, end = on, to_s
    else:
        start, end = on + shift, off + shift
    others = [span for span in spans if span != (on, off)]
    start, end = _clear_of(others, _within(signal, start), _within(signal, end))
    if end - start < _SHORTEST_S:
        raise InputError(messages.NOTHING_LEFT())
    return Correction("activation", signal.trial.content_id, signal.name, start, end, replaces_s=(on + off) / 2)


def correction_for(run: Run, signal: Signal, tool: str, from_s: float, to_s: float) -> Correction:
    """What a drag means: add that stretch, take it back, delete what is there, or move an edge or the whole."""
    place = signal.trial.content_id, signal.name
    start, end = sorted(_within(signal, time) for time in (from_s, to_s))
    spans = [(each.start / signal.rate_hz, each.end / signal.rate_hz) for each in activations(run, signal).activations]
    if tool == "restore":
        start, end = _taken_back(run, signal, start, end)
    if tool in ("add", "restore"):
        start, end = _clear_of(spans, start, end)
        if end - start < _SHORTEST_S:
            raise InputError(messages.DRAG_TOO_SHORT())
        return Correction("activation", *place, start, end)
    if tool == "delete":
        if not (touched := [(on, off) for on, off in spans if on <= end and off >= start]):
            raise InputError(messages.NOTHING_TO_DELETE())
        return Correction("no-activation", *place, touched[0][0], touched[-1][1])
    return _moved(signal, spans, from_s, to_s)

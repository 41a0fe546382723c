"""Biceps and triceps in a row of named efforts, each at a planted share of the muscle's maximum."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.model import Channel, Recording, Segment, Truth
from analysis.simulate.signals import bursts, carrier

_EFFORT_S, _PAUSE_S, _EDGE_S = 2.5, 1.5, 0.35


def design(definition: dict[str, Any]) -> Iterator[dict[str, str]]:
    for subject in definition["subjects"]:
        yield {"name": subject, "subject": subject, "condition": definition["condition"]}


def record(definition: dict[str, Any], labels: dict[str, str], rng: np.random.Generator) -> Recording:
    rate, efforts = definition["rate_hz"], definition["efforts"]
    starts = _PAUSE_S + (_EFFORT_S + _PAUSE_S) * np.arange(len(efforts)) + rng.uniform(-0.2, 0.2, len(efforts))
    spans = np.column_stack([starts, starts + _EFFORT_S])
    length = round((spans[-1, 1] + _PAUSE_S) * rate)
    channels, truths = [], {}
    for muscle, maximum_mv in definition["subjects"][labels["subject"]].items():
        shares = np.array([effort[muscle] for effort in efforts]) * rng.normal(1, 0.04, len(efforts))
        activation = bursts(length, rate, spans, maximum_mv * shares, 2 * _EDGE_S / _EFFORT_S)
        samples = activation * carrier(rng, length, rate) + 0.004 * rng.standard_normal(length)
        channels.append(Channel(muscle, samples, rate, "mV", "emg", reason="it is simulated"))
        truths[muscle] = Truth(activation, spans)
    named = list(zip(spans.tolist(), (effort["name"] for effort in efforts), strict=True))
    return Recording(
        tuple(channels),
        segments=tuple(
            Segment(round(start + _EDGE_S, 2), round(end - _EDGE_S, 2), name) for (start, end), name in named
        ),
        truths=truths,
    )

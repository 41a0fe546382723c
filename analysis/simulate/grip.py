"""A grip lab, in one recording for each arm: rising squeezes on a dynamometer, then a hold to fatigue."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.model import Channel, Event, Recording, Segment, Truth
from analysis.simulate.signals import bursts, sliding_carrier

_SQUEEZE_S, _PAUSE_S, _EDGE_S = 3.0, 2.0, 0.4
_FORCE_HZ = 100.0
MUSCLE, FORCE = "forearm flexors", "grip force"


def design(definition: dict[str, Any]) -> Iterator[dict[str, str]]:
    for subject in definition["subjects"]:
        for arm in definition["arms"]:
            yield {"name": f"{subject} {arm}", "subject": subject, "condition": arm}


def record(definition: dict[str, Any], labels: dict[str, str], rng: np.random.Generator) -> Recording:
    rate, hold_s = definition["rate_hz"], definition["hold_s"]
    person, arm = definition["subjects"][labels["subject"]], definition["arms"][labels["condition"]]
    shares = np.array(definition["percents"]) / 100
    starts = _PAUSE_S + (_SQUEEZE_S + _PAUSE_S) * np.arange(len(shares) + 1) + rng.uniform(-0.2, 0.2, len(shares) + 1)
    spans = np.column_stack([starts, starts + np.r_[np.full(len(shares), _SQUEEZE_S), hold_s]])
    time = np.arange(round((spans[-1, 1] + _PAUSE_S) * rate)) / rate
    held = np.clip(time - starts[-1] - _EDGE_S, 0, hold_s)

    # Nobody meets a target exactly, nor uses this one muscle to the same degree in every squeeze.
    reached, use = shares * rng.normal(1, 0.03, len(shares)), rng.normal(1, 0.04, len(shares))
    squeezes, effort = (
        bursts(len(time), rate, spans[:-1], heights, 2 * _EDGE_S / _SQUEEZE_S) for heights in (reached, reached * use)
    )
    # In a maximal hold the drive fades with the force, so the hold stays near the squeezes' line.
    hold = bursts(len(time), rate, spans[-1:], [1], 2 * _EDGE_S / hold_s)
    hold *= 0.5 ** (held / (person["half_s"] * arm["endurance"]))
    sway = 1 + 0.006 * np.sin(2 * np.pi * np.outer(time, [0.7, 1.3, 2.1]) + rng.uniform(0, 7, 3)).sum(axis=1)
    strength = person["strength_n"] * arm["strength"]
    force = (strength * (squeezes + hold) * sway)[:: round(rate / _FORCE_HZ)]
    activation = person["uv_per_n"] * arm["cost"] / 1000 * strength * (effort + hold)
    medians_hz = definition["mdf_hz"] + definition["mdf_slope_hz_per_s"] * held
    emg = activation * sliding_carrier(rng, medians_hz, rate) + 0.005 * rng.standard_normal(len(time))

    names = [*(f"{percent} %" for percent in definition["percents"]), "hold"]
    return Recording(
        (
            Channel(MUSCLE, emg, rate, "mV", "emg", reason="it is simulated"),
            Channel(FORCE, force + rng.normal(0, 0.4, len(force)), _FORCE_HZ, "N", "force", reason="it is simulated"),
        ),
        events=tuple(Event(round(start - 0.5, 2), name) for start, name in zip(starts.tolist(), names, strict=True)),
        segments=tuple(
            Segment(round(start + _EDGE_S, 2), round(end - _EDGE_S, 2), name)
            for (start, end), name in zip(spans.tolist(), names, strict=True)
        ),
        truths={MUSCLE: Truth(activation, spans)},
    )

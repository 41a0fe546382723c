"""Responses with known latencies: H and M recruitment, tendon taps, cued reactions, and two sites of one nerve."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.model import Array, Channel, Event, Recording
from analysis.simulate.signals import bursts, carrier

_WHY = "it is simulated"


def design(definition: dict[str, Any]) -> Iterator[dict[str, str]]:
    for subject in range(1, definition["subjects"] + 1):
        for condition in definition["conditions"]:
            yield {"name": f"S{subject} {condition}", "subject": f"S{subject}", "condition": condition}


def wave(time_s: Array, onset_s: float, size: float, length_s: float = 0.011) -> Array:
    """A compound action potential of this peak-to-peak size: a tall phase, and a longer, lower one."""
    phase = np.clip((time_s - onset_s) / length_s, 0, 1) ** 0.85
    shape = np.sin(2 * np.pi * phase) * np.exp(-0.8 * phase) * np.minimum(phase / 0.08, 1)
    return size * shape / (np.ptp(shape) or 1)


def artefact(time_s: Array, at_s: float, height: float, decay_s: float = 0.0005) -> Array:
    return np.where(time_s >= at_s, height * np.exp(-np.maximum(time_s - at_s, 0) / decay_s), 0)


def _sigmoid(values: Array, middle: float, width: float) -> Array:
    return 1 / (1 + np.exp((middle - values) / width))


def _reactions(own: dict[str, Any], time: Array, cues: Array, rng: np.random.Generator) -> tuple[Array, Channel]:
    rate, onsets = 1 / time[1], cues + rng.normal(own["latency_ms"], 22, len(cues)) / 1000
    level = bursts(len(time), rate, np.column_stack([onsets, onsets + 0.35]), np.full(len(cues), 0.25), taper=0.04)
    pushed = np.clip((time[::5, None] - onsets - own["delay_ms"] / 1000) / 0.55, 0, 1)
    force = 180 * (np.sin(np.pi * pushed) ** 1.3).sum(axis=1) + 0.15 * rng.standard_normal(len(pushed))
    return level * carrier(rng, len(time), rate), Channel("push", force, rate / 5, "N", "force", reason=_WHY)


def record(definition: dict[str, Any], labels: dict[str, str], rng: np.random.Generator) -> Recording:
    own, rate = definition["conditions"][labels["condition"]], definition["rate_hz"]
    number = int(labels["subject"][1:])
    gain, taller = np.random.default_rng([definition["seed"], 1000 + number]).uniform(0.8, 1.2), (number - 1) * 0.0005
    count, kind = own["stimuli"], own["kind"]
    stimuli = np.round(0.6 + 1.5 * np.arange(count) + rng.uniform(0, 0.3, count), 3) - 1e-9
    time = np.arange(round((stimuli[-1] + 1.3) * rate)) / rate
    emg, pulses, events = 0.006 * carrier(rng, len(time), rate), np.zeros(len(time)), []
    latency, jitter = own["latency_ms"] / 1000, rng.normal(1, 0.06, count)
    if kind == "reaction":
        effort, other = _reactions(own, time, stimuli, rng)
        emg, events = emg + effort, [Event(round(float(cue), 3), "cue") for cue in stimuli]
    elif kind == "tap":
        for at, size, blow in zip(stimuli, own["size_mv"] * gain * jitter**2, rng.normal(12, 0.3, count), strict=True):
            emg += wave(time, at + latency + taller, size, 0.014)
            pulses += blow * np.sin(np.pi * np.clip((time - at) / 0.006, 0, 1)) ** 0.5
        other = Channel("hammer", pulses + 0.01 * rng.standard_normal(len(time)), rate, "m/s²", "other", reason=_WHY)
    else:
        currents = np.linspace(4, 34, count) if kind == "recruitment" else np.full(count, 30.0)
        m_sizes = own["m_max_mv"] * gain * _sigmoid(currents, 20, 2.2) * (currents > 11)
        h_sizes = (
            own.get("h_max_mv", 0)
            * gain
            * _sigmoid(currents, 10, 1.1)
            * (1 - _sigmoid(currents, 20, 2.2))
            * (currents > 7)
        )
        for at, current, m_size, h_size in zip(stimuli, currents, m_sizes, h_sizes * jitter, strict=True):
            emg += artefact(time, at, current / 8) + wave(time, at + own["m_latency_ms"] / 1000, m_size)
            emg += wave(time, at + latency + taller, h_size)
            pulses[(time >= at) & (time < at + 0.001)] = current
        other = Channel("stimulus current", pulses, rate, "mA", "other", reason=_WHY)
    return Recording((Channel(own["muscle"], emg, rate, "mV", "emg", reason=_WHY), other), events=tuple(events))

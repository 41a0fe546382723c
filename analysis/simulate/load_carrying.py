"""One subject carries a load in either hand or both. The muscles of the other side hold the trunk up."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.methods.stretches import runs
from analysis.model import SIDES, Array, Channel, Marker, Recording, Truth
from analysis.simulate.signals import carrier

_STRIDE_S, _STRIDE_MM, _STANCE = 1.1, 1400.0, 0.6
_MARKER_HZ = 100.0
_REPEATABLE = 0.75  # the amplitude share of the waveform that recurs in every cycle


def design(definition: dict[str, Any]) -> Iterator[dict[str, str]]:
    for condition in ("left hand", "right hand", "both hands"):
        for direction in ("out", "back"):
            yield {"name": f"{condition}, {direction}", "subject": "S1", "condition": condition}


def _heel(phase: Array) -> tuple[Array, Array]:
    """Forwards and upwards, in mm, for a phase that counts strides from a heel strike."""
    swing = np.clip((phase % 1 - _STANCE) / (1 - _STANCE), 0, 1)
    return _STRIDE_MM * (np.floor(phase) + np.sin(np.pi / 2 * swing) ** 2), 40 + 120 * np.sin(np.pi * swing) ** 2


def _markers(time: Array, strikes: Array, heading: int) -> Iterator[Marker]:
    phase = np.interp(time, strikes, np.arange(len(strikes)))
    for name, lag, across in (("LHEE", 0, 60), ("RHEE", 0.5, -60)):
        forwards, up = _heel(phase - lag)
        yield Marker(
            name,
            np.column_stack([heading * (forwards + lag * _STRIDE_MM), np.full(len(time), heading * across), up]),
            _MARKER_HZ,
        )
        toe = np.column_stack(
            [heading * (forwards + lag * _STRIDE_MM + 200), np.full(len(time), heading * across), up / 2]
        )
        yield Marker(name.replace("HEE", "TOE"), toe, _MARKER_HZ)
    yield Marker("SACR", np.column_stack([heading * _STRIDE_MM * (phase - 0.3), 0 * time, 0 * time + 950]), _MARKER_HZ)


def record(definition: dict[str, Any], labels: dict[str, str], rng: np.random.Generator) -> Recording:
    rate = definition["rate_hz"]
    strikes = np.cumsum(_STRIDE_S * rng.normal(1, 0.002, definition["strides"] + 4)) - 1.7 * _STRIDE_S
    time = np.arange(round((strikes[-2] + 0.7) * rate)) / rate
    left_phase = np.interp(time, strikes, np.arange(len(strikes)))
    channels, truths = [], {}
    for number, (muscle, shape) in enumerate(definition["muscles"].items()):
        for lag, side in zip((0, 0.5), SIDES, strict=True):
            name, phase = f"{side} {muscle}", left_phase - lag
            effort = (
                1.0
                if labels["condition"] == "both hands"
                else shape["same_hand" if side in labels["condition"] else "other_hand"]
            )
            away = (phase[:, None] - np.array(shape["centres"]) + 0.5) % 1 - 0.5
            activation = shape["mv"] * effort * np.exp(-0.5 * (away / shape["width"]) ** 2).sum(axis=1)
            # The waveform's timing changes once a cycle, between its bursts.
            turn = np.floor(phase - shape["centres"][0] + 0.25 * (3 - len(shape["centres"]))).astype(int)
            jitter = rng.uniform(-0.03, 0.03, len(strikes) + 4)[turn]
            waveform = carrier(np.random.default_rng([definition["seed"], number, int(2 * lag)]), 4400, 4000, 0.6)
            repeated = np.interp((phase + jitter) % 1, np.arange(4400) / 4400, waveform)
            if [labels["name"], name] == definition["dead"]:
                activation = 0 * activation
            samples = activation * (
                _REPEATABLE * repeated + (1 - _REPEATABLE**2) ** 0.5 * carrier(rng, len(time), rate, 0.8)
            )
            samples += 0.004 * rng.standard_normal(len(time))
            if [labels["name"], name] == definition["artefact"]:
                samples += 1.6 * np.exp(-0.5 * ((time - 4.3) / 0.035) ** 2) * np.sin(2 * np.pi * 28 * time)
            channels.append(Channel(name, samples, rate, "mV", "emg", side, "it is simulated"))
            truths[name] = Truth(activation, runs(activation > 0.004) / rate)
    frames = np.arange(round(time[-1] * _MARKER_HZ)) / _MARKER_HZ
    return Recording(
        tuple(channels), tuple(_markers(frames, strikes, 1 if labels["name"].endswith("out") else -1)), truths=truths
    )

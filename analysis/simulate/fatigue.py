"""Isometric holds whose spectrum slides down at a known rate, with rest before and after."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.model import Channel, Recording, Truth
from analysis.simulate.signals import bursts, sliding_carrier


def design(definition: dict[str, Any]) -> Iterator[dict[str, str]]:
    for subject in range(1, definition["subjects"] + 1):
        for condition in definition["conditions"]:
            yield {"name": f"S{subject} {condition}", "subject": f"S{subject}", "condition": condition}


def record(definition: dict[str, Any], labels: dict[str, str], rng: np.random.Generator) -> Recording:
    rate, rest, hold = definition["rate_hz"], definition["rest_s"], definition["conditions"][labels["condition"]]
    person = np.random.default_rng([definition["seed"], 1000 + int(labels["subject"][1:])])
    gain, start_hz = person.uniform(0.5, 1.1), person.uniform(92, 108)
    time = np.arange(round((hold["duration_s"] + 2 * rest) * rate)) / rate
    held, span = np.clip(time - rest, 0, hold["duration_s"]), np.array([[rest, rest + hold["duration_s"]]])
    fall = hold["mdf_slope_hz_per_s"] * held
    # As fibres tire, more are recruited: the amplitude rises while the spectrum falls.
    activation = bursts(len(time), rate, span, [gain * hold["level"]], 0.6 / hold["duration_s"]) * (1 - fall / start_hz)
    samples = activation * sliding_carrier(rng, start_hz + fall, rate) + 0.008 * rng.standard_normal(len(time))
    channel = Channel("biceps", samples, rate, "mV", "emg", reason="it is simulated")
    return Recording((channel,), truths={"biceps": Truth(activation, span)})

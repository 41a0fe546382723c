"""Trunk movements in a 2 × 2 design: size raises muscle 1, and speed changes only the duration."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from analysis.model import Channel, Recording, Truth
from analysis.simulate.signals import carrier, heartbeats


def design(definition: dict[str, Any]) -> Iterator[dict[str, str]]:
    subjects = range(1, definition["subjects"] + 1)
    for subject, size, speed, repeat in product(subjects, ("small", "large"), ("slow", "fast"), (1, 2)):
        name = f"S{subject} {size}-{speed} {repeat}"
        yield {"name": name, "subject": f"S{subject}", "condition": f"{size}-{speed}", "size": size, "speed": speed}


def record(definition: dict[str, Any], labels: dict[str, str], rng: np.random.Generator) -> Recording:
    rate = definition["rate_hz"]
    time = np.arange(round(definition["duration_s"] * rate)) / rate
    centres = np.arange(4.8, time[-1] - 2.5, 4.8)
    centres = centres + rng.uniform(-0.25, 0.25, len(centres))
    gain = definition["subject_gain_mv"][int(labels["subject"][1:]) - 1]
    ecg = heartbeats(rng, len(time), rate)[0]
    channels, truths = [], {}
    for name, muscle in definition["muscles"].items():
        widths = definition["sigma_s"][labels["speed"]] * rng.normal(1, 0.05, len(centres))
        heights = gain * muscle[labels["size"]] * rng.normal(1, 0.09, len(centres))
        activation = heights @ np.exp(-0.5 * ((time - centres[:, None]) / widths[:, None]) ** 2)
        false_peak = 0.6 * gain * muscle["small"] * np.exp(-0.5 * ((time - 0.5) / 0.15) ** 2)
        samples = (activation + false_peak) * carrier(rng, len(time), rate)
        samples += gain * (0.025 * rng.standard_normal(len(time)) + muscle["ecg"] * ecg)
        channels.append(Channel(name, samples, rate, "mV", "emg", reason="it is simulated"))
        # A Gaussian has no edge: it counts as active while it exceeds the noise. The false peak is muscle too.
        peaks, sigmas = np.r_[0.6 * gain * muscle["small"], heights], np.r_[0.15, widths]
        half_widths = sigmas * np.sqrt(2 * np.log(peaks / (0.025 * gain)))
        truths[name] = Truth(activation + false_peak, np.r_[0.5, centres][:, None] + half_widths[:, None] * [-1, 1])
    return Recording(tuple(channels), truths=truths)

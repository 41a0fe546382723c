"""Walking with planted synergies: each muscle's drive is a weighted sum of a few bursts, with some of its own."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import ndimage

from analysis.methods.stretches import runs
from analysis.model import Array, Channel, Event, Recording, Truth
from analysis.simulate.signals import carrier


def design(definition: dict[str, Any]) -> Iterator[dict[str, str]]:
    for subject in range(1, definition["subjects"] + 1):
        for condition in definition["conditions"]:
            yield {"name": f"S{subject} {condition}", "subject": f"S{subject}", "condition": condition}


def planted_weights(definition: dict[str, Any], subject: str) -> Array:
    """Synergies × muscles, a little different for each person."""
    usual = np.array(list(definition["muscles"].values())).T
    person = np.random.default_rng([definition["seed"], 1000 + int(subject[1:])])
    return usual * person.uniform(0.7, 1.3, usual.shape) + person.uniform(0, 0.08, usual.shape)


def record(definition: dict[str, Any], labels: dict[str, str], rng: np.random.Generator) -> Recording:
    rate, count = definition["rate_hz"], definition["strides"]
    strikes = np.cumsum(definition["stride_s"] * rng.normal(1, 0.015, count + 3)) - 1.6 * definition["stride_s"]
    time = np.arange(round((strikes[-2] + 0.4) * rate)) / rate
    phase = 100 * np.interp(time, strikes, np.arange(len(strikes)))
    # Synergies that a condition gives the same peak are one: they share their drive, stride by stride.
    peaks, drives = definition["conditions"][labels["condition"]], {}
    for peak in dict.fromkeys(peaks):
        centres = 100 * np.arange(-1, count + 3) + peak + rng.normal(0, 1.5) + rng.normal(0, 1.2, count + 4)
        shapes = np.exp(-0.5 * ((phase[:, None] - centres) / definition["sigma_percent"]) ** 2)
        drives[peak] = shapes @ rng.normal(1, 0.12, count + 4)
    shared = planted_weights(definition, labels["subject"]).T @ np.array([drives[peak] for peak in peaks])
    channels, truths = [], {}
    for name, drive in zip(definition["muscles"], shared, strict=True):
        own = ndimage.gaussian_filter1d(rng.standard_normal(len(time)), 0.007 * rate)
        activation = rng.uniform(80, 250) * drive * np.exp(definition["own_share"] * own / own.std())
        samples = activation * carrier(rng, len(time), rate) + 4 * rng.standard_normal(len(time))
        channels.append(Channel(name, samples, rate, "uV", "emg", "right", "it is simulated"))
        truths[name] = Truth(activation, runs(drive > 0.15 * drive.max()) / rate)
    events = tuple(Event(float(at), "Foot Strike", "right") for at in strikes[1:-1])
    return Recording(tuple(channels), events=events, truths=truths)

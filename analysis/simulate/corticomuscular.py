"""EEG over the leg area that drives a muscle: a steady hold, and a recording with involuntary bursts."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.model import Array, Channel, Recording, Truth
from analysis.simulate.signals import bursts, carrier, frequencies, shaped_noise

# How much of the source under Cz each electrode sees.
_ELECTRODES = {"FC3": 0.03, "FCz": 0.3, "FC4": 0.03, "C3": 0.12, "Cz": 1.0, "C4": 0.12, "P3": 0.0, "Pz": 0.1, "P4": 0.0}
_MUSCLE = "right tibialis anterior"


def design(definition: dict[str, Any]) -> Iterator[dict[str, str]]:
    for number, condition in enumerate(definition["recordings"], 1):
        yield {"name": condition, "subject": f"S{number}", "condition": condition}


def record(definition: dict[str, Any], labels: dict[str, str], rng: np.random.Generator) -> Recording:
    own, rate = definition["recordings"][labels["name"]], definition["rate_hz"]
    length, lead = round(own["duration_s"] * rate), round(own["lead_ms"] * rate / 1000)
    bins = frequencies(length, rate)

    def rhythm(centre_hz: float, width_hz: float) -> Array:
        return shaped_noise(rng, length, np.exp(-0.5 * ((bins - centre_hz) / width_hz) ** 2))

    if count := own["bursts"]:
        onsets = 1 + np.arange(count) * (own["duration_s"] - 2) / count + rng.uniform(0, 0.5, count)
        spans = np.column_stack([onsets, onsets + rng.uniform(0.6, 1.7, count)])
        drive = bursts(length, rate, spans, rng.uniform(0.8, 1.2, count), taper=0.45)
        shared = drive * (0.8 * rhythm(20, 2.2) + rhythm(36, 2.8))
        # A rhythm between the two swells with each burst, without being in the EMG itself.
        source = shared + 9 * drive * np.sin(2 * np.pi * 28.5 * np.arange(length) / rate)
    else:
        spans, drive = np.array([[0, own["duration_s"]]]), np.ones(length)
        source = shared = rhythm(20, 3.5)
    activation = 80 * np.roll(drive, lead)
    muscle = activation * carrier(rng, length, rate) + 22 * np.roll(shared, lead) + 3 * rng.standard_normal(length)
    background = 1 / (bins + 2) ** 1.4 * (1 + 3 * np.exp(-0.5 * (bins - 10) ** 2))
    channels = [
        Channel(
            name,
            3.2 * weight * source + 11 * shaped_noise(rng, length, background),
            rate,
            "uV",
            "eeg",
            reason="it is simulated",
        )
        for name, weight in _ELECTRODES.items()
    ]
    emg = Channel(_MUSCLE, muscle, rate, "uV", "emg", "right", "it is simulated")
    return Recording((emg, *channels), truths={_MUSCLE: Truth(activation, spans + lead / rate * bool(count))})

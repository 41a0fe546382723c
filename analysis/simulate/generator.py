"""The signal generator: bursts with whatever spoils real recordings, in amounts that the user sets."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.model import Channel, Event, Recording, Truth
from analysis.recipe.generator import Generator
from analysis.simulate.signals import burst_times, bursts, carrier, heartbeats

_BURST_MV = 0.2
_STRENGTHS = {"full effort": 1.0, "reduced effort": 0.7}


def design(definition: dict[str, Any]) -> Iterator[dict[str, str]]:
    for condition in _STRENGTHS:
        for repeat in range(1, definition["repeats"] + 1):
            yield {"name": f"{condition} {repeat}", "subject": "S1", "condition": condition}


def record(definition: dict[str, Any], labels: dict[str, str], rng: np.random.Generator) -> Recording:
    settings = Generator(**definition.get("settings", {}))
    rate, period = settings.rate, 1.6
    length = round((max(settings.bursts, 4) * period + 1) * rate)
    time = np.arange(length) / rate
    # One burst to a cycle, so that the gait pages have something to cut.
    strikes = 0.7 + period * np.arange(settings.bursts + 1)
    after_strikes = np.array([burst_times(rng, 1, (0.25, 1), (0.1, 0.3))[0] for _ in strikes[1:]]).reshape(-1, 2)
    spans = strikes[:-1, None] + after_strikes
    activation = bursts(length, rate, spans, np.full(len(spans), _STRENGTHS[labels["condition"]]))
    noise = 10 ** (-settings.snr / 20)
    muscle = activation * carrier(rng, length, rate)
    samples = muscle + noise * rng.standard_normal(length)
    hum = np.sin(100 * np.pi * time)
    if rate > 300:  # the third harmonic, at 150 Hz, must lie below half the rate
        hum += 0.25 * np.sin(300 * np.pi * time)
    samples += settings.mains / 100 * 2**0.5 * hum
    samples += settings.ecg / 100 * heartbeats(rng, length, rate)[0]
    swing = bursts(length, rate, spans[:, :1] + np.array([-0.1, 0.3]), rng.uniform(0.5, 1, len(spans)), taper=1)
    samples += settings.movement / 100 * swing * np.sin(2 * np.pi * 6 * time)
    limit = np.abs(samples).max() * settings.clipping / 100
    neighbour = 0.3 * muscle + 0.6 * np.roll(activation, round(0.4 * rate)) * carrier(rng, length, rate)
    channels = (
        Channel("muscle", _BURST_MV * np.clip(samples, -limit, limit), rate, "mV", "emg", "right", "it is simulated"),
        Channel(
            "neighbour",
            _BURST_MV * (neighbour + noise * rng.standard_normal(length)),
            rate,
            "mV",
            "emg",
            "right",
            "it is simulated",
        ),
        Channel("Cz", 10 * rng.standard_normal(length), rate, "uV", "eeg", reason="it is simulated"),
    )
    events = tuple(Event(float(strike), "Foot Strike", "right") for strike in strikes)
    return Recording(channels, events=events, truths={"muscle": Truth(_BURST_MV * activation, spans)})

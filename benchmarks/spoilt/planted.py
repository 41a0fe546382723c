"""What the planted studies of muscles and sensors have in common."""

import uuid
from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.methods.forms import with_form
from analysis.model import Array, Channel, Event, Recording, Study, Trial

RATE_HZ = 1000


def time_of(samples: Array) -> Array:
    return np.arange(len(samples)) / RATE_HZ


def during(samples: Array, start_s: float, end_s: float) -> Array:
    return (time_of(samples) >= start_s) & (time_of(samples) < end_s)


def noise_like(samples: Array, sd: float, seed: int = 99) -> Array:
    return np.random.default_rng(seed).normal(0, sd, len(samples))


def hum_like(samples: Array, height: float, frequency_hz: float = 50) -> Array:
    return height * np.sin(2 * np.pi * frequency_hz * time_of(samples))


def muscle(samples: Array, name: str = "muscle") -> Channel:
    return Channel(name, samples, RATE_HZ, "mV", "emg")


def study_of(*channels: Channel, strikes_s: Sequence[float] = ()) -> Study:
    events = tuple(Event(float(each), "Foot Strike") for each in strikes_s)
    recording, key = Recording(tuple(map(with_form, channels)), events=events), uuid.uuid4().hex
    return Study(key, "Simulated", (Trial("planted", "S1", "task", key, key, lambda: recording),))


def summarised(summary: pd.DataFrame) -> float:
    return float(summary["mean"].iloc[0])

"""Studies of samples that a script already holds."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace

from numpy.typing import ArrayLike

from analysis import cache
from analysis.formats.readers.in_memory import from_samples
from analysis.model import Recording, Study, Trial


def study_of(recording: Recording, name: str) -> Study:
    """Its key is made from all that it holds, so that changed samples never meet an earlier result."""
    channels = [
        (hashlib.sha256(each.samples.tobytes()).hexdigest(), vars(replace(each, samples=each.samples[:0])))
        for each in recording.channels
    ]
    key = cache.digest(channels, recording.events, recording.notes, recording.clock_start_s)
    trial = Trial(name, "S1", "unlabelled", key, key, lambda: recording, origin=name)
    return Study(f"memory:{key}", name, (trial,))


def from_arrays(arrays: Mapping[str, ArrayLike], *, rate_hz: float, unit: str | Mapping[str, str] = "") -> Study:
    """A `Study` of one recording, from a dict of one-dimensional arrays by channel name, or from a DataFrame.

    `unit` is that of all channels, or a dict with that of each. Each channel's kind is found as it is for a file.

    >>> import numpy as np, analysis
    >>> sine = np.sin(2 * np.pi * 80 * np.arange(4000) / 1000)
    >>> study = analysis.from_arrays({"biceps": sine}, rate_hz=1000, unit="mV")
    >>> round(float(analysis.table("amplitude", study, {"notch.mains": "off"})["rms"][0]), 2)
    0.71
    """
    return study_of(from_samples(arrays, rate_hz, unit), "arrays")

"""Level walking: two shank muscles with the published timings, and a spiky four-level foot switch."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from analysis.methods.gait import norms
from analysis.methods.stretches import runs
from analysis.model import Channel, Recording, Truth
from analysis.simulate.signals import bursts, carrier

_MUSCLES = {
    "right tibialis anterior": norms.TIBIALIS_ANTERIOR,
    "right gastrocnemius lateralis": norms.GASTROCNEMIUS_LATERALIS,
}
_SWITCH_ENDS = (0.07, 0.38, 0.60)  # of heel contact, flat foot and push-off; swing is the highest level


def design(definition: dict[str, Any]) -> Iterator[dict[str, str]]:
    for subject in range(1, definition["subjects"] + 1):
        for condition in definition["conditions"]:
            yield {"name": f"S{subject:02} {condition}", "subject": f"S{subject:02}", "condition": condition}


def record(definition: dict[str, Any], labels: dict[str, str], rng: np.random.Generator) -> Recording:
    rate, pace = definition["rate_hz"], definition["conditions"][labels["condition"]]
    person = np.random.default_rng([definition["seed"], 1000 + int(labels["subject"][1:])])
    stride = pace["stride_s"] * person.normal(1, 0.04)
    strikes = np.cumsum(stride * rng.normal(1, 0.015, definition["strides"] + 4)) - 1.6 * stride
    time = np.arange(round((strikes[-2] + 0.4) * rate)) / rate
    channels, truths = [], {}
    for name, (main, occasional) in _MUSCLES.items():
        habit, gain = person.normal(0, 1.5), person.uniform(80, 200) * pace["effort"] * rng.normal(1, 0.1)
        timings = (
            np.array([*main, *occasional])
            + habit
            + rng.normal(0, 1.2, (len(strikes) - 1, len(main) + len(occasional), 2))
        )
        is_main = np.arange(timings.shape[1]) < len(main)
        occurs = is_main | (rng.random(timings.shape[:2]) < 0.15)
        spans = (strikes[:-1, None, None] + np.diff(strikes)[:, None, None] * timings / 100)[occurs]
        heights = (gain * np.where(is_main, 1, 0.5) * rng.normal(1, 0.12, occurs.shape))[occurs]
        activation = bursts(len(time), rate, spans, heights, taper=0.3)
        samples = activation * carrier(rng, len(time), rate, pace["spectrum"]) + 5 * rng.standard_normal(len(time))
        channels.append(Channel(name, samples, rate, "uV", "emg", "right", "it is simulated"))
        truths[name] = Truth(activation, runs(activation > 0) / rate)
    phase = np.interp(time, strikes, np.arange(len(strikes))) % 1
    switch = 1.0 + np.searchsorted(_SWITCH_ENDS, phase)
    for start in rng.integers(0, len(time), 25):
        switch[start : start + rng.integers(2, 12)] = rng.integers(1, 5)
    switch += 0.02 * rng.standard_normal(len(time))
    return Recording(
        (*channels, Channel("right foot switch", switch, rate, "V", "footswitch", "right", "it is simulated")),
        truths=truths,
    )

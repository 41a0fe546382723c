"""Studies of 30 and of 300 walks: 8 muscles for 30 s at 2 kHz, as EDF files with a table of events each."""

import os
from pathlib import Path

import edfio
import numpy as np

from analysis.simulate.signals import carrier

RATE, SECONDS = 2000, 30
MUSCLES = ("tibialis anterior", "soleus", "gastrocnemius medialis", "vastus medialis")
MUSCLES += ("vastus lateralis", "rectus femoris", "semitendinosus", "gluteus medius")


def write_study(folder: Path, count: int) -> Path:
    """Ten recordings a person: five at each of two speeds."""
    folder.mkdir(parents=True)
    rng, time = np.random.default_rng(count), np.arange(RATE * SECONDS) / RATE
    noise = np.array([carrier(rng, 2 * len(time), RATE) for _ in range(16)])
    for at in range(count):
        fast = at % 2
        name = f"S{at // 10 + 1:02}_{('slow', 'fast')[fast]}_{at % 10 // 2 + 1}"
        strikes = 0.3 + np.cumsum(rng.normal(1.15 - 0.15 * fast, 0.02, 34)) - 1
        phase = np.interp(time, strikes, np.arange(len(strikes)))
        signals = []
        for index, muscle in enumerate(MUSCLES):
            level = 0.03 + np.exp(4 * (np.cos(2 * np.pi * (phase - index / 8)) - 1))
            own = noise[rng.integers(16)][rng.integers(len(time)) :][: len(time)]
            samples = (0.1 + 0.03 * fast) * rng.lognormal(0, 0.1) * level * own + rng.normal(0, 0.002, len(time))
            signals.append(edfio.EdfSignal(samples, RATE, label=f"R {muscle}"[:16].strip(), physical_dimension="mV"))
        edfio.Edf(signals).write(folder / f"{name}.edf")
        rows = (f"{each:.4f},heel strike,right" for each in strikes if 0 < each < SECONDS)
        (folder / f"{name}_events.csv").write_text(os.linesep.join(["time,event,side", *rows]))
    return folder

"""The commonest handout, simulated: one file, both arms, comments, rising squeezes and a hold, with force."""

import numpy as np

from analysis.simulate.signals import bursts
from tests.support import emg

RATE = 1000.0
ARMS = {"dominant": (1.2, [80, 150, 230, 320]), "non-dominant": (1.8, [70, 130, 200, 270])}  # µV/N, and squeezes in N
_SQUEEZE_S, _PAUSE_S, _HOLD_S = 2, 2, 12
_TIRED = 1.6  # times the EMG for the same force


def handout():
    """The EMG in mV, the force in N, and each comment's time."""
    spans, forces, sizes, comments, now = [], [], [], {}, 1
    for arm, (slope, squeezes) in ARMS.items():
        comments[arm] = now
        for force, length, cost in [*((each, _SQUEEZE_S, 1) for each in squeezes), (squeezes[2], _HOLD_S, _TIRED)]:
            spans.append((now + _PAUSE_S, now := now + _PAUSE_S + length))
            forces.append(force)
            sizes.append(slope * cost * force / 1000)
        now += 1
    signal = emg(now + 2, RATE, spans, sizes, noise=0.004)
    force = bursts(len(signal), RATE, np.array(spans), forces)
    return signal, force + np.random.default_rng(0).normal(0, 0.3, len(force)), comments


def write_handout(path):
    """As LabChart exports it."""
    signal, force, comments = handout()
    said = {round(time * RATE): f"\t#* {text} " for text, time in comments.items()}
    head = ["Interval=\t0.001 s", "ChannelTitle=\tEMG\tGrip force", "UnitName=\tmV\tN", "Range=\t2.000 mV\t500.0 N"]
    rows = (f"{at / RATE:.3f}\t{signal[at]:.5f}\t{force[at]:.2f}{said.get(at, '')}" for at in range(len(signal)))
    path.write_text("\n".join([*head, *rows]))
    return path

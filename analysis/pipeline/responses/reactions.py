"""Voluntary reactions to a cue, and the force that follows them."""

import numpy as np

from analysis.methods.responses import evoked
from analysis.methods.stretches import present
from analysis.pipeline.activations.detectors import activations
from analysis.pipeline.envelope.messages import SWEEPS
from analysis.pipeline.responses.stimuli import Stimuli
from analysis.pipeline.responses.sweeps import Sweeps, Window
from analysis.pipeline.run import Run, Signal


def force_beside(run: Run, signal: Signal, stimuli: Stimuli) -> Signal | None:
    forces = [
        each
        for each in run.signals_of(signal.whole.trial).values()
        if each.kind == "force" and each is not stimuli.trigger
    ]
    return min(forces, key=lambda each: each.side != signal.side, default=None)


def reactions_in(run: Run, signal: Signal, stimuli: Stimuli, found: Sweeps, window: Window) -> list[evoked.Response]:
    own = run.varied(quiet=True)
    bursts = np.array([(each.start, each.end) for each in activations(own, signal.whole).activations]).reshape(-1, 2)
    run.notes += [note for note in own.notes if not note.message.is_a(SWEEPS)]
    responses, inside = [], (found.time_ms >= window[0]) & (found.time_ms <= window[1])
    for stimulus_s, row in zip(stimuli.times_s, found.rows, strict=True):
        on, off = ((bursts / signal.rate_hz - stimulus_s) * 1000).T
        later, values = on[(on >= window[0]) & (on <= window[1])], present(row[inside])
        early = bool(((on < window[0]) & (off > window[0])).any())
        size, area = (np.ptp(values), np.abs(values).sum() * 1000 / signal.rate_hz) if len(values) else (np.nan, np.nan)
        latency = later[0] if len(later) and not early else np.nan
        responses.append(evoked.Response(latency, size, area, early or len(later) > 0, early))
    return responses

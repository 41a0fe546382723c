"""What makes synergies with no help from the nervous system: cross-talk, and electrodes that record no muscle."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from analysis.methods import spectrum, stretches
from analysis.methods.gait import cross_talk
from analysis.model import Array
from analysis.pipeline.envelope.conditioning import filtered
from analysis.pipeline.run import Run, Signal, stage, unchanged

# Correlations of two raw signals. In good recordings, one pair of neighbours may reach a half.
_SHARED, _MOSTLY_SHARED, _MANY_PAIRS = 0.35, 0.6, 3


@dataclass(frozen=True)
class Electrode:
    is_dead: bool
    rate_hz: float
    excerpts: Array  # empty for an envelope, which cannot show either fault


@stage(filtered, on_disk=True, cut=unchanged)
def electrode(run: Run, signal: Signal) -> Electrode:
    source, rate = filtered(run, signal), signal.rate_hz
    if source.was_rectified:
        return Electrode(False, rate, np.empty((0, 0)))
    is_dead = spectrum.lacks_muscle(stretches.bridged(signal.samples())[0], rate)
    return Electrode(is_dead, rate, cross_talk.excerpts(source.bridged, rate))


def sharing_pairs(electrodes: Sequence[Electrode]) -> list[tuple[int, int, float]]:
    """The places of those that record much the same raw signal, with its correlation; the highest first.

    There are none unless they are many, or one is very close.
    """
    alike: dict[tuple[object, ...], list[int]] = {}
    for at, each in enumerate(electrodes):
        if each.excerpts.size:
            alike.setdefault((each.rate_hz, each.excerpts.shape), []).append(at)
    found = []
    for places in alike.values():
        r = cross_talk.correlations(np.array([electrodes[at].excerpts for at in places]))
        found += [(places[a], places[b], float(r[a, b])) for a, b in combinations(range(len(places)), 2)]
    pairs = sorted((each for each in found if each[2] > _SHARED), key=lambda each: -each[2])
    are_many = len(pairs) >= max(_MANY_PAIRS, len(electrodes) // 2)
    return pairs if are_many or (pairs and pairs[0][2] > _MOSTLY_SHARED) else []

import numpy as np
import pytest

from analysis.model import Channel
from analysis.pipeline.coupling import messages as said
from analysis.simulate.signals import heartbeats
from tests.remedies.following import Case, first, follow, look, over
from tests.remedies.signals import alone, during, efforts, hold, setting, sine

SCALP, UNPLACED = ("C3", "Cz", "F3", "P3", "T7"), tuple(f"EEG {at}" for at in range(5))
EMG = hold(30)
BEATS = heartbeats(np.random.default_rng(3), len(EMG), 1000)[0]
BEATS = BEATS / np.abs(BEATS).max()
JOLT = 12 * np.random.default_rng(7).standard_normal(len(EMG)) * during(EMG, 10, 10.5)
coupled = first("coupled")


def eeg(seed, length=EMG.size):
    return np.random.default_rng(100 + seed).standard_normal(length)


def pair(names=("C3",), in_eeg=0, in_emg=0, emg=EMG):
    scalp = {name: Channel(name, 10 * (eeg(at, len(emg)) + in_eeg), 1000, "µV", "eeg") for at, name in enumerate(names)}
    return alone({"m": emg + 0.1 * in_emg, **scalp})


def files(*names, shared=0):
    return {
        "a.csv": {
            "biceps (mV)": EMG + 0.1 * shared,
            **{f"{name} (uV)": 10 * (eeg(at) + shared) for at, name in enumerate(names)},
        }
    }


def placed(desk):
    for old, new in zip(UNPLACED, SCALP[:3], strict=False):
        desk.set_channel(old, "name", new)


CASES = [
    Case(said.NO_SUCH_CHANNEL, pair, "coupling", {"coupling.eeg": "x"}),
    Case(said.NO_SCALP, lambda: files("EMG 2"), "electrodes", edit=setting("EMG 2", "kind", "eeg")),
    Case(said.SAME_CHANNEL, pair, "coupling", {"coupling.eeg": "m"}),
    Case(said.TOO_FEW_TO_REFERENCE, pair, "coupling", {"coupling.reference": "average"}),
    Case(said.NO_POSITIONS, lambda: pair(UNPLACED), "coupling", {"coupling.reference": "laplacian"}),
    Case(said.NO_POSITIONS, lambda: files(*UNPLACED[:3]), "coupling", {"coupling.reference": "laplacian"}, edit=placed),
    Case(said.EMG_FIXED, pair, "/coupling/compare", {"coupling.emg": "m", "compare.by": "muscle"}),
    Case(said.ONE_SEGMENT, lambda: pair(emg=hold(1.2)), "coupling"),
    Case(said.NO_BIN, pair, "coupling", {"coherence.low": 20.1, "coherence.high": 20.2}),
    Case(said.PLAIN_LIMIT, pair, "coupling", {"coherence.limit": "plain", "coherence.overlap": 0.9}),
    Case(
        said.HUM, lambda: pair(in_eeg=2 * sine(EMG, 50), in_emg=2 * sine(EMG, 50)), "coupling", {"notch.mains": "off"}
    ),
    Case(
        said.JOLTS,
        lambda: files("C3", shared=JOLT),
        "coupling",
        edit=lambda desk: desk.mark_artefact("biceps", 9.9, 10.6),
    ),
    Case(said.ALL_OVER_SCALP, lambda: pair(SCALP, eeg(9), eeg(9)), "coupling", {}, coupled, 0),
    Case(said.ALL_OVER_SCALP, lambda: pair(UNPLACED, eeg(9), eeg(9)), "coupling", {}, coupled, 0),
    Case(said.TAKE_A_REFERENCE, lambda: pair(SCALP, 6 * BEATS, 8 * BEATS), "coupling", {}, coupled, 0),
    Case(said.TAKE_A_REFERENCE, lambda: pair(UNPLACED, 6 * BEATS, 8 * BEATS), "coupling", {}, coupled, 0),
    Case(said.FAINT_HEARTBEAT, lambda: pair(SCALP, BEATS, 0.8 * BEATS), "coupling", {}, coupled, 0),
    Case(said.CUT_PULLS_LAGS, lambda: pair(emg=efforts()), "burst-correlation", {"correlation.lag": "cut"}),
]


@over(CASES)
def test_the_remedy_works(case, tmp_path):
    follow(case, tmp_path)


@pytest.mark.parametrize("count", [1, 2])
def test_too_few_electrodes_are_not_told_to_take_another_reference(count):
    (warning,) = look(pair(SCALP[:count], 6 * BEATS, 8 * BEATS), "coupling", {}).saying(said.HEARTBEAT)
    assert (warning.fix, "reference" in warning) == ({}, False)

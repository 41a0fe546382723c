"""Every file in ../shared/awkward gives what its expected.json states."""

import json

import numpy as np
import pytest
from scipy import signal

from analysis import InputError, open_study
from tests.support import ROOT, missing

FOLDER = ROOT.parent / "shared" / "awkward"
EXPECTED = json.loads((FOLDER / "expected.json").read_text("utf-8")) if FOLDER.exists() else {"absent": {}}
PROSE = {"was", "note", "std_of", "give_rate", "rate_tolerance", "opens"}


def opened(name):
    expected = EXPECTED[name]
    study = open_study(FOLDER / name, rate_hz=expected["rate_hz"] if expected.get("give_rate") else None)
    assert not study.problems
    return [trial.load() for trial in study.trials]


def muscles(recording):
    return [channel for channel in recording.channels if channel.kind == "emg"]


def doubts(recording):
    return " ".join(note for note in recording.notes if note.doubt)


def measured(key, expected, recordings):
    """What was found, and what it must equal. Single values are those of the first EMG channel."""
    recording, wanted = recordings[0], expected[key]
    first, times = muscles(recording)[0], [event.time_s for event in recording.events]
    samples, rate = first.samples, first.rate_hz
    sweeps = [muscles(each)[0].samples for each in recordings]
    after = round((0.005 - recording.clock_start_s) * rate)  # a stimulus leaves an artefact
    match key:
        case "recordings" | "sweeps":
            return len(recordings), wanted
        case "rate_hz":
            return rate, pytest.approx(wanted, rel=expected.get("rate_tolerance", 1e-5))
        case "n_samples" | "samples":
            return len(samples), wanted
        case "emg_channels":
            return len(muscles(recording)), wanted
        case "unit" | "kind":
            return getattr(first, key), wanted
        case "std" | "sd":
            return np.nanstd(samples), pytest.approx(wanted, rel=2e-3)
        case "sd_V" | "sd_mV" | "sd_uV":
            return (samples.std(), first.unit), (pytest.approx(wanted, rel=1e-4), key[3:])
        case "mean_mV":
            return samples.mean(), pytest.approx(wanted, abs=1e-6)
        case "events_s" | "event_s":
            return times, pytest.approx(np.ravel(wanted).tolist(), abs=1e-3)
        case "labels":
            return [event.label for event in recording.events], wanted
        case "sides":
            return [channel.side for channel in recording.channels], wanted
        case "spike_s":
            return np.nanargmax(np.abs(samples)) / rate, pytest.approx(wanted, abs=1e-3)
        case "rms_mV_between":
            pieces = np.split(samples, [round(time * rate) for time in times])[1:-1]
            return [np.sqrt(np.mean(piece**2)) for piece in pieces], pytest.approx(wanted, rel=0.1)
        case "peak_to_peak_mV":
            return [np.ptp(sweep[after:]) for sweep in sweeps], pytest.approx(wanted, rel=0.1)
        case "stimulus_s":
            return [-each.clock_start_s for each in recordings], pytest.approx([wanted] * len(recordings))
        case "latency_ms":
            responses = [np.abs(sweep[after:] - np.median(sweep)) for sweep in sweeps]
            onsets = (after + np.array([np.argmax(each > 0.2 * each.max()) for each in responses])) / rate
            return 1000 * (onsets + recording.clock_start_s), pytest.approx(wanted, abs=3)
    raise AssertionError(f"Nothing checks “{key}”")


def coherence(recording):
    one, other = (channel.samples for channel in recording.channels)
    length = min(len(one), len(other))
    return signal.coherence(one[:length], other[:length], nperseg=500)[1][16:29].mean()  # the planted band, in Hz


def two_muscles(recording):
    found = [(each.name, each.unit, each.rate_hz) for each in muscles(recording)]
    return found == [("Biceps", "mV", 1000), ("Triceps", "mV", 1000)]


# What expected.json says in words.
IN_WORDS = {
    "c3d_70000_frames_cut.c3d": lambda found: "cut off" in doubts(found),
    "bv_paused.vhdr": lambda found: "298 s at 2 s" in doubts(found),
    "xdf_drift.xdf": lambda found: (
        coherence(found)
        == pytest.approx(coherence(open_study(FOLDER / "xdf_same_clock.xdf").trials[0].load()), abs=0.03)
    ),
    "units_row.csv": two_muscles,
    "decimal_commas_as_text.xlsx": two_muscles,
    "strict_open_xml.xlsx": two_muscles,
    "units_in_cells.xlsx": lambda found: [each.name for each in muscles(found)] == ["Biceps", "Triceps"],
}
MAY_BE_REFUSED = {"c3d_70000_frames_cut.c3d": "cut off", "units_in_cells.xlsx": "unit"}


@pytest.mark.parametrize("name", EXPECTED)
def test_an_awkward_file_gives_its_expected_result(name):
    if not FOLDER.exists():
        missing(f"the awkward files are not at {FOLDER}")
    try:
        recordings = opened(name)
    except InputError as error:
        if name in MAY_BE_REFUSED and MAY_BE_REFUSED[name] in str(error).removeprefix(name):
            return
        raise
    keys = EXPECTED[name].keys() - PROSE
    assert muscles(recordings[0])
    assert keys or name in IN_WORDS or EXPECTED[name].get("opens")
    for key in sorted(keys):
        found, wanted = measured(key, EXPECTED[name], recordings)
        assert found == wanted, key
    assert name not in IN_WORDS or IN_WORDS[name](recordings[0])

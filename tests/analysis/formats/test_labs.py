import json

import numpy as np
import pytest

from analysis import read_recording
from analysis.errors import MissingRateError
from tests.support import emg, real, table, write_csv


def reference(name):
    return next(each for each in json.loads(real("labs/manifest.json").read_text()) if name in each["file"])[
        "reference"
    ]


def rms(path, channel, start, end, settings=None):
    found = table("amplitude", path, {"interval.start": start, "interval.end": end, **(settings or {})})
    return found[found.channel == channel].rms.item()


def test_a_biometrics_header_gives_names_units_and_rate():
    path = real("labs/knee_extensions.txt")
    assert [(each.name, each.kind, each.unit, each.rate_hz) for each in read_recording(path).channels] == [
        *((name, "emg", "mV", 1000) for name in ("RF", "BF", "VM", "ST")),
        ("FX", "other", "deg", 1000),
    ]
    stated = reference("knee")
    assert 1000 * rms(path, "VM", *stated["extension_s"][0]) == pytest.approx(stated["extension_rms_uV"][0], rel=0.02)


def test_a_biometrics_header_that_states_no_rate_gets_none(tmp_path):
    head = "File Name: a.log\nChannel 1: 'RF', 1000 values, engineering units: mV, no filters.\n\n"
    (tmp_path / "a.txt").write_text(head + "\n".join(f"{x:.4f}" for x in emg(1)))
    with pytest.raises(MissingRateError):
        read_recording(tmp_path / "a.txt")
    assert read_recording(tmp_path / "a.txt", rate_hz=1000).channels[0].name == "RF"


def test_held_samples_are_emg_and_their_labels_keep_their_times():
    recording = read_recording(real("labs/gestures.txt"))
    assert [(each.kind, each.rate_hz) for each in recording.channels] == [("emg", 1000)] * 8 + [("other", 1000)]
    labels, first = recording.channel("class").samples, recording.channels[0].samples
    assert set(labels) == set(range(7))
    for segment in reference("gestures")["segments"]:
        start, end = (round(1000 * (segment[key] - recording.clock_start_s)) for key in ("from_s", "to_s"))
        assert set(labels[start:end]) == {segment["label"]}
        assert 1e6 * first[start:end].std() == pytest.approx(segment["rms_channel1_uV"], rel=0.03)
    assert any(note.startswith("Check") and "clock in ms" in note for note in recording.notes)


def test_held_samples_keep_their_amplitude_under_the_high_pass_that_the_warning_names():
    segment = reference("gestures")["segments"][1]
    found = rms(real("labs/gestures.txt"), "channel1", segment["from_s"], segment["to_s"], {})
    assert 1e6 * found == pytest.approx(segment["rms_channel1_uV"], rel=0.05)


def test_a_typed_rate_outranks_a_clock_that_was_only_taken_for_ms():
    recording = read_recording(real("labs/gestures.txt"), rate_hz=500)
    assert recording.channels[0].rate_hz == 500
    (said,) = (note for note in recording.notes if "1000" in note)
    assert said.startswith("Check: The given 500 Hz is used, but the file's time column means 1000 Hz")


def test_a_skip_that_outlasts_a_held_sample_is_a_gap(tmp_path):
    ticks = [at for at in range(3000) if at % 50 != 7 and not 1000 <= at < 1200]
    held = np.repeat(emg(0.6), 5)
    (tmp_path / "a.csv").write_text("\n".join(["time (ms),m", *(f"{at},{held[at]:.4f}" for at in ticks)]))
    samples = read_recording(tmp_path / "a.csv").channels[0].samples
    assert np.flatnonzero(np.isnan(samples)).tolist() == list(range(1000, 1200))


@pytest.mark.parametrize(
    ("heading", "name", "unit", "kind"),
    [
        ("Grip", "Grip", "", "force"),
        ("Clench (kg)", "Clench", "kg", "force"),
        ("Hand dynamometer (mV)", "Hand dynamometer", "mV", "force"),
        ("Grip (% MVC)", "Grip", "% MVC", "force"),
        ("Bulb (psi)", "Bulb", "psi", "force"),
        ("CH2 [kPa]", "CH2", "kPa", "force"),
        ("CH2 (lb)", "CH2", "lb", "force"),
        ("Blood pressure (kPa)", "Blood pressure", "kPa", "other"),
        ("Grip angle", "Grip angle", "", "other"),
        ("FX (deg)", "FX", "deg", "other"),
        ("Integrated EMG (mV)", "Integrated EMG", "mV", "other"),
        ("Biceps RMS", "Biceps RMS", "", "other"),
        ("Triceps RMS", "Triceps RMS", "", "emg"),
        ("Triceps (% MVC)", "Triceps", "% MVC", "emg"),
    ],
)
def test_the_kind_of_a_slow_channel_beside_emg(tmp_path, heading, name, unit, kind):
    path = write_csv(tmp_path / "a.csv", Biceps=emg(2), **{heading: np.hanning(2000)})
    channel = read_recording(path).channels[1]
    assert (channel.name, channel.unit, channel.kind) == (name, unit, kind)


def test_emg_that_is_named_after_its_task_stays_emg(tmp_path):
    path = write_csv(tmp_path / "a.csv", rest=emg(2), clench=5 * emg(2, seed=1))
    assert [each.kind for each in read_recording(path).channels] == ["emg", "emg"]

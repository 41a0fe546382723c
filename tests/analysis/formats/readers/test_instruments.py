"""TDMS, Spike2, EEGLAB and FIF, and what happens when a reader cannot do its work."""

import struct
import sys
from concurrent.futures import wait

import mne
import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from analysis import InputError, open_study, read_recording
from analysis.earlier import trees as earlier
from analysis.formats import read_file
from analysis.formats.common import isolation
from tests.support import emg

TA = (emg() * 1000).round()


def tdms(folder, groups=("Run",)):
    with TdmsWriter(folder / "a.tdms") as writer:
        stated = {"wf_increment": 0.001, "unit_string": "µV"}
        writer.write_segment([ChannelObject(group, "TA", TA, stated) for group in groups])
    return folder / "a.tdms"


def spike2(folder):
    """Version 6 of the SON format: a waveform in one block, and a key pressed at 1.5 s."""

    def channel(place, title, kind, more=b""):
        fields = (0, -1, place, place, 1, 0, 0, 0, 0, 0, b"", 400_000, 100, 0, title, 1000.0, kind, 0)
        return (struct.pack("<h3i6h72p2ih10pfBb", *fields) + more).ljust(140, b"\0")

    fields = (6, b"(C) CED 87", b"", 10, 1, 0, 1024, 2, 140, 0, 0, 0, 400_000, 1e-6)
    header = struct.pack("<h10s8s3hi5hid", *fields).ljust(512, b"\0")
    channels = channel(1536, b"TA", 1, struct.pack("<ff6ph", 3276.8, 1, b"uV", 1)) + channel(1024, b"Keyboard", 5)
    keys = struct.pack("<4i2h2i", -1, -1, 150_000, 150_000, 2, 1, 150_000, ord("g")).ljust(512, b"\0")
    wave = struct.pack("<4i2h", -1, -1, 0, 399_900, 1, 4000) + (2 * (TA - 1)).astype("<i2").tobytes()
    (folder / "a.smr").write_bytes(header + channels.ljust(512, b"\0") + keys + wave)
    return folder / "a.smr"


def eeglab(folder, apart=False, epochs=1):
    data = np.array([TA, -TA], "<f4").reshape(2, -1, epochs, order="F")
    eeg = {"nbchan": 2, "pnts": 4000 // epochs, "trials": epochs, "srate": 1000.0, "xmin": 0.0, "data": data}
    eeg["chanlocs"] = np.array([("TA", "EMG"), ("Cz", "")], [("labels", object), ("type", object)])
    eeg["event"] = {"type": "g", "latency": 1501.0}
    if apart:
        (folder / "a.fdt").write_bytes(data.tobytes("F"))
    savemat(folder / "a.set", {**eeg, "data": "old name.fdt"} if apart else {"EEG": eeg}, appendmat=False)
    return folder / "a.set"


def fif(folder):
    raw = mne.io.RawArray([TA / 1e6], mne.create_info(["TA"], 1000, "emg"), first_samp=700, verbose="error")
    raw.set_annotations(mne.Annotations([1.5], [0], ["g"])).save(folder / "a.fif", verbose="error")
    return folder / "a.fif"


@pytest.mark.parametrize("write", [tdms, spike2, eeglab, lambda folder: eeglab(folder, apart=True), fif])
def test_name_rate_unit_and_events(tmp_path, write):
    write(tmp_path)
    study = open_study(tmp_path)
    assert (len(study.trials), study.problems) == (1, ())
    recording = study.trials[0].load()
    channel = recording.channel("TA")
    assert (channel.kind, channel.rate_hz, channel.unit) == ("emg", 1000, "V" if write is fif else "uV")
    np.testing.assert_allclose(channel.samples * (1e6 if write is fif else 1), TA, atol=1e-3)
    assert [(each.time_s, each.label) for each in recording.events] == [(1.5, "g")] * (write is not tdms)


@pytest.mark.parametrize("write", [tdms, spike2, eeglab, fif])
def test_a_cut_file_is_refused_or_warned_of(tmp_path, write):
    path = write(tmp_path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    try:
        said = " ".join(read_recording(path).notes)
    except InputError as error:
        said = str(error)
    assert "cut off" in said


def test_tdms_groups_are_recordings(tmp_path):
    assert [each.part for each in read_file(tdms(tmp_path, ("grip", "rest")))] == ["grip", "rest"]


def test_eeglab_epochs_are_recordings_with_their_own_events(tmp_path):
    found = read_file(eeglab(tmp_path, apart=True, epochs=4))
    assert [[event.time_s for event in each.events] for each in found] == [[], [0.5], [], []]
    np.testing.assert_array_equal(found[2].channel("Cz").samples, -TA[2000:3000])


def test_fif_epochs_are_recordings_that_keep_time_zero(tmp_path):
    epochs = mne.EpochsArray(TA.reshape(4, 1, -1), mne.create_info(["TA"], 1000, "emg"), tmin=-0.2, verbose="error")
    epochs.save(tmp_path / "a-epo.fif", verbose="error")
    last = read_file(tmp_path / "a-epo.fif")[3]
    assert (last.part, last.clock_start_s, last.events[0].time_s) == ("epoch 4", -0.2, 0.2)
    np.testing.assert_array_equal(last.channels[0].samples, TA[3000:])


def test_a_fif_that_names_another_file_is_refused(tmp_path):
    raw = mne.io.RawArray(np.ones((1, 400_000)), mne.create_info(["TA"], 1000, "emg"), verbose="error")
    raw.save(tmp_path / "a.fif", split_size="2MB", verbose="error")
    with pytest.raises(InputError, match="split over several files"):
        read_file(tmp_path / "a.fif")


def test_a_study_stored_when_a_set_was_any_matlab_file_keeps_its_channel_names(tmp_path):
    np.testing.assert_array_equal(earlier.recordings(eeglab(tmp_path), 1)[0].channel("data(2,:)").samples, -TA)


def test_a_missing_library_costs_only_its_format(tmp_path, monkeypatch):
    path = tdms(tmp_path)
    monkeypatch.setitem(sys.modules, "nptdms", None)
    monkeypatch.delitem(sys.modules, "analysis.formats.readers.tdms", raising=False)
    with pytest.raises(isolation.InterruptedReadError, match="needs the package npTDMS"):
        isolation.run_reader("tdms", path)
    assert isolation.run_reader("eeglab", eeglab(tmp_path))[0].channels[0].name == "TA"


def test_a_reader_that_times_out_is_no_verdict_on_the_file(tmp_path, monkeypatch):
    path = tdms(tmp_path, ("read only here",))
    monkeypatch.setattr("analysis.formats.read_apart", (worker := isolation._Worker()).read)
    with monkeypatch.context() as patch, pytest.raises(InputError, match="took too long"):
        patch.setattr(isolation, "_SECONDS", -1)
        patch.setattr(isolation, "wait", lambda futures, _: wait(futures, 0))
        read_recording(path)
    assert read_recording(path).channels[0].name == "TA"
    worker.stop()


def test_a_tdms_channel_that_starts_late_keeps_its_place(tmp_path):
    noon = np.datetime64("2024-05-01T12:00:00")
    starts = {"TA": (noon, -0.1), "SOL": (noon + np.timedelta64(500, "ms"), -0.1), "GM": (noon, 0.15)}
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        for name, (time, offset) in starts.items():
            stated = {"wf_increment": 0.001, "wf_start_time": time, "wf_start_offset": offset}
            writer.write_segment([ChannelObject("Run", name, TA, stated)])
    (recording,) = read_file(tmp_path / "a.tdms")
    assert recording.clock_start_s == -0.1
    for channel, late in zip(recording.channels, (0, 500, 250), strict=True):
        np.testing.assert_array_equal(channel.samples, np.r_[np.full(late, np.nan), TA])

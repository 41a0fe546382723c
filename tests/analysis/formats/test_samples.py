"""Every real export, and every format when it is whole, cut off, empty or wrongly named."""

import gzip
import json
import shutil
import sys
import zipfile

import edfio
import h5py
import numpy as np
import pytest
import wfdb
from scipy.io import savemat, wavfile

from analysis import InputError, open_study, read_recording
from analysis.formats.common import isolation, limits
from analysis.formats.readers import samples
from analysis.model import Channel, Recording
from tests.support import emg, real, write_csv

SAMPLES = [
    "biopac.acq",
    "biopac_compressed.acq",
    "bts.emt",
    "comment_header.txt",
    "delsys_discover_excerpt.csv",
    "delsys_emgworks.csv",
    "labchart_two_blocks.txt",
    "lsl.xdf",
    "matlab_v73.mat",
    "no_header.csv",
    "noraxon_one_channel.csv",
    "opensignals.h5",
    "opensignals.txt",
    "opensim.sto",
    "rounded_time.csv",
    "vicon_devices.csv",
    "vicon_devices.xlsx",
    "vicon_markers_only.csv",
]


@pytest.mark.parametrize("name", SAMPLES)
def test_the_manifest_is_met(name):
    entry = next(
        each for each in json.loads(real("manifest.json").read_text("utf-8")) if each["file"] == f"formats/{name}"
    )
    recording = read_recording(real(entry["file"]), rate_hz=1000 if name == "matlab_v73.mat" else None)
    for expected in entry["channels"]:
        channel = recording.channel(expected["name"].removeprefix("boite:"))  # a subject's prefix is not kept
        assert (len(channel.samples), channel.unit) == (
            expected["n_samples"],
            (expected["unit"] or "").replace("Volts", "V"),
        )
        assert channel.rate_hz == pytest.approx(expected["rate_hz"] or channel.rate_hz, rel=1e-3)
        assert np.nanstd(channel.samples) == pytest.approx(expected["std"], rel=0.01)
    assert ("This file has no EMG channel." in recording.notes) == ("no EMG" in entry["quirks"])
    assert "Daphnee" not in repr(recording)


def _brainvision(folder, data="a.eeg"):
    (emg() * 10).astype("<f4").tofile(folder / "a.eeg")
    (folder / "a.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\nMk1=Comment,RHS,501,1,0\n"
    )
    (folder / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common "
        f"Infos]\nCodepage=UTF-8\nDataFile={data}\nMarkerFile=a.vmrk\nDataFormat=BINARY\n"
        "DataOrientation=MULTIPLEXED\nNumberOfChannels=1\nSamplingInterval=1000\n[Binary "
        "Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=EMG,,0.1,µV\n",
        encoding="utf-8",
    )


def _zip(folder):
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        archive.write(write_csv(folder / "inner.csv", TA=emg()), "folder/inner.csv")


WRITERS = {
    "a.wav": lambda folder: wavfile.write(folder / "a.wav", 1000, emg().astype("f4")),
    "a.npy": lambda folder: np.save(folder / "a.npy", np.c_[np.arange(4000) / 1000, emg()]),
    "a.npz": lambda folder: np.savez(folder / "a.npz", emg=emg(), fs=1000),
    "a.hea": lambda folder: wfdb.wrsamp("a", 1000, ["mV"], ["EMG"], emg()[:, None], fmt=["16"], write_dir=str(folder)),
    "a.vhdr": _brainvision,
    "a.edf": lambda folder: edfio.Edf([edfio.EdfSignal(emg(), 1000, label="EMG")]).write(folder / "a.edf"),
    "a.mat": lambda folder: savemat(folder / "a.mat", {"emg": emg(), "Fs": 1000}, do_compression=True),
    "a.csv.gz": lambda folder: (folder / "a.csv.gz").write_bytes(
        gzip.compress(write_csv(folder / "x", TA=emg()).read_bytes())
    ),
    "a.zip": _zip,
    "a.samples": lambda folder: samples.write(folder / "a.samples", Recording((Channel("EMG", emg(), 1000),))),
}


@pytest.mark.parametrize("name", WRITERS)
def test_written_files_read_back(tmp_path, name):
    WRITERS[name](tmp_path)
    (channel,) = read_recording(tmp_path / name).channels
    assert (channel.kind, channel.rate_hz) == ("emg", 1000)
    np.testing.assert_allclose(channel.samples, emg(), atol=2e-4)
    shutil.rmtree(tmp_path)  # which Windows refuses if a reader has left a file open


def test_a_header_and_its_data_are_one_recording_whose_key_follows_the_data(tmp_path):
    _brainvision(tmp_path)
    found = open_study(tmp_path)
    assert (len(found.trials), found.problems, found.trials[0].load().events[0].time_s) == (1, (), 0.5)
    emg(seed=1).astype("<f4").tofile(tmp_path / "a.eeg")
    assert open_study(tmp_path / "a.eeg").trials[0].key != found.trials[0].key


def test_delsys_matlab_drops_the_padding_of_slower_channels(tmp_path):
    data, time = np.zeros((2, 2, 4000))
    data[0], data[1, :400], time[0], time[1, :400] = emg(), emg(0.4), np.arange(4000) / 1000, np.arange(400) / 100
    savemat(
        tmp_path / "a.mat",
        {
            "Channels": np.array(["Sensor 1: EMG 1  ", "Sensor 1: ACC.X 1"]),
            "Fs": [1000.0, 100],
            "Time": time,
            "Data": data,
        },
    )
    found = [
        (each.name, each.kind, each.rate_hz, len(each.samples)) for each in read_recording(tmp_path / "a.mat").channels
    ]
    assert found == [("Sensor 1: EMG 1", "emg", 1000, 4000), ("Sensor 1: ACC.X 1", "other", 100, 400)]


@pytest.mark.parametrize(
    "name",
    [*WRITERS, "gait/no_events.c3d", *(f"formats/{name}" for name in SAMPLES if name[-3:] not in ("csv", "txt"))],
)
def test_damage_gives_a_message_or_a_readable_part(tmp_path, command, name):
    if name in WRITERS:
        WRITERS[name](tmp_path)
    path = tmp_path / name if name in WRITERS else shutil.copyfile(real(name), tmp_path / real(name).name)
    whole, rng = path.read_bytes(), np.random.default_rng(0)
    for content in (b"", rng.bytes(3000), b"just\nsome words\n", whole[:9]):
        path.write_bytes(content)
        status, _, errors = command("info", path, "--rate", 1000)
        assert (status, path.name in errors) == (2, True)
    for content in (whole[:300], whole[: len(whole) // 2], whole[:40] + rng.bytes(200) + whole[240:]):
        path.write_bytes(content)
        status, out, errors = command("info", path, "--rate", 1000)
        assert (status == 2 and path.name in errors) or (status == 0 and "channel" in out)
        path.unlink()  # which Windows refuses if a reader has left it open


@pytest.mark.parametrize(
    "name", ["gait/no_events.c3d", "formats/opensignals.h5", "formats/vicon_devices.xlsx", "formats/bts.emt"]
)
def test_the_content_decides_not_the_name(tmp_path, name):
    expected = read_recording(real(name)).channels[-1].samples
    for wrong in ("a.csv", "a.mat"):
        np.testing.assert_array_equal(
            read_recording(shutil.copyfile(real(name), tmp_path / wrong)).channels[-1].samples, expected
        )


def test_a_cut_c3d_is_not_read_as_a_shorter_trial(tmp_path):
    (tmp_path / "a.c3d").write_bytes(real("gait/no_events.c3d").read_bytes()[:200_000])
    with pytest.raises(InputError, match="cut off"):
        read_recording(tmp_path / "a.c3d")


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for a crashing reader is a shell script")
def test_a_reader_that_dies_is_a_message_and_the_next_file_opens(tmp_path, monkeypatch):
    WRITERS["a.mat"](tmp_path)
    (crash := tmp_path / "crash").write_text("#!/bin/sh\nread line\nkill -SEGV $$\n")
    crash.chmod(0o755)
    worker = isolation._Worker()
    with monkeypatch.context() as patch, pytest.raises(InputError, match="damaged"):
        patch.setattr(sys, "executable", str(crash))
        worker.read("matlab", tmp_path / "a.mat")
    assert len(worker.read("matlab", tmp_path / "a.mat")[0].channels) == 1


def test_nothing_is_unpickled_and_nothing_leads_outside(tmp_path):
    (inside := tmp_path / "in").mkdir()
    np.save(inside / "a.npy", np.array([{"emg": 1}], object))
    _brainvision(inside, "../a.eeg")
    (inside / "a.hea").write_text("a 1 1000 10\n../a.dat 16\n")
    with zipfile.ZipFile(inside / "a.zip", "w") as archive:
        archive.writestr("../../escaped.csv", "1\n2\n")
    with h5py.File(tmp_path / "other.h5", "w") as other, h5py.File(inside / "a.h5", "w") as file:
        other["emg"], file["emg"] = emg(), h5py.ExternalLink(str(tmp_path / "other.h5"), "/emg")
    for name, message in (
        ("npy", "unsafe"),
        ("vhdr", "another folder"),
        ("hea", "another folder"),
        ("zip", "not a usable file name"),
        ("h5", "no array"),
    ):
        with pytest.raises(InputError, match=message):
            read_recording(inside / f"a.{name}", rate_hz=1000)


def test_what_expands_past_the_limit_is_refused(tmp_path, monkeypatch):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("emg", (10**10,), "f8", chunks=True, compression="gzip")
    _zip(tmp_path)
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"1\n" * 10**6))
    monkeypatch.setattr(limits, "EXPANDED_BYTES", 10_000)
    monkeypatch.setattr(limits, "FILE_BYTES", 500_000)
    for name in ("a.h5", "a.zip", "a.gz"):
        with pytest.raises(InputError, match="expands to over"):
            read_recording(tmp_path / name)

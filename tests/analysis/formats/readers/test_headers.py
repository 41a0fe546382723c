"""Formats with a header of text: EDF, BDF, WFDB and BrainVision."""

import unicodedata

import edfio
import numpy as np
import pytest

from analysis import InputError, read_recording
from analysis.formats import read_file
from analysis.formats.common import limits
from tests.support import emg

COUNTS = (emg() * 1000).astype("<i2")
MICRO = [
    *("µV".encode(name) for name in ("utf-8", "cp1252", "cp437")),
    *("μV".encode(name) for name in ("utf-8", "cp932", "gbk", "cp949", "cp950")),
    "ÂµV".encode(),
]


def edf(folder, unit):
    signal = edfio.EdfSignal(COUNTS.astype(float), 1000, label="EMG", physical_dimension="????????")
    (folder / "a.edf").write_bytes(edfio.Edf([signal]).to_bytes().replace(b"????????", unit.ljust(8), 1))
    return folder / "a.edf"


def physionet(folder, unit, name="a"):
    COUNTS.tofile(folder / f"{name}.dat")
    (folder / "a.hea").write_bytes(f"{name} 1 1000 4000\n{name}.dat 16 1(0)/".encode() + unit + b" 16 0 0 0 0 EMG\n")
    return folder / "a.hea"


def brainvision(folder, unit=b"uV", named="a", stored="a", marks=""):
    COUNTS.tofile(folder / f"{stored}.eeg")
    markers = f"Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n{marks}"
    (folder / f"{stored}.vmrk").write_text(markers, "cp1252")
    header = (
        f"Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile={named}.eeg\n"
        f"MarkerFile={named}.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=1\n"
        "SamplingInterval=1000\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\nCh1=EMG,,1,"
    )
    (folder / "a.vhdr").write_bytes(header.encode("cp1252") + unit + b"\n")
    return folder / "a.vhdr"


@pytest.mark.parametrize("unit", MICRO)
@pytest.mark.parametrize("write", [edf, physionet, brainvision])
def test_microvolts_in_any_encoding(tmp_path, write, unit):
    (channel,) = read_recording(write(tmp_path, unit)).channels
    assert (channel.name, channel.unit, channel.kind) == ("EMG", "uV", "emg")
    np.testing.assert_allclose(channel.samples, COUNTS, atol=0.1)


@pytest.mark.parametrize(
    ("named", "stored"), [("Zoë", unicodedata.normalize("NFD", "Zoë")), ("RUN", "run"), ("before renaming", "a")]
)
def test_brainvision_finds_its_files_after_a_copy_or_a_renaming(tmp_path, named, stored):
    path = brainvision(tmp_path, named=named, stored=stored, marks="Mk1=Comment,flexión\\1 ya,501,1,0\n")
    assert [(each.time_s, each.label) for each in read_recording(path).events] == [(0.5, "flexión, ya")]


@pytest.mark.parametrize(
    ("second", "said"), [("", ()), (",20200101100012000000", ("for 10 s at 2 s",)), (",0", ("paused at 2 s",))]
)
def test_a_brainvision_pause_is_warned_of(tmp_path, second, said):
    marks = "Mk1=New Segment,,1,1,0,20200101100000000000\n" + f"Mk2=New Segment,,2001,1,0{second}\n" * bool(second)
    notes = read_recording(brainvision(tmp_path, marks=marks)).notes
    assert [words in note for words, note in zip(said, notes, strict=True)] == [True] * len(said)


def test_a_wfdb_record_may_have_an_accent_in_its_name(tmp_path):
    np.testing.assert_array_equal(read_recording(physionet(tmp_path, b"uV", "Zoë")).channels[0].samples, COUNTS)


def test_a_bdf_is_measured_before_it_is_loaded(tmp_path, monkeypatch):
    edfio.Bdf([edfio.BdfSignal(emg(), 1000)]).write(tmp_path / "a.bdf")
    monkeypatch.setattr(limits, "SAMPLES", 3999)
    monkeypatch.delattr(edfio, "read_bdf")
    with pytest.raises(InputError, match="holds 4,000 samples"):
        read_file(tmp_path / "a.bdf")

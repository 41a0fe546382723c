import wave

import edfio
import ezc3d
import h5py
import numpy as np
import pytest
from scipy.io import savemat

import analysis
from analysis import read_recording
from tests.support import emg, real, table


def test_a_cell_array_of_trials_by_subjects(tmp_path):
    cells = np.empty((8, 3), object)
    for trial, subject in np.ndindex(cells.shape):
        cells[trial, subject] = np.column_stack(
            [np.arange(2000) / 2000, emg(1, 2000) * (trial + 1), emg(1, 2000) * (subject + 1)]
        )
    savemat(tmp_path / "lab.mat", {"emg": cells})
    found = table("amplitude", tmp_path / "lab.mat")
    assert len(found) == 48
    second = found[found.channel == found.channel[1]].groupby("subject").rms.mean()
    np.testing.assert_allclose(second[["S1", "S2", "S3"]] / second["S1"], [1, 2, 3])
    assert read_recording(tmp_path / "lab.mat").channels[0].rate_hz == 2000


def test_a_struct_gives_names_rate_unit_and_events(tmp_path):
    names = np.array(["left soleus", "right soleus"], object)
    savemat(
        tmp_path / "a.mat",
        {"trial": {"data": [emg(), 2 * emg()], "fs": 1000, "labels": names, "unit": "mV", "heelStrikes": [0.5, 1.5]}},
    )
    recording = read_recording(tmp_path / "a.mat")
    assert [(each.name, each.side, each.unit, each.rate_hz) for each in recording.channels] == [
        ("left soleus", "left", "mV", 1000),
        ("right soleus", "right", "mV", 1000),
    ]
    assert [event.time_s for event in recording.events] == [0.5, 1.5]


def test_matlab_73_cells_are_followed(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        references = np.empty((2, 3), h5py.ref_dtype)
        for at, index in enumerate(np.ndindex(2, 3)):
            data = file.create_dataset(f"#refs#/{at}", data=[np.arange(1000) / 500, emg(1) * (at + 1)])
            data.attrs["MATLAB_class"] = np.bytes_("double")
            references[index] = data.ref
        file.create_dataset("emg", data=references).attrs["MATLAB_class"] = np.bytes_("cell")
    trials = analysis.open_study(tmp_path / "a.mat").trials
    assert [each.subject for each in trials] == ["S1"] * 3 + ["S2"] * 3
    np.testing.assert_allclose(trials[4].load().channels[0].samples, emg(1) * 5)


@pytest.mark.parametrize(
    ("kind", "signal", "name"), [(edfio.Edf, edfio.EdfSignal, "a.edf"), (edfio.Bdf, edfio.BdfSignal, "a.bdf")]
)
def test_edf_keeps_each_rate_and_never_the_patient(tmp_path, command, kind, signal, name):
    signals = [
        signal(emg(), 1000, label="EMG TA", physical_dimension="uV"),
        signal(emg(4, 250), 250, label="Cz", physical_dimension="uV"),
    ]
    kind(
        signals, patient=edfio.Patient(name="Private_Name"), annotations=[edfio.EdfAnnotation(1.25, None, "RHS")]
    ).write(tmp_path / name)
    recording = read_recording(tmp_path / name)
    assert [(each.kind, each.rate_hz, each.unit) for each in recording.channels] == [
        ("emg", 1000, "uV"),
        ("eeg", 250, "uV"),
    ]
    np.testing.assert_allclose(recording.channels[0].samples, emg(), atol=1e-3)
    assert (recording.events[0].time_s, recording.events[0].side) == (1.25, "right")
    assert "Private" not in command("info", tmp_path / name, "--json")[1]


def test_c3d_with_duplicate_labels_and_flat_unsorted_events(tmp_path):
    file = ezc3d.c3d()
    for group, name, value in (
        ("POINT", "RATE", [100]),
        ("POINT", "LABELS", ["Private:L.Heel"]),
        ("ANALOG", "RATE", [1000]),
        ("ANALOG", "LABELS", ["TA", "TA"]),
    ):
        file["parameters"][group][name]["value"] = value
    file["data"]["points"], file["data"]["analogs"] = np.ones((4, 1, 400)), np.array([[emg(), emg(seed=1)]])
    file.add_parameter("EVENT", "LABELS", ["RTO", "LHS"])
    file.add_parameter("EVENT", "TIMES", [0.0, 2.5, 0.0, 1.0])
    file.write(str(tmp_path / "a.c3d"))
    recording = read_recording(tmp_path / "a.c3d")
    assert [each.name for each in (*recording.channels, *recording.markers)] == ["TA", "TA (2)", "L.Heel"]
    assert [(each.time_s, each.side) for each in recording.events] == [(1.0, "left"), (2.5, "right")]


def test_overground_has_14_muscles_and_counts_time_from_its_first_sample():
    recording = read_recording(real("gait/overground.c3d"))
    assert sum(each.kind == "emg" for each in recording.channels) == 14
    strikes = [each.time_s for each in recording.events if (each.side, each.label) == ("left", "Foot Strike")]
    assert strikes == pytest.approx([0.94, 2.00, 3.05])


def test_a_rate_called_fs_is_not_a_foot_strike():
    assert read_recording(real("signals/ecg_contaminated.mat")).events == ()


TWO = np.array(["TA ", "SOL"])


@pytest.mark.parametrize(
    "variables",
    [
        {"data": np.c_[emg(), emg(seed=1)], "labels": TWO, "units": ["mV", "mV"], "isi": 1, "isi_units": "ms"},
        {
            "data": np.r_[emg(), emg(seed=1)],
            "titles": TWO,
            "datastart": [[1], [4001]],
            "dataend": [[4000], [8000]],
            "samplerate": [[1000], [1000]],
            "unittext": "mV",
        },
        {
            f"Ch{at}": {"title": name, "interval": 0.001, "units": "mV", "values": emg(seed=at)}
            for at, name in enumerate(TWO)
        },
        {"freq": 30, "cadence_rate": 90, "time_unit": "s", "TA": emg(), "SOL": emg(seed=1), "fs": 1000, "unit": "mV"},
        {f"trial{at}": {"TA": emg(), "SOL": emg(seed=1), "fs": 1000, "unit": "mV"} for at in (1, 2)},
    ],
    ids=["BIOPAC", "LabChart", "Spike2", "other rates", "numbered trials"],
)
def test_matlab_exports_of_other_programs(tmp_path, variables):
    savemat(tmp_path / "a.mat", variables)
    channels = read_recording(tmp_path / "a.mat").channels
    assert [(each.name, each.unit, each.rate_hz) for each in channels] == [("TA", "mV", 1000), ("SOL", "mV", 1000)]
    np.testing.assert_array_equal(channels[1].samples, emg(seed=1))


def test_matlab_events_as_flags_or_milliseconds_and_signals_named_like_events(tmp_path):
    savemat(
        tmp_path / "a.mat",
        {"TA_off": emg(), "fs": 1000, "heel_strike": np.arange(4000) % 2000 == 500, "toe_off_ms": [1100, 3100]},
    )
    recording = read_recording(tmp_path / "a.mat")
    assert ([each.name for each in recording.channels], [each.time_s for each in recording.events]) == (
        ["TA_off"],
        [0.5, 1.1, 2.5, 3.1],
    )


def test_24_bit_wav_keeps_its_counts(tmp_path):
    counts = (emg() * 1000).astype(int)
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 3, 1000, 0, "NONE", ""))
        file.writeframes(b"".join(int(each).to_bytes(3, "little", signed=True) for each in counts))
    np.testing.assert_array_equal(read_recording(tmp_path / "a.wav").channels[0].samples, counts)

import struct
import wave

import h5py
import numpy as np
import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import analysis
from analysis import read_recording
from analysis.formats.common.events import gait_event, meaning
from analysis.study.loading import files_of
from analysis.study.scanning import files_under, scan
from tests.support import emg, real, write_csv


def events(path, **options):
    return [(round(each.time_s, 3), each.label) for each in read_recording(path, **options).events]


def labchart(comments, rows=1000):
    head = "Interval=\t0.001 s\nTimeFormat=\tStartOfBlock\nChannelTitle=\tBiceps\nRange=\t2.000 mV\n"
    tails = {row: f"\t{text} " for row, text in comments.items()}
    return head + "".join(f"{5 + at / 1000:.3f}\t{x:.4f}{tails.get(at, '')}\n" for at, x in enumerate(emg(rows / 1000)))


def write_wav(path, more=b""):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 1000, 0, "NONE", ""))
        file.writeframes((1000 * emg(2)).astype("<i2").tobytes())
    content = path.read_bytes() + more
    path.write_bytes(content[:4] + struct.pack("<I", len(content) - 8) + content[8:])
    return path


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("labchart_comments.txt", [(1, "1 book"), (3, "2 books"), (5, "4 books"), (7, "rest")]),
        ("noraxon_marker_text.csv", [(0, "Activity"), (0.6, "Start")]),
        ("sparse_text_event_column.txt", [(0, "swing"), (0.3, "lift"), (0.4, "stance")]),
        ("bdf_status.bdf", [(1, "1"), (2, "1")]),
        ("xdf_int_markers.xdf", [(1, "1"), (2, "2")]),
        ("c3d_header_events.c3d", [(1, "LHS"), (2, "LHS")]),
        ("bv_paused.vhdr", [(1, "S 1"), (2, "New Segment")]),
    ],
)
def test_each_format_keeps_its_events(name, expected):
    path = real(f"../awkward/{name}")
    assert len(analysis.open_study(path).trials) == 1
    assert events(path) == expected


def test_labchart_comments_of_every_form_stay_with_their_block(tmp_path):
    first = labchart({0: "#* start", 500: "#1 2 books #* set #2, left", 999: "#* 5"})
    (tmp_path / "a.txt").write_text(first + labchart({20: "#12 rest", 21: "#* go"}))
    found = [each.load() for each in analysis.open_study(tmp_path / "a.txt").trials]
    assert [[(each.time_s, each.label) for each in one.events] for one in found] == [
        [(0, "start"), (0.5, "2 books"), (0.5, "set #2, left"), (0.999, "5")],
        [(0.02, "rest"), (0.021, "go")],
    ]
    assert [[(each.name, len(each.samples)) for each in one.channels] for one in found] == [[("Biceps", 1000)]] * 2


def test_an_early_comment_does_not_shift_the_names_of_an_export_without_times(tmp_path):
    rows = (f"{x:.4f}\t{2 * x:.4f}" + "\t#* go " * (at == 3) for at, x in enumerate(emg(1)))
    (tmp_path / "a.txt").write_text("\n".join(["Interval=\t0.001 s", "ChannelTitle=\tBiceps\tTriceps", *rows]))
    assert [each.name for each in read_recording(tmp_path / "a.txt").channels] == ["Biceps", "Triceps"]
    assert events(tmp_path / "a.txt") == [(0.003, "go")]


def test_labels_with_numbers_and_spaces_stay_one_cell(tmp_path):
    rows = (f"{at / 1000}\t{x:.4f}\t{10 + at // 500} kg" for at, x in enumerate(emg(1)))
    (tmp_path / "a.txt").write_text("\n".join(["time (s)\tBiceps\tload", *rows]))
    assert events(tmp_path / "a.txt") == [(0, "10 kg"), (0.5, "11 kg")]


def test_labchart_comments_in_matlab_count_ticks_from_their_block(tmp_path):
    export = {
        "data": emg(4),
        "datastart": [[1, 2001]],
        "dataend": [[2000, 4000]],
        "titles": ["Biceps"],
        "samplerate": [[1000, 1000]],
        "tickrate": [[2000], [4000]],
        "com": [[-1, 1, 1000, 1, 2], [1, 2, 6000, 1, 1]],
        "comtext": ["2 books", "rest"],
    }
    savemat(tmp_path / "a.mat", export)
    found = [each.load().events for each in analysis.open_study(tmp_path / "a.mat").trials]
    assert [[(each.time_s, each.label) for each in own] for own in found] == [[(0.5, "rest")], [(1.5, "2 books")]]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.dictionaries(st.integers(0, 89), st.sampled_from(["lift", "2 kg", "Ana's go"]), min_size=1, max_size=4),
    st.integers(1, 9),
    st.sampled_from(",;\t"),
    st.integers(0, 2),
    st.sampled_from(["", "0"]),
)
def test_text_in_a_marker_column_never_costs_a_sample(tmp_path_factory, marks, length, delimiter, place, idle):
    signal = emg(0.9).round(4)
    texts = {10 * at + more: text for at, text in marks.items() for more in range(length)}
    rows = [["time (s)", "Biceps"], *([f"{at / 1000:.3f}", str(x)] for at, x in enumerate(signal))]
    for at, row in enumerate(rows, -1):
        row.insert(place, "Marker" if at < 0 else texts.get(at, idle))
    path = tmp_path_factory.mktemp("marks") / "a.csv"
    path.write_text("\n".join(map(delimiter.join, rows)))
    np.testing.assert_allclose(read_recording(path).channel("Biceps").samples, signal)
    assert events(path) == [(at / 100, text) for at, text in sorted(marks.items())]


def test_events_in_rows_wait_for_the_rate_and_a_name_in_every_row_is_none(tmp_path):
    rows = (f"Ana,{x:.4f},{'go' * (at == 600)},{7 * (800 <= at < 810)}" for at, x in enumerate(emg(1)))
    (tmp_path / "a.csv").write_text("\n".join(["who,Biceps,note,Trigger", *rows]))
    assert events(tmp_path / "a.csv", rate_hz=500) == [(1.2, "go"), (1.6, "7")]


def test_an_event_after_lost_samples_keeps_its_time(tmp_path):
    rows = (f"{at / 1000},{x:.4f},{'go' * (at == 900)}" for at, x in enumerate(emg(1)) if not 100 < at < 200)
    (tmp_path / "a.csv").write_text("\n".join(["time (s),Biceps,Event", *rows]))
    assert events(tmp_path / "a.csv") == [(0.9, "go")]


def test_text_among_a_signals_numbers_is_a_gap_and_no_event(tmp_path):
    rows = (f"{at / 1000},{'oops' if at == 600 else x}" for at, x in enumerate(emg(1)))
    (tmp_path / "a.csv").write_text("\n".join(["time (s),Biceps", *rows]))
    recording = read_recording(tmp_path / "a.csv")
    assert (np.flatnonzero(np.isnan(recording.channels[0].samples)).tolist(), recording.events) == ([600], ())
    assert any("Line 602 has “oops”" in note for note in recording.notes)


def test_spike_recorder_events_belong_to_their_wav(tmp_path):
    write_wav(tmp_path / "arm.wav")
    before = analysis.open_study(tmp_path).trials[0]
    (tmp_path / "arm-events.txt").write_text("# Marker ID,\tTime (in s)\n1,\t0.5000\n_ch0_neuron0,\t0.7\n2,\t1.25\n")
    study = analysis.open_study(tmp_path)
    assert (len(study.trials), study.problems) == (1, ())
    assert events(tmp_path) == [(0.5, "1"), (1.25, "2")]
    assert study.trials[0].key != before.key
    assert study.trials[0].content_id == before.content_id
    assert files_of(tmp_path, scan(tmp_path, files_under(tmp_path))[0]) == ["arm.wav", "arm-events.txt"]


def test_wav_cue_points(tmp_path):
    cues = b"cue " + struct.pack("<II", 52, 2)
    cues += b"".join(struct.pack("<II4sIII", cue, 0, b"data", 0, 0, at) for cue, at in ((1, 250), (2, 1500)))
    names = b"LIST" + struct.pack("<I4s4sII", 22, b"adtl", b"labl", 9, 2) + b"rest\0\0"
    assert events(write_wav(tmp_path / "a.wav", cues + names)) == [(0.25, "cue 1"), (1.5, "rest")]


def test_wfdb_annotations(tmp_path):
    wfdb.wrsamp("a", 1000, ["mV"], ["EMG"], emg(2)[:, None], fmt=["16"], write_dir=str(tmp_path))
    wfdb.wrann("a", "atr", np.array([500, 1500]), ['"', "N"], aux_note=["grip", ""], write_dir=str(tmp_path))
    assert events(tmp_path) == [(0.5, "grip"), (1.5, "N")]


def test_opensignals_buttons(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        device = file.create_group("device")
        device.attrs.update({"macaddress": "0", "sampling rate": 1000})
        device["raw/channel_1"] = emg(2)[:, None]
        device["digital/digital_1"] = (np.arange(2000) // 100 != 7).astype(int)[:, None]
    assert events(tmp_path / "a.h5") == [(0.7, "digital 1")]


@pytest.mark.parametrize("heading", ["label", "Comment", "marker"])
def test_an_event_table_takes_any_labels(tmp_path, heading):
    write_csv(tmp_path / "a.csv", m=emg())
    (tmp_path / "a_events.csv").write_text(f'time_s,{heading}\n1,2 books on\n2,"left, then rest"\n3,5\n3.5,time\n')
    assert events(tmp_path) == [(1, "2 books on"), (2, "left, then rest"), (3, "5"), (3.5, "time")]


@pytest.mark.parametrize(
    "label",
    ["lights off", "2 books on", "to failure", "off balance", "hammer strike", "2 reps left", "all right", "IC joined"],
)
def test_a_comment_is_no_gait_event_and_has_no_side(label):
    assert (meaning(label), gait_event(0, label).side) == ("", "")


@pytest.mark.parametrize(
    ("label", "kind", "side"),
    [
        ("LHS", "strike", "left"),
        ("RTO", "off", "right"),
        ("Right heel strike (treadmill)", "strike", "right"),
        ("Foot Off", "off", ""),
        ("liftoff_s", "off", ""),
        ("left_strike_times", "strike", "left"),
        ("LON", "strike", "left"),
    ],
)
def test_gait_events_under_their_many_names(label, kind, side):
    assert (meaning(label), gait_event(0, label).side) == (kind, side)

"""Students' tables: serial logs, garbled lines, long format and devices' headers; and what stored studies keep."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import read_recording
from analysis.formats import read_file
from analysis.study.parts import part_of
from tests.support import emg

A, B = (np.round(512 + 100 * emg(0.4, seed=seed) / emg(0.4).std()).astype(int) for seed in (0, 1))
seeded = settings(max_examples=50, deadline=None, derandomize=True)


def written(folder, row, head="", ending="\n"):
    lines = (
        row.format(a=a, b=b, t=at / 500, n=at, stamp=f"10:00:{at / 500:06.3f}")
        for at, (a, b) in enumerate(zip(A, B, strict=True))
    )
    (folder / "a.txt").write_bytes((head + "\n".join(lines) + "\n").replace("\n", ending).encode())
    return folder / "a.txt"


LABVIEW = "LabVIEW Measurement\t\n***End_of_Header***\t\n\nChannels\t2\t\t\n"
TABLES = {
    "labels": ("Ready\nBaud: 115200\n", "raw:{a},env:{b}", ["raw", "env"], "", None),
    "labels with spaces": ("", "Sensor 1 = {a} mV\tSensor 2 = {b} mV", ["Sensor 1", "Sensor 2"], "mV", None),
    "a label a line": ("", ">left: {a}\n>right: {b}", ["left", "right"], "", None),
    "a labelled clock": ("", "Time (s): {t} | EMG1: {a} | EMG2: {b}", ["EMG1", "EMG2"], "", 500),
    "stamped labels": ("10:00:00.000 -> Start\n", "{stamp} -> A0: {a} A1: {b}", ["A0", "A1"], "", 500),
    "JSON lines": ("", '{{"ch1": {a}, "ch2": {b}}}', ["ch1", "ch2"], "", None),
    "serial monitor": ("10:00:00.000 -> TA,SOL\n", "{stamp} -> {a},{b}", ["TA", "SOL"], "", 500),
    "terminal": ("", "[{stamp}] {a} {b}", ["column 2", "column 3"], "", 500),
    "two bare columns": ("", "{a},{b}", ["column 1", "column 2"], "", None),
    "commas and spaces": ("TA (mV), SOL (mV)\n", "{a}, {b}", ["TA", "SOL"], "mV", None),
    "a list in a cell": ("Timestamp,EMG\n", '{t},"[{a}, {b}]"', ["EMG 1", "EMG 2"], "", 500),
    "a tuple after a time": ("", "{t} ({a}, {b})", ["column 2", "column 3"], "", 500),
    "pandas": (",0,1\n", "{n},{a},{b}", ["column 2", "column 3"], "", None),
    "lists": ("", "[{a}, {b}]", ["column 1", "column 2"], "", None),
    "bytes": ("", "b'{a},{b}\\r\\n'", ["column 1", "column 2"], "", None),
    "units in cells": ("t;TA;SOL\n", "{t} s;{a} µV;{b} µV", ["TA", "SOL"], "uV", 500),
    "units spelt out": ("Time (s),TA in millivolts,SOL_mVolt\n", "{t},{a},{b}", ["TA", "SOL"], "mV", 500),
    "long": ("time,muscle,value,unit\n", "{t},TA,{a},mV\n{t},SOL,{b},mV", ["TA", "SOL"], "mV", 500),
    "long, numbered": ("time,channel,value\n", "{t},1,{a}\n{t},2,{b}", ["channel 1", "channel 2"], "", 500),
    "long, no clock": ("", "TA,{a}\nSOL,{b}", ["TA", "SOL"], "", None),
    "Delsys API": (
        "(1)Avanti,,(2)Avanti,\nEMG 1 Time Series,EMG 1 (500.0),EMG 1 Time Series,EMG 1 (500.0)\n",
        "{t},{a},{t},{b}",
        ["(1)Avanti: EMG 1", "(2)Avanti: EMG 1"],
        "",
        500,
    ),
    "LabVIEW without times": (
        LABVIEW + "Y_Unit_Label\tVolts\tVolts\t\nDelta_X\t0.002000\t0.002000\t\nX_Value\tTA\tSOL\tComment\n",
        "\t{a}\t{b}",
        ["TA", "SOL"],
        "V",
        500,
    ),
    "LabVIEW with two clocks": (
        LABVIEW + "Y_Unit_Label\tmV\t\tmV\t\nX_Dimension\tTime\t\tTime\t\nX_Value\tTA\tX_Value\tSOL\tComment\n",
        "{t}\t{a}\t{t}\t{b}",
        ["TA", "SOL"],
        "mV",
        500,
    ),
    "names with colons": ("File Name: a.c3d\nTime(s):\tTA(uV):\tSOL(uV):\n", "{t}\t{a}\t{b}", ["TA", "SOL"], "uV", 500),
    "a date first": ("Date,Time,TA,SOL\n", "01/03/2024,{stamp},{a},{b}", ["TA", "SOL"], "", 500),
    "Qualisys": (
        "NO_OF_SAMPLES\t400\nFREQUENCY\t500\nCHANNEL_NAMES\tTA\tSOL\nCHANNEL_FREQUENCIES\t500\t500\n\n",
        "{a}\t{b}",
        ["TA", "SOL"],
        "",
        500,
    ),
    "a clock for each sensor": (
        "Arm: Time (s),Arm: EMG (mV),Leg: Time (s),Leg: EMG (mV)\n",
        "{t},{a},{t},{b}",
        ["Arm: EMG", "Leg: EMG"],
        "mV",
        500,
    ),
    "Vernier": (
        "Vernier Format 2\na.cmbl 5/5/2019 9:37:43\nRun 1\nTime\tPotential 1\tPotential 2\nt\tP1\tP2\ns\tmV\tmV\n\n",
        "{t}\t{a}\t{b}",
        ["Potential 1", "Potential 2"],
        "mV",
        500,
    ),
}


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("name", TABLES)
def test_two_muscles_however_they_were_logged(tmp_path, name, ending):
    head, row, names, unit, rate = TABLES[name]
    recording = read_recording(written(tmp_path, row, head, ending), rate_hz=None if rate else 500)
    found = [(each.name, each.kind, each.unit, each.rate_hz) for each in recording.channels]
    assert found == [(each, "emg", unit, 500) for each in names]
    np.testing.assert_array_equal([each.samples for each in recording.channels], [A, B])
    assert not recording.events


def test_long_format_with_one_channel_after_the_other(tmp_path):
    rows = (f"{name},{at / 500},{x}" for name, values in (("TA", A), ("SOL", B)) for at, x in enumerate(values))
    (tmp_path / "a.csv").write_text("\n".join(["Muscle,Time,EMG (uV)", *rows]))
    channel = read_recording(tmp_path / "a.csv").channel("SOL")
    assert (channel.unit, channel.rate_hz, list(channel.samples)) == ("uV", 500, list(B))


DAMAGE = [
    lambda line, mark: line.partition(mark)[2],
    lambda line, mark: line + line[1:],
    lambda line, mark: line[:-2] + "ÿ" + line[-1:],
    lambda line, mark: "\x02þÿ",
]


@seeded
@given(
    st.dictionaries(
        st.sampled_from([0, 1, 2, 50, 51, 52, 53, 200, 390]), st.sampled_from(DAMAGE), min_size=1, max_size=3
    ),
    st.sampled_from([",", ";", "\t", " "]),
    st.sampled_from(["{}|{}|{}", "TA:{}|SOL:{}|GM:{}"]),
)
def test_garbled_lines_are_gaps_and_shift_nothing(tmp_path_factory, damage, mark, form):
    lines = [form.replace("|", mark).format(a, b, a + b) for a, b in zip(A, B, strict=True)]
    for at, spoil in damage.items():
        lines[at] = spoil(lines[at], mark)
    (path := tmp_path_factory.mktemp("log") / "a.txt").write_text("\n".join(lines), "utf-8")
    recording = read_recording(path, rate_hz=500)
    expected = np.array([A, B, A + B], float)
    expected[:, list(damage)] = np.nan
    found = np.array([each.samples for each in recording.channels])
    lead = next(at for at in range(4) if at not in damage)  # noise before the first sample may pass for a title
    np.testing.assert_array_equal(found[:, lead - 400 :], expected[:, lead:])
    assert np.isnan(found[:, : lead - 400]).all()
    assert [each.name for each in recording.channels] in (["TA", "SOL", "GM"], ["column 1", "column 2", "column 3"])
    assert not np.isnan(found).any() or any("garbled" in note for note in recording.notes)


@pytest.mark.parametrize("first", ["5ÿ12,300,7", "512,3o0,7", "512,ovf,7", "0.5,about 0.5,7", "450,about 500,450"])
def test_a_spoilt_first_row_is_a_gap_and_no_header(tmp_path, first):
    recording = read_recording(written(tmp_path, "{a},{b},{a}", first + "\n"), rate_hz=500)
    assert [each.name for each in recording.channels] == ["column 1", "column 2", "column 3"]
    np.testing.assert_array_equal(recording.channels[1].samples, [np.nan, *B])


def test_messages_between_samples_and_noise_at_boot_take_no_samples_place(tmp_path):
    lines = [f"{a},{b}" + "\nMuscle active" * int(a > 700) for a, b in zip(np.tile(A, 3), np.tile(B, 3), strict=True)]
    (tmp_path / "a.txt").write_bytes(bytes(range(1, 30)) + b"\xfe\n" + "\n".join(["TA,SOL", *lines]).encode())
    np.testing.assert_array_equal(read_recording(tmp_path / "a.txt", rate_hz=500).channel("TA").samples, np.tile(A, 3))


def test_slower_columns_keep_their_times(tmp_path):
    angle = [f"{x:.2f}" for x in 60 * np.sin(np.arange(40) / 10)]
    rows = (f"{a},{angle[at] if at < 40 else ''},{b if at < 200 else ''}" for at, (a, b) in enumerate(np.c_[A, B]))
    (tmp_path / "a.csv").write_text("\n".join(rows))
    _, slow, short = read_recording(tmp_path / "a.csv", rate_hz=500).channels
    assert (slow.kind, slow.samples[200], short.kind, len(short.samples)) == ("other", float(angle[20]), "emg", 200)
    assert len(part_of(tmp_path / "a.csv", "", readers=1).channels[1].samples) == 40
    rows = (f"{at / 500},{a},{'' if at % 10 else angle[at // 10]}" for at, a in enumerate(A))
    (tmp_path / "b.csv").write_text("\n".join(["time,TA,angle", *rows]))
    slow = read_recording(tmp_path / "b.csv").channel("angle")
    assert (slow.rate_hz, list(slow.samples)) == (50, list(map(float, angle)))


@pytest.mark.parametrize(
    ("head", "row", "name"),
    [
        ("Time (s),Kanaal 1 (mVolt)\n", "{t},{a}", "Kanaal 1 (mVolt)"),
        ("Time (s),TA (mV),SOL (mV)\ns,-,-\n", "{t},{a},{b}", "TA (mV): -"),
        ("EMG 1 (1925.926),ACC X (148.148)\n", "{a},{b}", "EMG 1 (1925.926)"),
        ("", "EMG: {a}", "column 2"),
        ("", "{stamp} -> {a}", "column 3"),
        ("5x2,300,7\n", "{a},{b},{b}", "5x2"),
        ("TA, SOL\n", "{a}, {b}", "TA,"),
        ("", "Sensor 1 = {a} mV\tSensor 2 = {b} mV", "column 4"),
        ("X,Y,Z\n", "{a},{b},{b}", "X"),
    ],
)
def test_a_stored_study_finds_its_muscle_under_its_first_name(tmp_path, head, row, name):
    channel = part_of(written(tmp_path, row, head), "", readers=1).channel(name)
    assert (channel.kind, list(channel.samples)) == ("emg", list(A))


def test_a_stored_study_keeps_the_blocks_that_garbled_lines_once_made(tmp_path):
    lines = [f"{a};{b}" for a, b in zip(A, B, strict=True)]
    lines[200:202] = ["5ÿ1;þþ", "ÿÿ"]
    (tmp_path / "a.txt").write_text("\n".join(["TA;SOL", *lines]), "utf-8")
    found = read_file(tmp_path / "a.txt")
    assert [len(each.channels[0].samples) for each in found] == [400]
    np.testing.assert_array_equal(part_of(tmp_path / "a.txt", "block 1", readers=1).channel("TA").samples, A[:200])
    np.testing.assert_array_equal(part_of(tmp_path / "a.txt", "block 2", readers=1).channels[1].samples, B[202:])

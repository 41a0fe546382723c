"""Tables that could be read in two ways, and untidy ones."""

import gzip
import json
import re

import numpy as np
import pandas as pd
import pytest

from analysis import InputError, open_study, read_recording
from analysis.earlier.recordings import as_released
from analysis.formats import read_file
from analysis.formats.common.clocks import PAUSES
from analysis.formats.tables.dialects import DIALECTS
from analysis.formats.tables.layout import CHOICES
from analysis.formats.tables.messages import ASK, UNREAD_BLOCK
from analysis.formats.tables.wrappers import UNWRAP
from analysis.study.parts import part_of
from tests.support import emg, real

A, B = emg(1, seed=1).round(4), emg(1, seed=2).round(4)
TIME = np.arange(1000) / 1000


def written(folder, head, *columns, gap=",", name="a.txt"):
    (folder / name).write_text(head + "".join(gap.join(map(str, row)) + "\n" for row in zip(*columns, strict=True)))
    return folder / name


def workbook(folder, **sheets):
    with pd.ExcelWriter(folder / "a.xlsx") as book:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(book, sheet_name=name, index=False)
    return folder / "a.xlsx"


def asked(recording):
    return [note for note in recording.notes if note.is_a(ASK)]


def outline(recording):
    return [(each.name, each.unit, each.kind, each.rate_hz) for each in recording.channels]


@pytest.mark.parametrize(
    "name", ["millis_comma_counts.csv", "sweeps_in_rows.txt", "rows_in_quotes.csv", "named_sheets_with_force.xlsx"]
)
def test_an_untidy_table_gives_its_expected_result(name):
    expected = json.loads(real("../untidy/expected.json").read_text("utf-8"))[name]
    study = open_study(real(f"../untidy/{name}"), rate_hz=expected["rate_hz"] if expected["give_rate"] else None)
    first, *_ = muscles = [each for each in study.trials[0].load().channels if each.kind == "emg"]
    assert (len(study.trials), len(muscles)) == (expected["recordings"], expected["emg_channels"])
    assert (len(first.samples), first.samples.std()) == (expected["n_samples"], pytest.approx(expected["std"]))
    assert first.rate_hz == pytest.approx(expected["rate_hz"], rel=1e-3)
    if "conditions" in expected:
        assert [each.condition for each in study.trials] == expected["conditions"]


def test_an_unnamed_clock_in_ms_may_pause(tmp_path):
    millis = 5000 + 4 * np.arange(1000) + np.repeat([0, 3000, 6000, 9000, 11_000], 200)
    path = written(tmp_path, "", millis, A)
    recording = read_recording(path)
    (channel,), (note,) = recording.channels, [note for note in recording.notes if note.is_a(PAUSES)]
    assert (channel.rate_hz, note.values["count"], note.values["seconds"]) == (250, 4, pytest.approx(11))
    np.testing.assert_array_equal(channel.samples[np.isfinite(channel.samples)], A)
    np.testing.assert_array_equal(as_released(path, 2)[0].channel("column 2").samples, A)


def test_a_clock_that_restarts_with_each_buffer_is_read_by_the_flag_of_its_refusal(tmp_path):
    path = written(tmp_path, "Time (s),EMG\n", np.tile(TIME[:100], 120), np.tile(A, 12))
    with pytest.raises(InputError, match="--layout clock=buffers") as refusal:
        read_file(path)
    assert "Sort" not in str(refusal.value)
    (channel,) = read_recording(path, layout="clock=buffers").channels
    assert (channel.rate_hz, list(channel.samples)) == (1000, list(np.tile(A, 12)))
    assert len(read_file(path, "split=restarts")) == 120


DOUBTFUL = {
    "a clock without a unit": (lambda at: written(at, "", 7000 + 4 * np.arange(1000), A), [(1, 1)] * 2),
    "a clock that starts again": (lambda at: written(at, "time,TA\n", [*TIME[:300], *TIME[:700]], A), [(2, 1), (1, 1)]),
    "conditions": (lambda at: written(at, "time,rest,2 kg,4 kg\n", TIME, A, B, A + B), [(1, 3), (3, 1)]),
    "short rows": (lambda at: written(at, "", *np.reshape([*A, *B, *A], (5, 600)).T), [(5, 1), (1, 5)]),
    "few rows": (lambda at: written(at, "", *np.reshape(A, (5, 200)).T), [(1, 200), (1, 5), (5, 1)]),
    "thousands": (lambda at: written(at, "TA\n", [f"1,{int(x % 1 * 900) + 100}" for x in A * 77]), [(1, 1)] * 2),
    "sheets": (lambda at: workbook(at, Biceps={"x": A}, Triceps={"x": B}), [(1, 2), (2, 1)]),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_each_likely_reading_is_offered_and_its_flag_settles_the_doubt(tmp_path, name):
    write, shapes = DOUBTFUL[name]
    first = read_file(path := write(tmp_path))[0]
    (note,) = asked(first)
    lines = re.findall(r"--layout '(.*?)'", note)
    assert lines == [each.layout for each in first.readings]
    assert (lines[0], note.doubt, "--layout" in note.worded(flags=False)) == (first.layout, True, False)
    found = [read_file(path, line) for line in lines]
    assert [(len(each), len(each[0].channels)) for each in found] == shapes
    assert not any(asked(each[0]) or each[0].readings for each in found)


def test_a_clock_of_unknown_unit_offers_each_rate(tmp_path):
    (found,) = read_file(path := written(tmp_path, "time,TA\n", np.arange(1000) / 2, A))
    rates = [read_file(path, each.layout)[0].channels[0].rate_hz for each in found.readings]
    np.testing.assert_array_equal(rates, [np.nan, 2, 2000])


def test_sweeps_in_rows_may_follow_their_settings(tmp_path):
    sweeps = A.reshape(10, 100)
    path = written(tmp_path, "", range(10), [40] * 10, *sweeps.T)
    found = read_file(path, "axes=recordings,samples rate=4000")
    assert [(each.part, list(each.channels[0].samples)) for each in found] == [
        (f"sweep {at}", list(sweep)) for at, sweep in enumerate(sweeps, 1)
    ]


def test_a_rate_is_said_to_come_from_where_it_does(tmp_path):
    def source(head, *columns, layout=""):
        (found,) = read_file(written(tmp_path, head, *columns), layout)
        return found.rate_source, str(found.channel("TA").rate_hz), found.channel("TA").unit

    assert source("time,TA (mV)\n", TIME, A) == ("the time column", "1000.0", "mV")
    assert source("Fs = 2000\nTA (mV)\n", A) == ("the header", "2000.0", "mV")
    assert source("time,TA (mV)\n", TIME, A, layout="rate=500") == ("your layout", "500.0", "mV")
    assert source("TA (mV)\n", A) == ("", "nan", "mV")


def test_a_layout_suits_like_files_with_other_lengths_rates_and_counts_of_blocks(tmp_path):
    def export(name, step, *lengths):
        head = f"Interval=\t{step} s\nChannelTitle=\tTA\tSOL\nRange=\t2.000 mV\t2.000 mV\n"
        blocks = (head + "".join(f"{a}\t{b}\n" for a, b in np.c_[A, B][:length]) for length in lengths)
        (tmp_path / name).write_text("".join(blocks))
        return tmp_path / name

    layout = read_file(export("a.txt", 0.001, 1000))[0].layout
    found = read_file(export("b.txt", 0.002, 300, 900, 50), layout)
    assert [len(each.channels[0].samples) for each in found] == [300, 900, 50]
    assert outline(found[2]) == [("TA", "mV", "emg", 500), ("SOL", "mV", "emg", 500)]
    (path := tmp_path / "a.txt").write_text(path.read_text() + "Another\nexport\n" + "1\t2\t3\n" * 100)
    assert any(note.is_a(UNREAD_BLOCK) for note in read_file(path, layout)[0].notes)


def test_a_compressed_table_takes_its_layout(tmp_path):
    (path := tmp_path / "a.csv.gz").write_bytes(gzip.compress(written(tmp_path, "time,TA\n", TIME, A).read_bytes()))
    assert outline(read_file(path, read_file(path)[0].layout)[0]) == [("TA", "", "emg", 1000)]


def test_sheets_keep_their_names_and_a_stored_study_its_numbers(tmp_path):
    path = workbook(tmp_path, Notes={"by": ["me"]}, Force={"N": np.abs(B)}, rest={"TA": A}, lift={"TA": B})
    found = read_file(path)
    assert [(each.part, [(one.name, one.kind) for one in each.channels]) for each in found] == [
        (part, [("TA", "emg"), ("Force", "force")]) for part in ("rest", "lift")
    ]
    for readers in (1, 2, 3):
        assert [list(each.samples) for each in part_of(path, "sheet 2", readers).channels] == [list(A)]


def test_a_stored_layout_keeps_its_meaning(tmp_path):
    path = written(tmp_path, "TA_mV,Grip (bar)\n", [*A[:7], "a message", *A[8:]], B)
    first, second = part_of(path, "", 2, "names=1 rate=1000 columns=emg,force").channels
    assert (first.name, second.name, second.unit) == ("TA_mV", "Grip", "bar")
    assert [each.name for each in part_of(path, "", 2, "numbers=2 columns=emg").channels] == ["column 1", "column 2"]


def test_every_dialect_and_wrapper_can_be_said():
    assert (set(CHOICES["dialect"]), set(CHOICES["wrapper"])) == ({"none", *DIALECTS}, {"none", *UNWRAP})


def test_a_comment_among_long_rows_is_no_channel_and_no_event(tmp_path):
    (path := tmp_path / "a.txt").write_text("\n# moved the electrode\n".join(" ".join(map(str, x)) for x in (A, B)))
    (found,) = read_file(path)
    assert ([list(each.samples) for each in found.channels], found.events) == ([list(A), list(B)], ())


QUALISYS = "FILE_VERSION\t2.0.0\nTOT_NO_OF_CHANNELS\t2\nCHANNEL_NAMES\tTA\tSOL\nCHANNEL_FREQUENCIES\t1500\t1500\n"


@pytest.mark.parametrize(
    ("head", "gap", "columns", "expected"),
    [
        (QUALISYS + "CHANNEL_UNITS\tuV\tuV\n\n", "\t", (A, B), [("TA", "uV", 1500), ("SOL", "uV", 1500)]),
        (
            "File Name: a.c3d\nTime(s): R.Biceps Br.(uV): L.Tibialis Ant.(uV):\n",
            " ",
            (TIME, A, B),
            [("R.Biceps Br.", "uV", 1000), ("L.Tibialis Ant.", "uV", 1000)],
        ),
    ],
    ids=["Qualisys 2", "Cometa"],
)
def test_a_dialect_finds_names_units_and_rates(tmp_path, head, gap, columns, expected):
    found = read_recording(written(tmp_path, head, *columns, gap=gap))
    assert [(each.name, each.unit, each.rate_hz) for each in found.channels] == expected
    np.testing.assert_array_equal([each.samples for each in found.channels], [A, B])

"""Tables that hold several recordings, or that lie another way round."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError, open_study, read_recording
from analysis.formats import read_file
from analysis.study.parts import part_of
from tests.analysis.formats.tables.test_logs import A, B, seeded, written


@pytest.mark.parametrize(
    ("head", "parts"),
    [
        ("Run 1: Time (s),Run 1: EMG (mV),Latest: Time (s),Latest: EMG (mV)", ["Run 1", "Latest"]),
        ("Data Set 1:Time(s),Data Set 1:EMG(mV),tired:Time(s),tired:EMG(mV)", ["Data Set 1", "tired"]),
        ("Time (s) Run #1,EMG (mV) Run #1,Time (s) Run #2,EMG (mV) Run #2", ["Run #1", "Run #2"]),
        ("Time (s) fresh,EMG (mV) fresh,Time (s) Run #2,EMG (mV) Run #2", ["fresh", "Run #2"]),
        ("Trial 1,,Trial 2,\nTime (s),EMG (mV),Time (s),EMG (mV)", ["Trial 1", "Trial 2"]),
    ],
)
def test_runs_side_by_side_are_recordings_and_a_stored_study_keeps_them_as_one(tmp_path, head, parts):
    path = written(tmp_path, "{t},{a},{t},{b}", head + "\n")
    path.write_text(path.read_text() + "".join(f",,{at / 500},7\n" for at in range(400, 450)))
    found = read_file(path)
    assert [each.part for each in found] == parts
    for recording, samples in zip(found, (A, [*B, *[7] * 50]), strict=True):
        assert [(each.name, each.unit, each.rate_hz) for each in recording.channels] == [("EMG", "mV", 500)]
        np.testing.assert_array_equal(recording.channels[0].samples, samples)
    assert [len(each.samples) for each in part_of(path, "", 1).channels] == [400, 450]


@pytest.mark.parametrize("stamp", [str, lambda s: f"23:59:{59.6 + s:06.3f}" if s < 0.4 else f"00:00:{s - 0.4:06.3f}"])
def test_a_table_with_its_newest_row_first_is_turned_round(tmp_path, stamp):
    rows = [f"{stamp(at / 500)},{x}" for at, x in enumerate(A)]
    (tmp_path / "a.csv").write_text("\n".join(["Time,EMG", *rows[::-1]]))
    recording = read_recording(tmp_path / "a.csv")
    assert (recording.channels[0].rate_hz, list(recording.channels[0].samples)) == (500, list(A))
    assert "from the last to the first" in " ".join(recording.notes)


def stacked(folder, head, pieces):
    rows = (f"{labels}{at / 500},{x}" for labels, samples in pieces for at, x in enumerate(samples))
    (folder / "all.csv").write_text("\n".join([head, *rows]))
    return folder / "all.csv"


@pytest.mark.parametrize(
    ("head", "labels", "expected"),
    [
        ("subject,condition,", "Ana,rest,|Ana,lift,|Ben,rest,|Ben,lift,", "Ana rest|Ana lift|Ben rest|Ben lift"),
        ("subject,load,", "1,2,|1,4,|2,2,|2,4,", "subject 1 load 2|subject 1 load 4|subject 2 load 2|subject 2 load 4"),
        ("task,", "rest,|lift,|rest,|lift,", "S1 rest|S1 lift|S1 rest|S1 lift"),
        ("task,trial,", "rest,1,|rest,2,|lift,1,|lift,2,", "S1 rest|S1 rest|S1 lift|S1 lift"),
    ],
)
def test_a_tidy_table_gives_a_labelled_recording_for_each_start_of_its_time(tmp_path, head, labels, expected):
    truths = (A, B, B[::-1], A[::-1])
    trials = open_study(
        stacked(tmp_path, head + "time (s),TA (uV)", zip(labels.split("|"), truths, strict=True))
    ).trials
    assert "|".join(f"{each.subject} {each.condition}" for each in trials) == expected
    for trial, truth in zip(trials, truths, strict=True):
        (channel,) = trial.load().channels
        assert (channel.name, channel.rate_hz, list(channel.samples)) == ("TA", 500, list(truth))


@pytest.mark.parametrize("untidy", ["mistyped", "written once", "a trailing comma", "totals"])
def test_untidy_labels_still_divide_a_table(tmp_path, untidy):
    path = stacked(tmp_path, "subject,time (s),TA", [("Ana,", A), ("Ben,", B)])
    text = path.read_text()
    path.write_text(
        {
            "mistyped": text.replace("Ana,0.004", "ana.,0.004"),
            "written once": re.sub(r"(?m)^(Ana|Ben)(?!,0\.0,)", "", text),
            "a trailing comma": text.replace("\n", ",\n") + ",",
            "totals": text + "\nTotal,,409600\nMean,,512",
        }[untidy]
    )
    found = [(each.part, list(each.channel("TA").samples), each.events) for each in read_file(path)]
    assert found == [("Ana", list(A), ()), ("Ben", list(B), ())]


@seeded
@given(st.lists(st.integers(5, 40), min_size=2, max_size=5, unique=True))
def test_a_logger_that_was_restarted_loses_no_sample(tmp_path_factory, tens):
    found = read_file(stacked(tmp_path_factory.mktemp("a"), "time (s),TA", [("", A[: 10 * each]) for each in tens]))
    assert [list(each.channels[0].samples) for each in found] == [list(A[: 10 * each]) for each in tens]
    assert all("time starts again" in " ".join(each.notes) for each in found)


def test_a_clock_within_a_buffer_makes_no_recordings(tmp_path):
    with pytest.raises(InputError, match="restarts with each buffer"):
        read_file(stacked(tmp_path, "buffer,time (s),TA", [(f"{at},", A) for at in range(4)]))


def test_a_summary_under_the_table_is_left_out_but_stays_in_a_stored_study(tmp_path):
    path = written(tmp_path, "{t},{a}", "time (s),TA\n")
    path.write_text(path.read_text() + "Mean,512\nMax,900\nSD,100\n")
    (recording,) = read_file(path)
    assert (recording.part, list(recording.channels[0].samples)) == ("", list(A))
    assert "such as a summary" in " ".join(recording.notes)
    assert [len(part_of(path, f"block {at}", 1).channels[0].samples) for at in (1, 2)] == [400, 3]


@pytest.mark.parametrize(("mark", "decimal"), [(",", "."), ("\t", "."), (";", ","), (" ", ","), (", ", ".")])
def test_long_rows_are_channels(tmp_path, mark, decimal):
    samples = np.tile(A, 5) / 8
    rows = [mark.join(map(str, each)).replace(".", decimal) for each in (np.arange(2000) / 500, samples)]
    (tmp_path / "a.txt").write_text(f"time{mark}{rows[0]}\nTA{mark}{rows[1]}\n")
    (tmp_path / "b.txt").write_text(rows[1])
    named, bare = read_recording(tmp_path / "a.txt").channel("TA"), read_recording(tmp_path / "b.txt", rate_hz=500)
    assert (named.rate_hz, list(named.samples), list(bare.channels[0].samples)) == (500, list(samples), list(samples))

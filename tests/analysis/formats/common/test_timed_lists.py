"""Tables of events and of segments, as people type them."""

import pytest

from analysis import InputError, open_study, read_recording
from analysis.formats.common.events import WITHOUT_TIME
from tests.support import emg, write_csv


def beside(folder, ending, text):
    (folder / f"a_{ending}.csv").write_text(text, "utf-8")
    return write_csv(folder / "a.csv", TA=emg())


@pytest.mark.parametrize(
    "text",
    [
        "time,label\ns,-\n0.512,go\n2,stop",
        "Time;Label\n[ms];\n512;go\n2000;stop",
        "time,label\n0.512 s,go\n2000ms,stop",
        "time (ms);label\n0,512 s;go\n2000;stop",
        "time,label\n0:00.512,go\n00:00:02,stop",
        'time,label\n"0.512,go"\n"2,stop"',
    ],
)
def test_a_time_has_the_unit_of_its_cell_its_row_of_units_or_its_heading(tmp_path, text):
    events = read_recording(beside(tmp_path, "events", text)).events
    assert [(each.time_s, each.label) for each in events] == [(0.512, "go"), (2, "stop")]


@pytest.mark.parametrize(
    ("text", "words"),
    [("time,label\n0.5 kg,go", "“0.5 kg” where a time"), ("time,label\nframes,\n50,go", "counts in frames")],
)
def test_what_is_no_time_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read_recording(beside(tmp_path, "events", text))


def test_an_event_without_a_time_is_reported(tmp_path):
    recording = read_recording(beside(tmp_path, "events", "time_s,label\n1,go\n,stop\n3,go"))
    (note,) = [note for note in recording.notes if note.is_a(WITHOUT_TIME)]
    assert ([each.time_s for each in recording.events], note.values["line"], note.doubt) == ([1, 3], 3, True)


def test_segments_take_units_too_and_remarks_are_no_factor(tmp_path):
    text = "Start,End,Label,Load,Remarks\nms,ms,,,\n500,1500,light,2 kg,felt easy\n2 s,3000,heavy,4 kg,slipped"
    (trial,) = open_study(beside(tmp_path, "segments", text)).trials
    assert [(each.start_s, each.end_s, each.label, each.factors) for each in trial.marked()] == [
        (0.5, 1.5, "light", {"load": "2 kg"}),
        (2, 3, "heavy", {"load": "4 kg"}),
    ]

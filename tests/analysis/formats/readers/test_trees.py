"""Arrays of three dimensions, MATLAB's tables and exports, and JSON."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from analysis import InputError
from analysis.earlier import trees as earlier
from analysis.formats import read_file
from analysis.formats.trees import reading
from analysis.formats.trees.nodes import Tree
from tests.support import emg

TA, SOL, TIME = emg(0.4), emg(0.4, seed=1), np.arange(400) / 1000
STACK = np.random.default_rng(0).standard_normal((100, 4, 3))


def recordings_of(values):
    return reading.recordings_of(Tree(values))


def matrix(recording):
    return np.column_stack([each.samples for each in recording.channels])


@given(st.permutations([0, 1, 2]), st.sampled_from(["nbchan", "n_trials", "channels", "movements"]))
def test_a_count_or_a_list_settles_the_axes_in_any_order(order, key):
    stated = {"nbchan": 4, "n_trials": 3, "channels": list("abcd"), "movements": ["open", "close", "rest"]}
    found = recordings_of({"data": STACK.transpose(order), key: np.array(stated[key])})
    np.testing.assert_array_equal(np.dstack([matrix(each) for each in found]), STACK)
    assert found[1].part == ("data close" if key == "movements" else "data{2}")
    assert not any(note.doubt for note in found[0].notes)


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 1, 0)], ids=["MATLAB", "EEGLAB", "Python"])
def test_unstated_axes_follow_the_custom_with_a_warning(order):
    found = recordings_of({"data": STACK.transpose(order)})
    np.testing.assert_array_equal(matrix(found[2]), STACK[:, :, 2])
    assert found[2].notes[-1].doubt


@pytest.mark.parametrize(
    ("tree", "named"),
    [
        ({"emg": TA, "cube": STACK}, "“cube” (100 × 4 × 3)"),
        ({"data": TA, "markers": STACK}, "“markers”"),
        ({"data": TA, "more": np.ones((50, 2, 2, 2))}, "“more”"),
        ({"emg": STACK, "force": TA}, "“force”"),
    ],
)
def test_no_array_vanishes_without_a_word(tree, named):
    assert any(note.startswith("Left out") and named in note for note in recordings_of(tree)[0].notes)


def test_four_dimensions_alone_are_refused_by_name():
    with pytest.raises(InputError, match=r"“emg” \(50 × 2 × 2 × 2"):
        recordings_of({"emg": np.ones((50, 2, 2, 2))})


def test_a_study_stored_without_the_third_dimension_keeps_its_data(tmp_path):
    savemat(tmp_path / "a.mat", {"emg": STACK, "reference": TA, "fs": 1000})
    np.testing.assert_array_equal(earlier.recordings(tmp_path / "a.mat", 1)[0].channel("reference").samples, TA)


@pytest.mark.filterwarnings("ignore")  # mat-io sets a deprecated option of pandas
@pytest.mark.parametrize("version", ["v7", "v7.3"])
@pytest.mark.parametrize("timed", [False, True], ids=["table", "timetable"])
def test_matlab_tables_are_recordings(tmp_path, version, timed):
    from matio import save_to_mat

    frame = pd.DataFrame({"TA": TA, "SOL": SOL, "phase": "lift"})
    frame = frame.set_axis(pd.to_timedelta(np.arange(400), "ms")) if timed else frame.assign(time=TIME)
    save_to_mat(str(tmp_path / "a.mat"), {"rest": frame, "grip": frame.assign(TA=2 * TA)}, version=version)
    found = {each.part: each for each in read_file(tmp_path / "a.mat")}
    assert "Columns of text, which were left out: phase." in found["rest"].notes
    assert [(each.name, each.rate_hz) for each in found["rest"].channels] == [("TA", 1000), ("SOL", 1000)]
    np.testing.assert_array_equal(matrix(found["grip"]), np.c_[2 * TA, SOL])


def test_labchart_adds_its_offset_before_its_scale_without_overflow(tmp_path):
    counts = np.tile(np.array([32000, -5], "i2"), 40)
    places = {"datastart": [[1], [41]], "dataend": [[40], [80]], "samplerate": [[1000], [1000]], "titles": ["a", "b"]}
    scaling = {"scaleoffset": np.array([[1000], [0]], "i2"), "scaleunits": [[1e-6], [2.0]]}
    savemat(tmp_path / "a.mat", {"data": counts, **places, **scaling})
    np.testing.assert_allclose(matrix(read_file(tmp_path / "a.mat")[0])[:2], [[0.033, 64000], [0.000995, -10]])


@pytest.mark.parametrize("integers", [False, True])
def test_spike2_scales_only_integers_and_keeps_its_markers(tmp_path, integers):
    counts = (TA * 1000).astype("i2")
    wave = {"title": "TA", "interval": 0.001, "scale": 0.5, "offset": 0.25, "start": 10.0}
    keys = {"title": "Keyboard", "times": [10.25], "codes": np.array([[97, 0, 0, 0]], "u1")}
    savemat(tmp_path / "a.mat", {"Ch1": {**wave, "values": counts if integers else counts / 2 + 0.25}, "Ch31": keys})
    (recording,) = read_file(tmp_path / "a.mat")
    np.testing.assert_array_equal(recording.channel("TA").samples, counts / 2 + 0.25)
    assert [(each.time_s, each.label) for each in recording.events] == [(0.25, "a")]


FRAME = pd.DataFrame({"time": TIME, "TA": TA, "SOL": SOL})
JSON = {
    **{each: FRAME.to_json(orient=each) for each in ("records", "columns", "index", "split", "table")},
    "dates": FRAME.assign(time=pd.to_datetime(np.arange(400), unit="ms")).to_json(orient="records", date_format="iso"),
    "lines": FRAME.to_json(orient="records", lines=True),
    "lists": json.dumps({"fs": 1000, "TA": list(TA), "SOL": list(SOL)}),
    "matrix": json.dumps({"info": "x", "sampleRate": 1000, "channels": ["TA", "SOL"], "data": [list(TA), list(SOL)]}),
    "channels": json.dumps(
        {"channels": [{"label": a, "fs": 1000, "data": list(b)} for a, b in (("TA", TA), ("SOL", SOL))]}
    ),
    "nested records": json.dumps(
        [{"time": t, "emg": {"TA": a, "SOL": b}} for t, a, b in zip(TIME, TA, SOL, strict=True)]
    ),
}


@pytest.mark.parametrize("layout", JSON)
@pytest.mark.parametrize(("name", "encoding"), [("a.json", "utf-8"), ("a.txt", "utf-16")])
def test_json_in_its_usual_layouts(tmp_path, layout, name, encoding):
    (tmp_path / name).write_text(JSON[layout], encoding)
    (recording,) = read_file(tmp_path / name)
    assert [(each.name, each.rate_hz) for each in recording.channels] == [("TA", 1000), ("SOL", 1000)]
    np.testing.assert_allclose(matrix(recording), np.c_[TA, SOL], atol=1e-9)


@pytest.mark.parametrize(
    ("keys", "parts"), [(("open", "closed"), ["open", "closed"]), (("emg", "acc"), [""]), (("left", "right"), [""])]
)
def test_json_keys_are_trials_unless_they_name_what_is_recorded_together(tmp_path, keys, parts):
    (tmp_path / "a.json").write_text(json.dumps({key: [list(TA), list(SOL)] for key in keys}))
    assert [each.part for each in read_file(tmp_path / "a.json")] == parts


def test_a_catalogue_in_json_is_no_recording(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps([{"file": "a", "credit": "b", "bytes": at % 7} for at in range(60)]))
    with pytest.raises(InputError, match="no array"):
        read_file(tmp_path / "a.json")


def test_json_null_is_a_gap_and_a_cut_file_is_refused(tmp_path):
    (path := tmp_path / "a.json").write_text(json.dumps([[1, "NA"], None, *np.c_[TA, SOL].tolist()]))
    assert np.isnan(matrix(read_file(path)[0])).sum(axis=1)[:3].tolist() == [1, 2, 0]
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="cut off"):
        read_file(path)

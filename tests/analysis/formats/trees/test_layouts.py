"""A tree is read by a layout, and the layout that was proposed reads it in the same way when it is passed back."""

import importlib
import json
import pickle

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from analysis import InputError
from analysis.earlier import trees as earlier
from analysis.formats import finished, reader_of
from analysis.formats.trees import guesser, parser
from analysis.formats.trees.layout import AXES, ROLES, ArrayLayout, line_of, parse_line
from analysis.formats.trees.nodes import Tree, cells_of
from analysis.formats.trees.reading import recordings_of
from tests.support import emg, real

MUSCLES = ["biceps", "soleus", "triceps"]  # HDF5 lists its arrays by name
KNOWN = np.random.default_rng(0).standard_normal((4, 200, 3)).round(6)  # trials × samples × channels


def read(path, layout=""):
    reader = importlib.import_module(f"analysis.formats.readers.{reader_of(path)}")
    return [finished(each) for each in reader.read(path, layout)]


def of(values, layout=""):
    return [finished(each) for each in recordings_of(Tree(values), layout)]


def contents(recordings):
    return [
        (
            (each.part, each.events, each.clock_start_s, each.layout, each.rate_source),
            [
                (own.name, own.unit, own.kind, own.form, str(own.rate_hz), own.samples.tobytes())
                for own in each.channels
            ],
        )
        for each in recordings
    ]


def samples(recordings):
    return np.array([[channel.samples for channel in each.channels] for each in recordings]).transpose(0, 2, 1)


def write_hdf5(group, values):
    for key, value in values.items():
        if isinstance(value, dict):
            write_hdf5(group.create_group(key), value)
        elif isinstance(value, str | float):
            group.attrs[key] = value
        else:
            group[key] = value.astype("S") if value.dtype == object else value


def written(path, values):
    if path.suffix == ".mat":
        savemat(path, values)
    elif path.suffix == ".json":
        path.write_text(json.dumps(values, default=np.ndarray.tolist))
    else:
        with h5py.File(path, "w") as file:
            write_hdf5(file, values)
    return path


RATES = {
    "fs": {"fs": 500.0},
    "text": {"sampling_rate": "500 Hz"},
    "period": {"Ts": 0.002},
    "period in ms": {"dt_ms": 2.0},
    "header": {"hdr": {"SampleRate": 500.0}},
    "clock": {"time": np.arange(200) / 500},
}


@st.composite
def trees(draw):
    """A suffix, the values, and how many of the known trials they hold."""
    suffix = draw(st.sampled_from([".mat", ".h5", ".json"]))
    trials = draw(st.sampled_from(["one", "numbered", "stacked"] + ["cells"] * (suffix != ".h5")))
    form = "matrix" if trials == "stacked" else draw(st.sampled_from(["matrix", "rows", "vectors"]))
    rate, key = (
        draw(st.sampled_from(list(RATES))),
        draw(st.sampled_from(["data", "emg", "x y", "it's"][: 2 if suffix == ".mat" else 4])),
    )
    about = {"unit": "mV", **RATES[rate], **({} if form == "vectors" else {"labels": cells_of(MUSCLES)})}

    def trial(values):
        if form == "vectors":
            return dict(zip(MUSCLES, values.T, strict=True))
        return {key: values if form == "matrix" else values.T}

    inside = about if rate == "clock" or draw(st.booleans()) else {}
    each = [trial(values) | inside for values in KNOWN]
    values = {
        "one": each[0],
        "numbered": {f"run{at}": own for at, own in enumerate(each, 1)},
        "cells": {"runs": cells_of(each)},
        "stacked": {key: KNOWN.transpose(draw(st.permutations([0, 1, 2]))), "n_trials": np.array(4), **inside},
    }[trials] | ({} if inside else about)
    wrapped = trials != "numbered" and draw(st.booleans())
    return suffix, {"session": values} if wrapped else values, 1 if trials == "one" else 4


@settings(max_examples=120, deadline=None, derandomize=True)
@given(trees())
def test_a_known_recording_is_read_back_from_any_tree_and_by_its_layout(tmp_path_factory, tree):
    suffix, values, count = tree
    found = read(path := written(tmp_path_factory.mktemp("tree") / f"a{suffix}", values))
    np.testing.assert_array_equal(samples(found), KNOWN[:count])
    assert {(own.unit, own.rate_hz) for each in found for own in each.channels} == {("mV", 500)}
    assert ([own.name for own in found[-1].channels], found[0].readings) == (MUSCLES, ())
    assert len({each.part for each in found}) == count
    assert contents(read(path, found[0].layout)) == contents(found)


def test_every_shared_tree_is_read_the_same_by_its_layout():
    paths = [path for path in sorted(real().parent.rglob("*")) if path.suffix in (".mat", ".h5")]
    for path in [*paths, real("../awkward/nested_lists.json")]:
        found = read(path)
        assert contents(read(path, found[0].layout)) == contents(found), path
        assert all(read(path, reading.layout) for reading in found[0].readings)


TEXTS = st.text(max_size=6)
ARRAYS = st.builds(
    ArrayLayout,
    array=st.text(min_size=1, max_size=6),
    axes=st.lists(st.sampled_from(AXES), max_size=3).map(tuple),
    part=TEXTS,
    names=TEXTS,
    events=st.lists(st.text(min_size=1, max_size=6), max_size=2).map(tuple),
    columns=st.lists(st.sampled_from(ROLES), min_size=1, max_size=3).map(tuple),
)


@given(st.lists(ARRAYS, min_size=1, max_size=3))
def test_a_layout_survives_as_text(layout):
    assert parse_line(line_of(layout)) == tuple(layout)


def test_the_layout_of_cells_also_reads_a_file_with_more_of_them():
    def file(count):
        return {
            "fs": 500.0,
            "trial": cells_of([{"emg": each, "heel_strikes": np.array([0.1])} for each in KNOWN[:count]]),
        }

    found = of(file(4), of(file(2))[0].layout)
    assert [(each.part, each.events[0].time_s) for each in found] == [(f"trial{{{at}}}", 0.1) for at in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("layout", "parts", "names"),
    [
        ("array=cube axes=recordings,samples,channels", [f"trial {at}" for at in (1, 2, 3, 4)], 3),
        ("axes=channels,samples,recordings names=2 numbers=4", ["trial 1", "trial 2", "trial 3"], 4),
        ("array=s.data{*} columns=emg,emg,skip", ["s.data{1}", "s.data{2}"], 2),
    ],
)
def test_a_released_layout_keeps_its_names(layout, parts, names):
    found = of({"cube": KNOWN, "s": {"data": cells_of(list(KNOWN[:2])), "fs": np.array(250)}}, layout)
    assert [each.part for each in found] == parts
    assert [(each.name, each.rate_hz) for each in found[0].channels] == [
        (f"column {at + 1}", 250) for at in range(names)
    ]


def test_stated_columns_are_taken_as_they_are_said_to_be():
    marks = np.where(np.arange(200) // 10 == 5, 7, 0)
    values = {"m": np.c_[np.arange(200) * 2, KNOWN[0, :, 0], np.arange(200) / 7, marks]}
    (found,) = of(values, "columns=time-ms,emg,force,events")
    assert [(each.name, each.kind, each.rate_hz) for each in found.channels] == [
        ("column 2", "emg", 500),
        ("column 3", "force", 500),
    ]
    assert [(each.time_s, each.label) for each in found.events] == [(0.1, "7")]


@pytest.mark.parametrize(
    ("layout", "refusal"),
    [
        ("array=emf", parser.NO_SUCH_ARRAY),
        ("array=emg{*}", parser.NO_SUCH_ARRAY),
        ("rate=fast", parser.NO_SUCH_PATH),
        ("names=two", parser.DOES_NOT_FIT),
        ("time=two", parser.DOES_NOT_FIT),
        ("axes=samples", parser.WRONG_AXES),
        ("columns=skip", parser.NO_SIGNAL),
    ],
)
def test_a_layout_that_does_not_suit_is_refused(layout, refusal):
    with pytest.raises(InputError) as caught:
        of({"emg": KNOWN[0], "two": cells_of(["a"])}, layout)
    assert caught.value.message.is_a(refusal)


def test_axes_in_doubt_are_asked_about_and_each_answer_settles_it():
    (first, *_) = of({"data": KNOWN})
    assert first.notes[-1].is_a(guesser.STACK_IN_DOUBT)
    assert first.readings[0].layout == first.layout
    answers = [of({"data": KNOWN}, each.layout) for each in first.readings]
    assert [(len(each), len(each[0].channels), each[0].notes, each[0].readings) for each in answers] == [
        (3, 4, (), ()),
        (4, 3, (), ()),
    ]


def test_a_period_that_may_be_in_ms_gives_no_rate_unasked():
    (found,) = of(values := {"emg": emg(), "dt": np.array(0.5)})
    assert np.isnan(found.channels[0].rate_hz)
    assert of(values, found.readings[1].layout)[0].channels[0].rate_hz == 2000


def test_counts_say_which_way_round_the_sweeps_of_one_channel_lie(tmp_path):
    data = np.random.default_rng(0).standard_normal((1, 30, 40))
    savemat(path := tmp_path / "a.mat", {"data": data, "nbchan": 1, "pnts": 30, "trials": 40, "srate": 1000})
    np.testing.assert_array_equal(samples(read(path)), data.T)
    np.testing.assert_array_equal(earlier.recordings(path, 2)[0].channel("data(2,:)").samples, data[0, 1])
    np.testing.assert_array_equal(samples(of({"meps": data[0], "t": np.arange(30) / 1000}))[0], data[0])


def test_a_copy_is_no_second_muscle_or_force():
    force = np.abs(np.sin(np.arange(200) / 30))
    (found,) = of({"X": np.c_[KNOWN[0], force], "Force": force, "emg": KNOWN[0], "more": KNOWN[1, :, 0]})
    assert [each.kind for each in found.channels] == ["other"] * 4 + ["force"] + ["emg"] * 4


def test_cells_of_one_name_in_two_structs_are_all_recordings():
    found = of({side: {"emg": cells_of(list(own))} for side, own in (("a", KNOWN[:2]), ("b", KNOWN[2:]))})
    assert [each.part for each in found] == ["a.emg{1}", "a.emg{2}", "b.emg{1}", "b.emg{2}"]


@pytest.mark.parametrize("form", ["fixed", "table"])
def test_a_data_frame_in_hdf5_has_its_names_and_its_index_of_time(tmp_path, form):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        frame = file.create_group("df")
        frame.attrs["pandas_type"] = np.bytes_("frame" if form == "fixed" else "frame_table")
        if form == "fixed":
            frame["axis1"], frame["block0_values"] = 10**18 + np.arange(200) * 2_000_000, KNOWN[0]
            frame["axis0"] = frame["block0_items"] = np.array(MUSCLES, "S")
            frame["axis1"].attrs["kind"] = np.bytes_("datetime64")
        else:
            rows = np.zeros(200, [("index", float), ("values_block_0", float, 3)])
            rows["index"], rows["values_block_0"] = np.arange(200) / 500, KNOWN[0]
            frame["table"], frame["_i_table/index/sortedLR"] = rows, np.arange(4096.0)
            frame["table"].attrs["values_block_0_kind"] = np.bytes_(pickle.dumps(MUSCLES, 0))
    (found,) = read(tmp_path / "a.h5")
    assert [(each.name, each.rate_hz) for each in found.channels] == [(name, 500) for name in MUSCLES]


@pytest.mark.parametrize("apart", [True, False], ids=["an array", "a column"])
def test_a_clock_that_may_be_in_two_units_is_asked_about(apart):
    time, samples = np.arange(2200) * 500, emg(2.2)
    values = (
        {"t": time, "emg": samples} if apart else {"data": np.c_[time, samples], "labels": cells_of(["time", "emg"])}
    )
    (found,) = of(values)
    rates = [of(values, each.layout)[0].channel("emg").rate_hz for each in found.readings]
    np.testing.assert_array_equal(rates, [np.nan, 2, 2000])


@pytest.mark.parametrize("frame", ["// from the logger\n{}", "```json\n{}\n```"])
def test_json_under_a_comment_is_still_json(tmp_path, frame):
    (tmp_path / "a.json").write_text(frame.format(json.dumps({"fs": 500, "emg": KNOWN[0].T.tolist()}, indent=1)))
    np.testing.assert_array_equal(samples(read(tmp_path / "a.json")), KNOWN[:1])

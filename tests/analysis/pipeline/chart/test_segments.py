"""Segments by each rule, against the values that are listed for the real recordings, and against SciPy."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import analysis
from analysis.methods import segments as finders
from analysis.model import Channel, Correction, Event, Segment
from analysis.pipeline.tables import TABLES
from analysis.study.segments import named
from tests.support import emg, real, study, table, trial, write_csv

SPANS = [(1, 2), (3, 4), (5, 6)]


def listed(name):
    return next(each for each in json.loads(real("labs/manifest.json").read_bytes()) if each["file"].endswith(name))[
        "reference"
    ]


def marked(source, *segments):
    return replace(source, marked=lambda: tuple(Segment(*each) for each in segments))


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("three_efforts.wav", ["rms_bandpassed_counts"]),
        ("maximal_hold.wav", ["rms_bandpassed_counts"]),
        ("biceps_triceps.wav", ["rms_channel1", "rms_channel2"]),
    ],
)
def test_segments_in_a_file_beside_the_recording_give_the_listed_values(tmp_path, name, keys):
    expected, path = listed(name), shutil.copy(real(f"labs/{name}"), tmp_path / name)
    rows = [f"{start},{end},effort {at},{at} kg" for at, (start, end) in enumerate(expected["windows_s"])]
    path.with_name(f"{path.stem}_segments.csv").write_text("\n".join(["start_s,end_s,label,Load", *rows]))
    for source in (path, tmp_path):
        found = table("segments", source)
        for key, (_, own) in zip(keys, found.groupby("channel"), strict=True):
            assert list(own.rms) == pytest.approx(expected[key], rel=0.02)
            assert list(own.load) == [f"{at} kg" for at in range(len(own))]
    assert list(table("amplitude", path).rms) == list(found.rms)
    assert list(found.condition) == list(found.label)


def test_the_knee_is_cut_by_its_angle():
    settings, expected = (
        {"segments.from": "phases", "segments.names": "lowering, extension"},
        listed("knee_extensions.txt"),
    )
    found = table("segments", real("labs/knee_extensions.txt"), settings)
    for label in ("extension", "lowering"):
        own = found[(found.channel == "VM") & (found.label == label)]
        np.testing.assert_allclose(own[["start_s", "end_s"]], expected[f"{label}_s"], atol=0.08)
        np.testing.assert_allclose(own.rms * 1000, expected[f"{label}_rms_uV"], rtol=0.06)
    angle = found[found.channel == "FX"]
    assert (angle.rms.isna().all(), set(angle.unit), angle["max"].max() > 60) == (True, {"deg"}, True)


def test_the_gestures_are_cut_by_their_label_column():
    found, expected = (
        table("segments", real("labs/gestures.txt"), {"segments.from": "labels"}, channels=["channel1"]),
        listed("gestures.txt")["segments"],
    )
    assert list(found.label) == [str(each["label"]) for each in expected]
    np.testing.assert_allclose(
        found[["start_s", "end_s"]], [(each["from_s"], each["to_s"]) for each in expected], atol=0.02
    )
    np.testing.assert_allclose(found.rms * 1e6, [each["rms_channel1_uV"] for each in expected], rtol=0.03)


def test_labcharts_comments_cut_its_loads():
    found = table("segments", real("../awkward/labchart_comments.txt"), {"segments.from": "events"})
    assert (list(found.label), list(found.start_s)) == (["1 book", "2 books", "4 books", "rest"], [1, 3, 5, 7])
    assert list(found.rms[:3]) == pytest.approx([0.1, 0.2, 0.4], rel=0.12)


@given(st.floats(0, 3), st.floats(0.05, 1))
def test_a_segment_is_filtered_whole_and_then_cut(start, length):
    samples = emg(6) + 30 * np.sin(np.arange(6000) / 200)  # a cut would make an edge of this drift
    start += 1
    found = table("amplitude", marked(trial(samples), (start, start + length, "x")))
    whole = signal.sosfiltfilt(signal.butter(4, [20, 450], "bandpass", fs=1000, output="sos"), samples)
    first, last = (round(round(time, 6) * 1000) for time in (start, start + length))
    assert found.rms[0] == pytest.approx(np.sqrt(np.mean(whole[first:last] ** 2)), rel=1e-3)


def test_the_label_is_a_factor_where_conditions_differ_and_can_be_the_mvc():
    arms = [
        marked(
            trial(emg(7, spans=SPANS, heights=[1, 0.25, 0.5], seed=at), condition=arm),
            (1.2, 1.8, "mvc"),
            (3.1, 3.9, "light"),
            (5.1, 5.9, "Heavy" if at else "heavy"),
        )
        for at, arm in enumerate(("left", "right"))
    ]
    found = table("amplitude", study(*arms), {"normalization.method": "mvc"})
    assert list(found.condition) == ["MVC", "left", "left", "MVC", "right", "right"]
    assert list(found.segment) == ["mvc", "light", "heavy"] * 2
    assert list(found.rms) == pytest.approx([100, 25, 50] * 2, rel=0.2)
    assert len(table("amplitude", study(*arms), recordings=[arms[0].name])) == 3
    assert len(table("amplitude", study(*arms), {"segments.from": "none"})) == 2


def test_bursts_are_found_on_the_whole_and_corrections_keep_its_clock():
    source = marked(trial(emg(7, spans=SPANS)), (1.95, 4.5, "a"), (5.2, 5.8, "b"))
    found = table("activations", source)
    np.testing.assert_allclose(found[["onset_s", "offset_s"]], [(1.05, 2.05), (0, 0.6)], atol=0.04)
    deleted = Correction("no-activation", source.content_id, "m", 3, 4)
    assert list(table("activations", study(source, corrections=[deleted])).condition) == ["b"]


@pytest.mark.parametrize("name", sorted(set(TABLES) - {"robustness", "sine-check", "events"}))
def test_every_table_works_on_segments_or_says_why_not(name):
    settings = {
        "segments.from": "windows",
        "segments.window": "parts",
        "segments.parts": 2,
        "test.shuffles": 100,
        "generator.bursts": 8,
        "fatigue.epoch": 0.2,
    }
    first = analysis.open_study("example:generator").trials[0].name
    try:
        found = table(
            name, "example:generator", settings, recordings=[] if "test" in name else [first], channels=["muscle"]
        )
    except analysis.InputError:
        assert name.startswith(("symmetry", "relation", "response", "recruitment", "conduction", "synerg", "cours"))
    else:
        assert "recording" not in found or found.empty or set(found.segment) <= {"part 1", "part 2"}


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"from": "events"}, [(0.9, 2.9, "a"), (2.9, 4.9, "b"), (4.9, 7, "a")]),
        ({"from": "events", "only": "A", "delay": 0.1, "length": 1}, [(1, 2, "a"), (5, 6, "a")]),
        ({"from": "bursts", "names": "x, y"}, [(1, 2, "x"), (3, 4, "y"), (5, 6, "x")]),
        (
            {"from": "bursts", "channel": "grip", "middle": 50},
            [(start + 0.25, start + 0.75, "burst") for start in (1, 3, 5)],
        ),
        ({"from": "windows", "seconds": 2}, [(0, 2, "first 2 s"), (5, 7, "last 2 s")]),
        ({"from": "windows", "seconds": 2, "window": "last", "within": "activity"}, [(4, 6, "last 2 s")]),
    ],
)
def test_each_rule_on_a_planted_recording(settings, expected):
    time = np.arange(7000) / 1000
    pull = -sum(size * (np.abs(time - start - 0.5) < 0.5) for size, start in zip((10, 40, 100), (1, 3, 5), strict=True))
    source = trial(
        {"m": emg(7, spans=SPANS), "grip": Channel("grip", pull + 7.0, 1000, "N", "force")},
        events=[Event(0.9, "a"), Event(2.9, "b"), Event(4.9, "a")],
    )
    found = table("segments", source, {f"segments.{key}": value for key, value in settings.items()}, channels=["m"])
    assert list(found.label) == [label for *_, label in expected]
    np.testing.assert_allclose(found[["start_s", "end_s"]], [each[:2] for each in expected], atol=0.06)


def test_a_rule_that_finds_nothing_is_refused_and_a_bare_recording_is_named():
    with pytest.raises(analysis.InputError, match="finds no segment"):
        table("amplitude", trial(emg()), {"segments.from": "events"})
    both = study(trial(emg(), events=[Event(1, "go")]), trial(emg(seed=1), name="silent"))
    with pytest.warns(analysis.ResultWarning, match="such as silent, have no segment"):
        assert len(table("amplitude", both, {"segments.from": "events"})) == 1


def test_repetitions_of_any_length_are_averaged_from_0_to_100_percent():
    spans = [(1, 2), (3, 5), (6, 7.5)]
    peaks = [(start + 0.2 * (end - start), start + 0.4 * (end - start)) for start, end in spans]
    found = table("cycle-summary", marked(trial(emg(8, spans=peaks)), *((*span, "curl") for span in spans)))
    assert (found.n[0], found.duration_s[0]) == (3, 1.5)
    assert 20 < found.peak_percent[0] < 40


def test_an_angle_is_averaged_over_repetitions_as_it_was_recorded():
    spans, time = [(1, 2), (3, 5), (6, 7.5)], np.arange(800) / 100
    bends = zip(spans, (60, 90, 120), strict=True)
    angle = sum(top * np.sin(np.pi * np.clip((time - a) / (b - a), 0, 1)) ** 2 for (a, b), top in bends) - 20
    both = trial({"m": emg(8), "knee": Channel("knee", angle, 100, "deg", "other")})
    found = table("courses", marked(both, *((*span, "curl") for span in spans)))
    assert (set(found.channel), set(found.unit), set(found.n)) == ({"knee"}, {"deg"}, {3})
    np.testing.assert_allclose(found["mean"], 90 * np.sin(np.pi * found.x / 100) ** 2 - 20, atol=1.5)
    assert found.spread[50] == pytest.approx(30, rel=0.01)
    with pytest.raises(analysis.InputError, match="no force or angle"):
        table("courses", trial(emg()))


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(1, 6)), min_size=1))
def test_label_runs_rebuild_their_column(runs):
    column = np.repeat(*np.array(runs).T).astype(float)
    pairs, values = finders.label_runs(column)
    np.testing.assert_array_equal(np.repeat(values, np.diff(pairs).ravel()), column)
    assert np.diff(values).all()


@pytest.mark.parametrize(
    ("text", "label", "factors"),
    [
        ("2 books", "2 books", {}),
        ("curl, Load: 2,5 kg", "curl", {"load": "2,5 kg"}),
        ("load: 2 kg; side: left", "2 kg, left", {"load": "2 kg", "side (study)": "left"}),
        ("12:30", "12:30", {}),
    ],
)
def test_a_typed_name_may_carry_factors(text, label, factors):
    assert named(0, 1, text) == Segment(0, 1, label, factors)


@pytest.mark.parametrize(
    ("rows", "words"), [("a,b\n1,2", "needs the columns"), ("start_s,end_s,label\n2,1,x", "Line 2")]
)
def test_a_bad_table_of_segments_names_its_fault(tmp_path, rows, words):
    (tmp_path / "a_segments.csv").write_text(rows)
    with pytest.raises(analysis.InputError, match=words):
        table("amplitude", write_csv(tmp_path / "a.csv", m=emg()))


def test_a_difference_of_two_channels_cancels_what_they_share(tmp_path, command):
    common = 5 * emg(seed=2)
    path = write_csv(tmp_path / "a.csv", **{"EMG a": emg() + common, "EMG b": common})
    alone = table("amplitude", trial(emg())).rms[0]
    assert table("amplitude", path, channels=["EMG a - EMG b"]).rms[0] == pytest.approx(alone, rel=1e-6)
    assert command("table", "amplitude", path, "--channel", "EMG a - EMG c")[0] == 2


def test_each_arm_is_normalized_to_the_mvc_of_its_own_recording():
    samples = emg(7, spans=SPANS)
    arms = [
        marked(trial(gain * samples, name=arm, condition=arm), (1.1, 1.9, "MVC"), (3.1, 3.9, "hold"))
        for arm, gain in (("left", 1), ("right", 3))
    ]
    found = table("amplitude", study(*arms), {"normalization.method": "mvc"}).set_index("condition").rms
    assert 80 < found["left"] == pytest.approx(found["right"])

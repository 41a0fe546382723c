"""The Chart's tools, through the route that the browser calls."""

import json
from urllib.parse import urlencode

import numpy as np
import pytest

import analysis
from analysis.study.storage import edits, table_edits
from analysis.study.storage.workspace import Workspace
from tests.support import asked, emg, table, upload, write_csv


@pytest.fixture
def stored(client, tmp_path):
    volts = np.repeat([0.5, 0.5, 1.5, 2.5, 0.5, 0.5], 1000) + 0.001 * emg(6, seed=3)
    path = write_csv(
        tmp_path / "a.csv",
        **{"EMG (mV)": emg(6, spans=[(1, 2), (4, 5)]), "EMG 2 (mV)": emg(6, seed=1), "Force (V)": volts},
    )
    answer = upload(client, path.read_bytes()).json
    assert answer["path"] == "/chart"
    return answer["study"]


@pytest.fixture
def use(client, stored):
    def gesture(tool, start=0, end=0, text="", path="/chart", panel="", **query):
        arguments = {
            "path": path,
            "view": urlencode({"study": stored, **query}),
            "tool": tool,
            "start": start,
            "end": end,
        }
        return client.post("/api/edit", query_string={**arguments, "text": text, "panel": panel}).json

    return gesture


def spans(source):
    return table("segments", source, channels=["EMG"])[["start_s", "end_s", "label"]].to_numpy().tolist()


def test_segments_are_added_moved_renamed_deleted_and_undone(use, stored):
    use("segment", 2, 1, "light"), use("segment", 4, 5, "heavy, load: 2 kg")
    use("move", 1.05, 0.5), use("move", 4.5, 4.75), use("rename", 4.5, 4.5, "strong")
    assert spans(stored) == [[0.5, 2, "light"], [4.25, 5.25, "strong"]]
    assert table("amplitude", stored).load.iloc[-1] == "2 kg"
    use("delete", 1, 1)
    assert len(spans(stored)) == 1
    for _ in range(4):
        use("undo")
    assert spans(stored) == [[1, 2, "light"], [4, 5, "heavy"]]
    assert "no segment or event there" in use("delete", 3, 3)["error"]
    assert "Type a name" in use("segment", 1, 2, " ")["error"]


def test_correcting_a_rules_segment_keeps_the_rest(use, stored):
    assert use("rename", 4.5, 4.5, "second", **{"segments.from": "bursts"})["set"] == {"segments.from": None}
    assert [label for *_, label in spans(stored)] == ["burst", "second"]
    use("undo")
    assert [label for *_, label in spans(stored)] == ["burst", "burst"]


def test_a_rule_says_that_it_hides_what_was_marked(use, stored, client):
    def said(rule):
        return "1 stored segment" in str(asked(client, "/chart", {"study": stored, "segments.from": rule}))

    assert not said("bursts")
    use("segment", 1, 2, "MVC")
    assert (said("bursts"), said("marked")) == (True, False)


def test_events_are_edited_drawn_elsewhere_and_cut_gait_cycles(use, stored, client):
    for time in (1, 2.1, 3):
        use("event", time, time, "Right Foot Strike")
    assert list(table("cycles", stored).start_s) == [1, 2.1]
    use("move", 2.1, 2), use("rename", 3, 3, "=stop")
    assert list(table("cycles", stored).end_s) == [2]
    assert table("events", stored)[["time_s", "label"]].to_numpy().tolist()[1:] == [
        [2, "Right Foot Strike"],
        [3, "=stop"],
    ]
    assert "'=stop" in client.get("/api/table", query_string={"path": "/chart", "view": f"study={stored}"}).text
    figure = client.get(
        "/api/figure", query_string={"path": "/envelope", "view": f"study={stored}", "width": 1000}
    ).json
    assert "=stop" in [each["text"] for each in figure["layout"]["annotations"]]


@pytest.mark.parametrize(
    "steps",
    [
        [(0, 1.9, "0"), (2.1, 2.9, "10 kg")],
        [(3.1, 3.9, "20 kg"), (2.1, 2.9, "10")],
        [(0, 1, "×10 kg"), (0, 1, "0")],
        [(3.1, 3.9, "20 kg"), (0, 1, "0")],
        [(3.1, 3.9, "2 kg"), (3.2, 3.8, "20 kg"), (0, 1, "0")],
    ],
)
def test_a_force_is_calibrated_by_two_points_or_by_a_zero_and_a_gain(use, stored, steps):
    for step in steps:
        assert "message" in use("calibrate", *step)
    force = analysis.read_recording(stored).channel("Force")
    assert (force.unit, force.kind) == ("kg", "force")
    np.testing.assert_allclose(force.samples[[500, 2500, 3500]], [0, 10, 20], atol=0.1)


def test_the_report_states_what_was_changed_by_hand(use, stored, client):
    use("calibrate", 0, 1, "×10 kg"), use("calibrate", 0, 1, "0"), use("event", 1, 1, "go")
    client.post("/api/kept", query_string={"path": "/chart", "view": f"study={stored}"})
    report = client.get("/api/report.html", query_string={"study": stored}).text
    for words in (
        "gain of 10, to read in kg",
        "zeroed in 1 recording",
        "Events were edited by hand",
        "No other manual",
    ):
        assert words in report


def test_a_load_typed_at_the_zero_is_refused(use):
    use("calibrate", 0, 1, "0")
    assert "at its zero" in use("calibrate", 4.2, 5, "20 kg")["error"]


def test_a_level_that_names_a_segment_follows_its_new_name(use, stored):
    use("segment", 1, 2, "load: 2 kg"), use("rename", 1.5, 1.5, "3 kg")
    assert set(table("amplitude", stored).load) == {"3 kg"}


@pytest.mark.parametrize(("only", "found"), [("1,2", ["1", "2"]), ("1,2,7", ["1", "2"]), ("2,5", ["2,5"])])
def test_labels_are_listed_without_spaces(use, stored, only, found):
    for time, label in enumerate(["1", "2", "2,5", "3"], 1):
        use("event", time, time, label)
    settings = {"segments.from": "events", "segments.only": only}
    assert list(table("segments", stored, settings, channels=["EMG"]).label) == found


def test_marks_follow_a_renamed_channel_and_travel_in_the_export(use, stored, home, client, tmp_path):
    use("segment", 1, 2, "light"), use("calibrate", 0, 1, "×10 N"), use("difference", text=json.dumps(["EMG", "EMG 2"]))
    workspace = Workspace(home)
    folder = workspace.folder(stored) / "files"
    table_edits.update(
        workspace,
        stored,
        lambda rows: edits.with_channel_set(rows, folder, "a.csv", "Force", "name", "Grip", alike=True),
    )
    expected = table("segments", stored)
    assert (list(expected.channel), expected["mean"][2]) == (
        ["EMG", "EMG 2", "Grip", "EMG - EMG 2"],
        pytest.approx(5, abs=0.01),
    )
    with client.get("/api/export", query_string={"study": stored}) as response:
        (path := tmp_path / "export.zip").write_bytes(response.data)
    for source in (path, upload(client, path.read_bytes(), "export.zip").json["study"]):
        assert table("segments", source).equals(expected)


def test_an_edit_made_in_a_segment_holds_in_its_recording(use, stored):
    use("segment", 3.5, 5.5, "heavy"), use("delete", 1, 1, path="/activations")
    assert list(table("activations", stored, {"segments.from": "none"}, channels=["EMG"]).onset_s.round()) == [1]


def test_a_view_that_was_kept_before_the_cut_still_shows_its_recording(use, stored, client):
    client.post("/api/kept", query_string={"path": "/envelope", "view": f"study={stored}"})
    use("segment", 1, 2, "light")
    assert client.get("/api/kept").json["views"][0]["gone"] == ""
    assert asked(client, "/envelope", {"study": stored, "recording": "a"})["values"]["recording"] == "a · light"
    assert asked(client, "/chart", {"study": stored, "recording": "a · light"})["values"]["recording"] == "a"


def test_a_measured_stretch_of_a_long_recording_reads_as_its_segment_does(client, tmp_path):
    study = upload(client, write_csv(tmp_path / "b.csv", TA=emg(150)).read_bytes()).json["study"]
    expected = table("amplitude", study, {"interval.start": 70, "interval.end": 72}).rms[0]
    assert (
        f">{expected:.3g}<"
        in asked(client, "/chart", {"study": study, "chart.start": "70", "chart.end": "72"})["html"]["numbers"]
    )


def with_second(client, stored, tmp_path, **columns):
    path = write_csv(tmp_path / "b.csv", **{"EMG (mV)": emg(6, spans=[(1, 2), (4, 5)], seed=7), **columns})
    client.put("/api/upload/0123456789abcdef0123", query_string={"name": "b.csv"}, data=path.read_bytes())
    assert "1 recording added" in client.post("/api/upload/0123456789abcdef0123", query_string={"into": stored}).text


def test_a_rule_never_replaces_the_marks_of_another_recording(use, stored, client, tmp_path):
    with_second(client, stored, tmp_path)
    use("segment", 2.5, 3.5, "by hand", recording="a")
    use("rename", 4.5, 4.5, "second", recording="b", **{"segments.from": "bursts"})
    assert [label for *_, label in spans(stored)] == ["by hand", "burst", "second"]
    assert use("undo")["message"] == "Undone: renaming the segment “burst”."


def forces(stored):
    return [trial.load().channel("Force") for trial in analysis.open_study(stored).trials]


def test_a_calibration_is_converted_to_each_recordings_unit(use, stored, client, tmp_path, home):
    with_second(client, stored, tmp_path, **{"Force (mV)": np.repeat([500.0, 1500, 2500], 2000) + emg(6, seed=4)})
    use("calibrate", 2.1, 2.9, "10 kg", recording="a"), use("calibrate", 3.1, 3.9, "20 kg", recording="a")
    assert forces(stored)[1].samples[5000] == pytest.approx(20, abs=0.1)
    use("calibrate", 0.1, 1.9, "2 kg", recording="b")  # with the 20 kg of the other recording as its second point
    assert [each.samples[2500] for each in forces(stored)] == pytest.approx([11, 11], abs=0.1)


def test_a_calibration_skips_another_kind_of_unit_and_outlives_a_corrected_one(use, stored, client, tmp_path, home):
    with_second(client, stored, tmp_path, **{"Force (N)": np.repeat([5.0, 15, 25], 2000) + emg(6, seed=4)})
    use("calibrate", 0, 1, "×10 kg", recording="a")
    assert [each.unit for each in forces(stored)] == ["kg", "N"]
    assert "not calibrated here" in str(analysis.open_study(stored).trials[1].load().notes)
    assert "another unit" in use("calibrate", 0, 1, "×2 kg", recording="b")["error"]
    workspace = Workspace(home)
    folder = workspace.folder(stored) / "files"
    table_edits.update(
        workspace,
        stored,
        lambda rows: edits.with_channel_set(rows, folder, "a.csv", "Force", "unit", "mV", alike=False),
    )
    assert forces(stored)[0].samples[500] == pytest.approx(5, abs=0.1)

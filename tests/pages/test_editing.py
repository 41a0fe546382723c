"""Edits and facts, through the route that the browser calls."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from urllib.parse import urlencode

import numpy as np
import pytest

import analysis
from analysis.study.sources import linked_id
from analysis.study.storage import disk, edits, table_edits
from analysis.study.storage.documents import Document
from analysis.study.storage.workspace import Workspace
from components.page.library import Library
from tests.support import asked, emg, table, upload, write_csv


@pytest.fixture
def columns(client, tmp_path):
    """Ten sweeps of 200 ms, one to a column. Each has a wave at 80 ms."""
    wave = np.zeros(200)
    wave[80:90] = 20 * np.sin(np.linspace(0, 2 * np.pi, 10))
    sweeps = {f"mep {at + 1} (mV)": wave + 0.1 * emg(1, seed=at)[:200] for at in range(10)}
    return upload(client, write_csv(tmp_path / "meps.csv", **sweeps).read_bytes()).json["study"]


def send(client, path, view, **arguments):
    return client.post("/api/edit", query_string={"path": path, "view": urlencode(view), **arguments})


def set_facts(client, study, facts, **more):
    return send(client, "/responses", {"study": study}, tool="facts", text=json.dumps(facts), **more).json


@pytest.fixture
def stored(client, tmp_path):
    pulses = np.zeros(6000)
    pulses[[1000, 1001, 3000, 3001]] = 5
    channels = {"TA (mV)": emg(6, spans=[(1, 2)]), "trigger 1 (V)": pulses, "trigger 2 (V)": np.roll(pulses, 500)}
    return upload(client, write_csv(tmp_path / "a.csv", **channels).read_bytes()).json["study"]


def mark(client, study, tool, start, end, text="", **more):
    return send(client, "/chart", {"study": study}, tool=tool, start=start, end=end, text=text, **more)


def labels(study):
    return sorted(each.label for each in analysis.open_study(study).trials[0].marked())


def rename(home, study, old, new):
    workspace = Workspace(home)
    folder = workspace.folder(study) / "files"
    table_edits.update(
        workspace, study, lambda rows: edits.with_channel_set(rows, folder, "a.csv", old, "name", new, alike=True)
    )


def test_reject_takes_a_typed_number_as_the_sweep(client, columns):
    view = {"study": columns, "response.at": 50}
    assert "no sweep 11" in send(client, "/responses", view, tool="drop-sweep", start=11, end=11).json["error"]
    send(client, "/responses", view, tool="drop-sweep", start=9, end=9)
    assert list(table("responses", columns, {"response.at": 25}).query("not kept").sweep) == [9]
    assert send(client, "/responses", view, tool="undo").json["message"] == "Undone: rejecting sweep 9 of mep."


def test_the_data_page_shows_the_columns_as_the_file_has_them(client, columns):
    set_facts(client, columns, {"response.at": 25})
    with client.application.test_request_context():
        visit = client.application.config["SITE"].visit("/", {"study": columns, "response.at": "50"})
        assert len(visit.run.signals_of(visit.trial)) == 10


def test_a_fact_applies_everywhere_until_it_is_overridden_or_undone(client, columns, tmp_path):
    def first_stimulus(source, settings=None):
        return table("responses", source, settings).stimulus_s[0]

    assert set_facts(client, columns, {"response.at": "50,0"})["set"] == {"response.at": None}
    frame = asked(client, "/responses", {"study": columns, "preset": "textbook"})
    assert (frame["facts"], "refusal" in frame["html"]) == ({"response.at": "50"}, False)
    assert "Undo setting “Stimulus at” to 50 ms" in frame["html"]["tools"]
    with client.get("/api/export", query_string={"study": columns}) as response:
        (export := tmp_path / "export.zip").write_bytes(response.data)
    saved = client.get("/api/recipe", query_string={"path": "/responses", "view": f"study={columns}"}).json["settings"]
    assert saved["response.at"] is None  # the recipe may be opened on another study
    assert [first_stimulus(columns), first_stimulus(export), first_stimulus(columns, saved)] == [0.05] * 3
    assert first_stimulus(columns, {"response.at": 25}) == 0.025
    assert asked(client, "/responses", {"study": "example:trunk"})["facts"] == {}
    assert "it must be a number" in set_facts(client, columns, {"response.at": "soon"})["error"]
    assert "cannot be stored" in set_facts(client, columns, {"envelope.cutoff": 3})["error"]
    send(client, "/chart", {"study": columns}, tool="undo")
    assert "refusal" in asked(client, "/responses", {"study": columns})["html"]


def test_a_fact_can_be_swept_and_pinned(client, columns):
    set_facts(client, columns, {"response.at": 40})
    pinned = asked(client, "/responses", {"study": columns, "pin": "facts=none&response.at=50"})
    assert "Stimulus at: 50 ms → 40 ms" in pinned["html"]["explore"]
    swept = asked(client, "/responses", {"study": columns, "sweep": "response.at"})
    assert "refusal" not in swept["html"]
    assert "Stimulus at" in swept["html"]["explore"]


def test_facts_follow_channels_that_change_names(client, stored, home):
    set_facts(client, stored, {"response.channel": "trigger 2"}), set_facts(client, stored, {"name.TA": "Shin"})
    for old, new in (("trigger 2", "hammer"), ("trigger 1", "trigger 2"), ("TA", "tibialis")):
        rename(home, stored, old, new)
    set_facts(client, stored, {"conduction.distance": 20})
    frame = asked(client, "/envelope", {"study": stored})
    assert frame["facts"] == {"response.channel": "hammer", "name.tibialis": "Shin", "conduction.distance": "20"}
    assert "Shin" in frame["about"]
    assert list(table("responses", stored).stimulus_s) == pytest.approx([1.5, 3.5], abs=0.002)


def test_forty_marks_sent_two_at_a_time_are_each_stored_once(client, stored):
    def add(number):
        own = client.application.test_client()
        return mark(
            own, stored, "segment", number / 10, number / 10 + 0.1, f"m{number:02}", key=f"k{number}", step="none"
        )

    with ThreadPoolExecutor(2) as pool:
        assert {answer.status_code for answer in pool.map(add, [*range(40), 0, 39])} == {200}
    assert labels(stored) == [f"m{number:02}" for number in range(40)]


def test_a_toggle_that_is_sent_twice_applies_once(client, columns):
    view = {"study": columns, "response.at": 50}
    for _ in range(2):
        send(client, "/responses", view, tool="drop-sweep", start=2, end=2, key="one", step="none")
    assert table("responses", columns, {"response.at": 50}).kept.sum() == 9


def test_an_outdated_page_may_add_but_not_change_or_undo(client, stored, home):
    seen = mark(client, stored, "segment", 1, 2, "a", step="none").json["step"]
    mark(client, stored, "segment", 1.2, 1.8, "b", step=seen)
    assert "edited elsewhere" in mark(client, stored, "delete", 1.5, 1.5, step=seen).json["error"]
    assert "adding the segment “b”" in mark(client, stored, "undo", 0, 0, step=seen).json["error"]
    assert "step" not in mark(client, stored, "segment", 3, 4, "c", step=seen).json
    rename(home, stored, "TA", "tibialis")
    assert "edited elsewhere" in mark(client, stored, "segment", 4, 5, "d", step=seen).json["error"]
    assert labels(stored) == ["a", "b", "c"]


@pytest.mark.parametrize("gone", [{"study": "study:0123456789ab"}, {"recording": "b"}, {"channel": "soleus"}])
def test_no_edit_falls_to_what_is_shown_in_the_place_of_something_gone(client, stored, home, gone):
    answer = send(client, "/activations", {"study": stored, **gone}, tool="add", start=4, end=5).json
    assert f"That {next(iter(gone))} is no longer here" in answer["error"]
    assert not list(home.glob("corrections/*.json"))


def test_an_edit_that_the_disk_refuses_may_be_sent_again(client, stored, monkeypatch):
    def full(*_):
        raise disk.DiskError(disk.DISK_FULL())

    with monkeypatch.context() as patch:
        patch.setattr(Document, "write", full)
        assert mark(client, stored, "segment", 1, 2, "a", key="one").status_code == 503
    assert mark(client, stored, "segment", 1, 2, "a", key="one").status_code == 200
    assert labels(stored) == ["a"]


def test_a_folder_and_an_example_hold_facts_too(client, tmp_path):
    write_csv(tmp_path / "a.csv", TA=emg(2))
    site = client.application.config["SITE"]
    client.application.config["SITE"] = replace(site, library=Library([str(tmp_path / "a.csv")]))
    try:
        set_facts(client, linked_id(tmp_path / "a.csv"), {"response.at": 500})
    finally:
        client.application.config["SITE"] = site
    set_facts(client, "example:trunk", {"response.at": 700})
    assert list(table("responses", tmp_path / "a.csv").stimulus_s) == [0.5]
    assert set(table("responses", "example:trunk", recordings="S1 small-slow 1").stimulus_s) == {0.7}

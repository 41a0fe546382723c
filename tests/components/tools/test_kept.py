"""Kept views, lab steps and handouts stay on their samples, or say that those are gone."""

import json
import re
from dataclasses import replace
from urllib.parse import urlencode

import pytest

import analysis
from analysis.study.storage import edits, report_views, study_bin
from analysis.study.storage.workspace import Workspace
from myoscope.application import create_app
from tests.stored import Stored
from tests.support import emg

LAB = """myoscope lab: 1
title: Mine
example: loads
## Look
link: /envelope
question: What is it?
## Again
link: /spectrum
question: And this?
"""


@pytest.fixture
def own(home):
    (home / "labs").mkdir()
    (home / "labs" / "mine.md").write_text(LAB)
    names = [f"S{subject}_{condition}.csv" for subject in (1, 2, 3) for condition in ("before", "after")]
    return Stored(home, {name: {"RF": emg(2, seed=at), "VM": emg(2, seed=at + 9)} for at, name in enumerate(names)})


def keep(client, own, path="/envelope", **query):
    return client.post("/api/kept", query_string={"path": path, "view": urlencode({"study": own.id, **query})}).json


def first(client):
    return client.get("/api/kept").json["views"][0]


def caution(client):
    return client.get(f"/api/kept/{first(client)['id']}/caution").json["caution"]


def body(response):
    return response.text.rpartition("<body>")[2]


def go(client, lab="mine", **place):
    return client.post("/api/lab/step", query_string={"lab": lab, **place}).json


def save(client, what, text, title="Look", **more):
    return client.post(f"/api/lab/save/{what}", query_string={"lab": "mine", "title": title, **more}, data=text)


def choose(client, own, step=1, **choices):
    go(client, study=own.id)
    here = go(client, step=step)
    save(client, "view", urlencode(here["view"]["query"] | choices), here["title"])


def swap_channels(own):
    for channel, name in (("VM", "x"), ("RF", "VM"), ("VM", "RF")):
        own.set_channel(channel, "name", name)


def remove(own, *titles):
    own.update(lambda rows: edits.without(rows, titles))


def test_a_view_of_the_whole_study_outlives_its_first_subject_and_one_of_that_subject_does_not(client, own):
    keep(client, own, "/tests"), keep(client, own, subject="S1")
    remove(own, "S1_before.csv", "S1_after.csv")
    assert [bool(view["gone"]) for view in client.get("/api/kept").json["views"]] == [False, True]
    assert "numbers have changed" in caution(client)


def test_changed_numbers_are_told_until_they_are_accepted_and_a_new_name_is_no_change(client, own):
    keep(client, own, channel="VM")
    swap_channels(own)
    assert (first(client)["query"]["channel"], caution(client)) == ("RF", "")
    own.set_channel("VM", "gain", 2)
    old, new = map(float, re.search(r"was ([\d.]+)\D*, and is now ([\d.]*\d)", caution(client)).groups())
    assert new == pytest.approx(old / 2, rel=0.01)
    assert caution(client) in body(client.get("/api/report.html"))
    client.post(f"/api/kept/{first(client)['id']}/accept")
    assert caution(client) == ""


def test_a_number_that_took_the_place_of_another_is_not_given_its_old_value(client, own, home):
    keep(client, own)
    document = json.loads((home / "report.json").read_text())
    document["views"][0]["numbers"][0] = ["Median r", "0.998"]
    (home / "report.json").write_text(json.dumps(document))
    assert "Median r was 0.998, and RMS is now" in caution(client)


def test_views_and_steps_take_the_names_that_the_study_has_now(client, own):
    def call(name):
        edit = {"path": "/envelope", "view": urlencode({"study": own.id}), "tool": "facts"}
        assert client.post("/api/edit", query_string={**edit, "text": json.dumps({"name.VM": name})}).status_code == 200

    call("Inner thigh")
    keep(client, own, channel="VM")
    choose(client, own, channel="VM")
    call("Vastus")
    for query in (first(client)["query"], go(client, step=1)["view"]["query"]):
        assert "name.VM" not in query
    for report in ("/api/report.html", "/api/lab/report.html?lab=mine"):
        text = body(client.get(report))
        assert "Vastus" in text and "Inner thigh" not in text


def test_a_view_keeps_the_default_that_it_was_kept_with(client, own):
    keep(client, own)
    assert "envelope.cutoff" not in first(client)["query"]
    report_views.update(
        own.workspace,
        first(client)["id"],
        lambda view: replace(view, settings=view.settings | {"envelope.cutoff": "2"}),
    )
    assert first(client)["query"]["envelope.cutoff"] == "2"


def test_a_view_is_kept_once_takes_a_corrected_title_and_comes_back_from_the_bin(client, own):
    keep(client, own, title="Tpyo")
    (view,) = keep(client, own, title="Tpyo")["views"]
    client.post(f"/api/kept/{view['id']}/wording", data="title=Typo&envelope.cutoff=1")
    study_bin.delete(own.workspace, own.id)
    assert "in the bin" in first(client)["gone"]
    study_bin.restore(own.workspace, own.id)
    assert (first(client)["title"], first(client)["query"]) == ("Typo", view["query"] | {"title": "Typo"})


@pytest.mark.parametrize("what", ["caption", "answer"])
def test_text_that_was_typed_on_an_outdated_copy_is_not_stored(client, own, what):
    go(client, study=own.id)
    view = keep(client, own)["views"][0]
    route = f"/api/kept/{view['id']}/caption?" if what == "caption" else "/api/lab/save/answer?lab=mine&title=Look&"
    assert client.post(f"{route}seen={view['version']}", data="One tab").status_code == 200
    refused = client.post(f"{route}seen={view['version']}", data="The other")
    assert (refused.status_code, refused.json["text"]) == (409, "One tab")
    assert client.post(f"{route}seen={refused.json['version']}", data="The other").status_code == 200


def test_a_carried_choice_follows_its_names_and_its_loss_is_told(client, own):
    choose(client, own, channel="VM", subject="S2", condition="before")
    swap_channels(own)
    own.relabel(["S1_before.csv", "S2_before.csv", "S3_before.csv"], "condition", "Week 0")
    assert {"channel": "RF", "condition": "Week 0"}.items() <= go(client, step=2)["view"]["query"].items()
    remove(own, "S2_before.csv", "S2_after.csv")
    report = body(client.get("/api/lab/report.html?lab=mine"))
    assert (report.count("“S2” is no longer here"), "Plotly.newPlot" in report) == (2, False)
    assert (go(client, step=2)["view"], "“S2”" in go(client, step=2)["html"]) == (None, True)
    save(client, "let-go", "", "Again")
    assert "subject" not in go(client, step=2)["view"]["query"]


def test_an_answer_about_a_recording_that_nobody_chose_is_not_moved_to_another(client, own):
    go(client, study=own.id), save(client, "answer", "Large")
    remove(own, "S1_before.csv", "S1_after.csv")
    assert "“S1_" in go(client, step=1)["gone"]


def test_a_handout_keeps_each_steps_choices_in_a_renamed_copy(client, own, tmp_path, monkeypatch):
    choose(client, own, 1, channel="VM", condition="before"), choose(client, own, 2, condition="after")
    handout = client.get("/api/lab/handout?lab=mine&data=1", buffered=True).data
    monkeypatch.setenv("MYOSCOPE_HOME", str(tmp_path / "student"))
    lab = client.post("/api/labs?name=a.myolab.zip", data=handout).json["lab"]
    own.workspace = Workspace(tmp_path / "student")
    (own.id,) = own.workspace.names()
    swap_channels(own)
    own.relabel(["S1_after.csv", "S2_after.csv", "S3_after.csv"], "condition", "late")
    go(client, lab)
    queries = [go(client, lab, step=step)["view"]["query"] for step in (1, 2)]
    assert [(each["channel"], each["condition"]) for each in queries] == [("RF", "before"), ("RF", "late")]


@pytest.mark.parametrize("renamed_before", [False, True])
def test_work_of_format_1_is_anchored_before_a_name_can_change(own, home, renamed_before):
    view = {"path": "/envelope", "query": {"study": own.id, "recording": "S1_after", "channel": "VM"}, "title": "A"}
    (home / "report.json").write_text(json.dumps({"format": 1, "views": [view | {"id": "a"}]}))
    work = {"mine": {own.id: {"Look": {"answer": "Large", "changes": {"channel": "VM"}}}}}
    (home / "labs.json").write_text(json.dumps({"format": 1, "student": "Ada", "work": work}))
    if renamed_before:  # which format 1 did not note
        own.set_channel("VM", "name", "inner")
        own.workspace.journal(own.id).remove()
    client = create_app().server.test_client()
    go(client, study=own.id)
    swap_channels(own)
    assert first(client)["query"]["channel"] == go(client, step=1)["view"]["query"]["channel"] == "RF"
    report = body(client.get("/api/lab/report.html?lab=mine"))
    assert ("Ada" in report, report.count("kept by an earlier version")) == (True, 1)


def test_a_lab_on_another_study_starts_afresh(client, own, home):
    go(client, study=own.id), save(client, "answer", "Large"), save(client, "student", "Ada"), go(client, step=3)
    other = Stored(home, {"b.csv": {"TA": emg(2)}})
    assert [go(client, open=other.id)[key] for key in ("study", "step")] == [other.id, 0]
    assert not re.search("Large|Ada", body(client.get("/api/lab/report.html?lab=mine")))
    assert "Ada" in go(client, study=own.id, step=3)["html"]


def test_a_new_student_sees_nothing_of_the_last_one_whose_work_is_kept(client, own):
    go(client, study=own.id), save(client, "answer", "Large"), keep(client, own)
    client.post("/api/student")
    assert client.get("/api/kept").json["views"] == []
    assert own.id not in go(client, open=own.id)["html"]
    assert len(analysis.open_study(own.id).trials) == 6
    assert 'data-number="0"' in client.get("/api/labs").json["html"]
    client.post("/api/student?number=0")
    assert ("Large" in go(client, step=1)["html"], first(client)["gone"]) == (True, "")


@pytest.mark.parametrize(("file", "route"), [("labs.json", "/api/labs"), ("report.json", "/api/kept")])
def test_a_damaged_document_is_named_and_blocks_nothing(client, own, home, file, route):
    go(client, study=own.id), save(client, "answer", "Large"), keep(client, own)
    (home / file).write_text('{"form')
    assert "was damaged, and its last good copy is used" in client.get(route).json["html"]
    assert ("Large" in go(client, step=1)["html"], first(client)["gone"]) == (True, "")


def test_a_view_of_the_signal_generator_is_found_again(client):
    client.post("/api/kept", query_string={"path": "/activations", "view": "study=example:generator&generator.seed=3"})
    assert (first(client)["gone"], caution(client)) == ("", "")

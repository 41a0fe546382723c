"""A student's work in a lab, its report, and handing a lab out."""

import io
import re
import zipfile
from urllib.parse import urlencode

import pytest

from analysis.recipe import parse_recipe
from analysis.study.storage.workspace import Workspace
from myoscope.application import create_app
from tests.support import emg, upload, write_csv

LAB = """myoscope lab: 1
title: <Mine>
example: loads
settings: envelope.cutoff=3
## Look
link: /chart
question: What <b>is</b> it?
## Smooth
link: /envelope?envelope.order=3
question: Why?
## Walk
link: /gait
question: Which foot?
## Think
question: So?
"""


@pytest.fixture(autouse=True)
def teachers_lab(home):
    (home / "labs").mkdir()
    (home / "labs" / "mine.md").write_text(LAB)


@pytest.fixture
def own(client, tmp_path):
    return upload(client, write_csv(tmp_path / "a.csv", TA=emg(4, spans=[(1, 2)])).read_bytes()).json["study"]


def go(client, lab="mine", **place):
    return client.post("/api/lab/step", query_string={"lab": lab, **place}).json


def save(client, what, title, text, **more):
    response = client.post(f"/api/lab/save/{what}", query_string={"lab": "mine", "title": title, **more}, data=text)
    assert response.status_code == 200


def test_a_faulty_lab_is_listed_beside_the_good_ones(client, home):
    (home / "labs" / "bad.txt").write_text(LAB.replace("/gait", "/walk"))
    html = client.get("/api/labs").json["html"]
    assert "bad.txt, line 12" in html
    assert "&lt;Mine&gt;" in html
    assert html.count('class="lab-card"') == 9


def test_only_a_newcomer_or_an_unfinished_lab_is_greeted(client, request):
    assert client.get("/api/labs").json["greets"]
    assert not create_app(["example:grip"]).server.test_client().get("/api/labs").json["greets"]
    request.getfixturevalue("own")
    assert not client.get("/api/labs").json["greets"]
    go(client, step=2)
    assert client.get("/api/labs").json["greets"]


def test_answers_outlive_a_restart_and_stay_with_their_study(client, own):
    go(client), go(client, step=1)
    save(client, "answer", "Look", "Größer, in µV")
    restarted = create_app().server.test_client()
    assert "Größer, in µV" in go(restarted)["html"]
    assert (go(restarted, open=own)["study"], go(restarted)["step"]) == (own, 0)
    assert "Größer" not in go(restarted, step=1)["html"]
    assert "Größer" in go(restarted, study="example:loads")["html"]


def test_students_in_a_classroom_do_not_see_each_other():
    server = create_app(classroom=True).server
    one, other = server.test_client(), server.test_client()
    go(one), go(other)
    save(one, "answer", "Look", "my own")
    assert ["my own" in go(each, step=1)["html"] for each in (one, other)] == [True, False]


def test_a_change_holds_for_later_steps_unless_they_say_otherwise(client):
    go(client)
    first = go(client, step=1)["view"]["query"]
    changed = {**first, "channel": "triceps", "zoom": "1,2", "envelope.order": "1", "title": "Mine", "name.biceps": "B"}
    del changed["envelope.cutoff"]  # as the browser spells the preset's value
    save(client, "view", "Look", urlencode(changed))
    assert go(client, step=1)["view"]["query"] == changed
    second = {"study": "example:loads", "tab": "chain", "envelope.order": "3"}
    assert go(client, step=2)["view"]["query"] == {**second, "channel": "triceps", "name.biceps": "B"}
    save(client, "reset", "Look", "")
    assert go(client, step=2)["view"]["query"] == {**second, "envelope.cutoff": "3"}


def test_the_report_has_what_the_data_gives_and_every_answer(client, own):
    go(client, study=own)
    for title, answer in (("Look", "<script>1</script>"), ("Smooth", "Kept words"), ("Think", "Done")):
        save(client, "answer", title, answer)
    save(client, "figure", "Smooth", "false")
    save(client, "student", "", "A <student>")
    client.post("/api/kept", query_string={"path": "/spectrum", "view": f"study={own}"})
    client.post("/api/kept", query_string={"path": "/chart", "view": "study=example:loads"})
    body = client.get("/api/lab/report.html?lab=mine").text.rpartition("<body>")[2]
    expected = ["&lt;Mine&gt;", "A &lt;student&gt;", "Look", "What &lt;b&gt;is", "&lt;script&gt;1", "Kept words"]
    places = [body.index(each) for each in (*expected, "Done", "Figure 2", "Methods")]
    assert places == sorted(places)
    assert not re.search("Figure 3|Which foot|Simulated", body)


def test_a_handout_brings_lab_recipe_and_data_but_no_answer(client, own, tmp_path, monkeypatch):
    go(client, study=own)
    save(client, "view", "Look", urlencode({**go(client, step=1)["view"]["query"], "bandpass.low": "35"}))
    save(client, "answer", "Look", "The teacher's own")
    handout = client.get("/api/lab/handout?lab=mine&data=1", buffered=True).data
    with zipfile.ZipFile(io.BytesIO(handout)) as archive:
        assert not any(b"teacher's own" in archive.read(name) for name in archive.namelist())
    monkeypatch.setenv("MYOSCOPE_HOME", str(tmp_path / "student"))
    labs = {client.post("/api/labs?name=a.myolab", data=handout).json["lab"] for _ in range(2)}
    (study,), (lab,) = Workspace(tmp_path / "student").names(), labs
    go(client, lab)
    query = go(client, lab, step=1)["view"]["query"]
    assert query == {"study": study, "tab": "chart", "envelope.cutoff": "3", "bandpass.low": "35"}
    assert client.get(f"/api/lab/report.html?lab={lab}").status_code == 200


def test_a_handout_without_data_opens_on_the_example(client):
    go(client)
    assert "Only a stored study" in client.get("/api/lab/handout?lab=mine&data=1").json["error"]
    lab = client.post("/api/labs?name=a.myolab", data=client.get("/api/lab/handout?lab=mine", buffered=True).data).json[
        "lab"
    ]
    assert go(client, lab)["study"] == "example:loads"
    client.delete(f"/api/labs?lab={lab}")
    assert "no longer here" in go(client, lab)["error"]


@pytest.mark.parametrize("fault", ["cut short", "no lab", "bad lab", "bad recipe"])
def test_a_faulty_handout_stores_nothing(client, own, home, fault):
    stream = io.BytesIO(client.get(f"/api/export?study={own}", buffered=True).data)
    with zipfile.ZipFile(stream, "a") as archive:
        archive.writestr("other.md" if fault == "no lab" else "lab.md", "x" if fault == "bad lab" else LAB)
        archive.writestr("recipe.json", "x" * (fault == "bad recipe"))
    response = client.post("/api/labs?name=a.myolab", data=stream.getvalue()[: 200 if fault == "cut short" else None])
    assert response.status_code == 400
    assert list(Workspace(home).names()) == [own]
    assert "From a file" not in client.get("/api/labs").json["html"]
    assert not list(home.glob("incoming/*"))


def test_a_handout_without_data_has_the_studys_facts_in_its_recipe(client, own):
    go(client, study=own)
    facts = {"path": "/responses", "view": f"study={own}", "tool": "facts", "text": '{"response.at": 50}'}
    client.post("/api/edit", query_string=facts)
    with zipfile.ZipFile(io.BytesIO(client.get("/api/lab/handout?lab=mine", buffered=True).data)) as handout:
        assert parse_recipe(handout.read("recipe.json"))[1].response.at == 50


def test_an_answer_says_when_its_numbers_have_changed_until_it_is_edited(client, own):
    def said():
        caution = client.get("/api/lab/caution?lab=mine&title=Smooth").json["caution"]
        assert ("since this answer was written" in client.get("/api/lab/report.html?lab=mine").text) == bool(caution)
        return caution

    go(client, study=own)
    first = go(client, step=1)["view"]["query"]
    save(client, "answer", "Smooth", "Because")
    assert not said()
    save(client, "view", "Look", urlencode({**first, "bandpass.low": "100"}))
    assert re.search(r"RMS was [\d.]+, and is now [\d.]+\. ", said())
    save(client, "reset", "Look", "")
    assert not said()
    save(client, "view", "Look", urlencode({**first, "bandpass.low": "100"}))
    save(client, "answer", "Smooth", "Because of the filter")
    assert not said()


def test_recordings_for_a_second_lab_do_not_join_the_study_of_the_first(client, own):
    joining = f'data-into="{own}"'
    assert joining in go(client, study=own)["html"]
    go(client, step=1)
    assert joining not in go(client, "fatigue", open=own)["html"]
    save(client, "answer", "Look", "A burst")
    assert joining in go(client, step=0)["html"]
    assert joining not in go(client, "fatigue")["html"]

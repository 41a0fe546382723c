"""What a server answers before it has imported Dash, and before it has imported SciPy."""

import re

import pytest
from werkzeug.test import Client

from analysis.model import Correction
from analysis.storage import edits
from analysis.storage.workspace import Workspace
from app import create_app
from components import frame, starting
from components.doorway import Doorway
from tests.support import asked, emg, upload, write_csv

PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"


def test_a_page_begins_before_dash_and_ends_as_dash_has_it():
    doorway, server = Doorway(early=True), create_app().server
    page, script = Client(doorway).get("/time-frequency", buffered=False), Client(doorway).get(PLOTLY)
    assert Client(doorway).get(PLOTLY, headers={"If-None-Match": script.headers["ETag"]}).status_code == 304
    doorway.open(server)
    late, late_script = Client(doorway).get("/time-frequency"), Client(doorway).get(PLOTLY)
    early_text, late_text = (re.sub('"end_id":".*?"', "", each.text) for each in (page, late))  # Dash's own token
    assert early_text.endswith(f'{PLOTLY}"></script>' + late_text.partition("<head>")[2])
    assert page.headers["Content-Security-Policy"] == late.headers["Content-Security-Policy"]
    assert (script.data, script.headers["ETag"]) == (late_script.data, late_script.headers["ETag"])


@pytest.mark.parametrize("headers", [{"Host": "other.example"}, {"Origin": "http://other.example"}])
def test_a_foreign_request_waits_for_the_guard(headers):
    doorway = Doorway(early=True)
    doorway._opened.wait = lambda: doorway.open(create_app().server)
    assert Client(doorway).get("/envelope", headers=headers).status_code == 403


@pytest.fixture
def opening(monkeypatch):
    """Starts a server, and asks for a view while it imports. Gives the frame, and whether it was computed."""
    calls, answer = [], frame.answer
    monkeypatch.setattr(frame, "answer", lambda *given: calls.append(1) or answer(*given))

    def start(*sources, job="a" * 20, classroom=False, **query):
        server, found = create_app(sources, classroom=classroom).server, []
        calls.clear()
        server.config["START"].run(lambda: found.append(asked(server.test_client(), "/envelope", query, job=job)))
        return found[0], bool(calls)

    return start


def test_a_page_that_opened_before_comes_from_disk_with_its_own_job(opening):
    first, computed = opening()
    assert computed
    assert opening(job="b" * 20) == ({**first, "job": "b" * 20}, False)
    assert opening(subject="S2")[1]
    assert [opening(classroom=True)[1] for _ in range(2)] == [True, True]
    assert [opening(**{"normalization.method": "mvc"})[1] for _ in range(2)] == [True, True], "a refusal is not kept"


def test_the_data_page_comes_from_disk_too(monkeypatch):
    def start(job):
        server, found = create_app().server, []
        body = {
            "output": "data-page.children",
            "outputs": {"id": "data-page", "property": "children"},
            "inputs": [{"id": "data-request", "property": "data", "value": {"query": {}, "job": job}}],
        }
        server.config["START"].run(
            lambda: found.append(server.test_client().post("/_dash-update-component", json=body))
        )
        return found[0].json

    first = start("a" * 20)
    monkeypatch.setattr("pages.data.layout.layout", None)
    second = start("b" * 20)
    assert second["response"] == first["response"]
    assert second["sideUpdate"]["data-outcome"]["data"] == {"finished": "b" * 20}


def test_no_change_between_two_starts_meets_the_old_view(opening, home, client, tmp_path, monkeypatch):
    file, workspace = write_csv(tmp_path / "a.csv", TA=emg()), Workspace(home)
    study = upload(client, file.read_bytes()).json["study"]
    changes = [
        (str(file), lambda: write_csv(file, TA=2 * emg())),
        (str(file), lambda: file.with_name("a_events.csv").write_text("time_s,label\n1,go\n")),
        (study, lambda: workspace.update(study, lambda rows: edits.relabelled(rows, ["a.csv"], "subject", "P9"))),
        (study, lambda: workspace.correct(study, Correction("artefact", "any", "TA", 1, 2))),
        ("example:trunk", lambda: workspace.correct("example:trunk", Correction("drop-channel", "any", "muscle 1"))),
        ("example:trunk", lambda: workspace.rename(study, "Another name")),
        ("example:trunk", lambda: monkeypatch.setattr(starting, "_code_version", lambda: "the next release")),
    ]
    for source, change in changes:
        opening(source)
        assert not opening(source)[1]
        change()
        assert opening(source)[1]

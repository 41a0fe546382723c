"""Who may see and change what."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from analysis import InputError, open_study
from analysis.study.storage.workspace import Workspace
from myoscope.application import create_app
from tests.browser.driver import served
from tests.support import ROOT, TOKEN, asked, emg, table, upload, write_csv


def view(client, path="/envelope", **query):
    return asked(client, path, query)


@pytest.fixture
def lab(tmp_path):
    write_csv(tmp_path / "lab" / "S1_walk.csv", TA=emg(6, spans=[(1, 2)]))
    server = create_app([str(tmp_path / "lab")], classroom=True, quota_mb=1).server
    return server.test_client(), server.test_client()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8050"}, 200),
        ({"Host": "[::1]:8050"}, 200),
        ({"Origin": "http://localhost"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://localhost:9"}, 403),
    ],
)
def test_only_this_computer_and_this_site(client, headers, status):
    assert client.post("/api/cancel/x", headers=headers).status_code == status


def test_a_visitors_uploads_corrections_and_report_are_their_own(lab, tmp_path):
    first, second = lab
    study = upload(first, write_csv(tmp_path / "a.csv", Own=emg()).read_bytes()).json["study"]
    first.post("/api/edit", query_string={"path": "/activations", "tool": "add", "start": 4, "end": 5})
    kept = first.post("/api/kept", query_string={"path": "/envelope", "view": f"study={study}"}).json["views"]
    assert (
        view(first, study=study)["values"]["channel"],
        "1 manual" in view(first, "/activations")["html"]["numbers"],
    ) == ("Own", True)

    assert not re.search("Secret|Own", json.dumps(view(second, study=study)))
    assert "manual" not in view(second, "/activations")["html"]["numbers"]
    assert second.get("/api/kept").json["views"] == []
    assert second.get("/api/export", query_string={"study": study}).status_code == 400
    assert second.post(f"/api/kept/{kept[0]['id']}/remove").status_code == 400
    with first.get("/api/export", query_string={"study": study}) as export:
        assert export.data.startswith(b"PK")


def test_the_teachers_study_is_shared_unchangeable_and_has_no_path(lab, tmp_path):
    first, second = lab
    shared = view(second)["values"]["study"]
    assert view(first)["values"]["study"] == shared
    first.put(
        f"/api/upload/{TOKEN}",
        query_string={"name": "b.csv"},
        data=write_csv(tmp_path / "b.csv", Own=emg()).read_bytes(),
    )
    assert first.post(f"/api/upload/{TOKEN}", query_string={"into": shared}).status_code == 400
    with pytest.raises(InputError, match="cannot be copied"):
        first.application.config["SITE"].library.copy(shared)
    assert os.listdir(tmp_path / "lab") == ["S1_walk.csv"]
    assert view(first, study=str(tmp_path / "b.csv"))["values"]["study"] == "example:trunk"
    assert (
        str(tmp_path) not in json.dumps(view(first)) + first.get("/api/script", query_string={"path": "/envelope"}).text
    )
    assert upload(first, b"1\n2\n", "../../escape.csv").status_code == 400


def test_the_quota(lab, tmp_path):
    content = write_csv(tmp_path / "a.csv", TA=emg(30)).read_bytes()
    assert upload(lab[0], content).status_code == 200
    assert "storage on this server is full" in upload(lab[0], content).json["error"]
    assert upload(lab[1], content).status_code == 200


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the test itself needs more open files than macOS allows")
def test_a_full_class_is_answered_under_the_limit_of_open_files_on_macos(home):
    limited = ("sh", "-c", 'ulimit -S -n 256 && exec "$@"', "sh", sys.executable, "-m", "myoscope")
    with served(home, program=limited) as (address, _), ExitStack() as kept_open:
        for _ in range(300):
            connection = kept_open.enter_context(closing(HTTPConnection(urlsplit(address).netloc, timeout=60)))
            connection.request("GET", "/assets/logo.svg")
            assert connection.getresponse().read().startswith(b"<svg")


def test_killing_the_server_in_an_upload_loses_nothing(home, client, tmp_path):
    study = upload(client, write_csv(tmp_path / "a.csv", TA=emg()).read_bytes()).json["study"]
    with (
        served(home) as (address, process),
        socket.create_connection(("127.0.0.1", urlsplit(address).port)) as connection,
    ):
        connection.sendall(
            f"PUT /api/upload/{TOKEN}?name=b.csv HTTP/1.1\r\n".encode()
            + b"Host: localhost\r\nContent-Length: 999999\r\n\r\n1,2\n"
        )
        process.kill()
    assert (list(Workspace(home).names()), len(table("amplitude", study))) == ([study], 1)


@pytest.mark.slow
def test_killing_a_process_that_is_saving_loses_nothing(home, client, tmp_path):
    content = write_csv(tmp_path / "a.csv", TA=emg()).read_bytes()
    study = upload(client, content).json["study"]
    saving = (
        "from pathlib import Path; from analysis import paths; from analysis.study.storage.workspace import Workspace\n"
        "from analysis.study.storage import table_edits, uploads\n"
        f"workspace, content = Workspace(paths.home()), Path({str(tmp_path / 'a.csv')!r}).read_bytes()\n"
        "for at in range(2000):\n"
        f"    table_edits.rename(workspace, {study!r}, f'Name {{at}}')\n"
        "    uploads.receive(workspace, 'b' * 16, 'a.csv', [content])\n"
        f"    uploads.store(workspace, 'b' * 16, 'New', into={study!r} if at % 2 else ''); print(flush=True)"
    )
    for delay in (0, 0.003, 0.011, 0.023):
        with subprocess.Popen([sys.executable, "-c", saving], cwd=ROOT, stdout=subprocess.PIPE) as process:
            process.stdout.readline()
            time.sleep(delay)
            process.send_signal(getattr(signal, "SIGKILL", signal.SIGTERM))
        for each in Workspace(home).names():
            assert [len(trial.load().channels[0].samples) for trial in open_study(each).trials] == [4000] * len(
                Workspace(home).entries(each)
            )
        assert open_study(study).name.startswith("Name")

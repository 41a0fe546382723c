"""Edits and facts, through the route that the browser calls."""

from urllib.parse import urlencode

import numpy as np
import pytest

from tests.support import emg, table, upload, write_csv


@pytest.fixture
def columns(client, tmp_path):
    """Ten sweeps of 200 ms, one to a column. Each has a wave at 80 ms."""
    wave = np.zeros(200)
    wave[80:90] = 20 * np.sin(np.linspace(0, 2 * np.pi, 10))
    sweeps = {f"mep {at + 1} (mV)": wave + 0.1 * emg(1, seed=at)[:200] for at in range(10)}
    return upload(client, write_csv(tmp_path / "meps.csv", **sweeps).read_bytes()).json["study"]


def send(client, path, view, **arguments):
    return client.post("/api/edit", query_string={"path": path, "view": urlencode(view), **arguments})


def test_reject_takes_a_typed_number_as_the_sweep(client, columns):
    view = {"study": columns, "response.at": 50}
    assert "no sweep 11" in send(client, "/responses", view, tool="drop-sweep", start=11, end=11).json["error"]
    send(client, "/responses", view, tool="drop-sweep", start=9, end=9)
    assert list(table("responses", columns, {"response.at": 25}).query("not kept").sweep) == [9]
    assert send(client, "/responses", view, tool="undo").json["message"] == "Undone: rejecting sweep 9 of mep."


def test_the_data_page_shows_the_columns_as_the_file_has_them(client, columns):
    with client.application.test_request_context():
        visit = client.application.config["SITE"].visit("/", {"study": columns, "response.at": "50"})
        assert len(visit.run.signals_of(visit.trial)) == 10

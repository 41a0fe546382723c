"""The table in which segments are named, through the route that the browser calls; and dots joined by trial."""

import html
import json
import re
from urllib.parse import urlencode

import pytest

from tests.handout import write_handout
from tests.pages.views import select
from tests.support import asked, table, upload

BURSTS = {"segments.from": "bursts"}


@pytest.fixture
def stored(client, tmp_path):
    return upload(client, write_handout(tmp_path / "grip.txt").read_bytes(), "grip.txt").json["study"]


def test_an_edit_is_one_step_and_a_refused_one_changes_nothing(client, stored):
    view = {"study": stored, "tab": "table", "sheet.naming": "true"}
    sheet = asked(client, "/chart", view | BURSTS)["html"]["sheet"]
    keys = [html.unescape(key) for key in re.findall(r'data-segment="([^"]*)"', sheet)]

    def edit(tool, content, **more):
        arguments = {"path": "/chart", "view": urlencode(view | more), "tool": tool, "start": 0, "end": 0}
        return client.post("/api/edit", query_string={**arguments, "text": json.dumps(content)}).json

    def pasted(*cells, **more):
        entries = [{"segment": key, "factor": factor, "text": text} for key, factor, text in cells]
        return edit("names", {"how": "paste", "entries": entries}, **more)

    pasted((keys[0], "", "<b>1, a: b</b>"), (keys[0], "Load", "2,5 kg"), (keys[1], "comment", ""), **BURSTS)
    named = table("segments", stored, channels=["EMG"])
    assert (len(named), named.label[0], named.load[0]) == (10, "<b>1, a: b</b>", "2,5 kg")
    assert list(named.comment.fillna("")[:3]) == ["dominant", "", "dominant"]
    assert "<b>" not in asked(client, "/chart", view)["html"]["sheet"]

    assert "Type a name" in pasted((keys[2], "", "fine"), (keys[3], "", " "))["error"]
    assert "no longer here" in pasted(("gone", "", "a"))["error"]
    assert "already a factor" in edit("factor", {"factor": "comment", "text": "Repeat"})["error"]
    assert "could not be read" in edit("names", [1])["error"]
    assert table("segments", stored, channels=["EMG"]).equals(named)

    edit("factor", {"factor": "repeat", "text": ""})
    assert "repeat" not in table("segments", stored)
    assert edit("undo", "")["message"] == "Undone: removing the factor “repeat”."
    assert edit("undo", "")["message"] == "Undone: pasting 3 cells."
    assert len(table("segments", stored, channels=["EMG"])) == 1


@pytest.mark.parametrize(
    ("settings", "joined"),
    [
        ({"summary.by": "comment"}, 5),
        ({"summary.by": "comment", "summary.join": "none"}, 0),
        ({"segments.comments": "false", "segments.names": "a, b"}, 0),
        ({"segments.comments": "false", "segments.names": "a, b", "summary.join": "trial"}, 5),
    ],
)
def test_one_persons_dots_are_joined_by_their_count_or_on_request(tmp_path, settings, joined):
    query = {"tab": "summary", "summary.groups": "none", **BURSTS, **settings}
    (panel,) = select("/chart", query, write_handout(tmp_path / "grip.txt")).view().panels
    assert sum(trace.kind == "line" and trace.colour == "faint" for trace in panel.traces) == joined

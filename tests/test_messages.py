"""Every note and refusal is declared once, with a code of its own."""

import ast
from collections import Counter

import pytest

from analysis.messages import IN_FILE, Wording
from tests.support import ROOT

SOURCES = [path for folder in ("analysis", "components", "pages", "myoscope") for path in (ROOT / folder).rglob("*.py")]
SAYING = {"warn", "inform", "InputError", "LackingError", "MissingRateError"}


@pytest.fixture(scope="module")
def calls():
    return [
        (
            f"{path.relative_to(ROOT)}:{node.lineno}",
            getattr(node.func, "attr", getattr(node.func, "id", "")),
            node.args[0],
        )
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and node.args
    ]


def test_no_sentence_is_written_where_it_is_said(calls):
    written = (ast.Constant, ast.JoinedStr, ast.BinOp)
    assert [place for place, name, first in calls if name in SAYING and isinstance(first, written)] == []


def test_no_two_messages_share_a_code(calls):
    codes = Counter(first.value for _, name, first in calls if name == "Wording" and isinstance(first, ast.Constant))
    assert (len(codes) > 300, [code for code, count in codes.items() if count > 1]) == (True, [])


def test_a_quoted_message_keeps_its_remedy_and_is_worded_for_the_page_or_the_command():
    cause = Wording("x", "Set the rate{or_flag}.", place="/", flag="--rate", fix={"notch.mains": "off"})()
    message = IN_FILE(file="{a}.csv", cause=cause)
    assert (message, message.worded(flags=False)) == (
        "{a}.csv: Set the rate, or pass --rate.",
        "{a}.csv: Set the rate.",
    )
    assert (message.place, message.fix) == ("/", {"notch.mains": "off"})

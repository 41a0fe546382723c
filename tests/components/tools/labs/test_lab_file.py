"""What a teacher may write, and what they are told when it is wrong."""

import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from components.tools.labs.lab_file import parse_lab
from pages import PAGES
from tests.support import ROOT

HEAD = "myoscope lab: 1\ntitle: Mine\n"


def read(text):
    return parse_lab(text, "mine.md", PAGES)


def test_the_lab_in_the_manual_reads_as_it_says():
    lab = read(re.search(r"```\n(myoscope lab.*?)```", (ROOT / "docs/labs.md").read_text("utf-8"), re.DOTALL)[1])
    assert (lab.title, lab.example, lab.settings) == ("Books on the hand", "example:loads", {"envelope.cutoff": "3"})
    assert [(step.path, step.query) for step in lab.steps] == [
        ("/chart", {"tab": "chart"}),
        ("/chart", {"tab": "relation"}),
        ("", {}),
    ]
    assert all(step.question for step in lab.steps)


def test_a_file_from_notepad_reads():
    lab = read("\ufeffMyoscope lab: 1\r\nTitle: Réflexe\r\n\r\n##Tap\r\nNote: be gentle.\r\n- one\r\n- **two**\r\n")
    assert (lab.title, lab.steps[0].title) == ("Réflexe", "Tap")
    assert lab.steps[0].text == "<p>Note: be gentle.</p><ul><li>one</li> <li><strong>two</strong></li></ul>"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,emg\n0,1", "mine.md: It is not a lab"),
        ("myoscope lab: 3\ntitle: x\n## A", "format 3, from a newer Myoscope"),
        ("myoscope lab: 1\n## A", "no title"),
        (HEAD, "1 to 30 steps"),
        (HEAD + "example: gripp\n## A", "line 3: There is no example “gripp”"),
        (HEAD + "link: /chart\n## A", "line 3: “link:” belongs to a step"),
        (HEAD + "## A\n## A", "line 4: Each step needs a title of its own"),
        (HEAD + "## A\nlink: /chart?tab=nope", "line 4: /chart has no tab “nope”"),
        (HEAD + "## A\nlink: /chart?envelope.cutof=3", "line 4: .* Did you mean envelope.cutoff"),
        (HEAD + "## A\nlink: /chart?envelope.cutoff=low", "line 4: "),
        (HEAD + "## A\nquestoin: Why?", "line 4: .* Did you mean “question:”"),
        (HEAD + "## A\nquestion: Why?\nquestion: How?", "line 5: “question:” is given twice"),
        (HEAD + "## A\n\nSee [this](https://example.org/page).", "line 5: .* is not a page of Myoscope"),
        (HEAD + "## A\nlink: javascript:void", "line 4: .* is not a page of Myoscope"),
        (HEAD + "## A\nlink: /api/export", "line 4: .* is not a page of Myoscope"),
    ],
)
def test_a_fault_is_named_with_its_line(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_text_stays_text_and_links_stay_inside():
    step = read(
        HEAD + "## A\nlink: http://example.org/emg/gait?study=study:1&tab=cycles\n"
        "<img src=x> **<b>** [<i>](https://example.org/chart?channel=a'b)"
    ).steps[0]
    assert (step.path, step.query) == ("/gait", {"tab": "cycles"})
    assert set(re.findall(r"<(\w+)", step.text)) == {"p", "strong", "button"}
    assert "example.org" not in step.text
    assert "a'b" not in step.text


PIECES = ["## ", "\n", "link: ", "/chart?", "//[", "tab=", "preset=", "question:", "[a](", ")", "**", "<s>", "- ", "%"]


@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=20))
def test_any_text_is_read_or_refused(pieces):
    with suppress(InputError):
        for step in read(HEAD + "## A\n" + "".join(pieces)).steps:
            assert set(re.findall(r"<(\w+)", step.text)) <= {"p", "ul", "li", "strong", "button"}

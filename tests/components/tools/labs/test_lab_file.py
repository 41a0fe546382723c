"""What a teacher may write, and what they are told when it is wrong."""

import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from components.page.navigation import Site
from components.page.needs import Need
from components.tools.labs.focus import Focus
from components.tools.labs.lab_file import parse_lab
from pages import PAGES
from tests.support import ROOT

HEAD = "myoscope lab: 1\ntitle: Mine\n"
STEP = "myoscope lab: 2\ntitle: Mine\n## A\nlink: /chart\n"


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


def test_a_step_names_what_it_shows_asks_for_and_needs():
    (step,) = read(
        STEP + "show: name them, envelope.cutoff, Export\ntools: segment\npress: Find, Segment\n"
        "needs: at least two muscles, an EEG channel, 3 segments or more or three conditions\n[Find](/chart)"
    ).steps
    assert step.focus == Focus(["segments.names", "envelope.cutoff"], ["Export"], ["Segment"], ["Find", "Segment"])
    assert [each.needs for each in step.requirements] == [
        [Need(2, "muscles")],
        [Need(1, "EEG channels")],
        [Need(3, "segments"), Need(3, "conditions")],
    ]


def test_a_label_means_the_setting_of_the_steps_own_tab():
    steps = read(STEP + "## B\nlink: /chart?tab=summary\nshow: Measure\n## C\nlink: /tests\nshow: Measure").steps
    assert [step.focus.controls for step in steps] == [[], ["summary.measure"], ["test.measure"]]


@pytest.mark.parametrize(
    ("needs", "study", "checked"),
    [
        ("three segments or more", "grip", (True, "You have three segments or more.")),
        ("three segments or more", "fatigue", (False, "This step needs three segments or more. You have none so far.")),
        ("2 muscles", "grip", (False, "This step needs 2 muscles. You have 1 so far.")),
        ("2 segments or 2 conditions", "fatigue", (True, "You have enough conditions.")),
        ("a stride", "fatigue", (False, "This step needs a stride. You have none so far.")),
    ],
)
def test_a_step_says_whether_the_data_has_what_it_needs(needs, study, checked):
    (requirement,) = read(f"{STEP}needs: {needs}").steps[0].requirements
    assert requirement.checked(Site(PAGES).visit("/chart", {"study": f"example:{study}"})) == checked


def test_a_lab_of_format_1_opens_hides_nothing_and_keeps_its_text():
    released = read((ROOT / "tests/fixtures/format-1/grip-lab.md").read_text("utf-8"))
    today = read((ROOT / "data/labs/1-grip.md").read_text("utf-8"))
    assert [step.title for step in released.steps] == [step.title for step in today.steps]  # answers hang on them
    assert (released.is_focused, {step.focus for step in released.steps}) == (False, {None})
    lab = read(HEAD + "Needs: a dynamometer\n## A\nShow: your teacher\nTool: a hammer")
    assert lab.introduction + lab.steps[0].text == "<p>Needs: a dynamometer</p><p>Show: your teacher Tool: a hammer</p>"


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
        (STEP + "show: Name thm", "line 5: The tab Chart has no control “Name thm”.* Name them"),
        (STEP + "show: Leave out", "line 5: The tab Chart has no control"),
        (STEP + "tools: Segmnt", "line 5: There is no tool “Segmnt”"),
        (STEP + "tools: Move\npress: Segment", "line 6: The step has no button “Segment”"),
        (STEP + "needs: some segments", "line 5: “some segments” cannot be counted"),
        (STEP + "needs: 3 dogs", "line 5: “3 dogs” cannot be counted"),
        (STEP + "## B\ntools: Move", "line 6: “tools:” is about the step's view"),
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
PIECES += ["show:", "tools:", "press:", "needs:", ",", " or ", "3 ", "segments", "Segment"]


@given(st.sampled_from([HEAD + "## A\n", STEP]), st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=20))
def test_any_text_is_read_or_refused(head, pieces):
    with suppress(InputError):
        for step in read(head + "".join(pieces)).steps:
            assert set(re.findall(r"<(\w+)", step.text)) <= {"p", "ul", "li", "strong", "button"}

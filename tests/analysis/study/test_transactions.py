"""Edits are applied once, undone in order, and survive a rename, a new rate, a deletion and a damaged file."""

import json
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import InputError
from analysis.model import ALL, Calibration, Correction, Event, Marks, Segment
from analysis.study.storage import edits, lab_work, report_views, study_bin, table_edits, transactions
from analysis.study.storage.corrections import correct, mark
from analysis.study.storage.patches import patched, way_back
from analysis.study.storage.workspace import Workspace
from tests.stored import Stored
from tests.support import ROOT, emg

JSON = st.recursive(
    st.none() | st.integers(0, 3) | st.sampled_from(["remove", "keys"]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(["a", "items", "remove"]), inner),
)


@pytest.fixture
def own(home):
    return Stored(
        home, {f"S1_{name}.csv": {"TA": emg(seed=at), "GM": emg(seed=at + 5)} for at, name in enumerate("ab")}
    )


def add_segment(own, start):
    study = own.open()
    marks = study.marks.get(content := study.trials[0].content_id, Marks())
    segments = (*(marks.segments or ()), Segment(start, start + 0.05, "lift"))
    mark(own.workspace, study, {content: replace(marks, segments=segments)}, "adding a segment")


def spans(own):
    return [(each.start_s, each.end_s) for each in own.open().trials[0].marked()]


@given(JSON, JSON)
def test_a_patch_leads_back(before, after):
    assert patched(after, json.loads(json.dumps(way_back(before, after)))) == before


def test_marks_that_are_sent_together_and_twice_are_each_stored_once(own):
    def send(at):
        transactions.once(own.workspace, own.id, f"key {at // 2}", lambda: add_segment(own, at / 20))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(send, range(40)))
    assert sorted(round(start * 20) // 2 for start, _ in spans(own)) == list(range(20))


def test_one_segment_is_never_stored_twice(own):
    add_segment(own, 1)
    add_segment(own, 1)
    assert spans(own) == [(1, 1.05)]


def test_undo_takes_back_the_edits_of_every_tool_in_order_and_names_them(own):
    add_segment(own, 1)
    own.set_channel("TA", "name", "shin")
    correct(own.workspace, own.open(), Correction("artefact", own.trial("S1_b").content_id, "shin", 1, 2))
    table_edits.rename(own.workspace, own.id, "Other")
    assert [transactions.undo(own.workspace, own.id) for _ in range(2)] == [
        "renaming the study",
        "marking an artefact in shin",
    ]
    assert (own.open().name, own.open().corrections) == ("Mine", ())
    transactions.undo(own.workspace, own.id)
    assert (own.trial("S1_a").load().channels[0].name, spans(own)) == ("TA", [(1, 1.05)])
    assert transactions.undo(own.workspace, own.id) == "adding a segment"
    with pytest.raises(InputError, match="no edit left"):
        transactions.undo(own.workspace, own.id)


def test_an_undo_from_an_outdated_page_takes_back_nothing(own):
    add_segment(own, 1)
    seen = transactions.last_step(own.workspace, own.id)
    add_segment(own, 2)
    with pytest.raises(InputError, match="edited elsewhere"):
        transactions.undo(own.workspace, own.id, seen.id)
    assert len(spans(own)) == 2


def test_a_refused_edit_stores_none_of_its_parts(own):
    def both():
        add_segment(own, 1)
        own.relabel(["S1_a.csv"], "subject", "")

    with pytest.raises(InputError, match="needs a subject"):
        transactions.once(own.workspace, own.id, "key", both)
    assert (spans(own), transactions.last_step(own.workspace, own.id)) == ([], None)


def test_marks_and_corrections_keep_their_samples_under_a_new_rate_and_in_a_file_that_is_added_again(own):
    content = own.trial("S1_a").content_id
    mark(own.workspace, own.open(), {content: Marks((Segment(1, 2, "15 kg"),), (Event(3, "go"),))})
    correct(own.workspace, own.open(), Correction("artefact", content, "GM", 2, 3))
    own.set_channel("TA", "rate_hz", 2000, alike=False)
    own.set_channel("GM", "name", "calf", alike=False)
    assert (spans(own), own.trial("S1_a").load().events) == ([(0.5, 1)], (Event(1.5, "go"),))
    assert own.open().corrections == (Correction("artefact", content, "calf", 2, 3),)
    add_segment(own, 1.5)
    own.update(lambda rows: edits.without(rows, ["S1_a.csv"]))
    own.add({"S1_a.csv": {"TA": emg(seed=0), "GM": emg(seed=5)}})
    assert [(each.start_s, each.end_s) for each in own.trial("S1_a").marked()] == [(1, 2), (3, 3.1)]
    assert own.open().corrections[0].channel == "GM"


def test_a_calibration_stays_with_a_channel_that_is_renamed_in_one_file(own):
    mark(own.workspace, own.open(), {ALL: Marks(calibrations={"GM": Calibration(0, 10, "N")})})
    own.set_channel("GM", "name", "grip", alike=False)
    units = [{each.name: each.unit for each in trial.load().channels} for trial in own.open().trials]
    assert units == [{"TA": "", "grip": "N"}, {"TA": "", "GM": "N"}]


def test_a_deleted_study_waits_30_days_with_all_that_was_made_in_it(own, monkeypatch):
    add_segment(own, 1)
    report_views.keep(own.workspace, report_views.KeptView("/chart", {"study": own.id}, "A view"))
    with lab_work.working(own.workspace) as work:
        work.steps("1-grip", own.id)["Step"] = lab_work.StepWork(answer="Because")

    def made():
        return len(report_views.kept_views(own.workspace)), len(lab_work.lab_work(own.workspace).work["1-grip"])

    study_bin.delete(own.workspace, own.id)
    with pytest.raises(InputError, match="in the bin"):
        own.open()
    study_bin.restore(own.workspace, own.id)
    assert (spans(own), made()) == ([(1, 1.05)], (1, 1))
    study_bin.delete(own.workspace, own.id)
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now + 29.5 * 24 * 3600)
    assert study_bin.deleted_studies(own.workspace) == [study_bin.Deleted(own.id, "Mine", 1)]
    monkeypatch.setattr(time, "time", lambda: now + 30.5 * 24 * 3600)
    assert (study_bin.deleted_studies(own.workspace), made()) == ([], (0, 0))
    assert not list(own.workspace.root.rglob("*.csv"))


@pytest.mark.parametrize("length", [0, 40])
def test_truncated_documents_give_way_to_their_copies_and_are_named_in_words(own, length):
    add_segment(own, 1)
    own.relabel(["S1_a.csv"], "subject", "Ana")
    for document in (own.workspace.journal(own.id), own.workspace.table(own.id)):
        document.path.write_bytes(document.path.read_bytes()[:length])
    assert (spans(own), own.open().trials[0].subject) == ([(1, 1.05)], "Ana")
    assert [each.values["what"] for each in own.open().problems] == [
        "this study's corrections and marks",
        "this study's labels and settings",
    ]


def test_damaged_documents_with_no_copy_are_set_aside_and_block_nothing(home):
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-1" / "home", home, dirs_exist_ok=True)
    for path in list(home.rglob("*.json")):
        path.write_text('{"edits": [')
    workspace = Workspace(home)
    (study_id,) = workspace.names()
    study = workspace.edited(workspace.open(study_id))
    assert (len(study.trials), report_views.kept_views(workspace)) == (2, [])
    assert [each.code for each in study.problems] == ["document-not-restored"] * 2
    assert [path.read_text() for path in home.rglob("*.damaged-*")] == ['{"edits": ['] * 3


def test_marks_of_format_1_can_still_be_undone(own):
    content, document = own.trial("S1_a").content_id, own.workspace.journal(own.id)
    first, second = ({"segments": [{"start_s": at, "end_s": 3, "label": "a"}]} for at in (1, 2))
    old = {"format": 1, "marks": {content: second}, "earlier": [{content: None}, {content: first}]}
    document.path.parent.mkdir(exist_ok=True)
    document.path.write_text(json.dumps(old))
    seen = [spans(own)]
    for _ in range(2):
        transactions.undo(own.workspace, own.id)
        seen.append(spans(own))
    assert seen == [[(2, 3)], [(1, 3)], []]
    assert json.loads(document.path.read_text())["format"] == 2

"""A study keeps the layout that was guessed for a file, and what was made in it outlives a new one."""

import io
import json
import shutil

import numpy as np
import pytest

from analysis import open_study
from analysis.messages import as_message
from analysis.model import Correction, Marks, Segment
from analysis.study.loading import RATES_APART
from analysis.study.sources import store_copy
from analysis.study.storage import corrections, transactions, uploads
from analysis.study.storage.layouts import set_aside, store_layout
from analysis.study.storage.workspace import Workspace
from tests.stored import Stored
from tests.support import TOKEN, emg, real


@pytest.fixture
def own(home):
    own = Stored(home, {"S1_lift.csv": {"TA": emg(seed=1), "GM": emg(seed=2)}})
    content = own.open().trials[0].content_id
    corrections.correct(own.workspace, own.open(), Correction("artefact", content, "GM", 1, 2))
    corrections.mark(own.workspace, own.open(), {content: Marks((Segment(2, 3, "hold"),))})
    return own


def lay_out(own, layout):
    store_layout(own.workspace, own.id, ["S1_lift.csv"], layout)
    return own.open()


def corrected_samples(study):
    """The first few of those that the one correction covers; None if it covers none."""
    (edit,) = study.corrections
    for trial in study.trials:
        for channel in trial.load().channels if trial.content_id == edit.content_id else ():
            if channel.name == edit.channel:
                return pytest.approx(channel.samples[round(edit.start_s * channel.rate_hz) :][:3].tolist())
    return None


def test_the_stored_layout_rules_where_a_later_release_would_guess_another(own):
    path = own.workspace.table(own.id).path
    document = json.loads(path.read_text())
    assert document["entries"][0]["guessed"] == own.open().trials[0].load().layout
    document["entries"][0]["guessed"] = "names=1 columns=time-ms,skip,emg"
    path.write_text(json.dumps(document))
    assert [(each.name, round(each.rate_hz)) for each in own.open().trials[0].load().channels] == [("GM", 10**6)]


def test_a_correction_and_a_rename_follow_their_samples_to_other_names_and_another_rate(own):
    own.set_channel("TA", "name", "shin")
    study = lay_out(own, "names=0 numbers=2 columns=skip,emg,emg rate=2000")
    assert [each.name for each in study.trials[0].load().channels] == ["shin", "column 3"]
    assert corrected_samples(study) == emg(seed=2)[1000:1003].tolist()
    assert [(each.start_s, each.end_s) for each in study.trials[0].marked()] == [(1, 1.5)]
    assert study.aliases["channel"]["GM"] == "column 3"


def test_a_correction_of_a_skipped_channel_falls_to_no_other_and_comes_back(own):
    lay_out(own, "names=1 columns=time-s,emg,skip")
    own.set_channel("TA", "name", "GM")
    assert corrected_samples(own.open()) is None
    corrections.mark(own.workspace, own.open(), {own.open().trials[0].content_id: Marks()})
    assert corrected_samples(lay_out(own, "")) == emg(seed=2)[1000:1003].tolist()


def test_other_samples_get_none_of_the_marks_until_the_layout_is_undone(own):
    assert lay_out(own, "names=1 numbers=900 columns=time-s,emg,emg").trials[0].marked() == ()
    assert transactions.undo(own.workspace, own.id) == "the new layout of S1_lift.csv"
    assert len(own.open().trials[0].marked()) == 1


def test_a_later_start_keeps_the_channels_settings_and_tells_what_it_sets_aside(own):
    own.set_channel("TA", "name", "shin")
    before = own.open()
    assert set_aside(before, lay_out(own, "names=1 columns=time-ms,emg,emg")) is None
    after = lay_out(own, "names=1 numbers=900 columns=time-s,emg,emg")
    assert [each.name for each in after.trials[0].load().channels] == ["shin", "GM"]
    assert set_aside(before, after).values["names"] == "S1_lift"


def test_a_new_rate_for_only_one_of_two_channels_is_doubted(own):
    def doubted():
        return any(as_message(note).is_a(RATES_APART) for note in own.open().trials[0].load().notes)

    own.set_channel("TA", "rate_hz", 2000)
    assert doubted()
    own.set_channel("GM", "rate_hz", 2000)
    assert not doubted()


def test_an_export_that_is_opened_beside_its_study_gets_a_name_of_its_own(own):
    uploads.export(own.workspace, own.id, stream := io.BytesIO())
    uploads.receive(own.workspace, TOKEN, "Mine.zip", [stream.getvalue()])
    uploads.store(own.workspace, TOKEN, "")
    assert list(own.workspace.names().values()) == ["Mine", "Mine (2)"]


def test_stating_the_layout_in_force_and_forgetting_it_change_nothing(home, tmp_path):
    workspace, path = Workspace(home), shutil.copy(real().parent / "awkward" / "biopatrec_3d.mat", tmp_path)
    study = store_copy(workspace, tmp_path / "biopatrec_3d.mat")

    def seen():
        trials = open_study(study).trials
        return [(each.name, each.labels, each.content_id, np.sum(each.load().channels[0].samples)) for each in trials]

    first = seen()
    assert len({labels["condition"] for _, labels, *_ in first}) == 3
    for layout in (open_study(path).trials[0].load().layout, ""):
        store_layout(workspace, study, ["biopatrec_3d.mat"], layout)
        assert seen() == first


def test_a_recording_stays_itself_when_one_column_is_read_in_place_of_another(own):
    lay_out(own, "names=1 columns=time-s,emg,skip")
    study = lay_out(own, "names=1 columns=time-s,skip,emg")
    assert corrected_samples(study) == emg(seed=2)[1000:1003].tolist()
    assert [each.label for each in study.trials[0].marked()] == ["hold"]

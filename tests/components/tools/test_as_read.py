import html
import json
import re
from urllib.parse import urlencode

import numpy as np
import pytest

import analysis
from analysis.study import loading
from analysis.study.storage import table_edits, transactions, uploads
from analysis.study.storage.workspace import Workspace
from myoscope.application import create_app
from tests.support import TOKEN, emg, write_csv


class Strip:
    def __init__(self, client, study, **query):
        self.client, self.study = client, study
        self.route = "/api/as-read?" + urlencode({"path": "/", "view": urlencode({"study": study, **query})})

    def parts(self):
        return [html.unescape(each) for each in re.findall(r">([^<>]+)</button>", self.shown()["strip"])]

    def shown(self, panel=""):
        return self.client.get(f"{self.route}&panel={panel}").json

    def send(self, **edit):
        return self.client.post(self.route, json=edit)

    def press(self, panel, label):
        buttons = re.findall(r"""aria-label="([^"]*)"[^>]*data-edit='([^']*)'""", self.shown(panel)["panel"])
        answer = self.send(**json.loads(next(edit for name, edit in buttons if html.unescape(name) == label)))
        assert answer.status_code == 200, answer.json


@pytest.fixture
def dropped(client, home):
    def drop(folder):
        for path in sorted(folder.rglob("*.csv")):
            uploads.receive(Workspace(home), TOKEN, path.relative_to(folder).as_posix(), [path.read_bytes()])
        return Strip(client, uploads.store(Workspace(home), TOKEN, "Mine"))

    return drop


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "files").mkdir()
    return tmp_path / "files"


def test_mixed_rates_are_said_and_each_group_is_changed_alone(dropped, folder):
    for seed, (name, rate) in enumerate({"S1_pre": 1000, "S1_post": 1000, "S2_pre": 2000, "S2_post": 2000}.items()):
        write_csv(folder / f"{name}.csv", rate, **{"biceps (mV)": emg(1, seed=seed)})
    strip = dropped(folder)
    rates = "1000 and 2000 Hz, from the time column"
    assert strip.parts() == [rates, "1 raw EMG in mV", "4 recordings", "2 people", "pre and post"]
    strip.send(edit="rate", recording="S2_pre.csv", value="500")
    found = {each.name: each.load().channels[0].rate_hz for each in analysis.open_study(strip.study).trials}
    assert found == {"S1_pre": 1000, "S1_post": 1000, "S2_pre": 500, "S2_post": 500}


def test_one_answer_settles_all_like_files_as_one_step(dropped, folder, home):
    for seed, name in enumerate(["rest", "grip", "lift"]):
        np.savetxt(folder / f"{name}.csv", np.c_[np.arange(2000) * 2 + 900, emg(2, seed=seed)], "%.8g", ",")
    strip = dropped(folder)

    def in_doubt():
        return [bool(trial.load().readings) for trial in analysis.open_study(strip.study).trials]

    assert (strip.parts()[-1], in_doubt()) == ("Which is right?", [True] * 3)
    strip.press("question", "Choose: Time in ms: 500 Hz")
    assert (strip.shown("question")["panel"], in_doubt()) == ("", [False] * 3)
    transactions.undo(Workspace(home), strip.study)
    assert in_doubt() == [True] * 3


def test_groups_can_be_given_the_same_people_and_different_ones_again(dropped, folder):
    for seed, name in enumerate(f"{group}/S{at}" for group in ("control", "trained") for at in (1, 2, 3)):
        write_csv(folder / f"{name}.csv", biceps=emg(1, seed=seed))
    strip = dropped(folder)
    assert "6 people in 2 groups" in strip.parts()
    strip.press("people", "Choose: The same people in each condition")
    study = analysis.open_study(strip.study)
    assert (study.levels("subject"), study.problems) == (["S1", "S2", "S3"], ())
    strip.press("people", "Choose: Different people in each condition")
    assert "6 people in 2 groups" in strip.parts()


def test_an_order_of_segments_and_one_of_recordings_leave_each_other_alone(dropped, folder, home):
    for seed, name in enumerate(["S1_before", "S1_after"]):
        write_csv(folder / f"{name}.csv", biceps=emg(2, seed=seed))
    strip = dropped(folder)
    study, workspace = analysis.open_study(strip.study), Workspace(home)
    table_edits.set_order(workspace, study, "condition", ["lift", "hold"])
    assert strip.parts()[-1] == "before and after"
    strip.press("levels", "Move after up")
    assert analysis.open_study(strip.study).orders["condition"] == ("lift", "hold", "after", "before")


def test_a_large_study_is_described_from_a_few_files(dropped, folder, monkeypatch):
    for seed in range(30):
        write_csv(folder / f"S{seed}_grip.csv", biceps=emg(0.3, seed=seed))
    strip, read = dropped(folder), set()
    recordings_in = loading.recordings_in
    monkeypatch.setattr(loading, "recordings_in", lambda path, *more: (read.add(path), recordings_in(path, *more))[1])
    assert "30 people" in strip.parts()
    assert 0 < len(read) <= 12


def test_a_folder_that_is_only_read_offers_a_copy_and_refuses_other_edits(folder):
    write_csv(folder / "grip.csv", **{"<b>TA</b>": emg(1)})
    strip = Strip(create_app([str(folder)]).server.test_client(), "")
    panel = strip.shown("channels")["panel"]
    assert "Edit a copy" in panel
    assert "<b>" not in panel
    assert strip.send(edit="rate", recording="grip.csv", value="500").status_code == 400
    copy = Strip(strip.client, strip.send(edit="copy").json["study"])
    copy.send(edit="rate", recording="grip.csv", value="500")
    assert copy.parts()[0] == "500 Hz, from what you typed"


@pytest.mark.parametrize(
    "edit",
    [
        {"edit": "rate", "recording": "grip.csv", "value": "fast"},
        {"edit": "rate", "recording": "gone.csv", "value": "500"},
        {"edit": "layout", "recording": "grip.csv", "value": "columns=nothing"},
        {"edit": "channels", "recording": "grip.csv", "names": ["gone"], "field": "kind", "value": "emg"},
        {"edit": "order", "factor": "condition", "value": ["grip", "gone"]},
        {"edit": "people", "value": "nobody"},
        {"edit": 3},
    ],
)
def test_a_bad_edit_is_refused_and_changes_nothing(dropped, folder, home, edit):
    write_csv(folder / "grip.csv", biceps=emg(1))
    strip = dropped(folder)
    assert strip.send(**edit).status_code == 400
    assert transactions.last_step(Workspace(home), strip.study) is None


def test_a_unit_is_not_claimed_for_a_channel_without_one(dropped, folder):
    write_csv(folder / "a.csv", **{"TA (mV)": emg(2), "SOL": emg(2, seed=1)})
    assert "2 raw EMG in mV and no stated unit" in dropped(folder).parts()


def test_a_choice_of_several_recordings_names_them(dropped, folder):
    write_csv(folder / "a.csv", **{"2 kg": emg(2), "5 kg": emg(2, seed=1)})
    assert dropped(folder).shown("division")["panel"].count("Trace of 5 kg") == 2


def test_the_open_link_stays_on_its_muscle_when_two_channels_swap_names(client, dropped, folder):
    write_csv(folder / "a.csv", RF=emg(seed=1), VM=emg(seed=2))
    study, link = dropped(folder).study, {"channel": "RF"}
    for old, new in (("RF", "spare"), ("VM", "RF"), ("spare", "VM")):
        answer = Strip(client, study, **link).send(
            edit="channels", recording="a.csv", names=[old], field="name", value=new
        )
        link |= answer.json.get("set", {})
    assert link == {"channel": "VM"}

import errno
import os

import pytest

from analysis import InputError, open_study
from analysis.storage import edits
from analysis.storage.workspace import Workspace, safe_path
from tests.support import emg, table, write_csv

TOKEN = "0" * 16


@pytest.fixture
def stored(home, tmp_path):
    workspace = Workspace(home)
    for seed, name in enumerate(["S1_slow.csv", "S1_fast.csv"]):
        workspace.receive(TOKEN, name, [write_csv(tmp_path / name, TA=emg(seed=seed)).read_bytes()])
    workspace.receive(TOKEN, "broken.csv", [b"no numbers here"])
    return workspace, workspace.store(TOKEN, "Mine")


def test_one_bad_file_does_not_stop_the_others(stored):
    found = open_study(stored[1])
    assert [(each.subject, each.condition) for each in found.trials] == [("S1", "fast"), ("S1", "slow")]
    assert "broken.csv: It holds no table of numbers" in found.problems[0]


def test_labels_and_channel_settings_reach_the_results(stored):
    workspace, study = stored
    files = workspace.folder(study) / "files"
    workspace.update(
        study, lambda entries: edits.relabelled(edits.with_factor(entries, "Load"), ["S1_fast.csv"], "load", "heavy")
    )
    for field, value in (("unit", "µV"), ("name", "shin"), ("rate_hz", "2000")):
        workspace.update(
            study,
            lambda entries, f=field, v=value: edits.with_channel_set(
                entries, files, "S1_fast.csv", "TA", f, v, alike=True
            ),
        )
    assert table("amplitude", study)[["channel", "unit", "load"]].to_numpy().tolist() == [
        ["shin", "uV", "heavy"],
        ["shin", "uV", ""],
    ]
    assert open_study(study).trials[1].load().channels[0].duration_s == 2


def test_adding_a_file_of_the_same_name_overwrites_nothing(stored, tmp_path):
    workspace, study = stored
    before = table("amplitude", study).rms
    workspace.receive(TOKEN, "S1_fast.csv", [write_csv(tmp_path / "x.csv", TA=9 * emg()).read_bytes()])
    workspace.store(TOKEN, "", into=study)
    after = table("amplitude", study).rms
    assert (len(after), list(after[:2])) == (3, list(before))


def test_a_full_disk_gives_a_message_and_loses_nothing(stored, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    workspace, study = stored
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="disk is full"):
        workspace.rename(study, "Other")
    assert workspace.names() == {study: "Mine"}


def test_delete_removes_the_files(stored, home):
    stored[0].delete(stored[1])
    assert (stored[0].names(), list(home.rglob("*.csv"))) == ({}, [])


@pytest.mark.parametrize(
    ("name", "safe"),
    [("/etc/x", "etc/x"), ("C:\\a\\b.csv", "C_/a/b.csv"), ("CON.csv", "_CON.csv"), ("a?.csv.", "a_.csv")],
)
def test_names_stay_inside_the_folder_on_every_system(name, safe):
    assert safe_path(name) == safe
    with pytest.raises(InputError):
        safe_path(f"a/../../{name}")

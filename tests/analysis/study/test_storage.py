import errno
import json
import os
import zipfile
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from analysis import InputError, open_study
from analysis.model import Correction
from analysis.study.sources import store_copy
from analysis.study.storage import downloads, edits, study_bin, table_edits, uploads
from analysis.study.storage.archives import safe_path
from analysis.study.storage.corrections import correct
from analysis.study.storage.workspace import Workspace
from tests.support import emg, mirror, table, write_csv

TOKEN = "0" * 16


@pytest.fixture
def stored(home, tmp_path):
    workspace = Workspace(home)
    for seed, name in enumerate(["S1_slow.csv", "S1_fast.csv"]):
        uploads.receive(workspace, TOKEN, name, [write_csv(tmp_path / name, TA=emg(seed=seed)).read_bytes()])
    uploads.receive(workspace, TOKEN, "broken.csv", [b"no numbers here"])
    return workspace, uploads.store(workspace, TOKEN, "Mine")


def test_one_bad_file_does_not_stop_the_others(stored):
    found = open_study(stored[1])
    assert [(each.subject, each.condition) for each in found.trials] == [("S1", "fast"), ("S1", "slow")]
    assert "broken.csv: It holds no table of numbers" in found.problems[0]


def test_labels_and_channel_settings_reach_the_results(stored):
    workspace, study = stored
    files = workspace.folder(study) / "files"
    table_edits.update(
        workspace,
        study,
        lambda entries: edits.relabelled(edits.with_factor(entries, "Load"), ["S1_fast.csv"], "load", "heavy"),
    )
    for field, value in (("unit", "µV"), ("name", "shin"), ("rate_hz", "2000")):
        table_edits.update(
            workspace,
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
    uploads.receive(workspace, TOKEN, "S1_fast.csv", [write_csv(tmp_path / "x.csv", TA=9 * emg()).read_bytes()])
    uploads.store(workspace, TOKEN, "", into=study)
    after = table("amplitude", study).rms
    assert (len(after), list(after[:2])) == (3, list(before))


def test_a_full_disk_gives_a_message_and_loses_nothing(stored, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    workspace, study = stored
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="disk is full"):
        table_edits.rename(workspace, study, "Other")
    assert workspace.names() == {study: "Mine"}


def test_deleting_for_good_removes_the_files(stored, home):
    study_bin.delete(*stored)
    study_bin.delete_for_good(*stored)
    assert (stored[0].names(), list(home.rglob("*.csv"))) == ({}, [])


@pytest.mark.parametrize(
    ("name", "safe"),
    [("/etc/x", "etc/x"), ("C:\\a\\b.csv", "C_/a/b.csv"), ("CON.csv", "_CON.csv"), ("a?.csv.", "a_.csv")],
)
def test_names_stay_inside_the_folder_on_every_system(name, safe):
    assert safe_path(name) == safe
    with pytest.raises(InputError):
        safe_path(f"a/../../{name}")


def test_an_export_opens_whole_on_another_machine_and_as_a_source(stored, tmp_path):
    workspace, study = stored
    files = workspace.folder(study) / "files"
    table_edits.update(
        workspace,
        study,
        lambda entries: edits.with_channel_set(entries, files, "S1_fast.csv", "TA", "unit", "mV", alike=True),
    )
    correct(workspace, open_study(study), Correction("artefact", open_study(study).trials[0].content_id, "TA", 1, 2))
    with (tmp_path / "mine.zip").open("wb") as stream:
        uploads.export(workspace, study, stream)
    other = Workspace(tmp_path / "other")
    uploads.receive(other, TOKEN, "mine.zip", [(tmp_path / "mine.zip").read_bytes()])
    copy = uploads.store(other, TOKEN, "ignored")
    assert (other.names(), other.entries(copy), other.journal(copy).read().corrections) == (
        {copy: "Mine"},
        workspace.entries(study),
        workspace.journal(study).read().corrections,
    )
    assert table("amplitude", tmp_path / "mine.zip").equals(table("amplitude", study))


def test_an_export_cannot_name_a_file_outside_itself(tmp_path):
    manifest = {"format": 1, "name": "x", "entries": [{"file": str(write_csv(tmp_path / "secret.csv", TA=emg()))}]}
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("myoscope-study.json", json.dumps(manifest))
    with pytest.raises(InputError, match="damaged"):
        open_study(tmp_path / "a.zip")


@pytest.mark.parametrize("name", downloads.catalogue())
def test_each_public_set_downloads_to_a_ready_study(home, monkeypatch, name):
    with mirror() as address:
        monkeypatch.setenv("MYOSCOPE_MIRROR", address)
        found = open_study(downloads.download(name, Workspace(home), TOKEN))
    assert (len(found.trials), found.problems) == (len(downloads.catalogue()[name]["files"]), ())
    assert downloads.catalogue()[name]["credit"] in found.description
    assert table("amplitude", found).rms.gt(0).all()


def test_a_wrong_checksum_and_being_offline_keep_nothing(home, monkeypatch):
    with mirror(spoil=True) as address:
        monkeypatch.setenv("MYOSCOPE_MIRROR", address)
        with pytest.raises(InputError, match="checksum"):
            downloads.download("ecg", Workspace(home), TOKEN)
    with pytest.raises(InputError, match="offline"):
        downloads.download("ecg", Workspace(home), TOKEN)
    assert not [path for path in home.rglob("*") if path.is_file()]


def test_unticking_mvc_brings_the_condition_back_and_case_makes_no_new_level(stored):
    workspace, study = stored
    for column, value, expected in (("mvc", True, "MVC"), ("mvc", False, "fast"), ("condition", "SLOW", "slow")):
        table_edits.update(
            workspace, study, lambda entries, c=column, v=value: edits.relabelled(entries, ["S1_fast.csv"], c, v)
        )
        assert open_study(study).trials[0].condition == expected


def test_corrections_follow_a_renamed_channel(stored):
    workspace, study = stored
    for each in open_study(study).trials:
        correct(workspace, open_study(study), Correction("artefact", each.content_id, "TA", 1, 2))
    marked, folder = list(table("amplitude", study).rms), workspace.folder(study) / "files"
    for name, alike, shown in (
        ("tib", False, ["tib", "TA"]),
        ("ant", True, ["ant", "ant"]),
        ("TA", True, ["TA", "TA"]),
    ):
        table_edits.update(
            workspace,
            study,
            partial(
                edits.with_channel_set,
                folder=folder,
                title="S1_fast.csv",
                channel="TA",
                field="name",
                value=name,
                alike=alike,
            ),
        )
        assert [edit.channel for edit in open_study(study).corrections] == shown
        assert list(table("amplitude", study).rms) == marked


def test_a_copy_holds_the_labels_events_rate_and_corrections_of_its_source(home, tmp_path):
    folder, workspace = tmp_path / "lab", Workspace(home)
    day = "day 1" if os.name == "nt" else "day: 1"  # stored under another name, which Windows allows
    (folder / day).mkdir(parents=True)
    np.savetxt(folder / day / "walk.txt", emg(6))
    (folder / day / "walk_events.csv").write_text("time_s,label\n1,Foot Strike\n2,Foot Strike\n3,Foot Strike\n")
    (folder / "study.csv").write_text(f"file,subject,condition,load\n{day}/walk.txt,P4,slow,2 kg\n")
    source = open_study(folder, rate_hz=1000)
    name = source.trials[0].load().channels[0].name
    correct(workspace, source, Correction("artefact", source.trials[0].content_id, name, 4, 5))
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    copy, source = open_study(store_copy(workspace, folder, 1000)), open_study(folder, rate_hz=1000)
    for each in ("amplitude", "cycles"):
        assert table(each, copy).drop(columns="recording").equals(table(each, source).drop(columns="recording"))
    assert (copy.name, len(copy.corrections), copy.problems) == ("lab (copy)", 1, ())
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before


def test_a_corrected_rate_is_not_taken_for_the_files_own(home, tmp_path):
    workspace = Workspace(home)
    np.savetxt(tmp_path / "bare.txt", emg())
    study = store_copy(workspace, tmp_path / "bare.txt", 1)
    name, folder = open_study(study).trials[0].load().channels[0].name, workspace.folder(study) / "files"
    table_edits.update(
        workspace,
        study,
        lambda rows: edits.with_channel_set(rows, folder, "bare.txt", name, "rate_hz", 1000, alike=True),
    )
    recording = open_study(study).trials[0].load()
    assert (recording.channels[0].rate_hz, "its own rate" in " ".join(recording.notes)) == (1000, False)


def add(workspace, study, tmp_path, *names, seed=100, **more):
    for at, name in enumerate(names):
        columns = more or {"TA": emg(seed=seed + at)}
        uploads.receive(workspace, TOKEN, name, [write_csv(tmp_path / "new.csv", **columns).read_bytes()])
    study = uploads.store(workspace, TOKEN, "Study", into=study)
    return study, [(each.subject, each.condition) for each in workspace.entries(study)]


def test_files_added_later_are_labelled_like_the_rest(home, tmp_path):
    workspace = Workspace(home)
    study, _ = add(workspace, "", tmp_path, "anna_C4.csv", "anna_C5.csv", "ben_C4.csv", "ben_C5.csv", seed=0)
    table_edits.update(
        workspace, study, lambda entries: edits.relabelled(entries, ["anna_C5.csv", "ben_C5.csv"], "condition", "fast")
    )
    assert add(workspace, study, tmp_path, "cara_C4.csv", "cara_C5.csv")[1][4:] == [("cara", "C4"), ("cara", "fast")]
    assert add(workspace, study, tmp_path, "dan_C5.csv", seed=200)[1][6:] == [("dan", "fast")]


def test_a_file_whose_name_tells_no_subject_joins_none_of_several(home, tmp_path):
    workspace = Workspace(home)
    study, _ = add(workspace, "", tmp_path, "one.csv", "two.csv", seed=0)
    table_edits.update(workspace, study, lambda entries: edits.relabelled(entries, ["two.csv"], "subject", "S2"))
    subjects = [add(workspace, study, tmp_path, f"{at}x.csv", seed=at)[1][-1][0] for at in (5, 6)]
    assert subjects == ["new subject 1", "new subject 2"]


def test_a_file_added_later_gets_the_channel_settings_that_all_others_share(stored, tmp_path):
    workspace, study = stored
    own = [{"name": "shin", "unit": "uV"}, {"name": "shin"}]
    table_edits.update(
        workspace, study, lambda entries: [replace(a, channels={"TA": b}) for a, b in zip(entries, own, strict=True)]
    )
    add(workspace, study, tmp_path, "S2_fast.csv")
    add(workspace, study, tmp_path, "S3_fast.csv", TA=emg(seed=7), GM=emg(seed=8))
    assert [each.channels for each in workspace.entries(study)[2:]] == [{"TA": {"name": "shin"}}, {}]


def test_a_file_that_the_study_has_is_not_added_again_but_a_removed_one_comes_back(stored, tmp_path):
    workspace, study = stored
    labels = add(workspace, study, tmp_path, "S2_fast.csv")[1]
    assert [add(workspace, study, tmp_path, name)[1] for name in ("S2_fast.csv", "copy.csv")] == [labels] * 2
    table_edits.update(workspace, study, lambda entries: edits.without(entries, ["S2_fast.csv"]))
    assert add(workspace, study, tmp_path, "S2_fast.csv")[1] == labels
    assert workspace.entries(study)[-1].file == "S2_fast.csv"


def test_a_rate_with_a_thousands_mark_is_asked_for_again():
    assert [edits.parse_rate(text) for text in ("1111,111", "59.94", "2000 Hz")] == [1111.111, 59.94, 2000]
    for text in ("1,500", "2.048 Hz"):
        with pytest.raises(InputError, match="two rates"):
            edits.parse_rate(text)


@pytest.mark.parametrize("field", ["name", "entries", "file"])
def test_a_stored_study_that_lacks_a_field_opens_from_its_copy(stored, field):
    path = stored[0].folder(stored[1]) / "study.json"
    path.write_text(path.read_text().replace(f'"{field}": "S1_' if field == "file" else f'"{field}":', '"other":'))
    study = open_study(stored[1])
    assert (study.name, len(study.trials), study.problems[0].code) == ("Mine", 2, "document-restored")

import pytest

from analysis import InputError, open_study
from analysis.study.storage import edits, table_edits, uploads
from analysis.study.storage.layouts import like_files, refused_files, store_layout
from analysis.study.storage.marked_names import labelled_by_parts
from analysis.study.storage.workspace import Workspace
from tests.support import TOKEN, emg, table
from tests.unreadable import logger_text

LAYOUT = "separator=bar names=3 numbers=4 columns=skip,time-ms,emg"


def upload(workspace, files, into=""):
    for name, text in files.items():
        uploads.receive(workspace, TOKEN, name, [text.encode()])
    return uploads.store(workspace, TOKEN, "Logs", into=into)


@pytest.fixture
def stored(home):
    workspace = Workspace(home)
    files = {f"S1_{name}.txt": logger_text(emg(2, seed=at)) for at, name in enumerate(["a", "b", "c"])}
    files["S1_c.txt"] = files["S1_c.txt"].replace("muscle", "angle")
    study = upload(workspace, files)
    return workspace, study, workspace.folder(study)


def test_refused_files_are_kept_and_like_ones_follow_the_layout(stored):
    workspace, study, folder = stored
    refused = refused_files(folder / "files", open_study(study).problems)
    assert like_files(folder / "files", refused[0], LAYOUT, refused) == ["S1_b.txt"]
    store_layout(workspace, study, refused[:2], LAYOUT)
    upload(workspace, {"S2_a.txt": logger_text(emg(2, seed=9))}, study)
    found = open_study(study)
    assert [(each.subject, each.condition) for each in found.trials] == [("S1", "a"), ("S1", "b"), ("S2", "a")]
    assert refused_files(folder / "files", found.problems) == ["S1_c.txt"]


def test_labels_outlive_a_new_layout_and_a_wrong_one_changes_nothing(stored, tmp_path):
    workspace, study, _ = stored
    store_layout(workspace, study, ["S1_a.txt"], LAYOUT)
    table_edits.update(workspace, study, lambda entries: edits.relabelled(entries, ["S1_a.txt"], "subject", "Ana"))
    store_layout(workspace, study, ["S1_a.txt"], "separator=bar names=3 columns=skip,skip,emg rate=2000")
    with pytest.raises(InputError, match="Column 1 holds no numbers"):
        store_layout(workspace, study, ["S1_a.txt"], "separator=bar names=3")
    (trial,) = open_study(study).trials
    assert (trial.subject, trial.load().channels[0].rate_hz) == ("Ana", 2000)
    with (tmp_path / "a.zip").open("wb") as stream:
        uploads.export(workspace, study, stream)
    assert table("amplitude", tmp_path / "a.zip").equals(table("amplitude", study))
    store_layout(workspace, study, ["S1_a.txt"], "")
    assert (len(open_study(study).trials), len(open_study(study).problems)) == (0, 3)


def test_marked_parts_label_all_names_with_as_many(home):
    workspace = Workspace(home)
    names = ["x/ana_2 kg_1.csv", "y/ANA_4 kg_2.csv", "mvc/ben_0 kg_1.csv", "odd.csv"]
    study = upload(workspace, {name: "\n".join(map(str, emg(1))) for name in names})
    before = {entry.file: entry for entry in workspace.entries(study)}
    after = labelled_by_parts([before[name] for name in names], ["condition", "subject", "weight", ""], finely=False)
    assert [(each.subject, each.condition, each.factors) for each in after[:3]] == [
        ("ana", "x", {"weight": "2 kg"}),
        ("ana", "y", {"weight": "4 kg"}),
        ("ben", "MVC", {"weight": "0 kg"}),
    ]
    assert after[3] == before["odd.csv"]

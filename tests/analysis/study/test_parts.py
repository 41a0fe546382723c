"""Studies that were stored when the readers divided and named these files in another way."""

import json

import numpy as np
import pytest

import analysis
from analysis.model import Correction
from analysis.study.storage import uploads
from analysis.study.storage.corrections import correct
from analysis.study.storage.workspace import Workspace
from tests.support import TOKEN, emg, real, write_csv


def stored_earlier(root, path, *entries):
    folder = root / "studies" / ("0" * 12)
    (folder / "files").mkdir(parents=True)
    (folder / "files" / path.name).write_bytes(path.read_bytes())
    rows = [{"file": path.name, "subject": "S1", "condition": "a", **entry} for entry in entries]
    document = {"format": 1, "name": "Old", "description": "", "problems": [], "entries": rows}
    (folder / "study.json").write_text(json.dumps(document))
    return Workspace(root), f"study:{folder.name}"


def test_numbered_columns_keep_their_names_settings_and_corrections(tmp_path):
    path = real("labs/knee_extensions.txt")
    workspace, name = stored_earlier(tmp_path, path, {"rate_hz": 1000, "channels": {"column 3": {"name": "Vastus"}}})
    study = workspace.open(name)
    recording = study.trials[0].load()
    assert [each.name for each in recording.channels] == ["column 1", "column 2", "Vastus", "column 4", "column 5"]
    np.testing.assert_array_equal(
        recording.channel("Vastus").samples, analysis.read_recording(path).channel("VM").samples
    )
    correct(workspace, study, Correction("drop-channel", study.trials[0].content_id, "column 1"))
    with (tmp_path / "export.zip").open("wb") as stream:
        uploads.export(workspace, name, stream)
    assert list(analysis.table("amplitude", analysis.open_study(tmp_path / "export.zip")).channel) == [
        "column 2",
        "Vastus",
        "column 4",
    ]


def test_a_file_that_is_added_later_gets_the_names_of_its_like(tmp_path):
    path = real("labs/knee_extensions.txt")
    workspace, name = stored_earlier(tmp_path, path, {"rate_hz": 1000, "channels": {"column 3": {"name": "Vastus"}}})
    uploads.receive(workspace, TOKEN, "second.txt", [path.read_bytes().replace(b"64.1", b"64.2")])
    first, second = (each.load() for each in workspace.open(uploads.store(workspace, TOKEN, "", into=name)).trials)
    assert [each.name for each in second.channels] == [each.name for each in first.channels]


def test_a_trial_that_was_cut_in_two_keeps_both_halves(tmp_path):
    path = real("../awkward/sparse_text_event_column.txt")
    workspace, name = stored_earlier(tmp_path, path, {"part": "block 1"}, {"part": "block 2"})
    first, second = (each.load() for each in workspace.open(name).trials)
    whole = analysis.read_recording(path).channel("TA_left").samples
    np.testing.assert_array_equal(first.channel("TA_left").samples, whole[:600])
    np.testing.assert_array_equal(second.channel("column 4").samples, whole[600:])


def test_study_csv_may_still_name_a_former_part(tmp_path):
    (tmp_path / "a.txt").write_bytes(real("../awkward/sparse_text_event_column.txt").read_bytes())
    (tmp_path / "study.csv").write_text("file,part,subject,condition\na.txt,block 2,S1,lift\n")
    assert len(analysis.read_recording(tmp_path).channel("column 4").samples) == 700


@pytest.mark.parametrize(("heading", "kind"), [("Grip (kg)", "force"), ("Biceps RMS", "emg")])
def test_a_channel_stays_what_it_was_called_and_analysed_as(tmp_path, heading, kind):
    path = write_csv(tmp_path / "a.csv", Biceps=emg(2), **{heading: np.hanning(2000)})
    workspace, name = stored_earlier(tmp_path, path, {})
    assert workspace.open(name).trials[0].load().channel(heading).kind == kind


def test_a_table_with_units_in_its_cells_still_opens(tmp_path):
    workspace, name = stored_earlier(tmp_path, real("../awkward/units_in_cells.xlsx"), {})
    assert len(workspace.open(name).trials[0].load().channel("column 3").samples) == 1500

import io
import re
import zipfile
from dataclasses import replace

import pytest

import analysis
from analysis.errors import InputError
from analysis.model import Event
from analysis.study.classes import anonymous
from analysis.study.storage import corrections
from analysis.study.storage.workspace import Workspace
from tests.classes import dropped, handed, student, zipped

NAMES = ("Anabel Ruizmar", "Benedikt Öztürk", "Cyrille Dupontel")
WORDS = ("anabel", "ruizmar", "benedikt", "ztürk", "ozturk", "cyrille", "dupontel", "partnerina", "20261234")


def test_no_name_is_anywhere_in_the_bytes_and_the_numbers_stay(tmp_path):
    files = {}
    for at, name in enumerate(NAMES):
        stored = student(tmp_path / str(at), at, file=f"{name} lift.csv", loads=("2 kg", f"{name.split()[0]}Lifts"))
        stored.relabel([f"{name} lift.csv"], "recorded by", NAMES[0])
        study = stored.open()
        content = study.trials[0].content_id
        said = (Event(1, "Partnerina 20261234 coughed" if at else f"{name} starts"),) * (at < 2)
        corrections.mark(stored.workspace, study, {content: replace(study.marks[content], added_events=said)})
        files[f"{name}_{at}_assignsubmission_file/{name}.zip"] = handed(stored, name)
    teacher = Workspace(tmp_path / "teacher")
    pooled = dropped(teacher, {"all.zip": zipped(files)})
    codes = anonymous.export(teacher, pooled.id, stream := io.BytesIO())
    with zipfile.ZipFile(stream) as archive:
        everything = b"".join(name.encode() + archive.read(name) for name in archive.namelist())
    assert not re.findall("|".join(WORDS).encode() + rb"|zt\\u00fcrk", everything + stream.getvalue(), re.IGNORECASE)
    (file := tmp_path / "class.zip").write_bytes(stream.getvalue())
    bare = analysis.open_study(file)
    before, after = (analysis.table("segments", each) for each in (pooled, bare))
    assert sorted(codes.values()) == bare.levels("subject") == ["P1", "P2", "P3"]
    for name, code in codes.items():
        own, coded = before[before["subject"] == name], after[after["subject"] == code]
        assert coded.select_dtypes("number").to_numpy() == pytest.approx(
            own.select_dtypes("number").to_numpy(), nan_ok=True
        )
        assert list(coded["unit"]) == list(own["unit"])
    assert {"biceps", "force"} == set(after["channel"])
    assert "2 kg" in set(after["condition"])


def test_only_a_class_is_exported_without_names(tmp_path):
    stored = student(tmp_path, 1)
    with pytest.raises(InputError, match="Only a pooled class"):
        anonymous.export(stored.workspace, stored.id, io.BytesIO())

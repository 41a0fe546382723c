"""What Windows and macOS do differently with files. Most of this can fail only there, or under Wine."""

import errno
import io
import threading
import zipfile

import pytest

from analysis import InputError, open_study
from analysis.study.storage import disk, documents, uploads
from analysis.study.storage.records import Step
from analysis.study.storage.workspace import Workspace
from tests.support import TOKEN, emg, write_csv


@pytest.fixture
def content(tmp_path):
    return lambda seed: write_csv(tmp_path / "made.csv", TA=emg(1, seed=seed)).read_bytes()


def test_a_document_is_saved_while_another_request_reads_it(home):
    document = documents.Document(path := home / "a.json", Step, "a test")
    document.write(Step(what="first", patch={}))
    reader = threading.Timer(0.2, path.open("rb").close)
    reader.start()
    document.write(Step(what="second", patch={}))
    reader.join()
    assert document.read().what == "second"


@pytest.mark.parametrize("zipped", [False, True])
def test_names_that_differ_only_in_case_lose_no_recording(home, content, zipped):
    workspace, files, archive = Workspace(home), {"a.csv": content(0), "A.csv": content(1)}, io.BytesIO()
    with zipfile.ZipFile(archive, "w") as target:
        for name, held in files.items():
            target.writestr(name, held)
    (home / "probe").touch()

    def stored():
        for name, held in ({"all.zip": archive.getvalue()} if zipped else files).items():
            uploads.receive(workspace, TOKEN, name, [held])
        return open_study(uploads.store(workspace, TOKEN, "Both")).trials

    if (home / "PROBE").exists():
        with pytest.raises(InputError, match="differ only in letter case"):
            stored()
    else:
        assert len({trial.content_id for trial in stored()}) == 2


def test_a_study_exports_whole_after_a_folder_was_added_in_another_case(home, content):
    workspace, exported = Workspace(home), io.BytesIO()
    uploads.receive(workspace, TOKEN, "Day/a.csv", [content(0)])
    study = uploads.store(workspace, TOKEN, "Mine")
    uploads.receive(workspace, TOKEN, "day/b.csv", [content(1)])
    uploads.export(workspace, uploads.store(workspace, TOKEN, "", into=study), exported)
    uploads.receive(workspace, TOKEN, "export.zip", [exported.getvalue()])
    assert len(open_study(uploads.store(workspace, TOKEN, "")).trials) == 2


def test_a_path_too_long_for_windows_is_called_so(monkeypatch):
    """Wine has no such limit, so this raises what Windows does."""
    monkeypatch.setattr(disk, "_WINDOWS", True)
    for length, message in ((260, "too long"), (60, "folder exists")):
        with pytest.raises(InputError, match=message), disk.writing():
            raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified", "x" * length)

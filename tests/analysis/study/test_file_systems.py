"""What Windows and macOS do differently with files. Most of this can fail only there, or under Wine."""

import errno
import io
import threading
import zipfile

import pytest

from analysis import InputError, open_study
from analysis.study.storage import documents
from analysis.study.storage.workspace import Workspace
from tests.support import TOKEN, emg, write_csv


@pytest.fixture
def content(tmp_path):
    return lambda seed: write_csv(tmp_path / "made.csv", TA=emg(1, seed=seed)).read_bytes()


def test_a_document_is_saved_while_another_request_reads_it(home):
    documents.write_document(path := home / "a.json", {"count": 1})
    reader = threading.Timer(0.2, path.open("rb").close)
    reader.start()
    documents.write_document(path, {"count": 2})
    reader.join()
    assert documents.read_document(path)["count"] == 2


@pytest.mark.parametrize("zipped", [False, True])
def test_names_that_differ_only_in_case_lose_no_recording(home, content, zipped):
    workspace, files, archive = Workspace(home), {"a.csv": content(0), "A.csv": content(1)}, io.BytesIO()
    with zipfile.ZipFile(archive, "w") as target:
        for name, held in files.items():
            target.writestr(name, held)
    (home / "probe").touch()

    def stored():
        for name, held in ({"all.zip": archive.getvalue()} if zipped else files).items():
            workspace.receive(TOKEN, name, [held])
        return open_study(workspace.store(TOKEN, "Both")).trials

    if (home / "PROBE").exists():
        with pytest.raises(InputError, match="differ only in letter case"):
            stored()
    else:
        assert len({trial.content_id for trial in stored()}) == 2


def test_a_study_exports_whole_after_a_folder_was_added_in_another_case(home, content):
    workspace, exported = Workspace(home), io.BytesIO()
    workspace.receive(TOKEN, "Day/a.csv", [content(0)])
    study = workspace.store(TOKEN, "Mine")
    workspace.receive(TOKEN, "day/b.csv", [content(1)])
    workspace.export(workspace.store(TOKEN, "", into=study), exported)
    workspace.receive(TOKEN, "export.zip", [exported.getvalue()])
    assert len(open_study(workspace.store(TOKEN, "")).trials) == 2


def test_a_path_too_long_for_windows_is_called_so(monkeypatch):
    """Wine has no such limit, so this raises what Windows does."""
    monkeypatch.setattr(documents, "_WINDOWS", True)
    for length, message in ((260, "too long"), (60, "folder exists")):
        with pytest.raises(InputError, match=message), documents.writing():
            raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified", "x" * length)

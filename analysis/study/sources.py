"""Opens whatever names a study: a file, a folder, `example:NAME` or `study:ID`."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from analysis import cache, paths
from analysis.errors import InputError
from analysis.formats import zip_kind
from analysis.formats.common import limits
from analysis.formats.common.companions import header_for
from analysis.formats.stated.layout import parse_layout
from analysis.formats.stated.proposal import can_be_stated
from analysis.formats.stated.sources import kind_of
from analysis.model import Recording, Study
from analysis.simulate import open_example
from analysis.study.entries import files_of, files_under, scan, trials_of
from analysis.study.forms import with_forms
from analysis.study.labels.level_order import proposed_orders
from analysis.study.storage import archives
from analysis.study.storage.documents import retry, writing
from analysis.study.storage.layouts import refused_files
from analysis.study.storage.workspace import Workspace

_ARCHIVES_KEPT = 4
_STATE_IT = " Or say how it is laid out: drop it on the Data page, or pass --layout."


def linked_id(path: Path) -> str:
    """Stands for a path in links, which must not carry the path itself."""
    return "linked:" + cache.digest(str(path.resolve()))[:12]


def _unpacked(archive: Path) -> Path:
    """In the cache, which keeps the few that were used last."""
    shelf = paths.cache_folder() / "archives"
    if not (folder := shelf / cache.file_hash(archive)[:32]).exists():
        with writing():
            shelf.mkdir(parents=True, exist_ok=True, mode=0o700)
            for old in sorted(shelf.iterdir(), key=lambda each: -each.stat().st_mtime)[_ARCHIVES_KEPT:]:
                shutil.rmtree(old, ignore_errors=True)
            with tempfile.TemporaryDirectory(dir=shelf) as draft:
                try:
                    archives.unpack(archive, Path(draft) / "all")
                except InputError as error:
                    raise InputError(f"{archive.name}: {error}") from None
                with suppress(OSError):  # another worker was quicker, or the archive is empty
                    retry((Path(draft) / "all").rename, folder)
    with suppress(OSError):
        os.utime(folder)
    return folder


def _listed(path: Path, rate_hz: float | None, layout: str) -> tuple[Path, archives.Exported]:
    """The folder that holds the files, and the study that they make."""
    if not path.exists():
        raise InputError(f"There is no file or folder {path}. Check the path, or try example:trunk.")
    folder = path if path.is_dir() else _unpacked(path) if zip_kind(path) == "archive" else None
    if folder and (exported := archives.exported_study(folder)):
        return folder / "files", exported.model_copy(update={"problems": []})
    files = files_under(folder) if folder else [(header_for(path) or path).name]
    layout = layout and str(parse_layout(layout))
    entries, problems = scan(
        folder or path.parent,
        files,
        sift=bool(folder),
        layout_of=lambda each: layout if kind_of(each) or not folder else "",
    )
    if not entries:
        hint = _STATE_IT * any(not layout and can_be_stated((folder or path.parent) / file) for file in files[:3])
        reasons = " ".join(problems[:3]) or f"{path.name} holds no recording. Choose the exported signals."
        raise InputError(reasons + hint)
    rate_hz = None if rate_hz is None else limits.check_rate(rate_hz)
    entries = [replace(entry, rate_hz=rate_hz) for entry in entries]
    return folder or path.parent, archives.Exported.model_construct(
        name=path.resolve().name, description="", problems=problems, entries=entries, corrections=[], marks={}
    )


def open_path(path: Path, rate_hz: float | None = None, layout: str = "") -> Study:
    folder, listed = _listed(path, rate_hz, layout)
    trials, gone = trials_of(folder, listed.entries)
    return Study(
        linked_id(path),
        listed.name,
        trials,
        tuple(listed.corrections),
        description=listed.description,
        problems=(*listed.problems, *gone),
        marks=listed.marks,
        orders=proposed_orders(trial.labels for trial in trials),
    )


def store_copy(workspace: Workspace, path: Path, rate_hz: float | None = None, layout: str = "") -> str:
    """Store a file or folder as a study that can be edited, with the corrections made so far; gives its id."""
    folder, listed = _listed(path, rate_hz, layout)
    corrections = [*listed.corrections, *workspace.corrections(linked_id(path))]
    marks = listed.marks | workspace.marks(linked_id(path))
    copy = listed.model_copy(update={"name": f"{listed.name} (copy)", "corrections": corrections, "marks": marks})
    return workspace.copy(folder, [*files_of(folder, listed.entries), *refused_files(folder, listed.problems)], copy)


def open_study(
    source: str | Path, *, rate_hz: float | None = None, layout: str = "", form: str | Mapping[str, str] = ""
) -> Study:
    """Open recordings as a `Study` for `table`, with the corrections that were made by hand in the app.

    `source` is a file, a folder, a zip, `example:NAME`, or the `study:ID` in the app's address. `rate_hz` is for files
    that state no rate. `layout` says how tables or arrays are laid out, such as "names=2 columns=time-ms,emg,skip".
    `form` says that the EMG is `raw` or an `envelope`: all of it, or by a dict of channels' names.
    Unreadable files are listed in `problems`; if none can be read, `InputError` says why.
    """
    workspace = Workspace(paths.home())
    if str(source).startswith("example:"):
        study = open_example(str(source))
    elif str(source).startswith("study:"):
        study = workspace.open(str(source))
    else:
        study = open_path(Path(source), rate_hz, layout)
    return with_forms(workspace.edited(study), form)


def read_recording(
    source: str | Path, *, rate_hz: float | None = None, layout: str = "", form: str | Mapping[str, str] = ""
) -> Recording:
    """The first `Recording` of a source, unfiltered: its `channels`, `events`, `markers` and the reader's `notes`.

    It takes what `open_study` takes. Each channel has a `name`, `samples`, a `rate_hz`, a `unit` and a `kind`.
    """
    trials = open_study(source, rate_hz=rate_hz, layout=layout, form=form).trials
    if not trials:
        raise InputError("This study has no recording. Add files on the Data page.")
    recording = trials[0].load()
    more = (f"This is the first of {len(trials)} recordings in it.",) if len(trials) > 1 else ()
    return replace(recording, notes=(*recording.notes, *more))

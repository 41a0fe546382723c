"""Opens whatever names a study: a file, a folder, `example:NAME` or `study:ID`."""

import os
import shutil
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from analysis import cache, paths
from analysis.errors import InputError
from analysis.formats import zip_kind
from analysis.formats.common import limits
from analysis.formats.common.companions import header_for
from analysis.formats.layouts import can_be_stated, checked_line, kind_of, with_rate
from analysis.formats.readers.in_memory import from_raw
from analysis.messages import DATA_PAGE, IN_FILE, Message, Wording
from analysis.model import Recording, Study
from analysis.simulate import open_example
from analysis.study.classes import arrivals, intake, members
from analysis.study.forms import with_forms
from analysis.study.in_memory import study_of
from analysis.study.loading import files_of, trials_of
from analysis.study.problems import Problem
from analysis.study.scanning import files_under, scan
from analysis.study.storage import archives, uploads
from analysis.study.storage.disk import retry, writing
from analysis.study.storage.documents import Document
from analysis.study.storage.layouts import refused_files
from analysis.study.storage.records import Exported
from analysis.study.storage.students import workspace_for
from analysis.study.storage.workspace import Workspace, follow, new_table, with_made

_ARCHIVES_KEPT = 4
NO_SUCH_PATH = Wording("no-such-path", "There is no file or folder {path}. Check the path, or try example:trunk.")
HOLDS_NO_RECORDING = Wording("holds-no-recording", "{name} holds no recording. Choose the exported signals.")
STATE_THE_LAYOUT = Wording(
    "state-the-layout",
    "Or say how it is laid out: drop it on the Data page{or_flag}.",
    place=DATA_PAGE,
    flag="--layout",
)
NOT_A_SOURCE = Wording(
    "not-a-source", "A {kind} cannot be opened. Give a path or an MNE Raw, or make a study with from_arrays."
)
EMPTY_STUDY = Wording("empty-study", "This study has no recording. Add files on the Data page.", place=DATA_PAGE)
FIRST_OF_SEVERAL = Wording("first-of-several", "This is the first of {count} recordings in it.")


def linked_id(path: Path) -> str:
    """Stands for a path in links, which must not carry the path itself."""
    return "linked:" + cache.digest(str(path.resolve()))[:12]


def _shelved(key: str, make: Callable[[Path], None]) -> Path:
    """A folder in the cache, which keeps the few that were used last."""
    shelf = paths.cache_folder() / "archives"
    if not (folder := shelf / key).exists():
        with writing():
            shelf.mkdir(parents=True, exist_ok=True, mode=0o700)
            for old in sorted(shelf.iterdir(), key=lambda each: -each.stat().st_mtime)[_ARCHIVES_KEPT:]:
                shutil.rmtree(old, ignore_errors=True)
            with tempfile.TemporaryDirectory(dir=shelf) as draft:
                make(Path(draft) / "all")
                with suppress(OSError):  # another worker was quicker, or the archive is empty
                    retry((Path(draft) / "all").rename, folder)
    with suppress(OSError):
        os.utime(folder)
    return folder


def _unpacked(archive: Path) -> Path:
    try:
        return _shelved(cache.file_hash(archive)[:32], partial(archives.unpack, archive))
    except InputError as error:
        raise InputError(IN_FILE(file=archive.name, cause=error)) from None


def _pooled(path: Path, folder: Path) -> tuple[Path, Exported, list[Message]]:
    """The class in `folder`, which is `path` or what that was unpacked to."""
    hashes = [(file, cache.file_hash(folder / file)) for file in files_under(folder)]
    pool = partial(intake.pool_copy, folder, depth=int(folder != path))
    pooled = _shelved(cache.digest(cache.code_version(), hashes), pool)
    study = Document(pooled / archives.MANIFEST, Exported, "this class").read()
    study.name = path.resolve().name
    return pooled / "files", study, [problem.message() for problem in study.problems]


def _none_read(problems: list[Message], unstated: list[Path]) -> InputError:
    hint = [STATE_THE_LAYOUT()] if any(map(can_be_stated, unstated[:3])) else []
    return InputError(uploads.NONE_READ(problems=[*problems[:3], *hint]))


def _listed(path: Path, rate_hz: float | None, layout: str) -> tuple[Path, Exported, list[Message]]:
    """The folder that holds the files, the study that they make, and its problems."""
    if not path.exists():
        raise InputError(NO_SUCH_PATH(path=path))
    folder = path if path.is_dir() else _unpacked(path) if zip_kind(path) == "archive" else None
    if folder and (exported := archives.exported_study(folder)):
        return folder / "files", exported, []
    if folder and arrivals.is_a_class(folder):
        return _pooled(path, folder)
    return _scanned(path, folder, rate_hz, layout)


def _scanned(
    path: Path, folder: Path | None, rate_hz: float | None, layout: str
) -> tuple[Path, Exported, list[Message]]:
    """Of the recordings in `folder`, or else of the one file at `path`."""
    files = files_under(folder) if folder else [(header_for(path) or path).name]
    layout = layout and checked_line(layout)
    entries, problems = scan(
        folder or path.parent,
        files,
        sift=bool(folder),
        layout_of=lambda each: layout if layout and (not folder or kind_of(each)) else "",
    )
    if not entries:
        unstated = [] if layout else [(folder or path.parent) / file for file in files]
        raise _none_read(problems or [HOLDS_NO_RECORDING(name=path.name)], unstated)
    rate_hz = None if rate_hz is None else limits.check_rate(rate_hz)
    entries = [replace(entry, rate_hz=rate_hz) for entry in entries]
    return folder or path.parent, Exported(**dict(new_table(path.resolve().name, entries, []))), problems


def _opened(path: Path, folder: Path, listed: Exported, problems: list[Message]) -> Study:
    trials, gone = trials_of(folder, listed.entries)
    study = Study(
        linked_id(path),
        listed.name,
        trials,
        description=listed.description,
        problems=(*problems, *gone),
        orders=listed.orders,
    )
    return with_made(study, listed)


def open_path(path: Path, rate_hz: float | None = None, layout: str = "") -> Study:
    return _opened(path, *_listed(path, rate_hz, layout))


def members_in(path: Path) -> list[members.Student]:
    """Those of a folder or a zip of hand-ins, or of an exported class. Any other study has none."""
    folder, listed, _ = _listed(path, None, "")
    return members.students(folder, listed)


def store_copy(workspace: Workspace, path: Path, rate_hz: float | None = None, layout: str = "") -> str:
    """Store a file or folder as a study that can be edited, with the corrections made so far; gives its id."""
    folder, listed, problems = _listed(path, rate_hz, layout)
    study = _opened(path, folder, listed, problems)
    study = with_made(study, journal := workspace.journal(study.id).read())
    made = {"corrections": list(study.corrections), "marks": dict(study.marks), "namings": {}, "facts": study.facts}
    copy = listed.model_copy(update={**made, "own_orders": listed.own_orders | journal.own_orders})
    copy.name, copy.problems = f"{listed.name} (copy)", list(map(Problem.of, problems))
    follow(copy, study)
    files = [*files_of(folder, listed.entries), *refused_files(folder, problems), *members.papers(folder)]
    return uploads.copy(workspace, folder, files, copy)


def _as_given(source: Any, workspace: Workspace, rate_hz: float | None, layout: str) -> Study:
    if isinstance(source, Recording):
        return study_of(source, "recording")
    if hasattr(source, "get_data"):
        return study_of(from_raw(source), "raw")
    if not isinstance(source, str | os.PathLike):
        raise InputError(NOT_A_SOURCE(kind=type(source).__name__))
    if str(source).startswith("example:"):
        return open_example(str(source))
    if str(source).startswith("study:"):
        return workspace.open(str(source))
    return open_path(Path(source), rate_hz, layout)


def open_study(
    source: Any, *, rate_hz: float | None = None, layout: str = "", form: str | Mapping[str, str] = ""
) -> Study:
    """Open recordings as a `Study` for `table`, with the corrections that were made by hand in the app.

    `source` is a file, a folder, a zip, `example:NAME`, the `study:ID` in the app's address, a `Recording`
    or an MNE `Raw`.
    `rate_hz` is for files that state no rate.
    `layout` says how tables or arrays are laid out, such as "names=2 columns=time-ms,emg,skip".
    `form` says that the EMG is `raw` or an `envelope`: all of it, or by a dict of channels' names.
    Unreadable files are listed in `problems`; if none can be read, `InputError` says why.

    >>> import analysis
    >>> analysis.open_study("example:trunk").levels("size")
    ['small', 'large']
    """
    workspace = workspace_for(paths.home(), source if isinstance(source, str) else "")
    return with_forms(workspace.edited(_as_given(source, workspace, rate_hz, layout)), form)


def read_recording(
    source: Any, *, rate_hz: float | None = None, layout: str = "", form: str | Mapping[str, str] = ""
) -> Recording:
    """The first `Recording` of a source, unfiltered: its `channels`, `events`, `markers` and the reader's `notes`.

    It takes what `open_study` takes. Each channel has a `name`, `samples`, a `rate_hz`, a `unit` and a `kind`.

    >>> import analysis
    >>> analysis.read_recording("example:trunk").channel("muscle 1").kind
    'emg'
    """
    trials = open_study(source, rate_hz=rate_hz, layout=layout, form=form).trials
    if not trials:
        raise InputError(EMPTY_STUDY())
    recording = trials[0].load()
    if rate_hz and recording.layout and all(channel.rate_hz == rate_hz for channel in recording.channels):
        recording = replace(recording, layout=with_rate(recording.layout, rate_hz))
    more = (FIRST_OF_SEVERAL(count=len(trials)),) if len(trials) > 1 else ()
    return replace(recording, notes=(*recording.notes, *more))

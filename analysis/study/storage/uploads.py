"""Files on their way into a stored study, and a study on its way out as one file."""

import filecmp
import re
import secrets
import shutil
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import IO

from analysis.errors import InputError
from analysis.formats import zip_kind
from analysis.formats.common import limits
from analysis.messages import IN_FILE, Message, Wording
from analysis.model import Marks
from analysis.progress import track
from analysis.study.entries import ADDED, Entry
from analysis.study.problems import Problem
from analysis.study.scanning import files_under, scan
from analysis.study.storage import archives
from analysis.study.storage.added_files import joined, relabelled
from analysis.study.storage.disk import place_for, respelled, retry, writing
from analysis.study.storage.layouts import inherited, refused_files
from analysis.study.storage.records import Exported, Journal, Made, Table
from analysis.study.storage.table_edits import changing_table
from analysis.study.storage.workspace import STORAGE_FULL, Workspace, follow, new_table, table_in

_ABANDONED_S = 24 * 3600
UNKNOWN_UPLOAD = Wording("unknown-upload", "The upload is not known. Drop the files again.")
UPLOAD_TOO_LARGE = Wording("upload-too-large", "It is over 1 GB, which is the limit. Export a shorter stretch.")
ONE_EXPORT_AT_A_TIME = Wording("one-export", "An exported study opens as a study of its own. Drop one at a time.")
NO_RECORDING_DROPPED = Wording("no-recording-dropped", "No recording was among the files. Drop the exported signals.")
NONE_READ = Wording("none-read", "{problems}")
NAMES_CLASH = Wording(
    "names-clash", "Two file names differ only in letter case or punctuation. Rename one, and try again."
)


def incoming(workspace: Workspace, token: str) -> Path:
    if not re.fullmatch(r"[0-9a-f]{16,32}", token):
        raise InputError(UNKNOWN_UPLOAD())
    return workspace.root / "incoming" / token


def receive(workspace: Workspace, token: str, name: str, chunks: Iterable[bytes]) -> Path:
    """Write one file of an upload. It appears under its name only when it is whole."""
    upload, room, size = incoming(workspace, token), workspace.room(), 0
    draft = upload / f".{secrets.token_hex(8)}"
    with writing():
        target = place_for(upload / "files", archives.safe_path(name))
        try:
            with draft.open("wb") as stream:
                for chunk in chunks:
                    size += stream.write(chunk)
                    if size > limits.FILE_BYTES:
                        raise InputError(IN_FILE(file=name, cause=UPLOAD_TOO_LARGE()))
                    if size > room:
                        raise InputError(IN_FILE(file=name, cause=STORAGE_FULL()))
            return retry(draft.replace, target)
        finally:
            draft.unlink(missing_ok=True)


def discard(workspace: Workspace, token: str) -> None:
    """Remove an upload, and any that a crash left behind."""
    for folder in [*workspace.root.glob("incoming/*"), *workspace.root.glob("studies/removed-*")]:
        if folder.name == token or time.time() - folder.stat().st_mtime > _ABANDONED_S:
            shutil.rmtree(folder, ignore_errors=True)


def store(workspace: Workspace, token: str, name: str, *, into: str = "", description: str = "") -> str:
    """Make an upload a study, or add it to one. Unreadable files are listed as the study's problems."""
    upload = incoming(workspace, token)
    files = upload / "files"
    try:
        refused = _unpack_archives(workspace, files)
        exports = list(files.rglob(archives.MANIFEST))
        if len(exports) > 1 or (exports and into):
            raise InputError(ONE_EXPORT_AT_A_TIME())
        if exports and (exported := archives.exported_study(exports[0].parent)):
            return _import(workspace, exports[0].parent, exported)
        if into:
            _add(workspace, into, files, refused)
            return into
        entries, problems = scan(files, files_under(files))
        problems = refused + problems
        if not entries and not refused_files(files, problems):
            raise InputError(NONE_READ(problems=problems[:3]) if problems else NO_RECORDING_DROPPED())
        return adopt(workspace, upload, new_table(name, entries, list(map(Problem.of, problems)), description))
    finally:
        discard(workspace, token)


def _unpack_archives(workspace: Workspace, folder: Path) -> list[Message]:
    problems = []
    for file in files_under(folder):
        if zip_kind(path := folder / file) == "archive":
            hidden = retry(path.rename, path.with_name(f".{path.name}"))
            target = path.with_suffix("") if not path.with_suffix("").exists() else path
            try:
                archives.unpack(hidden, target, room=workspace.room())
            except InputError as error:
                shutil.rmtree(target, ignore_errors=True)
                problems.append(IN_FILE(file=file, cause=error))
            retry(hidden.unlink)
    return problems


def adopt(workspace: Workspace, upload: Path, table: Table, journal: Journal | None = None) -> str:
    """The study appears by one rename, when all of it is written."""
    name = secrets.token_hex(6)
    table_in(upload).write(table)
    if journal and journal != Journal():
        with (document := workspace.journal(f"study:{name}")).locked():
            document.write(journal)
    with writing():
        (workspace.root / "studies").mkdir(exist_ok=True)
        retry(upload.rename, workspace.root / "studies" / name)
    return f"study:{name}"


def _import(workspace: Workspace, folder: Path, exported: Exported) -> str:
    (folder / archives.MANIFEST).unlink(missing_ok=True)
    names = chain([exported.name], (f"{exported.name} ({number})" for number in count(2)))
    in_use = set(workspace.names().values())
    own = {"created": time.time(), "name": next(name for name in names if name not in in_use)}
    return adopt(workspace, folder, exported.table().model_copy(update=own), exported.journal())


def _moved_in(source: Path, folder: Path, files: Sequence[str]) -> str:
    """Moves the files among the stored ones, of which none is ever changed. Gives the folder that this took, if any."""

    def clashes(file: str) -> bool:
        stored = folder / file
        return respelled(folder, file) or (stored.exists() and not filecmp.cmp(stored, source / file, shallow=False))

    prefix = f"{ADDED}{secrets.token_hex(2)}/" if any(map(clashes, files)) else ""
    for file in files:
        if not (target := place_for(folder, prefix + file)).exists():
            retry((source / file).replace, target)
    return prefix


def _add(workspace: Workspace, study_id: str, source: Path, refused: list[Message]) -> None:
    folder, files = workspace.folder(study_id) / "files", files_under(source)
    with changing_table(workspace, study_id, "adding files") as table:
        entries, found = scan(
            source,
            files,
            joining=table.entries,
            patterns=table.name_patterns,
            layout_of=inherited(folder, table.entries),
        )
        entries = joined(folder, table.entries, source, entries)
        prefix = _moved_in(source, folder, files)
        table.entries = relabelled(table.entries, [replace(entry, file=prefix + entry.file) for entry in entries])
        # A file that a layout could still bring in must stay within reach.
        earlier = [each for each in table.problems if prefix or each.file not in files]
        waiting = refused_files(folder, [each.message() for each in earlier])
        table.problems = [each for each in earlier if each.file in waiting] + [
            each.model_copy(update={"file": prefix + each.file}) if each.file in files else each
            for each in map(Problem.of, refused + found)
        ]


def copy(workspace: Workspace, folder: Path, files: Sequence[str], study: Exported) -> str:
    """Store a study that lies elsewhere. Its own files are only read."""
    if len({archives.safe_path(file).casefold() for file in files}) < len(files):
        raise InputError(NAMES_CLASH())
    entries: list[Entry] = [replace(entry, file=archives.safe_path(entry.file)) for entry in study.entries]
    token = secrets.token_hex(10)
    try:
        for file in track(files, "Copying"):
            with writing(), (folder / file).open("rb") as stream:
                receive(workspace, token, file, iter(partial(stream.read, 2**20), b""))
        return _import(workspace, incoming(workspace, token), study.model_copy(update={"entries": entries}))
    finally:
        discard(workspace, token)


def export(workspace: Workspace, study_id: str, stream: IO[bytes], marks: Mapping[str, Marks] | None = None) -> None:
    """The whole study as one zip file, which `store` takes back. `marks` go in place of those recordings' own."""
    table, document = workspace.table(study_id), workspace.journal(study_id)
    with document.locked():
        follow(journal := document.read(), workspace.open(study_id))
        if marks:
            journal.marks = {**journal.marks, **marks}
            follow(journal, workspace.open(study_id))
        exported = Exported(**dict(table.read()), **{name: getattr(journal, name) for name in Made.model_fields})
    with writing():
        archives.export(stream, exported, workspace.folder(study_id) / "files")

"""One user's stored studies and corrections.

studies/ID/study.json   the study table and import settings
studies/ID/files/       the files, byte for byte as they came
corrections/KEY.json    manual edits and marks, for a stored study, a folder or an example alike
incoming/TOKEN/         an upload under way
"""

import filecmp
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from analysis import cache
from analysis.errors import InputError
from analysis.formats import zip_kind
from analysis.formats.common import limits
from analysis.model import ALL, Correction, Marks, Study
from analysis.progress import track
from analysis.study.entries import ADDED, Entry, files_under, renamed_channels, scan, trials_of
from analysis.study.marks import with_marks
from analysis.study.storage import archives
from analysis.study.storage.added_files import joined
from analysis.study.storage.archives import safe_path
from analysis.study.storage.documents import (
    editing,
    place_for,
    read_document,
    respelled,
    retry,
    write_document,
    writing,
)
from analysis.study.storage.layouts import inherited, refused_files

_ABANDONED_S = 24 * 3600
_UNDONE = 50  # marks that can be taken back


def _rename_in(marks: dict[str, Any] | None, names: Mapping[str, str]) -> None:
    if marks:
        marks["differences"] = [[names.get(name, name) for name in pair] for pair in marks["differences"]]
        for kind in ("zeros", "calibrations"):
            marks[kind] = {names.get(name, name): value for name, value in marks[kind].items()}


@dataclass(frozen=True)
class Workspace:
    root: Path
    quota_bytes: int | None = None

    @property
    def report(self) -> Path:
        """Where the kept views are."""
        return self.root / "report.json"

    def folder(self, study_id: str) -> Path:
        match = re.fullmatch(r"study:([0-9a-f]{12})", study_id)
        if not match or not (folder := self.root / "studies" / match[1]).joinpath("study.json").exists():
            raise InputError("That study is not stored here. Pick another, or add its files on the Data page.")
        return folder

    def names(self) -> dict[str, str]:
        """The stored studies by id, oldest first."""
        found = []
        for path in self.root.glob("studies/[0-9a-f]*/study.json"):
            try:
                document = read_document(path)
            except InputError:
                document = {}
            found.append((document.get("created", 0), f"study:{path.parent.name}", document.get("name", "Unreadable")))
        return {study_id: name for _, study_id, name in sorted(found)}

    def entries(self, study_id: str) -> list[Entry]:
        return archives.stored_study(read_document(self.folder(study_id) / "study.json")).entries

    def open(self, study_id: str) -> Study:
        folder = self.folder(study_id)
        stored = archives.stored_study(read_document(folder / "study.json"))
        trials, gone = trials_of(folder / "files", stored.entries)
        return Study(study_id, stored.name, trials, description=stored.description, problems=(*stored.problems, *gone))

    def rename(self, study_id: str, name: str) -> None:
        with editing(self.folder(study_id) / "study.json") as document:
            document["name"] = " ".join(name.split())[:120] or archives.stored_study(document).name

    def update(self, study_id: str, change: Callable[[list[Entry]], Sequence[Entry]]) -> None:
        """Change the study table."""
        folder = self.folder(study_id)
        with editing(folder / "study.json") as document:
            before = archives.stored_study(document).entries
            after = change(before)
            document["entries"] = [asdict(entry) for entry in after]
        if names := renamed_channels(folder / "files", before, after):
            self._follow(study_id, names)

    def _follow(self, study_id: str, names: dict[tuple[str, str], str]) -> None:
        """Corrections, marks and kept views go by a channel's name, so they follow one that is renamed."""
        if self._corrections(study_id).exists():
            with editing(self._corrections(study_id)) as document:
                for edit in document.get("edits", []):
                    edit["channel"] = names.get((edit["content_id"], edit["channel"]), edit["channel"])
                for step in (document.get("marks", {}), *document.get("earlier", [])):
                    for content, own in step.items():
                        _rename_in(own, {old: new for (owner, old), new in names.items() if content in (owner, ALL)})
        if self.report.exists():
            contents = {trial.name: trial.content_id for trial in self.open(study_id).trials}
            with editing(self.report) as document:
                for query in (view["query"] for view in document["views"] if view["query"]["study"] == study_id):
                    own = contents.get(query["recording"], ""), query["channel"]
                    query["channel"] = names.get(own, query["channel"])

    def delete(self, study_id: str) -> None:
        folder = self.folder(study_id)
        with writing():
            # One rename takes it off the list whole, however far the removal then gets.
            shutil.rmtree(retry(folder.rename, folder.with_name(f"removed-{folder.name}")), ignore_errors=True)
            retry(partial(self._corrections(study_id).unlink, missing_ok=True))

    def incoming(self, token: str) -> Path:
        if not re.fullmatch(r"[0-9a-f]{16,32}", token):
            raise InputError("The upload is not known. Drop the files again.")
        return self.root / "incoming" / token

    def room(self) -> float:
        """Bytes that may still be stored."""
        if self.quota_bytes is None:
            return float("inf")
        return self.quota_bytes - sum(path.stat().st_size for path in self.root.rglob("*") if path.is_file())

    def receive(self, token: str, name: str, chunks: Iterable[bytes]) -> Path:
        """Write one file of an upload. It appears under its name only when it is whole."""
        room, size = self.room(), 0
        draft = self.incoming(token) / f".{secrets.token_hex(8)}"
        with writing():
            target = place_for(self.incoming(token) / "files", safe_path(name))
            try:
                with draft.open("wb") as stream:
                    for chunk in chunks:
                        size += stream.write(chunk)
                        if size > limits.FILE_BYTES:
                            raise InputError(f"{name}: It is over 1 GB, which is the limit. Export a shorter stretch.")
                        if size > room:
                            raise InputError(f"{name}: Your storage on this server is full. Delete a study first.")
                return retry(draft.replace, target)
            finally:
                draft.unlink(missing_ok=True)

    def store(self, token: str, name: str, *, into: str = "", description: str = "") -> str:
        """Make an upload a study, or add it to one. Unreadable files are listed as the study's problems."""
        upload = self.incoming(token)
        try:
            refused = self._unpack_archives(upload / "files")
            exports = list((upload / "files").rglob(archives.MANIFEST))
            if len(exports) > 1 or (exports and into):
                raise InputError("An exported study opens as a study of its own. Drop one at a time.")
            if exports and (exported := archives.exported_study(exports[0].parent)):
                return self._import(exports[0].parent, exported)
            stored = self.entries(into) if into else []
            layout_of = inherited(self.folder(into) / "files" if into else upload, stored)
            entries, problems = scan(
                upload / "files", files_under(upload / "files"), joining=stored, layout_of=layout_of
            )
            problems = refused + problems
            if not entries and not into and not refused_files(upload / "files", problems):
                raise InputError(
                    " ".join(problems[:3]) or "No recording was among the files. Drop the exported signals."
                )
            if into:
                self._add(into, upload / "files", entries, problems)
                return into
            document = {"name": name[:120], "description": description, "created": time.time(), "problems": problems}
            return self._adopt(upload, {**document, "entries": [asdict(entry) for entry in entries]})
        finally:
            self.discard(token)

    def _unpack_archives(self, folder: Path) -> list[str]:
        problems = []
        for file in files_under(folder):
            if zip_kind(path := folder / file) == "archive":
                hidden = retry(path.rename, path.with_name(f".{path.name}"))
                target = path.with_suffix("") if not path.with_suffix("").exists() else path
                try:
                    archives.unpack(hidden, target, room=self.room())
                except InputError as error:
                    shutil.rmtree(target, ignore_errors=True)
                    problems.append(f"{file}: {error}")
                retry(hidden.unlink)
        return problems

    def _import(self, folder: Path, exported: archives.Exported) -> str:
        (folder / archives.MANIFEST).unlink(missing_ok=True)
        study_id = self._adopt(
            folder, {**exported.model_dump(exclude={"corrections", "marks"}), "created": time.time()}
        )
        if exported.corrections:
            self.correct(study_id, *exported.corrections)
        if exported.marks:
            with editing(self._corrections(study_id)) as document:
                document["marks"] = archives.MARKS.dump_python(exported.marks)
        return study_id

    def copy(self, folder: Path, files: Sequence[str], study: archives.Exported) -> str:
        """Store a study that lies elsewhere. Its own files are only read."""
        if len({safe_path(file).casefold() for file in files}) < len(files):
            raise InputError("Two file names differ only in letter case or punctuation. Rename one, and try again.")
        token, entries = secrets.token_hex(10), [replace(entry, file=safe_path(entry.file)) for entry in study.entries]
        try:
            for file in track(files, "Copying"):
                with writing(), (folder / file).open("rb") as stream:
                    self.receive(token, file, iter(partial(stream.read, 2**20), b""))
            return self._import(self.incoming(token), study.model_copy(update={"entries": entries}))
        finally:
            self.discard(token)

    def export(self, study_id: str, stream: IO[bytes]) -> None:
        """The whole study as one zip file, which `store` takes back."""
        folder = self.folder(study_id)
        document = {**read_document(folder / "study.json"), "marks": archives.MARKS.dump_python(self.marks(study_id))}
        with writing():
            archives.export(stream, document, folder / "files", self.corrections(study_id))

    def _adopt(self, upload: Path, document: dict[str, Any]) -> str:
        write_document(upload / "study.json", document)
        with writing():
            (self.root / "studies").mkdir(exist_ok=True)
            return "study:" + retry(upload.rename, self.root / "studies" / secrets.token_hex(6)).name

    def discard(self, token: str) -> None:
        """Remove an upload, and any that a crash left behind."""
        for folder in [*self.root.glob("incoming/*"), *self.root.glob("studies/removed-*")]:
            if folder.name == token or time.time() - folder.stat().st_mtime > _ABANDONED_S:
                shutil.rmtree(folder, ignore_errors=True)

    def _add(self, study_id: str, source: Path, entries: list[Entry], problems: list[str]) -> None:
        folder = self.folder(study_id)
        with editing(folder / "study.json") as document:
            entries = joined(folder / "files", archives.stored_study(document).entries, source, entries)
            files = files_under(source)
            clash = any(
                respelled(folder / "files", file)
                or (
                    (stored := folder / "files" / file).exists()
                    and not filecmp.cmp(stored, source / file, shallow=False)
                )
                for file in files
            )
            prefix = f"{ADDED}{secrets.token_hex(2)}/" if clash else ""  # never change a stored file
            for file in files:
                if not (target := place_for(folder / "files", prefix + file)).exists():
                    retry((source / file).replace, target)
            document["entries"] += [asdict(replace(entry, file=prefix + entry.file)) for entry in entries]
            earlier = [each for each in document.get("problems", []) if prefix or each.partition(": ")[0] not in files]
            problems = [prefix + each if each.partition(": ")[0] in files else each for each in problems]
            # A file that a layout could still bring in must stay within reach.
            waiting = refused_files(folder / "files", earlier)
            document["problems"] = [each for each in earlier if each.partition(": ")[0] in waiting] + problems

    def _corrections(self, study_id: str) -> Path:
        return self.root / "corrections" / f"{cache.digest(study_id)}.json"

    def corrections(self, study_id: str) -> tuple[Correction, ...]:
        return tuple(Correction(**edit) for edit in read_document(self._corrections(study_id)).get("edits", []))

    def _check_room(self) -> None:
        if self.room() <= 0:
            raise InputError("Your storage on this server is full. Delete a study first.")

    def correct(self, study_id: str, *corrections: Correction) -> None:
        self._check_room()
        with editing(self._corrections(study_id)) as document:
            document.setdefault("edits", []).extend(asdict(correction) for correction in corrections)

    def undo_correction(self, study_id: str, content_id: str, channel: str) -> None:
        """Take back the latest edit of one channel."""
        with editing(self._corrections(study_id)) as document:
            edits = document.setdefault("edits", [])
            own = [
                at for at, edit in enumerate(edits) if (edit["content_id"], edit["channel"]) == (content_id, channel)
            ]
            if own:
                del edits[own[-1]]

    def marks(self, study_id: str) -> dict[str, Marks]:
        return archives.MARKS.validate_python(read_document(self._corrections(study_id)).get("marks", {}))

    def mark(self, study_id: str, changes: Mapping[str, Marks]) -> None:
        """Replace the marks of some recordings, as one step that can be undone."""
        self._check_room()
        with editing(self._corrections(study_id)) as document:
            marks = document.setdefault("marks", {})
            document["earlier"] = [*document.get("earlier", [])[-_UNDONE:], {key: marks.get(key) for key in changes}]
            marks |= archives.MARKS.dump_python(dict(changes))

    def undo_mark(self, study_id: str) -> None:
        with editing(self._corrections(study_id)) as document:
            if not document.get("earlier"):
                raise InputError("There is no mark left to undo.")
            marks = document["marks"] | document["earlier"].pop()
            document["marks"] = {key: own for key, own in marks.items() if own is not None}

    def edited(self, study: Study) -> Study:
        """The study with all that this user has corrected and marked in it."""
        corrections, marks = (*study.corrections, *self.corrections(study.id)), {**study.marks, **self.marks(study.id)}
        return with_marks(replace(study, corrections=corrections, marks=marks))

"""Finds the hand-ins and exported studies among dropped files, however they are packed, and unpacks each."""

import os
import shutil
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from analysis.errors import InputError
from analysis.formats import zip_kind
from analysis.formats.common import limits
from analysis.formats.common.isolation import damaged
from analysis.messages import IN_FILE, Message, Wording
from analysis.progress import track
from analysis.study.classes import hand_ins
from analysis.study.classes.course_sites import sender_of
from analysis.study.storage import archives
from analysis.study.storage.disk import DISK_FULL, writing

DEEPEST = 3  # archives inside each other: the site's, one that a student made, and the hand-in
MOST_FILES = 2 * limits.FILES  # unpacked in all: the hand-ins' own zips and papers, besides a study's files
_MARKERS = (archives.MANIFEST, hand_ins.DOCUMENT)
_PAPERS = (".pdf", ".doc", ".docx", ".odt", ".html", ".md", ".png", ".jpg", ".jpeg")
_INNER_LOOKED_AT = 20
TOO_DEEP = Wording("class.too-deep", "It lies inside {most} archives, which is the limit. Unpack it, and add it again.")
TOO_MUCH = Wording(
    "class.too-much",
    "With it, the archives would unpack to over {gigabytes} GB or {files} files, which is the limit. Add it by itself.",
)
NO_HAND_IN = Wording(
    "class.no-hand-in", "It holds no hand-in and no exported study. Ask for the zip file from the lab's last step."
)
Take = Callable[[Path, Path], object]  # copies or moves a folder


@dataclass(frozen=True)
class Arrival:
    folder: Path  # unpacked, and ours to take apart
    origin: str  # its path among the dropped files, through any archives


def _walk(folder: Path) -> Iterator[Path]:
    """Each unpacked export as a whole, and every file outside those."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__")))
        if any(marker in names for marker in _MARKERS):
            folders.clear()
            yield Path(parent)
        else:
            yield from (Path(parent, name) for name in sorted(names) if name[0] not in ".~")


def _is_archive(path: Path) -> bool:
    return path.suffix.casefold() == ".zip" or (path.suffix.casefold() not in _PAPERS and zip_kind(path) == "archive")


def _markers_in(archive: zipfile.ZipFile, depth: int) -> list[str]:
    """One for each hand-in or export. Of the archives inside, only the first few are opened."""
    paths = [PurePosixPath(name) for name in archive.namelist()]
    found = {path.parent: marker for marker in _MARKERS for path in paths if path.name == marker}
    markers = [marker for folder, marker in found.items() if not found.keys() & folder.parents]
    inner = [
        each
        for each, path in zip(archive.infolist(), paths, strict=True)
        if path.suffix.casefold() == ".zip" and not found.keys() & path.parents
    ]
    for each in sorted(inner, key=lambda each: each.file_size)[:_INNER_LOOKED_AT] if depth < DEEPEST - 1 else ():
        if len(markers) > 1 or each.file_size > limits.FILE_BYTES:
            break
        with suppress(Exception), archive.open(each) as stream, zipfile.ZipFile(stream) as nested:
            # Unpacking will name a bad one. One inside another archive is a submission, whatever it holds.
            markers += [hand_ins.DOCUMENT] * len(_markers_in(nested, depth + 1))
    return markers


def _markers(path: Path) -> list[str]:
    if path.is_dir():
        return [hand_ins.DOCUMENT if (path / hand_ins.DOCUMENT).is_file() else archives.MANIFEST]
    with suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError), zipfile.ZipFile(path) as archive:
        return _markers_in(archive, 0)
    return []


def is_a_class(folder: Path, *, dropped: bool = False, joining: bool = False) -> bool:
    """One export alone is a study of its own, unless it is `joining` another.

    A folder that is only read, and holds recordings beside a few backups, is a study of those recordings.
    """
    markers, loose, bad, sent = [], 0, 0, False
    for path in _walk(folder):
        from_a_site = bool(sender_of(path.relative_to(folder).as_posix()))
        found = _markers(path) if path.is_dir() or _is_archive(path) else []
        markers += found
        sent |= bool(found) and from_a_site
        bad += not found and path.suffix.casefold() == ".zip"
        loose += not (found or from_a_site or path.suffix.casefold() in (*_PAPERS, ".zip"))
    if not markers or (not dropped and not sent and loose >= len(markers)):
        return False
    return joining or sent or len(markers) + bad > 1 or hand_ins.DOCUMENT in markers


@dataclass
class _Search:
    """All archives of one drop, at whatever depth, share one allowance of bytes and of files."""

    scratch: Path
    room: float
    size: int = 0
    files: int = 0
    places: int = 0
    arrivals: list[Arrival] = field(default_factory=list)
    refusals: dict[str, Message] = field(default_factory=dict)
    strays: list[str] = field(default_factory=list)

    def _place(self) -> Path:
        self.places += 1
        return self.scratch / str(self.places)

    def _unpack(self, archive: Path, depth: int) -> Path:
        if depth >= DEEPEST:
            raise InputError(TOO_DEEP(most=DEEPEST))
        if zip_kind(archive) != "archive":
            raise damaged()
        sizes, folder = archives.contents(archive), self._place()
        size, files = self.size + sum(sizes.values()), self.files + len(sizes)
        if size > limits.EXPANDED_BYTES or files > MOST_FILES:
            raise InputError(TOO_MUCH(gigabytes=limits.EXPANDED_BYTES // 2**30, files=MOST_FILES))
        try:
            archives.unpack(archive, folder, room=self.room - self.size)
        except InputError:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        self.size, self.files = size, files
        return folder

    def _sort(self, folder: Path, origin: str, take: Take) -> list[tuple[Path, str]]:
        """Gives the archives, which are still to be opened."""
        packed, found = [], list(_walk(folder))
        for path in found:
            name = str(PurePosixPath(origin, path.relative_to(folder).as_posix()))
            if path.is_dir():
                with writing():
                    take(path, place := self._place())
                self.arrivals.append(Arrival(place, name))
            elif _is_archive(path):
                packed.append((path, name))
            else:
                self.strays.append(name)
        if origin and not found:
            self.strays.append(origin)
        return packed

    def through(self, folder: Path, take: Take, depth: int) -> None:
        packed = self._sort(folder, "", take)
        while packed:
            inner = []
            # The smallest come first, so that one that is too large takes no other's room.
            for archive, origin in track(sorted(packed, key=lambda each: _share(each[0])), "Unpacking"):
                try:
                    inner += self._sort(self._unpack(archive, depth), origin, shutil.move)
                except InputError as error:
                    self.refusals[origin] = error.message
                    if error.message.is_a(DISK_FULL):
                        raise
            packed, depth = inner, depth + 1


def _share(archive: Path) -> float:
    """Of the allowance."""
    with suppress(InputError):
        sizes = archives.contents(archive)
        return max(sum(sizes.values()) / limits.EXPANDED_BYTES, len(sizes) / MOST_FILES)
    return 0


def _submissions_without_any(search: _Search) -> list[str]:
    """A receipt or an essay beside a hand-in is passed over. A sender who sent nothing else is named, once."""
    opened = [*(each.origin for each in search.arrivals), *search.refusals]
    served = {sender.account for origin in opened if (sender := sender_of(origin))}
    containers = {parent for origin in opened for parent in PurePosixPath(origin).parents}
    named: dict[str, str] = {}
    for origin in search.strays:
        path, sender = PurePosixPath(origin), sender_of(origin)
        outermost = str(next(each for each in (*reversed(path.parents), path) if each not in containers))
        if sender.account not in served if sender else outermost != origin or path.suffix.casefold() not in _PAPERS:
            named.setdefault(sender.account if sender else outermost, outermost)
    return list(named.values())


def gather(
    folder: Path, scratch: Path, take: Take, *, room: float = float("inf"), depth: int = 0
) -> tuple[list[Arrival], list[Message]]:
    """What can be pooled, and why the rest cannot. `depth` archives were already opened to give `folder`."""
    search = _Search(scratch, room)
    with writing():
        scratch.mkdir(parents=True)
    search.through(folder, take, depth)
    refusals = search.refusals | dict.fromkeys(_submissions_without_any(search), NO_HAND_IN())
    problems = [IN_FILE(file=origin, cause=cause) for origin, cause in sorted(refusals.items())]
    return sorted(search.arrivals, key=lambda each: each.origin), problems


def names_by_place(arrivals: list[Arrival]) -> dict[str, str]:
    """For exports, which name nobody: by origin, the last part of its path that no other has."""
    parts = {
        each.origin: [part.removesuffix(".zip").removesuffix(".myoscope") for part in each.origin.split("/")]
        for each in arrivals
    }
    counts = Counter(part for own in parts.values() for part in set(own))
    return {origin: min(reversed(own), key=counts.__getitem__) for origin, own in parts.items()}

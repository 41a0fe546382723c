"""From files to entries: which recordings they hold, and what each is called."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from analysis.earlier.recordings import READERS
from analysis.errors import InputError
from analysis.formats.common import limits
from analysis.messages import IN_FILE, Message, Wording
from analysis.progress import track
from analysis.study import bids, results
from analysis.study.contents import Parts, parts_in, recordings_in, sifted
from analysis.study.entries import ADDED, Entry
from analysis.study.labels import Labels, labels_beside
from analysis.study.labels.patterns import NamePattern
from analysis.study.labels.vocabulary import folded
from analysis.study.loading import (
    trials_of,
)
from analysis.study.outlines import MANY_RECORDINGS, outline
from analysis.study.parts import part_of
from analysis.study.problems import NOT_IN_STUDY_TABLE
from analysis.study.study_table import read_study_table

NO_SUCH_PART = Wording("no-such-part", "It has no part “{part}”. Use one of: {parts:list}.")
TOO_MANY_FILES = Wording(
    "too-many-files", "The folder holds over {most} files, which is the limit. Choose a smaller one."
)


def files_under(folder: Path) -> list[str]:
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        inside = Path(parent).relative_to(folder)
        found += [(inside / name).as_posix() for name in names if name[0] not in ".~"]
        if len(found) > limits.FILES:
            raise InputError(TOO_MANY_FILES(most=limits.FILES))
    return sorted(found)


def _of_parts(entry: Entry, parts: Parts) -> list[Entry]:
    return [
        replace(entry, part=part, guessed="" if entry.layout else layout)
        for part, layout in parts.items()
        if entry.part in ("", part)
    ]


def _as_stated(path: Path, entries: list[Entry]) -> list[Entry]:
    """A table of results labels its own rows."""
    if not entries or not results.PART.fullmatch(entries[0].part):
        return entries
    stated = {each.part: dict(each.labels) for each in recordings_in(path, entries[0].layout) if each.labels}
    return [
        replace(entry, subject=own.pop("subject"), condition=own.pop("condition"), factors=own, is_result=True)
        if (own := stated.get(entry.part))
        else entry
        for entry in entries
    ]


def _by_part(
    folder: Path, files: Sequence[Entry], layout_of: Callable[[Path], str]
) -> tuple[list[Entry], list[Message]]:
    """An entry for each part of these files, and why the other files were left out."""

    def keep_outlines(entry: Entry, parts: Parts) -> None:
        """By the time that a run asks for them, a large study's first files have left the memory."""
        if len(files) >= MANY_RECORDINGS:
            for trial in trials_of(folder, _of_parts(entry, parts))[0]:
                with suppress(InputError, OSError):  # the run will say what is wrong
                    outline(trial, on_disk=True)

    entries, problems = [], []
    for given in track(files, "Reading files"):
        path = folder / given.file
        entry = replace(given, readers=READERS, layout=layout_of(path))
        parts, problem = parts_in(path, entry.layout, partial(keep_outlines, entry))
        if not problem and entry.part and entry.part not in parts and part_of(path, entry.part, READERS, entry.layout):
            parts = {entry.part: ""}  # as an earlier release named it
        if not problem and entry.part and entry.part not in parts:
            problem = NO_SUCH_PART(part=entry.part, parts=list(parts))
        if problem:
            problems.append(IN_FILE(file=entry.file, cause=problem))
        else:
            entries += _as_stated(path, _of_parts(entry, parts))
    return entries, problems


def scan(
    folder: Path,
    files: Iterable[str],
    *,
    sift: bool = True,
    joining: Sequence[Entry] = (),
    patterns: Sequence[NamePattern] = (),
    layout_of: Callable[[Path], str] = lambda _: "",
) -> tuple[list[Entry], list[Message]]:
    """Entries for the given files, labelled by any `study.csv` among them, and why the others were left out."""
    files = list(files)
    listed: list[Entry] = []
    wanted, problems = sifted(folder, files) if sift else (files, [])
    for table in (PurePosixPath(file) for file in files if PurePosixPath(file).name.casefold() == "study.csv" and sift):
        beside = [file for file in wanted if PurePosixPath(file).is_relative_to(table.parent)]
        rows, absent = read_study_table(folder / table, table.parent, beside)
        listed += [Entry(**row) for row in rows]
        problems += absent
        unlisted = set(beside) - {row["file"] for row in rows}
        problems += [IN_FILE(file=file, cause=NOT_IN_STUDY_TABLE()) for file in sorted(unlisted)]
        wanted = [file for file in wanted if file not in beside]
    entries, refused = _by_part(folder, [*listed, *(Entry(file) for file in wanted)], layout_of)
    problems += refused
    return labelled(folder, entries, joining, patterns), sorted(problems, key=lambda problem: problem.doubt)


def labels_by_name(entries: Sequence[Entry]) -> dict[tuple[str, str], Labels]:
    """By each file, as it was called when it came, and its part."""
    return {
        (re.sub(f"^{ADDED}[0-9a-f]+/", "", each.file), each.part): Labels(
            each.subject, each.condition, {**each.factors}, each.doubt
        )
        for each in entries
    }


def labelled(
    folder: Path, entries: Sequence[Entry], joining: Sequence[Entry], patterns: Sequence[NamePattern]
) -> list[Entry]:
    """The entries, with proposals for the labels that they lack."""
    stated = bids.labels(folder, [entry.file for entry in entries])
    subjects = {folded(each.subject): each.subject for each in joining}  # ANA is Ana
    result = []
    guesses = labels_beside(labels_by_name(joining), [(each.file, each.part) for each in entries], patterns)
    for entry, guess in zip(entries, guesses, strict=True):
        proposed = stated.get(entry.file, guess)
        subject = entry.subject or proposed.subject
        result.append(
            replace(
                entry,
                subject=subjects.setdefault(folded(subject), subject),
                condition=entry.condition or proposed.condition,
                factors=entry.factors if entry.condition else {**proposed.factors, **entry.factors},
                doubt="" if entry.subject else proposed.doubt,
            )
        )
    return result

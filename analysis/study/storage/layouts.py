"""Stores how the user says that a study's files are laid out."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from operator import attrgetter
from pathlib import Path, PurePosixPath

from analysis.errors import InputError
from analysis.formats.layouts import can_be_stated, layout_signature
from analysis.messages import Message, Wording
from analysis.model import Marks, Study
from analysis.study.contents import recordings_in
from analysis.study.entries import Entry
from analysis.study.problems import NOT_IN_STUDY_TABLE, Problem, file_of, left_out
from analysis.study.scanning import files_under, scan
from analysis.study.storage.continuity import continued
from analysis.study.storage.records import Table
from analysis.study.storage.table_edits import changing_table
from analysis.study.storage.workspace import Workspace

UNSUITED_LAYOUT = Wording("unsuited-layout", "{file} cannot be read in this way. Check the preview.")
SET_ASIDE = Wording(
    "layout-sets-aside",
    "The segments and corrections of {names} were made on other samples, and are set aside. Undo brings them back.",
)


def refused_files(folder: Path, problems: Sequence[Message]) -> list[str]:
    """The files that were left out, and that a layout could bring in."""
    named = [
        file_of(each) for each in left_out(problems) if not any(cause.is_a(NOT_IN_STUDY_TABLE) for cause in each.causes)
    ]
    present = set(files_under(folder)) if named else set()
    return [file for file in dict.fromkeys(named) if file in present and can_be_stated(folder / file)]


def like_files(folder: Path, file: str, layout: str, others: Sequence[str]) -> list[str]:
    """Those of the others that have the same headings and columns."""
    model = layout_signature(folder / file, layout)
    return [other for other in others if other != file and model and layout_signature(folder / other, layout) == model]


def read_just_so(folder: Path, entries: Sequence[Entry], layout: str) -> set[str]:
    """The files for which this layout would change nothing: it is in force, and no other is as likely."""
    guessed = {entry.file for entry in entries if not entry.layout and entry.guessed == layout}
    if guessed and recordings_in(folder / min(guessed))[0].readings:
        guessed = set()
    return guessed | {entry.file for entry in entries if entry.layout == layout}


def inherited(folder: Path, entries: Sequence[Entry]) -> Callable[[Path], str]:
    """Gives a new file the layout of a stored one that it is like."""
    stated = {entry.layout: entry.file for entry in entries if entry.layout}
    models = {text: layout_signature(folder / file, text) for text, file in stated.items()}
    return lambda path: next((text for text, own in models.items() if own and layout_signature(path, text) == own), "")


def _read_anew(folder: Path, stored: Table, files: Sequence[str], layout: str) -> tuple[list[Entry], list[Message]]:
    """A file that was refused until now takes its labels from any study.csv. The others keep what they had."""
    known = {entry.file for entry in stored.entries}
    tables = [file for file in files_under(folder) if PurePosixPath(file).name.casefold() == "study.csv"]
    scanned = partial(scan, folder, patterns=stored.name_patterns, layout_of=lambda _: layout)
    found, problems = scanned([*tables, *(file for file in files if file not in known)], joining=stored.entries)
    again, more = scanned([file for file in files if file in known], sift=False)
    for file, arriving in groupby(again, attrgetter("file")):
        found += continued(folder, list(arriving), [entry for entry in stored.entries if entry.file == file])
    return found, problems + more


def _in_their_rows(entries: Sequence[Entry], before: Sequence[Entry]) -> list[Entry]:
    rows = {file: at for at, file in enumerate(dict.fromkeys(entry.file for entry in before))}
    return sorted(entries, key=lambda entry: rows.get(entry.file, len(rows)))


def set_aside(before: Study, after: Study) -> Message | None:
    """Says which recordings have lost what was made on them by hand."""
    made = {edit.content_id for edit in before.corrections}
    made |= {content for content, marks in before.marks.items() if marks != Marks()}
    lost = made - {trial.content_id for trial in after.trials}
    names = [trial.name for trial in before.trials if trial.content_id in lost]
    return SET_ASIDE(names=", ".join(names[:3]) + " and others" * (len(names) > 3)) if names else None


def store_layout(workspace: Workspace, study_id: str, files: Sequence[str], layout: str) -> list[str]:
    """Read the files by the layout, or with none, as at first. Gives those that could be; the first must be."""
    with changing_table(workspace, study_id, f"the new layout of {files[0]}") as stored:
        new, problems = _read_anew(workspace.folder(study_id) / "files", stored, files, layout)
        refusals = {file_of(problem): problem for problem in problems}
        done = {entry.file for entry in new}
        if layout and files[0] not in done:
            raise InputError(refusals.get(files[0], UNSUITED_LAYOUT(file=files[0])))
        # A file that a layout does not suit stays as it was read.
        replaced = done if layout else set(files)
        stored.entries = _in_their_rows(
            [*(entry for entry in stored.entries if entry.file not in replaced), *new], stored.entries
        )
        unread = (set(files) & refusals.keys()) - {entry.file for entry in stored.entries}
        stored.problems = [problem for problem in stored.problems if problem.file not in files]
        stored.problems += [Problem.of(refusals[file]) for file in sorted(unread)]
    return [file for file in files if file in done]

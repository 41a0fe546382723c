"""Stores how the user says that a study's files are laid out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from analysis.errors import InputError
from analysis.formats.layouts import can_be_stated, layout_signature
from analysis.messages import Message, Wording
from analysis.study.entries import Entry, files_under, scan
from analysis.study.problems import NOT_IN_STUDY_TABLE, Problem, file_of, left_out
from analysis.study.storage.table_edits import changing_table
from analysis.study.storage.workspace import Workspace

UNSUITED_LAYOUT = Wording("unsuited-layout", "{file} cannot be read in this way. Check the preview.")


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


def inherited(folder: Path, entries: Sequence[Entry]) -> Callable[[Path], str]:
    """Gives a new file the layout of a stored one that it is like."""
    stated = {entry.layout: entry.file for entry in entries if entry.layout}
    models = {text: layout_signature(folder / file, text) for text, file in stated.items()}
    return lambda path: next((text for text, own in models.items() if own and layout_signature(path, text) == own), "")


def _continued(new: Entry, before: Sequence[Entry]) -> Entry:
    """With the labels and settings that the file had. The layout now says what each channel is."""
    own = [entry for entry in before if entry.file == new.file]
    if not (old := next((entry for entry in own if entry.part == new.part), own[0] if own else None)):
        return new
    channels = {
        name: {key: value for key, value in changes.items() if key not in ("kind", "rate_hz")}
        for name, changes in old.channels.items()
    }
    return replace(old, part=new.part, layout=new.layout, readers=new.readers, channels=channels, rate_hz=None)


def store_layout(workspace: Workspace, study_id: str, files: Sequence[str], layout: str) -> list[str]:
    """Read the files by the layout, or with none, as at first. Gives those that could be; the first must be."""
    folder = workspace.folder(study_id) / "files"
    with changing_table(workspace, study_id, f"the new layout of {files[0]}") as stored:
        tables = [file for file in files_under(folder) if PurePosixPath(file).name.casefold() == "study.csv"]
        known = {entry.file for entry in stored.entries}
        others = [entry for entry in stored.entries if entry.file not in files]
        found, problems = scan(
            folder,
            [*tables, *(file for file in files if file not in known)],
            joining=stored.entries,
            layout_of=lambda _: layout,
        )
        again, more = scan(folder, [file for file in files if file in known], sift=False, layout_of=lambda _: layout)
        refusals = {file_of(problem): problem for problem in (*problems, *more)}
        new = [_continued(entry, stored.entries) for entry in (*again, *found)]
        done = list(dict.fromkeys(entry.file for entry in new))
        if layout and files[0] not in done:
            raise InputError(refusals.get(files[0], UNSUITED_LAYOUT(file=files[0])))
        failed = [file for file in files if file not in done]
        others += [entry for entry in stored.entries if layout and entry.file in failed]
        # Each keeps its row, as the order of conditions fixes their colours.
        places = {file: at for at, file in enumerate(dict.fromkeys(entry.file for entry in stored.entries))}
        stored.entries = sorted([*others, *new], key=lambda entry: places.get(entry.file, len(places)))
        stored.problems = [problem for problem in stored.problems if problem.file not in files] + [
            Problem.of(refusals[file]) for file in failed if file in refusals and not (layout and file in known)
        ]
    return done

"""Opens whatever names a study: a file, a folder, `example:NAME` or `study:ID`."""

from dataclasses import replace
from pathlib import Path

from analysis import cache, places
from analysis.errors import InputError
from analysis.formats import limits
from analysis.model import Recording, Study
from analysis.simulate import open_example
from analysis.storage.workspace import Workspace
from analysis.studies import files_under, scan, trials_of


def linked_id(path: Path) -> str:
    """Stands for a path in links, which must not carry the path itself."""
    return "linked:" + cache.digest(str(path.resolve()))[:12]


def open_path(path: Path, rate_hz: float | None = None) -> Study:
    if not path.exists():
        raise InputError(f"There is no file or folder {path}. Check the path, or try example:trunk.")
    folder, files = (path, files_under(path)) if path.is_dir() else (path.parent, [path.name])
    entries, problems = scan(folder, files, sift=path.is_dir())
    if not entries:
        raise InputError(" ".join(problems[:3]) or f"{path.name} holds no recording. Choose the exported signals.")
    rate_hz = None if rate_hz is None else limits.check_rate(rate_hz)
    trials, gone = trials_of(folder, [replace(entry, rate_hz=rate_hz) for entry in entries])
    return Study(linked_id(path), path.resolve().name, trials, problems=(*problems, *gone))


def open_study(source: str | Path, *, rate_hz: float | None = None) -> Study:
    """The study in a file or folder, an example, or one stored by the app, with its manual corrections.

    `rate_hz` is for files that state no rate.
    """
    workspace = Workspace(places.home())
    if str(source).startswith("example:"):
        study = open_example(str(source))
    elif str(source).startswith("study:"):
        study = workspace.open(str(source))
    else:
        study = open_path(Path(source), rate_hz)
    return replace(study, corrections=workspace.corrections(study.id))


def read_recording(source: str | Path, *, rate_hz: float | None = None) -> Recording:
    """The first recording of a source. `open_study` gives them all."""
    trials = open_study(source, rate_hz=rate_hz).trials
    recording = trials[0].load()
    more = (f"This is the first of {len(trials)} recordings in it.",) if len(trials) > 1 else ()
    return replace(recording, notes=(*recording.notes, *more))

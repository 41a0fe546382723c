"""The studies that a visitor may open: the examples, the sources on its command line, and their own."""

import hashlib
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import flask

from analysis import cache, paths
from analysis.errors import InputError
from analysis.messages import Wording
from analysis.model import Study
from analysis.pipeline.released import for_script
from analysis.simulate import examples, open_example
from analysis.study.forms import with_forms
from analysis.study.loading import with_emg
from analysis.study.marks import with_differences
from analysis.study.sources import linked_id, open_path, store_copy
from analysis.study.storage.students import present_folder, workspace_for
from analysis.study.storage.workspace import Workspace

NOT_COPIED = Wording("study-cannot-be-copied", "This study cannot be copied. Drop your own files to make one.")


def _kept_open(folder: Path, options: str, opening: Callable[[], Study]) -> Study:
    """Every request opens its study, and in a large one that takes longer than a view of one recording."""
    study = cache.while_untouched(folder, options, opening)
    # A file that could not be read gets another try every minute.
    return cache.while_untouched(folder, (options, time.time() // 60), opening) if study.problems else study


@dataclass(frozen=True)
class Library:
    sources: Sequence[str] = ()
    rate_hz: float | None = None
    classroom: bool = False
    quota_bytes: int = 500 * 2**20
    channels: Sequence[str] = ()  # to analyse as the EMG, whatever their kind
    layout: str = ""  # of the sources' tables or arrays
    forms: Mapping[str, str] = field(default_factory=dict)  # raw or envelope, by channel

    def is_teacher(self) -> bool:
        """In a classroom, whoever opened the secret link; elsewhere, the user."""
        return not self.classroom or flask.g.get("teacher", False)

    def desk(self) -> Path:
        """The folder of all who use this computer, or in a classroom, this browser."""
        if not self.classroom:
            return paths.home()
        if self.is_teacher():
            return paths.teachers_desk()
        # Hashed, so that a listing of the folder does not give away anyone's cookie.
        return paths.home() / "visitors" / hashlib.sha256(flask.g.visitor.encode()).hexdigest()[:24]

    def workspace(self) -> Workspace:
        return Workspace(present_folder(self.desk()), None if self.is_teacher() else self.quota_bytes)

    def _linked(self) -> dict[str, str]:
        return {
            source if source.startswith(("example:", "study:")) else linked_id(Path(source)): source
            for source in self.sources
        }

    def first_study(self) -> str:
        return next(iter(self._linked()), "")

    def studies(self) -> dict[str, str]:
        """Every study that this visitor may open, by id."""
        linked = {
            key: Path(source).resolve().name for key, source in self._linked().items() if key.startswith("linked:")
        }
        shared = Workspace(present_folder(paths.home())).names() if self.classroom else {}
        offered = {key: name for key, name in shared.items() if key in self.sources}
        simulated = {key: f"{definition['title']} (simulated)" for key, definition in examples().items()}
        return {**linked, **offered, **self.workspace().names(), **simulated}

    def source_of(self, study_id: str) -> str:
        """What `open_study` takes for this study. A visitor is never told a path on the server."""
        if self.classroom:
            return study_id if study_id.startswith("example:") else ""
        return str(Path(self._linked()[study_id]).resolve()) if study_id.startswith("linked:") else study_id

    def owns(self, study_id: str) -> bool:
        """Whether this visitor may change the study."""
        return study_id in self.workspace().names()

    def may_copy(self, study_id: str) -> bool:
        """Not in a classroom: a copy can be exported, and the teacher's files may name people."""
        return not self.classroom and study_id.startswith("linked:") and study_id in self._linked()

    def copy(self, study_id: str) -> str:
        if not self.may_copy(study_id):
            raise InputError(NOT_COPIED())
        return store_copy(self.workspace(), Path(self._linked()[study_id]), self.rate_hz, self.layout)

    def open(self, study_id: str) -> Study:
        """Only ids are accepted here: nothing that a browser sends is ever taken as a path."""
        workspace = self.workspace()
        if study_id.startswith("example:"):
            study = open_example(study_id)
        elif study_id.startswith("linked:") and study_id in self._linked():
            path, given = Path(self._linked()[study_id]), (self.rate_hz, self.layout)
            study = _kept_open(path, repr(given), lambda: open_path(path, *given))
        else:
            owner = workspace_for(paths.home(), study_id) if study_id in self.sources else workspace
            study = _kept_open(owner.folder(study_id), "", lambda: owner.open(study_id))
        study = with_forms(workspace.edited(study), self.forms)
        if self.channels:
            study = for_script(study, {}, (), self.channels)
            trials = with_differences(study, self.channels).trials
            study = replace(study, trials=tuple(with_emg(trial, self.channels) for trial in trials))
        return study

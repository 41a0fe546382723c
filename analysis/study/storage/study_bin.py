"""Deleted studies. Each waits here for 30 days, and its corrections, kept views and lab answers wait with it."""

import math
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

from analysis.errors import InputError
from analysis.messages import Wording
from analysis.study.storage import lab_work, report_views
from analysis.study.storage.disk import retry, writing
from analysis.study.storage.workspace import STUDY_ID, Workspace, table_in

DAYS_KEPT = 30
_DAY_S = 24 * 3600
_STAMP = "deleted"  # a file that holds the time of the deletion
NOT_IN_THE_BIN = Wording("not-in-the-bin", "That study is no longer in the bin. Reload the page.")


@dataclass(frozen=True)
class Deleted:
    id: str
    name: str
    days_left: int


def delete(workspace: Workspace, study_id: str) -> None:
    folder = workspace.folder(study_id)
    with workspace.journal(study_id).locked():
        (workspace.root / "bin").mkdir(exist_ok=True)
        (folder / _STAMP).write_text(str(time.time()))
        retry(folder.rename, workspace.root / "bin" / folder.name)


def _folder(workspace: Workspace, study_id: str) -> Path:
    match = STUDY_ID.fullmatch(study_id)
    if not match or not (folder := workspace.root / "bin" / match[1]).exists():
        raise InputError(NOT_IN_THE_BIN())
    return folder


def restore(workspace: Workspace, study_id: str) -> None:
    if not workspace.holds(study_id):
        folder = _folder(workspace, study_id)
        with writing():
            retry(folder.rename, workspace.root / "studies" / folder.name)


def delete_for_good(workspace: Workspace, study_id: str) -> None:
    folder = _folder(workspace, study_id)
    report_views.forget_study(workspace, study_id)
    lab_work.forget_study(workspace, study_id)
    workspace.journal(study_id).remove()
    with writing():
        # One rename takes it off the list whole, however far the removal then gets.
        shutil.rmtree(retry(folder.rename, folder.with_name(f"removed-{folder.name}")), ignore_errors=True)


def _days_left(folder: Path) -> int:
    try:
        return math.ceil(DAYS_KEPT - (time.time() - float((folder / _STAMP).read_text())) / _DAY_S)
    except (OSError, ValueError):
        return DAYS_KEPT


def deleted_studies(workspace: Workspace) -> list[Deleted]:
    """The latest first. Those whose time is up are removed."""
    found = []
    for folder in workspace.root.glob("bin/*"):
        if not STUDY_ID.fullmatch(study_id := f"study:{folder.name}"):
            shutil.rmtree(folder, ignore_errors=True)
        elif (days := _days_left(folder)) > 0:
            found.append(Deleted(study_id, table_in(folder).read().name, days))
        else:
            delete_for_good(workspace, study_id)
    return sorted(found, key=lambda each: (-each.days_left, each.name))

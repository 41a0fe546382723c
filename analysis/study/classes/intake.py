"""Stores an upload: as a class if it holds hand-ins or several exports, and else as any other."""

import shutil
from functools import partial
from pathlib import Path

from analysis.errors import InputError
from analysis.study.classes import arrivals
from analysis.study.classes.pooling import pool
from analysis.study.storage import archives, uploads
from analysis.study.storage.disk import writing
from analysis.study.storage.documents import Document
from analysis.study.storage.records import Exported, Journal, Table
from analysis.study.storage.table_edits import changing_table
from analysis.study.storage.transactions import transaction
from analysis.study.storage.workspace import Workspace, new_table

CLASS_NAME = "Class"


def _check_any(table: Table) -> None:
    if not table.members:
        raise InputError(uploads.NONE_READ(problems=[each.message() for each in table.problems[:3]]))


def store_class(workspace: Workspace, token: str, name: str, *, into: str = "") -> str:
    """Pools an upload, however few it holds, as a new study or into a stored one. Gives the study's id."""
    upload = uploads.incoming(workspace, token)
    try:
        found, refusals = arrivals.gather(upload / "files", upload / "unpacked", shutil.move, room=workspace.room())
        if into:
            with transaction(workspace, into) as own, changing_table(workspace, into, "adding hand-ins") as table:
                pool(workspace.folder(into) / "files", table, own.journal, found, refusals)
            return into
        table, journal = new_table(name, [], []), Journal()
        pool(upload / "class" / "files", table, journal, found, refusals)
        _check_any(table)
        return uploads.adopt(workspace, upload / "class", table, journal)
    finally:
        uploads.discard(workspace, token)


def store(workspace: Workspace, token: str, name: str, *, into: str = "") -> str:
    files = uploads.incoming(workspace, token) / "files"
    if not arrivals.is_a_class(files, dropped=True, joining=bool(into)):
        return uploads.store(workspace, token, name, into=into)
    # Loose files are named after the first, who is only one of the class.
    by_first_file = any(name.startswith(f"{path.stem} and ") for path in files.iterdir())
    return store_class(workspace, token, CLASS_NAME if by_first_file else name, into=into)


def pool_copy(source: Path, target: Path, *, depth: int) -> None:
    """Makes `target` an unpacked export of the class in `source`, which is only read."""
    copy = partial(shutil.copytree, copy_function=shutil.copyfile)
    found, refusals = arrivals.gather(source, target.with_name("unpacked"), copy, depth=depth)
    study = Exported(name=CLASS_NAME, entries=[])
    with writing():
        pool(target / "files", study, study, found, refusals)
    _check_any(study)
    Document(target / archives.MANIFEST, Exported, "this class").write(study)

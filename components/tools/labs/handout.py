"""A lab with its recipe and data as one file: an exported study's zip, with `lab.md` and `recipe.json` added."""

import secrets
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from analysis import cache
from analysis.errors import InputError
from analysis.messages import IN_FILE
from analysis.recipe import recipe_text
from analysis.study.storage import archives, uploads
from analysis.study.storage.disk import writing
from analysis.study.storage.lab_work import Received, lab_work, working
from components.page.navigation import Site
from components.page.selection import recipe_from
from components.tools.labs import messages
from components.tools.labs.attempt import Attempt
from components.tools.labs.shelf import received_lab, text_of

SUFFIX = ".myolab"
_LAB, _RECIPE = "lab.md", "recipe.json"


def hand_out(site: Site, attempt: Attempt, stream: IO[bytes], *, with_data: bool) -> None:
    """The recipe is the lab's settings with what was changed on the way. Answers are never included."""
    if with_data:
        if not site.library.owns(attempt.place.study):
            raise InputError(messages.NOT_STORED())
        uploads.export(site.library.workspace(), attempt.place.study, stream)
    preset, recipe, _ = recipe_from(attempt.carried(len(attempt.lab.steps)))
    with writing(), zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_LAB, attempt.lab.source)
        archive.writestr(_RECIPE, recipe_text(recipe, preset))


def _unpacked(file: Path, name: str, room: float) -> Received:
    if not name.lower().endswith(SUFFIX) and not zipfile.is_zipfile(file):
        return Received(text=text_of(file))
    try:
        archives.unpack(file, folder := file.parent / "handout", room=room)
    except InputError as error:
        raise InputError(IN_FILE(file=name[:80], cause=error)) from None
    if not (folder / _LAB).is_file():
        raise InputError(messages.HOLDS_NO_LAB(file=name[:80]))
    recipe = text_of(folder / _RECIPE) if (folder / _RECIPE).is_file() else ""
    return Received(text=text_of(folder / _LAB), recipe=recipe)


def take_in(site: Site, name: str, chunks: Iterable[bytes]) -> str:
    """Store a lab's text file or a handout, and give its id. A faulty one stores nothing."""
    workspace, token = site.library.workspace(), secrets.token_hex(10)
    try:
        file = uploads.receive(workspace, token, "upload", chunks)
        lab_id = "handed-" + cache.file_hash(file)[:12]
        received = _unpacked(file, name, workspace.room())
        received_lab(site, received, name)
        earlier = lab_work(workspace).received.get(lab_id)
        if earlier and site.library.owns(earlier.study):
            return lab_id
        if (file.parent / "handout" / archives.MANIFEST).is_file():
            file.unlink()
            received.study = uploads.store(workspace, token, name)
    finally:
        uploads.discard(workspace, token)
    with working(workspace) as work:
        work.received[lab_id] = received
    return lab_id

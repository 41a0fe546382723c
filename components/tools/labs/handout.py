"""A lab with its recipe and data as one file: an exported study's zip, with the lab, recipe and choices added."""

import secrets
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO

import pydantic

from analysis import cache
from analysis.errors import InputError
from analysis.messages import IN_FILE
from analysis.pipeline.facts import facts_of, with_facts
from analysis.recipe import recipe_text
from analysis.study.storage import archives, uploads
from analysis.study.storage.disk import writing
from analysis.study.storage.lab_work import Received, lab_work, working
from components.page.navigation import Site
from components.page.selection import recipe_from
from components.tools.labs import messages
from components.tools.labs.attempt import Attempt, attempt_at
from components.tools.labs.lab_file import is_choice
from components.tools.labs.shelf import received_lab, text_of

SUFFIX = ".myolab"
_LAB, _RECIPE, _CHOICES = "lab.md", "recipe.json", "choices.json"
_BY_STEP = pydantic.TypeAdapter(dict[str, dict[str, str]])


def hand_out(site: Site, attempt: Attempt, stream: IO[bytes], *, with_data: bool) -> None:
    """The recipe is the lab's settings with what was changed on the way. Answers are never included."""
    choices = {step.title: attempt.choices(step) for step in attempt.lab.steps}
    if with_data:
        if not site.library.owns(attempt.study):
            raise InputError(messages.NOT_STORED())
        uploads.export(site.library.workspace(), attempt.study, stream)
    preset, recipe, _ = recipe_from(attempt.carried())
    if not with_data:  # otherwise the export holds them
        with suppress(InputError):  # a lab can be handed out before any data is chosen
            recipe = with_facts(recipe, facts_of(site.library.open(attempt.study), recipe))
    with writing(), zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_LAB, attempt.lab.source)
        archive.writestr(_RECIPE, recipe_text(recipe, preset))
        archive.writestr(_CHOICES, _BY_STEP.dump_json(choices, indent=1))


def _choices(file: Path, name: str) -> dict[str, dict[str, str]]:
    try:
        found = _BY_STEP.validate_json(text_of(file)) if file.is_file() else {}
    except pydantic.ValidationError:
        raise InputError(messages.DAMAGED_CHOICES(file=name[:80])) from None
    return {title: {key: value for key, value in own.items() if is_choice(key)} for title, own in found.items()}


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
    return Received(text=text_of(folder / _LAB), recipe=recipe, choices=_choices(folder / _CHOICES, name))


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
        attempt = attempt_at(site, work, lab_id, received.study)
        for step in attempt.lab.steps if received.study else ():  # before the student can rename anything
            attempt.begin(step)
    return lab_id

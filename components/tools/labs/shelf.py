"""The labs on offer: the built-in ones, the teacher's in `MYOSCOPE_HOME/labs`, and those that were handed out."""

import re
from dataclasses import replace
from pathlib import Path

from analysis import paths
from analysis.errors import InputError
from analysis.formats.common.decoding import open_text
from analysis.recipe import PARAMETERS, make_recipe, parse_recipe
from analysis.study.storage.lab_work import LabWork, Received
from components.page.links import link_values
from components.page.navigation import Site
from components.tools.labs import messages
from components.tools.labs.lab_file import LONGEST, Lab, parse_lab


def text_of(file: Path) -> str:
    try:
        with open_text(file) as stream:
            return stream.read(LONGEST + 1)
    except OSError as error:
        raise InputError(messages.UNREADABLE(file=file.name, reason=error.strerror)) from None


def _files() -> dict[str, Path]:
    """By id. A number before a name gives the order; a teacher's file replaces the built-in one of its name."""
    return {
        re.sub(r"^\d+-", "", file.stem): file
        for folder in (paths.DATA, paths.home())
        for file in sorted((folder / "labs").glob("[!.]*"))
        if file.suffix.lower() in (".md", ".txt")
    }


def received_lab(site: Site, received: Received, name: str = "A lab that you opened") -> Lab:
    lab = parse_lab(received.text, name, site.pages)
    if not received.recipe:
        return lab
    preset, recipe = parse_recipe(received.recipe.encode())
    others = {key: value for key, value in lab.settings.items() if key not in PARAMETERS}
    return replace(lab, settings={**others, "preset": preset, **link_values(recipe.differences(make_recipe(preset)))})


def lab_ids(work: LabWork) -> list[str]:
    return [*reversed(work.received), *_files()]


def find_lab(site: Site, work: LabWork, lab_id: str) -> Lab:
    if lab_id in work.received:
        return received_lab(site, work.received[lab_id])
    if not (file := _files().get(lab_id)):
        raise InputError(messages.LAB_GONE())
    return parse_lab(text_of(file), file.name, site.pages)

"""Provokes a message, does what it says, and looks again."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace

import pytest

from analysis.errors import InputError
from analysis.messages import Message, Wording
from analysis.model import Correction, Study
from analysis.pipeline.facts import start_run
from analysis.pipeline.tables import frame_of, parts_of
from analysis.recipe import make_recipe
from analysis.study.storage import corrections, uploads
from components.page.captions import notes_of
from components.page.links import link_values
from components.page.navigation import Site
from components.page.selection import Selection
from components.tools.explore import explored
from pages import PAGES
from tests.stored import Stored
from tests.support import TOKEN, write_csv


class Desk(Stored):
    """A user's stored study. A file is given as its columns, or as its text."""

    def add(self, files):
        for name, content in files.items():
            if isinstance(content, dict):
                content = write_csv(self.workspace.root.parent / "written" / name, **content).read_text("utf-8")
            uploads.receive(self.workspace, TOKEN, name, [content if isinstance(content, bytes) else content.encode()])
        self.id = uploads.store(self.workspace, TOKEN, "Mine", into=self.id)

    @property
    def titles(self):
        return [entry.title for entry in self.workspace.entries(self.id)]

    def mark(self, changes):
        """`changes` gives the Chart's marks from a run."""
        run = start_run(self.open(), make_recipe())
        corrections.mark(self.workspace, run.whole_study, changes(run))

    def mark_artefact(self, channel, start_s, end_s):
        study = self.open()
        corrections.correct(
            self.workspace, study, Correction("artefact", study.trials[0].content_id, channel, start_s, end_s)
        )


@dataclass(frozen=True)
class Case:
    """`planted` makes a study, or files to drop. `view` is a table's name, or `/page/tab`.

    Without `edit`, the message's button is pressed. `edit` does on a `Desk` what the message says to do at its place.
    `earlier` is an edit that provokes it.
    `read` takes a number from the view's table, which must end nearer to `truth`, and within a share `within` of it.
    """

    wording: Wording
    planted: Callable[[], Study | dict]
    view: str
    settings: Mapping[str, object] = field(default_factory=dict)
    read: Callable | None = None
    truth: float = math.nan
    within: float = 0.1
    edit: Callable[[Desk], object] | None = None
    earlier: Callable[[Desk], object] | None = None

    @property
    def kind(self):
        return "place" if self.edit else "fix"


def first(column):
    return lambda table: table[column].iloc[0]


def mean(column):
    return lambda table: table[column].mean()


def over(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: f"{case.wording.code}-{case.kind}")


def follows(wording, kind):
    """Marks a test that follows a remedy which no `Case` can describe."""

    def marked(test):
        test.follows = (wording.code, kind)
        return test

    return marked


def quoted(message):
    return [message, *(each for cause in message.causes for each in quoted(cause))]


@dataclass
class Seen:
    selection: Selection
    messages: list[Message]
    warnings: list[Message]
    refusal: Message | None
    number: float

    def saying(self, wording):
        return [message for message in self.messages if any(each.is_a(wording) for each in quoted(message))]

    def idle_buttons(self):
        recipe = self.selection.recipe
        return [each for each in self.messages if each.fix and recipe.changed(each.fix) == recipe]


def look(study, view, settings, read=None):
    library = SimpleNamespace(open=lambda _: study, first_study=lambda: study.id, owns=lambda _: True)
    query, refusal, number = link_values(settings), None, math.nan
    path, _, tab = view.rpartition("/")
    selection = Site(PAGES, library).visit(path, {**query, "tab": tab}) if path else Selection(library, query, "")
    try:
        if path:
            source = next(iter(explored(selection).sources), None)
            parts = read and parts_of(selection.run_for(source, quiet=True), source.table)
        else:
            parts = parts_of(selection.run, view)
        number = float(read(frame_of(parts))) if read and parts else math.nan
    except InputError as error:
        refusal = error.message
    notes = [note for note in notes_of(selection) if note.level != "method"]
    refusals = [refusal] if refusal else []
    warnings = [note.message for note in notes if note.level == "warning"]
    return Seen(selection, refusals + [note.message for note in notes], refusals + warnings, refusal, number)


def leads_back(message, before, after):
    """Whether its button would restore a setting that the remedy changed."""
    old, new = before.selection.recipe, after.selection.recipe
    return any(new.changed(message.fix).settings()[key] == old.settings()[key] for key in new.differences(old))


def follow(case: Case, folder: Path):
    planted = case.planted()
    desk = None if isinstance(planted, Study) else Desk(folder / "home", planted)
    if case.earlier:
        case.earlier(desk)
    before = look(desk.open() if desk else planted, case.view, case.settings, case.read)
    assert before.saying(case.wording), f"It was not provoked. Said: {before.messages}"
    message, settings = before.saying(case.wording)[0], case.settings
    if case.edit:
        case.edit(desk)
    else:
        assert message.fix, f"It has no button: {message}"
        settings = {**settings, **message.fix}
    after = look(desk.open() if desk else planted, case.view, settings, case.read)
    assert not after.refusal, f"It led to a refusal: {after.refusal}"
    assert not after.saying(case.wording), f"It stayed: {after.saying(case.wording)}"
    idle = before.idle_buttons() + after.idle_buttons()
    assert not idle, f"A button changes nothing: {idle}"
    if message in before.warnings:  # a remark's button may well undo a good choice
        back = [each for each in after.warnings if leads_back(each, before, after)]
        assert not back, f"It leads in a circle: {back}"
    if case.read:
        assert after.number == pytest.approx(case.truth, rel=case.within, abs=0 if case.truth else case.within), (
            after.number
        )
        was_nearer = abs(before.number - case.truth) <= abs(after.number - case.truth)  # False if there was no number
        assert not was_nearer, f"From {before.number} to {after.number}, for {case.truth}"

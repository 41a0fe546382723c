"""One student's way through one lab, on one study."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from analysis.errors import InputError
from analysis.messages import Message
from analysis.model import Anchor, Reference, Study
from analysis.pipeline.references import Resolved, anchored, resolved
from analysis.recipe import make_recipe
from analysis.study.storage.lab_work import LabWork, Place, StepWork
from analysis.study.storage.report_views import Numbers
from components.page.links import link_values
from components.page.navigation import Site
from components.page.selection import recipe_from
from components.tools.kept import (
    RECORDING_KEYS,
    UNCUT,
    changes_between,
    is_of_study,
    key_numbers,
    was_cut_since,
    without_what_is_spared,
)
from components.tools.labs import messages
from components.tools.labs.lab_file import Lab, Step, is_choice
from components.tools.labs.shelf import find_lab

# These belong to one plot. Any other change holds for the later steps too.
_NOT_CARRIED = ("zoom", "title", "label.", "pin", "sweep", "chart.start", "chart.end", "response.sweep")
_PICKING = (*RECORDING_KEYS, "channel", "segments.", "generator.")


def _spelled_out(query: Mapping[str, str]) -> dict[str, str]:
    preset, recipe, _ = recipe_from(query)
    return {**query, "preset": preset, **link_values(recipe.settings())}


def _usual(query: Mapping[str, str]) -> dict[str, str]:
    return {"preset": "standard", **link_values(make_recipe(recipe_from(query)[0]).settings())}


def _carried(changes: Mapping[str, str]) -> dict[str, str]:
    return {key: value for key, value in changes.items() if not key.startswith(_NOT_CARRIED)}


def _picking(changes: Mapping[str, str]) -> dict[str, str]:
    """Those that decide which signal is shown."""
    return {key: value for key, value in changes.items() if key.startswith(_PICKING)}


@dataclass(frozen=True)
class Attempt:
    """Its places count from 0, where the data is chosen, through the lab's steps to the report.

    A step's link is made of layers, each with its own anchors: the lab's settings, what the teacher and the student
    changed in earlier steps, the step's own link, and what they changed in that.
    """

    site: Site
    id: str
    lab: Lab
    work: LabWork
    study: str

    @property
    def place(self) -> Place:
        return self.work.places.setdefault(self.id, Place())

    @property
    def last(self) -> int:
        return len(self.lab.steps) + 1

    @property
    def on_example(self) -> bool:
        return self.study == self.lab.example

    @property
    def borrows_study(self) -> bool:
        """Another lab is being done on the study, and this one has no answer there yet."""
        begun = any(
            place.study == self.study and place.step for lab_id, place in self.work.places.items() if lab_id != self.id
        )
        answered = any(
            done.answer.strip() for studies in self.work.work.values() for done in studies.get(self.study, {}).values()
        )
        return (begun or answered) and not self.answered(self.study)

    @property
    def student(self) -> str:
        return self.work.students.get(self.study, "")

    @cached_property
    def _opened(self) -> Study:
        return self.site.library.open(self.study)

    def step(self, title: str) -> Step:
        if not (step := next((step for step in self.lab.steps if step.title == title), None)):
            raise InputError(messages.STEP_GONE())
        return step

    def done(self, step: Step) -> StepWork:
        return self.work.steps(self.id, self.study).setdefault(step.title, StepWork())

    def answered(self, study: str) -> int:
        done = self.work.steps(self.id, study)
        return sum(bool(done[step.title].answer.strip()) for step in self.lab.steps if step.title in done)

    def _own(self, step: Step) -> dict[str, str]:
        return {**step.query, **(step.example_query if self.on_example else {})}

    def _handed(self, step: Step) -> Mapping[str, str]:
        received = self.work.received.get(self.id)
        chosen = received.choices.get(step.title, {}) if received else {}
        on_its_data = received and received.study == self.study
        return {key: value for key, value in chosen.items() if on_its_data or key != "recording"}

    def _given(self, query: Mapping[str, str]) -> Reference:
        """Something that the teacher wrote or chose."""
        anchors = (self.done(step).given or {} for step in reversed(self.lab.steps))
        return Reference(query, {key: anchor for own in anchors for key, anchor in own.items()})

    def _changed(self, step: Step) -> Reference:
        return Reference(self.done(step).changes, self.done(step).anchors or {})

    def _earlier(self, count: int) -> list[Reference]:
        layers = [self._given(self.lab.settings)]
        for step in self.lab.steps[:count]:
            changed = self._changed(step)
            layers += [self._given(self._handed(step)), Reference(_carried(changed.query), changed.anchors)]
        return layers

    def _layers(self, step: Step) -> list[Reference]:
        """Those of the step's view before the student touches it."""
        layers, own = self._earlier(self.lab.steps.index(step)), self._own(step)
        if own.keys() & RECORDING_KEYS:
            layers.append(Reference({"recording": ""}))  # which would overrule the step's subject or condition
        return [*layers, self._given(own), self._given(self._handed(step)), Reference({"study": self.study})]

    def _merged(self, layers: Sequence[Reference]) -> Resolved:
        """In the study's present names. A later layer overrules an earlier one, also where that has lost something."""
        recipe = recipe_from({key: value for layer in layers for key, value in layer.query.items()})[1]
        query, gone = dict[str, str](), dict[str, Message]()
        for layer in layers:
            found = resolved(self._opened, layer, recipe) if layer.anchors else Resolved(dict(layer.query), {})
            query |= found.query
            gone = {key: said for key, said in gone.items() if key not in found.query} | found.gone
        return Resolved(query, gone)

    def carried(self) -> dict[str, str]:
        """The lab's settings, with what was changed in all its steps."""
        return self._merged(self._earlier(len(self.lab.steps))).query

    def choices(self, step: Step) -> dict[str, str]:
        """The recording, the channel and the names that were chosen in the step, which no recipe holds."""
        found = self._merged([self._given(self._handed(step)), self._changed(step)])
        if found.gone:
            raise InputError(messages.STEP_LACKS(title=step.title, cause=next(iter(found.gone.values()))))
        return {key: value for key, value in found.query.items() if is_choice(key)}

    def _as_left(self, step: Step) -> Resolved:
        found = self._merged([*self._layers(step), self._changed(step)])
        usual = _usual(found.query)
        return Resolved({key: value for key, value in found.query.items() if value != usual.get(key, "")}, found.gone)

    def _on_screen(self, step: Step, query: Mapping[str, str]) -> dict[str, str]:
        shown = {}
        with suppress(InputError):
            visit = self.site.visit(step.path, query)
            shown["recording"] = visit.trial.name
            shown["channel"] = visit.signal.name
        return shown

    def _held_to(self, step: Step, query: dict[str, str], seen: Mapping[str, str]) -> dict[str, str]:
        """The link, with the recording and the channel spelled out if it would otherwise show others."""
        if seen.items() <= self._on_screen(step, query).items():
            return query
        with suppress(InputError):
            visit = self.site.visit(step.path, {**query, **seen})
            if was_cut_since(visit):
                return query if is_of_study(visit.view()) else {**query, **seen, **UNCUT}
        return {**query, **seen}

    def view(self, step: Step) -> Resolved:
        """The step's view as the student left it, on the signal that the answer is about."""
        found = self._as_left(step)
        if seen := self.done(step).seen:
            about = resolved(self._opened, seen, recipe_from(found.query)[1])
            gone = about.gone | {key: said for key, said in found.gone.items() if key not in RECORDING_KEYS}
            found = Resolved(self._held_to(step, found.query, about.query), gone)
        return without_what_is_spared(self.site, step.path, found)

    def query(self, step: Step) -> dict[str, str]:
        return self.view(step).query

    def _anchors(self, step: Step, query: Mapping[str, str]) -> dict[str, Anchor]:
        run = self.site.visit(step.path, self._as_left(step).query).run
        return dict(anchored(run, query).anchors) if run.whole_study.id == self.study else {}

    def begin(self, step: Step) -> None:
        """From now on, the names in the lab's text stand for what has them now. Its times stay as they are written."""
        if step.path and self.done(step).given is None:
            given = (self.lab.settings, self._own(step), self._handed(step))
            anchors = {key: anchor for query in given for key, anchor in self._anchors(step, query).items()}
            self.done(step).given = {key: anchor for key, anchor in anchors.items() if "=" in key}

    def note_signal(self, step: Step) -> None:
        """An answer is about the signal on the screen, also where nobody chose it."""
        done = self.done(step)
        if step.path and done.answer.strip() and not done.seen and not (found := self._as_left(step)).gone:
            shown = self._on_screen(step, found.query)
            done.seen = Reference(shown, self._anchors(step, shown))

    def numbers(self, step: Step) -> Numbers | None:
        """The key numbers of the step's view, where it has one."""
        with suppress(InputError):
            if step.path and not (found := self.view(step)).gone:
                visit = self.site.visit(step.path, found.query)
                return key_numbers(visit, visit.view()) if visit.study.id == self.study else None
        return None

    def caution(self, step: Step) -> Message | None:
        """What must stand beside the answer, if the numbers are no longer those that it was written under."""
        done = self.done(step)
        if not (done.answer.strip() and done.numbers and (now := self.numbers(step)) is not None):
            return None
        changes = changes_between(done.numbers, now)
        return messages.NUMBERS_DIFFER(changes=changes) if changes else None

    def _store(self, step: Step, changes: Mapping[str, str]) -> None:
        done = self.done(step)
        done.changes, done.anchors = dict(changes), {}
        done.anchors = self._anchors(step, self._as_left(step).query | done.changes) if changes else {}

    def change(self, step: Step, changes: Mapping[str, str]) -> None:
        """`changes` are in the study's present names. The answers from here on are about the signal that they pick."""
        moves_later = _picking(changes) != _picking(self._merged([self._changed(step)]).query)
        self._store(step, changes)
        for each in self.lab.steps[self.lab.steps.index(step) :] if moves_later else [step]:
            self.done(each).seen = None
            self.note_signal(each)

    def _differences(self, step: Step, query: Mapping[str, str]) -> dict[str, str]:
        """Only these are kept, so that a later change in an earlier step still reaches this one."""
        prepared = self._merged(self._layers(step))
        before, now = _spelled_out(prepared.query), _spelled_out(query)
        keys = [key for key in before | now if key not in ("study", "tab")]
        return {
            key: now.get(key, "") for key in keys if now.get(key, "") != before.get(key, "") or key in prepared.gone
        }

    def remember(self, step: Step, query: Mapping[str, str]) -> None:
        query, shown, left = self.site.visit(step.path, query).link, self.view(step), self._as_left(step)
        if shown.gone or left.gone or _picking(_spelled_out(query)) != _picking(_spelled_out(shown.query)):
            self.change(step, self._differences(step, query))
        else:  # what only holds the view to its answer is no choice, and must not reach later steps
            others = {key: value for key, value in query.items() if key not in _picking(query)}
            self._store(step, self._differences(step, others | _picking(left.query)))

    def let_go(self, step: Step) -> None:
        """The student agrees to see the step without what has gone."""
        found = self._as_left(step)
        rest = {key: value for key, value in found.query.items() if key not in found.gone}
        self.change(step, self._differences(step, rest))


def attempt_at(site: Site, work: LabWork, lab_id: str, study: str | None = None) -> Attempt:
    """On the study that the lab was last done on, unless another is given."""
    last = work.places.get(lab_id, Place()).study
    return Attempt(site, lab_id, find_lab(site, work, lab_id), work, last if study is None else study)

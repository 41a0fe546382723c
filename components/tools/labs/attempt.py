"""One student's way through one lab, on one study."""

from collections.abc import Mapping
from dataclasses import dataclass

from analysis.errors import InputError
from analysis.recipe import make_recipe
from analysis.study.storage.lab_work import LabWork, Place, StepWork
from components.page.links import link_values
from components.page.navigation import Site
from components.page.selection import recipe_from
from components.tools.labs import messages
from components.tools.labs.lab_file import Lab, Step
from components.tools.labs.shelf import find_lab

_RECORDING = ("recording", "subject", "condition")
# These belong to one plot. Any other change holds for the later steps too.
_NOT_CARRIED = ("zoom", "title", "label.", "pin", "sweep", "chart.start", "chart.end", "response.sweep")


def _spelled_out(query: Mapping[str, str]) -> dict[str, str]:
    preset, recipe, _ = recipe_from(query)
    return {**query, "preset": preset, **link_values(recipe.settings())}


@dataclass(frozen=True)
class Attempt:
    """Its places count from 0, where the data is chosen, through the lab's steps to the report."""

    id: str
    lab: Lab
    work: LabWork

    @property
    def place(self) -> Place:
        return self.work.places.setdefault(self.id, Place())

    @property
    def last(self) -> int:
        return len(self.lab.steps) + 1

    @property
    def on_example(self) -> bool:
        return self.place.study == self.lab.example

    def step(self, title: str) -> Step:
        if not (step := next((step for step in self.lab.steps if step.title == title), None)):
            raise InputError(messages.STEP_GONE())
        return step

    def done(self, step: Step) -> StepWork:
        return self.work.steps(self.id, self.place.study).setdefault(step.title, StepWork())

    def answered(self, study: str) -> int:
        done = self.work.steps(self.id, study)
        return sum(bool(done[step.title].answer.strip()) for step in self.lab.steps if step.title in done)

    def carried(self, before: int) -> dict[str, str]:
        """The lab's settings, with what was changed in that many steps."""
        query = dict(self.lab.settings)
        for step in self.lab.steps[:before]:
            query |= {key: value for key, value in self.done(step).changes.items() if not key.startswith(_NOT_CARRIED)}
        return query

    def prepared(self, step: Step) -> dict[str, str]:
        """The step's view before the student touches it."""
        own = {**step.query, **(step.example_query if self.on_example else {})}
        query = self.carried(self.lab.steps.index(step))
        if own.keys() & _RECORDING:
            query.pop("recording", None)  # which would overrule the step's subject or condition
        return {**query, **own, "study": self.place.study}

    def query(self, step: Step) -> dict[str, str]:
        """The step's view as the student left it."""
        query = self.prepared(step) | self.done(step).changes
        usual = {"preset": "standard", **link_values(make_recipe(recipe_from(query)[0]).settings())}
        return {key: value for key, value in query.items() if value != usual.get(key, "")}

    def remember(self, step: Step, query: Mapping[str, str]) -> None:
        """Only the differences are kept, so that a later change in an earlier step still reaches this one."""
        before, now = _spelled_out(self.prepared(step)), _spelled_out(query)
        keys = [key for key in before | now if key not in ("study", "tab")]
        self.done(step).changes = {key: now.get(key, "") for key in keys if now.get(key, "") != before.get(key, "")}


def attempt_at(site: Site, work: LabWork, lab_id: str) -> Attempt:
    return Attempt(lab_id, find_lab(site, work, lab_id), work)

"""After any sequence of edits, all that was made points at the same planted samples, or says that they are gone."""

import io
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock
from urllib.parse import urlencode

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from analysis import cache
from analysis.errors import InputError
from analysis.model import Correction, Marks, Segment
from analysis.study.storage import corrections, edits, layouts, transactions, uploads
from myoscope.application import create_app
from tests.stored import Stored
from tests.support import TOKEN, emg

LENGTH = 2000
FILES = ["S1_before.csv", "S1_after.csv", "S2_before.csv", "S2_after.csv"]
COLUMNS = ["RF", "VM"]
PLANTED = {file: {"RF": emg(2, seed=at), "VM": emg(2, seed=at + 9)} for at, file in enumerate(FILES)}
LAYOUTS = [
    "names=0 numbers=2 columns=skip,emg,emg rate=1000",  # other names
    "names=1 columns=skip,emg,emg rate=2000",
    "names=1 columns=time-s,emg,skip",
    "names=0 numbers=2 columns=skip,skip,emg rate=1250",
    "",  # as at first
]
STEPS = ["One", "Two"]
LAB = "myoscope lab: 1\ntitle: Mine\n" + "".join(f"## {step}\nlink: /envelope\nquestion: Why?\n" for step in STEPS)
files, columns, picks = st.sampled_from(FILES), st.sampled_from(COLUMNS), st.integers(0, 7)
spans = st.sampled_from([(100, 600), (700, 1200), (1300, 1900)])
labels = st.sampled_from(["before", "after", "S1", "S2", "10 kg"])


@dataclass(frozen=True)
class Stretch:
    file: str
    column: str
    span: tuple[int, int]


def found_among_the_planted(samples):
    (stretch,) = [
        Stretch(file, column, (int(start), int(start) + len(samples)))
        for file in FILES
        for column, planted in PLANTED[file].items()
        for start in np.flatnonzero(np.abs(planted - samples[0]) < 1e-9)
        if np.allclose(planted[start : start + len(samples)], samples)
    ]
    return stretch


def file_of(trial):
    return found_among_the_planted(trial.load().channels[0].samples).file


def channels_of(trial):
    """By their planted columns, of which a layout may skip one."""
    return {found_among_the_planted(each.samples).column: each for each in trial.load().channels}


def channel_of(trial, column):
    """The other one, where this is skipped."""
    return channels_of(trial).get(column, trial.load().channels[0])


def stretch_of(channel, made):
    start, end = (round(time_s * channel.rate_hz) for time_s in (made.start_s, made.end_s))
    return found_among_the_planted(channel.samples[start:end])


class Edits(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self.environment = mock.patch.dict(os.environ, MYOSCOPE_HOME=self.folder.name)
        self.environment.start()
        (labs := Path(self.folder.name, "labs")).mkdir()
        (labs / "mine.md").write_text(LAB)
        self.own = Stored(Path(self.folder.name), {file: PLANTED[file] for file in FILES[:3]})
        self.kept, self.answered = {}, {}
        self.marked, self.corrected = frozenset(), frozenset()
        self.after_step = {None: (self.marked, self.corrected)}
        self.restart()
        self.go(study=self.own.id)

    def teardown(self):
        self.environment.stop()
        self.folder.cleanup()

    def go(self, **place):
        return self.client.post("/api/lab/step", query_string={"lab": "mine", **place}).json

    def last_step(self):
        step = transactions.last_step(self.own.workspace, self.own.id)
        return step and step.id

    def trial(self, pick):
        trials = self.own.open().trials
        return trials[pick % len(trials)]

    def title(self, pick):
        rows = self.own.workspace.entries(self.own.id)
        return rows[pick % len(rows)].title

    def names_in_file(self, title):
        row = edits.entry_called(self.own.workspace.entries(self.own.id), title)
        return edits.channel_names(self.own.workspace.folder(self.own.id) / "files", row)

    def on_screen(self, query):
        return found_among_the_planted(self.site.visit("/envelope", query).signal.samples())

    def link(self, pick, column, by):
        trials = self.site.visit("/envelope", {"study": self.own.id}).study.trials
        trial = trials[pick % len(trials)]
        choice = {"recording": {"recording": trial.name}, "labels": {"subject": trial.subject}, "default": {}}[by]
        return {"study": self.own.id, **choice, "channel": channel_of(trial, column).name}

    @initialize(pick=picks, column=columns)
    def start_with_something_made(self, pick, column):
        self.keep(pick, column, "recording")
        self.answer(0, pick + 1, column, "labels")

    @rule()
    def restart(self):
        cache.results.clear()
        server = create_app().server
        self.client, self.site = server.test_client(), server.config["SITE"]

    @rule(file=files)
    def add(self, file):
        if file not in map(file_of, self.own.open().trials):
            self.own.add({file: PLANTED[file]})

    @rule(pick=picks)
    def remove(self, pick):
        with suppress(InputError):  # the last one stays
            self.own.update(lambda rows: edits.without(rows, [self.title(pick)]))

    @rule(pick=picks, column=columns, name=st.sampled_from(["RF", "VM", "inner"]), alike=st.booleans())
    def rename(self, pick, column, name, alike):
        names = self.names_in_file(self.title(pick))
        with suppress(InputError):  # the name is taken
            self.own.set_channel(names[COLUMNS.index(column) % len(names)], "name", name, self.title(pick), alike)

    @rule(pick=picks, alike=st.booleans())
    def swap_names(self, pick, alike):
        first, second = (channel_of(self.trial(pick), column).name for column in COLUMNS)
        for column, name in (("RF", "spare"), ("VM", first), ("RF", second)):
            self.rename(pick, column, name, alike)
            self.note_step()

    @rule(pick=picks, column=st.sampled_from(["subject", "condition"]), label=labels)
    def relabel(self, pick, column, label):
        self.own.relabel([self.title(pick)], column, label)

    @rule(pick=picks, rate=st.sampled_from([1000, 1250, 2000]), alike=st.booleans())
    def change_rate(self, pick, rate, alike):
        with transactions.transaction(self.own.workspace, self.own.id):
            self.own.update(lambda rows: self.with_rate(rows, self.title(pick), rate, alike))

    def with_rate(self, rows, title, rate, alike):
        folder = self.own.workspace.folder(self.own.id) / "files"
        for column in self.names_in_file(title):
            rows = edits.with_channel_set(rows, folder, title, column, "rate_hz", rate, alike=alike)
        return rows

    @rule(pick=picks, layout=st.sampled_from(LAYOUTS), of_all=st.booleans())
    def lay_out(self, pick, layout, of_all):
        chosen = [row.file for row in self.own.workspace.entries(self.own.id)] if of_all else [self.title(pick)]
        assert layouts.store_layout(self.own.workspace, self.own.id, chosen, layout) == chosen

    @rule(pick=picks, span=spans, label=labels)
    def mark(self, pick, span, label):
        study, trial = self.own.open(), self.trial(pick)
        if (stretch := Stretch(file_of(trial), "RF", span)) not in self.marked:
            rate, earlier = trial.load().channels[0].rate_hz, study.marks.get(trial.content_id, Marks()).segments or ()
            segments = sorted([*earlier, Segment(span[0] / rate, span[1] / rate, label)], key=lambda each: each.start_s)
            corrections.mark(self.own.workspace, study, {trial.content_id: Marks(tuple(segments))})
            self.marked |= {stretch}

    @rule(pick=picks, column=columns, span=spans)
    def correct(self, pick, column, span):
        channel = channel_of(trial := self.trial(pick), column)
        edit = Correction("activation", trial.content_id, channel.name, *(at / channel.rate_hz for at in span))
        corrections.correct(self.own.workspace, self.own.open(), edit)
        self.corrected |= {replace(found_among_the_planted(channel.samples), span=span)}

    @rule(pick=picks, column=columns, by=st.sampled_from(["recording", "labels", "default"]))
    def keep(self, pick, column, by):
        link = self.link(pick, column, by)
        views = self.client.post("/api/kept", query_string={"path": "/envelope", "view": urlencode(link)}).json["views"]
        self.kept[views[-1]["id"]] = self.on_screen(link)

    @rule(
        step=st.sampled_from([0, 1]), pick=picks, column=columns, by=st.sampled_from(["recording", "labels", "default"])
    )
    def answer(self, step, pick, column, by):
        link, place = self.link(pick, column, by), {"lab": "mine", "title": STEPS[step]}
        for what, text in (("view", urlencode(link)), ("answer", "Because")):
            assert self.client.post(f"/api/lab/save/{what}", query_string=place, data=text).status_code == 200
        # What is chosen in a step is meant to reach the later ones.
        self.answered = {at: each for at, each in self.answered.items() if at < step} | {step: self.on_screen(link)}

    @precondition(lambda self: self.last_step())
    @rule()
    def undo(self):
        transactions.undo(self.own.workspace, self.own.id)
        self.marked, self.corrected = self.after_step[self.last_step()]

    @rule()
    def export_and_import(self):
        uploads.export(self.own.workspace, self.own.id, stream := io.BytesIO())
        uploads.receive(self.own.workspace, TOKEN, "copy.zip", [stream.getvalue()])
        self.check_what_was_made(self.site.library.open(uploads.store(self.own.workspace, TOKEN, "Copy")))

    def note_step(self):
        self.after_step[self.last_step()] = self.marked, self.corrected

    def check_what_was_made(self, study):
        present = {file_of(trial) for trial in study.trials}
        read = {(file_of(trial), column) for trial in study.trials for column in channels_of(trial)}
        marked = {
            replace(stretch_of(trial.load().channels[0], each), column="RF")
            for trial in study.trials
            for each in trial.marked()
        }
        corrected = {
            stretch_of(channel, each)
            for trial in study.trials
            for channel in trial.load().channels
            for each in study.corrections
            if (each.content_id, each.channel) == (trial.content_id, channel.name)
        }
        assert marked == {each for each in self.marked if each.file in present}
        assert corrected == {each for each in self.corrected if (each.file, each.column) in read}

    def if_still_here(self, stretch):
        is_marked = stretch.span == (0, LENGTH) or Stretch(stretch.file, "RF", stretch.span) in self.marked
        own = [trial for trial in self.own.open().trials if file_of(trial) == stretch.file]
        return stretch if is_marked and own and stretch.column in channels_of(own[0]) else None

    @invariant()
    def marks_and_corrections_lie_on_their_samples(self):
        self.note_step()
        self.check_what_was_made(self.own.open())

    @invariant()
    def kept_views_show_their_samples(self):
        for view in self.client.get("/api/kept").json["views"]:
            shown = None if view["gone"] else self.on_screen(view["query"])
            assert shown == self.if_still_here(self.kept[view["id"]])

    @invariant()
    def answers_stand_beside_their_samples(self):
        for step, wanted in self.answered.items():
            here = self.go(step=step + 1)
            assert "Because" in here["html"]
            assert (here["view"] and self.on_screen(here["view"]["query"])) == self.if_still_here(wanted)


TestEdits = pytest.mark.slow(Edits.TestCase)
TestEdits.settings = settings(
    max_examples=8,
    stateful_step_count=14,
    derandomize=True,
    database=None,
    phases=["generate"],  # shrinking would take minutes
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

"""How files are read, and who is in them."""

import io
from itertools import product

import numpy as np

from analysis.formats.common import clocks
from analysis.formats.tables import messages as of_tables
from analysis.formats.trees import guesser
from analysis.pipeline.chart import marking
from analysis.study import entries, marks
from analysis.study.labels import people
from analysis.study.storage import guesses, marked_names
from tests.remedies.following import Case, first, follow, over
from tests.remedies.signals import RMS, hold, setting, time_of

HOLD = hold(2)


def text_of(header, *columns):
    return "\n".join([header, *(",".join(f"{each:.6g}" for each in row) for row in np.column_stack(columns))]) + "\n"


def stacked():
    """Four trials of three channels."""
    stream = io.BytesIO()
    np.savez(stream, data=np.array([hold(1, seed) for seed in range(12)]).reshape(3, 4, -1), fs=1000)
    return stream.getvalue()


def in_rows():
    """Eight sweeps or channels, each in a row."""
    return text_of("", *np.array([hold(1, seed) for seed in range(8)]).T).lstrip()


def other_reading(desk):
    guesses.set_layout(desk.workspace, desk.id, desk.titles[0], desk.open().trials[0].load().readings[1].layout)


def rate_typed(desk):
    guesses.set_rate(desk.workspace, desk.id, desk.titles, "1000")


def two_muscles():
    return {"a.csv": {"biceps (mV)": HOLD, "triceps (mV)": hold(2, 1)}}


def named(template, groups):
    pairs = enumerate(product(groups, "123"))
    return lambda: {f"{template.format(*pair)}.csv": {"biceps (mV)": hold(0.3, seed)} for seed, pair in pairs}


def parts_marked(*roles):
    return lambda desk: marked_names.fill_table(desk.workspace, desk.id, list(roles), finely=False)


def subjects(table):
    return table.subject.nunique()


def subtracted(desk):
    desk.mark(lambda run, signal: marking.with_difference(run, signal.trial, "a", "b"))


CASES = [
    Case(entries.MISSING_RATE, lambda: {"a.csv": text_of("biceps (mV)", HOLD)}, "amplitude", {}, first("rms"), RMS, edit=rate_typed),
    Case(clocks.AGAINST_CLOCK, two_muscles, "amplitude", edit=rate_typed, earlier=lambda desk: guesses.set_rate(desk.workspace, desk.id, desk.titles, "2000")),
    Case(entries.RATES_APART, two_muscles, "amplitude", edit=rate_typed, earlier=setting("triceps", "rate_hz", 2000)),
    Case(of_tables.ASK, lambda: {"a.csv": in_rows()}, "amplitude", edit=other_reading, earlier=rate_typed),
    Case(guesser.STACK_IN_DOUBT, lambda: {"a.npz": stacked()}, "amplitude", {}, lambda table: table.channel.nunique(), 3, edit=other_reading),
    Case(people.SAME_PEOPLE, named("{}/S{}", ("control", "wobble")), "amplitude", {}, subjects, 6, edit=parts_marked("subject", "subject")),
    Case(people.OTHER_PEOPLE, named("{}/S{}", ("control", "treatment")), "amplitude", {}, subjects, 3, edit=parts_marked("condition", "subject")),
    Case(people.PERHAPS_NO_PERSON, named("o{1}/{0}/emg", ("p1", "p2")), "amplitude", {}, subjects, 2, edit=parts_marked("condition", "subject", "")),
]


@over(CASES)
def test_the_remedy_works(case, tmp_path):
    follow(case, tmp_path)

"""A rule says when its own result is in doubt, and an amplitude says when it is largely rest."""

import numpy as np
import pytest

from analysis.model import Channel
from analysis.pipeline.chart import messages
from analysis.pipeline.chart.repetitions import warn_of_unlike_repetitions
from analysis.pipeline.envelope import messages as of_emg
from analysis.pipeline.facts import start_run
from analysis.pipeline.tables import parts_of
from analysis.recipe import make_recipe
from tests.support import emg, study, table, trial

BURSTS = {"segments.from": "bursts"}


def warnings(source, settings, name="segments"):
    run = start_run(study(source), make_recipe(settings=settings))
    list(parts_of(run, name))
    return {note.message.code: note.message for note in run.notes if note.level == "warning"}


def lifts(heights):
    return trial(
        emg(3 * len(heights) + 1, spans=[(1 + 3 * at, 3 + 3 * at) for at in range(len(heights))], heights=heights)
    )


@pytest.mark.parametrize(("count", "warned"), [(2, True), (3, False), (4, True), (6, False)])
def test_names_must_fit_the_number_of_segments(count, warned):
    said = warnings(lifts([1] * count), {**BURSTS, "segments.names": "1 kg, 2 kg, 3 kg"})
    assert list(said) == [messages.NAMES_DO_NOT_FIT.code] * warned


def test_a_window_of_rest_is_named_and_its_remedy_mends_it():
    source, settings = trial(emg(24, spans=[(0.3, 18)])), {"segments.from": "windows"}
    said = warnings(source, settings)[messages.WINDOW_OUTSIDE_ACTIVITY.code]
    assert said.values["windows"] == ("“last 5 s”",)
    assert not warnings(source, settings | said.fix)
    first, last = table("segments", source, settings | said.fix).mdf_hz
    assert last == pytest.approx(first, rel=0.1)


@pytest.mark.parametrize(("up_s", "down_s"), [(0.5, 3.5), (3.5, 0.5), (2, 2)])
def test_both_phases_are_found_whatever_their_speeds(up_s, down_s):
    time = np.arange(26_000) / 1000
    progress = np.interp(time % 5, [1, 1 + up_s, 5], [0, 1, 2])
    angle = 45 * (1 - np.cos(np.pi * progress)) + np.random.default_rng(0).normal(0, 0.3, len(time))
    found = table(
        "segments", trial({"elbow": Channel("elbow", angle, 1000, "deg", "other")}), {"segments.from": "phases"}
    )
    for label, lasts_s in (("rising", up_s), ("falling", down_s)):
        own = found[found.label == label]
        assert list(own.end_s - own.start_s) == pytest.approx([lasts_s] * 5, abs=0.45)


def test_squeezes_that_are_set_aside_are_told_of_and_can_be_counted():
    spans = [(1, 6), (8, 8.3), (10, 10.3), (12, 17), (19, 19.3), (21, 21.3), (23, 23.3), (25, 30)]
    source = trial(emg(31, spans=spans, heights=[1 if end - start > 1 else 0.5 for start, end in spans]))
    said = warnings(source, BURSTS)[messages.BURSTS_SET_ASIDE.code]
    assert said.values["count"] == 5
    assert len(table("segments", source, BURSTS | said.fix)) == 8


@pytest.mark.parametrize("name", ["amplitude", "segments", "summary"])
def test_an_amplitude_that_is_largely_rest_offers_the_active_part(name):
    source = trial(emg(8, spans=[(2, 6)]))
    fix = warnings(source, {}, name)[of_emg.HOLDS_REST.code].fix
    found = table(name, source, fix)
    assert found["mean" if name == "summary" else "rms"][0] == pytest.approx(1, rel=0.07)
    assert not warnings(source, fix, name)


@pytest.mark.parametrize(
    ("heights", "unlike"),
    [([1] * 6, False), (np.linspace(0.6, 1, 9).tolist(), False), ([0.3, 0.6, 1] * 3, True), ([0.2, 0.5, 1], True)],
)
def test_repetitions_of_several_kinds_are_not_averaged_unannounced(heights, unlike):
    run = start_run(study(lifts(heights)), make_recipe(settings=BURSTS))
    warn_of_unlike_repetitions(run)
    assert any(note.message.is_a(messages.UNLIKE_REPETITIONS) for note in run.notes) == unlike

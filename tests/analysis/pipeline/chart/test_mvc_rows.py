"""The MVC's rows in the table of segments, beside rows that hold no rest."""

import pytest

from analysis.errors import InputError
from analysis.pipeline.chart import messages
from analysis.pipeline.chart.segment_measures import segment_rows
from analysis.pipeline.facts import start_run
from analysis.recipe import make_recipe
from tests.support import emg, study, table, trial

EFFORT = emg(8, spans=[(2, 6)])
SOURCE = study(trial(EFFORT, condition="MVC", name="mvc"), trial(EFFORT / 2, name="half"))


@pytest.mark.parametrize("middle", [100, 50])
def test_the_bursts_rule_leaves_the_rest_out_of_the_mvc_too(middle):
    mvc, half = table("segments", SOURCE, {"segments.from": "bursts", "segments.middle": middle}).itertuples()
    assert (mvc.recording, mvc.label) == ("mvc", "MVC")
    assert (mvc.start_s, mvc.end_s, mvc.rms) == pytest.approx((half.start_s, half.end_s, 2 * half.rms))


def test_another_rule_says_that_the_mvc_holds_rest():
    run = start_run(SOURCE, make_recipe(settings={"segments.from": "windows", "segments.seconds": 2}))
    assert next(segment_rows(run))["end_s"] == 8
    assert any(note.message.is_a(messages.MVC_WITH_REST) for note in run.notes)


def test_a_lone_mvc_says_why_no_rule_cuts_it():
    with pytest.raises(InputError, match="labelled MVC"):
        table("segments", SOURCE.trials[0], {"segments.from": "bursts"})
